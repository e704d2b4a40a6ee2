"""There and back again, in both directions, for every pair of conversions."""

from collections.abc import Iterator

import numpy as np

from rotcheck.contract.operations import OPERATIONS, SEQUENCES, Operation
from rotcheck.contract.precision import Array
from rotcheck.suites.checks import allowances
from rotcheck.suites.checks.judges import judge_of, same_rotation
from rotcheck.suites.checks.model import Outcome, Property
from rotcheck.suites.checks.probe import Probe
from rotcheck.suites.inputs.regions import Space
from rotcheck.suites.inputs.spaces import space_of
from rotcheck.suites.oracle import metrics
from rotcheck.suites.oracle.metrics import Metric

_PAIRS = [
    ("quat_to_matrix", "matrix_to_quat"),
    ("quat_to_axis_angle", "axis_angle_to_quat"),
    ("quat_to_rotvec", "rotvec_to_quat"),
    ("quat_to_euler", "euler_to_quat"),
    *((f"quat_to_euler.{sequence}", f"euler_to_quat.{sequence}") for sequence in SEQUENCES),
]


def _via_form(there: Operation, back: Operation, probe: Probe, q: Array) -> Outcome:
    form = probe.call_all(there.name, q)
    if there.name == "quat_to_axis_angle" and not form[0].any(axis=1).all():
        # A zero axis is a fair way to say "no rotation", but not a fair input.
        form = (np.where(form[0].any(axis=1, keepdims=True), form[0], [1.0, 0.0, 0.0]), form[1])
    outcome = same_rotation(probe, probe.call(back.name, *form), q)
    if there.sequence:
        outcome.allowances = allowances.snap(probe, q, form[0], there.sequence)
    return outcome


def _via_quat(there: Operation, back: Operation, probe: Probe, *form: Array) -> Outcome:
    again = probe.call_all(back.name, probe.call(there.name, *form))
    metric, sequence = judge_of(back.name).metric, back.sequence
    start, end = [*map(probe.wide, form)], [*map(probe.wide, again)]
    if metric is Metric.ENTRIES:
        return Outcome(metric, metrics.entries(end[0], start[0]), back.outputs, again, form)
    truth = metrics.as_quat(metric, start, sequence)
    angle, defect = metrics.rotation_parts(metric, end, truth, sequence)
    error = angle if defect is None else np.maximum(angle, defect)
    extras = allowances.snap(probe, truth, again[0], sequence) if sequence else []
    return Outcome(metric, error, back.outputs, again, form, extras, sequence, defect=defect)


def _round_trip(there: Operation, back: Operation) -> Property:
    via = _via_form if there.name.startswith("quat_to") else _via_quat

    def space(eps: float) -> Space:
        # What these add is covered by the accuracy of the first step.
        return space_of(there.name, eps).without("non-unit", "large-angle")

    return Property(
        there.name,
        "round-trip",
        f"{back.family} undoes it",
        lambda probe, *inputs: via(there, back, probe, *inputs),
        there.inputs,
        space,
        also=(back.name,),
    )


def properties() -> Iterator[Property]:
    for first, second in _PAIRS:
        yield _round_trip(OPERATIONS[first], OPERATIONS[second])
        yield _round_trip(OPERATIONS[second], OPERATIONS[first])
