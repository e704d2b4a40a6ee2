"""The Phynity formula document's own algorithms and thresholds, with its plain errors corrected.

This is what a faithful port computes. Only formulas that differ from the reference are here.
"""

import numpy as np
from numpy.typing import ArrayLike

from rotcheck.contract.precision import Array
from rotcheck.reference_impl.arguments import NONZERO_QUAT, SCALAR, give, quiet, take
from rotcheck.reference_impl.kernels import canonical, inner, polar, unit
from rotcheck.reference_impl.matrices import outer_form, take_rotation_matrix

LOCK_THRESHOLD = 0.9999
NLERP_THRESHOLD = 0.9995
# The document's threshold for sin(θ/2). It gives none for "w ≈ 0", so this one is used there too.
SMALL = 1e-6


def take_unit(q: ArrayLike) -> Array:
    """`q` checked and normalised, components first."""
    (q,) = take(q=(q, NONZERO_QUAT))
    return unit(q)


@quiet
def quat_to_matrix(q: ArrayLike) -> Array:
    """§1: normalise, then use the form for unit quaternions."""
    w, x, y, z = take_unit(q)
    m = [
        [1 - 2 * (y * y + z * z), 2 * (x * y - w * z), 2 * (x * z + w * y)],
        [2 * (x * y + w * z), 1 - 2 * (x * x + z * z), 2 * (y * z - w * x)],
        [2 * (x * z - w * y), 2 * (y * z + w * x), 1 - 2 * (x * x + y * y)],
    ]
    return give(np.array(m), 2)


@quiet
def matrix_to_quat(m: ArrayLike) -> Array:
    """§2: Shepperd's method, based on w whenever the trace is positive."""
    m = take_rotation_matrix(m)
    m00, m11, m22 = m[0, 0], m[1, 1], m[2, 2]
    case = np.select([m00 + m11 + m22 > 0, (m00 > m11) & (m00 > m22), m11 > m22], [0, 1, 2], 3)
    row = np.take_along_axis(outer_form(m), case[None, None], axis=0)[0]
    base = 0.5 * np.sqrt(np.take_along_axis(row, case[None], axis=0))
    q = row * (0.25 / base)
    np.put_along_axis(q, case[None], base, axis=0)
    return give(unit(q))


def singularity_test(q: Array) -> Array:
    """§3: the sine of the pitch of a unit quaternion, components first."""
    w, x, y, z = q
    sine: Array = 2 * (w * y - z * x)
    return sine


def snapped_euler(q: Array, lock_cosine: Array) -> Array:
    """§3 for a unit quaternion, components first, given the cosine of yaw to use at lock."""
    w, x, y, z = q
    sine = singularity_test(q)
    free = [
        np.arctan2(2 * (w * x + y * z), 1 - 2 * (x * x + y * y)),
        np.arcsin(sine),
        np.arctan2(2 * (w * z + x * y), 1 - 2 * (y * y + z * z)),
    ]
    locked = [
        np.zeros_like(sine),
        np.copysign(np.pi / 2, sine),
        np.arctan2(-2 * (x * y - w * z), lock_cosine),
    ]
    return np.where(np.abs(sine) < LOCK_THRESHOLD, free, locked)


@quiet
def quat_to_euler(q: ArrayLike) -> Array:
    """§3, with 1 - 2(x² + z²) as the cosine of yaw at lock."""
    q = take_unit(q)
    _, x, _, z = q
    return give(snapped_euler(q, 1 - 2 * (x * x + z * z)))


def acos_axis_angle(q: Array) -> tuple[Array, Array]:
    """§5 to the letter, for a unit quaternion, components first."""
    w, v = np.clip(q[0], -1, 1), q[1:]
    sine = np.sqrt(1 - w * w)
    x_axis = np.zeros_like(v)
    x_axis[0] = 1
    half_turn = np.abs(w) < SMALL
    axis = np.where(half_turn, unit(v), np.where(sine > SMALL, v / sine, x_axis))
    return axis, np.where(half_turn, np.pi, 2 * np.arccos(w))


@quiet
def quat_to_axis_angle(q: ArrayLike) -> tuple[Array, Array]:
    """§5, with q negated first if w < 0, and the axis normalised."""
    axis, angle = acos_axis_angle(canonical(take_unit(q)))
    return give(polar(axis)[0]), give(angle, 0)


@quiet
def slerp(q0: ArrayLike, q1: ArrayLike, t: ArrayLike) -> Array:
    """§7: sine weights from acos, or a straight blend once the dot product passes 0.9995."""
    q0, q1, t = take(q0=(q0, NONZERO_QUAT), q1=(q1, NONZERO_QUAT), t=(t, SCALAR))
    q0, q1 = unit(q0), unit(q1)
    cosine = inner(q0, q1)
    q1, cosine = np.where(cosine < 0, -q1, q1), np.abs(cosine)
    theta = np.arccos(cosine)
    straight = np.array([1 - t, t])
    weights = np.where(cosine > NLERP_THRESHOLD, straight, np.sin(straight * theta) / np.sin(theta))
    return give(unit(weights[0] * q0 + weights[1] * q1))


@quiet
def angle_between(a: ArrayLike, b: ArrayLike) -> Array:
    """2 acos|a·b|: twice the angle that §7 takes between two quaternions."""
    a, b = take(a=(a, NONZERO_QUAT), b=(b, NONZERO_QUAT))
    return give(2 * np.arccos(np.minimum(np.abs(inner(unit(a), unit(b))), 1)), 0)
