"""Exact derivatives of the oracle's own formulas, by a complex step.

With a step h so small that h² vanishes beside any other term, x + ih·d computes as the dual number
x + εd does: no difference is taken, so there is neither truncation nor cancellation. Unlike a dual
number it also passes through a length of zero, where the root of -h² is ih.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from rotcheck.contract.precision import Array, Precision

_STEP = 2.0**-330


def complex_dtype(precision: Precision) -> Any:
    return np.complex128 if precision == "float32" else np.clongdouble


def stepped(values: Sequence[Array], rates: Sequence[Array], dtype: Any) -> list[Array]:
    """Return `values` with a tiny imaginary part in the direction of `rates`."""
    moving = [array.astype(dtype, order="F") for array in values]
    for array, rate in zip(moving, rates, strict=True):
        array.imag = rate
        array.imag *= _STEP
    return moving


def rate_of(moving: Array) -> Array:
    return np.asarray(moving.imag / _STEP)


def arctan2(y: Array, x: Array) -> Array:
    """Extend np.arctan2, which takes no complex numbers, to values that carry a step."""
    if not (np.iscomplexobj(y) or np.iscomplexobj(x)):
        return np.asarray(np.arctan2(y, x))
    rate = (x.real * y.imag - y.real * x.imag) / (x.real**2 + y.real**2)
    return np.asarray(np.arctan2(y.real, x.real) + 1j * rate)
