"""rotation_between: the least turn from one direction to another."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np

from rotcheck.contract.precision import Array
from rotcheck.suites.checks import invalid
from rotcheck.suites.checks.outputs import unit_norm
from rotcheck.suites.checks.records import (
    Answered,
    Judge,
    Record,
)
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
from rotcheck.suites.oracle import metrics
from rotcheck.suites.oracle.metrics import Metric, vector_angle
from rotcheck.suites.oracle.wide import narrow, widen


@cache
def space(eps: float) -> Space:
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


def _answer(a: Array, b: Array) -> Array:
    normal = qa.cross(a, b)
    sine = qa.length(normal)
    # For opposite vectors any axis at right angles will do.
    least = np.argmin(np.abs(a).astype(np.float64), axis=1)
    spare = qa.cross(a, widen(np.eye(3)[least], a.dtype))
    return qa.about(np.where(sine == 0, spare.T, normal.T).T, np.arctan2(sine, qa.dot(a, b)))


def _alignment(case: Answered) -> Array:
    # Near opposite vectors the axis is ill defined, so q is judged by what it does.
    (raw,), (a, b) = case.outputs, case.inputs
    q = qa.unit(raw)
    miss = metrics.vector_angle(qa.rotate(q, a), b)
    twist = 2 * np.arcsin(np.minimum(np.abs(narrow(qa.dot(q[:, 1:], qa.unit(a)))), 1))
    return case.with_defect(np.maximum(miss, twist), metrics.norm_defect(raw))


RECORDS = [
    Record(
        "rotation_between",
        space=space,
        answer=_answer,
        judge=Judge("accumulated", Metric.ALIGNMENT, _alignment),
        invalid=invalid.DIRECTION,
        laws=[unit_norm],
        plots=(OPPOSITE_VECTORS,),
    )
]
