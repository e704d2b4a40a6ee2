"""The regions of inputs with two directions."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from itertools import product

import numpy as np

from rotcheck.contract.precision import Array
from rotcheck.suites.inputs import families as f
from rotcheck.suites.inputs import listed
from rotcheck.suites.inputs.pair_spaces import non_unit_pairs
from rotcheck.suites.inputs.params import (
    Family,
    angle,
    distance,
    magnitude,
    pick,
    single,
)
from rotcheck.suites.inputs.regions import (
    CLOSE,
    OPPOSITE_VECTORS,
    UNIT_EPSILONS,
    ZERO_ANGLE,
    Region,
    Space,
    is_non_unit,
    is_unit,
    within,
)
from rotcheck.suites.oracle import algebra as qa
from rotcheck.suites.oracle.metrics import vector_angle


@cache
def direction_pairs(eps: float) -> Space:
    near = magnitude(UNIT_EPSILONS * eps, CLOSE, math.sqrt(eps), math.acos(0.999999))
    reversed_ = f.directions_apart(pick(0, 0, eps / 2, eps, 2 * eps), flip=-1)

    def region(name: str, family: Family, holds: Callable[[Array, Array], Array]) -> Region:
        # Both drift alike, as a normalised vector and its negative do.
        both = (family * single(f.drift(eps))).then(
            lambda a, b, k: (qa.times(a, k), qa.times(b, k))
        )
        return Region(name, (both,), lambda a, b: is_unit(eps, a, b) & holds(a, b))

    def ordinary(a: Array, b: Array) -> Array:
        return within(vector_angle(a, b), CLOSE, math.pi - CLOSE)

    def gap(a: Array, b: Array) -> Array:
        return vector_angle(a, -b)

    def opposite(a: Array, b: Array) -> Array:
        return gap(a, b) <= UNIT_EPSILONS * eps

    parallel = region(
        "parallel",
        f.directions_apart(distance(CLOSE, eps)),
        lambda a, b: vector_angle(a, b) < CLOSE,
    )
    reversals = (
        replace(region("opposite", reversed_, opposite), choices=("refuses_opposite",)),
        region(
            "nearly-opposite",
            f.directions_apart(near, flip=-1),
            lambda a, b: (gap(a, b) < CLOSE) & ~opposite(a, b),
        ),
    )
    regions = (
        region("general", f.directions_apart(angle(CLOSE, math.pi - CLOSE)), ordinary),
        replace(parallel, singularity=ZERO_ANGLE, distance=vector_angle),
        *(replace(one, singularity=OPPOSITE_VECTORS, distance=gap) for one in reversals),
        Region(
            "non-unit",
            non_unit_pairs(f.DIRECTION, eps),
            lambda a, b: is_non_unit(eps, a, b) & ordinary(a, b),
            choices=("unit_input",),
        ),
    )
    return Space(regions, listed.combinations(listed.directions()[:10], listed.directions()))


@cache
def multiples(eps: float) -> Space:
    """Whole numbers, as people type them. Normalised, such a pair is an ulp from its line."""
    whole = Family((pick(1, 0, 2, 3, -1, 5, -2, 7),) * 3, lambda *parts: (qa.join(*parts),))
    factor = single(pick(*(sign * k for k in range(2, 13) for sign in (-1, 1))))
    pairs = (whole * factor).then(lambda a, k: (a, qa.times(a, k)))
    small = np.array([*product((1, 0, 2), repeat=3)], float)
    a, k = listed.combinations(small, np.array([-3.0, -5, -6, -7, 3, 7]))
    region = Region(
        "multiples",
        (pairs,),
        lambda a, _: a.any(axis=1),
        OPPOSITE_VECTORS,
        lambda a, b: vector_angle(a, -b),
    )
    return Space((region,), (a, qa.times(a, k)))
