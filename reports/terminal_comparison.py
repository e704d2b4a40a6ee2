"""The summary of `compare`: the ranking, the findings, the tolerance table, and who disagrees."""

from collections.abc import Iterable, Sequence

from rich.console import Console
from rich.text import Text

from rotcheck.reports import matrix, overview, terminal, wording
from rotcheck.reports.overview import Standing
from rotcheck.reports.terminal import STYLES, labelled, say, show_table
from rotcheck.reports.upgrades import upgrades
from rotcheck.reports.wording import one_line
from rotcheck.suites.outcome.results import Disagreement, Results

# The word after a cell's number, and what it means.
_MARKS = {
    "error": ("ERROR", "a crash, a hang or an unusable result"),
    "wrong": ("WRONG", ""),
    "inaccurate": ("inacc", "inaccurate"),
    "convention": ("conv", "apart from an undeclared convention"),
    "known": ("known", ""),
    "deviation": ("dev", "apart from a documented choice"),
}
_FIRST_COLUMN = 24
_CELL = 15
_DISAGREEMENTS = 8


def _cell(cell: matrix.Cell | None) -> Text:
    if cell is None:
        return Text("-", "dim")
    mark = f" {_MARKS[cell.state][0]}" if cell.state in _MARKS else ""
    return Text(one_line(cell.brief) + mark, STYLES.get(cell.state, ""))


def _show_table(console: Console, results: Results, field: Sequence[Standing]) -> None:
    groups = {standing.subject.label: matrix.cells(standing) for standing in field}
    rows = matrix.in_order([name for own in groups.values() for name in own])
    columns = max((console.width - max([_FIRST_COLUMN, *map(len, rows)])) // _CELL, 1)
    say(console, "\nWorst error within what each accepts, in epsilons of its precision", "bold")
    for start in range(0, len(field), columns):
        labels = [standing.subject.label for standing in field[start : start + columns]]
        shown = (name for name in rows if any(name in groups[label] for label in labels))
        lines: Iterable[list[Text | str]] = (
            [matrix.row_name(name), *(_cell(groups[label].get(name)) for label in labels)]
            for name in shown
        )
        show_table(console, ["operation", *labels], lines)
        console.print()
    tiers = {s.precision: s.tiers for s in results.subjects}
    states = {cell.state for own in groups.values() for cell in own.values()}
    marks = (f"{a}: {b}. " for state, (a, b) in _MARKS.items() if b and state in states)
    say(console, "".join(marks) + matrix.LEGEND, "dim")
    for precision, limits in tiers.items():
        parts = (f"{n} {t:.2g} ({wording.epsilons(t, precision)})" for n, t in limits.items())
        say(console, f"{results.profile} tolerances in {precision}: {', '.join(parts)}", "dim")


def _show_disagreements(console: Console, items: Sequence[Disagreement], verbose: bool) -> None:
    # One subject that is off disagrees with every other, so each fault is shown once.
    widest: dict[tuple[str, ...], Disagreement] = {}
    for item in sorted(items, key=lambda item: (len(item.off), -item.distance)):
        for label in item.off:
            widest.setdefault((label, matrix.row_of(item.operation).replace(".*", "")), item)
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


def _show_subject(console: Console, standing: Standing, results: Results, verbose: bool) -> None:
    subject, found = standing.subject, standing.found
    terminal.show_verdict(console, subject, found, results)
    for note in subject.notes:
        say(console, note, "yellow")
    labelled(console, overview.about(subject), 4)
    terminal.show_changes(console, standing.changes, verbose)
    terminal.show_faults(console, subject, found, verbose, room=0)
    terminal.show_conventions(console, subject, found, verbose)


def show(console: Console, results: Results, verbose: bool = False) -> None:
    field = overview.standings(results)
    ranked = overview.ranked(field)
    if len(field) > 1:
        say(console, one_line(overview.headline(field, results)[1]) + "\n", "bold")
        rows = ([standing.name, *overview.ranking(standing)] for standing in ranked)
        show_table(console, ["subject", *overview.RANKING], rows)
    for standing in ranked:
        if len(field) > 1:
            console.print()
        _show_subject(console, standing, results, verbose)
    _show_table(console, results, ranked if len(field) > overview.FEW else field)
    if results.disagreements:
        _show_disagreements(console, results.disagreements, verbose)
    if results.left_out:
        say(console, "\nLeft out", "bold")
        reasons = ((name, why.partition("\n")[0]) for name, why in results.left_out.items())
        labelled(console, reasons, 2, max(map(len, results.left_out)))
    for upgrade in upgrades(field):
        say(console, "\n" + one_line(f"{upgrade.title}: {upgrade.summary}"), "bold")
        labelled(console, upgrade.lines, 2)
