"""The verdict on one library, what was checked, what it lacks and which copy was loaded."""

from collections import Counter
from collections.abc import Sequence

from rotcheck.contract.operations import operation_of
from rotcheck.reports.wording.names import family_of
from rotcheck.reports.wording.text import count
from rotcheck.suites.outcome.findings import Finding
from rotcheck.suites.outcome.results import GRADES, Grade, Results, SubjectResult

# Gravest first.
STATUSES = ("error", "fail", "known", "deviation", "pass", "unsupported")
# How a count of checks with each status reads.
_COUNTS = {
    "error": "crash, hang or give no usable result",
    "known": "fail as in the baseline",
    "deviation": "pass as declared",
}


def status(state: str) -> str:
    """The word that reports show for a status. JSON keeps the status's own name."""
    return "declared" if state == "deviation" else state


def by_grade(found: Sequence[Finding]) -> dict[Grade, int]:
    """The number of findings of each grade, the gravest first."""
    counts = Counter(finding.grade for finding in found)
    return {grade: counts[grade] for grade in GRADES}


def grades(found: Sequence[Finding], which: str = "") -> str:
    """For example "3 faults (1 wrong, 2 inaccurate) and 1 undeclared convention"."""
    wrong, inaccurate, conventions = by_grade(found).values()
    undeclared = count(conventions, f"{which or 'undeclared '}convention")
    if not (total := wrong + inaccurate):
        return f"no {which}fault" + f", but {undeclared}" * bool(conventions)
    if wrong and inaccurate:
        detail = f"{wrong} wrong, {inaccurate} inaccurate"
    else:
        detail = {1: "", 2: "both "}.get(total, "all ") + ("wrong" if wrong else "inaccurate")
    return f"{count(total, f'{which}fault')} ({detail})" + f" and {undeclared}" * bool(conventions)


def profile_note(results: Results) -> str:
    """The default profile goes without saying."""
    return f" under the {results.profile} profile" * (results.profile != "spec")


def verdict(subject: SubjectResult, found: Sequence[Finding], results: Results) -> str:
    if subject.gate is not None:
        worse = len({change.check for change in subject.gate.changes if change.worse})
        new, known = ([f for f in found if f.known == side] for side in (False, True))
        text = "the gate passes" if new else "nothing got worse"
        text = f"worse than its baseline in {count(worse, 'check')}" if worse else text
        text += f"; {grades(new, 'new ')}" if new else ""
        text += f"; {grades(known, 'known ')}" if known else ""
    elif found:
        text = grades(found) + profile_note(results)
        if subject.passed and results.complete:
            text += f"; passes with --fail-on {subject.fail_on}"
    elif not subject.checked:
        text = "nothing was checked"
    elif results.complete:
        text = f"conforms{profile_note(results)}; no fault was found"
    else:
        text = "no fault"
    return text if results.complete else f"{text} so far (incomplete)"


def tally(subject: SubjectResult) -> str:
    """How the checks that ran turned out, and on how many test inputs."""
    counts = Counter[str](check.status for check in subject.checked)
    parts = (f"{counts[name]:,} {_COUNTS.get(name, name)}" for name in STATUSES if counts[name])
    families = count(len({family_of(check.binding) for check in subject.checked}), "operation")
    cases = count(sum(check.cases for check in subject.checks), "test input")
    return f"{', '.join(parts) or 'none'}; {families}, {cases}"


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
