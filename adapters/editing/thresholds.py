"""Edits to the number that a condition compares with. Each value to try is an edit of its own."""

import math
import re
from collections.abc import Iterator
from functools import lru_cache

from tree_sitter import Node

from rotcheck.adapters.editing import scope
from rotcheck.adapters.editing.edits import Edit
from rotcheck.adapters.editing.scope import Function, bare, operator_of, text
from rotcheck.adapters.tracing import conditions, syntax
from rotcheck.adapters.tracing.syntax import Tree, walk

# Each threshold is tried at the powers of ten from 0.1 down to this one.
_SMALLEST = {"float32": 12, "float64": 20}
# From 1 - 1e-8 on, a float32 is 1.
_MOST_NINES = {"float32": 7, "float64": 15}
_LITERAL = re.compile(r"(-?)([\d.]+(?:[eE][-+]?\d+)?)(_?f\d*|[FlL])?")
_TOLERANCE = re.compile(r"(?i)eps|tol|thresh|small|tiny")


def _values(function: Function, old: float) -> Iterator[tuple[int, str]]:
    """Each value to try, after the number of powers of ten by which it differs from the old one."""
    # Such as 0.9999 or 0.4999, which are moved by their distance from 1 or 0.5.
    limit = next((limit for limit in (1.0, 0.5) if 0.9 * limit < old < limit), 0.0)
    if not limit and not 0 < old <= 2:
        return
    now = -math.log10(abs(limit - old))
    for power in range(1, (_MOST_NINES if limit else _SMALLEST)[function.precision] + 1):
        if abs(power - now) > 0.01:
            digits = f"{limit - 10.0**-power:.{power}f}" if limit else f"1e-{power}"
            yield math.ceil(power - now) if power > now else math.floor(power - now), digits


def _literal_edits(function: Function, literal: Node, use: Node | None = None) -> Iterator[Edit]:
    """`use` is the only use of the constant that has this value, if that lies outside functions."""
    parts = _LITERAL.fullmatch(text(literal))
    if not parts or parts[2].isdigit() or float(parts[2]) in (1, 0.5):
        return
    for step, digits in _values(function, float(parts[2])):
        new = parts[1] + digits + (parts[3] or "")
        yield function.edit(
            "threshold",
            f"move a threshold from {parts[2]} to {digits}",
            function.replace(literal, new),
            pattern=(float(parts[2]), digits),
            series=(function.file, literal.start_byte),
            step=step,
            stand_in=(function.replace(use, new),) if use else (),
        )


def _is_constant(function: Function, node: Node) -> bool:
    """Whether it names a value from outside the function, such as EPSILON or limits::tiny."""
    if node.type not in ("identifier", *scope.QUALIFIED, *syntax.MEMBERS) or not node.parent:
        return False
    if node.parent.type in scope.QUALIFIED | syntax.MEMBERS or scope.is_called(node):
        return False
    words = re.findall(r"\w+", text(node))
    return not function.is_local(words[0]) and bool(_TOLERANCE.search(words[-1]))


@lru_cache(16)
def _tolerance_names(tree: Tree) -> list[Node]:
    """Each use in a file of a name such as EPSILON, with its namespace or its object."""
    found: dict[Node | None, None] = {}
    for match in re.finditer(_TOLERANCE.pattern.encode(), tree.source):
        node = tree.root.descendant_for_byte_range(*match.span())
        while node and node.parent and node.parent.type in scope.QUALIFIED | syntax.MEMBERS:
            node = node.parent
        found[node] = None
    return [*filter(None, found)]


def _constant_edits(function: Function, use: Node) -> Iterator[Edit]:
    old, tree = text(use), function.tree
    everywhere = [n for n in _tolerance_names(tree) if _is_constant(function, n)]
    compared = (n for n in everywhere if operator_of(n.parent) in scope.COMPARISONS)
    for new in dict.fromkeys(text(n) for n in compared if text(n) != old):
        nearby = any(text(n) == new and syntax.holds(function.body, n) for n in everywhere)
        yield function.edit(
            "constant",
            f"use {new} in place of {old}",
            function.replace(use, new),
            extra=0 if nearby else 0.4,
            pattern=(old, new),
        )
    defined = conditions.assignments(tree, old, None) if use.type == "identifier" else []
    value = conditions.constant_value(tree, defined[0]) if len(defined) == 1 else None
    only_here = sum(text(n) == old for n in everywhere) == 2
    if value and only_here and bare(value).type in syntax.NUMBERS:
        yield from _literal_edits(function, bare(value), use)
        return
    # Other code may depend on a shared constant, so only this use of it changes.
    for power in (*range(-12, 0), *range(1, 9)):
        factor = function.number(f"1e{power}")
        in_product = operator_of(use.parent) in ("*", "/", "**")
        yield function.edit(
            "threshold",
            f"scale the threshold {old} by 1e{power}",
            function.replace(use, f"({old} * {factor})" if in_product else f"{old} * {factor}"),
            extra=0.3,
            pattern=(old, power),
            series=(function.file, use.start_byte),
            step=-power,
        )


def _tolerances(function: Function, comparison: Node) -> Iterator[Edit]:
    """In place of a test for exactly 0 or 1."""
    left, _, right = comparison.children
    operator, exact = operator_of(comparison), _LITERAL.fullmatch(text(bare(right)))
    if not exact or float(exact[2]) not in (0, 1):
        return
    is_zero, absolute = not float(exact[2]), function.spelling.absolute
    for power in range(1, _SMALLEST[function.precision] + 1):
        small = function.number(f"1e-{power}")
        if operator[:2] in ("==", "!="):
            sign = "+" if exact[1] else "-"
            gap = left if is_zero else f"{text(left)} {sign} {text(right).replace('-', '')}"
            new = f"{function.spell(absolute, gap)} {'<' if operator[0] == '=' else '>='} {small}"
        elif is_zero:
            new = f"{text(left)} {operator} {small}"
        else:
            new = f"{text(left)} {operator} {text(right)} {'+' if exact[1] else '-'} {small}"
        yield function.edit(
            "tolerance",
            f"allow a tolerance of 1e-{power} in an exact test",
            function.replace(comparison, new),
            pattern=("tolerance", power),
            series=(function.file, comparison.start_byte, "tolerance"),
            # The smallest tolerance is the nearest to the exact test.
            step=_SMALLEST[function.precision] + 1 - power,
        )


def _controls(function: Function, test: Node) -> Iterator[Edit]:
    for value in (function.spelling.true, function.spelling.false):
        change = function.replace(test, value)
        yield function.edit("control", value, change, condition=(function.file, test.start_byte))


def edits(function: Function) -> Iterator[Edit]:
    compared: dict[Node, None] = {}
    for node in function.nodes:
        if scope.condition_around(node) == node:
            yield from _controls(function, node)
        if operator_of(node) in scope.COMPARISONS:
            yield from _tolerances(function, node)
            compared |= dict.fromkeys(walk(node))
        elif node.type in syntax.CALLS and re.search(r"(?i)close|approx", syntax.callee(node)):
            compared |= dict.fromkeys(walk(node))
    for use in [node for node in compared if node.type == "identifier"]:
        # A local name for the threshold.
        if (value := function.value_of(use)) and not any(
            syntax.holds(value, read) for read in function.reads
        ):
            compared |= dict.fromkeys(walk(value))
    for node in compared:
        if node.type in syntax.NUMBERS:
            yield from _literal_edits(function, node)
        elif _is_constant(function, node):
            yield from _constant_edits(function, node)
