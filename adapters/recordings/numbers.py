"""Reads numbers in the spellings of common languages, with the digits that each one shows."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rotcheck.contract.precision import Array

MAX_NUMBER_LENGTH = 400

_DECIMAL = re.compile(r"([+-]?(?:\d+\.?\d*|\d*[.,]\d+))(?:[ed]([+-]?\d{1,4}))?f?", re.ASCII)
_HEX = re.compile(r"([+-]?0x(?:[\da-f]+\.?[\da-f]*|\.[\da-f]+)p[+-]?\d{1,4})f?", re.ASCII)
_NAN = re.compile(r"[+-]?([qs]?nan[qsf]?(\(\w*\)?)?|1[.,]#(ind|[qs]nan)\d*(e\+0+)?)|#num!")
_INFINITY = re.compile(r"([+-]?)(inf|infinity|∞|1[.,]#inf\d*(e\+0+)?)")
_DASHES = str.maketrans("−–‐‑", "----")
_FULL_WIDTH = re.compile("[\uff01-\uff5e]+")
_PLAIN = b"0123456789+-.eE "
_POWERS = np.array([float(f"1e{exponent}") for exponent in range(-323, 309)])


@dataclass(frozen=True)
class Printed:
    """Numbers and how they were printed. All arrays have the same shape."""

    values: Array
    # False for hex floats, NaN and infinity, which lose nothing in print.
    decimal: Array
    # The place of the last digit: 3 for 0.125, 6 for 1.5e-5, -2 for 1200.
    decimals: Array
    # Ends in a zero that only a format of set width prints, as 0.50 does and 1.0 does not.
    padded: Array
    # Has an exponent.
    scientific: Array


def normalized(cell: str) -> str | None:
    """The number in Python's spelling, or None if the cell holds none."""
    text = cell.strip().lower()
    if not text.isascii():
        # Only full-width forms: other look-alikes, such as the ² of 10², are not digits.
        text = _FULL_WIDTH.sub(lambda m: unicodedata.normalize("NFKC", m[0]), text)
        text = text.translate(_DASHES)
    # Vectors are often printed in brackets, but (0.5) is how a spreadsheet shows -0.5.
    if len(text) > MAX_NUMBER_LENGTH or (text.startswith("(") and text.endswith(")")):
        return None
    text = text.strip("'()[]{} ")
    if match := _DECIMAL.fullmatch(text):
        return match[1].replace(",", ".") + (f"e{match[2]}" if match[2] else "")
    if match := _HEX.fullmatch(text):
        return match[1]
    if match := _INFINITY.fullmatch(text):
        return match[1] + "inf"
    return "nan" if _NAN.fullmatch(text) else None


def exponents(values: Array) -> Array:
    """The power of ten of each leading digit; log10 can be off by one beside a power."""
    return np.searchsorted(_POWERS, np.abs(values), side="right") - 324


def parse(cells: Sequence[str]) -> Printed:
    """One column. Raises ValueError if a cell is not a number."""
    try:
        return _parse_plain(cells)
    except (ValueError, OverflowError):
        texts = [normalized(cell) or "?" for cell in cells]
    special = {row: text for row, text in enumerate(texts) if "n" in text or "x" in text}
    printed = _parse_plain(
        ["0" if row in special else text for row, text in enumerate(texts)], True
    )
    for row, text in special.items():
        try:
            printed.values[row] = float.fromhex(text)
        except OverflowError:
            printed.values[row] = -np.inf if text.startswith("-") else np.inf
        printed.decimal[row] = False
    return printed


def _parse_plain(cells: Sequence[str], checked: bool = False) -> Printed:
    joined = "\n".join(cells).replace(",", ".").encode("ascii")
    if joined.translate(None, _PLAIN + b"\n"):
        raise ValueError("not plain decimal numbers")
    texts = joined.lower().split(b"\n")
    if not checked and max(map(len, texts)) > MAX_NUMBER_LENGTH:
        raise ValueError("too long")
    values = np.fromiter(map(float, texts), np.float64, len(texts))

    mantissa, _, exponent = np.char.partition(np.char.strip(np.array(texts)), b"e").T
    length = np.char.str_len(mantissa)
    point = np.char.find(mantissa, b".")
    decimals = np.where(point < 0, 0, length - point - 1)
    ends_in_zero = np.char.endswith(mantissa, b"0")
    padded = ends_in_zero & (decimals > 1)
    # The zeros of 1200 and 1200.0 need not be measured digits.
    whole = (ends_in_zero & ~padded) | (decimals == 0)
    if whole.any():
        integer = np.char.partition(mantissa[whole], b".")[:, 0]
        zeros = np.char.str_len(integer) - np.char.str_len(np.char.rstrip(integer, b"0"))
        decimals[whole] = np.where(values[whole] == 0, 0, -zeros)
    scientific = exponent != b""
    decimals[scientific] -= exponent[scientific].astype(np.int16)
    return Printed(values, np.isfinite(values), decimals, padded, scientific)
