"""Conversions between a matrix and angles.

Each goes through the quaternion, which has no singular set of its own to add. The direct formulas
divide by the sine of the angle, or by the cosine of the pitch.
"""

from numpy.typing import ArrayLike

from rotcheck.contract.operations import CANONICAL_SEQUENCE
from rotcheck.contract.precision import Array
from rotcheck.reference_impl.axis_angle import (
    axis_angle_to_quat,
    quat_to_axis_angle,
    quat_to_rotvec,
    rotvec_to_quat,
)
from rotcheck.reference_impl.euler import euler_to_quat, quat_to_euler
from rotcheck.reference_impl.matrices import matrix_to_quat, quat_to_matrix


def matrix_to_rotvec(m: ArrayLike) -> Array:
    return quat_to_rotvec(matrix_to_quat(m))


def rotvec_to_matrix(v: ArrayLike) -> Array:
    return quat_to_matrix(rotvec_to_quat(v))


def matrix_to_axis_angle(m: ArrayLike) -> tuple[Array, Array]:
    return quat_to_axis_angle(matrix_to_quat(m))


def axis_angle_to_matrix(axis: ArrayLike, angle: ArrayLike) -> Array:
    return quat_to_matrix(axis_angle_to_quat(axis, angle))


def matrix_to_euler(m: ArrayLike, sequence: str = CANONICAL_SEQUENCE) -> Array:
    return quat_to_euler(matrix_to_quat(m), sequence)


def euler_to_matrix(angles: ArrayLike, sequence: str = CANONICAL_SEQUENCE) -> Array:
    return quat_to_matrix(euler_to_quat(angles, sequence))
