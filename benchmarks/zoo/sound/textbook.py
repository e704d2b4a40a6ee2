"""Scalar code with if and else, one case a call, as a course on robotics would have it."""

import numpy as np
from numpy import arctan2, cos, hypot, sin, sqrt

from rotcheck.contract.precision import Array

BATCHED = False
CONVENTIONS: dict[str, str] = {}
CHOICES: dict[str, str] = {}
SEQUENCES = ()

Numbers = Array | tuple


def identity() -> Numbers:
    return 1, 0, 0, 0


def rot_x(angle: float) -> Numbers:
    return cos(angle / 2), sin(angle / 2), 0, 0


def rot_y(angle: float) -> Numbers:
    return cos(angle / 2), 0, sin(angle / 2), 0


def rot_z(angle: float) -> Numbers:
    return cos(angle / 2), 0, 0, sin(angle / 2)


def multiply(a: Numbers, b: Numbers) -> Numbers:
    (s, i, j, k), (w, x, y, z) = a, b
    return (
        s * w - (i * x + j * y + k * z),
        s * x + w * i + (j * z - k * y),
        s * y + w * j + (k * x - i * z),
        s * z + w * k + (i * y - j * x),
    )


def scale(q: Array, k: float) -> Numbers:
    return q * k


def conjugate(q: Numbers) -> Numbers:
    return q[0], -q[1], -q[2], -q[3]


def norm(q: Array) -> float:
    return sqrt(q.dot(q))


def normalize(q: Array) -> Array:
    return q / norm(q)


def inverse(q: Array) -> Numbers:
    return conjugate(q / q.dot(q))


def rotate_vector(q: Array, v: Array) -> Numbers:
    return multiply(multiply(q, (0, *v)), inverse(q))[1:]


def _arc(a: Array, b: Array) -> tuple[Array, Array, float]:
    """Unit ends on the same side, and the angle between them by Kahan's formula."""
    a, b = normalize(a), normalize(b)
    if a.dot(b) < 0:
        b = -b
    return a, b, 2 * arctan2(norm(a - b), norm(a + b))


def angle_between(a: Array, b: Array) -> float:
    return 2 * _arc(a, b)[2]


def quat_to_matrix(q: Array) -> Numbers:
    w, x, y, z = normalize(q)
    return (
        (w * w + x * x - y * y - z * z, 2 * (x * y - w * z), 2 * (x * z + w * y)),
        (2 * (x * y + w * z), w * w - x * x + y * y - z * z, 2 * (y * z - w * x)),
        (2 * (x * z - w * y), 2 * (y * z + w * x), w * w - x * x - y * y + z * z),
    )


def matrix_to_quat(m: Array) -> Numbers:
    """Shoemake's loop over the largest diagonal entry."""
    trace = m[0, 0] + m[1, 1] + m[2, 2]
    if trace > 0:
        s = 2 * sqrt(trace + 1)
        return s / 4, (m[2, 1] - m[1, 2]) / s, (m[0, 2] - m[2, 0]) / s, (m[1, 0] - m[0, 1]) / s
    i = int(m.diagonal().argmax())
    j, k = (i + 1) % 3, (i + 2) % 3
    s = 2 * sqrt(1 + m[i, i] - m[j, j] - m[k, k])
    u = {i: s / 4, j: (m[j, i] + m[i, j]) / s, k: (m[k, i] + m[i, k]) / s}
    return (m[k, j] - m[j, k]) / s, u[0], u[1], u[2]


def quat_to_euler(q: Array) -> Numbers:
    return matrix_to_euler(quat_to_matrix(q))


def matrix_to_euler(m: Numbers) -> Numbers:
    """Yaw follows from roll, as Day advises, so noise in one cancels."""
    (xx, xy, xz), (yx, yy, yz), (zx, zy, zz) = m
    level = hypot(xx, yx)
    roll = arctan2(zy, zz) if level > 1e-6 else 0 * level
    s, c = sin(roll), cos(roll)
    return roll, arctan2(-zx, level), arctan2(s * xz - c * xy, c * yy - s * yz)


def euler_to_quat(angles: Array) -> Numbers:
    roll, pitch, yaw = angles
    return multiply(rot_z(yaw), multiply(rot_y(pitch), rot_x(roll)))


def quat_to_axis_angle(q: Array) -> Numbers:
    if q[0] < 0:
        q = -q
    sine = norm(q[1:])
    if sine < 1e-10:
        return np.array([0, 0, 1], q.dtype), 0 * sine
    return q[1:] / sine, 2 * arctan2(sine, q[0])


def axis_angle_to_quat(axis: Array, angle: float) -> Numbers:
    return cos(angle / 2), *(normalize(axis) * sin(angle / 2))


def slerp(q0: Array, q1: Array, t: float) -> Numbers:
    a, b, theta = _arc(q0, q1)
    if theta < 1e-6:
        return normalize(a + t * (b - a))
    return (sin((1 - t) * theta) * a + sin(t * theta) * b) / sin(theta)


def nlerp(q0: Array, q1: Array, t: float) -> Numbers:
    end = q1 if q0.dot(q1) >= 0 else -q1
    return normalize(q0 + t * (end - q0))


def _cross(a: Numbers, b: Numbers) -> Array:
    (ax, ay, az), (bx, by, bz) = a, b
    return np.array([ay * bz - az * by, az * bx - ax * bz, ax * by - ay * bx])


def rotation_between(a: Array, b: Array) -> Numbers:
    a, b = normalize(a), normalize(b)
    axis = _cross(a, b)
    angle = arctan2(norm(axis), a.dot(b))
    if norm(axis) < 1e-6:
        axis = _cross(a, (1, 0, 0) if abs(a[0]) < 0.5 else (0, 1, 0))
    # A short cross product is noisy, so it is set at right angles to a again.
    return axis_angle_to_quat(axis - a * a.dot(axis), angle)


def quat_to_rotvec(q: Array) -> Numbers:
    axis, angle = quat_to_axis_angle(q)
    return axis * angle


def rotvec_to_quat(v: Array) -> Numbers:
    angle = norm(v)
    return axis_angle_to_quat(v, angle) if angle > 1e-10 else (1, *(v / 2))


def integrate(q: Array, omega: Array, dt: float) -> Numbers:
    return normalize(np.array(multiply(q, rotvec_to_quat(omega * dt))))


def unrotate_vector(q: Array, v: Array) -> Numbers:
    return multiply(multiply(inverse(q), (0, *v)), q)[1:]


def dot(a: Array, b: Array) -> float:
    return a.dot(b)


def quat_exp(q: Array) -> Numbers:
    return np.exp(q[0]) * np.array(rotvec_to_quat(2 * q[1:]), np.result_type(q, np.float32))


def quat_log(q: Array) -> Numbers:
    sine = norm(q[1:])
    if sine < 1e-15:
        return np.log(abs(q[0])), 0, 0, np.pi * (q[0] < 0)
    return np.log(q.dot(q)) / 2, *(q[1:] * (arctan2(sine, q[0]) / sine))


def _hat(v: Array) -> Array:
    x, y, z = v
    return np.array([[0, -z, y], [z, 0, -x], [-y, x, 0]], v.dtype)


def axis_angle_to_matrix(axis: Array, angle: float) -> Array:
    """Rodrigues' formula, which takes the axis on trust."""
    k = _hat(axis)
    return np.eye(3, dtype=k.dtype) + sin(angle) * k + (1 - cos(angle)) * k @ k


def rotvec_to_matrix(v: Array) -> Array:
    angle = norm(v)
    if angle < 1e-8:
        return np.eye(3) + _hat(v)
    return axis_angle_to_matrix(v / angle, angle)


def matrix_to_axis_angle(m: Array) -> Numbers:
    twice_sine = np.array([m[2, 1] - m[1, 2], m[0, 2] - m[2, 0], m[1, 0] - m[0, 1]])
    angle = arctan2(norm(twice_sine), m.trace() - 1)
    if angle < 1e-10:
        return np.array([0, 0, 1], m.dtype), 0 * angle
    if angle < 2.5:
        return normalize(twice_sine), angle
    # The sine fades towards a half turn, but the symmetric part holds the axis times itself.
    outer = (m + m.T) / 2 - cos(angle) * np.eye(3, dtype=m.dtype)
    axis = normalize(outer[outer.diagonal().argmax()])
    return axis if axis.dot(twice_sine) >= 0 else -axis, angle


def matrix_to_rotvec(m: Array) -> Array:
    axis, angle = matrix_to_axis_angle(m)
    return axis * angle


def euler_to_matrix(angles: Array) -> Array:
    x, y, z = map(axis_angle_to_matrix, np.eye(3, dtype=angles.dtype), angles)
    return z @ y @ x


def quat_to_mrp(q: Array) -> Numbers:
    axis, angle = quat_to_axis_angle(q)
    return axis * np.tan(angle / 4)


def mrp_to_quat(p: Array) -> Numbers:
    return normalize(np.array([1 - p.dot(p), *(2 * p)]))


def decompose(m: Array) -> Numbers:
    """Gram-Schmidt. The last scale comes out negative for a mirror."""
    x = normalize(m[:, 0])
    y = normalize(m[:, 1] - x * x.dot(m[:, 1]))
    turn = np.array([x, y, _cross(x, y)]).T
    return matrix_to_quat(turn), (turn * m).sum(axis=0)


def look_at(forward: Array, up: Array) -> Numbers:
    """Yaw and pitch onto the view, then roll about it."""
    x, y, z = forward
    aim = np.array(multiply(rot_y(arctan2(x, z)), rot_x(arctan2(-y, hypot(x, z)))))
    across, above, _ = unrotate_vector(aim, up)
    return multiply(aim, rot_z(arctan2(-across, above)))


def angular_velocity(q0: Array, q1: Array, dt: float) -> Numbers:
    a, b, _ = _arc(q0, q1)
    return 2 * np.array(quat_log(np.array(multiply(conjugate(a), b)))[1:]) / dt


def rotate_towards(q0: Array, q1: Array, max_angle: float) -> Numbers:
    angle = angle_between(q0, q1)
    return normalize(q1) if angle <= max_angle else slerp(q0, q1, max_angle / angle)


def vector_angle(a: Array, b: Array) -> float:
    """Kahan's formula."""
    a, b = a * norm(b), b * norm(a)
    return 2 * arctan2(norm(a - b), norm(a + b))


def swing_twist(q: Array, axis: Array) -> tuple[Numbers, Numbers]:
    """By the twist's angle, which needs no special case: atan2(0, 0) is 0."""
    q, axis = normalize(q), normalize(axis)
    half = arctan2(q[1:].dot(axis), q[0])
    twist = cos(half), *(axis * sin(half))
    return multiply(q, conjugate(twist)), twist
