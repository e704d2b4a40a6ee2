"""Reads a recording in chunks."""

import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from itertools import chain, islice
from pathlib import Path
from typing import IO

import numpy as np

from rotcheck.adapters.recordings.digits import DigitSurvey
from rotcheck.adapters.recordings.layout import MAX_HEAD_LINES, Layout, find_layout
from rotcheck.adapters.recordings.reading import Reading
from rotcheck.adapters.recordings.rows import RowParser
from rotcheck.adapters.recordings.text import RecordingError, TextFile
from rotcheck.contract.errors import RotcheckError
from rotcheck.contract.operations import Operation, width
from rotcheck.contract.precision import EPSILON, Array, Precision, rounded

_CHUNK_ROWS = 16_384
_DEGREES_NOTE = "angles are in degrees, and converting them costs their last digit"


@dataclass(frozen=True)
class Chunk:
    # 1-based line numbers in the file.
    lines: Array
    # float64 tables in the canonical form, of values that were rounded to the precision.
    inputs: Array
    outputs: Array
    # Inputs, then outputs: the most that each value can differ from what the recorded code held.
    slack: Array
    # Why the slack is not zero; None exactly when it is zero throughout this chunk.
    digits_note: str | None
    # The whole file, though declared float64, holds float32 values or prints of them.
    looks_float32: bool
    # What the user should know of how the whole file was read.
    notes: tuple[str, ...] = ()
    # Whether the header or a declaration gives the angles' unit.
    has_unit: bool = False


def read_recording(
    path: Path,
    operation: Operation,
    precision: Precision,
    conventions: Mapping[str, str] | None = None,
    columns: Sequence[str] = (),
) -> Iterator[Chunk]:
    """The rows of a recording. Any fault in the file is raised before the first chunk.

    `columns` are FIELD=HEADER. Rows are of the canonical operation that `conventions` make of it.
    """
    reading = Reading(operation, conventions or {}, columns)
    survey = DigitSurvey(reading.operation, precision)
    try:
        # How precise a row is depends on the digits of the whole file, so rows wait on disk.
        with tempfile.TemporaryFile() as spool:
            layout = _spool(TextFile(path), reading, precision, survey, spool)
            spool.seek(0)
            yield from _chunks(spool, layout, survey, reading, precision)
    except RecordingError as error:
        where = f", line {error.line}" if error.line else ""
        raise RotcheckError(f"{path}{where}: {error}") from None
    except OSError as error:
        raise RotcheckError(f"cannot keep {path} in a temporary file: {error.strerror}") from error


def _spool(
    file: TextFile, reading: Reading, precision: Precision, survey: DigitSurvey, spool: IO[bytes]
) -> Layout:
    with closing(file.lines()) as lines:
        head = list(islice(lines, MAX_HEAD_LINES))
        layout = find_layout(head, reading)
        parser = RowParser(layout, reading, precision)
        for numbers, table in parser.blocks(chain(head, lines), file):
            survey.observe(table)
            spool.write(np.column_stack([numbers, *(column.values for column in table)]).tobytes())
    notes = file.notes + layout.notes + parser.notes
    if not spool.tell():
        raise RecordingError(None, " ".join(["no rows of numbers below the header.", *notes]))
    return replace(layout, notes=notes)


def _chunks(
    spool: IO[bytes], layout: Layout, survey: DigitSurvey, reading: Reading, precision: Precision
) -> Iterator[Chunk]:
    route, inputs = reading.route, width(reading.operation.inputs)

    def canonical(table: Array) -> tuple[Array, Array]:
        given, answered = table[:, :inputs], table[:, inputs:]
        return route.inputs.to_canonical(given), route.outputs.to_canonical(answered)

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
        slack = np.abs(np.hstack(canonical(slack)))
        notes, looks_float32 = tuple(layout.notes), survey.looks_float32
        yield Chunk(lines, *canonical(values), slack, note, looks_float32, notes, layout.has_unit)
