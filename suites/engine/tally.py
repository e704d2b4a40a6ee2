"""What a check has seen so far. Tallies of separate units merge into that of the whole."""

from contextlib import suppress

import numpy as np
from msgspec import Struct

from rotcheck.contract.errors import SubjectCrashError
from rotcheck.contract.precision import Array
from rotcheck.contract.subject import Row
from rotcheck.suites.engine.cases import NO_FAMILY, Cases
from rotcheck.suites.engine.trial import Examiner, Trial, bare_witness
from rotcheck.suites.results import Witness

BINS_PER_DECADE = 4
# Distances under 1e-20, zero included, share the lowest bin.
LOWEST_BIN = -20 * BINS_PER_DECADE


class Lead(Struct, omit_defaults=True):
    """A witness, and the dial settings from which shrinking can start."""

    witness: Witness
    family: int = NO_FAMILY
    dials: list[float] = []


class Tally(Struct, omit_defaults=True):
    cases: int = 0
    failures: int = 0
    swept: int = 0
    swept_failures: int = 0
    metric: str = ""
    worst: Lead | None = None
    # Whether `worst` exceeds its limit.
    wrong: bool = False
    unanswered: Lead | None = None
    # The subject crashed, or its adapter returned something unusable, on `unanswered`.
    broken: bool = False
    # The operation that it crashed in, by the subject's own name for it.
    crashed_in: str = ""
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
        if other.worst and (self.worst is None or other.rank > self.rank):
            self.worst, self.wrong = other.worst, other.wrong
        if other.unanswered and (self.unanswered is None or other.broken > self.broken):
            self.unanswered, self.broken = other.unanswered, other.broken
            self.crashed_in = other.crashed_in
        for index, error in other.curve.items():
            self.curve[index] = max(error, self.curve.get(index, 0.0))
        self.thresholds += other.thresholds
        self.reach = max(self.reach, other.reach)

    @property
    def rank(self) -> tuple[bool, float]:
        return self.wrong, self.worst.witness.error if self.worst else -1.0


class Recorder:
    """Evaluates cases and keeps their tally. After a crash the check is over."""

    def __init__(self, examiner: Examiner) -> None:
        self.examiner = examiner
        self.check = examiner.check
        self.tally = Tally()
        self._worst: tuple[Trial, Cases, int] | None = None
        self._rank = (False, -1.0)
        self._curve = np.full(2 * BINS_PER_DECADE - LOWEST_BIN, -1.0)

    def evaluate(self, cases: Cases, swept: slice = slice(0)) -> Trial:
        try:
            trial = self.examiner.evaluate(cases.rows)
        except SubjectCrashError as crash:
            witness = bare_witness(self.check, cases.rows[crash.row], str(crash))
            lead = _lead(witness, cases, crash.row)
            name = crash.operation or self.check.property.operation
            self.tally.merge(
                Tally(cases=1, failures=1, unanswered=lead, broken=True, crashed_in=name)
            )
            raise
        self.record(trial, cases, swept)
        return trial

    def record(self, trial: Trial, cases: Cases, swept: slice) -> None:
        tally = self.tally
        judged = trial.answered | trial.unanswered
        tally.cases += int(np.count_nonzero(judged))
        tally.failures += int(np.count_nonzero(trial.failing))
        tally.swept += int(np.count_nonzero(judged[swept]))
        tally.swept_failures += int(np.count_nonzero(trial.failing[swept]))
        tally.metric = trial.outcome.metric.value

        row = trial.worst()
        if row is not None and (rank := (bool(trial.wrong[row]), trial.error[row])) > self._rank:
            # The witness is built once, at the end.
            self._worst, self._rank = (trial, cases, row), rank
        if tally.unanswered is None and (row := trial.first_unanswered()) is not None:
            tally.unanswered = _lead(trial.witness(row), cases, row)
            tally.broken = bool(trial.probe.faults[row] == Row.MALFORMED)
        if self.check.property.name == "accuracy" and trial.distance is not None:
            self._bin(trial, trial.distance)

    def _bin(self, trial: Trial, distance: Array) -> None:
        bins = np.floor(BINS_PER_DECADE * np.log10(np.maximum(distance, 1e-20))).astype(int)
        bins = np.maximum(bins - LOWEST_BIN, 0)
        np.maximum.at(self._curve, bins, np.where(trial.answered, trial.error, -1))
        self.tally.reach = float(distance.max(where=trial.wrong, initial=self.tally.reach))

    def finish(self) -> Tally:
        tally = self.tally
        if self._worst is not None:
            trial, cases, row = self._worst
            tally.worst, tally.wrong = _lead(trial.witness(row), cases, row), self._rank[0]
        filled = np.flatnonzero(self._curve >= 0)
        tally.curve = {int(index) + LOWEST_BIN: float(self._curve[index]) for index in filled}
        return tally


def _lead(witness: Witness, cases: Cases, row: int) -> Lead:
    return Lead(witness, int(cases.family[row]), cases.dials[:, row].tolist())


def until_crash() -> suppress:
    """For work that ends at a crash, which the recorder has already noted or which adds nothing."""
    return suppress(SubjectCrashError)
