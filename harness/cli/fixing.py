"""The command that looks for patches."""

import shlex
import sys
import tempfile
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from typing import Annotated, Any, cast

import typer

from rotcheck.cli import flags, signals
from rotcheck.contract.errors import RotcheckError

_SEARCH = {name: flag for name, flag in flags.SEARCH.items() if name != "cases"}
# The reports that hold patches, each with the module that renders it.
_REPORTS = {"json": "json_file", "html": "html", "sarif": "sarif"}


def _file_clock() -> int:
    """The time by the clock that stamps files, which runs a little behind the system's."""
    with tempfile.NamedTemporaryFile() as file:
        return Path(file.name).stat().st_ctime_ns


@flags.taking(_SEARCH, flags.LAUNCH, {name: flags.REPORTS[name] for name in _REPORTS})
def fix(
    subject: Annotated[
        str | None,
        typer.Argument(
            metavar="[SUBJECT]",
            help="Your adapter, or a bundled library such as phynity.",
            show_default=False,
        ),
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="Write the diff there, not to stdout."),
    ] = None,
    apply: Annotated[bool, typer.Option("--apply", help="Also change the source files.")] = False,
    *,
    config: flags.Config = None,
    **given: Any,
) -> None:
    """Search for small edits that fix the faults, and print those that pass the checks.

    It exits 0 if no fault remains with the patch, 1 if some do, and 2 if it could not run.
    """
    from rotcheck.adapters.editing import diffs
    from rotcheck.cli.output import console, progress
    from rotcheck.contract.files import write_bytes, write_text
    from rotcheck.fixing import fixer
    from rotcheck.reports import terminal_patches
    from rotcheck.reports.terminal import say
    from rotcheck.settings.config import load_config
    from rotcheck.settings.options import Keywords, Options

    started, settings = _file_clock(), load_config(config)
    reports = {_REPORTS[name]: path for name in _REPORTS if (path := given.pop(name))}
    named = [subject] if subject else settings.subjects
    if len(named) != 1:
        raise RotcheckError("name one subject to fix, as in: rotcheck fix my_adapter.py")
    output = None if output == Path("-") else output
    _require_usable([*reports.values(), *filter(None, [output])], [Path(named[0]), config])
    if output and output.is_file() and not _is_diff(output):
        raise RotcheckError(f"{output} exists and is no diff, so it is not overwritten")
    options = Options.of(settings.under(cast(Keywords, given), named))
    with progress() as report:
        found = fixer.fix(named[0], options, report)
    signals.finishing()

    screen, result = console(stderr=True), found.results.subjects[0]
    terminal_patches.show_patches(screen, result)
    terminal_patches.show_unfixed(screen, result, found.unfixed)
    terminal_patches.show_outcome(screen, result, found.remaining)
    for file in found.files:
        if (base := diffs.base_of(file)) != Path.cwd().resolve():
            say(screen, f"{file} lies outside this folder, so the diff names it from {base}.")
    if output:
        write_bytes(output, found.diff)
    else:
        sys.stdout.buffer.write(found.diff)
        sys.stdout.buffer.flush()
    found.results.command = shlex.join(["rotcheck", *sys.argv[1:]])
    for module, path in reports.items():
        write_text(path, import_module(f"rotcheck.reports.{module}").render(found.results))
    if apply and found.files:
        diffs.overwrite(found.files, started)
        say(screen, f"Changed {', '.join(found.files)}.")
    raise typer.Exit(1 if found.remaining else 0)


def _require_usable(outputs: Sequence[Path], inputs: Sequence[Path | None]) -> None:
    from rotcheck.cli.output import require_writable

    taken = [path.resolve() for path in inputs if path]
    for path in outputs:
        if path == Path("-"):
            raise RotcheckError("only the diff can go to stdout; name a file for the report")
        if path.resolve() in taken:
            raise RotcheckError(f"{path} is named twice, and would be overwritten")
        taken.append(path.resolve())
        require_writable(path)


def _is_diff(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(4) in (b"", b"--- ", b"diff")
