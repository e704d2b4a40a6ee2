"""Twists, rigid motions and their Jacobians, from the power series that define them.

With W the cross-product matrix of a rotation vector, W³ = -θ² W, so that each series in W sums
to three terms. Their factors are functions of θ², and so all is smooth through the zero angle.
"""

import numpy as np

from rotcheck.contract.precision import Array
from rotcheck.suites.oracle import algebra as qa
from rotcheck.suites.oracle.steps import arctan2

# Enough for 113 bits, where θ² is below 1.
_TERMS = 15


def _summed(x: Array, n: int) -> Array:
    """n! times the sum of (-x)^k / (2k + n)!. Whole divisors are exact in every number type."""
    total: Array = 1 + 0 * x
    for k in range(n + 2 * _TERMS, n, -2):
        total = 1 - total * x / (k * (k - 1))
    return total


def _sums(x: Array) -> tuple[Array, ...]:
    """c₀ to c₅, where cₙ is the sum of (-x)^k / (2k + n)!: cos θ, sin θ/θ, and so on, at x = θ²."""
    small = x < 1
    near, far = np.where(small, x, 0 * x), np.where(small, 1 + 0 * x, x)
    theta = np.sqrt(far)
    closed = [np.cos(theta), np.sin(theta) / theta, 2 * np.sin(theta / 2) ** 2 / far]
    for n, factorial in ((1, 1), (2, 2), (3, 6)):
        closed.append((1 - factorial * closed[n]) / (factorial * far))
    series = [_summed(near, 4) / 24, _summed(near, 5) / 120]
    for factorial in (6, 2, 1, 1):
        series.insert(0, (1 - factorial * near * series[1]) / factorial)
    return tuple(np.where(small, a, b) for a, b in zip(series, closed, strict=True))


def _hat(v: Array) -> Array:
    x, y, z = v.T
    zero = 0 * x
    return np.stack([qa.join(zero, -z, y), qa.join(z, zero, -x), qa.join(-y, x, zero)], axis=1)


def _quadratic(v: Array, first: Array, second: Array, constant: int = 1) -> Array:
    """constant I + first W + second W²."""
    w = _hat(v)
    m = qa.times(w, first) + qa.times(qa.matrix_product(w, w), second)
    for i in range(3):
        m[:, i, i] = m[:, i, i] + constant
    return np.asarray(m)


def _apply(m: Array, v: Array) -> Array:
    return qa.matrix_product(m, v[:, :, None])[:, :, 0]


def so3_jacobian(v: Array) -> Array:
    """The sum of (-W)^k / (k + 1)!."""
    c = _sums(qa.dot(v, v))
    return _quadratic(v, -c[2], c[3])


def so3_jacobian_inverse(v: Array) -> Array:
    """The quadratic in W whose product with `so3_jacobian` is I."""
    c = _sums(qa.dot(v, v))
    return _quadratic(v, (1 + 0 * c[0]) / 2, (c[3] - 2 * c[4]) / (2 * c[2]))


def _corner(twist: Array) -> Array:
    """Return the corner block of the series in [[W, V], [0, W]], a derivative along V."""
    linear, angular = twist[:, :3], twist[:, 3:]
    c, v, w = _sums(qa.dot(angular, angular)), _hat(linear), _hat(angular)
    # 2 dcₙ/dx = n cₙ₊₂ - cₙ₊₁, and x changes at twice this rate.
    rate = qa.dot(angular, linear)
    factors = _quadratic(angular, rate * (c[3] - 2 * c[4]), rate * (3 * c[5] - c[4]), 0)
    both = qa.matrix_product(w, v) + qa.matrix_product(v, w)
    return np.asarray(factors - qa.times(v, c[2]) + qa.times(both, c[3]))


def _triangular(diagonal: Array, corner: Array) -> Array:
    rows = [diagonal, corner], [diagonal - diagonal, diagonal]
    return np.concatenate([np.concatenate(row, axis=2) for row in rows], axis=1)


def se3_jacobian(twist: Array) -> Array:
    """The sum of (-ad)^k / (k + 1)!."""
    return _triangular(so3_jacobian(twist[:, 3:]), _corner(twist))


def se3_jacobian_inverse(twist: Array) -> Array:
    block = so3_jacobian_inverse(twist[:, 3:])
    return _triangular(block, -qa.matrix_product(qa.matrix_product(block, _corner(twist)), block))


def se3_exp(twist: Array) -> tuple[Array, Array]:
    """The exponential of the matrix [[W, linear], [0, 0]], as a quaternion and a translation."""
    linear, angular = twist[:, :3], twist[:, 3:]
    cosine, sinc, *_ = _sums(qa.dot(angular, angular) / 4)
    return qa.join(cosine, *qa.times(angular, sinc / 2).T), _apply(so3_jacobian(-angular), linear)


def _rotvec(q: Array) -> Array:
    """Return the rotation vector of q without changing its sign: its angle is in [0, 2π]."""
    w, square = q[:, 0], qa.dot(q[:, 1:], q[:, 1:])
    one, small = 1 + 0 * w, (square * 2**40 < w * w) & (w > 0)
    cosine, sine = np.where(small, w, one), np.sqrt(np.where(small, one, square))
    r = square / (cosine * cosine)
    factor = np.where(small, (1 - r / 3 + r * r / 5) / cosine, arctan2(sine, w) / sine)
    return qa.times(q[:, 1:], 2 * factor)


def se3_log(q: Array, translation: Array, other_way: bool = False) -> Array:
    """The twist that turns by at most π, or the one that goes the other way round."""
    angular = _rotvec(-qa.short(q) if other_way else qa.short(q))
    return np.concatenate([_apply(so3_jacobian_inverse(-angular), translation), angular], axis=1)
