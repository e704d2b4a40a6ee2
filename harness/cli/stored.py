"""The commands that work from stored results: replay, report and merge."""

from pathlib import Path
from typing import Annotated, Any

import typer

from rotcheck.cli import flags


@flags.taking(flags.LAUNCH)
def replay(
    file: flags.ResultsFile,
    check: Annotated[
        str | None,
        typer.Argument(
            metavar="[CHECK]",
            help="A check's id, or a glob such as 'slerp/*' (default: all that failed).",
        ),
    ] = None,
    test: Annotated[
        str | None,
        typer.Option(
            metavar="KIND",
            help="Print the inputs as regression tests instead: pytest, catch2, rust or js.",
        ),
    ] = None,
    subject: Annotated[
        str | None,
        typer.Option(
            "--subject",
            metavar="SUBJECT",
            help="Test this code instead of the code that the file names.",
        ),
    ] = None,
    yes: Annotated[
        bool, typer.Option("--yes", "-y", help="Run what the file names, without asking.")
    ] = False,
    **given: Any,
) -> None:
    """Run the failing inputs of stored results again.

    It exits 1 if any still fails. It runs the command, adapter or interpreter that the file names,
    so on a terminal it asks first.
    """
    from rotcheck.cli import consent
    from rotcheck.cli.output import console
    from rotcheck.reports import terminal, wording
    from rotcheck.reports.json_file import load_results
    from rotcheck.settings.options import Keywords, Options, stated
    from rotcheck.stored import replaying

    results, screen = load_results(file), console()
    chosen = replaying.chosen_checks(results, check, subject)
    if test is not None:
        from rotcheck.reports.snippets import render

        # Source code is UTF-8, whatever the code page of the pipe.
        text = render(test, chosen, subject, every_check=check is not None)
        typer.echo(text.encode(errors="replace"), nl=False)
        return
    if not chosen:
        terminal.say(screen, "No check failed in these results; name one to replay it.")
    if not yes:
        consent.require([stored for stored, _ in chosen], subject, stated(given))
    failing = False
    for stored, checks in chosen:
        source = subject or stored.source
        as_stored = Keywords(
            profile=results.profile, include_dirs=stored.include_dirs, python=stored.python or None
        )
        options = Options.of(as_stored | stated(given))
        terminal.say(
            screen, f"{wording.subject_name(stored)} as {wording.one_line(source)}", "bold"
        )
        for before, now in replaying.replay(stored, checks, source, options):
            failing |= now.failed
            size = wording.against_tier(now, stored.precision)
            was = wording.worst_size(before, stored.precision)
            change = "as stored" if now.max_error == before.max_error else f"stored: {was}"
            line = f"{wording.status(now.status):<5} {now.id}: {size}; {change}"
            terminal.say(screen, line, terminal.STYLES[now.status])
            if now.worst and (check or (now.failed and not before.cause)):
                shown = wording.case_lines(
                    now.worst, now.metric, now.tolerance, stored.precision, stored.functions
                )
                terminal.labelled(screen, shown, 6)
    raise typer.Exit(int(failing))


@flags.taking(flags.REPORTS)
def report(file: flags.ResultsFile, *, verbose: flags.Verbose = False, **given: Any) -> None:
    """Print stored results, or write them in another format."""
    from rotcheck.cli.output import Outputs
    from rotcheck.reports.json_file import load_results

    outputs = Outputs.taken_from(given, verbose)
    outputs.verify([file])
    results = load_results(file)
    outputs.emit(results, side_by_side=bool(results.disagreements))


@flags.taking(flags.REPORTS)
def merge(
    files: Annotated[
        list[Path],
        typer.Argument(
            metavar="RESULTS.json...",
            help="The files that --json wrote, one for each shard.",
            show_default=False,
        ),
    ],
    fail_on: flags.FailOn = None,
    *,
    verbose: flags.Verbose = False,
    **given: Any,
) -> None:
    """Join the results of a run that --shard split.

    It exits as `check` would have.
    """
    from rotcheck.cli.output import Outputs
    from rotcheck.reports.json_file import load_results
    from rotcheck.stored import merging

    outputs = Outputs.taken_from(given, verbose)
    outputs.verify(files)
    results = merging.merge([load_results(file) for file in files], fail_on)
    compared = bool(results.disagreements)
    if not compared:
        results.require_checked()
    outputs.emit(results, side_by_side=compared)
    raise typer.Exit(2 if not results.complete else 0 if compared or results.passed else 1)
