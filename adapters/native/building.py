"""What every toolchain needs: running its tools, and a safe place in the cache."""

import hashlib
import os
import re
import shutil
import subprocess
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from rotcheck.contract.errors import RotcheckError, UnavailableError
from rotcheck.contract.files import write_text

EXE = ".exe" if os.name == "nt" else ""
MAX_VERSION = 64
_SEMVER = re.compile(r"((0|[1-9]\d*)\.){2}(0|[1-9]\d*)(-[A-Za-z\d-]+(\.[A-Za-z\d-]+)*)?", re.ASCII)
# Older builds of an adapter stay a while, because a run that is under way may restart one.
_BUILDS_KEPT = 4
_MAX_LINES = 30
_MAX_LINE_LENGTH = 300
_LINES_BEFORE_ERROR = 5
_COLOUR = re.compile(r"\x1b\[[0-9;]*[A-Za-z]")
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_ERROR = re.compile(r"\berror\b( \w+|\[\w+\])?:|undefined reference")


def digest(*parts: object) -> str:
    """A short name for the values that decide what a build makes."""
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


def require_semver(name: str, version: str, example: str) -> None:
    """Raise unless it is a full version. npm and cargo read other text as a range, tag or URL."""
    if len(version) > MAX_VERSION or not _SEMVER.fullmatch(version):
        raise bad_version(name, version, example)


def bad_version(name: str, version: str, example: str) -> RotcheckError:
    return RotcheckError(
        f"{version[:MAX_VERSION]!r} is not a version of {name}; "
        f"name one release in full, as in {name}@{example}"
    )


def tool(name: str, install: str) -> str:
    """The path of a program on PATH."""
    path = shutil.which(name)
    if path is None:
        raise UnavailableError(f"{name} is not on PATH; {install}")
    return path


def run(
    command: Sequence[str],
    folder: Path | None = None,
    given: bytes = b"",
    timeout: float | None = None,
) -> subprocess.CompletedProcess[bytes]:
    try:
        return subprocess.run(
            command, cwd=folder, input=given, capture_output=True, timeout=timeout
        )
    except subprocess.TimeoutExpired:
        raise UnavailableError(f"{command[0]} took more than {timeout:g} s") from None
    except OSError as error:
        raise UnavailableError(f"cannot run {command[0]}: {error.strerror}") from error


def excerpt(output: bytes) -> str:
    """A screenful of a tool's output as plain text, from just before its first error."""
    text = _CONTROL.sub("", _COLOUR.sub("", output.decode(errors="replace")))
    lines = text.strip("\n").split("\n")
    first = next((i for i, line in enumerate(lines) if _ERROR.search(line)), len(lines))
    start = max(0, min(first - _LINES_BEFORE_ERROR, len(lines) - _MAX_LINES))
    shown = [
        line if len(line) <= _MAX_LINE_LENGTH else f"{line[:_MAX_LINE_LENGTH]}..."
        for line in lines[start : start + _MAX_LINES]
    ]
    if len(shown) < len(lines):
        shown.append(f"({len(lines) - len(shown)} more lines not shown)")
    return "\n".join(shown)


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Create a folder of the cache, and keep other builds out of it meanwhile."""
    from filelock import FileLock

    try:
        folder.mkdir(parents=True, exist_ok=True)
        with FileLock(folder / "build.lock"):
            yield
    except OSError as error:
        raise RotcheckError(
            f"cannot build in {folder}: {error.strerror}; ROTCHECK_CACHE chooses another folder"
        ) from error


def drop_old_builds(folder: Path) -> None:
    builds = sorted(folder.glob("adapter-*"), key=lambda path: path.stat().st_mtime_ns)
    for old in builds[:-_BUILDS_KEPT]:
        with suppress(OSError):  # Windows keeps a program that is running
            for file in (*folder.glob(f"*traced-{old.name}"), old):
                file.unlink()


def lay_out(folder: Path, files: Mapping[str, str]) -> None:
    """Write the files that differ, so that tools which go by time stamps skip the others."""
    for name, text in files.items():
        path = folder / name
        if not path.is_file() or path.read_bytes() != text.encode():
            write_text(path, text)
