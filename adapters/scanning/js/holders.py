"""The arrays, objects and classes in which JavaScript may want its numbers, and which to try."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from rotcheck.adapters.scanning.js.listing import Function, Route
from rotcheck.adapters.scanning.js.typenames import names_in
from rotcheck.adapters.scanning.model import Parameter
from rotcheck.contract.operations import Kind

# For each kind of value, the roles of the classes that may hold it, the likeliest first.
_ROLES: dict[Kind | None, tuple[str, ...]] = {
    Kind.QUAT: ("quaternion", "rotation"),
    Kind.VECTOR: ("vector",),
    Kind.EULER: ("euler", "vector"),
    Kind.MATRIX: ("matrix", "rotation"),
    Kind.MATRIX4: ("matrix", "rotation"),
}
_RECORDS = {
    Kind.QUAT: ["w x y z", "q0 q1 q2 q3"],
    Kind.VECTOR: ["x y z"],
    Kind.EULER: ["x y z", "roll pitch yaw", "heading pitch roll"],
}
_MAX_CLASSES = 3


@dataclass(frozen=True)
class Holder:
    """One type of value. Its texts are JavaScript, with the placeholders of holders.mjs."""

    size: int
    build: str = "{all}"
    read: str = "{it}"
    # Makes one for a function to write to. If empty, that is built from numbers.
    fresh: str = ""
    # The numbers that it then holds.
    initial: tuple[float, ...] = ()
    # The names of its fields, if it is read by those.
    names: tuple[str, ...] = ()
    # What {C} stands for; and its name and role, if it is a class.
    type: Route = ()
    name: str = ""
    role: str = ""
    # Whether it keeps float32.
    single: bool = False


def filled(text: str, *, numbers: Sequence[str] = (), **words: str) -> str:
    """`text` with its placeholders replaced. `all` defaults to the list of `numbers`."""
    words.setdefault("all", f"[{', '.join(numbers)}]")
    if words["all"].startswith("[") and words["all"].endswith("]"):
        text = text.replace("...{all}", "{spread}")
        words["spread"] = words["all"][1:-1]
    text = re.sub(
        r"\{(\w+)\}", lambda m: numbers[int(m[1])] if m[1].isdigit() else words[m[1]], text
    )
    return re.sub(r"(?<=[{,] )(\w+): \1(?=,| \})", r"\1", text)


def blank(size: int) -> list[int]:
    """What an output holds at first. Many functions fill in only the rotation of a 4 × 4 matrix."""
    side = {9: 3, 16: 4}.get(size)
    return [int(bool(side and index % (side + 1) == 0)) for index in range(size)]


def _record(fields: str) -> Holder:
    names = tuple(fields.split())
    build = "{ " + ", ".join(f"{name}: {{{i}}}" for i, name in enumerate(names)) + " }"
    read = "[" + ", ".join(f"{{it}}.{name}" for name in names) + "]"
    return Holder(len(names), build, read, names=names)


def _scalar_last(holder: Holder) -> Holder:
    """A quaternion that is read by the names of its fields, as x, y, z, w."""
    if len(holder.names) != 4 or holder.role == "vector":
        return holder
    build = holder.build.replace("...{all}", "{0}, {1}, {2}, {3}").replace(
        "{all}", "[{0}, {1}, {2}, {3}]"
    )
    build = re.sub(r"\{(\d)\}", lambda place: f"{{{(int(place[1]) - 1) % 4}}}", build)
    names = (*holder.names[1:], holder.names[0])
    return replace(
        holder,
        build=build.replace("{0}, {1}, {2}, {3}", "...{all}"),
        read=_record(" ".join(names)).read,
        initial=(*holder.initial[1:], *holder.initial[:1]),
        names=names,
    )


def _nested(side: int) -> Holder:
    starts = ", ".join(str(row * side) for row in range(side))
    build = f"[{starts}].map((i) => {{all}}.slice(i, i + {side}))"
    return Holder(side * side, build, "{it}.flatMap((row) => [...row])")


def _padded(holder: Holder) -> Holder:
    """A direction in homogeneous form."""
    build = holder.build.replace("{all}", "[...{all}, 0]").replace("{3}", "0")
    return replace(holder, size=3, build=build, read=f"{holder.read}.slice(0, 3)", names=())


class Holders:
    def __init__(self, classes: Sequence[Holder], makers: Sequence[Holder], single: bool) -> None:
        """`makers` are the arrays of namespaces such as `mat4`. `single` asks for Float32Array."""
        # Reports show numbers in the order that the library's users know from its constructor.
        named = (each for each in classes if len(each.names) == 4 and each.role != "vector")
        self.is_scalar_last = "{3}, {0}" in next(named, Holder(4)).build
        self.classes = self._in_order(classes)
        self._makers, self._single = makers, single

    def _in_order(self, holders: Iterable[Holder]) -> list[Holder]:
        return [*(map(_scalar_last, holders) if self.is_scalar_last else holders)]

    def choices(
        self, function: Function, parameter: Parameter, size: int, kind: Kind | None
    ) -> list[Holder]:
        """What to try for an argument, the most natural first."""
        names = names_in(parameter.type)
        declared = [each for each in self.classes if each.name in names]
        if kind is Kind.VECTOR and any(re.search(r"(?i)vec(tor)?4", name) for name in names):
            return [_padded(each) for each in declared or [self._array(function, names, 4)]]
        if declared and (len(names) == 1 or any(each.size == size for each in declared)):
            return [each for each in declared if each.size == size]
        roles = _ROLES.get(kind, ("vector",))
        classes = [each for each in self.classes if each.role in roles and each.size == size]
        classes.sort(key=lambda c: (c.name != function.candidate.owner, roles.index(c.role)))
        records = self._in_order(map(_record, _RECORDS.get(kind or Kind.SCALAR, ())))
        arrays = list(self._arrays(function, names, size))
        objects = [*classes[:_MAX_CLASSES], *records]
        # How the function uses it, or else its type, tells which is meant.
        name = re.escape(parameter.name or "?")
        has_fields = re.search(rf"(?<![\w$.]){name}\._?[xw]\b|\}} = {name}\b", function.source)
        is_object = has_fields or parameter.type.startswith("{") or declared
        is_likely = classes and function.kind != "function" and "[" not in parameter.type
        found = [*objects, *arrays] if is_object or is_likely else [*arrays, *objects]
        return [each for each in found if each.size == size]

    def _arrays(self, function: Function, names: Sequence[str], size: int) -> Iterator[Holder]:
        yield self._array(function, names, size)
        if size in (9, 16):
            yield _nested(3 if size == 9 else 4)

    def _array(self, function: Function, names: Sequence[str], size: int) -> Holder:
        """The kind of array that the function's own namespace makes, or else its library."""
        owner = function.candidate.owner
        makers = sorted(self._makers, key=lambda each: (each.name != owner, not each.single))
        build = makers[0].build if makers else "{all}"
        typed = [name for name in names if name in ("Float32Array", "Float64Array")]
        if typed and "number" not in names:
            build = f"new {max(typed)}({{all}})"
        elif self._single:
            build = "new Float32Array({all})"
        same = [each for each in makers if each.size == size and each.build == build]
        same.sort(
            key=lambda each: not any(name.lower().endswith(each.name.lower()) for name in names)
        )
        return same[0] if same else Holder(size, build, single="32" in build)
