"""The summary of `compare`: each subject's verdict, the tolerance table, and who disagrees."""

from collections.abc import Sequence

from rich.console import Console
from rich.text import Text

from rotcheck.reports import matrix, wording
from rotcheck.reports.overview import Standing, standings
from rotcheck.reports.terminal import STYLES, labelled, say, show_briefly, show_table, show_verdict
from rotcheck.reports.wording import one_line
from rotcheck.suites.results import Disagreement, Results

_MARKS = {"fail": " FAIL", "error": " ERROR", "known": " known", "deviation": " dev"}
_FIRST_COLUMN = 24
_CELL = 15
_FAULTS_EACH = 4
_DISAGREEMENTS = 8


def _cell(cell: matrix.Cell | None) -> Text:
    if cell is None:
        return Text("-", "dim")
    return Text(one_line(cell.brief) + _MARKS.get(cell.state, ""), STYLES.get(cell.state, ""))


def _show_table(console: Console, results: Results, field: Sequence[Standing]) -> None:
    groups = {standing.subject.label: matrix.cells(standing) for standing in field}
    rows = matrix.in_order([name for own in groups.values() for name in own])
    columns = max((console.width - _FIRST_COLUMN) // _CELL, 1)
    say(console, "\nWorst error found, in epsilons of each subject's precision", "bold")
    for start in range(0, len(results.subjects), columns):
        labels = [subject.label for subject in results.subjects[start : start + columns]]
        shown = (name for name in rows if any(name in groups[label] for label in labels))
        lines = (
            [Text(one_line(name)), *(_cell(groups[label].get(name)) for label in labels)]
            for name in shown
        )
        show_table(console, ["operation", *labels], lines)
        console.print()
    tiers = {s.precision: s.tiers for s in results.subjects}
    say(console, "dev: apart from a documented choice. A word names the law that is broken.", "dim")
    for precision, limits in tiers.items():
        parts = (f"{n} {t:.2g} ({wording.epsilons(t, precision)})" for n, t in limits.items())
        say(console, f"{results.profile} tolerances in {precision}: {', '.join(parts)}", "dim")


def _show_disagreements(console: Console, items: Sequence[Disagreement], verbose: bool) -> None:
    # One subject that is off disagrees with every other, so each fault is shown once.
    widest: dict[tuple[str, ...], Disagreement] = {}
    for item in sorted(items, key=lambda item: (len(item.off), -item.distance)):
        for label in item.off:
            widest.setdefault((label, item.operation.partition(".")[0]), item)
    shown = sorted({id(i): i for i in widest.values()}.values(), key=lambda item: -item.distance)
    say(console, "\nAgainst each other, on the same inputs", "bold")
    for item in shown if verbose else shown[:_DISAGREEMENTS]:
        first, second = item.subjects
        who = "both are" if len(item.off) == 2 else f"{item.off[0]} is"
        text = f"{first} and {second} differ by {item.distance:.2g}; the oracle says {who} off"
        say(console, one_line(f"  {item.operation} ({item.region}): {text}"))
    if len(shown) > _DISAGREEMENTS and not verbose:
        say(console, f"  and {len(shown) - _DISAGREEMENTS} more; see --verbose")
    agreeing = [item.distance for item in items if not item.off]
    if agreeing:
        lead = "Where neither is off, two answers" if shown else "Any two answers"
        say(console, f"  {lead} differ by at most {max(agreeing):.2g}.")


def show(console: Console, results: Results, verbose: bool = False) -> None:
    field = standings(results)
    for subject, found in ((standing.subject, standing.found) for standing in field):
        show_verdict(console, subject, found, results)
        show_briefly(console, found, subject, 1, len(found) if verbose else _FAULTS_EACH)
    _show_table(console, results, field)
    if results.disagreements:
        _show_disagreements(console, results.disagreements, verbose)
    if results.left_out:
        say(console, "\nLeft out", "bold")
        reasons = ((name, why.partition("\n")[0]) for name, why in results.left_out.items())
        labelled(console, reasons, 2, max(map(len, results.left_out)))
    if not all(subject.passed for subject in results.subjects):
        say(console, "\n`rotcheck check SUBJECT` explains each fault.", "dim")
