"""A witness: one case, stored exactly, with the calls that the subject received."""

import math
import sys
from collections.abc import Iterable
from typing import Literal, TypeAlias

from msgspec import Struct

from rotcheck.contract.precision import Precision

# The error of a case without a finite answer. Strict JSON has no infinity, and this sorts as one.
NO_ANSWER = sys.float_info.max
# JSON has no way to write these three as numbers; float() reads both forms.
Number: TypeAlias = float | Literal["nan", "inf", "-inf"]


def exception_type(message: str) -> str:
    """From the message of a case that raised; empty if the subject names none."""
    name, colon, _ = message.partition(" raised ")[2].partition(":")
    return name if colon and name.isidentifier() else ""


def unanswered_operation(message: str) -> str:
    """From the message of a case that gave NaN or raised, which starts with the operation."""
    return message.partition(" ")[0]


def numbers(values: Iterable[float]) -> list[Number]:
    return [
        float(v) if math.isfinite(v) else "inf" if v > 0 else "-inf" if v < 0 else "nan"
        for v in values
    ]


class Value(Struct, kw_only=True, omit_defaults=True):
    """One argument or result, in the subject's own layout."""

    name: str
    # The contract's Kind.
    kind: str
    numbers: list[Number]
    # What each number is, such as "w", "m01" or "yaw"; none for a single number.
    labels: list[str] = []
    degrees: bool = False


class Exchange(Struct, kw_only=True, omit_defaults=True):
    """One call, exactly as the subject received and answered it."""

    # The binding, by the subject's own name for it.
    operation: str
    inputs: list[Value]
    # NaN where there was no answer.
    outputs: list[Value]
    # The number of other cases before it in the same batch, where that matters.
    behind: int = 0
    # How its arguments were handed over, such as "read-only", if not in the usual way.
    manner: str = ""
    # That of the binding, where it is not the subject's.
    precision: Precision | None = None


class Slope(Struct, kw_only=True, omit_defaults=True):
    """The derivative of a call's results along one direction, in the subject's own layout."""

    along: list[Value]
    expected: list[Value]
    actual: list[Value]
    # What kind of move that is, as in suites/oracle/motion.py, and the number if only one moves.
    move: str = ""
    by: str = ""
    # The entries of the Jacobian that are not finite.
    broken: list[str] = []


class Witness(Struct, kw_only=True, omit_defaults=True):
    """One case, exactly, in the canonical form. Matrices are flattened row by row."""

    inputs: dict[str, list[float]]
    error: float
    expected: dict[str, list[Number]] = {}
    actual: dict[str, list[Number]] = {}
    # The contract's Kind of each name above.
    kinds: dict[str, str] = {}
    # What this case may exceed the tolerance by, and why. Given only where it does exceed it.
    allowance: float = 0.0
    allowance_reason: str = ""
    # Why there is no answer: NaN, an exception or a crash.
    message: str = ""
    # The expected and the actual rotation as unit quaternions, for a failing rotation.
    frames: list[list[float]] = []
    # In a recording.
    line: int | None = None
    # What `error` measures, if not what the check does: "unit" for a defect of length.
    metric: str = ""
    # Where the result is grossly wrong both as a rotation and in length: the angle, and the length.
    both: tuple[float, float] | None = None
    # For a failing case, its calls. The last is the one that is judged, or that gave no answer.
    calls: list[Exchange] = []
    # What that last call should have given, by the oracle or by the law.
    wanted: list[Value] = []
    # The undeclared choice by which `wanted` is the right result.
    presumed: str = ""
    # For a chain, the round of the last call; the calls before it are the first round's.
    rounds: int = 0
    # For a failing derivative.
    slope: Slope | None = None

    @property
    def row(self) -> list[float]:
        return [value for field in self.inputs.values() for value in field]
