"""integrate: one step at a constant body rate."""

import math
from dataclasses import replace
from functools import cache, partial

import numpy as np

from rotcheck.contract.precision import Array
from rotcheck.suites.checks import invalid
from rotcheck.suites.checks.judges import same_rotation
from rotcheck.suites.checks.laws import CHAIN_LENGTH, law, with_rounding
from rotcheck.suites.checks.model import Outcome
from rotcheck.suites.checks.outputs import unit_norm
from rotcheck.suites.checks.probe import Probe
from rotcheck.suites.checks.records import (
    Judge,
    Record,
)
from rotcheck.suites.inputs import families as f
from rotcheck.suites.inputs import listed
from rotcheck.suites.inputs.angle_spaces import by_angle
from rotcheck.suites.inputs.params import (
    Family,
    angle,
    magnitude,
    single,
)
from rotcheck.suites.inputs.regions import (
    NEAR,
    Region,
    Space,
    is_unit,
)
from rotcheck.suites.inputs.rotation_spaces import (
    LARGEST_ANGLE,
)
from rotcheck.suites.oracle import algebra as qa
from rotcheck.suites.oracle.metrics import Metric


def _turn(_: Array, omega: Array, dt: Array) -> Array:
    return np.asarray(qa.length(omega) * np.abs(dt))


def _steps(eps: float, angles: Family, sign: float = 1) -> Family:
    time_step = single(magnitude(1e-4, 10, 1, 0.5, 1 / 60))
    parts = f.drifted(f.ROTATION, eps) * f.scaled(f.DIRECTION, angles) * time_step
    return parts.then(lambda q, step, dt: (q, qa.times(step, 1 / dt), sign * dt))


@cache
def rates(eps: float) -> Space:
    """(q, omega, dt), sorted by the angle of the step."""
    dress = partial(_steps, eps)

    forward = by_angle(eps, dress, _turn, lambda q, _, dt: is_unit(eps, q) & (dt >= 0))
    backward = Region(
        "negative-dt",
        (dress(single(angle(0, math.pi)), -1),),
        lambda q, omega, dt: is_unit(eps, q) & (dt < 0) & (_turn(q, omega, dt) <= LARGEST_ANGLE),
    )
    omegas = np.concatenate([np.zeros((1, 3)), listed.directions()[::5]])
    cases = listed.combinations(listed.cube()[::12], omegas, np.array([1, 0.01, 0, -1]))
    return Space((*forward, backward), cases)


@cache
def repeated_rates(eps: float) -> Space:
    """Inputs for chains. They get few, so favour the angles where a series is at its worst."""
    general, small = rates(eps).only("general", "small-angle").regions
    usual = _steps(eps, single(magnitude(NEAR / 30, NEAR)))
    return replace(rates(eps), regions=(general, replace(small, families=(*small.families, usual))))


def integrate(q: Array, omega: Array, dt: Array) -> Array:
    return qa.multiply(qa.unit(q), qa.exponential(qa.times(omega, dt)))


def _integration_chain(probe: Probe, q: Array, omega: Array, dt: Array) -> Outcome:
    end = probe.repeat(CHAIN_LENGTH, q, lambda r: probe.call("integrate", r, omega, dt))
    truth = integrate(probe.wide(q), probe.wide(omega), probe.wide(dt) * CHAIN_LENGTH)
    return with_rounding(
        same_rotation(probe, end, truth),
        lambda: 2 * probe.session.eps * (1 + qa.length(omega) * dt),
    )


def _gain(_: Array, omega: Array, dt: Array) -> Array:
    return np.asarray(4 * np.maximum(np.abs(omega).max(axis=1, initial=1), np.abs(dt)))


RECORDS = [
    Record(
        "integrate",
        space=rates,
        answer=integrate,
        judge=Judge("accumulated", Metric.QUATERNION, turn=_turn, gain=_gain),
        invalid=invalid.QUATERNION,
        laws=[
            unit_norm,
            law(
                "chain",
                f"{CHAIN_LENGTH} steps at a constant rate end where one long step does",
                _integration_chain,
                "q:quat omega:rate dt:scalar",
                space=repeated_rates,
                weight=1 / 2,
                calls=CHAIN_LENGTH,
            ),
        ],
    )
]
