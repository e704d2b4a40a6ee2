"""Turns about one axis: axis and angle, rotation vectors and angular rates."""

import numpy as np
from numpy.typing import ArrayLike

from rotcheck.contract.precision import Array
from rotcheck.reference_impl.arguments import (
    DIRECTION,
    NONZERO_QUAT,
    SCALAR,
    VECTOR,
    give,
    quiet,
    take,
)
from rotcheck.reference_impl.kernels import (
    axis_and_half_angle,
    balanced,
    canonical,
    half_exp,
    product,
    turn,
    unit,
)


@quiet
def axis_angle_to_quat(axis: ArrayLike, angle: ArrayLike) -> Array:
    """(cos θ/2, sin θ/2 · axis), the axis normalised. Source: the Phynity formula document, §6."""
    axis, angle = take(axis=(axis, DIRECTION), angle=(angle, SCALAR))
    return give(turn(unit(axis), angle / 2))


def rot_x(angle: ArrayLike) -> Array:
    """A turn about x. Source: the numeris quaternion page."""
    return axis_angle_to_quat((1, 0, 0), angle)


def rot_y(angle: ArrayLike) -> Array:
    """A turn about y. Source: the numeris quaternion page."""
    return axis_angle_to_quat((0, 1, 0), angle)


def rot_z(angle: ArrayLike) -> Array:
    """A turn about z. Source: the numeris quaternion page."""
    return axis_angle_to_quat((0, 0, 1), angle)


@quiet
def quat_to_axis_angle(q: ArrayLike) -> tuple[Array, Array]:
    """A unit axis and an angle in [0, π]; the x axis for no rotation.

    Source: the Phynity formula document, §5, with atan2 in place of acos.
    """
    (q,) = take(q=(q, NONZERO_QUAT))
    axis, half_angle = axis_and_half_angle(balanced(canonical(q)))
    return give(axis), give(2 * half_angle, 0)


@quiet
def quat_to_rotvec(q: ArrayLike) -> Array:
    """The axis times the angle, at most π long."""
    axis, angle = quat_to_axis_angle(q)
    rotvec: Array = axis * angle[..., None]
    return rotvec


@quiet
def rotvec_to_quat(v: ArrayLike) -> Array:
    """exp(v/2): a turn about v by its length."""
    (v,) = take(v=(v, VECTOR))
    return give(half_exp(v, np.ones_like(v[0])))


@quiet
def integrate(q: ArrayLike, omega: ArrayLike, dt: ArrayLike) -> Array:
    """q ⊗ exp(omega·dt/2): q after a time dt, of either sign, at the constant body rate omega."""
    q, omega, dt = take(q=(q, NONZERO_QUAT), omega=(omega, VECTOR), dt=(dt, SCALAR))
    return give(unit(product(balanced(q), half_exp(omega, dt))))
