"""The arguments and options that several commands share."""

import inspect
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Annotated, Any, TypeVar

import typer

Command = TypeVar("Command", bound=Callable[..., None])


def _option(flag: str, metavar: str, text: str, *more: str) -> Any:
    return typer.Option(flag, *more, metavar=metavar, help=text, show_default=False)


Subjects = Annotated[list[str] | None, typer.Argument(metavar="[SUBJECT]...", show_default=False)]
ResultsFile = Annotated[Path, typer.Argument(metavar="RESULTS.json", show_default=False)]

Profile = Annotated[str | None, _option("--profile", "NAME", "spec (default) or strict.")]
Only = Annotated[list[str] | None, _option("--only", "GLOB", "Only the checks whose ids match.")]
Effort = Annotated[str | None, _option("--effort", "NAME", "quick, normal (default) or deep.")]
Cases = Annotated[int | None, _option("--cases", "N", "Sweep cases per check.")]
Seed = Annotated[int | None, _option("--seed", "N", "Fixes the inputs (default 0).")]
Jobs = Annotated[int | None, _option("--jobs", "N", "Workers (default: the cores, up to 8).", "-j")]
Timeout = Annotated[float | None, _option("--timeout", "SECONDS", "For one case (default 5).")]
Include = Annotated[list[Path] | None, _option("-I", "DIR", "Where to find headers or modules.")]
Python = Annotated[str | None, _option("--python", "PATH", "The interpreter for Python subjects.")]
Config = Annotated[Path | None, _option("--config", "FILE", "In place of the nearest one.")]
Baseline = Annotated[Path | None, _option("--baseline", "FILE", "Fail only on what got worse.")]
FailOn = Annotated[
    str | None,
    _option("--fail-on", "GRADE", "The mildest that exits 1: wrong, inaccurate or convention."),
]
Shard = Annotated[str | None, _option("--shard", "I/N", "Run one part of the checks; see merge.")]
Resume = Annotated[Path | None, _option("--resume", "FILE", "Keep a journal, and go on from it.")]
Dask = Annotated[str | None, _option("--dask", "ADDRESS", "Run on this Dask scheduler.")]
Operation = Annotated[str | None, _option("--operation", "NAME", "What a recording holds.")]
Precision = Annotated[str | None, _option("--precision", "NAME", "float32 or float64.")]
Declare = Annotated[
    list[str] | None,
    _option("--declare", "CHOICE|SETTING=VALUE", "A recording's documented choice or convention."),
]
Column = Annotated[
    list[str] | None, _option("--column", "FIELD=HEADER", "Where a recording holds a field.")
]
Coverage = Annotated[
    bool | None,
    typer.Option("--coverage", help="Aim at the source's numbers; list unreached branches."),
]
Locate = Annotated[
    bool | None,
    typer.Option("--locate/--no-locate", help="Name the code behind each finding (default)."),
]
Verbose = Annotated[bool, typer.Option("--verbose", "-v", help="Show everything in full.")]

Json = Annotated[Path | None, _option("--json", "FILE", "Write the results (- for stdout).")]
Junit = Annotated[Path | None, _option("--junit", "FILE", "Write JUnit XML.")]
Markdown = Annotated[Path | None, _option("--markdown", "FILE", "Write a Markdown summary.")]
Html = Annotated[Path | None, _option("--html", "FILE", "Write a self-contained page.")]
Sarif = Annotated[Path | None, _option("--sarif", "FILE", "Write SARIF, for code scanning.")]

# Options that go together, by their names in `Keywords`.
LAUNCH = {"include_dirs": Include, "python": Python, "timeout": Timeout}
SEARCH = {
    "profile": Profile,
    "only": Only,
    "effort": Effort,
    "cases": Cases,
    "seed": Seed,
    "jobs": Jobs,
}
RECORDING = {"operation": Operation, "precision": Precision, "declare": Declare, "columns": Column}
TRACING = {"coverage": Coverage, "locate": Locate}
SPREAD = {"shard": Shard, "resume": Resume, "dask": Dask}
# By their names in `Outputs`.
REPORTS = {"json": Json, "junit": Junit, "markdown": Markdown, "html": Html, "sarif": Sarif}


def taking(*groups: Mapping[str, Any]) -> Callable[[Command], Command]:
    """Give a command the options of `groups`, which it receives in its ** parameter."""

    def extend(command: Command) -> Command:
        *own, _ = inspect.signature(command).parameters.values()
        shared = [
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=kind)
            for group in groups
            for name, kind in group.items()
        ]
        # What a command takes by keyword only comes last in its help.
        ordered = sorted([*shared, *own], key=lambda parameter: parameter.kind)
        vars(command)["__signature__"] = inspect.Signature(ordered)
        command.__annotations__ = {parameter.name: parameter.annotation for parameter in ordered}
        return command

    return extend
