"""What another release or checkout of the same library fixes, and what it breaks."""

from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from rotcheck.reports import wording
from rotcheck.reports.overview import Standing
from rotcheck.reports.wording.names import binding_names, family_of, function_of
from rotcheck.suites.outcome.findings import Finding
from rotcheck.suites.outcome.results import BROKEN, GRADES, CheckResult, SubjectResult

_ORDER = ("new", "graver", "fixed", "milder", "remaining", "not checked", "gained", "lost")
_SILENT = ("nan", "raised", *BROKEN)


@dataclass
class Upgrade:
    before: Standing
    after: Standing
    # Findings of `before`: those that are gone, and those whose checks `after` did not run.
    mended: list[Finding] = field(default_factory=list)
    unchecked: list[Finding] = field(default_factory=list)
    # Findings of `after`; one that remains comes with what it was.
    new: list[Finding] = field(default_factory=list)
    remaining: list[tuple[Finding, Finding]] = field(default_factory=list)
    # Bindings.
    gained: list[str] = field(default_factory=list)
    lost: list[str] = field(default_factory=list)

    @property
    def title(self) -> str:
        old, new = self.before.subject, self.after.subject
        if old.version == new.version:
            ends = (subject.origin or subject.label for subject in (old, new))
        else:
            ends = (subject.version or subject.label for subject in (old, new))
        return f"{old.name} ({old.precision}) from {' to '.join(ends)}"

    @property
    def summary(self) -> str:
        moves = Counter(_move(old, new) for old, new in self.remaining)
        aside = ", ".join(f"{moves[move]} {move}" for move in ("milder", "graver") if moves[move])
        counts = f"{len(self.mended)} fixed, {len(self.new)} new, {len(self.remaining)} remaining"
        return f"{counts} ({aside})" if aside else counts

    @property
    def lines(self) -> wording.Lines:
        """What it breaks comes first."""
        lines = []
        for finding in self.new:
            gained = {*finding.bindings} <= {*self.gained}
            lines.append(("new", _told(self.after, finding) + "; newly offered" * gained))
        lines += [("fixed", _told(self.before, finding)) for finding in self.mended]
        for old, finding in self.remaining:
            text = _told(self.after, finding) + self._since(old, finding)
            lines.append((_move(old, finding), text))
        lines += [("not checked", _told(self.before, finding)) for finding in self.unchecked]
        for label, own, names in (
            ("gained", self.after, self.gained),
            ("lost", self.before, self.lost),
        ):
            if names:
                lines.append((label, ", ".join(binding_names(names, own.subject.functions))))
        return sorted(lines, key=lambda line: _ORDER.index(line[0]))

    def _since(self, old: Finding, new: Finding) -> str:
        sizes = [finding.worst.max_error or 0 for finding in (old, new)]
        if old.grade == new.grade and (new.hint or max(sizes) <= 4 * min(sizes)):
            return ""
        size = wording.worst_size(old.worst, self.before.subject.precision)
        return f"; it was {old.grade}" + f", by up to {size}" * (
            old.lead.kind == "off" and not old.hint
        )


def _move(old: Finding, new: Finding) -> str:
    step = GRADES.index(new.grade) - GRADES.index(old.grade)
    return "milder" if step > 0 else "graver" if step < 0 else "remaining"


def _told(standing: Standing, finding: Finding) -> str:
    subject = standing.subject
    title = wording.title(finding, subject.functions)
    return f"[{finding.grade}] {title}{wording.gist(finding, subject)}"


def _marks(parts: Sequence[CheckResult]) -> set[Hashable]:
    """Where and how something fails, loosely: a rare failure can show in another Euler sequence,
    or on the other side of a singular set."""
    return {
        (
            family_of(part.binding),
            function_of(part.binding, None),
            part.hint.choice if part.hint else (part.singularity or part.region),
            "convention" if part.hint else "silent" if part.kind in _SILENT else part.kind,
            "" if part.first_hand or part.hint else part.property_name,
        )
        for part in parts
    }


def _counterpart(finding: Finding, others: Sequence[Finding]) -> Finding | None:
    """The one among `others` that has most in common with it."""
    own = _marks(finding.checks)

    def shared(other: Finding) -> tuple[int, int]:
        return len(own & _marks(other.checks)), len(own & _marks(other.consequences))

    return max((other for other in others if any(shared(other))), key=shared, default=None)


def _only_in(subject: SubjectResult, other: SubjectResult) -> list[str]:
    """Where a run was cut short, a check that is missing says nothing of what is offered."""
    offered = {check.binding for check in other.checked}
    asked = {check.operation for check in other.checks}
    own = (check for check in subject.checked if check.operation in asked)
    return [*dict.fromkeys(check.binding for check in own if check.binding not in offered)]


def _between(before: Standing, after: Standing) -> Upgrade:
    old, new = before.subject, after.subject
    upgrade = Upgrade(before, after, gained=_only_in(new, old), lost=_only_in(old, new))
    for finding in after.found:
        if earlier := _counterpart(finding, before.found):
            upgrade.remaining.append((earlier, finding))
        else:
            upgrade.new.append(finding)
    ran = {check.id for check in new.checked}
    for finding in before.found:
        kept = any(earlier is finding for earlier, _ in upgrade.remaining)
        if not kept and not _counterpart(finding, after.found):
            tested = any(part.id in ran for part in finding.checks)
            (upgrade.mended if tested else upgrade.unchecked).append(finding)
    return upgrade


def upgrades(field: Sequence[Standing]) -> Iterator[Upgrade]:
    """From each subject to the next of its name and precision, in the order of the command."""
    namesakes: dict[tuple[str, str], list[Standing]] = {}
    for standing in field:
        subject = standing.subject
        namesakes.setdefault((subject.name, subject.precision), []).append(standing)
    for before, after in (pair for group in namesakes.values() for pair in pairwise(group)):
        old, new = before.subject, after.subject
        if (old.version, old.origin) != (new.version, new.origin):
            yield _between(before, after)
