"""The scanner for Python. It keeps the child process, and translates to and from it."""

import json
import keyword
import re
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from rotcheck.adapters.python import interpreters
from rotcheck.adapters.scanning.lines import LostError, Process
from rotcheck.adapters.scanning.model import (
    Answer,
    Binding,
    Call,
    Candidate,
    Fixed,
    Numbers,
    Output,
    Parameter,
    Part,
    Plan,
    Refusal,
    Symbol,
    Target,
)
from rotcheck.adapters.scanning.python import ways, writing
from rotcheck.adapters.scanning.python.child.classes import Layout, sort_of
from rotcheck.adapters.scanning.python.child.listing import OPERATORS
from rotcheck.adapters.scanning.python.ways import Function, Way
from rotcheck.contract.errors import RotcheckError
from rotcheck.contract.operations import IN_FORMS, OPERATIONS, Kind
from rotcheck.contract.precision import Array

# An import can be slow, and JAX compiles each step of a function when it first meets it.
_LOADING_SECONDS = 120
_CHILD = "rotcheck.adapters.scanning.python.child.serving"
# The names that an adapter uses for itself, and which a module therefore cannot have there.
_RESERVED = {
    *str.split("adapter bind copy jnp np numbers option result sequence sys torch value"),
    *(field.name for each in (*OPERATIONS.values(), *IN_FORMS.values()) for field in each.inputs),
}
_SETS_ITSELF = re.compile(r"(?i)(set|from|make|identity)")


def _command_for(python: str | None) -> list[str]:
    if not python or interpreters.locate(python) == sys.executable:
        return [sys.executable, "-P", "-m", _CHILD]
    guest = interpreters.inspect(python)
    guest.require_numpy()
    return interpreters.guest_command(guest.path, "run", _CHILD)


def _importable(path: Path) -> tuple[str, Path]:
    """The name of the module in a file or a folder, and the folder from which to import it."""
    path = path.resolve()
    path = path.parent if path.name == "__init__.py" else path
    names, folder = [path.name if path.is_dir() else path.stem], path.parent
    if "." in names[0]:
        raise RotcheckError(f"Python cannot import {path}, since its name has a further dot")
    while (folder / "__init__.py").exists() and folder.name.isidentifier():
        names, folder = [folder.name, *names], folder.parent
    return ".".join(names), folder


class PythonScanner:
    adapter_name = "adapter.py"

    def __init__(self, target: Target) -> None:
        self._target = target
        self._paths = {n: _importable(Path(n)) for n in target.names if Path(n).exists()}
        self._modules = [self._paths[n][0] if n in self._paths else n for n in target.names]
        self._folders = list(dict.fromkeys(folder for _, folder in self._paths.values()))
        self.name = self._modules[0]
        self._command = _command_for(target.python)
        self._process: Process | None = None
        self._scratch = tempfile.TemporaryDirectory(prefix="rotcheck-", ignore_cleanup_errors=True)
        self._listing: dict[str, Any] = {}
        self._preparation: dict[str, Any] = {}
        self._aliases: dict[str, str] = {}
        self._functions: dict[str, Function] = {}
        self._layouts: list[Layout] = []
        # By the text of a way: that way. Its reader for each part, and its twin for batches.
        self._ways: dict[str, Way] = {}
        self._readers: dict[tuple[str, Way, Part], str] = {}
        self._batches: dict[object, tuple[Way, tuple[Part, ...]] | None] = {}

    def _started(self) -> Process:
        if self._process:
            return self._process
        self._process = process = Process(self._command, Path.cwd())
        # The same places as an adapter has.
        folders = [*self._folders, *self._target.include_dirs, Path.cwd()]
        load = {"action": "load", "modules": self._modules}
        try:
            load["folders"] = [str(folder.resolve()) for folder in folders]
            self._listing = process.ask(json.dumps(load), _LOADING_SECONDS)
            if self._preparation and "error" not in self._listing:
                found = process.ask(json.dumps(self._preparation), _LOADING_SECONDS)["layouts"]
                self._layouts = [Layout(**each) for each in found]
        except LostError as error:
            raise RotcheckError(f"cannot load {self.name}: it {error}") from None
        if error_text := self._listing.get("error"):
            advice = "; -I and --python say where modules are" * ("ModuleNotFound" in error_text)
            raise RotcheckError(f"cannot import {self.name}: {error_text}{advice}")
        for name, (module, folder) in self._paths.items():
            if not Path(self._listing["files"][module]).resolve().is_relative_to(folder):
                raise RotcheckError(
                    f"cannot import {name}: Python has another module called {module}"
                )
        return process

    def _alias(self, module: str) -> str:
        if module not in self._aliases:
            alias = re.sub(r"\W|^(?=\d)", "_", module.rpartition(".")[2])
            alias += "_module" * (alias in _RESERVED or keyword.iskeyword(alias))
            while alias in self._aliases.values():
                alias += "_"
            self._aliases[module] = alias
        return self._aliases[module]

    def _parameter(self, found: dict[str, Any]) -> Parameter:
        values = tuple(found["values"])
        if found["enum"]:
            module, name, members = found["enum"]
            values = tuple(Symbol(f"{self._alias(module)}.{name}.{each}") for each in members)
        is_out = found["name"] in ("out", "output", "result", "dest") and not found["optional"]
        fields = {
            key: found[key] for key in ("name", "type", "holds", "size", "optional", "default")
        }
        return Parameter(**fields, values=values, writable=is_out)

    def _candidate(self, found: dict[str, Any], is_ambiguous: bool) -> Candidate:
        module, path, kind = found["module"], found["path"], found["kind"]
        owner, _, name = path.rpartition(".")
        parameters = [self._parameter(each) for each in found["parameters"]]
        has_object = kind in ("method", "property", "operator")
        is_foreign = has_object and not sort_of(owner)
        if has_object:
            sets = kind == "method" and bool(_SETS_ITSELF.match(name))
            parameters.insert(0, Parameter("self", owner, "numbers", writable=sets))
        if kind == "constructor":
            owner, name = name, ""
        label = path + found.get("suffix", "")
        key, short = f"{module}:{label}", module.rpartition(".")[2]
        keywords = frozenset(each["name"] for each in found["parameters"] if each["keyword"])
        source = f"{self._alias(module)}.{path}"
        self._functions[key] = Function(source, module, found["framework"], keywords)
        return Candidate(
            label=f"{short}.{label}" if is_ambiguous else label,
            name=OPERATORS.get(name, name),
            kind=kind,
            parameters=tuple(parameters),
            owner=owner or short,
            doc=found["doc"],
            returns=found["returns"],
            file=found["file"],
            line=found["line"],
            key=key,
            problem=f"needs an object of {owner}, which holds no plain rotation" * is_foreign,
        )

    def candidates(self) -> list[Candidate]:
        self._started()
        functions = [*self._listing["functions"], *_pairs(self._listing["functions"])]
        paths = Counter(
            path for path, _ in {(found["path"], found["module"]) for found in functions}
        )
        listed = [self._candidate(found, paths[found["path"]] > 1) for found in functions]
        for module, reason in self._listing["problems"].items():
            problem = f"is a module that cannot be imported: {reason}"
            listed.append(Candidate(module, "quaternion module", problem=problem, key=module))
        return listed

    def prepare(self, chosen: Sequence[Candidate]) -> None:
        packages = {self._functions[each.key].module.partition(".")[0] for each in chosen}
        types = [
            {**each, "source": f"{self._alias(each['module'])}.{each['name']}"}
            for each in self._listing["classes"]
            if each["module"].partition(".")[0] in packages
        ]
        imports = [writing.import_line(module, alias) for module, alias in self._aliases.items()]
        frameworks = {self._functions[each.key].framework for each in chosen}
        imports += ["import torch"] * ("torch" in frameworks)
        imports += ["import jax.numpy as jnp"] * ("jax" in frameworks)
        # Those frameworks compute in float32 unless they are told otherwise.
        usual = "float64" if self._listing["jax_is_wide"] else "float32"
        self._preparation = {
            "action": "prepare",
            "folder": self._scratch.name,
            "source": "\n".join(imports),
            "types": types,
            "precision": self._target.precision or usual,
        }
        try:
            found = self._started().ask(json.dumps(self._preparation), _LOADING_SECONDS)["layouts"]
        except LostError:
            # A constructor crashed or hung. The functions that take arrays can still be called.
            self._process, self._preparation["types"], found = None, [], []
        self._layouts = [Layout(**each) for each in found]

    def _request(self, function: Function, call: Call, way: Way) -> dict[str, Any]:
        values, inputs = {}, []
        for slot, (argument, holder) in enumerate(zip(call.arguments, way.holders, strict=True)):
            if isinstance(argument, Numbers):
                inputs.append(f"x{slot}")
                values[slot] = holder.format(inputs[-1])
            elif isinstance(argument, Fixed | Output):
                name = call.candidate.parameters[slot].name
                values[slot] = ways.constant(argument, holder, way, function, name)
        names = {slot: f"x{slot}" for slot in values}
        source = ways.call_source(function, call, names)
        return {
            "style": way.style,
            "batched": way.batched,
            "is_fallback": way.is_fallback,
            "make": f"lambda {', '.join(inputs)}: [{', '.join(values.values())}]",
            "call": f"lambda {', '.join(names.values())}: {source}",
            "slots": list(values),
            "outputs": [slot for slot in values if isinstance(call.arguments[slot], Output)],
        }

    def _parts(self, call: Call, way: Way, found: Sequence[dict[str, Any]]) -> tuple[Part, ...]:
        parts = []
        for each in found:
            parts.append(Part(each["size"], each.get("parameter"), each.get("item"), each["type"]))
            read = f"{each['reader']}({{}})" if each["reader"] else "{}"
            ravel = f"{ways.FRAMEWORKS.get(way.style, 'np')}.ravel({read})"
            self._readers[call.candidate.key, way, parts[-1]] = ravel if each["is_odd"] else read
        return tuple(parts)

    def _holder(self, call: Call, way: Way, parts: Sequence[Part]) -> str:
        pairs = zip(call.arguments, way.holders, strict=True)
        taken = [
            holder for argument, holder in pairs if getattr(argument, "kind", None) is Kind.QUAT
        ]
        readers = [self._readers[call.candidate.key, way, part] for part in parts if part.size == 4]
        used = taken[0] if taken else "".join(readers[:1])
        own = (e for e in self._layouts if f"{e.maker}(" in used or f"{e.reader}(" in used)
        return next((layout.source for layout in own), "")

    def call(self, call: Call, rows: Array) -> list[Answer] | Refusal:
        function = self._functions[call.candidate.key]
        every = ways.ways(function, call, self._layouts)
        if not every:
            if any(layout.source == function.owner for layout in self._layouts):
                return []
            return Refusal("needs an object that a scan cannot make from numbers")
        keys = [_batch_key(call, way) for way in every]
        twins = [
            [] if key in self._batches else ways.batches(way, call)
            for key, way in zip(keys, every, strict=True)
        ]
        numbers = [each for each in call.arguments if isinstance(each, Numbers)]
        request = {
            "action": "call",
            "ways": [
                {
                    **self._request(function, call, way),
                    "batches": [self._request(function, call, b) for b in own],
                }
                for way, own in zip(every, twins, strict=True)
            ],
            "inputs": [
                rows[:, list(n.columns)].reshape(-1, *ways.shape_of(n)).tolist() for n in numbers
            ],
            "count": len(rows),
            "precision": self._preparation["precision"],
        }
        process = self._started()
        try:
            reply = process.ask(
                json.dumps(request),
                self._target.timeout + _LOADING_SECONDS * (function.framework == "jax"),
            )
        except LostError as error:
            self._process = None
            return Refusal(str(error), final=True)
        if "answers" not in reply:
            return Refusal(reply["reason"], reply["final"])
        answers = []
        for found in reply["answers"]:
            place = found["way"]
            way = replace(every[place], is_fallback=False)
            self._ways[repr(way)] = way
            parts = self._parts(call, way, found["parts"])
            if batch := found.get("batch"):
                twin = twins[place][batch["way"]]
                self._batches[keys[place]] = twin, self._parts(call, twin, batch["parts"])
            self._batches.setdefault(keys[place], None)
            precision = found["precision"]
            if way.style not in ways.FRAMEWORKS:
                precision = self._target.precision or precision
            values, holder = np.array(found["values"], float), self._holder(call, way, parts)
            answers.append(Answer(parts, values, repr(way), precision, holder))
        return answers

    def _line(self, binding: Binding) -> writing.Line:
        key, way = binding.call.candidate.key, self._ways[binding.way]
        # A function that gives the same for a whole batch is checked that way, which is quicker.
        if batch := self._batches.get(_batch_key(binding.call, way)):
            whole = replace(binding, parts=batch[1])
            # Results that have to be joined could not be, where a batch of one comes squeezed.
            sources = ({part for part, _ in whole.parts_of(i)} for i in range(len(whole.results)))
            if all(len(parts) == 1 for parts in sources):
                way, binding = batch[0], whole
        readers = {part: self._readers[key, way, part] for part in binding.parts}
        return writing.Line(binding, self._functions[key], way, readers)

    def write(self, plan: Plan, path: Path) -> dict[Path, str]:
        lines = [self._line(binding) for binding in plan.bindings]
        folders = list(self._folders)
        for name in self._modules:
            # A module of the project itself, which was named and not given by its path.
            file = Path(self._listing["files"][name])
            depth = name.count(".") + (file.name == "__init__.py")
            if depth < len(file.parents) and file.parents[depth] == Path.cwd():
                folders = list(dict.fromkeys([*folders, Path.cwd()]))
        return {
            path: writing.adapter_source(plan, lines, self._layouts, self._aliases, folders, path)
        }

    def guards(self) -> dict[str, str]:
        return {"ROTCHECK_GUARDS": "1"}

    def close(self) -> None:
        if self._process:
            self._process.close()
        self._scratch.cleanup()


def _batch_key(call: Call, way: Way) -> object:
    numbers = tuple(each if isinstance(each, Numbers) else None for each in call.arguments)
    return call.candidate.key, numbers, way.style, way.holders, way.batched


def _pairs(functions: Sequence[dict[str, Any]]) -> Iterator[dict[str, Any]]:
    """The properties axis and angle of one class, as one function."""
    properties = {(f["module"], f["path"]): f for f in functions if f["kind"] == "property"}
    for (module, path), found in properties.items():
        if path.endswith(".axis") and (module, path.replace(".axis", ".angle")) in properties:
            yield {**found, "path": f"{path}+angle"}
