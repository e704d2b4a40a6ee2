"""Turns the lines of a table into blocks of numbers, or says which cell is at fault."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from rotcheck.adapters.recordings.columns import column_names
from rotcheck.adapters.recordings.layout import Layout
from rotcheck.adapters.recordings.numbers import Printed, normalized, parse
from rotcheck.adapters.recordings.text import (
    Line,
    RecordingError,
    is_comment,
    shown,
    split,
    trimmed,
)
from rotcheck.contract.operations import Operation, width
from rotcheck.contract.precision import Array, Precision, rounded

# A block ends after this many characters, which bounds memory whatever the rows hold.
_BLOCK_LENGTH = 2**20
_BLOCK_ROWS = 8192
_NUMBER_START = frozenset("0123456789+-.")


class RowParser:
    def __init__(self, layout: Layout, operation: Operation, precision: Precision) -> None:
        self._layout = layout
        self._precision = precision
        self._names = column_names(operation)
        self._inputs = width(operation.inputs)
        # The first cell seen with a decimal point, and the first with a comma.
        self._marks: dict[str, Line] = {}

    def blocks(self, lines: Iterable[Line]) -> Iterator[tuple[Array, list[Printed]]]:
        """Line numbers, and the operation's columns in order."""
        layout = self._layout
        numbers: list[int] = []
        rows: list[list[str]] = []
        length = 0
        for number, text in lines:
            if number <= layout.after:
                continue
            cells = split(text, layout.delimiter)
            if len(cells) != layout.count or text[0] not in _NUMBER_START:
                if self._is_filler(text, cells):
                    continue
                cells = self._fitted(number, text, cells)
            numbers.append(number)
            rows.append(cells)
            length += len(text)
            if length >= _BLOCK_LENGTH or len(rows) == _BLOCK_ROWS:
                yield np.array(numbers, np.int64), self._parse(numbers, rows)
                numbers, rows, length = [], [], 0
        if rows:
            yield np.array(numbers, np.int64), self._parse(numbers, rows)

    def _is_filler(self, text: str, cells: list[str]) -> bool:
        repeated = text.strip().lower() in self._layout.preamble
        return repeated or is_comment(text) or not "".join(cells).strip()

    def _fitted(self, number: int, text: str, cells: list[str]) -> list[str]:
        count = self._layout.count
        if len(cells) >= count and not "".join(cells[count:]).strip():
            return cells[:count]
        found = len(trimmed(cells))
        fix = "complete the row, remove it or start it with #"
        if found > count:
            fix = "remove the extra values"
            if self._layout.delimiter == ",":
                fix += ", or use semicolons between numbers that have decimal commas"
        raise RecordingError(
            number, f"{shown(text)} has {found} value{'s' * (found != 1)}, not {count}; {fix}"
        )

    def _parse(self, numbers: list[int], rows: list[list[str]]) -> list[Printed]:
        everything = list(zip(*rows, strict=True))
        columns = [everything[cell] for cell in self._layout.cells]
        try:
            table = [parse(column) for column in columns]
        except ValueError:
            raise self._first_fault(numbers, columns) from None
        for column, printed in zip(columns, table, strict=True):
            self._require_one_decimal_mark(numbers, column, printed)
        for index in range(self._inputs):
            finite = np.isfinite(rounded(table[index].values, self._precision))
            if not finite.all():
                row = int(finite.argmin())
                raise RecordingError(
                    numbers[row],
                    f"the input {self._names[index]} is {shown(columns[index][row])}, which is no "
                    f"finite {self._precision} number, so no answer can be judged; remove the row",
                )
        return table

    def _first_fault(self, numbers: list[int], columns: Sequence[Sequence[str]]) -> RecordingError:
        number, name, cell = next(
            (number, name, cell)
            for number, *cells in zip(numbers, *columns, strict=True)
            for name, cell in zip(self._names, cells, strict=True)
            if normalized(cell) is None
        )
        if not cell.strip():
            return RecordingError(number, f"{name} is empty; fill it in, with nan for a NaN result")
        fix = "write it as in -1.25e-3, with no unit or thousands separator"
        if cell.strip().lower().lstrip("-").startswith("0x"):
            fix = "a hex float needs its exponent, as in 0x1.8p-1, and raw bits are not read"
        elif cell.strip().startswith("("):
            fix = "remove the brackets, and put a minus sign in front if it is negative"
        elif sum(map(str.isalpha, cell)) == len(cell.strip()):
            fix = "remove the line or start it with #; a second header must equal the first"
        return RecordingError(number, f"{name} is {shown(cell)}, which is not a number; {fix}")

    def _require_one_decimal_mark(
        self, numbers: list[int], cells: Sequence[str], printed: Printed
    ) -> None:
        """With both marks in one file, 1,234 and 1.234 could each mean a thousand."""
        joined = "".join(cells)
        for mark in ".,":
            if mark not in self._marks and mark in joined:
                for number, cell, decimal in zip(numbers, cells, printed.decimal, strict=True):
                    if decimal and mark in cell:
                        self._marks[mark] = number, cell
                        break
        if len(self._marks) == 2:
            earlier, later = sorted(self._marks.values())
            raise RecordingError(
                later[0],
                f"{shown(later[1])} and {shown(earlier[1])} on line {earlier[0]} use different "
                "decimal marks; use one throughout, with no thousands separators",
            )
