"""Writes a recording that reads back bit for bit."""

from typing import TextIO

from rotcheck.adapters.recordings.columns import column_names
from rotcheck.adapters.recordings.digits import FULL_DIGITS, is_plainly_exact
from rotcheck.contract.operations import Operation
from rotcheck.contract.precision import Array, Precision, rounded

_BLOCK_ROWS = 4096


def write_recording(file: TextIO, operation: Operation, rows: Array, precision: Precision) -> None:
    """Print the header and `rows`, a table of inputs then outputs, rounded to `precision`."""
    names = column_names(operation)
    if rows.ndim != 2 or rows.shape[1] != len(names):
        raise ValueError(f"{operation.name} has {len(names)} columns; got shape {rows.shape}")
    file.write(",".join(names) + "\n")
    # Trailing zeros stay, to show that no digit is missing, except on the likes of 0, 1 and 0.5.
    styles = (f"#.{FULL_DIGITS[precision]}g", f".{FULL_DIGITS[precision]}g")
    for start in range(0, len(rows), _BLOCK_ROWS):
        block = rounded(rows[start : start + _BLOCK_ROWS], precision)
        for row, plain in zip(block.tolist(), is_plainly_exact(block, 3).tolist(), strict=True):
            cells = (format(value, styles[short]) for value, short in zip(row, plain, strict=True))
            file.write(",".join(cell.removesuffix(".") for cell in cells) + "\n")
