"""Paths between rotations, always along the short arc."""

import numpy as np
from numpy.typing import ArrayLike

from rotcheck.contract.precision import Array
from rotcheck.reference_impl.arguments import NONZERO_QUAT, SCALAR, give, quiet, refuse, take
from rotcheck.reference_impl.compensated import two_inner
from rotcheck.reference_impl.kernels import (
    axis_and_half_angle,
    balanced,
    canonical,
    conjugated,
    leads_negative,
    product,
    turn,
    unit,
)


def _take_arc(
    q0: ArrayLike, q1: ArrayLike, t: ArrayLike, name: str = "t"
) -> tuple[Array, Array, Array]:
    """The balanced ends of the short arc, and the number that goes with them."""
    q0, q1, t = take(q0=(q0, NONZERO_QUAT), q1=(q1, NONZERO_QUAT), **{name: (t, SCALAR)})
    q0, q1 = balanced(q0), balanced(q1)
    # Beside a half turn, a plainly rounded dot product can have the wrong sign.
    cosine = np.add(*two_inner(q0, q1))
    # At a half turn both arcs are short. This choice survives negating or swapping the ends.
    flip = np.where(cosine == 0, leads_negative(q0) != leads_negative(q1), cosine < 0)
    return q0, np.where(flip, -q1, q1), t


def _raised(q: Array, t: Array) -> Array:
    axis, half_angle = axis_and_half_angle(q)
    return turn(axis, t * half_angle)


@quiet
def power(q: ArrayLike, t: ArrayLike) -> Array:
    """The turn about the axis of q by t times its angle, that angle taken in [0, π]."""
    q, t = take(q=(q, NONZERO_QUAT), t=(t, SCALAR))
    return give(_raised(balanced(canonical(q)), t))


@quiet
def slerp(q0: ArrayLike, q1: ArrayLike, t: ArrayLike) -> Array:
    """q0 ⊗ (q0⁻¹ ⊗ q1)^t: from q0 at t = 0 to q1 at t = 1, at constant speed.

    Source: Shoemake, "Animating rotation with quaternion curves" (1985).
    """
    q0, q1, t = _take_arc(q0, q1, t)
    return give(unit(product(q0, _raised(product(conjugated(q0), q1), t))))


def slerp_extrapolate(q0: ArrayLike, q1: ArrayLike, t: ArrayLike) -> Array:
    """The arc of `slerp` continued past its ends. The same formula holds for every t."""
    return slerp(q0, q1, t)


@quiet
def nlerp(q0: ArrayLike, q1: ArrayLike, t: ArrayLike) -> Array:
    """The straight blend of the two ends, normalised. Source: the Phynity formula document, §7."""
    q0, q1, t = _take_arc(q0, q1, t)
    return give(unit((1 - t) * unit(q0) + t * unit(q1)))


@quiet
def rotate_towards(q0: ArrayLike, q1: ArrayLike, max_angle: ArrayLike) -> Array:
    """q0 turned along the short arc to q1, by that whole arc or by max_angle if that is less."""
    q0, q1, limit = _take_arc(q0, q1, max_angle, "max_angle")
    refuse(np.asarray(limit < 0), "max_angle is negative")
    axis, half_angle = axis_and_half_angle(product(conjugated(q0), q1))
    stepped = product(q0, turn(axis, limit / 2))
    return give(unit(np.where(half_angle <= limit / 2, q1, stepped)))


@quiet
def angular_velocity(q0: ArrayLike, q1: ArrayLike, dt: ArrayLike) -> Array:
    """2 log(q0⁻¹ ⊗ q1) / dt: the constant body rate from q0 to q1, along the short arc."""
    q0, q1, dt = _take_arc(q0, q1, dt, "dt")
    refuse(np.asarray(dt == 0), "dt is zero")
    axis, half_angle = axis_and_half_angle(product(conjugated(q0), q1))
    return give(axis * (2 * half_angle / dt))
