"""Writes a failing case down as a small program in the subject's own layout.

The program must hold for every sound subject, so nothing in it comes from the faulty one's
answers. Results are passed on by reference, and expected values and allowances come from running
the same check on the oracle.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby

import numpy as np

from rotcheck.adapters.translation import ColumnMap, Route
from rotcheck.adapters.translation import route as route_of
from rotcheck.contract.conventions import Conventions
from rotcheck.contract.forms import form_settings
from rotcheck.contract.operations import OPERATIONS, Kind, pack, unpack
from rotcheck.contract.precision import Array, rounded
from rotcheck.contract.subject import Reply
from rotcheck.suites.checks import allowances
from rotcheck.suites.checks.arcs import other_arc
from rotcheck.suites.checks.catalog import accuracy_checks
from rotcheck.suites.checks.judges import judged
from rotcheck.suites.checks.probe import Call, Session, Trace
from rotcheck.suites.checks.records import answer, judge_of
from rotcheck.suites.engine.trial import Examiner, Trial
from rotcheck.suites.inputs.euler_spaces import pole_angles
from rotcheck.suites.inputs.form_spaces import to_quaternions
from rotcheck.suites.kinds import measure_of
from rotcheck.suites.kinds.in_form import InForm
from rotcheck.suites.oracle.forms import rotation
from rotcheck.suites.oracle.metrics import Metric
from rotcheck.suites.oracle.wide import narrow
from rotcheck.suites.outcome.results import STATE, Argument, Reproduction, Snap, Step


class _Oracle(Session):
    """A subject of the same layout and precision whose every answer is right."""

    def ask(self, name: str, rows: Array, manner: str = "") -> Reply:
        operation, count = self.routes[name].operation, len(rows)
        wide = answer(operation, unpack(operation.inputs, rows), self.dtype, count)
        values = rounded(pack([*map(narrow, wide)], count), self.precision)
        return Reply(values, np.zeros(count, np.uint8))


def _on_oracle(examiner: Examiner, row: Array) -> tuple[Trial, Trace]:
    session, trace = examiner.session, Trace()
    oracle = _Oracle(session.subject, session.limits, session.info)
    oracle.eps, oracle.routes, oracle.live = session.eps, session.routes, False
    return Examiner(oracle, examiner.check).evaluate(row[None], trace), trace


def _native(columns: ColumnMap, arrays: Sequence[Array]) -> list[float]:
    values: list[float] = columns.to_native(pack([*map(narrow, arrays)], 1))[0].tolist()
    return values


def _origins(trace: Trace, index: int) -> dict[int, tuple[int, ColumnMap, int]]:
    """By an array's identity: the step that gave it, that step's layout, and its first column."""
    origins = {}
    if trace.state is not None:
        origins[id(trace.state)] = STATE, trace.calls[trace.calls_per_round - 1].route.outputs, 0
    for number, earlier in enumerate(trace.calls[:index]):
        # The axis of no rotation may be zero, which is a fair result but not a fair argument.
        if earlier.route.operation.outputs[0].role == "axis" and not earlier.outputs[1].any():
            continue
        start = 0
        for array in earlier.outputs:
            origins[id(array)] = number, earlier.route.outputs, start
            start += array.size
    return origins


def _arguments(trace: Trace, index: int, session: Session) -> Iterator[Argument]:
    """Literals, or references to earlier results, number by number where the layouts differ."""
    call, origins = trace.calls[index], _origins(trace, index)
    columns = call.route.inputs
    row = rounded(np.array(_native(columns, call.inputs)), session.precision)
    # For each canonical column, its array and its place in that. Fillers belong to none.
    owners = dict(enumerate((id(a), i) for a in call.inputs for i in range(a.size)))
    fields = dict(enumerate(n for n, a in enumerate(call.inputs) for _ in range(a.size)))
    for _, group in groupby(range(len(row)), lambda native: fields.get(columns.source[native])):
        own = [*group]
        array = owners.get(columns.source[own[0]], (0, 0))[0]
        if array not in origins:
            yield Argument(values=row[own].tolist())
            continue
        source, layout, offset = origins[array]
        places = [int(layout.places[offset + owners[columns.source[i]][1]]) for i in own]
        ratios = (columns.factor[own] / layout.factor[places]).tolist()
        if places == [*range(places[0], places[0] + len(own))] and set(ratios) == {1}:
            yield Argument(source=source, start=places[0], count=len(own))
        else:
            for place, ratio in zip(places, ratios, strict=True):
                yield Argument(source=source, start=place, count=1, factor=ratio)


def _step(trace: Trace, index: int, session: Session) -> Step:
    route, others = trace.calls[index].route, trace.calls[index].preceded_by
    before = np.empty(0) if others is None else route.inputs.to_native(others)
    return Step(
        operation=route.native,
        manner=trace.calls[index].manner,
        form=form_settings(route.conventions),
        arguments=list(_arguments(trace, index, session)),
        preceded_by=rounded(before, session.precision).tolist(),
    )


def _producer(trace: Trace, arrays: object) -> int | None:
    first = arrays[0] if isinstance(arrays, tuple) and arrays else None
    return next((i for i, call in enumerate(trace.calls) if call.outputs[0] is first), None)


def _right_answers(ideal: Trial, call: Call, long: bool) -> tuple[list[float], list[float]]:
    """The right answer, and the other one where there are two."""
    expected, name = ideal.plain.expected_at(0), call.route.operation.name
    found = _native(call.route.outputs, expected) if expected else []
    if judge_of(name).arcs and ideal.check.property.first_hand:
        other = narrow(other_arc(name, [*map(ideal.probe.wide, call.inputs)]))
        outcome = judged(ideal.probe, name, call.inputs, [other])
        signed = outcome.under["long_path"]() if long and outcome.under else outcome
        if min(outcome.error[0], signed.error[0]) <= ideal.tolerance:
            return found, _native(call.route.outputs, [other])
    return found, []


def _note_layout(program: Reproduction, route: Route, inputs: Sequence[Array]) -> None:
    fields = route.operation.outputs
    has_angles = any(field.kind in (Kind.EULER, Kind.ANGLE) for field in fields)
    if has_angles and route.conventions.angle_unit == "degrees":
        program.unit = math.pi / 180
    measure = measure_of(Metric(program.metric), fields)
    if isinstance(measure, InForm):
        _note_form(program, route)
        plain = OPERATIONS[route.operation.family]
        inputs = to_quaternions(route.operation.form, plain.inputs, inputs)
        measure, route = measure.plain, route_of(plain.name, Conventions())
    measure.note_layout(program, route, inputs)


def _note_form(program: Reproduction, route: Route) -> None:
    """From here on the program describes the results once they are read as quaternions."""
    columns, fields = route.outputs, route.operation.outputs
    program.form_order = columns.places.tolist()
    program.form_signs = columns.factor[columns.places].tolist()

    def read(numbers: list[float]) -> list[float]:
        values = unpack(fields, columns.to_canonical(np.array([numbers]))) if numbers else ()
        return [x for own in map(rotation, fields, values) for x in own.ravel().tolist()]

    program.expected, program.also_right = read(program.expected), read(program.also_right)


def _snap(ideal: Trial, trace: Trace) -> Snap | None:
    """What the check would allow a subject that snaps, whether or not this one does."""
    granted = {reason for reason, _ in ideal.outcome.allowances}
    # Of several extractions, the last is the one that is judged.
    for index, call in reversed(list(enumerate(trace.calls))):
        operation, columns = call.route.operation, call.route.outputs
        for pole in (
            pole_angles(operation.sequence) if operation.outputs[0].kind is Kind.EULER else ()
        ):
            snapped = np.array([[0, pole, 0]])
            for reason, extra in allowances.snap(
                ideal.probe, call.inputs[0], snapped, operation.sequence
            ):
                if reason in granted and (size := float(extra()[0])) > ideal.tolerance / 1000:
                    position = columns.source.index(1)
                    unit = float(columns.factor[position])
                    blur = 4 * ideal.probe.session.eps
                    return Snap(index, position, pole * unit, blur * abs(unit), size)
    return None


def _limit(ideal: Trial) -> float:
    inputs = ideal.check.unpack(ideal.rows)
    of_inputs = allowances.of_inputs(ideal.probe, ideal.check.property.fields, inputs)
    extras = (float(extra()[0]) for _, extra in (*ideal.outcome.allowances, *of_inputs))
    return ideal.tolerance + sum(extras)


def _readable(limit: float, spare: float) -> float:
    """`limit` in few digits, raised by less than `spare` or lowered by at most a thousandth."""
    for digits in range(1, 16):
        short = float(f"{limit:.{digits}e}")
        if -limit / 1000 <= short - limit < min(spare, limit / 50):
            return short
    return limit


def _drop_unused(program: Reproduction) -> None:
    used = {program.subject, program.against, program.snap.step if program.snap else None}
    for index in reversed(range(len(program.steps))):
        if index in used:
            used |= {argument.source for argument in program.steps[index].arguments}
    kept = [index for index in range(len(program.steps)) if index in used]
    program.steps = [program.steps[index] for index in kept]
    program.subject = kept.index(program.subject)
    if program.snap is not None:
        program.snap.step = kept.index(program.snap.step)
    if program.against is not None:
        program.against = kept.index(program.against)
    for argument in (argument for step in program.steps for argument in step.arguments):
        if argument.source is not None and argument.source != STATE:
            argument.source = kept.index(argument.source)


def _program(trial: Trial, trace: Trace, slack: float, wrong: bool) -> Reproduction:
    session, outcome = trial.probe.session, trial.outcome
    ideal, ideal_trace = _on_oracle(Examiner(session, trial.check), trial.rows[0])
    count = trace.calls_per_round or len(trace.calls)
    subject = None if trace.rounds else _producer(trace, outcome.actual)
    # Rounding the limit for the reader must not let the fault through.
    spare = float(np.min(trial.error - trial.limit)) / 4 if wrong else math.inf
    program = Reproduction(
        steps=[_step(trace, index, session) for index in range(count)],
        metric=outcome.metric.value,
        subject=count - 1 if subject is None else subject,
        against=_producer(trace, outcome.expected),
        tolerance=_readable(_limit(ideal) + slack, spare),
    )
    last = trace.calls[program.subject]
    long = any(term.choice == "long_path" for term in (*trial.examiner.terms, *trial.presumed))
    too_short = outcome.defect is not None and outcome.defect[0] >= trial.error[0]
    if long and too_short and not last.route.operation.form:
        # Between opposite ends many arcs are right, but every point on them has unit length.
        program.metric = Metric.UNIT.value
    if program.against is None:
        program.expected, program.also_right = _right_answers(ideal, last, long)
    if outcome.bounds is not None:
        program.low, program.high = outcome.bounds
    _note_layout(program, last.route, ideal_trace.calls[program.subject].inputs)
    if outcome.scale is not None:
        program.unit *= float(outcome.scale[0])
    if trace.state is not None:
        program.repeat, program.state = trace.rounds, _native(last.route.outputs, [trace.state])
    if outcome.bounds is None and (snap := _snap(ideal, ideal_trace)):
        program.snap, snap.extra = snap, _readable(snap.extra, spare)
    if wrong:
        # Otherwise any of the calls may be the one that gives no answer.
        _drop_unused(program)
    return program


def reproduction(trial: Trial, trace: Trace, slack: float = 0.0) -> Reproduction:
    """From the trace of a one-case trial. `slack` is what a recording's digits leave open."""
    if not trial.answered[0] and trial.check.property.direct:
        return unanswered_case(Examiner(trial.probe.session, trial.check), trial.rows[0], slack)
    with np.errstate(all="ignore"):
        return _program(trial, trace, slack, wrong=bool(trial.answered[0]))


def unanswered_case(examiner: Examiner, row: Array, slack: float = 0.0) -> Reproduction:
    """For a case without an answer. The subject is not asked again, which could cost a crash."""
    check, session = examiner.check, examiner.session
    if check.property.direct:
        # A property such as roll-zero need not hold for this case, but the answer must be right.
        accuracy = accuracy_checks(check.property.operation, check.precision)
        check = next((one for one in accuracy if one.contains(row[None])[0]), check)
    with np.errstate(all="ignore"):
        return _program(*_on_oracle(Examiner(session, check), row), slack, wrong=False)
