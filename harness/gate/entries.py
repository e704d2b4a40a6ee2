"""What a baseline holds of one check."""

from typing import ClassVar, Literal

from msgspec import Struct

from rotcheck.contract.precision import Precision
from rotcheck.suites.outcome.results import BROKEN, CheckResult
from rotcheck.suites.outcome.way import Way

# The kinds of failure in which an input gets no answer, but the subject does not crash.
SILENT = ("nan", "raised")
SILENT_WAYS = frozenset(map(Way, SILENT))
BROKEN_WAYS = frozenset(map(Way, BROKEN))


class KnownFailure(Struct, kw_only=True, omit_defaults=True, forbid_unknown_fields=True):
    """One way in which a check fails."""

    # For wrong answers: the worst error, rounded up.
    error: float | None = None
    # The fraction of the randomly drawn inputs that fail this way. Format 1 lacks it.
    share: float | None = None
    # The types of exception that were raised.
    exceptions: list[str] = []
    # For a recording: how many rows fail this way, and how many rows there are.
    rows: tuple[int, int] | None = None


class Entry(Struct, kw_only=True, omit_defaults=True, forbid_unknown_fields=True):
    """The recorded state of one check."""

    # Whether `fails` lists each way in which the check fails; see migration.py.
    lists_ways: ClassVar[bool] = True

    status: Literal["pass", "fail", "error", "deviation"]
    # The worst finite error, rounded up to two digits. There is none if no failure had an answer.
    error: float | None
    # Your own note on a known failure. Reports show it, and updates keep it.
    reason: str | None = None
    # Whether some input gave NaN or raised.
    no_answer: bool = False
    # The fraction of the randomly drawn inputs that failed.
    share: float = 0.0
    # Each way in which the check fails, by a name such as "off" (a wrong answer) or "nan".
    fails: dict[str, KnownFailure] = {}
    # The failures that depend on rounding: they come and go when the input is nudged by an ulp.
    # Each way of failing has its largest error.
    luck: dict[str, float] = {}
    # The largest passing error after such nudges, if that is far above `error`.
    noise: float = 0.0
    # A checksum of some of the check's inputs. It changes if a later rotcheck draws other inputs.
    stamp: int | None = None
    # The precision of this check, if it differs from the subject's.
    precision: Precision | None = None
    # The inputs on which the check did worst, flat and in the canonical form. Every run against the
    # baseline tries them again. You may add your own.
    witnesses: list[list[float]] = []
    # The tolerance, and the size of the error on each of the check's fixed inputs, as bytes in zlib
    # and base64. Level 0 is within tolerance, and each level above it is four times as large.
    levels: tuple[float, str] | None = None

    @property
    def failed(self) -> bool:
        return self.status != "pass"

    @property
    def ways(self) -> dict[Way, KnownFailure]:
        return {Way.parse(text): known for text, known in self.fails.items()}

    def known(self, way: Way | str) -> KnownFailure | None:
        """Return what was recorded about that way of failing, or None if it is new."""
        return self.fails.get(str(way))

    def could_be(self, part: CheckResult) -> bool:
        """Tell whether `part` can be the recorded failure. Only format 1 has reason to doubt it."""
        return True
