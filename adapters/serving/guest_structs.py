"""Stands in for contract/structs.py in an interpreter that has only NumPy.

Structs there are only filled in and sent. rotcheck checks their types when they arrive.
"""

from __future__ import annotations

import json
from copy import copy
from types import SimpleNamespace
from typing import Any


class Struct(SimpleNamespace):
    def __init_subclass__(cls, **options: bool) -> None:
        """msgspec's options change nothing that is sent."""

    def __init__(self, *values: Any, **named: Any) -> None:
        kind = type(self)
        names = kind.__annotations__
        defaults = {name: copy(getattr(kind, name)) for name in names if hasattr(kind, name)}
        super().__init__(**{**defaults, **dict(zip(names, values)), **named})


def asdict(struct: Struct) -> dict[str, Any]:
    return dict(vars(struct))


def encode(value: object) -> bytes:
    return json.dumps(value, default=vars, ensure_ascii=False).encode()
