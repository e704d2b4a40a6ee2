"""The keys of a JSON file, from the structs that it is written from.

A key's meaning is the comment directly above its field in the source.
"""

import inspect
import re
from collections.abc import Iterator

import msgspec.inspect as types

from manual.markdown import code, flowed, table

# This field only travels from a run to the gate, and is never written to a file.
_NOT_STORED = "panel"
_PLAIN = {
    types.StrType: "string",
    types.IntType: "integer",
    types.FloatType: "number",
    types.BoolType: "boolean",
    types.NoneType: "null",
}


def _stored(struct: types.StructType) -> list[types.Field]:
    return [field for field in struct.fields if field.name != _NOT_STORED]


def _comments(struct: type) -> dict[str, str]:
    found = re.findall(r"^((?:    #.*\n)+)    (\w+):", inspect.getsource(struct), re.MULTILINE)
    return {name: comment.replace("    #", "") for comment, name in found}


def _describe(kind: types.Type, met: list[types.StructType]) -> str:
    """Adds each struct that it mentions to `met`."""

    def each(kinds: tuple[types.Type, ...]) -> Iterator[str]:
        return (_describe(part, met) for part in kinds)

    match kind:
        case types.StructType(cls=struct):
            if all(other.cls is not struct for other in met):
                met.append(kind)
            return f"[{struct.__name__}](#{struct.__name__.lower()})"
        case types.UnionType():
            return " or ".join(each(kind.types))
        case types.LiteralType():
            return code(*(f'"{value}"' for value in kind.values))
        case types.TupleType():
            return f"[{', '.join(each(kind.item_types))}]"
        case types.DictType():
            return f"map of {_describe(kind.value_type, met)}"
        case types.ListType() | types.VarTupleType():
            return f"list of {_describe(kind.item_type, met)}"
    return _PLAIN[type(kind)]


def sections(root: type) -> str:
    """A heading and a table for `root`, and for each struct within it."""
    met: list[types.StructType] = []
    _describe(types.type_info(root), met)
    parts = []
    # The list grows while the loop runs.
    for struct in met:
        comments, rows = _comments(struct.cls), []
        for field in _stored(struct):
            optional = struct.cls.__struct_config__.omit_defaults and not field.required
            key = code(field.encode_name) + "?" * optional
            rows.append((key, _describe(field.type, met), comments.get(field.name, "")))
        summary = flowed((struct.cls.__doc__ or "").partition("\n\n")[0])
        parts += [f"### {struct.cls.__name__}\n", summary and f"{summary}\n"]
        parts.append(table(("key", "type", "meaning"), rows))
    return "\n".join(filter(None, parts))
