"""A vision library whose every rotation is an axis times an angle, in batches."""

import numpy as np

from rotcheck.contract.precision import Array

CONVENTIONS = {"form": "rotvec"}
BATCHED = True


def _length(v: Array) -> Array:
    return np.asarray(np.linalg.norm(v, axis=1, keepdims=True))


def _dot(a: Array, b: Array) -> Array:
    return np.asarray(np.sum(a * b, axis=1, keepdims=True))


def _halved(r: Array) -> tuple[Array, Array]:
    """The cosine of half the angle, and the axis times its sine."""
    angle = _length(r)
    return np.cos(angle / 2), r / np.where(angle > 0, angle, 1) * np.sin(angle / 2)


def identity() -> Array:
    return np.zeros(3)


def rot_z(angle: Array) -> Array:
    return np.stack([0 * angle, 0 * angle, angle], axis=1)


def multiply(a: Array, b: Array) -> Array:
    """Rodrigues' rule for two turns. The result turns by at most π."""
    (ca, sa), (cb, sb) = _halved(a), _halved(b)
    cosine, axis = ca * cb - _dot(sa, sb), ca * sb + cb * sa + np.cross(sa, sb)
    sine = _length(axis)
    angle = 2 * np.arctan2(sine, np.abs(cosine))
    return np.asarray(np.where(cosine < 0, -axis, axis) * angle / np.where(sine > 0, sine, 1))


def inverse(r: Array) -> Array:
    return -r


def rotate_vector(r: Array, v: Array) -> Array:
    cosine, axis = _halved(r)
    twice = 2 * np.cross(axis, v)
    return np.asarray(v + cosine * twice + np.cross(axis, twice))


def angle_between(a: Array, b: Array) -> Array:
    return _length(multiply(-a, b))[:, 0]


def power(r: Array, t: Array) -> Array:
    return np.asarray(multiply(r, 0 * r) * t[:, None])


def slerp(a: Array, b: Array, t: Array) -> Array:
    return multiply(a, multiply(-a, b) * t[:, None])


def integrate(r: Array, omega: Array, dt: Array) -> Array:
    return multiply(r, omega * dt[:, None])


def angular_velocity(a: Array, b: Array, dt: Array) -> Array:
    return np.asarray(multiply(-a, b) / dt[:, None])
