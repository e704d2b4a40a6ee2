"""pose_multiply, pose_inverse and pose_apply. A pose (q, t) takes a point x to R(q) x + t."""

from dataclasses import replace
from functools import partial

import numpy as np

from rotcheck.contract.precision import Array
from rotcheck.suites.checks import invalid
from rotcheck.suites.checks.judges import alike
from rotcheck.suites.checks.laws import law
from rotcheck.suites.checks.model import Outcome
from rotcheck.suites.checks.outputs import unit_norm
from rotcheck.suites.checks.probe import Probe
from rotcheck.suites.checks.records import Answered, Judge, Record
from rotcheck.suites.inputs.motion_spaces import pose_pairs, pose_tuples, posed_points, poses
from rotcheck.suites.oracle import algebra as qa
from rotcheck.suites.oracle import metrics
from rotcheck.suites.oracle.metrics import Metric


def _apply(q: Array, t: Array, point: Array) -> Array:
    return np.asarray(qa.rotate(q, point) + t)


def _multiply(q0: Array, t0: Array, q1: Array, t1: Array) -> tuple[Array, Array]:
    return qa.unit(qa.multiply(q0, q1)), _apply(q0, t0, t1)


def _inverse(q: Array, t: Array) -> tuple[Array, Array]:
    back = qa.unit(qa.conjugate(q))
    return back, -qa.rotate(back, t)


def _misses_pose(case: Answered) -> Array:
    """Translations can cancel, so the error is relative to those of the inputs."""
    miss = metrics.pose_gap(case.outputs, case.truths(), *case.inputs[1::2])
    return case.with_defect(miss, case.kind.defect(case.outputs))


def _associative(probe: Probe, *three: Array) -> Outcome:
    multiply, (a, b, c) = (
        partial(probe.call_all, "pose_multiply"),
        (three[:2], three[2:4], three[4:]),
    )
    left, right = multiply(*multiply(*a, *b), *c), multiply(*a, *multiply(*b, *c))
    return alike(probe, "pose_multiply", left, right)


def _composition_order(
    probe: Probe, q0: Array, t0: Array, q1: Array, t1: Array, x: Array
) -> Outcome:
    at_once = probe.call_all("pose_apply", *probe.call_all("pose_multiply", q0, t0, q1, t1), x)
    in_turn = probe.call_all("pose_apply", q0, t0, probe.call("pose_apply", q1, t1, x))
    return alike(probe, "pose_apply", at_once, in_turn)


def _cancels(probe: Probe, q: Array, t: Array) -> Outcome:
    product = probe.call_all("pose_multiply", q, t, *probe.call_all("pose_inverse", q, t))
    return alike(probe, "pose_multiply", product, [np.tile([1.0, 0, 0, 0], (len(q), 1)), 0 * t])


def _undoes(probe: Probe, q: Array, t: Array, point: Array) -> Outcome:
    moved, inverse = probe.call("pose_apply", q, t, point), probe.call_all("pose_inverse", q, t)
    return alike(probe, "pose_apply", probe.call_all("pose_apply", *inverse, moved), [point])


def _matches_rotation(probe: Probe, q: Array, t: Array, point: Array) -> Outcome:
    in_steps = probe.wide(probe.call("rotate_vector", q, point)) + probe.wide(t)
    return alike(probe, "pose_apply", probe.call_all("pose_apply", q, t, point), [in_steps])


_ONE, _TWO = "q:quat t:translation", "q0:quat t0:translation q1:quat t1:translation"
_POSE = Judge("accumulated", Metric.POSE, _misses_pose)
RECORDS = [
    Record(
        "pose_multiply",
        space=pose_pairs,
        answer=_multiply,
        judge=replace(_POSE, product_w=lambda q0, _, q1, __: qa.dot(qa.conjugate(q0), q1)),
        invalid=invalid.QUATERNION,
        laws=[
            unit_norm,
            law(
                "associative",
                "(ab)c = a(bc)",
                _associative,
                f"{_TWO} q2:quat t2:translation",
                space=partial(pose_tuples, count=3),
            ),
            law(
                "composition-order",
                "the product moves a point as the second pose and then the first do",
                _composition_order,
                f"{_TWO} point:vector",
                "pose_apply",
                space=partial(pose_tuples, count=2, with_point=True),
            ),
        ],
    ),
    Record(
        "pose_inverse",
        space=poses,
        answer=_inverse,
        judge=_POSE,
        invalid=invalid.QUATERNION,
        laws=[
            unit_norm,
            law(
                "cancels",
                "a pose times its inverse moves nothing",
                _cancels,
                _ONE,
                "pose_multiply",
                space=partial(pose_tuples, count=1),
            ),
            law(
                "undoes",
                "it takes a moved point back",
                _undoes,
                f"{_ONE} point:vector",
                "pose_apply",
                space=partial(pose_tuples, count=1, with_point=True),
            ),
        ],
    ),
    Record(
        "pose_apply",
        space=posed_points,
        answer=_apply,
        judge=Judge("accumulated", Metric.ENTRIES, scale=lambda _, t, x: 1 / metrics.extent(t, x)),
        invalid=invalid.QUATERNION,
        laws=[
            law(
                "matches-rotation",
                "it is rotate_vector, and then the translation",
                _matches_rotation,
                f"{_ONE} point:vector",
                "rotate_vector",
                space=partial(pose_tuples, count=1, with_point=True),
            ),
        ],
    ),
]
