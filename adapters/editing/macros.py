"""Lets the parser see the functions that a Rust macro defines, which it takes for mere tokens."""

from tree_sitter import Node

from rotcheck.adapters.tracing.syntax import Tree, walk


def _scaffolding(macro: Node) -> list[tuple[int, int]]:
    """The byte ranges of a `macro_rules!` that are not the code which it expands to."""
    edges = [macro.start_byte]
    for rule in macro.named_children:
        if body := rule.child_by_field_name("right"):
            edges += [body.start_byte + 1, body.end_byte - 1]
    edges.append(macro.end_byte)
    ranges = [*zip(edges[::2], edges[1::2], strict=True)]
    for node in walk(macro):
        if node.type == "token_repetition":
            # The `$(` and the `),*` around code that is repeated.
            closing = [child for child in node.children if child.type == ")"][-1]
            ranges += [(node.start_byte, node.children[1].end_byte)]
            ranges += [(closing.start_byte, node.end_byte)]
    return ranges


def with_macros_opened(tree: Tree) -> Tree:
    """The same source, parsed as if the body of each macro stood in its place."""
    if tree.language != "rust" or b"macro_rules" not in tree.source:
        return tree
    shown = bytearray(tree.source)
    for macro in (node for node in walk(tree.root) if node.type == "macro_definition"):
        for start, end in _scaffolding(macro):
            shown[start:end] = bytes(b if b in b"\r\n" else ord(" ") for b in shown[start:end])
    opened = Tree(bytes(shown), ".rs")
    opened.source = tree.source
    return opened
