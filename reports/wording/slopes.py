"""A derivative in words: which one it is, and what it should be and is."""

import math
from collections.abc import Callable, Sequence

from msgspec.structs import replace

from rotcheck.reports.wording.text import Lines, some
from rotcheck.suites.outcome.results import Slope, Value

_MOVES = {"turn": "a turn of 1 rad", "stretch": "a change of length", "scale": "a change of scale"}


def slope_lines(slope: Slope, write: Callable[[Value, Sequence[str]], str]) -> Lines:
    """`write` lays out one value, given the text of each number."""

    def text(items: Sequence[Value], mark: str, noise: float = 0) -> str:
        parts = []
        for item in items:
            numbers = [*map(float, item.numbers)]
            floor = noise * max(filter(math.isfinite, map(abs, numbers)), default=0)
            # A rate of an angle is no angle.
            kind = item.kind if item.kind == "quats" else ""
            shown = replace(item, name=f"∂{item.name}{mark}", kind=kind)
            parts.append(write(shown, [f"{0 if abs(n) <= floor else n:.6g}" for n in numbers]))
        return "\n".join(parts)

    mark = f"/∂{slope.by}" if slope.by else ""
    which = f"by {slope.by}"
    if not slope.by:
        moving = [item for item in slope.along if any(item.numbers)]
        which = f"for {_MOVES.get(slope.move, 'a move')}, along\n{text(moving, '')}"
    lines = [
        ("derivative", which),
        ("expected", text(slope.expected, mark, noise=1e-7)),
        ("actual", text(slope.actual, mark)),
    ]
    return lines + [("not finite", some(slope.broken, 4))] * bool(slope.broken)
