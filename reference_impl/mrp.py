"""Modified Rodrigues parameters: the axis times tan(angle / 4)."""

import numpy as np
from numpy.typing import ArrayLike

from rotcheck.contract.precision import Array
from rotcheck.reference_impl.arguments import NONZERO_QUAT, VECTOR, give, quiet, take
from rotcheck.reference_impl.kernels import balanced, canonical, inner, join, rescale, unit


@quiet
def quat_to_mrp(q: ArrayLike) -> Array:
    """Return the modified Rodrigues parameters of q: its axis times tan(angle / 4).

    Of q and -q it takes the one with w ≥ 0, so the result is at most 1 long.

    >>> from rotcheck import reference_impl as ref
    >>> print(ref.quat_to_mrp([0.6, 0.8, 0, 0]).round(3))
    [0.5 0.  0. ]
    """
    (q,) = take(q=(q, NONZERO_QUAT))
    q = balanced(canonical(q))
    return give(q[1:] / (np.sqrt(inner(q, q)) + q[0]))


@quiet
def mrp_to_quat(p: ArrayLike) -> Array:
    """Return the quaternion of the modified Rodrigues parameters p: (1 - |p|², 2p), normalised.

    A long p is scaled down first, so that nothing overflows.

    >>> from rotcheck import reference_impl as ref
    >>> print(ref.mrp_to_quat([0.5, 0, 0]).round(3))
    [0.6 0.8 0.  0. ]
    """
    (p,) = take(p=(p, VECTOR))
    u, exponent = rescale(p)
    shift = np.maximum(exponent, 0)
    u, one = np.ldexp(u, exponent - shift), np.ldexp(np.ones_like(p[0]), -shift)
    return give(unit(join(one * one - inner(u, u), 2 * one * u)))
