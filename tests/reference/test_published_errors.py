"""A counterexample for each error in docs/explanations/formulas.md, under the same number."""

from contextlib import closing

import numpy as np
import pytest
from numpy.testing import assert_allclose
from pytest import approx  # noqa: PT013
from reference import wide

from rotcheck import reference_impl as ref
from rotcheck.adapters.native.shipped import BINDINGS
from rotcheck.adapters.sources import launch_for
from rotcheck.contract.errors import UnavailableError
from rotcheck.reference_impl import as_published, spec

ONE = ref.identity()


def from_degrees(*angles):
    return ref.euler_to_quat(np.radians(angles))


@pytest.mark.parametrize("pitch", [90, -90])
def test_1_yaw_at_lock(pitch):
    q = from_degrees(0, pitch, 40)
    assert np.degrees(as_published.quat_to_euler(q)) == approx([0, pitch, 90])
    assert np.degrees(spec.quat_to_euler(q)) == approx([0, pitch, 40])


def test_1_breaks_a_critical_case_of_the_document():
    q = [np.sqrt(2) / 2, 0, np.sqrt(2) / 2, 0]
    assert np.degrees(abs(as_published.quat_to_euler(q))) == approx([0, 90, 180])
    assert np.degrees(spec.quat_to_euler(q)) == approx([0, 90, 0])


@pytest.mark.parametrize(("pitch", "error"), [(89.9, 1.7e-3), (-89.9, 1.7e-3), (89.19, 1.4e-2)])
def test_2_snapping_breaks_the_gimbal_tolerance(pitch, error):
    assert np.degrees(np.arccos(spec.LOCK_THRESHOLD)) == approx(0.81, abs=0.005)
    q = from_degrees(20, pitch, 40)
    assert wide.angle(wide.euler(spec.quat_to_euler(q)), q) == approx(error, rel=0.03)


def test_3_the_angle_passes_pi():
    q = [-0.5, 0.5, 0.5, 0.5]
    assert as_published.quat_to_axis_angle(q)[1] == approx(4.19, abs=0.005)
    assert spec.quat_to_axis_angle(q)[1] == approx(2 * np.pi / 3)


@pytest.mark.parametrize(("dtype", "angle"), [(np.float32, 4e-4), (np.float64, 2e-8)])
def test_4_acos_loses_small_angles(dtype, angle):
    q = ref.rot_z(dtype(angle))
    assert as_published.quat_to_axis_angle(q)[1] == 0
    assert ref.quat_to_axis_angle(q)[1] == approx(angle, rel=1e-6)


@pytest.mark.parametrize(
    ("dtype", "error", "axis_defect"), [(np.float32, 7e-4, 0.41), (np.float64, 4e-6, 1e-4)]
)
def test_4_worst_cases(dtype, error, axis_defect):
    axes = np.random.default_rng(0).normal(size=(100_000, 3))
    q = ref.axis_angle_to_quat(axes, np.geomspace(1e-7, 1e-2, len(axes))).astype(dtype)
    axis, angle = spec.quat_to_axis_angle(q)
    assert wide.angle(wide.exp(axis * angle[:, None]), q).max() == approx(error, rel=0.05)
    assert abs(wide.length(axis) - 1).max() < 2 * np.finfo(dtype).eps
    axis, _ = as_published.quat_to_axis_angle(q)
    assert abs(wide.length(axis) - 1).max() == approx(axis_defect, rel=0.1)


def test_5_the_sine_vanishes_at_a_full_turn_not_a_half_turn():
    w = ref.rot_z([0, np.pi, 2 * np.pi])[:, 0]
    assert np.sqrt(1 - w * w) == approx([0, 1, 0])


def test_6_a_full_turn_gives_minus_one():
    q = ref.axis_angle_to_quat([0, 0, 1], 2 * np.pi)
    assert q == approx([-1, 0, 0, 0])
    assert_allclose(ref.quat_to_matrix(q), np.eye(3), atol=1e-15)


def test_7_the_nlerp_threshold():
    theta = np.arccos(spec.NLERP_THRESHOLD)
    assert np.degrees([theta, 2 * theta]) == approx([1.81, 3.62], abs=0.005)
    end, t = ref.rot_z(2 * theta * (1 - 1e-9)), np.linspace(0, 1, 101)
    error = ref.angle_between(spec.slerp(ONE, end, t), ref.slerp(ONE, end, t))
    assert error.max() == approx(1.0e-6, rel=0.02)


@pytest.mark.parametrize("sign", [1, -1])
def test_8_the_singularity_test_is_one_at_lock(sign):
    assert spec.singularity_test(from_degrees(0, sign * 90, 40)) == approx(sign)
    assert spec.singularity_test(from_degrees(0, sign * 30, 40)) == approx(sign * 0.5)


def test_9_the_product_contradicts_the_steps_that_the_page_lists():
    angles = np.radians([10, 20, 30])
    q = ONE
    for axis, angle in zip(np.eye(3)[::-1], angles[::-1], strict=True):  # z, new y, newest x
        q = ref.multiply(ref.axis_angle_to_quat(ref.rotate_vector(q, axis), angle), q)
    assert q == approx(ref.euler_to_quat(angles))
    printed = as_published.numeris_euler_to_quat(angles)
    roll, pitch, yaw = ref.rot_x(angles[0]), ref.rot_y(angles[1]), ref.rot_z(angles[2])
    assert printed == approx(ref.multiply(roll, ref.multiply(pitch, yaw)))
    assert np.degrees(ref.angle_between(printed, q)) == approx(12.0, abs=0.05)


@pytest.fixture(scope="module")
def crate(unavailable):
    """The crate itself, through its bundled binding."""
    try:
        launch = launch_for("numeris@0.5.15")
    except UnavailableError as error:
        unavailable(str(error))
    with closing(launch.open(30)) as subject:
        yield lambda name, row: subject.call(name, np.array([row])).values[0]


def test_9_the_crate_does_not_compute_the_printed_product(crate):
    angles = [0.3, 0.5, 0.7]
    q = crate("euler_to_quat", angles)
    assert q == approx(ref.euler_to_quat(angles))
    assert ref.angle_between(q, as_published.numeris_euler_to_quat(angles)) > 0.1


def test_10_new_does_not_normalise(crate):
    assert "|[w, x, y, z]| Q::new(w, x, y, z)" in (BINDINGS / "numeris.rs").read_text("utf-8")
    assert crate("norm", [2.0, 0, 0, 0]) == 2


def test_11_the_example_angles_are_not_the_degrees_beside_them():
    assert np.degrees([0.1, -0.05]) == approx([5.7, -2.9], abs=0.05)


def test_12_dividing_the_unit_form_by_the_squared_norm_gives_no_rotation():
    w, x, y, z = q = np.array([2.0, 0, 0, 0])
    corner = (1 - 2 * (y * y + z * z)) / (w * w + x * x + y * y + z * z)
    assert (corner, ref.quat_to_matrix(q)[0, 0]) == (0.25, 1)


def test_13_the_rotated_axes_are_the_columns():
    q = ref.rot_z(np.pi / 2)
    m = ref.quat_to_matrix(q)
    assert ref.rotate_vector(q, [1, 0, 0]) == approx([0, 1, 0])
    assert m[:, 0] == approx([0, 1, 0])
    assert m[0] == approx([0, -1, 0])
