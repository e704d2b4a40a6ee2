"""The commands that work from stored results: replay, report and merge."""

from pathlib import Path
from typing import Annotated, Any

import typer

from rotcheck.cli import flags


def replay(
    file: flags.ResultsFile,
    check: Annotated[
        str | None, typer.Argument(metavar="[CHECK]", help="An id or glob; default: the failures.")
    ] = None,
    test: Annotated[
        str | None,
        typer.Option(metavar="KIND", help="Print regression tests: pytest, catch2, rust or js."),
    ] = None,
    subject: Annotated[
        str | None, typer.Option("--subject", metavar="SUBJECT", help="In place of the stored one.")
    ] = None,
    include: flags.Include = None,
    python: flags.Python = None,
    timeout: flags.Timeout = None,
) -> None:
    """Run the stored inputs again. Exit 1 if any still fails."""
    from rotcheck import replaying
    from rotcheck.cli.output import console
    from rotcheck.options import Options
    from rotcheck.reports import terminal, wording
    from rotcheck.reports.json_file import load_results

    results, screen = load_results(file), console()
    chosen = replaying.chosen_checks(results, check, subject)
    if test is not None:
        from rotcheck.reports.snippets import render

        typer.echo(render(test, chosen, subject, every_check=check is not None), nl=False)
        return
    if not chosen:
        terminal.say(screen, "No check failed in these results; name one to replay it.")
    failing = False
    for stored, checks in chosen:
        source, folders = subject or stored.source, include or stored.include_dirs
        options = Options.of(
            {
                "profile": results.profile,
                "timeout": timeout,
                "include_dirs": folders,
                "python": python or stored.python or None,
            }
        )
        terminal.say(
            screen, f"{wording.subject_name(stored)} as {wording.one_line(source)}", "bold"
        )
        for before, now in replaying.replay(stored, checks, source, options):
            failing |= now.failed
            size = wording.against_tier(now, stored.precision)
            was = wording.size(before.max_error, before.metric, stored.precision)
            change = "as stored" if now.max_error == before.max_error else f"stored: {was}"
            line = f"{now.status:<5} {now.id}: {size}; {change}"
            terminal.say(screen, line, terminal.STYLES[now.status])
            if now.worst and (check or (now.failed and not before.cause)):
                shown = wording.case_lines(now.worst, now.metric, now.tolerance, stored.precision)
                terminal.labelled(screen, shown, 6)
    raise typer.Exit(int(failing))


@flags.taking(flags.REPORTS)
def report(file: flags.ResultsFile, *, verbose: flags.Verbose = False, **given: Any) -> None:
    """Render stored results again."""
    from rotcheck.cli.output import Outputs
    from rotcheck.reports.json_file import load_results

    outputs = Outputs.taken_from(given, verbose)
    outputs.verify([file])
    results = load_results(file)
    outputs.emit(results, side_by_side=bool(results.disagreements))


@flags.taking(flags.REPORTS)
def merge(
    files: Annotated[list[Path], typer.Argument(metavar="RESULTS.json...", show_default=False)],
    fail_on: flags.FailOn = None,
    *,
    verbose: flags.Verbose = False,
    **given: Any,
) -> None:
    """Join the results of all shards. Exits as `check` would have."""
    from rotcheck import merging
    from rotcheck.cli.output import Outputs
    from rotcheck.reports.json_file import load_results

    outputs = Outputs.taken_from(given, verbose)
    outputs.verify(files)
    results = merging.merge([load_results(file) for file in files], fail_on)
    compared = bool(results.disagreements)
    if not compared:
        results.require_checked()
    outputs.emit(results, side_by_side=compared)
    raise typer.Exit(2 if not results.complete else 0 if compared or results.passed else 1)
