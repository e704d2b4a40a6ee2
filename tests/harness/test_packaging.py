"""The package installs whole, on any platform, and an editor finds its modules in a clone."""

import os
import runpy
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement

ROOT = Path(__file__).parents[2]
FOLDERS = ("contract", "reference_impl", "adapters", "suites", "reports")
PYPROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
REQUIREMENTS = {r.name: r for r in map(Requirement, PYPROJECT["project"]["dependencies"])}


@pytest.mark.slow
def test_a_wheel_holds_every_source_file_and_runs_from_another_folder(tmp_path):
    source, site = tmp_path / "source", tmp_path / "site"
    ignored = shutil.ignore_patterns("__pycache__", "target", "node_modules")
    for name in (*FOLDERS, "harness"):
        shutil.copytree(ROOT / name, source / name, ignore=ignored)
    for name in ("harness", "suites"):
        (source / name / "unlisted").mkdir()
        (source / name / "unlisted" / "__init__.py").touch()
    expected = {
        str(path.relative_to(source)).removeprefix(f"harness{os.sep}")
        for path in source.rglob("*")
        if path.is_file()
    }
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    install = [sys.executable, "-m", "pip", "install", "-q", "--no-deps", "--no-compile"]
    subprocess.run([*install, "--target", site, source], check=True)
    package = site / "rotcheck"
    assert {str(p.relative_to(package)) for p in package.rglob("*") if p.is_file()} == expected

    def run(*arguments):
        env = os.environ | {"PYTHONPATH": str(site)}
        line = [sys.executable, "-m", "rotcheck", *arguments]
        return subprocess.run(line, cwd=tmp_path, env=env, capture_output=True, text=True)

    assert run("kit", "cpp").stdout.startswith(str(package))
    done = run(
        "check", "reference", "--only", "rot_x/*/general", "--jobs", "1", "--html", "report.html"
    )
    assert (done.returncode, (tmp_path / "report.html").exists()) == (0, True), done.stderr


def test_every_dependency_has_one_lower_bound_for_tox_to_test():
    for requirement in REQUIREMENTS.values():
        assert [bound.operator for bound in requirement.specifier] == [">="], requirement


@pytest.mark.parametrize(
    ("system", "machine", "kernel", "python", "wanted"),
    [
        ("win32", "AMD64", "10.0.22631", "3.11", True),
        ("win32", "AMD64", "10.0.22631", "3.15", False),
        ("win32", "ARM64", "10.0.22631", "3.13", False),
        ("darwin", "arm64", "Darwin Kernel Version 23.0.0: Fri Sep 15", "3.14", True),
        ("darwin", "arm64", "Darwin Kernel Version 23.0.0: Fri Sep 15", "3.15", False),
        ("darwin", "arm64", "Darwin Kernel Version 22.6.0: Wed Jul  5", "3.12", False),
        ("darwin", "x86_64", "Darwin Kernel Version 24.1.0: Thu Oct 10", "3.12", False),
        ("linux", "x86_64", "#1 SMP Debian 6.1.76-1", "3.12", False),
        ("linux", "aarch64", "#1 SMP Debian 6.1.76-1", "3.12", False),
        ("linux", "armv7l", "#1 SMP Debian 6.1.76-1", "3.12", False),
    ],
)
def test_quaddtype_is_required_only_where_it_is_of_use_and_has_a_wheel(
    system, machine, kernel, python, wanted
):
    platform = {"sys_platform": system, "platform_machine": machine, "platform_version": kernel}
    platform |= {"python_version": python, "implementation_name": "cpython"}
    assert REQUIREMENTS["numpy-quaddtype"].marker.evaluate(platform) == wanted


def test_the_set_up_shows_an_editor_each_folder_under_its_import_name(tmp_path):
    for name in ("run.py", "pyproject.toml"):
        shutil.copy(ROOT / name, tmp_path)
    homes = {"rotcheck": "harness"} | {f"rotcheck/{name}": name for name in FOLDERS}
    for folder in homes.values():
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "__init__.py").touch()
    for _ in range(2):  # setting up again must not reach through the links
        runpy.run_path(str(tmp_path / "run.py"))["link_sources"]()

    roots = [tmp_path / path for path in PYPROJECT["tool"]["pyright"]["extraPaths"]]
    for package, folder in homes.items():
        added = tmp_path / folder / "added.py"
        added.touch()
        (root,) = (root for root in roots if (root / package / added.name).exists())
        assert (root / package / added.name).samefile(added)
        assert (root / "rotcheck" / "__init__.py").exists()
        assert {path.name for path in added.parent.iterdir()} == {"__init__.py", "added.py"}
