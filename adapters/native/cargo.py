"""Runs cargo, and reads what it reports."""

import json
import os
import shutil
import subprocess
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from rotcheck.adapters.native.building import run, tool
from rotcheck.adapters.native.charting import output, traced_build
from rotcheck.contract.errors import RotcheckError

_INSTALL = "install Rust with rustup (https://rustup.rs), then run `rustup default stable`"
# The tracing that fuzzers use, which a stable compiler has too.
_TRACING = (
    *("-Copt-level=0", "-Cdebug-assertions=off", "-Cdebuginfo=1", "-Crelocation-model=static"),
    *("-Cpasses=sancov-module", "-Cllvm-args=-sanitizer-coverage-level=3"),
    *("-Cllvm-args=-sanitizer-coverage-trace-pc", "-Cllvm-args=-sanitizer-coverage-prune-blocks=0"),
)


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


def traced_program(project: Path, program: Path, options: Sequence[str] = ()) -> Path:
    """The traced twin of `program`, which was built from `project` with `options`."""
    folder = program.parent

    def build(tracer: Path, draft: Path) -> None:
        # Cargo rebuilds everything when a flag changes, so the tracer keeps one place.
        shutil.copy(tracer, folder / "trace.o")
        flags = [*_TRACING, f"-Clink-arg={folder / 'trace.o'}"]
        flags = [*os.environ.get("RUSTFLAGS", "").split(), *flags]
        # With a target named, build scripts and macros are spared the flags.
        host = run([cargo(), "-vV"], project).stdout.decode().partition("host: ")[2].split()[0]
        command = ["env", "CARGO_ENCODED_RUSTFLAGS=" + "\x1f".join(flags), cargo(), "build"]
        command += ["--release", "--quiet", f"--target={host}", f"--target-dir={folder / 'traced'}"]
        command += ["--config=profile.release.lto=false", "--config=profile.release.strip=false"]
        command += ["--message-format=json-render-diagnostics", *options]
        shutil.copy(only_program(project, events_in(output(command, folder=project))), draft)

    return traced_build(program, project / "src" / "main.rs", build)
