"""Explains one way in which a check fails. It chooses a case, and tests all else on that case."""

from collections.abc import Iterator
from dataclasses import replace as changed
from functools import cached_property

import numpy as np
from msgspec.structs import replace

from rotcheck.contract.derivatives import DERIVATIVE
from rotcheck.contract.manners import REFUSALS
from rotcheck.contract.precision import Array
from rotcheck.suites.causes import diagnose
from rotcheck.suites.causes.case import Case
from rotcheck.suites.causes.profile import FAR_SMALLER
from rotcheck.suites.checks.catalog import accuracy_checks
from rotcheck.suites.conventions.layout import Misreading, misreading
from rotcheck.suites.engine.cases import NO_FAMILY, dialled, generator, sweep
from rotcheck.suites.engine.climb import neighbours
from rotcheck.suites.engine.effort import Effort
from rotcheck.suites.engine.tally import Lead
from rotcheck.suites.engine.trial import Examiner, Trial
from rotcheck.suites.engine.units import effort_for
from rotcheck.suites.explain.blame import culprit, homes
from rotcheck.suites.explain.everyday import everyday_rows, round_turns
from rotcheck.suites.explain.frequency import weighted_cases
from rotcheck.suites.explain.gradients import derivative_program
from rotcheck.suites.explain.reproduction import reproduction
from rotcheck.suites.explain.showing import (
    Alone,
    case_of,
    failing_alone,
    failing_in_batch,
    is_batched,
)
from rotcheck.suites.explain.shrinking import Shrinker
from rotcheck.suites.outcome.likeness import cause_of, thresholds_differ
from rotcheck.suites.outcome.results import NO_ANSWER, WRONG, CheckResult
from rotcheck.suites.outcome.way import WRONG_ANSWER, Way

# The fewest and the most random cases from which a frequency is estimated.
_RANDOM_CASES = 64, 1024
_SWEPT, _NEIGHBOURS = 256, 64


def _failing(trial: Trial, way: Way) -> Array:
    found = (failing.cases for failing in trial.failures() if failing.way == way)
    return next(found, np.zeros(len(trial.rows), bool))


class Explanation:
    """Fills in `part`, whose cases fail in that `way`, and of which `worst` is the worst."""

    def __init__(
        self,
        examiner: Examiner,
        part: CheckResult,
        way: Way,
        worst: Lead,
        effort: Effort,
        seed: int,
    ) -> None:
        self._examiner, self._part, self._way, self._worst = examiner, part, way, worst
        self._effort, self._seed = effort_for(examiner, effort), seed
        self._check, self._property = examiner.check, examiner.check.property
        # The other conventions that its operations were seen to follow.
        self.layout: Misreading | None = None

    def complete(self) -> Iterator[CheckResult]:
        """Gives a second fault too, if a smaller one was hidden behind this one."""
        part = self._part
        self._choose_case()
        alone = self._call_again()
        if alone is None:
            return
        if part.kind == "off" and not self._property.independent:
            misread = (misreading(self._examiner.session, name) for name in self._property.needs)
            self.layout = min(filter(None, misread), key=lambda m: bool(m.hint), default=None)
        if self.layout:
            part.hint = self.layout.hint
        if part.cause and not part.hint:
            return
        self._count()
        if part.kind != "convention":
            yield from self._diagnose(alone)

    @cached_property
    def _everyday(self) -> Trial | None:
        rows = everyday_rows(self._examiner.session, self._check)
        rows = self._examiner.representable(rows[: max(4 * self._effort.sweep, 2)])
        return self._examiner.evaluate(rows) if len(rows) else None

    def _choose_case(self) -> None:
        part, prop = self._part, self._property
        shrinker = Shrinker(self._examiner, self._worst, self._way)
        if prop.name == "batch":
            # With zeros in it, a case can survive being mixed up with the others.
            simple = shrinker.simplest_of(self._examiner.evaluate(self._check.plain(2)))
        else:
            simple = (
                shrinker.simplest_of(self._everyday) if prop.direct and self._everyday else None
            )
        # Hypothesis shrinks slowly, so it is kept for the checks that name a fault first-hand.
        draws = self._effort.draws if prop.first_hand and not part.hint else 0
        part.minimal = simple or shrinker.minimal(draws, self._seed)

    def _call_again(self) -> Alone | None:
        """Shows the case as a direct call answers it: alone, or else in a batch."""
        part, examiner, prop = self._part, self._examiner, self._property
        rows = [np.array(witness.row) for witness in (part.minimal, part.worst) if witness]
        tries = (
            call(examiner, r, self._way) for call in (failing_alone, failing_in_batch) for r in rows
        )
        alone = next(filter(None, tries), None)
        by_batch = alone.trial.examiner.batch is not None if alone else is_batched(examiner)
        if by_batch and prop.name != "batch" and part.kind != "changed":
            part.cause = examiner.session.qualified(f"{prop.operation}/batch/general")
        if alone is None:
            part.recurs = False
            return None
        part.minimal = alone.trial.witness(0)
        if (part.max_error or 0) < part.minimal.error < NO_ANSWER:
            part.worst, part.max_error = part.minimal, part.minimal.error
        shown = alone if part.cause else self._guilty_call(alone)
        if prop.manner == DERIVATIVE:
            part.reproduction = derivative_program(shown.trial)
        else:
            part.reproduction = reproduction(shown.trial, shown.trace)
        return alone

    def _guilty_call(self, alone: Alone) -> Alone:
        """Files a law under the call in it that went wrong, if one did, and gives that call."""
        part, prop, session = self._part, self._property, self._examiner.session
        if part.hint and prop.name == "range":
            self._doubt_range(alone.trial)
        independent = prop.independent and alone.trial.answered[0]
        if part.judges_one_answer or prop.manner or part.hint or independent:
            return alone
        found = culprit(session, alone.trace)
        # A call that went wrong only in its batch is the batch's fault, and is shown in it.
        if found and (again := failing_alone(*found, None)):
            part.cause = found[0].id
            part.gross_cause = bool(again.trial.unanswered[0] or again.trial.error[0] > WRONG)
            return again
        return alone

    def _doubt_range(self, trial: Trial) -> None:
        """An angle that overshoots its range by no more than its own error shows no convention."""
        session = self._examiner.session
        for check, _ in homes(self._property.operation, trial.rows, session):
            accuracy = Examiner(session, check)
            if 2 * accuracy.evaluate(trial.rows).error[0] >= trial.error[0]:
                self._part.cause = accuracy.id

    def _count(self) -> None:
        """How often it fails. Programs seldom pass the unusual arrays that some checks do."""
        part, examiner = self._part, self._examiner
        if self._property.name in REFUSALS:
            # That depends on how a program calls it, which no sample of inputs can tell.
            return
        part.frequency, part.everyday = 0.0, False
        if self._property.manner not in ("", DERIVATIVE):
            return
        least, most = _RANDOM_CASES if self._property.calls == 1 else (2, 16)
        rows, weights = weighted_cases(self._check, min(max(self._effort.sweep, least), most))
        if len(rows):
            failing = _failing(examiner.evaluate(examiner.representable(rows)), self._way)
            part.frequency = float(f"{weights[failing].sum():.2g}")
        part.everyday = bool(self._everyday and _failing(self._everyday, self._way).any())
        if not part.everyday and len(rows := round_turns(self._check)):
            trial = examiner.evaluate(examiner.representable(rows))
            part.everyday = bool(_failing(trial, self._way).any())

    def _sample(self, row: Array) -> Array:
        """`row`, and other cases of the region, among which some will fail as it does."""
        check, worst = self._check, self._worst
        rng = generator(self._seed, f"diagnosis of {check.id}")
        if not check.property.fields:
            return row[None]
        parts = [row[None], check.listed[:_SWEPT], sweep(check, rng, _SWEPT).rows]
        if worst.family != NO_FAMILY and worst.dials:
            # A narrow fault shows too rarely in a sweep.
            copies: Array = np.repeat(np.array(worst.dials)[:, None], _NEIGHBOURS, axis=1)
            parts.append(neighbours(check, dialled(check, worst.family, copies), rng).rows)
        return np.concatenate(parts)

    def _diagnose(self, alone: Alone) -> Iterator[CheckResult]:
        part, examiner = self._part, self._examiner
        case: Case | None = Case(alone.trial, np.zeros(1, int), part.kind)
        if self.layout and self.layout.explains(alone.trial):
            case = Case(alone.trial, np.zeros(1, int), part.kind, self.layout.diagnosis)
        elif part.hint:
            return
        elif part.judges_one_answer or self._property.direct or self._property.manner == DERIVATIVE:
            if part.judges_one_answer:
                general = accuracy_checks(self._property.operation, self._check.precision)[0]
                examiner = Examiner(
                    examiner.session, changed(self._check, property=general.property)
                )
            case = case_of(examiner.evaluate(self._sample(alone.trial.rows[0])), 0, self._way)
        if case is not None:
            _note_cause(part, case)
            yield from self._lesser_fault(case)

    def _lesser_fault(self, first: Case) -> Iterator[CheckResult]:
        """Errors clear below the worst, with none of a size between, and a cause of their own."""
        trial = first.trial
        errors = np.sort(trial.error[trial.wrong])
        steps = np.flatnonzero(errors[1:] > FAR_SMALLER * errors[:-1])
        # Above 1 the gaps are those of a division by nearly zero.
        steps = steps[(steps >= 8) & (errors[steps] < 1)]
        if first.way != "off" or not self._property.first_hand or not len(steps):
            return
        row = int(np.argmax(trial.wrong & (trial.error == errors[steps[-1]])))
        case, alone = (
            case_of(trial, row, WRONG_ANSWER),
            failing_alone(self._examiner, trial.rows[row], WRONG_ANSWER),
        )
        if not (case and alone):
            return
        witness = alone.trial.witness(0)
        second = replace(self._part, worst=witness, minimal=witness, max_error=witness.error)
        second.failures, second.share, second.frequency, second.everyday = 0, 0.0, None, None
        second.reproduction = reproduction(alone.trial, alone.trace)
        _note_cause(second, case)
        differs = cause_of(second) != cause_of(self._part) or thresholds_differ(self._part, second)
        if second.diagnosis and differs:
            yield second


def _note_cause(part: CheckResult, case: Case) -> None:
    part.diagnosis = diagnose(case)
    if case.way.endswith(("off", "nan", "raised")) and not case.misread:
        with np.errstate(all="ignore"):
            part.near = case.near if case.profile and case.profile.confined else ""
