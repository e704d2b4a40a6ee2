"""Every operation and its signature.

The canonical form is Hamilton, (w, x, y, z), active, row-major and radians. Between rotcheck and
a subject a batch is a float64 table: one row per case, the fields flattened side by side.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import Enum
from functools import cached_property
from itertools import product
from typing import Any, Dict

import numpy as np

from rotcheck.contract.check_ids import CheckId
from rotcheck.contract.errors import unknown
from rotcheck.contract.precision import Array

_INTRINSIC = ["".join(axes) for axes in product("XYZ", repeat=3) if axes[0] != axes[1] != axes[2]]
# Upper case turns about the moving axes, lower case about the fixed ones.
SEQUENCES: tuple[str, ...] = (*_INTRINSIC, *(name.lower() for name in _INTRINSIC))
# (roll, pitch, yaw) with R = Rz(yaw) Ry(pitch) Rx(roll).
CANONICAL_SEQUENCE = "xyz"
# The names of the numbers of a twist: linear, then angular.
TWIST_PARTS = ("vx", "vy", "vz", "wx", "wy", "wz")


class Kind(Enum):
    QUAT = "quat"
    QUATS = "quats"
    VECTOR = "vector"
    MATRIX = "matrix"
    EULER = "euler"
    ANGLE = "angle"
    SCALAR = "scalar"
    WEIGHTS = "weights"
    # The linear part, then the angular one; and a matrix that takes one twist to another.
    TWIST = "twist"
    MATRIX6 = "matrix6"
    # A homogeneous matrix. Only a subject's own signature has it; see contract/forms.py.
    MATRIX4 = "matrix4"


_SHAPES: dict[Kind, tuple[int, ...]] = {
    Kind.QUAT: (4,),
    Kind.QUATS: (3, 4),
    Kind.VECTOR: (3,),
    Kind.MATRIX: (3, 3),
    Kind.EULER: (3,),
    Kind.ANGLE: (),
    Kind.SCALAR: (),
    Kind.WEIGHTS: (3,),
    Kind.TWIST: (6,),
    Kind.MATRIX6: (6, 6),
    Kind.MATRIX4: (4, 4),
}
# The name of each number in the canonical form. Those of Euler angles depend on their sequence.
LABELS: dict[Kind, tuple[str, ...]] = {
    Kind.QUAT: (*"wxyz",),
    Kind.QUATS: (*"wxyz",) * 3,
    Kind.VECTOR: (*"xyz",),
    Kind.MATRIX: tuple(f"m{row}{column}" for row, column in product(range(3), repeat=2)),
    Kind.MATRIX4: tuple(f"m{row}{column}" for row, column in product(range(4), repeat=2)),
    Kind.TWIST: TWIST_PARTS,
    Kind.MATRIX6: tuple(f"m{row}{column}" for row, column in product(range(6), repeat=2)),
}

# What a field stands for, where its kind leaves that open.
_ROLES: dict[str, Kind] = {
    # Only its direction counts.
    "direction": Kind.VECTOR,
    # The unit axis that goes with an angle.
    "axis": Kind.VECTOR,
    "rotvec": Kind.VECTOR,
    "mrp": Kind.VECTOR,
    # An angular velocity.
    "rate": Kind.VECTOR,
    # A matrix that is a rotation up to rounding.
    "rotation": Kind.MATRIX,
    # A rotation matrix whose columns have been scaled.
    "scaled": Kind.MATRIX,
    # A quaternion used as plain algebra and not as a rotation, so any length is normal.
    "raw": Kind.QUAT,
    "translation": Kind.VECTOR,
    # The derivative of the exponential, or its inverse: of a rotation, and of a rigid motion.
    "jacobian": Kind.MATRIX,
    "jacobian6": Kind.MATRIX6,
}


@dataclass(frozen=True)
class Field:
    """One argument or result."""

    name: str
    kind: Kind
    role: str = ""

    @cached_property
    def shape(self) -> tuple[int, ...]:
        return _SHAPES[self.kind]

    @cached_property
    def width(self) -> int:
        return math.prod(self.shape)

    @property
    def holds_quaternions(self) -> bool:
        """Whether it is a quaternion or a list of them."""
        return self.kind in (Kind.QUAT, Kind.QUATS)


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
    # Whether it depends on how a quaternion rotates vectors, which passive and JPL code reverse.
    acts: bool = False
    # The convention of its Euler angles, which come in the order of these letters.
    sequence: str = ""
    # Its name without an Euler sequence, such as "quat_to_euler" for "quat_to_euler.ZYZ".
    family: str = ""
    # Whether it composes two rotations or poses, which some libraries take in the other order.
    composes: bool = False
    # Whether it points an axis of the body at something. Libraries differ in which axis that is.
    aims: bool = False
    # For a conversion, the names of its two representations.
    forms: tuple[str, ...] = ()
    # The form from STAND_INS, such as "matrix", that it uses in place of quaternions, if any.
    form: str = ""
    # Whether it multiplies one rotation by the inverse of another, which can be done in four ways.
    divides: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "family", self.family or self.name)

    @property
    def named_sequence(self) -> str:
        """The Euler sequence that its name fixes, so that no convention can change it."""
        return self.sequence if self.name != self.family else ""

    @property
    def signature(self) -> str:
        return f"{self.name}({', '.join(field.name for field in self.inputs)})"

    def in_sequence(self, sequence: str) -> Operation:
        return OPERATIONS[f"{self.family}.{sequence}"]


def fields(text: str) -> tuple[Field, ...]:
    """Fields from text such as "q:quat t:scalar". A role may stand in place of a kind."""
    pairs = (word.split(":") for word in text.split())
    return tuple(
        Field(name, _ROLES[kind], kind) if kind in _ROLES else Field(name, Kind(kind))
        for name, kind in pairs
    )


def describe_sequence(sequence: str) -> str:
    return f"{'intrinsic' if sequence.isupper() else 'extrinsic'} {sequence.upper()}"


def _op(name: str, inputs: str, outputs: str, summary: str, **traits: Any) -> Operation:
    return Operation(name, fields(inputs), fields(outputs), summary, **traits)


# The representations of a rotation. Each has its fields, and the words that describe it as the
# input and as the output of a conversion.
FORMS: dict[str, tuple[str, str, str]] = {
    "quat": ("q:quat", "", ""),
    "matrix": ("m:rotation", "a rotation matrix", "a rotation matrix"),
    "euler": ("angles:euler", "(roll, pitch, yaw)", "(roll, pitch, yaw)"),
    "axis_angle": (
        "axis:axis angle:angle",
        "a unit axis and an angle",
        "a unit axis and an angle in [0, π]",
    ),
    "rotvec": ("v:rotvec", "axis times angle", "axis times angle, at most π long"),
    "mrp": (
        "p:vector",
        "modified Rodrigues parameters",
        "modified Rodrigues parameters: axis times tan(angle / 4), or -p / |p|²",
    ),
}


def _conversion(source: str, target: str) -> Operation:
    (inputs, start, _), (outputs, _, end) = FORMS[source], FORMS[target]
    forms = source, target
    return _op(
        f"{source}_to_{target}",
        inputs,
        outputs,
        " ".join([f"from {start}"] * bool(start) + [f"to {end}"] * bool(end)),
        acts="matrix" in forms,
        sequence=CANONICAL_SEQUENCE * ("euler" in forms),
        forms=forms,
    )


def _both_ways(first: str, second: str) -> tuple[Operation, Operation]:
    return _conversion(first, second), _conversion(second, first)


def _in_sequence(plain: Operation, sequence: str) -> Operation:
    summary = plain.summary.replace(FORMS["euler"][1], f"{describe_sequence(sequence)} angles")
    return replace(plain, name=f"{plain.name}.{sequence}", summary=summary, sequence=sequence)


_BLEND = "q0:quat q1:quat t:scalar"
_POSE = "q:quat translation:translation"
_FAMILIES = (
    _op("identity", "", "q:quat", "no rotation"),
    _op("rot_x", "angle:angle", "q:quat", "a rotation about x"),
    _op("rot_y", "angle:angle", "q:quat", "a rotation about y"),
    _op("rot_z", "angle:angle", "q:quat", "a rotation about z"),
    _op(
        "multiply",
        "a:quat b:quat",
        "q:quat",
        "the Hamilton product: b first, then a",
        composes=True,
    ),
    _op("scale", "q:quat k:scalar", "scaled:quat", "every component times k"),
    _op("conjugate", "q:quat", "conjugate:quat", "the vector part negated"),
    _op("inverse", "q:quat", "inverse:quat", "the conjugate over the squared norm"),
    _op("norm", "q:quat", "norm:scalar", "the Euclidean length"),
    _op("normalize", "q:quat", "unit:quat", "q over its norm"),
    _op("rotate_vector", "q:quat v:vector", "rotated:vector", "v rotated by q", acts=True),
    _op(
        "angle_between",
        "a:quat b:quat",
        "angle:angle",
        "the angle of the rotation from a to b, in [0, π]",
    ),
    *_both_ways("quat", "matrix"),
    *_both_ways("quat", "euler"),
    *_both_ways("quat", "axis_angle"),
    _op("slerp", _BLEND, "q:quat", "spherical interpolation along the short arc, for t in [0, 1]"),
    _op(
        "nlerp",
        _BLEND,
        "q:quat",
        "normalised linear interpolation along the short arc, for t in [0, 1]",
    ),
    _op(
        "rotation_between",
        "a:direction b:direction",
        "q:quat",
        "the smallest rotation that takes direction a to direction b",
        acts=True,
    ),
    *_both_ways("quat", "rotvec"),
    _op(
        "integrate",
        "q:quat omega:rate dt:scalar",
        "next:quat",
        "q after a time dt at the angular velocity omega, in body axes",
    ),
    _op("power", "q:quat t:scalar", "power:quat", "the same axis, t times the angle in [0, π]"),
    _op("slerp_extrapolate", _BLEND, "q:quat", "slerp for t outside [0, 1]"),
    _op(
        "weighted_mean",
        "quats:quats weights:weights",
        "q:quat",
        "the weighted average (chordal mean) of three quaternions",
    ),
    _op(
        "nearest_rotation",
        "m:matrix",
        "q:quat",
        "the rotation nearest to a noisy matrix, in the Frobenius norm",
        acts=True,
    ),
    _op(
        "unrotate_vector",
        "q:quat v:vector",
        "rotated:vector",
        "v rotated by the inverse of q",
        acts=True,
    ),
    _op("dot", "a:quat b:quat", "dot:scalar", "the sum of the products of the components"),
    _op("quat_exp", "q:raw", "exp:raw", "the exponential, as plain algebra"),
    _op("quat_log", "q:quat", "log:raw", "the principal logarithm, as plain algebra"),
    *_both_ways("matrix", "rotvec"),
    *_both_ways("matrix", "axis_angle"),
    *_both_ways("matrix", "euler"),
    *_both_ways("quat", "mrp"),
    _op(
        "decompose",
        "m:scaled",
        "q:quat scale:vector",
        "a rotation and three scales with m = R(q) diag(scale)",
        acts=True,
    ),
    _op(
        "look_at",
        "forward:direction up:direction",
        "q:quat",
        "the rotation that points +z along forward, with +y as near to up as possible",
        acts=True,
        aims=True,
    ),
    _op(
        "angular_velocity",
        "q0:quat q1:quat dt:scalar",
        "omega:rate",
        "the body rate that goes from q0 to q1 in dt, by the short arc",
    ),
    _op(
        "rotate_towards",
        "q0:quat q1:quat max_angle:angle",
        "q:quat",
        "q0 turned towards q1 by at most max_angle",
    ),
    _op(
        "so3_jacobian",
        "v:rotvec",
        "j:jacobian",
        "the right Jacobian J, with exp(v + d) ≈ exp(v) exp(J d)",
    ),
    _op("so3_jacobian_inverse", "v:rotvec", "j:jacobian", "the inverse of so3_jacobian"),
    _op("se3_exp", "twist:twist", _POSE, "the motion of a twist (linear, angular)", acts=True),
    _op("se3_log", _POSE, "twist:twist", "the twist of a motion, turning at most π", acts=True),
    _op("se3_jacobian", "twist:twist", "j:jacobian6", "the right Jacobian of se3_exp"),
    _op("se3_jacobian_inverse", "twist:twist", "j:jacobian6", "the inverse of se3_jacobian"),
    _op(
        "vector_angle",
        "a:direction b:direction",
        "angle:angle",
        "the angle between two directions, in [0, π]",
    ),
    _op(
        "difference",
        "a:quat b:quat",
        "q:quat",
        "the rotation from a to b: inverse(a) times b",
        divides=True,
    ),
    _op(
        "swing_twist",
        "q:quat axis:direction",
        "swing:quat twist:quat",
        "q as a twist about the axis, then a swing at right angles to it",
        acts=True,
    ),
    _op(
        "pose_multiply",
        "q0:quat t0:translation q1:quat t1:translation",
        "q:quat t:translation",
        "the pose that applies the second pose and then the first",
        acts=True,
        composes=True,
    ),
    _op(
        "pose_inverse",
        "q:quat t:translation",
        "inverse_q:quat inverse_t:translation",
        "the inverse of the pose (q, t)",
        acts=True,
    ),
    _op(
        "pose_apply",
        "q:quat t:translation point:vector",
        "moved:vector",
        "R(q) point + t",
        acts=True,
    ),
)
_SEQUENCED = (_in_sequence(op, s) for s in SEQUENCES for op in _FAMILIES if op.sequence)

# The forms that can stand in for a quaternion, each with its role and its letter.
STAND_INS = {"matrix": ("rotation", "m"), "rotvec": ("rotvec", "r"), "mrp": ("mrp", "p")}
# These work on a quaternion's four numbers, and so mean nothing in another form.
QUATERNION_ALGEBRA = (
    *("scale", "conjugate", "norm", "normalize", "nlerp", "dot", "quat_exp", "quat_log"),
)


def fields_in_form(
    plain: Sequence[Field], form: str, taken: Sequence[Field] = ()
) -> tuple[Field, ...]:
    """Replace each quaternion field by one in `form`, with a name that is not in `taken`.

    A list of three quaternions becomes three fields.
    """
    role, letter = STAND_INS[form]
    found: list[Field] = []
    for field in plain:
        names = [field.name]
        if field.kind is Kind.QUATS:
            names = [f"{letter}{index}" for index in range(3)]
        elif field.name in ("q", "q0", "q1"):
            name = letter + field.name[1:]
            names = [role if any(name == other.name for other in taken) else name]
        replaced = field.holds_quaternions
        found += [Field(name, _ROLES[role], role) for name in names] if replaced else [field]
    return tuple(found)


def _in_form(plain: Operation, form: str) -> Operation:
    inputs = fields_in_form(plain.inputs, form)
    outputs = fields_in_form(plain.outputs, form, plain.inputs)
    return replace(plain, name=f"{plain.name}.{form}", inputs=inputs, outputs=outputs, form=form)


# Each operation on rotations in each other form, under a name such as "multiply.matrix".
IN_FORMS: dict[str, Operation] = {
    f"{op.name}.{form}": _in_form(op, form)
    for op in _FAMILIES
    if not op.forms and op.name not in QUATERNION_ALGEBRA
    if any(field.kind is Kind.QUAT for field in op.inputs + op.outputs)
    for form in STAND_INS
}


class _Operations(Dict[str, Operation]):
    """Lists each operation once, and also finds it under its names in IN_FORMS."""

    def __missing__(self, name: str) -> Operation:
        return IN_FORMS[name]

    def __contains__(self, name: object) -> bool:
        return super().__contains__(name) or name in IN_FORMS

    def get(self, name: str, default: Any = None) -> Any:
        return self[name] if name in self else default  # noqa: SIM401


OPERATIONS: dict[str, Operation] = _Operations((op.name, op) for op in (*_FAMILIES, *_SEQUENCED))


def operation_of(name: str) -> Operation:
    """Return the operation of a binding or check id, or an empty one if it is unknown."""
    name = CheckId.parse(name).operation
    return OPERATIONS.get(name) or Operation(name, (), (), "")


def operation_named(name: str) -> Operation:
    if name not in OPERATIONS:
        raise unknown("operation", name, (n for n in OPERATIONS if ("." in n) == ("." in name)))
    return OPERATIONS[name]
