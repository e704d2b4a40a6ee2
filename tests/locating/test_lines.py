"""Which line is named for a fault in Python code, and when none is."""

import json
import os
import sys
from xml.etree import ElementTree

import numpy as np
import pytest
from subjects import cli

import rotcheck
from rotcheck.reports import html, json_file, junit, markdown, sarif
from rotcheck.running import tracing
from rotcheck.stored.merging import merge
from rotcheck.suites.locating.locator import Locator

EULER = """
def quat_to_euler(q):
    w, x, y, z = q / np.linalg.norm(q) * math.copysign(1, q[0])
    sine = 2 * (w * y - z * x)
    if sine >= 0.9999:
        return 0, math.pi / 2, -2 * math.atan2(-z, w)
    if sine <= -0.9999:
        pitch = -math.pi / 2
        yaw = 2 * math.atan2(z, w)
        return 0, pitch, yaw
    roll = math.atan2(2 * (w * x + y * z), 1 - 2 * (x * x + y * y))
    return roll, math.asin(sine), math.atan2(2 * (w * z + x * y), 1 - 2 * (y * y + z * z))
"""
SOUTH = EULER.replace("yaw = 2", "yaw = -2")
ROT_X = """
def rot_x(angle):
    half = angle / 2
    {}
    return math.cos(half), math.sin(half), 0, 0
"""


def judged(adapter, only="*/accuracy/*", **options):
    return rotcheck.check(adapter, only=only, effort="quick", **options)


def failed(results):
    (check,) = (check for check in results.subjects[0].checks if check.failed)
    return check


def places(results):
    faults = [f for f in rotcheck.findings(results.subjects[0]) if f.grade != "convention"]
    return [f.location and (f.location.evidence, f.location.excerpt) for f in faults]


def test_the_statement_of_a_faulty_branch_is_named(library):
    results = judged(library(SOUTH, "quat_to_euler"), "quat_to_euler/accuracy/*pole-90")
    (finding,) = json.loads(json_file.render(results))["subjects"][0]["findings"]
    assert finding["location"] == {
        "file": "subject0.py",
        "line": 11,
        "function": "quat_to_euler",
        "excerpt": "yaw = -2 * math.atan2(z, w)",
        "evidence": "branch",
        "span": [10, 12],
        "guard": {"line": 9, "excerpt": "if sine <= -0.9999:"},
    }


def test_a_branch_that_is_too_narrow_does_not_get_the_usual_formula_blamed(library):
    narrow = EULER.replace("0.9999", "1").replace("asin(sine)", "asin(max(min(sine, 1), -1))")
    results = judged(library(narrow, "quat_to_euler"), "quat_to_euler/accuracy/pole*")
    assert set(places(results)) == {("function", "")}


def test_a_sound_branch_is_not_blamed_for_a_fault_around_it(library):
    code = "half += 0.1 * (abs(angle) < 1e-3)\n    if abs(angle) < 1e-6:\n        half = half * 1"
    results = judged(library(ROT_X.format(code), "rot_x"))
    assert set(places(results)) == {("function", "")}


def test_an_error_that_fades_below_the_tolerance_clears_no_line(library):
    slip = "return math.cos(angle / 2), 1.5 * math.sin(angle / 2), 0, 0"
    source = "def rot_x(angle):\n    if abs(angle) < 1e-9:\n        return 1, angle / 2, 0, 0\n"
    assert places(judged(library(f"{source}    {slip}", "rot_x"))) == [("branch", slip)]


def test_a_result_of_the_wrong_shape_is_traced_to_its_branch(library):
    adapter = library(ROT_X.format("if 1 < angle < 2:\n        return 1, 0, 0"), "rot_x")
    assert places(judged(adapter)) == [("branch", "return 1, 0, 0")]


def test_a_branch_is_not_blamed_if_the_slip_may_be_in_a_value_that_only_it_uses(library):
    code = "cosine = math.cos(angle)\n    if 1 < angle < 2:\n"
    code += "        return cosine, math.sin(half), 0, 0"
    check = failed(judged(library(ROT_X.format(code), "rot_x"), "rot_x/accuracy/general"))
    assert (check.location.function, check.location.line) == ("rot_x", None)
    # Line 5 works out `half`, which passing cases use too.
    assert "run line 8 of rot_x, but the fault may as well be in line 6," in check.unlocated


def test_a_rare_branch_is_named_with_the_line_whose_value_only_it_uses(library):
    code = "linear = angle * 3\n    if abs(angle) < 1e-4:\n        return 1, linear, 0, 0"
    results = judged(library(ROT_X.format(code), "rot_x"), "rot_x/accuracy/small-angle")
    place = failed(results).location
    assert (place.line, place.fed_by) == (8, [6])
    assert "line 6" in markdown.render(results)


@pytest.mark.slow
def test_cases_without_a_translation_do_not_clear_the_line_that_spoils_one(library):
    source = """
    from zoo.sound import plain

    def se3_exp(twist):
        (q,), (translation,) = plain.se3_exp(twist[None])
        if 1 < np.linalg.norm(twist[3:]) < 2:
            translation = 2 * translation + 0 * twist[:3]
        return q, translation
    """
    results = judged(library(source, "se3_exp"), "se3_exp/accuracy/general")
    assert places(results) == [("branch", "translation = 2 * translation + 0 * twist[:3]")]


def test_one_arm_of_a_conditional_expression_is_told_from_the_other(library):
    code = "half = -half if 1 < angle < 2 else half"
    assert places(judged(library(ROT_X.format(code), "rot_x"))) == [("branch", code)]


def test_a_branch_spans_the_tests_within_it(library):
    code = "if 1 < angle < 2:\n        k = 1\n"
    code += "        if abs(k) > 1:\n            k = 0\n        half += k"
    (finding,) = rotcheck.findings(judged(library(ROT_X.format(code), "rot_x")).subjects[0])
    assert (finding.location.line, finding.location.span) == (10, (7, 10))


def test_a_binding_of_two_functions_has_neither_blamed(library):
    adapter = library(ROT_X.format("half += 1"), "rot_x", function="lib.other+lib.rot_x")
    assert places(judged(adapter)) == [None]


@pytest.mark.slow
@pytest.mark.parametrize("with_jax", [False, True])
def test_nan_is_traced_past_a_harmless_one_to_its_origin(library, with_jax):
    if with_jax:  # once it is loaded, its code runs around every call
        pytest.importorskip("jax")
    source = """
    def arc(cosine):
        return np.arccos(cosine)

    def rot_x(angle):
        unused = np.sqrt(-1 - angle * angle)
        half = angle / 2 + 0 * arc(np.where(abs(angle - 1.5) < 0.5, 2, 0))
        return np.stack([np.cos(half), np.sin(half), 0 * half, 0 * half], axis=1)
    """
    results = judged(library(source, "rot_x", batched=True))
    assert places(results) == [("origin", "return np.arccos(cosine)")]
    assert rotcheck.findings(results.subjects[0])[0].location.callers == [("subject0.py", 9)]


def test_nan_from_a_one_line_helper_of_another_package_is_laid_at_its_call(
    library, tmp_path, monkeypatch
):
    helper = tmp_path / "site" / "scalar_tools.py"
    helper.parent.mkdir()
    helper.write_text("import numpy\ndef root(x):\n    return numpy.sqrt(x)")
    monkeypatch.syspath_prepend(helper.parent)
    code = "half += 0 * scalar_tools.root(abs(angle - 1.5) - 0.5)"
    adapter = library("import scalar_tools" + ROT_X.format(code), "rot_x")
    assert places(judged(adapter)) == [("origin", code)]


def test_a_shortcut_in_the_adapters_own_file_is_named(library):
    source = """
    import rotcheck

    def rot_x(angle):
        if 1 < angle < 2:
            return 1, 0, 0, 0
        return math.cos(angle / 2), math.sin(angle / 2), 0, 0
    """
    assert places(judged(library(source, "rot_x"))) == [("branch", "return 1, 0, 0, 0")]


def test_an_exception_is_traced_to_where_it_is_raised(library):
    code = "math.sqrt(abs(angle - 1.5) - 0.5)"
    assert places(judged(library(ROT_X.format(code), "rot_x"))) == [("origin", code)]


def test_two_branches_are_two_findings_and_shards_agree(library):
    code = "if 1 < angle < 2:\n        half += 1\n    if angle > 20:\n        half -= 1"
    adapter = library(ROT_X.format(code), "rot_x")
    assert len(places(judged(adapter, locate=False))) == 1
    whole = places(judged(adapter))
    assert sorted(whole) == [("branch", "half += 1"), ("branch", "half -= 1")]
    assert places(merge([judged(adapter, shard=(index, 2)) for index in (1, 2)])) == whole


def test_one_branch_under_two_operations_is_one_finding(library):
    source = """
    def halves(angle):
        if 1 < angle < 2:
            angle = angle + 1
        return math.cos(angle / 2), math.sin(angle / 2)

    def rot_x(angle):
        return *halves(angle), 0, 0

    def rot_z(angle):
        c, s = halves(angle)
        return c, 0, 0, s
    """
    adapter = library(source, "rot_x", "rot_z")
    assert len(places(judged(adapter, locate=False))) == 2
    assert places(judged(adapter)) == [("branch", "angle = angle + 1")]


def test_a_traced_copy_that_answers_otherwise_names_nothing(library):
    code = "if 1 < angle < 2:\n        half += not __import__('sys').gettrace()"
    results = judged(library(ROT_X.format(code), "rot_x"))
    assert (places(results), results.passed) == ([None], False)


@pytest.mark.slow
def test_trouble_in_locating_leaves_the_finding_as_it_was(library, monkeypatch):
    adapter = library(ROT_X.format("half += 1"), "rot_x")
    before = judged(adapter, locate=False).subjects[0].checks
    monkeypatch.setattr(Locator, "locate", lambda *_: 1 / 0)
    subject = judged(adapter).subjects[0]
    for check in filter(lambda check: check.failed, subject.checks):
        assert "ZeroDivisionError" in check.unlocated
        check.unlocated = ""
    assert (subject.checks, "ZeroDivisionError" in subject.unlocated) == (before, True)
    monkeypatch.setattr(tracing, "LOCATING_SECONDS", -1)
    assert "stopped" in judged(adapter).subjects[0].unlocated


def test_a_passing_run_traces_nothing_and_a_failing_one_restores_the_hooks(library, monkeypatch):
    state = sys.gettrace(), np.geterr(), np.geterrcall()
    judged(library(ROT_X.format("half += 1"), "rot_x"))
    assert (sys.gettrace(), np.geterr(), np.geterrcall()) == state
    opened = []
    monkeypatch.setattr(tracing, "open_traced", lambda *given: opened.append(given))
    assert judged(library(ROT_X.format(""), "rot_x")).passed
    assert opened == []


def test_an_excerpt_stays_text_in_every_report(library):
    code = "if 1 < angle < 2:\n        half += 1  # <b>[a](http://b) {0} \x1b[31m"
    results = judged(library(ROT_X.format(code), "rot_x"), coverage=True)
    message = json.loads(sarif.render(results))["runs"][0]["results"][0]["message"]
    texts = [module.render(results) for module in (html, markdown, junit)]
    for text in [*texts, *message.values()]:
        assert "subject0.py:7" in text
        assert "\x1b" not in text
    assert "&lt;b&gt;[a]" in texts[0]
    assert "<b>[a]" not in texts[0] + message["text"]
    assert "`<b>[a](http://b)`" in texts[1]
    assert "# <b>[a]" in "".join(ElementTree.fromstring(texts[2]).itertext())
    assert "{{0}}" in message["text"]


@pytest.mark.slow
@pytest.mark.parametrize("inside", [False, True], ids=["library", "adapter"])
def test_the_command_names_the_line_from_the_working_directory(tmp_path, inside):
    code = "import math\n" + ROT_X.format("if 1 < angle < 2:\n        half = half + 1")
    # The glue has a branch that only failing cases run, too.
    glue = "@adapter.operation(name='rot_x')\ndef bound(a):\n"
    glue += "    if 1 < a < 2:\n        float(abs(abs(a)))\n"
    (tmp_path / "src").mkdir()
    (tmp_path / "src" / "my lib.py").write_text(code)
    load = "import importlib\nrot_x = importlib.import_module('my lib').rot_x\n"
    head = "from rotcheck import Adapter\nadapter = Adapter('mine')\n"
    tail = "adapter.operation(rot_x)\n" if inside else f"{glue}    return rot_x(a)\n"
    (tmp_path / "mine.py").write_text((code if inside else load) + head + tail)
    options = ["-I", "src", "--only", "rot_x/accuracy/general", "-j", 1, "--sarif", "out.sarif"]
    (scratch := tmp_path / "scratch").mkdir()
    env = os.environ | {"TMPDIR": str(scratch)}
    done = cli("check", "mine.py", *options, "--effort", "quick", cwd=tmp_path, env=env)
    assert list(scratch.glob("rotcheck-*")) == []
    file = "mine.py" if inside else "src/my lib.py"
    assert (done.returncode, f"{file}:6, in rot_x" in done.stdout) == (1, True), done.stdout
    (result,) = json.loads((tmp_path / "out.sarif").read_text())["runs"][0]["results"]
    place = result["locations"][0]["physicalLocation"]
    assert place["artifactLocation"]["uri"] == file.replace(" ", "%20")
    assert place["region"]["startLine"] == 6


def test_the_trail_holds_the_functions_and_the_unusual_lines_of_the_case(library):
    source = """
    def halved(angle):
        if 1 < angle < 2:
            angle = angle + 1
        return angle / 2

    def rot_x(angle):
        return math.cos(halved(angle)), 1 * math.sin(halved(angle)), 0, 0
    """
    (check,) = judged(library(source, "rot_x"), "rot_x/accuracy/general").subjects[0].checks
    assert check.trail.entry == "subject0.py:9"
    assert check.trail.functions == ["subject0.py:4", "subject0.py:9"]
    assert check.trail.lines == ["subject0.py:6"]


GUARDED = """
def normalize(v):
    length = np.linalg.norm(v)
    if length < 1e-6:
        return v * 1
    return v / length

def rotation_between(a, b):
    axis = np.cross(a, b)
    half = math.atan2(np.linalg.norm(axis), a @ b) / 2
    return [math.cos(half), *(normalize(axis) * math.sin(half))]
"""


def test_the_guard_of_a_normalize_is_not_blamed_for_the_zero_that_it_is_given(library):
    check = failed(judged(library(GUARDED, "rotation_between"), "*/accuracy/opposite"))
    assert (check.location.function, check.location.line) == ("rotation_between", None)
    assert "line 7 of normalize" in check.unlocated
    assert check.diagnosis.kind == "vanishing-axis"


PADDED = """
def quat_log(q):
    length = np.linalg.norm(q + 1e-10)
    part = q[1:] / np.linalg.norm(q[1:] + 1e-10) * np.arccos(q[0] / length)
    return [np.log(length), *(part * 1)]
"""


@pytest.mark.slow
def test_a_formula_without_a_comparison_is_not_said_to_have_a_threshold(library):
    def causes(**options):
        (subject,) = judged(library(PADDED, "quat_log"), **options).subjects
        return {f.diagnosis.kind for f in rotcheck.findings(subject) if f.diagnosis}

    thresholds = {"band", "gap", "special-case"}
    assert causes(locate=False) & thresholds
    assert not causes() & thresholds
