"""A folder that repeats some of the user's files under their full paths, for a compiler to read."""

import os
import re
from collections.abc import Mapping
from pathlib import Path

from rotcheck.contract.errors import RotcheckError


class BrokenCopyError(RotcheckError):
    """An edited copy does not compile. `places` has the files and lines that the compiler names."""

    def __init__(self, message: str, places: set[tuple[str, int]]) -> None:
        super().__init__(message)
        self.places = places


class Mirror:
    def __init__(self, root: Path) -> None:
        self.root = root
        # By the real path of each file, its copies. Links can give a file several names.
        self._copies: dict[str, list[Path]] = {}
        self._edited: set[str] = set()

    def path_of(self, original: Path) -> Path:
        whole = Path(os.path.abspath(original))
        return self.root / whole.relative_to(whole.anchor)

    def add(self, original: Path) -> None:
        copy = self.path_of(original)
        if not copy.exists():
            copy.parent.mkdir(parents=True, exist_ok=True)
            copy.write_bytes(original.read_bytes())
            self._copies.setdefault(os.path.realpath(original), []).append(copy)

    def show(self, texts: Mapping[str, bytes]) -> None:
        """Give these files other contents, and all the rest their own."""
        for file in self._edited | texts.keys():
            if file not in self._copies:
                raise RotcheckError(f"{file} is not among the files that the build reads")
            for copy in self._copies[file]:
                copy.write_bytes(texts[file] if file in texts else Path(file).read_bytes())
        self._edited = set(texts)

    def is_edited(self, copy: Path) -> bool:
        return any(copy in self._copies[file] for file in self._edited)

    def places_in(self, output: str) -> set[tuple[str, int]]:
        """The lines of edited files that a compiler's output names as FILE:LINE."""
        named = re.findall(rf"({re.escape(str(self.root))}[^:\n]*):(\d+)", output)
        originals = {str(copy): file for file in self._edited for copy in self._copies[file]}
        places = ((os.path.normpath(path), int(line)) for path, line in named)
        return {(originals[path], line) for path, line in places if path in originals}
