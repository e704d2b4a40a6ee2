"""Makes Python load edited copies in place of some files. It runs wherever the subject does."""

from __future__ import annotations

import builtins
import json
import mmap
import os
from importlib.machinery import SourceFileLoader
from typing import Any


def install(listing: str) -> None:
    """`listing` is JSON that names the copy of each file, and the file that picks an edit."""
    with open(listing, encoding="utf-8") as file:
        facts = json.load(file)
    usual = SourceFileLoader.get_code

    def get_code(loader: SourceFileLoader, name: str) -> Any:
        copy = facts["copies"].get(os.path.realpath(loader.path))
        if copy is None:
            return usual(loader, name)
        # This also keeps the edited code out of the user's __pycache__.
        return loader.source_to_code(loader.get_data(copy), loader.path)

    SourceFileLoader.get_code = get_code  # type: ignore[assignment]
    with open(facts["pick"], "rb") as pick:
        shared = mmap.mmap(pick.fileno(), 0, access=mmap.ACCESS_READ)
    vars(builtins)["rotcheck_pick"] = memoryview(shared).cast("i")
