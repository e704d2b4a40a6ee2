"""Converts between quaternions and the matrices, rotation vectors or MRPs that stand for them."""

from collections.abc import Sequence

import numpy as np

from rotcheck.contract.operations import STAND_INS, Field, Kind
from rotcheck.contract.precision import Array
from rotcheck.suites.oracle import algebra as qa
from rotcheck.suites.oracle import metrics
from rotcheck.suites.oracle.wide import widen

_FORMS = {role: form for form, (role, _) in STAND_INS.items()}


def form_of(field: Field) -> str:
    """One of STAND_INS, or empty for a field that is no such rotation."""
    return _FORMS.get(field.role, "")


def as_quaternions(fields: Sequence[Field]) -> tuple[Field, ...]:
    return tuple(Field(field.name, Kind.QUAT) if form_of(field) else field for field in fields)


def from_mrp(p: Array) -> Array:
    return qa.unit(qa.join(1 - qa.dot(p, p), *(2 * p.T)))


def written(form: str, q: Array, long: bool = False) -> Array:
    """Convert a quaternion to another form. With `long`, use the angle above a half turn."""
    if form == "matrix":
        return qa.matrix(q)
    axis, angle = qa.axis_angle(-qa.short(q) if long else qa.short(q))
    return qa.times(axis, angle if form == "rotvec" else np.tan(angle / 4))


def rotation(field: Field, values: Array) -> Array:
    """The unit quaternion of a rotation in any form. Other values stay as they are."""
    match form_of(field):
        case "matrix":
            return qa.short(qa.nearest_quat(values, squarings=3))
        case "rotvec":
            return qa.exponential(values)
        case "mrp":
            return from_mrp(values)
        case _:
            return values


def with_defect(field: Field, values: Array) -> Array:
    """Convert as `rotation` does, but add a matrix's distance from a rotation to the length.

    That way, every check of unit length also catches a matrix that is skewed, scaled or mirrored.
    """
    q = rotation(field, values)
    if form_of(field) != "matrix":
        return q
    return qa.times(q, 1 + widen(metrics.entries(values, qa.matrix(q)), q.dtype))


def read(fields: Sequence[Field], values: Sequence[Array]) -> list[Array]:
    return [with_defect(*pair) for pair in zip(fields, values, strict=True)]
