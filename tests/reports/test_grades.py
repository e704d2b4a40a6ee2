"""What every report says of each grade, and what the cells of a comparison measure."""

import copy
import re
from itertools import pairwise
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from msgspec.structs import replace
from subjects import adapter_of, nudged

import rotcheck
from rotcheck import reference_impl as ref
from rotcheck.reports import junit, matrix, overview, wording
from rotcheck.suites.outcome.findings import findings

FORMATS = Path(__file__).parents[1] / "data" / "formats"
REPORTS = ["terminal", "comparison", "markdown", "html", "junit"]
ONLY = ("*/accuracy/general", "*/accuracy/non-unit")


def told(function, symptom):
    """A pattern for a function's name, with its first finding beneath it."""
    return rf"{re.escape(function)}[\W\d]+(wrong|inaccurate)?\W*{re.escape(symptom)}"


def unit_only(q, v):
    twice = 2 * np.cross(q[:, 1:], v)
    return v + q[:, :1] * twice + np.cross(q[:, 1:], twice)


WRONG = {
    "rot_x": lambda angle: ref.rot_x(angle * 1.3),
    "rot_y": lambda angle: ref.rot_y(angle * 1.4),
    "rot_z": lambda angle: ref.rot_z(angle) * np.nan,
    "norm": lambda q: ref.norm(q) * 3,
}
INACCURATE = {"rotvec_to_quat": lambda v: nudged(ref.rotvec_to_quat(v), 1e-3)}


@pytest.fixture(scope="module")
def _field(judged):
    declared = adapter_of(label="declared", rotate_vector=unit_only, **INACCURATE)
    declared.declare("unit_input", "the docs say so")
    declared.declare_accuracy(2e-3, "a fit", ["rotvec_to_quat"])
    return judged(
        adapter_of(label="all", rotate_vector=unit_only, **INACCURATE, **WRONG),
        adapter_of(label="one-wrong", norm=WRONG["norm"]),
        adapter_of(label="mild", rotate_vector=unit_only, **INACCURATE),
        adapter_of(label="habit", rotate_vector=unit_only),
        declared,
        only=ONLY,
    )


@pytest.fixture
def pick(_field):
    def results(*labels, **changes):
        own = [copy.deepcopy(s) for s in _field.subjects if s.label in labels or not labels]
        return replace(_field, subjects=own, **changes)

    return results


@pytest.mark.parametrize("report", REPORTS)
def test_the_counts_lead_and_every_wrong_is_in_full(pick, reports, report):
    results = pick("all")
    text = reports[report](results)
    if report == "junit":
        text = text[text.index("all (float64)") :]
    counts = "5 faults (4 wrong, 1 inaccurate) and 1 undeclared convention"
    assert counts in text.strip().splitlines()[0]
    found = findings(results.subjects[0])
    places = [re.search(told(*f.bindings, wording.symptom(f)), text).start() for f in found]
    assert places == sorted(places)
    for start, end in pairwise(places[:5]):
        assert all(label in text[start:end] for label in ("input", "expected", "actual"))
    line = 'adapter.declare("unit_input", "takes unit input only", ["rotate_vector"])'
    assert line in text[places[-1] :]


def test_a_convention_is_no_fault(pick, reports):
    first = reports["terminal"](pick("habit")).splitlines()[0]
    assert first == "habit (float64): no fault, but 1 undeclared convention"


def test_what_passes_under_fail_on_is_still_told(pick, reports):
    results = pick("mild", fail_on="wrong")
    results.__post_init__()
    for report in REPORTS:
        text = reports[report](results)
        assert "(inaccurate) and 1 undeclared convention; passes with --fail-on wrong" in text
        assert re.search(told("rotvec_to_quat", "lost accuracy"), text)
        assert "conforms" not in text


@pytest.mark.parametrize(
    ("fail_on", "failing"),
    [
        ("wrong", ""),
        ("inaccurate", "rotvec_to_quat"),
        ("convention", "rotvec_to_quat rotate_vector"),
    ],
)
def test_junit_fails_as_the_run_does(pick, fail_on, failing):
    results = pick("mild", fail_on=fail_on)
    results.__post_init__()
    root = ElementTree.fromstring(junit.render(results))
    cases = root.findall(".//testcase[failure]")
    assert {case.get("name").partition("/")[0] for case in cases} == {*failing.split()}
    assert results.passed == (not cases)
    counts = [(p.get("name"), p.get("value")) for p in root.iter("property")][:3]
    assert counts == [("wrong", "0"), ("inaccurate", "1"), ("convention", "1")]


def test_only_a_subject_without_findings_conforms(pick):
    results = pick(fail_on="wrong")
    results.__post_init__()
    assert overview.headline(overview.standings(results), results)[1] == (
        "1 of 5 implementations conforms, and 3 pass with --fail-on wrong; "
        "in all, 7 faults (5 wrong, 2 inaccurate) and 3 undeclared conventions"
    )


@pytest.mark.parametrize("report", ["comparison", "markdown", "html"])
def test_one_wrong_ranks_below_many_milder_findings(pick, reports, report):
    text = reports[report](pick())
    names = re.findall(r"\b(declared|habit|mild|one-wrong|all) \(?float64", text)
    assert names[:5] == ["declared", "habit", "mild", "one-wrong", "all"]
    assert text.count("expected") >= 5


def test_a_cell_measures_within_what_the_library_accepts(pick):
    habit, declared = map(matrix.cells, overview.standings(pick("habit", "declared")))
    for cell, state in (
        (habit["rotate_vector"], "convention"),
        (declared["rotate_vector"], "deviation"),
    ):
        assert max(check.max_error for check in cell.checks) > 1
        assert (cell.state, float(cell.brief) < 50) == (state, True)
    # A documented error is still the error on input that the library accepts.
    assert declared["rotvec_to_quat"].measured.max_error == pytest.approx(1e-3)


def test_a_cell_with_only_a_convention_has_no_error(judged):
    results = judged(adapter_of(rotate_vector=unit_only), only=ONLY[1:])
    (cell,) = matrix.cells(overview.standings(results)[0]).values()
    assert (cell.state, cell.brief) == ("convention", "n/a")


def test_a_gross_error_is_not_in_epsilons(pick):
    cells = matrix.cells(overview.standings(pick("all"))[0])
    assert cells["rot_x"].brief.endswith("°")
    assert [cells[row].brief for row in ("rot_z", "norm")] == ["NaN", ">1%"]


@pytest.mark.parametrize("report", ["verbose", *REPORTS[1:4]])
def test_what_is_lacking_is_named_and_what_was_loaded_is_shown(pick, reports, report):
    results = pick("habit")
    (subject,) = results.subjects
    subject.version, subject.origin, subject.python = "1.2", "/fork/habit", "/old/python"
    text = reports[report](results)
    assert "habit 1.2 from /fork/habit in /old/python" in text
    assert "normalize, angle_between, quat_to_matrix" in text
    assert "unsupported" not in text


def test_a_further_binding_has_its_own_name_and_row(judged, reports):
    adapter = rotcheck.Adapter("two")
    adapter.operation(name="rot_x", function="Quat.about_x", batched=True)(ref.rot_x)
    adapter.operation(name="rot_x", function="Quat.fast_x", batched=True)(WRONG["rot_x"])
    results = judged(adapter, only=ONLY[:1])
    cells = matrix.cells(overview.standings(results)[0]).values()
    assert [(cell.name, cell.state) for cell in cells] == [
        ("rot_x (Quat.about_x)", "pass"),
        ("rot_x (Quat.fast_x)", "wrong"),
    ]
    for report in REPORTS:
        assert re.search(told("rot_x (Quat.fast_x)", "wrong rotations"), reports[report](results))


@pytest.mark.slow
@pytest.mark.parametrize("report", ["verbose", *REPORTS[1:]])
def test_stored_results_of_format_1_render_whole(reports, report):
    results = rotcheck.load_results(FORMATS / "compared-1.json")
    found = [finding for subject in results.subjects for finding in findings(subject)]
    text = reports[report](results)
    assert found
    assert all(wording.symptom(finding) in text for finding in found)
    assert "in rotcheck's own layout" in text
    gated = rotcheck.load_results(FORMATS / "gated-1.json")
    (change, *_) = gated.subjects[0].gate.changes
    text = reports[report](gated)
    assert "nothing got worse" in text
    # JUnit lists only the changes that fail the gate.
    assert (change.text in text) == (change.worse or report != "junit")
