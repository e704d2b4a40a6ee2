"""Recognises the rows that a spreadsheet adds to a table, such as Total and Average."""

import re
from collections.abc import Sequence

import numpy as np

from rotcheck.adapters.recordings.numbers import normalized, parse

# A spreadsheet puts the group's name in front of a subtotal, as in "bench 2 Total".
_LABEL = re.compile(
    r"((.* )?((sub-?)?totals?|sum|average"
    r"|summe|(gesamt)?ergebnis|gesamt|somme|suma|totale|合计|合計)"
    r"|mean|avg|median|count|std|st(d|andard)?\.? ?dev(iation)?|mittelwert|moyenne|promedio"
    r"|(?P<extreme>min|max)(imum)?):?"
)


def summary_label(cells: Sequence[str]) -> re.Match[str] | None:
    """The row's first cell that is not empty, if it is a word such as Total."""
    return _LABEL.fullmatch(next(filter(None, map(str.strip, cells)), "").lower())


def is_summary(cells: Sequence[str], above: Sequence[Sequence[str]], used: Sequence[int]) -> bool:
    """`above` holds the latest rows that were judged, and `used` the cells that hold numbers."""
    label = summary_label(cells)
    if not label or not above or summary_label(above[-1]):
        return False
    if not label["extreme"]:
        return True
    # A test case may well be called "max", so such a row has to prove it.
    exceeds = np.greater if label["extreme"] == "max" else np.less
    for cell in used:
        if cell < len(cells) and normalized(cells[cell]) is not None:
            column = [row[cell] for row in (cells, *above) if normalized(row[cell]) is not None]
            values = parse(column).values
            if exceeds(values, values[0]).any():
                return False
    return True
