"""angular_velocity: the body rate that goes from one rotation to another, by the short arc."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache

import numpy as np

from rotcheck.contract.operations import Operation
from rotcheck.contract.precision import Array
from rotcheck.suites.checks import arcs, invalid
from rotcheck.suites.checks.judges import same_rotation
from rotcheck.suites.checks.laws import regions_of
from rotcheck.suites.checks.model import Outcome, Property
from rotcheck.suites.checks.probe import Probe
from rotcheck.suites.checks.records import Record
from rotcheck.suites.inputs.pair_spaces import quaternion_pairs
from rotcheck.suites.inputs.params import magnitude, single
from rotcheck.suites.inputs.regions import Region, Space, is_unit
from rotcheck.suites.oracle import algebra as qa
from rotcheck.suites.oracle.metrics import Metric

_STEP = magnitude(1e-4, 10, 1, 0.5, 1 / 60)


@cache
def _space(eps: float) -> Space:
    pairs = quaternion_pairs(eps)
    backward = Region(
        "negative-dt",
        tuple(
            (family * single(_STEP)).then(lambda q0, q1, dt: (q0, q1, -dt))
            for region in pairs.only("general", "negative-dot").regions
            for family in region.families
        ),
        lambda q0, q1, dt: is_unit(eps, q0, q1) & (dt < 0),
    )
    # "negative-dt" has no hand-picked inputs. They would join the batch check, and so change it.
    return pairs.extended([single(_STEP)], np.array([1, 0.01]), lambda dt: dt > 0).plus([backward])


def _answer(q0: Array, q1: Array, dt: Array, other_way: bool = False) -> Array:
    step = qa.short(qa.multiply(qa.conjugate(q0), q1))
    axis, theta = qa.axis_angle(-step if other_way else step)
    return qa.times(axis, theta / dt)


def _arrives(probe: Probe, q0: Array, q1: Array, dt: Array) -> Outcome:
    omega = probe.call("angular_velocity", q0, q1, dt)
    return same_rotation(probe, probe.call("integrate", q0, omega, dt), q1)


def _integrate_undoes(operation: Operation) -> Iterator[Property]:
    space = regions_of(operation, "general", "negative-dot", "nearly-equal", "negative-dt")
    yield Property(
        operation.name,
        "round-trip",
        "integrate undoes it",
        _arrives,
        operation.inputs,
        space,
        also=("integrate",),
    )


RECORDS = [
    Record(
        "angular_velocity",
        space=_space,
        answer=_answer,
        # The error is measured on omega * dt, in radians. The long arc cannot be declared as a
        # choice here, since it makes the velocity spike whenever a quaternion flips its sign.
        judge=replace(
            arcs.JUDGE,
            metric=Metric.ANGLE,
            under={},
            scale=lambda _, __, dt: np.abs(dt),
        ),
        invalid=invalid.QUATERNION,
        laws=[_integrate_undoes],
    )
]
