"""Turns what Node sees in a module, and what its sources declare, into candidates."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import msgspec

from rotcheck.adapters.scanning.js.declarations import Declared, parameters_in
from rotcheck.adapters.scanning.js.modules import Module
from rotcheck.adapters.scanning.js.parameters import ORDER, Vocabulary, sequences_in
from rotcheck.adapters.scanning.js.signatures import Sources
from rotcheck.adapters.scanning.js.typenames import UNSUITED, names_in, suggested
from rotcheck.adapters.scanning.model import Candidate, Parameter, Symbol

# The index of a module, and then the names that lead to something in it.
Route = tuple[int | str, ...]

_KINDS: dict[str, Literal["function", "method", "property", "constructor"]] = {
    "method": "method",
    "getter": "property",
    "constructor": "constructor",
}
_OTHER_TYPE = "belongs to a type that is no rotation or vector in three dimensions"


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


def _class(
    route: Route, name: str, source: str, methods: set[str], sequences: tuple[str, ...]
) -> Class:
    """`sequences` are those that the whole library spells out."""
    role, size = suggested(name)
    if not role and methods >= {"conjugate", "normalize"}:
        role = "rotation"
    taken = parameters_in(source) if role == "euler" else ()
    orders: tuple[str, ...] = ()
    if len(taken) == 4 and ORDER.search(taken[3].name):
        # The class may name no more than its default.
        orders = own if len(own := sequences_in(source)) > 1 else sequences
    return Class(route, name, "" if role == UNSUITED else role, size, orders)


class Listing:
    def __init__(self, loaded: Sequence[tuple[Module, Members]]) -> None:
        self.modules = [module for module, _ in loaded]
        self.has_several_targets = sum(module.scanned for module in self.modules) > 1
        self.sources = Sources([module.file for module in self.modules if module.scanned])
        self.classes: list[Class] = []
        # Functions such as mat4.create, with the name of their namespace.
        self.makers: list[tuple[str, Route]] = []
        self.symbols: dict[Symbol, Route] = {}
        self._enums: dict[str, tuple[Symbol, ...]] = {}
        # By module, the name of its default export, if that is a function or a class.
        self.defaults: dict[int, str] = {}
        for index, (_, members) in enumerate(loaded):
            self._note_types(index, members)
        self._classes = {each.name: each for each in reversed(self.classes)}
        hints = {name: (each.role or UNSUITED, each.size) for name, each in self._classes.items()}
        self._vocabulary = Vocabulary(hints, self._enums, self.sources.aliases)

        found: dict[object, Function] = {}
        for index, (module, members) in enumerate(loaded):
            own = self._functions(index, members) if module.scanned else ()
            for each in sorted(own, key=lambda it: (it.candidate.file, it.candidate.line)):
                # An index file shows again what the other targets export.
                found.setdefault((each.candidate.owner, each.route[-1], each.source), each)
        self.functions = {each.candidate.key: each for each in found.values()}

    def _note_types(self, index: int, members: Members) -> None:
        module, methods = self.modules[index], defaultdict(set)
        for member in members.functions:
            if member.path == ("default",):
                is_nameless = not member.own or member.own.endswith("default")
                self.defaults[index] = module.name if is_nameless else member.own.lstrip("_")
            if member.kind == "method":
                methods[member.path[:-1]].add(member.path[-1])
        for member in members.functions:
            route: Route = (index, *member.path)
            owner, name = [module.name, *self._names(index, member.path)][-2:]
            if member.kind == "constructor":
                # A target often exports again the classes that it imports.
                if module.scanned or all(each.name != name for each in self.classes):
                    own_methods, sequences = methods[member.path], self.sources.sequences
                    self.classes.append(_class(route, name, member.source, own_methods, sequences))
            elif member.kind == "function" and name == "create":
                self.makers += [(owner, route)] * (suggested(owner)[0] not in ("", UNSUITED))
        for enum in members.enums:
            symbols: dict[Symbol, Route]
            symbols = {Symbol(f"{enum.path[-1]}.{n}"): (index, *enum.path, n) for n in enum.names}
            self.symbols |= symbols
            self._enums[enum.path[-1]] = tuple(symbols)

    def _names(self, index: int, path: Sequence[str]) -> list[str]:
        """A path as a user would write it. A default export that is an object has no name."""
        if path[0] != "default":
            return list(path)
        return [self.defaults[index], *path[1:]] if index in self.defaults else list(path[1:])

    def _functions(self, index: int, members: Members) -> Iterator[Function]:
        module = self.modules[index]
        classes = {m.path: m.source for m in members.functions if m.kind == "constructor"}
        statics = {m.path for m in members.functions if m.kind.startswith("static")}
        for member in members.functions:
            names, kind = self._names(index, member.path), _KINDS.get(member.kind, "function")
            creates, on_object = kind == "constructor", kind in ("method", "property")
            owner, name = (names[-1], "") if creates else [module.name, *names][-2:]
            if creates and not self._classes[owner].role:
                continue
            around = classes.get(member.path if creates else member.path[:-1], "")
            said = self.sources.declaration(member.source, member.kind, owner, name, around)
            if said.private:
                continue
            taken = [self._vocabulary.parameter(p, member.source, around) for p in said.parameters]
            if on_object:
                taken.insert(0, self._vocabulary.parameter(Declared("self", owner)))
            if on_object and member.path in statics:
                names.insert(-1, "prototype")
            if self.has_several_targets and len(names) == 1 and not creates:
                names.insert(0, module.name)
            ordered, order = self._hidden_order(taken)
            candidate = Candidate(
                label=".".join(names),
                name=name,
                kind=kind,
                parameters=(*taken, *order),
                owner=owner,
                doc=said.doc,
                returns=owner if creates else said.returns,
                file=said.file or str(module.file),
                line=said.line,
                problem=_OTHER_TYPE if suggested(owner)[0] == UNSUITED else "",
                key=f"{index} {member.kind} {'.'.join(member.path)}",
            )
            yield Function(candidate, (index, *member.path), member.kind, member.source, ordered)

    def _hidden_order(self, taken: Sequence[Parameter]) -> tuple[int | None, list[Parameter]]:
        """The place of an argument such as three.js's Euler, and the option that hides in it."""
        if not any(ORDER.search(each.name) for each in taken):
            for place, parameter in enumerate(taken):
                for name in names_in(parameter.type) or [parameter.name.capitalize()]:
                    if (known := self._classes.get(name)) and known.orders:
                        order = Parameter("order", "", "option", optional=True, values=known.orders)
                        return place, [order]
        return None, []
