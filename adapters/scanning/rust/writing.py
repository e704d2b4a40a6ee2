"""Writes the main.rs of an adapter for the Rust kit from what a scan identified."""

import json
import re
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from pathlib import Path

from rotcheck.adapters.scanning.model import Binding, Fixed, Numbers, Option, Output, Part, Plan
from rotcheck.adapters.scanning.rust.functions import Function
from rotcheck.adapters.scanning.rust.project import Project
from rotcheck.adapters.scanning.rust.shapes import Shape
from rotcheck.adapters.scanning.text import comment

_WIDTH = 100


def main_text(plan: Plan, project: Project, functions: Mapping[str, Function], folder: Path) -> str:
    structs: dict[str, Shape] = {}
    names = _Names(project)
    body = [f"let mut adapter = Adapter::new({_quoted(plan.name)}, {_quoted(plan.precision)});"]
    body += [f"adapter{setting};" for setting in _settings(plan.conventions)]
    for binding in plan.bindings:
        body += comment(binding.comment, width=_WIDTH - 4)
        for each in binding.expanded():
            closure = _Closure(each, functions[each.call.candidate.key], structs).text()
            body.append(_statement(each, names.shortened(closure), plan))
    layouts = [_layout(shape, names) for shape in structs.values()]
    kit = "{layout, Adapter}" if layouts else "Adapter"
    inside = textwrap.indent("\n".join([*body, "adapter"]), "    ")
    sections = [
        comment(*plan.heading),
        project.included(folder),
        sorted([*names.uses(), f"use rotcheck::{kit};"]),
        layouts,
        [f"fn adapter() -> Adapter {{\n{inside}\n}}"],
        ["fn main() {\n    rotcheck::serve(adapter);\n}"],
    ]
    return "\n\n".join("\n".join(section) for section in sections if section) + "\n"


class _Names:
    """Gives the crate's types their bare names, and writes the `use` lines for those."""

    def __init__(self, project: Project) -> None:
        types = project.crate.items("struct_item", "enum_item", "trait_item")
        self._paths = [item.path for item in types if item.path]
        # The path for each bare name. The second type of one name keeps its path.
        self._used = {"Adapter": ""}

    def shortened(self, code: str) -> str:
        for path in self._paths:
            name, pattern = path.rpartition("::")[2], rf"(?<![\w:]){path}\b"
            if re.search(pattern, code) and self._used.setdefault(name, path) == path:
                code = re.sub(pattern, name, code)
        return code

    def uses(self) -> Iterator[str]:
        paths = sorted(path.rpartition("::") for path in self._used.values() if path)
        for home, group in groupby(paths, key=lambda parts: parts[0]):
            names = ", ".join(name for _, _, name in group)
            yield f"use {home}::{{{names}}};" if "," in names else f"use {home}::{names};"


def _quoted(text: str) -> str:
    return json.dumps("".join(filter(str.isprintable, text)), ensure_ascii=False)


def _settings(conventions: Mapping[str, str]) -> list[str]:
    return [f".convention({_quoted(key)}, {_quoted(value)})" for key, value in conventions.items()]


def _statement(binding: Binding, closure: str, plan: Plan) -> str:
    call = f".operation({_quoted(f'{binding.operation}@{binding.function}')}, {closure})"
    settings = _settings(binding.conventions)
    if binding.precision != plan.precision:
        settings.append(f".precision({_quoted(binding.precision)})")
    if len(call) > _WIDTH - 12 and "\n" not in call:
        head, _, expression = call[:-1].rpartition("| ")
        call = f"{head}| {{\n    {expression}\n}})"
    if not settings:
        return f"adapter{call};"
    return "adapter\n" + textwrap.indent("\n".join([call, *settings]), "    ") + ";"


def _layout(shape: Shape, short: _Names) -> str:
    names = [leaf.strip(".()") for leaf in shape.leaves]
    named = all(name.isidentifier() for name in names)
    numbers = names if named else [f"v[{index}]" for index in range(shape.size)]
    given = [
        shape.type,
        f"[{shape.scalar}; {shape.size}]",
        f"|{'[' + ', '.join(names) + ']' if named else 'v'}| {shape.made(numbers)}",
        f"|v| [{', '.join(f'v{leaf}' for leaf in shape.leaves)}]",
    ]
    given = [*map(short.shortened, given)]
    if len(line := f"layout!({', '.join(given)});") <= _WIDTH:
        return line
    wrapped = (
        textwrap.fill(f"{each},", _WIDTH, initial_indent="    ", subsequent_indent=" " * 8)
        for each in given
    )
    return "layout!(\n" + "\n".join(wrapped) + "\n);"


class _Closure:
    """The function that one binding gives to the kit. It adds the structs it uses to `structs`."""

    def __init__(self, binding: Binding, function: Function, structs: dict[str, Shape]) -> None:
        self._binding, self._function, self._structs = binding, function, structs
        # The closure's parameters. Those that go to the library whole have the library's types.
        self._taken: dict[str, str] = {}
        self._statements: list[str] = []

    def text(self) -> str:
        binding = self._binding
        values = [self._value(place) for place in range(len(binding.call.arguments))]
        outputs = [self._output(index, values) for index in range(len(binding.results))]
        result = outputs[0] if len(outputs) == 1 else f"({', '.join(outputs)})"
        taken = ", ".join(
            self._taken.get(f.name, f"{f.name}: " + (f"[f64; {f.width}]" if f.width > 1 else "f64"))
            for f in binding.signature.inputs
        )
        call = self._function.call(values)
        roles = [field.role for field in binding.signature.outputs]
        if result == "result" and not self._statements:
            return f"|{taken}| {call}"
        if self._function.wrapper == "Option" and roles == ["axis", ""]:
            no_turn = self._no_turn(values)
            lines = [
                *self._statements,
                "// None is taken to mean that there is no turn, so that any axis will do.",
                f"let Some(result) = {self._function.bare_call(values)} else {{",
                f"    return {no_turn};",
                "};",
                result,
            ]
        elif result == "result":
            lines = [*self._statements, call]
        else:
            lines = [*self._statements, "let result = " * ("result" in result) + f"{call};", result]
        return f"|{taken}| {{\n" + "".join(f"    {line}\n" for line in lines) + "}"

    def _no_turn(self, values: Sequence[str]) -> str:
        """The x axis and an angle of 0, in the types of the results."""
        texts = []
        for output, numbers in enumerate([["1.0", "0.0", "0.0"], ["0.0"]]):
            (part, index), *others = self._binding.parts_of(output)
            plain = f"[{', '.join(numbers)}]" if len(numbers) > 1 else numbers[0]
            is_whole = index is None and not others
            texts.append(self._part(part, values)[1].made(numbers) if is_whole else plain)
        return f"({', '.join(texts)})"

    def _use(self, shape: Shape) -> None:
        self._structs.update((each.type, each) for each in shape.structs)

    def _value(self, place: int) -> str:
        argument, taken = self._binding.call.arguments[place], self._function.taken[place]
        shape, changes = taken.shape, taken.borrow == "&mut "
        if isinstance(argument, Option):
            return taken.source_of(argument.value)
        assert shape
        if isinstance(argument, Numbers):
            used = self._binding.inputs_of(argument)
            (first, index), *_ = used
            if len(used) == 1 and index is None:
                self._use(shape)
                self._taken[first.name] = f"{'mut ' * changes}{first.name}: {shape.type}"
                return first.name
            numbers = []
            for field, index in used:
                kind = f"[{shape.scalar}; {field.width}]" if field.width > 1 else shape.scalar
                own = self._taken.setdefault(field.name, f"{field.name}: {kind}")
                cast = "" if own.endswith(kind) else f" as {shape.scalar}"
                for each in range(field.width) if index is None else [index]:
                    numbers.append(field.name + f"[{each}]" * (field.width > 1) + cast)
        else:
            assert isinstance(argument, Fixed | Output)
            fixed = argument.numbers if isinstance(argument, Fixed) else [0.0] * shape.size
            numbers = [repr(float(number)) for number in fixed]
        if not changes and not (place == 0 and self._function.candidate.kind != "function"):
            return shape.made(numbers)
        name = ("out" if changes else "value") + (f"{place}" if self._statements else "")
        self._statements.append(
            f"let {'mut ' * changes}{name}: {shape.type} = {shape.made(numbers)};"
        )
        return name

    def _output(self, output: int, values: Sequence[str]) -> str:
        used = self._binding.parts_of(output)
        (first, index), *_ = used
        if len(used) == 1 and index is None:
            value, shape = self._part(first, values)
            self._use(shape)
            return value
        numbers = []
        for part, index in used:
            value, shape = self._part(part, values)
            numbers += [
                value + leaf for leaf in (shape.leaves if index is None else [shape.leaves[index]])
            ]
        return f"[{', '.join(numbers)}]" if len(numbers) > 1 else numbers[0]

    def _part(self, part: Part, values: Sequence[str]) -> tuple[str, Shape]:
        if part.parameter is not None:
            value, shape = values[part.parameter], self._function.taken[part.parameter].shape
        else:
            value, shape = "result", self._function.returned
        assert shape
        return (
            (value, shape)
            if part.item is None
            else (f"{value}.{part.item}", shape.items[part.item])
        )
