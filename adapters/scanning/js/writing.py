"""Writes the adapter for the JavaScript kit from what a scan identified."""

import json
import re
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from rotcheck.adapters.scanning.js import ways
from rotcheck.adapters.scanning.js.holders import Holder, blank, filled
from rotcheck.adapters.scanning.js.imports import Imports, listed
from rotcheck.adapters.scanning.js.listing import Function, Listing
from rotcheck.adapters.scanning.js.ways import Found, Way
from rotcheck.adapters.scanning.model import (
    Argument,
    Binding,
    EachSequence,
    Fixed,
    Numbers,
    Option,
    Output,
    Plan,
    Setting,
    Symbol,
    pieces,
)
from rotcheck.adapters.scanning.text import comment
from rotcheck.contract.operations import Kind

_WIDTH = 100
_LETTERS = {
    Kind.QUAT: "Q",
    Kind.VECTOR: "V",
    Kind.EULER: "E",
    Kind.MATRIX: "M3",
    Kind.MATRIX4: "M4",
}


def adapter_text(
    plan: Plan,
    calls: Sequence[tuple[Function, Way]],
    path: Path,
    listing: Listing,
    classes: Sequence[Holder],
) -> str:
    """`calls` has for each binding its function, and the way in which that was called."""
    fields = {field.name for each in plan.bindings for field in each.signature.inputs}
    imports = Imports(listing, path.absolute().parent, fields)
    layouts = _Layouts(imports, classes)
    lines = [
        _Line(binding, function, way, imports, layouts).text(plan)
        for binding, (function, way) in zip(plan.bindings, calls, strict=True)
    ]
    options = {"precision": json.dumps(plan.precision)} | _quoted(plan.conventions)
    start = _wrapped("const adapter = new Adapter", [json.dumps(plan.name), _object(options)])
    kit = [name for name in ("into", "layout", "scalar") if name in layouts.used]
    sections = [
        [*comment(*plan.heading), *imports.lines()],
        [f'import {{ {", ".join(["Adapter", *kit])} }} from "./rotcheck.mjs";'],
        layouts.lines,
        [start, *lines],
        ["export default adapter;"],
    ]
    return "\n\n".join("\n".join(section) for section in sections if section) + "\n"


def _quoted(settings: Mapping[str, str]) -> dict[str, str]:
    return {key: json.dumps(value) for key, value in settings.items()}


def _object(entries: Mapping[str, str]) -> str:
    return "{ " + ", ".join(f"{key}: {value}" for key, value in entries.items()) + " }"


def _wrapped(callee: str, arguments: Sequence[str], width: int = _WIDTH) -> str:
    """A statement that calls `callee`, on as few lines as are readable."""
    whole = f"{callee}({', '.join(arguments)});"
    if all(len(line) <= width for line in whole.splitlines()):
        return whole
    if "\n" in whole:
        lines = [textwrap.indent(argument, "  ") + "," for argument in arguments]
        return "\n".join([f"{callee}(", *lines, ");"])
    lines = [f"{callee}({arguments[0]}"]
    for argument in arguments[1:]:
        fits = len(f"{lines[-1]}, {argument});") <= width
        lines[-1:] = [f"{lines[-1]}, {argument}"] if fits else [f"{lines[-1]},", f"  {argument}"]
    # A list of many fields is the one thing that may be too long for a line of its own.
    broken = (
        textwrap.fill(line, width - 2, subsequent_indent="    ", break_long_words=False)
        if len(line) > width - 2 and '"' not in line
        else line
        for line in lines
    )
    return "\n".join(broken) + ");"


def _number(value: float) -> str:
    return str(int(value)) if value == int(value) else repr(float(value))


class _Layouts:
    """The constants that tell the kit how to make and read each type."""

    def __init__(self, imports: Imports, classes: Sequence[Holder]) -> None:
        self._imports, self._classes = imports, classes
        self._names: dict[tuple[str, ...], str] = {}
        self.lines: list[str] = []
        # What is needed of the kit.
        self.used: set[str] = set()

    def plain(self, size: int) -> str:
        self.used.add("scalar" if size == 1 else "layout")
        return "scalar" if size == 1 else f"layout({size})"

    def of_part(self, part: Found, kind: Kind) -> str:
        known = (
            each for each in self._classes if each.type == part.type and each.size == part.size
        )
        return self.of(next(known, Holder(part.size, "", part.read, names=part.names)), kind)

    def of(self, holder: Holder, kind: Kind) -> str:
        if holder.size == 1:
            return self.plain(1)
        self.used.add("layout")
        value = "q" if holder.size == 4 else "m" if holder.size > 4 else "v"
        write = f"({value}) => {filled(holder.read, it=value)}" if holder.read != "{it}" else ""
        texts = [str(holder.size), self._reader(holder), write]
        if holder.build == "":  # only ever a result, so any layout that reads it will do
            texts[1] = next((t[1] for t in self._names if t[:3:2] == (texts[0], write)), "")
        key = (*texts, kind.name)
        if key not in self._names:
            name = self._imports.unused(_LETTERS.get(kind, kind.name))
            self._names[key] = name
            given = [texts[0], texts[1] or "undefined", write] if write else [*filter(None, texts)]
            self.lines.append(_wrapped(f"const {name} = layout", given))
        return self._names[key]

    def _reader(self, holder: Holder) -> str:
        if holder.build in ("", "{all}"):
            return ""
        owner = self._imports.refer(holder.type) if "{C}" in holder.build else ""
        if holder.names and "{all}" not in holder.build:
            taken = f"[{', '.join(holder.names)}]"
            body = filled(holder.build, numbers=holder.names, C=owner)
        else:
            numbers = [f"v[{index}]" for index in range(holder.size)]
            taken, body = "v", filled(holder.build, numbers=numbers, all="v", C=owner)
        return f"({taken}) => " + (f"({body})" if body.startswith("{") else body)


class _Line:
    """The statement for one binding."""

    def __init__(
        self, binding: Binding, function: Function, way: Way, imports: Imports, layouts: _Layouts
    ) -> None:
        self._binding, self._function, self._way = binding, function, way
        self._imports, self._layouts = imports, layouts
        self._arguments = ways.passed(function, binding.call.arguments)
        # The layout of each input that goes to the library whole. The others are plain numbers.
        self._inputs: dict[str, str] = {}
        sizes = [part.size for part in self._way.parts]
        self._results = [pieces(columns, sizes) for columns in binding.results]

    def text(self, plan: Plan) -> str:
        binding = self._binding
        values = [self._value(place, argument) for place, argument in enumerate(self._arguments)]
        fields = binding.signature.inputs
        inputs = [self._inputs.get(f.name) or self._layouts.plain(f.width) for f in fields]
        taken = [field.name for field in fields]
        outputs = [self._output_layout(index) for index in range(len(self._results))]
        output = outputs[0] if len(outputs) == 1 else f"[{', '.join(outputs)}]"
        if (place := self._output_argument()) is not None and output in inputs[:2]:
            # The kit then also passes an input as the output, as callers do.
            self._layouts.used.add("into")
            values[place], output = "out", f"into({output})"
            taken.append("out")
            body = self._call(values)
        else:
            body = self._body(values)
        name = json.dumps(f"{binding.operation}@{binding.function}")
        if binding.sequences:
            label = re.sub(r"[`$\\]", r"\\\g<0>", binding.function)
            name = f"`{binding.operation}.${{sequence}}@{label}`"
        given = [name, f"[{', '.join(inputs)}]", output, f"({', '.join(taken)}) => {body}"]
        options = _quoted(binding.conventions)
        if binding.precision != plan.precision:
            options["precision"] = json.dumps(binding.precision)
        given += [_object(options)] * bool(options)
        statement = _wrapped("adapter.operation", given, _WIDTH - 2 * bool(binding.sequences))
        if binding.sequences:
            statement = f"{self._loop()} {{\n{textwrap.indent(statement, '  ')}\n}}"
        return "\n".join([*comment(binding.comment), statement])

    def _loop(self) -> str:
        sequences = self._binding.sequences
        if self._order == "sequence":
            return f"for (const sequence of {json.dumps(list(sequences))})"
        entries = [f"{name}: {self._setting(value)}" for name, value in sequences.items()]
        return f"for (const [sequence, order] of Object.entries({{\n{listed(entries)}\n}}))"

    @property
    def _order(self) -> str:
        """The variable of the loop over the Euler sequences that goes to the library."""
        same = all(name == value for name, value in self._binding.sequences.items())
        return "sequence" if same else "order"

    def _setting(self, value: Setting) -> str:
        return self._imports.symbol(value) if isinstance(value, Symbol) else json.dumps(value)

    def _option(self, argument: Argument) -> str:
        if isinstance(argument, Option):
            return self._setting(argument.value)
        return self._order if isinstance(argument, EachSequence) else "undefined"

    def _value(self, place: int, argument: Argument) -> str:
        """The expression for one argument."""
        holder = self._way.holders.get(place)
        last = self._binding.call.arguments[-1]
        ordered = holder and place == self._function.ordered and last is not None
        if holder and ordered:
            holder = ways.with_order(holder, self._option(last))
        if isinstance(argument, Numbers):
            used = self._binding.inputs_of(argument)
            (first, index), *_ = used
            if holder and len(used) == 1 and index is None and not ordered:
                self._inputs[first.name] = self._layouts.of(holder, first.kind)
                return first.name
            numbers = [
                f"{field.name}[{each}]" if field.width > 1 else field.name
                for field, index in used
                for each in (range(field.width) if index is None else [index])
            ]
            return self._built(holder, numbers, first.name if len(used) == 1 else "")
        if isinstance(argument, Fixed):
            if holder and holder.fresh and holder.initial == argument.numbers:
                holder = replace(holder, build=holder.fresh)
            return self._built(holder, [*map(_number, argument.numbers)])
        if isinstance(argument, Output) and holder:
            holder = replace(holder, build=holder.fresh or holder.build)
            return self._built(holder, [*map(str, blank(argument.size))])
        return self._option(argument)

    def _built(self, holder: Holder | None, numbers: Sequence[str], array: str = "") -> str:
        if not holder:
            return numbers[0]
        owner = self._imports.refer(holder.type) if "{C}" in holder.build else ""
        return filled(holder.build, numbers=numbers, C=owner, **({"all": array} if array else {}))

    def _call(self, values: Sequence[str]) -> str:
        kind, route = self._function.kind, self._function.route
        if kind in ("method", "getter"):
            callee, values = f"{values[0]}.{route[-1]}", values[1:]
        else:
            callee = "new " * (kind == "constructor") + self._imports.refer(route)
        given = re.sub(
            r"\b(\w+)\[0\], \1\[1\], \1\[2\](, \1\[3\])?", self._spread, ", ".join(values)
        )
        return callee if kind.endswith("getter") else f"{callee}({given})"

    def _spread(self, numbers: re.Match[str]) -> str:
        """`...angles` for all three of its numbers."""
        widths = {field.name: field.width for field in self._binding.signature.inputs}
        return f"...{numbers[1]}" if widths.get(numbers[1]) == 3 + bool(numbers[2]) else numbers[0]

    def _whole_part(self, output: int) -> Found | None:
        first, *others = self._results[output]
        return self._way.parts[first.of] if first.index is None and not others else None

    def _output_layout(self, output: int) -> str:
        part = self._whole_part(output)
        if not part:
            return self._layouts.plain(len(self._binding.results[output]))
        holder = None if part.parameter is None else self._way.holders[part.parameter]
        kind = self._binding.signature.outputs[output].kind
        return self._layouts.of(holder, kind) if holder else self._layouts.of_part(part, kind)

    def _output_argument(self) -> int | None:
        """The place of the argument that receives the one result, unless it is the object."""
        part = self._whole_part(0) if len(self._results) == 1 and self._way.overwrites else None
        if not part or part.parameter is None:
            return None
        is_object = part.parameter == 0 and self._function.kind == "method"
        is_output = isinstance(self._arguments[part.parameter], Output)
        return part.parameter if is_output and not is_object else None

    def _body(self, values: list[str]) -> str:
        """What follows the arrow: an expression where that can be, and else a block."""
        parts = self._way.parts
        used = [parts[piece.of] for result in self._results for piece in result]
        kept = {p.parameter for p in used if p.parameter not in (None, self._way.returns)}
        statements = []
        for count, place in enumerate(sorted(p for p in kept if p is not None)):
            if not values[place].isidentifier():
                name = f"out{count + 1}" if len(kept) > 1 else "out"
                statements.append(f"const {name} = {values[place]};")
                values[place] = name

        def value(part: Found) -> str:
            if part.parameter is not None and part.parameter in kept:
                return values[part.parameter]
            return filled(part.access or "{it}", it="result")

        def number(part: Found, index: int | None) -> str:
            if part.size == 1:
                return value(part)
            if index is not None and part.names:
                return f"{value(part)}.{part.names[index]}"
            numbers = filled(part.read, it=value(part))
            return f"...{numbers}" if index is None else f"{numbers}[{index}]"

        outputs = []
        for output, result in enumerate(self._results):
            numbers = ", ".join(number(parts[piece.of], piece.index) for piece in result)
            several = len(self._binding.results[output]) > 1
            whole = self._whole_part(output)
            outputs.append(value(whole) if whole else f"[{numbers}]" if several else numbers)
        returned = outputs[0] if len(outputs) == 1 else f"[{', '.join(outputs)}]"
        call, uses = self._call(values), len(re.findall(r"\bresult\b", returned))
        if uses == 1 and not kept:
            return returned.replace("result", call, 1)
        statements += [f"const result = {call};" if uses else f"{call};", f"return {returned};"]
        return "{\n" + "".join(f"  {statement}\n" for statement in statements) + "}"
