"""Sums and products that keep their own rounding error, computed in the precision of the input.

Sources: Dekker, "A floating-point technique for extending the available precision" (1971);
Ogita, Rump and Oishi, "Accurate sum and dot product" (2005). Inputs must be near unit size.
"""

import numpy as np

from rotcheck.contract.precision import Array


def _halves(a: Array) -> tuple[Array, Array]:
    spread = a * (2**12 + 1 if a.dtype == np.float32 else 2**27 + 1)
    high = spread - (spread - a)
    return high, a - high


def two_product(a: Array, b: Array) -> tuple[Array, Array]:
    """The rounded product and what the rounding lost."""
    rounded = a * b
    (a_high, a_low), (b_high, b_low) = _halves(a), _halves(b)
    return rounded, ((a_high * b_high - rounded) + a_high * b_low + a_low * b_high) + a_low * b_low


def two_inner(a: Array, b: Array) -> tuple[Array, Array]:
    """The rounded dot product and, to first order, what the rounding lost."""
    terms, errors = two_product(a, b)
    total, lost = terms[0], errors[0]
    for term, error in zip(terms[1:], errors[1:], strict=True):
        before, total = total, total + term
        added = total - before
        lost = lost + (((before - (total - added)) + (term - added)) + error)
    return total, lost


def two_length(v: Array) -> tuple[Array, Array]:
    """The rounded length and, by one Newton step, what the rounding lost."""
    square, square_lost = two_inner(v, v)
    root = np.sqrt(square)
    back, back_lost = two_product(root, root)
    return root, ((square - back) - back_lost + square_lost) / (2 * root + (root == 0))


def accurate_cross(a: Array, b: Array) -> Array:
    """The cross product, keeping its direction however nearly parallel the vectors are."""
    plus, plus_lost = two_product(a[[1, 2, 0]], b[[2, 0, 1]])
    minus, minus_lost = two_product(a[[2, 0, 1]], b[[1, 2, 0]])
    result: Array = (plus - minus) + (plus_lost - minus_lost)
    return result
