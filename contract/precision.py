"""The floating-point formats that a subject can compute in."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from rotcheck.contract.errors import unknown

if TYPE_CHECKING:
    from numpy.typing import NDArray

    Array = NDArray[Any]
else:  # an old NumPy has no numpy.typing
    Array = np.ndarray
Precision = Literal["float32", "float64"]

EPSILON: dict[Precision, float] = {"float32": 2.0**-23, "float64": 2.0**-52}


def parse_precision(name: str) -> Precision:
    for precision in EPSILON:
        if name == precision:
            return precision
    raise unknown("precision", name, EPSILON)


def coarsest(precisions: Iterable[Precision]) -> Precision:
    return max(precisions, key=EPSILON.__getitem__)


def rounded(values: Array, precision: Precision) -> Array:
    """`values` rounded to `precision` and held as float64, which is exact."""
    if precision == "float64" and values.dtype == np.float64:
        return values
    with np.errstate(over="ignore"):
        return values.astype(precision, copy=False).astype(np.float64, copy=False)
