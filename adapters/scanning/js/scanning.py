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

from rotcheck.adapters.native.shipped import js_kit
from rotcheck.adapters.native.typescript import ENDINGS
from rotcheck.adapters.scanning.js import ways
from rotcheck.adapters.scanning.js.holders import Holder, Holders
from rotcheck.adapters.scanning.js.library import Library, failure_of
from rotcheck.adapters.scanning.js.listing import Function, Listing, Members, Route
from rotcheck.adapters.scanning.js.ways import Found, Way
from rotcheck.adapters.scanning.js.writing import adapter_text
from rotcheck.adapters.scanning.model import (
    Answer,
    Call,
    Candidate,
    Fixed,
    Numbers,
    Option,
    Output,
    Part,
    Plan,
    Refusal,
    Target,
)
from rotcheck.contract.errors import RotcheckError
from rotcheck.contract.precision import Array


class JavaScriptScanner:
    def __init__(self, target: Target) -> None:
        self._target = target
        self._library = Library(target.names)
        self._holders = Holders((), (), single=False)
        self.name = self._library.modules[0].name
        self.adapter_name = "adapter.mts" if self._library.needs_bundler else "adapter.mjs"

    @cached_property
    def _listing(self) -> Listing:
        members = map(self._library.members, range(len(self._library.modules)))
        converted = (msgspec.convert(each, Members) for each in members)
        return Listing(list(zip(self._library.modules, converted, strict=True)))

    @cached_property
    def _functions(self) -> dict[str, Function]:
        return {each.candidate.key: each for each in self._listing.functions()}

    def candidates(self) -> list[Candidate]:
        return [each.candidate for each in self._functions.values()]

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
        function = self._functions[call.candidate.key]
        arguments = ways.passed(function, call.arguments)
        choices: list[Sequence[Holder | None]] = []
        for argument, parameter in zip(arguments, call.candidate.parameters, strict=False):
            size = ways.size_of(argument)
            own: Sequence[Holder | None] = [None]
            if isinstance(argument, Numbers | Fixed | Output) and size > 1:
                own = self._holders.choices(function, parameter, size, argument.kind)
            if parameter.name == "self" and not any(each and each.role for each in own):
                own = []
            if not own or (isinstance(argument, Output) and size == 1):
                return Refusal(f"needs a {parameter.type}, which could not be made from numbers")
            choices.append(own)
        reply = self._library.ask(
            self._target.timeout,
            ask="call",
            kind=function.kind,
            path=function.route,
            choices=[
                [ways.slot(argument, self._ordered(call, place, h), self._listing) for h in own]
                for place, (argument, own) in enumerate(zip(arguments, choices, strict=True))
            ],
            rows=rows.tolist(),
            classes=[asdict(each) for each in self._holders.classes],
        )
        final = "lost" in reply or "tried" in reply
        if final or not reply.get("answers"):
            return Refusal(failure_of(reply), final)
        return [self._answer(each, choices) for each in reply["answers"]]

    def _ordered(self, call: Call, place: int, holder: Holder | None) -> Holder | None:
        last = call.arguments[-1]
        if (
            holder
            and place == self._functions[call.candidate.key].ordered
            and isinstance(last, Option)
        ):
            return ways.with_order(holder, json.dumps(last.value))
        return holder

    def _answer(self, said: dict[str, Any], choices: Sequence[Sequence[Holder | None]]) -> Answer:
        holders = tuple(own[pick] for own, pick in zip(choices, said["picks"], strict=True))
        found = msgspec.convert(said["parts"], tuple[Found, ...])
        way = Way(holders, found, said.get("returns"), said["overwrites"])
        single = any(each and each.single for each in (*holders, *found))
        single |= said["rounds"] and self._listing.uses_float32
        names = {each.type: each.name for each in self._holders.classes}
        # Plain objects with a w cannot be mixed up with arrays either.
        quaternions = [each for each in (*holders, *found) if each and each.size == 4]
        held = (names.get(q.type) or "object" * bool(q.names) for q in quaternions)
        return Answer(
            parts=tuple(Part(p.size, p.parameter, p.item, names.get(p.type, "")) for p in found),
            values=np.array(said["values"], dtype=np.float64),
            way=way.encoded(),
            precision="float32" if single else "float64",
            holder=next(held, ""),
        )

    def write(self, plan: Plan, path: Path) -> dict[Path, str]:
        if self._library.needs_bundler and path.suffix not in ENDINGS:
            raise RotcheckError(
                f"{self.name} has imports that only a bundler can follow, and rotcheck follows "
                f"those from an adapter in TypeScript; name it {path.with_suffix('.mts')}"
            )
        if path.suffix not in (".mjs", ".js", ".mts", ".ts"):
            raise RotcheckError(f"the name of a JavaScript adapter ends in .mjs, unlike {path}")
        text = adapter_text(plan, path, self._listing, self._functions, self._holders.classes)
        return {path: text} | {path.with_name(name): kit for name, kit in js_kit().items()}

    def guards(self) -> dict[str, str]:
        preload = Path(__file__).with_name("preload.mjs").as_uri()
        return {"NODE_OPTIONS": f"{os.environ.get('NODE_OPTIONS', '')} --import={preload}".strip()}

    def close(self) -> None:
        self._library.close()
