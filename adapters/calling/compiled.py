"""Cares for functions that JAX compiles anew for every size of batch.

Nothing here imports JAX. It acts only in a process whose subject has done so.
"""

from __future__ import annotations

import sys
import threading
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from typing import Any

import numpy as np

from rotcheck.contract.precision import Array, Precision
from rotcheck.contract.subject import BATCH_SIZES

# A compiled function sees only these sizes, and multiples of the last by powers of four.
_SIZES = (1, *BATCH_SIZES, 256, 4096)
_COMPILE_EVENTS = "/jax/core/compile/"


class _Watch(threading.local):
    """What JAX has done in this thread."""

    depth = 0
    compilations = 0


_watch = _Watch()
_listening = False
# Each is told True when JAX starts to compile, and False when it has finished.
observers: list[Callable[[bool], None]] = []


def _started(event: str, *_: object, **__: object) -> None:
    if event.startswith(_COMPILE_EVENTS):
        _watch.depth += 1
        for observer in observers if _watch.depth == 1 else ():
            observer(True)


def _finished(event: str, *_: object, **__: object) -> None:
    if event.startswith(_COMPILE_EVENTS):
        _watch.compilations += 1
        for observer in observers if _watch.depth <= 1 else ():
            observer(False)
        _watch.depth = max(_watch.depth - 1, 0)


def compilations() -> int:
    """A count that rises whenever JAX traces or compiles."""
    global _listening
    monitoring = None if _listening else sys.modules.get("jax.monitoring")
    if monitoring is not None:
        _listening = True
        monitoring.register_event_duration_secs_listener(_finished)
        # Older releases tell only of the end of each stage.
        getattr(monitoring, "register_scalar_listener", id)(_started)
    return _watch.compilations


def computing_in(precision: Precision) -> AbstractContextManager[Any]:
    """Left alone, JAX rounds every float64 to float32.

    A float32 library keeps its own setting, since it may well compute in float64 inside.
    """
    jax = sys.modules.get("jax")
    if jax is None or precision != "float64":
        return nullcontext()
    home = jax if hasattr(jax, "enable_x64") else sys.modules["jax.experimental"]
    context: AbstractContextManager[Any] = home.enable_x64(True)
    return context


def padding(count: int) -> tuple[Array, Array]:
    """The rows that make a batch of a usual size, and where each row's answer then lies.

    Copies bring no new branch into the batch, and its first and last rows stay first and last.
    """
    size = next((size for size in _SIZES if size >= count), _SIZES[-1])
    while size < count:
        size *= 4
    return np.minimum(np.arange(size), count - 1), np.append(np.arange(count - 1), size - 1)
