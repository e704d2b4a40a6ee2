"""As machine learning writes it: whole batches, with series and guarded masks for branches."""

import math

import jax.numpy as jnp

BATCHED = True
CONVENTIONS = {}
SEQUENCES = ("ZXZ",)
CHOICES = {"lock_split": "the two outer angles share the turn"}


def _sum(a):
    return jnp.sum(a, axis=-1, keepdims=True)


def _series(x, n):
    """The sum of (-x)^k / (2k + n)!: cos θ, sin θ / θ, and so on, at x = θ²."""
    small = x < 1
    near, far = jnp.where(small, x, 0), jnp.where(small, 1, x)
    total = 0
    for k in reversed(range(9)):
        total = 1 / math.factorial(2 * k + n) - near * total
    theta = jnp.sqrt(far)
    closed = jnp.sin(theta) / theta if n % 2 else jnp.cos(theta)
    for k in range(n % 2, n, 2):
        closed = (1 / math.factorial(k) - closed) / far
    return jnp.where(small, total, closed)


def _hat(v):
    return jnp.cross(jnp.eye(3, dtype=v.dtype), v[:, None])


def _short(q):
    return jnp.where(q[:, :1] < 0, -q, q)


def _step(a, b):
    return _short(multiply(conjugate(normalize(a)), normalize(b)))


def norm(q):
    return jnp.sqrt(_sum(q * q))[:, 0]


def normalize(q):
    return q / norm(q)[:, None]


def scale(q, k):
    return q * k[:, None]


def dot(a, b):
    return _sum(a * b)[:, 0]


def conjugate(q):
    return q * jnp.array([1, -1, -1, -1], q.dtype)


def inverse(q):
    return conjugate(q) / _sum(q * q)


def multiply(a, b):
    s, u, t, v = a[:, :1], a[:, 1:], b[:, :1], b[:, 1:]
    return jnp.hstack([s * t - _sum(u * v), s * v + t * u + jnp.cross(u, v)])


def rot_z(angle):
    return jnp.stack([jnp.cos(angle / 2), 0 * angle, 0 * angle, jnp.sin(angle / 2)], -1)


def quat_to_matrix(q):
    w, u = q[:, 0, None, None], q[:, 1:]
    m = (w * w - _sum(u * u)[:, None]) * jnp.eye(3) + 2 * (u[:, None] * u[..., None] + w * _hat(u))
    return m / _sum(q * q)[:, None]


def rotate_vector(q, v):
    return _sum(quat_to_matrix(q) * v[:, None])[..., 0]


def _form(m):
    trace = jnp.trace(m, axis1=1, axis2=2)[:, None, None]
    turn = jnp.stack([m[:, i - 1, i - 2] - m[:, i - 2, i - 1] for i in range(3)], -1)
    rest = m + m.transpose(0, 2, 1) + (1 - trace) * jnp.eye(3)
    return jnp.block([[1 + trace, turn[:, None]], [turn[..., None], rest]])


def _longest_row(k):
    best = jnp.argmax(jnp.diagonal(k, axis1=1, axis2=2), axis=1)
    return normalize(k[jnp.arange(len(k)), best])


def _dominant(k):
    for _ in range(7):
        k = k / jnp.trace(k, axis1=1, axis2=2)[:, None, None]
        k = k @ k
    return _longest_row(k)


def matrix_to_quat(m):
    return _longest_row(_form(m))


def nearest_rotation(m):
    return _dominant(_form(m))


def weighted_mean(quats, weights):
    return _dominant(jnp.einsum("nk,nki,nkj->nij", weights, quats, quats))


def decompose(m):
    sizes = jnp.linalg.norm(m, axis=1)
    x, y, z = (m / sizes[:, None]).transpose(2, 0, 1)
    sizes = jnp.where(_sum(jnp.cross(x, y) * z) < 0, -sizes, sizes)
    return matrix_to_quat(m / sizes[:, None]), sizes


def rotvec_to_quat(v):
    x = _sum(v * v) / 4
    return jnp.hstack([_series(x, 0), v * _series(x, 1) / 2])


def quat_to_rotvec(q):
    q = _short(normalize(q))
    w, square = q[:, :1], _sum(q[:, 1:] ** 2)
    small = square < 1e-3
    sine = jnp.sqrt(jnp.where(small, 1, square))
    arcsine = 1 + square * (1 / 6 + square * (3 / 40 + square * (5 / 112 + square * 35 / 1152)))
    return 2 * q[:, 1:] * jnp.where(small, arcsine, jnp.arctan2(sine, w) / sine)


def rotvec_to_matrix(v):
    x, w = _sum(v * v)[:, None], _hat(v)
    return jnp.eye(3) + _series(x, 1) * w + _series(x, 2) * (w @ w)


def matrix_to_rotvec(m):
    return quat_to_rotvec(matrix_to_quat(m))


def axis_angle_to_quat(axis, angle):
    return jnp.hstack([jnp.cos(angle / 2)[:, None], axis * jnp.sin(angle / 2)[:, None]])


def quat_to_axis_angle(q):
    q = _short(q)
    sine = norm(q[:, 1:])[:, None]
    axis = jnp.where(sine > 1e-15, q[:, 1:] / sine, jnp.eye(3)[0])
    return axis, 2 * jnp.arctan2(sine[:, 0], q[:, 0])


def angle_between(a, b):
    return quat_to_axis_angle(_step(a, b))[1]


def quat_to_mrp(q):
    q = _short(normalize(q))
    return q[:, 1:] / (1 + q[:, :1])


def mrp_to_quat(p):
    return jnp.hstack([1 - _sum(p * p), 2 * p]) / (1 + _sum(p * p))


def quat_exp(q):
    return jnp.exp(q[:, :1]) * rotvec_to_quat(2 * q[:, 1:])


def euler_to_quat(angles, sequence="xyz"):
    axes = (jnp.eye(3)["xyz".index(letter)] for letter in sequence.lower())
    a, b, c = map(axis_angle_to_quat, axes, angles.T)
    return multiply(multiply(a, b), c) if sequence.isupper() else multiply(multiply(c, b), a)


def quat_to_euler(q, sequence="xyz"):
    w, x, y, z = q.T
    a, b, c, d = (w, z, x, y) if sequence == "ZXZ" else (w - y, z + x, w + y, z - x)
    middle = 2 * jnp.arctan2(jnp.hypot(c, d), jnp.hypot(a, b))
    plus, minus = jnp.arctan2(b, a), jnp.arctan2(d, c)
    left, right = (jnp.arctan2(jnp.sin(t), jnp.cos(t)) for t in (plus + minus, plus - minus))
    ordered = (left, middle, right) if sequence == "ZXZ" else (right, middle - jnp.pi / 2, left)
    return jnp.stack(ordered, -1)


def matrix_to_euler(m):
    return quat_to_euler(matrix_to_quat(m))


def power(q, t):
    return rotvec_to_quat(quat_to_rotvec(q) * t[:, None])


def slerp(q0, q1, t):
    return multiply(normalize(q0), power(_step(q0, q1), t))


slerp_extrapolate = slerp


def nlerp(q0, q1, t):
    return normalize(scale(q0, 1 - t) + scale(jnp.where(_sum(q0 * q1) < 0, -q1, q1), t))


def integrate(q, omega, dt):
    return multiply(q, rotvec_to_quat(omega * dt[:, None]))


def angular_velocity(q0, q1, dt):
    return quat_to_rotvec(_step(q0, q1)) / dt[:, None]


def rotate_towards(q0, q1, max_angle):
    square = _sum(quat_to_rotvec(_step(q0, q1)) ** 2)[:, 0]
    far = square > max_angle**2
    return slerp(q0, q1, jnp.where(far, max_angle / jnp.sqrt(jnp.where(far, square, 1)), 1))


def so3_jacobian(v):
    x, w = _sum(v * v)[:, None], _hat(v)
    return jnp.eye(3) - _series(x, 2) * w + _series(x, 3) * (w @ w)


def so3_jacobian_inverse(v):
    x, w = _sum(v * v)[:, None] / 4, _hat(v)
    return jnp.eye(3) + w / 2 + (_series(x, 2) - _series(x, 3)) / (4 * _series(x, 1)) * (w @ w)


def se3_exp(twist):
    linear, angular = twist[:, :3], twist[:, 3:]
    return rotvec_to_quat(angular), _sum(so3_jacobian(-angular) * linear[:, None])[..., 0]


def se3_log(q, translation):
    angular = quat_to_rotvec(q)
    return jnp.hstack(
        [_sum(so3_jacobian_inverse(-angular) * translation[:, None])[..., 0], angular]
    )


def se3_jacobian(twist):
    v, w, x = _hat(twist[:, :3]), _hat(twist[:, 3:]), _sum(twist[:, 3:] ** 2)[:, None]
    c2, c3, c4, c5 = (_series(x, n) for n in (2, 3, 4, 5))
    along = _sum(twist[:, :3] * twist[:, 3:])[:, None]
    corner = c3 * (w @ v + v @ w) - c2 * v + along * ((c3 - 2 * c4) * w + (3 * c5 - c4) * (w @ w))
    block = so3_jacobian(twist[:, 3:])
    return jnp.block([[block, corner], [0 * block, block]])


def vector_angle(a, b):
    return jnp.arctan2(norm(jnp.cross(a, b)), dot(a, b))


def difference(a, b):
    return _step(a, b)


def swing_twist(q, axis):
    q, axis = normalize(q), normalize(axis)
    along = jnp.hstack([q[:, :1], axis * _sum(q[:, 1:] * axis)])
    twist = _short(
        normalize(jnp.where(_sum(along * along) < 1e-14, jnp.eye(1, 4, dtype=q.dtype), along))
    )
    return multiply(q, conjugate(twist)), twist
