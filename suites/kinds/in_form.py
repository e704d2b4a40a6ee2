"""Results in which a matrix, a rotation vector or Rodrigues parameters stand for each quaternion.

They are read as quaternions, and then judged by the kind that the plain operation has.
"""

from collections.abc import Sequence

import numpy as np

from rotcheck.contract.operations import STAND_INS, Field, Kind
from rotcheck.contract.precision import Array
from rotcheck.suites.kinds.base import ResultKind, Values
from rotcheck.suites.kinds.rotations import Rodrigues
from rotcheck.suites.kinds.snippet import Writer
from rotcheck.suites.oracle import algebra as qa
from rotcheck.suites.oracle import metrics
from rotcheck.suites.oracle.metrics import Metric
from rotcheck.suites.oracle.wide import widen

_FORMS = {role: form for form, (role, _) in STAND_INS.items()}


def form_of(field: Field) -> str:
    """One of STAND_INS, or empty for a field that is no such rotation."""
    return _FORMS.get(field.role, "")


def as_quaternions(fields: Sequence[Field]) -> tuple[Field, ...]:
    return tuple(Field(field.name, Kind.QUAT) if form_of(field) else field for field in fields)


def rotation(field: Field, values: Array) -> Array:
    """The unit quaternion of a rotation in any form. Other values stay as they are."""
    match form_of(field):
        case "matrix":
            return qa.short(qa.nearest_quat(values, squarings=3))
        case "rotvec":
            return qa.exponential(values)
        case "mrp":
            return Rodrigues().quat([values])
        case _:
            return values


def with_defect(field: Field, values: Array) -> Array:
    """As `rotation`, but longer than 1 by as much as a matrix is off that rotation.

    So every judge of quaternions also sees a matrix that is skewed, scaled or a mirror.
    """
    q = rotation(field, values)
    if form_of(field) != "matrix":
        return q
    return qa.times(q, 1 + widen(metrics.entries(values, qa.matrix(q)), q.dtype))


def read(fields: Sequence[Field], values: Values) -> list[Array]:
    return [with_defect(*pair) for pair in zip(fields, values, strict=True)]


class InForm(ResultKind):
    def __init__(self, plain: ResultKind, fields: tuple[Field, ...]) -> None:
        super().__init__(fields)
        self.plain = plain
        has_matrices = any(form_of(field) == "matrix" for field in fields)
        self.has_singular_points = plain.has_singular_points or not has_matrices

    @property
    def parts(self) -> Sequence[ResultKind]:
        return self.plain.parts

    @property
    def between_answers(self) -> Metric:
        return self.plain.between_answers

    def gap(self, a: Values, b: Values) -> Array:
        first, second = read(self.fields, a), read(self.fields, b)
        gap = self.plain.gap(first, second)
        # Two matrices can have the same nearest rotation, and still differ.
        for field, x, y in zip(self.fields, first, second, strict=True):
            if form_of(field) == "matrix":
                gap = np.maximum(gap, np.abs(metrics.norm_defect(x) - metrics.norm_defect(y)))
        return gap

    def error(self, values: Values, truth: Values) -> tuple[Array, Array | None]:
        return self.plain.error(read(self.fields, values), read(self.fields, truth))

    def defect(self, values: Values) -> Array | None:
        return self.plain.defect(read(self.fields, values))

    def frames(self, expected: Values, actual: Values) -> list[Array]:
        return self.plain.frames(read(self.fields, expected), read(self.fields, actual))

    def motion(self, moving: Values) -> list[Array]:
        return self.plain.motion([*map(rotation, self.fields, moving)])

    def sizes(self, values: Values) -> list[Array]:
        return self.plain.sizes([*map(rotation, self.fields, values)])

    def yardstick(self, field: Field, length: Array, inputs: Values, is_result: bool) -> Array:
        if form_of(field):
            return np.ones_like(length)
        return self.plain.yardstick(field, length, inputs, is_result)

    def write_error(self, test: Writer, got: str, right: str) -> str:
        """A test reads its results as quaternions first; see reports/snippets/body.py."""
        return self.plain.write_error(test, got, right)
