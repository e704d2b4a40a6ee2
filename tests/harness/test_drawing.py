"""rotcheck's use of Hypothesis leaves no trace in the user's project or the user's Hypothesis."""

import os
import subprocess
import sys

import pytest
from hypothesis import configuration

from rotcheck.suites.engine.drawing import drawn
from rotcheck.suites.inputs.params import Param

pytestmark = pytest.mark.slow

# Hypothesis stores the constants of a local module, and the example that fails a test.
SCRIPT = """
import contextlib, os
from hypothesis import configuration, given, settings, strategies as st
from rotcheck.suites.engine.drawing import drawn
from rotcheck.suites.inputs.params import Param
import local
{choice}
settings.register_profile("mine", settings.get_profile("default"), max_examples=7)
settings.load_profile("mine")

assert drawn((Param("linear", 0, 1, (0.0,), step=0.25),), 60, 0).shape == (1, 60)
assert sorted(set(os.listdir()) - {{"__pycache__"}}) == ["local.py"], os.listdir()

assert settings().max_examples == 7

@given(st.booleans())
def users_test(flag):
    assert flag

with contextlib.suppress(AssertionError):
    users_test()
"""


@pytest.mark.parametrize(
    ("choice", "variable", "home"),
    [
        ("", "", ".hypothesis"),
        ("", "by-variable", "by-variable"),
        ("configuration.set_hypothesis_home_dir(os.path.abspath('by-call'))", "", "by-call"),
    ],
)
def test_only_the_users_own_tests_write_to_the_users_home(tmp_path, choice, variable, home):
    project = tmp_path / "project"
    project.mkdir()
    (project / "local.py").write_text("HALF = 0.5")
    variable = variable and str(project / variable)  # old releases hang on a relative one
    env = os.environ | {"ROTCHECK_CACHE": str(tmp_path), "HYPOTHESIS_STORAGE_DIRECTORY": variable}
    command = [sys.executable, "-c", SCRIPT.format(choice=choice)]
    subprocess.run(command, cwd=project, env=env, check=True, timeout=120)
    assert {path.name for path in project.iterdir()} - {"__pycache__"} == {"local.py", home}


def test_drawing_does_not_depend_on_the_setter_of_that_home(monkeypatch):
    def draw():
        return drawn.__wrapped__((Param("linear", 0, 1, (0.0,), step=0.25),), 20, 0).tolist()

    expected = draw()
    monkeypatch.setattr(configuration, "set_hypothesis_home_dir", lambda: None)
    assert draw() == expected
    monkeypatch.delattr(configuration, "set_hypothesis_home_dir")
    assert draw() == expected
