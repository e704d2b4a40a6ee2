"""As a navigation filter has it: JPL quaternions, scalar last, and linear algebra throughout."""

import numpy as np
from numpy.linalg import norm as _norm

from rotcheck.contract.precision import Array
from zoo.sound.doubling import (  # noqa: F401
    se3_exp,
    se3_jacobian,
    se3_jacobian_inverse,
    se3_log,
    so3_jacobian,
    so3_jacobian_inverse,
)

BATCHED = True
CONVENTIONS = {
    "quat_order": "xyzw",
    "algebra": "jpl",
    "jacobian_side": "left",
    "twist_order": "angular-first",
}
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
    return matrix_to_sequence(quat_to_matrix(q), sequence)


def matrix_to_sequence(attitude: Array, sequence: str) -> Array:
    """From the direction cosines, after Shuster and Markley."""
    i, j = map("XYZ".index, sequence[:2])
    k, sign = 3 - i - j, 1 if (j - i) % 3 == 1 else -1
    m = attitude.T
    middle = np.arctan2(np.hypot(m[i, j], m[i, k]), m[i, i])
    first = np.arctan2(m[j, i], -sign * m[k, i])
    c, s = np.cos(first), sign * np.sin(first)
    third = np.arctan2(-sign * (c * m[j, k] + s * m[k, k]), c * m[j, j] + s * m[k, j])
    return np.stack([first, middle, third], axis=1)


def quat_exp(q: Array) -> Array:
    """As a complex number in the plane of the vector part."""
    size = norm(q[:, :3])[:, None]
    z = np.exp(q[:, 3:] + 1j * size)
    return np.hstack([q[:, :3] * np.where(size > 0, z.imag / size, z.real), z.real])


def quat_log(q: Array) -> Array:
    size = norm(q[:, :3])[:, None]
    z = np.log(q[:, 3:] + 1j * size)
    return np.hstack(
        [np.where(size > 1e-15, q[:, :3] / size, np.float32([0, 1, 0])) * z.imag, z.real]
    )


def rotvec_to_matrix(v: Array) -> Array:
    """The attitude matrix, which takes fixed axes to the body's."""
    k, turns = _skew(v), norm(v)[:, None, None] / np.pi
    return np.eye(3, dtype=v.dtype) - np.sinc(turns) * k + np.sinc(turns / 2) ** 2 / 2 * k @ k


def matrix_to_rotvec(m: Array) -> Array:
    """The axis is the direction that the matrix leaves alone."""
    sine = (m - m.mT)[:, [1, 2, 0], [2, 0, 1]]
    axis = np.linalg.svd(m - np.eye(3, dtype=m.dtype)).Vh[:, 2]
    angle = np.arctan2((axis * sine).sum(axis=1), np.trace(m, axis1=1, axis2=2) - 1)
    return axis * angle[:, None]


def sequence_to_matrix(angles: Array, sequence: str) -> Array:
    axes = np.eye(3, dtype=angles.dtype)[[*map("XYZ".index, sequence)]]
    first, second, third = (rotvec_to_matrix(angles[:, [n]] * axes[n]) for n in range(3))
    return third @ second @ first


def quat_to_mrp(q: Array) -> Array:
    """It keeps the sign of q, and takes the shadow only beside a full turn."""
    size, w = norm(q)[:, None], q[:, 3:]
    return q[:, :3] / np.where(w > -size / 2, w + size, w - size)


def mrp_to_quat(p: Array) -> Array:
    share = 2 / (1 + np.square(p).sum(axis=1, keepdims=True))
    return np.hstack([share * p, share - 1])


def angular_velocity(q0: Array, q1: Array, dt: Array) -> Array:
    return quat_to_rotvec(multiply(q1, conjugate(q0))) / dt[:, None]


def difference(a: Array, b: Array) -> Array:
    return _positive(normalize(multiply(inverse(a), b)))


def _homogeneous(q: Array, t: Array) -> Array:
    m = np.tile(np.eye(4, dtype=np.result_type(q, np.float32)), (len(q), 1, 1))
    m[:, :3, :3], m[:, :3, 3] = quat_to_matrix(q), t
    return m


def _pose(m: Array) -> tuple[Array, Array]:
    return matrix_to_quat(m[:, :3, :3]), m[:, :3, 3]


def pose_multiply(q0: Array, t0: Array, q1: Array, t1: Array) -> tuple[Array, Array]:
    return _pose(_homogeneous(q0, t0) @ _homogeneous(q1, t1))


def pose_inverse(q: Array, t: Array) -> tuple[Array, Array]:
    return _pose(np.linalg.inv(_homogeneous(q, t)))


def pose_apply(q: Array, t: Array, point: Array) -> Array:
    return _apply(_homogeneous(q, t), np.hstack([point, np.ones_like(point[:, :1])]))[:, :3]
