"""Results that hold a matrix, a rotation vector or Rodrigues parameters in place of a quaternion.

They are converted to quaternions, and then judged as the quaternion version of the operation is.
"""

from collections.abc import Sequence

import numpy as np

from rotcheck.contract.operations import Field
from rotcheck.contract.precision import Array
from rotcheck.suites.kinds.base import ResultKind, Values
from rotcheck.suites.kinds.snippet import Writer
from rotcheck.suites.oracle import metrics
from rotcheck.suites.oracle.forms import form_of, read, rotation
from rotcheck.suites.oracle.metrics import Metric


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
