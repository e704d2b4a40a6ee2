"""Grouping, on results that are written by hand."""

import pytest
from written_results import at, blaming, findings, part, trail

from rotcheck.suites.outcome.results import NO_ANSWER, Hint

SMALL, HALF = "quat_to_rotvec/accuracy/small-angle", "quat_to_rotvec/accuracy/half-turn"
FULL, GENERAL = "quat_to_rotvec/accuracy/full-turn", "quat_to_rotvec/accuracy/general"
ZERO = {"near": "zero angle"}
MRP, NON_UNIT = "quat_to_mrp/accuracy/small-angle", "quat_to_rotvec/accuracy/non-unit"


def needs(choice, binding):
    return {"kind": "convention", "hint": Hint(operations=[binding], choice=choice)}


ONE = {
    "one origin at two singular sets": (
        part(SMALL, NO_ANSWER, location=at(5, "origin"), **ZERO),
        part(HALF, NO_ANSWER, location=at(5, "origin"), near="half turn"),
    ),
    "one branch with errors of any size": (
        part(SMALL, 3, location=at(5), **ZERO),
        part(GENERAL, 1e-5, location=at(5)),
    ),
    "a case that runs the other's branch": (
        part(SMALL, location=at(5), **ZERO),
        part(GENERAL, trail=trail(1, lines=[5])),
    ),
    "one singular set, without a trace": (part(SMALL, 3, **ZERO), part(FULL, 1e-5, **ZERO)),
    "a fault that is everywhere": (part(GENERAL, share=1), part(SMALL, 1e-3, cause="sign")),
    "an approximation that is worst near a singular set": (
        part(GENERAL, 1e-4, share=0.4),
        part(HALF, 1e-3, cause="unit-output", near="half turn"),
    ),
    "one threshold that is written twice": (
        part(SMALL, location=at(5), cause="band", **ZERO),
        part(FULL, location=at(9), cause="band", **ZERO),
    ),
    "a division by zero and by nearly zero": (
        part(SMALL, cause="cancellation", **ZERO),
        part(FULL, NO_ANSWER, cause="zero-over-zero", **ZERO),
    ),
    "two Euler sequences of one function": (
        part("quat_to_euler/accuracy/pole+90", near="pole"),
        part("quat_to_euler.XYZ/accuracy/pole+90", near="pole"),
    ),
    "one convention in two functions": (
        part(SMALL, **needs("unit_input", "quat_to_rotvec")),
        part(MRP, **needs("unit_input", "quat_to_mrp")),
    ),
    "float32 arithmetic in two functions": (
        part(SMALL, 1e-7, cause="float32"),
        part(MRP, 1e-7, cause="float32"),
    ),
    "a result of the wrong shape in every region": (
        part(SMALL, NO_ANSWER, kind="malformed", **ZERO),
        part(HALF, NO_ANSWER, kind="malformed", near="half turn"),
    ),
    "one acos at a zero angle and at a half turn": (
        part(SMALL, 1e-4, cause="sqrt-epsilon", **ZERO),
        part(HALF, 1e-4, cause="sqrt-epsilon", near="half turn"),
    ),
    "a helper that two functions share": (
        part(SMALL, location=at(5), **ZERO),
        part("slerp/accuracy/general", location=at(5)),
    ),
    "lists that two functions refuse": (
        part("quat_to_rotvec/lists/general", NO_ANSWER, raised="TypeError"),
        part("quat_to_mrp/lists/general", NO_ANSWER, raised="TypeError"),
    ),
    "one argument that is changed in two places": (
        part(SMALL, kind="changed", **ZERO),
        part(HALF, kind="changed", near="half turn"),
    ),
    "a missing normalisation in two places": (
        part(SMALL, 1e-5, cause="unit-input", width=0.1, **ZERO),
        part(HALF, 1e-5, cause="unit-input", width=0.1, near="half turn"),
    ),
    "NaN just off unit length and far off it": (
        part(SMALL, NO_ANSWER, cause="past-one", **ZERO),
        part(NON_UNIT, NO_ANSWER, cause="unit-input"),
    ),
}
TWO = {
    "a wrong value, and a law without an answer": (
        part(SMALL, **ZERO),
        part("quat_to_rotvec/round-trip/small-angle", NO_ANSWER, **ZERO),
    ),
    "a wrong value, and a division by zero in its derivative": (
        part(SMALL, **ZERO),
        part("quat_to_rotvec/derivative/small-angle", NO_ANSWER, cause="zero-over-zero", **ZERO),
    ),
    "wrong angles, and another range of angles": (
        part("quat_to_euler/accuracy/general", share=1),
        part("quat_to_euler/range/general", **needs("angle_range", "quat_to_euler")),
    ),
    "a wrong answer and one that depends on earlier calls": (
        part(GENERAL, share=1),
        part(HALF, recurs=False),
    ),
    "NaN in a derivative and in a law": (
        part("quat_to_rotvec/derivative/small-angle", NO_ANSWER, **ZERO),
        part("quat_to_rotvec/round-trip/small-angle", NO_ANSWER, **ZERO),
    ),
    "an exception and NaN": (
        part(SMALL, NO_ANSWER, raised="ValueError", **ZERO),
        part(FULL, NO_ANSWER, cause="zero-over-zero", **ZERO),
    ),
    "a wrong value, and a derivative that is wrong elsewhere": (
        part(SMALL, **ZERO),
        part("quat_to_rotvec/derivative/half-turn", near="half turn"),
    ),
    "a wrong value, and a derivative with a cause of its own": (
        part(SMALL, **ZERO),
        part("quat_to_rotvec/derivative/small-angle", cause="detached", **ZERO),
    ),
    "a wrong answer, and lists that are refused": (
        part(GENERAL, share=1),
        part("quat_to_rotvec/lists/general"),
    ),
    "two conventions": (
        part(SMALL, **needs("unit_input", "quat_to_rotvec")),
        part(FULL, **needs("long_path", "quat_to_rotvec")),
    ),
    "two types of exception": (
        part(SMALL, NO_ANSWER, raised="ValueError", **ZERO),
        part(FULL, NO_ANSWER, raised="ZeroDivisionError", **ZERO),
    ),
    "one line number in two files": (
        part(SMALL, location=at(5), **ZERO),
        part(MRP, location=at(5, file="other.py"), **ZERO),
    ),
    "two bindings of one operation": (
        part("slerp@lib.slerp/accuracy/general"),
        part("slerp@lib.mix/accuracy/general"),
    ),
    "a slight error everywhere and a wrong answer in one place": (
        part(GENERAL, 1e-4, share=1),
        part(HALF, 3, near="half turn"),
    ),
    "a band with a threshold and NaN at its centre": (
        part(SMALL, cause="identity", width=0.01, **ZERO),
        part(FULL, NO_ANSWER, cause="zero-over-zero", **ZERO),
    ),
    "a wrong answer and a changed argument": (
        part(GENERAL, share=1),
        part("quat_to_rotvec/arguments-untouched/general", kind="changed"),
    ),
    "two branches": (part(GENERAL, location=at(5)), part(HALF, location=at(9))),
    "a case that does not run the other's branch": (
        part(SMALL, location=at(5), **ZERO),
        part(FULL, trail=trail(1, lines=[9]), **ZERO),
    ),
    "two singular sets": (part(SMALL, **ZERO), part(HALF, near="half turn")),
    "a wrong answer and NaN": (part(SMALL, **ZERO), part(FULL, NO_ANSWER, **ZERO)),
    "two functions": (part(SMALL, **ZERO), part(MRP, **ZERO)),
    "two thresholds": (
        part(SMALL, cause="sign", width=1e-6, **ZERO),
        part(FULL, cause="band", width=0.05, **ZERO),
    ),
    "a caller that fails elsewhere": (
        part(SMALL, trail=trail(1), **ZERO),
        part("matrix_to_rotvec/accuracy/half-turn", trail=trail(20, 1), near="half turn"),
    ),
}


@pytest.mark.parametrize("name", [*ONE, *TWO])
def test_one_fault_is_one_finding_and_two_are_two_in_either_order(name):
    parts = (ONE | TWO)[name]
    assert [len(findings(*parts[::step])) for step in (1, -1)] == [1 + (name in TWO)] * 2


@pytest.mark.parametrize("location", [None, at(5)])
def test_a_function_that_fails_through_another_is_listed_under_it(location):
    caller = part("matrix_to_rotvec/accuracy/small-angle", 3, trail=trail(20, 1), **ZERO)
    callee = part(SMALL, 2, trail=trail(1), **ZERO)
    caller.location = callee.location = location
    (finding,) = findings(caller, callee)
    assert (finding.bindings, finding.callers) == (["quat_to_rotvec"], ["matrix_to_rotvec"])


ROUND_TRIP = "rotvec_to_quat/round-trip/small-angle"
BATCH = "quat_to_rotvec/batch/general"
# A fault, and a failure that it explains.
FOLLOWS = {
    "wrong answers at other lengths too": (part(GENERAL, share=1), part(NON_UNIT)),
    "one NaN, which lies elsewhere if the quaternion is read in its true order": (
        part(SMALL, NO_ANSWER, read_as={"quat_order": "xyzw"}, **ZERO),
        part(HALF, NO_ANSWER, near="half turn"),
    ),
    "a law with a wrong call": (part(SMALL, **ZERO), blaming(SMALL, part(ROUND_TRIP, 3, **ZERO))),
    "a law with a call that fails in a batch": (part(BATCH), blaming(BATCH, part(ROUND_TRIP))),
    "a law that loses digits beside a division by zero": (
        part(SMALL, NO_ANSWER, cause="zero-over-zero", **ZERO),
        part("quat_to_rotvec/round-trip/small-angle", 1e-4, cause="cancellation", **ZERO),
    ),
    "other lengths, in a function that is wrong at unit length": (
        part(GENERAL, share=1),
        part(NON_UNIT, NO_ANSWER),
    ),
    "a read-only array, in a function that writes to its argument": (
        part("quat_to_rotvec/arguments-untouched/general", kind="changed"),
        part("quat_to_rotvec/read-only/general", NO_ANSWER, raised="ValueError"),
    ),
    "a roll that is not zero, in angles that are wrong at gimbal lock": (
        part("quat_to_euler/accuracy/pole+90", near="pole"),
        part("quat_to_euler/roll-zero/pole+90", **needs("lock_split", "quat_to_euler")),
    ),
}


@pytest.mark.parametrize("name", FOLLOWS)
def test_a_failure_that_follows_from_a_fault_is_listed_under_it(name):
    fault, consequence = FOLLOWS[name]
    (finding,) = findings(consequence, fault)
    assert (finding.checks, finding.consequences) == ([fault], [consequence])


def test_a_law_goes_under_the_fault_that_it_blames_when_the_function_has_two():
    law = blaming(HALF, part(ROUND_TRIP, **ZERO))
    found = findings(law, part(SMALL, **ZERO), part(HALF, near="half turn"))
    assert {one.lead.id: len(one.consequences) for one in found} == {SMALL: 0, HALF: 1}


def test_a_slight_error_does_not_hide_a_law_whose_call_was_grossly_wrong():
    found = findings(blaming(SMALL, part(ROUND_TRIP, 3, **ZERO)), part(SMALL, 1e-5, **ZERO))
    assert [finding.lead.id for finding in found] == [ROUND_TRIP, SMALL]


@pytest.mark.parametrize(("error", "count"), [(1.0, 1), (NO_ANSWER, 2)], ids=["wrong", "nan"])
def test_a_wrong_value_explains_a_wrong_derivative_but_not_a_nan_in_it(error, count):
    slope = part("quat_to_rotvec/derivative/small-angle", error, **ZERO)
    assert len(findings(slope, part(SMALL, **ZERO))) == count


@pytest.mark.parametrize(("other", "count"), [("lib.log", 1), ("lib.mrp", 2)])
def test_two_operations_that_call_the_same_function_share_its_fault(other, count):
    functions = {"quat_to_rotvec": "lib.log", "quat_to_mrp": other}
    assert len(findings(part(SMALL, **ZERO), part(MRP, **ZERO), functions=functions)) == count


def test_a_function_that_gives_euler_angles_for_either_kind_of_input_has_one_fault():
    names = ("quat_to_euler", "matrix_to_euler")
    parts = [part(f"{name}/accuracy/pole+90", near="pole") for name in names]
    assert len(findings(*parts, functions=dict.fromkeys(names, "lib.to_euler"))) == 1


@pytest.mark.parametrize("status", ["pass", "deviation", "unsupported"])
def test_only_a_failing_check_makes_a_finding(status):
    assert findings(part(SMALL, status=status)) == []


def test_a_check_that_fails_in_two_ways_is_in_two_findings():
    both = part(SMALL, failures=10, others=[part(SMALL, NO_ANSWER, failures=3, **ZERO)], **ZERO)
    assert {one.unanswered: one.lead.failures for one in findings(both)} == {False: 7, True: 3}


def test_every_failure_is_listed_exactly_once():
    parts = [one for pair in (ONE | TWO).values() for one in pair]
    listed = [one for found in findings(*parts) for one in found.checks + found.consequences]
    assert sorted(map(repr, listed)) == sorted(map(repr, parts))
