"""Puts each field's cells in the declared order, and refuses a header that contradicts it.

Names such as qx and roll say which component they hold. A name such as q[0] does not.
"""

from collections.abc import Sequence
from itertools import takewhile

from rotcheck.adapters.recordings.columns import TRADE_ANGLES, has_trade_angles
from rotcheck.adapters.recordings.header import Found, Label
from rotcheck.adapters.recordings.reading import Mapped, Reading
from rotcheck.adapters.recordings.text import RecordingError, shown
from rotcheck.contract.conventions import SETTINGS
from rotcheck.contract.operations import TWIST_PARTS, Kind

_ORDER_SETTINGS = {
    Kind.QUAT: "quat_order",
    Kind.QUATS: "quat_order",
    Kind.MATRIX: "matrix_order",
    Kind.EULER: "euler_order",
    Kind.TWIST: "twist_order",
    Kind.MATRIX4: "matrix_order",
    Kind.MATRIX6: "matrix_order",
}
_OPEN_QUESTIONS = {
    "quat_order": "the scalar comes first or last",
    "matrix_order": "the matrix runs along its rows or down its columns",
    "twist_order": "the linear or the angular part comes first",
}


def arrange(
    reading: Reading, found: Sequence[Found], labels: Sequence[Label], line: int
) -> tuple[list[int], list[str]]:
    """The cell of each column in the declared layout, and notes on how the names were read."""
    fields = [_Field(reading, index, one, labels, line) for index, one in enumerate(found)]
    # If some columns need a declared order, it does not contradict the names of the others.
    needed = {one.setting for one in fields if one.components is None}
    for one in fields:
        one.require_known_order()
        one.refuse_second_transposition()
        if one.setting not in needed:
            one.refuse_contradiction()
    notes = [note for one in fields if (note := one.note())]
    return [cell for one in fields for cell in one.stored_cells()], notes


class _Field:
    def __init__(
        self, reading: Reading, index: int, found: Found, labels: Sequence[Label], line: int
    ) -> None:
        self._reading, self._found, self._labels, self._line = reading, found, labels, line
        self._index, self._item = index, reading.fields[index]
        self._mapped = reading.mapping.get(index, Mapped())
        self._parts = _differing([labels[cell].name for cell in found.cells])
        self.setting = _ORDER_SETTINGS.get(self._item.kind, "")
        self._declared = reading.settings.get(self.setting)
        # The cell of each canonical component, where names tell.
        self.components = self._named_cells()

    def _named_cells(self) -> list[int] | None:
        cells, kind, operation = self._found.cells, self._item.kind, self._reading.operation
        # The name m01 does not say which index is the row; matrix_order does.
        if self.setting in ("", "matrix_order"):
            return None
        if self._mapped.parts or (kind is Kind.QUATS and not self._mapped.listed):
            return cells if self._found.is_spelled else None
        schemes = [tuple("wxyz")]
        if kind is Kind.TWIST:
            if self._found.is_spelled:
                return cells
            schemes = [TWIST_PARTS]
        if kind is Kind.EULER:
            axes = operation.sequence.lower()
            words = ["xyz", *TRADE_ANGLES * has_trade_angles(operation)]
            schemes = [tuple(names["xyz".index(axis)] for axis in axes) for names in words]
        for scheme in schemes:
            if sorted(scheme) == sorted(self._parts) and len(set(scheme)) == len(scheme):
                return [cells[self._parts.index(part)] for part in scheme]
        return None

    def stored_cells(self) -> list[int]:
        if self.components is None:
            return self._found.cells
        return [self.components[part] for part in self._reading.stored_order(self._index)]

    def require_known_order(self) -> None:
        named = self.components if self._item.kind is Kind.TWIST and not self._declared else None
        if named and named[3] < named[0] and self._reading.fields[-1].kind is Kind.MATRIX6:
            raise self._error(
                "have the angular part first, which leaves the order of the matrix open; add "
                "--declare twist_order=angular-first, or put the linear part first"
            )
        if self.components is not None or self._mapped.listed:
            return
        cells = self._found.cells
        if self.setting in _OPEN_QUESTIONS and not (self._found.is_spelled or self._declared):
            first, second = (f"--declare {self.setting}={v}" for v in SETTINGS[self.setting])
            raise self._error(
                f"do not say whether {_OPEN_QUESTIONS[self.setting]}; add {first} or {second}"
            )
        # `rotcheck vectors` writes roll, pitch, yaw as mere column titles for any declared
        # sequence. If they stand in another order, the sequence could refer to the columns or to
        # the names.
        only_places = "euler" in self._reading.settings and (
            cells == sorted(cells) or self._declared
        )
        if tuple(self._parts) in TRADE_ANGLES and not only_places:
            axes = self._reading.operation.sequence.lower()
            order = ", ".join(axes[part] for part in self._reading.stored_order(self._index))
            raise self._error(
                "have no agreed axes in this sequence; list the angles about "
                f"{order} in that order, as in --column {self._item.name}=A,B,C"
            )

    def refuse_contradiction(self) -> None:
        """Raise if the header names the components in another order than the declared one."""
        if not self._declared or self._mapped.parts:
            return
        # Names such as roll and rx are in this order, wherever their columns stand.
        if self._declared == "xyz" and not self._mapped.listed:
            return
        given = self._found.cells if self._mapped.listed else sorted(self._found.cells)
        if self.components is not None and self.stored_cells() != given:
            part = {"quat_order": "w", "twist_order": "vx"}.get(self.setting, "x")
            raise self._error(
                f"name their components, in another order than {self.setting}={self._declared}; "
                "drop the declaration or, if the names are wrong, map each component, as in "
                f"--column {self._item.name}.{part}=HEADER"
            )

    def refuse_second_transposition(self) -> None:
        """Raise for column-major with m11, m21, m31: it could mean the header or a transpose."""
        cells = self._found.cells
        by_name = self._found.is_spelled and not self._mapped.parts
        if self._declared == "column-major" and by_name and cells[self._item.shape[-1]] < cells[1]:
            raise self._error(
                "already run down the columns by their names; drop matrix_order=column-major or, "
                "if the matrix is the transpose of what they say, declare rotation=passive"
            )

    def note(self) -> str | None:
        """Return a note if the names of the angles override the order of the columns."""
        cells, sequence = self.stored_cells(), self._reading.settings.get("euler")
        by_name = self._item.kind is Kind.EULER and self.components and not self._mapped.parts
        by_place = tuple(self._parts) in TRADE_ANGLES and not (by_name or self._mapped.parts)
        if self._declared and by_place and not self._mapped.listed and cells != sorted(cells):
            return (
                f"euler_order={self._declared} gives the axes of {', '.join(self._parts)} in that "
                "order, wherever their columns stand."
            )
        if sequence and by_name and cells != sorted(cells):
            return f"The angles' names give their axes, so euler={sequence} sets only the sequence."
        return None

    def _error(self, text: str) -> RecordingError:
        cells = sorted(self._found.cells)
        first, last = (shown(self._labels[cell].text) for cell in (cells[0], cells[-1]))
        return RecordingError(self._line, f"{first} to {last} {text}")


def _differing(names: list[str]) -> list[str]:
    """Strip the prefix and the suffix that all the names share."""

    def shared(texts: list[str]) -> int:
        return len(list(takewhile(lambda same: len(set(same)) == 1, zip(*texts, strict=False))))

    start = shared(names)
    end = shared([name[start:][::-1] for name in names])
    return [name[start : len(name) - end] for name in names]
