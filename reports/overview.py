"""The verdict on a whole run, and what a reader must know about the run to trust it."""

from collections.abc import Sequence
from dataclasses import dataclass

from rotcheck.reports import wording
from rotcheck.suites.findings import Finding, findings
from rotcheck.suites.results import Change, Results, SubjectResult

# Up to this many subjects, each is shown in full; more are shown side by side.
FEW = 3
# Each state has a sign of its own, so that none hangs on colour.
SIGNS = {
    "pass": "✓",
    "fail": "✗",
    "error": "‼",
    "worse": "▼",
    "known": "△",
    "deviation": "◇",
    "indirect": "→",
    "open": "?",
}


@dataclass
class Standing:
    """One subject, with its faults and its verdict."""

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
        """For where the precision is stated nearby."""
        return self.subject.label.removesuffix(f":{self.subject.precision}") or self.subject.name

    @property
    def changes(self) -> list[Change]:
        return worst_first(self.subject.gate.changes if self.subject.gate else [])


def worst_first(changes: Sequence[Change]) -> list[Change]:
    """Accuracy checks come before the laws that follow from them."""
    return sorted(changes, key=lambda c: (not c.worse, "/accuracy/" not in c.check))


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
    if all(standing.subject.gate for standing in field):
        text = f"{failed} of {total} subjects got worse" if failed else "Nothing got worse"
    elif results.complete:
        verb = "conforms" if passed == 1 else "conform"
        text = f"{passed} of {total} subjects {verb} to the {results.profile} profile"
    else:
        text = f"Faults in {failed} of {total} subjects"
    return state, text if results.complete else f"{text} so far (incomplete)"


def caveats(results: Results) -> list[str]:
    """The ways in which the run covers less than it might."""
    found = []
    if not results.complete:
        found.append("The run was interrupted: these results are incomplete.")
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


def ranked(field: Sequence[Standing]) -> list[Standing]:
    """Fewest faults first; a subject of which nothing was checked has not earned a place."""
    return sorted(field, key=lambda s: (not s.subject.checked, s.state == "fail", len(s.found)))
