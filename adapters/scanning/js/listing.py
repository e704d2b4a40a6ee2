"""Turns what Node sees in a module, and what its sources declare, into candidates."""

import json
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import zip_longest
from pathlib import Path
from typing import Literal

import msgspec

from rotcheck.adapters.native.typescript import ENDINGS
from rotcheck.adapters.scanning.js import declarations, modules
from rotcheck.adapters.scanning.js.declarations import Declaration, Declared
from rotcheck.adapters.scanning.js.modules import Module
from rotcheck.adapters.scanning.js.typenames import UNSUITED, names_in, suggested
from rotcheck.adapters.scanning.model import Candidate, Parameter, Setting, Symbol

# The index of a module, and then the names that lead to something in it.
Route = tuple[int | str, ...]

_KINDS: dict[str, Literal["function", "method", "property", "constructor"]] = {
    "method": "method",
    "getter": "property",
    "constructor": "constructor",
}
_NO_TYPE = {"any", "unknown", "undefined", "null", "void", "readonly", "Readonly"}
_ARRAY = re.compile(r"\[|Array|Tuple|\bx\b")
_ORDER = re.compile(r"(?i)order|sequence|seq$|convention|axes")
_SEQUENCE = re.compile(r"""["']([xyz]{3}|[XYZ]{3})["']""")
# How JavaScript without default values tests whether an argument was left out.
_LEFT_OUT = re.compile(
    r"(?<![\w$.])([\w$]+)\s*(?:\|\||\?[^.]|[=!]==?\s*(?:undefined|void|null))"
    r"|(?:!|typeof |defined\(|if \(|(?:void 0|undefined)\s*[=!]==?\s*)([\w$]+)\s*(?:[)&|?]|[=!]=)"
)


class Member(msgspec.Struct):
    """A function, as members.mjs describes it."""

    path: tuple[str, ...]
    kind: str
    source: str
    # The name that it was defined with.
    own: str


class Enum(msgspec.Struct):
    path: tuple[str, ...]
    names: list[str]


class Members(msgspec.Struct):
    functions: list[Member]
    enums: list[Enum]


@dataclass(frozen=True)
class Class:
    route: Route
    name: str
    # Empty unless it is likely to hold a quaternion, a vector, a matrix or Euler angles.
    role: str
    size: int | None
    # The Euler sequences that its constructor takes after the angles.
    orders: tuple[str, ...]


@dataclass(frozen=True)
class Function:
    candidate: Candidate
    route: Route
    # One of the kinds of members.mjs.
    kind: str
    source: str
    # The argument whose constructor gets the last parameter, as in new Euler(x, y, z, order).
    ordered: int | None = None


def _constant(text: str) -> Setting | None:
    try:
        value = json.loads({"!0": "true", "!1": "false"}.get(text, text).replace("'", '"'))
    except ValueError:
        return None
    return value if isinstance(value, bool | int | float | str) else None


class Listing:
    def __init__(self, loaded: Sequence[tuple[Module, Members]]) -> None:
        self.modules = [module for module, _ in loaded]
        self._loaded = loaded
        self.classes: list[Class] = []
        # Functions such as mat4.create, with the name of their namespace.
        self.makers: list[tuple[str, Route]] = []
        self.symbols: dict[Symbol, Route] = {}
        self._enums: dict[str, tuple[Symbol, ...]] = {}
        # What a default export is called.
        self.defaults: dict[int, str] = {}
        for index, (module, members) in enumerate(loaded):
            self._note_types(index, module, members)
        self._classes = {each.name: each for each in reversed(self.classes)}

    def _note_types(self, index: int, module: Module, members: Members) -> None:
        self.defaults[index] = module.name
        methods = defaultdict(set)
        for member in members.functions:
            own = member.own.lstrip("_")
            if member.path == ("default",) and own and not own.endswith("default"):
                self.defaults[index] = own
            if member.kind == "method":
                methods[member.path[:-1]].add(member.path[-1])
        for member in members.functions:
            route, names = (index, *member.path), self._names(index, member.path)
            if member.kind == "constructor":
                role, size = suggested(names[-1])
                if not role and methods[member.path] >= {"conjugate", "normalize"}:
                    role = "rotation"
                role = "" if role == UNSUITED else role
                orders: tuple[str, ...] = ()
                if role == "euler":
                    taken = declarations.parameters_in(member.source)
                    if len(taken) == 4 and _ORDER.search(taken[3].name):
                        orders = tuple(dict.fromkeys(_SEQUENCE.findall(member.source)))
                # A target often exports again the classes that it imports.
                if module.scanned or all(each.name != names[-1] for each in self.classes):
                    self.classes.append(Class(route, names[-1], role, size, orders))
            elif member.kind == "function" and names[-1] == "create":
                owner = names[-2] if len(names) > 1 else module.name
                if suggested(owner)[0] not in ("", UNSUITED):
                    self.makers.append((owner, route))
        for enum in members.enums:
            symbols = {Symbol(f"{enum.path[-1]}.{n}"): (index, *enum.path, n) for n in enum.names}
            self.symbols |= symbols
            self._enums[enum.path[-1]] = tuple(symbols)

    def _names(self, index: int, path: Sequence[str]) -> list[str]:
        """A path as a user would write it. A default export that is an object has no name."""
        if path[0] != "default":
            return list(path)
        named = any(member.path == ("default",) for member in self._loaded[index][1].functions[:1])
        is_class = any(each.route == (index, "default") for each in self.classes)
        return [self.defaults[index]] * (len(path) == 1 or named or is_class) + list(path[1:])

    @cached_property
    def _files(self) -> dict[bool, list[tuple[Path, str]]]:
        """By whether they are TypeScript."""
        entries = [module.file for module in self.modules if module.scanned]
        files: dict[bool, list[tuple[Path, str]]] = {False: [], True: []}
        for file, text in modules.sources(entries):
            files[file.suffix in ENDINGS].append((file, text))
        for entry in entries:
            if entry.suffix not in ENDINGS:
                files[True] += [each for each in modules.typings(entry) if each not in files[True]]
        return files

    @cached_property
    def uses_float32(self) -> bool:
        texts = (text for files in self._files.values() for _, text in files)
        return any("Float32Array" in text or "fround" in text for text in texts)

    def functions(self) -> list[Function]:
        self._comments = declarations.Comments(self._files[False])
        self._types = declarations.Types(self._files[True])
        found: dict[object, Function] = {}
        for index, (module, members) in enumerate(self._loaded):
            own = sorted(
                self._functions_of(index, members) if module.scanned else (),
                key=lambda each: (each.candidate.file, each.candidate.line),
            )
            for each in own:
                # An index file shows again what the other targets export.
                found.setdefault((each.candidate.owner, each.route[-1], each.source), each)
        return list(found.values())

    def _functions_of(self, index: int, members: Members) -> Iterator[Function]:
        module = self.modules[index]
        several = sum(each.scanned for each in self.modules) > 1
        classes = {m.path: m.source for m in members.functions if m.kind == "constructor"}
        starts: dict[str, int] = {}
        for member in members.functions:
            names = self._names(index, member.path)
            creates = member.kind == "constructor"
            owner = names[-1] if creates else names[-2] if len(names) > 1 else module.name
            around = classes.get(member.path if creates else member.path[:-1], "")
            if owner not in starts:
                starts[owner] = self._comments.place_of(owner, around)
            declaration = self._declaration(member, owner, names[-1], starts[owner])
            if declaration.private:
                continue
            taken = [self._parameter(p, member.source, around) for p in declaration.parameters]
            if member.kind in ("method", "getter"):
                itself = self._parameter(Declared("self", owner), "", "")
                taken.insert(
                    0, itself if self._classes[owner].role else replace(itself, holds="other")
                )
            ordered = None if creates else self._add_order(taken, member)
            candidate = Candidate(
                label=".".join(
                    [module.name] * (several and len(names) == 1 and not creates) + names
                ),
                name="" if creates else names[-1],
                kind=_KINDS.get(member.kind, "function"),
                parameters=tuple(taken),
                owner=owner,
                doc=declaration.doc,
                returns=owner if creates else declaration.returns,
                file=declaration.file or str(module.file),
                line=declaration.line,
                key=f"{index} {member.kind} {'.'.join(member.path)}",
            )
            yield Function(candidate, (index, *member.path), member.kind, member.source, ordered)

    def _declaration(self, member: Member, owner: str, name: str, start: int) -> Declaration:
        """What the function's text, its comment and its TypeScript declaration say together."""
        source, on_object = member.source, member.kind in ("method", "getter", "constructor")
        if member.kind == "constructor":
            if not self._classes[owner].role:
                return Declaration(private=True)
            name = "constructor"
            source = (
                source[match.start() :]
                if (match := re.search(r"constructor\s*\(", source))
                else source
            )
        commented = self._comments.above(source, start)
        typed = self._types.find(owner, name, on_object)
        first = commented or typed or Declaration()
        own = declarations.parameters_in(member.source)
        # A function that reads `arguments` or ...rest takes more than its text shows.
        open_ended = "arguments" in source or any(each.name.startswith("...") for each in own)
        parameters = [each for each in own if not each.name.startswith("...")]
        for said in (each.parameters for each in (typed, commented) if each):
            by_name = {each.name: each for each in said}
            # A minifier leaves names of one or two letters, which tell nothing.
            renamed = not any(
                each.name in by_name and each.name[2:] for each in parameters
            ) and all(len(each.name) <= 2 for each in parameters)
            aligned = len(said) == len(parameters) or renamed or open_ended
            updated = []
            for mine, theirs in zip_longest(parameters, said):
                if mine is None:
                    updated += [replace(theirs, optional=True)] * open_ended
                    continue
                theirs = theirs if aligned else by_name.get(mine.name)
                name = theirs.name if theirs and renamed and theirs.name else mine.name
                updated.append(
                    replace(
                        declarations.merged(mine, theirs),
                        name=name or (theirs.name if theirs else ""),
                    )
                )
            parameters = updated
        if open_ended and not parameters and not member.kind.endswith("getter"):
            parameters = [Declared(name, optional=True) for name in "abc"]
        tested = {before or after for before, after in _LEFT_OUT.findall(member.source)}
        parameters = [replace(p, optional=p.optional or p.name in tested) for p in parameters]
        return replace(
            first,
            parameters=tuple(each for each in parameters if not each.name.startswith("...")),
            doc=first.doc or (typed.doc if typed else ""),
            returns=(typed.returns if typed else "") or first.returns,
            private=first.private or bool(typed and typed.private),
        )

    def _parameter(self, declared: Declared, source: str, around: str) -> Parameter:
        """`around` is the text of the function's class."""
        name, default = declared.name, _constant(declared.default)
        plain = Parameter(name, declared.type, optional=declared.optional, default=default)
        text = declared.type or {bool: "boolean", str: "string"}.get(type(default), "")
        if made := re.match(r"new ([\w$.]+)", declared.default):
            text = text or made[1]
            plain = replace(plain, type=text)
        # An alias such as `type Order = "xyz" | "zyx"` says more than its name.
        aliases = self._types.aliases
        text = re.sub(
            r"\w+", lambda w: w[0] if suggested(w[0])[0] else aliases.get(w[0], w[0]), text
        )
        names = [each for each in names_in(text) if each not in _NO_TYPE]
        values: tuple[Setting, ...] = tuple(re.findall(r"""(?<!\()["']([\w +-]+)["']""", text))
        values += tuple(symbol for each in names for symbol in self._enums.get(each, ()))
        if not values and _ORDER.search(name):
            values = tuple(dict.fromkeys(_SEQUENCE.findall(source) or _SEQUENCE.findall(around)))
        if re.search(r"(?i)offset|^(start)?index$", name):
            values = (0,)
        kinds = {each.lower() for each in names}
        if kinds == {"boolean"}:
            values = (False, True)
        if values:
            return replace(plain, holds="option", values=values)
        if kinds == {"string"}:
            return replace(plain, holds="text")
        if kinds and kinds <= {"number", "float"} and "[" not in text:
            return replace(plain, holds="numbers", size=1)
        if not kinds and isinstance(default, int | float):
            return replace(plain, holds="numbers", size=1)
        return self._of_type(plain, text, names)

    def _of_type(self, plain: Parameter, text: str, names: Sequence[str]) -> Parameter:
        """A parameter that is an array or an object, or may be one."""
        hints = [
            (known.role or UNSUITED, known.size)
            if (known := self._classes.get(name))
            else suggested(name)
            for name in names
        ]
        sizes = {size for role, size in hints if role not in ("", UNSUITED)}
        if "=>" in text or "Function" in names or (not sizes and (UNSUITED, None) in hints):
            return replace(plain, holds="other")
        if sizes and "number" in names and "[" not in text:
            sizes.add(1)
        if not sizes and re.fullmatch(r"(readonly )?\[[\w\s:,]+\]", text):
            sizes = (
                {text.rstrip("], \n").count(",") + 1}
                if "number" in names or plain.name == ""
                else set()
            )
        size = sizes.pop() if len(sizes) == 1 else None
        numbers = size or sizes or any(role for role, _ in hints) or _ARRAY.search(text)
        return replace(plain, holds="numbers" if numbers else "unknown", size=size, writable=True)

    def _add_order(self, parameters: list[Parameter], member: Member) -> int | None:
        """Give a function the option that hides in an argument such as three.js's Euler."""
        if any(_ORDER.search(each.name) for each in parameters):
            return None
        for place, parameter in enumerate(parameters):
            names = names_in(parameter.type) or [parameter.name.capitalize()]
            known = next((c for n in names if (c := self._classes.get(n)) and c.orders), None)
            if known:
                parameters.append(
                    Parameter("order", holds="option", optional=True, values=known.orders)
                )
                return place
        return None
