"""Judges operations that have an answer along each of two arcs. Their answer takes `other_way`."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from rotcheck.contract.precision import Array
from rotcheck.suites.checks.model import Outcome
from rotcheck.suites.checks.records import Answered, Judge, forward, record_of
from rotcheck.suites.inputs.regions import (
    CLOSE,
)
from rotcheck.suites.oracle import algebra as qa
from rotcheck.suites.oracle import metrics
from rotcheck.suites.oracle.metrics import Metric
from rotcheck.suites.oracle.wide import narrow


def other_arc(name: str, inputs: Sequence[Array]) -> Array:
    return np.asarray(record_of(name).answer(*inputs, other_way=True))


def _ends(case: Answered) -> tuple[Array, Array]:
    """The two ends of an arc. A power starts from the identity."""
    first, second = case.inputs[:2]
    if second.ndim == 2:
        return first, second
    return case.probe.wide(np.tile([1.0, 0, 0, 0], (len(first), 1))), first


def _tolerance(case: Answered) -> float:
    session = case.probe.session
    return session.limits.profile.tolerance("accumulated", session.precision)


def _is_tie(case: Answered, cosine: Array) -> Array:
    # The arcs differ in length by four times the cosine. Within the tolerance, that is a tie.
    return np.asarray(np.abs(cosine) <= max(_tolerance(case) / 4, 4 * case.probe.session.eps))


def _along_arc(case: Answered) -> Array:
    """The short arc, unless both are equally long."""
    either, near = _is_tie(case, narrow(qa.dot(*_ends(case)))), forward(case)
    if not either.any():
        return near
    far = case.against(other_arc(case.operation.name, case.inputs))
    return np.where(either, np.minimum(near, far), near)


def long_path(case: Answered, plain: Outcome, straight: bool = False) -> Outcome:
    """The arc between the ends as they are signed. A `straight` blend follows its chord."""
    (start, end), eps = _ends(case), case.probe.session.eps
    cosine, name = narrow(qa.dot(start, end)), case.operation.name
    long = other_arc(name, case.inputs)
    error, gap = case.against(long), metrics.geodesic(start, end)
    slack = np.zeros(len(error))
    if case.defect is not None:
        # Between nearly opposite ends, rounding decides the plane of the arc. How far along
        # it the answer lies, and its length, are as well defined as ever.
        t, result = narrow(case.inputs[-1]), case.outputs[0]
        along = np.abs(metrics.geodesic(start, result) - metrics.geodesic(start, long))
        # An answer is right if it is exact for ends that lie within the tolerance of these.
        blur = max(32 * eps, _tolerance(case))
        slack = blur * np.maximum(np.abs(t), 1) / np.maximum(gap, eps * eps)
        if straight:
            blend = qa.length(narrow(qa.times(qa.unit(start), 1 - t) + qa.times(qa.unit(end), t)))
            slack, along = 16 * eps / np.maximum(blend, eps * eps), 0 * along
        error = np.where(error > slack, error, np.maximum(along, case.defect))
    # Many libraries blend such close rotations linearly, whatever their signs.
    either = _is_tie(case, cosine) | (gap < CLOSE)
    error = np.where(either, np.fmin(error, plain.error), error)
    flipped = (cosine < 0)[:, None] if long.ndim == 2 else cosine < 0
    return replace(
        plain,
        error=np.where(cosine < 0, error, plain.error),
        expected=lambda rows: (np.where(flipped[rows], long[rows], case.truth()[rows]),),
        under={},
    )


JUDGE = Judge(
    "accumulated", Metric.QUATERNION, _along_arc, under={"long_path": long_path}, arcs=True
)
