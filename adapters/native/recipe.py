"""Compiles a C++ adapter, together with the C files that it needs, into one program."""

import hashlib
import os
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from rotcheck.adapters.native.building import digest, excerpt, run, tool
from rotcheck.adapters.native.c_sources import headers_in, named_sources, namesakes
from rotcheck.adapters.native.compiler import Compiler
from rotcheck.contract.errors import RotcheckError

_UNDEFINED = rb"undefined reference|undefined symbol|Undefined symbols|unresolved external"


class CompileError(RotcheckError):
    """A failed build. The message has an excerpt of what the compiler said, and this has all."""

    output = b""

    @property
    def in_linking(self) -> bool:
        return bool(re.search(_UNDEFINED, self.output))


@dataclass
class Inputs:
    """What a build would see at one moment."""

    # The adapter, and the other C++ files that it names.
    cpp: list[Path]
    # The C files that the adapter names, and those that belong to its headers.
    named: list[Path]
    found: list[Path] = field(default_factory=list)
    # Options that let the C files find the headers which the adapter found.
    c_options: list[str] = field(default_factory=list)
    # Why a C file is left out. That matters only if the program then lacks a function.
    left_out: list[str] = field(default_factory=list)
    # Hashes of the preprocessed code, and time stamps of the files to link.
    contents: list[object] = field(default_factory=list)

    @property
    def fingerprint(self) -> str:
        return digest(self.contents)


@dataclass(frozen=True)
class Recipe:
    compiler: Compiler
    source: Path
    include_dirs: tuple[Path, ...]
    defines: tuple[str, ...]

    @property
    def options(self) -> list[str]:
        return [*(f"-I{path}" for path in self.include_dirs), *(f"-D{d}" for d in self.defines)]

    def inputs(self) -> Inputs:
        files = [self.source, *named_sources(self.source)]
        # MSVC tells C from C++ by the file's ending, so one command compiles both.
        named = [file for file in files if file.suffix == ".c" and not self.compiler.msvc]
        inputs = Inputs([file for file in files if file not in named], named)
        result = run(self.compiler.preprocess([*self.options, *map(str, inputs.cpp)]))
        if result.returncode != 0:
            raise _failure(self.source, result.stderr)
        linked = [os.stat(flag) for flag in self.compiler.flags if os.path.isfile(flag)]
        inputs.contents += [(stat.st_size, stat.st_mtime_ns) for stat in linked]
        inputs.contents.append(hashlib.sha256(result.stdout).digest())
        self._add_c_files(inputs, headers_in(result.stdout))
        return inputs

    def _add_c_files(self, inputs: Inputs, headers: list[Path]) -> None:
        inputs.c_options = [f"-iquote{path}" for path in dict.fromkeys(h.parent for h in headers)]
        for file in inputs.named:
            headers += self._read_c(file, inputs)
        seen = set[Path]()
        # The list grows, since each C file brings headers of its own.
        for header in headers:
            if header not in seen:
                seen.add(header)
                headers += self._add_c_file_of(header, inputs)

    def _add_c_file_of(self, header: Path, inputs: Inputs) -> list[Path]:
        """Gives the headers of the file that it adds."""
        files = namesakes(header, (self.source.parent, *self.include_dirs))
        if any(file in (*inputs.named, *inputs.found) for file in files):
            return []
        fitting = {}
        for file in files:
            try:
                included = self._read_c(file, inputs)
            except RotcheckError as error:
                inputs.left_out.append(str(error))
                continue
            if file.parent == header.parent or header in included:
                fitting[file] = included
        if len(fitting) != 1:
            if fitting:
                listed = " and ".join(map(str, fitting))
                inputs.left_out.append(f"{listed} all fit {header.name}, so name the right one.")
            return []
        [(file, included)] = fitting.items()
        inputs.found.append(file)
        return included

    def _read_c(self, file: Path, inputs: Inputs) -> list[Path]:
        """Adds its code to the fingerprint, and gives its headers."""
        command = self.compiler.as_c(["-E", *self.options, *inputs.c_options, str(file)])
        result = run(command)
        if result.returncode != 0:
            raise _failure(file, result.stderr)
        inputs.contents.append((command, hashlib.sha256(result.stdout).digest()))
        return headers_in(result.stdout)

    def build(
        self,
        inputs: Inputs,
        program: Path,
        last_flags: Sequence[str] = (),
        timeout: float | None = None,
    ) -> None:
        """Object files go beside `program`. `last_flags` override the user's."""
        objects, left_out = {}, list(inputs.left_out)
        for number, file in enumerate([*inputs.named, *inputs.found]):
            target = str(program.with_name(f"{number}.o"))
            arguments = ["-c", "-o", target, *self.options, *inputs.c_options, str(file)]
            # A C file may have a main() for its own demo, and `ar` may not read objects for LTO.
            flags = [*last_flags, f"-Dmain=rotcheck_unused_main_{number}", "-fno-lto"]
            result = run([*self.compiler.as_c(arguments), *flags], timeout=timeout)
            if result.returncode == 0:
                objects[file] = target
            elif file in inputs.named:
                raise _failure(file, result.stderr)
            else:
                left_out.append(str(_failure(file, result.stderr)))
        arguments = [*self.options, *map(str, inputs.cpp), *map(objects.pop, inputs.named)]
        command = self.compiler.build(arguments, program)
        if objects:
            command += ["-x", "none", _archive([*objects.values()], program.with_name("found.a"))]
        result = run([*command, *last_flags], timeout=timeout)
        if result.returncode != 0:
            has_c = bool(inputs.named or objects)
            raise _failure(self.source, result.stdout + result.stderr, has_c, left_out)


def _archive(objects: Sequence[str], archive: Path) -> str:
    """From an archive the linker takes only what is missing, so the user's own code wins."""
    result = run([tool("ar", "run `apt install binutils`"), "rcs", str(archive), *objects])
    if result.returncode != 0:
        raise RotcheckError(f"ar cannot collect the compiled C files:\n{excerpt(result.stderr)}")
    return str(archive)


def _failure(
    source: Path, output: bytes, has_c: bool = False, left_out: Sequence[str] = ()
) -> CompileError:
    hints = []
    if re.search(rb"fatal error.*(No such file|file not found)", output):
        hints = ["Pass the folder that holds a missing header with -I."]
    elif re.search(rb"undefined reference to .main'", output):
        hints = ["An adapter needs a ROTCHECK_ADAPTER() block; `rotcheck init cpp` writes one."]
    elif re.search(_UNDEFINED, output):
        hints = [
            *left_out,
            "Name other source files and libraries in CXXFLAGS. Name C files in a comment in the "
            "adapter, such as: // rotcheck sources: src/quat.c src/vec.c",
        ]
        # The linker shows the argument types only of a function that was declared as C++.
        if has_c and re.search(rb"(%b)[^\n(]*\w\(" % _UNDEFINED, output):
            hints.append('Include the header of a C file within extern "C" { ... }.')
    error = CompileError("\n".join([f"cannot compile {source}:", excerpt(output), *hints]))
    error.output = output
    return error
