"""Builds the chosen functions into one program, without those that do not compile or link."""

import json
import os
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from rotcheck.adapters.native.building import digest, locked
from rotcheck.adapters.native.cpp import cached_build, cpp_recipe
from rotcheck.adapters.native.recipe import CompileError, Recipe
from rotcheck.adapters.scanning.cpp.functions import Function
from rotcheck.adapters.scanning.cpp.inclusion import Inclusion
from rotcheck.adapters.scanning.cpp.probe_source import FOLDER, probe_source
from rotcheck.contract.files import cache_dir, write_text

_ERROR = re.compile(r"\berror\b(?: C\d+)?: (.*)")
_UNDEFINED = re.compile(
    r"(?:undefined reference to|undefined symbol:|external symbol) [`\"]?(.*?)'?$"
)
_ASSERTION = re.compile(r"assert|check|fatal|panic", re.I)
_OUT_OF_ROOM = re.compile(r"fatal error|internal compiler error|memory|No space")
_REASON_LETTERS = 160
_UNLINKED = "does not link"
_LINK_ADVICE = "; name its source file after the header, or its library in CXXFLAGS"


@dataclass
class Probes:
    # What the adapter needs too: the build may add source files and macros.
    inclusion: Inclusion
    # By each candidate's key: its program and its number there; or why it has none.
    built: dict[str, tuple[Path, int]] = field(default_factory=dict)
    failed: dict[str, str] = field(default_factory=dict)


class ProbeBuilder:
    def __init__(
        self, inclusion: Inclusion, include_dirs: Sequence[Path], other_sources: Sequence[Path]
    ) -> None:
        """`other_sources` belong to headers that the target includes. They are built if needed."""
        self._probes = Probes(inclusion)
        self._include_dirs = [*include_dirs, FOLDER]
        self._spare = [s for s in other_sources if s not in (*inclusion.named, *inclusion.found)]
        self._base_builds = False
        # Why source files that were found had to be left out.
        self._left_out = ""

    def build(self, functions: Sequence[Function]) -> Probes:
        # A build is repeated after a failure, so keep the likely failures in a small one.
        self._build([function for function in functions if not function.is_doubtful])
        self._build([function for function in functions if function.is_doubtful])
        for key, reason in self._probes.failed.items():
            if reason.startswith(_UNLINKED):
                self._probes.failed[key] += self._left_out or _LINK_ADVICE
        return self._probes

    def _build(self, functions: list[Function]) -> None:
        failed = self._probes.failed
        while functions:
            try:
                program = self._program(functions)
            except _Failure as failure:
                if self._mend(failure):
                    continue
                blamed = failure.blamed()
                if not blamed:
                    return self._split(functions, failure)
                failed |= {functions[n].candidate.key: reason for n, reason in blamed.items()}
                functions = [f for f in functions if f.candidate.key not in failed]
            else:
                keys = (function.candidate.key for function in functions)
                self._probes.built |= {key: (program, n) for n, key in enumerate(keys)}
                return None
        return None

    def _split(self, functions: list[Function], failure: "_Failure") -> None:
        """The messages name no function, so find it by building a part at a time."""
        if not self._base_builds:
            try:
                self._program([])
            except _Failure as base:
                inclusion = self._probes.inclusion
                if not inclusion.found:
                    raise base.error from None
                # Only the functions that those files define are lost with them.
                guilty = [file for file in inclusion.found if file.name in base.text]
                kept = [file for file in inclusion.found if guilty and file not in guilty]
                self._probes.inclusion = replace(inclusion, found=tuple(kept))
                names = ", ".join(file.name for file in guilty or inclusion.found)
                self._left_out += f"; {names} was left out, since it {base.reason(base.text)}"
                return self._build(functions)
            self._base_builds = True
        if len(functions) == 1:
            self._probes.failed[functions[0].candidate.key] = failure.reason(failure.text)
            return None
        words = set(re.findall(r"\w+", failure.text))
        part = [function for function in functions if function.candidate.name in words]
        part = part if 0 < len(part) <= len(functions) // 2 else functions[: len(functions) // 2]
        self._build(part)
        return self._build([function for function in functions if function not in part])

    def _mend(self, failure: "_Failure") -> bool:
        """Tries what often supplies a missing symbol. Gives whether there was something to try."""
        inclusion = self._probes.inclusion
        if not failure.error.in_linking:
            return False
        if self._spare:
            self._probes.inclusion = replace(inclusion, found=(*inclusion.found, *self._spare))
            self._spare = []
            return True
        missing = (match[1] for match in map(_UNDEFINED.search, failure.text.splitlines()) if match)
        if "NDEBUG" not in inclusion.defines and any(map(_ASSERTION.search, missing)):
            # Its assertions report through a library that is not here.
            self._probes.inclusion = replace(inclusion, defines=(*inclusion.defines, "NDEBUG"))
            return True
        return False

    def _program(self, functions: Sequence[Function]) -> Path:
        text, needing = probe_source(self._probes.inclusion, functions)
        folder = cache_dir() / "cpp" / f"scan-{digest(text)}"
        source = folder / "rotcheck_probe.cpp"
        with locked(folder):
            if not source.is_file():
                write_text(source, text)
        try:
            return _built(_unoptimised(cpp_recipe(source, self._include_dirs)))
        except CompileError as error:
            raise _Failure(error, source.name, needing) from None


def _unoptimised(recipe: Recipe) -> Recipe:
    compiler = recipe.compiler
    flags = ["-Od", "-w"] if compiler.msvc else ["-O0", "-w"]
    if "__clang__" in repr(compiler.identity):
        flags += ["-ferror-limit=0", "-ftemplate-backtrace-limit=0"]
    return replace(recipe, compiler=replace(compiler, flags=(*compiler.flags, *flags)))


def _built(recipe: Recipe) -> Path:
    """Also remembers a failure, so that scanning the same code again compiles nothing."""
    record = recipe.source.with_name(f"failed-{digest(recipe)}.json")
    with suppress(OSError, ValueError, TypeError):
        fingerprint, message, output = json.loads(record.read_bytes())
        if fingerprint == recipe.inputs().fingerprint:
            error = CompileError(message)
            error.output = output.encode()
            raise error
    try:
        return cached_build(recipe)
    except CompileError as error:
        output = error.output.decode(errors="replace")
        # A compiler that ran out of memory or disk may succeed next time, and a library may come.
        linked = any(flag.startswith("-l") for flag in recipe.compiler.flags)
        if "rotcheck_probe" in output and not (linked or _OUT_OF_ROOM.search(output)):
            write_text(record, json.dumps([recipe.inputs().fingerprint, str(error), output]))
        raise


class _Failure(Exception):
    def __init__(
        self, error: CompileError, name: str, needing: Mapping[int, Sequence[int]]
    ) -> None:
        self.error, self.text = error, os.fsdecode(error.output)
        self._line = re.compile(rf"{re.escape(name)}[:(](\d+)[:,)]")
        self._needing = needing

    def blamed(self) -> dict[int, str]:
        """The reason for each function that the messages lead to, by its number."""
        return self._unlinked() if self.error.in_linking else self._uncompiled()

    def _uncompiled(self) -> dict[int, str]:
        blamed: dict[int, str] = {}
        lines = self.text.splitlines()
        errors = [i for i, line in enumerate(lines) if _ERROR.search(line)]
        for i, line in enumerate(lines):
            place = self._line.search(line)
            for number in self._needing.get(int(place[1]), ()) if errors and place else ():
                # GCC says where a template was needed before its error, and the others after it.
                later = [e for e in errors if e >= i] if "required from" in line else []
                error = later[0] if later else max((e for e in errors if e <= i), default=errors[0])
                blamed.setdefault(number, self.reason(lines[error]))
        return blamed

    def _unlinked(self) -> dict[int, str]:
        blamed: dict[int, str] = {}
        caller = None
        for line in self.text.splitlines():
            # GNU ld names the caller once, above its missing symbols.
            if "in function" in line.lower():
                caller = re.search(r"rotcheck_call(\d+)", line)
            if caller and _UNDEFINED.search(line):
                blamed.setdefault(int(caller[1]), self.reason(line))
        return blamed

    def reason(self, text: str) -> str:
        for line in text.splitlines():
            if missing := _UNDEFINED.search(line):
                return f"{_UNLINKED}: nothing defines {missing[1][:_REASON_LETTERS]}"
        found = _ERROR.search(text)
        return f"does not compile: {found[1][:_REASON_LETTERS]}" if found else "does not build"
