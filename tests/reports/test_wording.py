"""A finding can be read without the manual: plain names, and only the digits that matter."""

import math
import re

import pytest
from written_results import findings, part

from rotcheck.contract.operations import IN_FORMS, OPERATIONS
from rotcheck.reports import wording
from rotcheck.reports.wording.names import binding_names
from rotcheck.reports.wording.regions import REGIONS, input_kinds
from rotcheck.reports.wording.rules import RULES
from rotcheck.suites.checks.catalog import checks_of
from rotcheck.suites.outcome.results import NO_ANSWER, Exchange, Value, Witness

ROOT_HALF = math.sqrt(0.5)


def test_every_region_and_rule_has_a_description():
    # One Euler sequence of each sort has all the regions that the others have.
    names = [name for name, op in OPERATIONS.items() if op.named_sequence in ("", "ZYZ")]
    checks = [c for name in [*names, *IN_FORMS] for c in checks_of(name, "float64").values()]
    assert {check.region.name for check in checks} == REGIONS.keys()
    rules = {check.property.name for check in checks} - {"accuracy", "computed", "derivative"}
    assert rules == RULES.keys()


@pytest.mark.parametrize(
    ("ids", "words"),
    [
        (["slerp/accuracy/opposite"], "the pair q and -q"),
        (["rotation_between@align/accuracy/opposite"], "opposite vectors"),
        (
            ["quat_to_euler/accuracy/pole-90", "quat_to_euler.XYZ/accuracy/pole+90"],
            "gimbal lock (at +90° or at -90°)",
        ),
        (["vector_angle/accuracy/opposite"], "opposite or nearly opposite vectors"),
        (["euler_to_quat/accuracy/pole+90"], "angles at or near gimbal lock (at +90°)"),
        (["inverse/computed/half-turn", "inverse/accuracy/half-turn"], "angles near 180°"),
        (
            ["inverse/computed/half-turn"],
            "angles near 180° with the rounding errors of earlier arithmetic",
        ),
        (["inverse/read-only/general"], "read-only arrays"),
        (["inverse/accuracy/of-a-later-release"], "of-a-later-release"),
    ],
)
def test_the_inputs_of_a_finding_in_words(ids, words):
    assert input_kinds(map(part, ids)) == [words]


def test_there_are_24_euler_sequences():
    bindings = [name for name, op in OPERATIONS.items() if op.family == "quat_to_euler"]
    assert (len(bindings), binding_names(bindings)) == (25, ["quat_to_euler (24 sequences)"])


def told(check, exact=False):
    (finding,) = findings(check)
    return dict(wording.finding_lines(finding, "float64", exact=exact))


def with_case(check, given, wanted, answer, kind="quat"):
    def values(numbers, kind):
        return [Value(name="q", kind=kind, numbers=[*numbers])]

    call = Exchange(operation="inverse", inputs=values(given, "quat"), outputs=values(answer, kind))
    check.minimal = check.worst = Witness(
        inputs={}, error=check.max_error, calls=[call], wanted=values(wanted, kind)
    )
    return check


def test_a_common_fault_is_rounded_and_says_so():
    q = ROOT_HALF, ROOT_HALF, 6e-17, 0
    check = with_case(part("inverse/accuracy/general", frequency=0.5), q, q, (1 / 3, 1e-16, 0, 0))
    lines = told(check)
    assert lines["input"].startswith("q = (0.707107, 0.707107, 0, 0)\n(rounded here; --verbose")
    assert (lines["expected"], lines["actual"]) == (
        "q = (0.707107, 0.707107, 0, 0)",
        "q = (0.333333, 0, 0, 0)",
    )
    exact = told(check, exact=True)
    assert exact["input"] == f"q = ({ROOT_HALF}, {ROOT_HALF}, 6e-17, 0)"
    assert exact["actual"] == f"q = ({1 / 3}, 1e-16, 0, 0)"


def test_an_input_that_loses_nothing_is_not_called_rounded():
    q = 0.5, 0.5, -0.5, 0.5
    check = with_case(part("inverse/accuracy/general", frequency=0.5), q, q, q[::-1])
    assert told(check)["input"] == "q = (0.5, 0.5, -0.5, 0.5)"


@pytest.mark.parametrize(("error", "frequency"), [(1, 0), (1, 1e-12), (1, None), (NO_ANSWER, 0.5)])
def test_an_input_keeps_every_digit_where_the_last_may_matter(error, frequency):
    q = ROOT_HALF, ROOT_HALF, 6e-17, 0
    check = with_case(part("inverse/accuracy/half-turn", error, frequency=frequency), q, q, q)
    assert told(check)["input"] == f"q = ({ROOT_HALF}, {ROOT_HALF}, 6e-17, 0)"


@pytest.mark.parametrize("error", [1e-4, 1e-9, 3e-15])
def test_a_small_error_stays_visible(error):
    wanted, answer = (ROOT_HALF, ROOT_HALF, error / 4, 0), (ROOT_HALF + error, ROOT_HALF, 0, 0)
    lines = told(with_case(part("inverse/accuracy/general", error), wanted, wanted, answer))
    expected, actual = (
        [*map(float, re.findall(r"\d[\d.e-]*", lines[label]))] for label in ("expected", "actual")
    )
    assert (actual[0] - expected[0]) / error == pytest.approx(1, rel=0.05)
    assert expected[2] / error == pytest.approx(0.25)


def test_noise_in_an_angle_is_zero_in_both_units():
    angles = 1.1e-16, math.pi / 2, 0
    check = with_case(part("inverse/accuracy/general"), [1], angles, angles, "euler")
    assert told(check)["expected"] == "q = (0, 1.5708, 0) rad ≈ (0°, 90°, 0°)"
    assert told(check, exact=True)["actual"].endswith("0) rad ≈ (0°, 90°, 0°)")


@pytest.mark.parametrize(
    ("check_id", "said"),
    [
        ("inverse/accuracy/half-turn", True),
        ("inverse/read-only/general", False),
        ("multiply/chain/general", False),
    ],
)
def test_how_often_never_contradicts_the_failure_beside_it(check_id, said):
    lines = told(part(check_id, frequency=0.0, everyday=False))
    assert ("how often" in lines, "everyday" in lines) == (said, said)


def test_a_broken_law_states_its_rule():
    assert told(part("multiply/associative/general"))["rule"].startswith("(a * b) * c must equal")
    assert "rule" not in told(part("multiply/accuracy/general"))
