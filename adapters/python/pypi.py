"""Installs one release of a bundled Python library into the cache."""

import os
import re
import shutil
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from rotcheck.adapters.native.building import MAX_VERSION, bad_version, digest, excerpt, locked, run
from rotcheck.adapters.python.interpreters import (
    OLDEST_NUMPY,
    Interpreter,
    guest_command,
    numbers_of,
)
from rotcheck.contract.errors import UnavailableError
from rotcheck.contract.files import cache_dir

_VERSION = re.compile(r"\d+(\.\d+)*((a|b|rc)\d+)?(\.post\d+)?(\.dev\d+)?", re.ASCII)
_ANY_NUMPY = "numpy>={}.{}".format(*OLDEST_NUMPY)
# The releases of NumPy that broke older libraries, few of which state an upper bound.
_BREAKS = ("2", "1.24")
_HINT = "An old release may need an older Python, which --python names."


def require_version(name: str, version: str) -> None:
    if len(version) > MAX_VERSION or not _VERSION.fullmatch(version):
        raise bad_version(name, version, "1.2.0")


def install(name: str, version: str, binding: str, python: Interpreter) -> Path:
    """The folder that holds the release and all that it needs, NumPy included."""
    home = cache_dir() / "python" / f"{name}-{version}-{digest(python.abi, python.numpy)}"
    packages = home / "packages"
    if not packages.is_dir():
        with locked(home):
            if not packages.is_dir():
                _install(f"{name}=={version}", binding, python, packages)
    return packages


def install_hosted(name: str, version: str, needs: Sequence[str], python: Interpreter) -> Path:
    """The folder that holds only the release and `needs`. The interpreter has the rest."""
    home = cache_dir() / "python" / f"{name}-{version}-{digest(python.abi, *needs)}"
    packages = home / "packages"
    with locked(home):
        if not packages.is_dir():
            with _draft_in(home) as draft:
                done = _fill(draft, python, "--no-deps", f"{name}=={version}", *needs)
                if done.returncode != 0:
                    said = excerpt(done.stderr)
                    raise UnavailableError(f"{name} {version} cannot be installed:\n{said}")
                draft.rename(packages)
    return packages


def numpy_in(packages: Path) -> str:
    return next(packages.glob("numpy-*.dist-info")).stem.partition("-")[2]


def _install(wanted: str, binding: str, python: Interpreter, packages: Path) -> None:
    """Install with the interpreter's version of NumPy, or else with the newest that works."""
    own = [f"numpy=={python.numpy}"] if numbers_of(python.numpy) >= OLDEST_NUMPY else []
    choices = [*own, _ANY_NUMPY]
    failure = ""
    while choices:
        numpy = choices.pop(0)
        with _draft_in(packages.parent) as draft:
            done = _fill(draft, python, wanted, numpy)
            if done.returncode != 0:
                if numpy in own and b"numpy" in done.stderr.lower():
                    continue
                failure = failure or f"cannot be installed:\n{excerpt(done.stderr)}\n{_HINT}"
                break
            done = run(guest_command(python.path, "try", binding, release=draft))
            if done.returncode == 0:
                draft.rename(packages)
                return
            used = numpy_in(draft)
        said = excerpt(b"\n".join(done.stderr.splitlines()[-6:]))
        failure = f"was installed, but its binding does not load with NumPy {used}:\n{said}"
        choices = [f"{_ANY_NUMPY},<{at}" for at in _BREAKS if numbers_of(at) <= numbers_of(used)]
    raise UnavailableError(f"{wanted.replace('==', ' ')} for Python {python.version} {failure}")


@contextmanager
def _draft_in(home: Path) -> Iterator[Path]:
    """A place to install to, removed unless it is renamed. The caller has locked `home`."""
    # An install that was killed could not clean up after itself.
    for stale in home.glob("tmp*"):
        shutil.rmtree(stale, ignore_errors=True)
    with tempfile.TemporaryDirectory(prefix="tmp", dir=home, ignore_cleanup_errors=True) as scratch:
        yield Path(scratch) / "packages"


def _fill(draft: Path, python: Interpreter, *wanted: str) -> subprocess.CompletedProcess[bytes]:
    # An interrupted pip leaves its temporary files behind, so they go where the draft goes.
    scratch = dict.fromkeys(("TMPDIR", "TEMP", "TMP"), str(draft.parent))
    command = [*_installer(python), "--target", str(draft), *wanted]
    try:
        return subprocess.run(
            command, cwd=draft.parent, env=os.environ | scratch, input=b"", capture_output=True
        )
    except OSError as error:
        raise UnavailableError(f"cannot run {command[0]}: {error.strerror}") from error


def _installer(python: Interpreter) -> list[str]:
    program, *words = python.installer()
    # Compiling these two takes Fortran and most of an hour.
    words += ["--quiet", "--only-binary=numpy", "--only-binary=scipy"]
    if words[0] != "-m":
        return [program, *words]
    pip = ["--prefer-binary", "--no-compile", "--no-user", "--no-warn-conflicts"]
    return [program, "-B", "-E", *words, *pip, "--disable-pip-version-check"]
