"""The regions of inputs that state an angle: alone, with an axis, as a vector or as a rate."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial

import numpy as np

from rotcheck.contract.precision import Array
from rotcheck.suites.inputs import families as f
from rotcheck.suites.inputs import listed
from rotcheck.suites.inputs.params import SIGN, Family, angle, distance, magnitude, single
from rotcheck.suites.inputs.regions import HALF_TURN, NEAR, ZERO_ANGLE, Region, Space, is_unit
from rotcheck.suites.inputs.rotation_spaces import LARGEST_ANGLE
from rotcheck.suites.oracle import algebra as qa


def _regions(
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
    return Space(_regions(eps, lambda family: family, np.abs), (listed.angles(),))


def _listed_axis_angles() -> tuple[Array, ...]:
    return listed.combinations(listed.directions()[::3], listed.angles())


@cache
def axis_angles(eps: float) -> Space:
    regions = _regions(
        eps,
        lambda family: f.DIRECTION * family,
        lambda _, theta: np.abs(theta),
        lambda axis, _: is_unit(eps, axis),
    )
    return Space(regions, _listed_axis_angles())


@cache
def rotvecs(eps: float) -> Space:
    regions = _regions(eps, lambda family: f.scaled(f.DIRECTION, family), qa.length)
    return Space(regions, (qa.times(*_listed_axis_angles()),))


def _steps(eps: float, angles: Family, sign: float = 1) -> Family:
    time_step = single(magnitude(1e-4, 10, 1, 0.5, 1 / 60))
    parts = f.drifted(f.ROTATION, eps) * f.scaled(f.DIRECTION, angles) * time_step
    return parts.then(lambda q, step, dt: (q, qa.times(step, 1 / dt), sign * dt))


@cache
def rates(eps: float) -> Space:
    """(q, omega, dt), sorted by the angle of the step."""
    dress = partial(_steps, eps)

    def size(_: Array, omega: Array, dt: Array) -> Array:
        return np.asarray(qa.length(omega) * np.abs(dt))

    forward = _regions(eps, dress, size, lambda q, _, dt: is_unit(eps, q) & (dt >= 0))
    backward = Region(
        "negative-dt",
        (dress(single(angle(0, math.pi)), -1),),
        lambda q, omega, dt: is_unit(eps, q) & (dt < 0) & (size(q, omega, dt) <= LARGEST_ANGLE),
    )
    omegas = np.concatenate([np.zeros((1, 3)), listed.directions()[::5]])
    cases = listed.combinations(listed.cube()[::12], omegas, np.array([1, 0.01, 0, -1]))
    return Space((*forward, backward), cases)


@cache
def repeated_rates(eps: float) -> Space:
    """For chains, which get few cases. A series errs most just below its cut-off."""
    general, small = rates(eps).only("general", "small-angle").regions
    usual = _steps(eps, single(magnitude(NEAR / 30, NEAR)))
    return replace(rates(eps), regions=(general, replace(small, families=(*small.families, usual))))
