"""A diagnosis names the cause when a hypothesis explains the failures, and is silent otherwise."""

import math

import numpy as np
import pytest
from light_runs import found, judged
from subjects import adapter_of, by_id, failed, nudged, snapping_euler

import rotcheck
from rotcheck import reference_impl as ref


def only_finding(adapter, **options):
    (finding,) = found(adapter, **options)
    return finding


@pytest.mark.slow
@pytest.mark.parametrize("precision", ["float32", "float64"])
def test_a_flipped_sign_at_one_pole(precision):
    broken = snapping_euler(south_sign=-1)
    adapter = adapter_of("euler_to_quat", precision=precision, quat_to_euler=broken)
    # A whole run, with Hypothesis, since the witness is looked at.
    (finding,) = rotcheck.findings(rotcheck.check(adapter).subjects[0])
    assert sorted(finding.regions) == ["near-pole-90", "pole-90"]
    assert (finding.diagnosis.kind, "yaw" in finding.diagnosis.text) == ("sign", True)
    assert finding.diagnosis.width == pytest.approx(math.acos(0.9999), rel=0.01)
    assert "euler_to_quat/round-trip/pole-90" in {check.id for check in finding.consequences}
    # Shrunk to whole degrees.
    degrees = np.degrees(finding.witness.expected["angles"])
    assert degrees == pytest.approx(np.round(degrees), abs=1e-4)


@pytest.mark.slow
def test_the_snap_is_allowed_only_under_spec_and_only_in_its_band():
    faithful = adapter_of(quat_to_euler=snapping_euler())
    results = judged(faithful)
    check = by_id(results)["quat_to_euler/accuracy/near-pole+90"]
    assert results.passed
    assert check.max_error == pytest.approx(math.sqrt(2) * math.acos(0.9999), rel=0.01)
    assert check.worst.allowance_reason == "the snap to the pole"
    assert check.thresholds == [0.0141]

    assert only_finding(faithful, profile="strict").diagnosis.kind == "band"
    wider = only_finding(adapter_of(quat_to_euler=snapping_euler(0.9993))).diagnosis
    assert (wider.kind, "snapped" in wider.text) == ("band", True)
    assert wider.width == pytest.approx(math.acos(0.9993), rel=1e-3)


def test_an_answer_that_did_not_snap_gets_no_allowance():
    def quat_to_euler(q):
        angles = ref.quat_to_euler(q)
        gap = np.pi / 2 - angles[:, 1]
        angles[:, 1] -= np.where(gap < 0.01, gap / 2, 0)
        return angles

    results = judged(adapter_of(quat_to_euler=quat_to_euler))
    assert "quat_to_euler/accuracy/near-pole+90" in failed(results)


@pytest.mark.slow
def test_a_fallback_band_and_its_width():
    def slerp(q0, q1, t):
        close = ref.angle_between(q0, q1)[:, None] < 0.3217
        return np.where(close, ref.nlerp(q0, q1, t), ref.slerp(q0, q1, t))

    diagnosis = only_finding(adapter_of(slerp=slerp)).diagnosis
    assert (diagnosis.kind, "blends linearly" in diagnosis.text) == ("band", True)
    assert diagnosis.width == pytest.approx(0.3217, rel=1e-3)


def test_a_snap_at_the_half_turn_is_not_taken_for_acos():
    def quat_to_axis_angle(q):
        axis, angle = ref.quat_to_axis_angle(q)
        return axis, np.where(angle > np.pi - 2e-4, np.float32(np.pi), angle)

    finding = only_finding(adapter_of(precision="float32", quat_to_axis_angle=quat_to_axis_angle))
    assert finding.diagnosis.kind == "band"


@pytest.mark.slow
@pytest.mark.parametrize(("precision", "profile"), [("float32", "spec"), ("float64", "strict")])
def test_acos_near_one(precision, profile):
    def angle_between(a, b):
        return 2 * np.arccos(np.minimum(np.abs(ref.dot(ref.normalize(a), ref.normalize(b))), 1))

    finding = only_finding(
        adapter_of(precision=precision, angle_between=angle_between), profile=profile
    )
    assert finding.diagnosis.kind == "sqrt-epsilon"


def test_no_branch_for_gimbal_lock():
    def quat_to_euler(q):
        m = ref.quat_to_matrix(q)
        pitch = np.arctan2(-m[:, 2, 0], np.hypot(m[:, 0, 0], m[:, 1, 0]))
        roll, yaw = np.arctan2(m[:, 2, 1], m[:, 2, 2]), np.arctan2(m[:, 1, 0], m[:, 0, 0])
        return np.stack([roll, pitch, yaw], axis=1)

    finding = only_finding(adapter_of(quat_to_euler=quat_to_euler), only="*/accuracy/*")
    assert finding.diagnosis.kind == "gimbal-lock"


@pytest.mark.slow
def test_float32_inside_a_float64_subject():
    adapter = adapter_of(
        quat_to_matrix=lambda q: ref.quat_to_matrix(q.astype("float32")),
        rot_x=lambda angle: ref.rot_x(angle).astype("float32"),
    )
    finding = only_finding(adapter, profile="strict")
    assert finding.diagnosis.kind == "float32"
    assert sorted(finding.operations) == ["quat_to_matrix", "rot_x"]


def test_input_that_is_not_normalised():
    adapter = adapter_of(
        rotate_vector=lambda q, v: ref.rotate_vector(q, v) * ref.dot(q, q)[:, None]
    )
    finding = only_finding(adapter)
    assert (finding.grade, finding.hint.choice) == ("convention", "unit_input")


@pytest.mark.slow
def test_a_result_that_is_not_normalised():
    def nlerp(q0, q1, t):
        return q0 * (1 - t[:, None]) + q1 * np.copysign(t, ref.dot(q0, q1))[:, None]

    assert only_finding(adapter_of(nlerp=nlerp)).diagnosis.kind == "unit-output"


@pytest.mark.slow
def test_the_long_path_on_some_inputs_is_no_convention():
    def nlerp(q0, q1, t):
        sign = np.where(ref.dot(q0, q1) < -0.3, -1, 1)
        return ref.normalize(q0 * (1 - t[:, None]) + q1 * (sign * t)[:, None])

    finding = only_finding(adapter_of(nlerp=nlerp))
    assert (finding.grade, finding.diagnosis.kind) == ("wrong", "long-path")


@pytest.mark.slow
@pytest.mark.parametrize(
    "fault",
    [
        lambda v: nudged(ref.rotvec_to_quat(v), 0.01),
        lambda v: ref.rotvec_to_quat(v * [1, 1.5, 1]),
    ],
)
def test_silence_when_no_hypothesis_fits(fault):
    results = judged(adapter_of("quat_to_rotvec", rotvec_to_quat=fault))
    assert not any(check.diagnosis for check in results.subjects[0].checks)
    (finding,) = rotcheck.findings(results.subjects[0])
    assert finding.operations == ["rotvec_to_quat"]
    assert "quat_to_rotvec/round-trip/general" in {check.id for check in finding.consequences}


def test_two_faults_are_two_findings():
    adapter = adapter_of(
        quat_to_euler=snapping_euler(south_sign=-1), conjugate=lambda q: q * [1, -1, -1, 1]
    )
    listed = found(adapter, effort="quick")
    assert sorted(finding.operations for finding in listed) == [["conjugate"], ["quat_to_euler"]]


def test_a_band_that_nobody_listed_is_found_beside_a_harmless_branch():
    def matrix_to_quat(m):
        q = ref.matrix_to_quat(m)
        q = np.where(q[:, :1] < 0, -q, q)
        angle = 2 * np.arccos(np.minimum(q[:, :1], 1))
        return np.where(angle < 1.2345, q, np.where(angle > 1.2345 + 1e-6, -q, [1.0, 0, 0, 0]))

    for seed in range(3):
        results = judged(
            adapter_of(matrix_to_quat=matrix_to_quat), only="*/accuracy/general", seed=seed
        )
        assert "matrix_to_quat/accuracy/general" in failed(results)


def test_a_gap_between_two_branches_is_not_taken_for_a_band():
    def rotvec_to_quat(v):
        in_gap = np.abs(np.linalg.norm(v, axis=1) - 0.03) < 1e-6
        return nudged(ref.rotvec_to_quat(v), in_gap)

    diagnosis = only_finding(adapter_of(rotvec_to_quat=rotvec_to_quat)).diagnosis
    assert (diagnosis.kind, "0.03 rad" in diagnosis.text) == ("gap", True)


def test_no_convention_is_named_for_a_fault_on_half_the_inputs():
    finding = only_finding(adapter_of(rot_x=lambda angle: ref.rot_x(np.abs(angle))))
    assert finding.diagnosis.kind == "sign"
