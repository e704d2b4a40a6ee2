"""Conformance harness for quaternion and 3D rotation code."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from rotcheck.adapters.adapter import Adapter
    from rotcheck.contract.errors import RotcheckError

__all__ = ["Adapter", "RotcheckError"]

# Names load on first use, so that `--help` and an idle pytest plugin import no NumPy.
_HOMES = {
    "Adapter": "rotcheck.adapters.adapter",
    "RotcheckError": "rotcheck.contract.errors",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'rotcheck' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)
