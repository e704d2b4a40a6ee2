"""The table of libraries by operations: the error and the state that each cell shows."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from rotcheck.contract.operations import OPERATIONS
from rotcheck.contract.precision import EPSILON
from rotcheck.contract.subject import split_binding
from rotcheck.reports import wording
from rotcheck.reports.overview import Standing
from rotcheck.reports.ways import JudgedCheck, ways
from rotcheck.reports.ways import indirect as indirect
from rotcheck.reports.ways import row_of as row_of
from rotcheck.reports.wording import sizes
from rotcheck.reports.wording.names import function_of
from rotcheck.suites.outcome.results import GRADES, NO_ANSWER, WRONG, Change, CheckResult

_POSITIONS = {row: index for index, row in enumerate(dict.fromkeys(map(row_of, OPERATIONS)))}
# Gravest first.
_FAILING = ("error", "wrong", "inaccurate", "worse", "convention", "known")
_STATES = (*_FAILING, "deviation", "pass", "indirect")
LEGEND = (
    "A large error is given in degrees, or as >1%. A word in place of a number says what went "
    "wrong, such as NaN."
)
_SILENCES = {"nan": "NaN", "raised": "raises", "crash": "crash", "hang": "hang"}


def in_order(rows: Sequence[str]) -> list[str]:
    def position(row: str) -> tuple[int, bool]:
        return _POSITIONS.get(split_binding(row)[0], len(_POSITIONS)), "@" in row

    return sorted(dict.fromkeys(rows), key=position)


def row_name(row: str) -> str:
    operation, function = split_binding(row)
    return f"{operation} ({function})" if function else operation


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
    # The check whose error is shown, and the one whose status is shown. Errors on input that the
    # library does not accept, such as non-unit quaternions, are left out of both.
    measured: CheckResult
    gravest: CheckResult
    state: str
    ways: list[JudgedCheck] = field(default_factory=list)

    @property
    def failing(self) -> bool:
        return self.state in _FAILING

    @property
    def function(self) -> str:
        """The library's own name for what is called."""
        named = (function_of(c.binding, self.standing.subject.functions) for c in self.checks)
        return wording.some([*dict.fromkeys(filter(None, named))], 1)

    @property
    def name(self) -> str:
        operation = split_binding(self.row)[0]
        return operation if self.function in ("", operation) else f"{operation} ({self.function})"

    @property
    def allowance(self) -> CheckResult | None:
        """The largest error that passed through an allowance."""
        found = (check for check in self.checks if allowed(check))
        return max(found, key=lambda check: check.max_error or 0, default=None)

    @property
    def breach(self) -> str:
        """The rule that is broken although the answers are accurate, to show in place of a size."""
        faulty = self.gravest.failed and self.gravest.max_error is not None
        accurate = not self.measured.failed or self.measured.max_error is None
        return self.gravest.property_name if faulty and accurate else ""

    @property
    def shown(self) -> CheckResult:
        return self.gravest if self.breach else self.measured

    @property
    def brief(self) -> str:
        """The worst error as short as can be: in epsilons, unless it is too gross for them."""
        check, error = self.measured, self.measured.max_error
        if self.breach:
            return {"arguments-untouched": "mutates"}.get(self.breach, self.breach)
        if error is None or error == NO_ANSWER:
            return _SILENCES.get(check.kind, "none") if error else "n/a"
        if error > WRONG:
            angle = sizes.is_angle(error, sizes.metric_of(check.worst, check.metric))
            return sizes.degrees(error) if angle else f">{WRONG:.0%}"
        precision = check.precision or self.standing.subject.precision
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
        if check.max_error is None:
            return "not measured within what it accepts"
        text = wording.against_tier(check, precision)
        if "ε" in text or check.max_error > WRONG:
            return text
        return f"{wording.epsilons(check.max_error, precision)} = {text}"


def _measured(own: Sequence[JudgedCheck], standing: Standing) -> CheckResult:
    pool = [way for way in own if way.check.first_hand] or own
    # If the adapter declares the wrong layout, a check can only have passed by chance.
    misread = [way for way in pool if way.check.hint and way.check.hint.settings]
    pool = [way for way in pool if way.check.read_as] or misread or pool
    checks = [way.accepted(standing.subject) for way in pool]
    return wording.gravest([check for check in checks if check.max_error is not None] or checks)


def _cell(number: int, standing: Standing, row: str, every: list[JudgedCheck]) -> Cell:
    own = [way for way in every if not way.borrowed] or every
    state = min((way.state for way in own), key=_STATES.index)
    gravest = wording.gravest([w.accepted(standing.subject) for w in own if w.state == state])
    changes = [change for change in standing.changes if row_of(change.check) == row]
    borrowed = {way.check.id for way in every if way.borrowed}
    if state not in ("error", *GRADES) and any(
        change.worse and change.check not in borrowed for change in changes
    ):
        state = "worse"
    ids = {way.check.id for way in every}
    checks = [check for check in standing.subject.checks if check.id in ids]
    measured = _measured(own, standing)
    return Cell(
        f"c{standing.index}-{number}",
        standing,
        row,
        checks,
        changes,
        measured,
        gravest,
        state,
        every,
    )


def by_operation(own: dict[str, Cell]) -> dict[str, Cell]:
    """One cell for each operation: the worst of all its functions and Euler sequences."""
    groups: dict[str, list[Cell]] = {}
    for row, cell in own.items():
        groups.setdefault(split_binding(row)[0].removesuffix(".*"), []).append(cell)
    return {name: worst_cell(group) for name, group in groups.items()}


def worst_cell(group: Sequence[Cell]) -> Cell:
    def rank(cell: Cell) -> tuple[int, float]:
        state = _FAILING.index(cell.state) if cell.state in _FAILING else len(_FAILING)
        precision = cell.measured.precision or cell.standing.subject.precision
        return -state, (cell.measured.max_error or 0) / EPSILON[precision]

    return max(group, key=rank)


def cells(standing: Standing) -> dict[str, Cell]:
    """By row, for each binding that the subject offers."""
    groups: dict[str, list[JudgedCheck]] = {}
    for check_id, own in ways(standing.subject, standing.found).items():
        if own and own[0].state != "unsupported":
            groups.setdefault(row_of(check_id), []).extend(own)
    rows = enumerate(in_order([*groups]))
    return {row: _cell(number, standing, row, groups[row]) for number, row in rows}
