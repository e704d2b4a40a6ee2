"""Shows what a scan identified, what it left out, and which functions disagree."""

from collections.abc import Iterable, Sequence

from rich.console import Console

from rotcheck.reports.terminal import say, show_table
from rotcheck.reports.wording import count, some
from rotcheck.suites.conventions.fitting import EULER_KEYS, as_keywords, settings_for
from rotcheck.suites.outcome.scan import Identified, Scan, Unidentified

# A function's order of w, x, y, z and its Euler sequence are shown even where they are canonical.
_ALWAYS = {"quat_order": "wxyz", "euler": "xyz"}
_WORDS = {
    "quat_sense": "conjugate quaternions",
    "rate_frame": "{} frame",
    "jacobian_side": "{} Jacobian",
    "forward_axis": "forward {}",
    "up_axis": "up {}",
    "euler_order": "stored as {}",
    "euler_signs": "signs {}",
}
_FORMS = {"matrix": "on matrices", "rotvec": "on rotation vectors", "mrp": "on MRPs"}


def _conventions(row: Identified) -> str:
    form = row.conventions.get("form")
    keys = settings_for(f"{row.operation}.{form}" if form else row.operation)
    shown = {key: value for key, value in _ALWAYS.items() if key in keys} | row.conventions
    if row.sequences or "." in row.operation:
        shown.pop(EULER_KEYS[0], None)
    parts = []
    for key, value in shown.items():
        if key == "euler":
            parts.append(f"{'intrinsic' if value.isupper() else 'extrinsic'} {value.upper()}")
        else:
            parts.append(_FORMS[value] if key == "form" else _WORDS.get(key, "{}").format(value))
    parts += [count(len(row.sequences), "sequence")] * bool(row.sequences)
    return ", ".join(parts) + " (by its name)" * bool(row.by_name)


def _show_left_out(console: Console, heading: str, rows: Iterable[Unidentified]) -> None:
    by_reason: dict[str, list[str]] = {}
    for row in rows:
        by_reason.setdefault(row.reason, []).append(row.function)
    if by_reason:
        say(console, f"\n{heading}", "bold")
    for reason, functions in by_reason.items():
        say(console, f"  {', '.join(dict.fromkeys(functions))}: {reason}")


def _show_unrelated(console: Console, names: Sequence[str], verbose: bool) -> None:
    if names:
        listed = ", ".join(names) if verbose else some(names, 8)
        say(
            console,
            f"\nNot called, as nothing about them suggests rotation arithmetic: {listed}. "
            "To call one all the same, name it with --include.",
        )


def show(console: Console, scan: Scan, verbose: bool) -> None:
    if scan.identified:
        functions = {(row.function.partition("(")[0], row.line) for row in scan.identified}
        say(console, f"Identified {count(len(functions), 'function')}:", "bold")
        rows = ((row.function, row.operation, _conventions(row)) for row in scan.identified)
        show_table(console, ("function", "operation", "conventions"), rows)
    _show_left_out(
        console, "Called, but not identified:", (r for r in scan.unidentified if r.called)
    )
    _show_left_out(console, "Not called:", (r for r in scan.unidentified if not r.called))
    _show_unrelated(console, scan.unrelated, verbose)
    if scan.adapter:
        say(console, f"\nWrote {scan.adapter}.")
    console.print()


def show_gaps(console: Console, scan: Scan) -> None:
    """A pass says nothing about the functions that were left out."""
    if names := list(dict.fromkeys(row.function for row in scan.unidentified if row.called)):
        left_out = f"{count(len(names), 'function')} that the scan called but could not identify"
        say(console, f"Not checked: {left_out} ({some(names)}).", "yellow")


def show_preview(
    console: Console,
    chosen: Sequence[tuple[str, str]],
    skipped: Sequence[Unidentified],
    unrelated: Sequence[str],
    verbose: bool,
) -> None:
    """`chosen` has each function with its parameters, and its place."""
    say(
        console,
        f"A scan would call {count(len(chosen), 'function')}{':' if chosen else '.'}",
        "bold",
    )
    if chosen:
        show_table(console, ("function", "where"), chosen)
    _show_left_out(console, "It would not call:", skipped)
    _show_unrelated(console, unrelated, verbose)


def notes(scan: Scan) -> list[str]:
    """What every report must say beside the findings of the checks."""
    found = []
    for one in scan.mixed:
        lines = [
            f"Mixed conventions: {one.text}",
            *(f"  {line}" for line in one.example),
            f"  If that is meant, pass --allow-mixed {one.function.partition('(')[0]}, or declare "
            f"{as_keywords(one.settings)} for it in the adapter.",
        ]
        found.append("\n".join(lines))
    for row in scan.identified:
        if row.by_name:
            found.append(
                f"Findings about {row.function} rest on its name. {row.by_name} If it is meant to "
                f"do something else, pass --exclude {row.function.partition('(')[0]}, or correct "
                "its line in the adapter that --output writes."
            )
    return found
