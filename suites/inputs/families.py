"""Building blocks for inputs: directions, rotations and pairs of them."""

import math

import numpy as np

from rotcheck.contract.precision import Array
from rotcheck.suites.inputs.params import (
    SIGN,
    Family,
    Param,
    angle,
    magnitude,
    number,
    pick,
    single,
)
from rotcheck.suites.oracle import algebra as qa
from rotcheck.suites.oracle import euler

TURN = angle(-math.pi, math.pi)
# Equal marks on several components make exact ties. Normalising would undo any stops.
COMPONENT = Param(
    "linear", -1, 1, (0, 1, -1, 0.5, -0.5, -0.0, 0, 0, 1, -1, 1 / 3, -2 / 3, 0.75, 0.25)
)

VECTOR = Family((COMPONENT,) * 3, lambda *parts: (qa.join(*parts),))
DIRECTION = VECTOR.then(lambda v: (qa.unit(v),))
ROTATION = Family((COMPONENT,) * 4, lambda *parts: (qa.unit(qa.join(*parts)),))


def _with_component(position: Array, rest: Array) -> tuple[Array]:
    axis = np.minimum(position // 2, 2)
    value = position - 2 * axis - 1
    w, a, b = qa.times(qa.short(rest), np.sqrt(1 - value * value)).T
    x, z = np.where(axis == 0, value, a), np.where(axis == 2, value, b)
    return (qa.join(w, x, np.where(axis == 1, value, np.where(axis == 0, a, b)), z),)


# Rotations with w ≥ 0 whose first dial takes x from -1 to 1, then y, then z.
BY_COMPONENT = (single(number(0, 6, 1, 3, 5, 1.5, 3.5, 5.5)) * DIRECTION).then(_with_component)


def scaled(family: Family, factor: Family | Param) -> Family:
    """The family with its last field multiplied by `factor`."""
    both = family * (single(factor) if isinstance(factor, Param) else factor)
    return both.then(lambda *fields: (*fields[:-2], qa.times(fields[-2], fields[-1])))


def offset(centre: float, gap: Param) -> Family:
    """Numbers on both sides of `centre`."""
    return Family((gap, SIGN), lambda size, side: (centre + side * size,))


def drift(eps: float) -> Param:
    """Unit length give or take an epsilon, which is what any normalisation returns."""
    return pick(1, 1, 1, 1, 1 + eps, 1 - eps)


def drifted(family: Family, eps: float) -> Family:
    return scaled(family, drift(eps))


def _stretched(a: Array, length: Array) -> tuple[Array]:
    # A length of 1 stands for input as people type it, such as (1, 0, 1, 0).
    typed = length == 1
    divisor = np.ones(len(a))
    divisor[typed] = np.abs(a[typed]).max(axis=1)
    return (qa.times((a.T / divisor).T, length),)


def non_unit(family: Family, eps: float) -> tuple[Family, Family]:
    """Far from unit length, and so near it that a shortcut might skip normalising."""
    far = (family * single(magnitude(1e-3, 1e3, 2, 0.5, 1, 1, 1))).then(_stretched)
    return far, scaled(family, offset(1, magnitude(16 * eps, 0.1)))


def turned(by: Family | Param) -> Family:
    """Rotations by the given angles about any axis."""
    angles = single(by) if isinstance(by, Param) else by
    return (VECTOR * angles).then(lambda axis, theta: (qa.about(axis, theta),))


def near_half_turn(gap: Param) -> Family:
    # The sine of the gap keeps a tiny w exact; the cosine of an angle near π/2 would not.
    both = DIRECTION * offset(0, gap)
    return both.then(lambda axis, d: (qa.join(np.sin(d / 2), *(axis.T * np.cos(d / 2))),))


def euler_angles(middle: Family | Param, outer: Param = TURN) -> Family:
    centre = single(middle) if isinstance(middle, Param) else middle
    return (single(outer) * centre * single(outer)).then(lambda *parts: (qa.join(*parts),))


def near_pole(sequence: str, upper: bool, gap: Param) -> Family:
    """Quaternions whose middle angle is `gap` from a pole; at zero they are exactly on it."""

    def build(first: Array, d: Array, third: Array) -> tuple[Array]:
        cos, sin = euler.half(d)
        if euler.is_proper(sequence):
            middle = (sin, cos) if upper else (cos, sin)
        else:
            root = math.sqrt(0.5)
            middle = (root * (cos + sin), (root if upper else -root) * (cos - sin))
        return (euler.compose([euler.half(first), middle, euler.half(third)], sequence),)

    return Family((TURN, gap, TURN), build)


def followed_by(step: Family, eps: float) -> Family:
    """Pairs (q, q·step)."""
    both = drifted(ROTATION, eps) * step
    return drifted(both.then(lambda q, r: (q, qa.unit(qa.multiply(q, r)))), eps)


def _across(a: Array, around: Array) -> Array:
    first = qa.unit(qa.cross(a, np.eye(3)[np.argmin(np.abs(a), axis=1)]))
    return np.asarray(
        qa.times(first, np.cos(around)) + qa.times(qa.cross(a, first), np.sin(around))
    )


def directions_at_right_angles() -> Family:
    return (DIRECTION * single(TURN)).then(lambda a, around: (a, _across(a, around)))


def directions_apart(by: Family | Param, flip: float = 1) -> Family:
    """Pairs of unit vectors: b is `flip` times a, turned by the given angle."""

    def build(a: Array, side: Array, theta: Array) -> tuple[Array, Array]:
        return a, flip * (qa.times(a, np.cos(theta)) + qa.times(side, np.sin(theta)))

    angles = single(by) if isinstance(by, Param) else by
    return (directions_at_right_angles() * angles).then(build)
