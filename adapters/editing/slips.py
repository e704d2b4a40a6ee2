"""Edits that undo a slip of the pen: one sign, operator, index, number or name."""

import re
from collections.abc import Iterator
from difflib import SequenceMatcher
from functools import cache
from itertools import pairwise

from tree_sitter import Node

from rotcheck.adapters.editing import scope
from rotcheck.adapters.editing.edits import Edit
from rotcheck.adapters.editing.scope import Function, operator_of, text
from rotcheck.adapters.tracing import syntax
from rotcheck.adapters.tracing.syntax import outward, walk

# By operator: the kind of edit, and what may have been meant.
_OPERATORS = {
    **{old: ("sign", [new]) for old, new in ("+-", "-+", ("+=", "-="), ("-=", "+="))},
    **{old: ("operator", [new]) for old, new in ("*/", "/*", ("*=", "/="), ("/=", "*="))},
    **{old: ("operator", [new]) for old, new in ("&|", "|&", ("&&", "||"), ("||", "&&"))},
    **{old: ("operator", [new]) for old, new in (("and", "or"), ("or", "and"))},
    **{old: ("comparison", [new]) for old, new in (("==", "!="), ("!=", "=="))},
    **{old: ("comparison", [new]) for old, new in (("===", "!=="), ("!==", "==="))},
    "<": ("comparison", ["<=", ">", ">="]),
    "<=": ("comparison", ["<", ">=", ">"]),
    ">": ("comparison", [">=", "<", "<="]),
    ">=": ("comparison", [">", "<=", "<"]),
}
_PARTNERS = {"sin": "cos", "cos": "sin", "min": "max", "max": "min"}
_PAIRED = re.compile(r"(a|arc|f)?(sin|cos|min|max)(f|imum)?")
_NUMBER = re.compile(r"(-?)(\d+)(\.\d*)?([a-zA-Z_]\w*)?")
_LISTS = ("argument_list", "arguments", "list", "array", "tuple", "initializer_list")
_MOST_NAMES = 10


def _position(node: Node) -> tuple[object, ...]:
    """Equal for the same place in statements that differ only in their names and numbers."""
    path = []
    for child, parent in outward(node):
        if parent.type in scope.BLOCKS:
            break
        path.append((parent.type, parent.children.index(child)))
    return tuple(path)


def _operators(function: Function, node: Node) -> Iterator[Edit]:
    if not (operator_of(node) or (node.type in syntax.ASSIGNMENTS and node.child_count == 3)):
        return
    token = node.children[1]
    kind, others = _OPERATORS.get(text(token), ("", []))
    for rank, new in enumerate(others):
        yield function.edit(
            kind,
            f"write {new} for {text(token)}",
            function.replace(token, new),
            extra=rank / 20,
            pattern=(text(token), new, _position(node)),
        )


def _is_negative(node: Node) -> bool:
    return node.type in scope.UNARY | syntax.NUMBERS and text(node).startswith("-")


def _signs(function: Function, node: Node) -> Iterator[Edit]:
    parent, old = node.parent, text(node)
    if _is_negative(node):
        change = function.replace(node, old[1:].lstrip())
        yield function.edit("sign", "drop a minus sign", change, pattern=("-", _position(node)))
    elif node.type in scope.UNARY and old.startswith(("!", "not ", "~")):
        change = function.replace(node, text(node.named_children[0]))
        yield function.edit("comparison", "drop a negation", change, extra=0.4)
    elif parent and scope.is_read(node) and _takes_minus(node, parent):
        is_sum = operator_of(node) in ("+", "-")
        change = function.replace(node, f"-({old})" if is_sum else f"-{old}")
        extra = 0.7 if is_sum else 0.5
        yield function.edit(
            "sign", "add a minus sign", change, extra=extra, pattern=("+", _position(node))
        )


def _takes_minus(node: Node, parent: Node) -> bool:
    """Whether it is a whole value or the first term of one, so that a sign belongs before it."""
    values = {"identifier", *syntax.NUMBERS, *syntax.CALLS, *syntax.MEMBERS, *syntax.SUBSCRIPTS}
    if node.type not in values and operator_of(node) not in ("+", "-", "*", "/"):
        return False
    # JavaScript refuses -a ** 2.
    if re.match(r"-|[^+-]*\*\*", text(node)) or re.fullmatch(r"[0.]+f?", text(node)):
        return False
    if operator_of(parent):
        first = not node.prev_sibling and operator_of(node) not in ("+", "-")
        return first and operator_of(parent) in ("+", "-")
    whole = ("return", "parenthesized", "conditional_", "ternary", "pair", "array_", "tuple_")
    return (
        parent.type in (*_LISTS, *syntax.ASSIGNMENTS, "expression_list", "field_initializer")
        or parent.type.startswith(whole)
        or (parent.type == "block" and not node.next_named_sibling)
    )


def _largest_index(function: Function, node: Node) -> int:
    """The largest to try. Beyond those that the function uses, C could read stray memory."""

    def array(index: Node) -> str:
        around = next(p for _, p in outward(index) if p.type in syntax.SUBSCRIPTS)
        return re.split(r"\[", text(around))[0]

    indices = (n for n in function.nodes if text(n).isdigit() and syntax.is_index(n))
    largest = max(int(text(n)) for n in indices if array(n) == array(node))
    return largest + (function.tree.language not in ("c", "cpp"))


def _numbers(function: Function, node: Node) -> Iterator[Edit]:
    if node.type not in syntax.NUMBERS or not (parts := _NUMBER.fullmatch(text(node))):
        return
    sign, whole, fraction, suffix = (part or "" for part in parts.groups())
    value = float(whole + fraction)
    if suffix[:1] in ("e", "E", "x", "b", "o") or not (4 * value).is_integer():
        return
    if text(node).isdigit() and syntax.is_index(node):
        kind, values = "index", [*map(float, range(min(_largest_index(function, node), 16) + 1))]
    else:
        kind, values = "number", [value - 1, value + 1, value * 2, value / 2, value - 2]
        values += [1 / value] if value in (0.25, 0.5, 2, 4) else []
    for rank, new in enumerate(dict.fromkeys(values)):
        if new >= 0 and new != value and (fraction or new.is_integer()):
            digits = repr(new) if fraction else str(int(new))
            yield function.edit(
                kind,
                f"write {digits} for {whole}{fraction}",
                function.replace(node, sign + digits + suffix),
                extra=abs(new - value) / 20 if kind == "index" else rank / 20,
                pattern=(value, new, _position(node)),
            )


def _swaps(function: Function, node: Node) -> Iterator[Edit]:
    pairs: list[tuple[Node, Node]] = []
    if operator_of(node) in ("-", "/", "*", "@"):
        left, _, right = node.children
        tighter = ("", "*", "/") if operator_of(node) == "-" else ("",)
        pairs = [(left, right)] if {operator_of(left), operator_of(right)} <= {*tighter} else []
    elif node.type in _LISTS:
        pairs = [*pairwise(n for n in node.named_children if not n.type.endswith("comment"))]
    elif node.type in syntax.SUBSCRIPTS:
        # The row and the column of m[1][2] or m[1, 2].
        indices = [n for n in walk(node) if n.type in syntax.NUMBERS or n.type == "identifier"]
        pairs = [*pairwise(filter(syntax.is_index, indices))][-1:]
    for a, b in pairs:
        if text(a) != text(b) and "keyword_argument" not in (a.type, b.type):
            changes = function.replace(a, text(b)), function.replace(b, text(a))
            yield function.edit("swap", "swap two operands", *changes, pattern=_position(a))


def _functions(function: Function, node: Node) -> Iterator[Edit]:
    if syntax.is_name(node) and (parts := _PAIRED.fullmatch(text(node))):
        new = f"{parts[1] or ''}{_PARTNERS[parts[2]]}{parts[3] or ''}"
        if not function.is_local(text(node)):
            change = function.replace(node, new)
            summary = f"call {new} in place of {text(node)}"
            yield function.edit("function", summary, change, pattern=(text(node), new))


def _half_angles(function: Function) -> Iterator[Edit]:
    """A quaternion holds half the angle, and that factor is easily forgotten."""
    two = function.number("2" if function.tree.language == "python" else "2.0")
    for _, angle in function.calls(r"(sin|cos|sin_cos)f?"):
        change = function.replace(angle, f"{scope.atom(angle)} / {two}")
        yield function.edit("number", "halve an angle", change, extra=0.2, pattern=text(angle))
    for node in function.nodes:
        if node.type in syntax.CALLS and re.fullmatch(
            r"a(rc)?(sin|cos|tan2?)f?", syntax.callee(node)
        ):
            change = function.replace(node, f"{two} * {text(node)}")
            yield function.edit("number", "double an angle", change, extra=0.2, pattern="double")


@cache
def _unlike(a: str, b: str) -> float:
    """From 0 for names that look alike, as `ax` and `ay` do, to 0.6."""
    return 0.4 * (1 - SequenceMatcher(None, a, b).ratio()) + 0.2 * (len(a) != len(b))


def _variables(function: Function) -> Iterator[Edit]:
    counts = function.read_counts
    objects = {text(use) for use in function.reads if scope.is_object(use)}
    for use in function.reads:
        old, costs = text(use), {}
        for new in function.visible_at(use):
            if new != old and (new in objects or not scope.is_object(use) or not counts[new]):
                # A slip often leaves the right variable unused, and a fix should leave none so.
                costs[new] = _unlike(old, new) - 0.3 * (not counts[new]) + 1.5 * (counts[old] == 1)
        for new in sorted(costs, key=costs.__getitem__)[:_MOST_NAMES]:
            summary, change = f"use {new} in place of {old}", function.replace(use, new)
            yield function.edit("variable", summary, change, extra=costs[new], pattern=(old, new))


def _members(function: Function) -> Iterator[Edit]:
    """Another member that the function takes from some object, such as `q.y` for `q.x`."""
    taken = [n for n in function.nodes if n.type in syntax.MEMBERS and not scope.is_called(n)]
    taken = [n for n in taken if re.match(r"this\b", text(n)) or function.is_local(_root(n))]
    for node in taken:
        token = node.named_children[-1]
        old = text(token)
        names = {text(n.named_children[-1]) for n in taken}
        if re.fullmatch(r"_?[wxyz]", old):
            names |= {old[:-1] + letter for letter in "wxyz"}
        for new in sorted(names - {old}, key=lambda n: (_unlike(old, n), n))[:_MOST_NAMES]:
            yield function.edit(
                "variable",
                f"use .{new} in place of .{old}",
                function.replace(token, new),
                extra=_unlike(old, new),
                pattern=(text(node), new),
            )


def _root(member: Node) -> str:
    return re.split(r"\W", text(member))[0]


def _derived(function: Function) -> Iterator[Edit]:
    """In one statement, all the variables that were made from others, such as n1 = unit(q1)."""
    made_from: dict[str, str] = {}
    for name, (first, *_) in function.definitions.items():
        used = {text(use) for use in function.reads if syntax.holds(first, use)}
        if len(used) == 1 and len(syntax.assigned_by(first)) == 1 and name not in used:
            made_from.setdefault(used.pop(), name)
    by_statement: dict[Node, list[Node]] = {}
    for use in function.reads:
        if made_from.get(text(use)) in function.visible_at(use):
            around = (child for child, parent in outward(use) if parent.type in scope.BLOCKS)
            by_statement.setdefault(next(around, function.body), []).append(use)
    for uses in by_statement.values():
        if len(old := [*dict.fromkeys(map(text, uses))]) > 1:
            new = " and ".join(made_from[name] for name in old)
            changes = (function.replace(use, made_from[text(use)]) for use in uses)
            summary = f"use {new} in place of {' and '.join(old)}"
            yield function.edit("variable", summary, *changes, extra=0.2)


def edits(function: Function) -> Iterator[Edit]:
    for node in function.nodes:
        for propose in (_operators, _signs, _numbers, _swaps, _functions):
            yield from propose(function, node)
    for propose_all in (_half_angles, _variables, _members, _derived):
        yield from propose_all(function)
