"""What a finding says about its checks, and the order of findings, on results written by hand."""

import pytest
from written_results import at, findings, part

from rotcheck.suites.outcome.results import NO_ANSWER, Hint

SMALL, FULL = "quat_to_rotvec/accuracy/small-angle", "quat_to_rotvec/accuracy/full-turn"
ZERO = {"near": "zero angle"}


def test_the_case_and_its_cause_come_from_one_check():
    (finding,) = findings(
        part(SMALL, 0.02, cause="sign", row=[1, 0], **ZERO),
        part(FULL, 3.1, row=[0.3, 0.7], **ZERO),
        part("quat_to_rotvec/computed/full-turn", 3, row=[0.5, 0.5], **ZERO),
    )
    assert (finding.witness.row, finding.cause) == ([0.5, 0.5], None)


def test_the_shares_of_regions_add_up_and_those_of_sequences_do_not():
    names = (f"quat_to_euler{s}/accuracy/pole{side}90" for s in ("", ".XYZ") for side in "+-")
    (finding,) = findings(*(part(name, near="pole", frequency=0.1) for name in names))
    assert finding.frequency == 0.2


def test_the_simplest_case_is_shown_unless_its_error_is_far_smaller():
    def shown(simple_error):
        simple = part(SMALL, simple_error, row=[1, 0], **ZERO)
        (finding,) = findings(part(FULL, 1.0, row=[0.3, -0.7], **ZERO), simple)
        return finding.witness.row

    assert (shown(0.6), shown(0.4)) == ([1, 0], [0.3, -0.7])


@pytest.mark.parametrize("extra", [{"cause": "sign"}, {"location": at(5)}], ids=["cause", "line"])
def test_a_case_with_a_cause_or_a_line_is_shown_before_a_simpler_one(extra):
    simple, explained = part(SMALL, row=[1, 0], **ZERO), part(FULL, row=[3, 7], **ZERO, **extra)
    (finding,) = findings(simple, explained)
    assert finding.lead.id == FULL


@pytest.mark.parametrize(
    ("errors", "grade"),
    [((1e-5, 0.009), "inaccurate"), ((1e-5, 0.011), "wrong"), ((NO_ANSWER, NO_ANSWER), "wrong")],
)
def test_the_grade_is_that_of_the_gravest_check(errors, grade):
    (finding,) = findings(part(SMALL, errors[0], **ZERO), part(FULL, errors[1], **ZERO))
    assert (finding.grade, finding.worst.max_error, finding.hint) == (grade, errors[1], None)


def test_a_finding_is_known_only_if_all_its_checks_are_and_shows_the_new_one():
    old = part(SMALL, 3, status="known", **ZERO)
    (partly,) = findings(old, part(FULL, 1e-5, **ZERO))
    (wholly,) = findings(old, part(FULL, 1e-5, status="known", **ZERO))
    assert (partly.known, partly.lead.id, wholly.known) == (False, FULL, True)


def test_a_finding_about_wrong_answers_lists_the_nan_beside_them_as_a_consequence():
    nan = part(FULL, NO_ANSWER, cause="zero-over-zero", **ZERO)
    (finding,) = findings(part(SMALL, cause="cancellation", **ZERO), nan)
    assert (finding.unanswered, finding.regions) == (False, ["small-angle"])
    assert [check.id for check in finding.consequences] == [FULL]


def convention(name):
    hint = Hint(operations=[name], choice="unit_input")
    return part(f"{name}/accuracy/non-unit", kind="convention", hint=hint)


def test_the_hint_names_every_function_that_needs_the_declaration():
    (finding,) = findings(convention("quat_to_mrp"), convention("quat_to_matrix"))
    assert (finding.grade, finding.hint.choice) == ("convention", "unit_input")
    assert sorted(finding.hint.operations) == ["quat_to_matrix", "quat_to_mrp"]


def test_findings_are_sorted_by_what_a_user_should_fix_first():
    def failing(name, error, **fields):
        return part(f"{name}/accuracy/general", error, **fields)

    parts = [
        failing("norm", NO_ANSWER, status="error", kind="crash"),
        failing("rot_x", 0.5, frequency=0.5),
        failing("rot_y", 0.5, frequency=1e-9, everyday=True),
        failing("rot_z", 3, frequency=1e-3),
        # At the same frequency, NaN comes after a large error and before a small one.
        failing("slerp", 2, frequency=1e-6),
        failing("nlerp", NO_ANSWER, frequency=1e-6),
        failing("power", 0.5, frequency=1e-6),
        failing("conjugate", 1e-4, frequency=1),
        convention("quat_to_matrix"),
        failing("multiply", 3, frequency=1, status="known"),
    ]
    assert [finding.lead.id for finding in findings(*parts[::-1])] == [one.id for one in parts]
