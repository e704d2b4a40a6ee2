"""How the error of one input changes as it moves towards a singularity and away from it.

The shape tells causes apart. An error that grows towards gimbal lock comes from rounding. One that
stops abruptly at some distance comes from a threshold in the code.
"""

from collections.abc import Callable
from functools import cached_property
from itertools import pairwise

import numpy as np

from rotcheck.contract.precision import Array
from rotcheck.suites.inputs.regions import within

# An error this many times smaller than another is no longer the same fault.
FAR_SMALLER = 30
# Errors are compared up to this size, beyond which they are all simply wrong.
SATURATED = 1.0
# Fewer cases than this fit too many explanations.
ENOUGH = 3
# At a threshold in the code the error changes at least by this factor.
_JUMP = 5
# Beyond _CLEAR radians an input is clear of the singularity. The profile ends at _FARTHEST.
_CLEAR, _FARTHEST = 0.7, 1.0
# Within this many epsilons of the singularity, rounding alone decides which branch is taken.
_BLUR = 64
# The largest rounding error of a sound formula, in epsilons, before a division amplifies it.
_MOST_ROUNDING = 256
# A rounding error that has grown this large is no longer a power of the distance.
_SHAPELESS = 0.1

# Takes distances, and gives the true distance, the error and the verdict of an input at each.
Ask = Callable[[Array], tuple[Array, Array, Array]]


class Profile:
    """Errors by distance from the singularity, for an input at `start` whose error is `size`.

    A recording cannot be asked about new inputs, so it has no `ask` and gives its rows as `known`.
    """

    def __init__(
        self, start: float, size: float, eps: float, ask: Ask | None, *known: Array
    ) -> None:
        self.start, self.size, self._eps, self._ask = start, min(size, SATURATED), eps, ask
        nothing: list[Array] = [np.empty(0), np.empty(0), np.empty(0, bool)]
        self.distance, self.error, self.failing = known or nothing
        self.look(_FARTHEST, eps / 4, 320)

    def look(self, first: float, last: float, count: int) -> None:
        """Ask about more inputs, between two distances."""
        if self._ask and first > 0 and last > 0:
            new = self._ask(np.geomspace(first, last, count))
            known = self.distance, self.error, self.failing
            self.distance, self.error, self.failing = map(np.append, known, new)

    def worst(self, low: float, high: float) -> float:
        """The largest error between two distances; NaN if too few inputs there were answered."""
        errors = self.error[within(self.distance, low, high)]
        return float(errors.max()) if len(errors) >= ENOUGH else np.nan

    def fails(self, low: float, high: float) -> float:
        """The share of the inputs between two distances that fail as the case does."""
        verdicts = self.failing[within(self.distance, low, high)]
        return float(verdicts.mean()) if len(verdicts) >= ENOUGH else np.nan

    @property
    def peak(self) -> float:
        return float(self.error.max(initial=0))

    @property
    def confined(self) -> bool:
        """Whether the failure is gone once the input is well away from the singularity."""
        far = self.distance >= _CLEAR
        return not (self._like_the_case & far).any() and self.start < _CLEAR

    @property
    def _like_the_case(self) -> Array:
        return np.asarray(self.failing & (self.error >= self.size / FAR_SMALLER))

    def _end(self) -> float:
        """Return the distance at which the unbroken run of failures around the input ends."""
        beyond = self.distance[self._like_the_case & (self.distance > self.start)]
        end = self.start
        for distance in np.sort(beyond):
            # An error that changes sign passes for a moment, which is not the end of the fault.
            if distance > 4 * max(end, _BLUR * self._eps):
                break
            end = float(distance)
        return end

    @cached_property
    def reach(self) -> float:
        """Where the failure ends, by repeated subdivision."""
        for factor in (1.3, 1.01) if self._end() > _BLUR * self._eps else ():
            self.look(self._end(), factor * self._end(), 32)
        return self._end()

    @cached_property
    def edge(self) -> float | None:
        """`reach`, if the error drops there as at a threshold, and does not merely fade."""
        reach = self.reach
        if not _BLUR * self._eps < reach < _CLEAR:
            return None
        self.look(reach / 1.1, reach, 16)
        self.look(1.02 * reach, 1.5 * reach, 24)
        # Stored cases are too sparse for so close a look.
        inner, outer = (1.1, 1.5) if self._ask else (3, 10)
        inside = max(np.nan_to_num(self.worst(reach / inner, reach)), 0)
        return reach if _JUMP * self.worst(1.02 * reach, outer * reach) < inside else None

    @cached_property
    def inner_edge(self) -> float | None:
        """The threshold inside which a special case keeps the error far below its peak."""

        def first_large() -> float:
            return float(self.distance[self.error >= self.peak / 8].min())

        if not self.peak or first_large() <= _BLUR * self._eps:
            return None
        for factor in (3, 1.2):
            self.look(first_large() / factor, first_large(), 48)
        edge = first_large()
        self.look(edge, 1.3 * edge, 48)
        inside, outside = self.worst(0, edge / 1.1), self.worst(edge, 1.3 * edge)
        if not (2 * _JUMP * inside < outside and edge <= 1.1 * self.start):
            return None
        # Rounding that comes in steps can set in suddenly too, but then stays level for a while.
        if self.peak < _SHAPELESS and self.worst(4 * edge, 1) > self.peak / 2:
            return None
        # Some inputs beyond the threshold have small errors by chance, so take the first large one.
        return float(self.distance[self.error > 2 * _JUMP * inside].min())

    @cached_property
    def rounding(self) -> int | None:
        """The power p, if the error behaves like epsilon / distance**p, as rounding does."""
        if self.peak < self.size / 16:
            return None
        # At the peak all digits may be lost, and the error no longer follows a power of the
        # distance.
        first = float(self.distance[self.error >= min(self.peak / 2, _SHAPELESS)].max())
        fading = self.distance[self.error >= min(16 * self._eps, self.peak)].max()
        # Further out another term may dominate, so also try a shorter range, which must fit better.
        for span, spread in ((30, 5), (6, 2.5)):
            last = min(span * first, max(fading, 2 * first))
            self.look(first, last, 128)
            for power, levels in self._levels(first, last):
                level = max(levels)
                fits = min(levels) > 0.01 and level < min(_MOST_ROUNDING, spread * min(levels))
                if fits and self.size * self.start**power <= 16 * level * self._eps:
                    return power
        return None

    def _levels(self, first: float, last: float) -> list[tuple[int, list[float]]]:
        """Return the best p, and error * distance**p / epsilon in each quarter of the range."""
        if first <= 0:
            return []
        quarters = [within(self.distance, *ends) for ends in pairwise(np.geomspace(first, last, 5))]
        if min(map(np.sum, quarters)) < ENOUGH:
            return []
        scaled = {p: self.error * self.distance**p / self._eps for p in (1, 2, 3, 4)}
        levels = [(p, [float(own[q].max()) for q in quarters]) for p, own in scaled.items()]
        return [min(levels, key=lambda pair: max(pair[1]) / max(min(pair[1]), 1e-300))]
