"""Every signature that a function can have, with inputs for it and a way to judge answers."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from rotcheck.adapters.translation import route
from rotcheck.contract.conventions import Conventions
from rotcheck.contract.forms import signature
from rotcheck.contract.operations import IN_FORMS, OPERATIONS, Kind, Operation, pack, unpack
from rotcheck.contract.precision import Array
from rotcheck.suites.checks.catalog import accuracy_checks
from rotcheck.suites.conventions.fitting import FITS, Settings, candidates_for
from rotcheck.suites.conventions.stacks import Stack, errors_of

ROWS = 24


@dataclass(frozen=True)
class Shape:
    """An operation in one form, with one size of matrix."""

    # Such as "slerp" or "slerp.matrix".
    name: str
    matrix_size: str = "3x3"
    # For a 4 × 4 pose as an input, which unlike a rotation is no longer valid when transposed.
    matrix_order: str = ""

    @property
    def operation(self) -> Operation:
        return OPERATIONS[self.name]

    @cached_property
    def settings(self) -> Settings:
        """Those that decide its signature."""
        form = self.operation.form or "quaternion"
        return Conventions(form=form, matrix_size=self.matrix_size).settings()

    @cached_property
    def signature(self) -> Operation:
        return signature(OPERATIONS[self.operation.family], Conventions(**self.settings))

    @cached_property
    def stack(self) -> Stack:
        """All conventions that it can have."""
        every = candidates_for(self.name)
        order = Conventions(matrix_order=self.matrix_order or "row-major").settings()
        if self.matrix_order:
            every = [one for one in every if one.get("matrix_order") == order.get("matrix_order")]
        return self.stack_of(every)

    def stack_of(self, candidates: Sequence[Settings]) -> Stack:
        return Stack(self.operation.family, self.settings, candidates)

    def native(self, rows: Array, settings: Settings) -> Array:
        """Canonical `rows` as a function with these conventions takes them."""
        conventions = Conventions(**settings | self.settings)
        return route(self.operation.family, conventions).inputs.to_native(rows)

    @cached_property
    def plain(self) -> Array:
        """Ordinary canonical inputs."""
        return accuracy_checks(self.name, "float64")[0].plain(ROWS)

    @cached_property
    def stretched(self) -> Array:
        """The same with quaternions of other lengths, which tell an inverse from a conjugate."""
        fields, lengths = self.operation.inputs, np.linspace(1.3, 2.9, len(self.plain))[:, None]
        pairs = zip(fields, unpack(fields, self.plain), strict=True)
        return pack([x * lengths if f.kind is Kind.QUAT else x for f, x in pairs], len(lengths))

    @cached_property
    def idle_share(self) -> float:
        """The share of ordinary inputs on which it is right to return 1, or one of the inputs."""
        operation, rows = self.operation, self.plain
        (result, *others), inputs = operation.outputs, unpack(operation.inputs, rows)
        idle = [x for f, x in zip(operation.inputs, inputs, strict=True) if f.kind is result.kind]
        idle += [np.ones(len(rows))] * (result.width == 1)
        answers = [] if others else [pack([each], len(rows)) for each in idle]
        errors = (errors_of(operation, rows, each) for each in answers)
        return max((float(np.mean(each < FITS)) for each in errors), default=0)

    @cached_property
    def rows(self) -> Array:
        """The inputs on which to try a function. They are valid under any convention."""
        rows = self.stretched if self.idle_share == 1 else self.plain
        return self.native(rows, {"matrix_order": self.matrix_order or "row-major"})

    @cached_property
    def varied(self) -> Array:
        """Canonical inputs from each region."""
        return np.vstack([check.plain(6) for check in accuracy_checks(self.name, "float64")])

    @cached_property
    def simple(self) -> Array:
        """Canonical inputs such as the identity, which even a mistyped formula often gets right."""
        return np.vstack([check.listed[:6] for check in accuracy_checks(self.name, "float64")])


def _sized(operation: Operation) -> Iterator[Shape]:
    small, large = Shape(operation.name), Shape(operation.name, "4x4")
    yield small
    if {"rotation", "translation"} <= {field.role for field in operation.inputs}:
        yield from (Shape(large.name, "4x4", order) for order in ("row-major", "column-major"))
    elif large.signature != small.signature:
        yield large


@cache
def shapes() -> list[Shape]:
    """In the order of the list of operations, which has the most basic ones first."""
    every = (*OPERATIONS.values(), *IN_FORMS.values())
    return [shape for one in every if not one.named_sequence for shape in _sized(one)]
