"""Reads the files that people write, and writes files atomically."""

import codecs
import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from rotcheck.contract.errors import RotcheckError


def cache_dir() -> Path:
    """Where builds and other disposable files go."""
    import platformdirs

    chosen = os.environ.get("ROTCHECK_CACHE")
    return Path(chosen).resolve() if chosen else platformdirs.user_cache_path("rotcheck")


def detect_encoding(head: bytes) -> str:
    """The encoding that a file's first bytes mark; UTF-8 when they mark none."""
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    # ASCII text in UTF-16 without a mark has a zero in every other byte.
    if len(head) >= 4 and head[1] == head[3] == 0 != head[0]:
        return "utf-16-le"
    if len(head) >= 4 and head[0] == head[2] == 0 != head[1]:
        return "utf-16-be"
    return "utf-8-sig"


def read_text(path: Path, limit: int) -> str:
    """The text of a file of at most `limit` bytes, with plain newlines."""
    try:
        with path.open("rb") as file:
            # A pipe has no size until it is read.
            if path.stat().st_size > limit or len(data := file.read(limit + 1)) > limit:
                raise RotcheckError(f"{path} is larger than the limit of {limit // 2**20} MiB")
    except OSError as error:
        raise RotcheckError(f"cannot read {path}: {error.strerror}") from error
    try:
        text = data.decode(detect_encoding(data))
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise RotcheckError(f"{path}, line {line}: not UTF-8 text; save it as UTF-8") from error
    return text.replace("\r\n", "\n").replace("\r", "\n")


@contextmanager
def atomic_writer(path: Path) -> Iterator[TextIO]:
    """A file that replaces `path` only once it is written whole."""
    try:
        if path.exists() and not path.is_file():
            # A device or pipe such as /dev/stdout must be written to, never replaced.
            with path.open("w", encoding="utf-8", errors="replace", newline="\n") as file:
                yield file
            return
        target = path.resolve()
        target.parent.mkdir(parents=True, exist_ok=True)
        draft = target.with_name(f".{target.name}.{secrets.token_hex(4)}.tmp")
        try:
            with draft.open("x", encoding="utf-8", errors="replace", newline="\n") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise RotcheckError(f"cannot write {path}: {error.strerror}") from error


def write_bytes(path: Path, data: bytes) -> None:
    with atomic_writer(path) as file:
        file.buffer.write(data)


def write_text(path: Path, text: str) -> None:
    with atomic_writer(path) as file:
        file.write(text)
