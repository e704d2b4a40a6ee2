"""Follows a Rust type down to its floating-point numbers, for code that makes and reads it."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from tree_sitter import Node

from rotcheck.adapters.scanning.rust.crate import Crate, Item, Module
from rotcheck.adapters.tracing.syntax import text_of, walk

_MAX_NUMBERS = 36
_MAX_DEPTH = 12


@dataclass(frozen=True)
class Shape:
    # With the paths of its structs: "mylib::Quat<f64>".
    type: str
    # What leads from a value to each of its numbers: ".w", "[0][1]".
    leaves: tuple[str, ...]
    # Makes a value. Each "#" stands for the next of its numbers.
    build: str
    # "f32" or "f64".
    scalar: str
    # The name of its struct or alias.
    name: str = ""
    # For a tuple, its items.
    items: tuple["Shape", ...] = ()
    is_struct: bool = False
    # The structs among its items or elements, for which the kit needs a layout.
    inner: tuple["Shape", ...] = ()

    @property
    def size(self) -> int:
        return len(self.leaves)

    @property
    def structs(self) -> tuple["Shape", ...]:
        return (self,) if self.is_struct else self.inner

    def made(self, numbers: Sequence[str]) -> str:
        left = iter(numbers)
        text = re.sub("#", lambda _: next(left), self.build)
        return re.sub(r"(?<=[{,] )(\w+): \1(?=,| \})", r"\1", text)


# What the names of type parameters, and Self, stand for.
Scope = Mapping[str, Shape]


def number(scalar: str) -> Shape:
    return Shape(scalar, ("",), "#", scalar)


def type_parameters(node: Node) -> list[str]:
    listed = node.child_by_field_name("type_parameters")
    own = (c for c in (listed.named_children if listed else ()) if not text_of(c).startswith("'"))
    return [re.findall(r"\w+", text_of(child))[0] for child in own]


def head_of(node: Node) -> tuple[str, list[Node]]:
    """The last name of a type such as `ops::Mul<Vec3>`, and its arguments."""
    listed = node.child_by_field_name("type_arguments")
    name = text_of(node.child_by_field_name("type") if listed else node).rpartition("::")[2]
    return name, [c for c in (listed.named_children if listed else ()) if c.type != "lifetime"]


def _joined(parts: Sequence[tuple[str, Shape]], kind: str, build: str) -> Shape | None:
    """A value made of `parts`, each with what leads to it."""
    leaves = tuple(access + leaf for access, part in parts for leaf in part.leaves)
    scalars = {part.scalar for _, part in parts}
    if len(scalars) != 1 or len(leaves) > _MAX_NUMBERS:
        return None
    inner = tuple(dict.fromkeys(each for _, part in parts for each in part.structs))
    return Shape(kind, leaves, build, scalars.pop(), inner=inner)


class Shapes:
    def __init__(self, crate: Crate) -> None:
        self._crate = crate
        self._depth = 0

    def of(self, node: Node | None, module: Module, scope: Scope) -> Shape | None:
        """None unless it is made of f32 or of f64 alone, and other code can make and read it."""
        if not node or self._depth > _MAX_DEPTH:
            return None
        self._depth += 1
        try:
            return self._of(node, module, scope)
        finally:
            self._depth -= 1

    def _of(self, node: Node, module: Module, scope: Scope) -> Shape | None:
        text = text_of(node)
        if text in scope or text in ("f32", "f64"):
            return scope.get(text) or number(text)
        if node.type == "array_type":
            length = text_of(node.child_by_field_name("length"))
            element = self.of(node.child_by_field_name("element"), module, scope)
            if not (element and length.isdigit() and int(length) <= _MAX_NUMBERS):
                return None
            parts = [(f"[{index}]", element) for index in range(int(length))]
            build = f"[{', '.join([element.build] * len(parts))}]"
            return _joined(parts, f"[{element.type}; {length}]", build)
        if node.type == "tuple_type":
            items = self._all(node.named_children, module, scope)
            kind, build = (", ".join(getattr(i, key) for i in items) for key in ("type", "build"))
            shape = _joined(
                [(f".{i}", it) for i, it in enumerate(items)], f"({kind})", f"({build})"
            )
            return replace(shape, items=tuple(items)) if shape and 1 < len(items) <= 4 else None
        if node.type == "abstract_type":  # impl Into<Vec3>
            trait, arguments = head_of(node.named_children[-1])
            return self.of(arguments[0], module, scope) if trait == "Into" else None
        name, arguments = head_of(node)
        if not (item := self._crate.type_named(name, module)):
            return None
        # Arguments that are left out have defaults, as in `struct Vec3<T = f32>`.
        listed = walk(item.node.child_by_field_name("type_parameters"))
        defaults = [usual for each in listed if (usual := each.child_by_field_name("default_type"))]
        missing = len(type_parameters(item.node)) - len(arguments)
        given = self._all(arguments + defaults[len(defaults) - missing :], module, scope)
        if len(given) != len(type_parameters(item.node)):
            return None
        own = dict(zip(type_parameters(item.node), given, strict=True))
        if item.node.type == "type_item":
            shape = self.of(item.node.child_by_field_name("type"), item.module, own)
            return shape and replace(shape, name=name if shape.size > 1 else "", items=())
        return self._struct(item, own) if item.node.type == "struct_item" and item.path else None

    def _all(self, nodes: Sequence[Node], module: Module, scope: Scope) -> list[Shape]:
        """Empty if one has no shape."""
        found = [shape for node in nodes if (shape := self.of(node, module, scope))]
        return found if len(found) == len(nodes) else []

    def _struct(self, item: Item, scope: Scope) -> Shape | None:
        body = item.node.child_by_field_name("body")
        if not body:
            return None
        if body.type == "field_declaration_list":
            fields = [each for each in body.named_children if each.type == "field_declaration"]
            names = [text_of(each.child_by_field_name("name")) for each in fields]
            types = [kind for each in fields if (kind := each.child_by_field_name("type"))]
            public = all(map(self._crate.is_visible, fields))
        else:
            types = body.children_by_field_name("type")
            names = [str(index) for index in range(len(types))]
            public = sum(text_of(each) == "pub" for each in body.children) == len(types)
        parts = dict(zip(names, self._all(types, item.module, scope), strict=False))
        if public:
            order = tuple(parts)
            listed = ", ".join(f"{name}: {parts[name].build}" for name in order)
            build, call = f"{item.path} {{ {listed} }}", ""
            if names[:1] == ["0"]:
                build = f"{item.path}({', '.join(part.build for part in parts.values())})"
        else:
            order, call = self._constructor(item, names), "()"
            if not parts or not order:
                return None
            build = f"{item.path}::new({', '.join(parts[name].build for name in order)})"
        arguments = ", ".join(each.type for each in scope.values())
        written = item.path + (f"<{arguments}>" if arguments else "")
        shape = _joined([(f".{name}{call}", parts[name]) for name in order], written, build)
        return shape and replace(shape, name=item.name, is_struct=True)

    def _constructor(self, item: Item, fields: Sequence[str]) -> tuple[str, ...]:
        """The parameters of `new`, if it takes just these private fields and each has a getter."""
        methods = {}
        for block in self._crate.items("impl_item"):
            kind, body = (block.node.child_by_field_name(key) for key in ("type", "body"))
            if kind and body and head_of(kind)[0] == item.name:
                for method in filter(self._crate.is_visible, body.named_children):
                    name, listed = (method.child_by_field_name(k) for k in ("name", "parameters"))
                    methods[text_of(name)] = tuple(re.findall(r"(\w+)\s*:(?!:)", text_of(listed)))
        fits = {*methods.get("new", ())} == {*fields} and all(methods.get(f) == () for f in fields)
        return methods["new"] if fits and fields else ()
