"""One batch of cases, put to a subject and judged."""

from collections.abc import Iterator, Sequence
from copy import copy
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from rotcheck.contract.check_ids import CheckId
from rotcheck.contract.derivatives import DERIVATIVE
from rotcheck.contract.operations import pack
from rotcheck.contract.precision import Array, rounded
from rotcheck.contract.subject import Declaration, Row
from rotcheck.suites.checks import allowances, choices, habits, narrowing
from rotcheck.suites.checks.catalog import check_named
from rotcheck.suites.checks.hazards import Hazards
from rotcheck.suites.checks.model import Check, Outcome
from rotcheck.suites.checks.probe import CRASHED, HUNG, NOT_FINITE, Answers, Probe, Session, Trace
from rotcheck.suites.engine import witnesses
from rotcheck.suites.engine.slope_witness import one_case, slope_of
from rotcheck.suites.engine.witnesses import bare_witness as bare_witness
from rotcheck.suites.oracle.metrics import Metric
from rotcheck.suites.oracle.wide import narrow
from rotcheck.suites.outcome.results import WRONG, Witness, exception_type
from rotcheck.suites.outcome.way import Way

# The crashes that one unit may cost. A law would only meet those of the accuracy checks again.
_FIRST_HAND_CRASHES = 8
_SILENCES = {
    NOT_FINITE: "nan",
    Row.RAISED: "raised",
    Row.MALFORMED: "malformed",
    CRASHED: "crash",
    HUNG: "hang",
}


@dataclass
class Examiner:
    """One check, on one subject."""

    session: Session
    check: Check
    # Cases that go before each one in a batch of its own. Without any, all go in one batch.
    batch: Array | None = None
    hazards: Hazards = field(init=False)

    def __post_init__(self) -> None:
        self.session = self.session.judging(*self.check.property.needs)
        if self.check.precision != self.session.precision:
            self.check = check_named(self.check.id, self.session.precision)
        budget = _FIRST_HAND_CRASHES if self.check.property.first_hand else 1
        self.hazards = Hazards(budget, self.check.distance)

    def afresh(self) -> "Examiner":
        """A copy that has seen no crash."""
        other = copy(self)
        other.hazards = Hazards(self.hazards.budget, self.check.distance)
        return other

    @cached_property
    def id(self) -> str:
        return self.session.qualified(self.check.id)

    @cached_property
    def tolerance(self) -> float:
        limits, check = self.session.limits, self.check
        named = self.id if limits.override(self.id) else check.id
        return limits.tolerance(named, check.tier, check.precision)

    @cached_property
    def terms(self) -> list[Declaration]:
        """The declared choices under which it is judged."""
        return habits.declared(self.session, self.check)

    @cached_property
    def excuse(self) -> str | None:
        """The subject's reason for a declared choice under which the check has nothing to hold."""
        return next((term.reason for term in self.terms if self.waives(term)), None)

    def waives(self, term: Declaration) -> bool:
        whole = term.choice in choices.PRECONDITIONS or term.choice in self.check.property.choices
        return whole and choices.bears_on(term.choice, self.check)

    def representable(self, rows: Array) -> Array:
        """Exactly what the subject would receive for `rows`."""
        prop, precision = self.check.property, self.session.precision
        route = self.session.routes[prop.operation]
        direct = prop.fields == route.operation.inputs
        return route.representable(rows, precision) if direct else rounded(rows, precision)

    def evaluate(
        self, rows: Array, trace: Trace | None = None, known: Answers | None = None
    ) -> "Trial":
        """`rows` must be rounded to the subject's precision. `known` can spare it a call."""
        prop = self.check.property
        if self.session.routes[prop.operation].inputs.has_degrees and self.session.live:
            rows = self.representable(rows)
        probe = Probe(self.session, len(rows), trace, self.hazards, rows)
        probe.batch, probe.known = self.batch, known
        with np.errstate(all="ignore"):
            trial = Trial(self, rows, probe, prop.measure(probe, *self.check.unpack(rows)))
            if not trial.failing.any():
                return trial
            if known and not (probe.known or self.hazards.any):
                # An answer may depend on its batch, so a check fails only on calls of its own.
                return self.evaluate(rows, trace)
            unfair = narrowing.out_of_range(self.session, self.check, rows, trial.failing)
            probe.faults[unfair] = Row.SKIPPED
            return Trial(self, rows, probe, trial.plain) if unfair.any() else trial


def examiner_for(session: Session, check_id: str) -> Examiner:
    """By an id as results have it, which may name a further binding."""
    binding = CheckId.parse(check_id).binding
    return Examiner(session.using(binding), check_named(check_id, session.precision))


@dataclass
class Failing:
    """The cases of a trial that fail in one way."""

    # As CheckResult.kind.
    kind: str
    # The trial that measures them, and which of its cases they are.
    trial: "Trial"
    cases: Array
    # The undeclared choice under which they are right.
    habit: Declaration | None = None
    # The type of what was raised, where the subject names one.
    exception: str = ""

    @property
    def way(self) -> Way:
        return Way(self.kind, self.habit.choice if self.habit else "", exception=self.exception)

    @property
    def key(self) -> str:
        """Its way as text, under which a tally holds it, since a journal stores tallies."""
        return str(self.way)

    def example(self) -> int:
        """The worst, or of those without an answer the first that says why."""
        trial = self.trial
        if (answered := self.cases & trial.answered).any():
            return int(np.argmax(np.where(answered, trial.error, -1)))
        explained = [row for row in trial.probe.messages if self.cases[row]]
        first = int(np.argmax(self.cases))
        return min(explained, key=lambda row: (row in trial.probe.innocent, row), default=first)


def _by_exception(failing: Failing) -> Iterator[Failing]:
    """Only the first few cases of a batch say why. The rest go with the first of those."""
    groups: dict[str, list[int]] = {}
    for row, message in failing.trial.probe.messages.items() if failing.kind == "raised" else ():
        if failing.cases[row]:
            groups.setdefault(exception_type(message), []).append(row)
    first, *others = groups or [""]
    rest = failing.cases.copy()
    for name in others:
        own = np.zeros(len(rest), bool)
        own[groups[name]], rest[groups[name]] = True, False
        yield replace(failing, cases=own, exception=name)
    yield replace(failing, cases=rest, exception=first)


class Trial:
    """The verdict on each case under the declared choices, and under `presumed` ones too."""

    def __init__(
        self,
        examiner: Examiner,
        rows: Array,
        probe: Probe,
        outcome: Outcome,
        presumed: Sequence[Declaration] = (),
    ) -> None:
        self.examiner, self.check, self.tolerance = examiner, examiner.check, examiner.tolerance
        self.rows, self.probe, self.presumed = rows, probe, presumed
        self.answered = probe.faults == 0
        # As judged under no choice, and under these.
        self.plain = self.outcome = outcome
        self._lost = ~self.answered & (probe.faults != Row.SKIPPED.value)
        self._terms = [*examiner.terms, *presumed]
        self.released = np.zeros(len(rows), bool)
        for term in self._terms:
            self._apply(term)
        # An answer can be finite and still overflow the metric.
        self.error = np.where(self.answered, np.fmin(self.outcome.error, 1e300), 0)
        self._extras: dict[str, Array] = {}
        self._granted: list[tuple[str, Array]] = []
        self.limit: Array | float = self.tolerance
        self._settle()
        if (self.error > self.limit).any():
            fields, inputs = self.check.property.fields, self.check.unpack(rows)
            due = (*outcome.allowances, *allowances.of_inputs(probe, fields, inputs))
            for reason, extra in due:
                self._raise_limit(reason, extra())

    def _apply(self, term: Declaration) -> None:
        freed = choices.released(term, self.check, self.rows, self.probe)
        if term in self.presumed:
            # Nobody chooses to crash, or to spoil an argument.
            sound = (self.probe.faults <= Row.RAISED) | (self.probe.faults == NOT_FINITE)
            freed = freed & sound & (self.outcome.metric is not Metric.UNCHANGED)
        self.released |= freed
        if reading := self.plain.under.get(term.choice):
            other = reading()
            # A subject that says that it keeps signs, and mostly does, must always do so.
            binding = term.choice == "long_path" and self.probe.session.live
            if not binding or term in self.presumed:
                other = replace(other, error=np.fmin(other.error, self.outcome.error))
            if term.choice not in choices.PRECONDITIONS:
                self.outcome = other

    @cached_property
    def _declared_limit(self) -> float:
        prop = self.check.property
        if prop.manner == DERIVATIVE:
            # An approximation that is right to δ can have a slope that is off by √δ.
            return float(sum(term.limit or 0 for term in self._terms) ** 0.5)
        # A law calls each of its operations at most four times a round.
        calls = 0 if prop.independent else 1 if prop.direct else 4 * prop.calls
        return calls * sum(term.limit or 0 for term in self._terms)

    def _settle(self) -> None:
        self.wrong = (self.error > np.maximum(self.limit, self._declared_limit)) & ~self.released
        self.unanswered = self._lost & ~self.released
        self.failing = self.wrong | self.unanswered

    def _raise_limit(self, reason: str, extra: Array) -> None:
        extra = np.where(self.error > self.tolerance, extra, 0)
        self._extras[reason] = self._extras.get(reason, 0) + extra
        self.limit = self.limit + extra
        self._settle()

    def allow(self, reason: str, extra: Array) -> None:
        """Raise the limit of the cases that exceed the tolerance."""
        self._granted.append((reason, extra))
        self._raise_limit(reason, extra)

    def presuming(self, *terms: Declaration) -> "Trial":
        """The same answers, had the subject declared `terms` too."""
        with np.errstate(all="ignore"):
            other = Trial(
                self.examiner, self.rows, self.probe, self.plain, [*self.presumed, *terms]
            )
        for reason, extra in self._granted:
            other.allow(reason, extra)
        return other

    def departure(self) -> tuple[str, int] | None:
        """A declared reason that some case needs in order to pass, and that case."""
        if not self._terms:
            return None
        strays = ((self.plain.error > self.limit) & self.answered | self._lost) & ~self.failing
        if not strays.any():
            return None
        for term in sorted(self._terms, key=lambda term: term.choice == "accuracy"):
            freed = strays & choices.released(term, self.check, self.rows, self.probe)
            reads = term.choice in self.plain.under and term.choice not in choices.PRECONDITIONS
            if freed.any() or term.choice == "accuracy":
                return term.reason, Failing("", self, freed if freed.any() else strays).example()
            if reads and (mended := strays & (self.error <= self.limit)).any():
                return term.reason, int(np.argmax(mended))
        return None

    @cached_property
    def _by_habit(self) -> list["Trial"]:
        """One more trial for each habit of the subject that bears on a failure."""
        trials = [self]
        if self.failing.any():
            with np.errstate(all="ignore"):
                found = [
                    *habits.undeclared(habits.Sample(self.check, self.rows, self.probe, self.plain))
                ]
            for habit in found:
                trials.append(trials[-1].presuming(habit))
        # Without this one, or its arrays would stay until the collector finds the cycle.
        return trials[1:]

    @property
    def lenient(self) -> "Trial":
        """With every habit taken as declared: what still fails there is a fault."""
        return self._by_habit[-1] if self._by_habit else self

    def failures(self) -> Iterator[Failing]:
        left = self.failing
        if not left.any():
            return
        for trial in self._by_habit:
            if (cleared := left & ~trial.failing).any():
                yield Failing("convention", self, cleared, trial.presumed[-1])
            left = left & trial.failing
        if not left.any():
            return
        trial = self.lenient
        if (wrong := left & trial.wrong).any():
            changed = self.outcome.metric is Metric.UNCHANGED
            yield Failing("changed" if changed else "off", trial, wrong)
        for code, kind in _SILENCES.items():
            if (cases := left & (self.probe.faults == code)).any():
                if code == Row.RAISED:
                    self._ask_why(cases)
                yield from _by_exception(Failing(kind, trial, cases))

    def _ask_why(self, cases: Array) -> None:
        """A reply explains only its first few errors, and those may all be fair refusals."""
        messages, row = self.probe.messages, int(np.argmax(cases))
        if self.probe.session.live and not cases[[*messages]].any():
            messages[row] = self.examiner.evaluate(self.rows[[row]]).probe.messages.get(0, "")

    @cached_property
    def distance(self) -> Array | None:
        """Of each case from the region's singular set, if it has one."""
        return self.check.distance(self.rows)

    @cached_property
    def outputs(self) -> Array:
        return pack(self.outcome.actual, len(self.rows))

    def worst(self) -> int | None:
        """The answered case with the largest error within the contract, a wrong one if any is."""
        pool = self.wrong if self.wrong.any() else self.answered & ~self.released
        return int(np.argmax(np.where(pool, self.error, -1))) if pool.any() else None

    def witness(self, row: int) -> Witness:
        outcome = self.outcome
        witness = bare_witness(self.check, self.rows[row], self.probe.messages.get(row, ""))
        with np.errstate(all="ignore"):
            expected = [narrow(array) for array in outcome.expected_at(row)]
        actual = [array[row : row + 1] for array in outcome.actual]
        witness.kinds |= {field.name: field.kind.value for field in outcome.fields}
        witness.expected = witnesses.named(outcome.fields, expected)
        witness.actual = witnesses.named(outcome.fields, actual)
        if self.failing[row]:
            witnesses.add_calls(witness, self.probe, outcome, row, expected)
            reads = (term.choice for term in self.presumed if term.choice in self.plain.under)
            witness.presumed = next(reads, "") if outcome is not self.plain else ""
            with np.errstate(all="ignore"):
                slopes = one_case(self.probe, row) if outcome.metric is Metric.DERIVATIVE else None
                witness.slope = slope_of(slopes) if slopes else None
        if not self.answered[row]:
            witness.message = witness.message or "no finite answer"
            return witness
        witness.error = float(self.error[row])
        if witness.error > self.tolerance:
            extras = {reason: float(extra[row]) for reason, extra in self._extras.items()}
            witness.allowance = sum(extras.values())
            if witness.allowance:
                witness.allowance_reason = max(extras, key=extras.__getitem__)
            if outcome.defect is not None and not outcome.defect[row] < witness.error:
                is_matrix = any(field.role == "rotation" for field in outcome.fields)
                witness.metric = (Metric.ORTHOGONAL if is_matrix else Metric.UNIT).value
            if outcome.defect is not None and outcome.defect[row] > WRONG and expected:
                witness.both = witnesses.angle_and_length(outcome, expected, actual)
        if self.wrong[row] and outcome.metric is Metric.UNCHANGED:
            witness.message = "the call changed its arguments"
        elif self.wrong[row] and expected and not witness.metric:
            witness.frames = witnesses.frames(outcome, [expected, actual])
        return witness
