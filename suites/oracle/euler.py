"""Euler angles in all 24 conventions, as products of turns about the axes."""

from collections.abc import Sequence

import numpy as np

from rotcheck.contract.precision import Array
from rotcheck.suites.oracle.algebra import join
from rotcheck.suites.oracle.steps import arctan2

# The cosine and sine of half an angle.
Half = tuple[Array, Array]


def is_proper(sequence: str) -> bool:
    return sequence[0] == sequence[2]


def factors(sequence: str) -> list[tuple[int, int]]:
    """(axis, index of its angle) for each factor of the product, left to right."""
    pairs = [("xyz".index(axis), index) for index, axis in enumerate(sequence.lower())]
    return pairs if sequence.isupper() else pairs[::-1]


def _turn(q: Sequence[Array], axis: int, cos: Array | int, sin: Array | int) -> list[Array]:
    """q times the quaternion (cos, sin along `axis`)."""
    i, j, k = 1 + axis, 1 + (axis + 1) % 3, 1 + (axis + 2) % 3
    parts = {
        0: q[0] * cos - q[i] * sin,
        i: q[i] * cos + q[0] * sin,
        j: q[j] * cos + q[k] * sin,
        k: q[k] * cos - q[j] * sin,
    }
    return [parts[index] for index in range(4)]


def half(angle: Array) -> Half:
    halved = angle / 2
    return np.cos(halved), np.sin(halved)


def compose(halves: Sequence[Half], sequence: str) -> Array:
    (axis, index), *rest = factors(sequence)
    cos, sin = halves[index]
    zero = np.zeros_like(cos)
    q = [cos, zero, zero, zero]
    q[1 + axis] = sin
    for axis, index in rest:
        q = _turn(q, axis, *halves[index])
    return join(*q)


def to_quat(angles: Array, sequence: str) -> Array:
    return compose([half(angle) for angle in angles.T], sequence)


def of_wide(angles: Array, sequence: str) -> Array:
    """As to_quat, for angles in a type that is wider than the subject's."""
    if angles.dtype != np.float64:
        return to_quat(angles, sequence)
    # float64 has digits to spare for a float32 subject, and one tangent is up to four times as fast
    # as a sine and a cosine.
    t = np.tan(angles.T / 4)
    share = 2 / (1 + t * t)
    return compose([*zip(share - 1, share * t, strict=True)], sequence)


def _proper_form(q: Array, sequence: str) -> tuple[Array, Array, Array, Array, int]:
    """Four numbers (a, b, c, d) and the handedness of the first two axes.

    For a proper sequence, a + bi has half the sum of the outer angles as its argument and c + di
    half their difference. A further quarter turn about the middle axis makes any other sequence
    proper; it takes only sums, which are exact where they cancel.
    """
    (i, _), (j, _), _ = factors(sequence)
    parts = list(q.T) if is_proper(sequence) else _turn(list(q.T), j, 1, 1)
    handed = 1 if (j - i) % 3 == 1 else -1
    return parts[0], parts[1 + i], parts[1 + j], handed * parts[4 - i - j], handed


def _matrix_pole_distances(m: Array, sequence: str) -> tuple[Array, Array]:
    """The middle angle is that between the first axis and the turned last one."""
    (i, _), (j, _), (k, _) = factors(sequence)
    cosine, (a, b) = m[:, i, k], (m[:, i, other] for other in range(3) if other != k)
    if not is_proper(sequence) and (j - i) % 3 == 1:
        cosine = -cosine
    sine = np.sqrt(a * a + b * b)
    return arctan2(sine, cosine), arctan2(sine, -cosine)


def pole_distances(q: Array, sequence: str) -> tuple[Array, Array]:
    """How far the middle angle is from its lower pole (-90° or 0°) and from its upper one.

    `q` may also be a matrix.
    """
    if q.ndim == 3:
        return _matrix_pole_distances(q, sequence)
    a, b, c, d, _ = _proper_form(q, sequence)
    sums, differences = np.sqrt(a * a + b * b), np.sqrt(c * c + d * d)
    return 2 * arctan2(differences, sums), 2 * arctan2(sums, differences)


def from_quat(q: Array, sequence: str) -> Array:
    """The principal angles. At a pole the angle that is applied to a vector first is zero."""
    a, b, c, d, handed = _proper_form(q, sequence)
    sums, differences = np.sqrt(a * a + b * b), np.sqrt(c * c + d * d)
    a, b = np.where(sums == 0, c, a), np.where(sums == 0, d, b)
    c, d = np.where(differences == 0, a, c), np.where(differences == 0, b, d)
    left = arctan2(a * d + b * c, a * c - b * d)
    right = arctan2(b * c - a * d, a * c + b * d)
    if is_proper(sequence):
        middle = 2 * arctan2(differences, sums)
    else:
        i, j, k = (q[:, 1 + axis] for axis, _ in factors(sequence))
        middle = arctan2(2 * (q[:, 0] * j + handed * i * k), sums * differences)
        right = -handed * right + 0
    return join(left, middle, right) if sequence.isupper() else join(right, middle, left)
