"""Writes the adapter for a scanned Python module."""

import os
import re
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path

from rotcheck.adapters.scanning.model import (
    Binding,
    EachSequence,
    Fixed,
    Numbers,
    Output,
    Part,
    Plan,
    Setting,
)
from rotcheck.adapters.scanning.python.child.classes import Layout
from rotcheck.adapters.scanning.python.ways import (
    FRAMEWORKS,
    Function,
    Way,
    call_source,
    constant,
    literal,
)
from rotcheck.contract.operations import Field

Table = tuple[tuple[str, Setting], ...]

_WIDTH = 100
_BIND = """def bind(name, function, **settings):
    adapter.operation(name=name, **settings)(function)"""
_WITHOUT_AUTODIFF = '''def on_{style}(function):
    """For a function that does not work on the arrays of {framework}."""
    return lambda *arrays: function(*(np.asarray(array){suffix} for array in arrays))'''


@dataclass(frozen=True)
class Line:
    """A binding, with what only this language knows about it."""

    binding: Binding
    function: Function
    way: Way
    # By part: how to get its numbers, such as "np.ravel({})".
    readers: Mapping[Part, str]


def _comment(text: str) -> list[str]:
    return [f"# {line}" for line in textwrap.wrap(" ".join(text.split()), _WIDTH - 2)]


def _indexed(name: str, indices: Sequence[int | None], shape: tuple[int, ...], way: Way) -> str:
    """Consecutive numbers of one value."""
    first, last, batch = indices[0], indices[-1], "..., " * way.batched
    if first is None or last is None:
        return name
    if len(shape) == 2:
        row, column = divmod(first, shape[1])
        return f"{name}[:, {row}, {column}]" if way.batched else f"{name}[{row}][{column}]"
    return f"{name}[{batch}{first}]" if first == last else f"{name}[{batch}{first}:{last + 1}]"


def _joined(runs: Sequence[tuple[str, int]], way: Way) -> str:
    """One array from these, each of which comes with its size."""
    if len(runs) == 1:
        return runs[0][0]
    if way.style == "floats":
        return f"[{', '.join('*' * (size > 1) + text for text, size in runs)}]"
    stack = "column_stack" if way.batched else "hstack"
    return f"{FRAMEWORKS.get(way.style, 'np')}.{stack}([{', '.join(text for text, _ in runs)}])"


def _input(line: Line, argument: Numbers) -> str:
    runs = []
    for field, own in groupby(line.binding.inputs_of(argument), key=lambda pair: pair[0]):
        indices = [index for _, index in own]
        size = field.width if indices == [None] else len(indices)
        runs.append((_indexed(field.name, indices, field.shape, line.way), size))
    return _joined(runs, line.way)


def _starred(values: dict[int, str], field: Field, way: Way) -> None:
    """Writes q[0], q[1], q[2], q[3] as *q."""
    if len(field.shape) == 1:
        spread = [_indexed(field.name, [index], field.shape, way) for index in range(field.width)]
        for slot in list(values):
            if [values.get(slot + index) for index in range(field.width)] == spread:
                values.update(dict.fromkeys(range(slot, slot + field.width), ""))
                values[slot] = f"*{field.name}" + ".T" * way.batched


def _arguments(line: Line) -> dict[int, str]:
    call, values = line.binding.call, {}
    for slot, (argument, holder) in enumerate(zip(call.arguments, line.way.holders, strict=True)):
        if isinstance(argument, Numbers):
            values[slot] = holder.format(_input(line, argument))
        elif isinstance(argument, Fixed | Output):
            name = call.candidate.parameters[slot].name
            values[slot] = constant(argument, holder, line.way, line.function, name)
        elif isinstance(argument, EachSequence):
            values[slot] = "option"
    given = [slot for slot, argument in enumerate(call.arguments) if argument is not None]
    if not line.function.keywords and all(slot in given for slot in range(max(values, default=0))):
        for field in line.binding.signature.inputs:
            _starred(values, field, line.way)
    return values


def _body(line: Line) -> tuple[list[str], str]:
    """The statements of the adapter's function, and the expression that it returns."""
    binding, way = line.binding, line.way
    values, statements = _arguments(line), []
    outputs = [binding.parts_of(index) for index in range(len(binding.results))]
    used = [part for pieces in outputs for part, _ in pieces]
    for slot in dict.fromkeys(part.parameter for part in used if part.parameter is not None):
        # It is the function's job to change this one, so it gets a value of its own.
        copy = "np.array({})" if way.style == "numpy" else "copy.deepcopy({})"
        is_input = values[slot] in [field.name for field in binding.signature.inputs]
        statements.append(f"out{slot} = {copy.format(values[slot]) if is_input else values[slot]}")
        values[slot] = f"out{slot}"
    result = call_source(line.function, binding.call, values)
    result = (
        result[1:-1]
        if result.startswith("(") and len(used) == 1 and used[0].item is None
        else result
    )
    is_tuple = [(part.item, line.readers[part]) for part in binding.parts] == [
        (i, "{}") for i in range(len(outputs))
    ]
    if (
        is_tuple
        and not statements
        and outputs == [[(part, None)] for part in binding.parts]
        and outputs[1:]
    ):
        return [], result + f"[:{len(outputs)}]"
    if len(used) > 1 or statements:
        is_needed = any(part.parameter is None for part in used)
        statements.append(f"result = {result}" if is_needed else result)
        result = "result"

    def source(part: Part) -> str:
        text = result if part.parameter is None else f"out{part.parameter}"
        text += "" if part.item is None else f"[{part.item}]"
        return line.readers[part].format(text)

    texts = []
    for pieces in outputs:
        runs = []
        for part, own in groupby(pieces, key=lambda pair: pair[0]):
            indices = [index for _, index in own]
            size = part.size if indices == [None] else len(indices)
            runs.append((_indexed(source(part), indices, (part.size,), way), size))
        texts.append(_joined(runs, way))
    return statements, texts[0] if len(texts) == 1 else f"({', '.join(texts)})"


def _keywords(settings: Mapping[str, str | bool]) -> list[str]:
    return [f"{key}={literal(value)}" for key, value in settings.items()]


def _wrapped(start: str, arguments: Sequence[str], indent: str = "") -> list[str]:
    """A call, on as few lines as it fits."""
    if len(whole := f"{indent}{start}({', '.join(arguments)})") <= _WIDTH:
        return [whole]
    inner = f"{indent}    {', '.join(arguments)}"
    lines = [inner] if len(inner) <= _WIDTH else [f"{indent}    {each}," for each in arguments]
    return [f"{indent}{start}(", *lines, f"{indent})"]


def _table(name: str, sequences: Table) -> str:
    pairs = " ".join(
        f"{literal(key)}:\0{literal(value)},".replace(" ", "\0") for key, value in sequences
    )
    rows = ("    " + row.replace("\0", " ") for row in textwrap.wrap(pairs, _WIDTH - 4))
    comment = "# Each Euler sequence by rotcheck's name, with the option that selects it."
    return "\n".join([comment, f"{name} = {{", *rows, "}"])


def _binding(
    line: Line, plan: Plan, autodiff: str, tables: Mapping[Table, str], taken: set[str]
) -> Iterator[str]:
    binding, way = line.binding, line.way
    statements, result = _body(line)
    names = [field.name for field in binding.signature.inputs]
    names += ["option=option"] * bool(binding.sequences)
    indent, code = (
        "    " * bool(binding.sequences),
        f"lambda {', '.join(names)}".strip() + f": {result}",
    )
    yield from [""] * 2 * bool(statements)
    yield from _comment(binding.comment)
    if binding.sequences:
        yield f"for sequence, option in {tables[tuple(binding.sequences.items())]}.items():"
    if statements:
        code = re.sub(r"\W+", "_", f"call_{binding.function}").strip("_").lower()
        while code in taken:
            code += "_"
        taken.add(code)
        yield f"{indent}def {code}({', '.join(names)}):"
        yield from (f"{indent}    {each}" for each in (*statements, f"return {result}"))
        yield from [""] * (1 if indent else 2)
    settings: dict[str, str | bool] = {"batched": True} if way.batched else {}
    if not way.batched and (
        "." in binding.operation or binding.sequences or way.style in FRAMEWORKS
    ):
        settings["slow"] = True
    if autodiff and way.style != autodiff:
        code, settings["derivatives"] = f"on_{way.style}({code})", False
    elif way.style == "floats":
        settings["floats"] = True
    if binding.precision != plan.precision:
        settings["precision"] = binding.precision
    operation = binding.operation + ".{sequence}" * bool(binding.sequences)
    name = "f" * bool(binding.sequences) + f'"{operation}@{binding.function}"'
    yield from _wrapped(
        "bind", [name, code, *_keywords(settings | dict(binding.conventions))], indent
    )


def _helpers(layouts: Sequence[Layout], text: str) -> list[str]:
    """Those that `text` uses. A later one may use an earlier one."""
    found: list[str] = []
    for layout in reversed(layouts):
        for name, argument, body in (
            (layout.reader, "value", layout.read),
            (layout.maker, "numbers", layout.make),
        ):
            if re.search(rf"\b{name}\(", text + "".join(found)):
                found.insert(0, f"def {name}({argument}):\n    return {body}")
    return found


def import_line(module: str, alias: str) -> str:
    package, _, last = module.rpartition(".")
    if not all(part.isidentifier() for part in module.split(".")):
        return f"{alias} = __import__('importlib').import_module({module!r})"
    start = f"from {package} import {last}" if package else f"import {last}"
    return start if alias == last else f"{start} as {alias}"


def adapter_source(
    plan: Plan,
    lines: Sequence[Line],
    layouts: Sequence[Layout],
    aliases: Mapping[str, str],
    folders: Sequence[Path],
    path: Path,
) -> str:
    """`folders` are those from which the target is imported, and `path` is the adapter's."""
    styles = [line.way.style for line in lines]
    autodiff = next((style for style in styles if style in FRAMEWORKS), "")
    taken: set[str] = set()
    distinct = dict.fromkeys(
        tuple(line.binding.sequences.items()) for line in lines if line.binding.sequences
    )
    tables = {
        own: "SEQUENCES" + f"_{place + 1}" * bool(place) for place, own in enumerate(distinct)
    }
    body = "\n".join(
        text for line in lines for text in _binding(line, plan, autodiff, tables, taken)
    )
    helpers = [
        _BIND,
        *_helpers(layouts, body),
        *(_table(name, own) for own, name in tables.items()),
    ]
    for style in sorted({*styles} - {autodiff}) if autodiff else ():
        suffix = ".tolist()" * (style == "floats")
        helpers.append(_WITHOUT_AUTODIFF.format(style=style, framework=autodiff, suffix=suffix))
    settings = {"precision": plan.precision, **({"autodiff": autodiff} if autodiff else {})}
    arguments = [literal(plan.name), *_keywords(settings | dict(plan.conventions))]
    code = "\n\n\n".join(
        ["\n".join(_wrapped("adapter = Adapter", arguments)), *helpers, body.strip()]
    )

    def used(imports: Mapping[str, str]) -> list[str]:
        return [line for name, line in imports.items() if re.search(rf"(?<![\w.@]){name}\.", code)]

    standard = used({"copy": "import copy"}) + ["import sys", "from pathlib import Path"] * bool(
        folders
    )
    arrays = {"jnp": "import jax.numpy as jnp", "np": "import numpy as np", "torch": "import torch"}
    places = [_relative(folder, path.resolve().parent) for folder in folders]
    blocks = [
        [line for text in plan.heading for line in _comment(text)],
        standard,
        [*used(arrays), "from rotcheck import Adapter"],
        [f"sys.path.insert(0, str({place}))" for place in places],
        sorted(used({alias: import_line(module, alias) for module, alias in aliases.items()})),
        [code],
    ]
    return (
        "\n\n".join("\n".join(block) for block in blocks if block).replace("\n" * 5, "\n" * 3)
        + "\n"
    )


def _relative(folder: Path, start: Path) -> str:
    try:
        steps = Path(os.path.relpath(folder, start)).as_posix()
    except ValueError:  # on another drive
        return ascii(str(folder))
    here = "Path(__file__).resolve().parent"
    return here if steps == "." else f"({here} / {steps!a}).resolve()"
