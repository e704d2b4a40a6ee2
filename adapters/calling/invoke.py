"""Calls one Python function on a batch, and records what became of each row."""

from __future__ import annotations

import time
import warnings
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import groupby, islice
from typing import Any

import numpy as np

from rotcheck.adapters.calling.compiled import padding
from rotcheck.contract.manners import ARRAYS, INTEGERS, LISTS, OUTPUT_IS
from rotcheck.contract.operations import Kind, Operation, pack, unpack, width
from rotcheck.contract.precision import Array, Precision
from rotcheck.contract.subject import Reply, Row

# A batch that raises is halved to find the rows at fault, until this many are found.
_MAX_GUILTY = 8
_MAX_MESSAGES = 16
_MAX_MESSAGE_LENGTH = 500
# How the message starts for a batch that fails though each half of it is answered.
BATCH_ONLY = "only in a batch of"


@dataclass(frozen=True)
class Binding:
    operation: Operation
    function: Callable[..., Any]
    batched: bool
    extra: tuple[str, ...] = ()
    # Scaling a quaternion to unit length does not count as changing it.
    may_normalize: bool = False
    # One of contract/manners.py, or empty for fresh arrays and NumPy scalars.
    manner: str = ""
    # It is compiled for each size of batch, and so is given few.
    padded: bool = False
    # It always gets lists and Python floats.
    floats: bool = False
    # The type of the array to pass as `out`, if the function cannot do without one.
    out_type: Precision | None = None


class _MalformedError(Exception):
    """A result does not fit the operation's signature."""


def invoke(binding: Binding, rows: Array, precision: Precision) -> Reply:
    reply = Reply(
        np.full((len(rows), width(binding.operation.outputs)), np.nan),
        np.zeros(len(rows), np.uint8),
    )
    # Libraries warn about the very inputs that we send on purpose.
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")
        inputs = unpack(binding.operation.inputs, rows.astype(precision, copy=False))
        if binding.batched and binding.manner == INTEGERS:
            _call_with_integers(binding, inputs, reply)
        elif binding.batched and inputs:
            _call_batched(binding, inputs, reply, slice(0, len(rows)))
        else:
            _call_each(binding, inputs, reply)
    return reply


def _fresh(array: Array, manner: str) -> Array:
    if manner == "non-contiguous":
        # Whatever ignores the strides reads the numbers in between.
        spaced = np.full((*array.shape, 2), 7, array.dtype)
        spaced[..., 0] = array
        return spaced[..., 0]
    copy = array.copy()
    copy.flags.writeable = manner != "read-only"
    return copy


def _handed(binding: Binding, value: Array) -> Any:
    """An argument as the function gets it."""
    if binding.floats or binding.manner == LISTS:
        return value.tolist()
    if binding.manner == INTEGERS and value.ndim > binding.batched:
        whole = value.astype(np.int64)
        return whole if (whole == value).all() else value
    return value


def _run(binding: Binding, arguments: Sequence[Any], batch: tuple[int, ...]) -> Any:
    if binding.manner in OUTPUT_IS:
        out = arguments[OUTPUT_IS.index(binding.manner)]
    elif binding.out_type:
        out = np.zeros(batch + binding.operation.outputs[0].shape, binding.out_type)
        out = out.tolist() if binding.floats else out
    else:
        return binding.function(*arguments, *binding.extra)
    result = binding.function(*arguments, *binding.extra, out=out)
    return out if binding.out_type or result is None else result


def _call_each(binding: Binding, inputs: Sequence[Array], reply: Reply) -> None:
    arguments = [_fresh(array, binding.manner) for array in inputs]
    cases = list(zip(*arguments)) if arguments else [()] * len(reply.status)
    if binding.manner == "zero-dim":
        # Indexed this way a number stays an array, and a view.
        cases = [tuple(array[row, ...] for array in arguments) for row in range(len(cases))]
    if binding.floats or binding.manner in (LISTS, INTEGERS):
        cases = [tuple(_handed(binding, value) for value in case) for case in cases]
    several = len(binding.operation.outputs) > 1
    answers: dict[int, Any] = {}
    for row, case in enumerate(cases):
        try:
            start = time.perf_counter()
            result = _run(binding, case, ())
            reply.seconds += time.perf_counter() - start
        except (Exception, SystemExit) as error:
            _fail(reply, row, Row.RAISED, _describe(error))
            continue
        try:
            # Copied at once, because a library may reuse its output buffer.
            answers[row] = _convert(binding.operation, result if several else (result,), ())
        except _MalformedError as error:
            _fail(reply, row, Row.MALFORMED, str(error))
    if answers:
        columns = [np.array(column) for column in zip(*answers.values())]
        reply.values[list(answers)] = pack(columns, len(answers))
    if binding.floats:
        arguments = [_read_back(new, old) for new, old in zip(zip(*cases), inputs)]
    _mark_mutated(binding, reply.status, inputs, arguments)


def _call_with_integers(binding: Binding, inputs: Sequence[Array], reply: Reply) -> None:
    """Cases share a batch only if the same arguments of theirs are whole numbers."""
    whole = [(a == a.astype(np.int64)).all(axis=tuple(range(1, a.ndim))) for a in inputs]
    start = 0
    for _, alike in groupby(zip(*whole)):
        stop = start + len(list(alike))
        if _try_batch(binding, inputs, reply, slice(start, stop)):
            # Refusing integers is fair, so no case may be given up because others were refused.
            for row in range(start, stop):
                _call_batched(binding, inputs, reply, slice(row, row + 1))
        start = stop


def _call_batched(
    binding: Binding, inputs: Sequence[Array], reply: Reply, rows: slice, guilty: int = 0
) -> int:
    """Returns how many rows were found at fault, with the `guilty` ones before these."""
    if guilty >= _MAX_GUILTY:
        reply.status[rows] = Row.SKIPPED
        return guilty
    start, stop = rows.start, rows.stop
    failure = _try_batch(binding, inputs, reply, rows) if stop > start else None
    if failure is None:
        return guilty
    status, message = failure
    if stop - start > 1:
        found, middle = guilty, (start + stop) // 2
        for part in (slice(start, middle), slice(middle, stop)):
            found = _call_batched(binding, inputs, reply, part, found)
        if found > guilty:
            return found
        message = f"{BATCH_ONLY} {stop - start}: {message}"
    _fail(reply, start, status, message)
    return guilty + 1


def _try_batch(
    binding: Binding, inputs: Sequence[Array], reply: Reply, rows: slice
) -> tuple[Row, str] | None:
    originals = [array[rows] for array in inputs]
    own: Array | slice = slice(None)
    if binding.padded:
        copies, own = padding(len(originals[0]))
        originals = [array[copies] for array in originals]
    arguments = [_fresh(array, binding.manner) for array in originals]
    handed = [_handed(binding, array) for array in arguments]
    count = len(originals[0])
    try:
        start = time.perf_counter()
        result = _run(binding, handed, (count,))
        reply.seconds += time.perf_counter() - start
    except (Exception, SystemExit) as error:
        return Row.RAISED, _describe(error)
    try:
        results = result if len(binding.operation.outputs) > 1 else (result,)
        reply.values[rows] = pack(_convert(binding.operation, results, (count,)), count)[own]
    except _MalformedError as error:
        return Row.MALFORMED, str(error)
    if binding.floats:
        arguments = [_read_back(new, old) for new, old in zip(handed, originals)]
    before, after = ([array[own] for array in arrays] for arrays in (originals, arguments))
    _mark_mutated(binding, reply.status[rows], before, after)
    return None


def _convert(operation: Operation, results: Any, batch: tuple[int, ...]) -> list[Array]:
    """Fresh float64 arrays of the shapes that the operation promises."""
    try:
        # One more than is due shows a surplus, even of an endless iterator.
        results = list(islice(results, len(operation.outputs) + 1))
        if len(results) != len(operation.outputs):
            raise ValueError
    except (TypeError, ValueError) as error:
        names = ", ".join(field.name for field in operation.outputs)
        raise _MalformedError(f"the adapter's {operation.name} must return ({names})") from error
    arrays = []
    for field, result in zip(operation.outputs, results):
        shape = batch + field.shape
        try:
            if result is None:
                raise TypeError
            array = np.array(result)
            # An eigenvector often comes as complex numbers, and is sound if they are real.
            if array.dtype.kind == "c" and (np.abs(array.imag) > 1e-6 * np.abs(array).max()).any():
                raise _MalformedError(f"the adapter's {operation.name} returned complex numbers")
            array = array.astype(np.float64, copy=False)
        except (TypeError, ValueError, OverflowError) as error:
            raise _MalformedError(
                f"the adapter's {operation.name} returned {type(result).__name__}, "
                f"not numbers of shape {shape}"
            ) from error
        if array.shape != shape:
            # Flat or squeezed results are unambiguous; a transposed batch is not.
            fits = array.ndim <= 1 or array.shape in (field.shape, (*batch, field.width))
            if not fits or array.size != field.width * (batch[0] if batch else 1):
                raise _MalformedError(
                    f"the adapter's {operation.name} returned shape {array.shape}, not {shape}"
                )
            array = array.reshape(shape)
        arrays.append(array)
    return arrays


def _read_back(lists: Sequence[Any], before: Array) -> Array:
    """The cases of one argument after the calls; NaN where a list has changed its shape."""
    after = np.full(before.shape, np.nan)
    for row, values in enumerate(lists[: len(before)]):
        with suppress(TypeError, ValueError):
            after[row] = np.reshape(values, before.shape[1:])
    return after


def _mark_mutated(
    binding: Binding, status: Array, before: Sequence[Array], after: Sequence[Array]
) -> None:
    if binding.manner in OUTPUT_IS:
        return
    for field, old, new in zip(binding.operation.inputs, before, after):
        if old.tobytes() != new.tobytes():
            changed = (old != new.reshape(old.shape)) & ~np.isnan(old)
            if binding.may_normalize and field.kind is Kind.QUAT:
                unit = old / np.linalg.norm(old, axis=1, keepdims=True)
                kept = np.abs(new.reshape(old.shape) - unit) <= 8 * np.finfo(old.dtype).eps
                changed &= ~kept.all(axis=1, keepdims=True)
            status[changed.reshape(len(old), -1).any(axis=1) & (status == Row.OK)] = Row.MUTATED


def _describe(error: BaseException) -> str:
    return f"{type(error).__name__}: {error}"[:_MAX_MESSAGE_LENGTH]


def _fail(reply: Reply, row: int, status: Row, message: str) -> None:
    reply.status[row] = status
    reply.values[row] = np.nan
    kind, kept = message.partition(":")[0], reply.messages.values()
    # A second kind of error must not be crowded out by the first.
    is_new = len(kept) < 2 * _MAX_MESSAGES and not any(text.startswith(kind) for text in kept)
    if len(kept) < _MAX_MESSAGES or is_new:
        reply.messages[row] = message


# Its name in earlier releases.
MANNERS = ARRAYS
