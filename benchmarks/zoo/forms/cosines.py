"""A navigation library that has only direction cosine matrices, in batches.

They are passive: each takes a vector from the fixed axes into those of the body.
"""

import numpy as np

from rotcheck.contract.precision import Array

CONVENTIONS = {"form": "matrix", "rotation": "passive"}
BATCHED = True


def _transposed(c: Array) -> Array:
    return c.transpose(0, 2, 1)


def _exp(v: Array) -> Array:
    """The frame after a turn by the rotation vector v."""
    angle = np.linalg.norm(v, axis=1)[:, None, None]
    k = np.cross(np.eye(3, dtype=v.dtype), v[:, None]) / np.where(angle > 0, angle, 1)
    half = np.sin(angle / 2)
    return np.asarray(np.eye(3, dtype=v.dtype) - np.sin(angle) * k + 2 * half * half * k @ k)


def _log(c: Array) -> Array:
    """By the null vector of c - I for large angles, and by the skew part for small ones."""
    skew = np.stack([c[:, i - 2, i - 1] - c[:, i - 1, i - 2] for i in range(3)], axis=1) / 2
    sine, cosine = np.linalg.norm(skew, axis=1), (np.trace(c, axis1=1, axis2=2) - 1) / 2
    null = np.linalg.svd(c - np.eye(3, dtype=c.dtype))[2][:, 2]
    null = np.where(np.sum(null * skew, axis=1, keepdims=True) < 0, -null, null)
    axis = np.where(cosine[:, None] < 0, null, skew / np.where(sine > 0, sine, 1)[:, None])
    return np.asarray(axis * np.arctan2(sine, cosine)[:, None])


def _elementary(index: int, angle: Array) -> Array:
    return _exp(angle[:, None] * np.eye(3, dtype=angle.dtype)[index])


def _polar(m: Array) -> Array:
    u, _, vt = np.linalg.svd(m)
    u[:, :, 2] *= np.sign(np.linalg.det(u @ vt))[:, None]
    return np.asarray(u @ vt)


def identity() -> Array:
    return np.eye(3)


def rot_x(angle: Array) -> Array:
    return _elementary(0, angle)


def rot_y(angle: Array) -> Array:
    return _elementary(1, angle)


def rot_z(angle: Array) -> Array:
    return _elementary(2, angle)


def multiply(a: Array, b: Array) -> Array:
    return np.asarray(np.einsum("nij,njk->nik", a, b))


def inverse(c: Array) -> Array:
    return _transposed(c)


def rotate_vector(c: Array, v: Array) -> Array:
    return np.asarray(np.einsum("nij,nj->ni", c, v))


def unrotate_vector(c: Array, v: Array) -> Array:
    return np.asarray(np.einsum("nji,nj->ni", c, v))


def angle_between(a: Array, b: Array) -> Array:
    return np.asarray(np.linalg.norm(_log(b @ _transposed(a)), axis=1))


def power(c: Array, t: Array) -> Array:
    return _exp(_log(c) * t[:, None])


def slerp(a: Array, b: Array, t: Array) -> Array:
    return np.asarray(power(b @ _transposed(a), t) @ a)


def slerp_extrapolate(a: Array, b: Array, t: Array) -> Array:
    return slerp(a, b, t)


def integrate(c: Array, omega: Array, dt: Array) -> Array:
    return _polar(_exp(omega * dt[:, None]) @ c)


def angular_velocity(a: Array, b: Array, dt: Array) -> Array:
    return np.asarray(_log(b @ _transposed(a)) / dt[:, None])


def nearest_rotation(m: Array) -> Array:
    return _polar(m)


def weighted_mean(a: Array, b: Array, c: Array, weights: Array) -> Array:
    return _polar(np.einsum("nk,knij->nij", weights, np.array([a, b, c])))


def euler_to_matrix(angles: Array) -> Array:
    roll, pitch, yaw = angles.T
    return np.asarray(rot_x(roll) @ rot_y(pitch) @ rot_z(yaw))
