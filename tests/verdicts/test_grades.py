"""Each finding has the right grade, one fault is one finding, and two are two."""

import json
import math

import numpy as np
import pytest
from light_runs import found, judged
from subjects import adapter_of, by_id, nudged

import rotcheck
from rotcheck import Adapter
from rotcheck import reference_impl as ref


def summary(adapter, **options):
    return [(f.grade, *f.operations, f.hint and f.hint.choice) for f in found(adapter, **options)]


def sandwich(q, v):
    twice = 2 * np.cross(q[:, 1:], v)
    return v + q[:, :1] * twice + np.cross(q[:, 1:], twice)


def signed_axis_angle(q):
    axis, angle = ref.quat_to_axis_angle(q)
    flipped = q[:, 0] < 0
    return np.where(flipped[:, None], -axis, axis), np.where(flipped, 2 * np.pi - angle, angle)


def euler_without_a_lock_branch(q):
    m = ref.quat_to_matrix(q)
    roll, yaw = np.arctan2(m[:, 2, 1], m[:, 2, 2]), np.arctan2(m[:, 1, 0], m[:, 0, 0])
    return np.stack([roll, np.arcsin(np.clip(-m[:, 2, 0], -1, 1)), yaw], axis=1)


@pytest.mark.parametrize(("error", "grade"), [(0.0099, "inaccurate"), (0.0101, "wrong")])
def test_a_hundredth_divides_inaccurate_from_wrong(error, grade):
    adapter = adapter_of(rot_x=lambda angle: nudged(ref.rot_x(angle), error))
    assert summary(adapter, effort="quick") == [(grade, "rot_x", None)]


def test_sound_choices_are_conventions_and_fail_only_as_asked(tmp_path):
    adapter = adapter_of(rotate_vector=sandwich, quat_to_axis_angle=signed_axis_angle)
    results = judged(adapter, effort="quick")
    assert not results.passed
    assert judged(adapter, effort="quick", fail_on="inaccurate").passed
    rotcheck.save_results(results, tmp_path / "results.json")
    (subject,) = json.loads((tmp_path / "results.json").read_text())["subjects"]
    assert {(f["grade"], *f["operations"], f["hint"]["choice"]) for f in subject["findings"]} == {
        ("convention", "rotate_vector", "unit_input"),
        ("convention", "quat_to_axis_angle", "angle_range"),
    }
    listed = {name for finding in subject["findings"] for name in finding["checks"]}
    assert listed == {check["id"] for check in subject["checks"] if check["status"] == "fail"}


@pytest.mark.parametrize(("fail_on", "passed"), [("wrong", True), ("inaccurate", False)])
def test_fail_on_names_the_mildest_grade_that_fails(fail_on, passed):
    adapter = adapter_of(rot_x=lambda angle: nudged(ref.rot_x(angle), 1e-3))
    assert judged(adapter, effort="quick", fail_on=fail_on).passed == passed


@pytest.mark.slow
def test_a_slip_in_plain_algebra_is_not_taken_for_needing_unit_input():
    adapter = adapter_of(
        inverse=lambda q: ref.conjugate(q) * ref.norm(q)[:, None] ** -3, rotate_vector=sandwich
    )
    assert summary(adapter, effort="quick") == [
        ("wrong", "inverse", None),
        ("convention", "rotate_vector", "unit_input"),
    ]
    assert "too short by the input's length" in found(adapter, effort="quick")[0].diagnosis.text


@pytest.mark.slow
def test_noise_at_the_pole_is_one_fault_and_no_way_of_splitting_the_lock():
    adapter = adapter_of(quat_to_euler=euler_without_a_lock_branch)
    assert summary(adapter) == [("wrong", "quat_to_euler", None)]


@pytest.mark.slow
def test_the_axis_of_a_tiny_turn_is_judged_by_its_effect():
    def quat_to_axis_angle(q):
        axis, angle = ref.quat_to_axis_angle(q)
        return axis * np.where(angle < 0.002, angle / 2, 1)[:, None], angle

    (finding,) = found(adapter_of(quat_to_axis_angle=quat_to_axis_angle))
    assert (finding.grade, finding.diagnosis.kind) == ("inaccurate", "unit-output")
    assert finding.worst.max_error == pytest.approx(0.002, rel=0.01)


def test_a_defect_of_length_is_marked_as_one():
    (finding,) = found(adapter_of(rot_x=lambda angle: 2 * ref.rot_x(angle)), effort="quick")
    assert (finding.witness.metric, finding.witness.error) == ("unit", pytest.approx(1))


@pytest.mark.slow
@pytest.mark.parametrize("precision", ["float32", "float64"])
def test_a_matrix_out_of_earlier_arithmetic_finds_what_a_rounded_one_misses(precision):
    eps = np.finfo(precision).eps

    def matrix_to_quat(m):
        # Takes the scalar part as pivot whenever it is clear of a correctly rounded zero.
        scalar = 1 + np.trace(m, axis1=1, axis2=2)
        skew = np.stack([scalar, *(m[:, i - 1, i - 2] - m[:, i - 2, i - 1] for i in range(3))], 1)
        noise = (scalar > 9 * eps) & (np.abs(skew[:, 1:]).max(axis=1) < 64 * eps)
        return np.where(noise[:, None], ref.normalize(skew + 1e-30), ref.matrix_to_quat(m))

    adapter = adapter_of(precision=precision, matrix_to_quat=matrix_to_quat)
    (finding,) = found(adapter)
    assert (finding.grade, finding.lead.id) == ("wrong", "matrix_to_quat/computed/half-turn")


@pytest.mark.slow
def test_a_gross_error_on_a_singular_set_does_not_hide_behind_a_band_beside_it():
    def rotation_between(a, b):
        gap = np.linalg.norm(
            ref.normalize(np.c_[0 * a[:, 0], a]) + ref.normalize(np.c_[0 * b[:, 0], b]), axis=1
        )
        snapped = np.where((gap < 0.035)[:, None], -a, b)
        return np.where((gap < 1e-15)[:, None], [1.0, 0, 0, 0], ref.rotation_between(a, snapped))

    gross, band = found(adapter_of(rotation_between=rotation_between))
    assert (gross.witness.error, gross.diagnosis.kind) == (pytest.approx(math.pi), "identity")
    assert (band.diagnosis.kind, band.diagnosis.width) == ("band", pytest.approx(0.035, rel=0.02))


@pytest.mark.slow
@pytest.mark.parametrize("width", [4e-4, 1e-3, 2.5e-3, 6e-3])
def test_a_snap_band_in_float32_is_not_blamed_on_an_arc_cosine(width):
    def angle_between(a, b):
        angle = ref.angle_between(a, b)
        return np.where(angle < width, np.float32(0), angle)

    (finding,) = found(adapter_of(precision="float32", angle_between=angle_between))
    assert finding.diagnosis.kind == "band"


@pytest.mark.slow
def test_a_wrong_fallback_is_not_blamed_on_cancellation():
    def quat_to_euler(q):
        angles = euler_without_a_lock_branch(q)
        locked = np.abs(angles[:, 1]) > np.pi / 2 - 1e-3
        return np.where(locked[:, None], angles * [0, 1, 0], angles).astype(q.dtype)

    worst = found(adapter_of(precision="float32", quat_to_euler=quat_to_euler))[0]
    assert (worst.grade, worst.cause) == ("wrong", "special-case")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("change", "named"),
    [
        (lambda q: q[:, [0, 2, 1, 3]], "In place of (x, y) the result has (y, x)"),
        (lambda q: q[:, [0, 1, 3, 2]] * [1, 1, 1, -1], "In place of (y, z) the result has (z, -y)"),
        (lambda q: -q, "The sign of the whole result"),
    ],
)
def test_a_permuted_or_negated_result_is_named(change, named):
    (finding,) = found(adapter_of(conjugate=lambda q: change(ref.conjugate(q))), effort="quick")
    assert named in finding.diagnosis.text


def test_nan_from_a_cosine_past_one_is_named():
    def angle_between(a, b):
        return ref.angle_between(a, b) + 0 * np.arccos(
            np.where(ref.dot(a, b) < 1.01, ref.dot(a, b).clip(-1), 1)
        )

    (finding,) = found(
        adapter_of(angle_between=angle_between), effort="quick", only="*/accuracy/*equal"
    )
    assert (finding.grade, finding.diagnosis.kind) == ("wrong", "past-one")


def scalar_last(q):
    return ref.quat_to_matrix(q[:, [3, 0, 1, 2]])


@pytest.mark.slow
def test_another_layout_is_a_convention_unless_something_contradicts_it():
    (alone,) = found(adapter_of(quat_to_matrix=scalar_last), effort="quick")
    assert (alone.grade, alone.hint.settings) == ("convention", {"quat_order": "xyzw"})
    for adapter in (
        adapter_of("multiply", quat_to_matrix=scalar_last),
        adapter_of(conventions={"quat_order": "wxyz"}, quat_to_matrix=scalar_last),
    ):
        (finding,) = found(adapter, effort="quick")
        assert (finding.grade, finding.diagnosis.kind, finding.hint) == (
            "wrong",
            "convention",
            None,
        )


@pytest.mark.slow
def test_an_undeclared_layout_does_not_hide_a_fault():
    def quat_to_matrix(q):
        return scalar_last(q) + (np.abs(ref.normalize(q)[:, 3]) < 1e-4)[:, None, None]

    fault, layout = found(adapter_of(quat_to_matrix=quat_to_matrix), effort="quick")
    assert (fault.grade, fault.lead.read_as) == ("wrong", layout.hint.settings)
    assert fault.regions == ["half-turn"]


@pytest.mark.slow
def test_an_undeclared_layout_does_not_make_a_fault_of_another_convention():
    def unit(q):
        return ref.normalize(np.roll(q, 1, axis=1))

    adapter = adapter_of(
        multiply=lambda a, b: np.roll(ref.multiply(unit(a), unit(b)), -1, axis=1),
        conjugate=lambda q: np.roll(ref.conjugate(unit(q)), -1, axis=1),
    )
    listed = summary(adapter, effort="quick", only="conjugate/accuracy/*")
    assert set(listed) == {("convention", "conjugate", hint) for hint in ("", "rotations_only")}


def test_nan_behind_an_undeclared_layout_is_one_fault_in_its_true_region():
    def quat_to_matrix(q):
        return np.where(q[:, :3].any(axis=1)[:, None, None], scalar_last(q), np.nan)

    fault, layout = found(adapter_of(quat_to_matrix=quat_to_matrix), effort="quick")
    assert (fault.lead.kind, layout.grade) == ("nan", "convention")
    assert "half-turn" not in fault.regions


def test_a_branch_that_does_not_normalise_does_not_hide_behind_a_small_error():
    def quat_to_rotvec(q):
        half_turn = np.abs(q[:, :1]) < 1e-12
        return np.where(half_turn, np.pi * q[:, 1:], ref.quat_to_rotvec(q)) * (1 + 1e-4)

    only = ["*/accuracy/general", "*/accuracy/half-turn", "*/any-length/*"]
    listed = found(adapter_of(quat_to_rotvec=quat_to_rotvec), effort="quick", only=only)
    assert [(f.grade, f.lead.property_name) for f in listed] == [
        ("wrong", "any-length"),
        ("inaccurate", "accuracy"),
    ]


@pytest.mark.slow
def test_an_undeclared_layout_does_not_hide_a_fault_in_a_recording(tmp_path):
    angles, path = np.append(np.linspace(-3, 3, 40), [1e-3, 2e-3]), tmp_path / "log.csv"
    q = ref.conjugate(ref.rot_x(angles))
    q[-2:] = [0, 0, 1, 0]
    np.savetxt(path, np.c_[angles, q], delimiter=",", header="angle,w,x,y,z", comments="")
    fault, layout = found(path, operation="rot_x", precision="float64")
    assert (fault.grade, fault.lead.read_as) == ("wrong", layout.hint.settings)
    assert fault.lead.lines == [42, 43]


@pytest.mark.slow
def test_each_binding_is_judged_under_its_own_name():
    adapter = Adapter("two")
    adapter.operation(name="slerp", function="lib.slerp", batched=True)(ref.slerp)
    adapter.operation(name="slerp", function="lib.mix", batched=True)(ref.nlerp)
    results = judged(adapter, effort="quick")
    (finding,) = rotcheck.findings(results.subjects[0])
    assert (finding.operations, finding.bindings) == (["slerp"], ["slerp@lib.mix"])
    assert by_id(results)["slerp/accuracy/general"].status == "pass"
    assert results.subjects[0].functions == {"slerp": "lib.slerp", "slerp@lib.mix": "lib.mix"}
    adapter.declare_accuracy(0.2, "a plain blend", ["slerp@lib.mix"])
    assert judged(adapter, effort="quick", only="slerp@lib.mix/accuracy/general").passed


def test_exceptions_of_two_types_are_two_findings():
    def quat_to_rotvec(q):
        if not q[1:].any():
            raise ZeroDivisionError("no axis")
        if abs(q[0]) > 1:
            raise ValueError("math domain error")
        return ref.quat_to_rotvec(q)

    adapter = Adapter("two errors")
    adapter.operation(quat_to_rotvec)
    messages = [f.witness.message for f in found(adapter, effort="quick", only="*/*/small-angle")]
    assert sorted(message.split()[2] for message in messages) == [
        "ValueError:",
        "ZeroDivisionError:",
    ]


def test_angles_stored_by_axis_are_one_convention_for_all_sequences():
    def by_axis(angles, sequence):
        return ref.euler_to_quat(angles[:, ["XYZ".index(axis) for axis in sequence]], sequence)

    def adapter(**settings):
        made = Adapter("by axis")
        sequences = ["XYZ", "YXZ", "ZXY"]
        made.operation(name="euler_to_quat", batched=True, sequences=sequences, **settings)(by_axis)
        return made

    (finding,) = found(adapter(), effort="quick", only="*/accuracy/general")
    assert (finding.grade, finding.hint.settings) == ("convention", {"euler_order": "xyz"})
    assert not found(adapter(**finding.hint.settings), effort="quick", only="*/accuracy/*")


@pytest.mark.slow
def test_a_fallback_that_is_too_wide_does_not_hide_behind_a_gross_fault():
    def slerp(q0, q1, t):
        q0, q1 = ref.normalize(q0), ref.normalize(q1)
        unflipped = q0 * (1 - t[:, None]) + q1 * t[:, None] + [1e-30, 0, 0, 0]
        close = np.abs(ref.dot(q0, q1))[:, None] > 0.95
        return np.where(close, ref.normalize(unflipped), ref.slerp(q0, q1, t))

    findings = found(adapter_of(slerp=slerp), only="*/accuracy/*")
    assert [finding.grade for finding in findings] == ["wrong", "inaccurate"]
