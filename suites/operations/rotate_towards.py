"""rotate_towards: a step of limited size along the short arc."""

import math
from dataclasses import replace
from functools import cache

import numpy as np

from rotcheck.contract.precision import Array, rounded
from rotcheck.suites.checks import arcs, invalid
from rotcheck.suites.checks.judges import same_rotation
from rotcheck.suites.checks.laws import CHAIN_LENGTH, law
from rotcheck.suites.checks.model import Outcome
from rotcheck.suites.checks.outputs import unit_norm
from rotcheck.suites.checks.probe import Probe
from rotcheck.suites.checks.records import Record
from rotcheck.suites.inputs.pair_spaces import quaternion_pairs
from rotcheck.suites.inputs.params import (
    Family,
    magnitude,
    number,
    single,
)
from rotcheck.suites.inputs.regions import Space
from rotcheck.suites.oracle import algebra as qa
from rotcheck.suites.oracle.metrics import (
    geodesic,
)

_LIMIT = 4.0
# The number of steps in a chain. The target is reached with a tenth of them to spare.
_STEPS = CHAIN_LENGTH // 5


@cache
def _space(eps: float) -> Space:
    pairs = quaternion_pairs(eps)
    limits = single(magnitude(eps, _LIMIT, 0.1, 0, math.pi / 2, math.pi, _LIMIT))
    space = pairs.extended([limits], np.array([0.1, 0, _LIMIT]), lambda a: a >= 0)

    def arriving(family: Family) -> Family:
        """Add a limit close to the whole angle, where the code switches to returning q1."""
        parts = family * single(number(0, 1.25, 0.5, 1, 1, 0.25))
        return parts.then(lambda q0, q1, share: (q0, q1, share * geodesic(q0, q1)))

    both = zip(space.regions, pairs.regions, strict=True)
    regions = (
        replace(own, families=(*map(arriving, bare.families), *own.families)) for own, bare in both
    )
    return replace(space, regions=tuple(regions))


def _answer(q0: Array, q1: Array, limit: Array, other_way: bool = False) -> Array:
    step = qa.short(qa.multiply(qa.conjugate(q0), q1))
    axis, theta = qa.axis_angle(-step if other_way else step)
    return qa.multiply(qa.unit(q0), qa.about(axis, np.where(theta < limit, theta, limit)))


def _arrives(probe: Probe, start: Array, target: Array) -> Outcome:
    # Enough for the long arc too.
    limit = rounded(np.full(probe.count, 2 * math.pi / (0.9 * _STEPS)), probe.session.precision)
    end = probe.repeat(_STEPS, start, lambda q: probe.call("rotate_towards", q, target, limit))
    return same_rotation(probe, end, target)


RECORDS = [
    Record(
        "rotate_towards",
        space=_space,
        answer=_answer,
        judge=arcs.JUDGE,
        invalid=invalid.QUATERNION,
        laws=[
            unit_norm,
            law(
                "chain",
                f"{_STEPS} steps arrive, and stay there",
                _arrives,
                "start:quat target:quat",
                calls=_STEPS,
            ),
        ],
    )
]
