"""One batch of cases, put to a subject and judged."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rotcheck.contract.operations import Field, pack
from rotcheck.contract.precision import Array, rounded
from rotcheck.contract.subject import Row
from rotcheck.suites.checks import allowances
from rotcheck.suites.checks.model import Check, Outcome
from rotcheck.suites.checks.probe import Probe, Session, Trace
from rotcheck.suites.oracle import algebra as qa
from rotcheck.suites.oracle import metrics
from rotcheck.suites.oracle.metrics import Metric
from rotcheck.suites.oracle.wide import narrow
from rotcheck.suites.results import NO_ANSWER, Number, Witness, numbers


@dataclass
class Examiner:
    """One check, on one subject."""

    session: Session
    check: Check

    @cached_property
    def tolerance(self) -> float:
        check = self.check
        return self.session.limits.tolerance(check.id, check.tier, check.precision)

    @cached_property
    def excuse(self) -> str | None:
        """The subject's reason for a declared choice that covers this check."""
        return self.session.reason_for(self.check.choices, self.check.property.needs)

    def representable(self, rows: Array) -> Array:
        """Exactly what the subject would receive for `rows`."""
        held, precision = self.check.property, self.session.precision
        route = self.session.routes[held.operation]
        direct = held.fields == route.operation.inputs
        return route.representable(rows, precision) if direct else rounded(rows, precision)

    def evaluate(self, rows: Array, trace: Trace | None = None) -> "Trial":
        """`rows` must be rounded to the subject's precision."""
        held = self.check.property
        if self.session.routes[held.operation].inputs.has_degrees:
            rows = self.representable(rows)
        probe = Probe(self.session, len(rows), trace)
        with np.errstate(all="ignore"):
            return Trial(self, rows, probe, held.measure(probe, *self.check.unpack(rows)))


class Trial:
    def __init__(self, examiner: Examiner, rows: Array, probe: Probe, outcome: Outcome) -> None:
        self.check = examiner.check
        self.tolerance = examiner.tolerance
        self.rows = rows
        self.probe = probe
        self.outcome = outcome
        self.answered = probe.faults == 0
        self.unanswered = ~self.answered & (probe.faults != Row.SKIPPED)
        # An answer can be finite and still overflow the metric.
        self.error = np.where(self.answered, np.fmin(outcome.error, NO_ANSWER), 0)
        self._extras: dict[str, Array] = {}
        self.limit: Array | float = self.tolerance
        self.wrong = self.error > self.limit
        self.failing = self.wrong | self.unanswered
        if self.wrong.any():
            fields, inputs = self.check.property.fields, self.check.unpack(rows)
            for reason, extra in (
                *outcome.allowances,
                *allowances.of_inputs(probe, fields, inputs),
            ):
                self.allow(reason, extra())

    def allow(self, reason: str, extra: Array) -> None:
        """Raise the limit of the cases that exceed the tolerance."""
        extra = np.where(self.error > self.tolerance, extra, 0)
        self._extras[reason] = self._extras.get(reason, 0) + extra
        self.limit = self.limit + extra
        self.wrong = self.error > self.limit
        self.failing = self.wrong | self.unanswered

    @cached_property
    def distance(self) -> Array | None:
        """Of each case from the region's singular set, if it has one."""
        return self.check.distance(self.rows)

    @cached_property
    def outputs(self) -> Array:
        return pack(self.outcome.actual, len(self.rows))

    def worst(self) -> int | None:
        """The answered case with the largest error, a wrong one if there is any."""
        pool = self.wrong if self.wrong.any() else self.answered
        return int(np.argmax(np.where(pool, self.error, -1))) if pool.any() else None

    def first_unanswered(self) -> int | None:
        """Chosen among those with a message, as long as there is one."""
        if not self.unanswered.any():
            return None
        explained = [row for row in self.probe.messages if self.unanswered[row]]
        return min(explained, default=int(np.argmax(self.unanswered)))

    def witness(self, row: int) -> Witness:
        outcome = self.outcome
        witness = bare_witness(self.check, self.rows[row], self.probe.messages.get(row, ""))
        with np.errstate(all="ignore"):
            expected = [narrow(array) for array in outcome.expected_at(row)]
        actual = [array[row : row + 1] for array in outcome.actual]
        witness.kinds |= {field.name: field.kind.value for field in outcome.fields}
        witness.expected = _named(outcome.fields, expected)
        witness.actual = _named(outcome.fields, actual)
        if not self.answered[row]:
            witness.message = witness.message or "no finite answer"
            return witness
        witness.error = float(self.error[row])
        if witness.error > self.tolerance:
            extras = {reason: float(extra[row]) for reason, extra in self._extras.items()}
            witness.allowance = sum(extras.values())
            if witness.allowance:
                witness.allowance_reason = max(extras, key=extras.__getitem__)
        if self.wrong[row] and outcome.metric is Metric.UNCHANGED:
            witness.message = "the call changed its arguments"
        elif self.wrong[row] and expected:
            witness.frames = _frames(outcome, [expected, actual])
        return witness


def bare_witness(check: Check, row: Array, message: str) -> Witness:
    """A case that has no answer to show."""
    fields = check.property.fields
    named = zip(fields, check.unpack(row[None]), strict=True)
    return Witness(
        inputs={field.name: values.ravel().tolist() for field, values in named},
        error=NO_ANSWER,
        kinds={field.name: field.kind.value for field in fields},
        message=message,
    )


def _named(fields: Sequence[Field], arrays: Sequence[Array]) -> dict[str, list[Number]]:
    # Some properties, such as a range, expect no particular value.
    pairs = zip(fields, arrays, strict=False)
    return {field.name: numbers(array.ravel()) for field, array in pairs}


def _frames(outcome: Outcome, sides: Sequence[Sequence[Array]]) -> list[list[float]]:
    with np.errstate(all="ignore"):
        if outcome.metric in metrics.ROTATIONS:
            quats = [metrics.as_quat(outcome.metric, side, outcome.sequence) for side in sides]
        elif sides[0][0].ndim == 3 and metrics.orthogonality_defect(sides[1][0]) < 0.01:
            quats = [qa.nearest_quat(side[0], squarings=3) for side in sides]
        else:
            return []
        frames = np.concatenate([qa.unit(q) for q in quats])
    return frames.tolist() if np.isfinite(frames).all() else []
