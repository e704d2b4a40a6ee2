"""Results of several fields, composed of one kind for each. The worst part gives the error."""

from collections.abc import Iterator, Sequence
from functools import cached_property, reduce
from typing import ClassVar

import numpy as np

from rotcheck.adapters.translation import Route
from rotcheck.contract.operations import Field, Kind, fields, pack
from rotcheck.contract.precision import Array
from rotcheck.suites.kinds.base import RADIANS, ResultKind, Values, note_order
from rotcheck.suites.kinds.numbers import Entries
from rotcheck.suites.kinds.rotations import Quaternion
from rotcheck.suites.kinds.snippet import (
    Writer,
    canonical,
    canonical_terms,
    items,
    literals,
    number,
)
from rotcheck.suites.oracle import algebra as qa
from rotcheck.suites.oracle import lie, metrics
from rotcheck.suites.oracle.metrics import Metric
from rotcheck.suites.oracle.steps import rate_of
from rotcheck.suites.oracle.wide import narrow
from rotcheck.suites.outcome.program import Reproduction


class Several(ResultKind):
    # The kind of each field.
    made_of: ClassVar[tuple[type[ResultKind], ...]]

    @classmethod
    def fits(cls, fields: tuple[Field, ...]) -> bool:
        pairs = zip(cls.made_of, fields, strict=False)
        return len(fields) == len(cls.made_of) and all(kind.fits((f,)) for kind, f in pairs)

    @cached_property
    def parts(self) -> Sequence[ResultKind]:
        return [kind(self.fields[i : i + 1]) for i, kind in enumerate(self.made_of)]

    def _each(self, values: Values) -> Iterator[tuple[ResultKind, Values]]:
        return ((part, [own]) for part, own in zip(self.parts, values, strict=True))

    def gap(self, a: Values, b: Values) -> Array:
        pairs = zip(self._each(a), b, strict=True)
        return reduce(np.maximum, (part.gap(own, [other]) for (part, own), other in pairs))

    def defect(self, values: Values) -> Array | None:
        defects = (part.defect(own) for part, own in self._each(values))
        found = [defect for defect in defects if defect is not None]
        return reduce(np.maximum, found) if found else None

    def motion(self, moving: Values) -> list[Array]:
        return [one for part, own in self._each(moving) for one in part.motion(own)]

    def sizes(self, values: Values) -> list[Array]:
        return [one for part, own in self._each(values) for one in part.sizes(own)]

    def note_layout(self, program: Reproduction, route: Route, inputs: Values) -> None:
        note_order(program, route)
        for part in self.parts:
            part.note_layout(program, route, inputs)

    def write_error(self, test: Writer, got: str, right: str) -> str:
        return self.write_parts(test, {x: canonical_terms(test.program, x) for x in (got, right)})

    def write_parts(self, test: Writer, sides: dict[str, list[str]]) -> str:
        """`sides` holds the canonical numbers of the result and of a right answer, by name."""
        errors, start = [], 0
        for part, field in zip(self.parts, self.fields, strict=True):
            own = slice(start, start := start + field.width)
            names = (test.define(f"{x}_{field.name}", terms[own]) for x, terms in sides.items())
            errors.append(part.write_error(test, *names))
        return reduce(test.larger, errors)


class Translation(Entries):
    """A translation. Its error is a distance, which is relative for lengths above 1."""

    takes = ("translation",)

    def gap(self, a: Values, b: Values) -> Array:
        return np.asarray(qa.length(narrow(a[0] - b[0])) / metrics.extent(b[0]))

    def sizes(self, values: Values) -> list[Array]:
        return [qa.length(values[0])]

    def note_layout(self, program: Reproduction, route: Route, inputs: Values) -> None:
        # Translations can cancel, so it is the longest one among the arguments that counts.
        pairs = zip(route.operation.inputs, inputs, strict=True)
        ways = (x[:, :3] for f, x in pairs if f.role == "translation" or f.kind is Kind.TWIST)
        program.extent = float(metrics.extent(*ways)[0])

    def write_error(self, test: Writer, got: str, right: str) -> str:
        return f"{test.apply('gap', got, right)} / {number(test.program.extent)}"


class Pose(Several):
    metric = Metric.POSE
    made_of = Quaternion, Translation


class Twist(ResultKind):
    """A twist, which is judged by the pose that it gives."""

    metric = Metric.TWIST
    takes = ("twist",)
    has_singular_points = True
    _pose = Pose(fields("q:quat translation:translation"))

    @property
    def parts(self) -> Sequence[ResultKind]:
        return self._pose.parts

    def gap(self, a: Values, b: Values) -> Array:
        longer = np.maximum(np.abs(narrow(a[0])), np.abs(narrow(b[0])))[:, :3]
        return metrics.pose_gap(lie.se3_exp(a[0]), lie.se3_exp(b[0]), longer)

    def motion(self, moving: Values) -> list[Array]:
        return self._pose.motion(lie.se3_exp(moving[0]))

    def sizes(self, values: Values) -> list[Array]:
        return [np.zeros(len(values[0])), qa.length(values[0][:, :3])]

    def note_layout(self, program: Reproduction, route: Route, inputs: Values) -> None:
        self._pose.note_layout(program, route, inputs)

    def write_error(self, test: Writer, got: str, right: str) -> str:
        sides = {}
        for name in (got, right):
            pose = test.define(f"{name}_pose", test.apply("from_twist", canonical(test, name)))
            sides[name] = items(pose, range(7))
        return self._pose.write_parts(test, sides)


class Scales(Entries):
    """One factor for each axis. Only relative changes of them matter."""

    takes = ("vector",)
    moves_plainly = False

    def motion(self, moving: Values) -> list[Array]:
        return [rate_of(moving[0]) / moving[0].real]

    def sizes(self, values: Values) -> list[Array]:
        return [np.zeros(len(values[0]))]


class Decomposition(Several):
    """A rotation and scales, compared as a matrix, since negative scales can also rotate."""

    metric = Metric.DECOMPOSITION
    made_of = Quaternion, Scales

    def gap(self, a: Values, b: Values) -> Array:
        return metrics.by_column(metrics.recomposed(*a), metrics.recomposed(*b))

    def yardstick(self, field: Field, length: Array, inputs: Values, is_result: bool) -> Array:
        if field.kind is Kind.QUAT:
            return length
        # Each column has a scale of its own.
        return np.tile(qa.column_lengths(inputs[0]), field.width // 3)

    def write_error(self, test: Writer, got: str, right: str) -> str:
        return test.apply("decomposition_error", canonical(test, got), canonical(test, right))


class SwingTwist(Several):
    metric = Metric.SWING_TWIST
    made_of = Quaternion, Quaternion
    unit = RADIANS
    by_length = True

    def note_layout(self, program: Reproduction, route: Route, inputs: Values) -> None:
        super().note_layout(program, route, inputs)
        program.expected = pack(inputs, 1)[0].tolist()

    def write_test(self, test: Writer) -> None:
        """Test the definition, since many pairs are right if q reverses the axis."""
        program = test.program
        if program.against is not None:
            return super().write_test(test)
        got, given = canonical_terms(program, "got"), literals(program.expected)
        lists = {"swing": got[:4], "twist": got[4:], "q": given[:4], "axis": given[4:]}
        error = test.apply("swing_twist_error", *(test.define(*pair) for pair in lists.items()))
        return test.assert_error(error, number(program.tolerance))
