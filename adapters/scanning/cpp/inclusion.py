"""Which files make up a target, and the lines with which a C++ program gets at them."""

import re
import shlex
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from rotcheck.adapters.native.c_sources import namesakes
from rotcheck.adapters.scanning.text import relative
from rotcheck.contract.errors import RotcheckError

HEADERS = (".h", ".hh", ".hpp", ".hxx")
_CPP = (".cpp", ".cc", ".cxx")
# Files that hold the bodies of a header's templates and inline functions.
_INLINE = (".inl", ".ipp", ".tpp", ".tcc")
# A library in one header gives its definitions only where such a macro is defined.
_IMPLEMENTATION = re.compile(
    r"^\s*#\s*if(?:def\s+|\s+defined[\s(]+)(\w+_IMPL(?:EMENTATION)?)\b", re.M
)
_MAIN = re.compile(r"\bmain\s*\(")


@dataclass(frozen=True)
class Inclusion:
    # Headers, and C++ source files that were named without one.
    included: tuple[Path, ...]
    # Those of them whose functions are compiled as C.
    c_headers: frozenset[Path]
    # Source files to compile beside the program: those that the user named, and those found.
    named: tuple[Path, ...]
    found: tuple[Path, ...]
    defines: tuple[str, ...]
    # Where #include <...> looks.
    search: tuple[Path, ...]
    # What C files define that no header declares, as lines of C++.
    c_declarations: tuple[str, ...] = ()

    def lines(self, folder: Path | None = None) -> list[str]:
        """For a file in `folder`. Without one, the paths are absolute."""
        lines = []
        if sources := (*self.named, *self.found):
            names = (shlex.quote(_seen_from(folder, file)) for file in sources)
            lines.append(f"// rotcheck sources: {' '.join(names)}")
        for define in self.defines:
            lines += [f"#ifndef {define.split()[0]}", f"#define {define}", "#endif"]
        for file in self.included:
            line = f"#include {self._spelt(file, folder)}"
            if file in self.c_headers:
                lines += ['extern "C" {', line, "}"]
            elif file.suffix in _CPP and _MAIN.search(text_of(file)):
                lines += [
                    f"#define main unused_main_{self.included.index(file)}",
                    line,
                    "#undef main",
                ]
            else:
                lines.append(line)
        if self.c_declarations:
            lines += ['extern "C" {', *self.c_declarations, "}"]
        return lines

    def _spelt(self, file: Path, folder: Path | None) -> str:
        names = [file.relative_to(home) for home in self.search if file.is_relative_to(home)]
        for name in sorted(names, key=lambda name: len(name.parts)):
            if next((home / name for home in self.search if (home / name).is_file()), None) == file:
                return f"<{name.as_posix()}>"
        return f'"{_seen_from(folder, file)}"'


def text_of(file: Path) -> str:
    try:
        return file.read_text(encoding="utf-8", errors="replace")
    except OSError as error:
        raise RotcheckError(f"cannot read {file}: {error.strerror}") from None


def files_named(names: Sequence[str]) -> list[Path]:
    """A folder stands for the headers directly in it, or for its source files if it has none."""
    files = []
    for path in map(Path, names):
        inside = sorted(path.iterdir()) if path.is_dir() else []
        headers = [file for file in inside if file.suffix in HEADERS]
        sources = [file for file in inside if file.suffix in (".c", *_CPP)]
        if path.is_dir() and not (headers or sources):
            raise RotcheckError(f"the folder {path} holds no C or C++ file")
        files += headers or sources or [path]
    for file in files:
        if re.search(r'["\r\n]', str(file.resolve())):
            raise RotcheckError(f"#include cannot name {str(file)!r}; rename it or its folder")
    return list(dict.fromkeys(file.resolve() for file in files))


def inclusion_of(files: Sequence[Path], search: Sequence[Path]) -> Inclusion:
    c_files = [file for file in files if file.suffix == ".c"]
    cpp_files = [file for file in files if file.suffix in _CPP]
    headers = [file for file in files if file not in (*c_files, *cpp_files)]
    # With no header, the C++ files are the target. Otherwise they hold its definitions.
    included, named = (headers, [*c_files, *cpp_files]) if headers else (cpp_files, c_files)
    included = [*included, *_inline_files(headers)]
    c_headers = frozenset(
        header
        for header in headers
        if header.suffix == ".h" and (c_files or namesakes(header, search))
        if "__cplusplus" not in text_of(header) and not cpp_namesakes([header], search)
    )
    found = [file for file in cpp_namesakes(headers, search) if file not in named]
    texts = "\n".join(map(text_of, [*headers, *c_files]))
    defines = [] if named or found else [*dict.fromkeys(_IMPLEMENTATION.findall(texts))]
    if re.search(r"[*\[]\s*restrict\b", texts):
        defines.append("restrict __restrict")
    return Inclusion(
        tuple(included), c_headers, tuple(named), tuple(found), tuple(defines), tuple(search)
    )


def _inline_files(headers: Sequence[Path]) -> list[Path]:
    """Those beside a header that it leaves to its users to include, such as quat.inl."""
    beside = ((header, header.with_suffix(ending)) for header in headers for ending in _INLINE)
    present = ((header, file) for header, file in beside if file.is_file() and file not in headers)
    return [file for header, file in present if file.name not in text_of(header)]


def cpp_namesakes(headers: Iterable[Path], search: Sequence[Path]) -> list[Path]:
    """The C++ source file of each header that has just one. The build finds C files itself."""
    found = []
    for header in headers:
        files = [file for ending in _CPP for file in namesakes(header, search, ending)]
        files = [file for file in files if file != header and header.name in text_of(file)]
        if len(files) == 1 and not _MAIN.search(text_of(files[0])):
            found += files
    return list(dict.fromkeys(found))


def _seen_from(folder: Path | None, file: Path) -> str:
    return (relative(file, folder) if folder else file).as_posix()
