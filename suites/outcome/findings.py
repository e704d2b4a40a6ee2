"""Findings, which are what reports show: one for each bug or undeclared convention."""

from dataclasses import dataclass, field

from msgspec.structs import replace

from rotcheck.contract.operations import operation_of
from rotcheck.suites.outcome.check_result import (
    GRADES,
    CheckResult,
    Diagnosis,
    Grade,
    Hint,
    Location,
)
from rotcheck.suites.outcome.grouping import CheckedSubject, Group, groups
from rotcheck.suites.outcome.likeness import (
    calls,
    clutter,
    error_of,
    grave_enough,
    is_lost,
    is_widespread,
    line_of,
    rank,
)
from rotcheck.suites.outcome.witness import Witness

# A bug that hits this fraction of random inputs is soon met in practice, even at odd angles.
_COMMON = 0.01


@dataclass
class Finding:
    """One bug, or one undeclared convention, with all the checks that fail because of it.

    >>> import rotcheck
    >>> adapter = rotcheck.Adapter("mine")
    >>> _ = adapter.operation(name="conjugate")(lambda q: q * [1, -1, -1, 1])
    >>> results = rotcheck.check(adapter, only="conjugate/accuracy/general", effort="quick")
    >>> (finding,) = rotcheck.findings(results.subjects[0])
    >>> finding.grade, finding.cause, finding.operations
    ('wrong', 'sign', ['conjugate'])
    """

    # The checks that show the bug directly, each reduced to its way of failing. Reports show the
    # first one.
    checks: list[CheckResult]
    # True for NaN, an exception or a crash, and False for a wrong answer.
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
        """The cause that was confirmed on the input that reports show."""
        return self.lead.diagnosis

    @property
    def cause(self) -> str | None:
        """The name of the cause, as `rotcheck explain` takes it."""
        return self.diagnosis.kind if self.diagnosis else None

    @property
    def frequency(self) -> float | None:
        """The estimated share of random valid inputs that fail. Older results have none."""
        totals: dict[tuple[str, str], float] = {}
        for check in self.checks:
            if check.frequency is not None:
                # The regions of one property do not overlap, so their shares add up.
                key = check.binding, check.property_name
                totals[key] = totals.get(key, 0) + check.frequency
        return float(f"{min(max(totals.values()), 1):.2g}") if totals else None

    @property
    def everyday(self) -> bool | None:
        """Whether a round angle, an axis or the library's own output triggers it."""
        direct = (check for check in self.consequences if check.judges_one_answer)
        known = [c.everyday for c in (*self.checks, *direct) if c.everyday is not None]
        return any(known) if known else None

    @property
    def callers(self) -> list[str]:
        """The other functions that call the faulty one, and so fail with it."""
        direct = (check.binding for check in self.consequences if calls(check, self.lead))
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
        """The simplest failing input."""
        return self.lead.minimal or self.lead.worst

    @property
    def location(self) -> Location | None:
        """The place in the source that is to blame for the input that reports show."""
        return self.lead.location

    @property
    def worst(self) -> CheckResult:
        return max(self.checks, key=error_of)

    @property
    def known(self) -> bool:
        return all(check.status == "known" for check in self.checks + self.consequences)

    @property
    def recurs(self) -> bool:
        """Whether the input fails by itself, and not only after certain earlier calls."""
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


def findings(subject: CheckedSubject) -> list[Finding]:
    """Group a subject's failing checks into findings, so that each bug is reported once.

    New findings come before those that the baseline knows, and then the most severe come first.

    >>> import rotcheck
    >>> adapter = rotcheck.Adapter("mine")
    >>> _ = adapter.operation(name="identity")(lambda: [1, 1e-4, 0, 0])
    >>> for finding in rotcheck.findings(rotcheck.check(adapter, effort="quick").subjects[0]):
    ...     print(finding.grade, finding.lead.id)
    inaccurate identity/accuracy/general
    """
    return sorted(map(_finding, groups(subject)), key=_report_order)


def _finding(group: Group) -> Finding:
    least = grave_enough(max(error_of(check) * (not is_lost(check)) for check in group.checks))

    def display_order(check: CheckResult) -> tuple[object, ...]:
        """Sort key for the check to show: the simplest input among those with a large error."""
        witness = check.minimal or check.worst
        return (
            check.status == "known",
            rank(check),
            not check.hint and witness is not None and witness.error < least,
            not check.judges_one_answer,
            # A bug that affects all inputs can look like another bug near a singularity.
            not (is_widespread(check) and rank(check) == 0),
            not check.diagnosis,
            not line_of(check),
            is_lost(check),
            bool(operation_of(check.id).named_sequence),
            clutter(witness.row if witness else ()),
        )

    lead, *others = sorted(group.checks, key=display_order)
    # A finding is about either wrong or missing answers. The other sort becomes a consequence.
    alike = [check for check in others if check.hint or is_lost(check) == is_lost(lead)]
    rest = [check for check in others if not check.hint and is_lost(check) != is_lost(lead)]
    return Finding([lead, *alike], is_lost(lead), [*rest, *group.consequences])


def _report_order(finding: Finding) -> tuple[object, ...]:
    often = finding.frequency
    if often is None:
        # Older results, and recordings, know only how many of their own cases failed.
        often = max(check.share * is_widespread(check) for check in finding.checks)
    # A missing answer ranks like an error of one radian. It is worse than a small error, but easier
    # to notice than an answer that is far off.
    error = 1.0 if finding.unanswered or finding.lead.kind == "changed" else error_of(finding.worst)
    met = bool(finding.everyday) or often > _COMMON
    grade, broken = GRADES.index(finding.grade), finding.lead.status == "error"
    return finding.known, grade, not broken, not met, -often, -min(error, 3)
