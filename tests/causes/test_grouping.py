"""Grouping, on results that are written by hand."""

import pytest

import rotcheck
from rotcheck.suites.outcome.results import (
    NO_ANSWER,
    CheckResult,
    Diagnosis,
    Location,
    SubjectResult,
    Trail,
    Witness,
)


def part(check_id, error=1.0, *, near="", cause="", width=None, row=(0.3,), **fields):
    witness = Witness(inputs={"x": [*row]}, error=error)
    return CheckResult(
        id=check_id,
        status="fail",
        cases=1,
        max_error=error,
        tolerance=1e-6,
        worst=witness,
        minimal=witness,
        diagnosis=Diagnosis(kind=cause, text=cause, width=width) if cause else None,
        kind="nan" if error == NO_ANSWER else "off",
        near=near,
        **fields,
    )


def at(line, evidence="branch"):
    return Location(file="lib.py", line=line, evidence=evidence, span=(line, line))


def trail(entry, *callees, lines=()):
    places = [f"lib.py:{line}" for line in (entry, *callees)]
    return Trail(entry=places[0], functions=places, lines=[f"lib.py:{line}" for line in lines])


def findings(*parts):
    subject = SubjectResult(name="lib", version="", precision="float64", checks=[*parts])
    return rotcheck.findings(subject)


SMALL, HALF = "quat_to_rotvec/accuracy/small-angle", "quat_to_rotvec/accuracy/half-turn"
FULL, GENERAL = "quat_to_rotvec/accuracy/full-turn", "quat_to_rotvec/accuracy/general"
ZERO = {"near": "zero angle"}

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
}
TWO = {
    "two branches": (part(GENERAL, location=at(5)), part(HALF, location=at(9))),
    "a case that does not run the other's branch": (
        part(SMALL, location=at(5), **ZERO),
        part(FULL, trail=trail(1, lines=[9]), **ZERO),
    ),
    "two singular sets": (part(SMALL, **ZERO), part(HALF, near="half turn")),
    "a wrong answer and NaN": (part(SMALL, **ZERO), part(FULL, NO_ANSWER, **ZERO)),
    "two functions": (part(SMALL, **ZERO), part("quat_to_mrp/accuracy/small-angle", **ZERO)),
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
