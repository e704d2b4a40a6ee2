"""Distances between answers. Differences are taken in the wide type; results are float64."""

import math
from collections.abc import Sequence
from enum import StrEnum

import numpy as np

from rotcheck.contract.precision import Array
from rotcheck.suites.oracle import algebra as qa
from rotcheck.suites.oracle import euler, lie
from rotcheck.suites.oracle.wide import narrow


class Metric(StrEnum):
    """How a result is compared with what was expected."""

    # Rotations, in each form: the geodesic angle, or the defect from unit length if larger.
    QUATERNION = "quaternion"
    EULER = "euler"
    AXIS_ANGLE = "axis-angle"
    ROTVEC = "rotvec"
    MRP = "mrp"
    # A view: the miss, or how far `up` lies from the half-plane of the body's z and +y.
    VIEW = "view"
    # A rotation and scales: the largest relative error of a column of their matrix.
    DECOMPOSITION = "decomposition"
    # A quaternion's logarithm: the relative error of its exponential.
    LOGARITHM = "logarithm"
    # A rotation and a translation: the angle, or the miss if larger, relative beyond a length of 1.
    POSE = "pose"
    # The same, for the pose that a twist gives.
    TWIST = "twist"
    # The turn from one direction to another: the miss, or the twist if larger.
    ALIGNMENT = "alignment"
    # The largest difference: between numbers, and between angles.
    ENTRIES = "entries"
    ANGLE = "angle"
    RELATIVE = "relative"
    # Bounds on each number, or on a length.
    RANGE = "range"
    LENGTH = "length"
    UNIT = "unit"
    ORTHOGONAL = "orthogonal"
    UNCHANGED = "unchanged"
    # The largest difference between two derivatives along the manifold, relative beyond 1.
    DERIVATIVE = "derivative"


# Those whose result is a quaternion that is judged by what it does.
AIMS = (Metric.ALIGNMENT, Metric.VIEW)
ROTATIONS = (Metric.QUATERNION, Metric.EULER, Metric.AXIS_ANGLE, Metric.ROTVEC, Metric.MRP, *AIMS)


def _flat(array: Array) -> Array:
    return array.reshape(len(array), math.prod(array.shape[1:]), order="F")


def geodesic(a: Array, b: Array) -> Array:
    """The angle between two rotations, whatever the signs and norms of the quaternions."""
    step = narrow(qa.multiply(qa.conjugate(a), b))
    return np.asarray(2 * np.arctan2(qa.length(step[:, 1:]), np.abs(step[:, 0])))


def norm_defect(a: Array) -> Array:
    excess = narrow(qa.dot(a, a) - 1)
    return np.asarray(np.abs(excess) / (1 + np.sqrt(1 + excess)))


def orthogonality_defect(m: Array) -> Array:
    """Half the largest entry of mᵀm - I: to first order, how far m is from a rotation."""
    gram = qa.matrix_product(m.transpose(0, 2, 1), m)
    return entries(gram, np.eye(3).astype(m.dtype)[None]) / 2


def entries(a: Array, b: Array) -> Array:
    return np.asarray(np.abs(_flat(narrow(a - b))).max(axis=1))


def relative(actual: Array, expected: Array) -> Array:
    gap, size = qa.length(_flat(narrow(actual - expected))), qa.length(_flat(narrow(expected)))
    return np.asarray(gap / np.where(size == 0, 1, size))


def by_column(actual: Array, expected: Array) -> Array:
    return np.asarray(
        np.max([relative(actual[:, :, j], expected[:, :, j]) for j in range(3)], axis=0)
    )


def recomposed(q: Array, scale: Array) -> Array:
    return np.asarray(qa.matrix(qa.unit(q)) * scale[:, None, :])


def extent(way: Array) -> Array:
    """What a translation's error is relative to. Up to 1 it is absolute, as an angle's is."""
    return np.asarray(np.maximum(qa.length(narrow(way)), 1))


def pose_gap(a: Sequence[Array], b: Sequence[Array], way: Array) -> Array:
    miss = qa.length(narrow(a[1] - b[1])) / extent(way)
    return np.asarray(np.maximum(geodesic(a[0], b[0]), miss))


def vector_angle(a: Array, b: Array) -> Array:
    return np.asarray(np.arctan2(qa.length(narrow(qa.cross(a, b))), narrow(qa.dot(a, b))))


def turn_of_matrix(m: Array, side: float = 1) -> Array:
    """The angle of m from zero, or with side -1 from a half turn."""
    twice_sine = qa.length(qa.join(*(m[:, i, i - 1] - m[:, i - 1, i] for i in range(3))))
    return np.asarray(np.arctan2(twice_sine, side * (np.trace(m, axis1=1, axis2=2) - 1)))


def matrix_angle(q: Array, m: Array) -> Array:
    """The angle between q and a matrix that is a rotation up to rounding."""
    return turn_of_matrix(narrow(qa.matrix_product(qa.matrix(q).transpose(0, 2, 1), m)))


def as_quat(metric: Metric, values: Sequence[Array], sequence: str = "") -> Array:
    """The rotation that `values` stand for, so that every equivalent answer counts as right."""
    match metric:
        case Metric.EULER:
            return euler.of_wide(values[0], sequence)
        case Metric.AXIS_ANGLE:
            axis, angle = values
            # A zero axis is a common way to say "no rotation".
            return qa.about(axis, np.where(qa.dot(axis, axis) == 0, 0 * angle, angle))
        case Metric.ROTVEC:
            return qa.exponential(values[0])
        case Metric.MRP:
            (p,) = values
            return qa.unit(qa.join(1 - qa.dot(p, p), *(2 * p.T)))
        case _:
            return values[0]


def rotation_parts(
    metric: Metric, values: Sequence[Array], truth: Array, sequence: str = ""
) -> tuple[Array, Array | None]:
    """The angle to the true rotation, and the defect from unit length where there can be one.

    `truth` is a quaternion or a matrix.
    """
    q = as_quat(metric, values, sequence)
    angle = matrix_angle(qa.unit(q), truth) if truth.ndim == 3 else geodesic(q, truth)
    if metric in (Metric.EULER, Metric.ROTVEC, Metric.MRP):
        return angle, None
    defect = norm_defect(values[0])
    if metric is not Metric.AXIS_ANGLE:
        return angle, defect
    defect[qa.dot(values[0], values[0]) == 0] = 0
    # Used as it is, the axis of a small turn spoils it only in proportion to that turn.
    lever = 2 * np.abs(np.sin(narrow(values[1]) / 2))
    effect = lever * defect
    turns = (lever < 1) & (effect < 1)
    return np.maximum(angle, np.where(turns, effect, 0)), np.where(turns, 0, defect)


def rotation_error(
    metric: Metric, values: Sequence[Array], truth: Array, sequence: str = ""
) -> Array:
    angle, defect = rotation_parts(metric, values, truth, sequence)
    return angle if defect is None else np.asarray(np.maximum(angle, defect))


def disagreement(metric: Metric, a: Sequence[Array], b: Sequence[Array], sequence: str) -> Array:
    """How far apart two answers to the same question are."""
    if metric in ROTATIONS:
        return geodesic(as_quat(metric, a, sequence), as_quat(metric, b, sequence))
    if metric is Metric.DECOMPOSITION:
        return by_column(recomposed(*a), recomposed(*b))
    if metric is Metric.POSE:
        return pose_gap(a, b, b[1])
    if metric is Metric.TWIST:
        longer = np.maximum(np.abs(narrow(a[0])), np.abs(narrow(b[0])))[:, :3]
        return pose_gap(lie.se3_exp(a[0]), lie.se3_exp(b[0]), longer)
    if metric is Metric.LOGARITHM:
        return relative(qa.exp(a[0]), qa.exp(b[0]))
    return relative(a[0], b[0]) if metric is Metric.RELATIVE else entries(a[0], b[0])
