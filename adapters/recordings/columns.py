"""The names of an operation's columns, and the spellings that a header may use for them."""

import re
from collections.abc import Collection, Mapping, Set
from functools import lru_cache
from itertools import product

from rotcheck.contract.operations import TWIST_PARTS, Field, Kind, Operation

# One name for each component of a field, in lower case and without punctuation.
Spelling = tuple[str, ...]

_STEMS: dict[Kind, tuple[str, ...]] = {
    Kind.QUAT: ("", "q", "quat", "quaternion", "orientation"),
    Kind.VECTOR: ("", "v", "vec", "vector"),
    Kind.MATRIX: ("", "m", "r", "rot", "mat", "matrix"),
    Kind.MATRIX4: ("", "m", "t", "mat", "matrix", "pose"),
    Kind.EULER: ("", "euler", "rpy"),
    Kind.TWIST: ("", "xi", "tangent"),
    Kind.MATRIX6: ("", "m", "mat", "matrix"),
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
    "omega": ("w", "rate", "gyro", "angularvelocity"),
    "rotated": ("r",),
    "conjugate": ("conj",),
    "inverse": ("inv",),
    "unit": ("normalized", "normalised"),
    "weights": ("weight", "w"),
    "p": ("mrp", "sigma"),
    "scale": ("s", "scaling"),
    "forward": ("fwd", "front", "view", "look", "dir", "direction", "f"),
    "up": ("u", "upward", "upwards", "worldup"),
    "dt": ("deltat", "deltatime", "timestep"),
    "max_angle": ("max", "maxstep", "maxdelta", "step", "limit", "angle"),
    "dot": ("dotproduct", "inner"),
    "log": ("ln",),
    "translation": ("t", "p", "pos", "position", "trans"),
    "j": ("jac", "jacobian", "jr", "jl", "jinv"),
}
_INPUT_MARKS = ("in", "input")
_OUTPUT_MARKS = ("out", "output", "result", "actual")
# The usual names for the angles about x, y and z. They apply only if `has_trade_angles`.
TRADE_ANGLES = [("roll", "pitch", "yaw"), ("roll", "pitch", "heading"), ("phi", "theta", "psi")]
# The tiers of `spellings` whose names say which component they hold, as qx does.
SPELLED_TIERS = range(4)
# Two matches within one of these groups of tiers make a header ambiguous.
RIVAL_TIERS = ((0, 1), (2, 3), (4, 5), (6,))


def key(text: str) -> str:
    return re.sub(r"[\W_]", "", text.lower())


def has_trade_angles(operation: Operation) -> bool:
    """Tell whether "roll" and "yaw" have agreed axes. In other sequences, usage differs."""
    return operation.sequence in ("xyz", "ZYX")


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
        case Kind.TWIST:
            return list(TWIST_PARTS)
        case Kind.MATRIX | Kind.MATRIX4 | Kind.MATRIX6:
            cells = product(range(field.shape[0]), repeat=2)
            stem = field.name + "_" * field.name[-1].isdigit()
            return [f"{stem}{row}{column}" for row, column in cells]
        case Kind.EULER if not operation.named_sequence:
            return ["roll", "pitch", "yaw"]
        case Kind.EULER:
            return ["angle1", "angle2", "angle3"]
        case Kind.WEIGHTS:
            return ["weight0", "weight1", "weight2"]
        case _:
            return [field.name]


def spellings(
    operation: Operation, index: int, header: Mapping[str, Collection[str]], prefix: str = ""
) -> list[Set[Spelling]]:
    """Return the ways in which a header may spell field `index`, in tiers from surest to least.

    `header` maps each name in the header to its path prefixes, such as /imu/. Tiers come in pairs:
    first the spellings that name this very field, then those that only say what kind of thing it
    is. The first pair holds whole names, the second names below a path, and the third names such as
    q[0] that do not give the order. A `prefix` replaces all the usual prefixes.
    """
    field = (operation.inputs + operation.outputs)[index]
    is_input = index < len(operation.inputs)
    # The header decides whether its own numbering starts at 0 or at 1.
    first = 0 if any(re.fullmatch(r"[qv]0[wxyz]|q0\d|[qv]?[wxyz]0", name) for name in header) else 1
    stems = _STEMS.get(field.kind, ("",))
    # As an argument, t is the translation of a pose or the fraction of a blend.
    is_translation = is_input and (field.name, field.role) == ("t", "translation")
    own = _SYNONYMS.get("translation" if is_translation else field.name, ())
    own += ("translation",) * is_translation
    if field.name not in ("q0", "q1"):
        own += (key(field.name),)
    if field.role == "rotvec":
        own += ("rotvec", "r", "rv")
    marks = _INPUT_MARKS if is_input else _OUTPUT_MARKS

    affixes = {(stem, "") for stem in own}
    for mark, stem in product(marks, stems + own):
        affixes |= {(mark + stem, ""), (stem + mark, ""), (stem, mark)}
    alike = [other for other in operation.inputs if other.kind is field.kind]
    if is_input and len(alike) == 2:
        place = alike.index(field)
        number = str(first + place)
        for stem in stems:
            affixes |= {(stem + number, ""), (stem, number)}
            affixes |= {(mark + stem + number, "") for mark in marks}
        if field.role != "translation":
            affixes |= {("q" + "ab"[place], "")}

    general = {(stem, "") for stem in stems if field.width > 1}
    if field.kind is Kind.EULER:
        general |= {("", "body")}  # as PX4 has them
    # Any prefix will do for the only quaternion, as in pose.orientation.w and q_d[0].
    lone = header if field.kind is Kind.QUAT and _is_only_quaternion(operation) else ()
    lettered = {(name[:-1], "") for name in lone if name.endswith(("w", "x"))}
    numbered = {(name[:-1], "") for name in lone if re.search(r"(q|att|orient).*1$", name)}
    if prefix:
        affixes, general, lettered, numbered = {(prefix, "")}, set(), set(), set()

    paths: dict[str, list[str]] = {}
    for name, above in header.items():
        for path in above:
            paths.setdefault(name[len(path) :], []).append(path)

    def below_paths(found: Set[Spelling]) -> set[Spelling]:
        return {tuple(path + name for name in s) for s in found for path in paths.get(s[0], ())}

    def unordered(pairs: set[tuple[str, str]]) -> set[Spelling]:
        # A bare 0, 1, 2 or in0, in1, in2 only counts the columns.
        counted = {pair for pair in pairs if "".join(pair) not in ("", *marks) or prefix}
        found = _spelled(counted, _numberings(field))
        if field.kind is Kind.EULER:
            found |= _spelled(pairs, [*TRADE_ANGLES, ("angle1", "angle2", "angle3")])
        return {s for s in found | below_paths(found) if not _runs_on(s, header)}

    schemes = _components(operation, field, first, header)
    # Below a path, a bare x, y, z is as likely a position or an acceleration.
    held = general - {("", "")} if field.kind is Kind.VECTOR else general
    return [
        _spelled(affixes, schemes),
        _spelled(general | lettered, schemes),
        below_paths(_spelled(affixes, schemes)),
        below_paths(_spelled(held, schemes)),
        *map(unordered, (affixes, general, numbered)),
    ]


def _spelled(affixes: set[tuple[str, str]], schemes: list[Spelling]) -> frozenset[Spelling]:
    return _combined(frozenset(affixes), tuple(schemes))


# Cached, since every line above the data is tried as a header with each delimiter.
@lru_cache(maxsize=128)
def _combined(affixes: Set[tuple[str, str]], schemes: tuple[Spelling, ...]) -> frozenset[Spelling]:
    return frozenset(
        tuple(prefix + part + suffix for part in parts)
        for (prefix, suffix), parts in product(affixes, schemes)
    )


def _numberings(field: Field) -> list[Spelling]:
    starts = (0, 1) if field.width > 1 else ()
    return [tuple(map(str, range(start, start + field.width))) for start in starts]


def _runs_on(spelling: Spelling, header: Collection[str]) -> bool:
    """Whether its names are only some of a longer numbered series, such as a covariance."""

    def step(name: str, by: int) -> str:
        return re.sub(r"\d(?=\D*$)", lambda digit: str(int(digit[0]) + by), name)

    if spelling[0] not in header:
        return False
    beside = {step(spelling[0], -1), step(spelling[-1], 1)} - set(spelling)
    return any(name in header for name in beside)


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
        case Kind.TWIST:
            return [TWIST_PARTS, tuple(map("".join, product(("linear", "angular"), "xyz")))]
        case Kind.MATRIX | Kind.MATRIX4 | Kind.MATRIX6:
            start = 0 if any(re.search(r"(?<!\d)0?00(?!\d)", n) for n in header) else 1
            digits = "0123456"[start : start + field.shape[0]]
            return [tuple(row + column for row in digits for column in digits)]
        case Kind.EULER:
            return _euler_components(operation)
        case _:
            return [("",)]


def _euler_components(operation: Operation) -> list[Spelling]:
    axes = operation.sequence.lower()
    schemes: list[Spelling] = []
    if operation.named_sequence:
        schemes += [("angle1", "angle2", "angle3"), ("alpha", "beta", "gamma")]
    if axes[0] != axes[2]:
        stems = ("angle", "angles", "euler", "rpy", "r", "e")
        schemes += [tuple(stem + axis for axis in axes) for stem in stems]
    if has_trade_angles(operation):
        schemes += [tuple(names["xyz".index(axis)] for axis in axes) for names in TRADE_ANGLES]
    return schemes


def _is_only_quaternion(operation: Operation) -> bool:
    fields = operation.inputs + operation.outputs
    return sum(field.holds_quaternions for field in fields) == 1
