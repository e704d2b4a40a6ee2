"""Plain quaternion algebra: signs are kept and any norm is allowed."""

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from rotcheck.contract.precision import Array
from rotcheck.reference_impl.arguments import NONZERO_QUAT, QUAT, SCALAR, give, quiet, take
from rotcheck.reference_impl.kernels import conjugated, inner, polar, product, rescale, unit


def identity(shape: int | tuple[int, ...] = (), dtype: DTypeLike = np.float64) -> Array:
    """Return (1, 0, 0, 0), the quaternion of no rotation, repeated over the batch `shape`.

    >>> from rotcheck import reference_impl as ref
    >>> print(ref.identity(2))
    [[1. 0. 0. 0.]
     [1. 0. 0. 0.]]
    """
    q: Array = np.zeros(shape, dtype)[..., None] + np.array([1, 0, 0, 0], dtype)
    return q


@quiet
def multiply(a: ArrayLike, b: ArrayLike) -> Array:
    """Return the Hamilton product a ⊗ b. As a rotation, it applies b first and then a.

    Source: the numeris quaternion page.

    >>> from rotcheck import reference_impl as ref
    >>> print(ref.multiply([1, 2, 3, 4], [5, 6, 7, 8]))
    [-60.  12.  30.  24.]
    """
    a, b = take(a=(a, QUAT), b=(b, QUAT))
    (a, a_exponent), (b, b_exponent) = rescale(a), rescale(b)
    return give(np.ldexp(product(a, b), a_exponent + b_exponent))


@quiet
def dot(a: ArrayLike, b: ArrayLike) -> Array:
    """Return the dot product of two quaternions, over all four components.

    Source: the Phynity formula document, §7.

    >>> from rotcheck import reference_impl as ref
    >>> print(ref.dot([1, 2, 3, 4], [5, 6, 7, 8]))
    70.0
    """
    a, b = take(a=(a, QUAT), b=(b, QUAT))
    (a, a_exponent), (b, b_exponent) = rescale(a), rescale(b)
    return give(np.ldexp(inner(a, b), a_exponent + b_exponent), 0)


@quiet
def scale(q: ArrayLike, k: ArrayLike) -> Array:
    """Return q with every component multiplied by k. Source: the numeris quaternion page.

    >>> from rotcheck import reference_impl as ref
    >>> print(ref.scale([1, 2, 3, 4], 2))
    [2. 4. 6. 8.]
    """
    q, k = take(q=(q, QUAT), k=(k, SCALAR))
    return give(q * k)


@quiet
def conjugate(q: ArrayLike) -> Array:
    """Return the conjugate (w, -x, -y, -z). Source: the numeris quaternion page.

    >>> from rotcheck import reference_impl as ref
    >>> print(ref.conjugate([1, 2, 3, 4]))
    [ 1. -2. -3. -4.]
    """
    (q,) = take(q=(q, QUAT))
    return give(conjugated(q))


@quiet
def inverse(q: ArrayLike) -> Array:
    """Return the inverse of q, which is its conjugate divided by its squared length.

    >>> from rotcheck import reference_impl as ref
    >>> print(ref.inverse([1, 1, 1, 1]))
    [ 0.25 -0.25 -0.25 -0.25]
    """
    (q,) = take(q=(q, NONZERO_QUAT))
    q, exponent = rescale(q)
    return give(np.ldexp(conjugated(q) / inner(q, q), -exponent))


@quiet
def norm(q: ArrayLike) -> Array:
    """Return the Euclidean length of q.

    >>> from rotcheck import reference_impl as ref
    >>> print(ref.norm([1, 2, 2, 4]))
    5.0
    """
    (q,) = take(q=(q, QUAT))
    return give(polar(q)[1], 0)


@quiet
def normalize(q: ArrayLike) -> Array:
    """Return q scaled to unit length.

    >>> from rotcheck import reference_impl as ref
    >>> print(ref.normalize([1, 2, 2, 4]))
    [0.2 0.4 0.4 0.8]
    """
    (q,) = take(q=(q, NONZERO_QUAT))
    return give(unit(q))
