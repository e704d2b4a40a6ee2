"""Steers round the cases that bring a subject down, so that the rest still get judged."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from rotcheck.contract.precision import Array

# With no answer in between, this many crashes in a row mean that there is nothing to steer to.
_HOPELESS = 3


@dataclass
class Hazards:
    """The crashes and hangs of one unit. Each costs a restart, so there is a budget of them."""

    budget: int = 1
    # Takes the rows of a check, and gives their distance from its singular set if it has one.
    distance: Callable[[Array], Array | None] = lambda _: None
    _seen: list[Array] = field(default_factory=list)
    _streak: int = 0

    @property
    def any(self) -> bool:
        return bool(self._seen)

    @property
    def spent(self) -> bool:
        return len(self._seen) >= self.budget or self._streak >= _HOPELESS

    def note_crash(self, row: Array, answered_before: bool) -> None:
        self._seen.append(self._traits(row[None])[0])
        self._streak = 1 if answered_before else self._streak + 1

    def route(self, rows: Array, cases: Array) -> Array:
        """Those of `cases` that are worth a try, the least like any crash first."""
        if not self._seen:
            return cases
        if self.spent:
            return cases[:0]
        traits = self._traits(rows[cases])
        gaps = np.min([np.abs(traits - seen).sum(axis=1) for seen in self._seen], axis=0)
        order = np.argsort(-gaps, kind="stable")
        return np.asarray(cases[order[gaps[order] > 0]])

    def _traits(self, rows: Array) -> Array:
        # Code branches on zeros, tiny numbers and signs, so those are what cases share.
        distance = self.distance(rows)
        sizes = np.abs(rows) if distance is None else np.column_stack([np.abs(rows), distance])
        decades = np.log10(np.nan_to_num(sizes) + 1e-20)
        if distance is not None:
            decades[:, -1] *= rows.shape[1]
        return np.column_stack([decades, np.sign(rows)])
