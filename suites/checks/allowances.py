"""Error that is not the subject's doing, and so is added to the tolerance case by case."""

import math
from collections.abc import Sequence

import numpy as np

from rotcheck.contract.operations import Field, Kind
from rotcheck.contract.precision import Array
from rotcheck.suites.checks.model import Allowance
from rotcheck.suites.checks.probe import Probe
from rotcheck.suites.inputs.regions import SNAP_SINE, UNIT_EPSILONS
from rotcheck.suites.inputs.rotation_spaces import pole_angles
from rotcheck.suites.oracle import algebra as qa
from rotcheck.suites.oracle import euler
from rotcheck.suites.oracle.metrics import norm_defect
from rotcheck.suites.oracle.wide import narrow


def snap(probe: Probe, truth: Array, angles: Array, sequence: str) -> list[Allowance]:
    """The formula document's snap to a pole costs up to √2 times the distance to it."""
    if not probe.session.limits.profile.allows_snap:
        return []
    eps = probe.session.eps

    def extra() -> Array:
        gaps = euler.pole_distances(narrow(truth), sequence)
        total = np.zeros(probe.count)
        for gap, pole in zip(gaps, pole_angles(sequence), strict=True):
            # The subject computes the sine in its own precision, which blurs the band's edge.
            in_band = np.cos(gap) >= SNAP_SINE - 16 * eps
            snapped = np.abs(angles[:, 1] - pole) <= 4 * eps
            total += np.where(in_band & snapped, math.sqrt(2) * gap, 0)
        return total

    return [("the snap to the pole", extra)]


def large_angle(probe: Probe, size: Array) -> Allowance:
    """An angle θ is only held to within εθ, so scaling or reducing it may cost that much."""
    eps = probe.session.eps
    return "the rounding of a large angle", lambda: np.where(size > math.pi, 2 * eps * size, 0)


def long_rotvec(probe: Probe, v: Array) -> list[Allowance]:
    return [large_angle(probe, qa.length(v))]


def long_step(probe: Probe, _: Array, omega: Array, dt: Array) -> list[Allowance]:
    return [large_angle(probe, qa.length(omega) * np.abs(dt))]


def long_blend(probe: Probe, q0: Array, q1: Array, t: Array) -> list[Allowance]:
    """A blend of opposed ends is short, and normalising it magnifies its rounding."""
    if not probe.session.reason_for(["long_path"], ["nlerp"]):
        return []

    def extra() -> Array:
        blend = qa.length(qa.times(q0, 1 - t) + qa.times(q1, t))
        return np.where(qa.dot(q0, q1) < 0, 4 * probe.session.eps / np.maximum(blend, 0.1), 0)

    return [("the declared long path", extra)]


def of_inputs(probe: Probe, fields: Sequence[Field], inputs: Sequence[Array]) -> list[Allowance]:
    """What follows from the inputs alone, whatever is done with them."""
    eps = probe.session.eps

    def off_unit(q: Array) -> Allowance:
        # A formula for unit quaternions is quadratic in q, and matrix entries span 2.
        def extra() -> Array:
            defect = norm_defect(probe.wide(q))
            return np.where(defect <= UNIT_EPSILONS * eps, 4 * defect, 0)

        return "the rounding of the input's norm", extra

    found = []
    for field, values in zip(fields, inputs, strict=True):
        # The two directions of rotation_between drift off unit length as quaternions do.
        if field.kind is Kind.QUAT or (field.kind is Kind.VECTOR and field.name in ("a", "b")):
            found.append(off_unit(values))
        elif field.kind in (Kind.ANGLE, Kind.EULER):
            columns = np.abs(values).reshape(probe.count, -1).T
            found.extend(large_angle(probe, size) for size in columns)
    return found
