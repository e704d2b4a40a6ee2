"""Distances between answers. Differences are taken in the wide type; results are float64."""

import math
from collections.abc import Sequence
from enum import StrEnum
from typing import Any

import numpy as np

from rotcheck.contract.precision import Array
from rotcheck.suites.oracle import algebra as qa
from rotcheck.suites.oracle.wide import narrow


class Metric(StrEnum):
    """The stored name of a way to measure error. suites/kinds/ has the object for each."""

    # Rotations in each form: the angle between them, or the distance from unit length if larger.
    QUATERNION = "quaternion"
    EULER = "euler"
    AXIS_ANGLE = "axis-angle"
    ROTVEC = "rotvec"
    MRP = "mrp"
    # look_at: the angle by which forward is off, or by which `up` leaves the half-plane of the
    # body's z and +y.
    VIEW = "view"
    # A rotation and scales: the largest relative error of a column of their matrix.
    DECOMPOSITION = "decomposition"
    # A quaternion's logarithm: the relative error of its exponential.
    LOGARITHM = "logarithm"
    # A pose: the error in angle, or in position if larger. That is relative for lengths above 1.
    POSE = "pose"
    # The same, for the pose that a twist gives.
    TWIST = "twist"
    # A swing and a twist: how far their product is from q, or either is off its allowed axes.
    SWING_TWIST = "swing-twist"
    # rotation_between: the angle by which a misses b, or the needless twist about a if larger.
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


def axis_defect(axis: Array) -> Array:
    # A zero axis is a common way to say "no rotation".
    return np.where(qa.dot(axis, axis) == 0, 0, norm_defect(axis))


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


def extent(*ways: Array) -> Array:
    """Return what a translation's error is divided by: the longest of `ways`, and at least 1."""
    return np.asarray(np.max([qa.length(narrow(way)) for way in ways], axis=0, initial=1))


def pose_gap(a: Sequence[Array], b: Sequence[Array], *ways: Array) -> Array:
    miss = qa.length(narrow(a[1] - b[1])) / extent(*ways)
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


# The rest is only for programs written against earlier releases. rotcheck itself asks the kinds.
def _kind(metric: Metric, sequence: str) -> Any:
    from rotcheck.suites.kinds import measure_named

    return measure_named(metric)((), sequence)


def rotation_parts(
    metric: Metric, values: Sequence[Array], truth: Array, sequence: str = ""
) -> tuple[Array, Array | None]:
    """The angle to a true quaternion or matrix, and any defect from unit length."""
    angle, defect = _kind(metric, sequence).error_from(values, truth)
    return angle, defect


def rotation_error(
    metric: Metric, values: Sequence[Array], truth: Array, sequence: str = ""
) -> Array:
    angle, defect = rotation_parts(metric, values, truth, sequence)
    return angle if defect is None else np.asarray(np.maximum(angle, defect))


def as_quat(metric: Metric, values: Sequence[Array], sequence: str = "") -> Array:
    """The rotation that `values` stand for, for one of ROTATIONS."""
    return np.asarray(_kind(metric, sequence).quat(values))


def disagreement(metric: Metric, a: Sequence[Array], b: Sequence[Array], sequence: str) -> Array:
    """How far apart two answers to the same question are."""
    return np.asarray(_kind(metric, sequence).gap(a, b))
