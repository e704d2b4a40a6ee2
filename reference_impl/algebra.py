"""Plain quaternion algebra: signs are kept and any norm is allowed."""

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from rotcheck.contract.precision import Array
from rotcheck.reference_impl.arguments import NONZERO_QUAT, QUAT, SCALAR, give, quiet, take
from rotcheck.reference_impl.kernels import conjugated, inner, polar, product, rescale, unit


def identity(shape: int | tuple[int, ...] = (), dtype: DTypeLike = np.float64) -> Array:
    """(1, 0, 0, 0), repeated over the batch `shape`."""
    q: Array = np.zeros(shape, dtype)[..., None] + np.array([1, 0, 0, 0], dtype)
    return q


@quiet
def multiply(a: ArrayLike, b: ArrayLike) -> Array:
    """The Hamilton product a ⊗ b: b first, then a. Source: the numeris quaternion page."""
    a, b = take(a=(a, QUAT), b=(b, QUAT))
    (a, a_exponent), (b, b_exponent) = rescale(a), rescale(b)
    return give(np.ldexp(product(a, b), a_exponent + b_exponent))


@quiet
def dot(a: ArrayLike, b: ArrayLike) -> Array:
    """The dot product of all four components. Source: the Phynity formula document, §7."""
    a, b = take(a=(a, QUAT), b=(b, QUAT))
    (a, a_exponent), (b, b_exponent) = rescale(a), rescale(b)
    return give(np.ldexp(inner(a, b), a_exponent + b_exponent), 0)


@quiet
def scale(q: ArrayLike, k: ArrayLike) -> Array:
    """Every component times k. Source: the numeris quaternion page."""
    q, k = take(q=(q, QUAT), k=(k, SCALAR))
    return give(q * k)


@quiet
def conjugate(q: ArrayLike) -> Array:
    """(w, -x, -y, -z). Source: the numeris quaternion page."""
    (q,) = take(q=(q, QUAT))
    return give(conjugated(q))


@quiet
def inverse(q: ArrayLike) -> Array:
    """The conjugate over the squared norm."""
    (q,) = take(q=(q, NONZERO_QUAT))
    q, exponent = rescale(q)
    return give(np.ldexp(conjugated(q) / inner(q, q), -exponent))


@quiet
def norm(q: ArrayLike) -> Array:
    """The Euclidean length."""
    (q,) = take(q=(q, QUAT))
    return give(polar(q)[1], 0)


@quiet
def normalize(q: ArrayLike) -> Array:
    """q over its norm."""
    (q,) = take(q=(q, NONZERO_QUAT))
    return give(unit(q))
