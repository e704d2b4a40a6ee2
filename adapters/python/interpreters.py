"""Finds the Python that `--python` names, and asks it what it has."""

import os
import re
import shutil
import site
import subprocess
from collections.abc import Iterable
from pathlib import Path

import msgspec

from rotcheck.adapters.native.building import excerpt
from rotcheck.adapters.serving import guest
from rotcheck.contract.errors import RotcheckError, UnavailableError
from rotcheck.contract.installing import install_advice, install_command, typed

OLDEST_PYTHON = (3, 8)
OLDEST_NUMPY = (1, 17)
_SECONDS = 60
# This runs in every version of Python, and does nothing if the program is a shell.
_ASK_VERSION = 'print("Python %d.%d.%d" % __import__("sys").version_info[:3])'


class Interpreter(msgspec.Struct, frozen=True):
    # Interpreters with the same value here can use the same wheels.
    abi: str
    # NumPy's version, or empty if it is not installed.
    numpy: str
    # Why a NumPy that is there cannot be imported.
    numpy_problem: str
    # Which of the modules that were asked about are installed.
    modules: list[str]
    plugins: dict[str, str]
    path: str = ""
    version: str = ""

    def installer(self) -> list[str]:
        """The start of a command that installs packages for it."""
        if command := install_command(self.path, "pip" in self.modules):
            return command
        raise UnavailableError(
            f"a release is installed with pip or uv, but {self.path} has no pip and uv is not on "
            f"PATH; put uv on PATH, or run: {typed(self.path, '-m', 'ensurepip')}"
        )

    def advice(self, requirement: str) -> str:
        return install_advice(self.path, "pip" in self.modules, requirement)

    def require_numpy(self) -> None:
        oldest = ".".join(map(str, OLDEST_NUMPY))
        if self.numpy_problem:
            problem = excerpt(self.numpy_problem.encode())
            raise UnavailableError(f"{self.path} cannot import its NumPy:\n{problem}")
        if not self.numpy:
            raise UnavailableError(f"{self.path} has no NumPy; {self.advice('numpy')}")
        if numbers_of(self.numpy) < OLDEST_NUMPY:
            raise UnavailableError(
                f"{self.path} has NumPy {self.numpy}, and a subject needs {oldest} or later; "
                + self.advice(f"numpy>={oldest}")
            )


def numbers_of(version: str) -> tuple[int, ...]:
    """The major and the minor number."""
    return tuple(map(int, re.findall(r"\d+", version)[:2]))


def guest_command(
    python: str, *arguments: str, release: Path | None = None, hosted: bool = False
) -> list[str]:
    """Return the command that runs guest.py in another interpreter.

    The folder `release` replaces that interpreter's site-packages. With `hosted` it is only
    searched before them.
    """
    homes = (Path(guest.__file__).parents[3], Path(msgspec.__file__).parents[1])
    foreign = os.pathsep.join(dict.fromkeys([*map(str, homes), *site.getsitepackages()]))
    # -B, so that not even bytecode is written there.
    flags = ["-B", "-S"] if release and not hosted else ["-B"]
    return [python, *flags, guest.__file__, foreign, str(release or ""), *arguments]


def locate(python: str) -> str:
    """Return the path of the interpreter that a program, a command or a venv's folder names.

    Symbolic links are not resolved, since a venv's python is a link that leads out of the venv.
    """
    named = os.path.expanduser(python)
    if path := shutil.which(named):
        return os.path.abspath(path)
    for folder in ("bin", "Scripts", "") if os.path.isdir(named) else ():
        if path := shutil.which(os.path.join(named, folder, "python")):
            return os.path.abspath(path)
    if os.path.exists(named):
        raise RotcheckError(f"--python {python}: that is not a program, nor an environment")
    where = "does not exist" if os.path.dirname(named) else "is not on PATH"
    raise RotcheckError(f"--python {python}: that {where}")


def inspect(python: str, modules: Iterable[str] = ()) -> Interpreter:
    """The facts about an interpreter that is new enough, and which of `modules` it has."""
    path = locate(python)
    asked = _ask([path, "-B", "-c", _ASK_VERSION])
    found = re.search(rb"^Python (\d+\.\d+\.\d+)\r?$", asked.stdout, re.MULTILINE)
    if not found:
        raise RotcheckError(f"--python {python}: that does not run as a Python{_said(asked)}")
    version = found[1].decode()
    if numbers_of(version) < OLDEST_PYTHON:
        oldest = ".".join(map(str, OLDEST_PYTHON))
        raise RotcheckError(f"{path} is Python {version}, and a subject needs {oldest} or later")
    asked = _ask(guest_command(path, "describe", "pip", *modules))
    _, marker, rest = asked.stdout.rpartition(guest.MARKER.encode())
    if not marker:
        raise RotcheckError(f"{path} stopped while it looked for NumPy{_said(asked)}")
    facts = msgspec.json.decode(rest.splitlines()[0], type=Interpreter)
    return msgspec.structs.replace(facts, path=path, version=version)


def _ask(command: list[str]) -> subprocess.CompletedProcess[bytes]:
    try:
        return subprocess.run(
            command, stdin=subprocess.DEVNULL, capture_output=True, timeout=_SECONDS
        )
    except OSError as error:
        raise RotcheckError(f"cannot run {command[0]}: {error.strerror}") from error
    except subprocess.TimeoutExpired:
        raise RotcheckError(f"{command[0]} gave no answer within {_SECONDS} s") from None


def _said(done: subprocess.CompletedProcess[bytes]) -> str:
    return f":\n{excerpt(done.stderr)}" if done.stderr.strip() else ""
