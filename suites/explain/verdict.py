"""From a check's tally to its result."""

from collections.abc import Iterator, Sequence
from dataclasses import replace as changed

import numpy as np
from msgspec.structs import replace

from rotcheck.contract.derivatives import DERIVATIVE
from rotcheck.contract.precision import Array
from rotcheck.suites.checks.catalog import (
    accuracy_checks,
    catalog,
    first_hand_checks,
    unsupported_reason,
)
from rotcheck.suites.checks.probe import Trace
from rotcheck.suites.engine.cases import NO_FAMILY, dialled, generator, given, joined, sweep
from rotcheck.suites.engine.climb import neighbours
from rotcheck.suites.engine.effort import EFFORTS, Effort
from rotcheck.suites.engine.tally import BINS_PER_DECADE, LOWEST_BIN, Failure, Lead, Tally
from rotcheck.suites.engine.trial import Examiner, Trial
from rotcheck.suites.engine.units import Unit, effort_for, run_unit
from rotcheck.suites.explain.blame import culprit
from rotcheck.suites.explain.diagnosis import Evidence, diagnose, diagnose_silence
from rotcheck.suites.explain.gradients import (
    derivative_program,
    diagnose_derivative,
    unanswered_derivative,
)
from rotcheck.suites.explain.layout import Misreading, misreading, once_declared
from rotcheck.suites.explain.panel import GateEffort, panel_of
from rotcheck.suites.explain.reproduction import reproduction, unanswered_case
from rotcheck.suites.explain.shrinking import Shrinker
from rotcheck.suites.inputs.regions import within
from rotcheck.suites.outcome.results import (
    BROKEN,
    NO_ANSWER,
    WRONG,
    CheckResult,
    Hint,
    Status,
    Witness,
)

_EVIDENCE_CASES = 768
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
        parts += _explained(changed(examiner), tally, key, failure, effort, seed)
    result = assembled(examiner, tally, parts)
    if isinstance(effort, GateEffort):
        result.panel = panel_of(examiner, result, effort)
    return result


def _explained(
    examiner: Examiner, tally: Tally, key: str, failure: Failure, effort: Effort, seed: int
) -> Iterator[CheckResult]:
    part, held, session = (
        part_of(examiner, tally, failure),
        examiner.check.property,
        examiner.session,
    )
    yield part
    witness = failure.lead.witness
    if failure.kind in BROKEN:
        # Every further crash would cost a restart or a time-out, so the subject is left alone.
        program = unanswered_derivative if held.manner == DERIVATIVE else unanswered_case
        part.reproduction = program(examiner, np.array(witness.row))
        if not (held.first_hand or held.manner or held.name == "batch"):
            part.cause = _broken_call(examiner, witness)
        return

    # Hypothesis shrinks slowly, so it is kept for the checks that name a fault first-hand.
    draws = effort_for(examiner, effort).draws if held.first_hand and not failure.habit else 0
    part.minimal = Shrinker(examiner, failure.lead, key).minimal(draws, seed)
    if witness.error < part.minimal.error < NO_ANSWER:
        part.worst, part.max_error = part.minimal, part.minimal.error
    _trace(examiner, part, key)
    if failure.kind == "off" and not held.independent:
        misread = (misreading(session, name) for name in held.needs)
        if layout := min(filter(None, misread), key=lambda m: bool(m.hint), default=None):
            part.diagnosis, part.hint = layout.diagnosis, layout.hint
            if layout.hint:
                yield from _second_look(examiner, layout, seed)
            return
    if not (held.first_hand or held.manner == DERIVATIVE) or failure.habit or not part.recurs:
        return
    trial = examiner.evaluate(_evidence_rows(examiner, failure.lead, tally.reach, seed)).lenient
    if held.manner == DERIVATIVE:
        part.diagnosis = diagnose_derivative(examiner, trial, failure.kind)
        return
    if failure.kind != "off":
        lost = (failing.cases for failing in trial.failures() if failing.key == key)
        rows = trial.rows[next(lost, np.zeros(len(trial.rows), bool))]
        part.diagnosis = diagnose_silence(examiner, np.unique(rows, axis=0)[:48])
        return
    general = Examiner(session, accuracy_checks(held.operation, session.precision)[0])
    ordinary = general.evaluate(general.check.plain()).lenient
    evidence = Evidence(examiner, trial, ordinary, tally.reach, live=True)
    part.diagnosis = diagnose(evidence)
    yield from _lesser_fault(evidence, part)


def _lesser_fault(evidence: Evidence, part: CheckResult) -> Iterator[CheckResult]:
    """A second fault in the same region, told apart by its size and a diagnosis of its own."""
    lesser = evidence.lesser()
    diagnosis = diagnose(lesser) if lesser else None
    if not lesser or not diagnosis or (part.diagnosis and part.diagnosis.kind == diagnosis.kind):
        return
    trial = lesser.trial
    witness = trial.witness(int(np.argmax(np.where(lesser.wrong, trial.error, -1))))
    second = replace(part, worst=witness, minimal=witness, max_error=witness.error, failures=0)
    second.diagnosis, second.share = diagnosis, 0.0
    _trace(evidence.examiner, second, "off")
    yield second


def _second_look(examiner: Examiner, layout: Misreading, seed: int) -> Iterator[CheckResult]:
    """The faults that remain once a convention is declared, which it must not hide until then."""
    effort = changed(EFFORTS["normal"], draws=0)
    held = examiner.check.property
    session, name = once_declared(examiner.session, *held.needs)
    known, own = catalog(session.precision), examiner.check.id.removeprefix(held.operation)
    wanted = [known.get(name + own)]
    if own == "/accuracy/general":
        # Read as another Euler sequence, it may have other poles.
        rest = first_hand_checks(name, session.precision)
        wanted += [c for c in rest if held.operation + c.id.removeprefix(name) not in known]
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


def failing_alone(examiner: Examiner, row: Array, key: str) -> tuple[Trial, Trace] | None:
    """The one-case trial in which `row` fails in the way `key`, or in any if that is empty."""
    trace = Trace()
    failures = examiner.evaluate(row[None], trace).failures()
    return next(((found.trial, trace) for found in failures if key in ("", found.key)), None)


def _trace(examiner: Examiner, part: CheckResult, key: str) -> None:
    """Set the cause and the reproduction from the first witness that fails when run alone."""
    held, session = examiner.check.property, examiner.session
    for witness in filter(None, (part.minimal, part.worst)):
        if not (alone := failing_alone(examiner, np.array(witness.row), key)):
            continue
        part.minimal = witness
        own = (
            held.first_hand
            or held.manner
            or part.hint
            or (held.independent and alone[0].answered[0])
        )
        # Most laws can add small errors up to a gross one. This one judges a single answer.
        floor = WRONG * (held.name == "any-length" and part.grade == "wrong")
        found = None if own else culprit(session, alone[1], floor)
        # A call that went wrong only in its batch is the batch's fault, and is shown in it.
        if found and (again := failing_alone(*found, "")):
            part.cause, alone = found[0].id, again
            part.gross_cause = bool(again[0].unanswered[0] or again[0].error[0] > WRONG)
        derived = held.manner == DERIVATIVE
        part.reproduction = derivative_program(alone[0]) if derived else reproduction(*alone)
        return
    batched = any(session.info.operations[session.routes[n].native].batched for n in held.needs)
    if batched and held.name != "batch":
        part.cause = session.qualified(f"{held.operation}/batch/general")
    part.recurs = False


def _evidence_rows(examiner: Examiner, worst: Lead, reach: float, seed: int) -> Array:
    check = examiner.check
    rng = generator(seed, f"diagnosis of {check.id}")
    parts = [given(check, np.array([worst.witness.row] * (1 if check.property.fields else 8)))]
    if check.property.fields:
        parts += [given(check, check.listed), sweep(check, rng, _EVIDENCE_CASES)]
    if worst.family != NO_FAMILY and worst.dials:
        # A narrow fault shows too rarely in a sweep.
        copies: Array = np.repeat(np.array(worst.dials)[:, None], 48, axis=1)
        parts.append(neighbours(check, dialled(check, worst.family, copies), rng))
    if reach:
        # Telling an edge from a slope takes many cases on both sides of it, and where rounding
        # starts to tell.
        pool, root = sweep(check, rng, 8 * _EVIDENCE_CASES), check.eps**0.5
        if (distance := check.distance(pool.rows)) is not None:
            for low, high, count in ((reach / 4, 10 * reach, 384), (2 * root, 54 * root, 192)):
                parts.append(pool[np.flatnonzero(within(distance, low, high))[:count]])
    return joined(parts).rows
