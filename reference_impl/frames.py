"""Rotations that are given by where their axes point."""

import numpy as np
from numpy.typing import ArrayLike

from rotcheck.contract.precision import Array
from rotcheck.reference_impl.arguments import DIRECTION, MATRIX, give, quiet, refuse, take
from rotcheck.reference_impl.compensated import accurate_cross
from rotcheck.reference_impl.kernels import balanced, cross, inner, perpendicular, polar, unit
from rotcheck.reference_impl.matrices import MATRIX_TOLERANCE, determinant, largest_row, outer_form


@quiet
def decompose(m: ArrayLike) -> tuple[Array, Array]:
    """Split m into a rotation and three scale factors: (q, scale) with m = R(q) diag(scale).

    If m mirrors, the first scale factor is negative. A sheared matrix is refused.

    >>> from rotcheck import reference_impl as ref
    >>> q, scale = ref.decompose([[0, -3, 0], [2, 0, 0], [0, 0, 4]])
    >>> print(q.round(3), scale)
    [0.707 0.    0.    0.707] [2. 3. 4.]
    """
    (m,) = take(m=(m, MATRIX))
    refuse(np.asarray(~m.any(axis=0).all(axis=0)), "m has a zero column, which has no direction")
    turn, scale = polar(m)
    skew = np.abs([inner(turn[:, i], turn[:, i - 1]) for i in range(3)]).max(axis=0)
    refuse(np.asarray(skew > MATRIX_TOLERANCE), "m is sheared: its columns are not at right angles")
    sign = np.where(determinant(turn) < 0, -1, 1).astype(m.dtype)
    turn[:, 0] *= sign
    scale[0] *= sign
    return give(largest_row(outer_form(turn))), give(scale)


@quiet
def look_at(forward: ArrayLike, up: ArrayLike) -> Array:
    """Return the rotation that points +z along `forward`, and +y as near to `up` as it can.

    If `forward` is parallel to `up`, any roll is right, and this picks one.

    >>> from rotcheck import reference_impl as ref
    >>> print(ref.look_at(forward=[1, 0, 0], up=[0, 1, 0]).round(3))
    [0.707 0.    0.707 0.   ]
    """
    forward, up = take(forward=(forward, DIRECTION), up=(up, DIRECTION))
    forward, up = balanced(forward), balanced(up)
    side, sine = polar(accurate_cross(up, forward))
    # Below this size the cross product has lost digits to underflow, so its direction is noise.
    limits = np.finfo(up.dtype)
    x = np.where(sine < limits.tiny / limits.eps, perpendicular(forward), side)
    z = unit(forward)
    return give(largest_row(outer_form(np.stack([x, cross(z, x), z], axis=1))))
