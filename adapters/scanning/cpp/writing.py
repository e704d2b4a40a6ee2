"""Writes the adapter for the functions that a scan identified."""

import json
import keyword
import re
import textwrap
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from rotcheck.adapters.scanning.cpp.blocks import Block, array_block, bare_name, scalar_block
from rotcheck.adapters.scanning.cpp.calling import (
    STARTS_AS_IDENTITY,
    TRUE_IS_SUCCESS,
    ZERO_IS_SUCCESS,
    block_for,
    passed_arguments,
)
from rotcheck.adapters.scanning.cpp.functions import Function, Slot
from rotcheck.adapters.scanning.model import (
    Argument,
    Binding,
    Fixed,
    Numbers,
    Option,
    Output,
    Plan,
    Setting,
    Symbol,
)

_COLUMNS = 100
_INDENT = "    "


@dataclass(frozen=True)
class Names:
    # The target's own short name for each type, by its canonical one.
    aliases: Mapping[str, str]
    # The bare names of its types, functions and namespaces, each with all that it stands for.
    declared: Mapping[str, set[str]]


def adapter_source(
    plan: Plan, functions: Mapping[str, Function], head: Sequence[str], names: Names
) -> str:
    """`head` includes the target."""
    bindings = [each for binding in plan.bindings for each in binding.expanded()]
    used = [functions[binding.call.candidate.key] for binding in bindings]
    types = _Types(names)
    types.shorten_namespace([function.callee.name for function in used])
    body = [f"rotcheck::Adapter adapter({_text(plan.name)}, {_text(plan.precision)});"]
    body += [f"adapter.convention({_text(k)}, {_text(v)});" for k, v in plan.conventions.items()]
    comment = None
    for binding, function in zip(bindings, used, strict=True):
        # The bindings of one function's Euler sequences share a comment.
        if binding.comment and comment != (comment := (binding.function, binding.comment)):
            body += _comment([binding.comment], _COLUMNS - len(_INDENT))
        body += _operation(binding, _Lambda(binding, function, types), plan)
    sections = [
        [*_comment(plan.heading, _COLUMNS), *head],
        ["#include <rotcheck.hpp>"],
        types.definitions,
        [line for layout in types.layouts for line in _wrapped(layout, "")],
        ["ROTCHECK_ADAPTER() {", *(_INDENT + line for line in (*body, "return adapter;")), "}"],
    ]
    return "\n\n".join("\n".join(section) for section in sections if section) + "\n"


def _text(value: str) -> str:
    # JSON's escapes for control characters are not valid in C++, and ?? could start a trigraph.
    plain = "".join(letter if letter.isprintable() else " " for letter in value)
    return json.dumps(plain, ensure_ascii=False).replace("??", "?\\?")


def _comment(paragraphs: Sequence[str], columns: int) -> list[str]:
    lines = (line for text in paragraphs for line in textwrap.wrap(text, columns - 3) or [""])
    # A backslash would continue the comment, and the build reads `// rotcheck sources:`.
    safe = (re.sub(r"(?i)^(rotcheck sources):", r"\1", line).rstrip("\\ ") for line in lines)
    return [f"// {line}".rstrip() for line in safe]


def _wrapped(statement: str, indent: str) -> list[str]:
    """Broken after commas that are not between the indices of a matrix."""
    words = re.sub(r"(?<!\d), ", ",\0", statement).replace(" ", "\1").replace("\0", " ")
    lines = textwrap.wrap(
        words,
        _COLUMNS - len(indent),
        subsequent_indent=_INDENT,
        break_long_words=False,
        break_on_hyphens=False,
    )
    return [line.replace("\1", " ") for line in lines]


def _operation(binding: Binding, function: "_Lambda", plan: Plan) -> list[str]:
    settings = dict(binding.conventions)
    if binding.precision != plan.precision:
        settings["precision"] = binding.precision
    pairs = ", ".join(f"{{{_text(key)}, {_text(value)}}}" for key, value in settings.items())
    start = f"adapter.operation({_text(f'{binding.operation}@{binding.function}')},"
    end = f", {{{pairs}}});" if pairs else ");"
    brief = f"{function.head} {{ {' '.join(function.statements)} }}{end}"
    room, aligned = _COLUMNS - len(_INDENT), " " * len("adapter.operation(")
    if len(function.statements) == 1 and len(f"{start} {brief}") <= room:
        return [f"{start} {brief}"]
    if len(aligned + brief) <= room:
        return [start, aligned + brief]
    inner = (line for each in function.statements for line in _wrapped(each, 2 * _INDENT))
    return [f"{start} {function.head} {{", *(_INDENT + line for line in inner), f"}}{end}"]


class _Types:
    """Gives each type that the adapter uses a short name, and the kit its layout."""

    def __init__(self, names: Names) -> None:
        self._aliases, self._declared = names.aliases, names.declared
        self._namespace = self._short_namespace = ""
        self._names: dict[Block, str] = {}
        self.definitions: list[str] = []
        self.layouts: list[str] = []

    def shorten_namespace(self, functions: Sequence[str]) -> None:
        """Calls the most used namespace `lib`, if its own name has several parts."""
        spaces = Counter(name.partition("<")[0].rpartition("::")[0] for name in functions)
        for space, _ in spaces.most_common():
            if re.fullmatch(r"\w+(::\w+)+", space):
                self._namespace, self._short_namespace = f"{space}::", self._unused("lib")
                self.definitions.append(f"namespace {self._short_namespace} = {space};")
                return

    def shortened(self, name: str) -> str:
        if self._namespace and name.startswith(self._namespace):
            return f"{self._short_namespace}::{name.removeprefix(self._namespace)}"
        return name

    def name(self, block: Block) -> str:
        if block.is_scalar:
            return block.spelling
        if block not in self._names:
            self._names[block] = self._define(block)
        return self._names[block]

    def is_type(self, name: str) -> bool:
        return name in self._names.values() or name in self._aliases.values()

    def known(self) -> dict[str, str]:
        return {**self._aliases, **{block.spelling: name for block, name in self._names.items()}}

    def accesses(self, block: Block, variable: str) -> list[str]:
        return block.accesses(f"{variable}.numbers" if _is_wrapped(block) else variable)

    def _define(self, block: Block) -> str:
        spelling = self._aliases.get(block.spelling, block.spelling)
        stem, sizes = re.split(r"[<\[ ]", bare_name(spelling))[0], re.findall(r"\b\d+", spelling)
        if re.fullmatch(r"\w+(::\w+)?", spelling):
            name = spelling
        elif re.fullmatch(r"[\w:]+", spelling):
            name = self._unused(stem, spelling)
        elif stem in ("float", "double", "array"):
            shape = "x".join(sizes) if sizes[1:] else block.size
            name = self._unused(f"{block.scalar.title()}{shape}")
        else:
            name = self._unused(stem + "x".join(sizes) + block.scalar[0])

        if _is_wrapped(block):
            # Aligned, in case the library loads it with SIMD instructions.
            member = spelling.replace("[", " numbers[", 1)
            self.definitions.append(f"struct {name} {{ alignas(32) {member}; }};")
        elif block.is_array:
            aligned = f"rotcheck::Aligned<{block.scalar}, {block.size}>"
            self.definitions.append(f"using {name} = {aligned};")
        elif name != spelling:
            self.definitions.append(f"using {name} = {self.shortened(spelling)};")
        if _is_wrapped(block) or not (block.is_array or block.spelling.startswith("std::array")):
            self.layouts.append(f"ROTCHECK_LAYOUT({name}, {', '.join(self.accesses(block, 'v'))});")
        return name

    def _unused(self, name: str, meaning: str = "") -> str:
        """The target may bring any of its names into the global namespace."""
        while self._declared.get(name, set()) - {meaning} or name in self._names.values():
            name += "_"
        return name


def _is_wrapped(block: Block) -> bool:
    """Whether a C array needs a struct around it, since it has rows or padding."""
    return block.is_array and block != array_block(block.scalar, block.size)


@dataclass(frozen=True)
class _Value:
    """A variable of the lambda, and the columns of a row or of an answer that it holds."""

    name: str
    block: Block
    columns: tuple[int, ...]


class _Lambda:
    """The function that is bound: it takes the operation's inputs and returns its results."""

    def __init__(self, binding: Binding, function: Function, types: _Types) -> None:
        self._binding, self._function, self._types = binding, function, types
        self._arguments = passed_arguments(function, binding.call) or []
        self._taken = {"adapter", "result", *re.findall(r"\w+", function.callee.name)}
        self.statements: list[str] = []
        self._inputs = list(self._parameters())
        declared = ", ".join(f"{types.name(each.block)} {each.name}" for each in self._inputs)
        self.head = f"[]({declared})" if declared else "[]"
        self._variables: dict[int, str] = {}
        passed = [self._passed(i, each) for i, each in enumerate(self._arguments)]
        for block in function.results:
            if block.spelling == function.callee.scope:
                types.name(block)
        callee = replace(function.callee, name=types.shortened(function.callee.name))
        self._finish(callee.text(passed, types.known()))

    def _fresh(self, name: str) -> str:
        name = name if name.isidentifier() and not keyword.iskeyword(name) else "value"
        while name in self._taken or self._types.is_type(name):
            name += "_"
        self._taken.add(name)
        return name

    def _parameters(self) -> Iterator[_Value]:
        """Each has the library's own type where one argument is just those fields."""
        whole = {
            argument.columns: block
            for slot, argument in zip(self._function.slots, self._arguments, strict=False)
            if isinstance(argument, Numbers) and (block := block_for(slot, argument))
        }
        scalar = "float" if self._binding.precision == "float32" else "double"
        fields, start = list(self._binding.signature.inputs), 0
        while fields:
            spans = (
                (count, tuple(range(start, start + sum(f.width for f in fields[:count]))))
                for count in range(len(fields), 0, -1)
            )
            count, columns = next(span for span in spans if span[1] in whole or span[0] == 1)
            plain = array_block(scalar, len(columns)) if columns[1:] else scalar_block(scalar)
            name = self._fresh("_".join(field.name for field in fields[:count]))
            yield _Value(name, whole.get(columns, plain), columns)
            fields, start = fields[count:], start + len(columns)

    def _numbers(self, values: Sequence[_Value], columns: Sequence[int]) -> list[str]:
        numbers = {
            column: access
            for value in values
            for column, access in zip(
                value.columns, self._types.accesses(value.block, value.name), strict=True
            )
        }
        return [numbers[column] for column in columns]

    def _passed(self, place: int, argument: Argument) -> str:
        slot = self._function.slots[place]
        if isinstance(argument, Option):
            return _literal(argument.value, slot)
        block = block_for(slot, argument)
        assert block is not None
        self._variables[place] = name = self._variable(place, argument, block)
        if block.is_array:
            name += ".numbers" if _is_wrapped(block) else ".data()"
        return f"&{name}" if slot.guess.passed == "address" else name

    def _variable(self, place: int, argument: Argument, block: Block) -> str:
        numbers: list[str] = []
        if isinstance(argument, Numbers):
            for value in self._inputs:
                if value.columns == argument.columns and value.block == block:
                    return value.name
            numbers = self._numbers(self._inputs, argument.columns)
            same = (block.scalar == "float") == (self._binding.precision == "float32")
            if block.is_scalar and same:
                return numbers[0]
        elif isinstance(argument, Fixed):
            numbers = [repr(float(number)).removesuffix(".0") for number in argument.numbers]
        elif block.size == 16 and STARTS_AS_IDENTITY in self._binding.way.split():
            numbers = ["0" if i % 5 else "1" for i in range(16)]
        own = self._function.candidate.parameters[place].name
        name = self._fresh("out" if own == "self" and isinstance(argument, Output) else own)
        type_ = self._types.name(block)
        if block.is_scalar:
            self.statements.append(f"{type_} {name} = {numbers[0] if numbers else 0};")
        elif block.is_array and not numbers:
            self.statements.append(f"{type_} {name}{{}};")
        else:
            listed = ", ".join(numbers)
            self.statements.append(f"auto {name} = rotcheck::from_numbers<{type_}>({{{listed}}});")
        return name

    def _finish(self, call: str) -> None:
        """Adds the call, and returns the results in the order of the operation."""
        wanted = tuple(column for result in self._binding.results for column in result)
        values = self._results()
        returned = [value for value in values if value.name not in self._variables.values()]
        if returned and wanted == tuple(column for value in returned for column in value.columns):
            for value in returned:
                self._types.name(value.block)
            self.statements.append(f"return {call};")
            return
        ways = self._binding.way.split()
        if TRUE_IS_SUCCESS in ways or ZERO_IS_SUCCESS in ways:
            call = f"rotcheck::require({call}{' == 0' * (ZERO_IS_SUCCESS in ways)})"
        elif any(column in wanted for value in returned for column in value.columns):
            names = ", ".join(value.name for value in returned)
            call = f"auto {f'[{names}]' if self._function.returns == 'tuple' else names} = {call}"
        elif self._function.returns in ("value", "tuple"):
            call = f"(void)({call})"
        self.statements += [f"{call};", f"return {self._gathered(values, wanted)};"]

    def _results(self) -> list[_Value]:
        """The variables that hold the parts of the answer, in its order."""
        values: list[_Value] = []
        returned, start, parts = iter(self._function.results), 0, list(self._binding.parts)
        while parts:
            place = parts[0].parameter
            if place is None:
                block: Block | None = next(returned)
                name = (
                    self._fresh(f"result{len(values)}") if self._function.results[1:] else "result"
                )
            else:
                block = block_for(self._function.slots[place], self._arguments[place])
                name = self._variables[place]
            assert block is not None
            values.append(_Value(name, block, tuple(range(start, start + block.size))))
            parts, start = parts[len(block.groups) :], start + block.size
        return values

    def _gathered(self, values: Sequence[_Value], wanted: tuple[int, ...]) -> str:
        whole, rest = [], wanted
        while value := next((v for v in values if rest[: len(v.columns)] == v.columns), None):
            whole.append(value)
            rest = rest[len(value.columns) :]
        if rest:
            numbers = ", ".join(self._numbers(values, wanted))
            return f"std::array<double, {len(wanted)}>{{{numbers}}}"
        for value in whole:
            self._types.name(value.block)
        names = ", ".join(value.name for value in whole)
        return f"std::tuple({names})" if whole[1:] else names


def _literal(value: Setting, slot: Slot) -> str:
    if isinstance(value, Symbol):
        return value.source
    if isinstance(value, str):
        return _text(value)
    return str(bool(value)).lower() if slot.option == "bool" else str(int(value))
