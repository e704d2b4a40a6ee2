"""slerp, nlerp and slerp_extrapolate: the way from one rotation to another."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from rotcheck.contract.operations import Operation
from rotcheck.contract.precision import Array, rounded
from rotcheck.suites.checks import arcs, invalid
from rotcheck.suites.checks.judges import alike, judged, same_rotation
from rotcheck.suites.checks.laws import regions_of
from rotcheck.suites.checks.model import Outcome, Property
from rotcheck.suites.checks.outputs import unit_norm
from rotcheck.suites.checks.probe import Probe
from rotcheck.suites.checks.records import Record
from rotcheck.suites.inputs.pair_spaces import quaternion_pairs
from rotcheck.suites.inputs.params import pick, single
from rotcheck.suites.inputs.regions import CLOSE_PAIR, Space
from rotcheck.suites.inputs.spaces import FRACTIONS, MULTIPLES, with_number
from rotcheck.suites.oracle import algebra as qa
from rotcheck.suites.oracle.metrics import geodesic


def slerp(q0: Array, q1: Array, t: Array, other_way: bool = False) -> Array:
    step = qa.short(qa.multiply(qa.conjugate(q0), q1))
    return qa.multiply(qa.unit(q0), qa.power(-step if other_way else step, t))


def nlerp(q0: Array, q1: Array, t: Array, other_way: bool = False) -> Array:
    end = qa.negate_where((qa.dot(q0, q1) < 0) != other_way, q1)
    return qa.unit(qa.times(qa.unit(q0), 1 - t) + qa.times(qa.unit(end), t))


def _endpoints(name: str, probe: Probe, q0: Array, q1: Array, t: Array) -> Outcome:
    return same_rotation(probe, probe.call(name, q0, q1, t), np.where(t[:, None] == 0, q0, q1))


def _midpoint(name: str, probe: Probe, q0: Array, q1: Array, t: Array) -> Outcome:
    bisector = qa.unit(qa.unit(probe.wide(q0)) + qa.unit(probe.wide(q1)))
    return same_rotation(probe, probe.call(name, q0, q1, t), bisector)


def _symmetry(name: str, probe: Probe, q0: Array, q1: Array, t: Array) -> Outcome:
    backward = probe.call(name, q1, q0, rounded(1 - t, probe.session.precision))
    return alike(probe, name, [probe.call(name, q0, q1, t)], [backward])


def _by_arcs(
    error: Callable[..., Array], name: str, probe: Probe, q0: Array, q1: Array, t: Array
) -> Outcome:
    """Judge by `error`, which takes t and the angles q0 to result, result to q1, and q0 to q1."""
    result = probe.call(name, q0, q1, t)
    start, end, between = probe.wide(q0), probe.wide(q1), probe.wide(result)
    outcome = judged(probe, name, (q0, q1, t), (result,))
    outcome.error = error(t, geodesic(start, between), geodesic(between, end), geodesic(start, end))
    outcome.defect, outcome.under = None, {}
    return outcome


def _uneven(t: Array, before: Array, after: Array, whole: Array) -> Array:
    return np.asarray(np.maximum(np.abs(before - t * whole), np.abs(after - (1 - t) * whole)))


def _detour(_: Array, before: Array, after: Array, whole: Array) -> Array:
    return np.asarray(np.abs(before + after - whole) / 2)


def _at(times: tuple[float, ...], *regions: str) -> Callable[[float], Space]:
    def space(eps: float) -> Space:
        pairs = quaternion_pairs(eps).only(*regions)
        return pairs.extended([single(pick(*times))], np.array(times), lambda t: np.isin(t, times))

    return space


def _laws(operation: Operation, even: bool = False) -> Iterator[Property]:
    name = operation.name

    def law_of(
        title: str, summary: str, measure: Callable[..., Outcome], space: Callable[[float], Space]
    ) -> Property:
        choices = ("long_path",) if title == "shortest-path" else ()
        bound = partial(measure, name)
        return Property(name, title, summary, bound, operation.inputs, space, choices=choices)

    short = ("general", "nearly-equal")
    ends = _at((0, 1), *short, "negative-dot", "equal", "opposite", "orthogonal")
    yield law_of("endpoints", "t = 0 gives q0 and t = 1 gives q1", _endpoints, ends)
    yield law_of("midpoint", "t = 0.5 bisects the arc", _midpoint, _at((0.5,), *short))
    both_ways = regions_of(operation, *short, "negative-dot")
    yield law_of("symmetry", "swapping the ends mirrors t", _symmetry, both_ways)
    flipped = regions_of(operation, "negative-dot", "nearly-opposite")
    detour = partial(_by_arcs, _detour)
    yield law_of("shortest-path", "the result lies on the short arc", detour, flipped)
    if even:
        uneven, plain = partial(_by_arcs, _uneven), regions_of(operation, *short)
        yield law_of("constant-speed", "the angle covered is proportional to t", uneven, plain)


def _blends(eps: float) -> Space:
    return with_number(quaternion_pairs(eps), 0, 1, FRACTIONS)


RECORDS = [
    Record(
        "slerp",
        space=_blends,
        answer=slerp,
        judge=arcs.JUDGE,
        invalid=invalid.QUATERNION,
        laws=[unit_norm, partial(_laws, even=True)],
        plots=(CLOSE_PAIR,),
    ),
    Record(
        "nlerp",
        # Whether a linear blend normalises its ends first is nowhere agreed.
        space=lambda eps: _blends(eps).without("non-unit"),
        answer=nlerp,
        judge=replace(
            arcs.JUDGE, tier="standard", under={"long_path": partial(arcs.long_path, straight=True)}
        ),
        invalid=invalid.QUATERNION,
        laws=[unit_norm, _laws],
    ),
    Record(
        "slerp_extrapolate",
        space=lambda eps: with_number(quaternion_pairs(eps).without("non-unit"), -3, 3, MULTIPLES),
        answer=slerp,
        judge=replace(arcs.JUDGE, gain=lambda *_: 16),
        invalid=invalid.QUATERNION,
    ),
]
