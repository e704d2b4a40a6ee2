"""The numbers that some functions may compare with, from their source."""

import re
from collections.abc import Iterator, Sequence

from rotcheck.adapters.tracing.footprints import Routine
from rotcheck.adapters.tracing.text import Sources

_MOST = 24
_RANGE = 1e-20, 1e6
# Indices and the factors of formulas. Every run visits these anyway.
_COMMON = (0.25, 0.5, 1, 2, 3, 4)
_NUMBER = re.compile(r"(?<![\w.])(\d[\d_]*\.?[\d_]*|\.\d[\d_]*)([eE][-+]?\d+)?")
_NAME = re.compile(r"[A-Za-z_]\w*")
_DEFINITION = re.compile(
    r"#\s*define\s+(\w+)(.*)|\b([A-Za-z_]\w*)\s*(?::\s*\w+\s*)?[=:{](?![=:])([^;,]*)"
)
_COMPARISON = re.compile(r"\s[<>]=?\s|[=!]=|\bif\b|\b(abs|fabs|isclose|allclose)\(")


def _literals(code: str) -> Iterator[float]:
    return (float("".join(parts).replace("_", "")) for parts in _NUMBER.findall(code))


def _constants(file: str, routines: Sequence[Routine], sources: Sources) -> dict[str, list[float]]:
    """What is given a number outside the functions, by its name."""
    spans = [range(routine.first, routine.last + 1) for routine in routines if routine.file == file]
    found: dict[str, list[float]] = {}
    for line, code in enumerate(sources.lines(file), 1):
        if _NUMBER.search(code) and not any(line in span for span in spans):
            for macro, body, name, value in _DEFINITION.findall(code):
                found.setdefault(macro or name, []).extend(_literals(body or value))
    # A name that is given many values is some other function's variable.
    return {name: values for name, values in found.items() if len(set(values)) <= 3}


def harvest(routines: Sequence[Routine], sources: Sources) -> tuple[float, ...]:
    """Their sizes. If there are too many, those in comparisons come first."""
    named: dict[str, list[float]] = {}
    for file in sorted({routine.file for routine in routines if not routine.numbers}):
        for name, values in _constants(file, routines, sources).items():
            named.setdefault(name, []).extend(values)
    compared: set[float] = set()
    others: set[float] = set()
    for routine in routines:
        others.update(map(abs, routine.numbers))
        for code in sources.lines(routine.file)[routine.first - 1 : routine.last]:
            values = [v for name in _NAME.findall(code) for v in named.get(name, ())]
            (compared if _COMPARISON.search(code) else others).update(values, _literals(code))
    kept = [v for v in compared | others if _RANGE[0] <= v <= _RANGE[1] and v not in _COMMON]
    return tuple(sorted(kept, key=lambda v: (v not in compared, v.is_integer(), v))[:_MOST])
