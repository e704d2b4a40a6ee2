"""Error that is not the subject's doing, and so is added to the tolerance case by case."""

import math
from collections.abc import Sequence

import numpy as np

from rotcheck.contract.operations import Field, Kind
from rotcheck.contract.precision import Array
from rotcheck.suites.checks.model import Allowance
from rotcheck.suites.checks.probe import Probe
from rotcheck.suites.inputs.euler_spaces import pole_angles
from rotcheck.suites.inputs.regions import COMPUTED_EPSILONS, SNAP_SINE, is_unit_field
from rotcheck.suites.oracle import algebra as qa
from rotcheck.suites.oracle import euler
from rotcheck.suites.oracle.metrics import norm_defect, orthogonality_defect
from rotcheck.suites.oracle.wide import narrow


def _rounding_of_norm(probe: Probe, a: Array) -> Array:
    defect = (norm_defect if a.ndim == 2 else orthogonality_defect)(probe.wide(a))
    return np.where(defect <= COMPUTED_EPSILONS * probe.session.eps, defect, 0)


def _rounding_of_entries(probe: Probe, m: Array) -> Array:
    gram, eps = (
        qa.matrix_product(probe.wide(m).transpose(0, 2, 1), probe.wide(m)),
        probe.session.eps,
    )
    size = np.linalg.norm(narrow(gram - np.eye(3).astype(gram.dtype)), axis=(1, 2)) / 2
    return np.where((size > eps) & (size < 64 * eps), size, 0)


def beside_pole(probe: Probe, given: Array, sequence: str) -> list[Allowance]:
    """Up to its snap, the document's formula divides its input's noise by the cosine of pitch."""
    if not probe.session.limits.profile.allows_snap:
        return []

    def extra() -> Array:
        if given.ndim == 3:
            noise = 2 * _rounding_of_entries(probe, given)
        else:
            # What a single normalisation leaves is within the tolerance.
            defect = _rounding_of_norm(probe, given)
            noise = np.where(defect > 2 * probe.session.eps, 4 * defect, 0)
        gap = np.maximum(np.minimum(*euler.pole_distances(given, sequence)), math.acos(SNAP_SINE))
        return np.asarray(noise / np.sin(gap))

    return [("the rounding of the input, beside a pole", extra)]


def snap(probe: Probe, truth: Array, angles: Array, sequence: str) -> list[Allowance]:
    """The formula document's snap to a pole costs up to √2 times the distance to it."""
    if not probe.session.limits.profile.allows_snap:
        return []
    eps = probe.session.eps

    def extra() -> Array:
        gaps = euler.pole_distances(narrow(truth), sequence)
        total, blur = np.zeros(probe.count), _rounding_of_norm(probe, truth)
        for gap, pole in zip(gaps, pole_angles(sequence), strict=True):
            # The subject computes the sine in its own precision, which blurs the band's edge.
            in_band = np.cos(gap) >= SNAP_SINE - 16 * eps - 2 * blur
            snapped = np.abs(angles[:, 1] - pole) <= 4 * eps
            total += np.where(in_band & snapped, math.sqrt(2) * gap, 0)
        return total

    return [("the snap to the pole", extra)]


def large_angle(probe: Probe, size: Array) -> Allowance:
    """An angle θ is only held to within εθ, so scaling or reducing it may cost that much."""
    eps = probe.session.eps
    return "the rounding of a large angle", lambda: np.where(size > math.pi, 2 * eps * size, 0)


def of_inputs(probe: Probe, fields: Sequence[Field], inputs: Sequence[Array]) -> list[Allowance]:
    """What follows from the inputs alone, whatever is done with them."""

    def off_unit(q: Array) -> Allowance:
        # A formula for unit quaternions is quadratic in q, and matrix entries span 2.
        return "the rounding of the input's norm", lambda: 4 * _rounding_of_norm(probe, q)

    def skew(m: Array) -> Allowance:
        # Sound methods read different entries, and so find rotations that differ by this much.
        return "the rounding of the input's entries", lambda: 4 * _rounding_of_entries(probe, m)

    found = []
    for field, values in zip(fields, inputs, strict=True):
        if is_unit_field(field):
            found.append(off_unit(values))
        elif field.kind is Kind.MATRIX:
            found.append(skew(qa.unit_columns(values) if field.role == "scaled" else values))
        elif field.kind in (Kind.ANGLE, Kind.EULER):
            columns = np.abs(values).reshape(probe.count, -1).T
            found.extend(large_angle(probe, size) for size in columns)
    return found
