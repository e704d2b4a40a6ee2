"""The command that checks code for which there is no adapter."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from rotcheck.cli import flags, judging
from rotcheck.contract.errors import RotcheckError

if TYPE_CHECKING:
    from rotcheck.adapters.scanning.model import Target
    from rotcheck.cli.watching import Watcher
    from rotcheck.suites.outcome.results import Results
    from rotcheck.suites.scanning.survey import Wishes


def _globs(flag: str, text: str) -> Any:
    return typer.Option(flag, metavar="GLOB", help=f"{text} Repeatable.", show_default=False)


Targets = Annotated[
    list[str],
    typer.Argument(
        metavar="TARGET...",
        help="Your code: Python files, modules or packages, C or C++ headers with their source "
        "files, JavaScript or TypeScript files, or a Rust crate.",
        show_default=False,
    ),
]
Output = Annotated[
    Path | None,
    typer.Option("--output", "-o", metavar="FILE", help="Write the adapter, to keep and edit."),
]
Preview = Annotated[
    bool,
    typer.Option(
        "--list",
        help="Show which functions would be called. This still imports a Python or JS module.",
    ),
]
Included = Annotated[
    list[str] | None,
    _globs("--include", "Also call these functions, whatever their names suggest."),
]
Excluded = Annotated[list[str] | None, _globs("--exclude", "Do not call these functions.")]
AllowedMixed = Annotated[
    list[str] | None,
    _globs("--allow-mixed", "These functions are meant to have other conventions than the rest."),
]
Precision = Annotated[
    str | None,
    typer.Option(
        "--precision", metavar="NAME", help="float32 or float64, for code that can take either."
    ),
]
NoBaseline = Annotated[
    bool,
    typer.Option("--no-baseline", help="Ignore the baseline that the configuration file names."),
]


def _preview(target: "Target", wishes: "Wishes", verbose: bool) -> None:
    from rotcheck import scanning
    from rotcheck.cli.output import console
    from rotcheck.reports.scan import show_preview

    selection = scanning.preview(target, wishes)
    rows = [
        (
            f"{each.label}({', '.join(parameter.name for parameter in each.parameters)})",
            f"{Path(each.file).name}:{each.line}" if each.file else "",
        )
        for each in selection.chosen
    ]
    show_preview(console(), rows, selection.skipped, selection.unrelated, verbose)
    if not rows:
        raise RotcheckError("there is nothing to call")


@flags.taking(flags.SEARCH, flags.LAUNCH, flags.TRACING, flags.SPREAD, flags.REPORTS)
def scan(
    targets: Targets,
    output: Output = None,
    preview: Preview = False,
    include: Included = None,
    exclude: Excluded = None,
    allow_mixed: AllowedMixed = None,
    precision: Precision = None,
    fail_on: flags.FailOn = None,
    baseline: flags.Baseline = None,
    no_baseline: NoBaseline = False,
    *,
    config: flags.Config = None,
    verbose: flags.Verbose = False,
    **given: Any,
) -> None:
    """Find the rotation functions in your code and test them, with no adapter.

    It calls each function that looks like rotation arithmetic, to see what it does. That is no
    sandbox: use --list first on code that can move hardware. It exits 0 if the code passes, 1 if it
    has findings or is worse than its baseline, and 2 if nothing could be identified or checked.
    """
    from rotcheck import api, scanning
    from rotcheck.adapters.scanning.model import Target
    from rotcheck.cli.output import Outputs, console, progress, require_writable
    from rotcheck.contract.precision import parse_precision
    from rotcheck.reports import scan as report
    from rotcheck.running.run import Interrupted
    from rotcheck.settings.config import load_config
    from rotcheck.settings.options import Options
    from rotcheck.suites.scanning.survey import Wishes

    uses_stdout = any(given[name] == Path("-") for name in flags.REPORTS)
    settings, outputs = load_config(config), Outputs.taken_from(given, verbose)
    keywords = settings.under(judging.keywords_from(given, fail_on=fail_on), ["adapter.py"])
    gate = baseline or (None if no_baseline else settings.baseline)
    options = Options.of(keywords)
    wanted = parse_precision(precision) if precision else None
    folders = tuple(options.include_dirs)
    target = Target(tuple(targets), folders, options.python, options.timeout, wanted)
    wishes = Wishes(include or (), exclude or (), allow_mixed or ())
    if preview:
        _preview(target, wishes, verbose)
        return
    outputs.verify([*targets, output, gate, given["resume"], config])
    if output and not output.is_dir():
        require_writable(output)

    with progress() as watcher:
        scanned = scanning.scan(target, wishes, output, watcher)
    report.show(console(stderr=uses_stdout), scanned.scan, verbose)
    if not (adapter := scanned.adapter):
        raise RotcheckError(
            "no function with arguments was identified, so nothing was checked; "
            "`rotcheck init` starts an adapter, in which you name the functions yourself"
        )

    def check(watcher: "Watcher") -> "Results":
        try:
            with scanned.guarding():
                results = api.check(
                    adapter, baseline=gate, progress=watcher, finished=watcher.finished, **keywords
                )
        except Interrupted as interruption:
            results = interruption.results
        scanned.add_to(results)
        return results

    passed = judging.run_and_report(check, outputs, False).passed
    if passed:
        report.show_gaps(console(stderr=uses_stdout), scanned.scan)
    raise typer.Exit(0 if passed else 1)
