"""Finished units, one line each, so that an interrupted run can go on where it stopped."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import BinaryIO

import msgspec
from msgspec import Struct

from rotcheck.contract.errors import RotcheckError
from rotcheck.contract.files import atomic_writer
from rotcheck.suites.engine.tally import Tally
from rotcheck.suites.outcome.results import CheckResult

FORMAT = 2
_MAX_LINE = 2**26


class Fingerprint(Struct, array_like=True):
    """A digest of a subject's answers to a sample of one check, and the operations it called."""

    digest: str
    operations: list[str]


class Identity(Struct):
    """What a subject was like when its entries were written."""

    # A digest of all that is known without a call.
    outside: str
    checks: dict[str, Fingerprint]


class _Format(Struct):
    rotcheck_journal: int


class _Header(_Format):
    run: dict[str, str]
    subjects: dict[str, Identity]


class Entry(Struct, omit_defaults=True):
    subject: str
    check: str
    index: int = 0
    tally: Tally | None = None
    result: CheckResult | None = None


class Journal:
    """`run` holds whatever must be the same for old entries to count."""

    def __init__(self, path: Path, run: dict[str, str]) -> None:
        self.path, self._run = path, run
        self._file: BinaryIO | None = None
        # By label; empty for a new journal.
        self.subjects: dict[str, Identity] = {}
        # Where a journal of the first format went. It has no fingerprints, so it proves nothing.
        self.set_aside: Path | None = None
        with self._trying("open"):
            if path.exists() and not path.is_file():
                raise RotcheckError(f"{path} cannot be a journal: it is not a plain file")
            if path.exists() and path.stat().st_size:
                self._read_header()

    @contextmanager
    def _trying(self, verb: str) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise RotcheckError(f"cannot {verb} {self.path}: {error.strerror}") from error
        except (msgspec.DecodeError, UnicodeDecodeError) as error:
            raise RotcheckError(f"{self.path} is damaged: {error}") from error

    def _read_header(self) -> None:
        path = self.path
        with path.open("rb") as file:
            first = file.readline(_MAX_LINE)
        try:
            number = msgspec.json.decode(first, type=_Format).rotcheck_journal
        except (ValueError, msgspec.DecodeError, RecursionError) as error:
            raise RotcheckError(f"{path} is not a journal of rotcheck") from error
        if number > FORMAT:
            raise RotcheckError(f"{path} is the journal of a newer rotcheck")
        if number < FORMAT:
            names = (path.with_name(f"{path.name}.{index}") for index in count(1))
            self.set_aside = path.rename(next(name for name in names if not name.exists()))
            return
        header = msgspec.json.decode(first, type=_Header)
        if differing := [key for key, value in self._run.items() if header.run.get(key) != value]:
            raise RotcheckError(
                f"{path} belongs to another run (different {', '.join(differing)}); "
                "repeat that run's options, or delete the file to start afresh"
            )
        self.subjects = header.subjects

    def entries(self) -> Iterator[Entry]:
        """What was finished before."""
        if not self.subjects:
            return
        with self._trying("read"), self.path.open("rb") as file:
            file.readline(_MAX_LINE)
            while line := file.readline(_MAX_LINE):
                # An interruption can cut the last line short; its unit runs again.
                if line.endswith(b"\n") or len(line) == _MAX_LINE:
                    yield msgspec.json.decode(line, type=Entry)

    def begin(self, subjects: dict[str, Identity], keep: Callable[[Entry], bool]) -> None:
        """Write the file anew for the subjects as they are, with the entries to `keep`."""
        with atomic_writer(self.path) as file:
            file.write(_line(_Header(FORMAT, self._run, subjects)).decode())
            file.writelines(_line(entry).decode() for entry in self.entries() if keep(entry))
        self.subjects = subjects

    def write(self, entry: Entry) -> None:
        with self._trying("write"):
            self._file = self._file or self.path.open("ab")
            self._file.write(_line(entry))
            self._file.flush()

    def close(self) -> None:
        if self._file:
            with suppress(OSError):  # `write` has reported it
                self._file.close()


def _line(item: Struct) -> bytes:
    return msgspec.json.encode(item) + b"\n"
