"""Works out how many digits a file was printed with, and how much error that can cause.

One number does not tell: 0.5 may be exact, or a rounded 0.4999997. A whole column does, because
computed numbers are rarely all short when printed in full. When in doubt this assumes too few
digits, so that a library is never blamed for the rounding of its printout.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from rotcheck.adapters.recordings.numbers import Printed, exponents
from rotcheck.contract.operations import Kind, Operation
from rotcheck.contract.precision import EPSILON, Array, Precision, rounded

# This many significant digits identify any value.
FULL_DIGITS: dict[Precision, int] = {"float32": 9, "float64": 17}

# Numbers count as cut short if the odds against a full print being so short exceed 10 to these
# powers. Little evidence is needed if no number in the file is full. More is needed for only the
# inputs or only the outputs, and most for a single column.
_FILE_ODDS = 0.9
_SIDE_ODDS = 2
_COLUMN_ODDS = 4
# C, C++ and others print this many digits by default, so such a file needs no further evidence.
_DEFAULT_DIGITS = 6
# Numbers this short may have been typed and not rounded, such as 0.25, or t = 0.9995.
_CHOSEN_DIGITS = 3
_CHOSEN_PARAMETER_DIGITS = 5
# Spreadsheets cut off after this many digits instead of rounding.
_SPREADSHEET_DIGITS = 15
_SAMPLE = 32
_UNLIMITED = 10_000


@dataclass(frozen=True)
class Format:
    """Nothing was printed beyond `digits` significant digits, nor beyond `decimals` places."""

    digits: int
    decimals: int

    def digits_of(self, values: Array) -> Array:
        return np.asarray(np.minimum(self.digits, exponents(values) + 1 + self.decimals))

    def last_place(self, values: Array) -> Array:
        place = np.maximum(exponents(values) + 1 - self.digits, -self.decimals)
        return np.asarray(10.0 ** np.minimum(place, 308))

    def slack(self, values: Array, precision: Precision) -> Array:
        """Return how far the original number can be from `values` rounded to `precision`."""
        held = rounded(values, precision)
        usable = np.isfinite(held)
        values, held = np.where(usable, values, 0), np.where(usable, held, 0)
        share = 1.0 if self.digits == _SPREADSHEET_DIGITS else 0.5
        reach = share * self.last_place(values) + np.abs(held - values)
        reach += np.spacing(np.abs(values) / 2)
        size = np.abs(held).astype(precision)
        gap = np.where(size > 0, size - np.nextafter(size, 0), np.spacing(size * 0))
        exact = (reach < gap) | ((self.digits_of(values) >= FULL_DIGITS[precision]) & (values != 0))
        if self.decimals == _UNLIMITED:
            exact |= values == 0
        return np.where(usable & ~exact, reach, 0.0)


@dataclass
class _Column:
    """What one column has shown so far."""

    digits: int = 0
    fewest_digits: int = _UNLIMITED
    decimals: int = -_UNLIMITED
    fewest_decimals: int = _UNLIMITED
    padded: bool = False
    scientific: bool = False
    positional: bool = False
    # A sample of the smallest and largest magnitudes, each with its number of digits. Those in
    # `short` have so few that a person may have typed them.
    long: dict[float, int] = field(default_factory=dict)
    short: dict[float, int] = field(default_factory=dict)

    @property
    def is_decimal(self) -> bool:
        return self.scientific or self.positional

    @property
    def is_fixed(self) -> bool:
        """Printed as by "%.6f"."""
        return self.padded and not self.scientific and self.decimals == self.fewest_decimals

    def observe(self, printed: Printed, chosen_digits: int) -> None:
        keep = printed.decimal
        if not keep.any():
            return
        size, decimals = np.abs(printed.values[keep]), printed.decimals[keep]
        padded, scientific = printed.padded[keep], printed.scientific[keep]
        digits = np.where(size > 0, exponents(size) + 1 + decimals, 0)
        self.digits = max(self.digits, int(digits.max()))
        self.fewest_digits = min(self.fewest_digits, int(digits.min()))
        self.decimals = max(self.decimals, int(decimals.max()))
        self.fewest_decimals = min(self.fewest_decimals, int(decimals.min()))
        self.padded |= bool(padded.any())
        self.scientific |= bool(scientific.any())
        self.positional |= not scientific.all()

        telling = (size > 0) & (padded | ~is_plainly_exact(size, decimals))
        short = ~padded & (digits <= chosen_digits)
        self.long = _extended(self.long, size[telling & ~short], digits[telling & ~short])
        self.short = _extended(self.short, size[telling & short], digits[telling & short])


def is_plainly_exact(values: Array, decimals: Array | int) -> Array:
    """Return a mask of numbers such as 1, 90 or 0.375, which are short and exact in binary."""
    scaled = np.ldexp(np.minimum(np.abs(values), 1e5), np.clip(decimals, 0, 64))
    return np.asarray((np.abs(values) < 1e5) & (scaled < 2**20) & (scaled == np.rint(scaled)))


def _extended(sample: dict[float, int], values: Array, digits: Array) -> dict[float, int]:
    order = np.unique(values, return_index=True)[1]
    ends = np.concatenate([order[:_SAMPLE], order[-_SAMPLE:]])
    items = sorted(
        (sample | dict(zip(values[ends].tolist(), digits[ends].tolist(), strict=True))).items()
    )
    return dict(items[:_SAMPLE] + items[-_SAMPLE:])


def _format(columns: Sequence[_Column]) -> Format:
    digits = max(column.digits for column in columns) or _UNLIMITED
    if any(column.positional or not column.padded for column in columns):
        return Format(digits, max(column.decimals for column in columns))
    return Format(digits, _UNLIMITED)


class DigitSurvey:
    """Watches a whole file go by, then says which columns were printed with too few digits."""

    def __init__(self, operation: Operation, precision: Precision) -> None:
        self._precision = precision
        self._fields = operation.inputs + operation.outputs
        self._kinds = [item.kind for item in self._fields for _ in range(item.width)]
        self._inputs = sum(item.width for item in operation.inputs)
        self._columns = [_Column() for _ in self._kinds]
        # Columns of a quaternion or matrix row that was close to unit length, but not at it.
        self._off_unit: set[int] = set()
        self._float32_fits = precision == "float64"
        self._float32_odds = 0.0

    def observe(self, table: Sequence[Printed]) -> None:
        for index, printed in enumerate(table):
            parameter = index < self._inputs and self._kinds[index] in (Kind.SCALAR, Kind.WEIGHTS)
            chosen = _CHOSEN_PARAMETER_DIGITS if parameter else _CHOSEN_DIGITS
            self._columns[index].observe(printed, chosen)
            if self._float32_fits:
                self._observe_float32(printed)
        start = 0
        for item in self._fields:
            if item.kind in (Kind.QUAT, Kind.QUATS, Kind.MATRIX):
                for group in np.arange(start, start + item.width).reshape(-1, item.shape[-1]):
                    with np.errstate(over="ignore"):
                        defect = np.abs(sum(table[index].values ** 2 for index in group) - 1)
                    if np.any((defect > 4 * EPSILON[self._precision]) & (defect < 0.25)):
                        self._off_unit.update(group.tolist())
            start += item.width

    def _observe_float32(self, printed: Printed) -> None:
        keep = np.isfinite(printed.values) & (np.abs(printed.values) > 1e-300)
        size = np.abs(printed.values[keep])
        place = 10.0 ** np.clip(-printed.decimals[keep], -300, 300) * printed.decimal[keep]
        place += 2 * np.spacing(size / 2)
        self._float32_fits = bool(np.all(np.abs(rounded(size, "float32") - size) <= place / 2))
        if self._float32_fits:
            # The chance that a float64 passes for a float32 at the printed digits.
            telling = ~is_plainly_exact(size, 8)
            chance = place[telling] / size[telling] * (2 / EPSILON["float32"])
            self._float32_odds -= float(np.log10(np.minimum(chance, 1)).sum())

    @property
    def looks_float32(self) -> bool:
        return self._float32_fits and self._float32_odds > _SIDE_ODDS

    def formats(self) -> list[Format | None]:
        """For each column the format that may have cut it short, or None if it is exact."""
        everything = range(len(self._columns))
        sides = [everything[: self._inputs], everything[self._inputs :]]
        # The shortest print that reads back exactly is often one digit under the full count.
        full = FULL_DIGITS[self._precision]
        has_full = any(column.digits >= full - 1 for column in self._columns)

        cut: dict[int, Format] = {}
        samples: dict[int, dict[float, int]] = {}
        for side in filter(None, sides):
            samples |= self._samples(side)
            needed = _SIDE_ODDS if has_full else _FILE_ODDS
            if all(self._columns[index].digits <= _DEFAULT_DIGITS for index in side):
                needed = 0
            whole_side = self._odds(side, samples) > needed
            for index in side:
                column = self._columns[index]
                doubted = whole_side or self._odds([index], samples) > _COLUMN_ODDS
                visibly_cut = column.is_fixed and column.fewest_digits < full
                if visibly_cut or (doubted and samples[index]):
                    cut[index] = _format([column])

        # A column of only values such as 0 and 1 shows no format. It gets that of the other inputs
        # or outputs, or failing that, of the whole file.
        result: list[Format | None] = [cut.get(index) for index in everything]
        for side in sides:
            peers = side if any(samples[index] or index in cut for index in side) else everything
            known = [self._columns[index] for index in peers if index in cut]
            for index in side:
                column = self._columns[index]
                if known and index not in cut and not samples[index] and column.is_decimal:
                    result[index] = _format([column, *known])
        return result

    def _samples(self, side: range) -> dict[int, dict[float, int]]:
        """For each column the values that were computed rather than chosen."""
        all_short = not any(self._columns[index].long for index in side)
        samples = {}
        for index in side:
            column = self._columns[index]
            is_output = index >= self._inputs
            if self._kinds[index] in (Kind.QUAT, Kind.QUATS, Kind.MATRIX):
                rounded_off = all_short and index in self._off_unit
            else:
                rounded_off = all_short and is_output
            rounded_off |= is_output and len(column.short) >= _SAMPLE // 2
            samples[index] = column.long or (column.short if rounded_off else {})
        return samples

    def _odds(self, indices: Sequence[int], samples: dict[int, dict[float, int]]) -> float:
        """Return log10 of the odds against numbers this short having been printed in full."""
        sample = {size: digits for index in indices for size, digits in samples[index].items()}
        if not sample:
            return 0.0
        form = _format([self._columns[index] for index in indices])
        sizes = np.array(list(sample))
        if any(digits > self._shortest(size) for size, digits in sample.items()):
            # These are not the shortest digits that read back exactly, so a full print would be
            # short only by dropping trailing zeros.
            lost = FULL_DIGITS[self._precision] - form.digits_of(sizes)
        else:
            limits = np.finfo(self._precision)
            gap = np.spacing(np.minimum(sizes, float(limits.max) / 2).astype(self._precision))
            lost = np.log10(np.maximum(form.last_place(sizes), gap)) - np.log10(gap.astype(float))
        return float(np.maximum(lost, 0).sum())

    def _shortest(self, size: float) -> int:
        with np.errstate(over="ignore"):
            text = np.format_float_scientific(np.dtype(self._precision).type(size))
        return len(text.partition("e")[0].replace(".", ""))

    def note(self, formats: Sequence[Format | None]) -> str | None:
        """Say in words how many digits are missing, or return None if none are."""
        cut = [index for index, form in enumerate(formats) if form]
        if not cut:
            return None
        inputs = self._describe([index for index in cut if index < self._inputs], cut)
        outputs = self._describe([index for index in cut if index >= self._inputs], cut)
        if inputs == outputs:
            found = f"numbers have {inputs}"
        else:
            pairs = (("inputs", inputs), ("outputs", outputs))
            found = " and ".join(f"{name} have {text}" for name, text in pairs if text)
        return f"{found}; {self._precision} needs {FULL_DIGITS[self._precision]} significant digits"

    def _describe(self, indices: list[int], cut: list[int]) -> str:
        if not indices:
            return ""
        columns = [self._columns[index] for index in indices]
        if not any(column.long or column.is_fixed for column in columns):
            columns = [self._columns[index] for index in cut]
        form = _format(columns)
        sample = [item for column in columns for item in (column.long or column.short).items()]
        at_digits = sum(digits == form.digits for _, digits in sample)
        at_decimals = sum(
            digits - 1 - math.floor(math.log10(size)) == form.decimals for size, digits in sample
        )
        fixed = all(column.is_fixed for column in columns) or at_decimals > at_digits
        count, what = (form.decimals, "decimal") if fixed else (form.digits, "significant digit")
        return f"{count} {what}{'s' * (count != 1)}"
