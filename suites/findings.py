"""Groups failing checks into faults, so that one cause is reported once."""

from collections.abc import Hashable
from dataclasses import dataclass, field

from rotcheck.suites.results import NO_ANSWER, CheckResult, Diagnosis, SubjectResult, Witness

# One slip of these kinds shows in many operations at once.
_SHARED_KINDS = ("convention", "float32", "long-path", "unit-input")
# What these explain near a singular set also explains the failures exactly on it.
_LOCAL_KINDS = ("band", "sqrt-epsilon", "cancellation")
# A check that this choice would excuse fails for that reason.
_EXPLAINED_BY = {"long-path": "long_path", "unit-input": "unit_input"}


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
        found = [] if self.unanswered else [c.diagnosis for c in self.checks if c.diagnosis]
        return max(found, key=lambda diagnosis: diagnosis.width or 0, default=None)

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
    return diagnosis.kind, _family(check), check.singularity


def _explains(finding: Finding, check: CheckResult) -> bool:
    """Whether a diagnosed fault accounts for a check that has no diagnosis of its own."""
    kind = finding.diagnosis.kind if finding.diagnosis else ""
    if kind in _LOCAL_KINDS:
        # Cancellation has no limit; the others explain errors up to their own, and no grosser ones.
        bounded = (check.max_error or 0) <= 4 * (finding.worst.max_error or 0)
        place = [(_family(c), c.aspect, c.singularity) for c in (check, finding.lead)]
        return (bounded or kind == "cancellation") and place[0] == place[1]
    siblings = [other for other in finding.checks if other.operation == check.operation]
    if not siblings or check.aspect in ("batch", "arguments-untouched"):
        return False
    if kind == "convention" or _EXPLAINED_BY.get(kind) in check.choices:
        return True
    return check.aspect == "accuracy" and any(other.region == "general" for other in siblings)


def findings(subject: SubjectResult) -> list[Finding]:
    """The subject's faults: new ones first, then the gravest."""
    failed = {check.id: check for check in subject.checks if check.failed}
    roots = [check for check in failed.values() if check.cause not in failed]
    groups: dict[Hashable, Finding] = {}

    def add(key: Hashable, check: CheckResult, unanswered: bool = False) -> None:
        groups.setdefault(key, Finding([], unanswered)).checks.append(check)

    wrong = [check for check in roots if check.max_error != NO_ANSWER]
    for check in wrong:
        if check.diagnosis:
            add(_diagnosed_key(check, check.diagnosis), check)
    diagnosed = list(groups.values())
    everywhere = {(c.operation, c.aspect) for c in wrong if c.region == "general"}
    for check in (check for check in wrong if not check.diagnosis):
        home = next((finding for finding in diagnosed if _explains(finding, check)), None)
        if home is not None:
            (home.checks if check.aspect == "accuracy" else home.consequences).append(check)
            continue
        local = check.aspect == "accuracy" and (check.operation, check.aspect) not in everywhere
        add((_family(check), check.aspect, check.singularity if local else ""), check)
    for check in roots:
        if check.max_error == NO_ANSWER or (check.unanswered and check.aspect == "accuracy"):
            add(("unanswered", _family(check), check.status == "error"), check, unanswered=True)

    for check in failed.values():
        if check.cause in failed:
            cause = failed.get(failed[check.cause].cause, failed[check.cause])
            homes = [f for f in groups.values() if cause in f.checks + f.consequences]
            # The cause can be wrong on some inputs and unanswered on others.
            homes.sort(key=lambda home: home.unanswered != (check.max_error == NO_ANSWER))
            if homes:
                homes[0].consequences.append(check)
            else:
                add(check.id, check, check.max_error == NO_ANSWER)

    for finding in groups.values():
        finding.checks.sort(key=_leading)
    return sorted(groups.values(), key=_gravity)


def _leading(check: CheckResult) -> tuple[bool, ...]:
    plain = check.aspect == "accuracy", "." not in check.operation, check.region == "general"
    return tuple(not trait for trait in (check.status != "known", bool(check.diagnosis), *plain))


def _gravity(finding: Finding) -> tuple[bool, bool, bool, float]:
    # A missing answer ranks as an error of one radian: worse than imprecision, and less
    # treacherous than a confident wrong answer.
    error = 1.0 if finding.unanswered else finding.worst.max_error or 0
    lead = finding.lead
    # What a declared choice would settle is a matter of convention.
    arguable = all(check.choices for check in finding.checks)
    return finding.known, lead.status != "error", arguable, -error
