"""The `Scanner` for JavaScript and TypeScript."""

import json
import os
from collections.abc import Sequence
from dataclasses import asdict
from functools import cached_property
from pathlib import Path
from typing import Any

import msgspec
import numpy as np

from rotcheck.adapters.native.building import digest
from rotcheck.adapters.native.shipped import js_kit
from rotcheck.adapters.native.typescript import ENDINGS
from rotcheck.adapters.scanning.js import ways
from rotcheck.adapters.scanning.js.holders import Holder, Holders
from rotcheck.adapters.scanning.js.library import Library, failure_of
from rotcheck.adapters.scanning.js.listing import Function, Listing, Members, Route
from rotcheck.adapters.scanning.js.modules import source_of
from rotcheck.adapters.scanning.js.ways import Found, Way
from rotcheck.adapters.scanning.js.writing import adapter_text
from rotcheck.adapters.scanning.model import (
    Answer,
    Argument,
    Call,
    Candidate,
    Fixed,
    Numbers,
    Option,
    Output,
    Parameter,
    Part,
    Plan,
    Refusal,
    Target,
    size_of,
)
from rotcheck.contract.errors import RotcheckError
from rotcheck.contract.precision import Array


class JavaScriptScanner:
    def __init__(self, target: Target) -> None:
        self._target = target
        self._library = Library(target.names)
        self._holders = Holders((), (), single=False)
        self._ways: dict[tuple[str, tuple[Part, ...]], Way] = {}
        self.name = self._library.modules[0].name
        self.adapter_name = "adapter.mts" if self._library.needs_bundler else "adapter.mjs"

    @cached_property
    def _listing(self) -> Listing:
        members = map(self._library.members, range(len(self._library.modules)))
        converted = (msgspec.convert(each, Members) for each in members)
        return Listing(list(zip(self._library.modules, converted, strict=True)))

    def candidates(self) -> list[Candidate]:
        if not self._listing.functions:
            raise RotcheckError(
                f"{' and '.join(self._target.names)} exports no function, and a scan can call only "
                "what a module exports, with `export` or `module.exports`"
            )
        return [each.candidate for each in self._listing.functions.values()]

    def prepare(self, chosen: Sequence[Candidate]) -> None:
        if not chosen:
            return
        classes = [self._learn(c.route, c.name, c.role) for c in self._listing.classes if c.role]
        makers = [self._learn(route, name, "") for name, route in self._listing.makers]
        single = self._target.precision == "float32"
        self._holders = Holders([*filter(None, classes)], [*filter(None, makers)], single)

    def _learn(self, route: Route, name: str, role: str) -> Holder | None:
        reply = self._library.ask(self._target.timeout, ask="learn", path=route, role=role)
        if "holder" not in reply or "tried" in reply:
            return None
        return msgspec.convert(
            reply["holder"] | {"type": route, "name": name, "role": role}, Holder
        )

    def call(self, call: Call, rows: Array) -> list[Answer] | Refusal:
        function = self._listing.functions[call.candidate.key]
        choices, slots = [], []
        for place, argument in enumerate(ways.passed(function, call.arguments)):
            parameter, last = call.candidate.parameters[place], call.arguments[-1]
            own = self._choices(function, parameter, argument)
            made = own
            if place == function.ordered and isinstance(last, Option):
                own = eulers = [each for each in own if each and each.role == "euler"]
                made = [ways.with_order(each, json.dumps(last.value)) for each in eulers]
            if not own:
                return Refusal(f"needs a {parameter.type}, which could not be made from numbers")
            choices.append(own)
            slots.append([ways.slot(argument, holder, self._listing) for holder in made])
        reply = self._library.ask(
            self._target.timeout,
            ask="call",
            kind=function.kind,
            path=function.route,
            choices=slots,
            rows=rows.tolist(),
            scalarLast=self._holders.is_scalar_last,
            classes=[asdict(each) for each in self._holders.classes],
        )
        final = "lost" in reply or "tried" in reply
        if final or not reply.get("answers"):
            return Refusal(failure_of(reply), final)
        return [self._answer(call, each, choices) for each in reply["answers"]]

    def _choices(
        self, function: Function, parameter: Parameter, argument: Argument
    ) -> Sequence[Holder | None]:
        """None stands for a plain number or an option."""
        size = size_of(argument)
        if isinstance(argument, Numbers | Fixed | Output) and size > 1:
            found = self._holders.choices(function, parameter, size, argument.kind)
            return [each for each in found if each.role or parameter.name != "self"]
        return [] if parameter.name == "self" or isinstance(argument, Output) else [None]

    def _answer(
        self, call: Call, said: dict[str, Any], choices: Sequence[Sequence[Holder | None]]
    ) -> Answer:
        holders = tuple(own[pick] for own, pick in zip(choices, said["picks"], strict=True))
        found = msgspec.convert(said["parts"], tuple[Found, ...])
        values = [each for each in (*holders, *found) if each]
        rounds = said["rounds"] and self._listing.sources.use_float32
        names = {each.type: each.name for each in self._holders.classes}
        # A plain object with a w cannot be mixed up with an array either.
        held = (names.get(q.type) or "object" * bool(q.names) for q in values if q.size == 4)
        # The name of the way must be the same for other rows and options.
        passing = [(i, type(call.arguments[i]), each) for i, each in enumerate(holders) if each]
        answer = Answer(
            parts=tuple(Part(p.size, p.parameter, p.item, names.get(p.type, "")) for p in found),
            values=np.array(said["values"], dtype=np.float64),
            way=digest(call.candidate.key, passing),
            precision="float32" if rounds or any(each.single for each in values) else "float64",
            holder=next(held, ""),
        )
        way = Way(
            {i: each for i, _, each in passing}, found, said.get("returns"), said["overwrites"]
        )
        self._ways.setdefault((answer.way, answer.parts), way)
        return answer

    def write(self, plan: Plan, path: Path) -> dict[Path, str]:
        if self._library.needs_bundler and path.suffix not in ENDINGS:
            raise RotcheckError(
                f"{self.name} has imports that only a bundler can follow, and rotcheck follows "
                f"those from an adapter in TypeScript; name it {path.with_suffix('.mts')}"
            )
        if path.suffix not in (".mjs", ".js", ".mts", ".ts"):
            raise RotcheckError(f"the name of a JavaScript adapter ends in .mjs, unlike {path}")
        kit = {path.with_name(name): text for name, text in js_kit().items()}
        for file, text in kit.items():
            # An earlier release of the kit may be replaced, but nothing of the user's.
            if file == path or not (source_of(file) or text).startswith(text[:32]):
                raise RotcheckError(f"the kit needs the name {file}; put the adapter elsewhere")
        calls = [
            (self._listing.functions[each.call.candidate.key], self._ways[each.way, each.parts])
            for each in plan.bindings
        ]
        text = adapter_text(plan, calls, path, self._listing, self._holders.classes)
        return {path: text} | kit

    def guards(self) -> dict[str, str]:
        preload = Path(__file__).with_name("preload.mjs").as_uri()
        return {"NODE_OPTIONS": f"{os.environ.get('NODE_OPTIONS', '')} --import={preload}".strip()}

    def close(self) -> None:
        self._library.close()
