"""Finds out how to make an object such as a Quaternion from numbers, and how to read it again.

A pair of expressions counts only if the numbers come back as they went in.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from rotcheck.adapters.scanning.python import guards
from rotcheck.adapters.scanning.python.child.arrays import as_numpy, handed

# By the end of a class's name: what it holds. No other class is ever constructed.
_SORTS = {
    r"(?<!dual)(?<!dual_)(quat|quaternion|versor)": "quaternion",
    r"(axis_?angle|angle_?axis)": "axis and angle",
    r"(euler(_?angles)?|rpy)": "angles",
    r"(vec|vector|point)3?": "vector",
    r"(mat|matrix|dcm)(3|33|3x3)?": "matrix",
    r"(mat|matrix)(4|44|4x4)": "pose",
    r"(rot|rotation|orientation|attitude|so)3?": "rotation",
    r"(se|pose|transform|transformation|isometry)3?": "pose",
}
_Q = np.array([0.86, 0.02, 0.1, 0.5])
_M = np.array([[0.48, -0.856, 0.192], [0.864, 0.4992, 0.0656], [-0.152, 0.1344, 0.9792]])
_V = np.array([0.36, 0.48, 0.8])
_POSE = np.vstack([np.column_stack([_M, _V]), [0, 0, 0, 1]])
# What to try for each sort, in this order.
_SAMPLES = {
    "quaternion": [_Q],
    "axis and angle": [np.append(_V, 0.7)],
    "angles": [_V],
    "vector": [_V],
    "matrix": [_M, _POSE],
    "rotation": [_Q, _M, _POSE],
    "pose": [_POSE, _POSE.T, np.append(_Q, _V)],
}
_NAMED = {
    4: ("w x y z", "qw qx qy qz", "qr qi qj qk", "w i j k", "q0 q1 q2 q3"),
    3: ("x y z", "roll pitch yaw"),
}
_ATTRIBUTES = str.split(
    "q wxyz xyzw quat data elements components coordinates coeffs array values A vec m matrix "
    "wxyz_xyz"
)
_READERS = str.split("as_quat to_list tolist as_array to_array as_matrix")
_MAKERS = ["from_quat", "from_matrix", "from_array", "from_list", "new"]


def sort_of(name: str) -> str:
    found = (sort for end, sort in _SORTS.items() if re.search(rf"(?i){end}(_?[df])?$", name))
    return next(found, "")


@dataclass
class Layout:
    # The class as the adapter writes it, such as "geometry.Quaternion".
    source: str
    sort: str
    size: int
    framework: str
    # Expressions in `numbers` and in `value`, and the functions that have them as their bodies.
    make: str
    read: str
    maker: str = ""
    reader: str = ""


def _samples(cls: Any, sort: str) -> list[Any]:
    """A constructor that checks nothing would take any of them, so its argument's name decides."""
    first = "".join(getattr(getattr(cls.__init__, "__code__", None), "co_varnames", ())[1:2])
    patterns = {1: r"q|.*(quat|wxyz|xyzw).*", 2: r"[mRT]|.*(mat|dcm).*"}
    named = [each for each in _SAMPLES[sort] if re.fullmatch(patterns[each.ndim], first)]
    return named or _SAMPLES[sort]


def _makes(
    source: str, cls: Any, sample: Any, framework: str, known: list[Layout]
) -> Iterator[str]:
    flat = "numbers" if sample.ndim == 1 else "np.ravel(numbers).tolist()"
    whole = ["numbers"] if framework else ["np.array(numbers)", "list(numbers)"]
    arguments = [f"*{flat}", *whole] if sample.ndim == 1 else [*whole, f"*{flat}", flat]
    # A constructor that normalises would hide what the methods do with other lengths.
    options = getattr(getattr(cls.__init__, "__code__", None), "co_varnames", ())
    for option in sorted({"normalize", "normalise"} & {*options}):
        yield from (f"{source}({each}, {option}=False)" for each in arguments)
    for factory in ("", *(f".{name}" for name in _MAKERS if hasattr(cls, name))):
        # A factory such as from_quat is the documented way, where there is one.
        if factory or not hasattr(cls, "from_quat") or sample.size != 4:
            yield from (f"{source}{factory}({each})" for each in arguments)
    if sample.size == 4:
        yield f"{source}(*numbers[1:], numbers[0])"
        yield f"{source}([*numbers[1:], numbers[0]])"
        vectors = [each.maker for each in known if each.sort == "vector"]
        for vector in ("np.array", *vectors):
            yield f"{source}(numbers[0], {vector}(numbers[1:]))"
            yield f"{source}({vector}(numbers[:3]), numbers[3])"
            yield f"{source}({vector}(numbers[1:]), numbers[0])"
            yield f"{source}(numbers[3], {vector}(numbers[:3]))"
    yield from (f"{source}({each.maker}(numbers))" for each in known if each.size == sample.size)


def _reads(value: Any, size: int, framework: str, known: list[Layout]) -> Iterator[str]:
    for names in () if framework else _NAMED.get(size, ()):
        if all(hasattr(value, name) for name in names.split()):
            yield f"[{', '.join(f'value.{name}' for name in names.split())}]"
            # Whatever order its other views have, these names are what its user goes by.
            if names[0] in "wx":
                return
    yield from (f"value.{name}()" for name in _READERS if hasattr(type(value), name))
    for name in (*_ATTRIBUTES, *(n for n in getattr(value, "__dict__", ()) if n[0] != "_")):
        yield f"value.{name}"
        yield from (f"{each.reader}(value.{name})" for each in known if each.size == size)
    yield from ("list(value)", "value[:]", "np.array(value)")
    yield from ("[*value.axis, value.angle]", "[value.s, *value.v]")


def _gives_back(read: str, value: Any, sample: Any, space: dict[str, Any]) -> bool:
    try:
        numbers = as_numpy(eval(read, space, {"value": value}))
        return bool(
            numbers.size == sample.size and np.allclose(numbers.ravel(), sample.ravel(), 0, 1e-6)
        )
    except Exception:
        return False


def _layout(
    found: dict[str, str], sample: Any, space: dict[str, Any], precision: str, known: list[Layout]
) -> Layout | None:
    source = found["source"]
    cls, sort = eval(source, space), sort_of(source.rpartition(".")[2])
    for framework in dict.fromkeys([found["framework"].replace("numpy", ""), ""]):
        for make in _makes(source, cls, sample, framework, known):
            try:
                numbers = handed(sample, framework or "floats", precision)
                value = eval(make, space, {"numbers": numbers})
                reads = list(_reads(value, sample.size, framework, known))
            except (Exception, SystemExit):
                reads = []
            for read in reads:
                if not guards.refused and _gives_back(read, value, sample, space):
                    return Layout(source, sort, sample.size, framework, make, read)
            if guards.refused:
                return None
    return None


def layouts(types: list[dict[str, str]], space: dict[str, Any], precision: str) -> list[Layout]:
    """Also defines the maker and the reader of each in `space`."""
    known: list[Layout] = []
    order = list(_SAMPLES)
    # A quaternion may be made from a vector, and a rotation from a quaternion.
    order.insert(0, order.pop(order.index("vector")))
    for found in sorted(types, key=lambda each: order.index(sort_of(each["name"]))):
        del guards.refused[:]
        sort = sort_of(found["name"])
        sizes: set[int] = set()
        for sample in _samples(eval(found["source"], space), sort):
            if sample.size in sizes or (sizes and sort != "matrix") or guards.refused:
                continue
            if layout := _layout(found, sample, space, precision, known):
                name = re.sub(r"(?<=[a-z])(?=[A-Z])", "_", found["name"]).lower()
                name += "_" * sum(each.maker.rstrip("_") == f"make_{name}" for each in known)
                layout.maker, layout.reader = f"make_{name}", f"read_{name}"
                space[layout.maker] = eval(f"lambda numbers: {layout.make}", space)
                space[layout.reader] = eval(f"lambda value: {layout.read}", space)
                known.append(layout)
                sizes.add(sample.size)
    return known
