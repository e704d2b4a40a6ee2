"""Turns the lines of a table into blocks of numbers, or says which cell is at fault."""

import re
from collections import Counter, deque
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from rotcheck.adapters.recordings.ends import lacks_its_end
from rotcheck.adapters.recordings.layout import Layout
from rotcheck.adapters.recordings.numbers import Printed, normalized, parse
from rotcheck.adapters.recordings.reading import Reading
from rotcheck.adapters.recordings.summaries import Summaries
from rotcheck.adapters.recordings.text import (
    Line,
    RecordingError,
    TextFile,
    is_comment,
    shown,
    split,
    trimmed,
)
from rotcheck.contract.operations import width
from rotcheck.contract.precision import Array, Precision, rounded

# A block ends after this many characters, which bounds memory whatever the rows hold.
_BLOCK_LENGTH = 2**20
_BLOCK_ROWS = 8192
# The rows with which a last line is compared.
_RECENT_ROWS = 64
_NUMBER_START = frozenset("0123456789+-.")
# PuTTY opens each session with this, even in the middle of the last one's line.
_BANNER = "=~=~=~=~="
_WORD = re.compile(r"[^\W\d_]{3}")
_NUMBER = re.compile(r"\d[\d.]*")
_CITED_LINES = 5

_CUT = (
    "The last line is cut off, by the look of it, and was not judged ({}). "
    "If it is whole, end it with a newline."
)
_BROKEN = "Where a capture starts or stops, a row can be cut off, and was not judged ({})."
_MESSAGE = "Text between the rows was passed over ({})."
_SUMMARY = "A row that sums up other rows, such as Total or Average, was skipped ({})."
_EMPTY = "An empty output cell was read as NaN, which pandas writes that way ({})."
_NO_OUTPUT = "Inputs with no outputs at the same time were not judged ({})."


class RowParser:
    def __init__(self, layout: Layout, reading: Reading, precision: Precision) -> None:
        self._layout = layout
        self._precision = precision
        self._names = reading.stored_header
        self._inputs = width(reading.operation.inputs)
        # The first cell seen with a decimal point, and the first with a comma.
        self._marks: dict[str, Line] = {}
        # For each note: the first lines that it applies to, and how many there are in all.
        self._cited: dict[str, list[int]] = {}
        self._counts: Counter[str] = Counter()
        # The number of empty cells in each column.
        self._blanks: Counter[int] = Counter()

    @property
    def notes(self) -> list[str]:
        notes = []
        for remark, lines in self._cited.items():
            more = self._counts[remark] - len(lines)
            where = f"line{'s' * (len(lines) > 1)} {', '.join(map(str, lines))}"
            notes.append(remark.format(f"{where} and {more:,} more" if more else where))
        return notes

    def blocks(
        self, lines: Iterable[Line], file: TextFile
    ) -> Iterator[tuple[Array, list[Printed]]]:
        """Line numbers, and the columns of the declared layout in order."""
        numbers: list[int] = []
        rows: list[list[str]] = []
        length = total = 0
        for number, text, cells in self._rows(lines, file):
            if ("" in cells or " " in cells) and not self._fill(number, cells):
                continue
            numbers.append(number)
            rows.append(cells)
            length += len(text)
            total += 1
            if length >= _BLOCK_LENGTH or len(rows) == _BLOCK_ROWS:
                yield np.array(numbers, np.int64), self._parse(numbers, rows)
                numbers, rows, length = [], [], 0
        if rows:
            yield np.array(numbers, np.int64), self._parse(numbers, rows)
        for column, blanks in self._blanks.items():
            if blanks == total:
                raise RecordingError(
                    None,
                    f"the output {self._names[column]} is empty in every row; "
                    "put your answers there, with nan for a NaN result",
                )

    def _rows(self, lines: Iterable[Line], file: TextFile) -> Iterator[tuple[int, str, list[str]]]:
        """The lines that are whole rows."""
        layout = self._layout
        recent: deque[list[str]] = deque(maxlen=_RECENT_ROWS)
        # `opening`: this terminal session has had no row yet. `below_banner`: the previous line was
        # PuTTY's banner.
        opening, below_banner = True, False
        summaries = Summaries(layout.cells)
        for number, text in lines:
            if _BANNER in text:
                if number > layout.after and not text.lstrip().startswith(_BANNER):
                    self._remark(_BROKEN, number)
                opening = below_banner = True
                continue
            follows_banner, below_banner = below_banner, False
            if number <= layout.after:
                continue
            cells = split(text, layout.delimiter)
            is_odd = len(cells) != layout.count or text[0] not in _NUMBER_START
            if is_odd and self._is_filler(text, cells):
                continue
            if summaries.is_one(cells, recent, is_odd):
                self._remark(_SUMMARY, number)
            elif is_odd and self._is_message(text, cells):
                self._remark(_MESSAGE, number)
            elif number == file.unended and self._is_cut(text, cells, recent):
                self._remark(_CUT, number)
            # Skip the first row after a banner even if it looks whole: it may have lost a minus
            # sign.
            elif opening and (len(cells) < layout.count or (follows_banner and 0 in layout.cells)):
                self._remark(_BROKEN, number)
                opening = False
            else:
                opening = False
                recent.append(self._fitted(number, text, cells) if is_odd else cells)
                yield number, text, recent[-1]

    def _remark(self, remark: str, number: int) -> None:
        self._counts[remark] += 1
        if self._counts[remark] <= _CITED_LINES:
            self._cited.setdefault(remark, []).append(number)

    def _is_message(self, text: str, cells: list[str]) -> bool:
        """Tell whether a line is a log message between the rows, and not a damaged row."""
        few = 2 * len(_NUMBER.findall(text)) < len(self._names)
        is_row = normalized(cells[0]) is not None or len(cells) == self._layout.count
        return few and not is_row and _WORD.search(text) is not None

    def _is_cut(self, text: str, cells: list[str], recent: Iterable[list[str]]) -> bool:
        """Tell whether the last line, which has no newline, was cut off."""
        layout = self._layout
        if len(cells) != layout.count or layout.count - 1 not in layout.cells:
            return len(cells) < layout.count
        beside = [cells[cell] for cell in layout.cells if cell != layout.count - 1]
        return lacks_its_end(text, cells[-1], [row[-1] for row in recent], beside, self._precision)

    def _fill(self, number: int, cells: list[str]) -> bool:
        """Put NaN in empty output cells. False if the row holds no case."""
        filled = [bool(cells[cell].strip()) for cell in self._layout.cells]
        inputs, outputs = filled[: self._inputs], filled[self._inputs :]
        if not any(filled):
            return False
        if inputs and not any(inputs):
            raise RecordingError(
                number,
                "outputs with no inputs; both must stand in one row, so give them one timestamp",
            )
        if self._layout.is_sparse and not any(outputs):
            self._remark(_NO_OUTPUT, number)
            return False
        if not all(outputs):
            self._remark(_EMPTY, number)
            self._blanks.update(column for column, full in enumerate(filled) if not full)
            for cell in self._layout.cells[self._inputs :]:
                cells[cell] = cells[cell].strip() or "nan"
        return True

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
            return RecordingError(
                number, f"the input {name} is empty; fill it in or remove the row"
            )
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
