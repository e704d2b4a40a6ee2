"""Results that are one rotation. The error is an angle, or the error in length if larger."""

from abc import abstractmethod
from typing import ClassVar

import numpy as np

from rotcheck.adapters.translation import Route
from rotcheck.contract.operations import Field, pack
from rotcheck.contract.precision import Array
from rotcheck.suites.kinds.base import RADIANS, ResultKind, Values, note_order
from rotcheck.suites.kinds.snippet import Plain, Writer, canonical, literals, number, scaled
from rotcheck.suites.oracle import algebra as qa
from rotcheck.suites.oracle import euler, metrics
from rotcheck.suites.oracle.forms import from_mrp
from rotcheck.suites.oracle.metrics import Metric
from rotcheck.suites.oracle.motion import spin
from rotcheck.suites.oracle.wide import narrow
from rotcheck.suites.outcome.program import Reproduction


class Rotation(ResultKind):
    """Compared as quaternions, so that every way of writing the same rotation is right."""

    unit = RADIANS
    spins = True
    has_singular_points = True

    @abstractmethod
    def quat(self, values: Values) -> Array:
        """The rotation that `values` stand for."""

    @abstractmethod
    def write_quat(self, test: Writer, name: str) -> str:
        """Return a test's expression for the list `name` as a quaternion."""

    def gap(self, a: Values, b: Values) -> Array:
        return metrics.geodesic(self.quat(a), self.quat(b))

    def error(self, values: Values, truth: Values) -> tuple[Array, Array | None]:
        return self.error_from(values, self.quat(truth))

    def error_from(self, values: Values, rotation: Array) -> tuple[Array, Array | None]:
        """As `error`, where the true `rotation` is a quaternion or a matrix."""
        q = self.quat(values)
        if rotation.ndim == 3:
            return metrics.matrix_angle(qa.unit(q), rotation), self.defect(values)
        return metrics.geodesic(q, rotation), self.defect(values)

    def motion(self, moving: Values) -> list[Array]:
        return [spin(self.quat(moving))]

    def frames(self, expected: Values, actual: Values) -> list[Array]:
        return [self.quat(expected), self.quat(actual)]

    def write_error(self, test: Writer, got: str, right: str) -> str:
        return test.apply("rotation_error", *(self.write_quat(test, x) for x in (got, right)))


class Quaternion(Rotation):
    metric = Metric.QUATERNION
    takes = ("quat",)
    has_singular_points = False

    def quat(self, values: Values) -> Array:
        return values[0]

    def defect(self, values: Values) -> Array:
        return metrics.norm_defect(values[0])

    def write_quat(self, test: Writer, name: str) -> str:
        return name


class EulerAngles(Rotation):
    metric = Metric.EULER
    takes = ("euler",)

    def quat(self, values: Values) -> Array:
        return euler.of_wide(values[0], self.sequence)

    def note_layout(self, program: Reproduction, route: Route, inputs: Values) -> None:
        factors = euler.factors(route.operation.sequence)
        program.turns = [(axis, route.outputs.source.index(index)) for axis, index in factors]
        if (route.outputs.factor < 0).any():
            program.signs = np.sign(route.outputs.factor).tolist()

    def write_quat(self, test: Writer, name: str) -> str:
        program = test.program
        axes = "".join("xyz"[axis] for axis, _ in program.turns)
        units = [sign * program.unit for sign in program.signs or [1.0] * 3]
        angles = test.listed([scaled(f"{name}[{i}]", units[i]) for _, i in program.turns])
        return test.define(f"q_{name}", test.apply("from_turns", Plain(f'"{axes}"'), angles))


class AxisAngle(Rotation):
    """An axis and an angle. A zero axis is accepted as "no rotation"."""

    metric = Metric.AXIS_ANGLE
    takes = ("axis", "angle")

    def quat(self, values: Values) -> Array:
        axis, angle = values
        return qa.about(axis, np.where(qa.dot(axis, axis) == 0, 0 * angle, angle))

    def error_from(self, values: Values, rotation: Array) -> tuple[Array, Array]:
        angle, defect = super().error_from(values, rotation)[0], metrics.axis_defect(values[0])
        # An axis that is not of unit length spoils a small rotation only in proportion to its
        # angle.
        lever = 2 * np.abs(np.sin(narrow(values[1]) / 2))
        effect = lever * defect
        turns = (lever < 1) & (effect < 1)
        return np.maximum(angle, np.where(turns, effect, 0)), np.where(turns, 0, defect)

    def write_quat(self, test: Writer, name: str) -> str:
        angle = Plain(scaled(f"{name}[3]", test.program.unit))
        return test.define(f"q_{name}", test.apply("from_axis_angle", name, angle))


class RotationVector(Rotation):
    metric = Metric.ROTVEC
    takes = ("rotvec",)

    def quat(self, values: Values) -> Array:
        return qa.exponential(values[0])

    def write_quat(self, test: Writer, name: str) -> str:
        return test.define(f"q_{name}", test.apply("from_rotvec", name))


class Rodrigues(Rotation):
    """Modified Rodrigues parameters."""

    metric = Metric.MRP
    takes = ("vector",)

    def quat(self, values: Values) -> Array:
        return from_mrp(values[0])

    def yardstick(self, field: Field, length: Array, inputs: Values, is_result: bool) -> Array:
        if is_result:
            return np.asarray(np.maximum(length, 1))
        return super().yardstick(field, length, inputs, is_result)

    def write_quat(self, test: Writer, name: str) -> str:
        return test.define(f"q_{name}", test.apply("from_mrp", name))


class Aim(Quaternion):
    """A rotation that is judged by what it does to two directions, since several may be right."""

    by_length = True
    # The test's helper function, and the names of the directions.
    words: ClassVar[tuple[str, str, str]]

    @property
    def between_answers(self) -> Metric:
        return Metric.QUATERNION

    def write_test(self, test: Writer) -> None:
        (function, first, second), both = self.words, literals(test.program.expected)
        directions = test.define(first, both[:3]), test.define(second, both[3:])
        error = test.apply(function, canonical(test, "got"), *directions)
        test.assert_error(error, number(test.program.tolerance))


class Alignment(Aim):
    metric = Metric.ALIGNMENT
    words = "alignment_error", "start", "goal"

    def note_layout(self, program: Reproduction, route: Route, inputs: Values) -> None:
        note_order(program, route, signs=False)
        # The conjugate turns the second direction onto the first.
        program.expected = pack(inputs[::-1] if route.conjugates else inputs, 1)[0].tolist()


class View(Aim):
    metric = Metric.VIEW
    words = "view_error", "view", "up"

    def note_layout(self, program: Reproduction, route: Route, inputs: Values) -> None:
        note_order(program, route)
        program.expected = pack(inputs, 1)[0].tolist()
