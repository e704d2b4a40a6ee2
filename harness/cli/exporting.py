"""Writes test vectors to files, and never over anyone's recorded answers.

The files are bare tables, so that any language can read them, and do not say who wrote them. An
unedited export is recognised by its digest in the cache or, failing that, by generating it again.
"""

import hashlib
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import TextIO

import numpy as np

from rotcheck.adapters.recordings import column_names, write_recording
from rotcheck.contract.errors import RotcheckError
from rotcheck.contract.files import atomic_writer, cache_dir
from rotcheck.contract.operations import Operation, width
from rotcheck.contract.precision import EPSILON, Precision, rounded
from rotcheck.settings.options import Options
from rotcheck.suites.offline.vectors import could_be_exported, vectors, with_answers

_NAMED_FILES = 5
_BLOCK = 2**20


def export_vectors(
    paths: Mapping[Operation, Path], precision: Precision, cases: int, seed: int, force: bool
) -> None:
    """Writes nothing unless every path may be written."""
    for path in paths.values():
        if path.is_dir():
            raise RotcheckError(f"cannot write {path}: it is a folder")
    kept = [] if force else [str(p) for op, p in paths.items() if not _is_disposable(p, op, seed)]
    if kept:
        more = f" and {len(kept) - _NAMED_FILES} more" * (len(kept) > _NAMED_FILES)
        raise RotcheckError(
            f"recorded answers could be lost in {', '.join(kept[:_NAMED_FILES])}{more}, so nothing "
            "was written; to overwrite anything but untouched test vectors, add --force"
        )
    for operation, path in paths.items():
        with atomic_writer(path) as file:
            write_recording(file, operation, vectors(operation, precision, cases, seed), precision)
        if path.is_file():
            with suppress(OSError, UnicodeDecodeError), path.open(encoding="ascii") as file:
                receipt = _receipt(_summary(file)[0])
                receipt.parent.mkdir(parents=True, exist_ok=True)
                receipt.touch()


def _summary(file: TextIO) -> tuple[str, str, int]:
    """The digest, the header and the number of rows. The kind of line end makes no difference."""
    header = file.readline(_BLOCK)
    digest, rows = hashlib.sha256(header.encode()), 0
    while block := file.read(_BLOCK):
        digest.update(block.encode())
        rows += block.count("\n")
    return digest.hexdigest(), header.strip(), rows


def _receipt(digest: str) -> Path:
    return cache_dir() / "vectors" / digest


def _is_disposable(path: Path, operation: Operation, seed: int) -> bool:
    """Whether nothing is lost by writing over it."""
    try:
        if not path.is_file() or not path.stat().st_size:
            return True
        with path.open(encoding="ascii") as file:
            digest, header, rows = _summary(file)
        with suppress(OSError):
            if _receipt(digest).exists():
                return True
        fits = header == ",".join(column_names(operation)) and rows > 0
        return fits and digest in _digests_when_made_again(path, operation, seed)
    except (OSError, ValueError):
        return False


def _digests_when_made_again(path: Path, operation: Operation, seed: int) -> Iterator[str]:
    """The digests of what `vectors` would write for the inputs that the file holds."""
    with path.open(encoding="ascii") as file:
        table = np.array([np.array(line.split(","), float) for line in islice(file, 1, None)])
    for precision in EPSILON:
        rows = rounded(table[:, : width(operation.inputs)], precision)
        seeds = {seed, Options().seed}
        if np.isfinite(rows).all() and could_be_exported(operation, precision, rows, seeds):
            with tempfile.TemporaryFile("w+", encoding="ascii") as file:
                write_recording(
                    file, operation, with_answers(operation, precision, rows), precision
                )
                file.seek(0)
                yield _summary(file)[0]
