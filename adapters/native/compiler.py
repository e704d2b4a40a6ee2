"""Finds the C++ compiler, and builds its command lines."""

import os
import re
import shutil
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from rotcheck.adapters.native.building import run
from rotcheck.adapters.protocol.command import split_command
from rotcheck.contract.errors import RotcheckError, UnavailableError

_USUAL = ("cl", "clang++", "g++") if os.name == "nt" else ("c++", "g++", "clang++")
_INSTALL = (
    "run `apt install g++` (Debian, Ubuntu) or `xcode-select --install` (macOS), use a "
    "Developer Command Prompt of Visual Studio (Windows), or name a compiler in CXX"
)
# With these, compiling C fails or takes it for C++. -Werror fails on any option meant for C++.
_ONLY_CPP = re.compile(r"--?std=(c|gnu)\+\+.*|-stdlib=.*|-x.*|-Werror.*")
# These take away the names of the source files, or put other names in their place.
_HIDES_SOURCE = re.compile(
    r"-f(file|debug)-(prefix-map|compilation-dir)=.*|-gsplit-dwarf|-s|-Wl,(-s|-S|--strip-\w+)"
)


def words_of(variable: str) -> list[str]:
    """An environment variable, split into words with quotes honoured."""
    text = os.environ.get(variable, "").strip()
    try:
        return split_command(text) if text else []
    except RotcheckError as error:
        raise RotcheckError(f"{variable}: {error}") from error


def compiler_program() -> list[str]:
    """The words that start the compiler, which may begin with a launcher such as ccache."""
    chosen = os.environ.get("CXX", "").strip()
    if not chosen:
        for name in _USUAL:
            if path := shutil.which(name):
                return [path]
        raise UnavailableError(f"no C++ compiler is on PATH; {_INSTALL}")
    # A path with spaces needs no quotes when it stands alone.
    first, *rest = [chosen] if shutil.which(chosen) else words_of("CXX")
    if path := shutil.which(first):
        return [path, *rest]
    raise UnavailableError(f"CXX names {first!r}, which was not found; {_INSTALL}")


def for_c(words: Sequence[str]) -> list[str]:
    """The options for C++ that also suit C. Files to compile or link are left out."""
    return [
        word
        for before, word in zip(["", *words], words, strict=False)
        if not (_ONLY_CPP.fullmatch(word) or before == "-x")
        and (before in ("-include", "-imacros") or not _is_input(word))
    ]


def _is_input(word: str) -> bool:
    ending = re.search(r"\.(c|cc|cpp|cxx|c\+\+|C|s|S|o|a|dylib|so[.\d]*)$", word)
    return bool(ending) and not word.startswith("-")


@dataclass(frozen=True)
class Compiler:
    # With the default flags.
    program: tuple[str, ...]
    # Changes when the compiler does.
    identity: object
    msvc: bool
    # CXXFLAGS. They go last, where they override the defaults and may name libraries.
    flags: tuple[str, ...]
    # CFLAGS, which C files get after those.
    c_flags: tuple[str, ...] = ()

    def as_c(self, arguments: Sequence[str]) -> list[str]:
        # Without warnings, since those that were chosen for C++ may not exist for C.
        flags = [*for_c(self.flags), *self.c_flags, "-w"]
        return [*for_c(self.program), "-x", "c", *arguments, *flags]

    def for_tracing(self, tracer: Path) -> "Compiler":
        """Return a compiler that links the tracer, and keeps real file names in debug info."""
        program, flags, c_flags = (
            tuple(word for word in words if not _HIDES_SOURCE.fullmatch(word))
            for words in (self.program, self.flags, self.c_flags)
        )
        return replace(self, program=(*program, str(tracer)), flags=flags, c_flags=c_flags)

    def preprocess(self, arguments: Sequence[str]) -> list[str]:
        # Without warnings, so that -Werror does not trip over linker flags that go unused.
        return [*self.program, "-E", "-w", *arguments, *self.flags]

    def build(self, arguments: Sequence[str], output: Path) -> list[str]:
        if self.msvc:
            targets = [f"-Fe{output}", f"-Fo{output.parent}{os.sep}"]
        else:
            targets = ["-o", str(output)]
        return [*self.program, *targets, *arguments, *self.flags]


def find_compiler() -> Compiler:
    program = compiler_program()
    msvc = any(Path(word).stem.lower() in ("cl", "clang-cl") for word in program)
    if msvc:
        # A release without C++20 ignores that option, and keeps the one before it.
        defaults = ["-nologo", "-EHsc", "-O2", "-std:c++17", "-std:c++20"]
        probe = run(program).stderr
    else:
        # The predefined macros identify the compiler even behind a launcher.
        for standard in ("-std=c++20", "-std=c++17"):
            result = run([*program, standard, "-dM", "-E", "-x", "c++", "-"])
            if result.returncode == 0:
                break
        defaults, probe = ["-O2", standard], result.stdout
    stat = Path(program[0]).stat()
    identity = (probe, stat.st_size, stat.st_mtime_ns)
    flags, c_flags = tuple(words_of("CXXFLAGS")), tuple(words_of("CFLAGS"))
    return Compiler((*program, *defaults), identity, msvc, flags, c_flags)
