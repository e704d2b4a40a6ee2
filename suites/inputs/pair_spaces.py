"""The regions of inputs with two quaternions."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np

from rotcheck.contract.precision import Array
from rotcheck.suites.inputs import families as f
from rotcheck.suites.inputs import listed
from rotcheck.suites.inputs.params import (
    SIGN,
    Family,
    angle,
    distance,
    magnitude,
    pick,
)
from rotcheck.suites.inputs.regions import (
    CLOSE,
    CLOSE_PAIR,
    HALF_TURN,
    NEAR,
    Region,
    Space,
    is_non_unit,
    is_unit,
    within,
)
from rotcheck.suites.oracle import algebra as qa
from rotcheck.suites.oracle.metrics import geodesic


def non_unit_pairs(members: Family, eps: float) -> tuple[Family, ...]:
    return tuple(family * family for family in f.non_unit(members, eps))


@cache
def quaternion_pairs(eps: float) -> Space:
    # The cut-offs on the dot product that libraries use to fall back to a linear blend.
    bands = [2 * math.acos(dot) for dot in (0.9995, 0.99, 0.995, 0.999, 0.9999, 0.999999)]
    close = (f.followed_by(f.turned(magnitude(eps / 2, CLOSE, *bands, math.sqrt(eps))), eps),)
    same = (f.drifted(f.ROTATION, eps).then(lambda q: (q, q)),)
    apart = (
        f.followed_by(f.turned(angle(CLOSE, math.pi - NEAR)), eps),
        (f.ROTATION * f.ROTATION).then(lambda a, b: (a, qa.negate_where(qa.dot(a, b) < 0, b))),
    )

    def region(
        name: str, families: tuple[Family, ...], sign: int, holds: Callable[[Array, Array], Array]
    ) -> Region:
        return Region(
            name,
            tuple(f.scaled(family, pick(sign) if sign else SIGN) for family in families),
            lambda a, b: is_unit(eps, a, b) & (qa.dot(a, b) * sign >= 0) & holds(a, b),
        )

    def identical(a: Array, b: Array) -> Array:
        return np.asarray((a == b).all(axis=1) | (a == -b).all(axis=1))

    def ordinary(a: Array, b: Array) -> Array:
        return within(geodesic(a, b), CLOSE, math.pi - NEAR)

    def nearby(a: Array, b: Array) -> Array:
        return (geodesic(a, b) < CLOSE) & ~identical(a, b)

    def close_region(name: str, sign: int, exactly: bool) -> Region:
        plain = region(name, same if exactly else close, sign, identical if exactly else nearby)
        choices = ("refuses_opposite",) if sign < 0 and exactly else ()
        return replace(plain, singularity=CLOSE_PAIR, distance=geodesic, choices=choices)

    half = (f.followed_by(f.near_half_turn(distance(NEAR, eps)), eps),)
    regions = (
        region("general", apart, 1, ordinary),
        region("negative-dot", apart, -1, ordinary),
        close_region("equal", 1, exactly=True),
        close_region("nearly-equal", 1, exactly=False),
        close_region("opposite", -1, exactly=True),
        close_region("nearly-opposite", -1, exactly=False),
        replace(
            region("orthogonal", half, 0, lambda a, b: geodesic(a, b) > math.pi - NEAR),
            singularity=HALF_TURN,
            distance=lambda a, b: math.pi - geodesic(a, b),
        ),
        Region(
            "non-unit",
            non_unit_pairs(f.ROTATION, eps),
            lambda a, b: is_non_unit(eps, a, b) & ordinary(a, b),
            choices=("unit_input",),
        ),
    )
    return Space(regions, listed.pairs())
