"""Works out from a parameter's name, type and default what a scan can pass to it."""

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from rotcheck.adapters.scanning.js.declarations import Declared
from rotcheck.adapters.scanning.js.typenames import UNSUITED, names_in, suggested
from rotcheck.adapters.scanning.model import Parameter, Setting, Symbol

ORDER = re.compile(r"(?i)order|sequence|seq$|convention|^axes$")
_SEQUENCE = re.compile(r"""["']([xyz]{3}|[XYZ]{3})["']""")
_LITERAL = re.compile(r"""import\(.*?\)|["']([\w +-]+)["']""")
# Where in a flat array a function finds its quaternion.
_OFFSET = re.compile(r"(?i)offset|^(start)?index$")
_NO_TYPE = {"any", "unknown", "undefined", "null", "void", "readonly", "Readonly"}
_ARRAY = re.compile(r"\[|Array|Tuple|\bx\b")
_TUPLE = re.compile(r"(readonly )?\[[\w\s:,]+\]")


def sequences_in(source: str) -> tuple[str, ...]:
    """The Euler sequences that some code spells out, such as "ZYX"."""
    return tuple(dict.fromkeys(_SEQUENCE.findall(source)))


def _constant(text: str) -> Setting | None:
    try:
        value = json.loads({"!0": "true", "!1": "false"}.get(text, text).replace("'", '"'))
    except ValueError:
        return None
    return value if isinstance(value, bool | int | float | str) else None


@dataclass(frozen=True)
class Vocabulary:
    """What the names in a library's types stand for."""

    # For each class its role or UNSUITED, and its size if that is known.
    classes: Mapping[str, tuple[str, int | None]]
    enums: Mapping[str, tuple[Symbol, ...]]
    aliases: Mapping[str, str]

    def parameter(self, declared: Declared, *sources: str) -> Parameter:
        """`sources` are the texts of its function and its class, which may spell out its values."""
        name, default = declared.name, _constant(declared.default)
        made = re.match(r"new ([\w$.]+)", declared.default)
        kind = declared.type or (made[1] if made else "")
        plain = Parameter(name, kind, optional=declared.optional, default=default)
        of_default = {bool: "boolean", str: "string", int: "number", float: "number"}
        text = re.sub(r"\w+", self._unaliased, kind or of_default.get(type(default), ""))
        names = [each for each in names_in(text) if each not in _NO_TYPE]
        kinds = {each.lower() for each in names} | ({"array"} if "[" in text else set())

        values: tuple[Setting, ...] = tuple(filter(None, _LITERAL.findall(text)))
        values += tuple(symbol for each in names for symbol in self.enums.get(each, ()))
        if not values and ORDER.search(name):
            values = next(filter(None, map(sequences_in, sources)), ())
        if _OFFSET.search(name) and kinds <= {"number"}:
            values = (0,)
        if kinds == {"boolean"}:
            values = (False, True)
        if values:
            return replace(plain, holds="option", values=values)
        if kinds == {"string"}:
            return replace(plain, holds="text")
        if kinds and kinds <= {"number", "float"}:
            return replace(plain, holds="numbers", size=1)
        return self._object(plain, text, names)

    def _unaliased(self, word: re.Match[str]) -> str:
        """An alias such as `type Order = "xyz" | "zyx"` says more than its name does."""
        return word[0] if suggested(word[0])[0] else self.aliases.get(word[0], word[0])

    def _object(self, plain: Parameter, text: str, names: Sequence[str]) -> Parameter:
        """A parameter that is an array or an object, or may be one."""
        hints = [self.classes.get(name) or suggested(name) for name in names]
        sizes = {size for role, size in hints if role not in ("", UNSUITED)}
        if "=>" in text or "Function" in names or (not sizes and (UNSUITED, None) in hints):
            return replace(plain, holds="other")
        if sizes and "number" in names and "[" not in text:
            sizes.add(1)
        if not sizes and _TUPLE.fullmatch(text) and ("number" in names or not plain.name):
            sizes.add(text.rstrip("], \n").count(",") + 1)
        return replace(
            plain,
            holds="numbers" if sizes or _ARRAY.search(text) else "unknown",
            size=sizes.pop() if len(sizes) == 1 else None,
            writable=True,
        )
