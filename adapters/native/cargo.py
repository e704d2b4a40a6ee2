"""Runs cargo, and reads what it reports."""

import json
import shutil
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from rotcheck.adapters.native.building import digest, lay_out, run, tool
from rotcheck.adapters.native.charting import output, traced_build
from rotcheck.adapters.tracing import binaries
from rotcheck.contract.errors import RotcheckError

_INSTALL = "install Rust with rustup (https://rustup.rs), then run `rustup default stable`"


@dataclass(frozen=True)
class Project:
    """A cargo project that builds one program, with these options."""

    folder: Path
    options: tuple[str, ...] = ()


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
    """Return the traced build of `program`, which was built from `project` with `options`."""
    folder = program.parent

    def build(tracer: Path, draft: Path) -> None:
        shutil.copy(tracer, folder / "trace.o")
        # Cargo takes rustflags from only one of several places, so any that were set here would
        # replace the user's. A wrapper around rustc adds to them instead.
        script = Path(binaries.__file__).with_name("trace.sh").read_text(encoding="utf-8")
        lay_out(folder, {"trace.sh": script})
        (folder / "trace.sh").chmod(0o755)
        # Cargo does not notice when a wrapper changes.
        target = folder / f"target-{digest(script)}"
        # With an explicit --target, the tracing flags do not reach build scripts and macros.
        host = run([cargo(), "-vV"], project).stdout.decode().partition("host: ")[2].split()[0]
        command = ["env", f"RUSTC_WRAPPER={folder / 'trace.sh'}", cargo(), "build"]
        command += ["--release", "--quiet", f"--target={host}", f"--target-dir={target}"]
        command += ["--config=profile.release.lto=false", "--config=profile.release.strip=false"]
        command += ["--message-format=json-render-diagnostics", *options]
        shutil.copy(only_program(project, events_in(output(command, folder=project))), draft)

    return traced_build(program, project / "src" / "main.rs", build)
