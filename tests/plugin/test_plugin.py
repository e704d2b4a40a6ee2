import re
import runpy
import subprocess
import sys

import forked
import psutil
import pytest
from gates import edit, record

import rotcheck
from rotcheck.contract.files import cache_dir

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
# pytester moves the home folder, and with an empty cache Hypothesis reads all our source anew.
CACHE = cache_dir()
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
    """A folder without tests. `outcomes` gives the outcome of each item, and pytest's result."""
    pytester.makepyfile(mine=ADAPTER)
    pytester.makefile(".toml", rotcheck=f"effort = 'quick'\nonly = {ONLY}\nlocate = false")
    monkeypatch.setenv("LOG", str(pytester.path / "log"))
    monkeypatch.setenv("ROTCHECK_CACHE", str(CACHE))

    def run(*arguments, faults="", afresh=False):
        monkeypatch.setenv("FAULTS", faults)
        start = pytester.runpytest_subprocess if afresh else forked.run_pytest
        result = start("-v", "-W", "error", *arguments)
        found = re.findall(r"::([^\s:]+) (PASSED|FAILED|XFAIL)", result.stdout.str())
        return dict(found), result

    pytester.outcomes = run
    return pytester


def logged(project, word):
    lines = (project.path / "log").read_text().splitlines()
    return {line.split()[1] for line in lines if line.startswith(word)}


@pytest.mark.slow
def test_one_item_for_each_supported_check_and_nothing_left_behind(project):
    outcomes, result = project.outcomes("--rotcheck=mine.py", afresh=True)
    assert outcomes == dict.fromkeys(SUPPORTED, "PASSED")
    assert result.parseoutcomes() == {"passed": len(SUPPORTED)}
    assert not (project.path / ".hypothesis").exists()
    assert not any(psutil.pid_exists(int(pid)) for pid in logged(project, "pid"))


def test_failures_read_like_the_report(project):
    project.makefile(".toml", rotcheck=f"effort = 'quick'\nonly = {ONLY}")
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


@pytest.mark.slow
def test_a_failure_milder_than_fail_on_is_expected(project):
    faults = "norm quat_to_matrix rot_x"
    outcomes, _ = project.outcomes("--rotcheck=mine.py", "--rotcheck-fail-on=wrong", faults=faults)
    assert outcomes["rot_x/accuracy/general"] == "FAILED"
    results = forked.check("mine.py", only=ONLY, effort="quick", jobs=1, locate=False)
    grades = {
        c.id: f.grade
        for f in rotcheck.findings(results.subjects[0])
        for c in f.checks + f.consequences
    }
    assert grades["norm/accuracy/general"] == "inaccurate"
    assert {key: outcomes[key] for key in grades} == {
        key: "FAILED" if grade == "wrong" else "XFAIL" for key, grade in grades.items()
    }


@pytest.mark.slow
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


@pytest.mark.slow
def test_a_legacy_code_page_keeps_a_failure_readable(project, monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "cp437")
    _, result = project.outcomes("--rotcheck=mine.py", "-k", "norm", faults="norm")
    result.stdout.fnmatch_lines(["    worst found * x float64 epsilon)*"])


@pytest.mark.slow
def test_a_crash_costs_only_its_checks_under_xdist(project):
    arguments = "--rotcheck=mine.py", "--rotcheck=reference", "-n", "2"
    arguments += "-k", "quat_to_matrix or matrix_to_quat or norm"
    _, result = project.outcomes(*arguments, faults="matrix_to_quat")
    result.assert_outcomes(passed=2 + 5, failed=2)
    result.stdout.fnmatch_lines(["matrix_to_quat: a crash"])
    assert not any(psutil.pid_exists(int(pid)) for pid in logged(project, "pid"))


@pytest.mark.slow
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
        ["XFAIL *inverse/accuracy/non-unit - *declared: the m*", "FAILED *test_strictly::conj*"]
    )
    one = "test_mine.py::test_strictly::conjugate/accuracy/general"
    _, result = project.outcomes(one, "--rotcheck-profile=spec", faults="conjugate")
    result.assert_outcomes(passed=1)


@pytest.mark.slow
def test_checks_without_the_plugin_fail(project):
    project.makepyfile("from rotcheck.testing import checks\ntest_it = checks('mine.py')")
    _, result = project.outcomes("-p", "no:rotcheck")
    result.assert_outcomes(failed=1)


@pytest.mark.slow
def test_a_recording(project):
    project.makefile(".csv", log="w,x,y,z,norm\n1,0,0,0,1\n0,3,4,0,5.5")
    project.makepyfile(
        "from rotcheck.testing import checks\n"
        "test_it = checks('log.csv', operation='norm', precision='float64', only='norm/*')"
    )
    outcomes, result = project.outcomes()
    assert sorted(outcomes.values()) == ["FAILED", "PASSED"]
    result.stdout.fnmatch_lines(["*input*line 3*"])


@pytest.mark.slow
def test_an_item_fails_exactly_when_the_gate_finds_it_worse(project, monkeypatch):
    path = project.path / "baseline.json"
    monkeypatch.setenv("FAULTS", "norm")
    assert forked.cli("baseline", "mine.py", "-o", path, "-j", 1, cwd=project.path).returncode == 0
    edit(path, lambda checks: checks["norm/accuracy/general"].update(reason="on the list"))
    edit(
        path,
        lambda checks: checks.update({"gone/accuracy/general": {"status": "pass", "error": 0}}),
    )
    settings = "subjects = 'mine.py'\nbaseline = 'baseline.json'\nlocate = false"
    project.makefile(".toml", rotcheck=settings)

    faults = "norm conjugate rot_x no-matrix_to_quat"
    outcomes, result = project.outcomes("--rotcheck-configured", "-rx", faults=faults)
    (subject,) = forked.check("mine.py", baseline=path, jobs=1, locate=False).subjects
    worse = {change.check: change.kind for change in subject.gate.changes if change.worse}
    assert set(worse.values()) == {"new-failure", "less-accurate", "vanished"}
    assert "gone/accuracy/general" in worse
    rest = {"norm/accuracy/general": "XFAIL", "quat_to_matrix/accuracy/general": "PASSED"}
    assert outcomes == dict.fromkeys(worse, "FAILED") | rest
    result.stdout.fnmatch_lines(["worse than its baseline (less-accurate): *", "*on the list*"])

    arguments = "--rotcheck-configured", "--rotcheck-no-baseline", "--rotcheck-only=norm/acc*ral"
    assert project.outcomes(*arguments, faults=faults)[0] == {"norm/accuracy/general": "FAILED"}


@pytest.mark.slow
def test_a_worsening_that_fail_on_spares_is_expected_as_on_the_command_line(project):
    """The chain magnifies the drift, and the norm keeps a gross fault beside its slight new one."""
    source = """
        from rotcheck import Adapter, reference_impl as ref

        def build(excess):
            adapter = Adapter("mine")
            bind = adapter.operation(batched=True)

            @bind
            def multiply(a, b):
                return ref.multiply(a, b) * (1 + excess)

            @bind
            def norm(q):
                return ref.norm(q) + (q[:, 1] > 0) + excess * (q[:, 1] < -0.8)

            return adapter
        """
    build = runpy.run_path(project.makepyfile(drifting=source))["build"]
    only = ["multiply/accuracy/equal", "multiply/chain/*", "norm/accuracy/general"]
    record(build(0), project.path / "baseline.json", only=only)
    options = {"baseline": "baseline.json", "fail_on": "wrong", "only": only, "locate": False}
    (subject,) = rotcheck.check(build(1e-3), **options).subjects
    assert subject.passed
    assert {c.property_name for c in subject.checks if c.grade == "wrong"} == {"chain", "accuracy"}
    project.makepyfile(
        "from drifting import build\nfrom rotcheck.testing import checks\n"
        f"test_it = checks(build(1e-3), **{options})"
    )
    outcomes, _ = project.outcomes()
    assert outcomes == {c.id: "XFAIL" if c.failed else "PASSED" for c in subject.checked}


@pytest.mark.slow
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
    result.stdout.no_fnmatch_line("*plugin?items.py*")


@pytest.mark.slow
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
