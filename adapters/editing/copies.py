"""Starts a subject on edited copies of its files. The user's own files are only read."""

import ast
import json
import re
import struct
import tempfile
import warnings
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from rotcheck.adapters.editing.cpp_copy import CppCopy
from rotcheck.adapters.editing.edits import Edit, Originals
from rotcheck.adapters.editing.mirror import BrokenCopyError
from rotcheck.adapters.editing.rust_copy import RustCopy
from rotcheck.adapters.editing.switching import switched
from rotcheck.adapters.launching.launch import Launch
from rotcheck.adapters.native.cargo import Project
from rotcheck.adapters.native.recipe import Recipe
from rotcheck.contract.errors import RotcheckError

# A compiler reports some errors only once others are gone.
_MOST_BUILDS = 6
# Takes the place of a JavaScript adapter, so that its hooks come before those of the kit.
_ENTRY = """\
import { install } from "./overlay.mjs";
install();
export default (await import(%s + new URL(import.meta.url).search)).default;
"""


class Copies:
    """Makes edited versions of one subject, within `folder`."""

    def __init__(self, launch: Launch, originals: Originals, folder: Path) -> None:
        self._launch, self._originals, self._folder = launch, originals, folder
        self._pick = folder / "pick"
        self._pick.write_bytes(struct.pack("i", 0))
        self._builder: CppCopy | RustCopy | None = None
        if isinstance(launch.recipe, Recipe):
            self._builder = CppCopy(launch.recipe, folder, self._pick)
        elif isinstance(launch.recipe, Project):
            self._builder = RustCopy(launch.recipe, folder)
        elif launch.language not in ("Python", "JavaScript"):
            raise RotcheckError("the source of a command is not known, so it cannot be patched")

    @property
    def compiles(self) -> bool:
        return self._builder is not None

    def with_texts(self, texts: Mapping[str, bytes], quickly: bool = False) -> Launch:
        """The subject with these contents for some files. `quickly` turns optimisation off."""
        folder = Path(tempfile.mkdtemp(dir=self._folder))
        if self._builder:
            command: tuple[str, ...] = (str(self._builder.build(texts, folder, quickly)),)
        else:
            command = self._overlaid(texts, folder)
        return replace(self._launch, command=command, instrument=None)

    def with_choice_of(
        self, edits: Sequence[Edit], timeout: float
    ) -> tuple[Launch, dict[Edit, int]]:
        """The subject with all the edits that compile, and the number by which to pick each."""
        left = dict(enumerate(edits, 1))
        for _ in range(_MOST_BUILDS):
            source = switched(self._originals, left, self._pick)
            try:
                launch = self.with_texts(source.texts, quickly=True)
                _require_start(launch, source.texts, timeout)
                return launch, {left[number]: number for number in source.numbers}
            except BrokenCopyError as error:
                failure, count = error, len(left)
                for file, line in error.places:
                    for owners in source.owners.get(file, [])[line - 1 : line]:
                        left = {n: edit for n, edit in left.items() if n not in owners}
                if len(left) == count:
                    break
        raise failure

    @contextmanager
    def picking(self, number: int) -> Iterator[None]:
        """Meanwhile that subject runs this edit, and otherwise the original."""
        self._write_pick(number)
        try:
            yield
        finally:
            self._write_pick(0)

    def _write_pick(self, number: int) -> None:
        with self._pick.open("r+b") as file:
            file.write(struct.pack("i", number))

    def _overlaid(self, texts: Mapping[str, bytes], folder: Path) -> tuple[str, ...]:
        copies = {}
        for number, (file, text) in enumerate(texts.items()):
            copy = folder / str(number) / Path(file).name
            copy.parent.mkdir()
            copy.write_bytes(text)
            copies[file] = str(copy)
            if file.endswith(".py"):
                _require_valid_python(file, text)
            settings = (parent / "tsconfig.json" for parent in Path(file).parents)
            if nearest := next(filter(Path.is_file, settings), None):
                copy.with_name(nearest.name).write_text(json.dumps({"extends": str(nearest)}))
        listing = folder / "edits.json"
        listing.write_text(json.dumps({"copies": copies, "pick": str(self._pick)}))
        if self._launch.language == "Python":
            return (*self._launch.command, "--edits", str(listing))
        node, server, adapter, *rest = self._launch.command
        (folder / "overlay.mjs").write_bytes(Path(__file__).with_name("overlay.mjs").read_bytes())
        (folder / "entry.mjs").write_text(_ENTRY % json.dumps(Path(adapter).as_uri()))
        return (node, server, str(folder / "entry.mjs"), *rest)


def _require_start(launch: Launch, files: Collection[str], timeout: float) -> None:
    """Node finds a syntax error only as it loads the file."""
    if launch.language == "JavaScript":
        try:
            launch.open(timeout).close()
        except RotcheckError as error:
            named = re.findall(r"([^/\\\s]+):(\d+)", str(error))
            places = {(f, int(line)) for name, line in named for f in files if f.endswith(name)}
            raise BrokenCopyError(str(error), places) from None


def _require_valid_python(file: str, text: bytes) -> None:
    with warnings.catch_warnings(action="ignore"):
        try:
            ast.parse(text)
        except SyntaxError as error:
            raise BrokenCopyError(f"{file}: {error}", {(file, error.lineno or 0)}) from None
