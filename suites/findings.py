"""Groups failing checks into findings, so that one cause is reported once and two are two."""

from collections.abc import Hashable
from dataclasses import dataclass, field

from msgspec.structs import replace

from rotcheck.contract.operations import operation_of
from rotcheck.contract.subject import split_binding
from rotcheck.suites.inputs.regions import POLE
from rotcheck.suites.results import (
    GRADES,
    NO_ANSWER,
    CheckResult,
    Diagnosis,
    Grade,
    Hint,
    SubjectResult,
    Witness,
)

# One slip of these kinds shows in many operations at once.
_SHARED_KINDS = ("convention", "float32")
# These name what is wrong with the result, so two that differ are two faults.
_SPECIFIC_KINDS = ("sign", "permuted", "long-path", "unit-input")
# These say that the error shrinks towards the singular set, or away from it.
_SLOPES = ("band", "sqrt-epsilon", "cancellation")
# Errors from this size on are all alike, and smaller ones are within this factor of each other.
_SATURATED = 0.5
_ALIKE = 8
# An operation that fails on this share of ordinary input is wrong everywhere.
_WIDESPREAD = 0.2
# These can fail whatever the answers are.
_APART = ("batch", "arguments-untouched")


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
    def worst(self) -> CheckResult:
        return max(self.checks, key=_error)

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


def _error(check: CheckResult) -> float:
    return check.max_error or 0


def _size(check: CheckResult) -> float:
    return min(_error(check), _SATURATED)


def _function(check_id: str) -> tuple[str, str]:
    """Which of the library's functions a check is about: its Euler sequences share one."""
    return operation_of(check_id).family, split_binding(check_id.partition("/")[0])[1]


def _is_variant(check: CheckResult) -> bool:
    return bool(operation_of(check.id).named_sequence)


def _kind(check: CheckResult) -> str:
    return check.diagnosis.kind if check.diagnosis else ""


def _is_widespread(check: CheckResult) -> bool:
    return check.first_hand and check.region == "general" and check.share >= _WIDESPREAD


def _shared_key(part: CheckResult) -> Hashable:
    """What parts of any operation have in common if they are one finding; None for the rest."""
    if part.hint:
        return part.hint.choice, part.hint.bounds, tuple(part.hint.settings.items())
    if not part.recurs and part.aspect != "batch":
        return "unsteady", _function(part.id)
    if part.diagnosis and part.diagnosis.kind in _SHARED_KINDS:
        return part.diagnosis.kind, tuple(part.diagnosis.settings.items())
    if part.kind == "changed" or part.aspect in _APART:
        return part.aspect, _function(part.id)
    return None


def _same_wrong_answer(one: CheckResult, part: CheckResult) -> bool:
    """Whether the fault of `one` accounts for `part` too."""
    if _is_widespread(one) and one.operation == part.operation:
        return _size(part) <= 4 * _ALIKE * _size(one)
    if one.diagnosis and part.diagnosis:
        if (one.diagnosis.kind, one.diagnosis.part) == (part.diagnosis.kind, part.diagnosis.part):
            if one.diagnosis.kind in _SPECIFIC_KINDS:
                return True
        elif _kind(one) in _SPECIFIC_KINDS or _kind(part) in _SPECIFIC_KINDS:
            # Each of the 24 sequences shows one slip in another angle.
            return _kind(one) == _kind(part) and one.operation != part.operation
    if _size(part) > _ALIKE * _size(one):
        return False
    alike = _size(one) <= _ALIKE * _size(part)
    # Where less was searched, less is found.
    lighter = part.aspect != "accuracy" or part.operation != one.operation
    if one.singularity == part.singularity and (one.singularity or one.region == part.region):
        own = _kind(part) and _kind(part) != _kind(one) and _kind(part) != "identity"
        return alike or (not own and (lighter or _kind(one) in _SLOPES))
    if one.region == "non-unit":
        # Computed input is a little off unit length too.
        return _kind(one) == "unit-input" and part.aspect == "computed"
    if part.region == "non-unit":
        return not part.diagnosis
    if not (one.singularity or part.singularity):
        return alike or one.grade == part.grade
    if alike and min(one.share, part.share) >= 0.9:
        return True
    if not part.singularity:
        # An error that fades with the distance can still exceed the tolerance outside its region.
        return alike or (
            bool(one.singularity) and _kind(one) in ("", "sqrt-epsilon", "cancellation")
        )
    # What fails for a sign or a size does so beside the singular sets too.
    return (
        not one.singularity
        and (_size(one) <= 100 * _size(part) or one.grade == part.grade)
        and _kind(part) not in _SLOPES[1:]
    )


def _same_silence(one: CheckResult, part: CheckResult) -> bool:
    if one.kind == "off":
        # Dividing by nearly zero gives nonsense, and dividing by zero NaN.
        blows_up = bool(one.worst and one.worst.metric) and _error(one) >= _SATURATED
        unbounded = blows_up and _kind(part) != "past-one"
        # Likewise a wrong term can cancel the rest. At a pole, NaN has a cause of its own.
        garbled = _error(one) >= _SATURATED and _kind(one) in ("", "band") and not part.diagnosis
        garbled &= one.region == part.region and one.singularity != POLE and not _is_widespread(one)
        return part.kind == "nan" and (
            garbled or (unbounded and one.singularity == part.singularity)
        )
    if one.kind != part.kind or _exception(one) != _exception(part):
        return False
    if _kind(one) == _kind(part) != "":
        return True
    return one.singularity == part.singularity or not (one.singularity or one.region == "non-unit")


def _exception(part: CheckResult) -> str:
    message = part.worst.message if part.worst and part.kind == "raised" else ""
    return message.partition(" raised ")[2].partition(":")[0][:24]


def _first_hand_home(found: list[Finding], part: CheckResult) -> Finding | None:
    same = _same_wrong_answer if part.kind == "off" else _same_silence
    for finding in found:
        for one in finding.checks:
            related = _function(one.id) == _function(part.id) and one.read_as == part.read_as
            comparable = one.first_hand and (one.kind == "off" or part.kind != "off")
            if related and comparable and _shared_key(one) is None and same(one, part):
                return finding
    return None


def _law_home(found: list[Finding], part: CheckResult) -> Finding | None:
    """The fault from which the failure of a law follows, if it is not one of its own."""
    # Without a guilty call, a law can still fail by errors that are each just tolerable.
    suspect = part.cause or f"{part.binding}/accuracy/{part.region}"
    lost = _error(part) == NO_ANSWER

    def fit(finding: Finding) -> tuple[bool, bool, bool, bool]:
        own = [one for one in finding.checks if _function(one.id) == _function(suspect)]
        exact = any(one.id == suspect for one in own)
        # A law can hit a rare case that the accuracy check of that very region missed.
        near = any(one.first_hand and one.singularity == part.singularity for one in own)
        covered = exact or near or any(one.first_hand for one in own if part.cause)
        if part.aspect == "any-length" and not part.cause:
            covered = any(one.region == "non-unit" or _is_widespread(one) for one in own)
            covered |= (
                near and finding.unanswered == lost and _size(finding.worst) * _ALIKE >= _size(part)
            )
        elif not part.cause and part.aspect != "unit-axis":
            covered |= any(one.first_hand for one in own) and _size(
                finding.worst
            ) * _ALIKE >= _size(part)
        # Laws that all fail without a guilty call share one cause, too.
        covered |= any(not one.first_hand and one.aspect not in _APART for one in own)
        return covered, finding.unanswered == lost, exact, near

    best = max(
        (f for f in found if f.grade != "convention" and not f.lead.read_as), key=fit, default=None
    )
    return best if best and fit(best)[0] else None


def _overshoot(found: list[Finding], part: CheckResult) -> Finding | None:
    """The inaccuracy that takes an angle just past the end of its range."""
    own = (f for f in found if f.grade == "inaccurate" and part.binding in f.bindings)
    return next((f for f in own if _error(part) <= 2 * _error(f.worst)), None)


def _precedence(part: CheckResult) -> tuple[object, ...]:
    """Those that can account for others come first."""
    stage = bool(part.cause) or not part.first_hand, bool(part.cause), part.kind != "off"
    # What fails at unit length fails at other lengths too.
    echo = part.region == "non-unit" and not part.diagnosis
    if part.kind != "off":
        return *stage, echo, bool(part.singularity), part.aspect != "accuracy", _is_variant(part)
    return *stage, echo, not _is_widespread(part), not part.diagnosis, -_size(part)


def findings(subject: SubjectResult) -> list[Finding]:
    """What was found in the subject: new things first, then the gravest."""
    found: list[Finding] = []
    shared: dict[Hashable, Finding] = {}
    for part in sorted((part for check in subject.checks for part in check.parts), key=_precedence):
        key = _shared_key(part)
        follows = bool(part.cause) or not part.first_hand
        home = shared.get(key)
        if part.aspect == "range" and (cause := _overshoot(found, part)):
            cause.consequences.append(part)
            continue
        if part.cause and not part.hint:
            home = home or _law_home(found, part)
        elif key is None:
            home = _law_home(found, part) if follows else _first_hand_home(found, part)
        if home is None:
            found.append(home := Finding([], _error(part) == NO_ANSWER))
            if key is not None:
                shared[key] = home
        # A law leads only where nothing else does. A choice is listed wherever it shows.
        own = not follows or (part.hint and part.hint.choice) or (key and part.aspect in _APART)
        own = own and (home.unanswered == (_error(part) == NO_ANSWER) or part.hint)
        (home.checks if own or not home.checks else home.consequences).append(part)
    for finding in found:
        top = _size(finding.worst), finding.grade
        finding.checks.sort(key=lambda check: _leading(check, *top))
    return sorted(found, key=_gravity)


def _leading(check: CheckResult, size: float, grade: Grade) -> tuple[object, ...]:
    """The check that is shown must be about as bad as any, and else as plain as can be."""
    traits = (
        check.status != "known",
        check.grade == grade and _size(check) * _ALIKE >= size,
        check.first_hand,
        check.region == "general" or bool(check.diagnosis),
        check.aspect == "accuracy",
        not _is_variant(check),
        check.region == "general",
        bool(check.diagnosis),
    )
    return tuple(not trait for trait in traits)


def _gravity(finding: Finding) -> tuple[object, ...]:
    lead = finding.lead
    # How much input it touches counts for more than how wrong a wrong answer is.
    widespread = any(
        not c.singularity and c.share >= _WIDESPREAD and c.region != "non-unit"
        for c in finding.checks
        if c.first_hand
    )
    # A missing answer ranks as an error of one radian: worse than imprecision, and less
    # treacherous than a confident wrong answer. A changed argument comes after both.
    error = 1.0 if finding.unanswered else 0.5 if lead.kind == "changed" else _error(finding.worst)
    if finding.worst.worst and finding.worst.worst.metric:
        error = min(error, 2)
    rank = GRADES.index(finding.grade)
    return (
        finding.known,
        rank,
        lead.status != "error",
        not (widespread and rank == 0),
        -min(error, 3),
    )
