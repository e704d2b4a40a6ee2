"""Euler angles, in any of the 24 sequences."""

import math
from collections.abc import Iterator

import numpy as np

from rotcheck.contract.operations import Operation, unpack
from rotcheck.contract.precision import Array
from rotcheck.suites.checks import invalid
from rotcheck.suites.checks.forms import Form
from rotcheck.suites.checks.judges import judged
from rotcheck.suites.checks.laws import regions_of
from rotcheck.suites.checks.model import Check, Outcome, Property
from rotcheck.suites.checks.outputs import FREE, direct, in_range, outside
from rotcheck.suites.checks.probe import Probe
from rotcheck.suites.inputs import euler_spaces
from rotcheck.suites.inputs.euler_spaces import pole_angles
from rotcheck.suites.inputs.regions import (
    POLE,
)
from rotcheck.suites.oracle import euler
from rotcheck.suites.oracle.metrics import Metric
from rotcheck.suites.outcome.results import WRONG


def _range(operation: Operation, outputs: tuple[Array, ...]) -> Outcome:
    low, high = pole_angles(operation.sequence)
    return outside(operation, outputs, [-math.pi, low, -math.pi], [math.pi, high, math.pi])


def _roll_zero(operation: Operation) -> Iterator[Property]:
    def judge(probe: Probe, inputs: tuple[Array, ...], outputs: tuple[Array, ...]) -> Outcome:
        outcome = outside(operation, outputs, [0, -FREE, -FREE], [0, FREE, FREE])
        # An ulp off the pole, roll has one true value and need not be zero.
        gaps = euler.pole_distances(inputs[0], operation.sequence)
        outcome.error = np.where(np.minimum(*gaps) == 0, outcome.error, 0)
        if outcome.error.any() and fails_at_lock(probe, inputs, outputs):
            # If the function is broken at gimbal lock, a few of its answers are still right by
            # chance. Their roll is no convention.
            outcome.error = np.zeros(probe.count)
        return outcome

    def wrong(probe: Probe, inputs: tuple[Array, ...], outputs: tuple[Array, ...]) -> bool:
        locked = np.minimum(*euler.pole_distances(inputs[0], operation.sequence)) == 0
        error = judged(probe, operation.name, inputs, outputs).error
        return bool((locked & (error > 2 * WRONG)).any())

    def fails_at_lock(probe: Probe, inputs: tuple[Array, ...], outputs: tuple[Array, ...]) -> bool:
        session = probe.session
        if not session.live:
            return wrong(probe, inputs, outputs)

        def ask() -> bool:
            whole = space(session.eps)
            checks = (Check(prop, region, whole, session.precision) for region in whole.regions)
            rows = np.concatenate([rows for c in checks for rows in (c.listed, c.plain(128))])
            fresh, locked = Probe(session, len(rows)), unpack(operation.inputs, rows)
            return wrong(fresh, locked, fresh.call_all(operation.name, *locked))

        return session.fact("fails at lock", operation.name, ask)

    summary = "roll is zero exactly at gimbal lock"
    space = regions_of(operation, "poles")
    prop = direct(operation, "roll-zero", summary, judge, space, "lock_split")
    # In a named sequence, no angle is agreed on to be the one that is zero.
    if not operation.named_sequence:
        yield prop


FORM = Form(
    space=euler_spaces.euler_triples,
    to_quat=lambda fields, sequence: euler.of_wide(fields[0], sequence),
    from_quat=lambda q, sequence: (euler.from_quat(q, sequence),),
    tier="accumulated",
    metric=Metric.EULER,
    laws=[in_range(_range), _roll_zero],
    invalid=invalid.NUMBERS,
    approaches={"quat": euler_spaces.euler_quaternions, "matrix": euler_spaces.euler_matrices},
    plots=(POLE,),
)
