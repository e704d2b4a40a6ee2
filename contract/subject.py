"""What rotcheck asks of the code under test."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Protocol

from rotcheck.contract.check_ids import split_binding as split_binding
from rotcheck.contract.conventions import Conventions
from rotcheck.contract.errors import RotcheckError, unknown
from rotcheck.contract.forms import signature
from rotcheck.contract.operations import OPERATIONS, Operation, operation_named, operation_of
from rotcheck.contract.precision import Array, Precision
from rotcheck.contract.structs import Struct

# Documented behaviour that a subject may declare. The checks then test that behaviour instead.
CHOICES: dict[str, str] = {
    "unit_input": "quaternions and directions must have unit length, and are not renormalised",
    "rotations_only": "quaternions are normalised on entry, so raw algebra is not on offer",
    "any_sign": "a product or an inverse may come back negated",
    "picks_sign": "normalize or inverse gives the same result for q and -q",
    "long_path": "q and -q are told apart, so the short arc is not chosen",
    "angle_range": "angles come back in another range, such as [0, 2π]",
    "input_range": "angles or steps must lie within stated bounds, by default the principal range",
    "lock_split": "at gimbal lock roll need not be zero",
    "refuses_opposite": "opposite vectors, or the ends q and -q, are refused with an error",
    "not_opposite": "opposite vectors, or the ends q and -q, must not be passed",
    "not_parallel": "the view of look_at must not be along up, and loses accuracy near it",
    "no_mirrors": "the matrix to decompose must have a positive determinant",
    "in_place": "arguments are overwritten",
    "normalizes_in_place": "quaternion arguments are scaled to unit length, and otherwise kept",
    "accuracy": "errors reach a stated limit; beyond it they still fail",
}
# Batch sizes at which broadcasting bugs show: 3, 4 and 9 equal the size of a vector, a quaternion
# and a matrix.
BATCH_SIZES = (2, 3, 4, 9)
# A function's name stands in check ids, in globs and in the protocol's header line.
_FUNCTION = re.compile(r"[\w.:<>()+=^&|~!$-]{1,80}", re.ASCII)


def split_manner(call: str) -> tuple[str, str]:
    """Split a call's name such as "slerp?read-only" into the binding and the manner."""
    binding, _, manner = call.partition("?")
    return binding, manner


def _validate_binding(name: str, function: str = "") -> None:
    operation, named = split_binding(name)
    operation_named(operation)
    if ("@" in name and not _FUNCTION.fullmatch(named)) or (named and function not in ("", named)):
        raise RotcheckError(
            f"{name!r} has an invalid function name; write {operation}@FUNCTION, with at most "
            "80 letters, digits and signs, and no space, slash, asterisk or bracket"
        )


class Declaration(Struct, frozen=True, forbid_unknown_fields=True, omit_defaults=True):
    """Behaviour that a library documents and its adapter declares, such as needing unit input."""

    # The name of the behaviour, such as "unit_input".
    choice: str
    # Where or how the library documents it.
    reason: str
    # The operations that it applies to, or none for all. "slerp" stands for every function that is
    # bound to that operation, and "slerp@glm::mix" for one.
    operations: tuple[str, ...] = ()
    # For the choice "accuracy": the largest error that is documented.
    limit: float | None = None
    # For the choice "input_range": the lowest and the highest angle, in radians.
    bounds: tuple[float, float] | None = None

    def validate(self) -> None:
        if self.choice not in CHOICES:
            raise unknown("choice", self.choice, CHOICES)
        if not self.reason.strip():
            raise RotcheckError(f"the choice {self.choice!r} needs a reason")
        if (self.choice == "accuracy") != (0 < (self.limit or 0) < 1):
            raise RotcheckError(
                "the choice 'accuracy', and no other, takes a limit between 0 and 1; "
                "use declare_accuracy(limit, reason, operations)"
            )
        if self.bounds and not (self.choice == "input_range" and self.bounds[0] < self.bounds[1]):
            raise RotcheckError(
                "the choice 'input_range', and no other, takes bounds, the lower one first; "
                "use declare_input_range(low, high, reason, operations)"
            )
        if not all(map(math.isfinite, self.bounds or ())):
            raise RotcheckError(f"the bounds of 'input_range' must be finite, not {self.bounds}")
        for name in self.operations:
            _validate_binding(name)


class Offer(Struct, frozen=True, forbid_unknown_fields=True, omit_defaults=True):
    """How a subject provides one operation."""

    # The library takes a whole batch in one call.
    batched: bool = False
    # A call takes tens of microseconds or more, so the operation gets fewer test inputs.
    slow: bool = False
    # Settings that override the subject's own.
    conventions: dict[str, str] = {}
    # The library's own name for what is called, such as "glm::slerp".
    function: str = ""
    # It also answers "BINDING?derivative"; see contract/derivatives.py.
    derivatives: bool = False
    # The precision of this operation, if it differs from the subject's.
    precision: Precision | None = None
    # The ways of passing arguments that it supports, if they differ from the subject's.
    manners: tuple[str, ...] | None = None


class SubjectInfo(Struct, frozen=True, kw_only=True):
    name: str
    version: str = ""
    precision: Precision = "float64"
    conventions: dict[str, str] = {}
    # An operation's first binding has the operation's name; further ones "OPERATION@FUNCTION".
    operations: dict[str, Offer]
    choices: tuple[Declaration, ...] = ()
    # Replies say whether a call changed its arguments.
    watches_arguments: bool = False
    # The file or folder from which the library was really loaded, where that is known.
    origin: str = ""
    # The unusual ways in which it can pass arguments to its library; see contract/manners.py.
    manners: tuple[str, ...] = ()

    def conventions_of(self, operation: str) -> Conventions:
        shared = dict(self.conventions)
        if operation_of(operation).named_sequence:
            # A name such as "quat_to_euler.ZYZ" fixes these, so the subject's settings do not
            # apply.
            shared.pop("euler_order", None)
            shared.pop("euler", None)
            shared.pop("euler_signs", None)
        return Conventions().updated({**shared, **self.operations[operation].conventions})

    def signature_of(self, binding: str) -> Operation:
        """The arguments and results of a binding, in the subject's own form."""
        return signature(operation_of(binding), self.conventions_of(binding))

    def precision_of(self, binding: str) -> Precision:
        return self.operations[binding].precision or self.precision

    def manners_of(self, binding: str) -> tuple[str, ...]:
        own = self.operations[binding].manners
        return self.manners if own is None else own

    def function_of(self, binding: str) -> str:
        offer = self.operations.get(binding)
        return split_binding(binding)[1] or (offer.function if offer else "")

    def validate(self) -> None:
        """Raise RotcheckError for any name that rotcheck does not know."""
        if not self.name.strip():
            raise RotcheckError("a subject needs a name")
        Conventions().updated(self.conventions)
        for name, offer in self.operations.items():
            _validate_binding(name, offer.function)
            self.signature_of(name)
        for declaration in self.choices:
            declaration.validate()

    def names_of(self, binding: str) -> set[str]:
        """Return the names by which a declaration can refer to this binding."""
        operation, function = split_binding(binding)[0], self.function_of(binding)
        plain = {operation, OPERATIONS[operation].family}
        return plain | {f"{name}@{function}" for name in plain}

    def declared(self, choice: str, operation: str) -> Declaration | None:
        """The declaration of `choice` for an operation, or for one binding of it."""
        names = self.names_of(operation)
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
    """The code under test. It is called in its own layout and conventions."""

    @property
    def info(self) -> SubjectInfo: ...

    def call(self, operation: str, rows: Array) -> Reply:
        """Answer each row, leaving `rows` as it is. It stays usable after a SubjectCrashError."""
        ...

    def close(self) -> None: ...
