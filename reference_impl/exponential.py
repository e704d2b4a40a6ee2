"""The exponential and the logarithm of any quaternion."""

import numpy as np
from numpy.typing import ArrayLike

from rotcheck.contract.precision import Array
from rotcheck.reference_impl.arguments import NONZERO_QUAT, QUAT, give, quiet, take
from rotcheck.reference_impl.kernels import axis_and_half_angle, balanced, half_exp, join, polar


@quiet
def quat_exp(q: ArrayLike) -> Array:
    """e^w (cos |v|, sin |v| · v/|v|) for q = (w, v)."""
    (q,) = take(q=(q, QUAT))
    return give(np.exp(q[0]) * half_exp(q[1:], np.full_like(q[0], 2)))


@quiet
def quat_log(q: ArrayLike) -> Array:
    """(ln |q|, θ v/|v|) with θ in [0, π]; along x for a negative real number."""
    (q,) = take(q=(q, NONZERO_QUAT))
    axis, half_angle = axis_and_half_angle(balanced(q))
    return give(join(np.log(polar(q)[1]), half_angle * axis))
