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
    from rotcheck.running.run import Progress
    from rotcheck.settings.options import Keywords
    from rotcheck.suites.outcome.results import Results

_INTERRUPTED = 130


def _shard(text: str | None) -> tuple[int, int] | None:
    if text is None:
        return None
    index, _, count = text.partition("/")
    if not (index.isdecimal() and count.isdecimal()):
        raise RotcheckError(f"--shard takes I/N, such as 2/4, not {text!r}")
    return int(index), int(count)


def _keywords(given: dict[str, Any], **more: Any) -> "Keywords":
    return cast("Keywords", given | more | {"shard": _shard(given.get("shard"))})


def _run(work: Callable[["Progress"], "Results"], outputs: "Outputs", compare: bool) -> "Results":
    from rotcheck.cli.output import progress
    from rotcheck.running.run import Interrupted

    try:
        with progress() as report:
            results = work(report)
    except Interrupted as interruption:
        results = interruption.results
    signals.finishing()
    results.command = shlex.join(["rotcheck", *sys.argv[1:]])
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
        bool, typer.Option("--no-baseline", help="Ignore the configured baseline.")
    ] = False,
    *,
    config: flags.Config = None,
    verbose: flags.Verbose = False,
    **given: Any,
) -> None:
    """Judge subjects. Exit 0: conforms; 1: findings; 2: could not run."""
    from rotcheck import api
    from rotcheck.cli.output import Outputs
    from rotcheck.settings.config import load_config

    settings, outputs = load_config(config), Outputs.taken_from(given, verbose)
    named = subjects or settings.subjects
    keywords = settings.under(_keywords(given, fail_on=fail_on), named)
    gate = baseline or (None if no_baseline else settings.baseline)
    outputs.verify([*named, gate, given["resume"], config])
    results = _run(
        lambda report: api.check(*named, baseline=gate, progress=report, **keywords), outputs, False
    )
    raise typer.Exit(0 if results.passed else 1)


@flags.taking(flags.SEARCH, flags.LAUNCH, flags.TRACING, flags.SPREAD, flags.REPORTS)
def compare(
    subjects: flags.Subjects = None,
    everything: Annotated[
        bool,
        typer.Option("--all", help="Every bundled subject, downloading and building as needed."),
    ] = False,
    *,
    config: flags.Config = None,
    verbose: flags.Verbose = False,
    **given: Any,
) -> None:
    """Show libraries side by side. With none named, all that are installed."""
    from rotcheck import api
    from rotcheck.cli.output import Outputs
    from rotcheck.settings.config import load_config

    named, outputs = subjects or [], Outputs.taken_from(given, verbose)
    keywords = load_config(config).under(_keywords(given), named)
    outputs.verify([*named, given["resume"], config])
    _run(
        lambda report: api.compare(*named, everything=everything, progress=report, **keywords),
        outputs,
        True,
    )


@flags.taking(flags.SEARCH, flags.LAUNCH, flags.RECORDING, {"coverage": flags.Coverage})
def baseline(
    subjects: flags.Subjects = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="The baseline to write.")
    ] = None,
    accept: Annotated[
        bool, typer.Option("--accept", help="Write it even where that loosens the gate.")
    ] = False,
    *,
    config: flags.Config = None,
    verbose: flags.Verbose = False,
    **given: Any,
) -> None:
    """Record today's results. `check --baseline` holds later runs to them."""
    from rotcheck.cli.output import console, progress, require_writable
    from rotcheck.gate.baseline import save
    from rotcheck.gate.gating import propose
    from rotcheck.reports import terminal, wording
    from rotcheck.settings.config import load_config
    from rotcheck.suites.outcome.findings import findings

    settings = load_config(config)
    path = output or settings.baseline
    if path is None:
        raise RotcheckError("say where the baseline goes: --output FILE")
    require_writable(path)
    named = subjects or settings.subjects
    with progress() as report:
        proposal = propose(path, named, settings.under(_keywords(given), named), report)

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
        terminal.say(screen, f"{path} is unchanged. To loosen it, run again with --accept.", "bold")
        raise typer.Exit(1)
    save(proposal.baseline, path)
    terminal.say(screen, f"Wrote {path}.")
