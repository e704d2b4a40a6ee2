"""rotation_between: the least turn from one direction to another."""

import numpy as np

from rotcheck.contract.precision import Array
from rotcheck.suites.checks import invalid
from rotcheck.suites.checks.judges import judged
from rotcheck.suites.checks.laws import law
from rotcheck.suites.checks.model import Outcome
from rotcheck.suites.checks.outputs import unit_norm
from rotcheck.suites.checks.probe import Probe
from rotcheck.suites.checks.records import (
    Answered,
    Judge,
    Record,
)
from rotcheck.suites.inputs.direction_spaces import direction_pairs, multiples
from rotcheck.suites.inputs.regions import (
    OPPOSITE_VECTORS,
)
from rotcheck.suites.oracle import algebra as qa
from rotcheck.suites.oracle import metrics
from rotcheck.suites.oracle.metrics import Metric
from rotcheck.suites.oracle.steps import arctan2
from rotcheck.suites.oracle.wide import narrow, widen


def _answer(a: Array, b: Array) -> Array:
    normal = qa.cross(a, b)
    sine = qa.length(normal)
    # For opposite vectors any axis at right angles will do.
    least = np.argmin(np.abs(a).astype(np.float64), axis=1)
    spare = qa.cross(a, widen(np.eye(3)[least], a.dtype))
    return qa.about(np.where(sine == 0, spare.T, normal.T).T, arctan2(sine, qa.dot(a, b)))


def _alignment(case: Answered) -> Array:
    # Near opposite vectors the axis is ill defined, so q is judged by what it does.
    (raw,), (a, b) = case.outputs, case.inputs
    q = qa.unit(raw)
    miss = metrics.vector_angle(qa.rotate(q, a), b)
    twist = 2 * np.arcsin(np.minimum(np.abs(narrow(qa.dot(q[:, 1:], qa.unit(a)))), 1))
    return case.with_defect(np.maximum(miss, twist), metrics.norm_defect(raw))


def _judged(probe: Probe, a: Array, b: Array) -> Outcome:
    return judged(probe, "rotation_between", (a, b), probe.call_all("rotation_between", a, b))


RECORDS = [
    Record(
        "rotation_between",
        space=direction_pairs,
        answer=_answer,
        judge=Judge("accumulated", Metric.ALIGNMENT, _alignment),
        invalid=invalid.DIRECTION,
        laws=[
            unit_norm,
            law(
                "any-length",
                "a vector and a multiple of it are parallel or opposite",
                _judged,
                "a:direction b:direction",
                space=multiples,
                choices=("unit_input",),
            ),
        ],
        plots=(OPPOSITE_VECTORS,),
    )
]

# Its name in earlier releases.
space = direction_pairs
