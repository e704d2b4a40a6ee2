"""Conversions between a matrix and angles.

Each goes through a quaternion, which adds no singularity. The direct formulas would divide by the
sine of the angle, or by the cosine of the pitch.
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
    """Return the rotation vector of a rotation matrix. It is at most π long.

    >>> from rotcheck import reference_impl as ref
    >>> print(ref.matrix_to_rotvec([[0, -1, 0], [1, 0, 0], [0, 0, 1]]).round(3))
    [0.    0.    1.571]
    """
    return quat_to_rotvec(matrix_to_quat(m))


def rotvec_to_matrix(v: ArrayLike) -> Array:
    """Return the matrix of a rotation about v by the length of v.

    >>> import numpy as np
    >>> from rotcheck import reference_impl as ref
    >>> np.allclose(ref.rotvec_to_matrix([0, 0, np.pi / 2]), [[0, -1, 0], [1, 0, 0], [0, 0, 1]])
    True
    """
    return quat_to_matrix(rotvec_to_quat(v))


def matrix_to_axis_angle(m: ArrayLike) -> tuple[Array, Array]:
    """Return the unit axis of a rotation matrix, and its angle in [0, π].

    >>> from rotcheck import reference_impl as ref
    >>> axis, angle = ref.matrix_to_axis_angle([[0, -1, 0], [1, 0, 0], [0, 0, 1]])
    >>> print(axis, angle.round(3))
    [0. 0. 1.] 1.571
    """
    return quat_to_axis_angle(matrix_to_quat(m))


def axis_angle_to_matrix(axis: ArrayLike, angle: ArrayLike) -> Array:
    """Return the matrix of a rotation by `angle` about `axis`, which may have any length.

    >>> import numpy as np
    >>> from rotcheck import reference_impl as ref
    >>> m = ref.axis_angle_to_matrix([0, 0, 1], np.pi / 2)
    >>> print((m @ [1, 2, 3]).round(3))
    [-2.  1.  3.]
    """
    return quat_to_matrix(axis_angle_to_quat(axis, angle))


def matrix_to_euler(m: ArrayLike, sequence: str = CANONICAL_SEQUENCE) -> Array:
    """Return the Euler angles of a rotation matrix, as `quat_to_euler` does for a quaternion.

    >>> import numpy as np
    >>> from rotcheck import reference_impl as ref
    >>> print(np.degrees(ref.matrix_to_euler([[0, -1, 0], [1, 0, 0], [0, 0, 1]])).round(3))
    [ 0.  0. 90.]
    """
    return quat_to_euler(matrix_to_quat(m), sequence)


def euler_to_matrix(angles: ArrayLike, sequence: str = CANONICAL_SEQUENCE) -> Array:
    """Return the rotation matrix of Euler angles, which are read as in `euler_to_quat`.

    >>> import numpy as np
    >>> from rotcheck import reference_impl as ref
    >>> m = ref.euler_to_matrix(np.radians([0, 0, 90]))
    >>> print((m @ [1, 2, 3]).round(3))
    [-2.  1.  3.]
    """
    return quat_to_matrix(euler_to_quat(angles, sequence))
