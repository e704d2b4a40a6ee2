"""What rotcheck asks of the code under test."""

from dataclasses import dataclass, field
from enum import IntEnum
from typing import Protocol

import msgspec

from rotcheck.contract.conventions import Conventions
from rotcheck.contract.errors import RotcheckError, unknown
from rotcheck.contract.operations import OPERATIONS, operation_named
from rotcheck.contract.precision import Array, Precision

# Documented behaviour that a subject may declare. Each turns its own checks into deviations.
CHOICES: dict[str, str] = {
    "unit_input": "quaternions and directions must have unit length, and are not renormalised",
    "rotations_only": "quaternions are normalised on entry, so raw algebra is not on offer",
    "any_sign": "a product may come back negated",
    "long_path": "q and -q are told apart, so the short arc is not chosen",
    "angle_range": "angles come back in another range, such as [0, 2π]",
    "lock_split": "at gimbal lock roll need not be zero",
    "refuses_opposite": "rotation_between has no answer for opposite vectors",
    "in_place": "arguments are overwritten",
    "accuracy": "errors reach a stated limit; beyond it they still fail",
}


class Declaration(msgspec.Struct, frozen=True, forbid_unknown_fields=True, omit_defaults=True):
    """A documented choice, for the named operations or, with none named, for all."""

    choice: str
    reason: str
    operations: tuple[str, ...] = ()
    # For the choice "accuracy".
    limit: float | None = None


class Offer(msgspec.Struct, frozen=True, forbid_unknown_fields=True, omit_defaults=True):
    """How a subject provides one operation."""

    # The library takes a whole batch in one call.
    batched: bool = False
    # A case takes tens of microseconds or more, so the operation gets a smaller share of cases.
    slow: bool = False
    # Settings that override the subject's own.
    conventions: dict[str, str] = {}


class SubjectInfo(msgspec.Struct, frozen=True, kw_only=True):
    name: str
    version: str = ""
    precision: Precision = "float64"
    conventions: dict[str, str] = {}
    operations: dict[str, Offer]
    choices: tuple[Declaration, ...] = ()
    # Replies say whether a call changed its arguments.
    watches_arguments: bool = False

    def conventions_of(self, operation: str) -> Conventions:
        return Conventions().updated(self.conventions | self.operations[operation].conventions)

    def validate(self) -> None:
        """Raise RotcheckError for any name that rotcheck does not know."""
        if not self.name.strip():
            raise RotcheckError("a subject needs a name")
        Conventions().updated(self.conventions)
        for name in self.operations:
            operation_named(name)
            self.conventions_of(name)
        for declaration in self.choices:
            if declaration.choice not in CHOICES:
                raise unknown("choice", declaration.choice, CHOICES)
            if not declaration.reason.strip():
                raise RotcheckError(f"the choice {declaration.choice!r} needs a reason")
            if (declaration.choice == "accuracy") != (0 < (declaration.limit or 0) < 1):
                raise RotcheckError(
                    "the choice 'accuracy', and no other, takes a limit between 0 and 1; "
                    "use declare_accuracy(limit, reason, operations)"
                )
            for name in declaration.operations:
                operation_named(name)

    def declared(self, choice: str, operation: str) -> Declaration | None:
        """The declaration of `choice` for `operation`. A family name covers its sequences."""
        names = {operation, OPERATIONS[operation].family}
        for declaration in self.choices:
            applies = not declaration.operations or not names.isdisjoint(declaration.operations)
            if declaration.choice == choice and applies:
                return declaration
        return None

    def reason_for(self, choice: str, operation: str) -> str | None:
        declaration = self.declared(choice, operation)
        return declaration.reason if declaration else None


class Row(IntEnum):
    """What became of one case."""

    OK = 0
    RAISED = 1  # the library threw
    MUTATED = 2  # answered, but an argument changed
    SKIPPED = 3  # not tried, because so many other rows of the batch raised
    MALFORMED = 4  # the adapter returned the wrong shape or type


@dataclass
class Reply:
    # float64, one row per case; NaN in rows without an answer.
    values: Array
    # uint8, one Row per case.
    status: Array
    # Why a row has no answer. The first such row always has an entry.
    messages: dict[int, str] = field(default_factory=dict)
    # Time spent on the calls, measured inside the subject.
    seconds: float = 0.0


class Subject(Protocol):
    """Code under test, spoken to in its own layout and conventions."""

    @property
    def info(self) -> SubjectInfo: ...

    def call(self, operation: str, rows: Array) -> Reply:
        """Answer each row, leaving `rows` as it is. May raise SubjectCrashError, and live on."""
        ...

    def close(self) -> None: ...
