"""The properties that hand the same numbers to a function in another way."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import permutations

import numpy as np

from rotcheck.contract.manners import ALIASED, INTEGERS, LISTS, OUTPUT_IS
from rotcheck.contract.operations import Field, Kind, Operation, pack
from rotcheck.contract.precision import Array
from rotcheck.contract.subject import Row
from rotcheck.suites.checks.judges import alike, judged
from rotcheck.suites.checks.laws import regions_of
from rotcheck.suites.checks.model import Check, Outcome, Property
from rotcheck.suites.checks.probe import NOT_FINITE, Probe, Session
from rotcheck.suites.checks.records import space_of
from rotcheck.suites.inputs.regions import Region, Space, is_unit_field
from rotcheck.suites.oracle.metrics import Metric
from rotcheck.suites.outcome.results import WRONG

_MOST_LISTED = 96
# A function takes lists if at least this share of ordinary cases get the usual answer from them.
_ACCEPTED = 1 / 4


def general_unlisted(operation: Operation, eps: float) -> Space:
    general = regions_of(operation, "general")(eps)
    return replace(general, listed=tuple(field[:0] for field in general.listed))


def _both_ways(
    probe: Probe, name: str, manner: str, inputs: tuple[Array, ...]
) -> tuple[tuple[Array, ...], tuple[Array, ...]]:
    """The usual answers, and those in `manner`."""
    usual = probe.call_all(name, *inputs)
    # What goes wrong with any array is for the other checks to report.
    writes = any(probe.session.declared(c, name) for c in ("in_place", "normalizes_in_place"))
    excused = probe.mutated | (writes and manner == "read-only")
    probe.faults[(probe.faults != 0) | excused] = Row.SKIPPED
    probe.manner = manner
    return usual, probe.call_all(name, *inputs)


def _unusual_arrays(operation: Operation, manner: str) -> Property:
    name = operation.name

    def measure(probe: Probe, *inputs: Array) -> Outcome:
        usual, outputs = _both_ways(probe, name, manner, inputs)
        if (changed := probe.mutated & (probe.faults == 0)).any():
            return Outcome(Metric.UNCHANGED, changed.astype(float), operation.outputs, outputs)
        return alike(probe, name, outputs, usual)

    return Property(
        name,
        manner,
        f"{manner} arrays get the same answer, and stay untouched",
        measure,
        operation.inputs,
        partial(general_unlisted, operation),
        weight=1 / 256,
        independent=True,
        manner=manner,
    )


def _is_accepted(session: Session, prop: Property) -> bool:
    """Whether ordinary input in this manner gets an answer, or from lists the usual answer."""
    space = prop.space(session.eps)
    check = Check(prop, space.regions[0], space, session.precision)
    rows = check.listed if prop.manner == INTEGERS else check.plain()
    probe = Probe(session, len(rows), cases=rows)
    usual, outputs = _both_ways(probe, prop.operation, prop.manner, check.unpack(rows))
    if prop.manner != LISTS:
        return not np.isin(probe.faults, (Row.RAISED, Row.MALFORMED, Row.SKIPPED)).all()
    same = (probe.faults == 0) & (alike(probe, prop.operation, outputs, usual).error < 1e-6)
    return bool(same.mean() >= _ACCEPTED)


def _if_accepted(
    operation: Operation, label: str, manner: str, summary: str, space: Callable[[float], Space]
) -> Property:
    """For a way of calling that a function need not offer, but must get right if it does."""
    name = operation.name

    def measure(probe: Probe, *inputs: Array) -> Outcome:
        session = probe.session
        # What stands in for the subject when a regression test is written accepts anything.
        if session.live and not session.fact(manner, name, lambda: _is_accepted(session, prop)):
            probe.faults[:] = Row.SKIPPED
        usual, outputs = _both_ways(probe, name, manner, inputs)
        if manner == INTEGERS:
            # NumPy refuses to put fractions into integers, and may be asked to in one branch only.
            probe.faults[(probe.faults != 0) & (probe.faults < NOT_FINITE)] = Row.SKIPPED
        if (broken := probe.faults == NOT_FINITE).any():
            # NaN in place of an answer that was wrong anyway is the same fault.
            probe.faults[broken & (judged(probe, name, inputs, usual).error > WRONG)] = Row.SKIPPED
        outcome = alike(probe, name, outputs, usual)
        if (pack(outputs, probe.count) != pack(usual, probe.count))[probe.faults == 0].any():
            now, before = (judged(probe, name, inputs, one).error for one in (outputs, usual))
            worse = ~(now <= 4 * np.fmin(before, np.inf) + 1e-9)
            # A result of zeros is no rotation, and so lies at no angle from the usual one.
            outcome.error = np.where(worse & ~(outcome.error > 0), now, outcome.error)
            if label != ALIASED:
                # Beside a singular set, two right answers or two poor ones can lie far apart.
                outcome.error = np.where(worse, outcome.error, 0)
        return outcome

    prop = Property(
        name,
        label,
        summary,
        measure,
        operation.inputs,
        space,
        weight=1 / 256,
        independent=True,
        manner=manner,
    )
    return prop


def _thinned(listed: tuple[Array, ...]) -> tuple[Array, ...]:
    count = len(listed[0])
    kept = np.random.default_rng(0).permutation(count)[:_MOST_LISTED]
    return tuple(field[np.sort(kept)] for field in listed)


def _anywhere(operation: Operation, eps: float) -> Space:
    """One region for all input that every subject must take, since any branch may mind a list."""
    whole = space_of(operation.name, eps)
    regions = [region for region in whole.regions if not region.choices]

    def contains(*inputs: Array) -> Array:
        inside = np.zeros(len(inputs[0]), bool)
        for region in regions:
            inside |= region.contains(*inputs)
        return inside

    families = tuple(family for region in regions for family in region.families)
    return Space((Region("anywhere", families, contains),), _thinned(whole.listed))


def _nearest_whole(field: Field, values: Array) -> Array:
    if field.kind is Kind.MATRIX:
        # The entries that are kept lie in different rows and columns.
        patterns = np.eye(3)[[*map(list, permutations(range(3)))]]
        best = np.einsum("nij,pij->np", np.abs(values), patterns).argmax(axis=1)
        whole = np.sign(values) * patterns[best]
    elif is_unit_field(field) or field.kind is Kind.QUATS or field.role == "axis":
        whole = np.sign(values) * np.eye(values.shape[-1])[np.abs(values).argmax(axis=-1)]
    else:
        whole = np.round(values)
    # An integer has no negative zero.
    return np.asarray(whole + 0.0)


def _whole_numbers(operation: Operation, eps: float) -> Space:
    """Ordinary input, with whole numbers in one of its arrays or in all of them."""
    fields, (valid,) = operation.inputs, _anywhere(operation, eps).regions
    arrays = [index for index, field in enumerate(fields) if field.shape]
    choices = [[index] for index in arrays] + [arrays] * (len(arrays) > 1)

    def snapped(chosen: list[int], *inputs: Array) -> tuple[Array, ...]:
        pairs = enumerate(zip(fields, inputs, strict=True))
        return tuple(_nearest_whole(f, v) if index in chosen else v for index, (f, v) in pairs)

    def contains(*inputs: Array) -> Array:
        flat = (inputs[index].reshape(-1, fields[index].width) for index in arrays)
        whole = [((v == np.round(v)) & (np.abs(v) <= 1e3)).all(axis=1) for v in flat]
        return np.asarray(np.any(whole, axis=0) & valid.contains(*inputs))

    family = valid.families[0]
    families = tuple(family.then(partial(snapped, chosen)) for chosen in choices)
    fractions = np.random.default_rng(0).random((len(family.params), 16))
    dials = [param.along(part) for param, part in zip(family.params, fractions, strict=True)]
    listed = map(np.concatenate, zip(*(one.build(*dials) for one in families), strict=True))
    return Space((Region("whole-numbers", families, contains),), tuple(listed))


def _general_as(operation: Operation, name: str, eps: float) -> Space:
    general = general_unlisted(operation, eps)
    return replace(general, regions=(replace(general.regions[0], name=name),))


def properties(operation: Operation) -> Iterator[Property]:
    inputs, (result, *more) = operation.inputs, operation.outputs
    yield _unusual_arrays(operation, "read-only")
    yield _unusual_arrays(operation, "non-contiguous")
    if any(not field.shape for field in inputs):
        yield _unusual_arrays(operation, "zero-dim")
    if any(field.shape for field in inputs):
        summary = "Python lists get the same answer as arrays, if the function takes lists"
        yield _if_accepted(operation, LISTS, LISTS, summary, partial(_anywhere, operation))
        summary = "integer arrays get the same answer as floats, or an exception"
        space = partial(_whole_numbers, operation)
        yield _if_accepted(operation, INTEGERS, INTEGERS, summary, space)
    for field, manner in zip(inputs, OUTPUT_IS, strict=False):
        if field.shape and field.kind is result.kind and not more:
            summary = "the output argument may be one of the inputs"
            space = partial(_general_as, operation, manner)
            yield _if_accepted(operation, ALIASED, manner, summary, space)
