"""Groups failures, so that one bug is reported once and two bugs are reported separately.

A "part" is one way in which one check fails; see `CheckResult.parts`. Grouping uses nothing but the
results, so merged and stored results are grouped just as fresh ones are.
"""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from typing import Protocol

from rotcheck.contract.check_ids import CheckId
from rotcheck.contract.derivatives import DERIVATIVE
from rotcheck.contract.manners import MANNER_PROPERTIES
from rotcheck.contract.operations import Kind, operation_of
from rotcheck.suites.outcome.check_result import CheckResult
from rotcheck.suites.outcome.likeness import (
    LENGTH,
    calls,
    cause_of,
    error_of,
    fails_through,
    is_lost,
    is_stretched,
    is_widespread,
    line_of,
    raised,
    rank,
    same_fault,
    share_a_line,
    way_of,
    zone_of,
)

# With these causes, or none, a wrong derivative may only reflect an inaccurate value.
_ROUNDING = ("", "cancellation", "cut-off")


class CheckedSubject(Protocol):
    """The fields of SubjectResult that grouping needs. Importing that class would be circular."""

    functions: dict[str, str]
    checks: list[CheckResult]


@dataclass
class Group:
    checks: list[CheckResult]
    # The parts that fail only because those in `checks` do.
    consequences: list[CheckResult] = field(default_factory=list)


def _label(part: CheckResult) -> Hashable:
    """Return a key if this kind of failure is reported once for the whole library, or else None.

    For example, all functions that need the same undeclared choice make one finding.
    """
    if part.hint:
        return part.hint.choice, part.hint.bounds, *part.hint.settings.items()
    if part.property_name in MANNER_PROPERTIES:
        return way_of(part)
    if part.kind == "malformed":
        # An adapter that returns the wrong shape does so whatever the input.
        return part.kind, part.cause.partition("/")[0] or part.binding
    # The same mistake looks like a different convention in each Euler sequence, so group those by
    # operation and not by settings.
    if part.diagnosis and part.diagnosis.kind in ("convention", "float32"):
        operation = operation_of(part.id)
        settings = (
            (operation.family,) if operation.named_sequence else part.diagnosis.settings.items()
        )
        return part.diagnosis.kind, *settings
    return None


def _may_follow(part: CheckResult) -> bool:
    """Tell whether this failure could be a mere consequence of another one."""
    if part.cause or part.property_name in ("range", "roll-zero", *MANNER_PROPERTIES):
        return True
    if part.property_name == DERIVATIVE:
        return part.kind == "off" and cause_of(part) in _ROUNDING
    return not (
        part.judges_one_answer
        or part.hint
        or part.property_name in ("batch", "arguments-untouched")
    )


class _Grouping:
    def __init__(self, subject: CheckedSubject) -> None:
        self.groups: list[Group] = []
        self._functions = subject.functions
        self._labelled: dict[Hashable, Group] = {}

    def _function(self, check_id: str) -> Hashable:
        """Return a key for the library function that a check calls.

        All Euler sequences of a conversion share a key. So do two operations that are bound to the
        same function with the same kinds of arguments.
        """
        own, operation = CheckId.parse(check_id), operation_of(check_id)
        name = own.function or self._functions.get(own.binding, "")
        if not name:
            return operation.family
        if operation.sequence:
            return name, operation.outputs[0].kind is Kind.EULER
        return name, *(field.kind for field in operation.inputs + operation.outputs)

    def _faults_of(self, *ids: str) -> Iterator[tuple[Group, list[CheckResult]]]:
        """Yield each group with a bug in a function that these checks call, and its parts there."""
        functions = {*map(self._function, ids)}
        for group in self.groups:
            parts = (*group.checks, *(one for one in group.consequences if one.judges_one_answer))
            if own := [p for p in parts if not p.hint and self._function(p.id) in functions]:
                yield group, own

    def _group_of_same_bug(self, part: CheckResult) -> Group | None:
        """Return the existing group that has the same bug as `part`, if there is one."""
        if label := _label(part):
            return self._labelled.get(label)
        for group in self.groups:
            if any(share_a_line(one, part) for one in group.checks):
                return group
        for group, own in self._faults_of(part.id):
            if same_fault([one for one in own if one.read_as == part.read_as], part):
                return group
            # An input that gives NaN is in one region by the declared conventions, and in another
            # by the real ones. It is still the same bug.
            reread = own[0].read_as and not part.read_as
            if reread and is_lost(part) and way_of(own[0]) == way_of(part):
                return group
        for group in self.groups:
            others = (c for c in group.checks if self._function(c.id) != self._function(part.id))
            if any(fails_through(part, one) for one in others):
                return group
        return None

    def _reason(self, part: CheckResult) -> Group | None:
        """Return the group whose bug best explains `part` as a consequence, if there is one."""
        called = [call.operation for call in part.worst.calls] if part.worst else []
        suspects = [part.cause] if part.cause else [part.id, *called]
        best, found = 0, None
        for group, own in self._faults_of(*suspects):
            fit = max(_accounts_for(one, part) for one in own)
            if fit > best:
                best, found = fit, group
        return found or self._group_of_euler_order(part)

    def _group_of_euler_order(self, part: CheckResult) -> Group | None:
        """Return the group of a wrong Euler order, if that is why an angle seems out of range."""
        for group in (
            self._labelled.values() if part.property_name in ("range", "roll-zero") else ()
        ):
            diagnosis = group.checks[0].diagnosis
            reorders = diagnosis and {"euler", "euler_order"} & diagnosis.settings.keys()
            if reorders and not part.read_as and part.binding in (c.binding for c in group.checks):
                return group
        return None

    def add(self, part: CheckResult) -> None:
        if _may_follow(part) and (reason := self._reason(part)):
            reason.consequences.append(part)
        elif group := self._group_of_same_bug(part):
            (group.consequences if _follows(part, group) else group.checks).append(part)
        else:
            self.groups.append(Group([part]))
            if label := _label(part):
                self._labelled[label] = self.groups[-1]


def _accounts_for(one: CheckResult, part: CheckResult) -> int:
    """Rate how surely the failure `part` is a consequence of `one`, from 0 (it is not) to 4."""
    if part.property_name in MANNER_PROPERTIES and not part.cause:
        # A function that writes to its arguments fails on read-only arrays for the same reason.
        return int(one.kind == "changed")
    if part.cause == one.id and one.property_name == "batch":
        return 4
    if bool(one.read_as) != bool(part.read_as) or not one.judges_one_answer:
        return 0
    if (is_lost(one), raised(one)) != (is_lost(part), raised(part)):
        if cause_of(one) == "zero-over-zero" and cause_of(part) == "cancellation":
            # A divisor that is zero for one input has few correct digits for inputs close by.
            return int(zone_of(one) == zone_of(part))
        # A wrong result of one call can leave the next one without an answer.
        return int(part.cause == one.id and rank(one) == 0)
    near = zone_of(part) in (zone_of(one), one.singularity)
    if part.hint and not part.cause:
        # If the angles at gimbal lock are wrong, it is no convention that roll is not zero.
        return int(part.property_name == "roll-zero" and one.region == part.region)
    if part.property_name == DERIVATIVE:
        return int(near or is_widespread(one))
    if part.cause:
        # A law can hit a rare case that the accuracy check of that very region missed.
        covers = rank(one) == 0 or not part.gross_cause
        return covers * (4 if part.cause == one.id else 2 if near else 1)
    # A law such as a round trip can fail when errors add up that each stay within tolerance.
    return 2 if near else int(is_widespread(one) or rank(one) <= rank(part))


def _follows(part: CheckResult, group: Group) -> bool:
    """Tell whether to list `part` among the group's consequences, and not among its checks."""
    first = group.checks[0]
    if part.hint and part.hint.choice:
        return False
    if bool(first.read_as) != bool(part.read_as):
        return True
    if is_stretched(part) and is_widespread(first) and rank(first) == 0 and not part.hint:
        return True
    through = calls(part, first) and not calls(first, part)
    return through or (first.judges_one_answer and not part.judges_one_answer)


def _precedence(part: CheckResult) -> tuple[object, ...]:
    """Sort key: failures that can explain others come first, and a function before its callers."""
    follows = _may_follow(part), bool(part.cause), not part.judges_one_answer
    depth = len(part.trail.functions) if part.trail else 0
    kind = not part.read_as, is_lost(part), zone_of(part) == LENGTH
    reach = not line_of(part), depth, not is_widespread(part), rank(part)
    return *follows, *kind, *reach, not part.diagnosis, bool(zone_of(part)), -error_of(part)


def groups(subject: CheckedSubject) -> list[Group]:
    grouping = _Grouping(subject)
    for part in sorted((part for check in subject.checks for part in check.parts), key=_precedence):
        grouping.add(part)
    return grouping.groups
