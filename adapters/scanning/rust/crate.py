"""Reads the modules of a crate, and finds the path by which other code can name each item."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from tree_sitter import Node

from rotcheck.adapters.tracing.syntax import Tree, text_of
from rotcheck.contract.files import read_text

_NAMED = {"function_item", "struct_item", "enum_item", "type_item", "trait_item"}
_MAX_SOURCE = 2**24


@dataclass(eq=False)
class Item:
    node: Node
    module: "Module"
    # Such as "mylib::quat::Quat". Empty if it is private.
    path: str = ""

    @property
    def name(self) -> str:
        return text_of(self.node.child_by_field_name("name"))


@dataclass(eq=False)
class Module:
    name: str
    file: Path
    parent: "Module | None" = None
    children: dict[str, "Module"] = field(default_factory=dict)
    # All that stands in it, in order: also impl blocks and uses of macros.
    items: list[Item] = field(default_factory=list)
    public: dict[str, "Item | Module"] = field(default_factory=dict)
    # What `pub use` names, each with the name that it gets here, or "*".
    uses: list[tuple[list[str], str]] = field(default_factory=list)


def preamble(node: Node) -> list[str]:
    """The comments and attributes above an item."""
    found: list[str] = []
    while (above := node.prev_named_sibling) and above.type.endswith(("comment", "attribute_item")):
        found.insert(0, text_of(node := above).strip())
    return found


def _uses(node: Node, prefix: list[str]) -> Iterator[tuple[list[str], str]]:
    inner = node.child_by_field_name("list")
    has_more = node.type in ("use_as_clause", "scoped_use_list")
    path = prefix + re.findall(
        r"\w+", text_of(node.child_by_field_name("path") if has_more else node)
    )
    if node.type == "use_list":
        for child in node.named_children:
            yield from _uses(child, prefix)
    elif inner:
        yield from _uses(inner, path)
    elif path:
        alias = text_of(node.child_by_field_name("alias"))
        yield path, "*" if node.type == "use_wildcard" else alias or path[-1]


class Crate:
    """A library, or with `within` some files that the adapter includes as modules of its own."""

    def __init__(self, name: str, files: dict[str, Path], within: bool) -> None:
        self._within = within
        self.modules: list[Module] = []
        self._root = Module(name, next(iter(files.values())))
        for own, file in files.items():
            module = self._child(self._root, own, file, public=True) if within else self._root
            self._read(module, self._parsed(file), file.parent)
        self._name_items(name)
        self._by_name: dict[str, list[Item]] = defaultdict(list)
        for item in self.items("struct_item", "enum_item", "type_item", "trait_item"):
            self._by_name[item.name].append(item)

    def items(self, *types: str) -> Iterator[Item]:
        return (item for each in self.modules for item in each.items if item.node.type in types)

    def type_named(self, name: str, seen_from: Module) -> Item | None:
        """A wrong guess between two of one name does not compile, and so does no harm."""
        ranked = self._by_name.get(name, [])
        return min(ranked, key=lambda it: (it.module is not seen_from, not it.path), default=None)

    def is_visible(self, node: Node) -> bool:
        words = next((text_of(c) for c in node.children if c.type == "visibility_modifier"), "")
        return words == "pub" or (self._within and words == "pub(crate)")

    @staticmethod
    def _parsed(file: Path) -> Node:
        return Tree(read_text(file, _MAX_SOURCE), ".rs").root

    @staticmethod
    def _child(parent: Module, name: str, file: Path, public: bool) -> Module:
        child = parent.children[name] = Module(name, file, parent)
        if public:
            parent.public[name] = child
        return child

    def _read(self, module: Module, body: Node, folder: Path) -> None:
        """`folder` has the files of the modules within it."""
        self.modules.append(module)
        for node in body.named_children:
            if "#[cfg(test)]" in preamble(node):
                continue
            item = Item(node.children[0] if node.type == "expression_statement" else node, module)
            module.items.append(item)
            argument = node.child_by_field_name("argument")
            if node.type == "mod_item":
                self._read_module(item, folder)
            elif node.type in _NAMED and self.is_visible(node):
                module.public[item.name] = item
            elif node.type == "use_declaration" and argument and self.is_visible(node):
                module.uses += _uses(argument, [])

    def _read_module(self, item: Item, folder: Path) -> None:
        parent, name, public = item.module, item.name, self.is_visible(item.node)
        if body := item.node.child_by_field_name("body"):
            self._read(self._child(parent, name, parent.file, public), body, folder / name)
        elif file := module_file(folder, name):
            self._read(self._child(parent, name, file, public), self._parsed(file), folder / name)

    def _exports(self, module: Module, active: frozenset[Module]) -> dict[str, Item | Module]:
        """What is public in it, with what `pub use` adds. `active` ends a circle of those."""
        found = dict(module.public)
        for path, name in module.uses if module not in active else ():
            target: Item | Module | None = module
            for step in path:
                if isinstance(target, Module):
                    near = {"crate": self._root, "self": target, "super": target.parent}
                    target = (near | target.children).get(step) or self._exports(
                        target, active | {module}
                    ).get(step)
            if name == "*" and isinstance(target, Module):
                found = self._exports(target, active | {module}) | found
            elif target and name not in ("*", "self", "_"):
                found[name] = target
        return found

    def _name_items(self, name: str) -> None:
        """Nearest first, so that each gets its shortest path."""
        left, seen = [(self._root, [name] * (not self._within))], {self._root}
        for module, path in left:
            for own, each in self._exports(module, frozenset()).items():
                if isinstance(each, Item):
                    each.path = each.path or "::".join([*path, own])
                elif each not in seen:
                    seen.add(each)
                    left.append((each, [*path, own]))


def module_file(folder: Path, name: str) -> Path | None:
    guesses = folder / f"{name}.rs", folder / name / "mod.rs"
    return next((guess.resolve() for guess in guesses if guess.is_file()), None)
