"""Calls one function on a table of inputs, in each of the ways that the scan proposes."""

from __future__ import annotations

from typing import Any

import numpy as np

from rotcheck.adapters.calling.compiled import computing_in
from rotcheck.adapters.scanning.python import guards
from rotcheck.adapters.scanning.python.child.arrays import as_numpy, framework_of, handed
from rotcheck.adapters.scanning.python.child.classes import Layout

# A way that gives nothing for so many rows is a wrong one.
_PATIENCE = 4
_SQUARES = ((3, 3), (4, 4), (6, 6))


class _NoNumbersError(Exception):
    """The message completes "It ..."."""


class _Caller:
    """One way of passing the arguments."""

    def __init__(
        self, space: dict[str, Any], layouts: list[Layout], way: dict[str, Any], precision: str
    ) -> None:
        self._space, self._layouts, self._way, self._precision = space, layouts, way, precision
        self._make, self._call = eval(way["make"], space), eval(way["call"], space)
        self._count = 0
        self._dtypes: set[str] = set()

    def _read(self, value: Any) -> tuple[Any, str, str]:
        """Its numbers, the function that reads them from it, and its class."""
        own = [each for each in self._layouts if isinstance(value, eval(each.source, self._space))]
        own.sort(key=lambda each: type(value) is not eval(each.source, self._space))
        for layout in own:
            numbers = self._space[layout.reader](value)
            if as_numpy(numbers).size == layout.size * (self._count or 1) or layout is own[-1]:
                return numbers, layout.reader, type(value).__name__
        return value, "", ""

    def _part(self, value: Any, **place: int) -> tuple[dict[str, Any], Any]:
        numbers, reader, cls = self._read(value)
        if self._way["style"] in ("torch", "jax") and framework_of(numbers) != self._way["style"]:
            raise _NoNumbersError(f"does not return the arrays of {self._way['style']}")
        try:
            array = as_numpy(numbers)
        except (TypeError, ValueError):
            raise _NoNumbersError(f"returned {type(value).__name__}, not numbers") from None
        self._dtypes.add(array.dtype.name)
        shape = array.shape
        if self._count:
            if shape[:1] != (self._count,) and self._count > 1:
                raise _NoNumbersError("does not give one result for each row of a batch")
            shape = shape[1:] if shape[:1] == (self._count,) else shape
        array = array.reshape(self._count or 1, -1)
        is_odd = len(shape) > 1 and shape not in _SQUARES
        if array.shape[1] > 64 or (is_odd and self._count):
            raise _NoNumbersError(f"returned an array of shape {shape}")
        described = {"size": array.shape[1], "type": cls, "reader": reader, "is_odd": is_odd}
        return {**described, **place}, array

    def _is_several(self, value: Any) -> bool:
        if not isinstance(value, (tuple, list)) or self._read(value)[1]:
            return False
        try:
            shape = as_numpy(value).shape
        except (TypeError, ValueError):
            return True
        is_one = len(shape) == 1 or shape in _SQUARES
        return bool(self._count) or not is_one or any(self._read(item)[1] for item in value)

    def _once(self, inputs: list[Any]) -> tuple[list[dict[str, Any]], Any]:
        style, slots = self._way["style"], self._way["slots"]
        raw = [handed(each, style, self._precision) for each in inputs]
        arguments = self._make(*raw)
        result = self._call(*arguments)
        found = []
        if self._is_several(result):
            for index, item in enumerate(result[:8]):
                try:
                    found.append(self._part(item, item=index))
                except _NoNumbersError:
                    continue  # such as a flag beside the result
        elif result is not None:
            found.append(self._part(result))
        if result is None or self._way["outputs"]:
            fresh = self._make(*(handed(each, style, self._precision) for each in inputs))
            for slot, argument, before in zip(slots, arguments, fresh):
                part, numbers = self._part(argument, parameter=slot)
                is_changed = not np.allclose(numbers, self._part(before)[1], 1e-5, 1e-5)
                if slot in self._way["outputs"] or (is_changed and result is None):
                    found = [] if argument is result else found
                    found.append((part, numbers))
        if not found:
            raise _NoNumbersError("returned no numbers")
        return [part for part, _ in found], np.hstack([numbers for _, numbers in found])

    def run(self, inputs: list[Any], count: int) -> dict[str, Any]:
        """Raises what the function raised, if it gave no numbers at all."""
        if self._way["batched"]:
            self._count = count
            parts, values = self._once(inputs)
        else:
            parts, values = self._each(inputs, count)
        if not np.isfinite(values).all(axis=1).any():
            raise _NoNumbersError("returned NaN")
        # A class may keep float32 inside, and hand out Python's floats.
        known = values[np.isfinite(values)]
        is_narrow = len(np.unique(known)) > count / 2 and (known.astype(np.float32) == known).all()
        precision = "float32" if is_narrow or "float32" in self._dtypes else "float64"
        return {"parts": parts, "values": values.tolist(), "precision": precision}

    def _each(self, inputs: list[Any], count: int) -> tuple[list[dict[str, Any]], Any]:
        answers, errors = {}, []
        for row in range(count):
            try:
                answers[row] = self._once([each[row] for each in inputs])
            except (Exception, SystemExit) as error:
                errors.append(error)
                # These do not depend on the values.
                is_lasting = isinstance(error, (TypeError, AttributeError, IndexError))
                if guards.refused or (
                    not answers and len(errors) >= (2 if is_lasting else _PATIENCE)
                ):
                    break
        if not answers:
            raise errors[0]
        every = [parts for parts, _ in answers.values()]
        parts = max(every, key=every.count)
        values = np.full((count, sum(part["size"] for part in parts)), np.nan)
        for row, (own, numbers) in answers.items():
            if [part["size"] for part in own] == [part["size"] for part in parts]:
                values[row] = numbers
        return parts, values


def _is_same(first: dict[str, Any], second: dict[str, Any]) -> bool:
    a, b = np.array(first["values"]), np.array(second["values"])
    return a.shape == b.shape and np.allclose(a, b, 1e-5, 1e-5, equal_nan=True)


def answers(
    space: dict[str, Any],
    layouts: list[Layout],
    ways: list[dict[str, Any]],
    inputs: list[Any],
    count: int,
    precision: str,
) -> dict[str, Any]:
    """The distinct answers, each with the index of its way; or why there is none."""
    arrays, reasons = [np.array(each, float) for each in inputs], []
    found: list[dict[str, Any]] = []

    def attempt(way: dict[str, Any]) -> dict[str, Any] | None:
        try:
            with computing_in("float64" if precision == "float64" else "float32"):
                return _Caller(space, layouts, way, precision).run(arrays, count)
        except _NoNumbersError as error:
            reasons.append(str(error))
        except (Exception, SystemExit) as error:
            reasons.append(f"raised {type(error).__name__}: {error}"[:200])
        return None

    for index, way in enumerate(ways):
        answer = None if way["is_fallback"] and found else attempt(way)
        if answer and not guards.refused and not any(_is_same(answer, old) for old in found):
            found.append({**answer, "way": index})
            for place, batched in enumerate(way["batches"]):
                if (whole := attempt(batched)) and _is_same(whole, answer):
                    found[-1]["batch"] = {"way": place, "parts": whole["parts"]}
                    break
        if guards.refused:
            return {"reason": f"tried to {guards.refused[0]}", "final": True}
    return {"answers": found} if found else {"reason": reasons[0], "final": False}
