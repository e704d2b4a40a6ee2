"""Moves numbers between NumPy and what a function takes: lists, or PyTorch's or JAX's arrays."""

from __future__ import annotations

import sys
from typing import Any

import numpy as np

_FRAMEWORKS = {"torch": "torch", "jax": "jax", "jaxlib": "jax"}


def handed(array: Any, style: str, precision: str) -> Any:
    """A copy of `array` as an adapter's function would get it."""
    if style == "floats":
        return array.tolist()
    if style == "torch":
        return sys.modules["torch"].from_numpy(np.array(array, precision))
    if style == "jax":
        return sys.modules["jax"].numpy.asarray(np.array(array, precision))
    return np.array(array)[()]


def framework_of(value: Any) -> str:
    if isinstance(value, (list, tuple)):
        return next(filter(None, map(framework_of, value)), "")
    homes = (cls.__module__.partition(".")[0] for cls in type(value).__mro__)
    return next((_FRAMEWORKS[home] for home in homes if home in _FRAMEWORKS), "")


def as_numpy(value: Any) -> Any:
    """Raises TypeError or ValueError for anything but real numbers."""
    if isinstance(value, (list, tuple)):
        return np.stack([as_numpy(item) for item in value])
    array = np.array(value.detach() if hasattr(value, "detach") else value)
    if array.dtype.kind == "c" and np.allclose(array.imag, 0):
        return array.real
    if array.dtype.kind not in "fi":
        raise TypeError(f"returned {type(value).__name__}, not numbers")
    return array
