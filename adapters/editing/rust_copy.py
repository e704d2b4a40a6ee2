"""Builds a Rust subject from copies of its crates."""

import json
import os
import re
import shutil
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

from rotcheck.adapters.editing.mirror import BrokenCopyError, Mirror
from rotcheck.adapters.native.building import EXE, excerpt, run
from rotcheck.adapters.native.cargo import Project, cargo, cargo_build, events_in, only_program
from rotcheck.contract.errors import RotcheckError

_COPIED = (".rs", ".toml", ".lock")
_ABSOLUTE_PATH = re.compile(rb"""(\bpath\s*=\s*["'])(?=/)""")


def _workspace(manifest: Path) -> Path:
    """The folder to copy for a package, which may take settings from a workspace around it."""
    for folder in manifest.parents:
        file = folder / "Cargo.toml"
        if file.is_file() and re.search(rb"^\[workspace\b", file.read_bytes(), re.MULTILINE):
            return folder
    return manifest.parent


class RustCopy:
    def __init__(self, project: Project, folder: Path) -> None:
        self._project, self._target = project, folder / "target"
        self._mirror = Mirror(folder / "mirror")
        self._copied: set[Path] = set()
        # Crates from a registry that have been edited, as options that put the copy in their place.
        self._patches: dict[str, None] = {}

    @cached_property
    def _packages(self) -> list[Any]:
        folder = self._project.folder
        host = run([cargo(), "-vV"], folder).stdout.decode().partition("host: ")[2].split()[0]
        command = [cargo(), "metadata", "--quiet", "--format-version=1", "--filter-platform", host]
        done = run(command, folder)
        if done.returncode != 0:
            raise RotcheckError(f"cargo cannot describe {folder}:\n{excerpt(done.stderr)}")
        return list(json.loads(done.stdout)["packages"])

    def _copy(self, top: Path) -> None:
        """Sources are copied. Other files, which may be large, are linked."""
        mirror = self._mirror
        for folder, inner, names in os.walk(top) if top not in self._copied else ():
            inner[:] = [n for n in inner if not re.match(r"\.|target($|-)|node_modules$", n)]
            for file in (Path(folder, name) for name in names):
                copy = mirror.path_of(file)
                if os.path.lexists(copy) or not file.is_file():
                    continue
                if file.suffix in _COPIED:
                    mirror.add(file)
                else:
                    copy.parent.mkdir(parents=True, exist_ok=True)
                    copy.symlink_to(file)
                if file.name == "Cargo.toml":
                    moved = _ABSOLUTE_PATH.sub(
                        lambda m: m[1] + bytes(mirror.root), file.read_bytes()
                    )
                    copy.write_bytes(moved)
        self._copied.add(top)

    def build(self, texts: Mapping[str, bytes], folder: Path, quickly: bool) -> Path:
        mirror, project = self._mirror, self._project
        for package in self._packages:
            manifest = Path(package["manifest_path"])
            if not package["source"]:
                self._copy(_workspace(manifest))
            elif any(Path(file).is_relative_to(manifest.parent.resolve()) for file in texts):
                self._copy(manifest.parent)
                path = json.dumps(str(mirror.path_of(manifest.parent)), ensure_ascii=False)
                self._patches[f"--config=patch.crates-io.{package['name']}.path={path}"] = None
        mirror.show(texts)
        home = mirror.path_of(project.folder)
        options = [f"--manifest-path={home / 'Cargo.toml'}", "--message-format=json"]
        options += [*project.options, *self._patches]
        # Cargo does the same for a crate from a registry.
        options += ['--config=build.rustflags=["--cap-lints=warn"]']
        options += ["--config=profile.release.opt-level=0"] if quickly else []
        done = cargo_build(project.folder, self._target, options)
        events = events_in(done.stdout)
        if done.returncode != 0:
            messages = [e["message"] for e in events if e["reason"] == "compiler-message"]
            errors = [message for message in messages if message["level"] == "error"]
            spans = (span for error in errors for span in error["spans"] if span["is_primary"])
            # Cargo names the files of a workspace from its top folder.
            top = _workspace(home / "Cargo.toml")
            named = "\n".join(f"{top / span['file_name']}:{span['line_start']}" for span in spans)
            output = "".join(error["rendered"] for error in errors).encode() + done.stderr
            raise BrokenCopyError(
                f"cargo cannot build it:\n{excerpt(output)}", mirror.places_in(named)
            )
        return Path(shutil.copy(only_program(home, events), folder / f"adapter{EXE}"))
