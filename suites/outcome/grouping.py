"""Tells which failures have one cause, so that one fault is reported once and two are two.

It goes by the results alone, so merged and stored results are grouped as fresh ones are.
"""

from collections.abc import Hashable
from dataclasses import dataclass, field
from itertools import product

from rotcheck.contract.derivatives import DERIVATIVE
from rotcheck.contract.operations import Kind, operation_of
from rotcheck.contract.subject import split_binding
from rotcheck.suites.inputs.regions import POLE
from rotcheck.suites.outcome.results import (
    NO_ANSWER,
    WRONG,
    CheckResult,
    SubjectResult,
    exception_type,
)

# Errors from this size on are all alike, and smaller ones are within this factor of each other.
_SATURATED = 0.5
ALIKE = 8
# An operation that fails on this share of ordinary input is wrong everywhere.
WIDESPREAD = 0.2
_RARE = 0.02
MANNERS = ("read-only", "non-contiguous", "zero-dim")
# These can fail whatever the answers are.
_APART = ("batch", "arguments-untouched", DERIVATIVE, *MANNERS)
# These name what is wrong with the result, so two that differ are two faults.
_SPECIFIC = ("sign", "permuted", "long-path", "unit-input")
# These say that the error fades with the distance from a singular set.
_FADING = ("sqrt-epsilon", "cancellation", "cut-off")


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
        return _is_lost(self.checks[0])

    @property
    def first_hand(self) -> list[CheckResult]:
        return [check for check in self.checks if check.first_hand]

    @property
    def size(self) -> float:
        return max(map(size_of, self.checks))


def error_of(check: CheckResult) -> float:
    return check.max_error or 0


def size_of(check: CheckResult) -> float:
    return min(error_of(check), _SATURATED)


def _is_lost(check: CheckResult) -> bool:
    return error_of(check) == NO_ANSWER


def _is_length(check: CheckResult) -> bool:
    return bool(check.worst and check.worst.metric)


def _kind(check: CheckResult) -> str:
    return check.diagnosis.kind if check.diagnosis else ""


def _way(check: CheckResult) -> tuple[str, str]:
    return check.kind, exception_type(check.worst.message) if check.worst else ""


def _is_widespread(check: CheckResult) -> bool:
    return check.first_hand and check.region == "general" and check.share >= WIDESPREAD


def _rises_into(near: CheckResult, exact: CheckResult) -> bool:
    """Whether the error beside a singular set is still growing where that set's region begins."""
    curve = [point for point in near.curve if point[0]]
    if not curve or near.region not in (f"near-{exact.region}", f"nearly-{exact.region}"):
        return False
    peak_at, peak = max(curve, key=lambda point: point[1])
    farther = (error for distance, error in curve if distance > 100 * curve[0][0])
    return peak_at <= 8 * curve[0][0] and max(farther, default=peak) < peak / ALIKE


def _same_wrong_answer(one: CheckResult, part: CheckResult, loosely: bool) -> bool:
    """Whether the fault of `one` accounts for `part` too; `loosely`, whether it could."""
    if _is_widespread(one) and one.operation == part.operation:
        return size_of(part) <= 4 * ALIKE * size_of(one)
    if one.diagnosis and part.diagnosis:
        if (one.diagnosis.kind, one.diagnosis.part) == (part.diagnosis.kind, part.diagnosis.part):
            if one.diagnosis.kind in _SPECIFIC:
                return True
        elif _kind(one) in _SPECIFIC or _kind(part) in _SPECIFIC:
            # Each of the 24 sequences shows one slip in another angle.
            return _kind(one) == _kind(part) and one.operation != part.operation
    if _rises_into(one, part) or _rises_into(part, one):
        return True
    if size_of(part) > ALIKE * size_of(one):
        return False
    alike = size_of(one) <= ALIKE * size_of(part)
    if one.singularity == part.singularity and (one.singularity or one.region == part.region):
        own = _kind(part) not in ("", "identity", _kind(one))
        # Where less was searched less is found, and a set itself is less than its surroundings.
        lighter = part.aspect != "accuracy" or part.operation != one.operation
        lighter |= one.region in (f"near-{part.region}", f"nearly-{part.region}")
        return alike or (loosely and not own and (lighter or _kind(one) in ("band", *_FADING)))
    if one.region == "non-unit":
        # Computed input is a little off unit length too.
        return _kind(one) == "unit-input" and part.aspect == "computed"
    if part.region == "non-unit":
        return not part.diagnosis and (alike or loosely)
    if alike and min(one.share, part.share) >= 0.9:
        return True
    same_grade = loosely and one.grade == part.grade
    if not part.singularity:
        # An error that fades with the distance can still exceed the tolerance outside its region.
        return alike or same_grade or (loosely and _kind(one) in _FADING)
    # What fails for a sign or a size does so beside the singular sets too.
    near = alike or same_grade or (loosely and size_of(one) <= 100 * size_of(part))
    return not one.singularity and near and _kind(part) not in _FADING


def _same_silence(one: CheckResult, part: CheckResult) -> bool:
    if one.kind == "off":
        if part.kind != "nan" or error_of(one) < _SATURATED or part.diagnosis:
            return False
        # Dividing by nearly zero gives nonsense, and dividing by zero NaN.
        if _is_length(one) and one.singularity == part.singularity:
            return True
        # Likewise a wrong term can cancel the rest. At a pole, and on input that is off by
        # rounding, NaN has a cause of its own.
        same_cases = one.region == part.region and one.aspect == part.aspect == "accuracy"
        return (
            same_cases
            and part.share < _RARE
            and _kind(one) in ("", "band")
            and one.singularity != POLE
            and not _is_widespread(one)
        )
    if _way(one) != _way(part):
        return False
    everywhere = not (one.singularity or one.region == "non-unit")
    # What fails at unit length fails at other lengths too.
    everywhere |= part.region == "non-unit"
    return _kind(one) == _kind(part) != "" or one.singularity == part.singularity or everywhere


def _accounts_for_silence(group: Group, part: CheckResult) -> bool:
    taken = (c for c in group.consequences if c.first_hand and c.region == part.region)
    return any(_same_silence(one, part) for one in (*group.first_hand, *taken))


def _same_slope(one: CheckResult, part: CheckResult) -> bool:
    """Whether two failures of one function's derivative are one."""
    if one.aspect != DERIVATIVE or one.kind != part.kind:
        return False
    if not one.singularity and one.share >= WIDESPREAD:
        return True
    near = one.singularity == part.singularity or not (one.singularity and part.singularity)
    return near and (_kind(one) == _kind(part) or not (one.diagnosis and part.diagnosis))


def _branch(part: CheckResult) -> Hashable:
    """The branch that only its failing cases run, if there is one."""
    found = part.location
    return (found.file, found.span) if found and found.evidence == "branch" else None


def _lie_apart(one: CheckResult, part: CheckResult) -> bool:
    """Whether two lines are to blame. Each Euler sequence may have its own copy of one slip."""
    a, b = one.location, part.location
    if not (a and b and a.line and b.line and (one.binding, one.kind) == (part.binding, part.kind)):
        return False
    if one.singularity == part.singularity != "":
        # So may each side of a singular set.
        return False
    return a.file != b.file or a.span[1] < b.span[0] or b.span[1] < a.span[0]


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
        if part.diagnosis and _kind(part) in ("convention", "float32"):
            # One such slip shows in many operations at once, and in another way in each sequence.
            named = operation_of(part.id).named_sequence
            return _kind(part), function if named else tuple(part.diagnosis.settings.items())
        if part.aspect in MANNERS:
            return part.aspect, part.kind
        if part.kind == "malformed":
            return None
        return (part.aspect, function) if part.kind == "changed" or part.aspect in _APART else None

    def _first_hand_home(self, part: CheckResult, place: Hashable) -> Group | None:
        groups = [g for g in self.groups if not g.shared]
        for group in groups if _branch(part) else ():
            # One branch is one fault, whichever operations lead to it.
            if any((_branch(c), c.kind) == (_branch(part), part.kind) for c in group.first_hand):
                return group
        own = [g for g in groups if g.place == place]
        own = [g for g in own if not any(_lie_apart(one, part) for one in g.first_hand)]
        if part.kind != "off":
            return next((group for group in own if _accounts_for_silence(group, part)), None)
        for loosely, group in product((False, True), own):
            # What only could belong there says nothing about what else does.
            sure = (
                one for one in group.first_hand if one.kind == "off" and one.id not in group.loose
            )
            if any(_same_wrong_answer(one, part, loosely) for one in sure):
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
            same_way = group.unanswered == _is_lost(part)
            as_large = group.size * ALIKE >= size_of(part)
            if part.cause:
                covered = (exact or bool(direct)) and (group.size > WRONG or not part.gross_cause)
            elif part.aspect == "any-length":
                anywhere = any(one.region == "non-unit" or _is_widespread(one) for one in direct)
                graver = part.grade == "wrong" and group.size <= WRONG
                covered = not graver and (anywhere or (near and same_way and as_large))
            elif part.aspect == "unit-axis":
                # It measures the length that the accuracy check weighs by the angle.
                covered = near and same_way and not any(_kind(one) in _SPECIFIC for one in own)
                covered |= any(map(_is_widespread, direct))
            else:
                covered = bool(direct) and same_way and (exact or near or as_large)
            # Laws that all fail without a guilty call share one cause, too.
            laws = (one for one in own if not one.first_hand and one.aspect not in _APART)
            covered |= any(
                (one.aspect == "unit-axis") == (part.aspect == "unit-axis") for one in laws
            )
            same_error = any(one.kind == part.kind and _same_silence(one, part) for one in own)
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
        for group in self.groups if _is_lost(part) and not (part.read_as or part.hint) else ():
            one = group.checks[0]
            if one.read_as and self._function(one.id) == function and _way(one) == _way(part):
                return group
        return None

    def _add_derivative(self, part: CheckResult, place: Hashable) -> None:
        own = [group for group in self.groups if group.place == place and not group.shared]
        # Where values are poor, some are right by luck, and their slopes are poor for that reason.
        if part.kind == "off" and _kind(part) in ("", *_FADING):
            for group in own:
                for one in group.first_hand:
                    near = one.singularity == part.singularity or _kind(one) in _FADING
                    if one.kind == "off" and (near or _is_widespread(one)):
                        group.consequences.append(part)
                        return
        home = next((g for g in own if _same_slope(g.checks[0], part)), None)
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
        overshoots = part.aspect in ("range", "roll-zero") and not _is_lost(part)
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
        own = own and (home.unanswered == _is_lost(part) or part.hint)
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
    return *stage, echo, not _is_widespread(part), not part.diagnosis, -size_of(part)


def groups(subject: SubjectResult) -> list[Group]:
    grouping = _Grouping(subject)
    for part in sorted((part for check in subject.checks for part in check.parts), key=_precedence):
        grouping.add(part)
    return grouping.groups
