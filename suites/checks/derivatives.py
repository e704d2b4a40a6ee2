"""The property `derivative`, which every operation with arguments has."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from rotcheck.contract.derivatives import DERIVATIVE
from rotcheck.contract.operations import Operation
from rotcheck.contract.precision import Array
from rotcheck.contract.subject import Row
from rotcheck.suites.checks import allowances
from rotcheck.suites.checks.judges import judged
from rotcheck.suites.checks.model import Check, Outcome, Property
from rotcheck.suites.checks.probe import NOT_FINITE, Probe, Session
from rotcheck.suites.checks.records import judge_of, space_of
from rotcheck.suites.checks.slopes import Slopes, slopes_of
from rotcheck.suites.oracle.metrics import Metric
from rotcheck.suites.outcome.results import WRONG

CONDITIONING = "the condition number of the derivative"


def is_right(probe: Probe, name: str, inputs: Sequence[Array], outputs: Sequence[Array]) -> Array:
    """Which results the accuracy check accepts, under any choice that a subject can make."""
    session, outcome = probe.session, judged(probe, name, inputs, outputs)
    stated = session.declared("accuracy", name)
    tolerance = session.limits.tolerance(
        f"{name}/accuracy/general", judge_of(name).tier, session.precision
    )
    limit = max(tolerance, (stated and stated.limit) or 0)
    right = outcome.error <= limit
    if right.all():
        return np.asarray(right)
    fields = session.routes[name].operation.inputs
    due = (*outcome.allowances, *allowances.of_inputs(probe, fields, inputs))
    errors = [outcome.error, *(reading().error for reading in outcome.under.values())]
    return np.asarray(np.fmin.reduce(errors) <= limit + sum(extra() for _, extra in due))


def _is_wrong_throughout(session: Session, operation: Operation) -> bool:
    """As under an undeclared convention, where a result is right only by coincidence."""
    space = space_of(operation.name, session.eps)
    check = Check(derivative(operation), space.regions[0], space, session.precision)
    rows = check.plain()
    probe, inputs = Probe(session, len(rows)), check.unpack(rows)
    outcome = judged(probe, operation.name, inputs, probe.call_all(operation.name, *inputs))
    return bool(np.mean(outcome.error > WRONG) > 0.75)


def ask(probe: Probe, name: str, inputs: Sequence[Array]) -> tuple[tuple[Array, ...], Slopes]:
    """The results and derivatives of the cases that the usual call answers."""
    probe.call_all(name, *inputs)
    probe.trace.calls.pop()
    probe.faults[probe.faults != 0] = Row.SKIPPED
    probe.messages.clear()
    outputs, jacobians = probe.differentiate(name, *inputs)
    return outputs, slopes_of(probe.session, name, inputs, outputs, jacobians)


def _least_tolerance(session: Session) -> float:
    own = session.limits.profile.tolerance("derivative", session.precision)
    return min([own, *(override.tolerance for override in session.limits.overrides)])


def _measure(operation: Operation, probe: Probe, *inputs: Array) -> Outcome:
    name, session = operation.name, probe.session
    if session.fact("wrong throughout", name, partial(_is_wrong_throughout, session, operation)):
        probe.faults[:] = Row.SKIPPED
    outputs, slopes = ask(probe, name, inputs)

    # A wrong result is for the accuracy check to report.
    answered = np.asarray(np.isfinite(slopes.results).all(axis=1))
    right = is_right(probe, name, inputs, outputs) & (slopes.mismatch <= WRONG)
    probe.faults[answered & (~right | slopes.singular)] = Row.SKIPPED

    error, allowance = np.nan_to_num(slopes.error, nan=math.inf), np.zeros(probe.count)
    lost = (probe.faults == NOT_FINITE) | (probe.faults == Row.RAISED)
    # Only the cases that would fail are worth the closer look.
    doubtful = np.flatnonzero(lost | (probe.faults == 0) & (error > _least_tolerance(session)))
    if len(doubtful):
        closer = slopes.only(doubtful)
        closer.release_bounds()
        error[doubtful], allowance[doubtful] = closer.error, closer.allowance
        probe.faults[doubtful[answered[doubtful] & ~closer.exists]] = Row.SKIPPED
    for row in [row for row in probe.messages if probe.faults[row] == Row.SKIPPED]:
        del probe.messages[row]
    for row in np.flatnonzero(answered & (probe.faults == NOT_FINITE))[:1].tolist():
        probe.messages[row] = f"the derivative of {name} is not finite"
    due = [(CONDITIONING, lambda: np.nan_to_num(allowance))]
    return Outcome(Metric.DERIVATIVE, error, operation.outputs, outputs, allowances=due)


def derivative(operation: Operation) -> Property:
    return Property(
        operation.name,
        DERIVATIVE,
        "the derivatives are right, wherever they exist",
        partial(_measure, operation),
        operation.inputs,
        partial(space_of, operation.name),
        "derivative",
        weight=1 / 4,
        independent=True,
        manner=DERIVATIVE,
    )
