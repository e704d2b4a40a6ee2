"""Collects the public functions and the types that a target declares."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from pathlib import Path

from clang.cindex import AccessSpecifier, Cursor, TranslationUnit

from rotcheck.adapters.scanning.cpp.inclusion import text_of
from rotcheck.adapters.scanning.cpp.parsing import kind_of

CLASS_TEMPLATES = ("CLASS_TEMPLATE", "CLASS_TEMPLATE_PARTIAL_SPECIALIZATION")
CLASSES = ("STRUCT_DECL", "CLASS_DECL", "UNION_DECL", *CLASS_TEMPLATES)
_ALIASES = ("TYPEDEF_DECL", "TYPE_ALIAS_DECL")
_FUNCTIONS = ("FUNCTION_DECL", "FUNCTION_TEMPLATE", "CXX_METHOD", "CONSTRUCTOR")
_FUNCTIONS_AND_CASTS = (*_FUNCTIONS, "CONVERSION_FUNCTION")
_PRIVATE_SPACE = re.compile(r"|_.*|(\w+_)?(details?|internal|impl|priv|private)_?|std", re.I)
_HIDDEN = (AccessSpecifier.PRIVATE, AccessSpecifier.PROTECTED)
_OTHER_NAME = re.compile(r"^[ \t]*#[ \t]*define[ \t]+(\w+)[ \t]+([A-Za-z]\w*)[ \t]*$", re.M)
# How many letters of the target's name an included file must have to count as part of it.
_STEM_LETTERS = 4


@dataclass(frozen=True)
class Declaration:
    cursor: Cursor
    # Its own name, or that of a macro which stands for it.
    name: str
    # A friend that is defined in a class can be found only through its arguments.
    is_friend: bool = False

    @cached_property
    def owner(self) -> Cursor | None:
        """The class of a member."""
        parent = self.cursor.semantic_parent
        return parent if kind_of(parent) in CLASSES else None

    @cached_property
    def parameters(self) -> list[Cursor]:
        return [child for child in self.cursor.get_children() if kind_of(child) == "PARM_DECL"]

    @property
    def is_constructor(self) -> bool:
        owner = self.owner
        return owner is not None and self.name.partition("<")[0] == owner.spelling

    @cached_property
    def needs_empty_object(self) -> bool:
        """Whether it is a method of a class without data, which is only a place for functions."""
        if self.owner is None or not self._is_method:
            return False
        kinds = map(kind_of, self.owner.get_children())
        data = ("FIELD_DECL", "CXX_BASE_SPECIFIER", "UNION_DECL", "STRUCT_DECL")
        return kind_of(self.owner) not in CLASS_TEMPLATES and not any(k in data for k in kinds)

    @property
    def has_self(self) -> bool:
        return self._is_method and not self.needs_empty_object

    @property
    def _is_method(self) -> bool:
        return not (self.owner is None or self.is_constructor or self.cursor.is_static_method())

    @property
    def sign(self) -> str:
        """That of an operator, such as "*=". Empty for other functions, and for conversions."""
        match = re.fullmatch(r"operator\s*(\W+)", self.name)
        return match[1] if match else ""

    @property
    def is_conversion(self) -> bool:
        return self.name.startswith("operator ") and not self.sign

    @property
    def doc(self) -> str:
        lines = (self.cursor.raw_comment or "").splitlines()
        bare = (re.sub(r"^\s*(/[/*]+[!<]*|\*+(?!/))|\*+/\s*$", "", line) for line in lines)
        return "\n".join(line.strip() for line in bare).strip()


@dataclass
class Declared:
    functions: list[Declaration] = field(default_factory=list)
    # Classes, class templates and other names for types, in every file but the standard library's.
    types: list[Cursor] = field(default_factory=list)
    # The files that count as the target.
    files: set[Path] = field(default_factory=set)

    def by_bare_name(self) -> dict[str, set[str]]:
        """The full names of the types, functions and namespaces that have each bare name."""
        names: dict[str, set[str]] = {}
        for cursor in (*self.types, *(f.cursor for f in self.functions if f.owner is None)):
            parts = [*scopes(cursor), cursor.spelling]
            for count, part in enumerate(parts, 1):
                names.setdefault(part, set()).add("::".join(parts[:count]))
        return names


@cache
def _resolved(name: str) -> Path:
    return Path(name).resolve()


def file_of(cursor: Cursor) -> Path | None:
    file = cursor.location.file
    return _resolved(file.name) if file else None


def scopes(cursor: Cursor) -> list[str]:
    """The namespaces and classes around it, from the outermost."""
    names: list[str] = []
    while (cursor := cursor.semantic_parent) is not None:
        if kind_of(cursor) in ("NAMESPACE", *CLASSES):
            names.insert(0, cursor.spelling)
    return names


def qualified(cursor: Cursor) -> str:
    return "::".join([*scopes(cursor), cursor.spelling])


def declared_in(unit: TranslationUnit, named: Sequence[Path], main: Path) -> Declared:
    """`main` is the file that includes the `named` ones, and declares what C files define."""
    cursors = list(_at_top(unit.cursor))
    found = Declared(files={main, *_own_files(unit, named, {file_of(c) for c in cursors})})
    seen = set[tuple[int, int]]()
    for cursor in cursors:
        _collect(cursor, found, seen)
    by_name: dict[str, list[Declaration]] = {}
    for function in found.functions:
        by_name.setdefault(function.name, []).append(function)
    for file in sorted(found.files):
        for other, name in dict.fromkeys(_OTHER_NAME.findall(text_of(file))):
            found.functions += [
                replace(f, name=other) for f in by_name.get(name, ()) if not f.owner
            ]
    return found


def _at_top(parent: Cursor) -> Iterator[Cursor]:
    for cursor in parent.get_children():
        kind = kind_of(cursor)
        if kind == "NAMESPACE" and _PRIVATE_SPACE.fullmatch(cursor.spelling):
            continue
        if kind in ("NAMESPACE", "LINKAGE_SPEC", "UNEXPOSED_DECL"):
            yield from _at_top(cursor)
        elif kind in (*CLASSES, *_ALIASES, *_FUNCTIONS_AND_CASTS):
            yield cursor


def _own_files(
    unit: TranslationUnit, named: Sequence[Path], declaring: set[Path | None]
) -> set[Path]:
    """The named files, and those that they only hand on to.

    Those are what a header includes that declares nothing itself, and included files that are
    called much like a named one: for quaternion.hpp, detail/type_quat.hpp.
    """
    stems = {file.stem.lower()[:_STEM_LETTERS] for file in named}
    own = set(named)
    for one in unit.get_includes():
        source, file = _resolved(one.source.name), _resolved(one.include.name)
        words = re.split(r"[\W_]+", f"{file.parent.name} {file.stem}".lower())
        alike = stems.intersection(word[:_STEM_LETTERS] for word in words)
        handed_on = source in named and source not in declaring
        # So that the user's own math.h does not bring in the system's.
        near = any(file.is_relative_to(_library_folder(home)) for home in named)
        if near and (alike or handed_on):
            own.add(file)
    return own


def _library_folder(file: Path) -> Path:
    above = file.parent.parent
    return file.parent if above.name in ("", "include", "usr") else above


def _collect(
    cursor: Cursor, found: Declared, seen: set[tuple[int, int]], is_friend: bool = False
) -> None:
    kind = kind_of(cursor)
    is_own = file_of(cursor) in found.files
    if cursor.spelling.startswith("_") and kind not in CLASSES:
        return
    if kind in _FUNCTIONS_AND_CASTS:
        # The first declaration has the default arguments, but it may leave out the names.
        first = cursor.canonical
        has_names = all(c.spelling for c in first.get_children() if kind_of(c) == "PARM_DECL")
        function = Declaration(first if has_names else cursor, cursor.spelling, is_friend)
        key = first.hash, first.location.offset
        if is_own and key not in seen and _is_offered(function):
            seen.add(key)
            found.functions.append(function)
    elif kind == "FRIEND_DECL":
        for child in cursor.get_children():
            if kind_of(child) in _FUNCTIONS:
                _collect(child, found, seen, is_friend=True)
    elif cursor.access_specifier in _HIDDEN:
        return
    elif kind in _ALIASES and kind_of(cursor.semantic_parent) not in CLASS_TEMPLATES:
        found.types.append(cursor)
    elif kind == "CLASS_TEMPLATE" or (kind in CLASSES and cursor.is_definition()):
        found.types.append(cursor)
        for child in cursor.get_children() if is_own else ():
            _collect(child, found, seen)


def _is_offered(function: Declaration) -> bool:
    """Leaves out what is hidden, and what only copies, compares, indexes or prints."""
    cursor = function.cursor
    return not (
        (cursor.access_specifier in _HIDDEN and not function.is_friend)
        or cursor.availability.name == "NOT_AVAILABLE"
        or cursor.is_copy_constructor()
        or cursor.is_move_constructor()
        or function.sign in ("==", "!=", "<", ">", "<=", ">=", "<=>", "<<", ">>", "[]", "->", "=")
        or re.match(r"main$|operator (new|delete)\b|operator\"|<deduction", function.name)
        or any(_PRIVATE_SPACE.fullmatch(scope) for scope in scopes(cursor))
    )
