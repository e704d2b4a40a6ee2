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
    """Return the quaternion of a rotation by `angle` about `axis`, which may have any length.

    That is (cos θ/2, sin θ/2 · unit axis). Source: the Phynity formula document, §6.

    >>> import numpy as np
    >>> from rotcheck import reference_impl as ref
    >>> print(ref.axis_angle_to_quat([1, 1, 1], np.radians(120)).round(3))
    [0.5 0.5 0.5 0.5]
    """
    axis, angle = take(axis=(axis, DIRECTION), angle=(angle, SCALAR))
    return give(turn(unit(axis), angle / 2))


def rot_x(angle: ArrayLike) -> Array:
    """Return the quaternion of a rotation about the x axis. Source: the numeris quaternion page.

    >>> import numpy as np
    >>> from rotcheck import reference_impl as ref
    >>> print(ref.rot_x(np.radians(60)).round(3))
    [0.866 0.5   0.    0.   ]
    """
    return axis_angle_to_quat((1, 0, 0), angle)


def rot_y(angle: ArrayLike) -> Array:
    """Return the quaternion of a rotation about the y axis. Source: the numeris quaternion page.

    >>> import numpy as np
    >>> from rotcheck import reference_impl as ref
    >>> print(ref.rot_y(np.radians(60)).round(3))
    [0.866 0.    0.5   0.   ]
    """
    return axis_angle_to_quat((0, 1, 0), angle)


def rot_z(angle: ArrayLike) -> Array:
    """Return the quaternion of a rotation about the z axis. Source: the numeris quaternion page.

    >>> import numpy as np
    >>> from rotcheck import reference_impl as ref
    >>> print(ref.rot_z(np.radians(60)).round(3))
    [0.866 0.    0.    0.5  ]
    """
    return axis_angle_to_quat((0, 0, 1), angle)


@quiet
def quat_to_axis_angle(q: ArrayLike) -> tuple[Array, Array]:
    """Return the unit axis of q, and its angle in [0, π]. For the identity the axis is x.

    Source: the Phynity formula document, §5, with atan2 in place of acos.

    >>> import numpy as np
    >>> from rotcheck import reference_impl as ref
    >>> axis, angle = ref.quat_to_axis_angle([0.5, 0.5, 0.5, 0.5])
    >>> print(axis.round(3), np.degrees(angle).round(3))
    [0.577 0.577 0.577] 120.0
    """
    (q,) = take(q=(q, NONZERO_QUAT))
    axis, half_angle = axis_and_half_angle(balanced(canonical(q)))
    return give(axis), give(2 * half_angle, 0)


@quiet
def quat_to_rotvec(q: ArrayLike) -> Array:
    """Return the rotation vector of q: its axis times its angle. It is at most π long.

    >>> from rotcheck import reference_impl as ref
    >>> print(ref.quat_to_rotvec(ref.rot_z(1.5)).round(3))
    [0.  0.  1.5]
    """
    axis, angle = quat_to_axis_angle(q)
    rotvec: Array = axis * angle[..., None]
    return rotvec


@quiet
def rotvec_to_quat(v: ArrayLike) -> Array:
    """Return the quaternion of a rotation about v by the length of v, which is exp(v/2).

    >>> import numpy as np
    >>> from rotcheck import reference_impl as ref
    >>> print(ref.rotvec_to_quat([0, 0, np.radians(60)]).round(3))
    [0.866 0.    0.    0.5  ]
    """
    (v,) = take(v=(v, VECTOR))
    return give(half_exp(v, np.ones_like(v[0])))


@quiet
def integrate(q: ArrayLike, omega: ArrayLike, dt: ArrayLike) -> Array:
    """Return the orientation q after a time dt at the constant angular velocity omega.

    omega is given in the body frame, and dt may be negative. The result is q ⊗ exp(omega·dt/2).

    >>> import numpy as np
    >>> from rotcheck import reference_impl as ref
    >>> np.allclose(ref.integrate(ref.rot_z(0.5), [0, 0, 2], 0.1), ref.rot_z(0.7))
    True
    """
    q, omega, dt = take(q=(q, NONZERO_QUAT), omega=(omega, VECTOR), dt=(dt, SCALAR))
    return give(unit(product(balanced(q), half_exp(omega, dt))))
