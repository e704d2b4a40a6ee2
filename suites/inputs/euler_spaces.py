"""The regions of Euler angles, and of rotations that are to become them."""

import math
from collections.abc import Callable
from functools import cache, partial

import numpy as np

from rotcheck.contract.precision import Array
from rotcheck.suites.inputs import families as f
from rotcheck.suites.inputs import listed
from rotcheck.suites.inputs.params import SIGN, Family, angle, distance, magnitude, pick
from rotcheck.suites.inputs.regions import (
    GIMBAL,
    POLE,
    SNAP_SINE,
    UNIT_EPSILONS,
    Region,
    Space,
    is_non_unit,
    is_unit,
    within,
)
from rotcheck.suites.inputs.rotation_spaces import (
    LARGEST_ANGLE,
    as_matrix,
    is_near_rotation,
    listed_matrices,
    listed_quats,
)
from rotcheck.suites.oracle import euler


def pole_angles(sequence: str) -> tuple[float, float]:
    return (0, math.pi) if euler.is_proper(sequence) else (-math.pi / 2, math.pi / 2)


def pole_names(sequence: str) -> tuple[str, str]:
    return ("pole-0", "pole-180") if euler.is_proper(sequence) else ("pole-90", "pole+90")


def _ordinary_angles(sequence: str) -> Family:
    low, high = pole_angles(sequence)
    return f.euler_angles(angle(low + GIMBAL, high - GIMBAL))


def _by_pole(
    eps: float,
    sequence: str,
    dress: Callable[[Family], Family],
    anywhere: Family,
    valid: Callable[[Array], Array],
) -> tuple[Region, ...]:
    """Sorted by the distance of the middle angle from each pole. `dress` takes quaternions."""
    on_pole = UNIT_EPSILONS * eps
    # Besides the document's band: the other cut-offs on the sine that libraries use.
    bands = [math.acos(sine) for sine in (SNAP_SINE, 0.998, 0.999, 0.99999, 0.999999, 0.9999999)]
    near = magnitude(on_pole, GIMBAL, *map(math.radians, (1, 0.1, 5)), *bands, math.sqrt(eps))

    def pole_regions(upper: bool) -> tuple[Region, Region]:
        def gap(q: Array) -> Array:
            return euler.pole_distances(q, sequence)[upper]

        name = pole_names(sequence)[upper]
        on = dress(f.near_pole(sequence, upper, pick(0, 0, 0, eps, 2 * eps, eps**2)))
        beside = dress(f.near_pole(sequence, upper, near))
        above = math.nextafter(on_pole, 1)
        return (
            Region(name, (on,), lambda q: valid(q) & (gap(q) <= on_pole), POLE, gap),
            Region(
                f"near-{name}",
                (beside,),
                lambda q: valid(q) & within(gap(q), above, GIMBAL),
                POLE,
                gap,
            ),
        )

    by_angles = _ordinary_angles(sequence).then(lambda a: (euler.to_quat(a, sequence),))
    general = Region(
        "general", (dress(by_angles), anywhere), lambda q: valid(q) & _clear(q, sequence)
    )
    return general, *pole_regions(True), *pole_regions(False)


def _clear(q: Array, sequence: str) -> Array:
    return np.asarray(np.minimum(*euler.pole_distances(q, sequence)) > GIMBAL)


@cache
def euler_quaternions(eps: float, sequence: str) -> Space:
    def dress(family: Family) -> Family:
        return f.drifted(f.scaled(family, SIGN), eps)

    unit = _by_pole(eps, sequence, dress, f.drifted(f.ROTATION, eps), partial(is_unit, eps))
    non_unit = Region(
        "non-unit",
        f.non_unit(f.ROTATION, eps),
        lambda q: is_non_unit(eps, q) & _clear(q, sequence),
        choices=("unit_input",),
    )
    return Space((*unit, non_unit), listed_quats())


@cache
def euler_matrices(eps: float, sequence: str) -> Space:
    valid = partial(is_near_rotation, defect=2 * UNIT_EPSILONS * eps)
    regions = _by_pole(
        eps, sequence, lambda q: q.then(as_matrix), f.ROTATION.then(as_matrix), valid
    )
    return Space(regions, listed_matrices())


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
