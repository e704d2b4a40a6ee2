"""The mechanical faults of branches.py, put into installed libraries that others wrote."""

import sys
from collections.abc import Callable, Iterator, Sized
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from types import CodeType, FrameType, FunctionType

from rotcheck.adapters.adapter import Adapter
from rotcheck.contract.operations import OPERATIONS
from zoo.branches import Edit

# Those that are plain Python, one case a call.
LIBRARIES = ("transforms3d", "pytransform3d")


def adapter_for(library: str) -> Adapter:
    return import_module(f"rotcheck.adapters.libraries.{library}").build("float64")


def reached(
    library: str, adapter: Adapter, faults: Callable[[list[str]], Sized]
) -> dict[FunctionType, list[str]]:
    """The library's functions, each with the first operation that runs it and has no fault."""
    found: dict[FunctionType, list[str]] = {}
    ran: dict[FunctionType, None] = {}

    def note(frame: FrameType, *_: object) -> None:
        function = frame.f_globals.get(frame.f_code.co_name)
        if isinstance(function, FunctionType) and function.__module__.startswith(library):
            ran[function] = None

    for name in adapter.info.operations:
        if name in OPERATIONS and not OPERATIONS[name].named_sequence:
            ran.clear()
            sys.setprofile(note)
            try:
                sound = not faults([name])
            finally:
                sys.setprofile(None)
            for function in ran if sound else ():
                found.setdefault(function, [name])
    return found


@contextmanager
def edited(function: FunctionType, edit: Edit, folder: Path) -> Iterator[None]:
    """The library with the edit in it, wherever it calls `function` from."""
    path = folder / f"subject{len(list(folder.glob('*.py')))}.py"
    path.write_text(edit.source, encoding="utf-8")
    parts = compile(edit.source, str(path), "exec").co_consts
    own = (c for c in parts if isinstance(c, CodeType) and c.co_name == function.__name__)
    original, function.__code__ = function.__code__, next(own)
    try:
        yield
    finally:
        function.__code__ = original
