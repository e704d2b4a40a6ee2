"""The interface through which a kind of result writes its regression test, in any language.

reports/snippets/ implements it. An expression is a string. Indexing and arithmetic read the same in
every language, and the functions are helpers that each language defines. The result under test is
the list `got`.
"""

from collections.abc import Iterable, Sequence
from typing import Protocol

from rotcheck.suites.outcome.program import Reproduction


class Plain(str):
    """An argument that is not a list, so that no language passes it by reference."""


class Writer(Protocol):
    program: Reproduction

    def listed(self, terms: Sequence[str]) -> str: ...

    def apply(self, function: str, *arguments: str) -> str: ...

    def magnitude(self, term: str) -> str: ...

    def smaller(self, a: str, b: str) -> str: ...

    def larger(self, a: str, b: str) -> str: ...

    def define(self, name: str, value: str | Sequence[str]) -> str:
        """Names a list, given as an expression or term by term. Returns the name."""

    def assert_at_most(self, left: str, right: str) -> None: ...

    def assert_error(self, error: str, tolerance: str) -> None: ...


def number(value: float) -> str:
    return repr(float(value))


def literals(values: Iterable[float]) -> list[str]:
    return [*map(number, values)]


def scaled(term: str, factor: float) -> str:
    if abs(factor) == 1:
        return term if factor > 0 else f"-{term}"
    return f"{term} * {number(factor)}"


def items(name: str, places: Iterable[int]) -> list[str]:
    return [f"{name}[{place}]" for place in places]


def canonical_terms(program: Reproduction, name: str) -> list[str]:
    """The numbers of a list in the subject's layout, read in the canonical one."""
    signs = program.signs or [1.0] * len(program.order)
    return [scaled(*pair) for pair in zip(items(name, program.order), signs, strict=True)]


def canonical(test: Writer, name: str) -> str:
    terms = canonical_terms(test.program, name)
    return name if terms == items(name, range(len(terms))) else test.listed(terms)
