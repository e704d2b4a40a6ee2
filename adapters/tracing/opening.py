"""Starts the traced copy of a subject."""

import tempfile
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path

from rotcheck.adapters.launching.launch import Launch
from rotcheck.adapters.protocol.client import ProcessSubject
from rotcheck.adapters.tracing import binaries
from rotcheck.adapters.tracing.footprints import Footprint, Traced
from rotcheck.adapters.tracing.python import Tracer
from rotcheck.adapters.tracing.reports import Reader
from rotcheck.contract.errors import UnavailableError
from rotcheck.contract.precision import Array
from rotcheck.contract.subject import Reply, Subject, SubjectInfo


@dataclass
class _Copy:
    subject: Subject
    take: Callable[[], Footprint]
    close: Callable[[], None]

    @property
    def info(self) -> SubjectInfo:
        return self.subject.info

    def call(self, operation: str, rows: Array) -> Reply:
        return self.subject.call(operation, rows)


def open_traced(
    subject: Subject | Launch, timeout: float, running: ProcessSubject | None = None
) -> Traced:
    """Start a traced copy, building it if needed. An Adapter object is traced in this process.

    A Python subject that is already `running` is forked, which spares loading it again.
    """
    if not isinstance(subject, Launch):
        return _in_process(subject)
    with ExitStack() as stack:
        path = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="rotcheck-"))) / "trace"
        command, take = _prepared(subject, path, stack)
        started = replace(subject, command=command).open(timeout, running)
        stack.callback(started.close)
        return _Copy(started, take, stack.pop_all().close)


def _in_process(subject: Subject) -> Traced:
    lines: list[str] = []
    reader = Reader()

    def take() -> Footprint:
        taken, lines[:] = lines[:], []
        return reader.read(taken)

    return _Copy(Tracer(subject, lines.append), take, lines.clear)


def _prepared(
    launch: Launch, path: Path, stack: ExitStack
) -> tuple[tuple[str, ...], Callable[[], Footprint]]:
    if launch.instrument:
        program = launch.instrument()
        board = binaries.Board(program, path)
        stack.callback(board.close)
        return ("env", f"ROTCHECK_TRACE={path}", str(program)), board.take
    if launch.language == "Python":
        command = (*launch.command, "--trace", str(path))
    elif launch.language == "JavaScript":
        node, *rest = launch.command
        command = (node, str(Path(__file__).with_name("trace.mjs")), str(path), *rest)
    else:
        raise UnavailableError("the source of a command is not known")
    path.touch()
    file, reader = stack.enter_context(path.open("rb")), Reader()
    return command, lambda: reader.read(file.readlines())
