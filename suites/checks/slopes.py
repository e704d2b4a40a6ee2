"""Holds a subject's Jacobians against the oracle's derivatives, along the manifold."""

from collections.abc import Callable, Sequence
from functools import cached_property, partial
from typing import Any

import numpy as np

from rotcheck.contract.operations import Kind, Operation, pack, unpack
from rotcheck.contract.precision import Array
from rotcheck.suites.checks.probe import Session
from rotcheck.suites.checks.records import record_of, space_of
from rotcheck.suites.oracle import algebra as qa
from rotcheck.suites.oracle import motion
from rotcheck.suites.oracle.forms import rotation
from rotcheck.suites.oracle.steps import complex_dtype
from rotcheck.suites.outcome.results import WRONG

# A derivative that changes by this share within the tolerance of a case does not exist there.
_JUMP = 0.5
# No tolerance says how far these may move, so only their rounding counts.
_UNITLESS = (Kind.SCALAR, Kind.WEIGHTS)


def _negated(answer: Callable[..., Any], *inputs: Array) -> Any:
    return -answer(*inputs)


def _normalised(operation: Operation, answer: Callable[..., Any], *inputs: Array) -> Any:
    pairs = zip(operation.inputs, inputs, strict=True)
    return answer(*(qa.unit(x) if field.kind is Kind.QUAT else x for field, x in pairs))


class Slopes:
    """Cases, with the subject's canonical results and its Jacobians in its own layout.

    A motion is a list of parts, such as a turn and a translation. Each is an array by case, number
    and direction.
    """

    def __init__(
        self, session: Session, name: str, rows: Array, results: Array, jacobians: Array
    ) -> None:
        self.session, self.route, self.record = session, session.routes[name], record_of(name)
        self.rows, self.results, self.jacobians = rows, results, jacobians
        self.operation, self.judge = self.route.operation, self.record.judge
        self.kind = self.record.kind
        self.inputs = unpack(self.operation.inputs, rows)
        self._dtype = complex_dtype(session.precision)
        # An answer is right if it is exact for arguments that are this far from the case's.
        self._reach = session.limits.profile.tolerance("accumulated", session.precision)
        self._scale = self.judge.scale(*self.inputs) if self.judge.scale else np.ones(len(rows))
        every = motion.directions(self.operation.inputs, rows)
        self.directions = [way for way in every if self._is_promised(way).any()]
        # By case and direction.
        self.held = np.column_stack([*map(self._is_promised, self.directions)])

    def only(self, cases: Array) -> "Slopes":
        tables = (table[cases] for table in (self.rows, self.results, self.jacobians))
        return Slopes(self.session, self.operation.name, *tables)

    def _is_promised(self, way: motion.Direction) -> Array:
        """At unit length a library may go on off the manifold as it likes."""
        if way.kind != "stretch":
            return np.ones(len(self.rows), bool)
        return np.asarray(np.abs(qa.length(self.inputs[way.field]) - 1) > WRONG)

    @cached_property
    def meaning(self) -> list[Array]:
        """For each part, the matrices that take a change of the results to the motion it means."""
        count, size = self.results.shape
        if self.kind.moves_plainly:
            return [np.broadcast_to(np.eye(size), (count, size, size))]
        fields, picks = self.operation.outputs, [np.tile(pick, (count, 1)) for pick in np.eye(size)]
        parts_of, dtype = self.kind.motion, self._dtype
        return motion.motion(parts_of, lambda *same: same, fields, self.results, picks, dtype)[0]

    @cached_property
    def changes(self) -> Array:
        """The subject's derivatives of its canonical results, by case, number and direction."""
        columns = []
        for way in self.directions:
            rates = self.route.inputs.to_native(way.rates, is_change=True)[:, None, :]
            own = np.where(rates == 0, 0, self.jacobians * rates).sum(axis=2)
            columns.append(self.route.outputs.to_canonical(own))
        return np.stack(columns, axis=2)

    @cached_property
    def actual(self) -> list[Array]:
        finite = np.where(np.isfinite(self.changes), self.changes, 0)
        return [matrices @ finite for matrices in self.meaning]

    def _truth(self, answer: Callable[..., Any], rows: Array) -> tuple[list[Array], Array]:
        fields, rates = self.operation.inputs, [way.rates for way in self.directions]
        return motion.motion(self.kind.motion, answer, fields, rows, rates, self._dtype)

    @cached_property
    def _cosine(self) -> Array:
        """Between the ends of an arc. A power starts from the identity."""
        first, second = map(rotation, self.operation.inputs[:2], self.inputs[:2])
        return qa.dot(first, second) if second.ndim == 2 else first[:, 0]

    def _answers(self) -> list[tuple[Callable[..., Any], Array | bool]]:
        """Each branch that a right result can lie on, and the cases in which it can."""
        answer, under = self.record.answer, self.judge.under
        found: list[tuple[Callable[..., Any], Array | bool]] = [(answer, True)]
        if self.judge.arcs:
            found.append((partial(answer, other_way=True), self._cosine < self._reach))
        if "rotations_only" in under:
            stretched = any(way.kind == "stretch" for way in self.directions)
            found.append((partial(_normalised, self.operation, answer), stretched))
        if "picks_sign" in under:
            found.append((partial(_negated, answer), True))
        return [(function, cases) for function, cases in found if np.any(cases)]

    @cached_property
    def _branches(self) -> list[tuple[Callable[..., Any], list[Array], Array]]:
        """Each with its motion, and how far the subject's results are from its own."""
        fields, found = self.operation.outputs, []
        for answer, cases in self._answers():
            parts, results = self._truth(answer, self.rows)
            sides = unpack(fields, self.results), unpack(fields, results)
            gap = self.kind.gap(*sides) * self._scale
            found.append((answer, parts, np.where(cases & np.isfinite(gap), gap, np.inf)))
        return found

    @cached_property
    def mismatch(self) -> Array:
        """How far the subject's results are from the nearest branch."""
        return np.asarray(np.min([gap for _, _, gap in self._branches], axis=0))

    def _is_on(self, gap: Array) -> Array:
        return np.asarray(gap <= 2 * self.mismatch + self._reach)

    def _differences(self, some: Sequence[Array], truth: Sequence[Array]) -> list[Array]:
        """Between two motions, in what is held."""
        found = [np.where(self.held[:, None], a - b, 0) for a, b in zip(some, truth, strict=True)]
        # Only plain algebra, off unit length, promises how long its result is.
        raw = "rotations_only" in self.judge.under
        stretches = [raw and way.kind == "stretch" for way in self.directions]
        for part, difference in zip(self.kind.parts, found, strict=True):
            if part.spins:
                difference[~(self.held & stretches).any(axis=1), 0] = 0
        return found

    def _errors(self, some: Sequence[Array], truth: Sequence[Array]) -> Array:
        """By case, part and direction: absolute up to a size of 1, and relative beyond."""
        fields = np.array([way.field for way in self.directions])
        turns = np.array([way.kind != "free" for way in self.directions])
        scale, errors = self._scale[:, None], []
        for gap, part, size in zip(self._differences(some, truth), truth, self._sizes, strict=True):
            lengths = np.linalg.norm(part * scale[:, None], axis=1)
            # Turning an argument stirs up rounding in proportion to the whole result.
            floor = np.maximum(size[:, None] * scale * turns, 1)
            largest = np.column_stack([lengths[:, fields == own].max(axis=1) for own in fields])
            errors.append(np.abs(gap).max(axis=1) * scale / np.maximum(largest, floor))
        return np.stack(errors, axis=1)

    @cached_property
    def _sizes(self) -> list[Array]:
        return self.kind.sizes(unpack(self.operation.outputs, self.results))

    @cached_property
    def expected(self) -> list[Array]:
        """On the branch of the subject's results. Where two meet, either will do."""
        if len(self._branches) == 1:
            return self._branches[0][1]
        errors = [
            np.where(self._is_on(gap), self._errors(self.actual, parts).max(axis=(1, 2)), np.inf)
            for _, parts, gap in self._branches
        ]
        best = np.argmin(np.nan_to_num(errors, nan=1e300, posinf=np.inf), axis=0)
        choices = zip(*(parts for _, parts, _ in self._branches), strict=True)
        return [np.stack(part)[best, np.arange(len(best))] for part in choices]

    @cached_property
    def errors(self) -> Array:
        return self._errors(self.actual, self.expected)

    @cached_property
    def error(self) -> Array:
        return np.asarray(self.errors.max(axis=(1, 2)))

    @cached_property
    def clearance(self) -> Array:
        """About the distance of the results from a singular point of their own form, up to 1."""
        least = np.ones(len(self.rows))
        for index, part in enumerate(self.kind.parts):
            if part.spins and (part.has_singular_points or self.kind.has_singular_points):
                turning = np.nan_to_num(self.meaning[index][:, 1:], nan=0, posinf=0, neginf=0)
                least = np.minimum(least, np.linalg.svd(turning, compute_uv=False)[:, -1])
        return least

    def _steps(self, way: motion.Direction) -> Array:
        if way.kind != "free":
            return way.rates * self._reach
        reach = self._reach * (self.operation.inputs[way.field].kind not in _UNITLESS)
        return np.asarray(way.rates * (reach + 8 * self.session.eps * np.abs(self.rows)))

    @cached_property
    def sensitivity(self) -> Array:
        """The most by which the true derivative changes within the tolerance of each case."""
        rows, most = self.rows.astype(np.finfo(self._dtype).dtype), np.zeros(len(self.rows))
        # A jump counts in any direction, even one that `release_bounds` has freed.
        errors = self.only(np.arange(len(rows)))._errors
        for answer, parts, gap in self._branches:
            on = self._is_on(gap)
            for step in map(self._steps, self.directions) if on.any() else ():
                for moved in (rows + step, rows - step):
                    change = errors(self._truth(answer, moved)[0], parts).max(axis=(1, 2))
                    most = np.maximum(most, np.where(on, change, 0))
        return np.asarray(np.nan_to_num(most, nan=np.inf))

    @property
    def singular(self) -> Array:
        """Where the form of the results has no derivative."""
        return np.asarray(self.clearance <= 4 * self._reach)

    @property
    def exists(self) -> Array:
        """Costs two more evaluations of the oracle for each direction."""
        # Even where both arcs end alike: a compiler may break the tie one way for the value and
        # the other way for the gradient.
        decider = self._cosine if self.judge.arcs else 1
        if self.judge.product_w:
            decider = self.judge.product_w(*self.inputs)
        tied = np.abs(decider) <= 4 * self.session.eps
        return np.asarray(~(self.singular | tied) & (self.sensitivity < _JUMP))

    @property
    def allowance(self) -> Array:
        """The part of an error that follows from the condition number."""
        near = self.clearance
        own = np.where(near < 1, (self._reach + 32 * self.session.eps / near) / near, 0)
        return np.asarray(2 * self.sensitivity + 4 * self.mismatch + own)

    def release_bounds(self) -> None:
        """At the end of its range, such as t = 0, a number has a derivative on one side only."""
        fields = self.operation.inputs
        regions = space_of(self.operation.name, self.session.eps).regions
        for index, way in enumerate(self.directions):
            if fields[way.field].kind in (*_UNITLESS, Kind.ANGLE):
                step = way.rates * 4 * self.session.eps * np.maximum(np.abs(self.rows), 1)
                for moved in (self.rows + step, self.rows - step):
                    inside = [region.contains(*unpack(fields, moved)) for region in regions]
                    self.held[:, index] &= np.any(inside, axis=0)

    def wanted(self, case: int, direction: int) -> Array:
        """The right change of one case's results that is nearest to the subject's."""
        own = self.changes[case, :, direction]
        matrix = np.concatenate([part[case] for part in self.meaning])
        if np.isfinite(own).all():
            parts = self._differences(self.expected, self.actual)
        else:
            parts, own = self.expected, np.zeros(len(own))
        missing = np.concatenate([part[case, :, direction] for part in parts])
        sizes = np.abs(matrix).max(axis=1)
        kept, start = sizes > 0, 0
        for part, matrices in zip(self.kind.parts, self.meaning, strict=True):
            if part.spins:
                # Most forms cannot write a change of length.
                kept[start] = sizes[start] > 1e-9 * sizes[start + 1 : start + 4].max()
            start += matrices.shape[1]
        scaled = matrix[kept] / sizes[kept, None], missing[kept] / sizes[kept]
        return np.asarray(own + np.linalg.lstsq(*scaled, rcond=None)[0])


def slopes_of(
    session: Session, name: str, inputs: Sequence[Array], outputs: Sequence[Array], jacobians: Array
) -> Slopes:
    count = len(jacobians)
    return Slopes(session, name, pack(inputs, count), pack(outputs, count), jacobians)
