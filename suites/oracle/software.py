"""113-bit numbers in pure Python, for object arrays: slow, but there on every platform.

NumPy computes a function of an object array by calling the method of that name on each element.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import mpmath
import numpy as np

from rotcheck.contract.precision import Array

# A context has a number class of its own, so nothing here reaches the user's mpmath.
_CONTEXT = mpmath.MPContext()
_CONTEXT.prec = 113
_Number = _CONTEXT.mpf


def _as_floats_do(function: Callable[..., Any], of_floats: np.ufunc) -> Callable[..., Any]:
    """Wrap `function` to give NaN or infinity, as floats do, where mpmath would raise."""

    def method(*arguments: Any) -> Any:
        with suppress(ZeroDivisionError):
            result = function(*arguments)
            if isinstance(result, _Number) and all(x == x for x in (result, *arguments)):
                return result
        with np.errstate(all="ignore"):
            return _Number(float(of_floats(*map(float, arguments))))

    return method


_Number.__truediv__ = _as_floats_do(_Number.__truediv__, np.divide)
_Number.__rtruediv__ = lambda self, other: _Number(other) / self
for _name in ("sqrt", "exp", "log", "sin", "cos", "tan", "hypot", "arctan", "arctan2"):
    _function = getattr(_CONTEXT, _name.replace("arc", "a"))
    setattr(_Number, _name, _as_floats_do(_function, getattr(np, _name)))


def numbers(array: Array) -> Array:
    with np.errstate(invalid="ignore"):  # mpmath finds a NaN by comparing
        return np.asarray(np.frompyfunc(_Number, 1, 1)(array))
