"""The names of an operation's columns, and the spellings that a header may use for them."""

import re
from collections.abc import Collection
from itertools import product

from rotcheck.contract.operations import Field, Kind, Operation

# One name for each component of a field, in lower case and without punctuation.
Spelling = tuple[str, ...]

_STEMS: dict[Kind, tuple[str, ...]] = {
    Kind.QUAT: ("", "q", "quat", "quaternion"),
    Kind.VECTOR: ("", "v", "vec", "vector"),
    Kind.MATRIX: ("", "m", "r", "rot", "mat", "matrix"),
    Kind.EULER: ("", "euler"),
}
_SYNONYMS: dict[str, tuple[str, ...]] = {
    "a": ("from", "lhs", "left"),
    "b": ("to", "rhs", "right"),
    "q0": ("a", "from", "start"),
    "q1": ("b", "to", "end"),
    "axis": ("a", "n", "u"),
    "angle": ("theta",),
    "t": ("alpha", "amount", "fraction", "exponent"),
    "k": ("scale", "factor", "scalar"),
    "norm": ("length", "magnitude"),
    "omega": ("w", "rate", "gyro"),
    "rotated": ("r",),
    "conjugate": ("conj",),
    "inverse": ("inv",),
    "unit": ("normalized", "normalised"),
    "weights": ("weight", "w"),
}
_INPUT_MARKS = ("in", "input")
_OUTPUT_MARKS = ("out", "output", "result", "actual")


def column_names(operation: Operation) -> list[str]:
    """The header that rotcheck writes: inputs, then outputs."""
    fields = operation.inputs + operation.outputs
    return [name for field in fields for name in field_names(operation, field)]


def field_names(operation: Operation, field: Field) -> list[str]:
    match field.kind:
        case Kind.QUAT if _is_only_quaternion(operation):
            return list("wxyz")
        case Kind.QUAT | Kind.VECTOR:
            return [f"{field.name}_{axis}" for axis in "wxyz"[-field.width :]]
        case Kind.QUATS:
            return [f"q{index}_{axis}" for index in range(3) for axis in "wxyz"]
        case Kind.MATRIX:
            return [f"m{row}{column}" for row in range(3) for column in range(3)]
        case Kind.EULER if operation.name == operation.family:
            return ["roll", "pitch", "yaw"]
        case Kind.EULER:
            return ["angle1", "angle2", "angle3"]
        case Kind.WEIGHTS:
            return ["weight0", "weight1", "weight2"]
        case _:
            return [field.name]


def spellings(
    operation: Operation, index: int, header: Collection[str]
) -> tuple[set[Spelling], set[Spelling]]:
    """For field `index`: spellings that single it out, and those that only say what it holds.

    The header decides whether its own numbering starts at 0 or at 1.
    """
    field = (operation.inputs + operation.outputs)[index]
    is_input = index < len(operation.inputs)
    first = 0 if any(re.fullmatch(r"[qv]0[wxyz]|[qv]?[wxyz]0", name) for name in header) else 1
    stems = _STEMS.get(field.kind, ("",))
    own = _SYNONYMS.get(field.name, ())
    if field.name not in ("q0", "q1"):
        own += (field.name,)
    if field.name == "v" and "rotvec" in operation.name:
        own += ("rotvec", "r", "rv")
    marks = _INPUT_MARKS if is_input else _OUTPUT_MARKS

    affixes = {(stem, "") for stem in own}
    for mark, stem in product(marks, stems + own):
        affixes |= {(mark + stem, ""), (stem + mark, ""), (stem, mark)}
    if is_input and sum(other.kind is field.kind for other in operation.inputs) == 2:
        number = str(first + index)
        for stem in stems:
            affixes |= {(stem + number, ""), (stem, number)}
            affixes |= {(mark + stem + number, "") for mark in marks}
        affixes |= {("q" + "ab"[index], "")}

    general = {(stem, "") for stem in stems if field.width > 1}
    if field.kind is Kind.QUAT and _is_only_quaternion(operation):
        # Any prefix will do, as in pose.orientation.w.
        general |= {(name[:-1], "") for name in header if name.endswith("w")}

    schemes = _components(operation, field, first, header)

    def spelled(pairs: set[tuple[str, str]]) -> set[Spelling]:
        return {
            tuple(prefix + part + suffix for part in parts)
            for (prefix, suffix), parts in product(pairs, schemes)
        }

    return spelled(affixes), spelled(general)


def _components(
    operation: Operation, field: Field, first: int, header: Collection[str]
) -> list[Spelling]:
    match field.kind:
        case Kind.QUAT | Kind.VECTOR:
            return [tuple("wxyz"[-field.width :])]
        case Kind.QUATS:
            return [tuple(f"q{first + index}{axis}" for index in range(3) for axis in "wxyz")]
        case Kind.WEIGHTS:
            return [tuple(str(first + index) for index in range(3))]
        case Kind.MATRIX:
            digits = "012" if any(re.search(r"(?<!\d)00(?!\d)", n) for n in header) else "123"
            return [tuple(row + column for row in digits for column in digits)]
        case Kind.EULER:
            return _euler_components(operation)
        case _:
            return [("",)]


def _euler_components(operation: Operation) -> list[Spelling]:
    axes = operation.sequence.lower()
    schemes: list[Spelling] = []
    if operation.name != operation.family:
        schemes += [("angle1", "angle2", "angle3"), ("alpha", "beta", "gamma")]
    if axes[0] != axes[2]:
        schemes += [tuple(stem + axis for axis in axes) for stem in ("angle", "euler", "r", "e")]
    # In other sequences these words belong to different axes in different trades.
    if operation.sequence in ("xyz", "ZYX"):
        named = [("roll", "pitch", "yaw"), ("roll", "pitch", "heading"), ("phi", "theta", "psi")]
        schemes += [tuple(names["xyz".index(axis)] for axis in axes) for names in named]
    return schemes


def _is_only_quaternion(operation: Operation) -> bool:
    fields = operation.inputs + operation.outputs
    return sum(field.kind in (Kind.QUAT, Kind.QUATS) for field in fields) == 1
