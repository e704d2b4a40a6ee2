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
    """q v q⁻¹. Source: the numeris quaternion page, here in a form that holds for any norm."""
    q, v = take(q=(q, NONZERO_QUAT), v=(v, VECTOR))
    q = balanced(q)
    v, exponent = rescale(v)
    w, u = q[0], q[1:]
    # Dividing once at the end rounds less than normalising q, whose error would count four times.
    ww, uu = w * w, inner(u, u)
    turned = (ww - uu) * v + 2 * (inner(u, v) * u + w * cross(u, v))
    return give(np.ldexp(turned / (ww + uu), exponent))


def unrotate_vector(q: ArrayLike, v: ArrayLike) -> Array:
    """q⁻¹ v q."""
    q, v = take(q=(q, NONZERO_QUAT), v=(v, VECTOR))
    return rotate_vector(give(conjugated(q)), give(v))


@quiet
def rotation_between(a: ArrayLike, b: ArrayLike) -> Array:
    """The least turn from the direction of a to that of b; some half turn if they are opposite."""
    a, b = take(a=(a, DIRECTION), b=(b, DIRECTION))
    a, b = balanced(a), balanced(b)
    axis, sine = polar(accurate_cross(a, b))
    cosine = inner(a, b)
    obtuse = cosine < 0
    # Below this size underflow has eaten into the cross product, and its direction is noise.
    limits = np.finfo(a.dtype)
    opposite = obtuse & (sine < limits.tiny / limits.eps)
    if opposite.any():
        axis = np.where(opposite, perpendicular(a), axis)
    # tan(θ/2) = sin / (1 + cos) = (1 - cos) / sin: take the form that does not cancel.
    large = np.hypot(sine, cosine) + np.abs(cosine)
    return give(unit(join(np.where(obtuse, sine, large), np.where(obtuse, large, sine) * axis)))


@quiet
def vector_angle(a: ArrayLike, b: ArrayLike) -> Array:
    """The angle between two directions, in [0, π]. atan2 keeps the angles that acos loses."""
    a, b = take(a=(a, DIRECTION), b=(b, DIRECTION))
    a, b = balanced(a), balanced(b)
    return give(np.arctan2(polar(accurate_cross(a, b))[1], inner(a, b)), 0)


@quiet
def difference(a: ArrayLike, b: ArrayLike) -> Array:
    """a⁻¹ ⊗ b at unit length: the turn about the axes of `a` that takes it to `b`."""
    a, b = take(a=(a, NONZERO_QUAT), b=(b, NONZERO_QUAT))
    return give(unit(product(conjugated(balanced(a)), balanced(b))))


@quiet
def swing_twist(q: ArrayLike, axis: ArrayLike) -> tuple[Array, Array]:
    """(swing, twist) with q = swing ⊗ twist: a turn about `axis`, then one at right angles to it.

    Where q reverses the axis any twist will do, and this gives none.
    """
    q, axis = take(q=(q, NONZERO_QUAT), axis=(axis, DIRECTION))
    q, axis = balanced(q), unit(axis)
    # Scaled first, or the product with the axis could underflow and lose its direction.
    w, along = balanced(np.array([q[0], inner(q[1:], axis)]))
    twist = polar(join(w, along * axis))[0]
    return give(unit(product(q, conjugated(twist)))), give(twist)


@quiet
def angle_between(a: ArrayLike, b: ArrayLike) -> Array:
    """The angle of the turn from rotation a to rotation b, in [0, π]."""
    a, b = take(a=(a, NONZERO_QUAT), b=(b, NONZERO_QUAT))
    step = product(conjugated(balanced(a)), balanced(b))
    return give(2 * np.arctan2(polar(step[1:])[1], np.abs(step[0])), 0)


@quiet
def attitude_error(target: ArrayLike, actual: ArrayLike) -> Array:
    """target ⊗ actual⁻¹ with w ≥ 0: the turn about fixed axes that takes `actual` to `target`.

    Source: the numeris quaternion page.
    """
    target, actual = take(target=(target, NONZERO_QUAT), actual=(actual, NONZERO_QUAT))
    return give(canonical(unit(product(balanced(target), conjugated(balanced(actual))))))
