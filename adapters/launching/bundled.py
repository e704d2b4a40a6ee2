"""Describes a subject that is known by name."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Protocol

from rotcheck.adapters.launching.launch import Launch
from rotcheck.adapters.serving.environment import ENTRY_POINTS as ENTRY_POINTS
from rotcheck.contract.precision import Precision


@dataclass(frozen=True)
class Request:
    """Which copy of a library to start, and how."""

    precision: Precision
    include_dirs: Sequence[Path] = ()
    # A release in the library's registry; empty for the installed or pinned one.
    version: str = ""
    python: str | None = None


class Library(Protocol):
    """A bundled binding outside Python. Its methods fill the fields of `Bundled` of those names."""

    def missing(self, include_dirs: Sequence[Path]) -> str | None: ...

    def prepare(self, request: Request) -> Launch: ...

    def command(self, precision: Precision, include_dirs: Sequence[Path]) -> list[str]:
        return _command(self.prepare, precision, include_dirs)


def _command(
    prepare: Callable[[Request], Launch], precision: Precision, include_dirs: Sequence[Path]
) -> list[str]:
    return list(prepare(Request(precision, include_dirs)).command)


@dataclass(frozen=True)
class Bundled:
    name: str
    language: str
    summary: str
    # The first is the default.
    precisions: tuple[Precision, ...]
    # Given the -I directories: what is missing and how to get it, or None when it can start
    # without downloading anything. Quick, and builds nothing.
    missing: Callable[[Sequence[Path]], str | None]
    # Given a precision and the -I directories: builds what is needed and returns the command
    # that speaks the protocol. Raises UnavailableError for a missing toolchain or library.
    command: Callable[[Precision, Sequence[Path]], list[str]]
    # Like `command`, but for any release, checkout or interpreter, and with notes for the user.
    prepare: Callable[[Request], Launch] | None = None
    # Why `compare` leaves it out unless it is named, if it does.
    apart: str = ""

    @classmethod
    def of(
        cls,
        name: str,
        language: str,
        summary: str,
        precisions: tuple[Precision, ...],
        missing: Callable[[Sequence[Path]], str | None],
        prepare: Callable[[Request], Launch],
    ) -> "Bundled":
        return cls(
            name, language, summary, precisions, missing, partial(_command, prepare), prepare
        )

    def launch(self, request: Request) -> Launch:
        if self.prepare:
            return self.prepare(request)
        return Launch(tuple(self.command(request.precision, request.include_dirs)))
