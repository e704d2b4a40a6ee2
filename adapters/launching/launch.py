"""A subject that is ready to start, and what is known about it beforehand."""

from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import msgspec
import numpy as np

from rotcheck.adapters.protocol.client import ProcessSubject
from rotcheck.adapters.protocol.connection import Connection
from rotcheck.adapters.protocol.wire import MAX_COMPILE_SECONDS
from rotcheck.adapters.serving.library_subject import ABSENT
from rotcheck.contract.errors import RotcheckError, SubjectCrashError, UnavailableError
from rotcheck.contract.operations import Operation, pack
from rotcheck.contract.precision import Array, Precision
from rotcheck.contract.subject import SubjectInfo

DEFAULT_TIMEOUT = 5.0


@dataclass(frozen=True)
class Launch:
    command: tuple[str, ...]
    language: str = ""
    # The precision that was asked for by name.
    precision: Precision | None = None
    # What the user must be told, such as an option that cannot apply to this subject.
    notes: tuple[str, ...] = ()
    # Where the library lies, for a subject that does not say so itself.
    origin: str = ""
    # Bindings that the subject offers, but whose function this release of the library lacks.
    absent: tuple[str, ...] = ()
    # Whether --python was given, and cannot apply.
    ignores_python: bool = False
    # For compiled code: makes the traced build, and gives its path.
    instrument: Callable[[], Path] | None = field(default=None, compare=False)
    # For compiled code: the C++ Recipe or the cargo Project, from which an edited copy is built.
    recipe: object = field(default=None, compare=False)

    def open(
        self, timeout: float = DEFAULT_TIMEOUT, like: ProcessSubject | None = None
    ) -> ProcessSubject:
        """`like` is as for ProcessSubject."""
        subject = _Launched(self, timeout, like)
        info = subject.info
        if self.precision not in (None, info.precision):
            subject.close()
            raise RotcheckError(f"{info.name} offers only {info.precision}")
        return subject

    def noting(self, *notes: str) -> "Launch":
        return replace(self, notes=(*self.notes, *notes))

    def ignoring_python(self, subject: str) -> "Launch":
        return replace(self, ignores_python=True).noting(f"--python does not apply to {subject}")


class _Launched(ProcessSubject):
    def __init__(self, launch: Launch, timeout: float, like: ProcessSubject | None) -> None:
        self._launch = launch
        super().__init__(launch.command, timeout, launch.language == "Python", like)

    @cached_property
    def info(self) -> SubjectInfo:
        said, launch = super().info, self._launch
        offers = {name: o for name, o in said.operations.items() if name not in launch.absent}
        return msgspec.structs.replace(said, operations=offers, origin=said.origin or launch.origin)


class _Probed(ProcessSubject):
    def _new_connection(self) -> Connection:
        # The first import may compile the library, so allow more time than --timeout does.
        return Connection(self._command, self._directory, MAX_COMPILE_SECONDS)


def unused_includes(include_dirs: Sequence[Path], subject: str) -> tuple[str, ...]:
    return (f"-I does not apply to {subject}",) if include_dirs else ()


def not_held(name: str, include_dirs: Sequence[Path]) -> tuple[str, ...]:
    given = ", ".join(map(str, include_dirs))
    return (f"-I holds no {name}, so the code checked is not from {given}",) if given else ()


def lacking(reasons: dict[str, str]) -> tuple[str, ...]:
    """Return the note that lists the operations a release lacks, given the reason for each."""
    names: dict[str, list[str]] = {}
    for name, reason in reasons.items():
        names.setdefault(reason, []).append(name)
    parts = [
        ", ".join(group[:4]) + (f" and {len(group) - 4} more" if group[4:] else "") + f" ({reason})"
        for reason, group in names.items()
    ]
    return (f"unsupported, as this release lacks the call: {'; '.join(parts)}",) if parts else ()


def without_absent(launch: Launch, probe: Sequence[str], library: str) -> Launch:
    """`launch` without the bindings whose function is not there.

    `probe` serves the same binding, and starts the message of such an error with ABSENT. Any other
    error, crash or hang leaves the operation in, for the checks to report.
    """
    try:
        subject = _Probed(probe, DEFAULT_TIMEOUT)
    except RotcheckError as error:
        raise UnavailableError(f"the binding cannot load {library}: {error}") from None
    reasons = {}
    with closing(subject):
        for name in subject.info.operations:
            with suppress(SubjectCrashError):
                reply = subject.call(name, _plain_row(subject.info.signature_of(name)))
                if (message := reply.messages.get(0, "")).startswith(ABSENT):
                    reasons[name] = message.removeprefix(ABSENT)
    if reasons and len(reasons) == len(subject.info.operations):
        first = next(iter(reasons.values()))
        raise UnavailableError(f"{library} has nothing that the binding calls: {first}")
    launch = replace(launch, absent=tuple(reasons), origin=subject.info.origin or launch.origin)
    return launch.noting(*lacking(reasons))


def _plain_row(operation: Operation) -> Array:
    """Return a harmless input, which no library rejects before it reaches the function."""
    arrays = []
    for place, one in enumerate(operation.inputs):
        values = np.arange(1.0, one.width + 1).reshape(one.shape) + place
        if one.shape in ((3, 3), (4, 4)):
            arrays.append(np.eye(one.shape[0]))
        elif one.shape:
            arrays.append(values / np.linalg.norm(values, axis=-1, keepdims=True))
        else:
            arrays.append(np.array(0.5))
    return pack([array[None] for array in arrays], 1)
