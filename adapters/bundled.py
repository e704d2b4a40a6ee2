"""The record that describes a subject known by name."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from rotcheck.contract.precision import Precision

# The entry point group in which other packages register their adapters.
ENTRY_POINTS = "rotcheck.adapters"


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
