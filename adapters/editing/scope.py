"""One function as the edits see it: its statements, the names in scope, and its style."""

import re
from collections import Counter
from collections.abc import Iterator
from functools import cached_property
from typing import Any

from tree_sitter import Node

from rotcheck.adapters.editing.edits import COSTS, Change, Edit
from rotcheck.adapters.editing.spelling import SPELLINGS
from rotcheck.adapters.tracing import conditions, syntax
from rotcheck.adapters.tracing.syntax import Tree, holds, outward, walk

BLOCKS = {"block", "compound_statement", "statement_block"}
BINARY = {"binary_operator", "comparison_operator", "boolean_operator", "binary_expression"}
UNARY = {"unary_operator", "not_operator", "unary_expression"}
COMPARISONS = {"<", "<=", ">", ">=", "==", "!=", "===", "!=="}
LOGIC = {"&&", "||", "and", "or", "&", "|"}
QUALIFIED = {"qualified_identifier", "scoped_identifier"}
_ATOMS = {"identifier", "self", "parenthesized_expression", *QUALIFIED}
_ATOMS |= syntax.CALLS | syntax.MEMBERS | syntax.SUBSCRIPTS
# An edit to these could hang the subject, or changes only a message or a type.
_LEFT_ALONE = re.compile(r"raise_|throw_|assert|import|.*string|.*comment|type|template_arg|macro_")
_LOOPS = ("for_", "while_", "do_statement")
_MATHS = re.compile(r"(.*?)\b(?:(?:a|arc)?(?:sin|cos|tan2?)|sqrt)(f?)")
# A call that only gives a number its type, as in T(2) or np.float32(2).
_CAST = re.compile(r"(\w+(::|\.))*([A-Z]|\w*([Ss]calar|[Rr]eal|float|double)\w*|static_cast<.*>)")


def text(node: Node | None) -> str:
    """Its source. Bytes that are not UTF-8 survive the way back."""
    return (node.text or b"").decode(errors="surrogateescape") if node else ""


def operator_of(node: Node | None) -> str:
    """That of an operation with two operands; empty for any other node."""
    return text(node.children[1]) if node and node.type in BINARY and node.child_count == 3 else ""


def arguments_of(call: Node) -> list[Node]:
    listed = call.child_by_field_name("arguments")
    return [n for n in listed.named_children if not n.type.endswith("comment")] if listed else []


def is_cast(node: Node | None) -> bool:
    if not node or node.type not in syntax.CALLS or len(arguments_of(node)) != 1:
        return False
    return bool(_CAST.fullmatch(text(node.named_children[0])))


def bare(node: Node) -> Node:
    """Without the parentheses and casts around it."""
    if node.type in ("parenthesized_expression", "condition_clause") and node.named_children:
        return bare(node.named_children[0])
    return bare(arguments_of(node)[0]) if is_cast(node) else node


def atom(node: Node) -> str:
    """Its text, in parentheses unless it can do without."""
    return text(node) if node.type in _ATOMS else f"({text(node)})"


def is_called(node: Node) -> bool:
    return bool(node.parent and node.parent.type in syntax.CALLS and not node.prev_named_sibling)


def is_object(node: Node) -> bool:
    """Whether a member or an element is taken from it."""
    owners = syntax.MEMBERS | syntax.SUBSCRIPTS
    return bool(node.parent and node.parent.type in owners and not node.prev_sibling)


def is_read(node: Node) -> bool:
    """Whether its value is used, unlike that of a name which is being declared or assigned."""
    for child, parent in outward(node):
        field = syntax.ASSIGNMENTS.get(parent.type, ("",))[0]
        if parent.type in ("declaration", "keyword_argument") and child == node:
            return child == parent.child_by_field_name("value")
        if field and child == parent.child_by_field_name(field):
            return syntax.is_index(node)
    return True


def condition_around(node: Node) -> Node | None:
    """The whole test that it is part of, such as `a < b && c`."""
    found = None
    for child, parent in outward(node):
        if operator_of(child) in COMPARISONS or (found and operator_of(child) in LOGIC):
            found = child
        if operator_of(child) in LOGIC and any(operator_of(n) in COMPARISONS for n in walk(child)):
            found = child
        if child == conditions.condition_of(parent) and "if" in parent.type:
            return bare(child)
        if parent.type in BLOCKS:
            break
    return found


class Function:
    def __init__(self, file: str, tree: Tree, node: Node, precision: str = "float64") -> None:
        self.file, self.tree, self.node, self.precision = file, tree, node, precision
        self.body = node.child_by_field_name("body") or node
        self.spelling = SPELLINGS[tree.language]

    @cached_property
    def nodes(self) -> list[Node]:
        """Those that may be edited, in the order of the text."""
        found, left = [], [self.body]
        loops = (n for n in walk(self.body) if n.type.startswith(_LOOPS))
        tests = (loop.child_by_field_name("condition") for loop in loops)
        counters = {text(n) for test in tests for n in walk(test) if syntax.is_variable(n)}
        while left:
            found.append(node := left.pop())
            inner = node.named_children
            if node.type.startswith(_LOOPS):
                inner = node.children_by_field_name("body")
            elif counters.intersection(map(text, syntax.assigned_by(node))):
                # With another value the loop might never end.
                found.pop()
                continue
            left += reversed([n for n in inner if not _LEFT_ALONE.match(n.type)])
        return found

    @cached_property
    def statements(self) -> list[Node]:
        """Those directly in its body, without a docstring."""
        listed = self.body.named_children if self.body.type in BLOCKS else []
        return [n for n in listed if not re.match(r"""[rub]?["']|#|/[/*]""", text(n))]

    @cached_property
    def parameters(self) -> list[str]:
        heads = (n for n in walk(self.node) if n.end_byte <= self.body.start_byte)
        listed = next((n for n in heads if re.search("parameter(s|_list)$", n.type)), None)
        names = []
        for parameter in listed.named_children if listed else ():
            aside = [parameter.child_by_field_name(f) for f in ("type", "value", "right")]
            own = (n for n in walk(parameter) if not any(holds(other, n) for other in aside))
            names += [text(n) for n in own if n.type in syntax.VARIABLES]
        return names

    @cached_property
    def definitions(self) -> dict[str, list[Node]]:
        """By each local name, the assignments and declarations that give it a value."""
        found: dict[str, list[Node]] = {}
        for node in walk(self.body):
            names = syntax.assigned_by(node)
            if node.type == "declaration":
                names = [n for n in node.children if n.type == "identifier"]
            for name in names:
                found.setdefault(text(name), []).append(node)
        return found

    def is_local(self, name: str) -> bool:
        return name in self.parameters or name in self.definitions

    def can_assign(self, name: str) -> bool:
        """Whether a new value for a variable stays within the function, unlike for a reference."""
        head = self.tree.source[self.node.start_byte : self.body.start_byte].decode(
            errors="replace"
        )
        shared = self.tree.language in ("c", "cpp") and re.search(rf"&\s*{re.escape(name)}\b", head)
        return name != "self" and not shared

    def value_of(self, use: Node) -> Node | None:
        """What was last assigned to a local variable before this use of it."""
        earlier = [d for d in self.definitions.get(text(use), ()) if d.end_byte <= use.start_byte]
        if not earlier or len(syntax.assigned_by(earlier[-1])) != 1:
            return None
        return earlier[-1].child_by_field_name(syntax.ASSIGNMENTS[earlier[-1].type][1])

    def visible_at(self, node: Node) -> list[str]:
        """The parameters, and the local variables that have a value there."""

        def reaches(definition: Node) -> bool:
            block = next((p for _, p in outward(definition) if p.type in BLOCKS), None)
            hoisted = self.tree.language == "python" or text(definition.parent).startswith("var ")
            return definition.end_byte <= node.start_byte and (hoisted or holds(block, node))

        local = (name for name, own in self.definitions.items() if any(map(reaches, own)))
        return [name for name in dict.fromkeys([*self.parameters, *local]) if name != "_"]

    @cached_property
    def reads(self) -> list[Node]:
        """Each use of a local variable."""
        names = (n for n in self.nodes if n.type in ("identifier", "self"))
        own = (n for n in names if self.is_local(text(n)) and not is_called(n) and is_read(n))
        return [n for n in own if n.type == "self" or syntax.is_variable(n)]

    @cached_property
    def read_counts(self) -> Counter[str]:
        return Counter(map(text, self.reads))

    def calls(self, pattern: str) -> Iterator[tuple[Node, Node]]:
        """Each call of a function of one number whose name fits, with that number."""
        for node in self.nodes:
            if node.type in syntax.CALLS and re.fullmatch(pattern, syntax.callee(node)):
                given, called = arguments_of(node), node.named_children[0]
                if len(given) == 1:
                    yield node, given[0]
                elif not given and called.type in syntax.MEMBERS:
                    yield node, called.named_children[0]

    @cached_property
    def _style(self) -> dict[str, str]:
        """The fields of the templates that depend on how this code is written."""
        whole, own = self.tree.source.decode(errors="replace"), text(self.node)
        numpy = re.search(r"^\s*import numpy(?: as (\w+))?\s*$", whole, re.MULTILINE)
        called = (text(n.named_children[0]) for n in self.nodes if n.type in syntax.CALLS)
        maths = next(filter(None, map(_MATHS.fullmatch, called)), None)
        generic = re.search(r"\b\w+::one\(\)", own)
        one = generic[0] if generic else self.number("1.0")
        return {
            "m": maths[1] if maths else self.spelling.maths,
            "f": maths[2] if maths else "",
            "np": (numpy[1] or "numpy") if numpy else "",
            "one": one,
            "minus_one": f"-{one}" if generic else self.number("-1.0"),
            "zero": one.replace("one", "zero") if generic else self.number("0.0"),
        }

    def number(self, digits: str) -> str:
        """Written like the other numbers of the function, such as T(1) or 1.0f."""
        for node in self.nodes if self.tree.language in ("c", "cpp") else ():
            if is_cast(node) and bare(node).type in syntax.NUMBERS:
                return f"{text(node.named_children[0])}({digits.removesuffix('.0')})"
            if node.type in syntax.NUMBERS and re.fullmatch(r"[-\d.e]+f", text(node)):
                return f"{digits}f"
        return digits.removesuffix(".0") if self.tree.language == "javascript" else digits

    def spell(self, template: str, x: Node | str = "", **more: str) -> str:
        """A template of the language, filled in. Empty if it needs NumPy, which is missing."""
        if "{np}" in template and not self._style["np"]:
            return ""
        plain, tight = (x, f"({x})") if isinstance(x, str) else (text(x), atom(x))
        if re.fullmatch(r"[\w.]+(\(\))?|\(.*\)\.\w+\(\)", plain):
            tight = plain
        return template.format(**self._style, x=plain, atom=tight, **more)

    def call(self, name: str, x: Node | str, second: str = "") -> str:
        """A call of a maths function."""
        if name == "atan2" and self._style["m"].rstrip(".") in ("np", "numpy", "jnp"):
            name = "arctan2"
        rest = second and f", {second}"
        name += self._style["f"]
        return self.spell(self.spelling.call, x, name=name, rest=rest, bare_rest=second)

    def replace(self, node: Node, new: str) -> Change:
        encoded = new.encode(errors="surrogateescape")
        return Change(self.file, node.start_byte, node.end_byte, encoded)

    def insert_before(self, statement: Node, lines: str) -> Change:
        """New statements, with the indentation and the line ends of that one."""
        source, start = self.tree.source, statement.start_byte
        before = source[source.rfind(b"\n", 0, start) + 1 : start]
        newline = b"\r\n" if b"\r\n" in source else b"\n"
        step = b"\t" if before.startswith(b"\t") else b"    "
        parts = [line.replace(b"    ", step) for line in lines.encode().split(b"\n")]
        joint = b" " if before.strip() else newline + before
        return Change(self.file, start, start, joint.join([*parts, b""]))

    def edit(
        self, kind: str, summary: str, *changes: Change, extra: float = 0.0, **more: Any
    ) -> Edit:
        """`extra` is added to the cost of its kind."""
        first = (more.get("stand_in") or changes)[0]
        node = self.tree.root.descendant_for_byte_range(first.start, first.end)
        test = condition_around(node) if node and first.end > first.start else None
        more.setdefault("condition", (self.file, test.start_byte) if test else None)
        return Edit(kind, summary, changes, COSTS[kind] + extra, **more)
