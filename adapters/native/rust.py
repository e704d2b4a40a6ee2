"""Builds Rust adapters into the cache."""

from functools import partial
from pathlib import Path

from rotcheck.adapters.launching.launch import Launch
from rotcheck.adapters.native.building import digest, drop_old_builds, excerpt, locked
from rotcheck.adapters.native.cargo import (
    Project,
    cargo_build,
    events_in,
    only_program,
    traced_program,
)
from rotcheck.adapters.native.crates import Crate as Crate
from rotcheck.contract.errors import RotcheckError
from rotcheck.contract.files import cache_dir


def rust_command(folder_or_manifest: Path) -> list[str]:
    """Build a cargo project with one program, and return the command that runs it."""
    return list(rust_launch(folder_or_manifest).command)


def rust_launch(folder_or_manifest: Path) -> Launch:
    path = folder_or_manifest
    manifest = path / "Cargo.toml" if path.is_dir() else path
    if not manifest.is_file():
        raise RotcheckError(f"no such file: {manifest}")
    if manifest.name != "Cargo.toml":
        raise RotcheckError(f"{manifest} is not a cargo project; name the folder with Cargo.toml")
    project = manifest.parent.resolve()
    folder = cache_dir() / "rust" / digest(project)
    with locked(folder):
        done = cargo_build(project, folder / "target", ["--message-format=json-render-diagnostics"])
    if done.returncode != 0:
        raise RotcheckError(f"cargo cannot build {project}:\n{excerpt(done.stderr)}")
    program = only_program(project, events_in(done.stdout))
    instrument = partial(_traced, project, folder, program)
    return Launch((str(program),), instrument=instrument, recipe=Project(project))


def _traced(project: Path, folder: Path, program: Path) -> Path:
    """Return the traced build. Cargo reuses the program's name, so cache it by time stamp."""
    name = folder / f"adapter-{digest(program.stat().st_mtime_ns)}"
    with locked(folder):
        name.touch()
        drop_old_builds(folder)
    return traced_program(project, name)
