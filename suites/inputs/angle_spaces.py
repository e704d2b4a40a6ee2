"""The regions of inputs that state an angle: alone, with an axis or as a vector."""

import math
from collections.abc import Callable
from functools import cache

import numpy as np

from rotcheck.contract.precision import Array
from rotcheck.suites.inputs import families as f
from rotcheck.suites.inputs import listed
from rotcheck.suites.inputs.params import SIGN, Family, angle, distance, magnitude, single
from rotcheck.suites.inputs.regions import HALF_TURN, NEAR, ZERO_ANGLE, Region, Space, is_unit
from rotcheck.suites.inputs.rotation_spaces import LARGEST_ANGLE
from rotcheck.suites.oracle import algebra as qa


def by_angle(
    eps: float,
    dress: Callable[[Family], Family],
    size: Callable[..., Array],
    valid: Callable[..., Array | bool] = lambda *_: True,
) -> tuple[Region, ...]:
    """`dress` turns a family of signed angles into inputs; `size` reads |angle| back."""
    near = distance(NEAR, eps)

    def region(
        name: str,
        angles: list[Family],
        holds: Callable[[Array], Array],
        singularity: str = "",
        centre: float = 0,
    ) -> Region:
        return Region(
            name,
            tuple(dress(f.scaled(family, SIGN)) for family in angles),
            lambda *fields: holds(size(*fields)) & valid(*fields),
            singularity,
            (lambda *fields: np.abs(size(*fields) - centre)) if singularity else None,
        )

    def around(name: str, singularity: str, centre: float) -> Region:
        angles = [f.offset(centre, near)]
        return region(name, angles, lambda theta: abs(theta - centre) < NEAR, singularity, centre)

    def large(theta: Array) -> Array:
        beyond = (theta >= math.pi + NEAR) & (theta <= LARGEST_ANGLE)
        return np.asarray(beyond & (np.abs(theta - 2 * math.pi) >= NEAR))

    ordinary = [single(angle(NEAR, math.pi - NEAR))]
    far = [single(angle(math.pi, 4 * math.pi)), single(magnitude(4, LARGEST_ANGLE, 4 * math.pi))]
    return (
        region("general", ordinary, lambda theta: (theta >= NEAR) & (theta <= math.pi - NEAR)),
        around("small-angle", ZERO_ANGLE, 0),
        around("half-turn", HALF_TURN, math.pi),
        around("full-turn", ZERO_ANGLE, 2 * math.pi),
        region("large-angle", far, large),
    )


@cache
def angles(eps: float) -> Space:
    return Space(by_angle(eps, lambda family: family, np.abs), (listed.angles(),))


def _listed_axis_angles() -> tuple[Array, ...]:
    return listed.combinations(listed.directions()[::3], listed.angles())


@cache
def axis_angles(eps: float) -> Space:
    regions = by_angle(
        eps,
        lambda family: f.DIRECTION * family,
        lambda _, theta: np.abs(theta),
        lambda axis, _: is_unit(eps, axis),
    )
    return Space(regions, _listed_axis_angles())


@cache
def rotvecs(eps: float) -> Space:
    regions = by_angle(eps, lambda family: f.scaled(f.DIRECTION, family), qa.length)
    return Space(regions, (qa.times(*_listed_axis_angles()),))
