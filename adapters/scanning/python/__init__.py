"""Scans Python files, modules and packages.

The files in child/ run in the process that imports the target. The rest run in rotcheck's.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rotcheck.adapters.scanning.model import Scanner, Target


def scanner(target: Target) -> Scanner:
    # Imported late, since the child imports this file too, perhaps on an old Python.
    from rotcheck.adapters.scanning.python.scanning import PythonScanner

    return PythonScanner(target)
