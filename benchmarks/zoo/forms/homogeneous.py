"""A graphics library that has only 4 × 4 matrices, stored by columns, one at a time.

So m[j] is column j, and m[3, :3] is the translation.
"""

import numpy as np

from rotcheck.contract.precision import Array

CONVENTIONS = {
    "form": "matrix",
    "matrix_size": "4x4",
    "matrix_order": "column-major",
    "forward_axis": "-z",
}
BATCHED = False


def _from_columns(x: Array, y: Array, z: Array) -> Array:
    m = np.eye(4, dtype=x.dtype)
    m[:3, :3] = x, y, z
    return m


def _unit(v: Array) -> Array:
    return np.asarray(v / np.sqrt(v @ v))


def _perpendicular(v: Array) -> Array:
    return _unit(np.cross(v, np.eye(3, dtype=v.dtype)[np.argmin(np.abs(v))]))


def _about(axis: Array, angle: Array) -> Array:
    """Turns each basis vector about a unit axis."""
    basis, sine, versine = np.eye(3, dtype=axis.dtype), np.sin(angle), 2 * np.sin(angle / 2) ** 2
    across = np.cross(axis, basis)
    return _from_columns(*(basis + sine * across + versine * np.cross(axis, across)))


def _in_plane(i: int, j: int, angle: Array) -> Array:
    m = np.eye(4, dtype=angle.dtype)
    m[i, i] = m[j, j] = np.cos(angle)
    m[i, j], m[j, i] = np.sin(angle), -np.sin(angle)
    return m


def _axis_angle(m: Array) -> tuple[Array, Array]:
    r = m[:3, :3]
    twice_sine = np.array([r[1, 2] - r[2, 1], r[2, 0] - r[0, 2], r[0, 1] - r[1, 0]])
    size, twice_cosine = np.sqrt(twice_sine @ twice_sine), np.trace(r) - 1
    angle = np.arctan2(size, twice_cosine)
    if twice_cosine < 0:
        # Towards a half turn the sine vanishes, and the symmetric part holds the axis.
        outer = r + r.T - twice_cosine * np.eye(3, dtype=m.dtype)
        axis = _unit(outer[np.argmax(np.diag(outer))])
        return (-axis if axis @ twice_sine < 0 else axis), angle
    return (twice_sine / size if size else r[0]), angle


def identity() -> Array:
    return np.eye(4)


def rot_x(angle: Array) -> Array:
    return _in_plane(1, 2, angle)


def rot_y(angle: Array) -> Array:
    return _in_plane(2, 0, angle)


def rot_z(angle: Array) -> Array:
    return _in_plane(0, 1, angle)


def multiply(a: Array, b: Array) -> Array:
    return np.asarray(b @ a)


def inverse(m: Array) -> Array:
    return np.linalg.inv(m)


def rotate_vector(m: Array, v: Array) -> Array:
    return np.asarray(v[0] * m[0, :3] + v[1] * m[1, :3] + v[2] * m[2, :3])


def angle_between(a: Array, b: Array) -> Array:
    return _axis_angle(b @ a.T)[1]


def slerp(a: Array, b: Array, t: Array) -> Array:
    axis, angle = _axis_angle(b @ a.T)
    return multiply(a, _about(axis, t * angle))


def rotate_towards(a: Array, b: Array, limit: Array) -> Array:
    axis, angle = _axis_angle(b @ a.T)
    return b if angle <= limit else multiply(a, _about(axis, limit))


def integrate(m: Array, omega: Array, dt: Array) -> Array:
    speed = np.sqrt(omega @ omega)
    return multiply(m, _about(omega / speed, speed * dt)) if speed else m


def look_at(forward: Array, up: Array) -> Array:
    back = -_unit(forward)
    right = np.cross(_unit(up), back)
    if right @ right < (4 * np.finfo(back.dtype).eps) ** 2:
        right = _perpendicular(back)
    above = _unit(np.cross(back, right))
    return _from_columns(np.cross(above, back), above, back)


def rotation_between(a: Array, b: Array) -> Array:
    a, b = _unit(a), _unit(b)
    normal = np.cross(a, b)
    angle = np.arctan2(np.sqrt(normal @ normal), a @ b)
    normal -= a * (a @ normal)
    lost = normal @ normal < np.finfo(a.dtype).eps ** 2
    return _about(_perpendicular(a) if lost else _unit(normal), angle)


def nearest_rotation(m: Array) -> Array:
    for _ in range(6):
        m = (m + np.linalg.inv(m).T) / 2
    return m


def decompose(m: Array) -> tuple[Array, Array]:
    scale = np.sqrt(np.sum(m[:3, :3] ** 2, axis=1))
    if np.linalg.det(m[:3, :3] / scale[:, None]) < 0:
        scale[2] = -scale[2]
    return _from_columns(*(m[:3, :3] / scale[:, None])), scale


def se3_exp(twist: Array) -> Array:
    way, turn = twist[:3], twist[3:]
    angle = np.sqrt(turn @ turn)
    axis = turn / angle if angle else turn
    m, along = _about(axis, angle), axis * (axis @ way)
    # The part across the axis follows the chord of its arc.
    chord = np.sinc(angle / 2 / np.pi) * rotate_vector(_about(axis, angle / 2), way - along)
    m[3, :3] = along + chord
    return m


def se3_log(m: Array) -> Array:
    (axis, angle), end = _axis_angle(m), m[3, :3]
    along = axis * (axis @ end)
    arc = rotate_vector(_about(axis, -angle / 2), end - along) / np.sinc(angle / 2 / np.pi)
    return np.concatenate([along + arc, axis * angle])


def matrix_to_axis_angle(m: Array) -> tuple[Array, Array]:
    axis, angle = _axis_angle(m)
    return _unit(axis), angle


def axis_angle_to_matrix(axis: Array, angle: Array) -> Array:
    return _about(axis, angle)
