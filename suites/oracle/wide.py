"""Chooses a number type that is wider than the subject's."""

import os
from typing import Any

import numpy as np

from rotcheck.contract.precision import Array, Precision

# Windows and Apple silicon define long double as plain double.
_LONGDOUBLE_IS_WIDER = np.finfo(np.longdouble).nmant >= 63


def quad_dtype() -> Any:
    from numpy_quaddtype import QuadPrecDType

    return QuadPrecDType()


def wide_dtype(precision: Precision) -> Any:
    if precision == "float32":
        return np.float64
    if _LONGDOUBLE_IS_WIDER and os.environ.get("ROTCHECK_ORACLE") != "quad":
        return np.longdouble
    return quad_dtype()


def widen(array: Array, dtype: Any) -> Array:
    # Fortran order keeps each component contiguous, and the oracle works component by component.
    return array.astype(dtype, order="F", copy=False)


def narrow(array: Array) -> Array:
    return array.astype(np.float64, copy=False)
