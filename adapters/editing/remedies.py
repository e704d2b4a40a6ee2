"""Edits that add a step which rotation code often forgets, such as a clamp or a normalisation."""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache

from tree_sitter import Node

from rotcheck.adapters.editing import scope
from rotcheck.adapters.editing.edits import Edit
from rotcheck.adapters.editing.scope import Function, atom, bare, operator_of, text
from rotcheck.adapters.tracing import syntax
from rotcheck.adapters.tracing.syntax import Tree, walk

NORMALIZES = re.compile(r"(?i)(\w*_|get|to|quat|vec\d?)?(normali[sz]ed?|unit)(_\w+)?")
_MOST_HELPERS = 12


def _clamps(function: Function) -> Iterator[Edit]:
    spelling = function.spelling
    for names, templates in (
        (r"(a|arc)(sin|cos)f?", spelling.clamp),
        (r"sqrtf?", spelling.at_least_zero),
    ):
        for _, argument in function.calls(names):
            for rank, template in enumerate(templates):
                yield function.edit(
                    "clamp",
                    "clamp an argument to its range",
                    function.replace(argument, function.spell(template, argument)),
                    extra=rank / 20,
                    # A value past 1 often reaches both acos and sqrt.
                    pattern=("clamp", rank),
                )


def _other_components(function: Function, node: Node) -> list[str]:
    """Given the scalar part of a quaternion, such as `q.w` or `q[3]`, the other three."""
    scalar = text(node)
    if node.type in syntax.SUBSCRIPTS and (index := re.fullmatch(r"(.*\W)([03])\]", scalar)):
        return [f"{index[1]}{i}]" for i in range(4) if str(i) != index[2]]
    if named := re.fullmatch(r"(.*)([wW])(\(\))?", scalar):
        letters = "xyz" if named[2] == "w" else "XYZ"
        others = [f"{named[1]}{letter}{named[3] or ''}" for letter in letters]
        if node.type != "identifier" or {*others} <= {*function.visible_at(node)}:
            return others
    return []


def _vector_lengths(function: Function, cosine: Node, depth: int = 2) -> Iterator[str]:
    """The length of the vector part of the quaternion whose scalar part `cosine` comes from."""
    for node in walk(cosine):
        if others := _other_components(function, node):
            yield function.call("sqrt", " + ".join(f"{part} * {part}" for part in others))
        elif depth and node.type == "identifier" and (value := function.value_of(node)):
            yield from _vector_lengths(function, value, depth - 1)


def _cross_lengths(function: Function, cosine: Node) -> Iterator[str]:
    """The length of the cross product of the vectors whose dot product `cosine` is."""
    for node in walk(function.value_of(cosine) or cosine):
        if node.type in syntax.CALLS and "dot" in syntax.callee(node):
            cross = "cross".join(text(node).rsplit("dot", 1))
            if function.spelling.length:
                yield function.spell(function.spelling.length, cross, axis="")
            for name in ("length", "norm", "magnitude"):
                yield from (f"{name}({cross})", f"{cross}.{name}()")


def _unclamped(node: Node) -> Node:
    """atan2 takes any numbers, so it needs no clamp."""
    if node.type in syntax.CALLS and re.match(r"cl(amp|ip)|f?m(in|ax)", syntax.callee(node)):
        varying = [n for n in scope.arguments_of(node) if re.search(r"[a-z]", text(bare(n))[:2])]
        if len(varying) == 1:
            return _unclamped(varying[0])
    return node


def _angles(function: Function) -> Iterator[Edit]:
    """acos and asin lose half the digits near 1, and so does sqrt(1 - w * w)."""
    sines = [
        function.edit(
            "atan2",
            "take the sine from the vector part",
            function.replace(call, length),
        )
        for call, square in function.calls(r"sqrtf?")
        if any(operator_of(node) == "-" for node in walk(square))
        for length in dict.fromkeys(_vector_lengths(function, square))
    ]
    yield from sines
    for call, argument in function.calls(r"(a|arc)(sin|cos)f?"):
        name, known = syntax.callee(call), _unclamped(argument)
        others = [other for other in function.visible_at(call) if other != text(known)]
        if "cos" in name:
            others += [*_vector_lengths(function, known), *_cross_lengths(function, known)]
        for other in filter(None, dict.fromkeys(others)):
            sine, cosine = (other, text(known)) if "cos" in name else (text(known), other)
            change = function.replace(call, function.call("atan2", sine, cosine))
            edit = function.edit("atan2", f"take the angle by atan2 in place of {name}", change)
            yield edit
            yield from (edit.followed_by(second) for second in sines if "sqrt" in other)


def _rebound(function: Function, kind: str, summary: str, name: str, value: str) -> Iterator[Edit]:
    """Gives a parameter another value before its first use."""
    uses = [n for n in walk(function.body) if n.type in syntax.VARIABLES and text(n) == name]
    uses = [use for use in uses if use.type == "self" or syntax.is_variable(use)]
    if not (value and uses and function.statements):
        return
    # A copy must come before any write to another parameter, which may be the same array.
    start = 0 if kind == "copy" else uses[0].start_byte
    first = next((s for s in function.statements if s.end_byte > start), function.statements[0])
    new = "unit" if name == "self" else f"{name}_{'unit' if kind == 'normalize' else 'copy'}"
    for template in function.spelling.rebind:
        line = function.spell(template, name, value=value, new=new)
        renamed = [function.replace(use, new) for use in uses] if "{new}" in template else []
        if renamed or (name != value and function.can_assign(name)):
            changes = function.insert_before(first, line), *renamed
            extra = 0.2 * bool(renamed)
            pattern = template, re.sub(rf"\b{name}\b", "", value)
            yield function.edit(kind, summary, *changes, extra=extra, pattern=pattern)


def _copies(function: Function) -> Iterator[Edit]:
    for name in function.parameters:
        for template in function.spelling.copy:
            value = function.spell(template, name)
            yield from _rebound(function, "copy", "work on a copy of the argument", name, value)
    for node in function.nodes:
        if syntax.is_name(node) and text(node) in ("asarray", "asanyarray"):
            change = function.replace(node, "array")
            yield function.edit("copy", "copy the argument", change, extra=-0.4, pattern="array")
        elif node.type == "augmented_assignment" and node.children[0].type == "identifier":
            target, operator, right = node.children
            new = f"{text(target)} = {text(target)} {text(operator)[:-1]} {atom(right)}"
            summary = f"make a new value in place of {text(operator)}"
            change = function.replace(node, new)
            yield function.edit("copy", summary, change, extra=-0.4, pattern="in place")


def _normalized(function: Function, helpers: Sequence[str], value: Node | str) -> Iterator[str]:
    """With the library's own function for it, or else with NumPy."""
    plain, tight = (value, value) if isinstance(value, str) else (text(value), atom(value))
    for name in filter(NORMALIZES.fullmatch, helpers):
        # In JavaScript such a method mostly changes its object, which may be the caller's.
        copied = ".clone()" if function.tree.language == "javascript" and plain == value else ""
        yield from (f"{name}({plain})", f"{tight}{copied}.{name}()")
    if function.spelling.length and plain.isidentifier():
        for axis in ("", ", axis=-1, keepdims=True"):
            if length := function.spell(function.spelling.length, plain, axis=axis):
                yield f"{plain} / {length}"


def _results(function: Function) -> Iterator[Node]:
    """The values that it returns or assigns."""
    for node in function.nodes:
        if node.type in syntax.ASSIGNMENTS:
            yield from node.children_by_field_name(syntax.ASSIGNMENTS[node.type][1])
        elif node.type.startswith("return_"):
            yield from node.named_children[:1]
    if function.tree.language == "rust":
        yield from (n for n in function.statements[-1:] if not n.type.endswith("statement"))


def _normalizations(function: Function, helpers: Sequence[str]) -> Iterator[Edit]:
    for name in function.parameters:
        for value in _normalized(function, helpers, name):
            yield from _rebound(function, "normalize", "normalise the input", name, value)
    for node in _results(function):
        for value in _normalized(function, helpers, node):
            change = function.replace(node, value)
            yield function.edit("normalize", "normalise a result", change, extra=0.1)


@lru_cache(16)
def _helpers_in(tree: Tree) -> list[str]:
    """The free functions of a file that take one argument, the most used first."""
    names, left = [], [tree.root]
    for node in left:
        if node.type in syntax.FUNCTIONS:
            names += [syntax.function_name(node)] * (len(Function("", tree, node).parameters) == 1)
        elif not re.match("class|struct|impl", node.type):
            left += node.named_children
    return sorted(filter(None, dict.fromkeys(names)), key=lambda n: -tree.source.count(n.encode()))


def _calls(function: Function) -> Iterator[Edit]:
    """A forgotten call of abs, sqrt, or a function of one argument from the same file."""
    own = [
        name for name in _helpers_in(function.tree) if name != syntax.function_name(function.node)
    ]
    values, reads = {*_results(function)}, {*function.reads}
    objects = {text(use) for use in reads if scope.is_object(use)}
    for node in function.nodes:
        parent = node.parent
        is_passed = parent and parent.type in ("argument_list", "arguments")
        is_compared = operator_of(parent) in scope.COMPARISONS and not node.prev_sibling
        is_factor = operator_of(parent) == "*"
        if not (node in values or is_passed or is_compared or is_factor or node in reads):
            continue
        if not any(inner in reads for inner in walk(node)):
            continue
        absolute = function.spell(function.spelling.absolute, node)
        wrapped = (
            {} if text(node) in objects else {"abs": absolute, "sqrt": function.call("sqrt", node)}
        )
        if node in values or is_passed or scope.is_object(node):
            wrapped |= {name: f"{name}({text(node)})" for name in own[:_MOST_HELPERS]}
        for name, new in wrapped.items():
            kind = "normalize" if NORMALIZES.fullmatch(name) else "call"
            summary, change = f"apply {name}", function.replace(node, new)
            extra = 0 if kind == "normalize" or name == "abs" else 0.2
            yield function.edit(kind, summary, change, extra=extra, pattern=(name, text(node)))


def _short_arcs(function: Function) -> Iterator[Edit]:
    """Negates a quaternion if its scalar part, or its dot product with another, is negative."""
    spelling, zero = function.spelling, function.spell("{zero}")
    summary = "negate {} where that gives the short arc"
    for statement in function.statements:
        uses = [use for use in function.reads if syntax.holds(statement, use)]
        for use in filter(scope.is_object, uses):
            if (
                use.parent
                and function.can_assign(text(use))
                and _other_components(function, use.parent)
            ):
                name, test = text(use), f"{text(use.parent)} < {zero}"
                line = function.spell(spelling.assign_if, name, test=test, value=f"-{name}")
                change = function.insert_before(statement, line)
                yield function.edit("short arc", summary.format(name), change)
        dots = [name for node in walk(statement) for name in syntax.assigned_by(node)]
        following = statement.next_named_sibling
        if len(dots) != 1 or not following or not re.search(r"(?i)dot|@|\*", text(statement)):
            continue
        dot = text(dots[0])
        for name in filter(function.can_assign, dict.fromkeys(map(text, uses))):
            lines = (
                function.spell(spelling.assign_if, each, test=f"{dot} < {zero}", value=f"-{each}")
                for each in (name, dot)
            )
            change = function.insert_before(following, "\n".join(lines))
            yield function.edit("short arc", summary.format(name), change, extra=0.1)


def edits(function: Function, helpers: Sequence[str]) -> Iterator[Edit]:
    """`helpers` are the names of the library's functions."""
    yield from _clamps(function)
    yield from _angles(function)
    yield from _copies(function)
    yield from _normalizations(function, helpers)
    yield from _short_arcs(function)
    yield from _calls(function)
