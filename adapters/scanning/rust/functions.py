"""Lists a crate's public functions, methods and operators, and writes a call to each."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice, product

from tree_sitter import Node

from rotcheck.adapters.scanning.model import Candidate, Parameter, Setting, Symbol
from rotcheck.adapters.scanning.rust.crate import Crate, Item, Module, preamble
from rotcheck.adapters.scanning.rust.shapes import (
    Scope,
    Shape,
    Shapes,
    head_of,
    number,
    type_parameters,
)
from rotcheck.adapters.tracing.syntax import text_of, walk

_OPERATORS = {"Mul": "*", "MulAssign": "*=", "Div": "/", "Not": "!", "BitOr": "|"}
_MAX_INSTANCES = 4
MACRO = "is a macro, and stable Rust cannot show what that generates"


@dataclass(frozen=True)
class Taken:
    """How a function takes one argument."""

    # None for an option, such as a bool or an enum.
    shape: Shape | None
    # "", "&" or "&mut ".
    borrow: str = ""
    # The path of an option's enum.
    enum: str = ""

    def source_of(self, value: Setting) -> str:
        if isinstance(value, Symbol):
            return f"{self.enum}::{value.source.rpartition('::')[2]}"
        return str(value).lower()


@dataclass(frozen=True)
class Function:
    candidate: Candidate
    taken: tuple[Taken, ...] = ()
    returned: Shape | None = None
    # What is called: a path, or after a dot the name of a method. Empty for an operator.
    callee: str = ""
    # "Option" or "Result", if what it returns is wrapped in that.
    wrapper: str = ""

    def call(self, values: Sequence[str]) -> str:
        """It panics if the function gives None or an error."""
        ending = {"Option": '.expect("it gave None")', "Result": '.ok().expect("it gave an error")'}
        return self.bare_call(values) + ending.get(self.wrapper, "")

    def bare_call(self, values: Sequence[str]) -> str:
        given = [taken.borrow + value for taken, value in zip(self.taken, values, strict=True)]
        sign = self.candidate.name
        if self.callee.startswith("."):
            return f"{values[0]}{self.callee}({', '.join(given[1:])})"
        if self.callee:
            return f"{self.callee}({', '.join(given)})"
        if len(given) == 1:
            return sign + given[0]
        return f"{values[0] if sign.endswith('=') else given[0]} {sign} {given[1]}"


def _field(node: Node, name: str) -> str:
    return text_of(node.child_by_field_name(name))


def _without_borrow(node: Node) -> tuple[Node, str]:
    inner = node.child_by_field_name("type")
    if node.type != "reference_type" or not inner:
        return node, ""
    return inner, "&mut " if any(c.type == "mutable_specifier" for c in node.children) else "&"


def _doc(node: Node) -> str:
    lines = (line for line in preamble(node) if line.startswith(("///", "/**")))
    return "\n".join(line[3:].removesuffix("*/").strip() for line in lines)


class Lister:
    def __init__(self, crate: Crate, scalar: str) -> None:
        """`scalar` is "f32" or "f64", for type parameters."""
        self._crate, self._scalar, self._shapes = crate, number(scalar), Shapes(crate)

    def functions(self, module: Module) -> Iterator[Function]:
        for item in module.items:
            node = item.node
            if node.type == "function_item" and item.path:
                for scope in self._scopes(node, module, {}):
                    function = self._function(node, module, scope, module.name, item.path)
                    label = "::".join(item.path.split("::")[1:])
                    yield replace(function, candidate=replace(function.candidate, label=label))
            elif node.type == "impl_item":
                for scope in self._scopes(node, module, {}):
                    yield from self._members(item, scope)
            elif node.type == "macro_invocation":
                name, place = _field(node, "macro"), (str(module.file), node.start_point[0] + 1)
                yield Function(
                    Candidate(
                        f"{name}!",
                        name,
                        "function",
                        (),
                        module.name,
                        "",
                        "",
                        None,
                        *place,
                        problem=MACRO,
                    )
                )

    def _scopes(self, node: Node, module: Module, outer: Scope) -> Iterator[Scope]:
        """A type parameter is a number, or each type that has the crate's trait which it needs."""
        names = type_parameters(node)
        where = next((text_of(c) for c in node.children if c.type == "where_clause"), "")
        bounds = f"{_field(node, 'type_parameters')}, {where}"
        choices = []
        for name in names:
            needs = re.findall(r"\w+", " ".join(re.findall(rf"\b{name}\s*:([^,]*)", bounds)))
            types = [shape for trait in needs for shape in self._implementors(trait, module)]
            types += self._converted(
                node, name, module, {**dict.fromkeys(names, self._scalar), **outer}
            )
            is_number = not types or any(shape.leaves == ("",) for shape in types)
            choices.append([self._scalar] if is_number else types)
        for chosen in islice(product(*choices), _MAX_INSTANCES):
            yield {**outer, **dict(zip(names, chosen, strict=True))}

    def _converted(self, node: Node, name: str, module: Module, scope: Scope) -> Iterator[Shape]:
        """For `A: Into<Radians>`, Radians."""
        clauses = (c for c in node.children if c.type in ("type_parameters", "where_clause"))
        head = (each for clause in clauses for each in walk(clause))
        for bounds in (each for each in head if each.type == "trait_bounds"):
            if text_of(bounds.prev_sibling) == name:
                for trait, arguments in map(head_of, bounds.named_children):
                    shape = trait == "Into" and self._shapes.of(arguments[0], module, scope)
                    yield from [shape] if shape else ()

    def _implementors(self, trait: str, module: Module) -> Iterator[Shape]:
        for block in (
            self._crate.items("impl_item") if self._crate.type_named(trait, module) else ()
        ):
            own = block.node.child_by_field_name("trait")
            if own and head_of(own)[0] == trait:
                scope = dict.fromkeys(type_parameters(block.node), self._scalar)
                if shape := self._shapes.of(
                    block.node.child_by_field_name("type"), block.module, scope
                ):
                    yield shape

    def _members(self, block: Item, scope: Scope) -> Iterator[Function]:
        module = block.module
        kind, trait, body = (block.node.child_by_field_name(k) for k in ("type", "trait", "body"))
        if not kind or not body:
            return
        kind, borrow = _without_borrow(kind)
        owner, itself = head_of(kind)[0], self._shapes.of(kind, module, scope)
        known = self._crate.type_named(owner, module)
        if not itself and not (known and known.path):
            return
        scope = {**scope, "Self": itself} if itself else dict(scope)
        for alias in (each for each in body.named_children if each.type == "type_item"):
            if shape := self._shapes.of(alias.child_by_field_name("type"), module, scope):
                scope[f"Self::{_field(alias, 'name')}"] = shape
        written = itself.type if itself else known.path if known else ""
        path = written.replace("<", "::<", 1) if written[0].isalpha() else f"<{written}>"
        trait_name = head_of(trait)[0] if trait else ""
        own_trait = self._crate.type_named(trait_name, module)
        if own_trait and own_trait.path:
            inferred = "<_>" if type_parameters(own_trait.node) else ""
            path = f"<{borrow}{written} as {own_trait.path}{inferred}>"
        elif trait and trait_name not in (*_OPERATORS, "From", "Default"):
            return
        # A trait's own methods serve where the block has none of that name.
        members = {
            _field(node, "name"): (node, each.module)
            for each in filter(None, (own_trait, block))
            for inside in each.node.children_by_field_name("body")
            for node in inside.named_children
            if node.type == "function_item" and (trait or self._crate.is_visible(node))
        }
        for name, (node, module) in members.items():
            for own in self._scopes(node, module, scope):
                function = self._function(node, module, own, owner, f"{path}::{name}", borrow)
                candidate = replace(function.candidate, label=f"{owner}::{name}")
                if trait_name in _OPERATORS:
                    function = replace(function, callee="")
                    candidate = replace(candidate, name=_OPERATORS[trait_name], kind="operator")
                elif trait_name == "From" or (name == "new" and not trait):
                    candidate = replace(candidate, name="", kind="constructor")
                elif candidate.kind == "method" and not trait:
                    function = replace(
                        function, callee=function.callee.replace(f"{path}::", ".", 1)
                    )
                yield replace(function, candidate=candidate)

    def _function(
        self, node: Node, module: Module, scope: Scope, owner: str, callee: str, borrow: str = ""
    ) -> Function:
        """`borrow` is that of Self, as in `impl Mul for &Quat`."""
        listed = node.child_by_field_name("parameters")
        nodes = [
            n for n in (listed.named_children if listed else ()) if n.type.endswith("parameter")
        ]
        pairs = [self._parameter(each, module, scope, owner, borrow) for each in nodes]
        result, wrapper = node.child_by_field_name("return_type"), ""
        if result and head_of(result)[0] in ("Option", "Result") and head_of(result)[1]:
            wrapper, (result, *_) = head_of(result)
        returned = self._shapes.of(result, module, scope)
        writes = any(taken.borrow == "&mut " for _, taken in pairs)
        problem = ""
        if re.search(r"\b(unsafe|async)\b", text_of(node).partition("fn ")[0]):
            problem = "is unsafe or async"
        elif not returned and not writes:
            problem = f"returns {text_of(result) or 'nothing'}, from which a scan reads no numbers"
        if generics := type_parameters(node):
            callee += f"::<{', '.join(scope[name].type for name in generics)}>"
        candidate = Candidate(
            label="",
            name=_field(node, "name"),
            kind="method" if pairs and pairs[0][0].name == "self" else "function",
            parameters=tuple(parameter for parameter, _ in pairs),
            owner=owner,
            doc=_doc(node),
            returns=(returned and returned.name) or text_of(result),
            returned_size=returned.size if returned else 0,
            file=str(module.file),
            line=node.start_point[0] + 1,
            problem=problem,
        )
        return Function(candidate, tuple(taken for _, taken in pairs), returned, callee, wrapper)

    def _parameter(
        self, node: Node, module: Module, scope: Scope, owner: str, self_borrow: str
    ) -> tuple[Parameter, Taken]:
        kind = node.child_by_field_name("type")
        if kind:
            name = _field(node, "pattern").lstrip("_")
            kind, borrow = _without_borrow(kind)
            text, shape = text_of(kind), self._shapes.of(kind, module, scope)
            borrow = borrow or self_borrow * (text == "Self")
        else:
            name, text, shape = "self", owner, scope.get("Self")
            own = text_of(node)
            borrow = self_borrow if own[0] != "&" else "&mut " if "mut " in own else "&"
        if shape:
            hint, writable = shape.name or text, borrow == "&mut "
            return Parameter(name, hint, "numbers", shape.size, writable), Taken(shape, borrow)
        enum = self._crate.type_named(text.rpartition("::")[2], module)
        values = (False, True) if text == "bool" else _variants(enum)
        is_option = values and name != "self" and borrow != "&mut "
        parameter = Parameter(name, text, "option" if is_option else "other", values=values)
        return parameter, Taken(None, borrow, enum.path if enum else "")


def _variants(enum: Item | None) -> tuple[Setting, ...]:
    """Those that hold nothing."""
    if not enum or not enum.path or not (body := enum.node.child_by_field_name("body")):
        return ()
    plain = (v for v in body.named_children if v.type == "enum_variant" and not _field(v, "body"))
    return tuple(Symbol(f"{enum.name}::{_field(variant, 'name')}") for variant in plain)
