"""For derivatives: the directions in which arguments can move, and how results then change."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from rotcheck.contract.operations import Field, Kind, pack, unpack
from rotcheck.contract.precision import Array
from rotcheck.suites.oracle import algebra as qa
from rotcheck.suites.oracle.steps import rate_of, stepped
from rotcheck.suites.oracle.wide import narrow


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
    """Return directions that span all valid changes of the arguments, length included."""
    found, start = [], 0
    for index, (field, values) in enumerate(zip(fields, unpack(fields, rows), strict=True)):
        for kind, own in _ways(field, values):
            rates = np.zeros_like(rows)
            rates[:, start : start + field.width] = own.reshape(len(rows), field.width)
            found.append(Direction(index, kind, rates))
        start += field.width
    return found


def spin(q: Array) -> Array:
    """Return q's relative growth in length and its world angular velocity. Its sign is ignored."""
    return np.asarray(qa.multiply(rate_of(q), qa.inverse(q.real)) * [1, 2, 2, 2])


def motion(
    parts_of: Callable[[Sequence[Array]], list[Array]],
    function: Callable[..., Any],
    fields: Sequence[Field],
    rows: Array,
    rates: Sequence[Array],
    dtype: Any,
) -> tuple[list[Array], Array]:
    """How the results of `function` move, as its arguments do at each of `rates`.

    Gives the parts of the motion that `parts_of` finds, each by case, number and rate; and the
    results themselves.
    """
    many = np.tile(rows, (len(rates), 1))
    result = function(*stepped(unpack(fields, many), unpack(fields, np.concatenate(rates)), dtype))
    outputs = result if isinstance(result, tuple) else (result,)
    parts = [
        narrow(part).reshape(len(rates), len(rows), part.shape[1]).transpose(1, 2, 0)
        for part in parts_of(outputs)
    ]
    return parts, narrow(pack([array[: len(rows)].real for array in outputs], len(rows)))
