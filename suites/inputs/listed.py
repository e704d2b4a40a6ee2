"""Cases that every run includes, simplest first. Regions claim the ones that lie in them."""

import math
from functools import cache
from itertools import product

import numpy as np

from rotcheck.contract.precision import Array
from rotcheck.suites.oracle import algebra as qa
from rotcheck.suites.oracle import euler

# (roll, pitch, yaw) in degrees: the critical cases of the two source documents.
CRITICAL_EULER = [
    *[(0, 0, 0), (90, 0, 0), (0, 90, 0), (0, 0, 90), (180, 0, 0), (0, 180, 0), (0, 0, 180)],
    *[(0, pitch, yaw) for pitch in (90, -90) for yaw in (0, 40, 90, -135, 180)],
    *[(30, 45, 60), (179, 89, 271), (0.001, 0, 0), (30, 0, 0), (0, 45, 0), (0, 0, 45)],
    *[(roll, pitch, yaw) for pitch in (89.9, -89.9) for roll, yaw in ((0, 0), (30, 60))],
    (math.degrees(0.1), math.degrees(-0.05), math.degrees(1.57)),
]


def combinations(*tables: Array) -> tuple[Array, ...]:
    """Every way to take one entry from each table."""
    indices = np.indices([len(table) for table in tables]).reshape(len(tables), -1)
    return tuple(table[index] for table, index in zip(tables, indices, strict=True))


def _lattice(size: int, nonzero: tuple[int, ...]) -> Array:
    points = [p for p in product((0, 1, -1), repeat=size) if np.count_nonzero(p) in nonzero]
    return qa.unit(np.array(sorted(points, key=np.count_nonzero), dtype=float))


def basis() -> Array:
    """±1, ±i, ±j, ±k."""
    return _lattice(4, (1,))


def cube() -> Array:
    """The 24 rotations of the cube, each with both signs."""
    return _lattice(4, (1, 2, 4))


def directions() -> Array:
    return _lattice(3, (1, 2, 3))


def euler_triples() -> Array:
    return np.asarray(np.array(CRITICAL_EULER) * (math.pi / 180))


def angles() -> Array:
    degrees = np.array([0, 90, -90, 180, -180, 30, 45, 120, 0.001, 270, 360, -360, 720])
    return np.asarray(degrees * (math.pi / 180))


@cache
def rotations() -> Array:
    critical = euler.to_quat(euler_triples(), "xyz")
    # The double nearest to √½ is above it, and the quotient 1/√2 is below: both are in use.
    rounded_up = np.sign(_lattice(4, (2,))) * math.sqrt(0.5)
    return np.concatenate([cube(), rounded_up, critical, -critical])


def denormalised() -> Array:
    some = rotations()[::5]
    return np.concatenate([2 * some, 0.5 * some])


def pairs() -> tuple[Array, ...]:
    some = np.concatenate([basis()[:4], euler.to_quat(euler_triples()[[1, 3, 17, 19]], "xyz")])
    return combinations(some, np.concatenate([some, -some]))
