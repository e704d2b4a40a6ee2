"""Every operation and its signature.

The canonical form is Hamilton, (w, x, y, z), active, row-major and radians. Between rotcheck and
a subject a batch is a float64 table: one row per case, the fields flattened side by side.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum
from functools import cached_property
from itertools import product

import numpy as np

from rotcheck.contract.errors import unknown
from rotcheck.contract.precision import Array

_INTRINSIC = ["".join(axes) for axes in product("XYZ", repeat=3) if axes[0] != axes[1] != axes[2]]
# Upper case turns about the moving axes, lower case about the fixed ones.
SEQUENCES: tuple[str, ...] = (*_INTRINSIC, *(name.lower() for name in _INTRINSIC))
# (roll, pitch, yaw) with R = Rz(yaw) Ry(pitch) Rx(roll).
CANONICAL_SEQUENCE = "xyz"


class Kind(Enum):
    QUAT = "quat"
    QUATS = "quats"
    VECTOR = "vector"
    MATRIX = "matrix"
    EULER = "euler"
    ANGLE = "angle"
    SCALAR = "scalar"
    WEIGHTS = "weights"


_SHAPES: dict[Kind, tuple[int, ...]] = {
    Kind.QUAT: (4,),
    Kind.QUATS: (3, 4),
    Kind.VECTOR: (3,),
    Kind.MATRIX: (3, 3),
    Kind.EULER: (3,),
    Kind.ANGLE: (),
    Kind.SCALAR: (),
    Kind.WEIGHTS: (3,),
}


@dataclass(frozen=True)
class Field:
    """One argument or result."""

    name: str
    kind: Kind

    @cached_property
    def shape(self) -> tuple[int, ...]:
        return _SHAPES[self.kind]

    @cached_property
    def width(self) -> int:
        return math.prod(self.shape)


def width(fields: Sequence[Field]) -> int:
    return sum(field.width for field in fields)


def unpack(fields: Sequence[Field], rows: Array) -> tuple[Array, ...]:
    """Views of a table's columns, one per field, each with a leading batch axis."""
    arrays = []
    start = 0
    for field in fields:
        arrays.append(rows[:, start : start + field.width].reshape(len(rows), *field.shape))
        start += field.width
    return tuple(arrays)


def pack(arrays: Sequence[Array], count: int) -> Array:
    """The table that holds `arrays` side by side."""
    if not arrays:
        return np.empty((count, 0))
    columns = [array.reshape(count, math.prod(array.shape[1:])) for array in arrays]
    return columns[0] if len(columns) == 1 else np.concatenate(columns, axis=1)


@dataclass(frozen=True)
class Operation:
    name: str
    inputs: tuple[Field, ...]
    outputs: tuple[Field, ...]
    summary: str
    # Whether it ties a quaternion to its effect on vectors, which passive and JPL code reverse.
    acts: bool = False
    # The convention of its Euler angles, which come in the order of these letters.
    sequence: str = ""

    @property
    def family(self) -> str:
        """The name without its Euler sequence."""
        return self.name.partition(".")[0]

    @property
    def signature(self) -> str:
        return f"{self.name}({', '.join(field.name for field in self.inputs)})"


def fields(text: str) -> tuple[Field, ...]:
    """Fields from text such as "q:quat t:scalar"."""
    pairs = (word.split(":") for word in text.split())
    return tuple(Field(name, Kind(kind)) for name, kind in pairs)


def _op(
    name: str, inputs: str, outputs: str, summary: str, acts: bool = False, sequence: str = ""
) -> Operation:
    return Operation(name, fields(inputs), fields(outputs), summary, acts, sequence)


def _euler_pair(suffix: str, sequence: str, angles: str) -> tuple[Operation, Operation]:
    return (
        _op(f"quat_to_euler{suffix}", "q:quat", "angles:euler", f"to {angles}", False, sequence),
        _op(f"euler_to_quat{suffix}", "angles:euler", "q:quat", f"from {angles}", False, sequence),
    )


def describe_sequence(sequence: str) -> str:
    return f"{'intrinsic' if sequence.isupper() else 'extrinsic'} {sequence.upper()}"


_BLEND = "q0:quat q1:quat t:scalar"
_ALL = (
    _op("identity", "", "q:quat", "no rotation"),
    _op("rot_x", "angle:angle", "q:quat", "a turn about x"),
    _op("rot_y", "angle:angle", "q:quat", "a turn about y"),
    _op("rot_z", "angle:angle", "q:quat", "a turn about z"),
    _op("multiply", "a:quat b:quat", "q:quat", "the Hamilton product: b first, then a"),
    _op("scale", "q:quat k:scalar", "scaled:quat", "every component times k"),
    _op("conjugate", "q:quat", "conjugate:quat", "the vector part negated"),
    _op("inverse", "q:quat", "inverse:quat", "the conjugate over the squared norm"),
    _op("norm", "q:quat", "norm:scalar", "the Euclidean length"),
    _op("normalize", "q:quat", "unit:quat", "q over its norm"),
    _op("rotate_vector", "q:quat v:vector", "rotated:vector", "v turned by q", acts=True),
    _op("angle_between", "a:quat b:quat", "angle:angle", "the turn from a to b, in [0, π]"),
    _op("quat_to_matrix", "q:quat", "m:matrix", "to the matrix that turns columns", acts=True),
    _op("matrix_to_quat", "m:matrix", "q:quat", "from a rotation matrix", acts=True),
    *_euler_pair("", CANONICAL_SEQUENCE, "(roll, pitch, yaw)"),
    _op("quat_to_axis_angle", "q:quat", "axis:vector angle:angle", "to a unit axis and [0, π]"),
    _op("axis_angle_to_quat", "axis:vector angle:angle", "q:quat", "from a unit axis and an angle"),
    _op("slerp", _BLEND, "q:quat", "constant speed along the short arc, t in [0, 1]"),
    _op("nlerp", _BLEND, "q:quat", "the normalised blend on the short arc, t in [0, 1]"),
    _op("rotation_between", "a:vector b:vector", "q:quat", "the least turn from a to b", acts=True),
    _op("quat_to_rotvec", "q:quat", "v:vector", "to axis times angle, at most π long"),
    _op("rotvec_to_quat", "v:vector", "q:quat", "from axis times angle"),
    _op("integrate", "q:quat omega:vector dt:scalar", "next:quat", "q after dt at body rate omega"),
    _op("power", "q:quat t:scalar", "power:quat", "the same axis, t times the angle in [0, π]"),
    _op("slerp_extrapolate", _BLEND, "q:quat", "slerp for t outside [0, 1]"),
    _op("weighted_mean", "quats:quats weights:weights", "q:quat", "the chordal mean of three"),
    _op("nearest_rotation", "m:matrix", "q:quat", "the Frobenius-nearest rotation", acts=True),
    *(op for s in SEQUENCES for op in _euler_pair(f".{s}", s, f"{describe_sequence(s)} angles")),
)
OPERATIONS: dict[str, Operation] = {operation.name: operation for operation in _ALL}


def operation_named(name: str) -> Operation:
    if name not in OPERATIONS:
        raise unknown("operation", name, (n for n in OPERATIONS if ("." in n) == ("." in name)))
    return OPERATIONS[name]
