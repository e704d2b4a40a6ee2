"""The regions of single rotations: quaternions and matrices."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np

from rotcheck.contract.precision import Array
from rotcheck.suites.inputs import families as f
from rotcheck.suites.inputs import listed
from rotcheck.suites.inputs.params import SIGN, Family, angle, distance, pick
from rotcheck.suites.inputs.regions import (
    HALF_TURN,
    NEAR,
    UNIT_EPSILONS,
    ZERO_ANGLE,
    Region,
    Space,
    is_non_unit,
    is_unit,
    within,
)
from rotcheck.suites.oracle import algebra as qa
from rotcheck.suites.oracle.metrics import orthogonality_defect, turn_of_matrix
from rotcheck.suites.oracle.wide import narrow, wide_dtype, widen

LARGEST_ANGLE = 1000.0


def from_zero(q: Array) -> Array:
    return np.asarray(2 * np.arctan2(qa.length(q[:, 1:]), np.abs(q[:, 0])))


def from_half_turn(q: Array) -> Array:
    return np.asarray(2 * np.arctan2(np.abs(q[:, 0]), qa.length(q[:, 1:])))


def _ordinary_rotations() -> tuple[Family, ...]:
    return f.ROTATION.then(lambda q: (qa.short(q),)), f.turned(angle(NEAR, math.pi - NEAR))


def listed_quats() -> tuple[Array]:
    return (np.concatenate([listed.rotations(), listed.denormalised()]),)


@cache
def quaternions(eps: float) -> Space:
    near = distance(NEAR, eps, 2e-6, 2e-4)

    def region(
        name: str,
        families: tuple[Family, ...],
        sign: float,
        holds: Callable[[Array], Array],
        singularity: str = "",
        measure: Callable[[Array], Array] | None = None,
    ) -> Region:
        signed = (f.scaled(one, pick(sign) if sign else SIGN) for one in families)
        return Region(
            name,
            tuple(f.drifted(family, eps) for family in signed),
            lambda q: is_unit(eps, q) & (q[:, 0] * sign >= 0) & holds(from_zero(q)),
            singularity,
            measure,
        )

    def ordinary(theta: Array) -> Array:
        return within(theta, NEAR, math.pi - NEAR)

    usual = (*_ordinary_rotations(), f.BY_COMPONENT)
    small, half = (f.turned(near),), (f.near_half_turn(near),)
    regions = (
        region("general", usual, 1, ordinary),
        region("negative-w", usual, -1, ordinary),
        region("small-angle", small, 1, lambda theta: theta < NEAR, ZERO_ANGLE, from_zero),
        region("full-turn", small, -1, lambda theta: theta < NEAR, ZERO_ANGLE, from_zero),
        region("half-turn", half, 0, lambda t: t > math.pi - NEAR, HALF_TURN, from_half_turn),
        Region(
            "non-unit",
            f.non_unit(f.ROTATION, eps),
            lambda q: is_non_unit(eps, q) & ordinary(from_zero(q)),
            choices=("unit_input",),
        ),
    )
    return Space(regions, listed_quats())


def as_matrix(q: Array) -> tuple[Array]:
    return (narrow(qa.matrix(widen(q, wide_dtype("float64")))),)


@cache
def listed_matrices() -> tuple[Array]:
    return as_matrix(listed.rotations())


def is_near_rotation(m: Array, defect: float) -> Array:
    return (orthogonality_defect(m) <= defect) & (qa.determinant(m) > 0)


@cache
def matrices(eps: float) -> Space:
    near = distance(NEAR, eps)
    # The trace is zero at 120°, where Shepperd's method changes branch.
    third = 2 * math.pi / 3

    def region(name: str, families: tuple[Family, ...], holds: Callable[[Array], Array]) -> Region:
        return Region(
            name,
            tuple(family.then(as_matrix) for family in families),
            lambda m: is_near_rotation(m, 2 * UNIT_EPSILONS * eps) & holds(turn_of_matrix(m)),
        )

    def ordinary(theta: Array) -> Array:
        return within(theta, NEAR, math.pi - NEAR) & (np.abs(theta - third) >= NEAR)

    small = region("small-angle", (f.turned(near),), lambda theta: theta < NEAR)
    half = region("half-turn", (f.near_half_turn(near),), lambda theta: theta > math.pi - NEAR)
    regions = (
        region("general", _ordinary_rotations(), ordinary),
        replace(small, singularity=ZERO_ANGLE, distance=turn_of_matrix),
        replace(half, singularity=HALF_TURN, distance=lambda m: turn_of_matrix(m, -1)),
        region("zero-trace", (f.turned(f.offset(third, near)),), lambda t: abs(t - third) < NEAR),
    )
    return Space(regions, listed_matrices())
