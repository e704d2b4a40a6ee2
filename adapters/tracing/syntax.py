"""The syntax tree of a Python, C, C++, Rust, JavaScript or TypeScript file, from tree-sitter.

The grammars name the same things differently, so each set of node types here spans all of them.
A macro that the parser cannot follow spoils only the code around it.
"""

import re
from bisect import bisect_right
from collections.abc import Iterator
from functools import cache
from importlib import import_module
from itertools import accumulate

from tree_sitter import Language, Node, Parser

# A file with any other ending is read as C++, whose headers have many endings or none.
_GRAMMARS = {
    ".py": "python",
    ".rs": "rust",
    **dict.fromkeys((".js", ".mjs", ".cjs"), "javascript"),
    **dict.fromkeys((".ts", ".mts", ".cts"), "typescript"),
    ".tsx": "tsx",
}
# A .h file without any of these may be included from C.
_ONLY_CPP = re.compile(rb"\w::\w|\btemplate\s*<|\bnamespace\s|\bpublic:|\bconstexpr\b")
# A longer line is minified code, and naming it would help nobody.
LONGEST_LINE = 1000

FUNCTIONS = {
    *("function_definition", "function_item", "function_declaration", "function_expression"),
    *("method_definition", "lambda", "lambda_expression", "closure_expression", "arrow_function"),
}
VARIABLES = {"identifier", "self", "shorthand_property_identifier_pattern"}
CALLS = {"call", "call_expression", "new_expression"}
NUMBERS = {"integer", "float", "number", "number_literal", "integer_literal", "float_literal"}
MEMBERS = {"attribute", "member_expression", "field_expression"}
SUBSCRIPTS = {"subscript", "subscript_expression", "index_expression"}
# For each type of assignment, the field that holds its target and the one that holds its value.
ASSIGNMENTS = {
    **dict.fromkeys(("assignment", "augmented_assignment"), ("left", "right")),
    **dict.fromkeys(("assignment_expression", "compound_assignment_expr"), ("left", "right")),
    **dict.fromkeys(("variable_declarator", "const_item", "static_item"), ("name", "value")),
    "augmented_assignment_expression": ("left", "right"),
    "preproc_def": ("name", "value"),
    "init_declarator": ("declarator", "value"),
    "field_declaration": ("declarator", "default_value"),
    "let_declaration": ("pattern", "value"),
}


@cache
def _language(name: str) -> Language:
    if name in ("typescript", "tsx"):
        return Language(getattr(import_module("tree_sitter_typescript"), f"language_{name}")())
    return Language(import_module(f"tree_sitter_{name}").language())


def text_of(node: Node | None) -> str:
    return (node.text or b"").decode(errors="replace") if node else ""


def walk(node: Node | None) -> Iterator[Node]:
    """The node and all the nodes within it, in the order of the text."""
    left = [node] if node else []
    while left:
        yield (node := left.pop())
        left += reversed(node.children)


def outward(node: Node) -> Iterator[tuple[Node, Node]]:
    """Each node from this one up to its function, with its parent."""
    while node.parent and node.type not in FUNCTIONS:
        yield node, node.parent
        node = node.parent


def holds(outer: Node | None, inner: Node) -> bool:
    return bool(outer and outer.start_byte <= inner.start_byte < outer.end_byte)


def is_name(node: Node) -> bool:
    return node.type.endswith(("identifier", "identifier_pattern")) and not node.child_count


def is_variable(node: Node) -> bool:
    """Whether it is a name that stands by itself, unlike the `w` of `q.w`."""
    member = node.parent and node.parent.type in MEMBERS and node.prev_sibling
    return is_name(node) and not member


def is_index(node: Node) -> bool:
    """Whether it stands between the brackets of a subscript."""
    return any(p.type in SUBSCRIPTS and child != p.children[0] for child, p in outward(node))


def _last_name(node: Node | None) -> str:
    """The `slerp` of `glm::slerp<float>`."""
    while node and not is_name(node):
        parts = (n for n in node.named_children if not n.type.endswith(("_list", "arguments")))
        node = [None, *parts][-1]
    return text_of(node)


def callee(call: Node) -> str:
    """The name of the function that it calls, without any object or namespace."""
    return _last_name(call.named_children[0])


def function_name(function: Node) -> str:
    """Without any class or namespace. Empty if it has none."""
    declarator = next((n for n in walk(function) if n.type == "function_declarator"), None)
    if declarator and function.type == "function_definition":
        return _last_name(declarator.child_by_field_name("declarator"))
    return text_of(function.child_by_field_name("name"))


def assigned_by(node: Node) -> list[Node]:
    """The variables to which an assignment or a declaration gives a value."""
    if node.type not in ASSIGNMENTS:
        return []
    target = node.child_by_field_name(ASSIGNMENTS[node.type][0])
    return [name for name in walk(target) if is_variable(name) and not is_index(name)]


class Tree:
    """The syntax tree of one file. Lines count from 1."""

    def __init__(self, text: str | bytes, suffix: str) -> None:
        self.source = text.encode() if isinstance(text, str) else text
        grammar = _GRAMMARS.get(suffix, "cpp")
        # "python", "c", "cpp", "rust" or "javascript", which includes TypeScript.
        self.language = "javascript" if grammar in ("typescript", "tsx") else grammar
        if suffix == ".c" or (suffix == ".h" and not _ONLY_CPP.search(self.source)):
            self.language = "c"
        self.root = Parser(_language(grammar)).parse(self.source).root_node
        self._starts = [0, *accumulate(len(line) + 1 for line in self.source.split(b"\n"))]
        self._nodes: dict[int, list[Node]] = {}

    def line_of(self, node: Node) -> int:
        return bisect_right(self._starts, node.start_byte)

    def lines_of(self, node: Node) -> range:
        return range(self.line_of(node), bisect_right(self._starts, node.end_byte - 1) + 1)

    def nodes(self, line: int) -> list[Node]:
        """The nodes that start in a line, outer ones first, without comments."""
        if line not in self._nodes:
            self._nodes[line] = []
            start, end = self._starts[line - 1 : line + 1] if line < len(self._starts) else (0, 0)
            left = [self.root] if end - start <= LONGEST_LINE else []
            while left:
                node = left.pop()
                if node.start_byte >= start:
                    self._nodes[line].append(node)
                inside = (c for c in node.children if c.start_byte < end and c.end_byte > start)
                left += reversed([c for c in inside if not c.type.endswith("comment")])
        return self._nodes[line]

    def tokens(self, line: int) -> list[Node]:
        return [node for node in self.nodes(line) if not node.child_count]
