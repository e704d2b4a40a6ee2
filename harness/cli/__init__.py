"""The command line. Commands import what they need when they run, which keeps --help quick."""

import gc
import os
import sys

import typer

from rotcheck.cli import (
    explaining,
    fixing,
    inspecting,
    judging,
    scanning,
    signals,
    starting,
    stored,
)
from rotcheck.contract.errors import RotcheckError
from rotcheck.reports.code_pages import SPELT_OUT

app = typer.Typer(
    help="Tests quaternion and 3D rotation code for bugs and lost accuracy. For your own code, "
    "start with `rotcheck scan FILE`.\n\n"
    "A SUBJECT is the code to test: a bundled library (scipy, eigen:float32, three@0.145.0), an "
    "adapter (.py, .cpp, .mjs, .ts or a cargo folder), exec:COMMAND, or a recorded log (.csv, "
    ".tsv, .txt, .dat, .log or their .gz).",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.command()(scanning.scan)
app.command()(judging.check)
app.command()(judging.compare)
app.command()(fixing.fix)
app.command()(judging.baseline)
app.command()(inspecting.detect)
app.command()(explaining.explain)
app.command()(stored.replay)
app.command()(stored.report)
app.command()(stored.merge)
app.command()(starting.init)
app.command()(starting.kit)
app.command()(starting.vectors)
app.command("list")(inspecting.list_things)


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"rotcheck {version('rotcheck')}")
        raise typer.Exit


@app.callback()
def _root(
    version: bool = typer.Option(
        False, "--version", callback=_print_version, is_eager=True, help="Print the version."
    ),
) -> None:
    pass


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors=SPELT_OUT)
    # Before NumPy loads: its thread pool is of no use here, and slow to start.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Most objects are made by imports and live to the end, so collecting often finds nothing.
    gc.set_threshold(100_000)
    with signals.as_interrupts():
        try:
            _run()
        finally:
            # Nor need the last collection, on the way out, walk over them.
            gc.freeze()


def _run() -> None:
    try:
        app(prog_name="rotcheck")
    except RotcheckError as error:
        from rotcheck.reports.wording import printable

        print(f"rotcheck: {printable(str(error))}", file=sys.stderr)
        sys.exit(2)
    except Exception:
        import traceback

        # Exit status 1 would accuse the subject of what is our own failure.
        traceback.print_exc()
        sys.exit(2)
