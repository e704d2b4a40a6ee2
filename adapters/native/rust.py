"""Builds Rust adapters into the cache."""

import json
import os
import shutil
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from rotcheck.adapters.native.building import EXE, digest, excerpt, lay_out, locked, run, tool
from rotcheck.adapters.native.shipped import files_in, kit_dir
from rotcheck.contract.errors import RotcheckError, UnavailableError
from rotcheck.contract.files import cache_dir
from rotcheck.contract.precision import Precision

_INSTALL = "install Rust with rustup (https://rustup.rs), then run `rustup default stable`"
# The package takes the library's exact version, which is how the binding learns it.
_MANIFEST = """\
[package]
name = "rotcheck-{name}"
version = "{version}"
edition = "2021"

[dependencies]
rotcheck = {{ path = "rotcheck" }}
{name} = {{ version = "={version}", default-features = false, features = {features} }}

[features]
float32 = []

[workspace]
"""


def rust_command(folder_or_manifest: Path) -> list[str]:
    """Build a cargo project with one program, and return the command that runs it."""
    path = folder_or_manifest
    manifest = path / "Cargo.toml" if path.is_dir() else path
    if not manifest.is_file():
        raise RotcheckError(f"no such file: {manifest}")
    if manifest.name != "Cargo.toml":
        raise RotcheckError(f"{manifest} is not a cargo project; name the folder with Cargo.toml")
    project = manifest.parent.resolve()
    folder = cache_dir() / "rust" / digest(project)
    with locked(folder):
        return [str(_cargo_build(project, folder / "target", [], RotcheckError))]


def _cargo_build(
    project: Path, target: Path, options: Sequence[str], failure: type[RotcheckError]
) -> Path:
    build = ["build", "--release", "--quiet", "--message-format=json-render-diagnostics"]
    # Run inside the project, where cargo finds its configuration and pinned toolchain.
    result = run([tool("cargo", _INSTALL), *build, f"--target-dir={target}", *options], project)
    if result.returncode != 0:
        raise failure(f"cargo cannot build {project}:\n{excerpt(result.stderr)}")
    events = [json.loads(line) for line in result.stdout.splitlines() if line.startswith(b'{"')]
    programs = sorted(Path(event["executable"]) for event in events if event.get("executable"))
    if not programs:
        raise RotcheckError(f"{project} builds no program; `rotcheck init rust` writes one")
    if len(programs) > 1:
        raise RotcheckError(
            f"{project} builds several programs ({', '.join(path.stem for path in programs)}); "
            "build the adapter yourself, and check it as exec:PATH"
        )
    return programs[0]


@dataclass(frozen=True)
class Crate:
    """A bundled binding to the crate that its file is named after."""

    source: Path
    version: str
    features: Sequence[str]

    def missing(self, include_dirs: Sequence[Path]) -> str | None:
        if all(path.is_file() for path in self._programs().values()):
            return None
        try:
            tool("cargo", _INSTALL)
        except UnavailableError as error:
            return str(error)
        return f"not built yet; `rotcheck check {self.source.stem}` downloads and builds it"

    def command(self, precision: Precision, include_dirs: Sequence[Path]) -> list[str]:
        programs = self._programs()
        if not programs[precision].is_file():
            with locked(self._folder):
                lay_out(self._folder, self._files())
                # Both at once: the second is cheap, and then neither needs the network again.
                for each, program in programs.items():
                    if not program.is_file():
                        self._build(each, program)
        return [str(programs[precision])]

    def _build(self, precision: Precision, program: Path) -> None:
        options = ["--features=float32"] if precision == "float32" else []
        built = _cargo_build(self._folder, self._folder / "target", options, UnavailableError)
        draft = self._folder / "draft"
        shutil.copy(built, draft)
        draft.replace(program)

    @property
    def _folder(self) -> Path:
        return cache_dir() / "rust" / f"{self.source.stem}-{self.version}"

    def _files(self) -> dict[str, str]:
        manifest = _MANIFEST.format(
            name=self.source.stem, version=self.version, features=json.dumps(self.features)
        )
        own = {"Cargo.toml": manifest, "src/main.rs": self.source.read_text(encoding="utf-8")}
        return own | files_in(kit_dir("rust"), "rotcheck/")

    def _programs(self) -> dict[Precision, Path]:
        key = digest(self._files(), os.environ.get("RUSTFLAGS", ""))
        precisions: tuple[Precision, ...] = ("float32", "float64")
        return {each: self._folder / f"{each}-{key}{EXE}" for each in precisions}
