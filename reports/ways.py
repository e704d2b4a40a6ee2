"""Pairs each check with its findings: a check that fails in two ways is listed twice."""

from collections.abc import Sequence
from dataclasses import dataclass

from msgspec.structs import replace

from rotcheck.contract.check_ids import CheckId
from rotcheck.contract.operations import operation_of
from rotcheck.suites.outcome.findings import Finding
from rotcheck.suites.outcome.results import GRADES, CheckResult, Grade, SubjectResult


def row_of(name: str) -> str:
    """The row of a binding or a check id. The Euler sequences of one conversion share one."""
    found, function = operation_of(name), CheckId.parse(name).function
    return found.family + ".*" * bool(found.named_sequence) + f"@{function}" * bool(function)


def indirect(check: CheckResult) -> bool:
    """Whether it fails only through a fault in another row."""
    return check.failed and bool(check.cause) and row_of(check.cause) != row_of(check.id)


@dataclass
class JudgedCheck:
    check: CheckResult
    finding: Finding | None = None
    # Whether it fails only through a finding in another row.
    borrowed: bool = False

    @property
    def grade(self) -> Grade | None:
        """Never graver than its finding, although a round trip or a chain can magnify an error."""
        if self.finding is None:
            return None
        return max(self.finding.grade, self.check.grade or "wrong", key=GRADES.index)

    @property
    def state(self) -> str:
        """One of overview.SIGNS, or "unsupported"."""
        if self.borrowed:
            return "indirect"
        return self.grade if self.grade and self.check.status == "fail" else self.check.status

    def accepted(self, subject: SubjectResult) -> CheckResult:
        """The check, without its error if that lies outside what the library accepts."""
        check = self.check
        outside = self.grade == "convention"
        if check.status == "deviation":
            limit = check.tolerance + (check.worst.allowance if check.worst else 0)
            stated = (term.limit or 0 for term in subject.choices if term.reason == check.reason)
            outside = (check.max_error or 0) > max([limit, *stated])
        return replace(check, max_error=None, worst=None) if outside else check


def ways(subject: SubjectResult, found: Sequence[Finding]) -> dict[str, list[JudgedCheck]]:
    """By check id, in the order of the checks; those of one check come gravest first."""
    listed = {check.id: [] if check.failed else [JudgedCheck(check)] for check in subject.checks}
    for finding in found:
        rows = {row_of(part.id) for part in finding.checks}
        own = [JudgedCheck(part, finding) for part in finding.checks]
        own += (
            JudgedCheck(part, finding, indirect(part) or row_of(part.id) not in rows)
            for part in finding.consequences
        )
        for way in own:
            listed.setdefault(way.check.id, []).append(way)
    return listed


# Its name in earlier releases.
Way = JudgedCheck
