"""Builds the bundled Rust bindings: on the pinned release, on another, or on a checkout."""

import hashlib
import json
import os
import shutil
import tomllib
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from rotcheck.adapters.launching.bundled import Library, Request
from rotcheck.adapters.launching.launch import Launch, lacking, not_held
from rotcheck.adapters.native.building import (
    EXE,
    digest,
    drop_old_builds,
    excerpt,
    lay_out,
    locked,
    require_semver,
    run,
)
from rotcheck.adapters.native.cargo import (
    Project,
    cargo,
    cargo_build,
    events_in,
    only_program,
    traced_program,
)
from rotcheck.adapters.native.pruning import prune
from rotcheck.adapters.native.shipped import files_in, kit_dir
from rotcheck.contract.errors import RotcheckError, UnavailableError
from rotcheck.contract.files import cache_dir, read_text, write_text
from rotcheck.contract.precision import Precision

_MAIN = "src/main.rs"
_BOTH: tuple[Precision, ...] = ("float32", "float64")
# The package takes the library's exact version, which is how the binding learns it.
_MANIFEST = """\
[package]
name = "rotcheck-{name}"
version = "{version}"
edition = "2021"

[dependencies]
rotcheck = {{ path = "rotcheck" }}
{name} = {{ {where}, {features} }}

[features]
float32 = []

[workspace]
"""
# The crate's own dependencies are not pinned, and their newest may need a newer compiler.
_CONFIG = '[resolver]\nincompatible-rust-versions = "fallback"\n'


@dataclass(frozen=True)
class Crate(Library):
    """A bundled binding to the crate that its file is named after."""

    source: Path
    version: str
    features: Sequence[str]
    # Whether this is the release that the binding was written for, so that all of it must compile.
    pinned: bool = True
    checkout: Path | None = None

    def missing(self, include_dirs: Sequence[Path]) -> str | None:
        checkout = self._find_checkout(include_dirs)
        if not checkout and all(self._receipt(each).is_file() for each in _BOTH):
            return None
        try:
            cargo()
        except UnavailableError as error:
            return str(error)
        if checkout:
            return None
        return f"not built yet; `rotcheck check {self.source.stem}` downloads and builds it"

    def prepare(self, request: Request) -> Launch:
        name, precision = self.source.stem, request.precision
        if request.version:
            require_semver(name, request.version, self.version)
            pinned = request.version == self.version
            return replace(self, version=request.version, pinned=pinned)._launch(precision)
        if checkout := self._find_checkout(request.include_dirs):
            return replace(self, pinned=False, checkout=checkout)._launch(precision)
        return self._launch(precision).noting(*not_held(name, request.include_dirs))

    def _launch(self, precision: Precision) -> Launch:
        receipt = self._receipt(precision)
        # Only cargo knows whether a checkout has changed.
        if self.checkout or not receipt.is_file():
            with locked(self._folder):
                # Both at once: the second is cheap, and then neither needs the network again.
                for each in _BOTH if self.pinned else (precision,):
                    if self.checkout or not self._receipt(each).is_file():
                        self._build(each)
        facts = json.loads(receipt.read_bytes())
        program = str(self._folder / facts["program"])
        instrument = partial(traced_program, self._folder, Path(program), _options(precision))
        notes, project = lacking(facts["absent"]), Project(self._folder, (*_options(precision),))
        return Launch(
            (program,), notes=notes, origin=facts["origin"], instrument=instrument, recipe=project
        )

    def _build(self, precision: Precision) -> None:
        folder, absent = self._folder, dict[str, str]()
        self._forget_choices_for_another_compiler()
        files = (self if self.pinned else self._fitted())._files()
        options = _options(precision)
        first_failure = ""
        while True:
            lay_out(folder, files)
            done = cargo_build(folder, folder / "target", ["--message-format=json", *options])
            events = events_in(done.stdout)
            if done.returncode == 0:
                break
            errors = [e["message"] for e in events if e["reason"] == "compiler-message"]
            errors = [error for error in errors if error["level"] == "error"]
            rendered = "".join(error["rendered"] for error in errors).encode()
            first_failure = first_failure or excerpt(rendered + done.stderr)
            files[_MAIN], dropped = prune(files[_MAIN], dict(_places(errors, files[_MAIN])))
            if self.pinned or not dropped or ".operation(" not in files[_MAIN]:
                raise self._failure(first_failure)
            absent = dropped | absent

        built = only_program(folder, events)
        # A run that is under way keeps the program that it started with.
        name = f"adapter-{digest(hashlib.sha256(built.read_bytes()).digest())}{EXE}"
        if not (folder / name).is_file():
            shutil.copy(built, folder / "draft")
            (folder / "draft").replace(folder / name)
            if self.checkout:
                drop_old_builds(folder)
        library = self.source.stem.replace("-", "_")
        homes = (
            str(Path(event["manifest_path"]).parent)
            for event in events
            if event["reason"] == "compiler-artifact" and event["target"]["name"] == library
        )
        facts = {"program": name, "origin": next(homes, ""), "absent": absent}
        write_text(self._receipt(precision), json.dumps(facts))

    def _forget_choices_for_another_compiler(self) -> None:
        stamp = self._folder / "cargo-version"
        current = run([cargo(), "--version"], self._folder).stdout
        if not stamp.is_file() or stamp.read_bytes() != current:
            (self._folder / "Cargo.lock").unlink(missing_ok=True)
            stamp.write_bytes(current)

    def _fitted(self) -> "Crate":
        """Return a copy with the version that cargo finds, and only the features it has."""
        lay_out(self._folder, replace(self, features=())._files())
        done = run([cargo(), "metadata", "--quiet", "--format-version=1"], self._folder)
        if done.returncode != 0:
            raise self._failure(excerpt(done.stderr))
        packages = json.loads(done.stdout)["packages"]
        found = next(package for package in packages if package["name"] == self.source.stem)
        features = [name for name in self.features if name in found["features"]]
        return replace(self, version=found["version"], features=features)

    def _failure(self, output: str) -> UnavailableError:
        which = f"in {self.checkout}" if self.checkout else self.version
        return UnavailableError(
            f"cargo cannot build the binding for {self.source.stem} {which}:\n{output}"
        )

    def _find_checkout(self, include_dirs: Sequence[Path]) -> Path | None:
        """The first folder that is this crate, or a workspace with it in the usual place."""
        name = self.source.stem
        for given in include_dirs:
            for folder in (given, given / name, given / "crates" / name):
                with suppress(RotcheckError, ValueError, KeyError, TypeError):
                    manifest = tomllib.loads(read_text(folder / "Cargo.toml", 2**20))
                    if manifest["package"]["name"] == name:
                        return folder.resolve()
        return None

    @property
    def _folder(self) -> Path:
        which = digest(self.checkout) if self.checkout else self.version
        return cache_dir() / "rust" / f"{self.source.stem}-{which}"

    def _files(self) -> dict[str, str]:
        path = json.dumps(str(self.checkout), ensure_ascii=False)
        manifest = _MANIFEST.format(
            name=self.source.stem,
            version=self.version,
            where=f"path = {path}" if self.checkout else f'version = "={self.version}"',
            features=f"default-features = false, features = {json.dumps(self.features)}",
        )
        own = {
            "Cargo.toml": manifest,
            ".cargo/config.toml": _CONFIG,
            _MAIN: self.source.read_text(encoding="utf-8"),
        }
        return own | files_in(kit_dir("rust"), "rotcheck/")

    def _receipt(self, precision: Precision) -> Path:
        """Return the file that marks a finished build, and says what it made and left out."""
        key = digest(self._files(), os.environ.get("RUSTFLAGS", ""))
        return self._folder / f"{precision}-{key}.json"


def _options(precision: Precision) -> list[str]:
    return ["--features=float32"] if precision == "float32" else []


def _places(errors: Sequence[Any], source: str) -> Iterator[tuple[int, str]]:
    """The offset in the binding and the message of each of rustc's errors that has one there."""
    for error in errors:
        for span in (span for span in error["spans"] if span["is_primary"]):
            while span["expansion"]:
                span = span["expansion"]["span"]
            if Path(span["file_name"]) == Path(_MAIN):
                offset = len(source.encode()[: span["byte_start"]].decode())
                yield offset, error["message"].removesuffix(" in the current scope")
