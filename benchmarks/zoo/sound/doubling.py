"""The Lie group operations of aerospace.py: left Jacobians, and twists with the angular part first.

There is no closed form and no branch. A short series serves for a small part of the twist, which
is then doubled: J(2x) = (I + Ad(exp x)) J(x) / 2. Inverses are left to linear algebra.
"""

import numpy as np
from numpy.linalg import inv, norm, solve

from rotcheck.contract.precision import Array

_DOUBLINGS = 14


def _skew(v: Array) -> Array:
    m = np.zeros((len(v), 3, 3), v.dtype)
    m[:, [2, 0, 1], [1, 2, 0]], m[:, [1, 2, 0], [2, 0, 1]] = v, -v
    return m


def _lower(diagonal: Array, corner: Array) -> Array:
    m = np.zeros((len(corner), 6, 6), corner.dtype)
    m[:, :3, :3], m[:, 3:, 3:], m[:, 3:, :3] = diagonal, diagonal, corner
    return m


def _half_turned(v: Array) -> tuple[Array, Array]:
    """The vector and the scalar part of exp(v / 2)."""
    angle = norm(v, axis=1, keepdims=True)
    return v * (np.sin(angle / 2) / np.maximum(angle, 1e-30)), np.cos(angle / 2)


def _mean_with_identity(v: Array) -> Array:
    """(I + R) / 2."""
    vector, scalar = _half_turned(v)
    eye, scalar = np.eye(3, dtype=v.dtype), scalar[:, None]
    return scalar * (scalar * eye + _skew(vector)) + vector[:, :, None] * vector[:, None]


def _start(generator: Array) -> Array:
    eye = total = np.eye(generator.shape[1], dtype=generator.dtype)
    for k in (5, 4, 3, 2):
        total = eye + generator @ total / k
    return total


def so3_jacobian(v: Array) -> Array:
    jacobian = _start(_skew(v / 2**_DOUBLINGS))
    for k in range(_DOUBLINGS, 0, -1):
        jacobian = _mean_with_identity(v / 2**k) @ jacobian
    return jacobian


def se3_jacobian(twist: Array) -> Array:
    part = twist / 2**_DOUBLINGS
    jacobian = _start(_lower(_skew(part[:, :3]), _skew(part[:, 3:])))
    for _ in range(_DOUBLINGS):
        mean, moved = _mean_with_identity(part[:, :3]), jacobian[:, :3, :3] @ part[:, 3:, None]
        corner = _skew(moved[:, :, 0]) @ (mean - np.eye(3, dtype=twist.dtype) / 2)
        jacobian, part = _lower(mean, corner) @ jacobian, 2 * part
    return jacobian


def so3_jacobian_inverse(v: Array) -> Array:
    return inv(so3_jacobian(v))


def se3_jacobian_inverse(twist: Array) -> Array:
    # By blocks: pivoting across them would square the condition number beside a full turn.
    jacobian = se3_jacobian(twist)
    block = inv(jacobian[:, :3, :3])
    return _lower(block, -block @ jacobian[:, 3:, :3] @ block)


def se3_exp(twist: Array) -> tuple[Array, Array]:
    # The matrix of a JPL quaternion is the transpose of Hamilton's.
    q = np.hstack(_half_turned(-twist[:, :3]))
    return q, (so3_jacobian(twist[:, :3]) @ twist[:, 3:, None])[:, :, 0]


def se3_log(q: Array, translation: Array) -> Array:
    sine = np.maximum(norm(q[:, :3], axis=1, keepdims=True), 1e-30)
    angular = q[:, :3] * np.copysign(2 * np.arctan2(sine, np.abs(q[:, 3:])) / sine, -q[:, 3:])
    return np.hstack([angular, solve(so3_jacobian(angular), translation[:, :, None])[:, :, 0]])
