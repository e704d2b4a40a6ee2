"""Gives the entries of a format 1 baseline the interface of today's, as the file is read.

Their stored fields stay as they are. Updating one subject writes the other subjects back unchanged,
so a file of format 2 can hold such entries too.
"""

from typing import ClassVar

from msgspec.structs import asdict

from rotcheck.gate.entries import BROKEN_WAYS, SILENT_WAYS, Entry, KnownFailure
from rotcheck.gate.margins import covers, margin_of
from rotcheck.suites.outcome.results import NO_ANSWER, CheckResult
from rotcheck.suites.outcome.way import DEVIATES, Way


class Format1Entry(Entry):
    """An old entry, which can only tell a wrong answer, a missing answer and a crash apart."""

    lists_ways: ClassVar[bool] = False

    def known(self, way: Way | str) -> KnownFailure | None:
        way = Way.parse(way) if isinstance(way, str) else way
        if self.status == "deviation" or way == DEVIATES:
            return KnownFailure() if way == Way(self.status) else None
        if self.status == "error" or way in BROKEN_WAYS:
            return KnownFailure() if self.status == "error" and way in BROKEN_WAYS else None
        if way in SILENT_WAYS:
            return KnownFailure() if self.no_answer else None
        if way.kind == "convention":
            return KnownFailure()
        return None if self.error is None else KnownFailure(error=self.error)

    def could_be(self, part: CheckResult) -> bool:
        """It names no conventions, so accept any convention that fits the recorded failure."""
        if part.read_as:
            # Format 1 did not look for bugs that remain once a convention is declared.
            return False
        # A law has too few samples for the size of its recorded error to rule anything out.
        if not part.hint or part.property_name != "accuracy":
            return True
        if part.max_error == NO_ANSWER:
            return self.no_answer
        return covers(self.error, part.max_error or 0, margin_of(part))


def migrated(entry: Entry) -> Entry:
    return Format1Entry(**asdict(entry)) if entry.failed and not entry.fails else entry
