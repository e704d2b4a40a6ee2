"""Chooses a number type that is wider than the subject's."""

import os
from functools import cache
from typing import Any

import numpy as np

from rotcheck.contract.errors import RotcheckError
from rotcheck.contract.installing import own_advice
from rotcheck.contract.precision import Array, Precision

# 53 on Windows, Apple silicon and 32-bit ARM, 64 on x86, and 113 on 64-bit ARM Linux.
_LONGDOUBLE_BITS = np.finfo(np.longdouble).nmant + 1


def quad_dtype() -> Any:
    try:
        from numpy_quaddtype import QuadPrecDType
    except ImportError as error:
        raise RotcheckError(
            f"the quad oracle needs numpy-quaddtype, which does not load ({error}); "
            f"unset ROTCHECK_ORACLE, or {own_advice('numpy-quaddtype')}"
        ) from error
    return QuadPrecDType()


@cache  # an import that fails is slow every time
def exact_dtype() -> Any:
    """The fastest type at hand that has 113 bits. `object` stands for mpmath's numbers."""
    if _LONGDOUBLE_BITS >= 113:
        return np.longdouble
    try:
        return quad_dtype()
    except RotcheckError:
        return np.dtype(object)


def wide_dtype(precision: Precision) -> Any:
    if precision == "float32":
        return np.float64
    if os.environ.get("ROTCHECK_ORACLE") == "quad":
        return quad_dtype()
    return np.longdouble if _LONGDOUBLE_BITS >= 64 else exact_dtype()


def oracle_name() -> str:
    """Return the name of the number type that judges a float64 subject on this machine."""
    dtype = wide_dtype("float64")
    return (
        "long double"
        if dtype is np.longdouble
        else "mpmath"
        if dtype is np.dtype(object)
        else "quad"
    )


def widen(array: Array, dtype: Any) -> Array:
    if dtype is np.dtype(object):
        from rotcheck.suites.oracle.software import numbers

        return numbers(array)
    # Fortran order keeps each component contiguous, and the oracle works component by component.
    return array.astype(dtype, order="F", copy=False)


def narrow(array: Array) -> Array:
    return array.astype(np.float64, copy=False)
