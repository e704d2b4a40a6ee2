"""As robotics writes it: one case at a time, with real branches and textbook formulas.

It holds quaternions as (x, y, z, w), takes them for unit, keeps their signs, and has other
conventions of its own.
"""

import jax.numpy as jnp
from jax import lax

BATCHED = False
CONVENTIONS = {
    "quat_order": "xyzw",
    "composition": "left-first",
    "matrix_order": "column-major",
    "angle_unit": "degrees",
    "rate_frame": "world",
    "jacobian_side": "left",
    "twist_order": "angular-first",
    "euler": "ZYX",
}
SEQUENCES = ()
CHOICES = {
    "unit_input": "quaternions and directions are taken for unit",
    "long_path": "signs are kept",
    "angle_range": "angles reach a full turn",
    "lock_split": "roll is whatever rounding makes it",
    "not_opposite": "there is no arc between opposites",
    "not_parallel": "the view must leave the line of up",
}


def _product(p, q):
    a, b, c, d = p
    return jnp.array([[d, -c, b, a], [c, d, -a, b], [-b, a, d, c], [-a, -b, -c, d]]) @ q


def _unit(v):
    return v / jnp.linalg.norm(v)


def _skew(v):
    return jnp.array([[0, -v[2], v[1]], [v[2], 0, -v[0]], [-v[1], v[0], 0]])


def _by_angle(v, near, far):
    """`near` takes the squared angle, and `far` the angle."""
    square = v @ v
    return lax.cond(square < 0.01, near, lambda square: far(jnp.sqrt(square)), square)


def multiply(a, b):
    return _product(b, a)


def conjugate(q):
    return q.at[:3].multiply(-1)


def normalize(q):
    return _unit(q)


def rotate_vector(q, v):
    twice = 2 * jnp.cross(q[:3], v)
    return v + q[3] * twice + jnp.cross(q[:3], twice)


def unrotate_vector(q, v):
    return rotate_vector(conjugate(q), v)


def quat_to_matrix(q):
    k = _skew(q[:3])
    return (jnp.eye(3) + 2 * q[3] * k + 2 * k @ k).T


def matrix_to_quat(stored):
    m = stored.T

    def by_trace():
        s = 2 * jnp.sqrt(1 + jnp.trace(m))
        return jnp.array([m[2, 1] - m[1, 2], m[0, 2] - m[2, 0], m[1, 0] - m[0, 1], s * s / 4]) / s

    def by_axis(i):
        j, k = (i + 1) % 3, (i + 2) % 3
        s = 2 * jnp.sqrt(1 + m[i, i] - m[j, j] - m[k, k])
        parts = jnp.array([s * s / 4, m[i, j] + m[j, i], m[i, k] + m[k, i]])
        return jnp.append(jnp.roll(parts, i), m[k, j] - m[j, k]) / s

    return lax.cond(jnp.trace(m) > 0, by_trace, lambda: by_axis(jnp.argmax(jnp.diag(m))))


def axis_angle_to_quat(axis, angle):
    half = jnp.radians(angle) / 2
    return jnp.append(jnp.sin(half) * axis, jnp.cos(half))


def axis_angle_to_matrix(axis, angle):
    theta, k = jnp.radians(angle), _skew(axis)
    return (jnp.eye(3) + jnp.sin(theta) * k + (1 - jnp.cos(theta)) * k @ k).T


def rot_x(angle):
    return axis_angle_to_quat(jnp.eye(3)[0], angle)


def rot_y(angle):
    return axis_angle_to_quat(jnp.eye(3)[1], angle)


def quat_to_axis_angle(q):
    sine = jnp.linalg.norm(q[:3])
    axis = lax.cond(sine > 1e-15, lambda: q[:3] / sine, lambda: jnp.eye(3)[2])
    return axis, jnp.degrees(2 * jnp.arctan2(sine, q[3]))


def angle_between(a, b):
    return jnp.degrees(4 * jnp.arctan2(jnp.linalg.norm(a - b), jnp.linalg.norm(a + b)))


def rotvec_to_quat(v):
    return _by_angle(
        v,
        lambda x: jnp.append(v * (1 / 2 - x / 48 + x * x / 3840), 1 - x / 8 + x * x / 384),
        lambda t: jnp.append(v * jnp.sin(t / 2) / t, jnp.cos(t / 2)),
    )


def quat_to_rotvec(q):
    v, w = q[:3], q[3]

    def far():
        sine = jnp.linalg.norm(v)
        return 2 * jnp.arctan2(sine, w) * v / sine

    return lax.cond(v @ v < 1e-7, lambda: 2 * v / w, far)


def quat_log(q):
    def long_way():
        axis, angle = quat_to_axis_angle(q)
        return axis * jnp.radians(angle)

    return jnp.append(lax.cond(q[3] < 0, long_way, lambda: quat_to_rotvec(q)) / 2, 0)


def quat_to_mrp(q):
    return lax.cond(q[3] > -0.5, lambda: q[:3] / (1 + q[3]), lambda: q[:3] / (q[3] - 1))


def euler_to_quat(angles):
    yaw, pitch, roll = map(axis_angle_to_quat, jnp.eye(3)[::-1], angles)
    return _product(_product(yaw, pitch), roll)


def euler_to_matrix(angles):
    yaw, pitch, roll = map(axis_angle_to_matrix, jnp.eye(3)[::-1], angles)
    return roll @ pitch @ yaw


def matrix_to_euler(stored):
    m = stored.T
    yaw = jnp.arctan2(m[1, 0], m[0, 0])
    s, c = jnp.sin(yaw), jnp.cos(yaw)
    pitch = jnp.arctan2(-m[2, 0], c * m[0, 0] + s * m[1, 0])
    roll = jnp.arctan2(s * m[0, 2] - c * m[1, 2], c * m[1, 1] - s * m[0, 1])
    return jnp.degrees(jnp.array([yaw, pitch, roll]))


def quat_to_euler(q):
    return matrix_to_euler(quat_to_matrix(_unit(q)))


def slerp(q0, q1, t):
    def arc():
        theta = jnp.radians(angle_between(q0, q1)) / 2
        # Twice, since between nearly opposite ends the first leaves rounding along q0.
        across = q1 - (q0 @ q1) * q0
        across = _unit(across - (q0 @ across) * q0)
        return _unit(jnp.cos(t * theta) * q0 + jnp.sin(t * theta) * across)

    def line():
        return _unit((1 - t) * q0 + t * q1 * jnp.sign(q0 @ q1))

    return lax.cond(jnp.abs(q0 @ q1) > 0.9995, line, arc)


def rotation_between(a, b):
    both = a + b
    axis = jnp.cross(a, both)
    return _unit(jnp.append(axis, (axis @ axis + (a @ both) ** 2) / 2))


def look_at(forward, up):
    side = _unit(jnp.cross(up, forward))
    above = _unit(jnp.cross(forward, side))
    return _unit(matrix_to_quat(jnp.array([jnp.cross(above, forward), above, forward])))


def integrate(q, omega, dt):
    return _product(rotvec_to_quat(omega * dt), q)


def so3_jacobian(v):
    k = _skew(v)
    first, second = _by_angle(
        v,
        lambda x: (1 / 2 - x / 24 + x * x / 720, 1 / 6 - x / 120 + x * x / 5040),
        lambda t: (2 * (jnp.sin(t / 2) / t) ** 2, (t - jnp.sin(t)) / t**3),
    )
    return (jnp.eye(3) + first * k + second * k @ k).T


def se3_exp(twist):
    return rotvec_to_quat(twist[:3]), so3_jacobian(twist[:3]).T @ twist[3:]
