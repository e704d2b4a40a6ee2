"""The regions of single rotations: quaternions, matrices and Euler angles."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np

from rotcheck.contract.precision import Array
from rotcheck.suites.inputs import families as f
from rotcheck.suites.inputs import listed
from rotcheck.suites.inputs.params import SIGN, Family, angle, distance, magnitude, pick
from rotcheck.suites.inputs.regions import (
    GIMBAL,
    HALF_TURN,
    NEAR,
    POLE,
    SNAP_SINE,
    UNIT_EPSILONS,
    ZERO_ANGLE,
    Region,
    Space,
    is_non_unit,
    is_unit,
    within,
)
from rotcheck.suites.oracle import algebra as qa
from rotcheck.suites.oracle import euler
from rotcheck.suites.oracle.metrics import orthogonality_defect, turn_of_matrix
from rotcheck.suites.oracle.wide import narrow, wide_dtype, widen

LARGEST_ANGLE = 1000.0
MATRIX_NOISE = 0.1


def from_zero(q: Array) -> Array:
    return np.asarray(2 * np.arctan2(qa.length(q[:, 1:]), np.abs(q[:, 0])))


def from_half_turn(q: Array) -> Array:
    return np.asarray(2 * np.arctan2(np.abs(q[:, 0]), qa.length(q[:, 1:])))


def _ordinary_rotations() -> tuple[Family, ...]:
    return f.ROTATION.then(lambda q: (qa.short(q),)), f.turned(angle(NEAR, math.pi - NEAR))


def _listed_quats() -> tuple[Array]:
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
    return Space(regions, _listed_quats())


def _matrix(q: Array) -> tuple[Array]:
    return (narrow(qa.matrix(widen(q, wide_dtype("float64")))),)


def _is_near_rotation(m: Array, defect: float) -> Array:
    return (orthogonality_defect(m) <= defect) & (qa.dot(qa.cross(m[:, 0], m[:, 1]), m[:, 2]) > 0)


@cache
def matrices(eps: float) -> Space:
    near = distance(NEAR, eps)
    # The trace is zero at 120°, where Shepperd's method changes branch.
    third = 2 * math.pi / 3

    def region(name: str, families: tuple[Family, ...], holds: Callable[[Array], Array]) -> Region:
        return Region(
            name,
            tuple(family.then(_matrix) for family in families),
            lambda m: _is_near_rotation(m, 2 * UNIT_EPSILONS * eps) & holds(turn_of_matrix(m)),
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
    return Space(regions, _matrix(listed.rotations()))


@cache
def noisy_matrices(eps: float) -> Space:
    noise = f.scaled(
        Family((f.COMPONENT,) * 9, lambda *parts: (qa.join(*parts),)), magnitude(eps, MATRIX_NOISE)
    )

    def region(name: str, rotations: Family, holds: Callable[[Array], Array]) -> Region:
        noisy = (rotations * noise).then(lambda q, e: (qa.matrix(q) + e.reshape(-1, 3, 3),))
        return Region(
            name,
            (noisy,),
            lambda m: _is_near_rotation(m, 2 * MATRIX_NOISE) & holds(turn_of_matrix(m)),
        )

    half = f.near_half_turn(distance(NEAR, eps))
    regions = (
        region("general", f.ROTATION, lambda theta: theta <= math.pi - NEAR),
        region("half-turn", half, lambda theta: theta > math.pi - NEAR),
    )
    (exact,) = _matrix(listed.rotations())
    return Space(regions, (np.concatenate([exact, np.round(exact, 2)]),))


def pole_angles(sequence: str) -> tuple[float, float]:
    return (0, math.pi) if euler.is_proper(sequence) else (-math.pi / 2, math.pi / 2)


def pole_names(sequence: str) -> tuple[str, str]:
    return ("pole-0", "pole-180") if euler.is_proper(sequence) else ("pole-90", "pole+90")


def _ordinary_angles(sequence: str) -> Family:
    low, high = pole_angles(sequence)
    return f.euler_angles(angle(low + GIMBAL, high - GIMBAL))


@cache
def euler_quaternions(eps: float, sequence: str) -> Space:
    """Quaternions, sorted by the distance of their middle angle from each pole."""
    on_pole = UNIT_EPSILONS * eps
    # Besides the document's band: the other cut-offs on the sine that libraries use.
    bands = [math.acos(sine) for sine in (SNAP_SINE, 0.998, 0.999, 0.99999, 0.999999, 0.9999999)]
    near = magnitude(on_pole, GIMBAL, *map(math.radians, (1, 0.1, 5)), *bands, math.sqrt(eps))

    def finished(family: Family) -> Family:
        return f.drifted(f.scaled(family, SIGN), eps)

    def clear(q: Array) -> Array:
        return np.asarray(np.minimum(*euler.pole_distances(q, sequence)) > GIMBAL)

    def pole_regions(upper: bool) -> tuple[Region, Region]:
        def gap(q: Array) -> Array:
            return euler.pole_distances(q, sequence)[upper]

        name = pole_names(sequence)[upper]
        on = finished(f.near_pole(sequence, upper, pick(0, 0, 0, eps, 2 * eps, eps**2)))
        beside = finished(f.near_pole(sequence, upper, near))
        above = math.nextafter(on_pole, 1)
        return (
            Region(name, (on,), lambda q: is_unit(eps, q) & (gap(q) <= on_pole), POLE, gap),
            Region(
                f"near-{name}",
                (beside,),
                lambda q: is_unit(eps, q) & within(gap(q), above, GIMBAL),
                POLE,
                gap,
            ),
        )

    by_angles = _ordinary_angles(sequence).then(lambda a: (euler.to_quat(a, sequence),))
    regions = (
        Region(
            "general",
            (finished(by_angles), f.drifted(f.ROTATION, eps)),
            lambda q: is_unit(eps, q) & clear(q),
        ),
        *pole_regions(True),
        *pole_regions(False),
        Region(
            "non-unit",
            f.non_unit(f.ROTATION, eps),
            lambda q: is_non_unit(eps, q) & clear(q),
            choices=("unit_input",),
        ),
    )
    return Space(regions, _listed_quats())


def pole_gap(middle: Array, sequence: str, upper: bool) -> Array:
    """How far an angle of any size is from a pole."""
    shifted = middle - pole_angles(sequence)[upper]
    return np.asarray(np.abs(shifted - 2 * math.pi * np.round(shifted / (2 * math.pi))))


@cache
def euler_triples(eps: float, sequence: str) -> Space:
    low, high = pole_angles(sequence)

    def principal(a: Array) -> Array:
        outer = np.maximum(np.abs(a[:, 0]), np.abs(a[:, 2])) <= math.pi * (1 + eps)
        return np.asarray(outer & within(a[:, 1], low - GIMBAL, high + GIMBAL))

    def pole_region(upper: bool) -> Region:
        def gap(a: Array) -> Array:
            return pole_gap(a[:, 1], sequence, upper)

        middle = f.offset((low, high)[upper], distance(GIMBAL, eps, math.acos(SNAP_SINE)))
        return Region(
            pole_names(sequence)[upper],
            (f.euler_angles(middle),),
            lambda a: principal(a) & (gap(a) <= GIMBAL),
            POLE,
            gap,
        )

    def clear(a: Array) -> Array:
        return (a[:, 1] - low > GIMBAL) & (high - a[:, 1] > GIMBAL)

    two_turns, far = angle(-4 * math.pi, 4 * math.pi), angle(-LARGEST_ANGLE, LARGEST_ANGLE)
    regions = (
        Region("general", (_ordinary_angles(sequence),), lambda a: principal(a) & clear(a)),
        pole_region(True),
        pole_region(False),
        Region(
            "large-angle",
            (f.euler_angles(two_turns, two_turns), f.euler_angles(far, far)),
            lambda a: ~principal(a) & (np.abs(a).max(axis=1) <= LARGEST_ANGLE),
        ),
    )
    return Space(regions, (listed.euler_triples(),))
