"""Estimates the share of all random inputs that lie in a check's region and fail there."""

import math
from functools import lru_cache

import numpy as np

from rotcheck.contract.operations import OPERATIONS
from rotcheck.contract.precision import Array, Precision, rounded
from rotcheck.suites.checks.catalog import check_named, checks_of
from rotcheck.suites.checks.model import Check
from rotcheck.suites.inputs.moving import Rays
from rotcheck.suites.inputs.typical import random_rows

_POOL = 2048
# Of the random inputs, this share that lies nearest to a singular set stands for all closer ones.
_NEAREST = 1 / 8


@lru_cache(8)
def _pool(first: str, precision: Precision) -> Array:
    """Random valid inputs for the property whose first check this is."""
    check = check_named(first, precision)
    prop = check.property
    rows = random_rows(prop.fields, OPERATIONS[prop.operation].sequence, check.plain(_POOL))
    inputs = check.unpack(rounded(rows, precision))
    valid = np.zeros(len(rows), bool)
    for region in check.space.regions:
        valid |= region.contains(*inputs)
    return np.asarray(rows[valid])


def _closer_in(check: Check, pool: Array, count: int) -> tuple[Array, Array]:
    """Random inputs seldom come near a singular set, so the nearest ones are moved further in.

    Each gets the weight of the random inputs that lie as far from the set as it then does.
    """
    assert check.region.distance
    distances = check.region.distance(*check.unpack(pool))
    inner, outer = np.quantile(distances, [_NEAREST / 8, _NEAREST])
    if inner > 1 or inner == 0:
        return pool[:0], distances[:0]
    # The share within a distance grows as a power of it: 1 beside a plane, 3 around a point.
    power = max(round(math.log(8) / math.log(outer / inner)), 1)
    ends = np.geomspace(check.eps / 4, outer, count + 1)
    nearest = np.resize(np.flatnonzero(distances <= outer), count)
    rays = Rays(check.property.fields, check.region.distance, pool[nearest])
    return rays.at(np.sqrt(ends[1:] * ends[:-1])), _NEAREST * np.diff((ends / outer) ** power)


def weighted_cases(check: Check, count: int) -> tuple[Array, Array]:
    """Up to `count` inputs, each with the share of random inputs that it stands for."""
    prop = check.property
    if not prop.fields:
        return np.empty((1, 0)), np.ones(1)
    # Random inputs are exact up to rounding, of unit length, and come in ordinary arrays.
    unusual = prop.name in ("computed", "any-length") or check.region.name == "non-unit"
    first = next(
        c for c in checks_of(prop.operation, check.precision).values() if c.property is prop
    )
    pool = check.listed[:0] if unusual else _pool(first.id, check.precision)
    if not len(pool):
        return pool, np.zeros(0)
    if check.region.distance:
        rows, weights = _closer_in(check, pool, count)
        rows = rounded(rows, check.precision)
        inside = check.contains(rows) if len(rows) else np.zeros(0, bool)
        return rows[inside], weights[inside]
    rows = rounded(pool, check.precision)
    rows = rows[check.contains(rows)]
    chosen = rows[:count]
    return chosen, np.full(len(chosen), len(rows) / len(pool) / max(len(chosen), 1))
