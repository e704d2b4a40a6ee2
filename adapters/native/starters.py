"""Writes the starter adapters of `rotcheck init`."""

import os
from dataclasses import dataclass
from pathlib import Path

from rotcheck.adapters.native.shipped import STARTERS, files_in, js_kit, kit_dir
from rotcheck.contract.errors import RotcheckError, unknown
from rotcheck.contract.files import write_text

# What `rotcheck check` is given, for each language.
_SUBJECTS = {
    "python": "my_adapter.py",
    "cpp": "my_adapter.cpp",
    "rust": "my_adapter",
    "js": "my_adapter.mjs",
}


@dataclass(frozen=True)
class Starter:
    # Every file written. The first is the one to edit.
    files: tuple[Path, ...]
    # What to run next, after the word `rotcheck`.
    arguments: tuple[str, ...]


def write_starter(language: str, directory: Path) -> Starter:
    """Write an adapter that runs as it is. If any of its files is in the way, write nothing."""
    if language not in _SUBJECTS:
        raise unknown("language", language, _SUBJECTS)
    subject = _SUBJECTS[language]
    own = files_in(STARTERS / language)
    files = dict(sorted(own.items(), key=lambda item: item[0].endswith(".toml")))
    if language == "rust":
        files |= files_in(kit_dir("rust"), f"{subject}/rotcheck/")
    elif language == "js":
        files |= js_kit()

    paths = {directory / name: text for name, text in files.items()}
    if taken := [str(path) for path in paths if os.path.lexists(path)]:
        raise RotcheckError(
            f"will not overwrite {', '.join(taken)}; move that away or choose another folder"
        )
    for path, text in paths.items():
        write_text(path, text)
    argument = str(directory / subject)
    if argument.startswith("-"):
        argument = os.path.join(os.curdir, argument)
    return Starter(tuple(paths), ("check", argument))
