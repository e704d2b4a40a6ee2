"""The commands that run the checks: check, compare and baseline."""

import shlex
import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, cast

import typer

from rotcheck.cli import flags, signals
from rotcheck.contract.errors import RotcheckError

if TYPE_CHECKING:
    from rotcheck.cli.output import Outputs
    from rotcheck.cli.watching import Watcher
    from rotcheck.settings.options import Keywords
    from rotcheck.suites.outcome.results import Results

_INTERRUPTED = 130
# These are installed with rotcheck, so a bare `compare` does the same work on every machine.
_COMPARED = ["reference", "scipy", "pyquaternion"]


def _shard(text: str | None) -> tuple[int, int] | None:
    if text is None:
        return None
    index, _, count = text.partition("/")
    if not (index.isdecimal() and count.isdecimal()):
        raise RotcheckError(f"--shard takes I/N, such as 2/4, not {text!r}")
    return int(index), int(count)


def keywords_from(given: dict[str, Any], **more: Any) -> "Keywords":
    return cast("Keywords", given | more | {"shard": _shard(given.get("shard"))})


def _command_line() -> str:
    return shlex.join(["rotcheck", *sys.argv[1:]])


def run_and_report(
    work: Callable[["Watcher"], "Results"], outputs: "Outputs", compare: bool
) -> "Results":
    from rotcheck.cli.output import progress
    from rotcheck.running.run import Interrupted

    try:
        with progress() as report:
            results = work(report)
    except Interrupted as interruption:
        results = interruption.results
    signals.finishing()
    results.command = _command_line()
    outputs.emit(results, compare)
    if not results.complete:
        raise typer.Exit(_INTERRUPTED)
    return results


@flags.taking(
    flags.SEARCH, flags.LAUNCH, flags.RECORDING, flags.TRACING, flags.SPREAD, flags.REPORTS
)
def check(
    subjects: flags.Subjects = None,
    fail_on: flags.FailOn = None,
    baseline: flags.Baseline = None,
    no_baseline: Annotated[
        bool,
        typer.Option(
            "--no-baseline", help="Ignore the baseline that the configuration file names."
        ),
    ] = False,
    *,
    config: flags.Config = None,
    verbose: flags.Verbose = False,
    **given: Any,
) -> None:
    """Test rotation code, and report its faults.

    It exits 0 if the code passes, 1 if it has findings or is worse than its baseline, and 2 if the
    checks could not run. An undeclared convention is a finding too, unless --fail-on excludes it.
    """
    from rotcheck import api
    from rotcheck.cli.output import Outputs
    from rotcheck.settings.config import load_config

    settings, outputs = load_config(config), Outputs.taken_from(given, verbose)
    named = subjects or settings.subjects
    keywords = settings.under(keywords_from(given, fail_on=fail_on), named)
    gate = baseline or (None if no_baseline else settings.baseline)
    outputs.verify([*named, gate, given["resume"], config])
    results = run_and_report(
        lambda watcher: api.check(
            *named, baseline=gate, progress=watcher, finished=watcher.finished, **keywords
        ),
        outputs,
        False,
    )
    raise typer.Exit(0 if results.passed else 1)


@flags.taking(flags.SEARCH, flags.LAUNCH, flags.TRACING, flags.SPREAD, flags.REPORTS)
def compare(
    subjects: flags.Subjects = None,
    installed: Annotated[
        bool, typer.Option("--installed", help="Add every bundled library that is installed here.")
    ] = False,
    everything: Annotated[
        bool,
        typer.Option(
            "--all", help="Add every bundled library, and download or build it if needed."
        ),
    ] = False,
    *,
    config: flags.Config = None,
    verbose: flags.Verbose = False,
    **given: Any,
) -> None:
    """Compare the accuracy and the faults of several libraries.

    With none named, it takes rotcheck's reference implementation, SciPy and pyquaternion, and its
    default effort is quick. If -I or --python is given, it takes every library that is installed.
    It exits 0 even if it finds faults.
    """
    from rotcheck import api
    from rotcheck.cli.output import Outputs
    from rotcheck.settings.config import load_config

    named, outputs = subjects or [], Outputs.taken_from(given, verbose)
    # -I and --python say where to look for libraries, which asks for those that are found there.
    bare = not (named or installed or everything or given["include_dirs"] or given["python"])
    named = _COMPARED if bare else named
    keywords = load_config(config).under(keywords_from(given), named)
    if bare and not (keywords.get("effort") or keywords.get("cases")):
        keywords["effort"] = "quick"
    outputs.verify([*named, given["resume"], config])
    run_and_report(
        lambda watcher: api.compare(
            *named,
            everything=everything,
            installed=installed,
            progress=watcher,
            finished=watcher.finished,
            **keywords,
        ),
        outputs,
        True,
    )


@flags.taking(flags.SEARCH, flags.LAUNCH, flags.RECORDING, {"coverage": flags.Coverage})
def baseline(
    subjects: flags.Subjects = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            help="The file to write (default: the configured baseline).",
        ),
    ] = None,
    accept: Annotated[
        bool,
        typer.Option(
            "--accept", help="Write the baseline even if it accepts new or worse failures."
        ),
    ] = False,
    *,
    config: flags.Config = None,
    verbose: flags.Verbose = False,
    **given: Any,
) -> None:
    """Record today's results as a baseline.

    `rotcheck check --baseline FILE` then accepts the known findings, and fails only if something
    gets worse.
    """
    from rotcheck.cli.output import console, progress, require_writable
    from rotcheck.gate.baseline import save
    from rotcheck.gate.gating import propose
    from rotcheck.reports import terminal, wording
    from rotcheck.reports.next_step import command
    from rotcheck.settings.config import load_config
    from rotcheck.suites.outcome.findings import findings

    settings = load_config(config)
    path = output or settings.baseline
    if path is None:
        raise RotcheckError("say where the baseline goes: --output FILE")
    require_writable(path)
    named = subjects or settings.subjects
    with progress() as report:
        proposal = propose(path, named, settings.under(keywords_from(given), named), report)

    screen = console()
    for subject in proposal.results.subjects:
        found = findings(subject)
        terminal.show_verdict(screen, subject, found, proposal.results)
        terminal.show_briefly(screen, found, subject, 1, len(found))
        for heading, changes in (("Loosens", proposal.loosened), ("Also changes", proposal.other)):
            if own := [change for label, change in changes if label == subject.label]:
                terminal.say(screen, f"{heading} {wording.count(len(own), 'check')}:", "bold")
                terminal.show_changes(screen, own, verbose)
    if proposal.loosened and not accept:
        terminal.say(
            screen,
            f"{path} is unchanged. To accept these changes, run again with --accept.",
            "bold",
        )
        raise typer.Exit(1)
    save(proposal.baseline, path)
    terminal.say(screen, f"Wrote {path}.")
    results = proposal.results
    results.command = _command_line()
    gate = command("check", results.subjects, results, set(), "--baseline", str(path))
    terminal.show_steps(screen, [("Next, commit that file and run this in CI", gate)])
