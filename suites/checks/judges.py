"""Holds one answer of one operation against the oracle."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from rotcheck.contract.operations import OPERATIONS, Operation
from rotcheck.contract.precision import Array
from rotcheck.contract.profiles import Tier
from rotcheck.suites.checks import allowances
from rotcheck.suites.checks.model import Allowance, Outcome
from rotcheck.suites.checks.probe import Probe
from rotcheck.suites.inputs.regions import is_unit
from rotcheck.suites.oracle import algebra as qa
from rotcheck.suites.oracle import answers, metrics
from rotcheck.suites.oracle.metrics import Metric
from rotcheck.suites.oracle.wide import narrow


@dataclass
class _Answered:
    """A batch of cases with the subject's answers, in the wide type."""

    probe: Probe
    operation: Operation
    metric: Metric
    inputs: list[Array]
    outputs: list[Array]

    def truth(self) -> Array:
        session = self.probe.session
        return answers.answer(self.operation, self.inputs, session.dtype, self.probe.count)[0]

    def against(self, truth: Array) -> Array:
        if self.metric is Metric.RELATIVE:
            return metrics.relative(self.outputs[0], truth)
        if self.metric in (Metric.ENTRIES, Metric.ANGLE):
            return metrics.entries(self.outputs[0], truth)
        return metrics.rotation_error(self.metric, self.outputs, truth, self.operation.sequence)


def _forward(case: _Answered) -> Array:
    return case.against(case.truth())


def _mapped_back(case: _Answered) -> Array:
    return case.against(case.inputs[0])


def _from_matrix(case: _Answered) -> Array:
    (q,), (m,) = case.outputs, case.inputs
    return np.asarray(np.maximum(metrics.matrix_angle(q, m), metrics.norm_defect(q)))


def _rotation_or_raw(case: _Answered) -> Array:
    """Unit input makes a rotation, of either sign; anything else is plain algebra."""
    truth = case.truth()
    unit = is_unit(case.probe.session.eps, *map(narrow, case.inputs))
    if unit.all():
        return case.against(truth)
    case.metric = Metric.RELATIVE
    rotation = metrics.rotation_error(Metric.QUATERNION, case.outputs, truth)
    return np.where(unit, rotation, case.against(truth))


def _alignment(case: _Answered) -> Array:
    # Near opposite vectors the axis is ill defined, so q is judged by what it does.
    (q,), (a, b) = case.outputs, case.inputs
    miss = metrics.vector_angle(qa.rotate(qa.unit(q), a), b)
    twist = 2 * np.abs(narrow(qa.dot(q[:, 1:], qa.unit(a))))
    return np.asarray(np.maximum(np.maximum(miss, twist), metrics.norm_defect(q)))


def _along_arc(answer: Callable[..., Array]) -> Callable[[_Answered], Array]:
    """The short arc, unless both are equally long or the subject declares that it keeps signs."""

    def error(case: _Answered) -> Array:
        session = case.probe.session
        first, second = case.inputs[:2]
        cosine = narrow(qa.dot(first, second) if second.ndim == 2 else first[:, 0])
        # The arcs differ in length by four times the cosine. Within the tolerance, that is a tie.
        tolerance = session.limits.profile.tolerance("accumulated", session.precision)
        either = np.abs(cosine) <= max(tolerance / 4, 4 * session.eps)
        if session.reason_for(["long_path"], [case.operation.name]):
            either |= cosine < 0
        near = _forward(case)
        if not either.any():
            return near
        far = case.against(answer(*case.inputs, other_way=True))
        return np.where(either, np.minimum(near, far), near)

    return error


@dataclass(frozen=True)
class Judge:
    tier: Tier
    metric: Metric
    error: Callable[[_Answered], Array] = field(default=_forward)
    # Takes the probe and the inputs.
    allowances: Callable[..., list[Allowance]] = field(default=lambda *_: [])


_CLOSED_FORM = Judge("standard", Metric.QUATERNION)
_RAW = Judge("standard", Metric.RELATIVE)
_SLERP = Judge("accumulated", Metric.QUATERNION, _along_arc(answers.slerp))

JUDGES: dict[str, Judge] = {
    "identity": _CLOSED_FORM,
    "rot_x": _CLOSED_FORM,
    "rot_y": _CLOSED_FORM,
    "rot_z": _CLOSED_FORM,
    "multiply": Judge("standard", Metric.QUATERNION, _rotation_or_raw),
    "scale": _RAW,
    "conjugate": _RAW,
    "inverse": Judge("standard", Metric.QUATERNION, _rotation_or_raw),
    "norm": _RAW,
    "normalize": _RAW,
    "rotate_vector": _RAW,
    "angle_between": Judge("accumulated", Metric.ANGLE, _along_arc(answers.angle_between)),
    "quat_to_matrix": Judge("standard", Metric.ENTRIES),
    "matrix_to_quat": Judge("standard", Metric.QUATERNION, _from_matrix),
    "quat_to_euler": Judge("accumulated", Metric.EULER, _mapped_back),
    "euler_to_quat": _CLOSED_FORM,
    "quat_to_axis_angle": Judge("accumulated", Metric.AXIS_ANGLE, _mapped_back),
    "axis_angle_to_quat": _CLOSED_FORM,
    "slerp": _SLERP,
    "nlerp": Judge("standard", Metric.QUATERNION, _along_arc(answers.nlerp), allowances.long_blend),
    "rotation_between": Judge("accumulated", Metric.ALIGNMENT, _alignment),
    "quat_to_rotvec": Judge("accumulated", Metric.ROTVEC, _mapped_back),
    "rotvec_to_quat": Judge("standard", Metric.QUATERNION, allowances=allowances.long_rotvec),
    "integrate": Judge("accumulated", Metric.QUATERNION, allowances=allowances.long_step),
    "power": Judge("accumulated", Metric.QUATERNION, _along_arc(answers.power)),
    "slerp_extrapolate": _SLERP,
    "weighted_mean": Judge("accumulated", Metric.QUATERNION),
    "nearest_rotation": Judge("accumulated", Metric.QUATERNION),
}


def judge_of(name: str) -> Judge:
    return JUDGES[OPERATIONS[name].family]


def judged(probe: Probe, name: str, inputs: Sequence[Array], outputs: Sequence[Array]) -> Outcome:
    """How far `outputs` are from a right answer of the operation `name` to `inputs`."""
    operation, judge = OPERATIONS[name], judge_of(name)
    wide_inputs, wide_outputs = [*map(probe.wide, inputs)], [*map(probe.wide, outputs)]
    case = _Answered(probe, operation, judge.metric, wide_inputs, wide_outputs)
    error = judge.error(case)

    extras = judge.allowances(probe, *inputs)
    if judge.metric is Metric.EULER:
        extras.extend(allowances.snap(probe, inputs[0], outputs[0], operation.sequence))

    def expected(rows: slice) -> tuple[Array, ...]:
        chosen = [array[rows] for array in inputs]
        return answers.answer(operation, chosen, probe.session.dtype, rows.stop - rows.start)

    return Outcome(
        case.metric, error, operation.outputs, tuple(outputs), expected, extras, operation.sequence
    )


def alike(probe: Probe, name: str, actual: Sequence[Array], other: Sequence[Array]) -> Outcome:
    """How far apart two sets of values are that both have the form of `name`'s results."""
    operation, metric = OPERATIONS[name], judge_of(name).metric
    if metric is Metric.ALIGNMENT:
        metric = Metric.QUATERNION
    first, second = [*map(probe.wide, actual)], [*map(probe.wide, other)]
    error = metrics.disagreement(metric, first, second, operation.sequence)
    return Outcome(
        metric, error, operation.outputs, tuple(actual), tuple(other), (), operation.sequence
    )


def same_rotation(probe: Probe, q: Array, truth: Array) -> Outcome:
    error = metrics.rotation_error(Metric.QUATERNION, [probe.wide(q)], probe.wide(truth))
    return Outcome(Metric.QUATERNION, error, OPERATIONS["multiply"].outputs, (q,), (truth,))
