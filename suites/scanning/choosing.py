"""Decides which functions a scan may call. It calls only what suggests rotation arithmetic."""

import re
from collections.abc import Sequence
from fnmatch import fnmatchcase
from functools import cache

from rotcheck.adapters.scanning.model import Candidate
from rotcheck.contract.operations import IN_FORMS, OPERATIONS
from rotcheck.suites.scanning.names import Name, Naming, name_of, naming
from rotcheck.suites.scanning.parameters import role_of
from rotcheck.suites.scanning.words import is_known, summary, vocabulary, words

UNRELATED = "nothing in its name, class, signature or docstring suggests rotation arithmetic"
# Words of the arithmetic itself. "rotate" and "angle" are not among them: a motor has those too.
_ARITHMETIC = vocabulary(
    "quat euler rpy dcm axis_angle rotvec mrp slerp nlerp so3 se3 rodrigues rotor"
)
# These suggest it only together with a name that is that of an operation.
_GEOMETRY = vocabulary("rotation matrix vector pose transform rigid direction")
_ACTIONS = vocabulary(
    "send publish write save load read open close connect disconnect move drive goto command "
    "cmd execute run start stop enable disable home calibrate plot draw show render print "
    "display animate view delete remove upload download wait sleep motor servo robot callback "
    "handle request fetch main test demo"
)
_OTHER_THINGS = vocabulary(
    "random rand randn is has assert equal equals close allclose isclose dual str string repr "
    "json hash"
)
_FLAT = re.compile(r"(?i)(vec|vector|mat|matrix|(?<!s)s[oe]|rot|rotation|pose)_?2(?![a-z_])|2_?d\b")


@cache
def _is_named_as_operation(name: Name) -> bool:
    every = (*OPERATIONS.values(), *IN_FORMS.values())
    return any(naming(name, each) >= Naming.LOOSE for each in every if not each.named_sequence)


def _suggests_rotation(candidate: Candidate) -> bool:
    name = name_of(candidate)
    if re.search(r"(?i)rot(ation)?[ _]?mat", f"{candidate.name} {summary(candidate.doc)}"):
        return True
    # To a robot, q is a list of joint angles.
    spelt_out = re.sub(r"\bq\d*\b", "", " ".join(p.name for p in candidate.parameters))
    types = " ".join([*(p.type for p in candidate.parameters), candidate.returns])
    own = name.summary | {*name.own, *words(spelt_out), *words(types)}
    # A file called quaternion.py may hold any helper, and so its functions need a telling name.
    if candidate.kind != "function" or any(map(is_known, name.own)):
        own |= name.owner
    if own & _ARITHMETIC or ("rotation" in own and own & (_GEOMETRY - {"rotation"})):
        return True
    return bool(
        name.context & _GEOMETRY or (name.context | name.doc) & _ARITHMETIC
    ) and _is_named_as_operation(name)


def _action(candidate: Candidate) -> str:
    """A word that suggests an effect on the world outside."""
    name = name_of(candidate)
    verbs = [word.removesuffix("s") for word in words(summary(candidate.doc))[:1]]
    found = _ACTIONS & {*name.own}
    if not _is_named_as_operation(name):
        found |= _ACTIONS & {*verbs}
        # With nothing to write to, what it sets lies outside.
        if name.own[:1] == ("set",) and not any(p.writable for p in candidate.parameters):
            found |= {"set"}
    return min(found, default="")


def is_among(candidate: Candidate, globs: Sequence[str]) -> bool:
    names = candidate.label, candidate.name
    return any(name == glob or fnmatchcase(name, glob) for glob in globs for name in names)


def reason_to_skip(candidate: Candidate, include: Sequence[str], exclude: Sequence[str]) -> str:
    """Why the function is not called; empty if it is."""
    name = name_of(candidate)
    if is_among(candidate, exclude):
        return "it is excluded"
    if not is_among(candidate, include):
        if not _suggests_rotation(candidate):
            return UNRELATED
        if action := _action(candidate):
            return f'the word "{action}" suggests that it does more than arithmetic'
        if other := sorted(_OTHER_THINGS & {*name.own} | {"dual"} & name.owner):
            return f'"{other[0]}" in its name says that it is none of the operations'
        if _FLAT.search(candidate.name) or _FLAT.search(candidate.owner):
            return "its name says that it works in two dimensions"
    if candidate.problem:
        return f"it {candidate.problem}"
    for parameter in candidate.parameters:
        if role_of(candidate, parameter) == "other" and not parameter.optional:
            kind = f" ({parameter.type})" if parameter.type else ""
            return f"a scan cannot supply its argument {parameter.name}{kind}"
    return ""
