"""NAME@VERSION, on real releases from the registries."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import rotcheck
from rotcheck.adapters.python import pypi
from rotcheck.adapters.sources import anchored, launch_for, missing, split_path
from rotcheck.contract import installing
from rotcheck.contract.errors import RotcheckError, UnavailableError
from rotcheck.contract.files import cache_dir

HOSTILE = ["", "latest", "^1.0.0", "1.*", "../1.0.0", "1.0.0 --pre", "1.0.0\n", '1.0.0"', "١.٠.٠"]


@pytest.mark.parametrize("name", ["scipy", "three", "glam"])
def test_only_a_version_reaches_a_tool_or_a_path(name, tmp_path, monkeypatch):
    monkeypatch.setenv("ROTCHECK_CACHE", str(tmp_path / "cache"))
    monkeypatch.delattr(subprocess, "run")
    for version in [*HOSTILE, "1.0." + "1" * 300, *(["0.24"] if name != "scipy" else [])]:
        with pytest.raises(RotcheckError, match=r"is not a version of|a version must follow"):
            launch_for(f"{name}@{version}")
    assert not (tmp_path / "cache").exists()


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("eigen@3.4.0", "-I FOLDER"),
        ("reference@0.1.0", "only a bundled library takes @VERSION"),
        ("scypi@1.13.0", "did you mean 'scipy'"),
        ("three@0.145.0:float32", "offers only float64"),
    ],
)
def test_what_takes_no_version_says_so(source, message):
    with pytest.raises(RotcheckError, match=message):
        launch_for(source)


def test_a_version_is_no_path_and_a_path_no_version(tmp_path, monkeypatch):
    (tmp_path / "glam@0.24.1" / "adapter").mkdir(parents=True)
    assert anchored("glam@0.24.1", tmp_path) == "glam@0.24.1"
    assert anchored("glam@0.24.1/adapter", tmp_path) == str(tmp_path / "glam@0.24.1" / "adapter")
    monkeypatch.chdir(tmp_path)
    assert split_path("glam@0.24.1") is split_path("glam@0.24.1:float64") is None
    for source in ("glam@0.24.1/adapter", "three@2.mjs"):
        assert split_path(source) == (Path(source), "")


def passing(source, only, **options):
    """The results of a subject that must pass, and the notes on it."""
    results = rotcheck.check(source, only=[only], effort="quick", jobs=1, **options)
    assert results.passed
    return results.subjects[0], "\n".join(results.subjects[0].notes)


@pytest.mark.slow
def test_a_release_from_pypi(tmp_path, unavailable):
    try:
        only = "quat_to_matrix/accuracy/general"
        subject, notes = passing("scipy@1.13.0", only, include_dirs=[tmp_path])
    except UnavailableError as error:
        if "cannot be installed" not in str(error):
            raise
        unavailable(str(error))  # it has no wheel after Python 3.12
    assert subject.version == "1.13.0"
    assert Path(subject.origin).is_relative_to(cache_dir())
    assert "-I does not apply" in notes
    # It asks for a NumPy below 2.3.
    assert ("runs on NumPy" in notes) == (np.lib.NumpyVersion(np.__version__) >= "2.3.0")


@pytest.mark.slow
def test_a_release_in_another_python_is_installed_once(old_python, meet, tmp_path, monkeypatch):
    monkeypatch.setenv("ROTCHECK_CACHE", str(tmp_path))
    installs, install = [], pypi._install
    monkeypatch.setattr(pypi, "_install", lambda *given: installs.append(install(*given)))
    with ThreadPoolExecutor() as pool:
        met = list(pool.map(lambda _: meet("transforms3d@0.3.1", python=old_python), range(2)))
    info, notes = met[0]
    assert (met[1], len(installs)) == (met[0], 1)
    assert info.version == "0.3.1"
    assert "multiply" in info.operations
    assert "power" not in info.operations
    assert "qpow" in notes


@pytest.mark.slow
def test_a_failed_install_leaves_nothing_that_counts(tmp_path, monkeypatch):
    monkeypatch.setenv("ROTCHECK_CACHE", str(tmp_path))
    monkeypatch.setenv("PIP_NO_INDEX", "1")
    with pytest.raises(
        UnavailableError, match=r"(?s)rowan 0\.0\.7 for Python .* be installed.*ERR"
    ):
        launch_for("rowan@0.0.7")
    assert {path.name for path in tmp_path.glob("python/*/*")} <= {"build.lock"}


@pytest.mark.slow
def test_a_release_from_npm_lacks_what_came_later(meet, need):
    need("npm")
    subject, _ = passing("three@0.145.0", "inverse/accuracy/general")
    assert subject.version == "r145"
    assert Path(subject.origin).is_relative_to(cache_dir() / "js" / "three-0.145.0")
    # Before r123 the method was called inverse.
    info, notes = meet("three@0.120.0")
    assert (info.version, "inverse" in info.operations) == ("r120", False)
    assert "invert is not a function" in notes


@pytest.mark.slow
def test_a_release_from_crates_io_lacks_what_came_later(meet, need):
    need("cargo")
    info, notes = meet("glam@0.24.1:float64")
    assert (info.version, info.precision) == ("0.24.1", "float64")
    assert Path(info.origin).name == "glam-0.24.1"
    assert "quat_to_euler.XYZ" in info.operations
    assert "quat_to_euler.xyz" not in info.operations
    assert "`EulerRot`" in notes
    assert len(notes) < 1000
    passing("glam@0.24.1:float64", "euler_to_quat.XZY/accuracy/*")


def test_without_pip_or_uv_the_error_says_so(bare_python, tmp_path, monkeypatch):
    monkeypatch.setenv("ROTCHECK_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr(installing, "find_spec", lambda name: None)
    with pytest.raises(UnavailableError, match=r"has no pip and uv is not on PATH.*ensurepip$"):
        launch_for("rowan@1.3.2", python=bare_python[0])


@pytest.mark.parametrize("uv", [None, "/opt/uv"])
def test_the_advice_installs_into_the_environment_of_rotcheck(monkeypatch, uv):
    monkeypatch.setattr("importlib.util.find_spec", lambda name: None)
    monkeypatch.setattr(installing, "find_spec", lambda name: None)
    monkeypatch.setattr("shutil.which", lambda name: uv)
    advice = missing("rowan").replace("'", "").replace('"', "")
    ending = f"--python {sys.executable}" if uv else f"ensurepip && {sys.executable} -m pip install"
    assert advice.endswith(f"{ending} rowan")


@pytest.mark.slow
def test_an_install_leaves_no_temporary_files(tmp_path, monkeypatch):
    monkeypatch.setenv("ROTCHECK_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    # It ends as an interrupted pip does, without cleaning up.
    script = "import tempfile; tempfile.mkdtemp('-unpacked'); raise SystemExit(1)"
    monkeypatch.setattr(pypi, "_installer", lambda python: [sys.executable, "-c", script])
    for killed_before in (False, True):
        if killed_before:
            (home,) = tmp_path.glob("cache/python/*")
            (home / "tmp1234" / "earlier-unpacked").mkdir(parents=True)
        with pytest.raises(UnavailableError, match="cannot be installed"):
            launch_for("rowan@1.3.2")
        assert list(tmp_path.rglob("*-unpacked")) == []
