"""The inputs that every run includes, and the regions that sort them."""

import math
from itertools import permutations, product

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from rotcheck.contract.operations import OPERATIONS
from rotcheck.contract.precision import EPSILON
from rotcheck.suites.checks.catalog import accuracy_checks, catalog
from rotcheck.suites.engine.cases import generator, sweep

HALF = math.sqrt(0.5)
# The critical cases of the formula document's section on testing.
CRITICAL_QUATS = [*np.eye(4), (HALF, HALF, 0, 0), (HALF, 0, HALF, 0), (HALF, 0, 0, HALF)]
CRITICAL_DEGREES = [
    *[(0, 0, 0), (90, 0, 0), (0, 90, 0), (0, 0, 90), (30, 45, 60), (179, 89, 271), (0.001, 0, 0)],
    *[(0, pitch, yaw) for pitch in (90, -90) for yaw in (0, 40, 180)],
    *[(30, 89.9, 60), (30, -89.9, 60)],
]
CRITICAL = Rotation.from_euler("xyz", CRITICAL_DEGREES, degrees=True)
_SIGNED = (np.diag(s)[list(p)] for s in product((1, -1), repeat=3) for p in permutations(range(3)))
CUBE = Rotation.from_matrix([m for m in _SIGNED if np.linalg.det(m) > 0])
OF_ONE_QUAT = [name for name, op in OPERATIONS.items() if op.inputs and op.inputs[0].name == "q"]

in_both_precisions = pytest.mark.parametrize("precision", EPSILON)


def listed(operation, precision):
    return np.concatenate([check.listed for check in accuracy_checks(operation, precision)])


def absent(wanted, rows, precision):
    rows = rows[:, : len(wanted[0])]
    gaps = (np.abs(rows - one).max(axis=1).min() for one in wanted)
    return [one for one, gap in zip(wanted, gaps, strict=True) if gap > 4 * EPSILON[precision]]


@in_both_precisions
def test_critical_cases_and_cube_rotations_are_listed_with_both_signs(precision):
    assert len(CUBE) == 24
    quats = np.vstack([CRITICAL_QUATS, *(r.as_quat(scalar_first=True) for r in (CRITICAL, CUBE))])
    for operation in set(OF_ONE_QUAT) - {"integrate", "quat_exp"}:
        assert absent([*quats, *-quats], listed(operation, precision), precision) == [], operation


@in_both_precisions
def test_they_are_listed_as_matrices_and_angles_too(precision):
    matrices = np.vstack([r.as_matrix().reshape(-1, 9) for r in (CRITICAL, CUBE)])
    for operation in ("matrix_to_quat", "nearest_rotation", "matrix_to_euler", "matrix_to_rotvec"):
        assert absent(matrices, listed(operation, precision), precision) == []
    assert absent(np.radians(CRITICAL_DEGREES), listed("euler_to_quat", precision), precision) == []


@in_both_precisions
def test_denormalised_quaternions_are_listed_for_each_conversion(precision):
    for operation in ("quat_to_matrix", "quat_to_euler", "quat_to_axis_angle"):
        norms = np.linalg.norm(listed(operation, precision), axis=1)
        assert norms.min() < 0.9 < 1.1 < norms.max()


@in_both_precisions
def test_slerp_lists_its_ends_and_midpoint_for_either_sign_of_the_dot_product(precision):
    rows = listed("slerp", precision)
    signs = np.sign((rows[:, :4] * rows[:, 4:8]).sum(axis=1))
    assert set(zip(signs, rows[:, 8], strict=True)) == set(product((-1, 0, 1), (0, 0.5, 1)))


@pytest.mark.slow
@in_both_precisions
def test_sweeps_fill_each_region_and_no_other(precision):
    for operation in (name for name, op in OPERATIONS.items() if op.inputs):
        checks = accuracy_checks(operation, precision)
        for check in checks:
            rows = sweep(check, generator(0, check.id), 300).rows
            assert len(rows) == 300, check.id
            rows = np.concatenate([rows, check.listed])
            homes = [other.id for other in checks if other.contains(rows).any()]
            assert homes == [check.id]


@in_both_precisions
def test_sweeps_come_at_every_decade_of_the_distance_to_a_singular_set(precision):
    decades = set(range(math.ceil(math.log10(8 * EPSILON[precision])), -1))
    exact = ("equal", "opposite", "pole+90", "pole-90", "along-up")
    for check in catalog(precision).values():
        held, region = check.property, check.region
        beside = region.name not in exact or held.operation.startswith("euler_to")
        # An inverse Jacobian does not exist at a full turn, so that region stops short of it.
        beside &= not (held.operation.endswith("_inverse") and region.name == "full-turn")
        if held.name == "accuracy" and "." not in held.operation and region.distance and beside:
            distances = check.distance(sweep(check, generator(0, check.id), 1024).rows)
            assert decades <= set(np.floor(np.log10(distances[distances > 0]))), check.id
