"""What a baseline holds of one check."""

from typing import ClassVar, Literal

from msgspec import Struct

from rotcheck.contract.precision import Precision
from rotcheck.suites.outcome.results import BROKEN, CheckResult
from rotcheck.suites.outcome.way import Way

# The kinds of failure in which a case has no answer, though the subject lives on.
SILENT = ("nan", "raised")
SILENT_WAYS = frozenset(map(Way, SILENT))
BROKEN_WAYS = frozenset(map(Way, BROKEN))


class KnownFailure(Struct, kw_only=True, omit_defaults=True, forbid_unknown_fields=True):
    """One way in which a check fails."""

    # For wrong answers: the worst error, rounded up.
    error: float | None = None
    # Of the sweep. Format 1 does not say.
    share: float | None = None
    exceptions: list[str] = []
    # In a recording: how many rows fail so, and how many there are.
    rows: tuple[int, int] | None = None


class Entry(Struct, kw_only=True, omit_defaults=True, forbid_unknown_fields=True):
    # Whether `fails` lists each way in which the check fails; see migration.py.
    lists_ways: ClassVar[bool] = True

    status: Literal["pass", "fail", "error", "deviation"]
    # The worst finite error, rounded up; None if the failing cases had no answer at all.
    error: float | None
    # The user's own words on a known failure.
    reason: str | None = None
    no_answer: bool = False
    share: float = 0.0
    # By the text of each Way.
    fails: dict[str, KnownFailure] = {}
    # The ways of failing that come and go when inputs move by an ulp, with their largest errors.
    luck: dict[str, float] = {}
    # The largest error within tolerance under such moves, where that is far above `error`.
    noise: float = 0.0
    # A sum over some of the check's inputs, which shows when rotcheck draws other ones.
    stamp: int | None = None
    # That of the check, where it is not the subject's.
    precision: Precision | None = None
    # Flat inputs in the canonical form.
    witnesses: list[list[float]] = []
    # For each fixed case the level of its largest error, and the tolerance that they count from.
    levels: tuple[float, str] | None = None

    @property
    def failed(self) -> bool:
        return self.status != "pass"

    @property
    def ways(self) -> dict[Way, KnownFailure]:
        return {Way.parse(text): known for text, known in self.fails.items()}

    def known(self, way: Way | str) -> KnownFailure | None:
        """What it holds of that way of failing."""
        return self.fails.get(str(way))

    def could_be(self, part: CheckResult) -> bool:
        """Whether `part` can be the failure that is known under its way."""
        return True
