"""Every conversion in the contract, from the descriptions of its two representations."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from rotcheck.contract.operations import OPERATIONS, Operation
from rotcheck.contract.precision import Array
from rotcheck.suites.checks import allowances
from rotcheck.suites.checks.forms import Form, form_named
from rotcheck.suites.checks.model import Outcome, Property
from rotcheck.suites.checks.probe import Probe
from rotcheck.suites.checks.records import Answered, Judge, Record, space_of
from rotcheck.suites.inputs.regions import (
    Space,
)
from rotcheck.suites.kinds.rotations import Rotation
from rotcheck.suites.oracle.metrics import Metric

_CONVERSIONS = {(op.forms, op.named_sequence): op for op in OPERATIONS.values() if op.forms}


def _rotation(form: Form, fields: Sequence[Array], sequence: str) -> Array:
    """Return the rotation as a quaternion. A matrix stays one, which is cheaper to compare."""
    return fields[0] if form.metric is Metric.ENTRIES else form.to_quat(fields, sequence)


def _against(case: Answered, rotation: Array) -> Array:
    """Return the error of the answer as a rotation, so that any equivalent answer is right."""
    if isinstance(kind := case.kind, Rotation):
        return case.with_defect(*kind.error_from(case.outputs, rotation))
    return case.against(rotation)


def _error(source: Form, case: Answered) -> Array:
    if isinstance(case.kind, Rotation):
        return _against(case, _rotation(source, case.inputs, case.operation.sequence))
    return case.against(case.truth())


def _there_and_back(there: Operation, back: Operation, probe: Probe, *start: Array) -> Outcome:
    source, target = map(form_named, there.forms)
    middle, sequence = probe.call_all(there.name, *start), there.sequence
    if target.metric is Metric.AXIS_ANGLE and not middle[0].any(axis=1).all():
        # A zero axis is a valid result for "no rotation", but not a valid input for the way back.
        middle = (np.where(middle[0].any(axis=1, keepdims=True), middle[0], [1.0, 0, 0]), middle[1])
    again = probe.call_all(back.name, *middle)
    case = Answered(probe, back, source.metric, [], [*map(probe.wide, again)])
    truth = _rotation(source, [*map(probe.wide, start)], sequence)
    outcome = Outcome(source.metric, _against(case, truth), back.outputs, again, start)
    outcome.defect = case.defect
    if sequence:
        (angles,) = middle if target.metric is Metric.EULER else again
        outcome.allowances = allowances.snap(probe, truth, angles, sequence)
        outcome.sequence = sequence
    return outcome


def _round_trip(there: Operation) -> Iterator[Property]:
    def space(eps: float) -> Space:
        # The accuracy check of the first conversion already covers these two regions.
        return space_of(there.name, eps).without("non-unit", "large-angle")

    if back := _CONVERSIONS.get((there.forms[::-1], there.named_sequence)):
        measure, summary = partial(_there_and_back, there, back), f"{back.family} undoes it"
        yield Property(
            there.name, "round-trip", summary, measure, there.inputs, space, also=(back.name,)
        )


def _record(operation: Operation) -> Record:
    (source, target), sequence = map(form_named, operation.forms), operation.sequence
    space = target.approaches.get(operation.forms[0], source.space)
    from_quat = operation.forms[0] == "quat" and not operation.named_sequence
    return Record(
        operation.name,
        space=lambda eps: space(eps, sequence),
        answer=lambda *fields: target.from_quat(source.to_quat(fields, sequence), sequence),
        judge=Judge(target.tier, target.metric, partial(_error, source), source.turn),
        invalid=source.invalid,
        laws=[*target.laws, _round_trip],
        plots=target.plots if from_quat else (),
    )


RECORDS = [_record(operation) for operation in _CONVERSIONS.values()]
