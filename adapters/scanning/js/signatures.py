"""Joins what a function's own text, its JSDoc comment and its TypeScript declaration say of it."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from rotcheck.adapters.native.typescript import ENDINGS
from rotcheck.adapters.scanning.js import modules
from rotcheck.adapters.scanning.js.declarations import (
    Comments,
    Declaration,
    Declared,
    Types,
    merged,
    parameters_in,
)
from rotcheck.adapters.scanning.js.parameters import sequences_in

# How JavaScript without default values tests whether an argument was left out.
_LEFT_OUT = re.compile(
    r"(?<![\w$.])([\w$]+)\s*(?:\|\||\?[^.]|[=!]==?\s*(?:undefined|void|null))"
    r"|(?:!|typeof |defined\(|if \(|(?:void 0|undefined)\s*[=!]==?\s*)([\w$]+)\s*(?:[)&|?]|[=!]=)"
)


def _joined(own: Sequence[Declared], said: Sequence[Declared], takes_more: bool) -> list[Declared]:
    """The parameters in a function's text, with what a comment or a declaration adds."""
    # A minifier leaves names of one or two letters, which tell nothing.
    if all(len(each.name) <= 2 for each in own):
        own = [replace(a, name=b.name or a.name) for a, b in zip(own, said, strict=False)] + [
            *own[len(said) :]
        ]
    by_name = {each.name: each for each in said}
    in_order = len(said) == len(own) or takes_more
    found = [
        merged(each, said[place] if in_order and said[place:] else by_name.get(each.name))
        for place, each in enumerate(own)
    ]
    more = said[len(own) :] if takes_more else ()
    return found + [replace(each, optional=True) for each in more if each.name[:3] != "..."]


class Sources:
    """The files of some modules, with those that they import and their typings."""

    def __init__(self, entries: Sequence[Path]) -> None:
        files = dict(modules.sources(entries))
        for entry in entries:
            files.update(modules.typings(entry) if entry.suffix not in ENDINGS else ())
        self.use_float32 = any(re.search("Float32Array|fround", text) for text in files.values())
        self.sequences = sequences_in("".join(files.values()))
        self._comments = Comments(item for item in files.items() if item[0].suffix not in ENDINGS)
        self._types = Types(item for item in files.items() if item[0].suffix in ENDINGS)
        self.aliases = self._types.aliases
        self._starts: dict[tuple[str, str], int] = {}

    def declaration(
        self, source: str, kind: str, owner: str, name: str, around: str
    ) -> Declaration:
        """`source` and `kind` are as members.mjs gives them. `around` is the text of its class."""
        if (owner, around) not in self._starts:
            self._starts[owner, around] = self._comments.place_of(owner, around)
        own = parameters_in(source)
        if kind == "constructor":
            name, start = kind, re.search(r"constructor\s*\(", source)
            source = source[start.start() :] if start else source
        commented = self._comments.above(source, self._starts[owner, around]) or Declaration()
        typed = self._types.find(owner, name, kind in ("method", "getter", "constructor"))
        typed = typed or Declaration()

        parameters = [each for each in own if not each.name.startswith("...")]
        takes_more = "arguments" in source or len(parameters) < len(own)
        for said in (typed, commented):
            parameters = _joined(parameters, said.parameters, takes_more)
        if takes_more and not parameters and not kind.endswith("getter"):
            parameters = [Declared(letter, optional=True) for letter in "abc"]
        tested = {before or after for before, after in _LEFT_OUT.findall(source)}
        # With no types, mul(w, x, y, z) may also take a whole quaternion as its first argument.
        if (
            "".join(each.name for each in parameters) in ("wxyz", "xyzw", "xyz")
            and not parameters[0].type
        ):
            tested |= {each.name for each in parameters[1:]}
        return replace(
            commented if commented.file else typed,
            parameters=tuple(
                replace(p, optional=p.optional or p.name in tested) for p in parameters
            ),
            doc=commented.doc or typed.doc,
            returns=typed.returns or commented.returns,
            private=commented.private or typed.private,
        )
