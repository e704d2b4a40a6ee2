"""--python: a subject in an interpreter that has only NumPy."""

import json
import os
import runpy
import shutil
import subprocess
import sys
import tomllib
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

import rotcheck
from rotcheck import RotcheckError
from rotcheck.adapters.sources import launch_for, missing
from rotcheck.contract.errors import UnavailableError
from rotcheck.contract.subject import Row

ROOT = Path(__file__).parents[2]
POSIX = pytest.mark.skipif(os.name != "posix", reason="needs shell scripts and links")
ADAPTER = """
from rotcheck import Adapter, RotcheckError

adapter = Adapter("mine π", "float32", version="1.2", quat_order="xyzw")
adapter.operation(name="identity")(lambda: [0, 0, 0, 1])
adapter.operation(name="conjugate", batched=True, function="neg")(lambda q: q * [-1, -1, -1, 1])
adapter.operation(name="conjugate", function="other", slow=True, algebra="jpl")(lambda q: q)
adapter.operation(name="quat_to_axis_angle")(lambda q: (q[:3], q[3], "surplus"))
adapter.declare("unit_input", "the README says so", ["conjugate"])
adapter.declare_accuracy(1e-4, "a table")
adapter.declare_input_range(0, 3, "a table")

@adapter.operation
def norm(q):
    if q[0]:
        raise RotcheckError("refused")
    return q[3]
"""
# Reports what it can see, as its version.
SPY = """
import importlib, importlib.metadata, importlib.util, json, pkgutil, sys
from rotcheck import Adapter
# The second by its path in an earlier release, which must work there too.
from rotcheck.adapters import libraries, library_subject

for found in pkgutil.iter_modules(libraries.__path__):
    importlib.import_module("rotcheck.adapters.libraries." + found.name)
names = "msgspec psutil scipy hypothesis neighbour ros sources rotcheck.api".split()
own = [m for name, m in sys.modules.items() if name.partition(".")[0] == "rotcheck"]
adapter = Adapter("spy", version=json.dumps({
    "prefix": sys.prefix,
    "modules": [name for name in names if importlib.util.find_spec(name)],
    "installed": sorted(d.metadata["Name"] for d in importlib.metadata.distributions()),
    "files": [m.__file__ for m in own if getattr(m, "__file__", None)],
}))
"""


@pytest.mark.slow
def test_the_starter_runs_there(old_python, meet):
    info, _ = meet(ROOT / "adapters" / "starters" / "python" / "my_adapter.py", python=old_python)
    assert "multiply" in info.operations


@pytest.mark.slow
def test_an_adapter_says_and_answers_there_what_it_does_here(old_python, tmp_path, write):
    path = write(tmp_path, {"mine.py": ADAPTER}) / "mine.py"
    here = runpy.run_path(path)["adapter"]
    home = Path(old_python).parents[1]
    for cached in (*home.rglob("numpy/__pycache__"),):
        shutil.rmtree(cached)  # which an import would write again
    before = set(home.rglob("*"))
    rows = np.array([[0, 0.6, 0, 0.8], [1, 0, 0, 0]])
    with closing(launch_for(str(path), python=old_python).open(30)) as there:
        assert there.info == here.info
        for name in here.info.operations:
            for given in (rows, rows[:0]):
                given = given[:, :0] if name == "identity" else given
                ours, theirs = here.call(name, given), there.call(name, given)
                np.testing.assert_array_equal(theirs.values, ours.values)
                assert (theirs.status.tolist(), theirs.messages) == (
                    ours.status.tolist(),
                    ours.messages,
                )
        assert there.call("norm", rows).status.tolist() == [Row.OK, Row.RAISED]
        assert there.call("quat_to_axis_angle", rows).status[0] == Row.MALFORMED
    assert set(home.rglob("*")) == before


@pytest.mark.slow
def test_a_whole_run_finds_a_fault_there(old_python, tmp_path, write):
    source = (
        "from rotcheck import Adapter\nadapter = Adapter('mine')\n"
        "adapter.operation(name='conjugate')(lambda q: q * [1, -1, -1, 1])"
    )
    write(tmp_path, {"mine.py": source})
    options = ["--python", old_python, "--only", "conjugate/accuracy/general", "--effort", "quick"]
    options += ["-j1", "--no-locate"]
    command = [sys.executable, "-m", "rotcheck", "check", "mine.py", *options]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, encoding="utf-8")
    assert (done.returncode, "conjugate" in done.stdout) == (1, True), done.stderr


@pytest.mark.slow
def test_each_module_of_that_side_imports_and_is_linted_for_3_8(
    old_python, tmp_path, write, meet, monkeypatch
):
    # An adapter may import from the working directory, and a clone holds rotcheck's metadata.
    monkeypatch.chdir(tmp_path)
    info, _ = meet(write(tmp_path, {"spy.py": SPY}) / "spy.py", python=old_python)
    seen = json.loads(info.version)
    assert Path(seen["prefix"]) == Path(old_python).parents[1]
    assert seen["modules"] == []
    assert set(seen["installed"]) <= {"numpy", "pip", "setuptools"}

    linted = set()
    for pattern in tomllib.loads((ROOT / "ruff.toml").read_text())["per-file-target-version"]:
        head, _, rest = pattern.partition("{")
        names, _, tail = rest.partition("}")
        linted |= {path for name in names.split(",") for path in ROOT.glob(head + name + tail)}
    # An installed package has harness/ at its top.
    tails = {path.relative_to(ROOT).as_posix().replace("harness/", "") for path in linted}
    files = [Path(file).as_posix() for file in seen["files"]]
    assert [file for file in files if not file.endswith(tuple(tails))] == []
    assert any(file.endswith("libraries/scipy.py") for file in files)


@pytest.mark.slow
def test_from_an_installed_package_nothing_beside_it_leaks(old_python, tmp_path, write):
    site, ignored = tmp_path / "site", shutil.ignore_patterns("__pycache__")
    shutil.copytree(ROOT / "harness", site / "rotcheck", ignore=ignored)
    for layer in ("contract", "reference_impl", "adapters"):
        shutil.copytree(ROOT / layer, site / "rotcheck" / layer, ignore=ignored)
    write(site, {"neighbour.py": "", "rotcheck-9.dist-info/METADATA": "Name: rotcheck\n"})
    # What the user put on PYTHONPATH stays, though another rotcheck there is passed over.
    theirs = write(tmp_path / "theirs", {"ros.py": "", "rotcheck/__init__.py": "1 / 0"})
    write(tmp_path, {"spy.py": SPY})
    code = (
        "import sys; from rotcheck.adapters.sources import launch_for\n"
        "print(launch_for('spy.py', python=sys.argv[1]).open(30).info.version)"
    )
    env = os.environ | {"PYTHONPATH": f"{site}{os.pathsep}{theirs}"}
    said = subprocess.check_output([sys.executable, "-c", code, old_python], cwd=tmp_path, env=env)
    seen = json.loads(said)
    assert seen["modules"] == ["ros"]
    assert "rotcheck" not in seen["installed"]
    assert all(Path(file).is_relative_to(site) for file in seen["files"])


@pytest.mark.slow
def test_the_rest_of_rotcheck_is_refused_by_name(old_python, tmp_path, write, meet):
    write(tmp_path, {"mine.py": "from rotcheck import Adapter, check"})
    with pytest.raises(RotcheckError, match=r'(?s)mine\.py", line 1.*rotcheck\.check is not there'):
        meet(tmp_path / "mine.py", python=old_python)


@pytest.mark.slow
def test_a_plugin_is_looked_for_there(old_python, tmp_path, write, meet, monkeypatch):
    files = {
        "theirs.py": ADAPTER,
        "theirs-1.dist-info/METADATA": "Name: theirs\n",
        "theirs-1.dist-info/entry_points.txt": "[rotcheck.adapters]\ntheirs = theirs:adapter\n",
    }
    monkeypatch.setenv("PYTHONPATH", str(write(tmp_path, files)))
    assert meet("theirs", python=old_python)[0].name == "mine π"


@pytest.mark.slow
def test_a_command_name_or_a_folder_names_it_too(old_python, monkeypatch):
    path = Path(old_python)
    monkeypatch.setenv("PATH", str(path.parent))
    monkeypatch.chdir(path.parents[2])
    for python in ("python", path.parents[1].name, os.path.relpath(path)):
        assert missing("rowan", python=python).startswith(f"rowan is not installed for {path};")


@pytest.mark.slow
def test_a_library_that_is_not_there_comes_with_that_pip(old_python):
    with pytest.raises(UnavailableError) as caught:
        launch_for("scipy", python=old_python)
    advice = str(caught.value).partition("run: ")[2]
    assert advice.replace("'", "").replace('"', "") == f"{old_python} -m pip install scipy"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("numpy", "message"),
    [
        (None, r"has no NumPy; run: .*bare.* numpy$"),
        ("__version__ = '1.16.6'", r"has NumPy 1\.16\.6, and a subject needs 1\.17 or later; run"),
        ("import libblas", "cannot import its NumPy:\n.*libblas"),
        ("import os; os._exit(3)", "stopped while it looked for NumPy"),
    ],
)
def test_an_unfit_numpy(bare_python, write, numpy, message):
    python, packages = bare_python
    write(packages, {"numpy.py": numpy} if numpy else {})
    with pytest.raises(RotcheckError, match=message):
        launch_for("scipy", python=python)


@POSIX
@pytest.mark.parametrize(
    ("script", "mode", "message"),
    [
        (None, 0, "does not exist"),
        ("text", 0o644, "not a program"),
        ("#!/bin/sh\necho no such option >&2; exit 2", 0o755, "not run as a Python:\nno such opt"),
        ("#!/bin/sh\necho Python 3.7.16", 0o755, r"is Python 3\.7\.16, and a subject needs 3\.8"),
        ("#!/no/where", 0o755, "cannot run"),
    ],
)
def test_an_unfit_program(tmp_path, script, mode, message):
    if script:
        (tmp_path / "python").write_text(script)
        (tmp_path / "python").chmod(mode)
    with pytest.raises(RotcheckError, match=message):
        launch_for("scipy", python=str(tmp_path / "python"))


def test_a_name_that_is_not_on_the_path():
    with pytest.raises(RotcheckError, match="--python python0: that is not on PATH"):
        launch_for("scipy", python="python0")


@pytest.mark.slow
@pytest.mark.parametrize("source", ["reference", "exec:./program", "mine.mjs"])
def test_an_option_that_cannot_apply_is_mentioned(source, tmp_path, monkeypatch, write, need):
    need("node")
    monkeypatch.chdir(write(tmp_path, {"mine.mjs": ""}))
    assert launch_for(source).notes == ()
    launch = launch_for(source, [tmp_path], "python")
    assert [note.partition(" does not apply to ")[0] for note in launch.notes] == ["-I", "--python"]
    assert launch.ignores_python


@pytest.mark.slow
def test_a_line_is_named_there_too(old_python, tmp_path, write):
    source = """
import numpy as np
from rotcheck import Adapter
adapter = Adapter("mine")
@adapter.operation
def rot_x(angle):
    half = -angle / 2 if 1 < angle < 2 else angle / 2
    sine = np.sin(half) + 0 * np.sqrt(2.5 - angle)
    return np.cos(half), sine, 0, 0
"""
    path = write(tmp_path, {"mine.py": source}) / "mine.py"
    only = "rot_x/accuracy/general"
    (subject,) = rotcheck.check(path, python=old_python, only=only, effort="quick", jobs=1).subjects
    places = {(f.location.evidence, f.location.line) for f in rotcheck.findings(subject)}
    assert places == {("branch", 7), ("origin", 8)}
