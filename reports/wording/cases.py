"""One test case in words: each call with its input, and the expected and the actual result."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from rotcheck.contract.operations import LABELS
from rotcheck.contract.precision import EPSILON, Precision, coarsest
from rotcheck.reports.wording.names import Functions, binding_names
from rotcheck.reports.wording.sizes import metric_of, size
from rotcheck.reports.wording.slopes import slope_lines
from rotcheck.reports.wording.text import Lines
from rotcheck.suites.outcome.results import NO_ANSWER, Exchange, Number, Value, Witness

# Every digit of every number; rounded results for an exact input; or both rounded.
Digits = Literal["all", "exact-input", "few"]
_FEWEST_DIGITS = 6
_ROUNDED = "(rounded here; --verbose and --json give the exact input)"
# Values that together are longer than this get a line each.
_ONE_LINE = 72
_LABELS = {kind.value: [*labels] for kind, labels in LABELS.items()}
_MANNERS = {
    "lists": "with lists in place of arrays",
    "integers": "with an integer array for each array of whole numbers",
    "output-is-first": "with its first input as the output argument",
    "output-is-second": "with its second input as the output argument",
}


def _single(number: float) -> float:
    return float(np.float32(number)) if abs(number) < 3e38 else math.nan


def _exact(number: float, precision: Precision) -> str:
    """The shortest text that reads back the same, since a fault can hang on the last bit."""
    fits = precision == "float32" and _single(number) == number
    text = str(np.float32(number)) if fits else repr(number)
    # In most languages -0 is an integer, which has no sign.
    return text if text == "-0.0" else text.removesuffix(".0")


@dataclass(frozen=True)
class _Format:
    """How to write the numbers of one value."""

    precision: Precision
    # The error of the case. Whatever is not far smaller than this must stay visible.
    error: float = NO_ANSWER

    def exact(self, item: Value) -> list[str]:
        return [_exact(float(number), self.precision) for number in item.numbers]

    def _scale(self, item: Value) -> float:
        largest = max(filter(math.isfinite, (abs(float(n)) for n in item.numbers)), default=0)
        return max(largest, 1) if item.kind == "euler" else largest

    def _denoised(self, item: Value) -> list[float]:
        """Rounding noise, such as the w of 6e-17 in a half turn, becomes 0."""
        noise = min(8 * EPSILON[self.precision], self.error / 1000) * self._scale(item)
        return [0.0 if abs(number) <= noise else number for number in map(float, item.numbers)]

    def nearest(self, item: Value) -> list[str]:
        """A true value, rounded to the precision of the code under test."""
        numbers = self._denoised(item)
        if self.precision == "float32":
            numbers = [n if math.isnan(_single(n)) else _single(n) for n in numbers]
        return [_exact(number, self.precision) for number in numbers]

    def rounded(self, item: Value) -> list[str]:
        """With enough digits to show the first three of the error."""
        if not self.error:
            return self.exact(item)
        needed = math.log10(max(self._scale(item), 1)) - math.log10(self.error) + 3
        digits = max(math.ceil(needed), _FEWEST_DIGITS)
        if 10.0**-digits < EPSILON[self.precision]:
            return self.nearest(item)
        return [f"{number:.{digits}g}" for number in self._denoised(item)]


def _tuple(texts: Sequence[str]) -> str:
    return texts[0] if len(texts) == 1 else f"({', '.join(texts)})"


def _grid(head: str, cells: Sequence[str], across: int) -> str:
    """In the order in which they are stored, `across` to a line."""
    cells = [f"{cell}," for cell in cells[:-1]] + [f"{cells[-1]})"]
    widths = [max(map(len, cells[column::across])) for column in range(across)]
    rows = (
        " ".join(map(str.ljust, cells[start : start + across], widths)).rstrip()
        for start in range(0, len(cells), across)
    )
    return f"{head}(" + ("\n" + " " * (len(head) + 1)).join(rows)


def _in_degrees(angle: float) -> str:
    """Only an aid to reading, so noise such as 6e-15° is dropped."""
    return f"{round(math.degrees(angle), 4) + 0:.6g}°"


def _written(item: Value, texts: Sequence[str]) -> str:
    cells, side = [*texts], math.isqrt(len(texts))
    if len(item.labels) == len(texts):
        cells = [f"{label}={text}" for label, text in zip(item.labels, texts, strict=True)]
    head = f"{item.name} = "
    if item.kind == "quats" and len(cells) > 4:
        return _grid(head, cells, 4)
    if side > 2 and side**2 == len(cells):
        order = "column by column" if item.labels[1:2] == ["m10"] else "row by row"
        return f"{_grid(head, cells, side)}, {order}"
    text, numbers = head + _tuple(cells), [*map(float, item.numbers)]
    if item.degrees:
        return f"{text} degrees"
    if item.kind in ("euler", "angle") and all(abs(number) < 1e9 for number in numbers):
        return f"{text} rad ≈ {_tuple([*map(_in_degrees, numbers)])}"
    return text


def _canonical(name: str, numbers: Sequence[Number], kind: str) -> Value:
    return Value(name=name, kind=kind, numbers=[*numbers], labels=_LABELS.get(kind, []))


def _all_canonical(named: Mapping[str, Sequence[Number]], witness: Witness) -> list[Value]:
    return [_canonical(name, own, witness.kinds.get(name, "")) for name, own in named.items()]


def _values(items: Sequence[Value], write: Callable[[Value], list[str]]) -> str:
    parts = [_written(item, write(item)) for item in items]
    return ("\n" if sum(map(len, parts)) > _ONE_LINE else ", ").join(parts)


def value(name: str, numbers: Sequence[float], texts: Sequence[str], kind: str) -> str:
    """One value in the canonical form."""
    return _written(_canonical(name, numbers, kind), texts)


def inputs(witness: Witness, precision: Precision) -> str:
    """In the canonical form."""
    return _values(_all_canonical(witness.inputs, witness), _Format(precision).exact) or "none"


def outputs(named: Mapping[str, Sequence[Number]], witness: Witness, precision: Precision) -> str:
    """In the canonical form."""
    return _values(_all_canonical(named, witness), _Format(precision).exact)


def _calls(
    witness: Witness, precision: Precision, functions: Functions, rounded: bool
) -> Iterator[tuple[str, str]]:
    """Each call with its input, and all but the last with their answers."""

    def heading(call: Exchange, last: bool) -> str:
        parts = binding_names([call.operation], functions)
        if witness.rounds:
            parts.append(f"in round {witness.rounds if last else 1}")
        if call.manner:
            parts.append(_MANNERS.get(call.manner, f"with {call.manner} arrays"))
        if call.behind:
            parts.append(f"as the last input in a batch of {call.behind + 1:,}")
        return ", ".join(parts)

    total = len(witness.calls)
    for number, call in enumerate(witness.calls, 1):
        own = _Format(call.precision or precision, witness.error)
        # A float32 has few digits anyway.
        write = own.rounded if rounded and own.precision == "float64" else own.exact
        if total > 1 or witness.rounds or call.behind:
            label = f"call {number} of {total}" if total > 1 else "call"
            yield label, heading(call, number == total)
        yield "input", _values(call.inputs, write) or "none"
        if number < total:
            yield "returned", _values(call.outputs, write)


def _as_floats(items: Sequence[Value], write: Callable[[Value], list[str]]) -> list[float]:
    return [float(text) for item in items for text in write(item)]


def _loses_digits(witness: Witness, precision: Precision) -> bool:
    """Whether `_calls` changes an input by rounding it."""
    own = _Format("float64", witness.error)
    items = [
        item
        for call in witness.calls
        if (call.precision or precision) == "float64"
        for item in call.inputs
    ]
    return _as_floats(items, own.rounded) != _as_floats(items, own.exact)


def case_lines(
    witness: Witness,
    metric: str,
    tolerance: float,
    precision: Precision,
    functions: Functions = None,
    digits: Digits = "all",
) -> Lines:
    """(label, text) for one case: its calls, and what should and did come back from the last."""
    rounded = digits == "few" and _loses_digits(witness, precision)
    if witness.calls:
        lines = [*_calls(witness, precision, functions, rounded)]
        wanted, answer = witness.wanted, witness.calls[-1].outputs
        precision = coarsest([call.precision or precision for call in witness.calls])
    else:
        lines = [("form", "in rotcheck's own layout, which may differ from the library's")]
        lines += [("input", inputs(witness, precision))]
        wanted, answer = (_all_canonical(n, witness) for n in (witness.expected, witness.actual))
    own = _Format(precision, witness.error)
    expected, actual = (own.nearest, own.exact) if digits == "all" else (own.rounded, own.rounded)
    if witness.line:
        label, text = lines.pop()
        lines.append((label, f"line {witness.line}:" + ("\n" if "\n" in text else " ") + text))
    if rounded:
        label, text = lines.pop()
        lines.append((label, f"{text}\n{_ROUNDED}"))
    if wanted:
        # The last of several calls may have answered rightly for what an earlier one gave it.
        label = "rule expects" if len(witness.calls) > 1 else "expected"
        lines.append((label, _values(wanted, expected)))
        if witness.presumed:
            lines.append(
                ("", f'assuming the choice "{witness.presumed}", which the function follows')
            )
    shown = _values(answer, actual)
    if witness.message:
        # A call that gave no answer at all is stored as NaN.
        some = any(number != "nan" for item in answer for number in item.numbers)
        shown = f"{witness.message}:\n{shown}" * (some and witness.error == NO_ANSWER)
    if witness.slope:
        lines += [("value", _values(answer, actual)), *slope_lines(witness.slope, _written)]
    else:
        lines.append(("actual", shown or witness.message))
    if tolerance < witness.error < NO_ANSWER and not witness.message:
        error = size(witness.error, metric_of(witness, metric), precision, spelt=True)
        lines.append(("off by", error))
        if witness.both:
            turn = size(witness.both[0], "angle", precision, spelt=True)
            lines.append(("", f"its length is {witness.both[1]:.3g}; normalised, it is {turn} off"))
    return lines
