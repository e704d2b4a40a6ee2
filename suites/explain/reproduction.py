"""Writes a failing case down as a small program in the subject's own layout."""

import math
from collections.abc import Sequence

import numpy as np

from rotcheck.adapters.translation import Route
from rotcheck.contract.operations import OPERATIONS, Kind, pack
from rotcheck.contract.precision import Array, Precision, rounded
from rotcheck.suites.checks.judges import judge_of
from rotcheck.suites.checks.probe import Call, Session, Trace
from rotcheck.suites.engine.trial import Examiner, Trial
from rotcheck.suites.oracle import answers, euler
from rotcheck.suites.oracle.metrics import Metric
from rotcheck.suites.oracle.wide import narrow
from rotcheck.suites.results import Argument, Reproduction, Step


def _native_inputs(call: Call, precision: Precision) -> Array:
    return np.asarray(rounded(call.route.inputs.to_native(pack(call.inputs, 1)), precision)[0])


def _native_outputs(route: Route, arrays: Sequence[Array]) -> Array:
    return np.asarray(route.outputs.to_native(pack([*map(narrow, arrays)], 1))[0])


def _step(trace: Trace, index: int, precision: Precision) -> Step:
    call = trace.calls[index]
    # Which earlier result each array is, with the numbers that the subject gave for it.
    sources: dict[int, tuple[int, int, Array]] = {}
    for number, earlier in enumerate(trace.calls[:index]):
        values, start = rounded(_native_outputs(earlier.route, earlier.outputs), precision), 0
        for array in earlier.outputs:
            sources[id(array)] = (number, start, values[start : start + array.size])
            start += array.size

    row, arguments, start = _native_inputs(call, precision), [], 0
    for array in call.inputs[::-1] if call.route.swaps else call.inputs:
        values = row[start : start + array.size]
        start += array.size
        source = sources.get(id(array))
        if array is trace.state:
            arguments.append(Argument(source=-1, count=array.size))
        elif source and np.array_equal(source[2], values, equal_nan=True):
            arguments.append(Argument(source=source[0], start=source[1], count=array.size))
        else:
            arguments.append(Argument(values=values.tolist()))
    others = call.preceded_by
    before = [] if others is None else call.route.inputs.to_native(others).tolist()
    return Step(operation=call.route.native, arguments=arguments, preceded_by=before)


def _producer(trace: Trace, arrays: Sequence[Array]) -> int | None:
    found = (i for i, call in enumerate(trace.calls) if arrays and call.outputs[0] is arrays[0])
    return next(found, None)


def _assert_on(program: Reproduction, call: Call, expected: Sequence[Array]) -> None:
    """Fill in what the metric needs to know about the layout of `call`'s result."""
    route = call.route
    if expected:
        program.expected = _native_outputs(route, expected).tolist()
    kinds = {field.kind for field in route.operation.outputs}
    if route.conventions.angle_unit == "degrees" and kinds & {Kind.EULER, Kind.ANGLE}:
        program.unit = math.pi / 180
    if program.metric == Metric.EULER:
        stored = route.outputs.source
        program.turns = [(a, stored.index(i)) for a, i in euler.factors(route.operation.sequence)]
    if program.metric == Metric.ALIGNMENT:
        program.order = [route.outputs.source.index(index) for index in range(4)]
        # The conjugate turns the second direction onto the first.
        ends = call.inputs[::-1] if route.conjugates else call.inputs
        program.expected = pack(ends, 1)[0].tolist()


def reproduction(trial: Trial, trace: Trace) -> Reproduction:
    """From the trace of a one-case trial."""
    session, outcome = trial.probe.session, trial.outcome
    if not trial.answered[0] and not trace.rounds:
        # What matters is the first call without an answer, and any right answer to it.
        lost = next((c for c in trace.calls if not np.isfinite(pack(c.outputs, 1)).all()), None)
        if lost is not None and len(trace.calls) > 1:
            return single_call(session, lost, trial.tolerance)

    calls = trace.calls_per_round or len(trace.calls)
    steps = [_step(trace, index, session.precision) for index in range(calls)]
    subject = calls - 1 if trace.rounds else _producer(trace, outcome.actual)
    program = Reproduction(
        steps=steps,
        metric=outcome.metric.value,
        subject=calls - 1 if subject is None else subject,
        tolerance=float(np.max(trial.limit)),
    )
    last = trace.calls[program.subject]
    with np.errstate(all="ignore"):
        _assert_on(program, last, outcome.expected_at(0))
    if not callable(outcome.expected):
        program.against = _producer(trace, outcome.expected)
        if program.against is not None:
            program.expected = []
    if trace.state is not None:
        program.repeat = trace.rounds
        program.state = _native_outputs(last.route, [trace.state]).tolist()
    if outcome.bounds is not None:
        program.low, program.high = outcome.bounds
        if outcome.metric is Metric.RANGE:
            low, high = last.route.outputs.to_native(np.array(outcome.bounds))
            program.low, program.high = low.tolist(), high.tolist()
    return program


def single_call(session: Session, call: Call, tolerance: float) -> Reproduction:
    """For a call that gave no answer: it must give the oracle's."""
    operation = call.route.operation
    step = _step(Trace([call]), 0, session.precision)
    metric = judge_of(operation.name).metric.value
    program = Reproduction(steps=[step], metric=metric, subject=0, tolerance=tolerance)
    with np.errstate(all="ignore"):
        _assert_on(program, call, answers.answer(operation, call.inputs, session.dtype, 1))
    return program


def unanswered_case(examiner: Examiner, row: Array) -> Reproduction | None:
    """For a case that crashed the subject, which is not worth another crash to trace."""
    session, held = examiner.session, examiner.check.property
    if held.fields != OPERATIONS[held.operation].inputs or held.also:
        return None
    call = Call(session.routes[held.operation], examiner.check.unpack(row[None]), ())
    return single_call(session, call, examiner.tolerance)
