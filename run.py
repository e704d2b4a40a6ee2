"""Runs rotcheck from a clone, with nothing installed but Python.

    python run.py compare       any rotcheck command
    python run.py test          the fast tests; further arguments go to pytest
    python run.py test --all    the slow tests too: the zoo, the real libraries and the browser

The first use sets up the environment .venv beside this file.
"""

import hashlib
import os
import shutil
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def link_sources() -> None:
    """Lays out the source folders by import name, for the extraPaths of pyright.

    Each depth has a folder of its own, since a link within a link would land in the source.
    """
    import tomllib  # only after the test for Python's version

    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    shutil.rmtree(VENV / "links", ignore_errors=True)
    for name, folder in project["tool"]["setuptools"]["package-dir"].items():
        parts = name.split(".")
        link = VENV.joinpath("links", str(len(parts)), *parts)
        link.parent.mkdir(parents=True, exist_ok=True)
        if len(parts) > 1:  # or pyright would never look beyond the first folder
            link.with_name("__init__.py").touch()
        if os.name == "nt":  # where a junction needs no privilege, unlike a symbolic link
            subprocess.run(f'mklink /J "{link}" "{ROOT / folder}"', shell=True, capture_output=True)
        else:
            with suppress(OSError):  # a file system without links still runs rotcheck
                link.symlink_to(os.path.relpath(ROOT / folder, link.parent.resolve()))


def set_up(extras: str) -> None:
    """Install again only when the requirements have changed."""
    digest = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    stamp = VENV / "installed"
    if stamp.exists() and stamp.read_text() in (digest + extras, digest + "[test]"):
        return
    print(f"Setting up {VENV} ...", file=sys.stderr)
    # Without a stamp, an earlier attempt may have left half an environment.
    if not stamp.exists() and subprocess.call([sys.executable, "-m", "venv", str(VENV)]):
        sys.exit("Python could not make an environment; on Debian: apt install python3-venv")
    install = [str(PYTHON), "-m", "pip", "install", "--quiet", "--editable", f".{extras}"]
    if subprocess.call(install, cwd=ROOT, stdout=sys.stderr):
        sys.exit("The installation failed; see pip's message above.")
    link_sources()
    stamp.write_text(digest + extras)


def run(command: list[str], cwd: Path) -> int:
    arguments = [str(PYTHON), "-m", *command]
    if os.name == "posix":
        # In place of this process, so that a signal meant for rotcheck reaches it.
        os.chdir(cwd)
        os.execv(PYTHON, arguments)
    process = subprocess.Popen(arguments, cwd=cwd)
    while True:
        try:
            return process.wait()
        except KeyboardInterrupt:
            continue  # the child got the same Ctrl-C, and has results to save


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("rotcheck needs Python 3.11 or later.")
    if arguments[:1] == ["test"]:
        set_up("[test]")
        # Sorted by their number of tests, the slowest files would come last.
        spread = ["-n", "auto", "--dist", "loadfile", "--no-loadscope-reorder"]
        return run(["pytest", *spread, *arguments[1:]], ROOT)
    set_up("")
    return run(["rotcheck", *arguments], Path.cwd())


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
