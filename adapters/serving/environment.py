"""What the running interpreter has: the adapters that its packages register, and its folders."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from importlib.metadata import EntryPoint

# The entry point group in which other packages register their adapters.
ENTRY_POINTS = "rotcheck.adapters"


def registered() -> dict[str, EntryPoint]:
    """The adapters that this interpreter's packages register."""
    from importlib.metadata import distributions

    found: dict[str, EntryPoint] = {}
    for distribution in distributions():
        for point in distribution.entry_points:
            if point.group == ENTRY_POINTS:
                found.setdefault(point.name, point)
    return found


def real_paths(listed: str) -> set[str]:
    return {os.path.realpath(folder) for folder in listed.split(os.pathsep) if folder}
