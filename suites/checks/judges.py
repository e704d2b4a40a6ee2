"""Holds one answer of one operation against the oracle."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from rotcheck.contract.operations import OPERATIONS, Kind, Operation
from rotcheck.contract.precision import Array
from rotcheck.contract.profiles import Tier
from rotcheck.suites.checks import allowances
from rotcheck.suites.checks.model import Outcome
from rotcheck.suites.checks.probe import Probe
from rotcheck.suites.inputs.regions import CLOSE, is_unit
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
    # The defect of length within the error that was measured last.
    defect: Array | None = None

    def truth(self) -> Array:
        session = self.probe.session
        return answers.answer(self.operation, self.inputs, session.dtype, self.probe.count)[0]

    def against(self, truth: Array) -> Array:
        if self.metric is Metric.RELATIVE:
            return metrics.relative(self.outputs[0], truth)
        if self.metric in (Metric.ENTRIES, Metric.ANGLE):
            return metrics.entries(self.outputs[0], truth)
        parts = metrics.rotation_parts(self.metric, self.outputs, truth, self.operation.sequence)
        return self.with_defect(*parts)

    def with_defect(self, angle: Array, defect: Array | None) -> Array:
        self.defect = defect
        return angle if defect is None else np.asarray(np.maximum(angle, defect))


def _forward(case: _Answered) -> Array:
    return case.against(case.truth())


def _mapped_back(case: _Answered) -> Array:
    return case.against(case.inputs[0])


def _from_matrix(case: _Answered) -> Array:
    (q,), (m,) = case.outputs, case.inputs
    return case.with_defect(metrics.matrix_angle(qa.unit(q), m), metrics.norm_defect(q))


def _rotation_or_raw(case: _Answered) -> Array:
    """Unit input makes a rotation, of either sign; anything else is plain algebra."""
    truth = case.truth()
    unit = is_unit(case.probe.session.eps, *map(narrow, case.inputs))
    rotation = case.against(truth)
    if unit.all():
        return rotation
    case.metric, case.defect = Metric.RELATIVE, None
    return np.where(unit, rotation, case.against(truth))


def _alignment(case: _Answered) -> Array:
    # Near opposite vectors the axis is ill defined, so q is judged by what it does.
    (raw,), (a, b) = case.outputs, case.inputs
    q = qa.unit(raw)
    miss = metrics.vector_angle(qa.rotate(q, a), b)
    twist = 2 * np.arcsin(np.minimum(np.abs(narrow(qa.dot(q[:, 1:], qa.unit(a)))), 1))
    return case.with_defect(np.maximum(miss, twist), metrics.norm_defect(raw))


def _ends(case: _Answered) -> tuple[Array, Array]:
    """The two ends of an arc. A power starts from the identity."""
    first, second = case.inputs[:2]
    if second.ndim == 2:
        return first, second
    return case.probe.wide(np.tile([1.0, 0, 0, 0], (len(first), 1))), first


def _tolerance(case: _Answered) -> float:
    session = case.probe.session
    return session.limits.profile.tolerance("accumulated", session.precision)


def _is_tie(case: _Answered, cosine: Array) -> Array:
    # The arcs differ in length by four times the cosine. Within the tolerance, that is a tie.
    return np.asarray(np.abs(cosine) <= max(_tolerance(case) / 4, 4 * case.probe.session.eps))


def _along_arc(case: _Answered) -> Array:
    """The short arc, unless both are equally long."""
    either, near = _is_tie(case, narrow(qa.dot(*_ends(case)))), _forward(case)
    if not either.any():
        return near
    far = case.against(answers.ALONG_ARCS[case.operation.name](*case.inputs, other_way=True))
    return np.where(either, np.minimum(near, far), near)


def _long_path(case: _Answered, plain: Outcome) -> Outcome:
    """The arc between the ends as they are signed."""
    (start, end), eps = _ends(case), case.probe.session.eps
    cosine, name = narrow(qa.dot(start, end)), case.operation.name
    long = answers.ALONG_ARCS[name](*case.inputs, other_way=True)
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
        if name == "nlerp":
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


def _on_unit_inputs(case: _Answered, plain: Outcome) -> Outcome:
    """What plain algebra gives once every quaternion is normalised."""
    fields = zip(case.operation.inputs, case.inputs, strict=True)
    unit = [qa.unit(values) if field.kind is Kind.QUAT else values for field, values in fields]
    return judged(case.probe, case.operation.name, unit, plain.actual)


def _negated(case: _Answered, plain: Outcome) -> Outcome:
    return replace(plain, error=metrics.relative(-case.outputs[0], case.truth()), under={})


def _conjugated(case: _Answered, plain: Outcome) -> Outcome:
    error = metrics.relative(case.outputs[0], qa.conjugate(case.inputs[0]))
    return replace(plain, error=error, under={})


Reading = Callable[[_Answered, Outcome], Outcome]


@dataclass(frozen=True)
class Judge:
    tier: Tier
    metric: Metric
    error: Callable[[_Answered], Array] = field(default=_forward)
    # Takes the inputs, and gives an angle that they state other than as a field of its own.
    turn: Callable[..., Array] | None = None
    # What else is a right answer under a choice.
    under: Mapping[str, Reading] = field(default_factory=dict)


_CLOSED_FORM = Judge("standard", Metric.QUATERNION)
_ALGEBRA: dict[str, Reading] = {"rotations_only": _on_unit_inputs}
_RAW = Judge("standard", Metric.RELATIVE, under=_ALGEBRA)
_PRODUCT = Judge("standard", Metric.QUATERNION, _rotation_or_raw)
_ARC = Judge("accumulated", Metric.QUATERNION, _along_arc, under={"long_path": _long_path})

JUDGES: dict[str, Judge] = {
    "identity": _CLOSED_FORM,
    "rot_x": _CLOSED_FORM,
    "rot_y": _CLOSED_FORM,
    "rot_z": _CLOSED_FORM,
    "multiply": replace(_PRODUCT, under=_ALGEBRA | {"any_sign": _negated}),
    "scale": _RAW,
    "conjugate": _RAW,
    "inverse": replace(_PRODUCT, under=_ALGEBRA | {"unit_input": _conjugated}),
    "norm": _RAW,
    "normalize": replace(_RAW, under={"picks_sign": _negated}),
    "rotate_vector": replace(_RAW, under={}),
    "angle_between": replace(_ARC, metric=Metric.ANGLE),
    "quat_to_matrix": Judge("standard", Metric.ENTRIES),
    "matrix_to_quat": Judge("standard", Metric.QUATERNION, _from_matrix),
    "quat_to_euler": Judge("accumulated", Metric.EULER, _mapped_back),
    "euler_to_quat": _CLOSED_FORM,
    "quat_to_axis_angle": Judge("accumulated", Metric.AXIS_ANGLE, _mapped_back),
    "axis_angle_to_quat": _CLOSED_FORM,
    "slerp": _ARC,
    "nlerp": replace(_ARC, tier="standard"),
    "rotation_between": Judge("accumulated", Metric.ALIGNMENT, _alignment),
    "quat_to_rotvec": Judge("accumulated", Metric.ROTVEC, _mapped_back),
    "rotvec_to_quat": Judge("standard", Metric.QUATERNION, turn=qa.length),
    "integrate": Judge(
        "accumulated", Metric.QUATERNION, turn=lambda _, omega, dt: qa.length(omega) * np.abs(dt)
    ),
    "power": _ARC,
    "slerp_extrapolate": _ARC,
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

    extras = [allowances.large_angle(probe, judge.turn(*inputs))] if judge.turn else []
    if judge.metric is Metric.EULER:
        extras.extend(allowances.snap(probe, inputs[0], outputs[0], operation.sequence))

    def expected(rows: slice) -> tuple[Array, ...]:
        chosen = [array[rows] for array in inputs]
        return answers.answer(operation, chosen, probe.session.dtype, rows.stop - rows.start)

    outcome = Outcome(
        case.metric, error, operation.outputs, tuple(outputs), expected, extras, operation.sequence
    )
    outcome.defect = case.defect
    # A copy, or the outcome would refer to itself and outlive its batch.
    plain = replace(outcome, under={})
    outcome.under = {choice: partial(read, case, plain) for choice, read in judge.under.items()}
    return outcome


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
    defect = metrics.norm_defect(probe.wide(q))
    error = np.maximum(metrics.geodesic(probe.wide(q), probe.wide(truth)), defect)
    fields = OPERATIONS["multiply"].outputs
    return Outcome(Metric.QUATERNION, error, fields, (q,), (truth,), defect=defect)
