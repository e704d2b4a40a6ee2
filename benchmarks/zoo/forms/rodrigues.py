"""A spacecraft library in modified Rodrigues parameters, one attitude at a time."""

import numpy as np

from rotcheck.contract.precision import Array

CONVENTIONS = {"form": "mrp"}
BATCHED = False


def _short(p: Array) -> Array:
    """The parameters or their shadow, whichever turns by at most π."""
    return np.asarray(-p / (p @ p)) if p @ p > 1 else p


def _denominator(a: Array, b: Array) -> Array:
    return np.asarray(1 + (a @ a) * (b @ b) - 2 * a @ b)


def identity() -> Array:
    return np.zeros(3)


def rot_x(angle: Array) -> Array:
    return np.array([np.tan(angle / 4), 0, 0])


def multiply(a: Array, b: Array) -> Array:
    a, b = _short(a), _short(b)
    # The sum has a pole at a full turn, which the shadow of one term avoids.
    if _denominator(a, b) < 0.5:
        a = -a / (a @ a)
    return _short(((1 - b @ b) * a + (1 - a @ a) * b + 2 * np.cross(a, b)) / _denominator(a, b))


def inverse(p: Array) -> Array:
    return -p


def rotate_vector(p: Array, v: Array) -> Array:
    across = np.cross(p, v)
    return np.asarray(v + (8 * np.cross(p, across) + 4 * (1 - p @ p) * across) / (1 + p @ p) ** 2)


def angle_between(a: Array, b: Array) -> Array:
    return np.asarray(4 * np.arctan(np.linalg.norm(multiply(-a, b))))


def integrate(p: Array, omega: Array, dt: Array) -> Array:
    speed = np.linalg.norm(omega)
    return multiply(p, omega / speed * np.tan(speed * dt / 4)) if speed else p
