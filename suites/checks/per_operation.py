"""The properties that every operation has, as far as its signature allows."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from rotcheck.contract.errors import SubjectCrashError
from rotcheck.contract.operations import Kind, Operation, pack
from rotcheck.contract.precision import EPSILON, Array
from rotcheck.contract.subject import BATCH_SIZES, Row
from rotcheck.suites.checks import allowances, manners
from rotcheck.suites.checks.derivatives import derivative
from rotcheck.suites.checks.judges import alike, judged
from rotcheck.suites.checks.laws import regions_of
from rotcheck.suites.checks.model import Outcome, Property
from rotcheck.suites.checks.probe import Probe
from rotcheck.suites.checks.records import judge_of, record_of, space_of
from rotcheck.suites.inputs.computed import computed_space
from rotcheck.suites.inputs.regions import Region, Space, is_unit_field
from rotcheck.suites.oracle import algebra as qa
from rotcheck.suites.oracle.metrics import Metric


def accuracy(operation: Operation) -> Property:
    name = operation.name

    def measure(probe: Probe, *inputs: Array) -> Outcome:
        return judged(probe, name, inputs, probe.call_all(name, *inputs))

    return Property(
        name,
        "accuracy",
        "the answer is right, in any equivalent form",
        measure,
        operation.inputs,
        partial(space_of, name),
        judge_of(name).tier,
        weight=1,
        direct=True,
    )


def _computed_space(operation: Operation, eps: float) -> Space:
    whole, coarse = (space_of(operation.name, size) for size in (eps, 8 * eps))
    return computed_space(operation, whole, coarse, eps)


def _computed(operation: Operation) -> Property:
    return replace(
        accuracy(operation),
        name="computed",
        summary="the answer is right for input that carries a few rounding errors",
        space=partial(_computed_space, operation),
        weight=1 / 6,
    )


def _double_cover(operation: Operation) -> Property:
    name = operation.name
    # Negating both ends of an arc would leave a missing sign flip unseen.
    index = max(i for i, f in enumerate(operation.inputs) if f.holds_quaternions)

    def measure(probe: Probe, *inputs: Array) -> Outcome:
        negated = list(inputs)
        negated[index] = -inputs[index]
        if operation.inputs[index].kind is Kind.QUATS:
            negated[index][:, 1:] *= -1
        plain, other = probe.call_all(name, *inputs), probe.call_all(name, *negated)
        if record_of(name).on_negation == "same":
            return alike(probe, name, other, plain)
        outcome = alike(probe, name, other, [-result for result in plain])
        if "picks_sign" in judge_of(name).under:
            outcome.under["picks_sign"] = partial(alike, probe, name, other, plain)
        return outcome

    takes_arc = "long_path" in judge_of(name).under
    return Property(
        name,
        "double-cover",
        "q and -q give the same rotation",
        measure,
        operation.inputs,
        regions_of(operation, "general", *(() if takes_arc else ("half-turn", "poles"))),
        choices=("long_path",) if takes_arc else (),
    )


def _any_length(operation: Operation) -> Property:
    """The non-unit region keeps clear of singular sets, whose branches must normalise too."""
    name = operation.name
    fields = operation.inputs
    lengthy = [is_unit_field(field) for field in fields]

    # Powers of two scale exactly, so both calls are about the very same rotations.
    def scaled(*inputs: Array) -> tuple[Array, ...]:
        factor = np.where(pack(inputs[:1], len(inputs[0])).sum(axis=1, keepdims=True) > 0, 2, 0.5)
        pairs = enumerate(zip(lengthy, inputs, strict=True), 1)
        return tuple(values * factor**index if has else values for index, (has, values) in pairs)

    def unscaled(*inputs: Array) -> tuple[Array, ...]:
        return tuple(
            qa.times(values, 2 ** -np.round(np.log2(qa.length(values)))) if has else values
            for has, values in zip(lengthy, inputs, strict=True)
        )

    def measure(probe: Probe, *inputs: Array) -> Outcome:
        unit = unscaled(*inputs)
        at_unit_length = judged(probe, name, unit, probe.call_all(name, *unit))
        # What has no answer at unit length either is for the accuracy check to report.
        probe.faults[probe.faults != 0] = Row.SKIPPED
        outcome = judged(probe, name, inputs, probe.call_all(name, *inputs))
        # Where the answer is poor anyway, two ways of rounding differ by as much.
        outcome.error = np.where(outcome.error > 4 * at_unit_length.error, outcome.error, 0)
        outcome.allowances = [*outcome.allowances, *allowances.of_inputs(probe, fields, unit)]
        outcome.under = {}
        return outcome

    def stretched(region: Region) -> Region:
        return replace(
            region,
            families=tuple(family.then(scaled) for family in region.families),
            contains=lambda *fields: region.contains(*unscaled(*fields)),
            choices=tuple(c for c in region.choices if c != "refuses_opposite"),
        )

    def space(eps: float) -> Space:
        whole = (
            regions_of(operation, "poles")(eps) if operation.named_sequence else space_of(name, eps)
        )
        singular = (region for region in whole.regions if region.singularity)
        return Space(tuple(map(stretched, singular)), scaled(*whole.listed))

    return Property(
        name,
        "any-length",
        "near a special case, non-unit input gets as good an answer as unit input",
        measure,
        operation.inputs,
        space,
        judge_of(name).tier,
        choices=("unit_input",),
        weight=1 / 64,
    )


def _untouched(operation: Operation) -> Property:
    def measure(probe: Probe, *inputs: Array) -> Outcome:
        outputs = probe.call_all(operation.name, *inputs)
        # A missing answer is for the accuracy check to report.
        probe.faults[probe.faults != 0] = Row.SKIPPED
        return Outcome(Metric.UNCHANGED, probe.mutated.astype(float), operation.outputs, outputs)

    def space(eps: float) -> Space:
        # Any branch may write to its arguments. The 24 sequences mostly share theirs.
        if operation.named_sequence:
            return regions_of(operation, "general", "large-angle", "non-unit")(eps)
        return space_of(operation.name, eps)

    return Property(
        operation.name,
        "arguments-untouched",
        "a call leaves its arguments as they were",
        measure,
        operation.inputs,
        space,
        "standard",
        choices=("in_place",),
        weight=1 / 64,
        independent=True,
    )


def _companions(probe: Probe, operation: Operation) -> Array:
    """One answerable case from each region, so that a batch mixes the subject's branches."""
    # The catalogue is built from this module.
    from rotcheck.suites.checks.catalog import accuracy_checks

    session = probe.session
    checks = accuracy_checks(operation.name, session.precision)
    rows = np.concatenate([check.listed[-1:] for check in checks if not check.region.choices])

    def answerable(some: Array) -> bool:
        with suppress(SubjectCrashError):
            return not session.ask(operation.name, some).messages
        return False

    return rows if answerable(rows) else rows[[answerable(row[None]) for row in rows]]


def _batch(operation: Operation) -> Property:
    name = operation.name

    def measure(probe: Probe, *inputs: Array) -> Outcome:
        cases = pack(inputs, probe.count)
        companions = _companions(probe, operation)
        companions = companions if len(companions) else cases[:1]
        alone = probe.call_after(name, cases[:0], *inputs)
        outcomes: list[Outcome] = []
        for size in BATCH_SIZES:
            others = companions[np.arange(size - 1) % len(companions)]
            batched = probe.call_after(name, others, *inputs)
            if probe.faults.any():
                return alike(probe, name, batched, alone)
            # The very same numbers need no measuring.
            if not (outcomes and all(map(np.array_equal, batched, alone))):
                outcomes.append(alike(probe, name, batched, alone))
        return max(outcomes, key=lambda outcome: outcome.error.max())

    return Property(
        name,
        "batch",
        "a case gets the same answer alone as in a batch",
        measure,
        operation.inputs,
        partial(manners.general_unlisted, operation),
        calls=2048,
        independent=True,
    )


def properties(operation: Operation) -> Iterator[Property]:
    record, eps = record_of(operation.name), EPSILON["float64"]
    yield accuracy(operation)
    signed = any(field.holds_quaternions for field in operation.inputs)
    if signed and record.on_negation != "unrelated":
        yield _double_cover(operation)
    yield _computed(operation)
    # It takes a quaternion or a direction of any length as its rotation or direction.
    if any(region.choices == ("unit_input",) for region in space_of(record.name, eps).regions):
        yield _any_length(operation)
    if operation.inputs:
        yield _untouched(operation)
        yield _batch(operation)
    # The 24 sequences mostly run through the same code.
    if operation.inputs and not operation.named_sequence:
        yield from manners.properties(operation)
    for law in record.laws:
        yield from law(operation)
    if operation.inputs:
        yield derivative(operation)
