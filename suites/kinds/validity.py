"""Measures that need no right answer: whether results are valid, and how a call behaves."""

from collections.abc import Iterator
from functools import reduce

import numpy as np

from rotcheck.adapters.translation import Route
from rotcheck.contract.operations import Field, Kind
from rotcheck.contract.precision import Array
from rotcheck.suites.kinds.base import RADIANS, Measure, Values, note_order
from rotcheck.suites.kinds.snippet import Writer, canonical, items, number
from rotcheck.suites.oracle import metrics
from rotcheck.suites.oracle.metrics import Metric
from rotcheck.suites.outcome.program import Reproduction

# A bound this far out stands for none.
_UNBOUNDED = 1e299


class Range(Measure):
    metric = Metric.RANGE
    unit = RADIANS

    def note_layout(self, program: Reproduction, route: Route, inputs: Values) -> None:
        bounds = route.outputs.to_native(np.array([program.low, program.high]))
        # A negated angle has its bounds the other way round.
        program.low, program.high = np.sort(bounds, axis=0).tolist()

    def write_test(self, test: Writer) -> None:
        program = test.program
        tolerance = number(program.tolerance / program.unit)
        for index, (low, high) in enumerate(zip(program.low, program.high, strict=True)):
            value, top = f"got[{index}]", f"{number(high)} + {tolerance}" if high else tolerance
            if high >= _UNBOUNDED:
                continue
            if low == -high:
                test.assert_at_most(test.magnitude(value), top)
            else:
                test.assert_at_most(f"{number(low)} - {tolerance}", value)
                test.assert_at_most(value, top)


class Length(Measure):
    """A bound on the length of a rotation vector, or of the angular part of a twist."""

    metric = Metric.LENGTH
    takes = ("rotvec twist",)
    unit = RADIANS

    def note_layout(self, program: Reproduction, route: Route, inputs: Values) -> None:
        if self.fields[0].kind is Kind.TWIST:
            program.order = [route.outputs.source.index(index) for index in range(3, 6)]

    def write_test(self, test: Writer) -> None:
        program = test.program
        part = test.listed(items("got", program.order)) if program.order else "got"
        limit = f"{number(program.high[0])} + {number(program.tolerance)}"
        test.assert_error(test.apply("length", part), limit)


def _has_unit_length(field: Field) -> bool:
    return field.kind is Kind.QUAT or field.role == "axis"


class UnitLength(Measure):
    """The distance from unit length of every quaternion and axis among the results."""

    metric = Metric.UNIT
    unit = " in length"

    @classmethod
    def fits(cls, fields: tuple[Field, ...]) -> bool:
        return any(map(_has_unit_length, fields))

    def defect(self, values: Values) -> Array:
        defects = (
            metrics.axis_defect(own) if field.role == "axis" else metrics.norm_defect(own)
            for field, own in zip(self.fields, values, strict=True)
            if _has_unit_length(field)
        )
        return reduce(np.maximum, defects)

    def _errors(self, test: Writer) -> Iterator[str]:
        start = 0
        for field in self.fields:
            terms = items("got", range(start, start := start + field.width))
            if _has_unit_length(field):
                own = test.listed(terms) if len(self.fields) > 1 else "got"
                yield test.magnitude(f"{test.apply('length', own)} - 1.0")

    def write_test(self, test: Writer) -> None:
        test.assert_error(reduce(test.larger, self._errors(test)), number(test.program.tolerance))


class Orthogonal(Measure):
    metric = Metric.ORTHOGONAL
    takes = ("rotation",)

    def defect(self, values: Values) -> Array:
        return metrics.orthogonality_defect(values[0])

    def note_layout(self, program: Reproduction, route: Route, inputs: Values) -> None:
        note_order(program, route, signs=False)

    def write_test(self, test: Writer) -> None:
        error = test.apply("orthogonality_error", canonical(test, "got"))
        test.assert_error(error, number(test.program.tolerance))


class Unchanged(Measure):
    """Its test watches the call itself, so reports/snippets/body.py writes it."""

    metric = Metric.UNCHANGED


class Derivative(Measure):
    """Its test makes another sort of call, so reports/snippets/body.py writes it."""

    metric = Metric.DERIVATIVE
