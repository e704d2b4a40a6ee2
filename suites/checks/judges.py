"""Holds one answer of one operation against the oracle."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from rotcheck.contract.operations import OPERATIONS, Kind, fields
from rotcheck.contract.precision import Array
from rotcheck.suites.checks import allowances
from rotcheck.suites.checks.model import Outcome
from rotcheck.suites.checks.probe import Probe
from rotcheck.suites.checks.records import Answered, answer, judge_of, record_of
from rotcheck.suites.oracle import metrics
from rotcheck.suites.oracle.metrics import Metric
from rotcheck.suites.oracle.wide import narrow


def judged(probe: Probe, name: str, inputs: Sequence[Array], outputs: Sequence[Array]) -> Outcome:
    """How far `outputs` are from a right answer of the operation `name` to `inputs`."""
    operation, judge = OPERATIONS[name], judge_of(name)
    wide_inputs, wide_outputs = [*map(probe.wide, inputs)], [*map(probe.wide, outputs)]
    case = Answered(probe, operation, judge.metric, wide_inputs, wide_outputs)
    error = judge.error(case)

    extras = [allowances.large_angle(probe, judge.turn(*inputs))] if judge.turn else []
    extras.extend(judge.allowances(case))
    if operation.outputs[0].kind is Kind.EULER:
        extras.extend(allowances.snap(probe, inputs[0], outputs[0], operation.sequence))
        extras.extend(allowances.beside_pole(probe, inputs[0], operation.sequence))

    def expected(rows: slice) -> tuple[Array, ...]:
        chosen = [array[rows] for array in inputs]
        return answer(operation, chosen, probe.session.dtype, rows.stop - rows.start)

    outcome = Outcome(
        case.metric, error, operation.outputs, tuple(outputs), expected, extras, operation.sequence
    )
    outcome.defect = case.defect
    if judge.scale:
        outcome.scale = judge.scale(*map(narrow, inputs))
        outcome.error = error * outcome.scale
    # A copy, or the outcome would refer to itself and outlive its batch.
    plain = replace(outcome, under={})
    outcome.under = {choice: partial(read, case, plain) for choice, read in judge.under.items()}
    return outcome


def alike(probe: Probe, name: str, actual: Sequence[Array], other: Sequence[Array]) -> Outcome:
    """How far apart two sets of values are that both have the form of `name`'s results."""
    operation, kind = OPERATIONS[name], record_of(name).kind
    metric, error = (
        kind.between_answers,
        kind.gap(*([*map(probe.wide, x)] for x in (actual, other))),
    )
    outcome = Outcome(
        metric, error, operation.outputs, tuple(actual), tuple(other), (), operation.sequence
    )
    if scale := judge_of(name).scale:
        # Both answers are to the same question, up to signs.
        outcome.scale = scale(*probe.trace.calls[-1].inputs)
        outcome.error = error * outcome.scale
    return outcome


def same_rotation(probe: Probe, q: Array, truth: Array) -> Outcome:
    defect = metrics.norm_defect(probe.wide(q))
    error = np.maximum(metrics.geodesic(probe.wide(q), probe.wide(truth)), defect)
    return Outcome(Metric.QUATERNION, error, fields("q:quat"), (q,), (truth,), defect=defect)
