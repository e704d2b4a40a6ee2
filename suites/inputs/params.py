"""The dials of an input family, such as an angle or the distance to a pole.

Sweeps, the search, Hypothesis and shrinking all turn the same dials, so whatever they try is a
valid input.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from typing import Literal

import numpy as np

from rotcheck.contract.precision import Array


@dataclass(frozen=True)
class Param:
    # linear: any value in range. log: evenly spread in magnitude, and zero if that is a mark.
    # pick: only the marks.
    scale: Literal["linear", "log", "pick"]
    low: float
    high: float
    # Values where code tends to branch, simplest first. Repeats raise a value's share.
    marks: tuple[float, ...]
    # The step that reads as a round number: a degree for angles.
    step: float = 1.0
    # Round values: too many to favour as marks, so each is visited once.
    stops: tuple[float, ...] = field(default=(), compare=False)

    @cached_property
    def _marks(self) -> Array:
        return np.array(self.marks)

    def along(self, fractions: Array) -> Array:
        """The values that lie `fractions` of the way from low to high."""
        if self.scale == "pick":
            return self.marked(fractions)
        if self.scale == "log":
            return np.asarray(self.low * np.exp(fractions * math.log(self.high / self.low)))
        return self.low + fractions * (self.high - self.low)

    def marked(self, fractions: Array) -> Array:
        return np.asarray(self._marks.take((fractions * len(self.marks)).astype(int), mode="clip"))

    def shifted(self, values: Array, offsets: Array) -> Array:
        """`values` moved by `offsets`: as a share of themselves if log, else of the range."""
        if self.scale == "pick":
            return values
        if self.scale == "log":
            return np.asarray(np.minimum(values * np.exp(4 * offsets), self.high))
        moved = values + offsets * ((self.high - self.low) / 4)
        return np.asarray(np.minimum(np.maximum(moved, self.low), self.high))

    def around_stops(self, eps: float) -> Array:
        """Each stop, and a value on either side that rounding does not take back."""
        stops = np.array(self.stops)
        size = stops if self.scale == "log" else np.maximum(np.abs(stops), 1)
        nudge = max(eps, 1e-12) * size
        values = np.concatenate([stops, stops - nudge, stops + nudge])
        return np.asarray(values[(values >= self.low) & (values <= self.high)])

    def simpler(self, value: float) -> list[float]:
        """Rounder stand-ins for `value`, simplest first."""
        steps = value / self.step
        short = [float(f"{steps:.{digits}g}") * self.step for digits in range(1, 10)]
        if self.scale == "pick":
            short = []
        ladder = [*self.marks[:8], *short[:1], *self.marks[8:], *short[1:]]
        ladder = list(dict.fromkeys(v for v in ladder if v in self.marks or self._holds(v)))
        return ladder[: ladder.index(value)] if value in ladder else ladder

    def _holds(self, value: float) -> bool:
        return value <= self.high and (self.scale == "log" or value >= self.low)


class _Table:
    """The methods of Param for several params at once, on arrays with a row for each.

    Most checks have few cases, so the number of NumPy calls decides what they cost.
    """

    def __init__(self, params: tuple[Param, ...]) -> None:
        def column(values: list[float]) -> Array:
            return np.array(values).reshape(-1, 1)

        self._low, self._high = column([p.low for p in params]), column([p.high for p in params])
        self._range = self._high - self._low
        self._counts = column([len(p.marks) for p in params]).astype(int)
        self._starts = np.cumsum(self._counts, axis=0) - self._counts
        self._marks = np.array([mark for p in params for mark in p.marks], float)
        self._others = [(row, p) for row, p in enumerate(params) if p.scale != "linear"]

    def along(self, fractions: Array) -> Array:
        values: Array = self._low + fractions * self._range
        for row, param in self._others:
            values[row] = param.along(fractions[row])
        return values

    def marked(self, fractions: Array) -> Array:
        places = self._starts + (fractions * self._counts).astype(int)
        return np.asarray(self._marks.take(places, mode="clip"))

    def shifted(self, values: Array, offsets: Array) -> Array:
        moved: Array = values + offsets * (self._range / 4)
        moved = np.minimum(np.maximum(moved, self._low), self._high)
        for row, param in self._others:
            moved[row] = param.shifted(values[row], offsets[row])
        return moved


_table_of = cache(_Table)


@dataclass(frozen=True)
class Family:
    """Inputs as a function of dials: `build` takes one array per param and returns the fields."""

    params: tuple[Param, ...]
    build: Callable[..., tuple[Array, ...]]

    def sample(self, rng: np.random.Generator, count: int, eps: float) -> Array:
        """Dial settings, one column per case: half plain, the rest on or beside the marks."""
        table = self._table
        plain, exact = count // 2, count - 3 * count // 8
        dials = table.along(rng.random((len(self.params), count)))
        picks, modes, sizes = rng.random((3, len(self.params), count - plain))
        # In the first of the marked columns every dial sits on a mark, giving ties and zeros.
        modes[:, : exact - plain] = 0
        marks = table.marked(picks)
        beside = table.shifted(marks, _offsets(sizes, eps))
        np.copyto(dials[:, plain:], np.where(modes < 0.3, marks, beside), where=modes < 0.65)
        return dials

    @cached_property
    def _table(self) -> _Table:
        return _table_of(self.params)

    def both_ways(self, index: int, dials: Array) -> list[Array]:
        """`dials`, and if the dial after `index` is its sign, also those with the other sign."""
        if self.params[index + 1 : index + 2] != (SIGN,):
            return [dials]
        mirrored = dials.copy()
        mirrored[index + 1] *= -1
        return [dials, mirrored]

    def __mul__(self, other: "Family") -> "Family":
        """The family whose fields are those of both."""
        split = len(self.params)
        return Family(
            self.params + other.params,
            lambda *dials: self.build(*dials[:split]) + other.build(*dials[split:]),
        )

    def then(self, change: Callable[..., tuple[Array, ...]]) -> "Family":
        """The family with `change` applied to its fields."""
        return Family(self.params, lambda *dials: change(*self.build(*dials)))


def _offsets(fractions: Array, eps: float) -> Array:
    """Offsets of either sign, spread evenly in magnitude from under one ulp up to 0.03."""
    signed = 2 * fractions - 1
    return np.asarray(np.copysign(0.03 * np.exp(np.abs(signed) * math.log(eps / 0.12)), signed))


def single(param: Param) -> Family:
    return Family((param,), lambda values: (values,))


def pick(*values: float) -> Param:
    return Param("pick", min(values), max(values), values)


SIGN = pick(1, -1)


def number(low: float, high: float, *marks: float) -> Param:
    """A number with a stop at every twentieth, or over a long range at every whole number."""
    parts = 20 if high - low <= 6 else 1
    stops = (k / parts for k in range(math.ceil(low * parts), math.floor(high * parts) + 1))
    return Param("linear", low, high, marks, stops=tuple(stops))


def _round_angles() -> list[float]:
    """Round in degrees or radians, or with a round sine, cosine or cosine of the half angle."""
    ratios = [k / 20 for k in range(-20, 21)]
    found = [*(math.radians(k) for k in range(0, 361, 5)), *(k / 10 for k in range(63))]
    found += [*map(math.asin, ratios), *map(math.acos, ratios), *(2 * math.acos(r) for r in ratios)]
    distinct = {round(abs(value), 9): abs(value) for value in reversed(found)}.values()
    return sorted({sign * value for value in distinct for sign in (1, -1)})


_ROUND_ANGLES = _round_angles()


@cache
def angle(low: float, high: float) -> Param:
    """An angle in radians, marked at round degrees and round radians."""
    right = [0, 90, -90, 180, -180]
    degrees = [*right, 45, -45, 120, 30, 60, *range(-360, 361, 15), *right * 6, 360, -360]
    radians = [0.5, 1.0, 1.5, 2.0, 3.0, -0.5, -1.0, -2.0]
    # Where the scalar part of the quaternion is a round number.
    scalars = [2 * math.acos(w / 10) for w in range(1, 10)]
    marks = [*map(math.radians, degrees), *radians, *scalars]
    marked, stops = (tuple(v for v in some if low <= v <= high) for some in (marks, _ROUND_ANGLES))
    return Param("linear", low, high, marked, math.pi / 180, stops)


@cache
def magnitude(low: float, high: float, *marks: float) -> Param:
    """A positive number, marked at `marks` and at the powers of ten."""
    powers = range(math.ceil(math.log10(low)), math.floor(math.log10(high)) + 1)
    tens = (10.0**p for p in sorted(powers, key=abs))
    stops = (digit * 10.0**p for p in range(-6, 4) for digit in range(1, 10))
    return Param("log", low, high, (*marks, *tens), stops=tuple(stops))


@cache
def distance(high: float, eps: float, *thresholds: float) -> Param:
    """The distance to a singular set, down to zero."""
    positive = magnitude(eps / 8, high)
    tens = positive.marks
    usual = (*thresholds, math.sqrt(eps), math.sqrt(8 * eps), eps, eps**1.5, eps**2)
    zeros = (0.0,) * ((len(tens) + len(usual)) // 3)
    return replace(positive, marks=(0.0, *tens, *(m for m in usual if m < high), *zeros))
