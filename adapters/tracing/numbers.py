"""Finds the numbers that some functions may compare with, so that inputs can be aimed at them."""

import re
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache

from tree_sitter import Node

from rotcheck.adapters.tracing import syntax
from rotcheck.adapters.tracing.footprints import Routine
from rotcheck.adapters.tracing.syntax import Tree, text_of, walk
from rotcheck.adapters.tracing.text import Sources

_MOST = 24
_RANGE = 1e-20, 1e6
# Indices and the factors of formulas. Every run visits these anyway.
_COMMON = (0.25, 0.5, 1, 2, 3, 4)
# The digits of a literal, without its sign and its suffix.
_DIGITS = re.compile(r"[\d.][\d._]*([eE][-+]?\d+)?")
# The field that holds the name, and the one that holds the value.
_DEFINITIONS = syntax.ASSIGNMENTS | {
    **dict.fromkeys(("keyword_argument", "default_parameter", "enumerator"), ("name", "value")),
    **dict.fromkeys(("typed_default_parameter", "public_field_definition"), ("name", "value")),
    **dict.fromkeys(("required_parameter", "optional_parameter"), ("pattern", "value")),
    "optional_parameter_declaration": ("declarator", "default_value"),
    "assignment_pattern": ("left", "right"),
    "field_definition": ("property", "value"),
    "field_initializer": ("field", "value"),
    "pair": ("key", "value"),
}
_TESTS = {"if", "==", "!=", "===", "!==", "<=", ">=", "abs", "fabs", "isclose", "allclose"}


def _literals(nodes: Iterable[Node]) -> Iterator[float]:
    for node in nodes:
        if node.type == "preproc_arg":
            # The parser leaves the body of a macro as text.
            yield from _literals(walk(Tree(f"int x = {text_of(node)}\n;", ".c").root))
        elif node.type in syntax.NUMBERS and (digits := _DIGITS.search(text_of(node))):
            yield float(digits[0].replace("_", ""))


@lru_cache(32)
def _definitions(tree: Tree) -> list[tuple[int, str, list[float]]]:
    """The line, the name and the numbers of everything in a file that is given a number."""
    found = []
    for node in walk(tree.root):
        if node.type in _DEFINITIONS:
            target, value = map(node.child_by_field_name, _DEFINITIONS[node.type])
            name = [node, *walk(target)][-1]
            if syntax.is_name(name) and value and len(tree.lines_of(value)) <= 2:
                found.append((tree.line_of(node), text_of(name), [*_literals(walk(value))]))
    return found


def _constants(file: str, routines: Sequence[Routine], sources: Sources) -> dict[str, list[float]]:
    """The numbers that each name is given outside the functions."""
    spans = [range(routine.first, routine.last + 1) for routine in routines if routine.file == file]
    found: dict[str, list[float]] = {}
    for line, name, values in _definitions(sources.tree(file)):
        if not any(line in span for span in spans):
            found.setdefault(name, []).extend(values)
    # A name that is given many values is some other function's variable.
    return {name: values for name, values in found.items() if len(set(values)) <= 3}


def _is_test(token: Node) -> bool:
    if token.type in ("<", ">"):
        # These also enclose the arguments of a template.
        return bool(token.parent and not token.parent.type.endswith(("_list", "arguments")))
    return text_of(token) in _TESTS


def harvest(routines: Sequence[Routine], sources: Sources) -> tuple[float, ...]:
    """The numbers, without signs. If there are too many, those in comparisons come first."""
    named: dict[str, list[float]] = {}
    for file in sorted({routine.file for routine in routines if not routine.numbers}):
        for name, values in _constants(file, routines, sources).items():
            named.setdefault(name, []).extend(values)
    compared: set[float] = set()
    others: set[float] = set()
    for routine in routines:
        others.update(map(abs, routine.numbers))
        for line in range(routine.first, routine.last + 1):
            tokens = sources.tree(routine.file).tokens(line)
            values = [v for name in sources.names(routine.file, line) for v in named.get(name, ())]
            (compared if any(map(_is_test, tokens)) else others).update(values, _literals(tokens))
    kept = [v for v in compared | others if _RANGE[0] <= v <= _RANGE[1] and v not in _COMMON]
    return tuple(sorted(kept, key=lambda v: (v not in compared, v.is_integer(), v))[:_MOST])
