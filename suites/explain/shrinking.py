"""Turns a failing case into one that a person can read."""

import numpy as np

from rotcheck.contract.precision import Array
from rotcheck.suites.engine import drawing
from rotcheck.suites.engine.cases import NO_FAMILY, dialled, inside
from rotcheck.suites.engine.tally import Lead, until_crash
from rotcheck.suites.engine.trial import Examiner, Trial
from rotcheck.suites.engine.units import drawn_cases
from rotcheck.suites.results import NO_ANSWER, Witness

# A simpler case must keep this share of the error, or it may show another, lesser fault.
SAME_FAULT = 1 / 30


class Shrinker:
    def __init__(self, examiner: Examiner, lead: Lead) -> None:
        self._examiner = examiner
        self._check = examiner.check
        self._error = lead.witness.error
        self._best = lead

    def minimal(self, draws: int, seed: int) -> Witness:
        """Hypothesis shrinks what its own examples hit; then each dial is rounded in turn."""
        with until_crash():
            self._by_hypothesis(draws, seed)
            if self._best.family != NO_FAMILY:
                for _ in range(2 if self._check.property.calls == 1 else 1):
                    self._round_dials()
        return self._best.witness

    def _shows_fault(self, trial: Trial) -> Array:
        if self._error == NO_ANSWER:
            return np.asarray(trial.unanswered)
        return np.asarray(trial.wrong & (trial.error >= SAME_FAULT * self._error))

    def _adopt_first(self, family: int, dials: Array) -> bool:
        cases = inside(self._check, dialled(self._check, family, dials))
        if not len(cases):
            return False
        trial = self._examiner.evaluate(cases.rows)
        for row in np.flatnonzero(self._shows_fault(trial))[:1]:
            self._best = Lead(trial.witness(int(row)), family, cases.dials[:, row].tolist())
            return True
        return False

    def _by_hypothesis(self, draws: int, seed: int) -> None:
        for family, cases in enumerate(drawn_cases(self._examiner, draws, seed)):
            if len(cases) and self._adopt_first(family, cases.dials):
                params = self._check.region.families[family].params
                drawing.shrink(params, draws, seed, self._adopt_example)
                return

    def _adopt_example(self, dials: drawing.Dials) -> bool:
        return self._adopt_first(self._best.family, np.array(dials)[:, None])

    def _round_dials(self) -> None:
        family = self._best.family
        for index, param in enumerate(self._check.region.families[family].params):
            ladder = param.simpler(self._best.dials[index])
            if ladder:
                dials = np.repeat(np.array(self._best.dials)[:, None], len(ladder), axis=1)
                dials[index] = ladder
                self._adopt_first(family, dials)
