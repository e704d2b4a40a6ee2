"""Euler angles in all 24 conventions.

A sequence is three axis letters: upper case turns about the moving axes, lower case about the
fixed ones. Angles come in the order of the letters. "xyz" is (roll, pitch, yaw).
"""

import numpy as np
from numpy.typing import ArrayLike

from rotcheck.contract.operations import CANONICAL_SEQUENCE, SEQUENCES
from rotcheck.contract.precision import Array
from rotcheck.reference_impl.arguments import (
    NONZERO_QUAT,
    VECTOR,
    InvalidInputError,
    give,
    quiet,
    take,
)
from rotcheck.reference_impl.kernels import balanced, canonical

# This many epsilons from a pole, the split between the outer angles is only rounding noise.
_LOCK_EPSILONS = 8


def _fixed_axes(sequence: str) -> list[int]:
    """The quaternion components of the fixed axes, in the order that their turns are applied."""
    if sequence not in SEQUENCES:
        raise InvalidInputError(
            f"unknown Euler sequence {sequence!r}; choose from {', '.join(SEQUENCES)}"
        )
    axes = ["wxyz".index(letter) for letter in sequence.lower()]
    return axes[::-1] if sequence.isupper() else axes


def _frame(i: int, j: int) -> tuple[int, int]:
    """The third axis k, and the sign in eᵢ × eⱼ = ±eₖ."""
    return 6 - i - j, 1 if (j - i) % 3 == 1 else -1


@quiet
def euler_to_quat(angles: ArrayLike, sequence: str = CANONICAL_SEQUENCE) -> Array:
    """Return the quaternion of three Euler angles, which by default are (roll, pitch, yaw).

    The angles come in the order of the letters of `sequence`. Upper case, as in "ZYX", rotates
    about the moving axes, and lower case about the fixed ones. Source for "xyz": the Phynity
    formula document, §4.

    >>> import numpy as np
    >>> from rotcheck import reference_impl as ref
    >>> print(ref.euler_to_quat(np.radians([90, 0, 90])).round(3))
    [0.5 0.5 0.5 0.5]
    """
    i, j, last = _fixed_axes(sequence)
    k, sign = _frame(i, j)
    (angles,) = take(angles=(angles, VECTOR))
    half = angles / 2
    order = slice(None, None, -1 if sequence.isupper() else 1)
    (c1, c2, c3), (s1, s2, s3) = np.cos(half)[order], np.sin(half)[order]
    q = np.empty((4, *angles.shape[1:]), angles.dtype)
    if last == i:
        q[0] = c2 * (c3 * c1 - s3 * s1)
        q[i] = c2 * (c3 * s1 + s3 * c1)
        q[j] = s2 * (c3 * c1 + s3 * s1)
        q[k] = s2 * (s3 * c1 - c3 * s1) * sign
    else:
        q[0] = c3 * c2 * c1 + sign * s3 * s2 * s1
        q[i] = c3 * c2 * s1 - sign * s3 * s2 * c1
        q[j] = c3 * s2 * c1 + sign * s3 * c2 * s1
        q[k] = s3 * c2 * c1 - sign * c3 * s2 * s1
    return give(q)


@quiet
def quat_to_euler(q: ArrayLike, sequence: str = CANONICAL_SEQUENCE) -> Array:
    """Return the Euler angles of q, by default (roll, pitch, yaw). See `euler_to_quat`.

    The first and third angle are in [-π, π]. The second is in [-π/2, π/2], or in [0, π] if the
    sequence repeats an axis. At gimbal lock the first angle of a lower-case sequence (roll) is
    zero, as is the last of an upper-case one.

    Source: Bernardes and Viollet, "Quaternion to Euler angles conversion: A direct, general and
    computationally efficient method" (2022), with angles added as complex products.

    >>> from rotcheck import reference_impl as ref
    >>> q = ref.euler_to_quat([0.1, 0.2, 0.3])
    >>> print(ref.quat_to_euler(q).round(3), ref.quat_to_euler(q, "ZYX").round(3))
    [0.1 0.2 0.3] [0.3 0.2 0.1]
    """
    i, j, last = _fixed_axes(sequence)
    k, sign = _frame(i, j)
    (q,) = take(q=(q, NONZERO_QUAT))
    q = balanced(canonical(q))
    w, qi, qj, qk = q[0], q[i], q[j], sign * q[k]
    # a + ib points at half the sum of the outer angles, and c + id at half their difference.
    # Each pair vanishes at one pole, exactly where its angle stops mattering.
    a, b, c, d = (w, qi, qj, qk) if last == i else (w - qj, qi + qk, w + qj, qk - qi)
    ab, cd = np.sqrt(a * a + b * b), np.sqrt(c * c + d * d)
    if last == i:
        middle, low, high = 2 * np.arctan2(cd, ab), 0.0, np.pi
    else:
        middle, low, high = np.arctan2(2 * (w * qj - qi * qk), ab * cd), -np.pi / 2, np.pi / 2

    ratio = _LOCK_EPSILONS / 2 * np.finfo(q.dtype).eps
    at_low, at_high = cd <= ratio * ab, ab <= ratio * cd
    middle = np.where(at_low, low, np.where(at_high, high, middle))
    a, b = np.where(at_high, c, a), np.where(at_high, d, b)
    c, d = np.where(at_low, a, c), np.where(at_low, b, d)

    first = np.arctan2(b * c - a * d, a * c + b * d)
    third = np.arctan2(b * c + a * d, a * c - b * d) * (1 if last == i else sign)
    return give(np.array([third, middle, first] if sequence.isupper() else [first, middle, third]))
