"""What each choice takes out of a subject's promise.

A choice that changes what the right answer is has its say in `Outcome.under`. Here are the cases
for which it promises no answer, or no particular form. Whatever it does not name is still held.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from rotcheck.contract.operations import Kind, Operation
from rotcheck.contract.precision import Array
from rotcheck.contract.subject import Declaration, Row
from rotcheck.suites.checks.judges import judged
from rotcheck.suites.checks.model import Check
from rotcheck.suites.checks.probe import Probe
from rotcheck.suites.checks.records import judge_of, space_of
from rotcheck.suites.inputs.euler_spaces import pole_angles
from rotcheck.suites.inputs.regions import ALONG_UP, UNIT_EPSILONS
from rotcheck.suites.oracle import algebra as qa
from rotcheck.suites.oracle.metrics import norm_defect

# These put the cases of a check outside the contract, so that not even an answer is due.
PRECONDITIONS = ("unit_input", "not_parallel", "no_mirrors")
_ENDS = (["q0", "q1"], ["direction", "direction"])
Bounds = tuple[float, float] | None


def angles_of(
    operation: Operation, inputs: Sequence[Array]
) -> Iterator[tuple[Array, tuple[float, float]]]:
    """Each angle that the inputs state, with its principal range."""
    whole = -math.pi, math.pi
    if turn := judge_of(operation.name).turn:
        yield turn(*inputs), whole
    for field, values in zip(operation.inputs, inputs, strict=True):
        if field.kind is Kind.ANGLE:
            yield values, whole
        elif field.kind is Kind.EULER:
            yield from zip(values.T, (whole, pole_angles(operation.sequence), whole), strict=True)


def beyond(operation: Operation, inputs: Sequence[Array], bounds: Bounds, eps: float) -> Array:
    """The cases with an angle outside `bounds`, once those are moved in by 4 `eps`."""
    outside = np.array(False)
    for values, principal in angles_of(operation, inputs):
        low, high = bounds or principal
        outside = (
            outside | (values < low + 4 * eps * abs(low)) | (values > high - 4 * eps * abs(high))
        )
    return outside


def _opposed(check: Check, rows: Array) -> Array:
    a, b = map(qa.unit, check.unpack(rows)[:2])
    return np.asarray(qa.length(a + b) <= (UNIT_EPSILONS + 1) * check.eps)


def is_beside_up(check: Check) -> bool:
    """Whether it judges views that are near the line of `up`, but not on it."""
    beside = check.region.singularity == ALONG_UP and "not_parallel" not in check.choices
    return beside and check.property.first_hand


def near_up(check: Check, rows: Array, probe: Probe) -> Array:
    """The cases that fail only as any look_at without a branch for a view along up must.

    Its side vector is as short as the view is near to up, so normalising it magnifies rounding by
    one over that angle. Where rounding is all that is left of it, no answer is due.
    """
    call, session = probe.trace.calls[-1], probe.session
    error = judged(probe, check.property.operation, call.inputs, call.outputs).error
    rounding = 4 * check.eps + 2 * sum(norm_defect(probe.wide(v)) for v in call.inputs)
    tolerance = session.limits.tolerance(check.id, check.tier, check.precision)
    distance = check.distance(rows)
    assert distance is not None
    noise = rounding / np.maximum(distance, check.eps)
    magnified = (probe.faults == 0) & (error > tolerance) & (error <= tolerance + noise)
    return np.asarray(magnified | (noise >= 0.25))


def bears_on(choice: str, check: Check) -> bool:
    """Whether the choice is about the check's own region or property."""
    prop = check.property
    if choice in ("refuses_opposite", "not_opposite"):
        regions = space_of(prop.operation, check.eps).regions
        ends = [field.role or field.name for field in prop.fields[:2]] in _ENDS
        return ends and any("refuses_opposite" in region.choices for region in regions)
    return choice in check.choices and choice != "rotations_only"


def released(term: Declaration, check: Check, rows: Array, probe: Probe) -> Array | bool:
    """The cases that `term` frees from the check."""
    if term.choice == "input_range":
        session, outside = probe.session, np.zeros(len(rows), bool)
        for call in probe.trace.calls:
            operation = call.route.operation
            if term.operations == (call.route.native,):
                outside |= beyond(operation, call.inputs, term.bounds, -session.eps)
                # On a bound itself it may refuse, but an answer must be right.
                edge = beyond(operation, call.inputs, term.bounds, session.eps)
                outside |= edge & (probe.faults == Row.RAISED)
        return outside
    if term.choice == "not_parallel" and is_beside_up(check):
        return near_up(check, rows, probe)
    if not bears_on(term.choice, check):
        return False
    if term.choice == "not_opposite":
        return _opposed(check, rows)
    if term.choice == "refuses_opposite":
        return np.asarray((probe.faults == Row.RAISED) & _opposed(check, rows))
    return term.choice in PRECONDITIONS or probe.faults == 0
