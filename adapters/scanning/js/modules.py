"""Finds the files behind a JavaScript target: its entry, what that imports, and its typings."""

import json
import os
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from rotcheck.adapters.native.typescript import ENDINGS
from rotcheck.adapters.scanning.text import relative
from rotcheck.contract.errors import RotcheckError
from rotcheck.contract.files import read_text

_CODE = (".js", ".mjs", ".cjs", *ENDINGS)
_PACKAGE = re.compile(r"(@[\w.-]+/)?\w[\w.-]*")
# Comments are matched too, so that what is in them is passed over.
_IMPORT = re.compile(
    r"""//[^\n]*|/\*.*?\*/|\b(?:from|import|require)[\s(]*["']([^"'\n]+)["']""", re.DOTALL
)
# Enough for the mathematics of a large engine, which its index imports directly or nearly so.
_MAX_FILES = 1500


@dataclass(frozen=True)
class Module:
    file: Path
    # How a program imports it, if it is an installed package: "three".
    specifier: str = ""
    # If not, a target imports it, and only its classes are used, to hold arguments.
    scanned: bool = True

    @property
    def name(self) -> str:
        if self.specifier and _PACKAGE.fullmatch(self.specifier):
            return self.specifier.rpartition("/")[2]
        stem = self.file.name.partition(".")[0]
        return self.file.parent.name if stem == "index" else stem

    def imported_from(self, folder: Path) -> str:
        """What a file in `folder` writes to import it."""
        package = installed(self.specifier, folder)
        if package and self.file.is_relative_to(package.resolve()):
            return self.specifier
        if (way := relative(self.file, folder)).is_absolute():
            return way.as_uri()
        path = re.sub(r"[%#?]", lambda sign: f"%{ord(sign[0]):X}", way.as_posix())
        return path if path.startswith("../") else f"./{path}"


def installed(specifier: str, folder: Path) -> Path | None:
    """The package that a specifier such as "three/src/math/Euler.js" names, seen from `folder`."""
    if not (name := _PACKAGE.match(specifier)):
        return None
    folder = folder.absolute()
    homes = (parent / "node_modules" / name[0] for parent in (folder, *folder.parents))
    return next((home for home in homes if os.path.isfile(home / "package.json")), None)


def is_installed(specifier: str) -> bool:
    return installed(specifier, Path.cwd()) is not None


def manifest_of(package: Path) -> dict[str, Any]:
    file = package / "package.json"
    try:
        manifest = json.loads(read_text(file, 2**22))
    except ValueError as error:
        raise RotcheckError(f"{file} is not valid JSON: {error}") from None
    return manifest if isinstance(manifest, dict) else {}


def entry_of(package: Path) -> Path:
    """The main file of a package that has no `exports`, or that has not been built."""
    manifest = manifest_of(package)
    for name in (manifest.get("main"), manifest.get("module"), "index", "src/index"):
        if isinstance(name, str) and (file := file_for(package / name)):
            return file
    raise RotcheckError(
        f"cannot find the main file of the package {package}; name the file to scan"
    )


def file_for(path: Path, endings: Iterable[str] = _CODE) -> Path | None:
    """TypeScript and bundlers let "./quat" and "./quat.js" stand for quat.ts."""
    stem = re.sub(r"(\.d)?\.[cm]?[jt]sx?$", "", str(path))
    guesses = [stem + middle + ending for middle in ("", "/index") for ending in endings]
    found = (guess for guess in sorted(guesses, key=str(path).__ne__) if os.path.isfile(guess))
    return next((Path(guess).resolve() for guess in found), None)


def imports_in(text: str) -> dict[str, str]:
    """What it imports, each with the words before it, such as `import { Vec3 } from`."""
    found: dict[str, str] = {}
    for match in _IMPORT.finditer(text):
        if match[1]:
            before = text[max(0, match.start(1) - 1000) : match.start(1) - 1]
            found[match[1]] = found.get(match[1], "") + re.split(r"""[;"']|\*/""", before)[-1]
    return found


def source_of(file: Path) -> str:
    """With its line ends as they are, since functions are found in it by their text."""
    try:
        return file.read_bytes().decode(errors="replace")
    except OSError:
        return ""


def sources(entries: Iterable[Path], endings: Iterable[str] = _CODE) -> Iterator[tuple[Path, str]]:
    """These files and those that they import by relative path, nearest first, with their text."""
    files = list(dict.fromkeys(entries))
    seen = set(files)
    for file in files:
        yield file, (text := source_of(file))
        for name in imports_in(text) if len(files) < _MAX_FILES else ():
            imported = name.startswith(".") and file_for(file.parent / name, endings)
            if imported and imported not in seen:
                seen.add(imported)
                files.append(imported)


def typings(entry: Path) -> Iterator[tuple[Path, str]]:
    """The .d.ts files that describe a module: those beside it, or else its package's."""
    endings = (".d.ts", ".d.mts", ".d.cts")
    first = file_for(entry, endings)
    package = next((p for p in entry.parents if os.path.isfile(p / "package.json")), None)
    if package and not first:
        with suppress(RotcheckError):
            manifest = manifest_of(package)
            names = (manifest.get("types"), manifest.get("typings"), "index")
            found = (file_for(package / name, endings) for name in names if isinstance(name, str))
            first = next(filter(None, found), None)
    return sources([first] if first else [], endings)
