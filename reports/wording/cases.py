"""One case in words: the calls as the subject received and answered them, to the last bit."""

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from rotcheck.contract.operations import LABELS
from rotcheck.contract.precision import Precision, coarsest
from rotcheck.reports.wording.names import Functions, binding_names
from rotcheck.reports.wording.sizes import metric_of, size
from rotcheck.reports.wording.slopes import slope_lines
from rotcheck.reports.wording.text import Lines
from rotcheck.suites.outcome.results import NO_ANSWER, Exchange, Number, Value, Witness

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


def _nearest(number: float, precision: Precision) -> str:
    """A right answer, as well as the subject could give it."""
    single = _single(number) if precision == "float32" else math.nan
    return _exact((number if math.isnan(single) else single) + 0.0, precision)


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
        return f"{text} rad ≈ {_tuple([f'{math.degrees(n) + 0:.6g}°' for n in numbers])}"
    return text


def _canonical(name: str, numbers: Sequence[Number], kind: str) -> Value:
    return Value(name=name, kind=kind, numbers=[*numbers], labels=_LABELS.get(kind, []))


def _all_canonical(named: Mapping[str, Sequence[Number]], witness: Witness) -> list[Value]:
    return [_canonical(name, own, witness.kinds.get(name, "")) for name, own in named.items()]


def _values(items: Sequence[Value], precision: Precision, exact: bool = True) -> str:
    write = _exact if exact else _nearest
    parts = [_written(item, [write(float(n), precision) for n in item.numbers]) for item in items]
    return ("\n" if sum(map(len, parts)) > _ONE_LINE else ", ").join(parts)


def value(name: str, numbers: Sequence[float], texts: Sequence[str], kind: str) -> str:
    """One value in the canonical form."""
    return _written(_canonical(name, numbers, kind), texts)


def inputs(witness: Witness, precision: Precision) -> str:
    """In the canonical form."""
    return _values(_all_canonical(witness.inputs, witness), precision) or "none"


def outputs(named: Mapping[str, Sequence[Number]], witness: Witness, precision: Precision) -> str:
    """In the canonical form."""
    return _values(_all_canonical(named, witness), precision)


def _calls(witness: Witness, precision: Precision, functions: Functions) -> Iterator[Lines]:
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
        named = total > 1 or witness.rounds or call.behind
        yield [(f"call {number}", heading(call, number == total))] if named else []
        yield [("input", _values(call.inputs, call.precision or precision) or "none")]
        if number < total:
            yield [("gave", _values(call.outputs, call.precision or precision))]


def case_lines(
    witness: Witness,
    metric: str,
    tolerance: float,
    precision: Precision,
    functions: Functions = None,
) -> Lines:
    """(label, text) for one case: its calls, and what should and did come back from the last."""
    if witness.calls:
        lines = [line for call in _calls(witness, precision, functions) for line in call]
        wanted, answer = witness.wanted, witness.calls[-1].outputs
        precision = coarsest([call.precision or precision for call in witness.calls])
    else:
        lines = [("form", "canonical, not the subject's own")]
        lines += [("input", inputs(witness, precision))]
        wanted, answer = (_all_canonical(n, witness) for n in (witness.expected, witness.actual))
    if witness.line:
        label, text = lines.pop()
        lines.append((label, f"line {witness.line}:" + ("\n" if "\n" in text else " ") + text))
    if wanted:
        # A law's last call may have answered rightly for what an earlier one gave it.
        label = "law expects" if len(witness.calls) > 1 else "expected"
        lines.append((label, _values(wanted, precision, exact=False)))
        if witness.presumed:
            lines.append(
                ("", f'assuming the choice "{witness.presumed}", which the function follows')
            )
    shown = _values(answer, precision)
    if witness.message:
        # A call that gave no answer at all is stored as NaN.
        some = any(number != "nan" for item in answer for number in item.numbers)
        shown = f"{witness.message}:\n{shown}" * (some and witness.error == NO_ANSWER)
    if witness.slope:
        lines += [("value", _values(answer, precision)), *slope_lines(witness.slope, _written)]
    else:
        lines.append(("actual", shown or witness.message))
    if tolerance < witness.error < NO_ANSWER and not witness.message:
        lines.append(("off by", size(witness.error, metric_of(witness, metric), precision)))
        if witness.both:
            turn = size(witness.both[0], "angle", precision)
            lines.append(("", f"its length is {witness.both[1]:.3g}; normalised, it is {turn} off"))
    return lines
