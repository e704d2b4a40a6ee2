"""swing_twist: a rotation as a turn about an axis, and then one at right angles to that axis."""

import math
from dataclasses import replace
from functools import cache

import numpy as np

from rotcheck.contract.operations import OPERATIONS
from rotcheck.contract.precision import Array
from rotcheck.suites.checks import invalid
from rotcheck.suites.checks.judges import alike, same_rotation
from rotcheck.suites.checks.laws import law, regions_of
from rotcheck.suites.checks.model import Outcome
from rotcheck.suites.checks.outputs import unit_norm
from rotcheck.suites.checks.probe import Probe
from rotcheck.suites.checks.records import Answered, Judge, Record
from rotcheck.suites.inputs import families as f
from rotcheck.suites.inputs import listed
from rotcheck.suites.inputs.params import SIGN, Family, Param, angle, distance, pick, single
from rotcheck.suites.inputs.regions import (
    CLOSE,
    HALF_TURN,
    NEAR,
    ZERO_ANGLE,
    Region,
    Space,
    is_non_unit,
    is_unit,
)
from rotcheck.suites.inputs.rotation_spaces import listed_quats
from rotcheck.suites.oracle import algebra as qa
from rotcheck.suites.oracle import metrics
from rotcheck.suites.oracle.metrics import Metric
from rotcheck.suites.oracle.wide import narrow


def _sides(q: Array, axis: Array) -> tuple[Array, Array, Array]:
    """The sizes of w, and of the vector part along the axis and across it."""
    axis = qa.unit(axis)
    return np.abs(q[:, 0]), np.abs(qa.dot(q[:, 1:], axis)), qa.length(qa.cross(q[:, 1:], axis))


def _swing(q: Array, axis: Array) -> Array:
    w, along, across = _sides(q, axis)
    return np.asarray(2 * np.arctan2(across, np.hypot(w, along)))


def _from_half_swing(q: Array, axis: Array) -> Array:
    w, along, across = _sides(q, axis)
    return np.asarray(2 * np.arctan2(np.hypot(w, along), across))


def _twist(q: Array, axis: Array) -> Array:
    w, along, _ = _sides(q, axis)
    return np.asarray(2 * np.arctan2(along, w))


def _from_half_twist(q: Array, axis: Array) -> Array:
    w, along, _ = _sides(q, axis)
    return np.asarray(2 * np.arctan2(w, along))


def _from_half_turn(q: Array, axis: Array) -> Array:
    """How far q must turn to reach a twist of 180°. Beside a swing of 180° that is very little."""
    w, along, across = _sides(q, axis)
    return np.asarray(2 * np.arctan2(w, np.hypot(along, across)))


def _halves(theta: Param, from_half_turn: bool = False) -> Family:
    """The cosine and sine of half an angle. Measured from a half turn, a tiny cosine is exact."""
    order = -1 if from_half_turn else 1
    return single(theta).then(lambda t: (np.cos(t / 2), np.sin(t / 2))[::order])


def _composed(swings: Family, twists: Family) -> Family:
    def build(axis: Array, side: Array, *numbers: Array) -> tuple[Array, Array]:
        cos, sin, twist_cos, twist_sin, way = numbers
        swing = qa.join(cos, *(side.T * sin))
        return qa.multiply(swing, qa.join(twist_cos, *(axis.T * twist_sin * way))), axis

    return (f.directions_at_right_angles() * swings * twists * single(SIGN)).then(build)


@cache
def _space(eps: float) -> Space:
    def sort(q: Array, axis: Array) -> Array:
        tests = {
            # Here q reverses the axis, and a small change of it can make any twist.
            "swing-180": _from_half_swing(q, axis) < CLOSE,
            "twist-180": _from_half_twist(q, axis) < NEAR,
            "small-swing": _swing(q, axis) < NEAR,
            "small-twist": _twist(q, axis) < NEAR,
            "negative-w": q[:, 0] < 0,
        }
        return np.select([*tests.values()], [*tests], "general")

    def is_ordinary(q: Array, axis: Array) -> Array:
        return np.isin(sort(q, axis), ["general", "negative-w"])

    def region(name: str, sign: Param, *families: Family) -> Region:
        signed = (
            (one * single(sign) * single(f.drift(eps))).then(
                lambda q, axis, side, k: (qa.times(q, side * k), axis)
            )
            for one in families
        )
        drifted = tuple(f.drifted(one, eps) for one in signed)
        return Region(
            name, drifted, lambda q, axis: is_unit(eps, q, axis) & (sort(q, axis) == name)
        )

    swings, twists = _halves(angle(NEAR, math.pi - CLOSE)), _halves(angle(NEAR, math.pi - NEAR))
    ordinary = f.ROTATION.then(lambda q: (qa.short(q),)) * f.DIRECTION, _composed(swings, twists)
    small, nearly_half = _halves(distance(NEAR, eps)), _halves(distance(NEAR, eps), True)
    reversing = _composed(_halves(distance(CLOSE, eps), True), _halves(angle(0, math.pi)))
    # A small swing with a twist of 180° belongs to twist-180, so only that region draws it.
    small_swing = _composed(small, _halves(angle(0, math.pi - NEAR)))
    half_twists = [_composed(s, nearly_half) for s in (_halves(angle(0, math.pi - CLOSE)), small)]
    singular = (
        ("swing-180", [reversing], HALF_TURN, _from_half_swing),
        ("small-swing", [small_swing], ZERO_ANGLE, _swing),
        ("small-twist", [_composed(swings, small)], ZERO_ANGLE, _twist),
        ("twist-180", half_twists, HALF_TURN, _from_half_turn),
    )
    stretched = zip(f.non_unit(f.ROTATION, eps), f.non_unit(f.DIRECTION, eps), strict=True)
    regions = (
        region("general", pick(1), *ordinary),
        region("negative-w", pick(-1), *ordinary),
        *(
            replace(region(name, SIGN, *families), singularity=kind, distance=gap)
            for name, families, kind, gap in singular
        ),
        Region(
            "non-unit",
            tuple(q * axis for q, axis in stretched),
            lambda q, axis: is_non_unit(eps, q, axis) & is_ordinary(q, axis),
            choices=("unit_input",),
        ),
    )
    return Space(regions, listed.combinations(listed_quats()[0], np.eye(3)))


def _answer(q: Array, axis: Array) -> tuple[Array, Array]:
    # Where q reverses the axis this is zero, and `unit` makes that no twist.
    along = qa.times(axis, qa.dot(q[:, 1:], axis) / qa.dot(axis, axis))
    twist = qa.unit(qa.join(q[:, 0], *along.T))
    return qa.multiply(qa.unit(q), qa.conjugate(twist)), twist


def _fits_definition(case: Answered) -> Array:
    """Judge swing and twist by their definition. Near a 180° swing many splits are right."""
    q, axis = case.inputs[0], qa.unit(case.inputs[1])
    swing, twist = map(qa.unit, case.outputs)
    along = np.abs(narrow(qa.dot(swing[:, 1:], axis)))
    across = qa.length(narrow(qa.cross(twist[:, 1:], axis)))
    stray = 2 * np.arcsin(np.minimum(np.maximum(along, across), 1))
    miss = metrics.geodesic(qa.multiply(swing, twist), q)
    return case.with_defect(np.maximum(miss, stray), case.kind.defect(case.outputs))


def _multiply_undoes(probe: Probe, q: Array, axis: Array) -> Outcome:
    return same_rotation(probe, probe.call("multiply", *probe.call_all("swing_twist", q, axis)), q)


def _moves_axis(probe: Probe, q: Array, axis: Array) -> Outcome:
    swing, _ = probe.call_all("swing_twist", q, axis)
    by_swing, by_q = (probe.call_all("rotate_vector", turn, axis) for turn in (swing, q))
    return alike(probe, "rotate_vector", by_swing, by_q)


_INPUTS = "q:quat axis:direction"
_ON_GENERAL = regions_of(OPERATIONS["swing_twist"], "general")
RECORDS = [
    Record(
        "swing_twist",
        space=_space,
        answer=_answer,
        judge=Judge("accumulated", Metric.SWING_TWIST, _fits_definition),
        invalid=invalid.QUATERNION,
        laws=[
            unit_norm,
            law(
                "round-trip",
                "swing times twist is q",
                _multiply_undoes,
                _INPUTS,
                "multiply",
                space=_ON_GENERAL,
            ),
            law(
                "moves-axis",
                "the swing moves the axis as q does",
                _moves_axis,
                _INPUTS,
                "rotate_vector",
                space=_ON_GENERAL,
            ),
        ],
    )
]
