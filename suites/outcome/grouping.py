"""Sorts failures into groups of one cause, so that one fault is reported once and two are two.

A part is one way in which one check fails. Each joins the first group that likeness.py finds it
to fit, or that it follows from. That goes by the results alone, so merged and stored results are
grouped as fresh ones are.
"""

from collections.abc import Hashable
from dataclasses import dataclass, field
from itertools import product

from rotcheck.adapters.invoke import MANNERS
from rotcheck.contract.derivatives import DERIVATIVE
from rotcheck.contract.operations import Kind, operation_of
from rotcheck.contract.subject import split_binding
from rotcheck.suites.outcome.likeness import (
    ALIKE,
    FADING,
    SPECIFIC,
    branch_of,
    diagnosed,
    error_of,
    is_lost,
    is_widespread,
    lie_apart,
    same_silence,
    same_slope,
    same_wrong_answer,
    size_of,
    way_of,
)
from rotcheck.suites.outcome.results import WRONG, CheckResult, SubjectResult

# These can fail whatever the answers are.
_APART = ("batch", "arguments-untouched", DERIVATIVE, *MANNERS)


@dataclass
class Group:
    # The function of the library, and the conventions that it was read by if not those declared.
    place: Hashable
    checks: list[CheckResult]
    consequences: list[CheckResult] = field(default_factory=list)
    # Its parts are known by a key, wherever they lie.
    shared: bool = False
    # The ids of those that were put here for want of a better place.
    loose: set[str] = field(default_factory=set)

    @property
    def unanswered(self) -> bool:
        return is_lost(self.checks[0])

    @property
    def first_hand(self) -> list[CheckResult]:
        return [check for check in self.checks if check.first_hand]

    @property
    def size(self) -> float:
        return max(map(size_of, self.checks))


def _accounts_for_silence(group: Group, part: CheckResult) -> bool:
    taken = (c for c in group.consequences if c.first_hand and c.region == part.region)
    return any(same_silence(one, part) for one in (*group.first_hand, *taken))


class _Grouping:
    def __init__(self, subject: SubjectResult) -> None:
        self.groups: list[Group] = []
        self._functions = subject.functions
        self._shared: dict[Hashable, Group] = {}

    def _function(self, check_id: str) -> Hashable:
        """Its Euler sequences share one, and so do two operations that call the very same."""
        binding, operation = check_id.partition("/")[0], operation_of(check_id)
        name = split_binding(binding)[1] or self._functions.get(binding, "")
        if not name:
            return operation.family
        if operation.sequence:
            return name, operation.outputs[0].kind is Kind.EULER
        return name, *(field.kind for field in operation.inputs + operation.outputs)

    def _shared_key(self, part: CheckResult) -> Hashable:
        """What parts have in common wherever they lie, if they are one finding; else None."""
        function = self._function(part.id)
        if part.hint:
            return part.hint.choice, part.hint.bounds, tuple(part.hint.settings.items())
        if not part.recurs and part.aspect != "batch":
            return "unsteady", function
        if part.diagnosis and diagnosed(part) in ("convention", "float32"):
            # One such slip shows in many operations at once, and in another way in each sequence.
            named = operation_of(part.id).named_sequence
            return diagnosed(part), function if named else tuple(part.diagnosis.settings.items())
        if part.aspect in MANNERS:
            return part.aspect, part.kind
        if part.kind == "malformed":
            return None
        return (part.aspect, function) if part.kind == "changed" or part.aspect in _APART else None

    def _first_hand_home(self, part: CheckResult, place: Hashable) -> Group | None:
        groups = [g for g in self.groups if not g.shared]
        for group in groups if branch_of(part) else ():
            # One branch is one fault, whichever operations lead to it.
            if any(
                (branch_of(c), c.kind) == (branch_of(part), part.kind) for c in group.first_hand
            ):
                return group
        own = [g for g in groups if g.place == place]
        own = [g for g in own if not any(lie_apart(one, part) for one in g.first_hand)]
        if part.kind != "off":
            return next((group for group in own if _accounts_for_silence(group, part)), None)
        for loosely, group in product((False, True), own):
            # What only could belong there says nothing about what else does.
            sure = (
                one for one in group.first_hand if one.kind == "off" and one.id not in group.loose
            )
            if any(same_wrong_answer(one, part, loosely) for one in sure):
                group.loose |= {part.id} if loosely else set()
                return group
        return None

    def _law_home(self, part: CheckResult) -> Group | None:
        """The fault from which the failure of a law follows, if it is not one of its own."""
        # Without a guilty call, a law can still fail by errors that are each just tolerable.
        suspect = part.cause or f"{part.binding}/accuracy/{part.region}"
        function = self._function(suspect)

        def fit(group: Group) -> tuple[bool, ...]:
            own = [one for one in group.checks if self._function(one.id) == function]
            direct = [one for one in own if one.first_hand]
            exact = any(one.id == suspect for one in own)
            # A law can hit a rare case that the accuracy check of that very region missed.
            near = any(one.singularity == part.singularity for one in direct)
            same_way = group.unanswered == is_lost(part)
            as_large = group.size * ALIKE >= size_of(part)
            if part.cause:
                covered = (exact or bool(direct)) and (group.size > WRONG or not part.gross_cause)
            elif part.aspect == "any-length":
                anywhere = any(one.region == "non-unit" or is_widespread(one) for one in direct)
                graver = part.grade == "wrong" and group.size <= WRONG
                covered = not graver and (anywhere or (near and same_way and as_large))
            elif part.aspect == "unit-axis":
                # It measures the length that the accuracy check weighs by the angle.
                covered = near and same_way and not any(diagnosed(one) in SPECIFIC for one in own)
                covered |= any(map(is_widespread, direct))
            else:
                covered = bool(direct) and same_way and (exact or near or as_large)
            # Laws that all fail without a guilty call share one cause, too.
            laws = (one for one in own if not one.first_hand and one.aspect not in _APART)
            covered |= any(
                (one.aspect == "unit-axis") == (part.aspect == "unit-axis") for one in laws
            )
            same_error = any(one.kind == part.kind and same_silence(one, part) for one in own)
            return covered, same_way, same_error and group.unanswered, exact, near

        alike = (g for g in self.groups if bool(g.checks[0].read_as) == bool(part.read_as))
        faults = (g for g in alike if not g.checks[0].hint)
        best = max(faults, key=fit, default=None)
        return best if best and fit(best)[0] else None

    def _overshoot(self, part: CheckResult, place: Hashable) -> Group | None:
        """The error that takes an angle out of its range: one of that size, or a gross one."""

        def explains(group: Group) -> bool:
            if (hint := group.checks[0].hint) and {"euler", "euler_order"} & hint.settings.keys():
                # Read in another order, the range is that of another angle.
                return True
            if group.size <= WRONG:
                return error_of(part) <= 2 * group.size
            # Results of the first release did not test whether such an angle is a right one.
            gross = any(one.region == part.region and one.kind == "off" for one in group.first_hand)
            return gross and part.aspect == "roll-zero" and not (part.worst and part.worst.calls)

        return next(
            (g for g in self.groups if g.place == place and g.first_hand and explains(g)), None
        )

    def _once_declared(self, part: CheckResult) -> Group | None:
        """The same missing answer, as it was found again under the subject's true layout."""
        function = self._function(part.cause or part.id)
        for group in self.groups if is_lost(part) and not (part.read_as or part.hint) else ():
            one = group.checks[0]
            if one.read_as and self._function(one.id) == function and way_of(one) == way_of(part):
                return group
        return None

    def _add_derivative(self, part: CheckResult, place: Hashable) -> None:
        own = [group for group in self.groups if group.place == place and not group.shared]
        # Where values are poor, some are right by luck, and their slopes are poor for that reason.
        if part.kind == "off" and diagnosed(part) in ("", *FADING):
            for group in own:
                for one in group.first_hand:
                    near = one.singularity == part.singularity or diagnosed(one) in FADING
                    if one.kind == "off" and (near or is_widespread(one)):
                        group.consequences.append(part)
                        return
        home = next((g for g in own if same_slope(g.checks[0], part)), None)
        if home:
            home.checks.append(part)
        else:
            self.groups.append(Group(place, [part]))

    def add(self, part: CheckResult) -> None:
        if twin := self._once_declared(part):
            twin.consequences.append(part)
            return
        key, place = self._shared_key(part), (self._function(part.id), *part.read_as.items())
        if part.aspect == DERIVATIVE and part.recurs and not part.hint:
            self._add_derivative(part, place)
            return
        follows = bool(part.cause) or not part.first_hand
        overshoots = part.aspect in ("range", "roll-zero") and not is_lost(part)
        if overshoots and (cause := self._overshoot(part, place)):
            cause.consequences.append(part)
            return
        # What writes to its arguments cannot take read-only ones, even where it changes nothing.
        writes = self._shared.get(("arguments-untouched", self._function(part.id)))
        if part.aspect in MANNERS and writes:
            writes.consequences.append(part)
            return
        home = self._shared.get(key)
        if part.cause and not part.hint:
            home = home or self._law_home(part)
        elif key is None:
            home = self._law_home(part) if follows else self._first_hand_home(part, place)
        if home is None:
            self.groups.append(home := Group(place, [part], shared=key is not None))
            if key is not None:
                self._shared[key] = home
            return
        # A law leads only where nothing else does. A choice is listed wherever it shows.
        own = not follows or (part.hint and part.hint.choice) or (key and part.aspect in _APART)
        own = own and (home.unanswered == is_lost(part) or part.hint)
        (home.checks if own else home.consequences).append(part)


def _precedence(part: CheckResult) -> tuple[object, ...]:
    """Those that can account for others come first."""
    stage = bool(part.cause) or not part.first_hand, bool(part.cause), part.kind != "off"
    if part.aspect in MANNERS:
        stage = True, True, True
    # What fails at unit length fails at other lengths too.
    echo = part.region == "non-unit" and not part.diagnosis
    if part.aspect == DERIVATIVE:
        return True, True, True, True, part.region != "general", not part.diagnosis, -size_of(part)
    if stage[2]:
        named = bool(operation_of(part.id).named_sequence)
        place = echo, bool(part.singularity), part.aspect != "accuracy", named
        return *stage, not part.read_as, *place
    return *stage, echo, not is_widespread(part), not part.diagnosis, -size_of(part)


def groups(subject: SubjectResult) -> list[Group]:
    grouping = _Grouping(subject)
    for part in sorted((part for check in subject.checks for part in check.parts), key=_precedence):
        grouping.add(part)
    return grouping.groups
