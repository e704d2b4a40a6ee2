"""Reads a recording in chunks."""

import tempfile
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path
from typing import IO

import numpy as np

from rotcheck.adapters.recordings.digits import DigitSurvey
from rotcheck.adapters.recordings.layout import MAX_HEAD_LINES, Layout, find_layout
from rotcheck.adapters.recordings.rows import RowParser
from rotcheck.adapters.recordings.text import RecordingError, read_lines
from rotcheck.contract.errors import RotcheckError
from rotcheck.contract.operations import Operation, width
from rotcheck.contract.precision import EPSILON, Array, Precision, rounded

_CHUNK_ROWS = 16_384
_DEGREES_NOTE = "angles are in degrees, and converting them costs their last digit"


@dataclass(frozen=True)
class Chunk:
    # 1-based line numbers in the file.
    lines: Array
    # float64 tables in canonical column order, rounded to the precision.
    inputs: Array
    outputs: Array
    # Inputs, then outputs: the most that each value can differ from what the recorded code held.
    slack: Array
    # Why the slack is not zero; None exactly when it is zero throughout this chunk.
    digits_note: str | None
    # The whole file, though declared float64, holds float32 values or prints of them.
    looks_float32: bool


def read_recording(path: Path, operation: Operation, precision: Precision) -> Iterator[Chunk]:
    """The rows of a recording. Any fault in the file is raised before the first chunk."""
    survey = DigitSurvey(operation, precision)
    try:
        # The first row's slack depends on the last row's digits, so rows wait on disk.
        with tempfile.TemporaryFile() as spool:
            layout = _spool(path, operation, precision, survey, spool)
            spool.seek(0)
            yield from _chunks(spool, layout, survey, width(operation.inputs), precision)
    except RecordingError as error:
        where = f", line {error.line}" if error.line else ""
        raise RotcheckError(f"{path}{where}: {error}") from None
    except OSError as error:
        raise RotcheckError(f"cannot keep {path} in a temporary file: {error.strerror}") from error


def _spool(
    path: Path, operation: Operation, precision: Precision, survey: DigitSurvey, spool: IO[bytes]
) -> Layout:
    with closing(read_lines(path)) as lines:
        head = list(islice(lines, MAX_HEAD_LINES))
        layout = find_layout(head, operation)
        for numbers, table in RowParser(layout, operation, precision).blocks(chain(head, lines)):
            survey.observe(table)
            spool.write(np.column_stack([numbers, *(column.values for column in table)]).tobytes())
    if not spool.tell():
        raise RecordingError(None, "no rows of numbers below the header")
    return layout


def _chunks(
    spool: IO[bytes], layout: Layout, survey: DigitSurvey, inputs: int, precision: Precision
) -> Iterator[Chunk]:
    formats = survey.formats()
    digits_note = survey.note(formats)
    columns = 1 + len(formats)
    while data := spool.read(_CHUNK_ROWS * columns * 8):
        table = np.frombuffer(data).reshape(-1, columns)
        values = rounded(table[:, 1:].copy(), precision)
        slack = np.zeros_like(values)
        for index, form in enumerate(formats):
            if form:
                slack[:, index] = form.slack(table[:, 1 + index], precision)
        note = digits_note if slack.any() else None
        if any(layout.degrees):
            radians = rounded(np.radians(values[:, layout.degrees]), precision)
            values[:, layout.degrees] = radians
            # Our conversion rounds, and so did the recorded code's own.
            rounding = 2 * EPSILON[precision] * np.where(np.isfinite(radians), np.abs(radians), 0)
            slack[:, layout.degrees] = np.radians(slack[:, layout.degrees]) + rounding
            note = note or (_DEGREES_NOTE if slack.any() else None)
        lines = table[:, 0].astype(np.int64)
        yield Chunk(
            lines, values[:, :inputs], values[:, inputs:], slack, note, survey.looks_float32
        )
