"""Writes edited files as a unified diff, or over the originals."""

import difflib
import os
import re
import shutil
import tempfile
from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path

from rotcheck.contract.errors import RotcheckError
from rotcheck.contract.files import cache_dir

# The folder of an installed package: of pip, npm or cargo, or the system's headers.
_INSTALLED = re.compile(
    r".*/(site|dist)-packages(?=/)|.*/node_modules/(@[^/]+/)?[^/]+(?=/)"
    r"|.*/(registry/src|git/checkouts)/[^/]+/[^/]+(?=/)"
    r"|/(usr|usr/local|opt/homebrew)/(include|lib|share|Cellar)(?=/)"
)


def installed_in(file: str) -> Path | None:
    """The folder of the installed package that holds the file, if one does."""
    if match := _INSTALLED.match(Path(file).as_posix()):
        return Path(match[0])
    return cache_dir() if Path(file).is_relative_to(cache_dir()) else None


def base_of(file: str) -> Path:
    """The folder from which the diff names a file: the working directory, if it lies there."""
    path, here = Path(file), Path.cwd().resolve()
    if path.is_relative_to(here):
        return here
    # git refuses a path that leads out of the folder in which it runs.
    checkout = next((folder for folder in path.parents if (folder / ".git").exists()), None)
    return installed_in(file) or checkout or path.parent


def _lines(source: bytes) -> list[bytes]:
    """As git sees them, for which a lone carriage return ends no line."""
    return re.findall(rb"[^\n]*\n|[^\n]+", source)


def _header_name(side: bytes, file: str) -> bytes:
    name = side + os.fsencode(Path(file).relative_to(base_of(file)).as_posix())
    if re.search(rb'[\x00-\x1f"\\]', name):
        return b'"%b"' % re.sub(rb'[\x00-\x1f"\\]', lambda m: b"\\%03o" % m[0][0], name)
    return name + b"\t" * (b" " in name)


def unified(file: str, old: bytes, new: bytes) -> bytes:
    names = _header_name(b"a/", file), _header_name(b"b/", file)
    lines = difflib.diff_bytes(difflib.unified_diff, _lines(old), _lines(new), *names)
    unended = b"\n\\ No newline at end of file\n"
    return b"".join(line if line.endswith(b"\n") else line + unended for line in lines)


def overwrite(files: Mapping[str, tuple[bytes, bytes]], started: int) -> None:
    """Given the old and the new contents of each file. If one must be refused, none is changed.

    `started` is the file time at which the run began, in nanoseconds.
    """
    try:
        with ExitStack() as stack:
            drafts = {}
            for file, (_, new) in files.items():
                if installed_in(file):
                    raise RotcheckError(
                        f"{file} belongs to an installed package, so nothing was changed; "
                        "apply the diff to a checkout of that package"
                    )
                folder = tempfile.TemporaryDirectory(prefix=".rotcheck-", dir=Path(file).parent)
                draft = drafts[file] = Path(stack.enter_context(folder)) / "draft"
                with draft.open("wb") as stream:
                    stream.write(new)
                    stream.flush()
                    os.fsync(stream.fileno())
                shutil.copymode(file, draft)
            for file, (old, _) in files.items():
                if Path(file).read_bytes() != old or os.stat(file).st_ctime_ns > started:
                    raise RotcheckError(f"{file} changed during the run, so nothing was applied")
            for file, draft in drafts.items():
                draft.replace(file)
    except OSError as error:
        raise RotcheckError(f"cannot apply the patch to {file}: {error.strerror}") from error
