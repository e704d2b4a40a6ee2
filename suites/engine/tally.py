"""What a check has seen so far. Tallies of separate units merge into that of the whole."""

from contextlib import suppress
from copy import copy

import numpy as np
from msgspec import Struct

from rotcheck.contract.errors import SubjectCrashError
from rotcheck.contract.precision import Array
from rotcheck.contract.subject import Declaration, Row
from rotcheck.suites.checks.probe import Answers
from rotcheck.suites.engine.cases import NO_FAMILY, Cases
from rotcheck.suites.engine.trial import Examiner, Trial
from rotcheck.suites.outcome.results import NO_ANSWER, Witness

BINS_PER_DECADE = 4
# Distances under 1e-20, zero included, share the lowest bin.
LOWEST_BIN = -20 * BINS_PER_DECADE


class Lead(Struct, omit_defaults=True):
    """A witness, and the dial settings from which shrinking can start."""

    witness: Witness
    family: int = NO_FAMILY
    dials: list[float] = []


def _displaces(error: float, known: float) -> bool:
    """Any answer shows more than none, and a worse one more than a better."""
    return error < NO_ANSWER and not error <= known < NO_ANSWER


class Failure(Struct, omit_defaults=True):
    """The cases of a check that fail in one way."""

    # As CheckResult.kind.
    kind: str
    # The worst of them, or the first if they have no answer.
    lead: Lead
    cases: int = 0
    swept: int = 0
    # The undeclared choice under which they are right.
    habit: Declaration | None = None
    # False for a crash that `lead` was not seen to cause.
    recurs: bool = True

    def merge(self, other: "Failure") -> None:
        self.cases += other.cases
        self.swept += other.swept
        if _displaces(other.lead.witness.error, self.lead.witness.error):
            self.lead = other.lead
        if other.recurs and not self.recurs:
            self.lead, self.recurs = other.lead, True


class Tally(Struct, omit_defaults=True):
    cases: int = 0
    failures: int = 0
    swept: int = 0
    swept_failures: int = 0
    metric: str = ""
    # The largest error within what the subject declares or habitually does.
    worst: Lead | None = None
    # By Failing.key.
    failed: dict[str, Failure] = {}
    # The declared reason that some case needed in order to pass, and that case.
    departure: tuple[str, Lead] | None = None
    curve: dict[int, float] = {}
    thresholds: list[float] = []
    # The farthest that a wrong case lay from the singular set.
    reach: float = 0.0

    def merge(self, other: "Tally") -> None:
        self.cases += other.cases
        self.failures += other.failures
        self.swept += other.swept
        self.swept_failures += other.swept_failures
        self.metric = self.metric or other.metric
        if other.worst and not (
            self.worst and self.worst.witness.error >= other.worst.witness.error
        ):
            self.worst = other.worst
        for key, failure in other.failed.items():
            self.add(key, failure)
        self.departure = self.departure or other.departure
        for index, error in other.curve.items():
            self.curve[index] = max(error, self.curve.get(index, 0.0))
        self.thresholds += other.thresholds
        self.reach = max(self.reach, other.reach)

    def add(self, key: str, failure: Failure) -> None:
        if key in self.failed:
            self.failed[key].merge(failure)
        else:
            self.failed[key] = copy(failure)

    @property
    def wrong(self) -> bool:
        """Whether some answer was given and failed."""
        return any(failure.lead.witness.error < NO_ANSWER for failure in self.failed.values())


class Recorder:
    """Evaluates cases and keeps their tally."""

    def __init__(self, examiner: Examiner) -> None:
        self.examiner = examiner
        self.check = examiner.check
        self.tally = Tally()
        self._worst: tuple[Trial, Cases, int] | None = None
        self._error = -1.0
        self._curve = np.full(2 * BINS_PER_DECADE - LOWEST_BIN, -1.0)

    def evaluate(
        self, cases: Cases, swept: slice = slice(0), known: Answers | None = None
    ) -> Trial:
        """The trial that a search should go by: one in which habits are no failures."""
        trial = self.examiner.evaluate(cases.rows, known=known)
        self.record(trial, cases, swept)
        # A batch that keeps raising is given up, so refusals would crowd out the cases that count.
        faults, released = trial.probe.faults, trial.lenient.released
        if not faults.any():
            return trial.lenient
        due = np.flatnonzero((faults == Row.SKIPPED) & ~released)
        if len(due) and (released & (faults == Row.RAISED)).any():
            start, stop, _ = swept.indices(len(cases))
            self.evaluate(cases[due], slice(*np.searchsorted(due, (start, stop))))
        return trial.lenient

    def record(self, trial: Trial, cases: Cases, swept: slice) -> None:
        tally = self.tally
        judged = trial.probe.faults != Row.SKIPPED.value
        tally.cases += int(np.count_nonzero(judged))
        tally.failures += int(np.count_nonzero(trial.failing))
        tally.swept += int(np.count_nonzero(judged[swept]))
        tally.swept_failures += int(np.count_nonzero(trial.failing[swept]))
        tally.metric = trial.outcome.metric.value

        for failing in trial.failures():
            row, known = failing.example(), tally.failed.get(failing.key)
            error = failing.trial.error[row] if trial.answered[row] else NO_ANSWER
            # A witness is dear, and most batches bring no worse case.
            if known and known.recurs and not _displaces(error, known.lead.witness.error):
                lead = known.lead
            else:
                lead = _lead(failing.trial.witness(row), cases, row)
            counts = [int(np.count_nonzero(some)) for some in (failing.cases, failing.cases[swept])]
            recurs = row not in trial.probe.innocent
            tally.add(
                failing.key,
                Failure(failing.kind, lead, counts[0], counts[1], failing.habit, recurs),
            )
        if tally.departure is None and (found := trial.departure()):
            tally.departure = found[0], _lead(trial.witness(found[1]), cases, found[1])

        trial = trial.lenient
        if (worst := trial.worst()) is not None and trial.error[worst] > self._error:
            # This witness is built once, at the end.
            self._worst, self._error = (trial, cases, worst), trial.error[worst]
        if self.check.property.first_hand and trial.distance is not None:
            self._bin(trial, trial.distance)

    def _bin(self, trial: Trial, distance: Array) -> None:
        bins = np.floor(BINS_PER_DECADE * np.log10(np.maximum(distance, 1e-20))).astype(int)
        bins = np.maximum(bins - LOWEST_BIN, 0)
        np.maximum.at(
            self._curve, bins, np.where(trial.answered & ~trial.released, trial.error, -1)
        )
        self.tally.reach = float(distance.max(where=trial.wrong, initial=self.tally.reach))

    def finish(self) -> Tally:
        tally = self.tally
        if self._worst is not None:
            trial, cases, row = self._worst
            tally.worst = _lead(trial.witness(row), cases, row)
        filled = np.flatnonzero(self._curve >= 0)
        tally.curve = {int(index) + LOWEST_BIN: float(self._curve[index]) for index in filled}
        return tally


def _lead(witness: Witness, cases: Cases, row: int) -> Lead:
    return Lead(witness, int(cases.family[row]), cases.dials[:, row].tolist())


def until_crash() -> suppress:
    """For direct calls to a subject. An Examiner notes a crash and carries on by itself."""
    return suppress(SubjectCrashError)
