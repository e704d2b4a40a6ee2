"""look_at: +z onto the view, and +y as near to `up` as it can be."""

import math
from dataclasses import replace
from functools import cache

import numpy as np

from rotcheck.contract.precision import Array, rounded
from rotcheck.suites.checks import invalid
from rotcheck.suites.checks.judges import same_rotation
from rotcheck.suites.checks.laws import law
from rotcheck.suites.checks.model import Outcome
from rotcheck.suites.checks.outputs import unit_norm
from rotcheck.suites.checks.probe import Probe
from rotcheck.suites.checks.records import Answered, Judge, Record
from rotcheck.suites.inputs import families as f
from rotcheck.suites.inputs import listed
from rotcheck.suites.inputs.pair_spaces import non_unit_pairs
from rotcheck.suites.inputs.params import (
    SIGN,
    Family,
    angle,
    distance,
    magnitude,
    pick,
    single,
)
from rotcheck.suites.inputs.regions import (
    ALONG_UP,
    CLOSE,
    NEAR,
    UNIT_EPSILONS,
    Region,
    Space,
    is_non_unit,
    is_unit,
    within,
)
from rotcheck.suites.inputs.rotation_spaces import as_matrix
from rotcheck.suites.oracle import algebra as qa
from rotcheck.suites.oracle import metrics
from rotcheck.suites.oracle.metrics import (
    Metric,
    vector_angle,
)
from rotcheck.suites.oracle.wide import narrow, widen


def _from_up(forward: Array, up: Array) -> Array:
    """The angle of the view from the line of `up`, either way along it."""
    return np.asarray(np.minimum(vector_angle(forward, up), vector_angle(forward, -up)))


@cache
def _space(eps: float) -> Space:
    on_line = UNIT_EPSILONS * eps

    def views(apart: Family) -> Family:
        # `up` is drawn first, so that it is often an axis, as it is in programs.
        parts = apart * single(SIGN) * single(f.drift(eps))
        return parts.then(lambda up, view, sign, k: (qa.times(view, sign * k), up))

    def region(name: str, apart: Family, low: float, high: float) -> Region:
        return Region(
            name,
            (views(apart),),
            lambda a, b: is_unit(eps, a, b) & within(_from_up(a, b), low, high),
        )

    def turned(by: Family) -> Family:
        """Generate views that give the rotations `by`, with `up` tilted forwards or back."""
        parts = (by * single(angle(-1, 1))).then(lambda q, lean: (as_matrix(q)[0], lean))
        return parts.then(
            lambda m, lean: (
                m[:, :, 2],
                qa.times(m[:, :, 1], np.cos(lean)) + qa.times(m[:, :, 2], np.sin(lean)),
            )
        )

    general = region("general", f.directions_apart(angle(CLOSE, math.pi / 2)), CLOSE, 2)
    special = (turned(f.near_half_turn(distance(NEAR, eps))), turned(f.turned(distance(NEAR, eps))))
    along = region("along-up", f.directions_apart(pick(0, 0, eps / 2, eps, 2 * eps)), 0, on_line)
    near = f.directions_apart(magnitude(on_line, CLOSE, math.sqrt(eps)))
    beside = region("nearly-along-up", near, math.nextafter(on_line, 1), math.nextafter(CLOSE, 0))
    regions = (
        replace(general, families=(*general.families, *special)),
        replace(along, singularity=ALONG_UP, distance=_from_up, choices=("not_parallel",)),
        replace(beside, singularity=ALONG_UP, distance=_from_up),
        Region(
            "non-unit",
            non_unit_pairs(f.DIRECTION, eps),
            lambda a, b: is_non_unit(eps, a, b) & (_from_up(a, b) >= CLOSE),
            choices=("unit_input",),
        ),
    )
    return Space(regions, listed.combinations(listed.directions(), listed.directions()[[1, 0, 2]]))


def _answer(forward: Array, up: Array) -> Array:
    side = qa.cross(up, forward)
    # Along up, any side will do.
    least = np.argmin(np.abs(forward).astype(np.float64), axis=1)
    spare = qa.cross(widen(np.eye(3)[least], forward.dtype), forward)
    z = qa.unit(forward)
    y = qa.unit(qa.cross(z, np.where(qa.dot(side, side) == 0, spare.T, side.T).T))
    return qa.short(qa.nearest_quat(np.stack([qa.cross(y, z), y, z], axis=2), squarings=3))


def _aim(case: Answered) -> Array:
    """Measure how far forward and up are off. Roll is ill defined when they are near parallel."""
    back = qa.conjugate(qa.unit(case.outputs[0]))
    view, up = (narrow(qa.rotate(back, qa.unit(direction))) for direction in case.inputs)
    miss = np.arctan2(np.hypot(view[:, 0], view[:, 1]), view[:, 2])
    x, y, z = up.T
    roll = np.arctan2(np.hypot(x, np.minimum(y, 0)), np.hypot(z, np.maximum(y, 0)))
    return case.with_defect(np.maximum(miss, roll), metrics.norm_defect(case.outputs[0]))


def _from_own_axes(probe: Probe, q: Array) -> Outcome:
    m = rounded(as_matrix(q)[0], probe.session.precision)
    return same_rotation(probe, probe.call("look_at", m[:, :, 2], m[:, :, 1]), q)


RECORDS = [
    Record(
        "look_at",
        space=_space,
        answer=_answer,
        judge=Judge("accumulated", Metric.VIEW, _aim),
        invalid=invalid.DIRECTION,
        laws=[
            unit_norm,
            law("own-axes", "a rotation's own z and y give it back", _from_own_axes, "q:quat"),
        ],
        plots=(ALONG_UP,),
    )
]
