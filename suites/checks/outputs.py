"""Properties of the form of one result, such as its range or its length."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from rotcheck.contract.operations import Operation, pack
from rotcheck.contract.precision import Array
from rotcheck.contract.profiles import Tier
from rotcheck.suites.checks.judges import judged
from rotcheck.suites.checks.laws import regions_of
from rotcheck.suites.checks.model import Outcome, Property
from rotcheck.suites.checks.probe import Probe
from rotcheck.suites.checks.records import Law, space_of
from rotcheck.suites.inputs.regions import Space
from rotcheck.suites.kinds import measure_of
from rotcheck.suites.oracle.metrics import Metric
from rotcheck.suites.outcome.results import WRONG

# Bounds that no sane result reaches, for numbers whose range is not the point.
FREE = 1e300


def outside(operation: Operation, outputs: tuple[Array, ...], *bounds: list[float]) -> Outcome:
    values, (low, high) = pack(outputs, len(outputs[0])), bounds
    excess = np.maximum(np.maximum(low - values, values - high), 0).max(axis=1)
    return Outcome(Metric.RANGE, excess, operation.outputs, outputs, bounds=(low, high))


def direct(
    operation: Operation,
    name: str,
    summary: str,
    judge: Callable[[Probe, tuple[Array, ...], tuple[Array, ...]], Outcome],
    space: Callable[[float], Space],
    choice: str = "",
) -> Property:
    def measure(probe: Probe, *inputs: Array) -> Outcome:
        outputs = probe.call_all(operation.name, *inputs)
        outcome = judge(probe, inputs, outputs)
        if choice and outcome.error.any():
            # The form of an answer that is simply wrong is beside the point.
            wrong = judged(probe, operation.name, inputs, outputs).error > 2 * WRONG
            outcome.error = np.where(wrong, 0, outcome.error)
        return outcome

    return Property(
        operation.name,
        name,
        summary,
        measure,
        operation.inputs,
        space,
        "standard",
        choices=(choice,) if choice else (),
        direct=True,
        independent=bool(choice),
    )


def in_range(bounds: Callable[[Operation, tuple[Array, ...]], Outcome]) -> Law:
    def law(operation: Operation) -> Iterator[Property]:
        def space(eps: float) -> Space:
            return space_of(operation.name, eps).without("non-unit")

        summary = "angles lie in their principal range"
        yield direct(
            operation,
            "range",
            summary,
            lambda *call: bounds(operation, call[2]),
            space,
            "angle_range",
        )

    return law


def has_defect(
    name: str, summary: str, metric: Metric, regions: Sequence[str], tier: Tier = "standard"
) -> Law:
    """A law that holds the results' defect by `metric` to zero."""

    def law(operation: Operation) -> Iterator[Property]:
        measure = measure_of(metric, operation.outputs)

        def judge(probe: Probe, _: tuple[Array, ...], outputs: tuple[Array, ...]) -> Outcome:
            defect = measure.defect([*map(probe.wide, outputs)])
            assert defect is not None
            return Outcome(metric, defect, operation.outputs, outputs)

        # The 24 sequences mostly run through the same code.
        if not operation.named_sequence:
            prop = direct(operation, name, summary, judge, regions_of(operation, *regions))
            yield replace(prop, tier=tier)

    return law


unit_norm = has_defect(
    "unit-norm", "the result has unit length", Metric.UNIT, ("general", "nearly-equal")
)
