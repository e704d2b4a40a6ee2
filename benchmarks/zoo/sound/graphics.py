"""As a game engine has it: xyzw, column-major, degrees, and unit quaternions taken on trust."""

import numpy as np

from rotcheck.contract.precision import Array

BATCHED = True
CONVENTIONS = {
    "quat_order": "xyzw",
    "matrix_order": "column-major",
    "angle_unit": "degrees",
    "forward_axis": "-z",
}
CHOICES = {"unit_input": "quaternions and directions must be normalised"}
SEQUENCES = ("XYZ", "XZY", "YXZ", "YZX", "ZXY", "ZYX")


def _dot(a: Array, b: Array) -> Array:
    return (a * b).sum(axis=1, keepdims=True)


def _size(a: Array) -> Array:
    return np.sqrt(_dot(a, a))


def identity() -> list[int]:
    return [0, 0, 0, 1]


def axis_angle_to_quat(axis: Array, degrees: Array) -> Array:
    half = np.radians(degrees)[:, None] * 0.5
    return np.hstack([axis * np.sin(half), np.cos(half)])


def _about(index: int, degrees: Array) -> Array:
    return axis_angle_to_quat(np.eye(3, dtype=degrees.dtype)[index], degrees)


def rot_x(degrees: Array) -> Array:
    return _about(0, degrees)


def rot_y(degrees: Array) -> Array:
    return _about(1, degrees)


def rot_z(degrees: Array) -> Array:
    return _about(2, degrees)


def multiply(a: Array, b: Array) -> Array:
    u, s, v, t = a[:, :3], a[:, 3:], b[:, :3], b[:, 3:]
    return np.hstack([np.cross(u, v) + s * v + t * u, s * t - _dot(u, v)])


def conjugate(q: Array) -> Array:
    return np.hstack([-q[:, :3], q[:, 3:]])


inverse = conjugate


def norm(q: Array) -> Array:
    return _size(q)[:, 0]


def normalize(q: Array) -> Array:
    return q * (1 / _size(q))


def rotate_vector(q: Array, v: Array) -> Array:
    twice = 2 * np.cross(q[:, :3], v)
    return v + q[:, 3:] * twice + np.cross(q[:, :3], twice)


def quat_to_matrix(q: Array) -> Array:
    x, y, z, w = q.T
    x2, y2, z2 = x + x, y + y, z + z
    columns = [
        [1 - y * y2 - z * z2, x * y2 + w * z2, x * z2 - w * y2],
        [x * y2 - w * z2, 1 - x * x2 - z * z2, y * z2 + w * x2],
        [x * z2 + w * y2, y * z2 - w * x2, 1 - x * x2 - y * y2],
    ]
    return np.moveaxis(np.array(columns), 2, 0)


def matrix_to_quat(m: Array) -> Array:
    """Day's method: two comparisons choose a component that is at least one half."""
    (a, b, c), (d, e, f), (g, h, i) = np.moveaxis(m, 0, 2)
    forms = [
        [1 + a - e - i, b + d, g + c, f - h],
        [b + d, 1 - a + e - i, f + h, g - c],
        [g + c, f + h, 1 - a - e + i, b - d],
        [f - h, g - c, b - d, 1 + a + e + i],
    ]
    branch = np.where(i < 0, np.where(a > e, 0, 1), np.where(a < -e, 2, 3))
    rows = np.arange(len(m))
    q = np.array(forms)[branch, :, rows]
    return q * (0.5 / np.sqrt(q[rows, branch]))[:, None]


def quat_to_sequence(q: Array, sequence: str) -> Array:
    return matrix_to_sequence(quat_to_matrix(q), sequence)


def matrix_to_sequence(columns: Array, sequence: str) -> Array:
    """With the middle angle snapped at lock."""
    i, j, k = map("XYZ".index, sequence)
    sign = 1 if (j - i) % 3 == 1 else -1
    m = columns.T
    sine = sign * m[i, k]
    free = np.abs(sine) < 0.9999
    first = np.where(
        free, np.arctan2(-sign * m[j, k], m[k, k]), np.arctan2(sign * m[k, j], m[j, j])
    )
    middle = np.where(free, np.arcsin(np.clip(sine, -1, 1)), np.copysign(np.pi / 2, sine))
    third = np.where(free, np.arctan2(-sign * m[i, j], m[i, i]), 0)
    return np.degrees(np.stack([first, middle, third], axis=1))


def sequence_to_quat(angles: Array, sequence: str) -> Array:
    a, b, c = (_about("XYZ".index(axis), angles[:, n]) for n, axis in enumerate(sequence))
    return multiply(multiply(a, b), c)


def quat_to_euler(q: Array) -> Array:
    return quat_to_sequence(q, "ZYX")[:, ::-1]


def euler_to_quat(angles: Array) -> Array:
    return sequence_to_quat(angles[:, ::-1], "ZYX")


def quat_to_axis_angle(q: Array) -> tuple[Array, Array]:
    sine, cosine = _size(q[:, :3]), q[:, 3:]
    axis = np.where(sine > 1e-8, q[:, :3] / np.copysign(sine, cosine), np.float32([0, 1, 0]))
    return axis, np.degrees(2 * np.arctan2(sine, np.abs(cosine)))[:, 0]


def angle_between(a: Array, b: Array) -> Array:
    return quat_to_axis_angle(multiply(b, inverse(a)))[1]


def nlerp(q0: Array, q1: Array, t: Array) -> Array:
    share = t[:, None]
    return normalize(q0 * (1 - share) + q1 * np.copysign(share, _dot(q0, q1)))


def slerp(q0: Array, q1: Array, t: Array) -> Array:
    cosine, share = _dot(q0, q1), t[:, None]
    theta = np.arccos(np.abs(cosine))
    near = np.abs(cosine) > 1 - 1e-6
    first = np.where(near, 1 - share, np.sin((1 - share) * theta) / np.sin(theta))
    second = np.where(near, share, np.sin(share * theta) / np.sin(theta))
    return q0 * first + q1 * np.copysign(second, cosine)


def dot(a: Array, b: Array) -> Array:
    return _dot(a, b)[:, 0]


def unrotate_vector(q: Array, v: Array) -> Array:
    return rotate_vector(inverse(q), v)


def axis_angle_to_matrix(axis: Array, degrees: Array) -> Array:
    return quat_to_matrix(axis_angle_to_quat(axis, degrees))


def matrix_to_axis_angle(m: Array) -> tuple[Array, Array]:
    return quat_to_axis_angle(matrix_to_quat(m))


def sequence_to_matrix(angles: Array, sequence: str) -> Array:
    return quat_to_matrix(sequence_to_quat(angles, sequence))


def euler_to_matrix(angles: Array) -> Array:
    return quat_to_matrix(euler_to_quat(angles))


def matrix_to_euler(m: Array) -> Array:
    return matrix_to_sequence(m, "ZYX")[:, ::-1]


def decompose(m: Array) -> tuple[Array, Array]:
    """A mirror negates all three scales."""
    sizes = np.linalg.norm(m, axis=2)
    sizes *= np.sign(np.linalg.det(m / sizes[:, :, None]))[:, None]
    return normalize(matrix_to_quat(m / sizes[:, :, None])), sizes


def look_at(forward: Array, up: Array) -> Array:
    """A camera looks along its -z."""
    back = -forward
    least = np.eye(3, dtype=up.dtype)[np.abs(back).argmin(axis=1)]
    right = np.cross(up, back)
    right = np.where(_size(right) > 1e-6, right, np.cross(least, back))
    right = normalize(right - back * _dot(right, back))
    return normalize(matrix_to_quat(np.stack([right, np.cross(back, right), back], axis=1)))


def rotate_towards(q0: Array, q1: Array, degrees: Array) -> Array:
    whole = angle_between(q0, q1)
    return slerp(q0, q1, np.where(whole > degrees, degrees / whole, 1))


def difference(a: Array, b: Array) -> Array:
    return multiply(conjugate(a), b)


def pose_apply(q: Array, t: Array, point: Array) -> Array:
    return t + rotate_vector(q, point)


def pose_multiply(q0: Array, t0: Array, q1: Array, t1: Array) -> tuple[Array, Array]:
    return multiply(q0, q1), pose_apply(q0, t0, t1)


def pose_inverse(q: Array, t: Array) -> tuple[Array, Array]:
    return conjugate(q), rotate_vector(conjugate(q), -t)
