"""The expected and the actual frame of a wrong rotation, projected for a small drawing."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rotcheck.contract.precision import Array
from rotcheck.suites.oracle import algebra as qa

# Frames closer than this, in radians, would look the same.
_VISIBLE = 0.03
_RADIUS = 40
_AZIMUTH, _ELEVATION = math.radians(33), math.radians(22)
_RIGHT = np.array([-math.sin(_AZIMUTH), math.cos(_AZIMUTH), 0])
_TOWARD = np.array([math.cos(_AZIMUTH), math.sin(_AZIMUTH), math.tan(_ELEVATION)]) * math.cos(
    _ELEVATION
)
# Rows: rightward, downward and toward the viewer, with z up.
_VIEW = np.array([_RIGHT, np.cross(_RIGHT, _TOWARD), _TOWARD])


@dataclass
class Axis:
    name: str
    tip: tuple[int, int]
    label: tuple[int, int]
    behind: bool


@dataclass
class Drawing:
    expected: list[Axis]
    actual: list[Axis]
    caption: str


def _axes(q: Array) -> list[Axis]:
    """Farthest first, which is the order to paint them in."""
    axes = []
    columns = (_VIEW @ qa.matrix(q[np.newaxis])[0]).T
    for name, (x, y, depth) in sorted(zip("xyz", columns, strict=True), key=lambda a: a[1][2]):
        beyond = _RADIUS + 10 / max(math.hypot(x, y), 1e-3)
        tip, label = ((round(x * r), round(y * r)) for r in (_RADIUS, beyond))
        axes.append(Axis(name, tip, label, behind=bool(depth < 0)))
    return axes


def drawing(frames: Sequence[Sequence[float]], of: str = "") -> Drawing | None:
    if len(frames) != 2 or any(len(q) != 4 or abs(math.hypot(*q) - 1) > 1e-3 for q in frames):
        return None
    expected, actual = np.array(frames, dtype=float)
    angle = 2 * math.acos(min(abs(float(expected @ actual)), 1))
    if angle < _VISIBLE:
        return None
    caption = f"{math.degrees(angle):.3g}° apart" + (f" on {of}" if of else "")
    return Drawing(_axes(expected), _axes(actual), caption)
