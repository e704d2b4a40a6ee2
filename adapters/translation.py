"""Maps between the canonical form and a subject's declared conventions.

Every map only moves columns and flips signs, so it adds no error, except for degrees.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import product

import numpy as np

from rotcheck.contract.conventions import Conventions
from rotcheck.contract.operations import CANONICAL_SEQUENCE, OPERATIONS, Field, Kind, Operation
from rotcheck.contract.precision import Array, Precision, rounded
from rotcheck.contract.subject import SubjectInfo, split_binding

_DEGREES = 180 / math.pi


class ColumnMap:
    """Native column i is canonical column `source[i]` times `factor[i]`."""

    def __init__(self, source: Sequence[int], factor: Sequence[float]) -> None:
        self.source = list(source)
        self._factor = np.array(factor, dtype=float)
        self._back = np.argsort(self.source)
        self._moves = list(source) != sorted(source)
        self._scales = any(value != 1 for value in factor)
        self.has_degrees = _DEGREES in factor

    def to_native(self, rows: Array) -> Array:
        rows = rows[:, self.source] if self._moves else rows
        return rows * self._factor if self._scales else rows

    def to_canonical(self, rows: Array) -> Array:
        rows = rows / self._factor if self._scales else rows
        return rows[:, self._back] if self._moves else rows


@dataclass(frozen=True)
class Route:
    """How one canonical operation is served by a subject's own."""

    operation: Operation
    native: str
    conventions: Conventions
    inputs: ColumnMap
    outputs: ColumnMap
    # Whether the subject takes the two factors the other way round, and conjugate quaternions.
    swaps: bool
    conjugates: bool

    @property
    def name(self) -> str:
        """The canonical operation, and for a further binding its function."""
        function = split_binding(self.native)[1]
        return f"{self.operation.name}@{function}" if function else self.operation.name

    def representable(self, rows: Array, precision: Precision) -> Array:
        """The canonical value of exactly what the subject receives for `rows`."""
        if not self.inputs.has_degrees:
            return rounded(rows, precision)
        return self.inputs.to_canonical(rounded(self.inputs.to_native(rows), precision))


def routes(info: SubjectInfo) -> dict[str, Route]:
    """The canonical operations that a subject offers; further bindings as OPERATION@FUNCTION."""
    found = [route(name, info.conventions_of(name)) for name in info.operations]
    # An operation offered under its own name wins over one that a convention renamed.
    found.sort(key=lambda item: item.name == item.native)
    return {item.name: item for item in found}


@cache
def route(native: str, conventions: Conventions) -> Route:
    operation = OPERATIONS[split_binding(native)[0]]
    angle_columns = [0, 1, 2]
    if operation.sequence and not operation.named_sequence:
        declared = conventions.euler or CANONICAL_SEQUENCE
        if declared not in (CANONICAL_SEQUENCE, CANONICAL_SEQUENCE[::-1].upper()):
            operation = operation.in_sequence(declared)
        if declared[0] != declared[2]:
            stored = conventions.euler_order or declared.lower()
            angle_columns = [operation.sequence.lower().index(axis) for axis in stored]
    elif conventions.euler_order and len(set(operation.sequence)) == 3:
        angle_columns = [operation.sequence.lower().index(axis) for axis in conventions.euler_order]

    everything = operation.inputs + operation.outputs
    jpl = conventions.algebra == "jpl"
    transpose = conventions.matrix_order == "column-major"
    conjugate = conventions.quat_sense == "inverse" and not operation.composes
    if operation.acts and jpl != (conventions.rotation == "passive"):
        conjugate = not conjugate
        if not any(field.kind is Kind.QUAT for field in everything):
            # With no quaternion to conjugate, it is the matrix that is inverted.
            transpose = not transpose
    # A body rate of q is minus the world rate of its conjugate.
    if conventions.rate_frame == "world" and any(map(is_rate, everything)):
        conjugate = not conjugate
    swap = operation.composes and jpl != (conventions.composition == "left-first")
    # The left Jacobian is the right one of the negated argument.
    mirror = conventions.jacobian_side == "left" and any(map(is_jacobian, everything))

    def column_map(fields: Sequence[Field], reverse: bool, sign: int = 1) -> ColumnMap:
        parts = []
        start = 0
        for field in fields:
            columns = _field_columns(field, conventions, conjugate, transpose, angle_columns)
            if operation.aims:
                columns = _relabelled(columns, conventions)
            parts.append([(start + index, factor) for index, factor in columns])
            start += field.width
        flat = [column for part in (parts[::-1] if reverse else parts) for column in part]
        return ColumnMap([index for index, _ in flat], [sign * factor for _, factor in flat])

    inputs = column_map(operation.inputs, swap, -1 if mirror else 1)
    outputs = column_map(operation.outputs, False)
    return Route(operation, native, conventions, inputs, outputs, swap, conjugate)


def is_rate(field: Field) -> bool:
    return field.role == "rate"


def is_jacobian(field: Field) -> bool:
    return field.role in ("jacobian", "jacobian6")


def twist_parts(conventions: Conventions) -> list[int]:
    """The canonical place of each number of a twist."""
    return [3, 4, 5, 0, 1, 2] if conventions.twist_order == "angular-first" else [*range(6)]


def _relabelled(
    columns: list[tuple[int, float]], conventions: Conventions
) -> list[tuple[int, float]]:
    """Other axes of the body. Turning the world's axes with them keeps this a matter of columns."""
    forward, up = (
        np.eye(3)["xyz".index(axis[1])] * float(f"{axis[0]}1")
        for axis in (conventions.forward_axis, conventions.up_axis)
    )
    turn = np.column_stack([np.cross(up, forward), up, forward])
    # The scalar part of a quaternion stays.
    first = len(columns) - 3
    moved = {first + i: (first + j, turn[i, j]) for i, j in np.argwhere(turn).tolist()}
    found = ((moved.get(index, (index, 1.0)), factor) for index, factor in columns)
    return [(source, float(sign * factor)) for (source, sign), factor in found]


def _field_columns(
    field: Field,
    conventions: Conventions,
    conjugate: bool,
    transpose: bool,
    angle_columns: list[int],
) -> list[tuple[int, float]]:
    unit = _DEGREES if conventions.angle_unit == "degrees" else 1.0
    match field.kind:
        case Kind.QUAT | Kind.QUATS:
            order = ["wxyz".index(letter) for letter in conventions.quat_order]
            return [
                (start + index, -1.0 if conjugate and index else 1.0)
                for start in range(0, field.width, 4)
                for index in order
            ]
        case Kind.MATRIX if transpose:
            return [(3 * row + column, 1.0) for column in range(3) for row in range(3)]
        case Kind.TWIST:
            return [(index, 1.0) for index in twist_parts(conventions)]
        case Kind.MATRIX6:
            cells = product(twist_parts(conventions), repeat=2)
            return [(6 * b + a if transpose else 6 * a + b, 1.0) for a, b in cells]
        case Kind.EULER:
            return [(index, unit) for index in angle_columns]
        case Kind.ANGLE:
            return [(0, unit)]
        case Kind.VECTOR if is_rate(field) and conventions.rate_frame == "world":
            return [(index, -1.0) for index in range(3)]
        case _:
            return [(index, 1.0) for index in range(field.width)]
