"""Rotation matrices: row-major, acting on column vectors."""

import numpy as np
from numpy.typing import ArrayLike

from rotcheck.contract.precision import Array
from rotcheck.reference_impl.arguments import (
    MATRIX,
    NONZERO_QUAT,
    InvalidInputError,
    give,
    quiet,
    refuse,
    take,
)
from rotcheck.reference_impl.kernels import balanced, canonical, cross, inner, unit

# The largest entry of |m mᵀ - I| that still counts as rounding. It does not depend on the
# precision, because float64 arrays often hold matrices that were computed in float32.
MATRIX_TOLERANCE = 1e-4


def determinant(m: Array) -> Array:
    return inner(m[0], cross(m[1], m[2]))


def take_rotation_matrix(m: ArrayLike, tolerance: float = MATRIX_TOLERANCE) -> Array:
    """`m` with its component axes first, refused unless it is a rotation."""
    (m,) = take(m=(m, MATRIX))
    defects = [inner(m[i], m[j]) - (i == j) for i in range(3) for j in range(i + 1)]
    # Written so that the NaN from an overflow is refused too.
    refuse(
        ~(np.abs(defects).max(axis=0) <= tolerance),
        f"m is skewed or scaled: m mᵀ is more than {tolerance:g} from the identity; "
        "orthonormalize or nearest_rotation can repair it",
    )
    refuse(determinant(m) < 0, "m is a mirror, not a rotation: its determinant is -1")
    return m


@quiet
def validate_matrix(m: ArrayLike, tolerance: float = MATRIX_TOLERANCE) -> None:
    """Raise InvalidInputError unless m is a rotation matrix.

    Every entry of m mᵀ must be within `tolerance` of the identity's, and the determinant must be
    positive. Source: the Phynity formula document, §2.

    >>> from rotcheck import reference_impl as ref
    >>> try:
    ...     ref.validate_matrix([[1, 0, 0], [0, 1, 0], [0, 0, -1]])
    ... except ref.InvalidInputError as error:
    ...     print(error)
    m is a mirror, not a rotation: its determinant is -1
    """
    if not 0 <= tolerance < 1:
        raise InvalidInputError(f"tolerance must be at least 0 and less than 1, not {tolerance}")
    take_rotation_matrix(m, tolerance)


def outer_form(m: Array, shift: Array | float = 1.0) -> Array:
    """The symmetric 4×4 matrix K with pᵀ K p = shift + tr(R(p)ᵀ m). For m = R(q) it is 4 q qᵀ."""
    (m00, m01, m02), (m10, m11, m12), (m20, m21, m22) = m
    wx, wy, wz = m21 - m12, m02 - m20, m10 - m01
    xy, xz, yz = m01 + m10, m02 + m20, m12 + m21
    return np.array(
        [
            [shift + (m00 + m11 + m22), wx, wy, wz],
            [wx, shift + m00 - m11 - m22, xy, xz],
            [wy, xy, shift + m11 - m00 - m22, yz],
            [wz, xz, yz, shift + m22 - m00 - m11],
        ]
    )


def largest_row(form: Array) -> Array:
    """±q from a multiple of q qᵀ: its row with the largest diagonal entry, normalised."""
    pivot = np.argmax([form[i, i] for i in range(4)], axis=0)
    return canonical(unit(np.take_along_axis(form, pivot[None, None], axis=0)[0]))


@quiet
def matrix_to_quat(m: ArrayLike) -> Array:
    """Return the quaternion, with w ≥ 0, of a matrix that passes `validate_matrix`.

    Source: Shepperd, "Quaternion from rotation matrix" (1978).

    >>> from rotcheck import reference_impl as ref
    >>> print(ref.matrix_to_quat([[0, 0, 1], [1, 0, 0], [0, 1, 0]]))
    [0.5 0.5 0.5 0.5]
    """
    return give(largest_row(outer_form(take_rotation_matrix(m))))


@quiet
def quat_to_matrix(q: ArrayLike) -> Array:
    """Return the matrix R for which R @ v is v rotated by q. q need not have unit length.

    Source: the Phynity formula document, §1, here in a form that holds for any norm.

    >>> from rotcheck import reference_impl as ref
    >>> print(ref.quat_to_matrix([0.5, 0.5, 0.5, 0.5]))
    [[0. 0. 1.]
     [1. 0. 0.]
     [0. 1. 0.]]
    """
    (q,) = take(q=(q, NONZERO_QUAT))
    w, x, y, z = balanced(q)
    ww, xx, yy, zz = w * w, x * x, y * y, z * z
    m = np.array(
        [
            [(ww + xx) - (yy + zz), 2 * (x * y - w * z), 2 * (x * z + w * y)],
            [2 * (x * y + w * z), (ww + yy) - (xx + zz), 2 * (y * z - w * x)],
            [2 * (x * z - w * y), 2 * (y * z + w * x), (ww + zz) - (xx + yy)],
        ]
    )
    return give(m / ((ww + xx) + (yy + zz)), 2)
