"""Declares in C++ what a C file defines, so that the file itself is still compiled as C.

Including it in C++ could change its results: there, abs(0.5) is 0.5, and in C it is 0.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from clang.cindex import Cursor, LinkageKind

from rotcheck.adapters.scanning.cpp.inclusion import Inclusion, text_of
from rotcheck.adapters.scanning.cpp.parsing import Parser, descendants, kind_of

_TYPES = ("TYPEDEF_DECL", "STRUCT_DECL", "UNION_DECL", "ENUM_DECL")
_NUMBER_MACRO = re.compile(r"^[ \t]*#[ \t]*define[ \t]+(\w+)[ \t]+(\(?\d+\)?|float|double)\s", re.M)


def with_c_files(inclusion: Inclusion, files: Sequence[Path], parser: Parser) -> Inclusion:
    """`inclusion` with the headers of these files, and declarations of what those lack."""
    included, lines = list(inclusion.included), list[str]()
    for file in files:
        unit = parser.parse_c(file)
        headers = [
            Path(one.include.name).resolve() for one in unit.get_includes() if one.depth == 1
        ]
        own = [h for h in headers if not any(map(h.is_relative_to, parser.system_dirs))]
        included += [header for header in own if header not in included]
        cursors = [cursor for cursor in unit.cursor.get_children() if _is_in(cursor, file)]
        lines += [line for line in _declarations(cursors, file) if line not in lines]
    added = (h for h in included[len(inclusion.included) :] if "__cplusplus" not in text_of(h))
    return replace(
        inclusion,
        included=tuple(included),
        c_headers=inclusion.c_headers.union(added),
        c_declarations=tuple(lines),
    )


def _is_in(cursor: Cursor, file: Path) -> bool:
    return bool(cursor.location.file) and cursor.location.file.name == str(file)


def _declarations(cursors: Sequence[Cursor], file: Path) -> list[str]:
    functions = [
        cursor
        for cursor in cursors
        if kind_of(cursor) == "FUNCTION_DECL" and cursor.spelling != "main"
        if cursor.linkage == LinkageKind.EXTERNAL and cursor == cursor.canonical
        if _has_numbers(cursor)
    ]
    used = {
        child.referenced.canonical.hash: child.referenced
        for function in functions
        for child in _type_references(function)
    }
    data = file.read_bytes()
    spans = {
        (cursor.extent.start.offset, cursor.extent.end.offset)
        for cursor in cursors
        if kind_of(cursor) in _TYPES and cursor.canonical.hash in used
    }
    # `typedef struct {...} Quat` is two declarations, one within the other.
    outer = (s for s in spans if not any(o != s and o[0] <= s[0] and s[1] <= o[1] for o in spans))
    types = [data[start:end].decode(errors="replace") + ";" for start, end in sorted(outer)]
    macros = [
        f"#define {name} {value}"
        for name, value in _NUMBER_MACRO.findall(text_of(file))
        if any(re.search(rf"\b{name}\b", text) for text in types)
    ]
    return [*macros, *types, *map(_prototype, functions)]


def _type_references(cursor: Cursor, depth: int = 0) -> list[Cursor]:
    """The types that it names, and those that they name."""
    direct = [child for child in descendants(cursor) if kind_of(child) == "TYPE_REF"]
    if depth > 4:  # a type may name itself
        return direct
    return direct + [r for child in direct for r in _type_references(child.referenced, depth + 1)]


def _has_numbers(function: Cursor) -> bool:
    """Whether it can be arithmetic. Other functions may name types that would not be declared."""
    types = [function.type, *(field.type for field in _fields(function))]
    return any(re.search(r"float|double", each.get_canonical().spelling) for each in types)


def _fields(function: Cursor) -> list[Cursor]:
    records = (reference.type.get_canonical() for reference in _type_references(function))
    return [field for record in records for field in record.get_fields()]


def _prototype(function: Cursor) -> str:
    parameters = []
    for parameter in function.get_arguments():
        spelling = re.sub(r"\b(restrict|static) ?", "", parameter.type.spelling)
        name = parameter.spelling + "_" * (parameter.spelling in ("new", "this", "class"))
        # The name goes before the brackets of an array, and within those of `float (*m)[3]`.
        head, tail = re.split(r"(?=[\[)]|$)", spelling, maxsplit=1)
        parameters.append(f"{head.strip()} {name}{tail}")
    text = f"{function.result_type.spelling} {function.spelling}({', '.join(parameters)});"
    return text.replace("_Bool", "bool")
