"""The commands that help to connect a library: init, kit and vectors."""

import shlex
import sys
from pathlib import Path
from typing import Annotated

import typer

from rotcheck.contract.errors import RotcheckError


def init(
    language: Annotated[
        str, typer.Argument(metavar="python|cpp|rust|js", help="The language of your code.")
    ],
    folder: Annotated[
        Path,
        typer.Argument(
            metavar="[FOLDER]", help="Where to write it (default: here).", show_default=False
        ),
    ] = Path(),
) -> None:
    """Write a starter adapter for your own code.

    An adapter is a short file that tells rotcheck how to call your functions.
    """
    from rotcheck.adapters.native import write_starter

    starter = write_starter(language, folder)
    for path in starter.files:
        print(f"Wrote {path}")
    print(f"Put your own calls into {starter.files[0]}, then run:")
    print(shlex.join(["rotcheck", *starter.arguments]))


def kit(
    language: Annotated[
        str, typer.Argument(metavar="cpp|rust|js", help="The language of your adapter.")
    ],
) -> None:
    """Print the folder of the files that an adapter includes.

    You need it only to build an adapter with your own build system.
    """
    from rotcheck.adapters.native import kit_dir

    print(kit_dir(language))


def vectors(
    operation: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="The operation to export (default: all, one file each)."),
    ] = None,
    precision: Annotated[
        str, typer.Option(metavar="NAME", help="The precision of the numbers: float32 or float64.")
    ] = "float64",
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="PATH",
            help="The file for one operation (default: stdout), or a folder for all (vectors).",
        ),
    ] = None,
    cases: Annotated[
        int,
        typer.Option(
            metavar="N", help="Random test inputs of each kind, such as near gimbal lock."
        ),
    ] = 100,
    seed: Annotated[
        int | None,
        typer.Option(
            metavar="N", help="Seed for the random test inputs (default 0).", show_default=False
        ),
    ] = None,
    force: Annotated[
        bool,
        typer.Option(
            "--force", help="Overwrite files even if they hold more than exported test vectors."
        ),
    ] = False,
) -> None:
    """Export test inputs and their right answers as CSV.

    Use them in your own tests, or on a device that rotcheck cannot call.
    """
    from rotcheck.adapters.recordings import write_recording
    from rotcheck.cli.exporting import export_vectors
    from rotcheck.contract.operations import OPERATIONS, operation_named
    from rotcheck.contract.precision import parse_precision
    from rotcheck.settings.options import Options
    from rotcheck.suites.offline import vectors as source

    chosen, number = parse_precision(precision), Options.of({"seed": seed}).seed
    if not 1 <= cases <= source.MAX_CASES:
        raise RotcheckError(f"cases must be from 1 to {source.MAX_CASES:,}, not {cases}")
    if operation is None:
        folder = output or Path("vectors")
        paths = {
            op: folder / _file_name(op.family, op.named_sequence) for op in OPERATIONS.values()
        }
    elif output is None:
        one = operation_named(operation)
        write_recording(sys.stdout, one, source.vectors(one, chosen, cases, number), chosen)
        return
    else:
        paths = {operation_named(operation): output}
    export_vectors(paths, chosen, cases, number, force)
    print(f"Wrote {output if operation else f'{len(paths)} files to {folder}'}.")


def _file_name(family: str, sequence: str) -> str:
    # Names that differ only in case would collide on Windows and macOS.
    kind = "intrinsic" if sequence.isupper() else "extrinsic"
    return f"{family}-{kind}-{sequence}.csv" if sequence else f"{family}.csv"
