"""Runs cargo, and reads what it reports."""

import json
import subprocess
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from rotcheck.adapters.native.building import run, tool
from rotcheck.contract.errors import RotcheckError

_INSTALL = "install Rust with rustup (https://rustup.rs), then run `rustup default stable`"


def cargo() -> str:
    return tool("cargo", _INSTALL)


def cargo_build(
    project: Path, target: Path, options: Sequence[str]
) -> subprocess.CompletedProcess[bytes]:
    # Run inside the project, where cargo finds its configuration and pinned toolchain.
    build = ["build", "--release", "--quiet", f"--target-dir={target}"]
    return run([cargo(), *build, *options], project)


def events_in(output: bytes) -> list[Any]:
    return [json.loads(line) for line in output.splitlines() if line.startswith(b'{"')]


def only_program(project: Path, events: Sequence[Any]) -> Path:
    programs = sorted(Path(event["executable"]) for event in events if event.get("executable"))
    if not programs:
        raise RotcheckError(f"{project} builds no program; `rotcheck init rust` writes one")
    if len(programs) > 1:
        raise RotcheckError(
            f"{project} builds several programs ({', '.join(path.stem for path in programs)}); "
            "build the adapter yourself, and check it as exec:PATH"
        )
    return programs[0]
