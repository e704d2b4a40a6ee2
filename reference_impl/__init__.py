"""Quaternion and rotation formulas as plain batched NumPy functions.

Quaternions are Hamilton (w, x, y, z), rotations are active and angles are radians. Every argument
may have batch axes in front, which broadcast as in NumPy. float32 arrays are computed in float32.
Bad input raises InvalidInputError.
"""

from rotcheck.reference_impl.action import (
    angle_between,
    attitude_error,
    difference,
    rotate_vector,
    rotation_between,
    swing_twist,
    unrotate_vector,
    vector_angle,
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
from rotcheck.reference_impl.by_quaternion import (
    axis_angle_to_matrix,
    euler_to_matrix,
    matrix_to_axis_angle,
    matrix_to_euler,
    matrix_to_rotvec,
    rotvec_to_matrix,
)
from rotcheck.reference_impl.euler import euler_to_quat, quat_to_euler
from rotcheck.reference_impl.exponential import quat_exp, quat_log
from rotcheck.reference_impl.fitting import nearest_rotation, orthonormalize, weighted_mean
from rotcheck.reference_impl.frames import decompose, look_at
from rotcheck.reference_impl.interpolation import (
    angular_velocity,
    nlerp,
    power,
    rotate_towards,
    slerp,
    slerp_extrapolate,
)
from rotcheck.reference_impl.lie import (
    se3_exp,
    se3_jacobian,
    se3_jacobian_inverse,
    se3_log,
    so3_jacobian,
    so3_jacobian_inverse,
)
from rotcheck.reference_impl.matrices import matrix_to_quat, quat_to_matrix, validate_matrix
from rotcheck.reference_impl.mrp import mrp_to_quat, quat_to_mrp
from rotcheck.reference_impl.poses import pose_apply, pose_inverse, pose_multiply

__all__ = [
    "InvalidInputError",
    "angle_between",
    "angular_velocity",
    "attitude_error",
    "axis_angle_to_matrix",
    "axis_angle_to_quat",
    "conjugate",
    "decompose",
    "difference",
    "dot",
    "euler_to_matrix",
    "euler_to_quat",
    "identity",
    "integrate",
    "inverse",
    "look_at",
    "matrix_to_axis_angle",
    "matrix_to_euler",
    "matrix_to_quat",
    "matrix_to_rotvec",
    "mrp_to_quat",
    "multiply",
    "nearest_rotation",
    "nlerp",
    "norm",
    "normalize",
    "orthonormalize",
    "pose_apply",
    "pose_inverse",
    "pose_multiply",
    "power",
    "quat_exp",
    "quat_log",
    "quat_to_axis_angle",
    "quat_to_euler",
    "quat_to_matrix",
    "quat_to_mrp",
    "quat_to_rotvec",
    "rot_x",
    "rot_y",
    "rot_z",
    "rotate_towards",
    "rotate_vector",
    "rotation_between",
    "rotvec_to_matrix",
    "rotvec_to_quat",
    "scale",
    "se3_exp",
    "se3_jacobian",
    "se3_jacobian_inverse",
    "se3_log",
    "slerp",
    "slerp_extrapolate",
    "so3_jacobian",
    "so3_jacobian_inverse",
    "swing_twist",
    "unrotate_vector",
    "validate_matrix",
    "vector_angle",
    "weighted_mean",
]
