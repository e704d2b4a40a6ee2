"""Unchecked arithmetic that the formulas share. Component axes come first."""

import numpy as np

from rotcheck.contract.precision import Array
from rotcheck.reference_impl.compensated import two_length, two_product


def rescale(v: Array, rank: int = 1) -> tuple[Array, Array]:
    """(u, e) with v = u·2^e and the largest |u| in [0.5, 1), so that squares stay in range."""
    _, exponent = np.frexp(np.abs(v).max(axis=tuple(range(rank))))
    return np.ldexp(v, -exponent), exponent


def balanced(v: Array) -> Array:
    """Scale `v` by a power of two to about unit length. Unlike normalising, this is exact."""
    return rescale(v)[0]


def inner(a: Array, b: Array) -> Array:
    """Return the dot product, always summed in the same order, whatever the shape of the batch."""
    p = a * b
    total: Array = (p[0] + p[1]) + (p[2] + p[3] if len(p) == 4 else p[2])
    return total


def cross(a: Array, b: Array) -> Array:
    return np.array(
        [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
    )


def polar(v: Array) -> tuple[Array, Array]:
    """Return the direction and length of `v`. A zero vector gets the first axis as direction."""
    u, exponent = rescale(v)
    size = np.sqrt(inner(u, u))
    zero = size == 0
    u[0] += zero
    return u / (size + zero), np.ldexp(size, exponent)


def unit(v: Array) -> Array:
    u = balanced(v)
    direction: Array = u / np.sqrt(inner(u, u))
    return direction


def join(w: Array, v: Array) -> Array:
    """The quaternion with scalar part `w` and vector part `v`."""
    return np.array([w, *v])


def conjugated(q: Array) -> Array:
    return join(q[0], -q[1:])


def product(a: Array, b: Array) -> Array:
    """The Hamilton product, grouped so that the vector part of q* q is exactly zero."""
    u, v = a[1:], b[1:]
    return join(a[0] * b[0] - inner(u, v), (a[0] * v + b[0] * u) + cross(u, v))


def leads_negative(q: Array) -> Array:
    """Whether the first nonzero component is negative: true for just one of q and -q."""
    w, x, y, z = q
    negative: Array = np.where(w != 0, w, np.where(x != 0, x, np.where(y != 0, y, z))) < 0
    return negative


def canonical(q: Array) -> Array:
    """The one of q and -q whose first nonzero component is positive, without negative zeros."""
    chosen: Array = np.where(leads_negative(q), -q, q) + 0.0
    return chosen


def turn(axis: Array, half_angle: Array) -> Array:
    return join(np.cos(half_angle), np.sin(half_angle) * axis)


def axis_and_half_angle(q: Array) -> tuple[Array, Array]:
    """The inverse of `turn` for a balanced q. atan2 keeps the small angles that acos loses."""
    axis, size = polar(q[1:])
    return axis, np.arctan2(size, q[0])


def perpendicular(v: Array) -> Array:
    x, y, z = v
    zero = np.zeros_like(x)
    return unit(np.where(np.abs(x) > np.abs(z), [-y, x, zero], [zero, -z, y]))


def half_exp(v: Array, factor: Array) -> Array:
    """Return exp(v·factor/2). The angle is kept in two floats, so that many turns stay accurate."""
    v, v_exponent = rescale(v)
    factor, factor_exponent = np.frexp(factor)
    size, size_lost = two_length(v)
    angle, lost = two_product(size, factor)
    exponent = v_exponent + factor_exponent - 1
    high, low = np.ldexp(angle, exponent), np.ldexp(lost + size_lost * factor, exponent)
    cos_high, sin_high, cos_low, sin_low = np.cos(high), np.sin(high), np.cos(low), np.sin(low)
    cosine = cos_high * cos_low - sin_high * sin_low
    sine = sin_high * cos_low + cos_high * sin_low
    return join(cosine, sine * (v / (size + (size == 0))))
