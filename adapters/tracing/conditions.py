"""Finds the conditions that lead to a line, and the named constants in them."""

import re
from collections.abc import Iterator

from tree_sitter import Node

from rotcheck.adapters.tracing import syntax
from rotcheck.adapters.tracing.syntax import Tree, holds, outward, text_of, walk

_IFS = ("if_statement", "if_expression", "elif_clause")
# For each type of node that chooses between branches, the field that holds its condition.
_FORKS = {
    **dict.fromkeys((*_IFS, "conditional_expression", "ternary_expression"), "condition"),
    "switch_statement": "condition",
    "match_expression": "value",
    "match_statement": "subject",
}
_DETOURS = ("try_statement", "for_", "while_", "loop_", "do_statement")
_EXITS = ("return", "raise", "throw", "continue", "break")


def condition_of(node: Node) -> Node | None:
    if node.type not in _FORKS:
        return None
    # In Python's `a if test else b` and in JavaScript's switch it is the next to last part.
    return node.child_by_field_name(_FORKS[node.type]) or node.named_children[-2:][0]


def in_condition(token: Node) -> bool:
    """Whether it is part of the test of an `if`, which may run over several lines."""
    return any(p.type in _IFS and child == condition_of(p) for child, p in outward(token))


def within(tree: Tree, line: int) -> list[Node]:
    """The conditions of the branches that have an arm in the same line, as `a ? b : c` has."""
    return [
        condition
        for node in tree.nodes(line)
        if (condition := condition_of(node))
        and any(
            token.is_named and holds(node, token) and not holds(condition, token)
            for token in tree.tokens(line)
        )
    ]


def _with_others(fork: Node) -> Iterator[Node]:
    """The conditions of a whole chain of `if` and `else if`, last first."""
    for other in reversed(fork.children_by_field_name("alternative")):
        for part in (other, *other.named_children[-1:]):
            if part.type in _IFS:
                yield from _with_others(part)
                break
    if condition := condition_of(fork):
        yield condition


def _skipping(node: Node, parent: Node) -> Iterator[Node]:
    """The conditions under which `parent` does not run its part `node`, nearest first."""
    for sibling in reversed([c for c in parent.named_children if c.end_byte <= node.start_byte]):
        # Rust wraps its `if` in a statement.
        fork = sibling.children[0] if sibling.type == "expression_statement" else sibling
        leaves = fork.type in _IFS and any(part.type in _EXITS for part in walk(fork))
        if fork.type == "elif_clause" or (leaves and parent.type not in _FORKS):
            yield from _with_others(fork)
    if (condition := condition_of(parent)) and node != condition:
        yield condition


def leading_to(tree: Tree, line: int, reached: set[int]) -> Iterator[Node]:
    """The conditions in the `reached` lines that decide whether a line runs, nearest first."""
    for token in [token for token in tree.tokens(line) if text_of(token) not in "{}"][:1]:
        for node, parent in outward(token):
            yield from (
                c for c in _skipping(node, parent) if reached.intersection(tree.lines_of(c))
            )
            # Passing cases entered this loop or `try` too, so no `if` further out keeps them away.
            if parent.type.startswith(_DETOURS) and reached.intersection(tree.lines_of(parent)):
                return


def of_mask(tree: Tree, line: int) -> list[Node]:
    """The code in a line that works out a mask: its comparisons, or else all that starts there."""
    starting = [node for node in tree.nodes(line) if node.type not in ("block", "module")]
    compared = [node for node in walk(starting[0]) if node.type == "comparison_operator"]
    return compared if compared and tree.line_of(compared[0]) == line else starting[:1]


def function_around(node: Node) -> Node | None:
    return next((parent for _, parent in outward(node) if parent.type in syntax.FUNCTIONS), None)


def names_in(expression: Node) -> Iterator[Node]:
    """The names that may be constants: plain variables, and members that are in capitals."""
    for node in filter(syntax.is_name, walk(expression)):
        whole = node
        while whole.parent and whole.prev_sibling and whole.prev_sibling.type in (".", "::", "->"):
            whole = whole.parent
        used = whole.next_sibling and text_of(whole.next_sibling).startswith((*"(.[", "::", "->"))
        if not used and (syntax.is_variable(node) or text_of(node).isupper()):
            yield node


def assignments(tree: Tree, name: str, function: Node | None) -> list[Node]:
    """The assignments to a name in one function, or outside all functions if that is None."""
    found = []
    for match in re.finditer(rb"\b%b\b" % re.escape(name.encode()), tree.source):
        node = tree.root.descendant_for_byte_range(*match.span())
        if node and function_around(node) == function:
            found += [p for _, p in outward(node) if node in syntax.assigned_by(p)][:1]
    return found


def parameters(function: Node | None) -> set[str]:
    body = function and function.child_by_field_name("body")
    head = [child for child in function.children if child != body] if function else []
    return {text_of(node) for part in head for node in walk(part) if node.type == "identifier"}


def constant_value(tree: Tree, assignment: Node) -> Node | None:
    """The value that is assigned, unless it depends on a variable or can change."""
    value = assignment.child_by_field_name(syntax.ASSIGNMENTS[assignment.type][1])
    changes = text_of(assignment.child_by_field_name("operator")) not in ("", "=")
    if not value or changes or len(syntax.assigned_by(assignment)) != 1:
        return None
    if assignment.type == "field_declaration" and "const" not in text_of(assignment):
        return None
    if not (function := function_around(assignment)):
        return value
    # A local such as `n = length()` depends on the object, so a constant must hold a literal.
    names = {text_of(node) for node in walk(value) if syntax.is_variable(node)}
    local = names & parameters(function) or any(assignments(tree, n, function) for n in names)
    literal = any(n.type in syntax.NUMBERS and not syntax.is_index(n) for n in walk(value))
    free = all(text_of(n).isupper() for n in names_in(value)) and "this" not in text_of(value)
    return value if literal and free and not local else None
