"""For your own pytest files: rotcheck's checks as tests, and single calls to any subject.

The engine loads on first use, so that importing this costs nothing.
"""

import math
import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Unpack

from rotcheck.contract.errors import RotcheckError, SubjectCrashError, unknown

if TYPE_CHECKING:
    from rotcheck.api import Named
    from rotcheck.contract.subject import Reply, Subject
    from rotcheck.settings.options import Keywords

__all__ = ["Caller", "checks", "open_subject"]


@dataclass(frozen=True)
class Request:
    """Checks that pytest is to collect. Whatever is left out comes from the configuration."""

    subjects: Sequence["Named"]
    baseline: str | os.PathLike[str] | None
    keywords: "Keywords"


def checks(
    *subjects: "Named",
    baseline: str | os.PathLike[str] | None = None,
    **options: Unpack["Keywords"],
) -> Callable[[], None]:
    """Turn rotcheck's checks into pytest tests, one for each check.

    Assign the result to a name in a test file, and pytest collects it. Subjects and options are
    those of `rotcheck.check`. What you leave out comes from the configuration file.

    >>> from rotcheck.testing import checks
    >>> test_slerp = checks("my_adapter.py", only="slerp/*", effort="quick")
    """

    def without_plugin() -> None:
        raise RotcheckError("rotcheck's plugin is not loaded; add -p rotcheck.pytest_plugin")

    vars(without_plugin)["rotcheck_request"] = Request(subjects, baseline, options)
    return without_plugin


class Caller:
    """Calls a subject on one input. `open_subject` gives you one.

    Arguments and results are flat lists of numbers, in the subject's own layout.

    >>> import rotcheck
    >>> from rotcheck import reference_impl as ref
    >>> from rotcheck.testing import open_subject
    >>> adapter = rotcheck.Adapter("mine")
    >>> _ = adapter.operation(ref.multiply)
    >>> with open_subject(adapter) as caller:
    ...     caller.call("multiply", [1, 2, 3, 4, 5, 6, 7, 8])
    [-60.0, 12.0, 30.0, 24.0]
    """

    def __init__(self, subject: "Subject") -> None:
        self._subject = subject

    def call(
        self,
        operation: str,
        numbers: Sequence[float],
        after: Sequence[Sequence[float]] = (),
        manner: str = "",
    ) -> list[float]:
        """Call an operation on `numbers`, and return its result.

        `after` holds other inputs that go before this one in the same batch. `manner` passes the
        arguments in an unusual way, such as in a "read-only" array. Raises AssertionError if the
        subject raises, crashes, hangs, or returns NaN or infinity.

        >>> import rotcheck
        >>> from rotcheck import reference_impl as ref
        >>> from rotcheck.testing import open_subject
        >>> adapter = rotcheck.Adapter("mine")
        >>> _ = adapter.operation(ref.norm)
        >>> with open_subject(adapter) as caller:
        ...     caller.call("norm", [1, 2, 2, 4], manner="read-only")
        [5.0]
        """
        __tracebackhide__ = True
        result: list[float] = self._reply(operation, [*after, numbers], manner).values[-1].tolist()
        if not all(map(math.isfinite, result)):
            raise AssertionError(f"{operation} returned {result}")
        return result

    def derivative(
        self, operation: str, numbers: Sequence[float]
    ) -> tuple[list[float], list[list[float]]]:
        """Return the result and its Jacobian, which has a row for each number of the result.

        The adapter must have `autodiff`. This raises as `call` does.

        >>> import rotcheck
        >>> from rotcheck.testing import open_subject
        >>> adapter = rotcheck.Adapter("mine", autodiff="jax")
        >>> _ = adapter.operation(name="dot")(lambda a, b: a @ b)
        >>> with open_subject(adapter) as caller:
        ...     caller.derivative("dot", [1, 2, 3, 4, 5, 6, 7, 8])
        ([70.0], [[5.0, 6.0, 7.0, 8.0, 1.0, 2.0, 3.0, 4.0]])
        """
        __tracebackhide__ = True
        row: list[float] = self._reply(operation, [numbers], "derivative").values[0].tolist()
        size = len(numbers)
        count = len(row) // (size + 1)
        result, jacobian = row[:count], [row[i : i + size] for i in range(count, len(row), size)]
        if not all(map(math.isfinite, row)):
            raise AssertionError(f"{operation} returned {result}, with the Jacobian {jacobian}")
        return result, jacobian

    def changes_arguments(
        self,
        operation: str,
        numbers: Sequence[float],
        manner: str = "",
        after: Sequence[Sequence[float]] = (),
    ) -> bool:
        """Tell whether the call writes to its arguments. A subject that gets copies never does.

        >>> import rotcheck
        >>> from rotcheck.testing import open_subject
        >>> adapter = rotcheck.Adapter("mine")
        >>> @adapter.operation
        ... def conjugate(q):
        ...     q[1:] *= -1
        ...     return q
        >>> with open_subject(adapter) as caller:
        ...     caller.changes_arguments("conjugate", [1, 2, 3, 4])
        True
        """
        from rotcheck.contract.subject import Row

        __tracebackhide__ = True
        return bool(self._reply(operation, [*after, numbers], manner).status[-1] == Row.MUTATED)

    def _reply(self, operation: str, rows: Sequence[Sequence[float]], manner: str) -> "Reply":
        import numpy as np

        from rotcheck.contract.operations import width
        from rotcheck.contract.precision import rounded
        from rotcheck.reports.wording import printable

        __tracebackhide__ = True
        info = self._subject.info
        if operation not in info.operations:
            raise unknown(f"operation of {info.name}", operation, info.operations)
        if manner == "derivative":
            if not info.operations[operation].derivatives:
                raise RotcheckError(f"{info.name} offers no derivatives of {operation}")
        elif manner and manner not in info.manners_of(operation):
            raise unknown(f"manner of {info.name}", manner, info.manners_of(operation))
        name = f"{operation}?{manner}" if manner else operation
        size = width(info.signature_of(operation).inputs)
        for row in rows:
            if len(row) != size:
                raise RotcheckError(f"{operation} takes {size} numbers, not {len(row)}")
        try:
            numbers = rounded(np.array(rows, float), info.precision_of(operation))
            reply = self._subject.call(name, numbers)
        except SubjectCrashError as crash:
            raise AssertionError(printable(f"{operation}: {crash}")) from None
        for message in reply.messages.values():
            raise AssertionError(printable(f"{operation} gave no answer: {message}"))
        return reply


@contextmanager
def open_subject(
    subject: "Named",
    include_dirs: Sequence[str | os.PathLike[str]] = (),
    timeout: float | None = None,
    python: str | os.PathLike[str] | None = None,
) -> Iterator[Caller]:
    """Start a subject for a `with` block, and give a `Caller` for it.

    The subject is an `Adapter`, or anything that the command line accepts, such as the path of a
    C++ adapter. The other arguments are the command line's -I, --timeout and --python.

    >>> import rotcheck
    >>> from rotcheck import reference_impl as ref
    >>> from rotcheck.testing import open_subject
    >>> adapter = rotcheck.Adapter("mine")
    >>> _ = adapter.operation(ref.conjugate)
    >>> with open_subject(adapter) as caller:
    ...     caller.call("conjugate", [1, 2, 3, 4])
    [1.0, -2.0, -3.0, -4.0]
    """
    from rotcheck.running.run import opened
    from rotcheck.settings.options import Options

    options = Options.of({"include_dirs": include_dirs, "timeout": timeout, "python": python})
    source = os.fspath(subject) if isinstance(subject, os.PathLike) else subject
    with opened(source, options) as started:
        yield Caller(started)
