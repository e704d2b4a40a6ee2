"""What `compare` prints: the table of errors, a line for each fault, and how to see more."""

from collections.abc import Sequence

from rich.console import Console
from rich.text import Text

from rotcheck.contract.precision import EPSILON
from rotcheck.reports import matrix, overview, terminal, wording
from rotcheck.reports.by_function import by_function
from rotcheck.reports.declarations import Paste
from rotcheck.reports.next_step import check_again
from rotcheck.reports.overview import Standing
from rotcheck.reports.terminal import STYLES, labelled, say, show_table
from rotcheck.reports.upgrades import upgrades
from rotcheck.reports.wording import one_line
from rotcheck.reports.wording.accounts import summary
from rotcheck.suites.outcome.results import Disagreement, Results

# The word after a cell's number, and what it means.
_MARKS = {
    "error": ("ERROR", "a crash, a hang or an unusable result"),
    "wrong": ("WRONG", ""),
    "inaccurate": ("INACCURATE", ""),
    "convention": ("convention", "right, but for a convention that is not declared"),
    "known": ("known", ""),
    "deviation": ("declared", "right by a convention that it documents"),
}
_FIRST_COLUMN = 24
_CELL = 17
# The table gives up rows without a finding to keep the report within this many lines. That leaves
# room on a screen of 60 for the command, the prompt and the progress lines of a log.
_SCREEN = 56
_FEWEST_ROWS = 12

# For each subject's label, its cells by the name of their row.
Columns = dict[str, dict[str, matrix.Cell]]


def _cell(cell: matrix.Cell | None) -> Text:
    if cell is None:
        return Text("-", "dim")
    mark = f" {_MARKS[cell.state][0]}" if cell.state in _MARKS else ""
    return Text(one_line(cell.brief) + mark, STYLES.get(cell.state, ""))


def _rows(columns: Columns) -> list[str]:
    return matrix.in_order([row for own in columns.values() for row in own])


def _folded(columns: Columns, room: int) -> Columns:
    """At most `room` rows, if the findings allow. The last holds the worst of those left out."""
    rows = _rows(columns)

    def interest(row: str) -> tuple[bool, int]:
        cells = [own[row] for own in columns.values() if row in own]
        return any(cell.failing for cell in cells), len(cells)

    ranked = sorted(rows, key=interest, reverse=True)
    hidden = [row for row in ranked[room - 1 :] if not interest(row)[0]]
    if len(hidden) < 2:
        return columns
    folded: Columns = {}
    for label, own in columns.items():
        folded[label] = {row: cell for row, cell in own.items() if row not in hidden}
        if rest := [own[row] for row in hidden if row in own]:
            folded[label][f"worst of {len(hidden)} others"] = matrix.worst_cell(rest)
    return folded


def _show_table(console: Console, columns: Columns) -> None:
    rows, labels = _rows(columns), [*columns]
    across = max((console.width - max([_FIRST_COLUMN, *map(len, rows)])) // _CELL, 1)
    for start in range(0, len(labels), across):
        some = labels[start : start + across]
        shown = (row for row in rows if any(row in columns[label] for label in some))
        lines: list[list[Text | str]] = [
            [matrix.row_name(row), *(_cell(columns[label].get(row)) for label in some)]
            for row in shown
        ]
        if start:
            console.print()
        show_table(console, ["operation", *some], lines)


def _show_heading(console: Console, field: Sequence[Standing], results: Results) -> None:
    say(console, one_line(overview.headline(field, results)[1]), "bold")
    units = ", ".join(
        f"{EPSILON[p]:.2g} in {p}" for p in {s.precision: 0 for s in results.subjects}
    )
    say(console, f"\nWorst error found, in multiples of machine epsilon ({units})", "bold")


def _show_legend(console: Console, columns: Columns) -> None:
    states = {cell.state for own in columns.values() for cell in own.values()}
    marks = (f" {a}: {b}." for state, (a, b) in _MARKS.items() if b and state in states)
    say(console, f"A plain number is within tolerance. -: not offered.{''.join(marks)}", "dim")


def _show_tolerances(console: Console, results: Results) -> None:
    for precision, limits in {s.precision: s.tiers for s in results.subjects}.items():
        parts = (
            f"{limit:.2g} ({wording.epsilons(limit, precision)}) for {wording.tier_name(tier)}"
            for tier, limit in limits.items()
        )
        say(console, one_line(f"Tolerances in {precision}: {', '.join(parts)}"), "dim")


def _show_disagreements(console: Console, items: Sequence[Disagreement]) -> None:
    # One subject that is off disagrees with every other, so each fault is shown once.
    widest: dict[tuple[str, ...], Disagreement] = {}
    for item in sorted(items, key=lambda item: (len(item.off), -item.distance)):
        for label in item.off:
            widest.setdefault((label, matrix.row_of(item.operation).replace(".*", "")), item)
    shown = sorted({id(i): i for i in widest.values()}.values(), key=lambda item: -item.distance)
    say(console, "\nAgainst each other, on the same inputs", "bold")
    for item in shown:
        first, second = item.subjects
        who = "both are" if len(item.off) == 2 else f"{item.off[0]} is"
        text = f"{first} and {second} differ by {item.distance:.2g}, and {who} off"
        inputs = wording.region_text(item.operation, item.region)
        say(console, one_line(f"  {item.operation}, for {inputs}: {text}"))
    agreeing = [item.distance for item in items if not item.off]
    if agreeing:
        lead = "Where neither is off, two answers" if shown else "Any two answers"
        say(console, f"  {lead} differ by at most {max(agreeing):.2g}.")


def _show_in_full(console: Console, ranked: Sequence[Standing], results: Results) -> None:
    _show_tolerances(console, results)
    if len(ranked) > 1:
        console.print()
        rows = ([standing.name, *overview.ranking(standing)] for standing in ranked)
        show_table(console, ["implementation", *overview.RANKING], rows)
    for standing in ranked:
        subject, found = standing.subject, standing.found
        console.print()
        _show_verdict(console, standing, results, verbose=True)
        labelled(console, overview.about(subject), 4)
        terminal.show_faults(console, subject, found, verbose=True)
        terminal.show_conventions(console, subject, found, verbose=True)
    if results.disagreements:
        _show_disagreements(console, results.disagreements)


def _show_verdict(console: Console, standing: Standing, results: Results, verbose: bool) -> None:
    terminal.show_verdict(console, standing.subject, standing.found, results)
    for note in standing.subject.notes:
        say(console, note, "yellow")
    terminal.show_changes(console, standing.changes, verbose)


def _show_in_brief(console: Console, ranked: Sequence[Standing], results: Results) -> None:
    console.print()
    for standing in ranked:
        subject = standing.subject
        _show_verdict(console, standing, results, verbose=False)
        # Numbered as `check` numbers them.
        for function in by_function(standing.faults, subject):
            for entry in function.entries:
                text = f"[{wording.grade(entry.finding)}] {summary(entry.finding, subject)}"
                labelled(console, [(f"{entry.number:>2}.", one_line(text))], 0, 3)


def _show_more(console: Console, ranked: Sequence[Standing], results: Results) -> None:
    console.print()
    if results.effort == "quick":
        say(console, "This was a quick run. --effort normal looks harder for faults.", "dim")
    say(console, "--verbose shows everything in full. --installed compares more libraries.", "dim")
    if faulty := next((own for own in ranked if own.found and own.subject.source), None):
        say(console, "To see the failing inputs, causes and fixes for one library:", "bold")
        terminal.show_paste(console, Paste(check_again(faulty.subject, results)), 2)


def _show_rest(console: Console, field: list[Standing], results: Results, verbose: bool) -> None:
    """Everything below the table and its legend."""
    ranked = overview.ranked(field)
    (_show_in_full if verbose else _show_in_brief)(console, ranked, results)
    if results.left_out:
        say(console, "\nLeft out", "bold")
        reasons = ((name, why.partition("\n")[0]) for name, why in results.left_out.items())
        labelled(console, reasons, 2, max(map(len, results.left_out)))
    for upgrade in upgrades(field):
        say(console, "\n" + one_line(f"{upgrade.title}: {upgrade.summary}"), "bold")
        labelled(console, upgrade.lines, 2)
    terminal.show_interruption(console, results)
    if not verbose:
        _show_more(console, ranked, results)


def show(console: Console, results: Results, verbose: bool = False) -> None:
    field = overview.standings(results)
    few = len(field) <= overview.FEW
    columns = {s.subject.label: matrix.cells(s) for s in (field if few else overview.ranked(field))}
    if not verbose:
        columns = {label: matrix.by_operation(own) for label, own in columns.items()}
    if few and not verbose:
        with console.capture() as around:
            _show_heading(console, field, results)
            _show_legend(console, columns)
            _show_rest(console, field, results, verbose)
        # The table's header takes one more line.
        room = _SCREEN - around.get().count("\n") - 1
        columns = _folded(columns, max(room, _FEWEST_ROWS))
    _show_heading(console, field, results)
    _show_table(console, columns)
    _show_legend(console, columns)
    _show_rest(console, field, results, verbose)
