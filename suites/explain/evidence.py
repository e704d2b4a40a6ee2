"""The cases on which hypotheses about a failure are tested."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rotcheck.contract.operations import OPERATIONS, Operation
from rotcheck.contract.precision import Array
from rotcheck.suites.engine.trial import Examiner, Trial
from rotcheck.suites.explain.fitting import MOST
from rotcheck.suites.explain.playback import rejudge
from rotcheck.suites.explain.shrinking import SAME_FAULT
from rotcheck.suites.inputs.regions import ALONG_UP, CLOSE_PAIR, OPPOSITE_VECTORS

# Fewer failing cases than this fit too many hypotheses.
ENOUGH = 3
_MOST_ROWS = 128
_PLACES = {
    CLOSE_PAIR: "equal rotations",
    OPPOSITE_VECTORS: "opposite vectors",
    ALONG_UP: "a view along up",
}


@dataclass
class Evidence:
    examiner: Examiner
    # Cases from the failing region, and from the operation's general region if there are any.
    trial: Trial
    general: Trial | None
    # The farthest from the singular set that any wrong case was seen.
    reach: float
    # Whether the subject can be asked about new inputs.
    live: bool
    # Errors above this belong to another fault.
    ceiling: float = math.inf

    @cached_property
    def operation(self) -> Operation:
        return OPERATIONS[self.examiner.check.property.operation]

    @cached_property
    def wrong(self) -> Array:
        return np.asarray(self.trial.wrong & (self.trial.error <= self.ceiling))

    @cached_property
    def bad(self) -> Array:
        """The wrong cases that show the worst fault."""
        wrong = np.flatnonzero(self.wrong)
        # A defect of length has no bound, and one huge case must not stand alone.
        errors = np.minimum(self.trial.error[wrong], math.pi)
        wrong = wrong[errors >= SAME_FAULT * errors.max(initial=0)]
        return np.asarray(wrong[:: len(wrong) // _MOST_ROWS + 1])

    @cached_property
    def extent(self) -> float:
        """How far from the singular set the worst fault reaches; a lesser one may reach farther."""
        if self.trial.distance is None:
            return 0.0
        own = float(self.trial.distance[self.bad].max(initial=0))
        return self.reach if own > self.reach / 16 else own

    @property
    def place(self) -> str:
        region = self.examiner.check.region
        if region.singularity == CLOSE_PAIR and "opposite" in region.name:
            return "q and -q"
        name = "full turn" if region.name == "full-turn" else region.singularity
        return _PLACES.get(name, f"the {name}")

    def mends(self, cases: Array, outputs: Array, *choices: str) -> Array:
        """Which of `cases` are right, or far less wrong, with `outputs` as their answers."""
        after = rejudge(self.examiner, self.trial.rows[cases], outputs, *choices, like=self.trial)
        before = np.minimum(self.trial.error[cases], math.pi)
        return np.asarray(~after.wrong | (after.error < SAME_FAULT * before))

    def mended_by(self, outputs: Array, *choices: str) -> bool:
        return bool(np.mean(self.mends(self.bad, outputs, *choices)) >= MOST)

    def lesser(self) -> "Evidence | None":
        """The wrong cases that lie clear below the worst, with none of a size between."""
        errors = np.sort(self.trial.error[self.wrong])
        steps = np.flatnonzero(errors[1:] * SAME_FAULT > errors[:-1])
        # Above 1 the gaps are those of a division by nearly zero.
        steps = steps[(steps >= 8) & (errors[steps] < 1)]
        if not len(steps):
            return None
        ceiling, distance = float(errors[steps[-1]]), self.trial.distance
        own = self.wrong & (self.trial.error <= ceiling)
        reach = 0.0 if distance is None else float(distance[own].max())
        reach = self.reach if reach > self.reach / 2 else reach
        return Evidence(self.examiner, self.trial, self.general, reach, self.live, ceiling)


def angle_text(radians: float) -> str:
    return f"{radians:.3g} rad ({math.degrees(radians):.3g}°)"
