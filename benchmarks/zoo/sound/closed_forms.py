"""The Lie group operations of plain.py: closed forms in the angle, and series where they cancel."""

import numpy as np

from rotcheck.contract.precision import Array


def _hat(v: Array) -> Array:
    return np.cross(np.eye(3, dtype=v.dtype), v[:, None])


def _angle(v: Array) -> Array:
    return np.sqrt((v * v).sum(axis=1))[:, None, None]


def _series(theta: Array, *divisors: int) -> Array:
    return sum((-theta * theta) ** k / divisor for k, divisor in enumerate(divisors))


def _blocks(diagonal: Array, corner: Array) -> Array:
    return np.block([[diagonal, corner], [np.zeros_like(corner), diagonal]])


@np.errstate(all="ignore")
def so3_jacobian(v: Array) -> Array:
    theta, w = _angle(v), _hat(v)
    small = theta < 0.3
    a = np.where(small, _series(theta, 2, 24, 720), (1 - np.cos(theta)) / theta**2)
    b = np.where(small, _series(theta, 6, 120, 5040), (theta - np.sin(theta)) / theta**3)
    return np.eye(3, dtype=v.dtype) - a * w + b * (w @ w)


@np.errstate(all="ignore")
def so3_jacobian_inverse(v: Array) -> Array:
    theta, w = _angle(v), _hat(v)
    exact = (1 - theta / 2 / np.tan(theta / 2)) / theta**2
    e = np.where(theta < 0.01, 1 / 12 + theta**2 / 720, exact)
    return np.eye(3, dtype=v.dtype) + w / 2 + e * (w @ w)


@np.errstate(all="ignore")
def se3_exp(twist: Array) -> tuple[Array, Array]:
    linear, angular = twist[:, :3], twist[:, 3:]
    theta = _angle(angular)[:, 0]
    small = theta < 0.3
    a = np.where(small, _series(theta, 2, 24, 720), (1 - np.cos(theta)) / theta**2)
    b = np.where(small, _series(theta, 6, 120, 5040), (theta - np.sin(theta)) / theta**3)
    half_sinc = np.where(small, _series(theta, 2, 48, 3840), np.sin(theta / 2) / theta)
    across = np.cross(angular, linear)
    translation = linear + a * across + b * np.cross(angular, across)
    return np.hstack([np.cos(theta / 2), half_sinc * angular]), translation


@np.errstate(all="ignore")
def se3_log(q: Array, translation: Array) -> Array:
    q = np.where(q[:, :1] < 0, -q, q)
    cosine, sine = q[:, :1], _angle(q[:, 1:])[:, 0]
    theta = 2 * np.arctan2(sine, cosine)
    angular = np.where(theta < 1e-6, 2 / cosine, theta / sine) * q[:, 1:]
    exact = (1 - theta * cosine / (2 * sine)) / theta**2
    e = np.where(theta < 0.01, 1 / 12, exact)
    across = np.cross(angular, translation)
    return np.hstack([translation - across / 2 + e * np.cross(angular, across), angular])


@np.errstate(all="ignore")
def se3_jacobian(twist: Array) -> Array:
    theta, p, w = _angle(twist[:, 3:]), _hat(-twist[:, :3]), _hat(-twist[:, 3:])
    sin, cos, small = np.sin(theta), np.cos(theta), theta < 0.6
    a = np.where(small, _series(theta, 6, 120, 5040), (theta - sin) / theta**3)
    b = np.where(small, _series(theta, 24, 720, 40320), (theta**2 + 2 * cos - 2) / (2 * theta**4))
    exact = (2 * theta - 3 * sin + theta * cos) / (2 * theta**5)
    c = np.where(small, _series(theta, 120, 2520, 120960), exact)
    wp, pw, wpw = w @ p, p @ w, w @ p @ w
    corner = p / 2 + a * (wp + pw + wpw) + b * (w @ wp + pw @ w - 3 * wpw) + c * (wpw @ w + w @ wpw)
    return _blocks(so3_jacobian(twist[:, 3:]), corner)


def se3_jacobian_inverse(twist: Array) -> Array:
    inverse, corner = so3_jacobian_inverse(twist[:, 3:]), se3_jacobian(twist)[:, :3, 3:]
    return _blocks(inverse, -inverse @ corner @ inverse)
