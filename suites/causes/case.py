"""The failing case that a report shows, and the experiments that can be run on it."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from rotcheck.contract.derivatives import DERIVATIVE
from rotcheck.contract.operations import OPERATIONS, Field, Kind, Operation, pack
from rotcheck.contract.precision import Array, rounded
from rotcheck.contract.subject import Declaration, Row
from rotcheck.suites.causes.profile import ENOUGH, FAR_SMALLER, SATURATED, Profile
from rotcheck.suites.checks.catalog import accuracy_checks
from rotcheck.suites.checks.derivatives import ask
from rotcheck.suites.checks.judges import judged
from rotcheck.suites.checks.probe import Call, Probe
from rotcheck.suites.checks.records import space_of
from rotcheck.suites.engine.trial import Examiner, Trial
from rotcheck.suites.inputs import regions
from rotcheck.suites.inputs.moving import Rays
from rotcheck.suites.inputs.regions import Region
from rotcheck.suites.kinds.in_form import InForm
from rotcheck.suites.oracle.forms import read
from rotcheck.suites.oracle.wide import narrow
from rotcheck.suites.outcome.results import Diagnosis

# The share of the similar cases on which an experiment must succeed too.
MOST = 0.9
# An input further than this from a singularity, in radians, has nothing to do with it.
_NEAR = 0.7
_PLACES = {
    regions.POLE: "gimbal lock",
    regions.ZERO_ANGLE: "a zero angle",
    regions.HALF_TURN: "a half turn",
    regions.CLOSE_PAIR: "equal rotations",
    regions.OPPOSITE_VECTORS: "opposite vectors",
    regions.ALONG_UP: "a view along up",
}


def angle_text(radians: float) -> str:
    return f"{radians:.3g} rad ({math.degrees(radians):.3g}°)"


@dataclass
class Case:
    """A failure to explain. `chosen[0]` indexes the input in `trial` that reports show.

    The rest of `chosen` are inputs that fail in a similar way. A simple input has many zeros and
    equal numbers, so a wrong explanation can fit it by chance. That is why an experiment must
    succeed on nearly all of the others too.
    """

    trial: Trial
    chosen: Array
    # How it fails: one of the values of CheckResult.kind.
    kind: str
    # The other conventions under which it is right, if there are any.
    misread: Diagnosis | None = None

    @property
    def examiner(self) -> Examiner:
        return self.trial.examiner

    @property
    def live(self) -> bool:
        """Whether the subject can be asked about new inputs, which a recording cannot."""
        return self.examiner.session.live

    @property
    def eps(self) -> float:
        return self.trial.check.eps

    @cached_property
    def way(self) -> str:
        """The key that `Cause.ways` lists, such as "off", "batch", "law" or "derivative nan"."""
        prop = self.trial.check.property
        if self.kind == "changed":
            return self.kind
        if prop.name == "batch" or self.examiner.batch is not None:
            return "batch"
        if prop.manner:
            return f"{DERIVATIVE} {self.kind}" if prop.manner == DERIVATIVE else "array"
        return self.kind if prop.first_hand else "law"

    @cached_property
    def operation(self) -> Operation:
        return OPERATIONS[self.trial.check.property.operation]

    @property
    def rows(self) -> Array:
        return np.asarray(self.trial.rows[self.chosen])

    @property
    def inputs(self) -> tuple[Array, ...]:
        return self.trial.check.unpack(self.rows)

    @property
    def outputs(self) -> list[Array]:
        """Copies, for an experiment to change."""
        return [array[self.chosen] for array in self.trial.outcome.actual]

    @property
    def gives_form(self) -> bool:
        """Whether its results hold another form in place of the operation's quaternions."""
        return isinstance(self.trial.outcome.measure, InForm)

    @property
    def plain_outputs(self) -> list[Array]:
        """The results, with rotations in another form converted to quaternions."""
        return read(self.trial.outcome.fields, self.outputs) if self.gives_form else self.outputs

    @cached_property
    def expected(self) -> list[Array]:
        answers = (self.trial.outcome.expected_at(row) for row in self.chosen)
        return [narrow(np.concatenate(field)) for field in zip(*answers, strict=True)]

    @cached_property
    def errors(self) -> Array:
        errors = np.where(self.trial.answered, self.trial.error, math.pi)
        return np.asarray(np.minimum(errors[self.chosen], math.pi))

    @property
    def message(self) -> str:
        return self.trial.probe.messages.get(int(self.chosen[0]), "")

    @property
    def keeps_signs(self) -> bool:
        """Whether the subject tells q from -q on purpose."""
        return "long_path" in (term.choice for term in (*self.examiner.terms, *self.trial.presumed))

    def holds(self, results: Array) -> bool:
        """Tell whether an experiment worked on the shown input, and on most of the others."""
        enough = len(results) >= ENOUGH or not self.operation.inputs
        return bool(enough and results[0] and np.mean(results) >= MOST)

    def judge(self, inputs: Sequence[Array], outputs: Sequence[Array], *choices: str) -> Trial:
        """Judge answers that an experiment made up, as if `choices` had been declared."""
        count = len(outputs[0])
        probe = Probe(self.examiner.session, count)
        route = probe.session.routes[self.operation.name]
        probe.trace.calls.append(Call(route, tuple(inputs), tuple(outputs)))
        presumed = [*self.trial.presumed, *(Declaration(choice, "") for choice in choices)]
        outcome = judged(probe, self.operation.name, inputs, outputs)
        return Trial(self.examiner, pack(inputs, count), probe, outcome, presumed)

    def fixes(self, after: Trial) -> Array:
        """Which of the chosen cases are right in `after`, or at least far less wrong."""
        return np.asarray(
            after.answered & (~after.wrong | (after.error < self.errors / FAR_SMALLER))
        )

    def fixed_by_outputs(self, outputs: Sequence[Array], *choices: str) -> bool:
        return self.holds(self.fixes(self.judge(self.inputs, outputs, *choices)))

    def ask(self, rows: Array) -> Trial:
        return self.examiner.evaluate(rounded(rows, self.trial.check.precision)).lenient

    def with_inputs(self, change: Callable[[Field, Array], Array]) -> Array:
        """The chosen rows, with `change` applied to each field."""
        pairs = zip(self.operation.inputs, self.inputs, strict=True)
        return pack([change(field, values) for field, values in pairs], len(self.chosen))

    def fixed_by_inputs(self, rows: Array) -> bool:
        if not self.live or np.array_equal(rows[0], self.rows[0]):
            return False
        after = self.ask(rows)
        # Any change of the input rounds differently, so a slightly smaller error shows nothing.
        return self.holds(self.fixes(after) & ~after.released & (after.error < self.errors / 8))

    def are_exact(self, rows: Array) -> Array:
        """The rows whose rotations are made of 0, ½ and 1, on which arithmetic does not round."""
        exact = np.ones(len(rows), bool)
        for field, values in zip(self.operation.inputs, self.trial.check.unpack(rows), strict=True):
            if regions.is_unit_field(field) or field.role == "rotation":
                exact &= np.isin(np.abs(pack([values], len(rows))), (0, 0.5, 1)).all(axis=1)
        return exact

    @property
    def gives_zero_quaternion(self) -> bool:
        """Whether the shown result is a quaternion of almost zero length."""
        if self.kind != "off" or self.operation.outputs[0].kind is not Kind.QUAT:
            return False
        return bool(np.abs(self.outputs[0][0]).max() < self.eps**0.5)

    @cached_property
    def exact_on_set(self) -> Trial | None:
        """The subject's answers to the exact inputs on its singular set, if there are any."""
        listed = space_of(self.operation.name, self.eps).listed
        if not (self.rays and self.live):
            return None
        rows = pack(listed, len(listed[0]))
        rows = rows[self.are_exact(rows) & (self.rays.distance(rows) == 0)]
        return self.ask(rows) if len(rows) else None

    @cached_property
    def is_erratic(self) -> bool:
        """Whether its error changes much with the last bits of its input, as rounding does."""
        if not (self.rays and self.live):
            return True
        errors = self.ask(self.rays.jittered(16, 2 * self.eps)).error
        if errors.min() < 0.8 * errors.max() or errors.max() < 0.8 * self.errors[0]:
            return True
        # A cosine near 1 rounds in steps that are far wider than an ulp of its angle.
        inwards = self.rays.distance(self.rays.rows) * np.linspace(0.5, 1, 24)
        errors = self._along(self.rays, inwards)[1]
        return bool(errors.min(initial=1) < errors.max(initial=0) / 4)

    @cached_property
    def ordinary(self) -> Trial:
        """The subject's answers to plain inputs, far from every singular set."""
        session = self.examiner.session
        general = Examiner(session, accuracy_checks(self.operation.name, session.precision)[0])
        return general.evaluate(general.check.plain()).lenient

    @cached_property
    def singular(self) -> Region | None:
        """The region around the singularity that the input is at or near, if there is one."""
        check, inputs = self.trial.check, self.trial.check.unpack(self.rows[:1])
        if check.property.fields != self.operation.inputs:
            return None
        own = [c.region for c in accuracy_checks(self.operation.name, check.precision)]
        nearby = [
            (float(region.distance(*inputs)[0]), index, region)
            for index, region in enumerate([check.region, *own * self.live])
            if region.distance
        ]
        distance, _, region = min(nearby, default=(math.inf, 0, None))
        return region if distance < _NEAR else None

    @property
    def near(self) -> str:
        """The name of that singularity."""
        return self.singular.singularity if self.singular else ""

    @property
    def place(self) -> str:
        """That singularity in words, such as "gimbal lock"."""
        has_signs = self.near == regions.CLOSE_PAIR and not self.operation.form
        if has_signs and np.vdot(*(q[0] for q in self.inputs[:2])) < 0:
            return "opposite quaternions (q and -q)"
        if self.near == regions.ZERO_ANGLE and self.operation.outputs[0].role == "raw":
            return "a zero vector part"
        if self.singular and self.singular.name == "orthogonal":
            return "rotations half a turn apart" + " (a zero dot product)" * (
                not self.operation.form
            )
        if self.singular and self.singular.name == "full-turn":
            return "a full turn"
        return _PLACES.get(self.near, self.near)

    @property
    def where(self) -> str:
        """A phrase such as " within 0.01 rad (0.573°) of gimbal lock", or "" with no threshold."""
        return f" within {angle_text(self.width)} of {self.place}" if self.width else ""

    @cached_property
    def edge(self) -> float | None:
        """The distance from the singularity at which this and similar failures stop abruptly."""
        edge = self.profile.edge if self.profile else None
        if not (edge and self.rays and self.live):
            return edge
        # Moving away from a simple input, a wrong formula can become right by chance.
        return None if self.persists_at(1.1 * edge) else edge

    def persists_at(self, distance: float, share: float = 1 - MOST) -> bool:
        """Tell whether over `share` of the similar inputs fail as badly at that distance."""
        if not (self.rays and self.live):
            return False
        others = Rays(self.operation.inputs, self.rays.measure, self.rows)
        _, errors, failing = self._along(others, np.full(len(self.rows), distance))
        beyond = failing & (errors > min(self.errors[0], SATURATED) / 5)
        return bool(np.sum(beyond) > share * len(beyond))

    @property
    def width(self) -> float | None:
        """`edge`, except for a recording, whose rows are too sparse to give it exactly."""
        return self.edge if self.live else None

    @cached_property
    def rays(self) -> Rays | None:
        if self.singular is None or self.singular.distance is None:
            return None
        return Rays(self.operation.inputs, self.singular.distance, self.rows[:1])

    @cached_property
    def profile(self) -> Profile | None:
        if (rays := self.rays) is None:
            return None
        start, size = float(rays.distance(rays.rows)[0]), float(self.errors[0])
        if not self.live:
            return Profile(start, size, self.eps, None, *self._measured(rays, self.trial))
        own = Profile(start, size, self.eps, partial(self._along, rays))
        if start > regions.UNIT_EPSILONS * self.eps or own.peak > own.size / FAR_SMALLER:
            return own
        # Near an input with many zeros there may be no rounding at all, so use the similar inputs.
        others = Rays(self.operation.inputs, rays.measure, self.rows)
        return Profile(start, size, self.eps, partial(self._along, others))

    def _along(self, rays: Rays, distances: Array) -> tuple[Array, Array, Array]:
        rows = rounded(rays.at(distances), self.trial.check.precision)
        rows = rows[np.isfinite(rows).all(axis=1)]
        if self.way != f"{DERIVATIVE} off":
            return self._measured(rays, self.ask(rows))
        # The check skips a derivative whose value is wrong, which would hide a threshold.
        probe = Probe(self.examiner.session, len(rows))
        _, slopes = ask(probe, self.operation.name, self.trial.check.unpack(rows))
        kept = (probe.faults == 0) & np.isfinite(slopes.error)
        errors = np.minimum(slopes.error[kept], SATURATED)
        return rays.distance(rows[kept]), errors, errors > self.trial.tolerance

    def _measured(self, rays: Rays, trial: Trial) -> tuple[Array, Array, Array]:
        if self.kind == "off":
            kept, errors, failing = trial.answered, trial.error, trial.wrong
        else:
            kept, failing = trial.probe.faults != Row.SKIPPED, trial.unanswered
            errors = failing * SATURATED
        kept = kept & ~trial.released
        return rays.distance(trial.rows[kept]), np.minimum(errors[kept], SATURATED), failing[kept]

    def in_batch_of(self, size: int) -> Trial:
        """Evaluate the shown input as the last of a batch of `size`, after ordinary inputs."""
        general = accuracy_checks(self.operation.name, self.trial.check.precision)[0]
        own = self.trial.check if self.kind == "changed" else general
        others = general.plain()[: size - 1]
        return replace(self.examiner, check=own, batch=others).evaluate(self.rows[:1]).lenient


# Its name in earlier releases.
Evidence = Case
