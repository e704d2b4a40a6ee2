"""Which of the project's own tests run, for each way of asking."""

import pytest

TESTS = """
import pytest

def test_quick():
    pass

@pytest.mark.slow
def test_long():
    pass
"""
NOTE = "1 slow test was left out. To run everything: python run.py test --all"


@pytest.fixture
def run(pytester, monkeypatch, pytestconfig):
    monkeypatch.setenv("PYTEST_DISABLE_PLUGIN_AUTOLOAD", "1")
    monkeypatch.setenv("PYTHONPATH", str(pytestconfig.rootpath / "tests"))
    pytester.makepyfile(**{"folder/test_two": TESTS})
    return lambda *arguments: pytester.runpytest("-p", "tiers", "-v", *arguments)


@pytest.mark.parametrize(
    ("arguments", "expected", "noted"),
    [
        ([], ["quick"], True),
        (["folder"], ["quick"], True),
        (["-k", "long"], [], True),
        (["-k", "quick"], ["quick"], False),
        (["--all"], ["quick", "long"], False),
        (["-m", "slow"], ["long"], False),
        (["folder/test_two.py"], ["quick", "long"], False),
        (["folder/test_two.py", "-m", "not slow"], ["quick"], False),
        (["folder/test_two.py::test_long"], ["long"], False),
    ],
)
def test_a_slow_test_runs_only_when_asked_for(run, arguments, expected, noted):
    output = run(*arguments).stdout.str()
    assert [name for name in ("quick", "long") if f"test_{name} PASSED" in output] == expected
    assert (NOTE in output) == noted


@pytest.mark.slow
def test_the_workers_of_a_parallel_run_count_each_test_once(run):
    result = run("-p", "xdist.plugin", "-n", "2")
    result.assert_outcomes(passed=1)
    assert NOTE in result.stdout.str()


@pytest.mark.slow
def test_the_workers_of_a_parallel_run_know_which_file_was_named(run):
    run("-p", "xdist.plugin", "-n", "1", "folder/test_two.py").assert_outcomes(passed=2)
