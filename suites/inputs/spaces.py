"""Spaces that are made from others, and those of laws."""

from dataclasses import replace
from functools import cache

import numpy as np

from rotcheck.contract.precision import Array
from rotcheck.suites.inputs import families as f
from rotcheck.suites.inputs import listed, rotation_spaces
from rotcheck.suites.inputs.params import Family, magnitude, number, single
from rotcheck.suites.inputs.regions import Region, Space, is_non_unit, is_unit, within
from rotcheck.suites.oracle import algebra as qa

FRACTIONS = (0.5, 0, 1, 0.25, 0.75, *(k / 10 for k in range(1, 10)), 1 / 3, 0, -0.0, 1, 1, 0.5)
MULTIPLES = (2, -1, 0.5, 0, 1, 3, -0.5, 1.5, -2, -3, -0.0)


def raw(space: Space, eps: float, *choices: str) -> Space:
    """For plain algebra, where any non-unit input is fair and a rotation type cannot serve."""
    region = replace(
        space.only("non-unit").regions[0],
        contains=lambda *fields: is_non_unit(eps, *fields),
        choices=(*choices, "rotations_only"),
    )
    return space.without("non-unit").plus([region])


def is_raw(space: Space) -> bool:
    return any("rotations_only" in region.choices for region in space.regions)


def with_number(space: Space, low: float, high: float, marks: tuple[float, ...]) -> Space:
    family = single(number(low, high, *marks))
    return space.extended([family], np.array(marks[:3]), lambda t: within(t, low, high))


@cache
def rotated_vectors(eps: float) -> Space:
    # The squares of these lengths stay finite and normal, so plain code has no excuse.
    extreme = 1e15 if eps > 1e-10 else 1e100
    vectors = np.concatenate([np.eye(3), np.zeros((1, 3))])

    def ordinary(v: Array) -> Array:
        return np.asarray(within(qa.length(v), 1e-3, 1e3) | (v == 0).all(axis=1))

    def sized(name: str, low: float, high: float) -> Region:
        return Region(
            name,
            (f.ROTATION * f.scaled(f.DIRECTION, magnitude(low, high)),),
            lambda q, v: is_unit(eps, q) & within(qa.length(v), low, high) & ~ordinary(v),
        )

    everyday = f.scaled(f.VECTOR, magnitude(1e-2, 1e2))
    space = rotation_spaces.quaternions(eps).extended([everyday], vectors, ordinary)
    return space.plus([sized("tiny-vector", 1 / extreme, 1e-3), sized("huge-vector", 1e3, extreme)])


def _anywhere(name: str, family: Family, eps: float, cases: tuple[Array, ...]) -> Space:
    def contains(*fields: Array) -> Array:
        return is_unit(eps, *(field for field in fields if field.shape[1:] == (4,)))

    return Space((Region(name, (family,), contains),), cases)


@cache
def rotation_tuples(eps: float, count: int, with_vector: bool = False) -> Space:
    """Any `count` unit quaternions, for laws that have no singular set."""
    family = f.ROTATION
    for _ in range(count - 1):
        family *= f.ROTATION
    tables = [listed.cube()[::11]] * count
    if with_vector:
        family, tables = family * f.DIRECTION, [*tables, np.eye(3)]
    return _anywhere("general", family, eps, listed.combinations(*tables))
