"""Modified Rodrigues parameters: the axis times tan(angle / 4)."""

import numpy as np
from numpy.typing import ArrayLike

from rotcheck.contract.precision import Array
from rotcheck.reference_impl.arguments import NONZERO_QUAT, VECTOR, give, quiet, take
from rotcheck.reference_impl.kernels import balanced, canonical, inner, join, rescale, unit


@quiet
def quat_to_mrp(q: ArrayLike) -> Array:
    """v / (|q| + w), for the sign of q that keeps the sum from cancelling. At most 1 long."""
    (q,) = take(q=(q, NONZERO_QUAT))
    q = balanced(canonical(q))
    return give(q[1:] / (np.sqrt(inner(q, q)) + q[0]))


@quiet
def mrp_to_quat(p: ArrayLike) -> Array:
    """(1 - |p|², 2p), normalised. A long p is divided out first, so that nothing overflows."""
    (p,) = take(p=(p, VECTOR))
    u, exponent = rescale(p)
    shift = np.maximum(exponent, 0)
    u, one = np.ldexp(u, exponent - shift), np.ldexp(np.ones_like(p[0]), -shift)
    return give(unit(join(one * one - inner(u, u), 2 * one * u)))
