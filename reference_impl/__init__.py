"""Quaternion and rotation formulas as plain batched NumPy functions.

Quaternions are Hamilton (w, x, y, z), rotations are active and angles are radians. Batch axes lead
and broadcast. float32 arrays are computed in float32. Bad input raises InvalidInputError.
"""

from rotcheck.reference_impl.action import (
    angle_between,
    attitude_error,
    rotate_vector,
    rotation_between,
)
from rotcheck.reference_impl.algebra import (
    conjugate,
    dot,
    identity,
    inverse,
    multiply,
    norm,
    normalize,
    scale,
)
from rotcheck.reference_impl.arguments import InvalidInputError
from rotcheck.reference_impl.axis_angle import (
    axis_angle_to_quat,
    integrate,
    quat_to_axis_angle,
    quat_to_rotvec,
    rot_x,
    rot_y,
    rot_z,
    rotvec_to_quat,
)
from rotcheck.reference_impl.euler import euler_to_quat, quat_to_euler
from rotcheck.reference_impl.fitting import nearest_rotation, orthonormalize, weighted_mean
from rotcheck.reference_impl.interpolation import nlerp, power, slerp, slerp_extrapolate
from rotcheck.reference_impl.matrices import matrix_to_quat, quat_to_matrix, validate_matrix

__all__ = [
    "InvalidInputError",
    "angle_between",
    "attitude_error",
    "axis_angle_to_quat",
    "conjugate",
    "dot",
    "euler_to_quat",
    "identity",
    "integrate",
    "inverse",
    "matrix_to_quat",
    "multiply",
    "nearest_rotation",
    "nlerp",
    "norm",
    "normalize",
    "orthonormalize",
    "power",
    "quat_to_axis_angle",
    "quat_to_euler",
    "quat_to_matrix",
    "quat_to_rotvec",
    "rot_x",
    "rot_y",
    "rot_z",
    "rotate_vector",
    "rotation_between",
    "rotvec_to_quat",
    "scale",
    "slerp",
    "slerp_extrapolate",
    "validate_matrix",
    "weighted_mean",
]
