"""The arguments and options that several commands share."""

import inspect
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Annotated, Any, TypeVar

import typer

Command = TypeVar("Command", bound=Callable[..., None])


def _option(flag: str, metavar: str, text: str, *more: str) -> Any:
    return typer.Option(flag, *more, metavar=metavar, help=text, show_default=False)


SUBJECT_HELP = (
    "The code to test: your adapter (a .py, .cpp, .mjs or .ts file, or a cargo folder), a bundled "
    "library such as scipy or eigen:float32, exec:COMMAND, or a recorded log such as a .csv file."
)
Subjects = Annotated[
    list[str] | None, typer.Argument(metavar="[SUBJECT]...", help=SUBJECT_HELP, show_default=False)
]
ResultsFile = Annotated[
    Path,
    typer.Argument(metavar="RESULTS.json", help="A file that --json wrote.", show_default=False),
]

Profile = Annotated[
    str | None,
    _option(
        "--profile",
        "NAME",
        "The tolerances to use: spec (default; 1e-6 to 1e-4) or strict (close to rounding error).",
    ),
]
Only = Annotated[
    list[str] | None,
    _option("--only", "GLOB", "Only the checks whose ids match, such as 'slerp/*'. Repeatable."),
]
Effort = Annotated[
    str | None, _option("--effort", "NAME", "How hard to look: quick, normal (default) or deep.")
]
Cases = Annotated[
    int | None,
    _option("--cases", "N", "Random test inputs for each check (default: set by --effort)."),
]
Seed = Annotated[
    int | None,
    _option(
        "--seed",
        "N",
        "Seed for the random test inputs (default 0). It fixes all of them but the few "
        "that Hypothesis draws, which a run with a baseline does not use.",
    ),
]
Jobs = Annotated[
    int | None,
    _option("--jobs", "N", "Worker processes (default: one for each core, up to 8).", "-j"),
]
Timeout = Annotated[
    float | None,
    _option(
        "--timeout", "SECONDS", "How long one call may take before it counts as a hang (default 5)."
    ),
]
Include = Annotated[
    list[Path] | None,
    _option(
        "-I", "DIR", "A folder with headers, modules or a fork of a bundled library. Repeatable."
    ),
]
Python = Annotated[
    str | None, _option("--python", "PATH", "Run the Python code under test in this interpreter.")
]
Config = Annotated[
    Path | None,
    _option("--config", "FILE", "Read this configuration file instead of the nearest one."),
]
Baseline = Annotated[
    Path | None, _option("--baseline", "FILE", "Fail only on what is worse than in this baseline.")
]
FailOn = Annotated[
    str | None,
    _option(
        "--fail-on",
        "GRADE",
        "The mildest grade of finding that exits 1: wrong, inaccurate or convention (default).",
    ),
]
Shard = Annotated[
    str | None,
    _option("--shard", "I/N", "Run only part I of N of the checks. Join the parts with merge."),
]
Resume = Annotated[
    Path | None,
    _option(
        "--resume",
        "FILE",
        "Save progress in this file, and continue from it after an interruption.",
    ),
]
Dask = Annotated[
    str | None,
    _option(
        "--dask", "ADDRESS", "Run the checks on the Dask cluster whose scheduler has this address."
    ),
]
Operation = Annotated[
    str | None,
    _option(
        "--operation", "NAME", "The operation that a recorded log holds, such as quat_to_euler."
    ),
]
Precision = Annotated[
    str | None,
    _option("--precision", "NAME", "The precision of a recorded log: float32 or float64."),
]
Declare = Annotated[
    list[str] | None,
    _option(
        "--declare",
        "CHOICE|SETTING=VALUE",
        "A convention of a recorded log, such as unit_input or quat_order=xyzw. Repeatable.",
    ),
]
Column = Annotated[
    list[str] | None,
    _option(
        "--column", "FIELD=HEADER", "The column in which a recorded log holds a value. Repeatable."
    ),
]
Coverage = Annotated[
    bool | None,
    typer.Option(
        "--coverage",
        help="Also test at the thresholds in the source, and list untested branches.",
    ),
]
Locate = Annotated[
    bool | None,
    typer.Option(
        "--locate/--no-locate",
        help="Look for the source line behind each fault (default), or save that time.",
    ),
]
Verbose = Annotated[
    bool,
    typer.Option(
        "--verbose",
        "-v",
        help="Show every finding, digit and check in full.",
    ),
]

Json = Annotated[
    Path | None, _option("--json", "FILE", "Write the results as JSON (- for stdout).")
]
Junit = Annotated[
    Path | None, _option("--junit", "FILE", "Write JUnit XML, for the test view of a CI system.")
]
Markdown = Annotated[Path | None, _option("--markdown", "FILE", "Write a Markdown summary.")]
Html = Annotated[
    Path | None,
    _option("--html", "FILE", "Write one HTML page with the findings, tables and plots."),
]
Sarif = Annotated[
    Path | None,
    _option(
        "--sarif", "FILE", "Write SARIF, with which GitHub shows each finding on its source line."
    ),
]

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
# The report files, by their names in `Outputs`.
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
        # A command's own keyword-only options come last in its help.
        ordered = sorted([*shared, *own], key=lambda parameter: parameter.kind)
        vars(command)["__signature__"] = inspect.Signature(ordered)
        command.__annotations__ = {parameter.name: parameter.annotation for parameter in ordered}
        return command

    return extend
