"""The regions of inputs with several rotations or directions."""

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
    number,
    pick,
    single,
)
from rotcheck.suites.inputs.regions import (
    CLOSE,
    CLOSE_PAIR,
    HALF_TURN,
    NEAR,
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
from rotcheck.suites.oracle.metrics import geodesic, vector_angle

# Members of a mean lie within this angle of a centre, which keeps the mean well defined.
_CLUSTER = math.radians(45)


def _non_unit_pairs(members: Family, eps: float) -> tuple[Family, ...]:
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
            _non_unit_pairs(f.ROTATION, eps),
            lambda a, b: is_non_unit(eps, a, b) & ordinary(a, b),
            choices=("unit_input",),
        ),
    )
    return Space(regions, listed.pairs())


@cache
def vector_pairs(eps: float) -> Space:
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
            _non_unit_pairs(f.DIRECTION, eps),
            lambda a, b: is_non_unit(eps, a, b) & ordinary(a, b),
            choices=("unit_input",),
        ),
    )
    return Space(regions, listed.combinations(listed.directions()[:10], listed.directions()))


@cache
def clusters(eps: float) -> Space:
    """Three rotations near each other, and their weights."""
    member = f.turned(angle(0, _CLUSTER))
    weight = number(0, 10, 1, 2, 0.5, 10, 0)
    weights = Family((weight,) * 3, lambda *parts: (qa.join(*parts),))

    def family(signs: tuple[int, int, int]) -> Family:
        def build(centre: Array, *rest: Array) -> tuple[Array, Array]:
            steps = zip(signs, rest[:3], strict=True)
            members = [sign * qa.unit(qa.multiply(centre, step)) for sign, step in steps]
            return np.stack(members, axis=1), rest[3]

        return (f.ROTATION * member * member * member * weights).then(build)

    def holds(quats: Array, shares: Array, aligned: bool) -> Array:
        a, b, c = quats.transpose(1, 0, 2)
        dots = np.array([qa.dot(a, b), qa.dot(a, c), qa.dot(b, c)])
        tight = (np.abs(dots) >= math.cos(_CLUSTER)).all(axis=0) & is_unit(eps, a, b, c)
        weighted = (shares >= 0).all(axis=1) & (shares.max(axis=1) >= 0.1)
        return np.asarray(tight & weighted & ((dots > 0).all(axis=0) == aligned))

    regions = (
        Region("general", (family((1, 1, 1)),), lambda q, w: holds(q, w, True)),
        Region(
            "mixed-signs",
            (family((1, -1, 1)), family((1, 1, -1))),
            lambda q, w: holds(q, w, False),
        ),
    )
    copies = np.repeat(listed.cube()[:, None], 3, axis=1)
    return Space(regions, (copies, np.ones((len(copies), 3))))
