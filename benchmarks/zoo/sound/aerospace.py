"""As a navigation filter has it: JPL quaternions, scalar last, and linear algebra throughout."""

import numpy as np
from numpy.linalg import norm as _norm

from rotcheck.contract.precision import Array

BATCHED = True
CONVENTIONS = {"quat_order": "xyzw", "algebra": "jpl"}
CHOICES: dict[str, str] = {}
SEQUENCES = ("XYX", "XZX", "YXY", "YZY", "ZXZ", "ZYZ")


def _skew(v: Array) -> Array:
    m = np.zeros((len(v), 3, 3), v.dtype)
    m[:, [2, 0, 1], [1, 2, 0]], m[:, [1, 2, 0], [2, 0, 1]] = v, -v
    return m


def _apply(m: Array, v: Array) -> Array:
    return np.einsum("nij,nj->ni", m, v)


def _positive(q: Array) -> Array:
    return np.where(q[:, 3:] < 0, -q, q)


def identity() -> Array:
    return np.eye(4)[3]


def norm(q: Array) -> Array:
    return _norm(q, axis=1)


def normalize(q: Array) -> Array:
    return q / norm(q)[:, None]


def conjugate(q: Array) -> Array:
    return q * np.array([-1, -1, -1, 1], q.dtype)


def inverse(q: Array) -> Array:
    return conjugate(q) / np.square(q).sum(axis=1)[:, None]


def multiply(a: Array, b: Array) -> Array:
    x, y, z, w = a.T
    left = np.array([[w, z, -y, x], [-z, w, x, y], [y, -x, w, z], [-x, -y, -z, w]])
    return _apply(np.moveaxis(left, 2, 0), b)


def quat_to_matrix(q: Array) -> Array:
    u, w = q[:, :3], q[:, 3, None, None]
    diagonal = (w * w - np.square(u).sum(axis=1)[:, None, None]) * np.eye(3, dtype=q.dtype)
    m = diagonal - 2 * w * _skew(u) + 2 * u[:, :, None] * u[:, None, :]
    return m / np.square(q).sum(axis=1)[:, None, None]


def rotate_vector(q: Array, v: Array) -> Array:
    return _apply(quat_to_matrix(q), v)


def _davenport(m: Array) -> Array:
    """Four times the outer product of the quaternion with itself."""
    trace = np.trace(m, axis1=1, axis2=2)
    k = np.empty((len(m), 4, 4), m.dtype)
    k[:, :3, :3] = m + m.mT + (1 - trace)[:, None, None] * np.eye(3, dtype=m.dtype)
    k[:, 3, :3] = k[:, :3, 3] = (m - m.mT)[:, [1, 2, 0], [2, 0, 1]]
    k[:, 3, 3] = 1 + trace
    return k


def matrix_to_quat(m: Array) -> Array:
    """Cayley's method, as Sarabandi and Thomas give it, with the signs of the longest row."""
    k = _davenport(m)
    sizes = _norm(k, axis=2) / 4
    return _positive(np.copysign(sizes, k[np.arange(len(m)), sizes.argmax(axis=1)]))


def nearest_rotation(m: Array) -> Array:
    """Bar-Itzhack's method."""
    return _positive(np.linalg.eigh(_davenport(m)).eigenvectors[:, :, 3])


def weighted_mean(quats: Array, weights: Array) -> Array:
    return np.linalg.svd(quats * np.sqrt(weights)[:, :, None]).Vh[:, 0]


def rotvec_to_quat(v: Array) -> Array:
    half = norm(v)[:, None] / 2
    return np.hstack([v * np.where(half > 0, np.sin(half) / half, 1) / 2, np.cos(half)])


def quat_to_rotvec(q: Array) -> Array:
    sine, w = norm(q[:, :3])[:, None], q[:, 3:]
    return q[:, :3] * np.where(sine > 1e-10, 2 * np.arctan(sine / w) / sine, 2 / w)


def angle_between(a: Array, b: Array) -> Array:
    return norm(quat_to_rotvec(multiply(b, conjugate(a))))


def integrate(q: Array, omega: Array, dt: Array) -> Array:
    return normalize(multiply(rotvec_to_quat(omega * dt[:, None]), q))


def power(q: Array, t: Array) -> Array:
    return rotvec_to_quat(quat_to_rotvec(q) * t[:, None])


def slerp(q0: Array, q1: Array, t: Array) -> Array:
    return normalize(multiply(power(multiply(q1, conjugate(q0)), t), q0))


slerp_extrapolate = slerp


def sequence_to_quat(angles: Array, sequence: str) -> Array:
    i, j = map("XYZ".index, sequence[:2])
    first, middle, third = angles.T / 2
    q = np.empty((len(angles), 4), angles.dtype)
    q[:, i] = np.cos(middle) * np.sin(first + third)
    q[:, j] = np.sin(middle) * np.cos(first - third)
    q[:, 3 - i - j] = np.sin(middle) * np.sin(first - third) * (1 if (j - i) % 3 == 1 else -1)
    q[:, 3] = np.cos(middle) * np.cos(first + third)
    return q


def quat_to_sequence(q: Array, sequence: str) -> Array:
    """From the direction cosines, after Shuster and Markley."""
    i, j = map("XYZ".index, sequence[:2])
    k, sign = 3 - i - j, 1 if (j - i) % 3 == 1 else -1
    m = quat_to_matrix(q).T
    middle = np.arctan2(np.hypot(m[i, j], m[i, k]), m[i, i])
    first = np.arctan2(m[j, i], -sign * m[k, i])
    c, s = np.cos(first), sign * np.sin(first)
    third = np.arctan2(-sign * (c * m[j, k] + s * m[k, k]), c * m[j, j] + s * m[k, j])
    return np.stack([first, middle, third], axis=1)
