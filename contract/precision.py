"""The floating-point formats that a subject can compute in."""

from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from rotcheck.contract.errors import unknown

Array: TypeAlias = NDArray[Any]
Precision: TypeAlias = Literal["float32", "float64"]

EPSILON: dict[Precision, float] = {"float32": 2.0**-23, "float64": 2.0**-52}


def parse_precision(name: str) -> Precision:
    for precision in EPSILON:
        if name == precision:
            return precision
    raise unknown("precision", name, EPSILON)


def rounded(values: Array, precision: Precision) -> Array:
    """`values` rounded to `precision` and held as float64, which is exact."""
    with np.errstate(over="ignore"):
        return values.astype(precision, copy=False).astype(np.float64, copy=False)
