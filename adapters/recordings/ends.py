"""Detects a number that was cut off where a log starts or ends, by comparing it with its column."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from rotcheck.adapters.recordings.digits import FULL_DIGITS
from rotcheck.adapters.recordings.numbers import normalized
from rotcheck.contract.precision import Precision

_DECIMAL = re.compile(r"[+-]?(\d*)(\.?)(\d*)(?:e[+-]?(\d+))?")


@dataclass(frozen=True)
class _Shape:
    """The lengths of a number's parts in print."""

    whole: int
    has_point: bool
    decimals: int
    exponent: int
    significant: int


def _shapes(cells: Sequence[str]) -> list[_Shape]:
    """Return the shape of each cell that holds a decimal number."""
    matches = (_DECIMAL.fullmatch(normalized(cell) or "?") for cell in cells)
    return [
        _Shape(len(m[1]), bool(m[2]), len(m[3]), len(m[4] or ""), len((m[1] + m[3]).lstrip("0")))
        for m in matches
        if m
    ]


def _is_fixed(shapes: Sequence[_Shape]) -> bool:
    return len({shape.decimals for shape in shapes}) == 1 and shapes[0].decimals > 1


def lacks_its_end(
    line: str, cell: str, above: Sequence[str], beside: Sequence[str], precision: Precision
) -> bool:
    """Whether the last cell of a file may have lost digits. Doubt counts as yes."""
    if normalized(cell) is None:
        return True
    if not _shapes([cell]) or not (line[-1].isdigit() or line[-1] in ".,"):
        return False  # NaN, a hex float, or something follows the digits
    (own,), column = _shapes([cell]), _shapes(above)
    if not column:
        row = _shapes(beside)
        return len(row) > 1 and _is_fixed(row) and own.decimals < row[0].decimals
    exponents = [shape.exponent for shape in column if shape.exponent]
    if own.exponent:
        return own.exponent < min(exponents, default=2)
    # With one digit before the point, it could be the start of 1.25e-05.
    if exponents and own.whole == 1 and own.significant > own.decimals:
        return True
    if len(exponents) == len(column):
        return True
    longest = max(shape.decimals for shape in column)
    if longest and own.decimals >= longest:
        return False
    # The shortest print that reads back exactly often has one digit less than the full count.
    enough = FULL_DIGITS[precision] - 1
    if not _is_fixed(column):
        enough = min(enough, max(shape.significant for shape in column))
    return own.significant < enough and (longest > 0 or own.whole < max(s.whole for s in column))


def lacks_its_start(rows: Sequence[Sequence[str]], used: Sequence[int]) -> bool:
    """Whether the first row's first cell is only the end of a number, as 079 is of -0.8079."""
    first, below = rows[0], _shapes([row[0] for row in rows[1:] if row])
    if not below or len(first) <= max(used):
        return False
    if normalized(first[0]) is None:
        return True
    own, beside = _shapes(first[:1]), _shapes([first[cell] for cell in used if cell])
    if not own or not all(shape.whole and shape.has_point for shape in below + beside):
        return False
    return not (own[0].whole and own[0].has_point)
