"""What every measure of error provides, and what a kind of result adds to that."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import reduce
from typing import ClassVar

import numpy as np

from rotcheck.adapters.translation import Route
from rotcheck.contract.operations import Field, Kind
from rotcheck.contract.precision import Array
from rotcheck.suites.kinds.snippet import Writer, literals, number
from rotcheck.suites.oracle.metrics import Metric
from rotcheck.suites.outcome.program import Reproduction

# One array for each field, with a leading batch axis.
Values = Sequence[Array]
RADIANS = " rad"


class Measure:
    """A way to measure the error of results."""

    metric: ClassVar[Metric]
    # For each result field, the roles or kinds that it may have. Without any, all results fit.
    takes: ClassVar[tuple[str, ...]] = ()
    # The unit that is printed after an error.
    unit: ClassVar[str] = ""
    # A remark that is printed after a large error, such as " (relative)".
    aside: ClassVar[str] = ""

    def __init__(self, fields: tuple[Field, ...] = (), sequence: str = "") -> None:
        self.fields, self.sequence = fields, sequence

    @classmethod
    def fits(cls, fields: tuple[Field, ...]) -> bool:
        pairs = zip(fields, map(str.split, cls.takes), strict=False)
        known = all(field.role in names or field.kind.value in names for field, names in pairs)
        return not cls.takes or (known and len(fields) == len(cls.takes))

    def defect(self, values: Values) -> Array | None:
        """Return how far the results are from being valid, such as from unit length."""
        return None

    def frames(self, expected: Values, actual: Values) -> list[Array]:
        """Return both results as quaternions, if they can be drawn as coordinate frames."""
        return []

    def note_layout(self, program: Reproduction, route: Route, inputs: Values) -> None:
        """Stores what `write_test` must know about the call that is judged."""

    def write_test(self, test: Writer) -> None:
        """States the assertions on `got`."""
        raise ValueError(f"{self.metric} has no test of a call's results")


def note_order(program: Reproduction, route: Route, signs: bool = True) -> None:
    """Store the order and signs with which a test reads the results in the canonical layout."""
    program.order = route.outputs.places.tolist()
    if signs:
        program.signs = route.outputs.factor[program.order].tolist()


class ResultKind(Measure, ABC):
    """Results that can be compared with a right answer, allowing for equivalent answers."""

    # Whether `motion` gives the relative growth in length, followed by an angular velocity.
    spins: ClassVar[bool] = False
    # Whether `motion` is just the derivative of each number, so that it need not be computed.
    moves_plainly: ClassVar[bool] = False
    # Whether it writes a rotation in a way that has singular points, as Euler angles do.
    has_singular_points: bool = False
    # Whether only the direction of a vector counts, or an error is relative to its length.
    by_length: ClassVar[bool] = False

    @property
    def parts(self) -> Sequence["ResultKind"]:
        """The kind of each part of `motion` and of `sizes`."""
        return [self]

    @property
    def between_answers(self) -> Metric:
        """The metric of `gap`."""
        return self.metric

    @abstractmethod
    def gap(self, a: Values, b: Values) -> Array:
        """Return the distance between two answers to the same input."""

    def error(self, values: Values, truth: Values) -> tuple[Array, Array | None]:
        """How far results are from the right answer, and their defect."""
        return self.gap(values, truth), self.defect(values)

    @abstractmethod
    def motion(self, moving: Values) -> list[Array]:
        """Return the derivative of results that carry a complex step; see oracle/steps.py.

        It is the same for equivalent answers. For a rotation it is an angular velocity, for
        example.
        """

    def sizes(self, values: Values) -> list[Array]:
        """Return the magnitude that each part's rounding scales with; 0 for a rotation."""
        return [np.zeros(len(values[0]))]

    def yardstick(self, field: Field, length: Array, inputs: Values, is_result: bool) -> Array:
        """Return what to divide a change in this field by: its `length`, or else 1."""
        relative = self.by_length or field.kind in (Kind.QUAT, Kind.WEIGHTS)
        return length if relative else np.ones_like(length)

    @abstractmethod
    def write_error(self, test: Writer, got: str, right: str) -> str:
        """The expression for the error of the list `got`, if `right` is a right answer."""

    def tolerance_in_test(self, program: Reproduction) -> float:
        return program.tolerance

    def write_test(self, test: Writer) -> None:
        program, answers = test.program, ["other"]
        if program.against is None:
            answers = [test.define("expected", literals(program.expected))]
            if program.also_right:
                answers.append(test.define("also_right", literals(program.also_right)))
        errors = [self.write_error(test, "got", right) for right in answers]
        test.assert_error(reduce(test.smaller, errors), number(self.tolerance_in_test(program)))
