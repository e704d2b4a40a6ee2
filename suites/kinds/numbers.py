"""Results of one field that are compared number by number."""

import numpy as np

from rotcheck.adapters.translation import Route
from rotcheck.contract.operations import Field, pack
from rotcheck.contract.precision import Array
from rotcheck.suites.kinds.base import RADIANS, ResultKind, Values, note_order
from rotcheck.suites.kinds.snippet import Writer, canonical
from rotcheck.suites.oracle import algebra as qa
from rotcheck.suites.oracle import metrics
from rotcheck.suites.oracle.metrics import Metric
from rotcheck.suites.oracle.motion import spin
from rotcheck.suites.oracle.steps import rate_of
from rotcheck.suites.outcome.program import Reproduction


class Entries(ResultKind):
    metric = Metric.ENTRIES
    takes = ("scalar vector quat matrix matrix6",)
    moves_plainly = True

    def gap(self, a: Values, b: Values) -> Array:
        return metrics.entries(a[0], b[0])

    def motion(self, moving: Values) -> list[Array]:
        return [pack([rate_of(moving[0])], len(moving[0]))]

    def sizes(self, values: Values) -> list[Array]:
        return [np.abs(pack(values, len(values[0]))).max(axis=1)]

    def write_error(self, test: Writer, got: str, right: str) -> str:
        return test.apply("largest_gap", got, right)

    def tolerance_in_test(self, program: Reproduction) -> float:
        return program.tolerance / program.unit


class RotationMatrix(Entries):
    takes = ("rotation",)
    moves_plainly = False

    def motion(self, moving: Values) -> list[Array]:
        (m,) = moving
        w = qa.matrix_product(rate_of(m), m.real.transpose(0, 2, 1))
        return [qa.join(*(w[:, i - 1, i - 2] - w[:, i - 2, i - 1] for i in range(3))) / 2]

    def frames(self, expected: Values, actual: Values) -> list[Array]:
        if not metrics.orthogonality_defect(actual[0]) < 0.01:
            return []
        return [qa.nearest_quat(side[0], squarings=3) for side in (expected, actual)]


class Angle(Entries):
    metric = Metric.ANGLE
    takes = ("angle rate",)
    unit = RADIANS

    def sizes(self, values: Values) -> list[Array]:
        return [np.zeros(len(values[0]))]


class Relative(Entries):
    metric = Metric.RELATIVE
    aside = " (relative)"
    by_length = True

    def gap(self, a: Values, b: Values) -> Array:
        return metrics.relative(a[0], b[0])

    def write_error(self, test: Writer, got: str, right: str) -> str:
        return test.apply("relative_error", got, right)

    def tolerance_in_test(self, program: Reproduction) -> float:
        return program.tolerance


class Logarithm(ResultKind):
    """The logarithm of a quaternion. Two are compared by their exponentials."""

    metric = Metric.LOGARITHM
    takes = ("raw",)
    spins = True
    has_singular_points = True

    def gap(self, a: Values, b: Values) -> Array:
        return metrics.relative(qa.exp(a[0]), qa.exp(b[0]))

    def motion(self, moving: Values) -> list[Array]:
        return [spin(qa.exp(moving[0]))]

    def yardstick(self, field: Field, length: Array, inputs: Values, is_result: bool) -> Array:
        return np.ones_like(length) if is_result else length

    def note_layout(self, program: Reproduction, route: Route, inputs: Values) -> None:
        note_order(program, route)

    def write_error(self, test: Writer, got: str, right: str) -> str:
        return test.apply("logarithm_error", canonical(test, got), canonical(test, right))
