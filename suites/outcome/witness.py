"""One test input, stored exactly, with the calls that the subject received for it."""

import math
import sys
from collections.abc import Iterable
from typing import Literal, TypeAlias

from msgspec import Struct

from rotcheck.contract.precision import Precision

# The error of an input that got no finite answer. It stands in for infinity, which JSON lacks.
NO_ANSWER = sys.float_info.max
# JSON has no way to write these three as numbers; float() reads both forms.
Number: TypeAlias = float | Literal["nan", "inf", "-inf"]


def exception_type(message: str) -> str:
    """Return the type of exception that a message names, or "" if it names none."""
    name, colon, _ = message.partition(" raised ")[2].partition(":")
    return name if colon and name.isidentifier() else ""


def unanswered_operation(message: str) -> str:
    """Return the operation that gave NaN or raised, which is the first word of its message."""
    return message.partition(" ")[0]


def numbers(values: Iterable[float]) -> list[Number]:
    return [
        float(v) if math.isfinite(v) else "inf" if v > 0 else "-inf" if v < 0 else "nan"
        for v in values
    ]


class Value(Struct, kw_only=True, omit_defaults=True):
    """One argument or result, in the subject's own layout."""

    name: str
    # What it is, such as "quat", "matrix" or "euler".
    kind: str
    numbers: list[Number]
    # What each number is, such as "w", "m01" or "yaw"; none for a single number.
    labels: list[str] = []
    # Whether the numbers are angles in degrees.
    degrees: bool = False


class Exchange(Struct, kw_only=True, omit_defaults=True):
    """One call, exactly as the subject received and answered it."""

    # The operation, by the subject's own name for it.
    operation: str
    inputs: list[Value]
    # The results. They are NaN if there was no answer.
    outputs: list[Value]
    # The number of other inputs before this one in the same batch, if that matters.
    behind: int = 0
    # How the arguments were passed, such as "read-only", if not in the usual way.
    manner: str = ""
    # The precision of this operation, if it differs from the subject's.
    precision: Precision | None = None


class Slope(Struct, kw_only=True, omit_defaults=True):
    """The derivative of a call's results along one direction, in the subject's own layout."""

    # The direction in which the input moves.
    along: list[Value]
    # The true rate of change of the results.
    expected: list[Value]
    # The rate of change that the subject's Jacobian gives.
    actual: list[Value]
    # The kind of move that `along` is; see suites/oracle/motion.py.
    move: str = ""
    # The name of the input number that moves, if only one does.
    by: str = ""
    # The entries of the Jacobian that are not finite.
    broken: list[str] = []


class Witness(Struct, kw_only=True, omit_defaults=True):
    """One test input and its result, in the canonical form. Matrices are flattened row by row."""

    # The numbers of each argument, by its name.
    inputs: dict[str, list[float]]
    # How far the result is off. The largest float64 means that there was no finite answer.
    error: float
    # The right numbers of each result, by its name.
    expected: dict[str, list[Number]] = {}
    # The numbers that the subject returned, by the name of each result.
    actual: dict[str, list[Number]] = {}
    # What each argument and result is, such as "quat", "matrix" or "euler".
    kinds: dict[str, str] = {}
    # How far this input may exceed the tolerance. It is given only if the input does exceed it.
    allowance: float = 0.0
    # Why this input may exceed the tolerance.
    allowance_reason: str = ""
    # Why there is no answer: NaN, an exception or a crash.
    message: str = ""
    # The expected and the actual rotation as unit quaternions, for a failing rotation.
    frames: list[list[float]] = []
    # The input's line number in a recording.
    line: int | None = None
    # What `error` measures, if not the check's metric. "unit" is the distance from unit length.
    metric: str = ""
    # If the result is far off both as a rotation and in length: the angle, and the length.
    both: tuple[float, float] | None = None
    # For a failing input: the calls that were made. The last is the one that failed.
    calls: list[Exchange] = []
    # What the last of `calls` should have returned, in the subject's own layout.
    wanted: list[Value] = []
    # The undeclared choice that `wanted` assumes.
    presumed: str = ""
    # For a chain of repeated steps: the round of the last call. The other calls are of round one.
    rounds: int = 0
    # For a wrong derivative: the direction, and the expected and the actual rate of change.
    slope: Slope | None = None

    @property
    def row(self) -> list[float]:
        return [value for field in self.inputs.values() for value in field]
