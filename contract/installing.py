"""The command that installs a package for an interpreter, with pip or without."""

import os
import shlex
import shutil
import subprocess
import sys
from importlib.util import find_spec


def own_advice(requirement: str) -> str:
    """Say how to install into rotcheck's own interpreter. A bare `pip` may be another one's."""
    return install_advice(sys.executable, find_spec("pip") is not None, requirement)


def install_command(python: str, has_pip: bool) -> list[str] | None:
    if has_pip:
        return [python, "-m", "pip", "install"]
    if uv := shutil.which("uv"):
        return [uv, "pip", "install", "--python", python]
    if find_spec("pip"):
        return [sys.executable, "-m", "pip", "--python", python, "install"]
    return None


def install_advice(python: str, has_pip: bool, requirement: str) -> str:
    if command := install_command(python, has_pip):
        return f"run: {typed(*command, requirement)}"
    install = typed(python, "-m", "pip", "install", requirement)
    return f"run: {typed(python, '-m', 'ensurepip')} && {install}"


def typed(*words: str) -> str:
    return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)
