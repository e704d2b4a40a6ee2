"""Moves inputs straight towards a singular set, or away from it, and keeps them valid.

It needs only the set's distance function, so it works for every operation.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from rotcheck.contract.operations import Field, Kind, pack, unpack
from rotcheck.contract.precision import Array
from rotcheck.suites.inputs.regions import is_unit_field
from rotcheck.suites.oracle import algebra as qa

# Closer than this, rounding hides on which side of the set an input lies.
_ON_THE_SET = 1e-13
_NEWTON_STEPS = 7
_POLAR_STEPS = 7


def _orthogonal(m: Array) -> Array:
    """The nearest rotation. Unlike an SVD, this iteration keeps tiny entries accurate."""
    m = m * np.sqrt(3 / np.sum(m * m, axis=(1, 2), keepdims=True))
    for _ in range(_POLAR_STEPS):
        m = 1.5 * m - 0.5 * m @ m.transpose(0, 2, 1) @ m
    return np.asarray(m)


def repaired(fields: Sequence[Field], rows: Array, like: Array | None = None) -> Array:
    """`rows` with true rotation matrices, and quaternions and directions as long as in `like`.

    Without `like` those get unit length.
    """
    parts = []
    models = unpack(fields, rows if like is None else like)
    for field, values, model in zip(fields, unpack(fields, rows), models, strict=True):
        if is_unit_field(field) or field.role == "axis":
            values = qa.unit(values)
            values = values if like is None else qa.times(values, qa.length(model))
        elif field.role == "rotation":
            values = _orthogonal(values)
        elif field.role == "scaled":
            lengths = qa.column_lengths(model)[:, None, :]
            values = _orthogonal(values / lengths) * lengths
        parts.append(values)
    return pack(parts, len(rows))


@dataclass
class Rays:
    """For each of some inputs, the straight way from a singular set out through that input."""

    fields: Sequence[Field]
    # Takes the fields, and gives their distance from the set.
    measure: Callable[..., Array]
    rows: Array

    def __post_init__(self) -> None:
        self._sizes = self._sizes_of(self.rows)
        on_set = self.distance(self.rows)[:, None] <= _ON_THE_SET
        # An input on the set has no direction of its own, so it gets one without zeros or ties.
        aside = np.random.default_rng(0).uniform(3e-5, 1e-4, size=(self.rows.shape[1],))
        aside[1::3] *= -1
        outer = np.where(on_set, self._valid(self.rows + aside * self._sizes), self.rows)
        inner = self._projected(outer)
        self._start = np.where(on_set, self.rows, inner)
        self._step = np.nan_to_num((outer - inner) / self.distance(outer)[:, None])

    def distance(self, rows: Array) -> Array:
        return self.measure(*unpack(self.fields, rows))

    def at(self, distances: Array) -> Array:
        """Inputs at about these distances, on each ray in turn."""
        own = np.arange(len(distances)) % len(self.rows)
        start, step = self._start[own], self._step[own]
        # Adding nothing would take the sign off a negative zero.
        moved = np.where(step == 0, start, start + distances[:, None] * step)
        return repaired(self.fields, moved, self.rows[own])

    def jittered(self, count: int, size: float) -> Array:
        """Copies of the first input, each number moved by up to `size` as rounding would."""
        noise = np.random.default_rng(0).uniform(-size, size, (count, self.rows.shape[1]))
        return np.asarray(self.rows[0] + noise * self._sizes[0])

    def _valid(self, rows: Array) -> Array:
        like = np.repeat(self.rows, len(rows) // len(self.rows), axis=0)
        return repaired(self.fields, rows, like)

    def _sizes_of(self, rows: Array) -> Array:
        """How far each number moves for a change of about one radian. Fractions and times stay."""
        parts = []
        for field, values in zip(self.fields, unpack(self.fields, rows), strict=True):
            size = np.full(values.shape, float(field.kind not in (Kind.SCALAR, Kind.WEIGHTS)))
            if is_unit_field(field):
                size *= qa.length(values)[:, None]
            elif field.role == "scaled":
                size *= qa.column_lengths(values)[:, None, :]
            parts.append(size)
        return pack(parts, len(rows))

    def _projected(self, rows: Array) -> Array:
        """The nearest inputs on the set, by Newton's method."""
        count, width = rows.shape
        for _ in range(_NEWTON_STEPS):
            distance = self.distance(rows)[:, None]
            if (distance <= _ON_THE_SET).all():
                break
            steps = np.eye(width) * (self._sizes * distance / 1000)[:, None, :]
            ahead, behind = (
                self.distance(self._valid((rows[:, None] + side * steps).reshape(-1, width)))
                for side in (1, -1)
            )
            slope = (ahead - behind).reshape(count, width) * 500 / distance
            move = distance * self._sizes * slope / np.sum(slope**2, axis=1, keepdims=True)
            due = (distance > _ON_THE_SET) & np.isfinite(move).all(axis=1, keepdims=True)
            rows = np.where(due, self._valid(rows - np.where(due, move, 0)), rows)
        return rows
