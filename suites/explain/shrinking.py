"""Chooses the case that reports show: the simplest input among those with the gravest error."""

import math

import numpy as np

from rotcheck.contract.precision import Array
from rotcheck.suites.engine.cases import NO_FAMILY, dialled, inside
from rotcheck.suites.engine.tally import Lead
from rotcheck.suites.engine.trial import Examiner, Trial
from rotcheck.suites.engine.units import drawn_cases
from rotcheck.suites.outcome.likeness import clutter, grave_enough
from rotcheck.suites.outcome.results import NO_ANSWER, WRONG, Witness
from rotcheck.suites.outcome.way import Way


class Shrinker:
    def __init__(self, examiner: Examiner, lead: Lead, key: Way | str = "") -> None:
        """`key` is the way of failing to keep, or its text; empty for any."""
        self._examiner = examiner
        self._check = examiner.check
        self._way = Way.parse(str(key)) if key else None
        self._worst = lead.witness.error
        self._floor = 0.0 if self._worst == NO_ANSWER else grave_enough(self._worst)
        self._best = lead

    def simplest_of(self, trial: Trial) -> Witness | None:
        """Of cases that were not searched for. They must not change what the search has found."""
        ceiling = min(2 * self._worst, math.inf if self._worst > WRONG else WRONG)
        for failing in trial.failures():
            errors = failing.trial.error
            shows = np.flatnonzero(failing.cases & (errors >= self._floor) & (errors <= ceiling))
            if self._way in (None, failing.way) and len(shows):
                row = min(shows, key=lambda row: (*clutter(trial.rows[row]), -errors[row]))
                return failing.trial.witness(int(row))
        return None

    def minimal(self, draws: int, seed: int) -> Witness:
        """Hypothesis shrinks what its own examples hit; then each dial is rounded in turn."""
        self._by_hypothesis(draws, seed)
        if self._best.family != NO_FAMILY:
            for _ in range(2 if self._check.property.calls == 1 else 1):
                self._round_dials()
        return self._best.witness

    def _adopt_first(self, family: int, dials: Array) -> bool:
        cases = inside(self._check, dialled(self._check, family, dials))
        if not len(cases):
            return False
        for failing in self._examiner.evaluate(cases.rows).failures():
            shows = failing.cases & (failing.trial.error >= self._floor)
            if self._way in (None, failing.way) and shows.any():
                row = int(np.argmax(shows))
                self._best = Lead(failing.trial.witness(row), family, cases.dials[:, row].tolist())
                return True
        return False

    def _by_hypothesis(self, draws: int, seed: int) -> None:
        for family, cases in enumerate(drawn_cases(self._check, draws, seed)):
            if len(cases) and self._adopt_first(family, cases.dials):
                from rotcheck.suites.engine import drawing

                params = self._check.region.families[family].params
                drawing.shrink(params, draws, seed, self._adopt_example)
                return

    def _adopt_example(self, dials: tuple[float, ...]) -> bool:
        return self._adopt_first(self._best.family, np.array(dials)[:, None])

    def _round_dials(self) -> None:
        family = self._best.family
        for index, param in enumerate(self._check.region.families[family].params):
            ladder = param.simpler(self._best.dials[index])
            if ladder:
                dials = np.repeat(np.array(self._best.dials)[:, None], len(ladder), axis=1)
                dials[index] = ladder
                self._adopt_first(family, dials)
