"""A function's real signature, if it uses matrices or another form in place of quaternions."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from rotcheck.contract.conventions import Conventions
from rotcheck.contract.errors import RotcheckError
from rotcheck.contract.operations import OPERATIONS, QUATERNION_ALGEBRA, Field, Kind, Operation

# The operation that a user probably means when they bind one of these with form="matrix".
_INSTEAD = {"conjugate": "inverse", "normalize": "nearest_rotation", "nlerp": "slerp"}


def in_form(operation: Operation, form: str) -> Operation:
    """`operation` as a subject with this `form` offers it."""
    name = operation.name
    if form != "quaternion" and name in QUATERNION_ALGEBRA:
        other = f"bind it as {_INSTEAD[name]} if that is what it does" if name in _INSTEAD else ""
        raise RotcheckError(
            f"{name} works on the four numbers of a quaternion, so it has no form={form!r}; "
            f"{other or 'leave it out'}, or set form='quaternion' for this operation"
        )
    return OPERATIONS.get(f"{name}.{form}", operation)


def is_padded(field: Field, conventions: Conventions) -> bool:
    """Whether the subject keeps this 3 × 3 matrix in the corner of a 4 × 4 one."""
    transforms = field.kind is Kind.MATRIX and field.role != "jacobian"
    return transforms and conventions.matrix_size == "4x4"


def _stored(fields: Sequence[Field], conventions: Conventions) -> tuple[Field, ...]:
    stored: list[Field] = []
    for field in fields:
        if is_padded(field, conventions):
            stored.append(Field(field.name, Kind.MATRIX4))
        # The translation of a pose is the last column of its 4 × 4 matrix.
        elif not (field.role == "translation" and stored and stored[-1].kind is Kind.MATRIX4):
            stored.append(field)
    return tuple(stored)


def signature(operation: Operation, conventions: Conventions) -> Operation:
    """`operation` with the arguments and results that the subject's function has."""
    own = in_form(operation, conventions.form)
    inputs, outputs = (_stored(fields, conventions) for fields in (own.inputs, own.outputs))
    return replace(own, name=operation.name, inputs=inputs, outputs=outputs)


def form_settings(conventions: Conventions) -> dict[str, str]:
    """Return the settings that change a signature. They cannot be detected from answers."""
    return {k: v for k, v in conventions.settings().items() if k in ("form", "matrix_size")}
