"""Rust cannot be scanned, and this says what to do instead."""

from rotcheck.adapters.scanning.model import Scanner, Target
from rotcheck.contract.errors import RotcheckError


def scanner(target: Target) -> Scanner:
    raise RotcheckError(
        f"cannot scan {target.names[0]}: Rust code is checked through an adapter. "
        "`rotcheck init rust` writes one, in which each of your functions takes one line."
    )
