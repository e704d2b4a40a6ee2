import os
import shutil
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

from rotcheck.adapters.native.building import digest, locked
from rotcheck.adapters.sources import launch_for
from rotcheck.contract.files import cache_dir

# By minor version of Python: the first NumPy, from 1.17, with wheels for it.
OLDEST_NUMPY = {8: "1.17.3", 9: "1.19.3", 10: "1.21.3", 11: "1.23.2", 12: "1.26.0", 13: "2.1.0"}


def candidates():
    yield os.environ.get("ROTCHECK_OLD_PYTHON")
    pyenv = Path(os.environ.get("PYENV_ROOT", "~/.pyenv")).expanduser()
    for minor in range(8, sys.version_info.minor):
        yield from pyenv.glob(f"versions/3.{minor}.*/bin/python")
        yield shutil.which(f"python3.{minor}")
    yield sys.executable


def succeeds(*command):
    return subprocess.run(command, capture_output=True).returncode == 0


def ask(python, expression):
    code = f"import sys, sysconfig; print({expression})"
    return subprocess.check_output([python, "-c", code], text=True).strip()


def python_in(home):
    return home / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def make_venv(base, home):
    if not succeeds(base, "-m", "venv", "--clear", home):
        return False
    version = OLDEST_NUMPY.get(int(ask(python_in(home), "sys.version_info[1]")))
    numpy = f"numpy=={version}" if version else "numpy"
    return succeeds(python_in(home), "-m", "pip", "install", "--only-binary=numpy", numpy)


@pytest.fixture(scope="session")
def old_python(unavailable):
    """A venv of the oldest Python at hand, with its oldest NumPy and nothing else.

    It lies in the user's cache, where workers and later runs share it.
    """
    for base in filter(None, candidates()):
        folder = cache_dir() / "tests" / digest(str(base), OLDEST_NUMPY)
        home, receipt = folder / "old python", folder / "complete"
        with locked(folder):
            if (receipt.exists() and python_in(home).exists()) or make_venv(base, home):
                receipt.touch()
                return str(python_in(home))
    return unavailable("no venv with an old NumPy could be made")


@pytest.fixture
def bare_python(tmp_path):
    """A venv with nothing in it, and the folder of its packages."""
    home = tmp_path / "bare"
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", home], check=True)
    python = python_in(home)
    return str(python), Path(ask(python, "sysconfig.get_path('purelib')"))


@pytest.fixture(scope="session")
def write():
    def files(folder, texts):
        for name, text in texts.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_text(text, encoding="utf-8")
        return folder

    return files


@pytest.fixture(scope="session")
def meet():
    """The hello of a SUBJECT, and the notes on it."""

    def start(source, *include_dirs, python=None):
        launch = launch_for(str(source), include_dirs, python)
        with closing(launch.open(30)) as subject:
            return subject.info, "\n".join(launch.notes)

    return start
