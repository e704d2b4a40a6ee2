"""The search for the worst case: the worst so far breed, with steps down to single ulps."""

import numpy as np

from rotcheck.contract.precision import Array
from rotcheck.suites.checks.model import Check
from rotcheck.suites.engine.cases import NO_FAMILY, Cases, dialled, joined
from rotcheck.suites.engine.tally import Recorder
from rotcheck.suites.engine.trial import Trial

# Tuned with benchmarks/search.py. A wide step finds the zone where errors are large. A fine one
# changes the last bit of an input or two, and so keeps most of a parent's unlucky roundings.
_PARENTS = 48
_WIDE_SHARE = 0.5
_WIDE_DECADES = (-2.5, -0.15)
_FINE_DECADES_OF_EPS = (-0.8, 1.8)
_REDRAW_SHARE = 0.015


class Elite:
    """The worst cases seen that have dials to turn, worst first."""

    def __init__(self) -> None:
        self.cases: Cases | None = None
        self._scores = np.empty(0)

    @property
    def peak(self) -> float:
        """The largest error, as a share of its limit."""
        return float(self._scores.max(initial=0))

    def offer(self, cases: Cases, trial: Trial) -> None:
        idle = (cases.family == NO_FAMILY) | trial.released | ~trial.answered
        # Measured against its own limit, an error that is allowed for does not distract.
        scores = np.where(idle, -1, np.fmin(trial.error, 1e100) / trial.limit)
        if len(cases) > 4 * _PARENTS:
            best = np.argpartition(scores, -4 * _PARENTS)[-4 * _PARENTS :]
            cases, scores = cases[best], scores[best]
        if self.cases is not None:
            cases, scores = joined([cases, self.cases]), np.concatenate([scores, self._scores])
        # One case for each score, or copies of the best would crowd out the rest.
        order = np.unique(-scores, return_index=True)[1][:_PARENTS]
        order = order[scores[order] >= 0]
        if len(order):
            self.cases, self._scores = cases[order], scores[order]


def _moved(check: Check, family: int, dials: Array, rng: np.random.Generator) -> Array:
    params = check.region.families[family].params
    count = dials.shape[1]
    wide, size = rng.random((2, count))
    scale = np.where(
        wide < _WIDE_SHARE,
        10 ** np.interp(size, (0, 1), _WIDE_DECADES),
        10 ** np.interp(size, (0, 1), _FINE_DECADES_OF_EPS) * check.eps,
    )
    chance, fractions = rng.random((2, len(params), count))
    steps = ((chance > 0.5) | (len(params) <= 2)) * rng.standard_normal(chance.shape) * scale
    moved = np.empty(chance.shape)
    for row, param in enumerate(params):
        moved[row] = param.shifted(dials[row], steps[row])
        redrawn = np.flatnonzero(chance[row] < _REDRAW_SHARE)
        moved[row, redrawn] = param.along(fractions[row, redrawn])
    return moved


def neighbours(check: Check, parents: Cases, rng: np.random.Generator) -> Cases:
    """Each parent with some dials moved, if that gives a new case in the region."""
    children, originals = [], []
    for family in np.unique(parents.family).tolist():
        own = parents[np.flatnonzero(parents.family == family)]
        children.append(dialled(check, family, _moved(check, family, own.dials, rng)))
        originals.append(own.rows)
    cases = joined(children)
    changed = (cases.rows != np.concatenate(originals)).any(axis=1)
    return cases[np.flatnonzero(changed & check.contains(cases.rows))]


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
