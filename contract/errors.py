"""The errors that rotcheck raises on purpose."""

from __future__ import annotations

import difflib
from collections.abc import Iterable


class RotcheckError(Exception):
    """Raised when rotcheck cannot run. The message names the cause, and can be shown to a user.

    >>> import rotcheck
    >>> try:
    ...     rotcheck.Adapter("mine", precision="flaot32")
    ... except rotcheck.RotcheckError as error:
    ...     print(error)
    unknown precision 'flaot32'; did you mean 'float32'?
    """


class UnavailableError(RotcheckError):
    """A subject needs a toolchain or library that is missing. The message says how to get it."""


class SubjectCrashError(Exception):
    """The subject died, hung or broke the protocol on row `row` of a batch."""

    def __init__(self, message: str, row: int = 0) -> None:
        super().__init__(message)
        self.row = row
        # The operation that was being called, by the subject's own name for it.
        self.operation = ""
        # `hung`: the call timed out. `recurs`: it happens again when the row is sent alone.
        self.hung = False
        self.recurs = True


def unknown(what: str, name: str, known: Iterable[str]) -> RotcheckError:
    """Make the error for a misspelt name. It suggests the nearest one, or lists a short set."""
    names = list(known)
    close = difflib.get_close_matches(name, names, n=1, cutoff=0.5)
    hint = ""
    if close:
        hint = f"; did you mean {close[0]!r}?"
    elif 0 < len(names) <= 32:
        hint = f"; choose from {', '.join(names)}"
    return RotcheckError(f"unknown {what} {name!r}{hint}")
