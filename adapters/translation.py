"""Maps between the canonical form and a subject's declared conventions.

Every map only moves columns and flips signs, so it adds no error, except for degrees.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import product

import numpy as np

from rotcheck.contract.conventions import Conventions
from rotcheck.contract.forms import in_form, is_padded, signature
from rotcheck.contract.operations import (
    CANONICAL_SEQUENCE,
    OPERATIONS,
    STAND_INS,
    Field,
    Kind,
    Operation,
)
from rotcheck.contract.precision import Array, Precision, rounded
from rotcheck.contract.subject import SubjectInfo, split_binding

_DEGREES = 180 / math.pi
# The `source` of a constant 0 or 1 that pads a matrix to 4 × 4. Its `factor` is that constant.
FILLER = -1
_STAND_IN_ROLES = [role for role, _ in STAND_INS.values()]
# A general 4 × 4 inverse leaves some rounding error in the padding.
_FILLER_TOLERANCE = 1e-5


# For each native column, its canonical one and its factor.
Columns = list[tuple[int, float]]


class ColumnMap:
    """Native column i is canonical column `source[i]` times `factor[i]`."""

    def __init__(self, source: Sequence[int], factor: Sequence[float]) -> None:
        self.source = list(source)
        self.factor = np.array(factor, dtype=float)
        self._fillers = np.flatnonzero(np.array(self.source) == FILLER)
        # The native place of each canonical column.
        self.places = np.argsort(self.source)[len(self._fillers) :]
        self._moves = self.source != [*range(len(self.source))]
        self._scales = any(value != 1 for value in factor)
        self.has_degrees = _DEGREES in map(abs, factor)

    def to_native(self, rows: Array, is_change: bool = False) -> Array:
        """Convert rows to the subject's layout. `is_change` is for derivatives, padded with 0."""
        rows = rows[:, self.source] if self._moves else rows
        if len(self._fillers):
            rows[:, self._fillers] = not is_change
        return rows * self.factor if self._scales else rows

    def to_canonical(self, rows: Array) -> Array:
        rows = rows[:, self.places] if self._moves else rows
        return rows / self.factor[self.places] if self._scales else rows

    def misfilled(self, rows: Array) -> Array:
        """Return a mask of the native rows whose 4 × 4 matrix has wrong numbers in its padding."""
        gaps = np.abs(rows[:, self._fillers] - self.factor[self._fillers])
        return np.asarray(~(gaps <= _FILLER_TOLERANCE).all(axis=1))


@dataclass(frozen=True)
class Route:
    """How one canonical operation is served by a subject's own."""

    operation: Operation
    native: str
    conventions: Conventions
    inputs: ColumnMap
    outputs: ColumnMap
    # Whether the subject takes the two factors in the other order.
    swaps: bool
    # Whether the subject's quaternions are the conjugates of the canonical ones.
    conjugates: bool

    @cached_property
    def name(self) -> str:
        """The canonical operation, and for a further binding its function."""
        function = split_binding(self.native)[1]
        return f"{self.operation.name}@{function}" if function else self.operation.name

    @cached_property
    def signature(self) -> Operation:
        """The operation with the fields that the subject has, such as 4 × 4 matrices."""
        return signature(self.operation, self.conventions)

    @property
    def offered(self) -> str:
        """The binding's own name, with its form if that is not the quaternion."""
        return self.name if self.operation.form else self.native

    def representable(self, rows: Array, precision: Precision) -> Array:
        """Round `rows` to exactly what the subject will receive, still in the canonical form."""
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
    operation = in_form(OPERATIONS[split_binding(native)[0]], conventions.form)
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
    passive = jpl != (conventions.rotation == "passive")
    conjugate = conventions.quat_sense == "inverse" and not (
        is_product(operation) or operation.form
    )
    if operation.form == "matrix":
        conjugate, jpl = passive and sees_passive(operation), False
    elif operation.acts and passive:
        conjugate = not conjugate
        if not (operation.form or any(field.kind is Kind.QUAT for field in everything)):
            # With no quaternion to conjugate, it is the matrix that is inverted.
            transpose = not transpose
    # A body rate of q is minus the world rate of its conjugate.
    if conventions.rate_frame == "world" and any(map(is_rate, everything)):
        conjugate = not conjugate
    # The quaternions of JPL poses are conjugated above, which has reversed their product already.
    reversed_product = jpl and is_product(operation)
    swap = operation.composes and reversed_product != (conventions.composition == "left-first")
    if operation.divides:
        # Conjugating both arguments and the result moves the inverse to the other side.
        conjugate = reversed_product == conventions.difference_formula.startswith("inverse")
        swap = "inverse-b" in conventions.difference_formula
    # The left Jacobian is the right one of the negated argument.
    mirror = conventions.jacobian_side == "left" and any(map(is_jacobian, everything))

    def column_map(fields: Sequence[Field], reverse: bool, sign: int = 1) -> ColumnMap:
        parts = []
        start = 0
        for field in fields:
            # In another form, it is what stands for the quaternion that is inverted.
            inverted = conjugate and bool(operation.form) and field.role in _STAND_IN_ROLES
            flipped = transpose != inverted
            columns = _field_columns(field, conventions, conjugate, flipped, angle_columns)
            if inverted and field.kind is Kind.VECTOR:
                columns = [(index, -factor) for index, factor in columns]
            if operation.aims:
                columns = _relabelled(columns, conventions)
            parts.append([(start + index, factor) for index, factor in columns])
            start += field.width
        pairs = [*zip(fields, parts, strict=True)]
        if reverse:
            pairs = pairs[len(pairs) // 2 :] + pairs[: len(pairs) // 2]
        flat = _flattened(pairs, conventions)
        return ColumnMap([index for index, _ in flat], [sign * factor for _, factor in flat])

    inputs = column_map(operation.inputs, swap, -1 if mirror else 1)
    outputs = column_map(operation.outputs, False)
    return Route(operation, native, conventions, inputs, outputs, swap, conjugate)


def _flattened(fields: Sequence[tuple[Field, Columns]], conventions: Conventions) -> Columns:
    """The columns of all fields side by side, with each 4 × 4 matrix filled up."""
    flat: Columns = []
    rest = [*fields]
    while rest:
        field, columns = rest.pop(0)
        if not is_padded(field, conventions):
            flat += columns
            continue
        zeros = [(FILLER, 0.0)] * 3
        shift = rest.pop(0)[1] if rest and rest[0][0].role == "translation" else zeros
        beside, below = (
            (shift, zeros) if conventions.matrix_order == "row-major" else (zeros, shift)
        )
        for line in range(3):
            flat += [*columns[3 * line : 3 * line + 3], beside[line]]
        flat += [*below, (FILLER, 1.0)]
    return flat


def is_product(operation: Operation) -> bool:
    """Whether it only multiplies, so that what a rotation does to a vector plays no part."""
    return operation.divides or (operation.composes and not operation.acts)


def sees_passive(operation: Operation) -> bool:
    """Whether it matters to an operation that rotations are passive."""
    if operation.form != "matrix":
        return operation.acts
    # A matrix multiplies vectors and matrices in the same way whether it is active or passive. The
    # difference shows only when it is related to an angle or an axis.
    others = any(field.role != "rotation" for field in operation.inputs + operation.outputs)
    return not (is_product(operation) or (operation.acts and others))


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
    """Map the columns of look_at for a library with other forward and up axes.

    Renaming the world's axes along with the body's means that columns only move and change sign.
    """
    forward, up = (
        np.eye(3)["xyz".index(axis[1])] * float(f"{axis[0]}1")
        for axis in (conventions.forward_axis, conventions.up_axis)
    )
    turn = np.column_stack([np.cross(up, forward), up, forward])
    if len(columns) == 9:
        # Both the rows and the columns of a matrix get the new axes.
        turn = np.kron(turn, turn)
    # The scalar part of a quaternion stays.
    first = len(columns) - len(turn)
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
            signs = (float(f"{sign}1") for sign in conventions.euler_signs)
            return [(index, sign * unit) for index, sign in zip(angle_columns, signs, strict=True)]
        case Kind.ANGLE:
            return [(0, unit)]
        case Kind.VECTOR if is_rate(field) and conventions.rate_frame == "world":
            return [(index, -1.0) for index in range(3)]
        case _:
            return [(index, 1.0) for index in range(field.width)]
