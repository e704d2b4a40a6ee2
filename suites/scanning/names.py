"""What a function's name says about the operation that it is.

Any operation is known by the words of its own name. The tables here only add other names for some.
"""

from dataclasses import dataclass
from enum import IntEnum
from functools import cache, cached_property

from rotcheck.adapters.scanning.model import Candidate
from rotcheck.contract.operations import FORMS, SEQUENCES, Kind, Operation
from rotcheck.suites.scanning.words import summary, vocabulary, words


class Naming(IntEnum):
    NONE = 0
    # The name or the docstring mentions the operation, among other things.
    HINT = 1
    # The name says this and nothing else, but libraries use such a name in several senses.
    LOOSE = 2
    # The name can hardly mean anything else.
    FIRM = 3


_FIRM = {
    "identity": "identity",
    "multiply": "multiply, hamilton multiply",
    "conjugate": "conjugate",
    "inverse": "inverse",
    "norm": "norm",
    "normalize": "normalize",
    "dot": "dot, dot multiply",
    "slerp": "slerp, slerp interpolate, spherical linear interpolate",
    "nlerp": "nlerp",
    "quat_exp": "exp",
    "rotate_vector": "rotate vector, rotate point",
    **{f"rot_{axis}": f"rotation {axis}, rotate {axis}" for axis in "xyz"},
}
_LOOSE = {
    "identity": "id, one, unit",
    "multiply": "*, *=, @, @=, compose",
    "scale": "*, *=, multiply, multiply scalar",
    "conjugate": "~",
    "inverse": "~",
    "normalize": "unit, norm",
    "dot": "inner",
    "rotate_vector": "*, @, multiply, rotate, apply, transform, transform vector, "
    "transform point, multiply vector, apply vector",
    "unrotate_vector": "unrotate, rotate inverse, rotate inverse vector, apply inverse",
    "angle_between": "angle, distance, angular distance, angle distance, geodesic distance",
    "vector_angle": "angle, angle between, angle between vector",
    "slerp": "interpolate, mix",
    "nlerp": "lerp",
    "rotation_between": "between vector, two vector, unit vector, two direction, shortest arc, arc",
    "power": "**",
    "weighted_mean": "mean",
    "nearest_rotation": "orthonormalize, orthogonalize",
    "look_at": "look, target",
    "quat_to_rotvec": "log",
    "rotvec_to_quat": "exp",
    "matrix_to_rotvec": "log",
    "rotvec_to_matrix": "exp, rodrigues",
    "axis_angle_to_matrix": "rotate",
    "se3_exp": "exp, exp coordinates, transform exp coordinates",
    "se3_log": "log, exp coordinates, transform exp coordinates",
    "so3_jacobian": "jacobian",
    "se3_jacobian": "jacobian",
    "pose_multiply": "*, @, multiply, compose, multiply transform, compose transform, multiply se3",
    "pose_inverse": "inverse, inverse transform, inverse se3",
    "pose_apply": "*, @, apply, transform point",
    **{f"rot_{axis}": f"{axis}, {axis} angle" for axis in "xyz"},
}
# Words that stand for a representation, beside its own name.
_FORM_FOR = {**{form: form for form in FORMS}, "rpy": "euler", "dcm": "matrix", "angles": "euler"}
_FILLERS = {
    *vocabulary(
        "to from get set new make create compute calc calculate convert of by with the a at"
    ),
    *vocabulary("batch batched np numpy torch jax inplace self safe cast rotation about around"),
    *vocabulary("so3 f d 3 4 33 44 32 64"),
}
_DIRECTION = ("rotation", "matrix_order", "quat_sense", "algebra")
# By the word in a name: the settings that it states.
_STATED = {
    **dict.fromkeys(("wxyz", "xyzw"), ("quat_order",)),
    **dict.fromkeys(("degrees", "rad"), ("angle_unit",)),
    **dict.fromkeys(("rpy", *map(str.lower, SEQUENCES)), ("euler", "euler_order", "euler_signs")),
    **dict.fromkeys(("intrinsic", "extrinsic"), ("euler",)),
    **dict.fromkeys(("dcm", "active", "passive", "jpl"), _DIRECTION),
    **dict.fromkeys(("pre", "post", "left", "right"), ("composition", "jacobian_side")),
    **dict.fromkeys(("lh", "rh"), (*_DIRECTION, "forward_axis")),
}


@dataclass(frozen=True)
class Name:
    """The words in and around the name of a function."""

    own: tuple[str, ...]
    owner: frozenset[str]
    # Those of its parameters' names and types, and of the type that it returns.
    signature: frozenset[str]
    summary: frozenset[str]
    doc: frozenset[str]

    @cached_property
    def context(self) -> frozenset[str]:
        return self.owner | self.signature | self.summary | {*self.own}

    def mentions(self, form: str) -> bool:
        return any(_FORM_FOR.get(word) == form for word in self.context)

    @property
    def stated(self) -> set[str]:
        """The settings that it spells out, as quat_xyzw_to_matrix does."""
        found = {key for word in self.own for key in _STATED.get(word, ())}
        # Libraries do give matrices both ways, and say so in their docstrings.
        return found | {*_DIRECTION} if self.doc & {"major", "passive", "jpl"} else found


@cache
def name_of(candidate: Candidate) -> Name:
    own = words(candidate.name) or ((candidate.name,) if candidate.name else ())
    described = " ".join(f"{each.name} {each.type}" for each in candidate.parameters)
    return Name(
        own,
        frozenset(words(candidate.owner)),
        frozenset(words(f"{described} {candidate.returns}")),
        frozenset(words(summary(candidate.doc))),
        frozenset(words(candidate.doc)),
    )


@cache
def _core(found: tuple[str, ...], owner: frozenset[str] = frozenset()) -> frozenset[str]:
    """Without the words that say nothing about which operation it is."""
    rest = {word for word in found if word not in _FILLERS and word not in _FORM_FOR}
    rest -= _STATED.keys()
    # A prefix such as vec3_ repeats the owner. A module called "slerp" does not hide that word.
    return frozenset(rest - owner or rest)


@cache
def _names(family: str, firm: bool) -> list[frozenset[str]]:
    listed = (_FIRM if firm else _LOOSE).get(family, "").split(", ")
    found = (_core(tuple(name.split())) for name in listed)
    return [name for name in (*found, *([] if firm else [_core(words(family))])) if name]


@cache
def _ends(name: Name) -> tuple[str | None, str | None] | None:
    """The representations from and to which the name converts, as far as it says."""
    found = [(place, _FORM_FOR[word]) for place, word in enumerate(name.own) if word in _FORM_FOR]
    owner = next((_FORM_FOR[word] for word in sorted(name.owner) if word in _FORM_FOR), None)
    forms = list(dict.fromkeys(form for _, form in found))
    backwards = "from" in name.own and bool(found) and name.own.index("from") < found[-1][0]
    if len(forms) == 2:
        # Without "to" or "from" a name such as quat_matrix does not tell the direction.
        if not backwards and "to" not in name.own:
            return None
        return (forms[1], forms[0]) if backwards and "to" not in name.own else (forms[0], forms[1])
    if len(forms) != 1:
        return None
    other = owner if owner != forms[0] else None
    is_source = backwards or "set" in name.own or "to" in name.own[found[-1][0] :]
    return (forms[0], other) if is_source else (other, forms[0])


def _as_conversion(name: Name, operation: Operation) -> Naming:
    source, target = operation.forms
    ends, mentioned = _ends(name), name.mentions(source) and name.mentions(target)
    if ends and ends[0] in (source, None) and ends[1] in (target, None) and not _core(name.own):
        directed = {"to", "from", "get"} & {*name.own} or all(ends)
        declared = {_FORM_FOR.get(word) for word in (*name.own, *name.owner, *name.signature)}
        # The name deg2quat does give a source, though no known one.
        has_source = "to" in name.own[1:] and name.own[0] not in _FILLERS
        is_clear = all(ends) or ({source, target} <= declared and not (has_source and not ends[0]))
        if is_clear and directed and "mrp" not in operation.forms:
            return Naming.FIRM
        return Naming.LOOSE if mentioned else Naming.HINT
    return Naming.HINT if mentioned else Naming.NONE


def naming(name: Name, operation: Operation) -> Naming:
    found = _as_conversion(name, operation) if operation.forms else Naming.NONE
    core, form = _core(name.own, name.owner), operation.form or "quat"
    named_forms = {_FORM_FOR[word] for word in name.own if word in _FORM_FOR}
    takes_matrix = {"matrix" for field in operation.inputs if field.kind is Kind.MATRIX}
    suits = named_forms <= {*operation.forms, form, *takes_matrix}
    for level in (Naming.FIRM, Naming.LOOSE):
        for known in _names(operation.family, level is Naming.FIRM):
            if suits and known in (core, _core(name.own)):
                return max(found, level)
            if known <= {*name.own} | name.summary:
                found = max(found, Naming.HINT)
    return found


def is_documented_as(candidate: Candidate, operation: Operation) -> bool:
    """Whether the words of the operation's own name occur anywhere in the docstring."""
    own = _core(words(operation.family))
    return bool(own) and own <= name_of(candidate).doc
