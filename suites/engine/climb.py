"""The search for the worst case: the worst so far breed, with steps down to single ulps."""

import math

import numpy as np

from rotcheck.contract.precision import Array
from rotcheck.suites.checks.model import Check
from rotcheck.suites.engine.cases import NO_FAMILY, Cases, dialled, inside, joined
from rotcheck.suites.engine.tally import Recorder
from rotcheck.suites.engine.trial import Trial

_PARENTS = 24


class Elite:
    """The worst cases seen that have dials to turn."""

    def __init__(self) -> None:
        self.cases: Cases | None = None
        self._scores = np.empty(0)

    def offer(self, cases: Cases, trial: Trial) -> None:
        # Measured against its own limit, an error that is allowed for does not distract.
        scores = np.where(cases.family == NO_FAMILY, -1, np.fmin(trial.error, 1e100) / trial.limit)
        if len(cases) > _PARENTS:
            best = np.argpartition(scores, -_PARENTS)[-_PARENTS:]
            cases, scores = cases[best], scores[best]
        if self.cases is not None:
            cases, scores = joined([cases, self.cases]), np.concatenate([scores, self._scores])
        order = np.argsort(-scores, kind="stable")[:_PARENTS]
        order = order[scores[order] >= 0]
        if len(order):
            self.cases, self._scores = cases[order], scores[order]


def neighbours(check: Check, parents: Cases, rng: np.random.Generator) -> Cases:
    """Each parent with some dials moved, by anything from an ulp to a quarter of their range."""
    parts = []
    for index in np.unique(parents.family):
        params = check.region.families[index].params
        dials = parents.dials[: len(params), parents.family == index]
        count = dials.shape[1]
        # Errors vary smoothly on the large scale and with each rounding on the smallest, so both
        # ends get more steps than the middle.
        spread = rng.beta(0.4, 0.5, count)
        moves = rng.random(dials.shape) < rng.choice([0.25, 0.5, 1], count)
        moves[rng.integers(len(params), size=count), np.arange(count)] = True
        steps = moves * rng.standard_normal(dials.shape) * np.exp(spread * math.log(check.eps))
        jumps, fractions = rng.random((2, *dials.shape))
        for row, param in enumerate(params):
            moved = param.shifted(dials[row], steps[row])
            dials[row] = np.where(jumps[row] < 0.04, param.along(fractions[row]), moved)
        parts.append(dialled(check, int(index), dials))
    return inside(check, joined(parts))


def climb(
    recorder: Recorder, elite: Elite, rng: np.random.Generator, rounds: int, children: int
) -> None:
    for _ in range(rounds):
        if elite.cases is None:
            return
        # The worse a parent, the more children it has.
        ranks: Array = (len(elite.cases) * rng.random(children) ** 2).astype(int)
        cases = neighbours(recorder.check, elite.cases[ranks], rng)
        if len(cases):
            elite.offer(cases, recorder.evaluate(cases))
