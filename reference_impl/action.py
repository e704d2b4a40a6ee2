"""What rotations do to vectors, and how far apart two rotations are."""

import numpy as np
from numpy.typing import ArrayLike

from rotcheck.contract.precision import Array
from rotcheck.reference_impl.arguments import DIRECTION, NONZERO_QUAT, VECTOR, give, quiet, take
from rotcheck.reference_impl.compensated import accurate_cross
from rotcheck.reference_impl.kernels import (
    balanced,
    canonical,
    conjugated,
    cross,
    inner,
    join,
    perpendicular,
    polar,
    product,
    rescale,
    unit,
)


@quiet
def rotate_vector(q: ArrayLike, v: ArrayLike) -> Array:
    """Return the vector v rotated by q, which is q v q⁻¹. q need not have unit length.

    Source: the numeris quaternion page, here in a form that holds for any norm.

    >>> import numpy as np
    >>> from rotcheck import reference_impl as ref
    >>> print(ref.rotate_vector(ref.rot_z(np.pi / 2), [1, 2, 3]).round(3))
    [-2.  1.  3.]
    """
    q, v = take(q=(q, NONZERO_QUAT), v=(v, VECTOR))
    q = balanced(q)
    v, exponent = rescale(v)
    w, u = q[0], q[1:]
    # Dividing once at the end rounds less than normalising q, whose error would count four times.
    ww, uu = w * w, inner(u, u)
    turned = (ww - uu) * v + 2 * (inner(u, v) * u + w * cross(u, v))
    return give(np.ldexp(turned / (ww + uu), exponent))


def unrotate_vector(q: ArrayLike, v: ArrayLike) -> Array:
    """Return the vector v rotated by the inverse of q, which is q⁻¹ v q.

    >>> import numpy as np
    >>> from rotcheck import reference_impl as ref
    >>> print(ref.unrotate_vector(ref.rot_z(np.pi / 2), [-2, 1, 3]).round(3))
    [1. 2. 3.]
    """
    q, v = take(q=(q, NONZERO_QUAT), v=(v, VECTOR))
    return rotate_vector(give(conjugated(q)), give(v))


@quiet
def rotation_between(a: ArrayLike, b: ArrayLike) -> Array:
    """Return the smallest rotation that takes the direction of a to the direction of b.

    For opposite vectors it is a half turn about some axis at right angles to them.

    >>> from rotcheck import reference_impl as ref
    >>> print(ref.rotation_between([1, 0, 0], [0, 5, 0]).round(3))
    [0.707 0.    0.    0.707]
    """
    a, b = take(a=(a, DIRECTION), b=(b, DIRECTION))
    a, b = balanced(a), balanced(b)
    axis, sine = polar(accurate_cross(a, b))
    cosine = inner(a, b)
    obtuse = cosine < 0
    # Below this size the cross product has lost digits to underflow, so its direction is noise.
    limits = np.finfo(a.dtype)
    opposite = obtuse & (sine < limits.tiny / limits.eps)
    if opposite.any():
        axis = np.where(opposite, perpendicular(a), axis)
    # tan(θ/2) = sin / (1 + cos) = (1 - cos) / sin: take the form that does not cancel.
    large = np.hypot(sine, cosine) + np.abs(cosine)
    return give(unit(join(np.where(obtuse, sine, large), np.where(obtuse, large, sine) * axis)))


@quiet
def vector_angle(a: ArrayLike, b: ArrayLike) -> Array:
    """Return the angle between two vectors, in [0, π].

    It uses atan2, which stays accurate for the tiny angles that acos rounds to zero.

    >>> import numpy as np
    >>> from rotcheck import reference_impl as ref
    >>> print(np.degrees(ref.vector_angle([1, 0, 0], [1, 1, 0])).round(3))
    45.0
    """
    a, b = take(a=(a, DIRECTION), b=(b, DIRECTION))
    a, b = balanced(a), balanced(b)
    return give(np.arctan2(polar(accurate_cross(a, b))[1], inner(a, b)), 0)


@quiet
def difference(a: ArrayLike, b: ArrayLike) -> Array:
    """Return the unit quaternion a⁻¹ ⊗ b, which takes `a` to `b` about the axes of `a`.

    >>> import numpy as np
    >>> from rotcheck import reference_impl as ref
    >>> step = ref.difference(ref.rot_z(0.5), ref.rot_z(0.75))
    >>> np.allclose(step, ref.rot_z(0.25))
    True
    """
    a, b = take(a=(a, NONZERO_QUAT), b=(b, NONZERO_QUAT))
    return give(unit(product(conjugated(balanced(a)), balanced(b))))


@quiet
def swing_twist(q: ArrayLike, axis: ArrayLike) -> tuple[Array, Array]:
    """Split q into (swing, twist), so that q = swing ⊗ twist.

    The twist is a rotation about `axis`, and is applied first. The swing is about an axis at right
    angles to it. If q reverses the axis, any twist is right, and this returns the identity for it.

    >>> import numpy as np
    >>> from rotcheck import reference_impl as ref
    >>> q = ref.multiply(ref.rot_x(0.3), ref.rot_z(0.8))
    >>> swing, twist = ref.swing_twist(q, [0, 0, 1])
    >>> np.allclose(swing, ref.rot_x(0.3)), np.allclose(twist, ref.rot_z(0.8))
    (True, True)
    """
    q, axis = take(q=(q, NONZERO_QUAT), axis=(axis, DIRECTION))
    q, axis = balanced(q), unit(axis)
    # Scaled first, or the product with the axis could underflow and lose its direction.
    w, along = balanced(np.array([q[0], inner(q[1:], axis)]))
    twist = polar(join(w, along * axis))[0]
    return give(unit(product(q, conjugated(twist)))), give(twist)


@quiet
def angle_between(a: ArrayLike, b: ArrayLike) -> Array:
    """Return the angle of the rotation that takes a to b, in [0, π].

    >>> from rotcheck import reference_impl as ref
    >>> print(ref.angle_between(ref.rot_x(0.25), ref.rot_x(1.0)).round(3))
    0.75
    """
    a, b = take(a=(a, NONZERO_QUAT), b=(b, NONZERO_QUAT))
    step = product(conjugated(balanced(a)), balanced(b))
    return give(2 * np.arctan2(polar(step[1:])[1], np.abs(step[0])), 0)


@quiet
def attitude_error(target: ArrayLike, actual: ArrayLike) -> Array:
    """Return the rotation about the fixed axes that takes `actual` to `target`, with w ≥ 0.

    That is target ⊗ actual⁻¹. Source: the numeris quaternion page.

    >>> import numpy as np
    >>> from rotcheck import reference_impl as ref
    >>> target, actual = ref.rot_x(1.0), ref.rot_y(0.5)
    >>> np.allclose(ref.multiply(ref.attitude_error(target, actual), actual), target)
    True
    """
    target, actual = take(target=(target, NONZERO_QUAT), actual=(actual, NONZERO_QUAT))
    return give(canonical(unit(product(balanced(target), conjugated(balanced(actual))))))
