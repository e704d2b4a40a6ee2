"""Correct differentiable implementations in JAX that share no code, and faults to put in them."""

from collections.abc import Callable, Mapping
from functools import partial
from types import ModuleType
from typing import Any

from rotcheck.adapters.adapter import Adapter
from rotcheck.contract.operations import OPERATIONS


def adapter_of(
    module: ModuleType, precision: str, only: Mapping[str, Callable[..., Any]] | None = None
) -> Adapter:
    """The module as a subject; or in its conventions, `only` these functions."""
    name = module.__name__.rpartition(".")[2]
    adapter = Adapter(name, precision, autodiff="jax", **module.CONVENTIONS)
    functions = {name: getattr(module, name) for name in OPERATIONS if hasattr(module, name)}
    for sequence in module.SEQUENCES:
        for family in ("quat_to_euler", "euler_to_quat"):
            functions[f"{family}.{sequence}"] = partial(functions[family], sequence=sequence)
    for name, function in (only or functions).items():
        adapter.operation(name=name, batched=module.BATCHED)(function)
    for choice, reason in module.CHOICES.items():
        adapter.declare(choice, reason)
    return adapter
