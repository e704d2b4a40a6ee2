"""The program that shows a failing derivative."""

import numpy as np

from rotcheck.contract.derivatives import DERIVATIVE
from rotcheck.contract.forms import form_settings
from rotcheck.contract.operations import Kind, pack, unpack
from rotcheck.contract.precision import Array, rounded
from rotcheck.contract.subject import Row
from rotcheck.suites.checks.slopes import Slopes
from rotcheck.suites.engine.slope_witness import one_case, worst_direction
from rotcheck.suites.engine.trial import Examiner, Trial
from rotcheck.suites.oracle.steps import complex_dtype, rate_of, stepped
from rotcheck.suites.oracle.wide import narrow
from rotcheck.suites.outcome.results import Argument, Reproduction, Step


def unanswered_derivative(examiner: Examiner, row: Array) -> Reproduction:
    """Asks only for a finite answer."""
    route = examiner.session.routes[examiner.check.property.operation]
    values = rounded(route.inputs.to_native(row[None]), examiner.session.precision)[0].tolist()
    step = Step(operation=route.native, arguments=[Argument(values=values)], manner=DERIVATIVE)
    step.form = form_settings(route.conventions)
    return Reproduction(steps=[step], metric=DERIVATIVE, subject=0, tolerance=examiner.tolerance)


def _branches(slopes: Slopes, index: int) -> list[tuple[list[float], list[float]]]:
    """Results with their derivatives: the subject's own branch, and those that a fix may take."""
    operation, rates = slopes.operation, slopes.directions[index].rates
    along = unpack(operation.inputs, rates)
    answer = slopes.record.answer(
        *stepped(slopes.inputs, along, complex_dtype(slopes.session.precision))
    )
    moving = pack(answer if isinstance(answer, tuple) else [answer], 1)[0]
    found = [[slopes.results[0], slopes.wanted(0, index)], [moving.real, rate_of(moving)]]
    tables = [narrow(np.array(pair)) for pair in found]
    start = 0
    for field in operation.outputs:
        own = range(start, start := start + field.width)
        if field.kind is Kind.QUAT and field.role != "raw":
            signs = np.where(np.isin(np.arange(len(moving)), own), -1, 1)
            tables += [table * signs for table in tables]
    kept: list[Array] = []
    for table in tables:
        if np.isfinite(table).all() and not any(
            np.allclose(table[0], k[0], atol=1e-2) for k in kept
        ):
            kept.append(table)
    write = slopes.route.outputs.to_native
    native = ((write(table)[0] + 0.0, write(table, is_change=True)[1] + 0.0) for table in kept)
    return [(value.tolist(), change.tolist()) for value, change in native]


def derivative_program(trial: Trial) -> Reproduction:
    """From a one-case trial that fails."""
    program = unanswered_derivative(trial.examiner, trial.rows[0])
    with np.errstate(all="ignore"):
        slopes = one_case(trial.probe, 0)
        if slopes is None or trial.probe.faults[0] == Row.RAISED:
            return program
        index = worst_direction(slopes)
        program.along = (
            slopes.route.inputs.to_native(slopes.directions[index].rates, is_change=True)[0] + 0.0
        ).tolist()
        program.branches = _branches(slopes, index)
        own, wanted = slopes.changes[0, :, index], slopes.wanted(0, index)
        sides = slopes.route.outputs.to_native(np.array([own - wanted, wanted]), is_change=True)
        gap, size = np.abs(sides).max(1)
        limit = trial.tolerance + float(slopes.allowance[0])
    # The test compares plain numbers, so the limit takes the share of the gap that is allowed.
    absolute = gap * limit / trial.error[0] if trial.answered[0] else limit * max(size, 1)
    program.tolerance = float(f"{absolute:.3g}")
    return program
