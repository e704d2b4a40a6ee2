"""From a check's tally to its result."""

from collections.abc import Iterator, Sequence
from dataclasses import replace as changed

import numpy as np
from msgspec.structs import replace

from rotcheck.contract.check_ids import CheckId
from rotcheck.contract.derivatives import DERIVATIVE
from rotcheck.contract.manners import REFUSALS
from rotcheck.suites.checks.catalog import (
    accuracy_checks,
    checks_of,
    find_check,
    first_hand_checks,
    unsupported_reason,
)
from rotcheck.suites.conventions.layout import Misreading, once_declared
from rotcheck.suites.engine.effort import EFFORTS, Effort
from rotcheck.suites.engine.tally import BINS_PER_DECADE, LOWEST_BIN, Failure, Lead, Tally
from rotcheck.suites.engine.trial import Examiner
from rotcheck.suites.engine.units import Unit, run_unit
from rotcheck.suites.explain.blame import culprit
from rotcheck.suites.explain.everyday import listed_rows
from rotcheck.suites.explain.explaining import Explanation
from rotcheck.suites.explain.gradients import unanswered_derivative
from rotcheck.suites.explain.reproduction import unanswered_case
from rotcheck.suites.explain.showing import failing_alone
from rotcheck.suites.gate.panel import GateEffort, panel_of
from rotcheck.suites.outcome.results import (
    BROKEN,
    NO_ANSWER,
    WRONG,
    CheckResult,
    Hint,
    Status,
    Witness,
)
from rotcheck.suites.outcome.way import Way

# The way of failing that a result shows first.
_ORDER = (*BROKEN, "off", "changed", "nan", "raised", "convention")


def _bin_centre(index: int) -> float:
    return 0.0 if index == LOWEST_BIN else float(f"{10 ** ((index + 0.5) / BINS_PER_DECADE):.3g}")


def _result(examiner: Examiner, tally: Tally, status: Status, lead: Lead | None) -> CheckResult:
    check, limits = examiner.check, examiner.session.limits
    override = limits.override(examiner.id) or limits.override(check.id)
    return CheckResult(
        id=examiner.id,
        status=status,
        cases=tally.cases,
        max_error=lead.witness.error if lead else None,
        tolerance=examiner.tolerance,
        worst=lead.witness if lead else None,
        minimal=None,
        diagnosis=None,
        tier=check.tier,
        precision=None if check.precision == examiner.session.info.precision else check.precision,
        metric=tally.metric,
        tolerance_reason=override.reason if override else "",
        swept=tally.swept,
        singularity="" if status == "unsupported" else check.region.singularity,
    )


def part_of(examiner: Examiner, tally: Tally, failure: Failure) -> CheckResult:
    """One way of failing, as far as the tally tells."""
    part = _result(examiner, tally, "error" if failure.kind in BROKEN else "fail", failure.lead)
    part.kind, part.minimal, part.failures = failure.kind, part.worst, failure.cases
    part.recurs = failure.recurs
    part.share = failure.swept / tally.swept if tally.swept else 0.0
    if habit := failure.habit:
        part.choices = [habit.choice]
        part.hint = Hint(operations=[*habit.operations], choice=habit.choice, bounds=habit.bounds)
    return part


def assembled(examiner: Examiner, tally: Tally, parts: Sequence[CheckResult]) -> CheckResult:
    if parts:
        first, *others = sorted(
            parts, key=lambda part: (bool(part.read_as), _ORDER.index(part.kind))
        )
        share = tally.swept_failures / tally.swept if tally.swept else 0.0
        result = replace(first, others=others, failures=tally.failures, share=share)
        silent = (part for part in others if part.kind in ("nan", "raised") and not part.read_as)
        if first.max_error != NO_ANSWER and (lost := next(silent, None)):
            result.unanswered, result.unanswered_reproduction = lost.minimal, lost.reproduction
    elif tally.departure:
        result = _result(examiner, tally, "deviation", tally.worst or tally.departure[1])
        result.reason = tally.departure[0]
        declared = [term.choice for term in examiner.terms if term.reason == result.reason]
        result.choices = list(dict.fromkeys([*examiner.check.choices, *declared]))
    elif not tally.cases and (refusal := REFUSALS.get(examiner.check.property.name)):
        return plain_result(examiner, tally, refusal)
    else:
        result = _result(examiner, tally, "pass", tally.worst)
        if not tally.cases and examiner.check.property.manner == DERIVATIVE:
            result.reason = "no case here has both a right value and a derivative"
    result.curve = [(_bin_centre(index), error) for index, error in sorted(tally.curve.items())]
    result.thresholds = sorted({float(f"{distance:.3g}") for distance in tally.thresholds})
    return result


def plain_result(examiner: Examiner, tally: Tally, unsupported: str = "") -> CheckResult:
    """What the tally alone tells, without asking the subject anything more."""
    if unsupported:
        return replace(_result(examiner, tally, "unsupported", None), reason=unsupported)
    parts = [part_of(examiner, tally, failure) for failure in tally.failed.values()]
    return assembled(examiner, tally, parts)


def conclude(examiner: Examiner, tally: Tally, effort: Effort, seed: int) -> CheckResult:
    """The result; for each way of failing, its minimal case, cause, diagnosis and reproduction."""
    parts: list[CheckResult] = []
    for key, failure in tally.failed.items():
        # Each gets a budget of crashes of its own.
        parts += _explained(changed(examiner), tally, Way.parse(key), failure, effort, seed)
    result = assembled(examiner, tally, parts)
    if isinstance(effort, GateEffort):
        result.panel = panel_of(examiner, result, effort, _guilty_check)
    return result


def _guilty_check(examiner: Examiner, part: CheckResult) -> str:
    """The check that a call of the worst case fails as gravely, if there is one."""
    alone = part.worst and failing_alone(examiner, np.array(part.worst.row), None)
    found = culprit(examiner.session, alone.trace) if alone else None
    if not (found and (again := failing_alone(*found, None))):
        return ""
    gross = again.trial.unanswered[0] or again.trial.error[0] > WRONG
    return found[0].id if gross or part.grade != "wrong" else ""


def _explained(
    examiner: Examiner, tally: Tally, way: Way, failure: Failure, effort: Effort, seed: int
) -> Iterator[CheckResult]:
    part, prop = part_of(examiner, tally, failure), examiner.check.property
    yield part
    witness = failure.lead.witness
    if failure.kind in BROKEN:
        # Every further crash would cost a restart or a time-out, so the subject is left alone.
        program = unanswered_derivative if prop.manner == DERIVATIVE else unanswered_case
        part.reproduction = program(examiner, np.array(witness.row))
        part.everyday = witness.row in listed_rows(examiner.check).tolist() or None
        if not (prop.first_hand or prop.manner or prop.name == "batch"):
            part.cause = _broken_call(examiner, witness)
        return

    explanation = Explanation(examiner, part, way, failure.lead, effort, seed)
    with np.errstate(all="ignore"):
        lesser = [*explanation.complete()]
    yield from lesser
    if explanation.layout and explanation.layout.hint:
        yield from _second_look(examiner, explanation.layout, seed)


def _second_look(examiner: Examiner, layout: Misreading, seed: int) -> Iterator[CheckResult]:
    """The faults that remain once a convention is declared, which it must not hide until then."""
    effort = changed(EFFORTS["normal"], draws=0)
    prop = examiner.check.property
    session, name = once_declared(examiner.session, *prop.needs)
    known, own = checks_of(prop.operation, session.precision), CheckId.parse(examiner.check.id)
    wanted = [find_check(str(own.with_binding(name)), session.precision)]
    if (own.property, own.region) == ("accuracy", "general"):
        # Read as another Euler sequence, it may have other poles.
        rest = first_hand_checks(name, session.precision)
        wanted += [
            c for c in rest if str(CheckId.parse(c.id).with_binding(own.binding)) not in known
        ]
    for check in (c for c in wanted if c and not unsupported_reason(session, c)):
        again = Examiner(session, check)
        tally = run_unit(again, Unit(check.id, 0, seed, effort))
        for part in conclude(again, tally, effort, seed).parts:
            part.read_as = layout.hint.settings if layout.hint else {}
            yield part


def _broken_call(examiner: Examiner, witness: Witness) -> str:
    """The accuracy check to file a crash or an unusable result under."""
    session, check = examiner.session, examiner.check
    routes = (session.routes[name] for name in check.property.needs)
    name = next(r.operation.name for r in routes if r.native == witness.calls[-1].operation)
    checks = accuracy_checks(name, session.precision)
    return session.qualified(
        next((c for c in checks if c.region.name == check.region.name), checks[0]).id
    )
