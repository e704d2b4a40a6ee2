"""Reads the traced build of a C++ or Rust subject: its map of blocks, and what trace.c notes."""

import mmap
from bisect import bisect_right
from pathlib import Path

import msgspec
import numpy as np

from rotcheck.adapters.tracing.footprints import Footprint, Routine, Site

# As in trace.c.
_ORIGINS, _DEPTH, _BLOCKS = 64, 16, 2**20
_WORDS = 2 + _ORIGINS * _DEPTH + _BLOCKS


class Compiled(msgspec.Struct, array_like=True):
    """One function in a program. A template has one for each of its instances."""

    routine: Routine
    # The sites of each basic block, by the address that its call of the tracer returns to.
    blocks: dict[int, list[Site]]
    # (address, line), in order.
    lines: list[tuple[int, int]]


class Chart(msgspec.Struct):
    """The subject's own functions in a program. Each is decoded only if it runs."""

    starts: list[int]
    ends: list[int]
    functions: list[msgspec.Raw]


def chart_path(program: Path) -> Path:
    return program.with_name(f"chart-{program.name}")


class Board:
    """Reads the shared file at `path`, in which the traced `program` notes what it runs."""

    def __init__(self, program: Path, path: Path) -> None:
        self._chart = msgspec.msgpack.decode(chart_path(program).read_bytes(), type=Chart)
        self._decoded: dict[int, Compiled] = {}
        with path.open("w+b") as file:
            file.truncate(4 * _WORDS + max(self._chart.ends, default=0) + 1)
            self._memory = mmap.mmap(file.fileno(), 0)

    def close(self) -> None:
        self._memory.close()

    def _at(self, address: int) -> Compiled | None:
        index = bisect_right(self._chart.starts, address) - 1
        if index < 0 or address >= self._chart.ends[index]:
            return None
        if index not in self._decoded:
            raw = self._chart.functions[index]
            self._decoded[index] = msgspec.msgpack.decode(raw, type=Compiled)
        return self._decoded[index]

    def _emptied(self) -> tuple[list[int], list[list[int]]]:
        words = np.frombuffer(self._memory, np.uint32, _WORDS)
        stacks = words[2 : 2 + _ORIGINS * _DEPTH].reshape(_ORIGINS, _DEPTH)[: words[1]].tolist()
        blocks = words[2 + _ORIGINS * _DEPTH :][: words[0]].tolist()
        np.frombuffer(self._memory, np.uint8, offset=4 * _WORDS)[blocks] = 0
        words[:2] = 0
        return blocks, stacks

    def take(self) -> Footprint:
        footprint, (blocks, stacks) = Footprint(), self._emptied()
        for address in blocks:
            if function := self._at(address):
                sites = function.blocks.get(address, ())
                footprint.ran.setdefault(function.routine, set()).update(sites)
        for stack in stacks:
            frames = ((self._at(address), address) for address in stack)
            footprint.origins.append(
                tuple((one.routine, _line_at(one, address)) for one, address in frames if one)
            )
        return footprint


def _line_at(function: Compiled, address: int) -> int:
    before = bisect_right(function.lines, address, key=lambda row: row[0])
    return function.lines[max(before - 1, 0)][1]
