"""Properties of a result's form: its range, its length, and roll at gimbal lock."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from rotcheck.contract.operations import OPERATIONS, Operation, pack
from rotcheck.contract.precision import Array
from rotcheck.suites.checks.judges import judged
from rotcheck.suites.checks.model import Check, Outcome, Property
from rotcheck.suites.checks.per_operation import regions_of
from rotcheck.suites.checks.probe import Probe
from rotcheck.suites.inputs.regions import Space
from rotcheck.suites.inputs.rotation_spaces import pole_angles
from rotcheck.suites.inputs.spaces import space_of
from rotcheck.suites.oracle import algebra as qa
from rotcheck.suites.oracle import euler, metrics
from rotcheck.suites.oracle.metrics import Metric
from rotcheck.suites.results import WRONG

_UNIT_RESULTS = (
    *("rot_x", "rot_y", "rot_z", "multiply", "matrix_to_quat", "euler_to_quat"),
    *("axis_angle_to_quat", "rotvec_to_quat", "slerp", "nlerp", "rotation_between", "integrate"),
)
# Bounds that no sane result reaches, for numbers whose range is not the point.
_FREE = 1e300


def _outside(operation: Operation, outputs: tuple[Array, ...], *bounds: list[float]) -> Outcome:
    values, (low, high) = pack(outputs, len(outputs[0])), bounds
    excess = np.maximum(np.maximum(low - values, values - high), 0).max(axis=1)
    return Outcome(Metric.RANGE, excess, operation.outputs, outputs, bounds=(low, high))


def _direct(
    operation: Operation,
    name: str,
    summary: str,
    judge: Callable[[Probe, tuple[Array, ...], tuple[Array, ...]], Outcome],
    space: Callable[[float], Space],
    choice: str = "",
) -> Property:
    def measure(probe: Probe, *inputs: Array) -> Outcome:
        outputs = probe.call_all(operation.name, *inputs)
        outcome = judge(probe, inputs, outputs)
        if choice and outcome.error.any():
            # The form of an answer that is simply wrong is beside the point.
            wrong = judged(probe, operation.name, inputs, outputs).error > 2 * WRONG
            outcome.error = np.where(wrong, 0, outcome.error)
        return outcome

    return Property(
        operation.name,
        name,
        summary,
        measure,
        operation.inputs,
        space,
        "standard",
        choices=(choice,) if choice else (),
        direct=True,
        independent=bool(choice),
    )


def _range(operation: Operation) -> Property:
    def judge(_: Probe, __: tuple[Array, ...], outputs: tuple[Array, ...]) -> Outcome:
        if operation.family == "quat_to_rotvec":
            excess = np.maximum(qa.length(outputs[0]) - math.pi, 0)
            return Outcome(
                Metric.LENGTH, excess, operation.outputs, outputs, bounds=([0], [math.pi])
            )
        if operation.family == "quat_to_axis_angle":
            return _outside(operation, outputs, [-_FREE] * 3 + [0], [_FREE] * 3 + [math.pi])
        low, high = pole_angles(operation.sequence)
        return _outside(operation, outputs, [-math.pi, low, -math.pi], [math.pi, high, math.pi])

    def space(eps: float) -> Space:
        return space_of(operation.name, eps).without("non-unit")

    summary = "angles lie in their principal range"
    return _direct(operation, "range", summary, judge, space, "angle_range")


def _roll_zero(operation: Operation) -> Property:
    def judge(probe: Probe, inputs: tuple[Array, ...], outputs: tuple[Array, ...]) -> Outcome:
        outcome = _outside(operation, outputs, [0, -_FREE, -_FREE], [0, _FREE, _FREE])
        # An ulp off the pole, roll has one true value and need not be zero.
        gaps = euler.pole_distances(inputs[0], operation.sequence)
        outcome.error = np.where(np.minimum(*gaps) == 0, outcome.error, 0)
        if outcome.error.any() and fails_at_lock(probe, inputs, outputs):
            # Angles made of rounding noise are now and then the right rotation, by chance.
            outcome.error = np.zeros(probe.count)
        return outcome

    def wrong(probe: Probe, inputs: tuple[Array, ...], outputs: tuple[Array, ...]) -> bool:
        locked = np.minimum(*euler.pole_distances(inputs[0], operation.sequence)) == 0
        error = judged(probe, operation.name, inputs, outputs).error
        return bool((locked & (error > 2 * WRONG)).any())

    def fails_at_lock(probe: Probe, inputs: tuple[Array, ...], outputs: tuple[Array, ...]) -> bool:
        session = probe.session
        if not session.live:
            return wrong(probe, inputs, outputs)

        def ask() -> bool:
            whole = space(session.eps)
            checks = (Check(held, region, whole, session.precision) for region in whole.regions)
            q = np.concatenate([rows for c in checks for rows in (c.listed, c.plain(128))])
            fresh = Probe(session, len(q))
            return wrong(fresh, (q,), fresh.call_all(operation.name, q))

        return session.fact("fails at lock", operation.name, ask)

    summary = "roll is zero exactly at gimbal lock"
    space = regions_of(operation, "poles")
    held = _direct(operation, "roll-zero", summary, judge, space, "lock_split")
    return held


def _defect(
    operation: Operation,
    metric: Metric,
    defect: Callable[[Array], Array],
    probe: Probe,
    _: tuple[Array, ...],
    outputs: tuple[Array, ...],
) -> Outcome:
    return Outcome(metric, defect(probe.wide(outputs[0])), operation.outputs, outputs)


def _axis_defect(axis: Array) -> Array:
    # A zero axis is a common way to say "no rotation".
    return np.where(qa.dot(axis, axis) == 0, 0, metrics.norm_defect(axis))


def properties() -> Iterator[Property]:
    for operation in OPERATIONS.values():
        if operation.family in ("quat_to_euler", "quat_to_axis_angle", "quat_to_rotvec"):
            yield _range(operation)
    yield _roll_zero(OPERATIONS["quat_to_euler"])
    for operation in (OPERATIONS[name] for name in _UNIT_RESULTS):
        judge = partial(_defect, operation, Metric.UNIT, metrics.norm_defect)
        space = regions_of(operation, "general", "nearly-equal")
        yield _direct(operation, "unit-norm", "the result has unit length", judge, space)
    operation = OPERATIONS["quat_to_axis_angle"]
    judge = partial(_defect, operation, Metric.UNIT, _axis_defect)
    space = regions_of(operation, "small-angle", "full-turn")
    law = _direct(operation, "unit-axis", "even a tiny turn has a unit axis", judge, space)
    yield replace(law, tier="accumulated")
    operation = OPERATIONS["quat_to_matrix"]
    judge = partial(_defect, operation, Metric.ORTHOGONAL, metrics.orthogonality_defect)
    space = regions_of(operation, "general", "half-turn")
    yield _direct(operation, "orthogonality", "the result is orthogonal", judge, space)
