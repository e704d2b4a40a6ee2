"""Quaternions and rotations from their definitions, in whichever number type comes in.

Arrays have one leading batch axis. Nothing here uses reference_impl, so that a slip in one cannot
hide a slip in the other.
"""

from functools import reduce
from operator import add

import numpy as np

from rotcheck.contract.precision import Array
from rotcheck.suites.oracle.steps import arctan2


def join(*columns: Array) -> Array:
    return np.array(columns).T


def dot(a: Array, b: Array) -> Array:
    products = a.T * b.T
    total: Array = products[0]
    for index in range(1, len(products)):
        total = total + products[index]
    return total


def cross(a: Array, b: Array) -> Array:
    (ax, ay, az), (bx, by, bz) = a.T, b.T
    return join(ay * bz - az * by, az * bx - ax * bz, ax * by - ay * bx)


def length(a: Array) -> Array:
    return np.asarray(np.sqrt(dot(a, a)))


def times(a: Array, factor: Array) -> Array:
    return np.asarray((a.T * factor).T)


def unit(a: Array) -> Array:
    """`a` at length 1. Zero has no direction, and gets the first axis."""
    size = length(a)
    zero = size == 0
    if zero.any():
        a = a.copy()
        a[zero, 0] = 1
        size[zero] = 1
    return np.asarray((a.T / size).T)


def multiply(a: Array, b: Array) -> Array:
    (aw, ax, ay, az), (bw, bx, by, bz) = a.T, b.T
    return join(
        aw * bw - ax * bx - ay * by - az * bz,
        (aw * bx + ax * bw) + (ay * bz - az * by),
        (aw * by + ay * bw) + (az * bx - ax * bz),
        (aw * bz + az * bw) + (ax * by - ay * bx),
    )


def conjugate(q: Array) -> Array:
    w, x, y, z = q.T
    return join(w, -x, -y, -z)


def inverse(q: Array) -> Array:
    return np.asarray((conjugate(q).T / dot(q, q)).T)


def negate_where(mask: Array, a: Array) -> Array:
    return np.where(mask, -a.T, a.T).T


def rotate(q: Array, v: Array) -> Array:
    """q v q⁻¹."""
    pure = join(np.zeros_like(v[:, 0]), *v.T)
    return np.asarray((multiply(multiply(q, pure), conjugate(q))[:, 1:].T / dot(q, q)).T)


def matrix(q: Array) -> Array:
    """The matrix whose columns are the rotated axes."""
    w, x, y, z = q.T
    # q i, q j and q k only reorder the components of q.
    products = (join(-x, w, z, -y), join(-y, -z, w, x), join(-z, y, -x, w))
    back, size = conjugate(q), dot(q, q)
    return np.stack([multiply(product, back)[:, 1:].T / size for product in products]).T


def matrix_product(a: Array, b: Array) -> Array:
    total: Array = reduce(add, (a[:, :, k, None] * b[:, None, k, :] for k in range(a.shape[2])))
    return total


def about(axis: Array, angle: Array) -> Array:
    """The turn by `angle` about the direction of `axis`."""
    return join(np.cos(angle / 2), *(unit(axis).T * np.sin(angle / 2)))


def exponential(rotvec: Array) -> Array:
    return about(rotvec, length(rotvec))


def axis_angle(q: Array) -> tuple[Array, Array]:
    """Return the axis and angle of q without changing its sign, so the angle is in [0, 2π]."""
    return unit(q[:, 1:]), 2 * arctan2(length(q[:, 1:]), q[:, 0])


def short(q: Array) -> Array:
    """Whichever of q and -q turns by at most π."""
    # Use the real part, so that at a half turn the tiny step of a derivative cannot flip the sign.
    return negate_where(np.real(q[:, 0]) < 0, q)


def power(q: Array, t: Array) -> Array:
    axis, angle = axis_angle(q)
    return about(axis, angle * t)


def dominant_eigenvector(symmetric: Array, squarings: int) -> Array:
    """Find it by repeated squaring, because LAPACK has no type wider than float64."""
    size = range(symmetric.shape[1])
    for _ in range(squarings):
        trace = reduce(add, (symmetric[:, i, i] for i in size))
        symmetric = symmetric / trace[:, None, None]
        symmetric = matrix_product(symmetric, symmetric)
    longest = np.argmax([np.abs(symmetric[:, i, i]).astype(np.float64) for i in size], axis=0)
    return unit(symmetric[np.arange(len(symmetric)), longest])


def nearest_quat(m: Array, squarings: int) -> Array:
    """The q that maximises trace(R(q)ᵀ m), which is a quadratic form in q."""
    (a, b, c), (d, e, f), (g, h, i) = (row.T for row in m.transpose(1, 0, 2))
    form = [
        [1 + a + e + i, h - f, c - g, d - b],
        [h - f, 1 + a - e - i, b + d, c + g],
        [c - g, b + d, 1 - a + e - i, f + h],
        [d - b, c + g, f + h, 1 - a - e + i],
    ]
    return dominant_eigenvector(np.stack([np.stack(row) for row in form]).T, squarings)


def exp(q: Array) -> Array:
    """Return the exponential of any quaternion. For a rotation vector, see `exponential`."""
    return times(exponential(2 * q[:, 1:]), np.exp(q[:, 0]))


def column_lengths(m: Array) -> Array:
    return join(*(length(m[:, :, j]) for j in range(3)))


def unit_columns(m: Array) -> Array:
    return np.asarray(m / column_lengths(m)[:, None, :])


def determinant(m: Array) -> Array:
    return dot(cross(m[:, 0], m[:, 1]), m[:, 2])
