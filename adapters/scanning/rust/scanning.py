"""The `Scanner` for Rust."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from rotcheck.adapters.native.shipped import files_in, kit_dir
from rotcheck.adapters.scanning.lines import LostError, Process
from rotcheck.adapters.scanning.model import (
    Answer,
    Call,
    Candidate,
    Fixed,
    Numbers,
    Option,
    Output,
    Part,
    Plan,
    Refusal,
    Target,
)
from rotcheck.adapters.scanning.rust import probe
from rotcheck.adapters.scanning.rust.functions import MACRO, Function, Lister
from rotcheck.adapters.scanning.rust.project import ADVICE, project_for
from rotcheck.adapters.scanning.rust.writing import main_text
from rotcheck.contract.errors import RotcheckError
from rotcheck.contract.precision import Array


class RustScanner:
    adapter_name = "adapter"

    def __init__(self, target: Target) -> None:
        self._target, self._project = target, project_for(target.names)
        self.name = self._project.name
        lister = Lister(self._project.crate, "f32" if target.precision == "float32" else "f64")
        found: dict[object, Function] = {}
        for each in (f for module in self._project.modules for f in lister.functions(module)):
            # An operator for `Quat` and for `&Quat` is one function, of which the first will do.
            types = [(taken.shape, taken.enum) for taken in each.taken]
            found.setdefault((each.candidate.label, each.callee, *types), each)
        self._functions = {
            str(key): replace(each, candidate=replace(each.candidate, key=str(key)))
            for key, each in enumerate(found.values())
        }
        usable = (f for f in self._functions.values() if not f.candidate.problem)
        if not any(all(p.holds != "other" for p in f.candidate.parameters) for f in usable):
            macros = any(each.problem == MACRO for each in self.candidates())
            raise RotcheckError(
                f"a scan finds no public function in {self.name} that works on arrays, tuples or "
                "plain structs of f32 or f64"
                + ", and stable Rust cannot show what its macros generate" * macros
                + f". {ADVICE}"
            )
        self._folder = TemporaryDirectory(prefix="rotcheck-scan-", ignore_cleanup_errors=True)
        self._process: Process | None = None

    def candidates(self) -> list[Candidate]:
        return [each.candidate for each in self._functions.values()]

    def prepare(self, chosen: Sequence[Candidate]) -> None:
        self._indices = {each.key: index for index, each in enumerate(chosen)}
        if chosen:
            functions = [self._functions[each.key] for each in chosen]
            self._program, self._failed = probe.build(
                self._project, functions, Path(self._folder.name)
            )

    def call(self, call: Call, rows: Array) -> list[Answer] | Refusal:
        function, index = self._functions[call.candidate.key], self._indices[call.candidate.key]
        if index in self._failed:
            return Refusal(f"cannot be called from outside: {self._failed[index]}", final=True)
        inputs = _table(call, rows)
        if inputs is None:
            return Refusal("takes other arguments")
        request = " ".join(map(repr, [index, len(rows), *inputs.ravel().tolist()]))
        self._process = self._process or Process([str(self._program)], Path(self._folder.name))
        try:
            reply = self._process.ask(request, self._target.timeout)
        except LostError as error:
            self._process = None
            return Refusal(str(error), final=True)
        width = max(map(len, reply["rows"]))
        if not width:
            return Refusal(f"panicked: {reply['panic'][:200]}")
        values = np.array([[*map(float, row)] or [np.nan] * width for row in reply["rows"]])
        return [_answer(function, values)]

    def write(self, plan: Plan, path: Path) -> dict[Path, str]:
        if path.suffix in (".rs", ".toml") or path.is_file():
            raise RotcheckError(f"an adapter in Rust is a folder, such as `adapter`, unlike {path}")
        own = {
            "src/main.rs": main_text(plan, self._project, self._functions, path / "src"),
            "Cargo.toml": self._project.manifest("rotcheck-adapter", path, with_kit=True),
        }
        files = own | files_in(kit_dir("rust"), "rotcheck/")
        return {path / name: text for name, text in files.items()}

    def guards(self) -> dict[str, str]:
        """Rust has no runtime that could refuse anything."""
        return {}

    def close(self) -> None:
        if self._process:
            self._process.close()
        self._folder.cleanup()


def _table(call: Call, rows: Array) -> Array | None:
    """The numbers of each argument, side by side. An option goes as the index of its value."""
    columns = [np.empty((len(rows), 0))]
    for argument, parameter in zip(call.arguments, call.candidate.parameters, strict=True):
        match argument:
            case Numbers(columns=own):
                numbers = rows[:, list(own)]
            case Fixed(numbers=fixed):
                numbers = np.tile(fixed, (len(rows), 1))
            case Output(size=size):
                numbers = np.zeros((len(rows), size))
            case Option(value=value) if value in parameter.values:
                numbers = np.full((len(rows), 1), parameter.values.index(value))
            case _:
                return None
        if numbers.shape[1] != (parameter.size or 1):
            return None
        columns.append(numbers)
    return np.hstack(columns)


def _answer(function: Function, values: Array) -> Answer:
    """`values` has what was returned, and then each `&mut` argument."""
    parts, returned = [], function.returned
    if returned and any(item.size > 1 for item in returned.items):
        parts += [Part(it.size, None, index, it.name) for index, it in enumerate(returned.items)]
    elif returned:
        parts.append(Part(returned.size, type=returned.name))
    for place, taken in enumerate(function.taken):
        if taken.shape and taken.borrow == "&mut ":
            parts.append(Part(taken.shape.size, place, type=taken.shape.name))
    shapes = [each for each in (*(taken.shape for taken in function.taken), returned) if each]
    return Answer(
        tuple(parts),
        values,
        precision="float32" if any(each.scalar == "f32" for each in shapes) else "float64",
        holder=next((s.name for each in shapes for s in each.structs if s.size == 4), ""),
    )
