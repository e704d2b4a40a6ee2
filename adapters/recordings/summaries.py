"""Recognises the rows that a spreadsheet adds to a table, such as Total and Average."""

import re
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from rotcheck.adapters.recordings.numbers import normalized, parse

# A spreadsheet puts the group's name in front of a subtotal, as in "bench 2 Total".
_LABEL = re.compile(
    r"((.* )?((?P<total>(sub-?)?totals?)|sum|average"
    r"|summe|(gesamt)?ergebnis|gesamt|somme|suma|totale|合计|合計)"
    r"|mean|avg|median|count|std|st(d|andard)?\.? ?dev(iation)?|mittelwert|moyenne|promedio"
    r"|(?P<extreme>min|max)(imum)?):?"
)


@lru_cache(maxsize=256)
def _label(cell: str) -> re.Match[str] | None:
    return _LABEL.fullmatch(cell.strip().lower())


class Summaries:
    """Looks at each row in turn. `used` lists the cells that hold the operation's numbers."""

    def __init__(self, used: Sequence[int]) -> None:
        self._used = used
        # The cells that hold words in the first row, such as the name of a run.
        self._worded: list[int] | None = None
        self._last = ""

    def is_one(self, cells: Sequence[str], above: Sequence[Sequence[str]], is_odd: bool) -> bool:
        """Tell whether this row is a summary. `above` holds the latest rows that were judged.

        `is_odd` means that the row starts with no number, or has another number of cells.
        """
        if not above:
            return False
        if self._worded is None:
            self._worded = [at for at, cell in enumerate(above[0]) if cell.strip()[:1].isalpha()]
        if not is_odd and not self._worded:
            return False
        first = [next((at for at, cell in enumerate(cells) if cell.strip()), 0)]
        last, self._last = self._last, ""
        for at in (*first, *self._worded):
            if at < min(len(cells), len(above[-1])) and (label := _label(cells[at])):
                self._last = label[0]
                # Several rows in a run with one label, such as "median", are cases of that name.
                if _label(above[-1][at]) or (label[0] == last and not label["total"]):
                    return False
                return not label["extreme"] or self._bounds(cells, above, label["extreme"])
        return False

    def _bounds(self, cells: Sequence[str], above: Sequence[Sequence[str]], extreme: str) -> bool:
        """Tell whether the row really is the min or max. A test case could be named "max"."""
        exceeds = np.greater if extreme == "max" else np.less
        for at in self._used:
            if at < len(cells) and normalized(cells[at]) is not None:
                column = [row[at] for row in (cells, *above) if normalized(row[at]) is not None]
                values = parse(column).values
                if exceeds(values, values[0]).any():
                    return False
        return True
