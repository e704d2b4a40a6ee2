import json
import re
import subprocess
import sys

import psutil
import pytest

import rotcheck
from rotcheck.gate.baseline import save
from rotcheck.gate.gating import propose

ADAPTER = """
import os
from rotcheck import Adapter, reference_impl as ref

FAULTS = os.environ.get("FAULTS", "").split()
adapter = Adapter("mine")
with open(os.environ["LOG"], "a") as log:
    print("pid", os.getpid(), file=log)


def offer(name, fault=lambda result: result):
    def function(*arguments):
        with open(os.environ["LOG"], "a") as log:
            print("call", name, file=log)
        result = getattr(ref, name)(*arguments)
        return fault(result) if name in FAULTS else result

    if f"no-{name}" not in FAULTS:
        adapter.operation(name=name, batched=True)(function)


offer("quat_to_matrix", lambda m: m.transpose(0, 2, 1))
offer("matrix_to_quat", lambda q: os._exit(7))
offer("conjugate", lambda q: q * (1 + 1e-9))
offer("norm", lambda n: n * 1.001)
offer("rot_x", lambda q: 1 / 0)
"""
ONLY = ["*/accuracy/general", "quat_to_matrix/round-trip/general"]
SUPPORTED = [
    "rot_x/accuracy/general",
    "conjugate/accuracy/general",
    "norm/accuracy/general",
    "quat_to_matrix/accuracy/general",
    "quat_to_matrix/round-trip/general",
    "matrix_to_quat/accuracy/general",
]


@pytest.fixture
def project(pytester, monkeypatch):
    """A folder without tests. `run` gives the outcome of each item, and pytest's result."""
    pytester.makepyfile(mine=ADAPTER)
    pytester.makefile(".toml", rotcheck=f"effort = 'quick'\nonly = {ONLY}")
    monkeypatch.setenv("LOG", str(pytester.path / "log"))
    monkeypatch.setenv("ROTCHECK_CACHE", str(pytester.path / "cache"))

    def run(*arguments, faults=""):
        monkeypatch.setenv("FAULTS", faults)
        result = pytester.runpytest_subprocess("-v", "-W", "error", *arguments)
        found = re.findall(r"::([^\s:]+) (PASSED|FAILED|XFAIL)", result.stdout.str())
        return dict(found), result

    pytester.outcomes = run
    return pytester


def logged(project, word):
    lines = (project.path / "log").read_text().splitlines()
    return {line.split()[1] for line in lines if line.startswith(word)}


def test_one_item_for_each_supported_check_and_nothing_left_behind(project):
    outcomes, result = project.outcomes("--rotcheck=mine.py")
    assert outcomes == dict.fromkeys(SUPPORTED, "PASSED")
    assert result.parseoutcomes() == {"passed": len(SUPPORTED)}
    assert not (project.path / ".hypothesis").exists()
    assert not any(psutil.pid_exists(int(pid)) for pid in logged(project, "pid"))


def test_failures_read_like_the_report(project):
    _, result = project.outcomes("--rotcheck=mine.py", faults="quat_to_matrix rot_x")
    result.assert_outcomes(passed=3, failed=3)
    result.stdout.fnmatch_lines(
        [
            "rot_x: an exception on valid input (ZeroDivisionError)",
            "    actual       rot_x raised ZeroDivisionError*",
            "quat_to_matrix: not the declared convention",
            "    cause        *",
            "    input        q = *",
            "quat_to_matrix: a round trip*, because of quat_to_matrix/accuracy/general",
        ]
    )
    result.stdout.no_re_match_line(r".*\.py:\d+")


def test_a_failure_milder_than_fail_on_is_expected(project):
    faults = "norm quat_to_matrix rot_x"
    outcomes, _ = project.outcomes("--rotcheck=mine.py", "--rotcheck-fail-on=wrong", faults=faults)
    assert outcomes["rot_x/accuracy/general"] == "FAILED"
    results = rotcheck.check("mine.py", only=ONLY, effort="quick", jobs=1)
    grades = {
        c.id: f.grade
        for f in rotcheck.findings(results.subjects[0])
        for c in f.checks + f.consequences
    }
    assert grades["norm/accuracy/general"] == "inaccurate"
    assert {key: outcomes[key] for key in grades} == {
        key: "FAILED" if grade == "wrong" else "XFAIL" for key, grade in grades.items()
    }


def test_each_binding_of_an_operation_has_its_own_items(project):
    project.makepyfile(
        """
        from mine import adapter, ref
        from rotcheck.testing import checks

        adapter.operation(name="norm", function="fast", batched=True)(lambda q: 2 * ref.norm(q))
        test_it = checks(adapter, only="norm/accuracy/general")
        """
    )
    outcomes, _ = project.outcomes()
    assert outcomes == {"norm/accuracy/general": "PASSED", "norm@fast/accuracy/general": "FAILED"}


def test_a_legacy_code_page_keeps_a_failure_readable(project, monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "cp1252")
    _, result = project.outcomes("--rotcheck=mine.py", "-k", "norm", faults="norm")
    result.stdout.fnmatch_lines(["    worst found * eps)*"])


def test_a_crash_costs_only_its_checks_under_xdist(project):
    arguments = "--rotcheck=mine.py", "--rotcheck=reference", "-n", "2"
    arguments += "-k", "quat_to_matrix or matrix_to_quat or norm"
    _, result = project.outcomes(*arguments, faults="matrix_to_quat")
    result.assert_outcomes(passed=2 + 5, failed=2)
    result.stdout.fnmatch_lines(["matrix_to_quat: a crash"])
    assert not any(psutil.pid_exists(int(pid)) for pid in logged(project, "pid"))


def test_deselected_checks_are_not_run(project):
    outcomes, _ = project.outcomes("--rotcheck=mine.py", "-k", "conjugate/accuracy")
    assert outcomes == {"conjugate/accuracy/general": "PASSED"}
    assert logged(project, "call") == {"conjugate"}


def test_checks_in_a_test_file(project):
    project.makepyfile(
        test_mine="""
        from hypothesis.configuration import storage_directory
        from mine import adapter, offer
        from rotcheck.testing import checks

        offer("inverse", lambda q: q * 2)
        adapter.declare("unit_input", "the manual says so")
        test_rotations = checks(adapter, only=["inverse/accuracy/non-unit", "conjugate/acc*ral"])
        test_strictly = checks(adapter, only="conjugate/acc*ral", profile="strict")

        def test_hypothesis_keeps_its_home():
            found = storage_directory(intent_to_write=False)
            assert getattr(found, "path", found).name == ".hypothesis"
        """
    )
    _, result = project.outcomes("-rxf", faults="inverse conjugate")
    result.assert_outcomes(passed=2, xfailed=1, failed=1)
    result.stdout.fnmatch_lines(
        ["XFAIL *inverse/accuracy/non-unit - *deviation: the m*", "FAILED *test_strictly::conj*"]
    )
    one = "test_mine.py::test_strictly::conjugate/accuracy/general"
    _, result = project.outcomes(one, "--rotcheck-profile=spec", faults="conjugate")
    result.assert_outcomes(passed=1)


def test_checks_without_the_plugin_fail(project):
    project.makepyfile("from rotcheck.testing import checks\ntest_it = checks('mine.py')")
    _, result = project.outcomes("-p", "no:rotcheck")
    result.assert_outcomes(failed=1)


def test_a_recording(project):
    project.makefile(".csv", log="w,x,y,z,norm\n1,0,0,0,1\n0,3,4,0,5.5")
    project.makepyfile(
        "from rotcheck.testing import checks\n"
        "test_it = checks('log.csv', operation='norm', precision='float64', only='norm/*')"
    )
    outcomes, result = project.outcomes()
    assert sorted(outcomes.values()) == ["FAILED", "PASSED"]
    result.stdout.fnmatch_lines(["*input*line 3*"])


def test_an_item_fails_exactly_when_the_gate_finds_it_worse(project, monkeypatch):
    path = project.path / "baseline.json"
    monkeypatch.setenv("FAULTS", "norm")
    keywords = {"only": ONLY, "effort": "quick", "jobs": 1}
    save(propose(path, ["mine.py"], keywords, lambda *_: None).baseline, path)
    stored = json.loads(path.read_text())
    entries = stored["subjects"][0]["checks"]
    entries["norm/accuracy/general"]["reason"] = "on the list"
    entries["gone/accuracy/general"] = {"status": "pass", "error": 0}
    path.write_text(json.dumps(stored))
    project.makefile(".toml", rotcheck="subjects = 'mine.py'\nbaseline = 'baseline.json'")

    faults = "norm conjugate rot_x no-matrix_to_quat"
    outcomes, result = project.outcomes("--rotcheck-configured", "-rx", faults=faults)
    (subject,) = rotcheck.check("mine.py", baseline=path, jobs=1).subjects
    worse = {change.check: change.kind for change in subject.gate.changes if change.worse}
    assert set(worse.values()) == {"new-failure", "less-accurate", "vanished"}
    assert "gone/accuracy/general" in worse
    rest = {"norm/accuracy/general": "XFAIL", "quat_to_matrix/accuracy/general": "PASSED"}
    assert outcomes == dict.fromkeys(worse, "FAILED") | rest
    result.stdout.fnmatch_lines(["worse than its baseline (less-accurate): *", "*on the list*"])

    arguments = "--rotcheck-configured", "--rotcheck-no-baseline", "--rotcheck-only=norm/acc*ral"
    assert project.outcomes(*arguments, faults=faults)[0] == {"norm/accuracy/general": "FAILED"}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--rotcheck=scipi"], "*did you mean 'scipy'*"),
        (["--rotcheck=dies.py"], "*no such library*"),
        (["--rotcheck=mine.py", "--rotcheck-only=slerp/*"], "*nothing was checked for mine*"),
        (["--rotcheck=mine.py", "--rotcheck-effort=quik"], "*did you mean 'quick'*"),
        (["--rotcheck-configured"], "*no subject is configured*"),
    ],
)
def test_what_cannot_run_is_an_error(project, arguments, message):
    project.makepyfile(dies="raise ImportError('no such library')")
    _, result = project.outcomes(*arguments)
    assert result.ret == pytest.ExitCode.INTERRUPTED
    result.assert_outcomes(errors=1)
    result.stdout.fnmatch_lines([message])
    result.stdout.no_fnmatch_line("*pytest_items*")


def test_unused_it_imports_nothing(pytester):
    pytester.makepyfile(
        """
        import sys

        def test_modules():
            ours = {name for name in sys.modules if name.partition(".")[0] == "rotcheck"}
            assert ours == {"rotcheck", "rotcheck.moved", "rotcheck.pytest_plugin"}
            assert not {"numpy", "hypothesis", "msgspec"} & sys.modules.keys()
        """
    )
    pytester.runpytest_subprocess().assert_outcomes(passed=1)
    code = "import sys, rotcheck.testing; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
