"""Puts many edits into one copy of the source, which picks one of them as it runs.

Each edited statement becomes a chain of `if`s with one arm for each edit, and the original in the
last arm. The subject reads the number of the edit from a small file, so that trying the next edit
takes neither a build nor a new process.
"""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from tree_sitter import Node

from rotcheck.adapters.editing.edits import Change, Edit, Originals, applied
from rotcheck.adapters.editing.scope import BLOCKS
from rotcheck.adapters.tracing import syntax
from rotcheck.adapters.tracing.syntax import Tree

_DECLARATIONS = ("declaration", "lexical_declaration", "let_declaration")
_RUST_PICK = (
    "{ extern crate std; use std::os::unix::fs::FileExt; "
    "static FILE: std::sync::OnceLock<std::fs::File> = std::sync::OnceLock::new(); "
    "let mut bytes = [0u8; 4]; let file = FILE.get_or_init(|| std::fs::File::open(PATH).unwrap()); "
    "file.read_at(&mut bytes, 0).unwrap(); i32::from_ne_bytes(bytes) }"
)


@dataclass(frozen=True)
class _Chain:
    """Its parts. LOW and HIGH are the numbers of the edits that an arm is for."""

    opening: str
    arm: str
    last: str


# The variable is not const, or the compiler would work it out as 0.
_IN_C = _Chain(
    "{ int rotcheck_now = ROTCHECK_PICK; if (0) {}",
    "else if (rotcheck_now >= LOW && rotcheck_now <= HIGH) { CODE }",
    "else { CODE } }",
)
# The first arm never runs. It fixes the type, so that an edit of another type gets the error.
_IN_RUST = _Chain(
    f"{{ match {_RUST_PICK} {{ -1 => {{ CODE }}", "LOW..=HIGH => { CODE }", "_ => { CODE } } }"
)
_STATEMENTS = {
    "c": _IN_C,
    "cpp": _IN_C,
    "rust": _IN_RUST,
    "javascript": _Chain(
        "{ if (rotcheckRead()) {}", "else if (rotcheckIs(LOW, HIGH)) { CODE }", "else { CODE } }"
    ),
    "python": _Chain(
        "if False: pass", "elif LOW <= rotcheck_pick[0] <= HIGH:\nCODE", "else:\nCODE"
    ),
}
_EXPRESSIONS = {
    "rust": _IN_RUST,
    "javascript": _Chain("(rotcheckRead() ? 0 :", "rotcheckIs(LOW, HIGH) ? (CODE) :", "(CODE))"),
}


def _starts_line(tree: Tree, node: Node) -> bool:
    line_start = tree.source.rfind(b"\n", 0, node.start_byte) + 1
    return not tree.source[line_start : node.start_byte].strip()


def _unit(tree: Tree, change: Change) -> Node | None:
    """The smallest piece of code around a change that can stand in an arm of the chain."""
    node = tree.root.descendant_for_byte_range(change.start, max(change.end, change.start + 1))
    is_python, is_insertion = tree.language == "python", change.start == change.end
    while node and (parent := node.parent):
        if tree.language in _EXPRESSIONS and not is_insertion:
            declares = parent.type in ("variable_declarator", "let_declaration")
            is_value = declares and node == parent.child_by_field_name("value")
            if is_value or (parent.type == "arrow_function" and not node.next_sibling):
                return node
        if parent.type in BLOCKS and node.is_named:
            # What an arm declares is not visible after it, so the whole block must go into the arm.
            if not is_python and (is_insertion or node.type in _DECLARATIONS):
                return parent
            if node.type not in ("case_statement", "case_clause") and (
                not is_python
                or (_starts_line(tree, node) and syntax.text_of(node.next_sibling) != ";")
            ):
                return node
        node = parent
    return None


@dataclass
class Switched:
    """The source with the edits in it."""

    texts: dict[str, bytes] = field(default_factory=dict)
    # By file, for each line: the numbers of the edits to blame if it does not compile.
    owners: dict[str, list[list[int]]] = field(default_factory=dict)
    # The edits that are in it.
    numbers: set[int] = field(default_factory=set)


# Some text, and the edits that it belongs to.
_Piece = tuple[bytes, list[int]]
_Arms = dict[Node, dict[int, list[Change]]]


class _Writer:
    def __init__(self, tree: Tree, arms: _Arms, pick: Path) -> None:
        self._tree, self._arms, self._pick = tree, arms, json.dumps(str(pick), ensure_ascii=False)

    def span(self, start: int, end: int, units: list[Node], owners: list[int]) -> list[_Piece]:
        """That part of the source, with a chain in place of each of the `units` in it."""
        pieces, source = [], self._tree.source
        for index, unit in enumerate(units):
            if unit.start_byte >= start:
                inner = [other for other in units[index + 1 :] if syntax.holds(unit, other)]
                pieces += [(source[start : unit.start_byte], owners), *self._chain(unit, inner)]
                start = unit.end_byte
        return [*pieces, (source[start:end], owners)]

    def _chain(self, unit: Node, inner: list[Node]) -> list[_Piece]:
        tree, everyone = self._tree, [*self._arms[unit]]
        is_statement = unit.type in BLOCKS or (unit.parent and unit.parent.type in BLOCKS)
        chain = (_STATEMENTS if is_statement else _EXPRESSIONS)[tree.language]
        margin = tree.source[tree.source.rfind(b"\n", 0, unit.start_byte) + 1 : unit.start_byte]
        margin = margin if tree.language == "python" else b""

        def filled(part: str, code: list[_Piece], owners: list[int]) -> list[_Piece]:
            before, marker, after = part.replace("PATH", self._pick).encode().rpartition(b"CODE")
            if not marker:
                return [(after, owners)]
            if tree.language == "python":
                # One more space at the end of each margin keeps tabs and spaces consistent.
                code = [(t.replace(b"\n" + margin, b"\n" + margin + b" "), o) for t, o in code]
                before += margin + b" "
            return [(before, owners), *code, (after, owners)]

        start, end = unit.start_byte, unit.end_byte
        pieces = filled(chain.opening, [(tree.source[start:end], everyone)], everyone)
        for code, numbers in self._variants(unit):
            arm = chain.arm.replace("LOW", str(numbers[0])).replace("HIGH", str(numbers[-1]))
            pieces += [(b"\n" + margin, []), *filled(arm, [(code, numbers)], numbers)]
        original = self.span(start, end, inner, everyone)
        return [*pieces, (b"\n" + margin, []), *filled(chain.last, original, everyone)]

    def _variants(self, unit: Node) -> list[tuple[bytes, list[int]]]:
        """Its edited texts. Edits in a row that give the same text share an arm."""
        found: list[tuple[bytes, list[int]]] = []
        for number, changes in sorted(self._arms[unit].items()):
            code = applied(self._tree.source, changes, unit.start_byte, unit.end_byte)
            if found and found[-1][0] == code and found[-1][1][-1] == number - 1:
                found[-1][1].append(number)
            else:
                found.append((code, [number]))
        return found


def _placed(originals: Originals, edit: Edit) -> dict[tuple[str, Node], list[Change]]:
    """Its changes by the piece of code that holds them. Empty if some change has no such piece."""
    units = [(c, unit) for c in edit.inside if (unit := _unit(originals.tree(c.file), c))]
    placed: dict[tuple[str, Node], list[Change]] = {}
    for change, unit in units if len(units) == len(edit.inside) else ():
        around = (u for c, u in units if c.file == change.file and syntax.holds(u, unit))
        outermost = max(around, key=lambda u: u.end_byte - u.start_byte)
        placed.setdefault((change.file, outermost), []).append(change)
    return placed


def size_of(originals: Originals, edit: Edit) -> int:
    """The bytes of source that it adds to a build."""
    return sum(unit.end_byte - unit.start_byte for _, unit in _placed(originals, edit))


def switched(originals: Originals, edits: Mapping[int, Edit], pick: Path) -> Switched:
    """`edits` are numbered from 1. The file `pick` holds the number of the one to run, or 0."""
    result, by_file = Switched(), dict[str, _Arms]()
    for number, edit in edits.items():
        for (file, unit), changes in _placed(originals, edit).items():
            by_file.setdefault(file, {}).setdefault(unit, {})[number] = changes
            result.numbers.add(number)
    for file, arms in by_file.items():
        tree = originals.tree(file)
        units = sorted(arms, key=lambda unit: (unit.start_byte, -unit.end_byte))
        pieces = _Writer(tree, arms, pick).span(0, len(tree.source), units, [])
        result.texts[file] = b"".join(text for text, _ in pieces)
        lines = result.owners[file] = [[]]
        for text, owners in pieces:
            lines[-1] = lines[-1] or owners
            lines += [owners] * text.count(b"\n")
    return result
