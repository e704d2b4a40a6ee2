"""How a subject is asked for derivatives, and the shape of its answer."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

from rotcheck.contract.operations import Field, Kind, Operation, width

# The suffix of such a call, as in "slerp?derivative", and the name of the property it checks.
DERIVATIVE = "derivative"


@dataclass(frozen=True)
class _Jacobian(Field):
    """A row for each number of the results, and a column for each number of the arguments."""

    size: tuple[int, int] = (0, 0)

    @cached_property
    def shape(self) -> tuple[int, ...]:
        return self.size


def differentiated(operation: Operation) -> Operation:
    """The operation with its Jacobian as one more result."""
    size = width(operation.outputs), width(operation.inputs)
    jacobian = _Jacobian(DERIVATIVE, Kind.MATRIX, size=size)
    return replace(operation, outputs=(*operation.outputs, jacobian))
