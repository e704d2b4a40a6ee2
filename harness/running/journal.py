"""Finished units, one line each, so that an interrupted run can go on where it stopped."""

from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

import msgspec
from msgspec import Struct

from rotcheck.contract.errors import RotcheckError
from rotcheck.suites.engine.tally import Tally
from rotcheck.suites.results import CheckResult

_MAX_LINE = 2**22


class _Header(Struct):
    rotcheck_journal: int
    run: dict[str, str]


class Entry(Struct, omit_defaults=True):
    subject: str
    check: str
    index: int = 0
    tally: Tally | None = None
    result: CheckResult | None = None


class Journal:
    """`run` holds whatever must be the same for old entries to count."""

    def __init__(self, path: Path, run: dict[str, str]) -> None:
        self._path = path
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            self._file: BinaryIO = path.open("a+b")
        except OSError as error:
            raise RotcheckError(f"cannot open {path}: {error.strerror}") from error
        try:
            self._begin(run)
        except BaseException:
            self._file.close()
            raise

    def _begin(self, run: dict[str, str]) -> None:
        self._file.seek(0)
        first = self._file.readline(_MAX_LINE)
        if not first:
            self._append(_Header(1, run))
            return
        try:
            header = msgspec.json.decode(first, type=_Header)
        except msgspec.DecodeError as error:
            raise RotcheckError(f"{self._path} is not a journal of rotcheck") from error
        differing = [key for key in run if header.run.get(key) != run[key]]
        if differing:
            raise RotcheckError(
                f"{self._path} belongs to another run (different {', '.join(differing)}); "
                "repeat that run's options, or delete the file to start afresh"
            )

    def entries(self) -> Iterator[Entry]:
        """What was finished before. Read these before writing any."""
        while line := self._file.readline(_MAX_LINE):
            if not line.endswith(b"\n") and len(line) < _MAX_LINE:
                # The interruption cut this line short; its unit runs again.
                self._file.truncate(self._file.tell() - len(line))
                return
            try:
                yield msgspec.json.decode(line, type=Entry)
            except msgspec.DecodeError as error:
                raise RotcheckError(f"{self._path} is damaged: {error}") from error

    def write(self, entry: Entry) -> None:
        self._append(entry)

    def _append(self, item: Struct) -> None:
        try:
            self._file.write(msgspec.json.encode(item) + b"\n")
            self._file.flush()
        except OSError as error:
            raise RotcheckError(f"cannot write {self._path}: {error.strerror}") from error

    def close(self) -> None:
        self._file.close()
