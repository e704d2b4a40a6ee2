"""A finding: one fault or one convention, with every check that it fails."""

from dataclasses import dataclass, field

from msgspec.structs import replace

from rotcheck.adapters.invoke import MANNERS
from rotcheck.contract.operations import operation_of
from rotcheck.suites.outcome.grouping import Group, groups
from rotcheck.suites.outcome.likeness import ALIKE, WIDESPREAD, error_of, size_of
from rotcheck.suites.outcome.results import (
    GRADES,
    WRONG,
    CheckResult,
    Diagnosis,
    Grade,
    Hint,
    Location,
    SubjectResult,
    Witness,
)

_UNUSUAL = ("any-length", "unit-axis", *MANNERS)


@dataclass
class Finding:
    # The checks that show it first-hand, each cut down to its one way of failing. The first leads.
    checks: list[CheckResult]
    # It is NaN, an exception or a crash, not a wrong answer.
    unanswered: bool
    # The checks that fail only because of it.
    consequences: list[CheckResult] = field(default_factory=list)

    @property
    def lead(self) -> CheckResult:
        return self.checks[0]

    @property
    def grade(self) -> Grade:
        grades = (check.grade or "convention" for check in self.checks)
        return min(grades, key=GRADES.index)

    @property
    def diagnosis(self) -> Diagnosis | None:
        """The fullest one: beside a singular set a band has a width, and exactly on it none."""
        own = self.lead.diagnosis
        alike = [
            c.diagnosis for c in self.checks if own and c.diagnosis and c.diagnosis.kind == own.kind
        ]
        return max(alike, key=lambda diagnosis: diagnosis.width or 0, default=None)

    @property
    def cause(self) -> str | None:
        """Its name, as `rotcheck explain` takes it."""
        return self.diagnosis.kind if self.diagnosis else None

    @property
    def frequency(self) -> float | None:
        """The estimated share of random valid inputs that fail. Older results have none."""
        totals: dict[tuple[str, str], float] = {}
        for check in self.checks:
            if check.frequency is not None:
                # The regions of one property do not overlap, so their shares add up.
                key = check.binding, check.aspect
                totals[key] = totals.get(key, 0) + check.frequency
        return min(max(totals.values()), 1.0) if totals else None

    @property
    def everyday(self) -> bool | None:
        """Whether a round angle, an axis or the library's own output triggers it."""
        known = [check.everyday for check in self.checks if check.everyday is not None]
        return any(known) if known else None

    @property
    def callers(self) -> list[str]:
        """The bindings of other functions that run the faulty one, and fail with it."""
        direct = (check.binding for check in self.consequences if check.trail)
        return [name for name in dict.fromkeys(direct) if name not in self.bindings]

    @property
    def hint(self) -> Hint | None:
        """For a convention: what to declare, for every binding that follows it."""
        if self.lead.hint is None:
            return None
        names = (name for check in self.checks if check.hint for name in check.hint.operations)
        return replace(self.lead.hint, operations=list(dict.fromkeys(names)))

    @property
    def witness(self) -> Witness | None:
        """The simplest case that shows it."""
        return self.lead.minimal or self.lead.worst

    @property
    def location(self) -> Location | None:
        """That of the case which is shown, or else the line that most of its checks agree on."""
        own, places = self.lead.location, [check.location for check in self.checks]
        for place in () if own and own.line else places:
            if place and place.line and 2 * places.count(place) > len(places):
                return place
        return own

    @property
    def worst(self) -> CheckResult:
        return max(self.checks, key=error_of)

    @property
    def known(self) -> bool:
        return all(check.status == "known" for check in self.checks + self.consequences)

    @property
    def recurs(self) -> bool:
        """Whether one input is to blame, and not what went before it."""
        return self.lead.recurs

    @property
    def bindings(self) -> list[str]:
        return list(dict.fromkeys(check.binding for check in self.checks))

    @property
    def operations(self) -> list[str]:
        return list(dict.fromkeys(check.operation for check in self.checks))

    @property
    def regions(self) -> list[str]:
        return list(dict.fromkeys(check.region for check in self.checks))


def findings(subject: SubjectResult) -> list[Finding]:
    """What was found in the subject: new things first, then the gravest."""
    return sorted(map(_finding, groups(subject)), key=_gravity)


def _finding(group: Group) -> Finding:
    finding = Finding(group.checks, group.unanswered, group.consequences)
    size, grade = size_of(finding.worst), finding.grade

    def merits(check: CheckResult) -> tuple[bool, ...]:
        """The check that is shown must be about as bad as any, and else as plain as can be."""
        return (
            check.status != "known",
            check.grade == grade and size_of(check) * ALIKE >= size,
            check.first_hand,
            check.region == "general" or bool(check.diagnosis),
            check.aspect == "accuracy",
            not operation_of(check.id).named_sequence,
            check.region == "general",
            bool(check.diagnosis),
        )

    finding.checks.sort(key=merits, reverse=True)
    return finding


def _gravity(finding: Finding) -> tuple[object, ...]:
    lead, worst, rank = finding.lead, finding.worst, GRADES.index(finding.grade)
    # Most programs pass rotations of unit length, in plain arrays, and are spared the rest.
    usual = [c for c in finding.checks if c.region != "non-unit" and c.aspect not in _UNUSUAL]
    # How much input it touches counts for more than how wrong a wrong answer is.
    widespread = any(c.first_hand and not c.singularity and c.share >= WIDESPREAD for c in usual)
    # A missing answer ranks as an error of one radian: worse than imprecision, and less
    # treacherous than a confident wrong answer. A changed argument comes after both.
    error = 1.0 if finding.unanswered else 0.5 if lead.kind == "changed" else error_of(worst)
    if worst.worst and worst.worst.metric:
        error = min(error, 2)
    reach = (not (widespread and rank == 0), not usual and (rank == 0 or error > WRONG))
    return finding.known, rank, lead.status != "error", *reach, -min(error, 3)
