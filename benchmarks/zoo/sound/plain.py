"""Batched NumPy with the usual branches and cut-offs. Faults and mutants are edits of this file."""

import numpy as np

from rotcheck.contract import operations
from rotcheck.contract.precision import Array
from zoo.sound.closed_forms import (  # noqa: F401
    se3_exp,
    se3_jacobian,
    se3_jacobian_inverse,
    se3_log,
    so3_jacobian,
    so3_jacobian_inverse,
)

BATCHED = True
CONVENTIONS: dict[str, str] = {}
CHOICES: dict[str, str] = {}
SEQUENCES = operations.SEQUENCES


def _join(*columns: Array) -> Array:
    return np.array(columns).T


def _dot(a: Array, b: Array) -> Array:
    return np.einsum("ni,ni->n", a, b)


def _times(a: Array, factor: Array) -> Array:
    return (a.T * factor).T


def _choose(condition: Array, a: Array, b: Array) -> Array:
    return np.where(condition, a.T, b.T).T


def _length(a: Array) -> Array:
    return np.sqrt(_dot(a, a))


def _unit(a: Array) -> Array:
    return (a.T / _length(a)).T


def _turn(axis: int, angle: Array) -> Array:
    q = np.zeros((len(angle), 4), angle.dtype)
    q[:, 0], q[:, 1 + axis] = np.cos(angle / 2), np.sin(angle / 2)
    return q


def identity() -> Array:
    return np.array([1.0, 0.0, 0.0, 0.0])


def rot_x(angle: Array) -> Array:
    return _turn(0, angle)


def rot_y(angle: Array) -> Array:
    return _turn(1, angle)


def rot_z(angle: Array) -> Array:
    return _turn(2, angle)


def multiply(a: Array, b: Array) -> Array:
    aw, ax, ay, az = a.T
    bw, bx, by, bz = b.T
    w = aw * bw - ax * bx - ay * by - az * bz
    x = aw * bx + ax * bw + ay * bz - az * by
    y = aw * by - ax * bz + ay * bw + az * bx
    z = aw * bz + ax * by - ay * bx + az * bw
    return _join(w, x, y, z)


def scale(q: Array, k: Array) -> Array:
    return _times(q, k)


def conjugate(q: Array) -> Array:
    w, x, y, z = q.T
    return _join(w, -x, -y, -z)


def inverse(q: Array) -> Array:
    size = _dot(q, q)
    return _times(conjugate(q), 1 / size)


def norm(q: Array) -> Array:
    w, x, y, z = q.T
    return np.sqrt(w * w + x * x + y * y + z * z)


def normalize(q: Array) -> Array:
    size = norm(q)
    return _times(q, 1 / size)


def rotate_vector(q: Array, v: Array) -> Array:
    w, u = q[:, 0], q[:, 1:]
    along = _times(v, w * w - _dot(u, u)) + _times(u, 2 * _dot(u, v))
    across = _times(np.cross(u, v), 2 * w)
    return _times(along + across, 1 / _dot(q, q))


def angle_between(a: Array, b: Array) -> Array:
    step = multiply(conjugate(a), b)
    return 2 * np.arctan2(_length(step[:, 1:]), np.abs(step[:, 0]))


def quat_to_matrix(q: Array) -> Array:
    w, x, y, z = q.T
    s = 2 / _dot(q, q)
    top = _join(1 - s * (y * y + z * z), s * (x * y - w * z), s * (x * z + w * y))
    middle = _join(s * (x * y + w * z), 1 - s * (x * x + z * z), s * (y * z - w * x))
    bottom = _join(s * (x * z - w * y), s * (y * z + w * x), 1 - s * (x * x + y * y))
    return np.stack([top, middle, bottom], axis=1)


def matrix_to_quat(m: Array) -> Array:
    """Shepperd's method."""
    if (_dot(np.cross(m[:, 0], m[:, 1]), m[:, 2]) < 0).any():
        raise ValueError("a mirror is no rotation")
    xx, xy, xz, yx, yy, yz, zx, zy, zz = m.reshape(-1, 9).T
    trace = xx + yy + zz
    by_w = _join(1 + trace, zy - yz, xz - zx, yx - xy)
    by_x = _join(zy - yz, 1 + xx - yy - zz, xy + yx, xz + zx)
    by_y = _join(xz - zx, xy + yx, 1 - xx + yy - zz, yz + zy)
    by_z = _join(yx - xy, xz + zx, yz + zy, 1 - xx - yy + zz)
    by_axis = _choose((xx > yy) & (xx > zz), by_x, _choose(yy > zz, by_y, by_z))
    q = _choose(trace > 0, by_w, by_axis)
    return _unit(q)


def quat_to_euler(q: Array) -> Array:
    w, x, y, z = _unit(q).T
    sine = 2 * (w * y - x * z)
    lock = np.abs(sine) >= 0.9999
    pitch = np.arcsin(np.where(lock, np.sign(sine), sine))
    roll = np.arctan2(2 * (w * x + y * z), 1 - 2 * (x * x + y * y))
    yaw = np.arctan2(2 * (w * z + x * y), 1 - 2 * (y * y + z * z))
    locked_yaw = np.arctan2(2 * (w * z - x * y), 1 - 2 * (x * x + z * z))
    return _join(np.where(lock, 0, roll), pitch, np.where(lock, locked_yaw, yaw))


def euler_to_quat(angles: Array) -> Array:
    half = angles / 2
    cr, cp, cy = np.cos(half).T
    sr, sp, sy = np.sin(half).T
    w = cr * cp * cy + sr * sp * sy
    x = sr * cp * cy - cr * sp * sy
    y = cr * sp * cy + sr * cp * sy
    z = cr * cp * sy - sr * sp * cy
    return _join(w, x, y, z)


def _wrapped(angle: Array) -> Array:
    return np.where(np.abs(angle) > np.pi, angle - np.sign(angle) * 2 * np.pi, angle)


def quat_to_sequence(q: Array, sequence: str) -> Array:
    """The direct method of Bernardes and Viollet."""
    axes = sequence if sequence.islower() else sequence[::-1].lower()
    i, j = "xyz".index(axes[0]), "xyz".index(axes[1])
    handed = 1 if (j - i) % 3 == 1 else -1
    a, b, c, d = q[:, 0], q[:, 1 + i], q[:, 1 + j], handed * q[:, 4 - i - j]
    proper = axes[0] == axes[2]
    if not proper:
        a, b, c, d = a - c, b + d, c + a, d - b
    middle = 2 * np.arctan2(np.hypot(c, d), np.hypot(a, b))
    plus, minus = np.arctan2(b, a), np.arctan2(d, c)
    low, high = middle < 1e-7, middle > np.pi - 1e-7
    first = np.where(low | high, 0, plus - minus)
    third = np.where(low, 2 * plus, np.where(high, 2 * minus, plus + minus))
    if not proper:
        middle, third = middle - np.pi / 2, handed * third
    angles = _join(_wrapped(first), middle, _wrapped(third))
    return angles if sequence.islower() else angles[:, ::-1]


def sequence_to_quat(angles: Array, sequence: str) -> Array:
    axes = ["xyz".index(letter) for letter in sequence.lower()]
    a, b, c = (_turn(axis, angle) for axis, angle in zip(axes, angles.T, strict=True))
    return multiply(multiply(a, b), c) if sequence.isupper() else multiply(multiply(c, b), a)


def quat_to_axis_angle(q: Array) -> tuple[Array, Array]:
    q = _choose(q[:, 0] < 0, -q, q)
    w, u = q[:, 0], q[:, 1:]
    sine = _length(u)
    angle = 2 * np.arctan2(sine, w)
    axis = _choose(sine > 1e-12, _unit(u), np.eye(1, 3, dtype=q.dtype))
    return axis, angle


def axis_angle_to_quat(axis: Array, angle: Array) -> Array:
    half = angle / 2
    return _join(np.cos(half), *_times(axis, np.sin(half)).T)


def slerp(q0: Array, q1: Array, t: Array) -> Array:
    start, end = _unit(q0), _unit(q1)
    cosine = _dot(start, end)
    end = _choose(cosine < 0, -end, end)
    theta = np.arccos(np.minimum(np.abs(cosine), 1))
    curved = _times(start, np.sin((1 - t) * theta)) + _times(end, np.sin(t * theta))
    straight = _times(start, 1 - t) + _times(end, t)
    blend = _choose(np.abs(cosine) > 0.9995, straight, curved)
    return _unit(blend)


def nlerp(q0: Array, q1: Array, t: Array) -> Array:
    sign = np.where(_dot(q0, q1) < 0, -1, 1).astype(t.dtype)
    return _unit(_times(q0, 1 - t) + _times(q1, sign * t))


def rotation_between(a: Array, b: Array) -> Array:
    start, end = _unit(a), _unit(b)
    # Going by the sum avoids the cancellation in 1 + a·b.
    between = start + end
    normal = np.cross(start, between)
    q = _join(_dot(between, between) / 2, *normal.T)
    x, y, z = start.T
    spare = _choose(np.abs(x) > np.abs(z), _join(0 * x, -y, x, 0 * x), _join(0 * x, 0 * x, -z, y))
    opposite = _length(between) < 1e-6
    return _unit(_choose(opposite, spare, q))


def quat_to_rotvec(q: Array) -> Array:
    q = _unit(_choose(q[:, 0] < 0, -q, q))
    sine = _length(q[:, 1:])
    angle = 2 * np.arctan2(sine, q[:, 0])
    series = 2 + angle * angle / 12
    factor = np.where(angle < 0.02, series, angle / sine)
    return _times(q[:, 1:], factor)


def rotvec_to_quat(v: Array) -> Array:
    angle = _length(v)
    series = 0.5 - angle * angle / 48
    exact = np.sin(angle / 2) / angle
    factor = np.where(angle < 0.02, series, exact)
    return _join(np.cos(angle / 2), *_times(v, factor).T)


def integrate(q: Array, omega: Array, dt: Array) -> Array:
    step = rotvec_to_quat(_times(omega, dt))
    return _unit(multiply(q, step))


def power(q: Array, t: Array) -> Array:
    axis, angle = quat_to_axis_angle(q)
    return axis_angle_to_quat(axis, angle * t)


def slerp_extrapolate(q0: Array, q1: Array, t: Array) -> Array:
    step = multiply(conjugate(q0), q1)
    return multiply(q0, power(step, t))


def weighted_mean(quats: Array, weights: Array) -> Array:
    """Markley's method."""
    moments = np.einsum("nk,nki,nkj->nij", weights, quats, quats)
    return np.linalg.eigh(moments).eigenvectors[:, :, -1]


def nearest_rotation(m: Array) -> Array:
    left, _, right = np.linalg.svd(m)
    return matrix_to_quat(left @ right)


def unrotate_vector(q: Array, v: Array) -> Array:
    return rotate_vector(conjugate(q), v)


def dot(a: Array, b: Array) -> Array:
    aw, ax, ay, az = a.T
    bw, bx, by, bz = b.T
    return aw * bw + ax * bx + ay * by + az * bz


def quat_exp(q: Array) -> Array:
    w, u = q[:, 0], q[:, 1:]
    size = _length(u)
    factor = np.where(size < 1e-4, 1, np.sin(size) / size)
    return _times(_join(np.cos(size), *_times(u, factor).T), np.exp(w))


def quat_log(q: Array) -> Array:
    w, u = q[:, 0], q[:, 1:]
    sine = _length(u)
    axis = _choose(sine > 1e-12, _unit(u), np.eye(1, 3, dtype=q.dtype))
    return _join(np.log(_length(q)), *_times(axis, np.arctan2(sine, w)).T)


def matrix_to_axis_angle(m: Array) -> tuple[Array, Array]:
    """From the skew part, or past a quarter turn from the symmetric part."""
    xx, xy, xz, yx, yy, yz, zx, zy, zz = m.reshape(-1, 9).T
    skew = _join(zy - yz, xz - zx, yx - xy)
    cosine = xx + yy + zz - 1
    angle = np.arctan2(_length(skew), cosine)
    by_x = _join(2 * xx - cosine, xy + yx, xz + zx)
    by_y = _join(xy + yx, 2 * yy - cosine, yz + zy)
    by_z = _join(xz + zx, yz + zy, 2 * zz - cosine)
    line = _choose((xx > yy) & (xx > zz), by_x, _choose(yy > zz, by_y, by_z))
    signed = _choose(_dot(line, skew) < 0, -line, line)
    axis = _choose(cosine < 0, signed, skew)
    return _choose(angle > 1e-12, _unit(axis), np.eye(1, 3, dtype=m.dtype)), angle


def axis_angle_to_matrix(axis: Array, angle: Array) -> Array:
    x, y, z = _unit(axis).T
    c, s = np.cos(angle), np.sin(angle)
    t = 1 - c
    top = _join(t * x * x + c, t * x * y - s * z, t * x * z + s * y)
    middle = _join(t * x * y + s * z, t * y * y + c, t * y * z - s * x)
    bottom = _join(t * x * z - s * y, t * y * z + s * x, t * z * z + c)
    return np.stack([top, middle, bottom], axis=1)


def matrix_to_rotvec(m: Array) -> Array:
    axis, angle = matrix_to_axis_angle(m)
    return _times(axis, angle)


def rotvec_to_matrix(v: Array) -> Array:
    angle = _length(v)
    axis = _choose(angle > 1e-12, v, np.eye(1, 3, dtype=v.dtype))
    return axis_angle_to_matrix(axis, angle)


def matrix_to_euler(m: Array) -> Array:
    xx, xy, _, yx, yy, _, zx, zy, zz = m.reshape(-1, 9).T
    lock = np.abs(zx) >= 0.9999
    pitch = np.arcsin(np.where(lock, -np.sign(zx), -zx))
    roll = np.where(lock, 0, np.arctan2(zy, zz))
    yaw = np.where(lock, np.arctan2(-xy, yy), np.arctan2(yx, xx))
    return _join(roll, pitch, yaw)


def euler_to_matrix(angles: Array) -> Array:
    cr, cp, cy = np.cos(angles).T
    sr, sp, sy = np.sin(angles).T
    top = _join(cy * cp, cy * sp * sr - sy * cr, cy * sp * cr + sy * sr)
    middle = _join(sy * cp, sy * sp * sr + cy * cr, sy * sp * cr - cy * sr)
    bottom = _join(-sp, cp * sr, cp * cr)
    return np.stack([top, middle, bottom], axis=1)


def matrix_to_sequence(m: Array, sequence: str) -> Array:
    return quat_to_sequence(matrix_to_quat(m), sequence)


def sequence_to_matrix(angles: Array, sequence: str) -> Array:
    return quat_to_matrix(sequence_to_quat(angles, sequence))


def quat_to_mrp(q: Array) -> Array:
    q = _unit(_choose(q[:, 0] < 0, -q, q))
    return _times(q[:, 1:], 1 / (1 + q[:, 0]))


def mrp_to_quat(p: Array) -> Array:
    square = _dot(p, p)
    return _times(_join(1 - square, *(2 * p).T), 1 / (1 + square))


def decompose(m: Array) -> tuple[Array, Array]:
    sizes = np.sqrt((m * m).sum(axis=1))
    mirrored = _dot(np.cross(m[:, 0], m[:, 1]), m[:, 2]) < 0
    sizes[:, 0] *= np.where(mirrored, -1, 1)
    return matrix_to_quat(m / sizes[:, None, :]), sizes


def look_at(forward: Array, up: Array) -> Array:
    view = _unit(forward)
    side = np.cross(_unit(up), view)
    x, y, z = view.T
    spare = _choose(np.abs(x) > np.abs(z), _join(-y, x, 0 * x), _join(0 * x, -z, y))
    side = _choose(_length(side) < 1e-6, spare, side)
    # A short cross product is noisy, so the side is made again from the other two.
    top = _unit(np.cross(view, side))
    return matrix_to_quat(np.stack([np.cross(top, view), top, view], axis=2))


def angular_velocity(q0: Array, q1: Array, dt: Array) -> Array:
    step = multiply(conjugate(q0), q1)
    return _times(quat_to_rotvec(step), 1 / dt)


def rotate_towards(q0: Array, q1: Array, max_angle: Array) -> Array:
    axis, angle = quat_to_axis_angle(multiply(conjugate(q0), q1))
    step = axis_angle_to_quat(axis, np.minimum(angle, max_angle))
    return _unit(multiply(q0, step))


def vector_angle(a: Array, b: Array) -> Array:
    sine, cosine = _length(np.cross(a, b)), _dot(a, b)
    return np.arctan2(sine, cosine)


def difference(a: Array, b: Array) -> Array:
    step = multiply(conjugate(a), b)
    return _unit(step)


def swing_twist(q: Array, axis: Array) -> tuple[Array, Array]:
    q, direction = _unit(q), _unit(axis)
    along = _times(direction, _dot(q[:, 1:], direction))
    projection = _join(q[:, 0], *along.T)
    twist = _unit(_choose(_length(projection) < 1e-7, np.eye(1, 4, dtype=q.dtype), projection))
    swing = multiply(q, conjugate(twist))
    return swing, twist


def pose_apply(q: Array, t: Array, point: Array) -> Array:
    return rotate_vector(q, point) + t


def pose_multiply(q0: Array, t0: Array, q1: Array, t1: Array) -> tuple[Array, Array]:
    q = _unit(multiply(q0, q1))
    return q, rotate_vector(q0, t1) + t0


def pose_inverse(q: Array, t: Array) -> tuple[Array, Array]:
    back = _unit(conjugate(q))
    return back, -rotate_vector(back, t)
