"""Groups failing checks into faults, so that one cause is reported once."""

from collections.abc import Hashable
from dataclasses import dataclass, field

from rotcheck.suites.results import GROSS, NO_ANSWER, CheckResult, Diagnosis, SubjectResult, Witness

# One slip of these kinds shows in many operations at once.
_SHARED_KINDS = ("convention", "float32", "long-path", "unit-input")
# What these explain near a singular set also explains the failures exactly on it.
_LOCAL_KINDS = ("band", "gap", "sqrt-epsilon", "cancellation")
# A check that this choice would excuse fails for that reason.
_EXPLAINED_BY = {"long-path": "long_path", "unit-input": "unit_input"}
# An error this much smaller than another can be its tail.
_TAIL = 1 / 30
# These can fail whatever the answers are.
_APART = ("batch", "arguments-untouched")


@dataclass
class Finding:
    # The checks that show the fault first-hand. The first leads.
    checks: list[CheckResult]
    # The fault is NaN, an exception or a crash, not a wrong answer.
    unanswered: bool
    # The checks that fail only because of it.
    consequences: list[CheckResult] = field(default_factory=list)

    @property
    def lead(self) -> CheckResult:
        return self.checks[0]

    @property
    def diagnosis(self) -> Diagnosis | None:
        """The fullest one: beside a singular set a band has a width, and exactly on it none."""
        own = None if self.unanswered else self.lead.diagnosis
        alike = [
            c.diagnosis for c in self.checks if own and c.diagnosis and c.diagnosis.kind == own.kind
        ]
        return max(alike, key=lambda diagnosis: diagnosis.width or 0, default=None)

    @property
    def witness(self) -> Witness | None:
        """The simplest case that shows the fault."""
        lead = self.lead
        return (lead.unanswered if self.unanswered else None) or lead.minimal or lead.worst

    @property
    def worst(self) -> CheckResult:
        return max(self.checks, key=lambda check: check.max_error or 0)

    @property
    def known(self) -> bool:
        return all(check.status == "known" for check in self.checks + self.consequences)

    @property
    def operations(self) -> list[str]:
        return list(dict.fromkeys(check.operation for check in self.checks))

    @property
    def regions(self) -> list[str]:
        return list(dict.fromkeys(check.region for check in self.checks))


def _family(check: CheckResult) -> str:
    return check.operation.partition(".")[0]


def _diagnosed_key(check: CheckResult, diagnosis: Diagnosis) -> Hashable:
    if diagnosis.kind in _SHARED_KINDS:
        return diagnosis.kind, tuple(diagnosis.settings.items())
    place = check.singularity if diagnosis.kind in _LOCAL_KINDS else diagnosis.part
    return diagnosis.kind, _family(check), place


def _explains(finding: Finding, check: CheckResult) -> bool:
    """Whether a diagnosed fault accounts for a check that has no diagnosis of its own."""
    kind = finding.diagnosis.kind if finding.diagnosis else ""
    if kind in _LOCAL_KINDS:
        # Cancellation has no limit; the others explain errors up to their own, and no grosser ones.
        bounded = (check.max_error or 0) <= 4 * (finding.worst.max_error or 0)
        place = [(_family(c), c.aspect, c.singularity) for c in (check, finding.lead)]
        if place[0] == place[1]:
            return bounded or kind == "cancellation"
        # An error that fades with the distance can still exceed the tolerance outside its region.
        faint = (check.max_error or 0) <= _TAIL * (finding.worst.max_error or 0)
        return faint and kind not in ("band", "gap") and place[0] == (*place[1][:2], "")
    siblings = [other for other in finding.checks if other.operation == check.operation]
    if not siblings or check.aspect in _APART:
        return False
    if kind == "convention" or _EXPLAINED_BY.get(kind) in check.choices:
        return True
    return check.aspect == "accuracy" and any(other.region == "general" for other in siblings)


class _Grouping:
    def __init__(self, failed: list[CheckResult]) -> None:
        self.groups: dict[Hashable, Finding] = {}
        worst: dict[str, float] = {}
        wrong = [c for c in failed if c.aspect == "accuracy" and c.max_error != NO_ANSWER]
        for check in wrong:
            worst[check.operation] = max(worst.get(check.operation, 0), check.max_error or 0)
        # An operation that is about as wrong on ordinary input as anywhere has one fault,
        # whatever else fits locally.
        self._everywhere = {
            check.operation: check.diagnosis.kind if check.diagnosis else ""
            for check in wrong
            if check.region == "general" and (check.max_error or 0) > _TAIL * worst[check.operation]
        }

    def _add(self, key: Hashable, check: CheckResult, unanswered: bool = False) -> None:
        self.groups.setdefault(key, Finding([], unanswered)).checks.append(check)

    def is_diagnosed(self, check: CheckResult) -> bool:
        kind = check.diagnosis.kind if check.diagnosis else ""
        stands_alone = self._everywhere.get(check.operation, kind) == kind or kind in _SHARED_KINDS
        return bool(kind) and stands_alone

    def add_first_hand(self, check: CheckResult) -> None:
        """Diagnosed checks must come first, so that the others can join them."""
        lost = check.max_error == NO_ANSWER
        if lost or (check.unanswered and check.aspect == "accuracy"):
            self._add(("unanswered", _family(check), check.status == "error"), check, True)
        if lost:
            return
        if check.diagnosis and self.is_diagnosed(check):
            self._add(_diagnosed_key(check, check.diagnosis), check)
        elif home := next((f for f in self.groups.values() if _explains(f, check)), None):
            (home.checks if check.aspect == "accuracy" else home.consequences).append(check)
        else:
            # Slight errors are told apart by their singular set; plainly wrong answers are not.
            slight = (check.max_error or 0) < GROSS and check.operation not in self._everywhere
            local = check.aspect == "accuracy" and slight
            self._add((_family(check), check.aspect, check.singularity if local else ""), check)

    def home_of(self, check: CheckResult) -> Finding | None:
        """The fault from which a check follows, if it is not one of its own."""
        restates = (
            check.aspect in ("hamilton", "any-length") and check.operation in self._everywhere
        )
        if not (check.cause or restates) and (check.choices or check.aspect in _APART):
            return None
        region = "general" if restates else check.region
        # Without a guilty call, a law can still fail by errors that are each just tolerable.
        suspect = check.cause or f"{check.operation}/accuracy/{region}"
        family = suspect.partition("/")[0].partition(".")[0]
        lost = check.max_error == NO_ANSWER

        def fit(finding: Finding) -> tuple[bool, bool, bool]:
            exact = any(other.id == suspect for other in finding.checks + finding.consequences)
            # A law can hit a rare case that the accuracy check of that very region missed.
            kin = any((_family(c), c.aspect) == (family, "accuracy") for c in finding.checks)
            return exact or (kin and bool(check.cause)), exact, finding.unanswered == lost

        best = max(self.groups.values(), key=fit, default=None)
        return best if best and fit(best)[0] else None


def findings(subject: SubjectResult) -> list[Finding]:
    """The subject's faults: new ones first, then the gravest."""
    failed = [check for check in subject.checks if check.failed]
    grouping = _Grouping(failed)
    # Accuracy checks name faults; the laws, and whatever has a cause, may only follow from them.
    order = sorted(
        failed, key=lambda c: (bool(c.cause), c.aspect != "accuracy", not grouping.is_diagnosed(c))
    )
    for check in order:
        follows = check.cause or check.aspect != "accuracy"
        if follows and (home := grouping.home_of(check)):
            home.consequences.append(check)
        else:
            grouping.add_first_hand(check)
    for finding in grouping.groups.values():
        finding.checks.sort(key=_leading)
    return sorted(grouping.groups.values(), key=_gravity)


def _leading(check: CheckResult) -> tuple[bool, ...]:
    plain = "." not in check.operation, check.region == "general", bool(check.diagnosis)
    telling = check.region == "general" or bool(check.diagnosis)
    traits = (check.status != "known", check.aspect == "accuracy", telling, *plain)
    return tuple(not trait for trait in traits)


def _gravity(finding: Finding) -> tuple[bool, bool, bool, float]:
    # A missing answer ranks as an error of one radian: worse than imprecision, and less
    # treacherous than a confident wrong answer.
    error = 1.0 if finding.unanswered else finding.worst.max_error or 0
    lead = finding.lead
    # What a declared choice would settle is a matter of convention.
    arguable = all(check.choices for check in finding.checks)
    return finding.known, lead.status != "error", arguable, -error
