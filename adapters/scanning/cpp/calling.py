"""Calls functions through the built program, and reads what they gave.

A row for that program is a status, then SLOT_WIDTH numbers for each argument and each result.
"""

import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from rotcheck.adapters.protocol.child import Child, start
from rotcheck.adapters.protocol.client import START_SECONDS
from rotcheck.adapters.scanning.cpp.blocks import Block
from rotcheck.adapters.scanning.cpp.functions import Function, Slot
from rotcheck.adapters.scanning.cpp.probe_source import (
    SLOT_WIDTH,
    slot_count,
    storage_of,
    unsized_block,
)
from rotcheck.adapters.scanning.model import (
    Answer,
    Argument,
    Call,
    Fixed,
    Numbers,
    Option,
    Output,
    Parameter,
    Part,
    Refusal,
    size_of,
)
from rotcheck.contract.operations import Kind
from rotcheck.contract.precision import Array, Precision

_RETURNED, _THREW, _ABORTED, _CRASHED, _OVERRAN = range(5)
_READY = b"@rotcheck ready\n"
# The words of an answer's `way`. The function fills only the rotation of a 4 x 4 matrix; and it
# returns true, or 0, when it succeeds.
STARTS_AS_IDENTITY, TRUE_IS_SUCCESS, ZERO_IS_SUCCESS = "identity", "true", "zero"


class _Stopped(Exception):
    """The program ended or hung. The text completes "It ..."."""


class Process:
    """A built program, which is started when needed."""

    def __init__(self, program: Path, folder: Path, timeout: float) -> None:
        self._program, self._folder, self._timeout = program, folder, timeout
        self._child: Child | None = None

    def exchange(self, number: int, count: int, rows: Array) -> Array:
        child = self._child or self._start()
        request = np.concatenate([[number, count, len(rows)], rows.ravel()])
        child.pipes.send(memoryview(request.tobytes()))
        reply = bytearray(rows.nbytes)
        self._read(child, memoryview(reply), self._timeout)
        child.pipes.sent()
        return np.frombuffer(reply).reshape(rows.shape)

    def last_words(self) -> str:
        """Ends the program, since only then has all that it wrote arrived."""
        child, self._child = self._child, None
        if child is None:
            return ""
        child.stop()
        return child.stderr_tail().rpartition("\n")[2].strip()

    def _start(self) -> Child:
        self._child = child = Child(start([str(self._program)], str(self._folder), None))
        # The target's own start-up code may print before it.
        seen, letter = b"", bytearray(1)
        deadline = time.monotonic() + max(self._timeout, START_SECONDS)
        while not seen.endswith(_READY):
            self._read(child, memoryview(letter), deadline - time.monotonic())
            seen = seen[-len(_READY) :] + letter
        return child

    def _read(self, child: Child, target: memoryview, seconds: float) -> None:
        deadline = time.monotonic() + seconds
        while target:
            left = deadline - time.monotonic()
            count = child.pipes.read_into(target, left) if left > 0 else None
            if count == 0 or left <= 0:
                ending = child.ending(1) if count == 0 else None
                self.last_words()
                raise _Stopped(ending or f"did not return within {self._timeout:g} s")
            target = target[count or 0 :]


def passed_arguments(function: Function, call: Call) -> list[Argument] | None:
    """Without those left out at the end, and with the default for others. None if it has none."""
    arguments = list(call.arguments)
    while arguments and arguments[-1] is None:
        arguments.pop()
    parameters = function.candidate.parameters
    if len(arguments) > len(function.slots) or not all(
        each.optional for each in parameters[len(arguments) :]
    ):
        return None
    filled = [given or _default(parameters[i]) for i, given in enumerate(arguments)]
    return None if None in filled else filled


def _default(parameter: Parameter) -> Argument:
    if parameter.default is None:
        return None
    if isinstance(parameter.default, float):
        return Fixed((parameter.default,), Kind.SCALAR)
    return Option(parameter.default)


def block_for(slot: Slot, argument: Argument) -> Block | None:
    """The type of the variable that is passed."""
    return unsized_block(slot, size_of(argument)) if slot.guess.passed == "unsized" else slot.block


def answer_of(
    function: Function,
    call: Call,
    rows: Array,
    process: Process,
    number: int,
) -> Answer | Refusal:
    arguments = passed_arguments(function, call)
    if arguments is None:
        return Refusal("needs an argument that was left out")
    for slot, argument, parameter in zip(
        function.slots, arguments, function.candidate.parameters, strict=False
    ):
        if not _suits(slot, argument):
            return Refusal(f"cannot take that as its {parameter.name}")
    has_matrix4 = any(isinstance(each, Output) and each.size == 16 for each in arguments)
    attempt = _Attempt(function, arguments, process, number)
    try:
        answer = attempt.run(rows, border=False)
        if has_matrix4 and isinstance(answer, Refusal) and not answer.final:
            return attempt.run(rows, border=True)
    except _Stopped as stopped:
        return Refusal(str(stopped), final=True)
    return answer


def _suits(slot: Slot, argument: Argument) -> bool:
    if not isinstance(argument, Option):
        block = block_for(slot, argument) if 0 < size_of(argument) < SLOT_WIDTH else None
        allowed = slot.guess.writable or not isinstance(argument, Output)
        return allowed and block is not None and block.size == size_of(argument)
    value = argument.value
    if slot.is_text:
        return isinstance(value, str) and len(value.encode()) < SLOT_WIDTH
    return value in slot.codes if slot.codes else bool(slot.option) and isinstance(value, int)


class _Attempt:
    """One way of passing the arguments."""

    def __init__(
        self,
        function: Function,
        arguments: list[Argument],
        process: Process,
        number: int,
    ) -> None:
        self._function, self._arguments = function, arguments
        self._process, self._number = process, number

    def run(self, rows: Array, border: bool) -> Answer | Refusal:
        function = self._function
        before = self._filled(rows, border)
        request = np.hstack([np.zeros((len(rows), 1)), before.reshape(len(rows), -1)])
        reply = self._process.exchange(self._number, len(self._arguments), request)
        status, after = reply[:, 0], reply[:, 1:].reshape(before.shape)
        good = status == _RETURNED
        if (status == _OVERRAN).any() or self._wrote_beyond(after[good]):
            self._process.last_words()
            return Refusal("wrote beyond the end of an argument")
        # After a crash its memory is not to be trusted.
        said = self._process.last_words() if _CRASHED in status or not good.any() else ""
        if not good.any():
            return self._refusal(int(status[0]), said)

        ways = [STARTS_AS_IDENTITY] * border
        if function.returns in ("bool", "int"):
            succeeded = after[:, len(function.slots), 0] == (function.returns == "bool")
            if succeeded[good].mean() > 0.5:
                good &= succeeded
                ways.append(TRUE_IS_SUCCESS if function.returns == "bool" else ZERO_IS_SUCCESS)
        found = list(self._results(before[good], after[good]))
        if not found:
            return Refusal("gave no numbers")
        values = np.hstack([after[:, slot, begin:stop] for _, slot, begin, stop in found])
        values[~good] = np.nan
        if not np.isfinite(values).all(axis=1).any():
            return Refusal("gave numbers that are not finite, or left an output unwritten")
        blocks = [*map(block_for, function.slots, self._arguments), *function.results]
        single = any(block and block.scalar == "float" for block in blocks)
        precision: Precision = "float32" if single else "float64"
        parts = tuple(part for part, *_ in found)
        return Answer(parts, values, " ".join(ways), precision, self._holder())

    def _holder(self) -> str:
        """The class of the quaternion that it takes, or else of the one that it returns."""
        pairs = zip(self._function.slots, self._arguments, strict=False)
        taken = [slot.block for slot, each in pairs if getattr(each, "kind", None) is Kind.QUAT]
        block = next(iter([*taken, *(b for b in self._function.results if b.size == 4)]), None)
        return block.spelling if block and not block.is_array else ""

    def _filled(self, rows: Array, border: bool) -> Array:
        # NaN shows an output that is read or left unwritten, and a read beyond an argument.
        slots = np.full((len(rows), slot_count(self._function), SLOT_WIDTH), np.nan)
        for i, argument in enumerate(self._arguments):
            slot, size = self._function.slots[i], size_of(argument)
            if isinstance(argument, Numbers):
                slots[:, i, :size] = rows[:, argument.columns]
            elif isinstance(argument, Fixed):
                slots[:, i, :size] = argument.numbers
            elif isinstance(argument, Output) and border and size == 16:
                identity = np.eye(4)
                identity[:3, :3] = np.nan
                slots[:, i, :size] = identity.ravel()
            elif isinstance(argument, Option):
                value = argument.value
                codes = value.encode() if isinstance(value, str) else slot.codes.get(value, [value])
                slots[:, i] = 0
                slots[:, i, : len(codes)] = list(codes)
            if (block := storage_of(slot)) and block.scalar == "float":
                with np.errstate(over="ignore"):
                    slots[:, i] = slots[:, i].astype(np.float32)
        return slots

    def _wrote_beyond(self, after: Array) -> bool:
        return any(
            not np.isnan(after[:, i, size_of(argument) :]).all()
            for i, argument in enumerate(self._arguments)
            if self._function.slots[i].guess.passed == "unsized"
        )

    def _refusal(self, status: int, said: str) -> Refusal:
        if status == _CRASHED:
            # With an option or a bare pointer, the scan's own guess may be the cause.
            guessed = any(slot.block is None for slot in self._function.slots)
            return Refusal("crashed with a segmentation fault", final=not guessed)
        verb = "threw an exception" if status == _THREW else "aborted"
        return Refusal(f"{verb}: {said}" if said else verb)

    def _results(self, before: Array, after: Array) -> Iterator[tuple[Part, int, int, int]]:
        """Each part, with its slot and its range there."""
        function, outputs, changed = self._function, [], []
        for i, argument in enumerate(self._arguments):
            block, size = block_for(function.slots[i], argument), size_of(argument)
            if block and isinstance(argument, Output):
                outputs.append((block, i, i))
            elif block and not np.array_equal(before[:, i, :size], after[:, i, :size], True):
                changed.append((block, i, i))
        first = len(function.slots)
        returned = [(block, first + i, None) for i, block in enumerate(function.results)]
        if function.returns == "reference" and any(
            np.array_equal(after[:, i], after[:, first], True) for _, i, _ in (*outputs, *changed)
        ):
            returned = []
        parameters = function.candidate.parameters[:first]
        names = [*(each.type for each in parameters), *function.result_names]
        item = 0
        for block, slot, parameter in (*returned, *outputs, *changed):
            name = names[slot]
            several = len(block.groups) > 1 or (parameter is None and len(returned) > 1)
            item, begin = item if parameter is None else 0, 0
            for size in block.groups:
                yield (
                    Part(size, parameter, item if several else None, name),
                    slot,
                    begin,
                    begin + size,
                )
                item, begin = item + 1, begin + size
