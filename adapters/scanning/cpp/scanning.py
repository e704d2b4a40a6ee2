"""The scanner for C and C++, which joins the other files of this package."""

import os
import tempfile
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path

from rotcheck.adapters.native.compiler import find_compiler
from rotcheck.adapters.scanning.cpp.blocks import Blocks
from rotcheck.adapters.scanning.cpp.c_files import with_c_files
from rotcheck.adapters.scanning.cpp.calling import Process, answer_of
from rotcheck.adapters.scanning.cpp.declarations import declared_in
from rotcheck.adapters.scanning.cpp.functions import Function, functions_of
from rotcheck.adapters.scanning.cpp.guessing import Guesser
from rotcheck.adapters.scanning.cpp.inclusion import cpp_namesakes, files_named, inclusion_of
from rotcheck.adapters.scanning.cpp.parsing import Parser
from rotcheck.adapters.scanning.cpp.probe_build import ProbeBuilder, Probes
from rotcheck.adapters.scanning.cpp.probe_source import MAX_SLOTS, slot_count
from rotcheck.adapters.scanning.cpp.writing import Names, adapter_source
from rotcheck.adapters.scanning.model import Answer, Call, Candidate, Plan, Refusal, Target
from rotcheck.contract.precision import Array

_SCALARS = {"float32": "float", "float64": "double"}


class CppScanner:
    adapter_name = "adapter.cpp"

    def __init__(self, target: Target) -> None:
        self._target, self._files = target, files_named(target.names)
        stems = {file.stem for file in self._files}
        self.name = stems.pop() if len(stems) == 1 else self._files[0].parent.name or "target"
        self._compiler = find_compiler()
        self._scratch = tempfile.TemporaryDirectory(prefix="rotcheck-", ignore_cleanup_errors=True)
        self._folder = Path(self._scratch.name).resolve()
        self._processes: dict[Path, Process] = {}
        self._names = Names({}, {})
        self._other_sources: list[Path] = []

    @cached_property
    def _functions(self) -> dict[str, Function]:
        parser = Parser(self._compiler, self._target.include_dirs, self._folder)
        given = [folder.resolve() for folder in self._target.include_dirs]
        inclusion = inclusion_of(self._files, [*given, *parser.system_dirs])
        if c_files := [file for file in self._files if file.suffix == ".c"]:
            inclusion = with_c_files(inclusion, c_files, parser)
        self._probes = Probes(inclusion)
        unit = parser.parse("\n".join(inclusion.lines()) + "\n")
        headers = dict.fromkeys(Path(one.include.name).resolve() for one in unit.get_includes())
        own = [h for h in headers if not any(map(h.is_relative_to, parser.system_dirs))]
        self._other_sources = cpp_namesakes(own, given)

        main = Path(unit.spelling)
        declared = declared_in(unit, self._files, main)
        blocks, precision = Blocks(parser), self._target.precision
        guesser = Guesser(declared, blocks, precision and _SCALARS[precision])
        self._names = Names(guesser.aliases, declared.by_bare_name())
        functions = functions_of(declared.functions, parser, blocks, guesser)
        return {each.candidate.key: self._placed(each, main) for each in functions}

    def _placed(self, function: Function, main: Path) -> Function:
        """With its file as the user would write it."""
        candidate = function.candidate
        file = Path(candidate.file).resolve()
        if file == main:
            file, candidate = self._files[0], replace(candidate, line=0)
        name = os.path.relpath(file) if file.is_relative_to(Path.cwd()) else str(file)
        return replace(function, candidate=replace(candidate, file=name))

    def candidates(self) -> list[Candidate]:
        return [function.candidate for function in self._functions.values()]

    def prepare(self, chosen: Sequence[Candidate]) -> None:
        functions = [self._functions[candidate.key] for candidate in chosen]
        usable = [f for f in functions if not f.candidate.problem and slot_count(f) <= MAX_SLOTS]
        if usable:
            include_dirs = self._target.include_dirs
            builder = ProbeBuilder(self._probes.inclusion, include_dirs, self._other_sources)
            self._probes = builder.build(usable)

    def call(self, call: Call, rows: Array) -> list[Answer] | Refusal:
        key = call.candidate.key
        function = self._functions[key]
        if key not in self._probes.built:
            reason = call.candidate.problem or self._probes.failed.get(
                key, "has too many parameters"
            )
            return Refusal(reason, final=True)
        program, number = self._probes.built[key]
        if program not in self._processes:
            folder = Path(tempfile.mkdtemp(dir=self._folder))
            self._processes[program] = Process(program, folder, self._target.timeout)
        answer = answer_of(function, call, rows, self._processes[program], number)
        return answer if isinstance(answer, Refusal) else [answer]

    def write(self, plan: Plan, path: Path) -> dict[Path, str]:
        functions = self._functions
        head = self._probes.inclusion.lines(path.absolute().parent)
        return {path: adapter_source(plan, functions, head, self._names)}

    def guards(self) -> dict[str, str]:
        """Native code has none."""
        return {}

    def close(self) -> None:
        for process in self._processes.values():
            process.last_words()
        self._scratch.cleanup()
