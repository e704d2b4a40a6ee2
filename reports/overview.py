"""The verdict on a whole run, and what a reader must know about the run to trust it."""

from collections.abc import Sequence
from dataclasses import dataclass

from rotcheck.contract.check_ids import CheckId
from rotcheck.reports import wording
from rotcheck.reports.wording.names import family_of
from rotcheck.suites.outcome.findings import Finding, findings
from rotcheck.suites.outcome.results import Change, Results, SubjectResult

# Up to this many subjects, each is shown in full; more are shown side by side.
FEW = 3
INTERRUPTED = "The run was interrupted: these results are incomplete."
# Each state has a sign of its own, so that it can be read without colour.
SIGNS = {
    "pass": "✓",
    "fail": "✗",
    "wrong": "✗",
    "inaccurate": "≈",
    "convention": "○",
    "error": "‼",
    "worse": "▼",
    "known": "△",
    "deviation": "◇",
    "indirect": "→",
    "open": "?",
}


@dataclass
class Standing:
    """One subject, with its findings and its verdict."""

    index: int
    subject: SubjectResult
    found: list[Finding]
    verdict: str
    state: str

    @property
    def name(self) -> str:
        return wording.subject_name(self.subject)

    @property
    def short(self) -> str:
        """Its name without the precision."""
        return self.subject.label.removesuffix(f":{self.subject.precision}") or self.subject.name

    @property
    def faults(self) -> list[Finding]:
        return [finding for finding in self.found if finding.grade != "convention"]

    @property
    def grade(self) -> str:
        """The grade of its gravest finding, or its state if it has none or has a baseline."""
        return self.found[0].grade if self.found and not self.subject.gate else self.state

    @property
    def operations(self) -> int:
        return len({family_of(check.binding) for check in self.subject.checked})

    @property
    def changes(self) -> list[Change]:
        return worst_first(self.subject.gate.changes if self.subject.gate else [])


def worst_first(changes: Sequence[Change]) -> list[Change]:
    """Accuracy checks come before the laws that follow from them."""
    return sorted(
        changes, key=lambda c: (not c.worse, CheckId.parse(c.check).property != "accuracy")
    )


def standings(results: Results) -> list[Standing]:
    made = []
    for index, subject in enumerate(results.subjects):
        found = findings(subject)
        if not subject.passed and (subject.gate or subject.checked):
            state = "fail"
        else:
            state = "pass" if subject.passed and results.complete else "open"
        made.append(
            Standing(index, subject, found, wording.verdict(subject, found, results), state)
        )
    return made


def by_precision(field: Sequence[Standing]) -> dict[str, list[Standing]]:
    groups: dict[str, list[Standing]] = {}
    for standing in field:
        groups.setdefault(standing.subject.precision, []).append(standing)
    return dict(sorted(groups.items(), reverse=True))


def headline(field: Sequence[Standing], results: Results) -> tuple[str, str]:
    """The state of the run, and its verdict in a sentence."""
    if not field:
        return "open", "Nothing was checked"
    if len(field) == 1:
        return field[0].state, f"{field[0].name}: {field[0].verdict}"
    states = [standing.state for standing in field]
    failed, passed, total = states.count("fail"), states.count("pass"), len(field)
    state = "fail" if failed else "pass" if passed == total else "open"
    found = [finding for standing in field for finding in standing.found]
    if all(standing.subject.gate for standing in field):
        text = f"{failed} of {total} implementations got worse" if failed else "Nothing got worse"
        if not failed and not all(finding.known for finding in found):
            text = "Every gate passes"
    elif results.complete:
        sound = sum(standing.subject.passed and not standing.found for standing in field)
        verb = "conforms" if sound == 1 else "conform"
        text = f"{sound} of {total} implementations {verb}{wording.profile_note(results)}"
        if passed > sound and results.fail_on != "convention":
            text += f", and {passed} pass{'es' * (passed == 1)} with --fail-on {results.fail_on}"
    else:
        faulty = sum(bool(standing.faults) for standing in field)
        text = f"Faults in {faulty} of {total} implementations"
    text += f"; in all, {wording.grades(found)}" if found else ""
    return state, text if results.complete else f"{text} so far (incomplete)"


def caveats(results: Results) -> list[str]:
    """The ways in which the run covers less than it might."""
    found = []
    if not results.complete:
        found.append(INTERRUPTED)
    if results.shard:
        found.append(f"This is shard {results.shard[0]} of {results.shard[1]}, not a whole run.")
    if results.only:
        found.append(f"Only checks that match {' or '.join(results.only)} were run.")
    return found


def facts(results: Results) -> list[tuple[str, str]]:
    """What it takes to repeat the run."""
    lines = [
        ("command", results.command),
        ("rotcheck", results.rotcheck),
        ("profile", results.profile),
        ("effort", results.effort),
        ("sweep cases", f"{results.cases:,} a check" if results.cases else ""),
        ("seed", str(results.seed)),
        *results.environment.items(),
    ]
    return [(label, text) for label, text in lines if text]


def about(subject: SubjectResult) -> wording.Lines:
    """Which copy of the library answered, and what it does not offer."""
    lines = [("lacks", wording.lacks(subject)), ("loaded", wording.loaded(subject))]
    return [(label, wording.one_line(text)) for label, text in lines if text]


def ranked(field: Sequence[Standing]) -> list[Standing]:
    """By the fewest findings of each grade in turn, then by the most operations.

    A subject of which nothing was checked comes last.
    """
    return sorted(
        field,
        key=lambda s: (not s.subject.checked, *wording.by_grade(s.found).values(), -s.operations),
    )


RANKING = ("wrong", "inaccurate", "conventions", "operations")


def ranking(standing: Standing) -> list[str]:
    """Its figures for the columns named in RANKING."""
    return [*map(str, wording.by_grade(standing.found).values()), str(standing.operations)]
