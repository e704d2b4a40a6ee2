"""Installs rotcheck with exactly the lower bound of each dependency, for `tox -e lowest`."""

import subprocess
import sys
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]

project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
pins = [requirement.replace(">=", "==", 1) for requirement in project["dependencies"]]
install = [sys.executable, "-m", "pip", "install", "--quiet", "--no-compile", "--only-binary=:all:"]
sys.exit(subprocess.call([*install, *pins, "--editable", str(ROOT)]))
