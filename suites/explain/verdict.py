"""From a check's tally to its result."""

import numpy as np

from rotcheck.contract.precision import Array
from rotcheck.suites.checks.catalog import accuracy_checks
from rotcheck.suites.checks.probe import Trace
from rotcheck.suites.engine.cases import NO_FAMILY, dialled, generator, given, joined, sweep
from rotcheck.suites.engine.climb import neighbours
from rotcheck.suites.engine.effort import Effort
from rotcheck.suites.engine.tally import BINS_PER_DECADE, LOWEST_BIN, Lead, Tally, until_crash
from rotcheck.suites.engine.trial import Examiner
from rotcheck.suites.engine.units import effort_for
from rotcheck.suites.explain.blame import culprit
from rotcheck.suites.explain.detection import plain_rows
from rotcheck.suites.explain.diagnosis import Evidence, diagnose
from rotcheck.suites.explain.reproduction import reproduction, unanswered_case
from rotcheck.suites.explain.shrinking import Shrinker
from rotcheck.suites.inputs.regions import within
from rotcheck.suites.results import CheckResult, Diagnosis, Status, Witness

_EVIDENCE_CASES = 768


def plain_result(examiner: Examiner, tally: Tally, unsupported: str = "") -> CheckResult:
    """What the tally alone tells, without asking the subject anything more."""
    check = examiner.check
    status: Status = "unsupported" if unsupported else "pass"
    excuse = examiner.excuse or _within_declared_accuracy(examiner, tally)
    if tally.failures:
        status = "deviation" if excuse else "error" if tally.broken else "fail"
    shows_answer = tally.unanswered is None or (tally.wrong and not tally.broken)
    lead = tally.worst if shows_answer else tally.unanswered
    override = examiner.session.limits.override(check.id)
    return CheckResult(
        id=check.id,
        status=status,
        cases=tally.cases,
        max_error=lead.witness.error if lead else None,
        tolerance=examiner.tolerance,
        worst=lead.witness if lead else None,
        minimal=lead.witness if lead and status in ("fail", "error") else None,
        diagnosis=None,
        tier=check.tier,
        metric=tally.metric,
        reason=(excuse or "") if tally.failures else unsupported,
        tolerance_reason=override.reason if override else "",
        choices=list(check.choices) if tally.failures else [],
        failures=tally.failures,
        swept=tally.swept,
        share=tally.swept_failures / tally.swept if tally.swept else 0.0,
        unanswered=tally.unanswered.witness if shows_answer and tally.unanswered else None,
        singularity="" if unsupported else check.region.singularity,
        curve=[(_bin_centre(index), error) for index, error in sorted(tally.curve.items())],
        thresholds=sorted({float(f"{distance:.3g}") for distance in tally.thresholds}),
    )


def _within_declared_accuracy(examiner: Examiner, tally: Tally) -> str | None:
    held = examiner.check.property
    found = (examiner.session.info.declared("accuracy", name) for name in held.needs)
    bounds = [declaration for declaration in found if declaration]
    if not bounds or tally.unanswered or not tally.worst or held.independent:
        return None
    # A law calls each of its operations at most four times a round.
    calls = 1 if held.direct else 4 * held.calls
    limit = calls * sum(declaration.limit or 0 for declaration in bounds)
    return bounds[0].reason if tally.worst.witness.error <= limit else None


def _bin_centre(index: int) -> float:
    return 0.0 if index == LOWEST_BIN else float(f"{10 ** ((index + 0.5) / BINS_PER_DECADE):.3g}")


def conclude(examiner: Examiner, tally: Tally, effort: Effort, seed: int) -> CheckResult:
    """The result; for a failure, with its minimal case, cause, diagnosis and reproduction."""
    result = plain_result(examiner, tally)
    if result.worst is None or result.status not in ("fail", "error"):
        return result
    held = examiner.check.property
    if tally.broken:
        # Every further crash would cost a restart or a time-out, so the subject is left alone.
        result.reproduction = unanswered_case(examiner, np.array(result.worst.row))
        if held.name != "accuracy":
            result.cause = _broken_call(examiner, tally, result.worst)
        return result

    # Hypothesis shrinks slowly, so it is kept for the checks that name a fault first-hand.
    draws = effort_for(examiner, effort).draws if held.name == "accuracy" else 0
    if tally.unanswered:
        result.minimal = Shrinker(examiner, tally.unanswered).minimal(draws, seed)
    if tally.wrong and tally.worst:
        result.unanswered = result.minimal if tally.unanswered else None
        result.minimal = Shrinker(examiner, tally.worst).minimal(draws, seed)
        if held.name == "accuracy":
            with until_crash():
                result.diagnosis = _diagnosis(examiner, tally.worst, tally.reach, seed)
    with until_crash():
        trace_failure(examiner, result)
        if result.unanswered and held.name == "accuracy":
            row = np.array(result.unanswered.row)
            if examiner.evaluate(row[None]).failing[0]:
                result.unanswered_reproduction = unanswered_case(examiner, row)
    return result


def _broken_call(examiner: Examiner, tally: Tally, witness: Witness) -> str:
    """The accuracy check to file a crash or an unusable result under."""
    session, check = examiner.session, examiner.check
    if not tally.crashed_in:
        with until_crash():
            examiner.evaluate(np.array([witness.row]), trace := Trace())
            if found := culprit(session, trace):
                return found[0].check.id
        return ""
    routes = (session.routes[name] for name in check.property.needs)
    name = next((r.operation.name for r in routes if r.native == tally.crashed_in), None)
    checks = accuracy_checks(name or check.property.operation, session.precision)
    return next((c for c in checks if c.region.name == check.region.name), checks[0]).id


def trace_failure(examiner: Examiner, result: CheckResult) -> None:
    """Set the cause and the reproduction from the first witness that fails when run alone."""
    held = examiner.check.property
    for witness in filter(None, (result.minimal, result.worst)):
        trace = Trace()
        trial = examiner.evaluate(np.array([witness.row]), trace)
        if not trial.failing[0]:
            continue
        blameable = held.name != "accuracy" and not (held.independent and trial.answered[0])
        if blameable and (found := culprit(examiner.session, trace)):
            guilty, row = found
            alone = Trace()
            # A call that went wrong only in its batch is the batch's fault, and is shown in it.
            if (again := guilty.evaluate(row[None], alone)).failing[0]:
                result.cause, trial, trace = guilty.check.id, again, alone
        result.reproduction = reproduction(trial, trace)
        return
    if held.name != "batch":
        result.cause = f"{held.operation}/batch/general"


def _diagnosis(examiner: Examiner, worst: Lead, reach: float, seed: int) -> Diagnosis | None:
    check, session = examiner.check, examiner.session
    rng = generator(seed, f"diagnosis of {check.id}")
    parts = [given(check, np.array([worst.witness.row] * (1 if check.property.fields else 8)))]
    if check.property.fields:
        parts += [given(check, check.listed), sweep(check, rng, _EVIDENCE_CASES)]
    if worst.family != NO_FAMILY and worst.dials:
        # A narrow fault shows too rarely in a sweep.
        copies: Array = np.repeat(np.array(worst.dials)[:, None], 48, axis=1)
        parts.append(neighbours(check, dialled(check, worst.family, copies), rng))
    if reach:
        # Telling an edge from a slope takes many cases on both sides of it.
        pool = sweep(check, rng, 8 * _EVIDENCE_CASES)
        if (distance := check.distance(pool.rows)) is not None:
            parts.append(pool[np.flatnonzero(within(distance, reach / 4, 10 * reach))[:384]])
    name = check.property.operation
    general = Examiner(session, accuracy_checks(name, check.precision)[0])
    trials = examiner.evaluate(joined(parts).rows), general.evaluate(plain_rows(session, name))
    return diagnose(Evidence(examiner, *trials, reach, live=True))
