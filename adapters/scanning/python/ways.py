"""The ways in which a Python function may want its arguments, and the source text of each.

The scan's calls and the written adapter both come from this text, so they cannot differ.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice, product

from rotcheck.adapters.scanning.model import (
    Argument,
    Call,
    Fixed,
    Numbers,
    Option,
    Output,
    Parameter,
    Setting,
    Symbol,
    size_of,
)
from rotcheck.adapters.scanning.python.child.classes import Layout
from rotcheck.contract.operations import Field, Kind

FRAMEWORKS = {"torch": "torch", "jax": "jnp"}
_SORTS = {
    Kind.QUAT: ("quaternion", "rotation"),
    Kind.QUATS: ("rotation",),
    Kind.VECTOR: ("vector",),
    Kind.EULER: ("angles", "vector"),
    Kind.MATRIX: ("matrix", "rotation"),
    Kind.MATRIX4: ("matrix", "rotation", "pose"),
    None: ("axis and angle", "pose"),
}
_MOST = 12


@dataclass(frozen=True)
class Function:
    """How to call a candidate."""

    # Such as "geometry.Quaternion.slerp".
    source: str
    module: str
    # That of its module: "numpy", "torch", "jax", or empty for plain Python.
    framework: str
    keywords: frozenset[str]

    @property
    def owner(self) -> str:
        return self.source.rpartition(".")[0]


@dataclass(frozen=True)
class Way:
    # What the adapter's function gets: "numpy", "floats" (lists), "torch" or "jax".
    style: str
    # For each parameter, what is made of that: a text with {} in it, such as "np.array({})".
    holders: tuple[str, ...]
    batched: bool = False
    # It is tried only if no earlier way gave numbers.
    is_fallback: bool = False


def shape_of(argument: Numbers | Fixed | Output) -> tuple[int, ...]:
    size = size_of(argument)
    return Field("", argument.kind).shape if argument.kind and size > 1 else (size,) * (size > 1)


def _classes(
    function: Function, parameter: Parameter, argument: Argument, layouts: Sequence[Layout]
) -> tuple[list[Layout], bool]:
    """Those that could hold the argument, and whether it has to be one of them."""
    sorts = _SORTS.get(getattr(argument, "kind", Kind.SCALAR), ())
    # An object such as SciPy's Rotation can hold several quaternions.
    size = 4 if size_of(argument) == 12 else size_of(argument)
    suitable = [each for each in layouts if each.size == size and each.sort in sorts]
    if parameter.name == "self":
        return [each for each in suitable if each.source == function.owner], True
    names = re.findall(r"\w+", parameter.type)
    if named := [each for each in layouts if each.source.rpartition(".")[2] in names]:
        return [each for each in suitable if each in named], len(names) == 1
    return sorted(suitable, key=lambda each: each.source != function.owner)[:3], False


def ways(function: Function, call: Call, layouts: Sequence[Layout]) -> list[Way]:
    """The most natural first."""
    pairs = list(zip(call.candidate.parameters, call.arguments, strict=True))
    found = [_classes(function, *pair, layouts) for pair in pairs]
    makers = [[f"{each.maker}({{}})" for each in own] for own, _ in found]
    forced = [
        is_forced and bool(size_of(a)) for (_, is_forced), (_, a) in zip(found, pairs, strict=True)
    ]

    def holding(style: str, plain: str, classes_first: bool = False) -> Iterator[Way]:
        choices = []
        for own, must, (_, argument) in zip(makers, forced, pairs, strict=True):
            bare = [plain if size_of(argument) > 1 else "{}"]
            choices.append(own if must else [*own, *bare] if classes_first else [*bare, *own])
        return (Way(style, holders) for holders in islice(product(*choices), _MOST))

    bare = ("{}",) * len(pairs)
    every: list[Way] = []
    if function.framework in FRAMEWORKS:
        # Such code is mostly written for batches, and calls of single cases are slow.
        own = list(holding(function.framework, "{}"))
        every += [batch for way in own for batch in batches(way, call)]
        every += [replace(way, is_fallback=True) for way in own]
    # With lists q[:] is a copy, and with arrays it is not. So code gets what it was written for.
    likes_lists = not function.framework or any(
        re.match("(?i)list|tuple", p.type) for p, _ in pairs
    )
    in_class = call.candidate.kind != "function" or any(
        each.source == function.owner for each in layouts
    )
    # Compiled code that is given an array may take it for a vector of its own.
    in_class |= not call.candidate.file and bool(layouts)
    first, second = ("{}", "np.array({})") if likes_lists else ("np.array({})", "{}")
    plain = [*holding("floats", first, in_class)]
    plain += [replace(way, is_fallback=True) for way in holding("floats", second, in_class)]
    if not any(forced) and not in_class:
        arrays = Way("numpy", bare, is_fallback=likes_lists)
        plain = [arrays if "make_" not in str(w) and "np." in str(w) else w for w in plain]
        plain = plain if likes_lists else [arrays, *plain]
    flat = ["np.ravel({}).tolist()" if size_of(a) in (9, 16) else "{}" for _, a in pairs]
    if not any(forced):
        plain.append(Way("floats", tuple(flat), is_fallback=True))
        plain += batches(Way("numpy", bare, is_fallback=True), call)
    every += [replace(way, is_fallback=True) for way in plain] if every else plain
    return list({(way.style, way.holders, way.batched): way for way in reversed(every)}.values())[
        ::-1
    ]


def batches(way: Way, call: Call) -> list[Way]:
    """The same for a whole batch in one call. Its plain numbers are a row, or else a column."""
    if way.batched or not all(isinstance(a, Numbers) or not size_of(a) for a in call.arguments):
        return []
    if not any(map(size_of, call.arguments)):
        return []
    style = "numpy" if way.style == "floats" else way.style
    holders = [holder if "make_" in holder else "{}" for holder in way.holders]
    pairs = zip(holders, call.arguments, strict=True)
    columns = ["{}[:, None]" if size_of(argument) == 1 else holder for holder, argument in pairs]
    found = dict.fromkeys((tuple(holders), tuple(columns)))
    return [Way(style, own, True, way.is_fallback) for own in found]


def literal(value: Setting) -> str:
    if isinstance(value, str) and re.fullmatch(r"[\w -]*", value, re.ASCII):
        return f'"{value}"'
    return value.source if isinstance(value, Symbol) else ascii(value)


def constant(argument: Fixed | Output, holder: str, way: Way, function: Function, name: str) -> str:
    """The source of an argument that does not come from the inputs."""
    if isinstance(argument, Output) and name == "self":
        return f"{function.owner}()"
    shape = shape_of(argument)
    numbers = list(argument.numbers) if isinstance(argument, Fixed) else [0.0] * argument.size
    rows = (
        [numbers[at : at + shape[-1]] for at in range(0, len(numbers), shape[-1])] if shape else []
    )
    text = str(rows if len(shape) == 2 else numbers if shape else 0.0)
    arrays = {"numpy": "np.array({})", "torch": "torch.tensor({})", "jax": "jnp.array({})"}
    return holder.format(arrays.get(way.style, "{}").format(text))


def call_source(function: Function, call: Call, values: Mapping[int, str]) -> str:
    """`values` has the source of each argument but the options. One may be starred, or empty."""
    candidate, texts, by_name = call.candidate, [], False
    for slot, (parameter, argument) in enumerate(
        zip(candidate.parameters, call.arguments, strict=True)
    ):
        is_option = isinstance(argument, Option)
        by_name |= argument is None or parameter.name in function.keywords
        text = literal(argument.value) if isinstance(argument, Option) else values.get(slot, "")
        by_name |= is_option and parameter.optional
        if text:
            texts.append(f"{parameter.name}={text}" if by_name else text)
    if candidate.kind in ("function", "constructor"):
        return f"{function.source}({', '.join(texts)})"
    this, *rest = texts
    name = function.source.rpartition(".")[2]
    if candidate.kind == "property":
        return f"[{this}.axis, {this}.angle]" if name == "axis+angle" else f"{this}.{name}"
    if candidate.name in ("*", "@", "**") and rest:
        return f"({this} {candidate.name} {rest[0]})"
    return f"{this}.{name}({', '.join(rest)})"
