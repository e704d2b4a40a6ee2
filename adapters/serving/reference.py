"""The three subjects that are made of rotcheck's own formulas."""

from collections.abc import Callable
from importlib.metadata import version
from typing import Any

import rotcheck.reference_impl as reference_impl
from rotcheck.adapters.adapter import Adapter
from rotcheck.contract.errors import unknown
from rotcheck.contract.operations import OPERATIONS
from rotcheck.contract.precision import Precision
from rotcheck.reference_impl import as_published, spec

VARIANTS: dict[str, str] = {
    "reference": "the most accurate stable form of each formula",
    "spec": "the Phynity formula document's algorithms, with its plain errors corrected",
    "spec-as-published": "the Phynity formula document to the letter, errors included",
}

_SPEC: tuple[Callable[..., Any], ...] = (
    spec.angle_between,
    spec.matrix_to_quat,
    spec.quat_to_axis_angle,
    spec.quat_to_euler,
    spec.quat_to_matrix,
    spec.slerp,
)
# What each variant puts in place of the reference function of the same name. The last one wins.
_REPLACEMENTS: dict[str, tuple[Callable[..., Any], ...]] = {
    "reference": (),
    "spec": _SPEC,
    "spec-as-published": (*_SPEC, as_published.quat_to_axis_angle, as_published.quat_to_euler),
}
# The two variants of the formula document offer the operations up to this one.
_LAST_OF_SPEC = "integrate"


def build(variant: str, precision: Precision) -> Adapter:
    if variant not in VARIANTS:
        raise unknown("variant", variant, VARIANTS)
    adapter = Adapter(variant, precision, version=version("rotcheck"))
    replacements = {function.__name__: function for function in _REPLACEMENTS[variant]}
    complete = variant == "reference"
    for name, operation in OPERATIONS.items():
        if operation.named_sequence:
            continue
        function = replacements.get(name, getattr(reference_impl, name))
        adapter.operation(name=name, batched=True)(function)
        if operation.sequence and complete:
            adapter.operation(name=name, batched=True, sequences="all")(function)
        if name == _LAST_OF_SPEC and not complete:
            break
    return adapter
