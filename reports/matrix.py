"""Subject by operation: which check stands for each cell, and what state the cell is in."""

from collections.abc import Sequence
from dataclasses import dataclass

from rotcheck.contract.operations import OPERATIONS
from rotcheck.contract.precision import EPSILON
from rotcheck.reports import wording
from rotcheck.reports.overview import Standing
from rotcheck.suites.results import NO_ANSWER, Change, CheckResult


def row_of(name: str) -> str:
    """The row of an operation or a check id. The Euler sequences of one conversion share one."""
    family, dot, _ = name.partition("/")[0].partition(".")
    return family + (".*" if dot else "")


_POSITIONS = {row: index for index, row in enumerate(dict.fromkeys(map(row_of, OPERATIONS)))}


def in_order(rows: Sequence[str]) -> list[str]:
    return sorted(dict.fromkeys(rows), key=lambda row: _POSITIONS.get(row, len(_POSITIONS)))


def indirect(check: CheckResult) -> bool:
    """Whether it fails only through a fault in another row."""
    return check.failed and bool(check.cause) and row_of(check.cause) != row_of(check.id)


def allowed(check: CheckResult) -> bool:
    """Whether it passed only through an allowance."""
    return check.status == "pass" and bool(wording.allowance(check.worst))


@dataclass
class Cell:
    id: str
    standing: Standing
    row: str
    checks: list[CheckResult]
    changes: list[Change]
    # The check whose error is shown, and the one whose status is.
    measured: CheckResult
    gravest: CheckResult
    state: str

    @property
    def allowance(self) -> CheckResult | None:
        """The largest error that passed through an allowance."""
        found = (check for check in self.checks if allowed(check))
        return max(found, key=lambda check: check.max_error or 0, default=None)

    @property
    def breach(self) -> str:
        """The law that is broken although the answers are accurate: a number would mislead."""
        return self.gravest.aspect if self.gravest.failed and not self.measured.failed else ""

    @property
    def shown(self) -> CheckResult:
        return self.gravest if self.breach else self.measured

    @property
    def brief(self) -> str:
        """The worst error in epsilons, as short as can be."""
        error = self.measured.max_error
        if self.breach:
            return {"arguments-untouched": "mutates"}.get(self.breach, self.breach)
        if error is None or error == NO_ANSWER:
            return "none"
        precision = self.standing.subject.precision
        ratio = error / EPSILON[precision]
        if ratio >= 1e4:
            return f"{ratio:.0e}".replace("e+0", "e").replace("e+", "e")
        return "<0.1" if 0 < ratio < 0.1 else wording.epsilons(error, precision).removesuffix(" ε")

    @property
    def full(self) -> str:
        precision = self.standing.subject.precision
        if self.breach:
            return f"{self.breach}: {wording.against_tier(self.gravest, precision)}"
        check = self.measured
        text = wording.against_tier(check, precision)
        if "ε" in text or check.max_error is None or check.max_error == NO_ANSWER:
            return text
        return f"{wording.epsilons(check.max_error, precision)} = {text}"


def _cell(number: int, standing: Standing, row: str, checks: list[CheckResult]) -> Cell:
    own = [check for check in checks if not indirect(check)] or checks
    gravest = wording.gravest(own)
    measured = wording.gravest([check for check in own if check.aspect == "accuracy"] or own)
    changes = [change for change in standing.changes if row_of(change.check) == row]
    borrowed = {check.id for check in checks if indirect(check)}
    state: str = gravest.status
    if indirect(gravest):
        state = "indirect"
    elif state not in ("fail", "error") and any(
        c.worse and c.check not in borrowed for c in changes
    ):
        state = "worse"
    elif state == "pass" and any(check.status == "deviation" for check in own):
        state = "deviation"
    return Cell(
        f"c{standing.index}-{number}", standing, row, checks, changes, measured, gravest, state
    )


def cells(standing: Standing) -> dict[str, Cell]:
    """By row, for each operation that the subject offers."""
    groups: dict[str, list[CheckResult]] = {}
    for check in standing.subject.checked:
        groups.setdefault(row_of(check.id), []).append(check)
    rows = enumerate(in_order([*groups]))
    return {row: _cell(number, standing, row, groups[row]) for number, row in rows}
