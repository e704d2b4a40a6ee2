"""What `check` prints: the verdict, the faults, the conventions and the next step."""

from collections import Counter
from collections.abc import Iterable, Sequence

from rich.console import Console
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from rotcheck.reports import declarations, overview, wording
from rotcheck.reports.by_function import Entry, by_function
from rotcheck.reports.next_step import Step, next_steps
from rotcheck.reports.unreached import unreached
from rotcheck.reports.wording import one_line, printable
from rotcheck.suites.outcome.findings import Finding
from rotcheck.suites.outcome.results import Change, CheckResult, Results, SubjectResult

STYLES = {
    "pass": "green",
    "fail": "bold red",
    "error": "bold red",
    "wrong": "bold red",
    "inaccurate": "bold yellow",
    "convention": "cyan",
    "known": "yellow",
    "deviation": "cyan",
    "unsupported": "dim",
}
# To fit a screen, this many faults are shown in full and this many more get one line each.
# A fault that is graded wrong is always shown.
_IN_FULL = 3
_IN_BRIEF = 12
_BEHAVIOURS = {"raises": "raises", "nan": "NaN", "silent": "silent answer", "crashes": "crash"}


def say(console: Console, text: str, style: str = "") -> None:
    console.print(Text(printable(text), style), soft_wrap=not console.is_terminal)


def labelled(
    console: Console, lines: Iterable[tuple[str, str]], indent: int, width: int = 12
) -> None:
    if not console.is_terminal:
        # Unwrapped, for grep and for logs.
        for label, text in lines:
            body = printable(text).replace("\n", "\n" + " " * (indent + width + 1))
            say(console, f"{' ' * indent}{label:<{width}} {body}")
        return
    grid = Table.grid(padding=(0, 1))
    grid.add_column(style="dim", width=width)
    grid.add_column(overflow="fold")
    for label, text in lines:
        grid.add_row(Text(label), Text(printable(text)))
    console.print(Padding.indent(grid, indent))


def show_table(
    console: Console, headers: Sequence[str], rows: Iterable[Sequence[Text | str]]
) -> None:
    grid = Table(box=None, pad_edge=False, header_style="bold")
    for header in headers:
        grid.add_column(Text(one_line(header)), overflow="fold")
    for row in rows:
        grid.add_row(*(Text(one_line(cell)) if isinstance(cell, str) else cell for cell in row))
    if console.is_terminal:
        console.print(grid)
        return
    # In a log, neither wrapped nor padded.
    for line in console.render_lines(grid, console.options.update_width(1000), pad=False):
        say(console, "".join(segment.text for segment in line).rstrip())


def show_verdict(
    console: Console, subject: SubjectResult, found: Sequence[Finding], results: Results
) -> None:
    style = "bold green" if subject.passed and results.complete else "bold red"
    line = Text(f"{wording.subject_name(subject)}: ", "bold")
    console.print(line.append(wording.verdict(subject, found, results), style), soft_wrap=True)


def _account(finding: Finding, subject: SubjectResult, verbose: bool) -> wording.Lines:
    lines = wording.account(finding, subject, exact=verbose)
    return [*lines, ("check id", finding.lead.id)] if verbose else lines


def _show_in_full(console: Console, subject: SubjectResult, entry: Entry, verbose: bool) -> None:
    finding = entry.finding
    style = STYLES["known" if finding.known else finding.grade]
    head = Text(f"{entry.number:>2}. [{wording.grade(finding)}] {one_line(entry.title)}", style)
    console.print(head, soft_wrap=True)
    labelled(console, _account(finding, subject, verbose), 4)


def _show_in_a_line(console: Console, entry: Entry) -> None:
    finding = entry.finding
    text = f"[{wording.grade(finding)}] {entry.title}{entry.gist}{wording.pointers(finding)}"
    labelled(console, [(f"{entry.number:>2}.", one_line(text))], 0, 3)


def _show_functions(
    console: Console,
    subject: SubjectResult,
    found: Sequence[Finding],
    in_full: int,
    most: int,
    start: int = 1,
    verbose: bool = False,
) -> None:
    """The first `in_full` in full, then a line each for `most` more and for all that are wrong."""
    full = {id(finding) for finding in found[:in_full]}
    shown, rest = [*found[: in_full + most]], list[Finding]()
    for finding in found[in_full + most :]:
        (shown if finding.grade == "wrong" else rest).append(finding)
    for function in by_function(shown, subject, start):
        if full:
            console.print()
        say(console, one_line(function.name), "bold")
        for index, entry in enumerate(function.entries):
            if index and id(function.entries[index - 1].finding) in full:
                console.print()
            if id(entry.finding) in full:
                _show_in_full(console, subject, entry, verbose)
            else:
                _show_in_a_line(console, entry)
    if rest:
        counts = wording.by_grade(rest).items()
        say(console, "and " + ", ".join(f"{n} more {grade}" for grade, n in counts if n))


def show_briefly(
    console: Console, found: Sequence[Finding], subject: SubjectResult, start: int, most: int
) -> None:
    """A line for each of the first `most`, and for any other that is wrong."""
    _show_functions(console, subject, found, 0, most, start)


def show_faults(
    console: Console, subject: SubjectResult, found: Sequence[Finding], verbose: bool
) -> None:
    """Every new fault that is wrong is shown in full, and others while there is room."""
    faults = [finding for finding in found if finding.grade != "convention"]
    new = [finding for finding in faults if not finding.known]
    full = faults if verbose else new[: max(_IN_FULL, wording.by_grade(new)["wrong"])]
    if faults and not full:
        console.print()
    _show_functions(console, subject, faults, len(full), _IN_BRIEF, verbose=verbose)
    if len(full) < len(faults):
        say(console, "--verbose shows every fault in full.", "dim")


def show_paste(console: Console, paste: declarations.Paste, indent: int) -> None:
    """Never wrapped, since it is for copying."""
    if paste.place:
        say(console, f"{' ' * indent}{one_line(paste.place)}:", "dim")
    code = " " * (indent + 2 * bool(paste.place)) + one_line(paste.code)
    console.print(Text(code, "cyan"), soft_wrap=True)


def show_steps(console: Console, steps: Iterable[Step]) -> None:
    for purpose, command in steps:
        say(console, f"{one_line(purpose)}:", "bold")
        show_paste(console, declarations.Paste(command), 2)


def show_conventions(
    console: Console, subject: SubjectResult, found: Sequence[Finding], verbose: bool
) -> None:
    listed = declarations.conventions(subject, found)
    if listed:
        say(console, f"\nConventions. {declarations.advice(subject)}", "bold")
    for item in listed:
        say(console, f"  - {'[known] ' * item.finding.known}{one_line(item.title)}")
        if verbose:
            labelled(console, _account(item.finding, subject, verbose), 6)
        for paste in item.pastes:
            show_paste(console, paste, 6)


def show_changes(console: Console, changes: Sequence[Change], verbose: bool) -> None:
    ordered = overview.worst_first(changes)
    shown = ordered if verbose else ordered[:_IN_BRIEF]
    for change in shown:
        style = STYLES["fail"] if change.worse else ""
        say(
            console, f"  {change.kind:<14} {one_line(change.check)}: {one_line(change.text)}", style
        )
    if rest := Counter(change.kind for change in ordered[len(shown) :]):
        labelled = ", ".join(f"{number} labelled {kind}" for kind, number in rest.items())
        say(console, f"  --verbose also shows {labelled}.")


def _margins(subject: SubjectResult, among: list[CheckResult]) -> Iterable[tuple[str, str]]:
    """The largest error that passed, for each class of tolerance and each kind of allowance."""
    passing = [c for c in among if c.status == "pass" and c.worst]
    groups: dict[str, list[CheckResult]] = {tier: [] for tier in subject.tiers}
    for check in passing:
        reason = check.worst.allowance_reason if check.worst else ""
        groups.setdefault(reason or check.tolerance_reason or check.tier, []).append(check)
    for name, checks in groups.items():
        if checks:
            worst = max(checks, key=lambda check: check.max_error or 0)
            scope = f"in {wording.tier_name(name)}: " if name == worst.tier else ""
            size = wording.against_tier(worst, subject.precision)
            yield "worst pass" if scope else "allowed", f"{scope}{size}, in {worst.id}"


def _deviations(subject: SubjectResult) -> Iterable[tuple[str, str]]:
    by_reason: dict[str, dict[str, None]] = {}
    for check in subject.checks:
        if check.status == "deviation":
            by_reason.setdefault(check.reason, {})[check.binding] = None
    for reason, names in by_reason.items():
        yield "declared", f"{wording.operations(names, subject.functions)}: {reason}"


def _invalid_summary(subject: SubjectResult) -> Iterable[tuple[str, str]]:
    counts = Counter(_BEHAVIOURS[item.behaviour] for item in subject.invalid_input)
    if counts:
        parts = ", ".join(f"{number} {behaviour}" for behaviour, number in counts.most_common())
        yield "bad input", f"{parts}; invalid input, listed above, never fails a check"


def _show_unreached(console: Console, subject: SubjectResult) -> None:
    sentence, rows = unreached(subject)
    if sentence:
        say(console, f"\n{sentence}", "bold")
    for place, code in rows:
        console.print(Text(f"  {place}: ").append(code, "dim"), soft_wrap=True)


def _show_details(console: Console, subject: SubjectResult) -> None:
    checks = (
        (
            check.id,
            Text(wording.status(check.status), STYLES[check.status]),
            f"{check.cases:,}",
            wording.against_tier(check, subject.precision),
        )
        for check in subject.checked
    )
    console.print()
    show_table(console, ("check", "status", "cases", "worst found"), checks)
    if subject.invalid_input:
        items = (
            (item.operation, item.input, _BEHAVIOURS[item.behaviour], item.detail)
            for item in subject.invalid_input
        )
        console.print()
        show_table(console, ("operation", "invalid input", "behaviour", ""), items)


def _summary(subject: SubjectResult, found: Sequence[Finding], verbose: bool) -> wording.Lines:
    if verbose:
        lines = [
            *_margins(subject, subject.checks),
            *_deviations(subject),
            *_invalid_summary(subject),
        ]
        lines += overview.about(subject)
    else:
        # A pass must say which declarations and configured tolerances it rests on.
        lines = [] if found else [*_deviations(subject)]
        lines += _margins(subject, [check for check in subject.checks if check.tolerance_reason])
        lines += [line for line in overview.about(subject) if line[0] == "loaded"]
    return [*lines, ("checks", wording.tally(subject))]


def show(console: Console, results: Results, verbose: bool = False) -> None:
    field = overview.standings(results)
    for standing in field:
        subject, found = standing.subject, standing.found
        if standing.index:
            console.print()
        show_verdict(console, subject, found, results)
        for note in subject.notes:
            say(console, note, "yellow")
        if subject.gate and subject.gate.changes:
            console.print()
            show_changes(console, subject.gate.changes, verbose)
        show_faults(console, subject, found, verbose)
        show_conventions(console, subject, found, verbose)
        _show_unreached(console, subject)
        if verbose:
            _show_details(console, subject)
        console.print()
        labelled(console, _summary(subject, found, verbose), 0)
    show_interruption(console, results)
    show_steps(console, next_steps(field, results))


def show_interruption(console: Console, results: Results) -> None:
    if not results.complete:
        say(console, "\nInterrupted: these results are incomplete.", "bold yellow")
