"""The properties that every operation has, as far as its signature allows."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from rotcheck.contract.errors import SubjectCrashError
from rotcheck.contract.operations import Kind, Operation, pack
from rotcheck.contract.precision import EPSILON, Array
from rotcheck.contract.subject import Row
from rotcheck.suites.checks import allowances
from rotcheck.suites.checks.judges import alike, judge_of, judged
from rotcheck.suites.checks.model import Check, Outcome, Property
from rotcheck.suites.checks.probe import Probe
from rotcheck.suites.inputs.computed import computed_space
from rotcheck.suites.inputs.regions import POLE, Region, Space, is_unit_field
from rotcheck.suites.inputs.spaces import space_of
from rotcheck.suites.oracle import algebra as qa
from rotcheck.suites.oracle.answers import ALONG_ARCS
from rotcheck.suites.oracle.metrics import Metric

# Sizes that broadcasting confuses with the length of a vector or a quaternion, and one past them.
_BATCH_SIZES = (2, 3, 4, 9)
_ODD_IN_Q = ("scale", "conjugate", "normalize")
# Those that take a quaternion or a direction of any length as its rotation or direction.
_SCALE_FREE = (
    *("rotate_vector", "angle_between", "slerp", "rotation_between"),
    *("quat_to_matrix", "quat_to_euler", "quat_to_axis_angle", "quat_to_rotvec"),
)


def accuracy(operation: Operation) -> Property:
    name = operation.name

    def measure(probe: Probe, *inputs: Array) -> Outcome:
        return judged(probe, name, inputs, probe.call_all(name, *inputs))

    return Property(
        name,
        "accuracy",
        "the answer is the oracle's, or means the same",
        measure,
        operation.inputs,
        partial(space_of, name),
        judge_of(name).tier,
        weight=1,
        direct=True,
    )


def _computed(operation: Operation) -> Property:
    return replace(
        accuracy(operation),
        name="computed",
        summary="the same for input that earlier arithmetic has left some epsilons off",
        space=partial(computed_space, operation.name),
        weight=1 / 6,
    )


def regions_of(operation: Operation, *names: str) -> Callable[[float], Space]:
    """The operation's space cut down to those of `names` that it has; "poles" are both poles."""

    def space(eps: float) -> Space:
        whole = space_of(operation.name, eps)
        poles = [r.name for r in whole.regions if r.singularity == POLE and "near" not in r.name]
        wanted = {*names, *(poles if "poles" in names else ())}
        return whole.only(*(region.name for region in whole.regions if region.name in wanted))

    return space


def _double_cover(operation: Operation) -> Property:
    name = operation.name
    # Negating both ends of an arc would leave a missing sign flip unseen.
    index = max(i for i, f in enumerate(operation.inputs) if f.kind in (Kind.QUAT, Kind.QUATS))

    def measure(probe: Probe, *inputs: Array) -> Outcome:
        negated = list(inputs)
        negated[index] = -inputs[index]
        if operation.inputs[index].kind is Kind.QUATS:
            negated[index][:, 1:] *= -1
        plain, other = probe.call_all(name, *inputs), probe.call_all(name, *negated)
        if name not in _ODD_IN_Q:
            return alike(probe, name, other, plain)
        outcome = alike(probe, name, other, [-plain[0]])
        if "picks_sign" in judge_of(name).under:
            outcome.under["picks_sign"] = partial(alike, probe, name, other, plain)
        return outcome

    takes_arc = name in ALONG_ARCS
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
        factor = np.where(inputs[0].sum(axis=1, keepdims=True) > 0, 2, 0.5)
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
            choices=(),
        )

    def space(eps: float) -> Space:
        whole = regions_of(operation, "poles")(eps) if "." in name else space_of(name, eps)
        singular = (region for region in whole.regions if region.singularity)
        return Space(tuple(map(stretched, singular)), scaled(*whole.listed))

    return Property(
        name,
        "any-length",
        "beside a singular set, an input's length makes the answer no worse",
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
        if "." in operation.name:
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
    session, held = probe.session, accuracy(operation)
    space = held.space(session.eps)
    found = []
    for region in (region for region in space.regions if not region.choices):
        for row in Check(held, region, space, session.precision).listed[-1:]:
            with suppress(SubjectCrashError):
                if not session.ask(operation.name, row[None]).messages:
                    found.append(row)
    return np.array(found)


def _batch(operation: Operation) -> Property:
    name = operation.name

    def measure(probe: Probe, *inputs: Array) -> Outcome:
        cases = pack(inputs, probe.count)
        companions = _companions(probe, operation)
        companions = companions if len(companions) else cases[:1]
        alone = probe.call_after(name, cases[:0], *inputs)
        outcomes = []
        for size in _BATCH_SIZES:
            others = companions[np.arange(size - 1) % len(companions)]
            outcomes.append(alike(probe, name, probe.call_after(name, others, *inputs), alone))
            if probe.faults.any():
                return outcomes[-1]
        return max(outcomes, key=lambda outcome: outcome.error.max())

    def space(eps: float) -> Space:
        general = regions_of(operation, "general")(eps)
        return replace(general, listed=tuple(field[:0] for field in general.listed))

    return Property(
        name,
        "batch",
        "a case gets the same answer alone as in a batch",
        measure,
        operation.inputs,
        space,
        calls=2048,
        independent=True,
    )


def properties(operation: Operation) -> Iterator[Property]:
    yield accuracy(operation)
    if any(field.kind in (Kind.QUAT, Kind.QUATS) for field in operation.inputs):
        yield _double_cover(operation)
    if computed_space(operation.name, EPSILON["float64"]).regions:
        yield _computed(operation)
    if operation.family in _SCALE_FREE:
        yield _any_length(operation)
    if any(field.shape for field in operation.inputs):
        yield _untouched(operation)
    if operation.inputs:
        yield _batch(operation)
