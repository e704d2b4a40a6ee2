"""A subject as a whole: its verdict, what was checked, what it lacks and what was loaded."""

from collections import Counter
from collections.abc import Sequence

from rotcheck.contract.operations import operation_of
from rotcheck.reports.wording.names import family_of
from rotcheck.reports.wording.text import count
from rotcheck.suites.outcome.findings import Finding
from rotcheck.suites.outcome.results import GRADES, Grade, Results, SubjectResult

# Gravest first.
STATUSES = ("error", "fail", "known", "deviation", "pass", "unsupported")


def by_grade(found: Sequence[Finding]) -> dict[Grade, int]:
    """The number of findings of each grade, the gravest first."""
    counts = Counter(finding.grade for finding in found)
    return {grade: counts[grade] for grade in GRADES}


def grades(found: Sequence[Finding]) -> str:
    wrong, inaccurate, conventions = by_grade(found).values()
    return f"{wrong} wrong, {inaccurate} inaccurate, {count(conventions, 'convention')}"


def _counted(found: Sequence[Finding], which: str = "", scope: str = "") -> str:
    wrong, inaccurate, conventions = by_grade(found).values()
    undeclared = count(conventions, f"{which}convention")
    if not wrong + inaccurate:
        return f"no {which}fault{scope}, but {undeclared}"
    faults = count(wrong + inaccurate, f"{which}fault")
    return f"{faults}{scope} ({wrong} wrong, {inaccurate} inaccurate) and {undeclared}"


def verdict(subject: SubjectResult, found: Sequence[Finding], results: Results) -> str:
    if subject.gate is not None:
        worse = len({change.check for change in subject.gate.changes if change.worse})
        new, known = ([f for f in found if f.known == side] for side in (False, True))
        text = "the gate passes" if new else "nothing got worse"
        text = f"worse than its baseline in {count(worse, 'check')}" if worse else text
        text += f"; {_counted(new, 'new ')}" if new else ""
        text += f"; {_counted(known, 'known ')}" if known else ""
    elif found:
        text = _counted(found, scope=f" under the {results.profile} profile")
        if subject.passed and results.complete:
            text += f"; passes with --fail-on {subject.fail_on}"
    elif not subject.checked:
        text = "nothing was checked"
    elif results.complete:
        text = f"conforms to the {results.profile} profile"
    else:
        text = "no fault"
    return text if results.complete else f"{text} so far (incomplete)"


def tally(subject: SubjectResult) -> str:
    """Of the checks that ran; `lacks` accounts for the rest."""
    counts = Counter[str](check.status for check in subject.checked)
    parts = ", ".join(f"{counts[status]:,} {status}" for status in STATUSES if counts[status])
    return f"{parts or 'none'}; {count(sum(check.cases for check in subject.checks), 'case')}"


def lacks(subject: SubjectResult) -> str:
    """Which of the operations that the run asked for the subject does not offer."""
    offered = {check.operation for check in subject.checked}
    families = {*map(family_of, offered)}
    asked = (check.operation for check in subject.checks if check.property_name == "accuracy")
    missing = [name for name in dict.fromkeys(asked) if name not in offered]
    whole = (family_of(name) for name in missing if family_of(name) not in families)
    partly = (
        family_of(name)
        for name in missing
        if family_of(name) in families and operation_of(name).named_sequence
    )
    rest = " and ".join(dict.fromkeys(partly))
    return ", ".join([*dict.fromkeys(whole), *([f"other sequences of {rest}"] if rest else [])])


def loaded(subject: SubjectResult) -> str:
    """Which copy of the library answered, as far as that is known."""
    if not (subject.origin or subject.python):
        return ""
    parts = (
        f"{subject.name} {subject.version}".strip(),
        subject.origin and f"from {subject.origin}",
        subject.python and f"in {subject.python}",
    )
    return " ".join(filter(None, parts))
