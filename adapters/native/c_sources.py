"""Finds the source files that a C++ adapter needs besides itself."""

import glob
import os
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from rotcheck.adapters.protocol.command import split_command
from rotcheck.contract.errors import RotcheckError

_ENDINGS = (".c", ".cpp", ".cc", ".cxx")
_NAMING = re.compile(r"^[ \t]*//[ \t]*rotcheck sources:(.*)", re.MULTILINE | re.IGNORECASE)
# The preprocessor marks the start of an included file with 1, and adds 3 for a system header.
_INCLUDED = re.compile(rb'^# \d+ "((?:\\.|[^"\\])*\.h)" 1\r?$', re.MULTILINE)
_HEADER_FOLDERS = ("include", "inc")
_SOURCE_FOLDERS = ("src", "Src", "source", "Source")


def named_sources(adapter: Path) -> list[Path]:
    """The files in the adapter's comments of the form `// rotcheck sources: a.c lib/*.c`."""
    try:
        text = adapter.read_text(encoding="utf-8-sig", errors="surrogateescape")
    except OSError as error:
        raise RotcheckError(f"cannot read {adapter}: {error.strerror}") from error
    files = []
    for line in filter(str.strip, _NAMING.findall(text)):
        try:
            files += [file for word in split_command(line) for file in _matching(word, adapter)]
        except RotcheckError as error:
            raise RotcheckError(f"{adapter}, in `// rotcheck sources:`: {error}") from error
    return [file for file in dict.fromkeys(files) if file != adapter.resolve()]


def _matching(pattern: str, adapter: Path) -> list[Path]:
    folder = adapter.parent
    literal = os.path.isfile(folder / pattern)
    names = [pattern] if literal else glob.glob(pattern, root_dir=folder, recursive=True)
    files = [(folder / name).resolve() for name in sorted(names) if name.endswith(_ENDINGS)]
    if not files:
        raise RotcheckError(f"{pattern!r} names no C or C++ source file, seen from {folder}")
    return files


def headers_in(preprocessed: bytes) -> list[Path]:
    """The `.h` files that went into the preprocessor's output, without the system's."""
    names = dict.fromkeys(_INCLUDED.findall(preprocessed))
    unescaped = (name.decode("unicode_escape").encode("latin-1") for name in names)
    return list(dict.fromkeys(Path(os.fsdecode(name)).resolve() for name in unescaped))


def namesakes(header: Path, folders: Sequence[Path], ending: str = ".c") -> list[Path]:
    """The source file beside a header, or else those of its name in the usual other places."""
    name = header.stem + ending
    if os.path.isfile(header.with_name(name)):
        return [header.with_name(name)]
    files = (folder / name for folder in (*_source_folders(header), *folders))
    return list(dict.fromkeys(file.resolve() for file in files if os.path.isfile(file)))


def _source_folders(header: Path) -> Iterator[Path]:
    """For include/lib/quat.h, these are src/lib and src."""
    for folder in header.parents:
        if folder.name.lower() in _HEADER_FOLDERS:
            for name in _SOURCE_FOLDERS:
                yield folder.with_name(name) / header.parent.relative_to(folder)
                yield folder.with_name(name)
            return
