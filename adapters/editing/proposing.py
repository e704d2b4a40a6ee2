"""All the edits to a function, each alone and together with its siblings."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from rotcheck.adapters.editing import remedies, slips, thresholds
from rotcheck.adapters.editing.edits import Edit, overlap
from rotcheck.adapters.editing.scope import BLOCKS, Function
from rotcheck.adapters.tracing import syntax
from rotcheck.adapters.tracing.syntax import Tree

# What it adds to the cost of an edit to make it in several places.
_SIBLINGS = 0.15
# Where one line needs these, its siblings do too, even if no input has shown that yet.
_BETTER_TOGETHER = ("threshold", "constant")


def functions_at(file: str, tree: Tree, lines: Sequence[int], precision: str) -> list[Function]:
    """The innermost function around each of the lines."""
    found = {}
    for line in lines:
        for token in tree.tokens(line):
            around = (p for _, p in syntax.outward(token) if p.type in syntax.FUNCTIONS)
            if (node := next(around, None)) and node not in found:
                found[node] = Function(file, tree, node, precision)
    # Where a macro repeats code within a function, the parser has not seen the real text.
    return [f for n, f in found.items() if n.text == tree.source[n.start_byte : n.end_byte]]


def lines_of(function: Function, edit: Edit) -> set[int]:
    """Those of the statements that it changes. A tracer may name any one line of a statement."""
    lines: set[int] = set()
    for change in edit.inside:
        node = function.tree.root.descendant_for_byte_range(change.start, change.start + 1)
        for child, parent in syntax.outward(node) if node else ():
            node = child
            if any(sibling.type in BLOCKS for sibling in (parent, *parent.children)):
                break
        lines.update(function.tree.lines_of(node) if node else ())
    return lines


def _together(group: Sequence[Edit]) -> Iterator[Edit]:
    changes = tuple(change for edit in group for change in edit.changes)
    if len(group) > 1 and not overlap(changes) and not any(edit.stand_in for edit in group):
        first = group[0]
        extra = -_SIBLINGS if first.kind in _BETTER_TOGETHER else _SIBLINGS
        yield replace(
            first,
            summary=f"{first.summary}, in {len(group)} places",
            changes=changes,
            cost=max(edit.cost for edit in group) + extra,
            series=first.series and (first.series, len(group)),
        )


def edits_of(function: Function, helpers: Sequence[str] = ()) -> list[Edit]:
    """Cheapest first. `helpers` are the names of the library's functions."""
    single = [
        *slips.edits(function),
        *thresholds.edits(function),
        *remedies.edits(function, helpers),
    ]
    groups: dict[object, list[Edit]] = {}
    for edit in single:
        if edit.pattern:
            # In the whole function, and within one statement.
            for place in (0, min(lines_of(function, edit), default=0)):
                groups.setdefault((edit.kind, edit.pattern, place), []).append(edit)
    joint = [edit for group in groups.values() for edit in _together(group)]
    distinct: dict[object, Edit] = {}
    for edit in sorted([*single, *joint], key=lambda edit: edit.cost):
        distinct.setdefault(edit.changes, edit)
    return [*distinct.values()]
