"""Every statement in a finding is true of the case that it shows."""

import math

import numpy as np
import pytest
from light_runs import found
from subjects import adapter_of, nudged, snapping_euler

import rotcheck
from rotcheck import Adapter
from rotcheck import reference_impl as ref
from rotcheck.reports import snippets, wording

QUICK = {"effort": "quick"}


def scalar(name, function, **options):
    adapter = Adapter("mine")
    adapter.operation(name=name, **options)(function)
    return adapter


def between(a, b, when_opposite):
    axis = np.cross(a, b)
    half = math.atan2(np.linalg.norm(axis), a @ b) / 2
    if not axis.any():
        return when_opposite if a @ b < 0 else [1, 0, 0, 0]
    return [math.cos(half), *(axis / np.linalg.norm(axis) * math.sin(half))]


@pytest.mark.slow
def test_the_case_is_the_simplest_of_those_with_the_gravest_error():
    adapter = scalar("rotation_between", lambda a, b: between(a, b, [1, 0, 0, 0]))
    first = found(adapter, only="*/accuracy/*")[0]
    assert sorted(first.witness.row) == [-1, 0, 0, 0, 0, 1]
    assert (first.witness.error, first.cause) == (pytest.approx(math.pi), "identity")
    assert first.everyday


@pytest.mark.slow
def test_a_fixed_fallback_axis_and_the_rounding_beside_it_are_two_findings():
    def rotation_between(a, b):
        axis = np.cross(a, b)
        half = math.atan2(np.linalg.norm(axis), a @ b) / 2
        if not axis.any():
            return [math.cos(half), 0, math.sin(half), 0]
        return [math.cos(half), *(axis / np.linalg.norm(axis) * math.sin(half))]

    results = rotcheck.check(scalar("rotation_between", rotation_between), only="*/accuracy/*")
    fallback, rounding = rotcheck.findings(results.subjects[0])
    assert (fallback.cause, fallback.witness.row) == ("fixed-axis", [0, 1, 0, 0, -1, 0])
    assert fallback.location.excerpt == "return [math.cos(half), 0, math.sin(half), 0]"
    assert (rounding.cause, rounding.location.line) == ("vanishing-axis", None)


def test_a_cause_at_one_pole_is_not_told_of_the_other():
    def quat_to_euler(q):
        angles = snapping_euler(math.cos(0.02))(q)
        south = angles[:, 1] == -np.pi / 2
        return np.where(south[:, None], angles * [0, 1, 0] + [0, 0, 1], angles)

    causes = {
        part.region: part.diagnosis and part.diagnosis.kind
        for finding in found(adapter_of(quat_to_euler=quat_to_euler), only="*/accuracy/near-*")
        for part in finding.checks
    }
    assert causes == {"near-pole-90": "special-case", "near-pole+90": "band"}


@pytest.mark.parametrize("precision", ["float32", "float64"])
@pytest.mark.parametrize("width", [3e-3, 0.04])
def test_a_width_is_found_by_bisection_even_from_the_pole_itself(precision, width):
    def quat_to_euler(q):
        angles = ref.quat_to_euler(q)
        angles[np.abs(angles[:, 1]) > np.pi / 2 - width, 1] *= -1
        return angles

    adapter = adapter_of(precision=precision, quat_to_euler=quat_to_euler)
    (finding,) = found(adapter, only="*/accuracy/pole+90", **QUICK)
    assert (finding.cause, finding.diagnosis.part) == ("sign", "pitch")
    assert finding.diagnosis.width == pytest.approx(width, rel=2e-3)


@pytest.mark.slow
def test_zero_over_zero_is_not_blamed_on_a_cosine_past_one():
    def matrix_to_axis_angle(m):
        axis, angle = ref.matrix_to_axis_angle(m)
        twice_sine = (m - m.T)[[2, 0, 1], [1, 2, 0]]
        axis = np.sqrt((np.diag(m) + 1) / 2) * np.sign(twice_sine) if angle > 3.1415 else axis
        return axis / np.linalg.norm(axis), angle

    listed = found(scalar("matrix_to_axis_angle", matrix_to_axis_angle), only="*/accuracy/half-*")
    (lost,) = (finding for finding in listed if finding.unanswered)
    assert (set(lost.witness.row), lost.cause) == ({-1, 0, 1}, "zero-over-zero")


def test_an_epsilon_in_a_divisor_is_not_taken_for_float32():
    def rotvec_to_quat(v):
        angle = np.linalg.norm(v)
        return [math.cos(angle / 2), *(v / (angle + 4e-6) * math.sin(angle / 2))]

    (finding,) = found(scalar("rotvec_to_quat", rotvec_to_quat), **QUICK)
    assert finding.cause == "epsilon-in-divisor"


@pytest.mark.slow
def test_a_first_order_step_is_given_the_largest_step_that_it_can_take():
    def integrate(q, omega, dt):
        return ref.normalize(ref.multiply(q, np.c_[1 + 0 * dt, omega * dt[:, None] / 2]))

    (finding,) = found(adapter_of(integrate=integrate), **QUICK)
    # The step falls short by θ³/12.
    assert finding.cause == "first-order"
    assert finding.diagnosis.width == pytest.approx((12 * 1e-5) ** (1 / 3), rel=0.01)


@pytest.mark.slow
def test_an_overshoot_that_a_fault_explains_is_no_convention():
    def matrix_to_rotvec(m):
        angle = math.acos(np.clip((np.trace(m) - 1) / 2, -1, 1))
        return (m - m.T)[[2, 0, 1], [1, 2, 0]] / 2 / np.sinc(angle / math.pi)

    (finding,) = found(scalar("matrix_to_rotvec", matrix_to_rotvec))
    assert (finding.grade, finding.cause) == ("wrong", "vanishing-axis")
    assert "range" in {check.property_name for check in finding.consequences}


@pytest.mark.slow
def test_a_fault_of_broadcasting_is_told_by_the_size_of_the_batch():
    def rotate_vector(q, v):
        twice = 2 * np.cross(q[:, 1:], v)
        return v + q[:, 0] * twice + np.cross(q[:, 1:], twice)

    fault, convention = found(adapter_of(rotate_vector=rotate_vector), **QUICK)
    assert fault.diagnosis.text.endswith(
        "right for 1; silently wrong for 3; without an answer for 2, 4 and 9."
    )
    assert set(fault.witness.calls[-1].outputs[0].numbers) == {"nan"}
    assert convention.hint.choice == "unit_input"


def test_an_argument_that_changes_only_in_a_batch_is_no_hidden_state():
    def rot_z(angle):
        if len(angle) > 2:
            angle += 0 * angle + 1
            return ref.rot_z(angle - 1)
        return ref.rot_z(angle)

    adapter = adapter_of(rot_z=rot_z)
    results = rotcheck.check(adapter, only="*/arguments-untouched/general", **QUICK)
    (finding,) = rotcheck.findings(results.subjects[0])
    assert finding.recurs
    assert finding.diagnosis.text.endswith("in batches of 3, 4 and 9.")
    assert "a batch of 3" in dict(wording.finding_lines(finding, "float64"))["call"]
    assert "after=" in snippets.for_check("pytest", results.subjects[0], finding.lead)


@pytest.mark.parametrize(
    ("faulty", "share"),
    [
        (lambda q: q[:, 0] < 0, 0.5),
        # Of evenly spread rotations, (θ - sin θ) / π turn by less than θ.
        (lambda q: np.abs(q[:, 0]) > math.cos(0.01 / 2), (0.01 - math.sin(0.01)) / math.pi),
        (lambda q: np.abs(q[:, 0]) < 1e-9, 4e-9 / math.pi),
    ],
    ids=["half", "around a point", "beside a plane"],
)
def test_the_frequency_is_the_share_of_random_rotations_that_fail(faulty, share):
    def quat_to_rotvec(q):
        return ref.quat_to_rotvec(nudged(q, faulty(ref.normalize(q))))

    (finding,) = found(adapter_of(quat_to_rotvec=quat_to_rotvec), only="*/accuracy/*")
    assert share / 1.5 < finding.frequency < 1.5 * share


def test_the_librarys_own_output_is_an_everyday_input():
    def quat_to_matrix(q):
        return ref.quat_to_matrix(nudged(q, (ref.dot(q, q) > 1 + 2e-15) & (ref.dot(q, q) < 1.001)))

    def rot_x(angle):
        return ref.rot_x(angle) * (1 + 1.5e-15)

    options = {"only": "quat_to_matrix/computed/*", **QUICK}
    (alone,) = found(adapter_of(quat_to_matrix=quat_to_matrix), **options)
    with_maker = found(adapter_of(quat_to_matrix=quat_to_matrix, rot_x=rot_x), **options)
    assert (alone.everyday, with_maker[0].everyday) == (False, True)


@pytest.mark.parametrize(("degrees", "everyday"), [(135, True), (142, False)])
def test_a_round_turn_about_an_axis_is_an_everyday_input(degrees, everyday):
    def quat_to_matrix(q):
        angle = np.degrees(ref.angle_between(ref.normalize(q), ref.identity()))
        return ref.quat_to_matrix(nudged(q, abs(angle - degrees) < 3))

    only = "quat_to_matrix/accuracy/general"
    (finding,) = found(adapter_of(quat_to_matrix=quat_to_matrix), only=only, **QUICK)
    assert finding.everyday is everyday


def test_findings_are_sorted_by_grade_and_then_by_how_often_they_show():
    def off(name, faulty, size=1):
        return lambda angle: nudged(getattr(ref, name)(angle), size * faulty(np.abs(angle)))

    adapter = adapter_of(
        rot_x=off("rot_x", lambda angle: (angle > 1e-9) & (angle < 1e-7)),
        rot_y=off("rot_y", lambda angle: angle == 0),
        rot_z=off("rot_z", lambda angle: angle > 2),
        conjugate=lambda q: ref.conjugate(q) * 1.001,
    )
    listed = found(adapter, only="*/accuracy/*", **QUICK)
    assert [(*f.operations, f.everyday) for f in listed] == [
        ("rot_z", True),
        ("rot_y", True),
        ("rot_x", False),
        ("conjugate", True),
    ]


def test_a_sine_past_one_is_named_in_code_that_normalises_by_itself():
    def quat_to_euler(q):
        w, x, y, z = q / np.linalg.norm(q)
        return ref.quat_to_euler(q) + 0 * np.arcsin(2 * (w * y - x * z))

    listed = found(scalar("quat_to_euler", quat_to_euler), only="*/pole+90", **QUICK)
    causes = {part.diagnosis.kind for finding in listed for part in finding.checks}
    assert causes == {"past-one"}


@pytest.mark.parametrize(("locate", "cause"), [(False, "zero-over-zero"), (True, None)])
def test_a_cause_is_withdrawn_if_its_line_could_not_do_that(locate, cause):
    def rotvec_to_quat(v):
        poison = np.sqrt(np.sign(v @ v) * 2 - 1) * 0
        return ref.rotvec_to_quat(v) + poison * 3 - poison * 2

    adapter = scalar("rotvec_to_quat", rotvec_to_quat)
    results = rotcheck.check(adapter, only="*/accuracy/small-angle", locate=locate, **QUICK)
    assert [finding.cause for finding in rotcheck.findings(results.subjects[0])] == [cause]


def test_a_deviation_names_its_choice():
    adapter = adapter_of(quat_to_mrp=lambda q: ref.quat_to_mrp(q) * ref.norm(q)[:, None])
    adapter.declare("unit_input", "documented")
    (check,) = rotcheck.check(adapter, only="*/accuracy/non-unit", **QUICK).subjects[0].checked
    assert (check.status, check.choices) == ("deviation", ["unit_input"])


def test_an_experiment_is_judged_under_the_declared_choices():
    def look_at(forward, up):
        near = np.linalg.norm(np.cross(forward, up), axis=1) < 0.3
        return ref.look_at(forward, up) * np.where(near[:, None], [1, -1, 1, 1], 1)

    adapter = adapter_of(look_at=look_at)
    adapter.declare("not_parallel", "documented")
    (finding,) = found(adapter, only="*/accuracy/nearly-along-up", **QUICK)
    assert (finding.cause, finding.diagnosis.part) == ("sign", "x")


def test_rows_in_the_wrong_order_are_named():
    adapter = adapter_of(quat_to_matrix=lambda q: ref.quat_to_matrix(q)[:, ::-1])
    (finding,) = found(adapter, only="*/accuracy/general", **QUICK)
    assert finding.cause == "permuted"


def test_a_lock_test_that_rounded_input_misses_is_no_fault_of_that_input():
    def matrix_to_euler(m):
        if abs(m[2, 0]) >= 1:
            return ref.matrix_to_euler(m)
        pitch = math.asin(-m[2, 0])
        return [math.atan2(m[2, 1], m[2, 2]), pitch, math.atan2(m[1, 0], m[0, 0])]

    (finding,) = found(scalar("matrix_to_euler", matrix_to_euler), only="*/computed/*", **QUICK)
    assert {part.diagnosis.kind for part in finding.checks} == {"gimbal-lock"}


def test_a_blend_that_keeps_signs_is_not_told_to_flip_one():
    def nlerp(q0, q1, t):
        blend = (1 - t) * q0 + t * q1
        return blend / np.linalg.norm(blend)

    first = found(scalar("nlerp", nlerp), only="*/accuracy/opposite", **QUICK)[0]
    assert first.cause == "zero-over-zero"


def test_atan2_of_two_zeros_is_a_missing_branch_for_gimbal_lock():
    def matrix_to_euler(m):
        pitch = math.atan2(-m[2, 0], math.hypot(m[0, 0], m[1, 0]))
        return [math.atan2(m[2, 1], m[2, 2]), pitch, math.atan2(m[1, 0], m[0, 0])]

    (finding,) = found(scalar("matrix_to_euler", matrix_to_euler), only="*/*/pole+90", **QUICK)
    assert {part.diagnosis.kind for part in finding.checks} == {"gimbal-lock"}


def test_the_sign_of_a_zero_dot_product_is_a_missing_special_case():
    def slerp(q0, q1, t):
        return ref.slerp(q0, q1, t) * np.abs(np.sign(ref.dot(q0, q1)))[:, None]

    (finding,) = found(adapter_of(slerp=slerp), only="*/accuracy/orthogonal", **QUICK)
    assert (finding.cause, "zero dot product" in finding.diagnosis.text) == ("special-case", True)


@pytest.mark.slow
def test_a_missing_case_for_opposite_vectors_is_one_finding_at_the_call_of_normalize():
    def unit(q):
        return q / np.sqrt(q @ q)

    def rotation_between(a, b):
        a, b = unit(a), unit(b)
        halfway = np.array([1 + a @ b, *np.cross(a, b)])
        return unit(halfway)

    results = rotcheck.check(scalar("rotation_between", rotation_between), **QUICK)
    (finding,) = rotcheck.findings(results.subjects[0])
    assert (finding.cause, finding.location.excerpt) == ("zero-over-zero", "return unit(halfway)")


def test_other_lengths_are_no_further_fault_of_a_function_that_is_wrong_at_unit_length():
    def quat_to_axis_angle(q):
        return q[1:] / (q[1:] @ q[1:] + 1e-30), 2 * np.arccos(q[0])

    only = ["*/accuracy/general", "*/accuracy/non-unit", "*/any-length/half-turn"]
    (finding,) = found(scalar("quat_to_axis_angle", quat_to_axis_angle), only=only, **QUICK)
    assert (finding.lead.region, finding.cause) == ("general", "unit-output")


def test_a_quaternion_of_next_to_no_length_is_not_the_identity():
    def power(q, t):
        return np.where(q[:, 1:].any(axis=1)[:, None], ref.power(q, t), [1e-17, 0, 0, 0])

    (finding,) = found(adapter_of(power=power), only="*/accuracy/small-angle", **QUICK)
    assert finding.cause == "special-case"


def test_a_failure_at_a_positive_w_is_not_blamed_on_a_negative_one():
    def quat_to_rotvec(q):
        return ref.quat_to_rotvec(q) / np.where(q[:, :1] > 0, q[:, 1:].any(axis=1)[:, None], 1)

    (finding,) = found(
        adapter_of(quat_to_rotvec=quat_to_rotvec), only="*/accuracy/small-*", **QUICK
    )
    assert finding.cause == "zero-over-zero"
