"""Correct libraries without quaternions in their interface, and one-line faults in each."""

import inspect
import tomllib
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from types import ModuleType

from rotcheck.adapters.adapter import Adapter
from rotcheck.contract.operations import OPERATIONS
from zoo.forms import cosines, homogeneous, rodrigues, rotation_vectors

LIBRARIES = {
    module.__name__.rpartition(".")[2]: module
    for module in (homogeneous, cosines, rotation_vectors, rodrigues)
}


def adapter_of(module: ModuleType, precision: str) -> Adapter:
    """Binds each function that is named as an operation, as it is."""
    adapter = Adapter(module.__name__.rpartition(".")[2], precision, **module.CONVENTIONS)
    for name in OPERATIONS:
        if function := getattr(module, name, None):
            adapter.operation(name=name, batched=module.BATCHED)(function)
    return adapter


@dataclass(frozen=True)
class Fault:
    name: str
    library: str
    # A check that catches it.
    check: str
    old: str
    new: str
    precision: str = "float64"

    def subject(self) -> Adapter:
        source = inspect.getsource(LIBRARIES[self.library])
        if source.count(self.old) != 1:
            raise ValueError(f"{self.name} must change one place in {self.library}")
        module = ModuleType(self.library)
        exec(source.replace(self.old, self.new), vars(module))
        return adapter_of(module, self.precision)


@cache
def faults() -> list[Fault]:
    text = Path(__file__).with_name("faults.toml").read_text(encoding="utf-8")
    return [Fault(name, **entry) for name, entry in tomllib.loads(text).items()]
