"""Works out from a file's first lines where its table starts and how it is laid out."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from rotcheck.adapters.recordings.columns import column_names
from rotcheck.adapters.recordings.header import Label, in_degrees, is_angular, locate
from rotcheck.adapters.recordings.numbers import normalized
from rotcheck.adapters.recordings.text import (
    DELIMITERS,
    Line,
    RecordingError,
    is_comment,
    shown,
    split,
    trimmed,
)
from rotcheck.contract.operations import Operation

# The first row must be among this many lines that are not blank.
MAX_HEAD_LINES = 200

_SEPARATOR_HINT = re.compile(r'"?sep=(.)"?[,;\s]*', re.IGNORECASE)
_UNIT_CELL = re.compile(r"[(\[]?(|-|1|°|m?s|sec|m|(deg|rad)\w*(/s)?)[)\]]?", re.IGNORECASE)
_SAYS_DEGREES = re.compile(r"(?<![a-z])deg(rees)?(?![a-z])", re.IGNORECASE)


@dataclass(frozen=True)
class Layout:
    delimiter: str
    # Rows start after this line.
    after: int
    # The number of cells in a row.
    count: int
    # For each of the operation's columns: its cell, and whether that is in degrees.
    cells: list[int]
    degrees: list[bool]
    # The lines above the table, which recur where files were joined.
    preamble: frozenset[str]


@dataclass(frozen=True)
class _Header:
    line: int
    labels: list[Label]
    cells: list[int]


def find_layout(head: Sequence[Line], operation: Operation) -> Layout:
    if not head:
        raise RecordingError(None, "the file is empty")
    hint = _SEPARATOR_HINT.fullmatch(head[0][1])
    delimiters = (hint[1],) if hint and hint[1] != '"' else DELIMITERS
    needed = len(column_names(operation))
    # The first line with enough numbers to be a row; failing that, the one with the most.
    counts = []
    for _, text in head:
        counts.append(0 if is_comment(text) else max(_numbers(text, d) for d in delimiters))
        if counts[-1] >= needed:
            break
    if max(counts) < 2:
        where = f" in the first {MAX_HEAD_LINES} lines" if len(head) == MAX_HEAD_LINES else ""
        raise RecordingError(
            None, f"no rows of numbers{where}; each should hold {','.join(column_names(operation))}"
        )
    start = counts.index(max(counts))
    above, row = head[:start], head[start][1]

    header = _find_header(above, operation, delimiters)
    count = len(header.labels) if header else needed
    delimiter = max(
        delimiters, key=lambda d: (_numbers(row, d), len(trimmed(split(row, d))) == count)
    )
    if header:
        after, cells = header.line, header.cells
        labels = header.labels
        for number, text in above:
            if number > header.line and (units := _units(text, delimiter, labels)):
                after, labels = number, units
                break
        used = [labels[cell] for cell in cells]
        degrees = in_degrees(operation, used, header.line)
    else:
        after = _start_by_position(head[: start + 1], operation, delimiter)
        cells, degrees, used = list(range(needed)), [False] * needed, []
    if not any(label.unit for label in used):
        _refuse_degrees_in_title(above, operation, header.line if header else 0)
    preamble = frozenset(text.strip().lower() for number, text in head if number <= after)
    return Layout(delimiter, after, count, cells, degrees, preamble)


def _numbers(text: str, delimiter: str) -> int:
    return sum(normalized(cell) is not None for cell in split(text, delimiter))


def _labels(text: str, delimiter: str) -> list[Label]:
    # NumPy and MATLAB write the header as a comment.
    text = re.sub(r"^\s*(#+|%+|//)(?![,;|\t])\s*", "", text)
    if delimiter == " ":
        text = re.sub(r"\s+(?=[(\[])", "", text)
    return [Label.of(cell) for cell in trimmed(split(text, delimiter))]


def _find_header(
    above: Sequence[Line], operation: Operation, delimiters: Sequence[str]
) -> _Header | None:
    """The line nearest to the rows that names every column. None if no line tries to."""
    nearest_miss: tuple[int, RecordingError] | None = None
    for number, text in reversed(above):
        for delimiter in delimiters:
            labels = _labels(text, delimiter)
            telling = sum(label.is_telling for label in labels)
            try:
                return _Header(number, labels, locate(operation, labels, number))
            except RecordingError as error:
                # A title may mention an angle, but it is not a list of names.
                is_list = len(labels) > 1 and delimiter != " " and not is_comment(text)
                fits = len(labels) == len(column_names(operation)) or 2 * telling > len(labels) > 2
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


def _start_by_position(lines: Sequence[Line], operation: Operation, delimiter: str) -> int:
    """The last line before the rows of a file that has no usable header."""
    names = column_names(operation)
    for number, text in lines:
        cells = trimmed(split(text, delimiter))
        if cells == [str(index) for index in range(len(names))]:
            return number  # the header that pandas gives to unnamed columns
        # A damaged first row must be reported, not passed over as a title.
        if not is_comment(text) and 2 * _numbers(text, delimiter) > len(cells) > 1:
            break
    if len(cells) != len(names):
        raise RecordingError(
            number,
            f"{shown(text)} has {len(cells)} values, but {operation.name} has {len(names)} "
            f"({','.join(names)}); to have other columns, put a header with these names on top",
        )
    return number - 1


def _refuse_degrees_in_title(above: Sequence[Line], operation: Operation, header: int) -> None:
    if not any(is_angular(operation, field) for field in operation.inputs + operation.outputs):
        return
    for number, text in above:
        if number != header and _SAYS_DEGREES.search(text):
            raise RecordingError(
                number,
                f"{shown(text)} mentions degrees, but the columns have no unit; "
                "add (deg) or (rad) to each angle's name in the header",
            )
