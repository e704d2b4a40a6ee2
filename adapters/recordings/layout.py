"""Works out from a file's first lines where its table starts and how it is laid out."""

import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from rotcheck.adapters.recordings.columns import column_names
from rotcheck.adapters.recordings.ends import lacks_its_start
from rotcheck.adapters.recordings.header import Found, Label, in_degrees, is_angular, locate
from rotcheck.adapters.recordings.numbers import normalized
from rotcheck.adapters.recordings.order import arrange
from rotcheck.adapters.recordings.reading import Reading
from rotcheck.adapters.recordings.text import (
    DELIMITERS,
    Line,
    RecordingError,
    is_comment,
    shown,
    split,
    trimmed,
)

# The first row must be among this many lines that are not blank.
MAX_HEAD_LINES = 200

_SEPARATOR_HINT = re.compile(r'"?sep=(.)"?[,;\s]*', re.IGNORECASE)
_UNIT_CELL = re.compile(r"[(\[]?(|-|1|°|m?s|sec|m|(deg|rad)\w*(/s)?)[)\]]?", re.IGNORECASE)
_UNNAMED = Label("", "", "")
_SAYS_DEGREES = re.compile(r"(?<![a-z])deg(rees)?(?![a-z])", re.IGNORECASE)


@dataclass(frozen=True)
class Layout:
    delimiter: str
    # Rows start after this line.
    after: int
    # The number of cells in a row.
    count: int
    # For each column of the declared layout: its cell, and whether the reader must convert degrees.
    cells: list[int]
    degrees: list[bool]
    # The lines above the table, which recur where files were joined.
    preamble: frozenset[str]
    # Whether the header or a declaration gives the angles' unit.
    has_unit: bool
    # An empty cell means that its topic had no message at that time, and not NaN.
    is_sparse: bool
    notes: list[str]


@dataclass(frozen=True)
class _Header:
    line: int
    labels: list[Label]
    found: list[Found]


def find_layout(head: Sequence[Line], reading: Reading) -> Layout:
    if not head:
        raise RecordingError(None, "the file is empty")
    hint = _SEPARATOR_HINT.fullmatch(head[0][1])
    delimiters = (hint[1],) if hint and hint[1] != '"' else DELIMITERS
    names = reading.stored_header
    counts = [
        0 if is_comment(text) else max(_numbers(text, d) for d in delimiters) for _, text in head
    ]
    start = _first_row(counts, len(names))
    notes = []
    # A board that restarts when the port opens prints its header below what it had been sending.
    if counts[start] > 1 and (late := _late_header(head, counts, start, reading, delimiters)):
        notes.append(f"The rows above the header on line {head[late][0]} were not judged.")
        start = late + 1 + _first_row(counts[late + 1 :], len(names))
    above, row = head[:start], head[start][1]
    if counts[start] < 2:
        # In a sparse table the rows that matter can all lie further down.
        above = head[:-1]
        row = head[-1][1]

    header = _find_header(above, row, reading, delimiters)
    if counts[start] < 2 and not header:
        where = f" in the first {MAX_HEAD_LINES} lines" if len(head) == MAX_HEAD_LINES else ""
        raise RecordingError(None, f"no rows of numbers{where}; each should hold {','.join(names)}")
    count = len(header.labels) if header else len(names)

    def aptness(delimiter: str) -> tuple[bool, int, bool, bool]:
        numbers, fits = _numbers(row, delimiter), len(trimmed(split(row, delimiter))) == count
        return fits and numbers >= len(names), numbers, fits, delimiter in row

    delimiter = max(delimiters, key=aptness)
    if header:
        after, labels = header.line, header.labels
        for number, text in above:
            if number > header.line and (units := _units(text, delimiter, labels)):
                after, labels = number, units
                break
        cells, remarks = arrange(reading, header.found, labels, header.line)
        used = [labels[cell] for cell in cells]
        notes += remarks
    else:
        after, count, cells = _by_position(head, start, reading, delimiter)
        labels, used = [], [Label(name, name, "") for name in names]
    degrees = in_degrees(reading, used, header.line if header else None)
    has_unit = "angle_unit" in reading.settings or any(label.unit for label in used)
    if not has_unit:
        _refuse_degrees_in_title(above, reading, header.line if header else 0)
    preamble = frozenset(
        text.strip().lower()
        for (number, text), numbers in zip(head, counts, strict=True)
        if number == after or (number < after and numbers < 2)
    )
    rows = [(number, split(text, delimiter)) for number, text in head[start:] if number > after]
    if not header and 0 in cells and rows and lacks_its_start([row for _, row in rows], cells):
        after = rows[0][0]
        notes.append(f"Line {after} begins in the middle of a row and was not judged.")
    is_sparse = bool(labels) and labels[0].text == "__time"  # PlotJuggler's export
    return Layout(delimiter, after, count, cells, degrees, preamble, has_unit, is_sparse, notes)


def _first_row(counts: list[int], needed: int) -> int:
    """The first line with enough numbers to be a row; failing that, the one with the most."""
    enough = [min(count, needed) for count in counts]
    return enough.index(max(enough))


def _late_header(
    head: Sequence[Line], counts: list[int], start: int, reading: Reading, delimiters: Sequence[str]
) -> int | None:
    """Return the index of the first header, if it comes after some rows and before others."""
    if reading.is_by_number:
        return None
    for index, (number, text) in enumerate(head):
        if counts[index] > 1 or (index > start and is_comment(text)):
            continue
        for delimiter in delimiters:
            with suppress(RecordingError):
                locate(reading, _labels(text, delimiter), number)
                return index if index > start and max(counts[index:]) > 1 else None
    return None


def _numbers(text: str, delimiter: str) -> int:
    return sum(normalized(cell) is not None for cell in split(text, delimiter))


def _labels(text: str, delimiter: str) -> list[Label]:
    # NumPy and MATLAB write the header as a comment.
    text = re.sub(r"^\s*(#+|%+|//)(?![,;|\t])\s*", "", text)
    if delimiter == " ":
        text = re.sub(r"\s+(?=[(\[])", "", text)
    return [Label.of(cell) for cell in trimmed(split(text, delimiter))]


def _find_header(
    above: Sequence[Line], row: str, reading: Reading, delimiters: Sequence[str]
) -> _Header | None:
    """The line nearest to the rows that names every column. None if no line tries to."""
    needed = len(column_names(reading.operation))
    nearest_miss: tuple[int, RecordingError] | None = None
    for number, text in reversed(above):
        for delimiter in delimiters if any(map(str.isalpha, text)) else ():
            labels = _labels(text, delimiter)
            cells = len(trimmed(split(row, delimiter)))
            if len(split(text, delimiter)) == cells:
                labels += [_UNNAMED] * (cells - len(labels))
            as_wide = len(labels) == cells > 1
            if reading.is_by_number and not (as_wide and not _numbers(text, delimiter)):
                continue
            telling = sum(label.is_telling for label in labels)
            # With --column, names that say nothing about rotations make a header too.
            telling += len(labels) * bool(reading.mapping)
            try:
                return _Header(number, labels, locate(reading, labels, number))
            except RecordingError as error:
                # A title may mention an angle, but it is not a list of names.
                is_list = len(labels) > 1 and delimiter != " " and not is_comment(text)
                fits = as_wide or len(labels) == needed or 2 * telling > len(labels) > 2
                if (is_list or fits) and telling > (nearest_miss[0] if nearest_miss else 0):
                    nearest_miss = telling, error
    if nearest_miss:
        raise nearest_miss[1]
    return None


def _units(text: str, delimiter: str, labels: list[Label]) -> list[Label] | None:
    """The labels with the units of a row such as "-,-,-,-,deg,deg,deg", if this is one."""
    cells = trimmed(split(text.lstrip("#% "), delimiter))
    if not any(cells) or len(cells) > len(labels) or not all(map(_UNIT_CELL.fullmatch, cells)):
        return None
    if all(cell == "1" for cell in cells):
        return None
    units = [Label.of(f"x ({cell.strip('()[]')})").unit for cell in cells]
    units += [""] * (len(labels) - len(units))
    return [replace(old, unit=new or old.unit) for old, new in zip(labels, units, strict=True)]


def _by_position(
    head: Sequence[Line], start: int, reading: Reading, delimiter: str
) -> tuple[int, int, list[int]]:
    """For a file without a usable header: the last line above the rows, their width, the cells."""
    names = column_names(reading.operation)
    number, text = head[start]
    cells = trimmed(split(text, delimiter))
    # The header that pandas gives to unnamed columns, perhaps beside its index.
    first = int(cells[0] == "")
    is_pandas = cells[first:] == [str(index) for index in range(len(cells) - first)]
    after = number if is_pandas else number - 1
    for earlier, line in reversed(head[:start]):
        # A damaged first row must be reported, not passed over as a title.
        if (
            not is_comment(line)
            and 2 * _numbers(line, delimiter) > len(trimmed(split(line, delimiter))) > 1
        ):
            after = earlier - 1
    if reading.is_by_number:
        widths = Counter(len(trimmed(split(line, delimiter))) for _, line in head[start:])
        count = max(widths, key=lambda width: (widths[width], width))
        labels = [_UNNAMED] * count
        return after, count, arrange(reading, locate(reading, labels, number), labels, number)[0]
    if reading.mapping:
        raise RecordingError(
            number, "no header stands above the rows, so --column must give every column's number"
        )
    first *= is_pandas
    if len(cells) - first != len(names):
        raise RecordingError(
            number,
            f"{shown(text)} has {len(cells)} values, but {reading.operation.name} has {len(names)} "
            f"({','.join(names)}); to have other columns, put a header with these names on top, "
            f"or count them from 1, as in --column {_numbered_example(reading)}",
        )
    return after, len(cells), list(range(first, len(cells)))


def _numbered_example(reading: Reading) -> str:
    field = reading.fields[0]
    return f"{field.name}={','.join(map(str, range(2, 2 + field.width)))}"


def _refuse_degrees_in_title(above: Sequence[Line], reading: Reading, header: int) -> None:
    if not any(map(is_angular, reading.fields)):
        return
    for number, text in above:
        if number != header and _SAYS_DEGREES.search(text):
            raise RecordingError(
                number,
                f"{shown(text)} mentions degrees, but the columns have no unit; declare "
                "angle_unit, or add (deg) or (rad) to each angle's name in the header",
            )
