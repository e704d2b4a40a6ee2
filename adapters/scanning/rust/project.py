"""How a program reaches a target: as a dependency, or by including its files as modules."""

import json
import re
import tomllib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from rotcheck.adapters.scanning.rust.crate import Crate, Module, module_file
from rotcheck.adapters.scanning.text import relative
from rotcheck.contract.errors import RotcheckError
from rotcheck.contract.files import read_text

ADVICE = "`rotcheck init rust` writes an adapter, in which each of your functions takes one line"
_MANIFEST = """\
[package]
name = "{name}"
version = "0.1.0"
edition = "{edition}"
publish = false

[dependencies]
{dependencies}
# Keeps this project apart from any workspace around it.
[workspace]
"""


@dataclass(frozen=True)
class Project:
    name: str
    crate: Crate
    # Those whose functions are scanned.
    modules: list[Module]
    # For a library: its folder, and the name of its package.
    dependency: tuple[Path, str] | None
    # Otherwise the file of each module to include.
    files: dict[str, Path]
    edition: str = "2021"

    def manifest(self, name: str, folder: Path, with_kit: bool) -> str:
        """The Cargo.toml of a program in `folder`."""
        lines = ['rotcheck = { path = "rotcheck" }\n'] * with_kit
        if self.dependency:
            home, package = self.dependency
            lines.append(f"{package} = {{ path = {_quoted_path(home, folder)} }}\n")
        return _MANIFEST.format(name=name, edition=self.edition, dependencies="".join(lines))

    def included(self, folder: Path) -> list[str]:
        """The lines with which the main.rs in `folder` starts."""
        return [
            f"#[allow(dead_code)]\n#[path = {_quoted_path(file, folder)}]\nmod {name};"
            for name, file in self.files.items()
        ]


def _quoted_path(path: Path, folder: Path) -> str:
    return json.dumps(relative(path, folder).as_posix(), ensure_ascii=False)


def _manifest_in(folder: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(read_text(folder / "Cargo.toml", 2**20))
    except tomllib.TOMLDecodeError as error:
        raise RotcheckError(f"{folder / 'Cargo.toml'} is not valid TOML: {error}") from None


def _is_public(module: Module) -> bool:
    """Whether it has a public item, or only adds methods to the types of other modules."""
    kinds = {item.node.type for item in module.items}
    only_adds = "impl_item" in kinds and "struct_item" not in kinds
    return only_adds or any(item.path for item in module.items)


def _library(home: Path, manifest: dict[str, Any], files: Sequence[Path]) -> Project | None:
    """None unless the package is a library, in which each of `files` has something public."""
    package, own = manifest.get("package", {}).get("name"), manifest.get("lib", {})
    root = home / own.get("path", "src/lib.rs")
    if not package or not root.is_file():
        return None
    name = own.get("name", package).replace("-", "_")
    crate = Crate(name, {name: root.resolve()}, within=False)
    public = {module.file for module in crate.modules if _is_public(module)}
    if root.resolve() in files or not files:
        return Project(package, crate, crate.modules, (home, package), {})
    modules = [module for module in crate.modules if module.file in files]
    return (
        Project(files[0].stem, crate, modules, (home, package), {}) if public >= {*files} else None
    )


def _loose_files(files: Sequence[Path], edition: object) -> Project:
    """With the modules beside them that they name, as in `use crate::vector::Vec3`."""
    names = (file.parent.name if file.stem == "mod" else file.stem for file in files)
    found = {re.sub(r"\W|^(?=\d)", "_", name): f for name, f in zip(names, files, strict=True)}
    left = list(files)
    for file in left:
        folder = file.parent.parent if file.stem == "mod" else file.parent
        for name in re.findall(r"\b(?:crate|super)::(\w+)", read_text(file, 2**24)):
            if name not in found and (other := module_file(folder, name)):
                found[name] = other
                left.append(other)
    crate = Crate("crate", found, within=True)
    modules = [module for module in crate.modules if module.file in files]
    known = edition if edition in ("2018", "2021", "2024") else "2021"
    return Project(next(iter(found)), crate, modules, None, found, str(known))


def project_for(names: Sequence[str]) -> Project:
    paths = [Path(name).resolve() for name in names]
    files = [path for path in paths if path.suffix == ".rs" and path.is_file()]
    if not files and (len(paths) > 1 or not (paths[0].is_dir() or paths[0].name == "Cargo.toml")):
        raise RotcheckError(f"cannot scan {', '.join(names)}: name one crate, or its .rs files")
    around = (paths[0], *paths[0].parents)
    home = next((folder for folder in around if (folder / "Cargo.toml").is_file()), None)
    manifest = _manifest_in(home) if home else {}
    if home and (library := _library(home, manifest, files)):
        return library
    if not files:
        raise RotcheckError(
            f"{names[0]} is not a library crate; name the .rs files that have the rotation code, "
            "or for a workspace one of its crates"
        )
    return _loose_files(files, manifest.get("package", {}).get("edition"))
