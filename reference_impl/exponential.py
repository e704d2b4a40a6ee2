"""The exponential and the logarithm of any quaternion."""

import numpy as np
from numpy.typing import ArrayLike

from rotcheck.contract.precision import Array
from rotcheck.reference_impl.arguments import NONZERO_QUAT, QUAT, give, quiet, take
from rotcheck.reference_impl.kernels import axis_and_half_angle, balanced, half_exp, join, polar


@quiet
def quat_exp(q: ArrayLike) -> Array:
    """Return the exponential of q = (w, v), which is e^w (cos |v|, sin |v| · v/|v|).

    >>> import numpy as np
    >>> from rotcheck import reference_impl as ref
    >>> print(ref.quat_exp([0, np.radians(30), 0, 0]).round(3))
    [0.866 0.5   0.    0.   ]
    """
    (q,) = take(q=(q, QUAT))
    return give(np.exp(q[0]) * half_exp(q[1:], np.full_like(q[0], 2)))


@quiet
def quat_log(q: ArrayLike) -> Array:
    """Return the logarithm of q = (w, v), which is (ln |q|, θ v/|v|) with θ in [0, π].

    For a negative real number, whose v has no direction, the x axis is used.

    >>> from rotcheck import reference_impl as ref
    >>> print(ref.quat_log([0, 2, 0, 0]).round(3))
    [0.693 1.571 0.    0.   ]
    """
    (q,) = take(q=(q, NONZERO_QUAT))
    axis, half_angle = axis_and_half_angle(balanced(q))
    return give(join(np.log(polar(q)[1]), half_angle * axis))
