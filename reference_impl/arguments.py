"""Checks arguments on the way in and results on the way out.

Callers put the batch axes first. Between `take` and `give` the component axes come first, so that
`w, x, y, z = q` unpacks a batch and each component is contiguous.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from rotcheck.contract.errors import RotcheckError
from rotcheck.contract.precision import Array


class InvalidInputError(RotcheckError, ValueError):
    """Raised for input that has no answer. `index` is the first bad entry of a batch, if any.

    >>> from rotcheck import reference_impl as ref
    >>> try:
    ...     ref.normalize([[1, 0, 0, 0], [0, 0, 0, 0]])
    ... except ref.InvalidInputError as error:
    ...     print(error.index)
    (1,)
    """

    def __init__(self, message: str, index: tuple[int, ...] = ()) -> None:
        super().__init__(message)
        self.index = index


class Form(NamedTuple):
    """The shape of one argument without its batch axes, and whether it may be zero."""

    # -1 stands for any length.
    shape: tuple[int, ...]
    # The error message for an argument of all zeros. Empty if zero is allowed.
    if_zero: str = ""


SCALAR = Form(())
VECTOR = Form((3,))
DIRECTION = Form((3,), "is the zero vector, which has no direction")
QUAT = Form((4,))
NONZERO_QUAT = Form((4,), "is the zero quaternion, which is no rotation and has no inverse")
MATRIX = Form((3, 3))

# For public functions: underflow is harmless in them, and `give` turns overflow into an error.
quiet = np.errstate(all="ignore")


def refuse(bad: Array, cause: str) -> None:
    """Raise for the first true entry of `bad`, which has the shape of the batch."""
    if bad.any():
        index = tuple(int(i) for i in np.argwhere(bad)[0])
        place = f" (batch index {', '.join(map(str, index))})" if index else ""
        raise InvalidInputError(cause + place, index)


def take(**arguments: tuple[ArrayLike, Form]) -> list[Array]:
    """Validate the arguments, and return them broadcast, in one precision, components first."""
    arrays = {name: _numbers(name, value) for name, (value, _) in arguments.items()}
    dtype = _precision([(arguments[name][0], array) for name, array in arrays.items()])
    checked = [_checked(name, arrays[name], form, dtype) for name, (_, form) in arguments.items()]
    ranks = [len(form.shape) for _, form in arguments.values()]
    batches = [array.shape[rank:] for array, rank in zip(checked, ranks, strict=True)]
    if len(set(batches)) == 1:
        return checked
    try:
        batch = np.broadcast_shapes(*batches)
    except ValueError:
        shapes = ", ".join(f"{n} has {s}" for n, s in zip(arguments, batches, strict=True))
        raise InvalidInputError(f"the batch shapes do not broadcast: {shapes}") from None
    return [_spread(array, rank, batch) for array, rank in zip(checked, ranks, strict=True)]


def give(result: Array, rank: int = 1) -> Array:
    """A fresh array with the `rank` component axes of `result` moved behind the batch axes."""
    _require_finite(result, rank, f"the result overflows {result.dtype}")
    moved = result.transpose(*range(rank, result.ndim), *range(rank))
    return moved.copy(order="C")


def _numbers(name: str, value: ArrayLike) -> Array:
    try:
        array = np.asarray(value)
    except (TypeError, ValueError) as error:
        raise InvalidInputError(f"{name} is not an array of numbers: {error}") from None
    if array.dtype.kind not in "iuf" or array.itemsize > 8:
        raise InvalidInputError(f"{name} must hold float32, float64 or integers, not {array.dtype}")
    return array


def _precision(arguments: list[tuple[ArrayLike, Array]]) -> type[np.floating]:
    """Choose float32 if some array is float32 and none is float64. Python numbers do not count."""
    floats = [(value, array.itemsize) for value, array in arguments if array.dtype.kind == "f"]
    narrow = any(size < 8 for _, size in floats)
    wide = any(size == 8 and not _is_plain(value) for value, size in floats)
    return np.float32 if narrow and not wide else np.float64


def _is_plain(value: object) -> bool:
    if isinstance(value, list | tuple):
        return all(map(_is_plain, value))
    return type(value) in (int, float)


def _checked(name: str, array: Array, form: Form, dtype: type[np.floating]) -> Array:
    rank = len(form.shape)
    split = array.ndim - rank
    tail = array.shape[split:]
    if split < 0 or any(want not in (-1, got) for want, got in zip(form.shape, tail, strict=True)):
        wanted = ", ".join("n" if size < 0 else str(size) for size in form.shape)
        raise InvalidInputError(f"{name} must have shape (..., {wanted}), not {array.shape}")
    array = array.transpose(*range(split, array.ndim), *range(split)).astype(dtype, order="C")
    _require_finite(array, rank, f"{name} holds NaN, infinity or a value too big for {array.dtype}")
    if form.if_zero:
        refuse(np.asarray(~array.any(axis=0)), f"{name} {form.if_zero}")
    return array


def _require_finite(array: Array, rank: int, cause: str) -> None:
    finite = np.isfinite(array)
    if not finite.all():
        refuse(np.asarray(~finite.all(axis=tuple(range(rank)))), cause)


def _spread(array: Array, rank: int, batch: tuple[int, ...]) -> Array:
    missing = len(batch) - (array.ndim - rank)
    padded = np.expand_dims(array, tuple(range(rank, rank + missing)))
    return np.broadcast_to(padded, array.shape[:rank] + batch)
