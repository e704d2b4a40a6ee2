"""What ARCHITECTURE.md promises about where things live."""

import ast
import importlib
import subprocess
import sys
from pathlib import Path
from pkgutil import resolve_name

import numpy as np
import pytest

from rotcheck.contract.operations import OPERATIONS
from rotcheck.moved import MOVED
from rotcheck.suites.oracle import metrics

ROOT = Path(__file__).parents[2]
SUITES = ["conventions", "engine", "explain", "gate", "locating", "offline", "outcome"]
READERS = [*(f"suites/{name}" for name in SUITES), "reports"]
# Also the names of a diagnosis, of fields and of a setting.
ORDINARY_WORDS = {"identity", "norm", "scale", "inverse", "conjugate", "dot", "power"}


@pytest.mark.parametrize("old", MOVED)
def test_the_import_paths_of_earlier_releases_work(old):
    module, home = (importlib.import_module(f"rotcheck.{name}") for name in (old, MOVED[old][0]))
    own = [name for name in vars(home) if not name.startswith("_")]
    assert all(getattr(module, name) is getattr(home, name) for name in own)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("adapters.invoke:MANNERS", "contract.manners:ARRAYS"),
        ("suites.explain.evidence:Evidence", "suites.causes.case:Case"),
        ("suites.outcome.likeness:diagnosed", "suites.outcome.likeness:cause_of"),
        (
            "suites.operations.rotation_between:space",
            "suites.inputs.direction_spaces:direction_pairs",
        ),
    ],
)
def test_the_names_of_earlier_releases_work(old, new):
    assert resolve_name(f"rotcheck.{old}") is resolve_name(f"rotcheck.{new}")


def test_the_metrics_of_earlier_releases_work():
    turn, still = [np.array([[0, 0, 0.5]])], np.eye(1, 4)
    rotvec = metrics.Metric.ROTVEC
    assert metrics.as_quat(rotvec, turn)[0] == pytest.approx([np.cos(0.25), 0, 0, np.sin(0.25)])
    assert metrics.rotation_error(rotvec, turn, still) == pytest.approx(0.5)
    assert metrics.disagreement(rotvec, turn, [-turn[0]], "") == pytest.approx(1)


def test_a_module_that_has_moved_still_runs_under_its_old_path():
    old = "rotcheck.adapters.python_subject"
    command = [sys.executable, "-m", old, "reference", "reference", "float64"]
    done = subprocess.run(command, input=b"", capture_output=True)
    assert b"quat_to_matrix" in done.stdout, done.stderr


def test_what_reads_the_records_names_no_operation():
    families = {operation.family for operation in OPERATIONS.values()} - ORDINARY_WORDS
    paths = [path for folder in READERS for path in (ROOT / folder).rglob("*.py")]
    paths += [ROOT / "harness/strategies.py", *(ROOT / "adapters/recordings").glob("*.py")]
    named = {
        (path.name, node.value)
        for path in paths
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Constant) and str(node.value).partition("/")[0] in families
    }
    assert named == set()
