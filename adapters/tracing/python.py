"""Traces a Python subject with the interpreter's own hook. It runs wherever the subject does."""

from __future__ import annotations

import ast
import dis
import gc
import json
import linecache
import os
import re
import sys
import sysconfig
from collections.abc import Callable, Iterator
from functools import lru_cache
from types import CodeType, FrameType
from typing import Any

import numpy as np

from rotcheck.adapters.adapter import Adapter
from rotcheck.adapters.calling import compiled
from rotcheck.adapters.tracing.masks import Masks, parsed
from rotcheck.contract import subject as contract
from rotcheck.contract.precision import Array
from rotcheck.contract.subject import Reply, Row, Subject, SubjectInfo

_MOST_ORIGINS = 64
_CHORES = [one.__code__ for one in (Adapter.call, compiled.computing_in, compiled.compilations)]


def _folder(file: str, *more: str) -> str:
    return os.path.realpath(os.path.join(os.path.dirname(file), *more)) + os.sep


_ADAPTERS = _folder(__file__, "..")
_NOT_THE_SUBJECT = (_ADAPTERS, _folder(contract.__file__), _folder(np.__file__))
# The import system, and the wrappers of an old NumPy.
_GENERATED = ("<frozen", "<__array_function__")
# PyTorch and JAX are not the subject, apart from the rotations that JAX has.
_FRAMEWORK = re.compile(r"(torch|jaxlib|jax(?!\._src\.scipy\.spatial))(\.|$)")
_STANDARD = os.path.realpath(sysconfig.get_paths()["stdlib"]) + os.sep


def _role(frame: FrameType) -> str:
    """As Routine.role; empty for code that is not the subject's."""
    file = frame.f_code.co_filename
    if file.startswith("<"):
        # Such as the methods that a dataclass makes, which belong to its module.
        file = str(frame.f_globals.get("__file__", file))
    file = os.path.realpath(file)
    if file.startswith(os.path.join(_ADAPTERS, "libraries")):
        return "binding"
    if file.startswith(_NOT_THE_SUBJECT) or frame.f_code.co_filename.startswith(_GENERATED):
        return ""
    if _FRAMEWORK.match(str(frame.f_globals.get("__name__"))):
        return ""
    if frame.f_code.co_name == "<module>" or (
        file.startswith(_STANDARD) and "-packages" not in file
    ):
        return ""
    return "adapter" if {"Adapter", "rotcheck"} & frame.f_globals.keys() else "library"


def _is_chore(frame: FrameType | None) -> bool:
    """Whether rotcheck made the call for its own needs, such as to set the precision of JAX."""
    while frame and not str(frame.f_globals.get("__name__")).startswith("rotcheck."):
        frame = frame.f_back
    return frame is not None and frame.f_code in _CHORES


def _numbers(frame: FrameType) -> Iterator[float]:
    """The literals of a function, and the values of the module and class constants it names."""
    names, scope = frame.f_code.co_names, frame.f_globals
    owners = [scope.get(name) for name in names] + [type(frame.f_locals.get("self"))]
    spaces = [scope, *(vars(owner) for owner in owners if isinstance(owner, (type, type(sys))))]
    values = [*frame.f_code.co_consts, *(s[name] for s in spaces for name in names if name in s)]
    values += [frame.f_locals.get(name) for name in frame.f_code.co_freevars]
    for value in values:
        for part in value[:16] if type(value) in (tuple, list) else (value,):
            if isinstance(part, (int, float, np.floating)) and -1e30 < part < 1e30:
                yield float(part)


class _Code:
    """A function of the subject, and the sites that it has run since the last report."""

    def __init__(self, number: int, file: str, role: str, frame: FrameType) -> None:
        code = frame.f_code
        self.number, self.reported = number, False
        self.lines: set[int] = set()
        self.offsets: set[int] = set()
        starts = {at: line for at, line in dis.findlinestarts(code) if line}
        lines = {*starts.values()} - {code.co_firstlineno} or {code.co_firstlineno}
        self.arms = _arms(code, starts)
        self.forked = {line for line, _ in self.arms.values()}
        self.masks = Masks(code)
        self.facts = {
            "file": file,
            "name": getattr(code, "co_qualname", code.co_name).rpartition("<locals>.")[2],
            "first": code.co_firstlineno,
            "last": max(lines),
            "sites": [*((line, 0) for line in sorted(lines)), *self.arms.values()],
            "role": role,
            "numbers": sorted(set(_numbers(frame))),
        }

    def take(self) -> tuple[list[tuple[int, int]], list[tuple[int, int, int, int]]]:
        """The sites that it ran, and those of them that a mask let a case into."""
        idle, masked = self.masks.take()
        arms = [self.arms[offset] for offset in self.offsets if offset in self.arms]
        sites = [*((line, 0) for line in self.lines - idle if line), *arms]
        sites += [(line, arm) for line, arm, _, _ in masked if arm]
        self.lines.clear()
        self.offsets.clear()
        return sites, masked


@lru_cache(maxsize=64)
def _forked_lines(source: str) -> set[int]:
    """The lines that hold both a test and a branch, as `a if b else c` and `if a: b` do."""
    found = set()
    for node in ast.walk(parsed(source)):
        if isinstance(node, ast.IfExp) and node.test.lineno == node.orelse.lineno:
            found.add(node.test.lineno)
        elif isinstance(node, ast.If) and node.lineno == node.body[0].lineno:
            found.add(node.lineno)
    return found


def _arms(code: CodeType, starts: dict[int, int]) -> dict[int, tuple[int, int]]:
    """The site of each branch within a line such as `a if b else c`, by its bytecode offset."""
    steps, line, lines = list(dis.get_instructions(code)), 0, {}
    for step in steps:
        line = lines[step.offset] = starts.get(step.offset, line)
    arms: dict[int, tuple[int, int]] = {}
    forked = _forked_lines("".join(linecache.getlines(code.co_filename)))
    for step, following in zip(steps, steps[1:]):
        line = lines[step.offset]
        if "JUMP" in step.opname and "_IF_" in step.opname:
            for offset in (following.offset, step.argval) if line in forked else ():
                if lines.get(offset) == line:
                    arms.setdefault(offset, (line, len(arms) + 1))
    return arms


class Tracer:
    """Wraps a subject, and after each call gives `report` a line of JSON for reports.py."""

    def __init__(self, subject: Subject, report: Callable[[str], object]) -> None:
        self._subject, self._report = subject, report
        # By id, since two files can hold equal code objects. Each is kept, so no id is reused.
        self._known: dict[int, tuple[CodeType, _Code | None]] = {}
        self._ran: dict[_Code, None] = {}
        self._origins: list[list[tuple[int, int]]] = []
        self._raised: tuple[object, list[tuple[int, int]]] = None, []

    @property
    def info(self) -> SubjectInfo:
        return self._subject.info

    def close(self) -> None:
        self._subject.close()

    def call(self, operation: str, rows: Array) -> Reply:
        before, collecting = sys.gettrace(), gc.isenabled()
        # The collector runs other code, such as finalisers, in the middle of the subject's.
        gc.disable()
        # Python 3.12 gives no opcode events unless some frame has asked before tracing starts.
        sys._getframe().f_trace_opcodes = True
        with np.errstate(call=self._note_flag):
            sys.settrace(self._enter)
            try:
                reply = self._subject.call(operation, rows)
            finally:
                sys.settrace(before)
                if collecting:
                    gc.enable()
        taken = {code.number: code.take() for code in self._ran}
        ran = {(number, line) for number, (sites, _) in taken.items() for line, _ in sites}
        record = {
            "routines": {code.number: code.facts for code in self._ran if not code.reported},
            "ran": {number: sites for number, (sites, _) in taken.items()},
            "masked": {number: masked for number, (_, masked) in taken.items() if masked},
            # NaN does no harm in a line whose result a mask throws away.
            "origins": [stack for stack in self._origins if ran.issuperset(stack)],
            "thrown": [self._raised[1]] if (reply.status == Row.RAISED).any() else [],
        }
        for code in self._ran:
            code.reported = True
        self._ran, self._origins, self._raised = {}, [], (None, [])
        self._report(json.dumps(record) + "\n")
        return reply

    def _enter(self, frame: FrameType, *_: object) -> Any:
        known = self._known.get(id(frame.f_code))
        if known is None:
            file = os.path.realpath(frame.f_code.co_filename)
            role = _role(frame)
            new = _Code(len(self._known), file, role, frame) if role else None
            known = self._known[id(frame.f_code)] = frame.f_code, new
        code = known[1]
        if code is None:
            return None
        if not (frame.f_back and frame.f_back.f_trace):
            if _is_chore(frame):
                return None
            # Set on every entry into the subject, because the adapter has just silenced NumPy.
            np.seterr(invalid="call", divide="call", over="call")
        self._ran[code] = None
        lines, offsets, forked, masks = code.lines, code.offsets, code.forked, code.masks
        frame.f_trace_opcodes = bool(forked)

        def step(frame: FrameType, event: str, detail: Any) -> Any:
            if event == "line":
                lines.add(frame.f_lineno)
                if frame.f_lineno in masks.watched:
                    masks.look(frame, lines)
            elif event == "opcode":
                offsets.add(frame.f_lasti)
            elif event == "exception" and detail[1] is not self._raised[0]:
                self._raised = detail[1], self._stack(frame)
            return step

        # Python 3.13 turns opcode events on only for a frame that has its function already.
        frame.f_trace = step
        return step

    def _note_flag(self, *_: object) -> None:
        if len(self._origins) < _MOST_ORIGINS:
            stack = self._stack(sys._getframe(1))
            if stack not in self._origins:
                self._origins.append(stack)

    def _stack(self, frame: FrameType | None) -> list[tuple[int, int]]:
        stack = []
        while frame and frame.f_code is not Tracer.call.__code__:
            code = self._known.get(id(frame.f_code), (None, None))[1]
            if code in self._ran and code and frame.f_lineno:
                stack.append((code.number, frame.f_lineno))
            frame = frame.f_back
        return stack


def reporting_to(path: str, subject: Subject) -> Tracer:
    def append(line: str) -> None:
        with open(path, "a", encoding="utf-8") as file:
            file.write(line)

    return Tracer(subject, append)
