"""Judges plain algebra, and what the choices about it imply."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from rotcheck.contract.operations import OPERATIONS, Kind
from rotcheck.contract.precision import Array
from rotcheck.suites.checks.judges import judged
from rotcheck.suites.checks.model import Outcome
from rotcheck.suites.checks.probe import Probe
from rotcheck.suites.checks.records import Answered, Judge, Reading, record_of
from rotcheck.suites.inputs.regions import (
    is_unit,
)
from rotcheck.suites.oracle import algebra as qa
from rotcheck.suites.oracle import metrics
from rotcheck.suites.oracle.metrics import Metric
from rotcheck.suites.oracle.wide import narrow


def _rotation_or_raw(case: Answered) -> Array:
    """Unit input makes a rotation, of either sign; anything else is plain algebra."""
    truth = case.truth()
    unit = is_unit(case.probe.session.eps, *map(narrow, case.inputs))
    rotation = case.against(truth)
    if unit.all():
        return rotation
    case.metric, case.defect = Metric.RELATIVE, None
    return np.where(unit, rotation, case.against(truth))


def on_unit_inputs(case: Answered, plain: Outcome) -> Outcome:
    """What plain algebra gives once every quaternion is normalised."""
    fields = zip(case.operation.inputs, case.inputs, strict=True)
    unit = [qa.unit(values) if field.kind is Kind.QUAT else values for field, values in fields]
    return judged(case.probe, case.operation.name, unit, plain.actual)


def negated(case: Answered, plain: Outcome) -> Outcome:
    return replace(plain, error=metrics.relative(-case.outputs[0], case.truth()), under={})


def conjugated(case: Answered, plain: Outcome) -> Outcome:
    """The shortcut for an inverse. Its sign is for the sign check to judge."""
    result, conjugate = case.outputs[0], qa.conjugate(case.inputs[0])
    error = np.fmin(metrics.relative(result, conjugate), metrics.relative(-result, conjugate))
    return replace(plain, error=error, under={})


def with_sign(name: str, choices: Sequence[str], probe: Probe, *inputs: Array) -> Outcome:
    """One answer as four numbers, so that its sign counts unless one of `choices` holds."""
    result, truth = probe.call(name, *inputs), record_of(name).answer(*map(probe.wide, inputs))
    assert not isinstance(truth, tuple)

    def signed(sign: int) -> Outcome:
        error = metrics.relative(sign * probe.wide(result), truth)
        return Outcome(Metric.RELATIVE, error, OPERATIONS[name].outputs, (result,), (truth,))

    return replace(signed(1), under=dict.fromkeys(choices, lambda: signed(-1)))


def of_algebra(**under: Reading) -> Judge:
    return Judge("standard", Metric.RELATIVE, under={"rotations_only": on_unit_inputs, **under})


def of_group(**under: Reading) -> Judge:
    """For algebra that takes unit quaternions to a rotation."""
    return replace(of_algebra(**under), metric=Metric.QUATERNION, error=_rotation_or_raw)
