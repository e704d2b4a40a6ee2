"""Guesses with which types a function can be called. The compiler then says which guess holds.

A template is tried on the types that the target has for vectors, quaternions and matrices: those
that it gives a short name, such as Quatf, and its class templates with float or double.
"""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Literal

from clang.cindex import Cursor, Type

from rotcheck.adapters.scanning.cpp.blocks import (
    SCALARS,
    Block,
    Blocks,
    bare_name,
    is_std,
    scalar_in,
    spelling_of,
    type_kind,
)
from rotcheck.adapters.scanning.cpp.declarations import (
    CLASS_TEMPLATES,
    CLASSES,
    Declaration,
    Declared,
    file_of,
    qualified,
)
from rotcheck.adapters.scanning.cpp.parsing import kind_of

INTEGERS = ("INT", "UINT", "LONG", "ULONG", "SHORT", "USHORT", "LONGLONG", "ULONGLONG", "UCHAR")
_DEPENDENT = ("UNEXPOSED", "DEPENDENT", "DEPENDENTSIZEDARRAY", "AUTO", "")
_TEMPLATE_PARAMETERS = ("TEMPLATE_TYPE_PARAMETER", "TEMPLATE_NON_TYPE_PARAMETER")
_BARE_PARAMETER = re.compile(r"type-parameter-\d+-\d+")
_SCALAR_NAME = re.compile(r"_*[TUSF]\d?|.*(scalar|real|float|num|angle).*", re.I)
_MATRIX_NAME = re.compile(r"_?([mMR]|mat.*|rot.*|dcm)")
# Two dimensions, any size (-1), or a matrix that is not square. Leaving these out saves trials.
_OTHER_SHAPE = re.compile(r"<(\w+, )?2\b|-1\b|(\d)x(?!\2)\d")
_ROTATION = re.compile(r"quat|rot|angle|euler|dcm|so3|se3|pose|transform")
_SIZES = {"quat": 4, "vec": 3, "mat": 9}
# Stands for a base class that only an instance of a template would show.
_UNKNOWN_BASE = "*"


@dataclass(frozen=True)
class Guess:
    """A type for the variable that is passed."""

    spelling: str
    # "itself"; its "address"; or "unsized", for a pointer to any number of `spelling`.
    passed: Literal["itself", "address", "unsized"] = "itself"
    writable: bool = False


def pointee(type_: Type) -> tuple[Type, bool, bool]:
    """The type of the value behind a parameter, whether by a pointer, and whether writable."""
    kind = type_kind(type_)
    if kind in ("POINTER", "LVALUEREFERENCE", "RVALUEREFERENCE"):
        inner = type_.get_pointee()
        inner = inner if type_kind(inner) != "INVALID" else type_.get_canonical().get_pointee()
    elif kind in ("INCOMPLETEARRAY", "VARIABLEARRAY"):
        inner = type_.get_canonical().element_type
    else:
        inner = type_
    by_pointer = kind in ("POINTER", "INCOMPLETEARRAY", "VARIABLEARRAY")
    shared = by_pointer or kind in ("LVALUEREFERENCE", "CONSTANTARRAY")
    constant = any(each.get_canonical().spelling.startswith("const ") for each in (type_, inner))
    return inner, by_pointer, shared and not constant


def is_dependent(type_: Type) -> bool:
    canonical = type_.get_canonical()
    if type_kind(canonical) == "CONSTANTARRAY":
        return is_dependent(canonical.element_type)
    return type_kind(canonical) in _DEPENDENT


def template_parameters(cursor: Cursor) -> list[Cursor]:
    # A definition outside its class repeats those of the class, and the first declaration does not.
    first = cursor if kind_of(cursor) in CLASSES else cursor.canonical
    return [child for child in first.get_children() if kind_of(child) in _TEMPLATE_PARAMETERS]


def default_of(parameter: Cursor) -> str | None:
    """The text after the = of a parameter."""
    words = [token.spelling for token in parameter.get_tokens()]
    before = words[: words.index("=")] if "=" in words else None
    # For a function that a macro defines, libclang gives the tokens of all that lies between.
    if before is None or {";", "{", "#"}.intersection(before):
        return None
    return "".join(words[len(before) + 1 :])


def enumerators(type_: Type) -> dict[str, int]:
    """The values of an enum, under the first name that each has."""
    declaration = type_.get_canonical().get_declaration()
    scope = spelling_of(type_) if declaration.is_scoped_enum() else qualified(declaration)
    scope = scope if declaration.is_scoped_enum() else scope.rpartition("::")[0]
    names: dict[int, str] = {}
    for child in declaration.get_children():
        if kind_of(child) == "ENUM_CONSTANT_DECL":
            names.setdefault(child.enum_value, f"{scope}::{child.spelling}".lstrip(":"))
    return {name: value for value, name in names.items()}


def takes_anything(function: Declaration) -> bool:
    """Whether a parameter of its template stands for a whole vector or matrix of any kind."""
    names = [each.spelling for each in template_parameters(function.cursor)]
    types = (re.sub(r"\bconst\b|[&* ]", "", each.type.spelling) for each in function.parameters)
    owner = function.owner.displayname if function.owner else ""
    return any(text in names or "derived" in text.lower() for text in (owner, *types))


def _template_name(spelling: str) -> str:
    return bare_name(spelling.removeprefix("typename ")).partition("<")[0]


def _template_arguments(spelling: str) -> list[str]:
    inner = spelling.partition("<")[2].rpartition(">")[0]
    while "<" in (inner := re.sub(r"<[^<>]*>", "", inner)) and ">" in inner:
        pass
    return [argument.strip() for argument in inner.split(",")]


class Guesser:
    def __init__(self, declared: Declared, blocks: Blocks, scalar: str | None) -> None:
        self._declared, self._blocks = declared, blocks
        self._classes = {c.spelling: c for c in declared.types[::-1] if kind_of(c) in CLASSES}
        # The shortest name of each class, by its canonical one.
        self.aliases: dict[str, str] = {}
        self._scalars: dict[str, str] = {}
        for cursor in declared.types:
            if kind_of(cursor) not in CLASSES and type_kind(cursor.type) in ("RECORD", "VECTOR"):
                canonical, name = spelling_of(cursor.type), qualified(cursor)
                if canonical not in self.aliases or len(name) < len(self.aliases[canonical]):
                    self.aliases[canonical] = name
                    self._scalars[canonical] = scalar_in(cursor.type)
        values = [
            pointee(type_)[0]
            for function in declared.functions
            for type_ in (*(each.type for each in function.parameters), function.cursor.result_type)
        ]
        concrete = [value for value in values if not is_dependent(value)]
        self.scalar = scalar or self._usual_scalar(concrete)
        named = {_template_name(spelling_of(value)) for value in values if is_dependent(value)}
        self._known = self._known_types([*map(spelling_of, concrete)], named)
        self._ancestors = {b: self._bases(_template_name(b.spelling)) for b in self._known}

    def _usual_scalar(self, concrete: Sequence[Type]) -> str:
        """The templates' default; else what other functions take; else the briefest alias's."""
        own = [f.cursor for f in self._declared.functions]
        own += [c for c in self._declared.types if file_of(c) in self._declared.files]
        defaults = [
            default_of(each) or "" for cursor in own for each in template_parameters(cursor)
        ]
        lengths = {k: len(bare_name(self.aliases[k])) for k, s in self._scalars.items() if s}
        briefest = min(lengths.values(), default=0)
        brief = [self._scalars[k] for k, length in lengths.items() if length == briefest]
        for votes in map(Counter, (defaults, map(scalar_in, concrete), brief)):
            if votes["float"] != votes["double"]:
                return "float" if votes["float"] > votes["double"] else "double"
        return "double"

    def _known_types(self, concrete: Sequence[str], named: set[str]) -> list[Block]:
        """One type for each class or template, in each size. Signatures mention the `named`."""
        own = [c for c in self._classes.values() if file_of(c) in self._declared.files]
        spellings = [*concrete, *(spelling_of(c.type) for c in own if c.type.spelling)]
        templates = [c for c in self._classes.values() if kind_of(c) == "CLASS_TEMPLATE"]
        templates = [c for c in templates if c in own or c.spelling in named]
        # Where a template has aliases, they name the instances in use. A vector has more uses.
        used = {_template_name(name) for name, s in self._scalars.items() if s == self.scalar}
        templates = [c for c in templates if c.spelling not in used or "vec" in c.spelling.lower()]
        if named or any(kind_of(c) in CLASS_TEMPLATES for c in own):
            aliased = [name for name, scalar in self._scalars.items() if scalar == self.scalar]
            aliased = [n for n in aliased if not _OTHER_SHAPE.search(f"{n} {self.aliases[n]}")]
            spellings += aliased + [name for c in templates for name in self._instances(c)]
        known: dict[tuple[str, int], Block] = {}
        learnt = self._blocks.learn(spellings)
        for type_ in sorted(learnt, key=lambda t: self._length(spelling_of(t))):
            block = self._blocks.of(type_)
            is_class = block and type_kind(type_) == "RECORD"
            if block and is_class and ("<" not in block.spelling or block.scalar == self.scalar):
                known.setdefault((_template_name(block.spelling), block.size), block)
        return [
            block for block in known.values() if block.size in (3, 4, 6, 9, 16) or block.groups[1:]
        ]

    def _length(self, spelling: str) -> int:
        return len(self.aliases.get(spelling, spelling))

    def _instances(self, template: Cursor) -> Iterator[str]:
        parameters = template_parameters(template)
        required = [each for each in parameters if default_of(each) is None] or parameters[:1]
        if not any("derived" in each.spelling.lower() for each in required):
            for size in ("3", "4"):
                values = (self._values(each, size)[0] for each in required)
                yield f"{qualified(template)}<{', '.join(values)}>"

    def _values(self, parameter: Cursor, size: str = "3") -> list[str]:
        """What can stand for a parameter of a template."""
        if kind_of(parameter) == "TEMPLATE_TYPE_PARAMETER":
            return [self.scalar]
        if type_kind(parameter.type) == "ENUM":
            return [*enumerators(parameter.type)] or ["{}"]
        return ["false", "true"] if type_kind(parameter.type) == "BOOL" else [size]

    def explicit_arguments(self, function: Declaration) -> list[str]:
        """What to write after its name, where its arguments do not settle a template."""
        signature = " ".join(each.type.spelling for each in function.parameters)
        result = function.cursor.result_type.spelling
        choices: list[list[str]] = []
        needed = 0
        for each in template_parameters(function.cursor):
            word = re.compile(rf"\b{re.escape(each.spelling)}\b")
            # Other values would only give other types, as for a qualifier of precision.
            choices.append(self._values(each)[: 1 if word.search(result) else None])
            default = default_of(each)
            if (
                each.spelling
                and not word.search(signature)
                and default in (None, *SCALARS.values())
            ):
                needed = len(choices)
        return [f"<{', '.join(values)}>" if values else "" for values in product(*choices[:needed])]

    def classes(self, owner: Cursor, with_derived: bool) -> list[str]:
        """The types on which a member of a class can be called."""
        if kind_of(owner) not in CLASS_TEMPLATES:
            return [spelling_of(owner.type)]
        found = self._instances_of(owner.spelling, owner.displayname, with_derived)
        return [block.spelling for block in found]

    def static_scope(self, owner: Cursor) -> list[str]:
        """As `classes`, but a class of static functions need hold no numbers."""
        found = self.classes(owner, with_derived=True)
        return found or [*dict.fromkeys(self._instances(owner))][:1]

    def for_parameter(self, parameter: Cursor, function: Declaration, receiver: str) -> list[Guess]:
        """`receiver` is the type that stands for the function's class."""
        guesses = self.guesses(parameter.type, function, receiver)
        sizes = {block.spelling: block.size for block in self._known}
        if {sizes.get(guess.spelling) for guess in guesses} != {3, 9}:
            return guesses
        # Such as MatrixBase<Derived>. A wrong size would show only in a slow and failing build.
        if _MATRIX_NAME.fullmatch(parameter.spelling):
            return [guess for guess in guesses if sizes[guess.spelling] == 9]
        alone = len(function.parameters) == 1
        return [guess for guess in guesses if alone or sizes[guess.spelling] == 3]

    def guesses(self, type_: Type, function: Declaration, receiver: str) -> list[Guess]:
        value, by_pointer, writable = pointee(type_)
        if type_.spelling.endswith("..."):
            return []
        if is_dependent(value):
            spellings = self._for_dependent(value, function, receiver, by_pointer)
        elif type_kind(value) in ("CHAR_S", "CHAR_U"):
            return [Guess("const char*")] if by_pointer and not writable else []
        elif is_std(value, "basic_string", "basic_string_view"):
            return [] if writable or by_pointer else [Guess("const char*")]
        elif self._is_passable(value):
            spellings = [spelling_of(value)]
        elif viewed := self._viewed(value):
            return [Guess(spelling_of(viewed), writable=not viewed.is_const_qualified())]
        else:
            return []
        if not by_pointer:
            return [Guess(spelling, writable=writable) for spelling in spellings]
        # What points to a row of numbers is a matrix, and what points to a class is one value.
        return [
            Guess(
                name,
                "unsized" if re.fullmatch(r"(float|double)(\[\d])?", name) else "address",
                writable,
            )
            for name in spellings
        ]

    def _is_passable(self, value: Type) -> bool:
        return type_kind(value) in ("ENUM", "BOOL", *INTEGERS) or bool(self._blocks.of(value))

    def _viewed(self, value: Type) -> Type | None:
        """For a view such as Eigen::Ref<const Vector3d>, what it shows."""
        canonical = value.get_canonical()
        if _template_name(spelling_of(value)) != "Ref":
            return None
        inner = canonical.get_template_argument_type(0)
        self._blocks.learn([spelling_of(inner)])
        return inner if self._blocks.of(inner) else None

    def _for_dependent(
        self, value: Type, function: Declaration, receiver: str, by_pointer: bool
    ) -> list[str]:
        canonical = spelling_of(value)
        written = re.sub(r"\bconst\b|typename ", "", value.spelling).strip()
        if array := re.fullmatch(r"[^\[]*((\[\d+])+)", canonical):
            return [self.scalar + array[1]]
        if is_std(value, "array") or canonical.startswith("array<"):
            return [f"std::array<{self.scalar}, {_template_arguments(canonical)[-1]}>"]
        if _BARE_PARAMETER.fullmatch(canonical):
            return self._for_any(written, function, receiver, by_pointer)
        if receiver and re.fullmatch(r"(\w+(<.*>)?::)?\w+", written) and ">::" in canonical:
            return [f"{receiver}::{written.rpartition(':')[2]}"]
        if ">::" in canonical or "<" not in canonical:
            return [self.scalar]
        name = _template_name(canonical)
        if receiver and name == _template_name(receiver) and "<" not in written:
            return [receiver if written == name else f"{receiver}::{written}"]
        return [block.spelling for block in self._instances_of(name, canonical, True)]

    def _for_any(
        self, name: str, function: Declaration, receiver: str, by_pointer: bool
    ) -> list[str]:
        """For a parameter whose type is just that of the template, such as T."""
        own = [each.spelling for each in template_parameters(function.cursor)]
        if name not in own:
            return [receiver if "derived" in name.lower() else self.scalar]
        types = [function.cursor.result_type, *(each.type for each in function.parameters)]
        inside = any(re.search(rf"<.*\b{name}\b", each.spelling) for each in types)
        is_scalar = bool(_SCALAR_NAME.fullmatch(name))
        if inside or (is_scalar and (by_pointer or function.owner)):
            return [self.scalar]
        # Most calls of a template that takes anything would not compile, so go by its names.
        words = re.findall("|".join(_SIZES), name.lower())
        words = words or [word for word in _SIZES if word[0] == name.lower()]
        words = words or re.findall("|".join(_SIZES), function.name.lower())
        fitting = [block.spelling for block in self._usual(words, self._known)]
        return [self.scalar] * (is_scalar or not function.owner) + fitting

    def _instances_of(self, name: str, pattern: str, with_derived: bool) -> list[Block]:
        """The known types that can be passed as `pattern`, such as "vec<3, T>"."""
        own = [block for block in self._known if _template_name(block.spelling) == name]
        if own or not with_derived:
            wanted = _template_arguments(pattern)
            return [
                block
                for block in own
                if all(
                    a == b or not (a.isdigit() or a in SCALARS.values())
                    for a, b in zip(wanted, _template_arguments(block.spelling), strict=False)
                )
            ]
        bases = self._ancestors
        derived = [block for block in self._known if name in bases[block]]
        unsure = [block for block in self._known if _UNKNOWN_BASE in bases[block]]
        rotations = [block for block in derived if _ROTATION.search(self._brief(block))]
        return [*(rotations or derived * (not unsure)), *self._usual(["vec", "mat"], unsure)]

    def _brief(self, block: Block) -> str:
        return bare_name(self.aliases.get(block.spelling, block.spelling)).lower()

    def _usual(self, words: Sequence[str], among: Sequence[Block]) -> list[Block]:
        """For each of "quat", "vec" and "mat", the type that is called so and has its size."""
        found = (
            next((b for b in among if b.size == _SIZES[word] and word in self._brief(b)), None)
            for word in dict.fromkeys(words)
        )
        return [block for block in found if block]

    def _bases(self, name: str, depth: int = 0) -> set[str]:
        if name not in self._classes or depth > 8:
            return set()
        children = (self._classes[name].get_definition() or self._classes[name]).get_children()
        written = [c.type.spelling for c in children if kind_of(c) == "CXX_BASE_SPECIFIER"]
        direct = {_UNKNOWN_BASE if ">::" in text else _template_name(text) for text in written}
        return direct.union(*(self._bases(base, depth + 1) for base in direct))
