"""Writes the program that calls the chosen functions, with one line for each of them."""

from collections.abc import Sequence
from pathlib import Path

from rotcheck.adapters.scanning.cpp.blocks import Block, array_block
from rotcheck.adapters.scanning.cpp.functions import Function, Slot
from rotcheck.adapters.scanning.cpp.inclusion import Inclusion

# As in probe.hpp.
SLOT_WIDTH = 40
MAX_SLOTS = 24
FOLDER = Path(__file__).parent


def slot_count(function: Function) -> int:
    """One for each argument, and one for each result or for the status that it returns."""
    return len(function.slots) + max(1, len(function.results))


def unsized_block(slot: Slot, size: int) -> Block:
    scalar, _, row = slot.guess.spelling.rstrip("]").partition("[")
    return array_block(scalar, size, int(row or 0))


def storage_of(slot: Slot) -> Block | None:
    """The variable that the program passes. Behind a bare pointer it has room for anything."""
    return unsized_block(slot, SLOT_WIDTH) if slot.guess.passed == "unsized" else slot.block


def probe_source(
    inclusion: Inclusion, functions: Sequence[Function]
) -> tuple[str, dict[int, list[int]]]:
    """The text, and by the number of a line the functions that cannot do without it."""
    users: dict[Block, list[int]] = {}
    for number, function in enumerate(functions):
        for block in filter(None, (*map(storage_of, function.slots), *function.results)):
            users.setdefault(block, []).append(number)
    types = {block: number for number, block in enumerate(users)}
    lines = [*inclusion.lines(), "#include <probe.hpp>"]
    first = sum(line.count("\n") + 1 for line in lines) + 1
    for block, n in types.items():
        copies = " ".join(f"copy({access});" for access in block.accesses("v"))
        lines.append(
            f"using rotcheck_t{n} = {block.spelling}; static void rotcheck_copy{n}"
            f"(rotcheck_t{n}& v, rotcheck_probe::Copier copy) {{ {copies} }}"
        )
    for number, function in enumerate(functions):
        head = f"void rotcheck_call{number}(rotcheck_probe::Frame& rc)"
        lines.append(f"{head} {{ {' '.join(_body(function, types))} }}")
    entries = "".join(f"{{rotcheck_call{n}, {slot_count(f)}}}, " for n, f in enumerate(functions))
    lines += [
        f"static const rotcheck_probe::Entry rotcheck_entries[] = {{{entries}{{}}}};",
        "int main() { return rotcheck_probe::serve(rotcheck_entries); }",
    ]
    needing = [*users.values(), *([number] for number in range(len(functions)))]
    return "\n".join(lines) + "\n", dict(enumerate(needing, first))


def _body(function: Function, types: dict[Block, int]) -> list[str]:
    before, arguments, after = [], [], []
    for i, slot in enumerate(function.slots):
        if block := storage_of(slot):
            n = types[block]
            before.append(f"auto& a{i} = rc.make<rotcheck_t{n}>({i});")
            before.append(f"rotcheck_copy{n}(a{i}, rc.in({i}));")
            after.append(f"rotcheck_copy{n}(a{i}, rc.out({i}));")
            arguments.append(f"&a{i}" if slot.guess.passed == "address" else f"a{i}")
        elif slot.is_text:
            arguments.append(f"rc.text({i})")
        else:
            count = max(map(len, slot.codes.values()), default=1)
            casts = (f"static_cast<{slot.option}>(rc.integer({i}, {j}))" for j in range(count))
            arguments.append(", ".join(casts))
    parameters = function.candidate.parameters
    counts = [n for n in range(len(arguments)) if parameters[n].optional] + [len(arguments)]
    calls = {n: _keeping(function, function.callee.text(arguments[:n]), types) for n in counts}
    return [*before, *(f"if (rc.count == {n}) {{ {call} }}" for n, call in calls.items()), *after]


def _keeping(function: Function, call: str, types: dict[Block, int]) -> str:
    """Statements that make the call, and copy what it returns to the slots after the arguments."""
    first = len(function.slots)
    if function.returns in ("bool", "int"):
        return f"rc.numbers({first})[0] = ({call});"
    if function.returns == "nothing":
        return f"(void)({call});"
    names = [f"r{i}" for i in range(len(function.results))]
    copies = (
        f"rotcheck_copy{types[block]}({name}, rc.out({first + i}));"
        for i, (name, block) in enumerate(zip(names, function.results, strict=True))
    )
    declared = f"[{', '.join(names)}]" if function.returns == "tuple" else names[0]
    return f"auto {declared} = ({call}); {' '.join(copies)}"
