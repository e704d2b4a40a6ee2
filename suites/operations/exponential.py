"""quat_exp and quat_log, as plain algebra."""

import math
from dataclasses import replace
from functools import cache

import numpy as np

from rotcheck.contract.precision import Array
from rotcheck.suites.checks import invalid, readings
from rotcheck.suites.checks.judges import alike
from rotcheck.suites.checks.laws import law
from rotcheck.suites.checks.model import Outcome
from rotcheck.suites.checks.probe import Probe
from rotcheck.suites.checks.records import Answered, Judge, Record
from rotcheck.suites.inputs import families as f
from rotcheck.suites.inputs import listed
from rotcheck.suites.inputs.angle_spaces import by_angle
from rotcheck.suites.inputs.params import (
    SIGN,
    Family,
    distance,
    magnitude,
    number,
    single,
)
from rotcheck.suites.inputs.regions import (
    NEAR,
    Space,
)
from rotcheck.suites.inputs.rotation_spaces import quaternions
from rotcheck.suites.inputs.spaces import raw
from rotcheck.suites.oracle import algebra as qa
from rotcheck.suites.oracle import metrics
from rotcheck.suites.oracle.metrics import (
    Metric,
)
from rotcheck.suites.oracle.wide import narrow

# The scalar part of an exponent. Its exponential stays within a thousandth and a thousand.
_SCALAR = number(-5, 5, 0, 0, 0, 0, 1, -1, 0.5, 2)
# A recording may go further: this exponential and its square are normal in float32.
_LARGEST_SCALAR = 40


def _turn(q: Array) -> Array:
    return np.asarray(2 * qa.length(q[:, 1:]))


@cache
def _exponents(eps: float) -> Space:
    def dress(angles: Family) -> Family:
        parts = single(_SCALAR) * f.scaled(f.DIRECTION, angles)
        return parts.then(lambda w, v: (qa.join(w, *(v.T / 2)),))

    regions = by_angle(eps, dress, _turn, lambda q: np.abs(q[:, 0]) <= _LARGEST_SCALAR)
    w, axis, theta = listed.combinations(
        np.array([0.0, 1.0]), listed.directions()[::5], listed.angles()
    )
    return Space(regions, (qa.join(w, *(axis.T * theta / 2)),))


@cache
def _arguments(eps: float) -> Space:
    space = raw(quaternions(eps), eps, "unit_input")
    # Real and nearly real quaternions, of any length.
    reals = f.scaled(f.scaled(f.turned(distance(NEAR, eps)), SIGN), magnitude(1e-3, 1e3, 2, 0.5))
    *unit, non_unit = space.regions
    return replace(space, regions=(*unit, replace(non_unit, families=(*non_unit.families, reals))))


def _logarithm(q: Array) -> Array:
    axis, theta = qa.axis_angle(q)
    return qa.join(np.log(qa.dot(q, q)) / 2, *(axis.T * theta / 2))


def _mapped_back(case: Answered) -> Array:
    """Judge a logarithm by its exponential, since that of a negative real has any axis."""
    (q,), (logarithm,) = case.inputs, case.outputs
    beyond = narrow(qa.length(logarithm[:, 1:])) - math.pi
    return np.asarray(np.maximum(metrics.relative(qa.exp(logarithm), q), beyond))


def _undone(probe: Probe, q: Array) -> Outcome:
    return alike(probe, "quat_exp", [probe.call("quat_exp", probe.call("quat_log", q))], [q])


RECORDS = [
    Record(
        "quat_exp",
        space=_exponents,
        answer=qa.exp,
        judge=Judge("standard", Metric.RELATIVE, turn=_turn),
        invalid=invalid.NUMBERS,
        on_negation="unrelated",
    ),
    Record(
        "quat_log",
        space=_arguments,
        answer=_logarithm,
        judge=replace(
            readings.of_algebra(unit_input=readings.on_unit_inputs),
            tier="accumulated",
            metric=Metric.LOGARITHM,
            error=_mapped_back,
        ),
        invalid=invalid.RAW_QUATERNION,
        laws=[
            law(
                "round-trip",
                "quat_exp undoes it",
                _undone,
                "q:quat",
                "quat_exp",
                space=lambda eps: _arguments(eps).without("non-unit"),
            )
        ],
        on_negation="unrelated",
    ),
]
