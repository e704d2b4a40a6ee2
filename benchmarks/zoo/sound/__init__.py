"""Correct implementations that share no code, each in the style of another trade."""

from collections.abc import Callable, Iterable, Mapping
from types import ModuleType
from typing import Any

from rotcheck.adapters.adapter import Adapter
from rotcheck.contract.operations import OPERATIONS
from zoo.sound import aerospace, graphics, plain, textbook

SOUND = {m.__name__.rpartition(".")[2]: m for m in (plain, textbook, graphics, aerospace)}
# The functions that take an Euler sequence.
_BY_SEQUENCE = {
    "quat_to_euler": "quat_to_sequence",
    "euler_to_quat": "sequence_to_quat",
    "matrix_to_euler": "matrix_to_sequence",
    "euler_to_matrix": "sequence_to_matrix",
}

Function = Callable[..., Any]


def function_name(operation: str) -> str:
    family, _, sequence = operation.partition(".")
    return _BY_SEQUENCE[family] if sequence else family


def adapter_of(
    module: ModuleType,
    precision: str,
    replaced: Mapping[str, Function] | None = None,
    operations: Iterable[str] = OPERATIONS,
) -> Adapter:
    """The module as a subject, with other functions for the operations in `replaced`."""
    adapter = Adapter(module.__name__.rpartition(".")[2], precision, **module.CONVENTIONS)
    for name in operations:
        family, _, sequence = name.partition(".")
        function = (replaced or {}).get(name) or getattr(module, function_name(name), None)
        if function and (not sequence or sequence in module.SEQUENCES):
            sequences = sequence or None
            adapter.operation(name=family, batched=module.BATCHED, sequences=sequences)(function)
    for choice, reason in module.CHOICES.items():
        adapter.declare(choice, reason)
    return adapter
