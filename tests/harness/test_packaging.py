"""The installed package is whole: it runs from another folder with its data files."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]
FOLDERS = ("contract", "reference_impl", "adapters", "suites", "reports")


def test_a_wheel_holds_every_source_file_and_runs_from_another_folder(tmp_path):
    source, site = tmp_path / "source", tmp_path / "site"
    ignored = shutil.ignore_patterns("__pycache__", "target", "node_modules")
    for name in (*FOLDERS, "harness"):
        shutil.copytree(ROOT / name, source / name, ignore=ignored)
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
    done = run("check", "reference", "--only", "rot_x/*", "--jobs", "1", "--html", "report.html")
    assert (done.returncode, (tmp_path / "report.html").exists()) == (0, True), done.stderr
