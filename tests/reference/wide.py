"""Definitions in np.longdouble, to measure the reference against. Components come last."""

import numpy as np

WIDE = np.longdouble
PI = 4 * np.arctan(WIDE(1))


def length(v):
    return np.sqrt(np.sum(np.asarray(v, WIDE) ** 2, axis=-1))


def unit(v):
    return v / length(v)[..., None]


def conj(q):
    return np.asarray(q, WIDE) * [1, -1, -1, -1]


def mul(a, b):
    a, b = np.asarray(a, WIDE), np.asarray(b, WIDE)
    w = a[..., :1] * b[..., :1] - np.sum(a[..., 1:] * b[..., 1:], axis=-1, keepdims=True)
    v = a[..., :1] * b[..., 1:] + b[..., :1] * a[..., 1:] + np.cross(a[..., 1:], b[..., 1:])
    return np.concatenate([w, v], axis=-1)


def rotate(q, v):
    pure = np.insert(np.asarray(v, WIDE), 0, 0, axis=-1)
    return mul(mul(unit(q), pure), conj(unit(q)))[..., 1:]


def matrix(q):
    return np.stack([rotate(q, axis) for axis in np.eye(3)], axis=-1)


def exp(v):
    """The quaternion of a rotation vector."""
    angle = length(v)[..., None]
    return np.concatenate([np.cos(angle / 2), np.sin(angle / 2) * v / (angle + (angle == 0))], -1)


def log(q):
    """The short rotation vector of a quaternion."""
    q = np.where(q[..., :1] < 0, -q, q)
    size = length(q[..., 1:])[..., None]
    return 2 * np.arctan2(size, q[..., :1]) * q[..., 1:] / (size + (size == 0))


def euler(angles, sequence="xyz"):
    q = [1, 0, 0, 0]
    for letter, angle in zip(sequence, np.moveaxis(np.asarray(angles, WIDE), -1, 0), strict=True):
        step = exp(np.multiply.outer(angle, np.eye(3)["xyz".index(letter.lower())]))
        q = mul(q, step) if sequence.isupper() else mul(step, q)
    return q


def angle(a, b):
    return length(log(mul(conj(a), b)))


def miss(q, truth):
    """The angle from `truth` to `q`, or the norm defect of `q` if that is larger."""
    return np.maximum(angle(q, truth), abs(length(q) - 1))


def relative(v, truth):
    return length(v - truth) / length(truth)
