"""Judges plain algebra, and what the choices about it imply."""

from dataclasses import replace

import numpy as np

from rotcheck.contract.operations import Kind
from rotcheck.contract.precision import Array
from rotcheck.suites.checks.judges import judged
from rotcheck.suites.checks.model import Outcome
from rotcheck.suites.checks.records import Answered, Judge, Reading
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
    error = metrics.relative(case.outputs[0], qa.conjugate(case.inputs[0]))
    return replace(plain, error=error, under={})


def of_algebra(**under: Reading) -> Judge:
    return Judge("standard", Metric.RELATIVE, under={"rotations_only": on_unit_inputs, **under})


def of_group(**under: Reading) -> Judge:
    """For algebra that takes unit quaternions to a rotation."""
    return replace(of_algebra(**under), metric=Metric.QUATERNION, error=_rotation_or_raw)
