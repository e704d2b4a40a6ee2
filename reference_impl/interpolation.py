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
    """Validate the arguments, and negate q1 if that makes the arc from q0 the short one."""
    q0, q1, t = take(q0=(q0, NONZERO_QUAT), q1=(q1, NONZERO_QUAT), **{name: (t, SCALAR)})
    q0, q1 = balanced(q0), balanced(q1)
    # Near a half turn, an ordinary dot product can round to the wrong sign.
    cosine = np.add(*two_inner(q0, q1))
    # At a half turn the arcs tie. Pick the same one if an end is negated or the ends are swapped.
    flip = np.where(cosine == 0, leads_negative(q0) != leads_negative(q1), cosine < 0)
    return q0, np.where(flip, -q1, q1), t


def _raised(q: Array, t: Array) -> Array:
    axis, half_angle = axis_and_half_angle(q)
    return turn(axis, t * half_angle)


@quiet
def power(q: ArrayLike, t: ArrayLike) -> Array:
    """Return the rotation about the axis of q by t times its angle, which is taken in [0, π].

    >>> import numpy as np
    >>> from rotcheck import reference_impl as ref
    >>> np.allclose(ref.power(ref.rot_x(0.8), 0.25), ref.rot_x(0.2))
    True
    """
    q, t = take(q=(q, NONZERO_QUAT), t=(t, SCALAR))
    return give(_raised(balanced(canonical(q)), t))


@quiet
def slerp(q0: ArrayLike, q1: ArrayLike, t: ArrayLike) -> Array:
    """Interpolate from q0 at t = 0 to q1 at t = 1, at constant speed along the short arc.

    That is q0 ⊗ (q0⁻¹ ⊗ q1)^t. Source: Shoemake, "Animating rotation with quaternion curves"
    (1985).

    >>> import numpy as np
    >>> from rotcheck import reference_impl as ref
    >>> np.allclose(ref.slerp(ref.rot_z(0), ref.rot_z(2), 0.25), ref.rot_z(0.5))
    True
    """
    q0, q1, t = _take_arc(q0, q1, t)
    return give(unit(product(q0, _raised(product(conjugated(q0), q1), t))))


def slerp_extrapolate(q0: ArrayLike, q1: ArrayLike, t: ArrayLike) -> Array:
    """Continue the arc of `slerp` past its ends, for t below 0 or above 1.

    >>> import numpy as np
    >>> from rotcheck import reference_impl as ref
    >>> np.allclose(ref.slerp_extrapolate(ref.rot_z(0), ref.rot_z(1), 1.5), ref.rot_z(1.5))
    True
    """
    return slerp(q0, q1, t)


@quiet
def nlerp(q0: ArrayLike, q1: ArrayLike, t: ArrayLike) -> Array:
    """Interpolate linearly from q0 to q1 on the short arc, and normalise the result.

    It follows the path of `slerp`, but not at constant speed. Source: the Phynity formula document,
    §7.

    >>> from rotcheck import reference_impl as ref
    >>> print(ref.nlerp([1, 0, 0, 0], [0.6, 0.8, 0, 0], 0.5).round(3))
    [0.894 0.447 0.    0.   ]
    """
    q0, q1, t = _take_arc(q0, q1, t)
    return give(unit((1 - t) * unit(q0) + t * unit(q1)))


@quiet
def rotate_towards(q0: ArrayLike, q1: ArrayLike, max_angle: ArrayLike) -> Array:
    """Rotate q0 towards q1 along the short arc by at most max_angle, without overshooting.

    >>> import numpy as np
    >>> from rotcheck import reference_impl as ref
    >>> np.allclose(ref.rotate_towards(ref.rot_z(0), ref.rot_z(1), 0.3), ref.rot_z(0.3))
    True
    """
    q0, q1, limit = _take_arc(q0, q1, max_angle, "max_angle")
    refuse(np.asarray(limit < 0), "max_angle is negative")
    axis, half_angle = axis_and_half_angle(product(conjugated(q0), q1))
    stepped = product(q0, turn(axis, limit / 2))
    return give(unit(np.where(half_angle <= limit / 2, q1, stepped)))


@quiet
def angular_velocity(q0: ArrayLike, q1: ArrayLike, dt: ArrayLike) -> Array:
    """Return the constant angular velocity that takes q0 to q1 in the time dt.

    It is in the body frame and follows the short arc: 2 log(q0⁻¹ ⊗ q1) / dt.

    >>> from rotcheck import reference_impl as ref
    >>> print(ref.angular_velocity(ref.rot_z(0.5), ref.rot_z(0.7), 0.1).round(3))
    [0. 0. 2.]
    """
    q0, q1, dt = _take_arc(q0, q1, dt, "dt")
    refuse(np.asarray(dt == 0), "dt is zero")
    axis, half_angle = axis_and_half_angle(product(conjugated(q0), q1))
    return give(axis * (2 * half_angle / dt))
