"""A quick look at each edit, on a few cases. It only decides which edits are worth verifying."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from rotcheck.contract.check_ids import CheckId
from rotcheck.contract.precision import Array
from rotcheck.contract.subject import Subject
from rotcheck.suites.checks.catalog import first_hand_checks
from rotcheck.suites.checks.hazards import Hazards
from rotcheck.suites.checks.probe import HUNG, Session
from rotcheck.suites.engine.cases import generator, sweep
from rotcheck.suites.engine.trial import Trial, examiner_for
from rotcheck.suites.outcome.findings import Finding
from rotcheck.suites.outcome.results import WRONG, CheckResult

_CASES = 96
_GLANCE = 12
_MOST_CHECKS = 8
# The excess of a case without an answer. A wrong answer stays below it.
_UNANSWERED = 45.0
# An edit helps if it lowers the mean excess by this much, and harms if it raises the worst by this.
_HELPS, _HARMS = 0.1, math.log(4)


def _excess(trial: Trial) -> Array:
    """For each case, 0 if it passes, or else 1 plus the logarithm of its error over its limit."""
    with np.errstate(all="ignore"):
        over = np.fmin(np.log(trial.error / trial.limit), _UNANSWERED - 5)
    missing = ~trial.answered & ~trial.released
    return np.where(missing, _UNANSWERED, np.where(trial.wrong, 1 + np.fmax(over, 0), 0))


def witness_rows(parts: Iterable[CheckResult]) -> dict[str, list[list[float]]]:
    """By check, the cases that its results show."""
    found: dict[str, list[list[float]]] = {}
    for part in parts:
        shown = (w.row for w in (part.minimal, part.worst, part.unanswered) if w and w.row)
        rows = found.setdefault(part.id, [])
        rows += [row for row in shown if row not in rows]
    return found


@dataclass(frozen=True)
class Score:
    # The worst and the mean excess of the cases that show the finding.
    worst: float
    mean: float
    # Whether some cases that passed need an undeclared convention to pass with the edit.
    new_convention: bool = False

    @property
    def clears(self) -> bool:
        return self.worst == 0


@dataclass
class _Sample:
    check: str
    rows: Array
    # How the original fares: with its undeclared conventions taken as declared, and without.
    excess: Array
    failing: Array
    # Whether wrong answers in this check belong to the finding, and whether missing ones do.
    wrong: bool
    unanswered: bool
    # The excess from which an answer is plainly wrong.
    gross: float

    def own(self, excess: Array) -> Array:
        """The excess that counts for the finding."""
        counts = np.where(excess == _UNANSWERED, self.unanswered, self.wrong)
        # To turn NaN into a wrong answer is no fix, unless that is a slight fault of its own.
        lost = self.excess == _UNANSWERED
        slight = min(self.excess[~lost].max(initial=0) + _HARMS, self.gross)
        return np.where(counts | (self.unanswered & lost & (excess > slight)), excess, 0)

    def is_harmed(self, excess: Array) -> bool:
        before, lost = self.excess, excess == _UNANSWERED
        if lost.any() and not (before == _UNANSWERED).any():
            return True
        if not before.any():
            return bool(excess.any())
        spread = np.count_nonzero(excess) > 1.25 * np.count_nonzero(before) + 2
        return bool(spread or excess.max() > before.max() + _HARMS)


class Screen:
    """The cases for one finding. `original` is the subject without any edit."""

    def __init__(self, finding: Finding, original: Session, seed: int) -> None:
        self._finding, self._original, self._seed = finding, original, seed
        self._samples: dict[str, _Sample] = {}
        # The number of edits under which the subject hung.
        self.hangs = 0
        lead, others = finding.lead, finding.checks[1:]
        self.learn([lead, finding.worst, *others[:: len(others) // _MOST_CHECKS + 1]])
        for check in first_hand_checks(lead.operation, original.precision):
            self._add(str(CheckId.parse(check.id).with_binding(lead.binding)), [])
        self.before = self._score([sample.excess for sample in self._samples.values()], False)

        first = self._samples[lead.id]
        own = first.own(first.excess)
        picked = [*np.flatnonzero(own)[:_GLANCE], *np.flatnonzero(first.excess == 0)[:_GLANCE]]
        self._glance_rows, self._shown = first.rows[picked], own[picked] > 0
        self._glance_before = first.excess[picked]
        trial = examiner_for(original, lead.id).evaluate(first.rows)
        self._habits = trial.lenient.presumed

    def learn(self, parts: Sequence[CheckResult]) -> None:
        """Take in the cases that these results show, so that no later edit fails in that way."""
        for check_id, rows in witness_rows(parts).items():
            self._add(check_id, rows)

    def _add(self, check_id: str, given: list[list[float]]) -> None:
        examiner = examiner_for(self._original, check_id)
        check = examiner.check
        if known := self._samples.get(check_id):
            rows = known.rows
        else:
            count = max(_CASES // check.property.calls, 2) if check.property.fields else 1
            swept = sweep(check, generator(self._seed, f"screen of {check.id}"), count)
            rows = np.concatenate([check.listed[:count], swept.rows])
        rows = np.concatenate([np.reshape(given, (len(given), rows.shape[1])), rows])
        trial = examiner.evaluate(rows)
        own = {p.kind in ("off", "changed") for p in self._finding.checks if p.id == check_id}
        excess = _excess(trial.lenient)
        gross = 1 + math.log(WRONG / max(examiner.tolerance, check.eps))
        self._samples[check_id] = _Sample(
            check_id, rows, excess, trial.failing, True in own, False in own, gross
        )

    def _score(self, excesses: list[Array], new_convention: bool) -> Score:
        pairs = zip(self._samples.values(), excesses, strict=True)
        own = np.concatenate([sample.own(excess) for sample, excess in pairs])
        return Score(float(own.max()), float(own.mean()), new_convention)

    def glance(self, subject: Subject) -> float | None:
        """The share of the excess that is left on a few failing cases; None if it is no help."""
        if not self._shown.any():
            return None
        examiner = examiner_for(self._original.asking(subject), self._finding.lead.id)
        # One crash or hang is enough to drop an edit, and each one costs a restart.
        examiner.hazards = Hazards(1, examiner.check.distance)
        trial = examiner.evaluate(self._glance_rows)
        self.hangs += bool((trial.probe.faults == HUNG).any())
        excess = _excess(trial.presuming(*self._habits) if self._habits else trial)
        before, after = self._glance_before[self._shown].mean(), excess[self._shown].mean()
        if after > before - _HELPS or excess[~self._shown].any():
            return None
        return float(after / before)

    def look(self, subject: Subject) -> Score | None:
        """On all the cases. None if some got worse."""
        session = Session(subject, self._original.limits)
        excesses, new_convention = [], False
        for sample in self._samples.values():
            trial = examiner_for(session, sample.check).evaluate(sample.rows)
            excesses.append(excess := _excess(trial.lenient))
            if sample.is_harmed(excess):
                return None
            new_convention |= bool((trial.failing & (excess == 0) & ~sample.failing).any())
        return self._score(excesses, new_convention)
