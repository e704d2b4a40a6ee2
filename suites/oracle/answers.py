"""One right answer for each operation."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from rotcheck.contract.operations import Operation
from rotcheck.contract.precision import Array
from rotcheck.suites.oracle import algebra as qa
from rotcheck.suites.oracle import euler
from rotcheck.suites.oracle.wide import widen


def slerp(q0: Array, q1: Array, t: Array, other_way: bool = False) -> Array:
    step = qa.short(qa.multiply(qa.conjugate(q0), q1))
    return qa.multiply(qa.unit(q0), qa.power(-step if other_way else step, t))


def nlerp(q0: Array, q1: Array, t: Array, other_way: bool = False) -> Array:
    end = qa.negate_where((qa.dot(q0, q1) < 0) != other_way, q1)
    return qa.unit(qa.times(qa.unit(q0), 1 - t) + qa.times(qa.unit(end), t))


def power(q: Array, t: Array, other_way: bool = False) -> Array:
    return qa.power(-qa.short(q) if other_way else qa.short(q), t)


def angle_between(a: Array, b: Array, other_way: bool = False) -> Array:
    step = qa.short(qa.multiply(qa.conjugate(a), b))
    return qa.axis_angle(-step if other_way else step)[1]


# The operations that have an answer along each of two arcs; each takes `other_way`.
ALONG_ARCS: dict[str, Callable[..., Array]] = {
    "slerp": slerp,
    "slerp_extrapolate": slerp,
    "nlerp": nlerp,
    "power": power,
    "angle_between": angle_between,
}


def integrate(q: Array, omega: Array, dt: Array) -> Array:
    return qa.multiply(qa.unit(q), qa.exponential(qa.times(omega, dt)))


def _rot(index: int) -> Callable[[Array], Array]:
    def rot(angle: Array) -> Array:
        axis = widen(np.tile(np.eye(3)[index], (len(angle), 1)), angle.dtype)
        return qa.about(axis, angle)

    return rot


def _rotation_between(a: Array, b: Array) -> Array:
    normal = qa.cross(a, b)
    sine = qa.length(normal)
    # For opposite vectors any axis at right angles will do.
    least = np.argmin(np.abs(a).astype(np.float64), axis=1)
    spare = qa.cross(a, widen(np.eye(3)[least], a.dtype))
    return qa.about(np.where(sine == 0, spare.T, normal.T).T, np.arctan2(sine, qa.dot(a, b)))


def _weighted_mean(quats: Array, weights: Array) -> Array:
    members = [qa.unit(quats[:, index]) for index in range(quats.shape[1])]
    first, *rest = (
        qa.times(q, weight)[:, :, None] * q[:, None, :]
        for q, weight in zip(members, weights.T, strict=True)
    )
    return qa.dominant_eigenvector(sum(rest, first), squarings=7)


_ANSWERS: dict[str, Callable[..., Array | tuple[Array, ...]]] = {
    "rot_x": _rot(0),
    "rot_y": _rot(1),
    "rot_z": _rot(2),
    "multiply": qa.multiply,
    "scale": qa.times,
    "conjugate": qa.conjugate,
    "inverse": qa.inverse,
    "norm": qa.length,
    "normalize": qa.unit,
    "rotate_vector": qa.rotate,
    "angle_between": angle_between,
    "quat_to_matrix": qa.matrix,
    "matrix_to_quat": lambda m: qa.short(qa.nearest_quat(m, squarings=3)),
    "quat_to_euler": euler.from_quat,
    "euler_to_quat": euler.to_quat,
    "quat_to_axis_angle": lambda q: qa.axis_angle(qa.short(q)),
    "axis_angle_to_quat": qa.about,
    "slerp": slerp,
    "nlerp": nlerp,
    "rotation_between": _rotation_between,
    "quat_to_rotvec": lambda q: qa.times(*qa.axis_angle(qa.short(q))),
    "rotvec_to_quat": qa.exponential,
    "integrate": integrate,
    "power": power,
    "slerp_extrapolate": slerp,
    "weighted_mean": _weighted_mean,
    "nearest_rotation": lambda m: qa.short(qa.nearest_quat(m, squarings=6)),
}


def answer(
    operation: Operation, inputs: Sequence[Array], dtype: Any, count: int
) -> tuple[Array, ...]:
    """The outputs of `operation` for `count` cases, computed in `dtype`."""
    if operation.name == "identity":
        return (widen(np.tile([1.0, 0.0, 0.0, 0.0], (count, 1)), dtype),)
    extra = [operation.sequence] if operation.sequence else []
    result = _ANSWERS[operation.family](*(widen(array, dtype) for array in inputs), *extra)
    return result if isinstance(result, tuple) else (result,)
