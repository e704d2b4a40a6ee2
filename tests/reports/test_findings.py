"""What every report tells of a finding: its function, how often, its cause and its place."""

import copy
import json
import re
from pathlib import Path

import pytest
from msgspec.structs import replace
from subjects import adapter_of

import rotcheck
from rotcheck import reference_impl as ref
from rotcheck.reports import json_file, wording
from rotcheck.reports.by_function import by_function
from rotcheck.reports.wording.frequency import frequency_briefly, share
from rotcheck.suites.causes import CAUSES
from rotcheck.suites.outcome.findings import Finding, findings
from rotcheck.suites.outcome.results import NO_ANSWER, Diagnosis, Guard, Location, Trail

FORMATS = Path(__file__).parents[1] / "data" / "formats"
REPORTS = ["terminal", "comparison", "markdown", "html", "junit"]
GUARD = Guard(line=11, excerpt="if angle < SMALL:", constants={"SMALL": "1e-2"})
BRANCH = Location(
    file="lib.py", line=12, excerpt="return ONE", evidence="branch", span=(12, 12), guard=GUARD
)
FUNCTION = Location(file="lib.py", function="about_x", evidence="function", span=(9, 14))


@pytest.fixture(scope="module")
def _results(judged):
    adapter = adapter_of(rot_x=lambda angle: ref.rot_x(angle * 1.3))
    return judged(adapter, only=("rot_x/accuracy/general",))


@pytest.fixture
def results(_results):
    """One wrong check, of which nothing is known but its cases."""
    results = copy.deepcopy(_results)
    (subject,) = results.subjects
    (check,) = subject.checks
    bare = dict.fromkeys(["diagnosis", "frequency", "everyday", "location"])
    subject.checks, subject.unlocated = [replace(check, unlocated="", **bare)], ""
    return results


@pytest.fixture
def subject(results):
    return results.subjects[0]


@pytest.fixture
def check(subject):
    return subject.checks[0]


def finding_in(check, *bindings, **changes):
    checks = [replace(check, id=f"{binding}/accuracy/general", **changes) for binding in bindings]
    return Finding(checks, unanswered=False)


def outline(found, subject):
    return [
        (function.name, [(entry.number, entry.title) for entry in function.entries])
        for function in by_function(found, subject)
    ]


def test_functions_come_in_the_order_of_their_gravest_finding(subject, check):
    subject.functions = {"rot_x": "about_x", "rot_z": "about_z"}
    found = [
        finding_in(check, "rot_y", "rot_z"),
        finding_in(check, "rot_x"),
        finding_in(check, "rot_x@fast_x"),
        finding_in(check, "rot_y", max_error=1e-4),
    ]
    assert outline(found, subject) == [
        ("rot_y", [(1, "wrong rotations, also in rot_z (about_z)"), (2, "lost accuracy")]),
        ("rot_x (about_x)", [(3, "wrong rotations")]),
        ("rot_x (fast_x)", [(4, "wrong rotations")]),
    ]


@pytest.mark.parametrize("name", ["", "as_euler"])
def test_the_euler_sequences_of_a_function_are_one_function(subject, check, name):
    sequences = [f"quat_to_euler.{axes}" for axes in ("XYZ", "ZXZ", "ZYX")]
    subject.functions = dict.fromkeys(sequences, name)
    found = [finding_in(check, sequences[1]), finding_in(check, *sequences)]
    ((heading, entries),) = outline(found, subject)
    assert heading == f"quat_to_euler ({name}{', ' * bool(name)}3 sequences)"
    assert entries == [(1, "wrong rotations, in quat_to_euler.ZXZ"), (2, "wrong rotations")]


@pytest.mark.parametrize("report", REPORTS)
def test_each_function_is_shown_once(results, subject, check, reports, report):
    subject.functions = {"rot_x": "about_x", "rot_y": "about_y"}
    lost = replace(check.worst, message="rot_x returned NaN", error=NO_ANSWER)
    slight = replace(check, id="rot_y/accuracy/general", max_error=1e-4)
    check.others = [replace(check, kind="nan", worst=lost, minimal=lost, max_error=NO_ANSWER)]
    subject.checks.append(slight)
    assert len(findings(subject)) == 3
    text = reports[report](results)
    # Tables further down name each function again.
    start = text.index("rot_x (about_x)")
    first, heading, _ = text[start : text.index("lost accuracy", start)].partition(
        "rot_y (about_y)"
    )
    assert heading
    assert first.count("about_x") == 1
    assert "wrong rotations" in first
    assert "NaN or infinity" in first


def test_callers_are_listed_under_the_finding(subject, check):
    subject.functions = {"slerp": "mix"}
    calls = Trail(entry="lib.py:1", functions=["lib.py:1"])
    finding = finding_in(check, "quat_to_euler.ZYX", trail=calls)
    for binding, trail in (("slerp", calls), ("quat_to_euler.XYZ", calls), ("power", Trail())):
        finding.consequences += finding_in(check, binding, trail=trail).checks
    told = dict(wording.account(finding, subject))
    assert told["also breaks"] == "slerp (mix), which calls this function and fails with it"
    assert wording.gist(finding, subject).endswith("; also breaks slerp (mix)")


@pytest.mark.parametrize(
    ("frequency", "words"),
    [
        (1, "all"),
        (0.97, "nearly all"),
        (0.94, "about 9 in 10"),
        (0.52, "about half of"),
        (0.25, "about 1 in 4"),
        (0.07, "about 1 in 14"),
        (4.7e-5, "about 1 in 20,000"),
        (1.02e-6, "about 1 in 1 million"),
        (3e-11, "about 1 in 30 billion"),
        (9e-16, "fewer than 1 in 10^15"),
        (5e-324, "fewer than 1 in 10^15"),
    ],
)
def test_a_share_in_words(frequency, words):
    assert share(frequency) == f"{words} random inputs"


@pytest.mark.parametrize(
    ("frequency", "everyday", "words"),
    [
        (0.5, True, "fails on about half of random inputs and some everyday inputs"),
        (0.5, False, "fails on about half of random inputs"),
        (0, True, "fails on some everyday inputs"),
        (0, False, "no random input tried hits it"),
        (None, None, ""),
    ],
)
def test_how_often_in_one_line(frequency, everyday, words):
    assert frequency_briefly(frequency, everyday) == words


@pytest.mark.parametrize("report", REPORTS)
def test_how_often_is_told_only_if_it_is_known(results, check, reports, report):
    assert not re.search("random inputs|everyday", reports[report](results))
    check.frequency, check.everyday = 5e-5, False
    text = reports[report](results)
    assert "about 1 in 20,000 random inputs fail" in text
    assert "no: round angles" in text
    check.frequency, check.everyday = 0, True
    text = reports[report](results)
    assert "only special inputs fail: no random one did" in text
    assert "yes: a round angle" in text


@pytest.mark.parametrize("report", ["terminal", "markdown", "html"])
def test_a_finding_of_one_line_tells_how_often(results, check, reports, report):
    check.frequency, check.status = 0.5, "known"
    assert "; fails on about half of random inputs" in reports[report](results)


@pytest.mark.parametrize("report", REPORTS)
def test_a_cause_points_to_explain_only_if_explain_knows_it(results, check, reports, report, cause):
    check.diagnosis = Diagnosis(kind=cause.name, text="The angle is stretched.")
    text = reports[report](results)
    assert f"{cause.name}: The angle is stretched." in text
    assert f"rotcheck explain {cause.name}" in text
    check.diagnosis.kind = "of-an-older-release"
    assert check.diagnosis.kind not in CAUSES
    text = reports[report](results)
    assert ("The angle is stretched." in text, "rotcheck explain" in text) == (True, False)


@pytest.mark.parametrize("report", REPORTS)
def test_the_guard_comes_with_the_place(results, check, reports, report):
    check.location = BRANCH
    shown = r"lib.py:12.*return ONE.*line 11.*if angle < SMALL:\s+where SMALL = 1e-2"
    assert re.search(shown, reports[report](results), re.DOTALL)


@pytest.mark.parametrize("report", REPORTS)
def test_a_missing_place_or_line_has_its_reason(results, subject, check, reports, report):
    assert "why no" not in reports[report](results)
    subject.unlocated = "there is no compiler"
    assert re.search(r"why no place\W*there is no compiler", reports[report](results))
    check.location, check.unlocated = FUNCTION, "every input takes the same path"
    text = reports[report](results)
    assert re.search(r"why no line\W*every input takes the same path", text)
    assert "no compiler" not in text
    check.location = BRANCH
    assert "why no" not in reports[report](results)


def test_nothing_of_another_check_stands_beside_the_case(subject, check):
    check.diagnosis = Diagnosis(kind="band", text="the lead's own")
    finding = Finding([check], unanswered=False)
    wider = Diagnosis(kind="band", text="of another", width=1)
    finding.checks += finding_in(check, "rot_y", "rot_z", diagnosis=wider, location=BRANCH).checks
    told = dict(wording.account(finding, subject))
    assert told["cause"].endswith("the lead's own")
    assert "code" not in told
    assert "lib.py" not in wording.pointers(finding)


def test_a_worst_error_of_another_case_is_told_apart(subject, check):
    def worst(*checks):
        return dict(wording.account(Finding([*checks], False), subject))["worst found"]

    check.minimal = check.worst
    assert "another input" not in worst(check)
    milder = replace(check, minimal=replace(check.worst, error=check.max_error / 2))
    assert ", for another input than the one shown; " in worst(milder)
    graver = replace(check, id="rot_x/accuracy/large-angle", max_error=2 * check.max_error)
    assert ", for another input than the one shown; " in worst(check, graver)


@pytest.mark.parametrize("report", REPORTS)
def test_the_size_of_a_batch_is_shown_where_it_matters(results, check, reports, report):
    assert "in a batch of" not in reports[report](results)
    (check.minimal or check.worst).calls[-1].behind = 7
    assert "as the last input in a batch of 8" in reports[report](results)


def test_the_json_has_the_case_the_cause_how_often_and_the_guard(results, check, cause):
    check.minimal = replace(check.worst, inputs={"angle": [1.0]}, error=0.3)
    check.diagnosis, check.location = Diagnosis(kind=cause.name, text=""), BRANCH
    check.frequency, check.everyday = 0, False
    (entry,) = json.loads(json_file.render(results))["subjects"][0]["findings"]
    assert entry["case"] == {
        "inputs": {"angle": [1]},
        "expected": check.worst.expected,
        "actual": check.worst.actual,
        "error": 0.3,
    }
    assert (entry["cause"], entry["frequency"], entry["everyday"]) == (cause.name, 0, False)
    guard = {"line": 11, "excerpt": "if angle < SMALL:", "constants": {"SMALL": "1e-2"}}
    assert entry["location"]["guard"] == guard
    assert {"grade", "operations", "checks", "kind"} <= entry.keys()


def test_the_json_of_older_results_claims_no_frequency():
    document = json.loads(json_file.render(rotcheck.load_results(FORMATS / "compared-1.json")))
    entries = [entry for subject in document["subjects"] for entry in subject["findings"]]
    assert {(entry["frequency"], entry["everyday"]) for entry in entries} == {(None, None)}
