"""Reads what a source says of its functions: parameters, TypeScript types and JSDoc comments."""

import re
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import accumulate
from pathlib import Path

from tree_sitter import Node

from rotcheck.adapters.tracing.syntax import Tree, text_of, walk

_SIGNATURES = {
    *("function_declaration", "function_signature", "function_expression", "arrow_function"),
    *("method_definition", "method_signature", "function_type"),
}
_OWNERS = {"class_declaration", "abstract_class_declaration", "class", "internal_module", "module"}
_HOLDERS = {"variable_declarator", "public_field_definition", "property_signature", "pair"}
_WRAPPERS = {
    *("program", "export_statement", "ambient_declaration", "expression_statement", "object"),
    *("lexical_declaration", "variable_declaration", "statement_block", "class_body"),
    *("type_annotation", "object_type"),
}
_TAG = re.compile(r"@(param|returns?)\s*(\{(?:[^{}]|\{[^{}]*\})*\})?[ \t]*(\[?)([\w$.]*)(=[^\]]*)?")
# What stands between a comment and the text of its function: "export const slerp = ".
_LEAD = re.compile(r"""[\w$.\s=:'"\[\]]{0,120}""")


@dataclass(frozen=True)
class Declared:
    """A parameter."""

    # Empty for a pattern such as { x, y, z }, which then stands as the type.
    name: str
    type: str = ""
    optional: bool = False
    default: str = ""


@dataclass(frozen=True)
class Declaration:
    parameters: tuple[Declared, ...] = ()
    returns: str = ""
    doc: str = ""
    file: str = ""
    line: int = 0
    private: bool = False


def _parameters(function: Node) -> Iterator[Declared]:
    if only := function.child_by_field_name("parameter"):
        yield Declared(text_of(only))
    listed = function.child_by_field_name("parameters")
    for node in listed.named_children if listed else ():
        name = text_of(node.child_by_field_name("pattern"))
        kind = text_of(node.child_by_field_name("type")).lstrip(": ")
        default = text_of(node.child_by_field_name("value"))
        if name.startswith(("{", "[")):
            name, kind = "", kind or name
        elif name in ("", "this"):
            continue
        yield Declared(name, kind, bool(default) or node.type == "optional_parameter", default)


def parameters_in(source: str) -> tuple[Declared, ...]:
    """Those of a function, a method or a class's constructor, from the text that Node shows."""
    is_method = not re.match(r"(async\s*)?(function\b|class\b|\(|[\w$]+\s*=>)", source)
    tree = Tree(f"({{{source}}})" if is_method else f"({source})", ".ts")
    functions = (node for node in walk(tree.root) if node.type in _SIGNATURES)
    if re.match(r"class\b", source):
        functions = (
            f for f in functions if text_of(f.child_by_field_name("name")) == "constructor"
        )
    first = next(functions, None)
    return tuple(_parameters(first)) if first else ()


def _with_comment(declaration: Declaration, comment: str) -> Declaration:
    """With the text of a comment, and with the types of its JSDoc tags where it has none."""
    doc = re.sub(r"^\s*(/\*+|\*(?!/)|//+) ?|\s*\*/$", "", comment, flags=re.MULTILINE).strip()
    tagged, returns = [], declaration.returns
    for tag, braced, bracket, name, default in _TAG.findall(doc):
        kind = braced[1:-1].strip()
        if tag != "param":
            returns = returns or kind
        elif name and "." not in name:
            optional = bool(bracket) or kind.endswith("=")
            tagged.append(Declared(name, kind.rstrip("="), optional, default[1:].strip()))
    own = declaration.parameters
    by_name = {each.name: each for each in tagged}
    parameters = [merged(each, by_name.get(each.name)) for each in own] if own else tagged
    private = declaration.private or bool(re.search(r"@(private|internal)\b", doc))
    return replace(
        declaration, parameters=tuple(parameters), returns=returns, doc=doc, private=private
    )


def merged(first: Declared, second: Declared | None) -> Declared:
    """What `first` says, and `second` where that is silent."""
    if not second:
        return first
    optional = first.optional or second.optional
    default = first.default or second.default
    return Declared(first.name or second.name, first.type or second.type, optional, default)


class Comments:
    """Finds the comment above a JavaScript function, given the function's text."""

    def __init__(self, files: Iterable[tuple[Path, str]]) -> None:
        texts = dict(files)
        self._files = list(texts)
        self._starts = [0, *accumulate(map(len, texts.values()))]
        self.text = "".join(texts.values())
        self._line_ends = [match.start() for match in re.finditer("\n", self.text)]

    def place_of(self, owner: str, source: str = "") -> int:
        """Where a class with this text starts, or else the file that is named after `owner`."""
        if source and (place := self.text.find(source)) >= 0:
            return place
        return next(
            (s for f, s in zip(self._files, self._starts, strict=False) if f.stem == owner), 0
        )

    def above(self, source: str, start: int) -> Declaration | None:
        """Two classes may have a method with the same text, so the search begins at `start`."""
        place = self.text.find(source, start)
        if place < 0 and (place := self.text.find(source)) < 0:
            return None
        index = bisect_right(self._starts, place) - 1
        first = self._starts[index]
        line = bisect_left(self._line_ends, place) - bisect_left(self._line_ends, first) + 1
        before = self.text[max(first, place - 4000) : place]
        head, closed, lead = before.rpartition("*/")
        comment = ""
        if closed and _LEAD.fullmatch(lead):
            comment = head[head.rfind("/*") :]
        else:
            lines = before.splitlines()[:-1] if before[-1:] != "\n" else before.splitlines()
            while lines and lines[-1].lstrip().startswith("//"):
                comment = f"{lines.pop()}\n{comment}"
        return _with_comment(Declaration(file=str(self._files[index]), line=line), comment)


class Types:
    """What TypeScript files declare."""

    def __init__(self, files: Iterable[tuple[Path, str]]) -> None:
        # By class or namespace (or else the file's stem), name, and whether it needs an object.
        self._functions: dict[tuple[str, str, bool], list[Declaration]] = defaultdict(list)
        self._free: dict[str, set[str]] = defaultdict(set)
        self.aliases: dict[str, str] = {}
        for file, text in files:
            self._file, self._tree = file, Tree(text, ".tsx" if file.suffix == ".tsx" else ".ts")
            self._visit(self._tree.root, "", "", "")

    def find(self, owner: str, name: str, on_object: bool) -> Declaration | None:
        """With overloads, a parameter has each of their types."""
        found = self._functions.get((owner, name, on_object))
        if not found and not on_object and len(stems := self._free.get(name, ())) == 1:
            found = self._functions[next(iter(stems)), name, False]
        if not found:
            return None
        longest = max(found, key=lambda each: len(each.parameters))
        parameters = []
        for index, parameter in enumerate(longest.parameters):
            same = [each.parameters[index] for each in found if index < len(each.parameters)]
            kind = " | ".join(dict.fromkeys(each.type for each in same if each.type))
            optional = len(same) < len(found) or any(each.optional for each in same)
            parameters.append(replace(parameter, type=kind, optional=optional))
        doc = next((each.doc for each in found if each.doc), "")
        return replace(longest, parameters=tuple(parameters), doc=doc)

    def _visit(self, node: Node, owner: str, given: str, comment: str) -> None:
        """`given` is the name of the variable or field whose value this is."""
        name = text_of(node.child_by_field_name("name") or node.child_by_field_name("key"))
        if node.prev_named_sibling and node.prev_named_sibling.type == "comment":
            comment = text_of(node.prev_named_sibling)
        if node.type in _SIGNATURES:
            self._note(node, owner, given or name or "default", comment)
        elif node.type == "type_alias_declaration":
            self.aliases[name] = text_of(node.child_by_field_name("value"))
        elif node.type in _OWNERS and (body := node.child_by_field_name("body")):
            self._visit(body, "" if name.startswith(('"', "'")) else given or name, "", "")
        elif node.type in ("object", "object_type"):
            for child in node.named_children:
                self._visit(child, given or owner, "", "")
        elif node.type in _WRAPPERS or node.type in _HOLDERS:
            for child in node.named_children:
                self._visit(child, owner, name if node.type in _HOLDERS else given, comment)

    def _note(self, function: Node, owner: str, name: str, comment: str) -> None:
        member = function
        while member.parent and member.parent.type in (*_HOLDERS, "type_annotation"):
            member = member.parent
        words = {text_of(child) for child in member.children if child.child_count <= 1}
        if "set" in words - {name}:
            return
        on_object = (
            bool(member.parent and member.parent.type == "class_body") and "static" not in words
        )
        returns = text_of(function.child_by_field_name("return_type")).lstrip(": ")
        # A type parameter stands for what it extends.
        generics = text_of(function.child_by_field_name("type_parameters"))
        bounds = dict(re.findall(r"(\w+) extends ([^,=]+?)\s*(?:[,=]|>$)", generics))
        parameters = tuple(
            replace(each, type=re.sub(r"\w+", lambda word: bounds.get(word[0], word[0]), each.type))
            for each in _parameters(function)
        )
        private = bool(words & {"private", "protected"})
        place = str(self._file), self._tree.line_of(function)
        found = _with_comment(Declaration(parameters, returns, "", *place, private), comment)
        stem = self._file.name.partition(".")[0]
        self._functions[owner or stem, name, on_object].append(found)
        if not owner:
            self._free[name].add(stem)
