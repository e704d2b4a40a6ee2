"""Builds C++ adapters into the cache."""

import os
import re
import sys
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from rotcheck.adapters.launching.bundled import Library, Request
from rotcheck.adapters.launching.launch import Launch, not_held
from rotcheck.adapters.native.building import EXE, digest, drop_old_builds, locked
from rotcheck.adapters.native.charting import BUILD_SECONDS, traced_build
from rotcheck.adapters.native.compiler import compiler_program, find_compiler, words_of
from rotcheck.adapters.native.recipe import Recipe
from rotcheck.adapters.native.shipped import kit_dir
from rotcheck.contract.errors import RotcheckError, UnavailableError
from rotcheck.contract.files import cache_dir, read_text
from rotcheck.contract.precision import Precision

_SYSTEM_INCLUDES = ("/usr/local/include", "/opt/homebrew/include", "/usr/include")
_CMAKE_VERSION = re.compile(r"^\s*project\s*\([^)]*?\bVERSION\s+([\d.]+)", re.I | re.M)


def cpp_command(source: Path, include_dirs: Sequence[Path]) -> list[str]:
    """Compile an adapter, unless the cache has it, and return the command that serves it."""
    return list(cpp_launch(source, include_dirs).command)


def cpp_launch(source: Path, include_dirs: Sequence[Path], defines: Sequence[str] = ()) -> Launch:
    recipe = cpp_recipe(source, include_dirs, defines)
    program = cached_build(recipe)
    return Launch((str(program),), instrument=partial(_traced, recipe, program), recipe=recipe)


def cpp_recipe(source: Path, include_dirs: Sequence[Path], defines: Sequence[str] = ()) -> Recipe:
    if not source.is_file():
        raise RotcheckError(f"no such file: {source}")
    for directory in include_dirs:
        if not directory.is_dir():
            raise RotcheckError(f"-I {directory}: no such folder")
    folders = tuple(path.absolute() for path in (*include_dirs, kit_dir("cpp")))
    return Recipe(find_compiler(), source.absolute(), folders, tuple(defines))


def _traced(recipe: Recipe, program: Path) -> Path:
    def build(tracer: Path, draft: Path) -> None:
        # After CXXFLAGS, whose optimisations would fold the branches away.
        flags = ["-O0", "-fno-lto", "-w", "-fsanitize-coverage=trace-pc"]
        # With DWARF 5, addr2line can put a function of a header in the file that includes it.
        flags += ["-gdwarf-4", "-g1"]
        # Such a function is inlined even at -O0, and would have no lines of its own. The spelling
        # __always_inline__ must stay, since the compiler's own headers do not link without it.
        flags += ["-Dalways_inline=noinline"]
        if "__clang__" in repr(recipe.compiler.identity):
            flags += ["-fsanitize-coverage=no-prune", "-fno-sanitize-link-runtime"]
        traced = replace(recipe, compiler=recipe.compiler.for_tracing(tracer))
        try:
            traced.build(recipe.inputs(), draft, flags, BUILD_SECONDS)
            changed = recipe.inputs().fingerprint not in program.name
        except RotcheckError as error:
            raise UnavailableError(f"the traced build failed: {error}") from error
        if changed:
            raise UnavailableError("the source has changed since the run began")

    return traced_build(program, recipe.source, build)


def cached_build(recipe: Recipe) -> Path:
    folder, inputs = cache_dir() / "cpp" / digest(recipe), recipe.inputs()
    program = folder / f"adapter-{inputs.fingerprint}{EXE}"
    if program.is_file():
        return program
    with locked(folder), tempfile.TemporaryDirectory(dir=folder) as scratch:
        draft = Path(scratch) / f"adapter{EXE}"
        if not program.is_file():
            recipe.build(inputs, draft)
            if not draft.is_file():
                raise RotcheckError(
                    f"compiling {recipe.source} made no program; check CXX and CXXFLAGS"
                )
            if recipe.inputs().fingerprint != inputs.fingerprint:
                # An edit came during the build, so this program must never be found again.
                program = folder / f"adapter-{Path(scratch).name}{EXE}"
            draft.replace(program)
            drop_old_builds(folder)
    return program


@dataclass(frozen=True)
class HeaderLibrary(Library):
    """A bundled binding to headers that the user installs."""

    source: Path
    # Tells the library's include folder from others.
    header: str
    # Where that folder often lies within the one that people name.
    subfolder: str
    install: str
    # For headers without a version: the CMake file that has it, seen from the include folder.
    cmake_project: str = ""
    # Other libraries that its headers include: the `header`, `subfolder` and `install` of each.
    needs: Sequence[Mapping[str, str]] = ()

    def missing(self, include_dirs: Sequence[Path]) -> str | None:
        try:
            self._homes(include_dirs)
            compiler_program()
        except RotcheckError as error:
            return str(error)
        return None

    def _launch(self, precision: Precision, include_dirs: Sequence[Path]) -> Launch:
        home, *others = self._homes(include_dirs)
        defines = [f"ROTCHECK_REAL={'float' if precision == 'float32' else 'double'}"]
        project = home / self.cmake_project
        if project.is_file() and (match := _CMAKE_VERSION.search(read_text(project, 2**20))):
            defines.append(f'ROTCHECK_LIBRARY_VERSION="{match[1]}"')
        return cpp_launch(self.source, [home, *include_dirs, *others], defines)

    def prepare(self, request: Request) -> Launch:
        name, given = self.source.stem, request.include_dirs
        if request.version:
            raise RotcheckError(
                f"{name} is in no registry that rotcheck installs from; "
                f"get that release and name its folder: rotcheck check {name} -I FOLDER"
            )
        home = self._locate(given)
        held = any(home in (folder, folder / self.subfolder) for folder in given)
        notes = () if held else not_held(name, given)
        return replace(
            self._launch(request.precision, given), notes=notes, origin=str(home.absolute())
        )

    def _homes(self, include_dirs: Sequence[Path]) -> list[Path]:
        """Its own include folder, then those of what it needs."""
        home = self._locate(include_dirs)
        needed = (
            HeaderLibrary(self.source, need["header"], need["subfolder"], need["install"])
            for need in self.needs
            if not _has_dropped((home / self.header).parent, need["header"])
        )
        return [home, *(library._locate(include_dirs) for library in needed)]

    def _locate(self, include_dirs: Sequence[Path]) -> Path:
        for directory in (*include_dirs, *ambient_include_dirs()):
            for home in (directory, directory / self.subfolder):
                if os.path.isfile(home / self.header):
                    return home
        given = ", ".join(map(str, include_dirs))
        where = f"is not under {given}" if given else "was not found"
        raise UnavailableError(f"the header {self.header} {where}; {self.install}")


def _has_dropped(folder: Path, header: str) -> bool:
    """Whether the headers in `folder` include others but not `header`, as a new release may."""
    text = b"".join(path.read_bytes() for path in folder.glob("*.h") if path.is_file())
    included = re.findall(rb'#\s*include\s*["<]([^">]+)', text)
    return bool(included) and header.encode() not in included


def ambient_include_dirs() -> list[Path]:
    """Where headers may be without any -I to rotcheck."""
    flags = words_of("CXXFLAGS")
    names = [
        flag.removeprefix(option) or following
        for flag, following in zip(flags, [*flags[1:], ""], strict=False)
        for option in ("-I", "/I", "-isystem")
        if flag.startswith(option)
    ]
    for variable in ("CPATH", "CPLUS_INCLUDE_PATH", "INCLUDE"):
        names += os.environ.get(variable, "").split(os.pathsep)
    names += [os.path.join(sys.prefix, "include"), *_SYSTEM_INCLUDES]
    return [Path(name) for name in names if name]
