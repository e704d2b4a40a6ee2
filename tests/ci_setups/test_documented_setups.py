"""The set-ups of docs/guides/ci.md, run as they stand there."""

import os
import re
import shlex
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

from rotcheck.adapters.native import write_starter

PAGE = (Path(__file__).parents[2] / "docs" / "guides/ci.md").read_text(encoding="utf-8")


def block(heading, language):
    section = PAGE.partition(f"\n## {heading}\n")[2].partition("\n## ")[0]
    (text,) = re.findall(rf"```{language}\n(.*?)```", section, re.S)
    return text


@pytest.fixture
def project(tmp_path):
    folder = tmp_path / "my project"
    folder.mkdir()
    (folder / "rotcheck.toml").write_text('only = "conjugate/accuracy/*"\njobs = 1\n')
    return folder


def run(command, folder):
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])
    done = subprocess.run(
        command, cwd=folder, env=os.environ | {"PATH": path}, capture_output=True, text=True
    )
    return done.returncode, done.stdout + done.stderr


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def test_the_workflows_use_no_action_from_before_node_24():
    first = {"checkout": 5, "setup-python": 6, "upload-artifact": 6, "download-artifact": 7}
    first["upload-sarif"] = 4
    used = re.findall(r"uses: \S+/(\S+)@v(\d+)", PAGE)
    assert len(used) == PAGE.count("uses:") > 0
    assert [name for name, major in used if int(major) < first[name]] == []


@pytest.mark.slow
def test_tox(project):
    adapter = write_starter("python", project).files[0]
    (project / "tox.ini").write_text(block("tox", "ini"))
    # No network: the environment installs nothing, and gets this one's rotcheck instead.
    tox = [sys.executable, "-m", "tox", "-e", "rotations", "-x", "testenv:rotations.deps="]
    tox += ["-x", "testenv:rotations.allowlist_externals=rotcheck"]
    tox += ["-x", "testenv:rotations.set_env=VIRTUALENV_NO_PERIODIC_UPDATE=1"]

    code, output = run(tox, project)
    assert (code, "conforms" in output) == (0, True), output
    edit(adapter, "-q[1]", "q[1]")
    code, output = run(tox, project)
    assert (code, "[wrong] wrong results" in output) == (1, True), output
    assert "<failure" in (project / ".tox/rotations/log/rotcheck.xml").read_text()


@pytest.mark.slow
def test_ctest(project, unavailable):
    if not shutil.which("cmake"):
        unavailable("cmake is not installed")
    adapter = write_starter("cpp", project).files[0]
    start = "cmake_minimum_required(VERSION 3.20)\nproject(p CXX)\nadd_library(mylib INTERFACE)\n"
    (project / "CMakeLists.txt").write_text(start + block("CTest", "cmake"))
    *builds, ctest = map(shlex.split, block("CTest", "sh").splitlines())

    def build_and_test():
        for command in builds:
            code, output = run(command, project)
            assert code == 0, output
        return run(ctest, project)

    code, output = build_and_test()
    assert (code, "0 tests failed out of 1" in output) == (0, True), output
    edit(adapter, "{q.w, -q.x,", "{q.w, q.x,")
    code, output = build_and_test()
    assert code != 0
    assert "[wrong] wrong results" in output
