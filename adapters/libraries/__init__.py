"""One file per bundled Python library.

Each runs in the subject's interpreter, from Python 3.8, against any release of its library. So it
looks a function up only when that is called, and a release that lacks one still loads.

A file is named after the library on PyPI, and its one-line docstring is the summary. It defines
`MODULE`, the name to import; `PRECISIONS`, the default first; and `build(precision)`. It may add
`APART`, why a bare `compare` leaves it out, and `HOST` with `NEEDS`: a framework that a release
takes from the interpreter, and the only packages that are then installed beside the release.
"""

from __future__ import annotations

from collections.abc import Callable, Container, Mapping
from typing import Any

from rotcheck.adapters.adapter import Adapter
from rotcheck.contract.check_ids import split_binding


def bind(
    adapter: Adapter,
    functions: Mapping[str, Callable[..., object]],
    slow: bool | Container[str] = False,
    **options: Any,
) -> None:
    """Bind each "OPERATION@FUNCTION". `slow` is for all of them, or names the operations."""
    for key, code in functions.items():
        name, function = split_binding(key)
        is_slow = slow if isinstance(slow, bool) else name in slow
        adapter.operation(name=name, function=function, slow=is_slow, **options)(code)
