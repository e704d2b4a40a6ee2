"""The ways in which arguments can move, and what a change of a result means."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from rotcheck.contract.operations import Field, Kind, Operation, pack, unpack, width
from rotcheck.contract.precision import Array
from rotcheck.suites.oracle import algebra as qa
from rotcheck.suites.oracle import lie, metrics
from rotcheck.suites.oracle.metrics import Metric
from rotcheck.suites.oracle.steps import rate_of, stepped
from rotcheck.suites.oracle.wide import narrow

# Ways to write a rotation that have singular points of their own.
CHARTS = (
    Metric.EULER,
    Metric.AXIS_ANGLE,
    Metric.ROTVEC,
    Metric.MRP,
    Metric.LOGARITHM,
    Metric.TWIST,
)


@dataclass(frozen=True)
class Direction:
    """One way for the arguments to move."""

    # Which of them moves.
    field: int
    # "turn", by a radian about a fixed axis; "stretch", of a quaternion or a direction;
    # "scale", of a matrix's column; or "free", of one number.
    kind: str
    # A row for each case, as wide as all the arguments.
    rates: Array


def _ways(field: Field, values: Array) -> list[tuple[str, Array]]:
    count = len(values)
    axes = [np.tile(axis, (count, 1)) for axis in np.eye(3)]
    if field.kind is Kind.QUATS:
        one, members = Field("", Kind.QUAT), np.eye(values.shape[1])
        return [
            (kind, member[:, None] * rates[:, None])
            for index, member in enumerate(members)
            for kind, rates in _ways(one, values[:, index])[:3]
        ]
    if field.kind is Kind.QUAT and field.role != "raw":
        halves = (np.column_stack([np.zeros(count), axis / 2]) for axis in axes)
        return [*(("turn", qa.multiply(half, values)) for half in halves), ("stretch", values)]
    if field.role in ("axis", "direction"):
        turns = [("turn", qa.cross(axis, values)) for axis in axes]
        return turns + [("stretch", values)] * (field.role == "direction")
    if field.role in ("rotation", "scaled"):
        columns = [values[:, :, j] for j in range(3)]
        turns = [("turn", np.stack([qa.cross(axis, c) for c in columns], 2)) for axis in axes]
        return turns + [("scale", values * pick) for pick in np.eye(3) if field.role == "scaled"]
    return [("free", np.tile(pick, (count, 1))) for pick in np.eye(field.width)]


def directions(fields: Sequence[Field], rows: Array) -> list[Direction]:
    """They span the tangent space of the arguments, and the lengths of those that have one."""
    found, start = [], 0
    for index, (field, values) in enumerate(zip(fields, unpack(fields, rows), strict=True)):
        for kind, own in _ways(field, values):
            rates = np.zeros_like(rows)
            rates[:, start : start + field.width] = own.reshape(len(rows), field.width)
            found.append(Direction(index, kind, rates))
        start += field.width
    return found


def _spin(q: Array) -> Array:
    """The rate of growth, and the angular velocity about fixed axes. Neither minds q's sign."""
    return np.asarray(qa.multiply(rate_of(q), qa.inverse(q.real)) * [1, 2, 2, 2])


def _parts(operation: Operation, metric: Metric, outputs: Sequence[Array]) -> list[Array]:
    """How moving results move, in terms that all equivalent answers share."""
    first = outputs[0]
    if metric in metrics.ROTATIONS:
        return [_spin(metrics.as_quat(metric, outputs, operation.sequence))]
    if metric is Metric.LOGARITHM:
        return [_spin(qa.exp(first))]
    if metric is Metric.DECOMPOSITION:
        return [_spin(first), rate_of(outputs[1]) / outputs[1].real]
    if metric in (Metric.POSE, Metric.TWIST):
        q, translation = lie.se3_exp(first) if metric is Metric.TWIST else outputs
        return [_spin(q), rate_of(translation)]
    if operation.outputs[0].role == "rotation":
        w = qa.matrix_product(rate_of(first), first.real.transpose(0, 2, 1))
        return [qa.join(*(w[:, i - 1, i - 2] - w[:, i - 2, i - 1] for i in range(3))) / 2]
    return [pack([*map(rate_of, outputs)], len(first))]


def spins(metric: Metric) -> bool:
    """Whether the first part of a motion is a rate of growth and an angular velocity."""
    return metric in (*metrics.ROTATIONS, *CHARTS, Metric.DECOMPOSITION, Metric.POSE)


def motion(
    operation: Operation,
    metric: Metric,
    function: Callable[..., Any],
    fields: Sequence[Field],
    rows: Array,
    rates: Sequence[Array],
    dtype: Any,
) -> tuple[list[Array], Array]:
    """How the results of `function` move, as its arguments do at each of `rates`.

    Gives the parts of the motion, each by case, number and rate; and the results themselves.
    """
    many = np.tile(rows, (len(rates), 1))
    result = function(*stepped(unpack(fields, many), unpack(fields, np.concatenate(rates)), dtype))
    outputs = result if isinstance(result, tuple) else (result,)
    parts = [
        narrow(part).reshape(len(rates), len(rows), part.shape[1]).transpose(1, 2, 0)
        for part in _parts(operation, metric, outputs)
    ]
    return parts, narrow(pack([array[: len(rows)].real for array in outputs], len(rows)))


def meaning(operation: Operation, metric: Metric, results: Array, dtype: Any) -> list[Array]:
    """For each part, the matrices that take a change of `results` to the motion that it means."""
    count, size = len(results), width(operation.outputs)
    if not spins(metric) and operation.outputs[0].role != "rotation":
        return [np.broadcast_to(np.eye(size), (count, size, size))]
    picks = [np.tile(pick, (count, 1)) for pick in np.eye(size)]
    return motion(operation, metric, lambda *same: same, operation.outputs, results, picks, dtype)[
        0
    ]
