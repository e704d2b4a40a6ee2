"""Decides which functions a scan may call. It calls only what suggests rotation arithmetic."""

from collections.abc import Sequence
from fnmatch import fnmatchcase
from functools import cache

from rotcheck.adapters.scanning.model import Candidate
from rotcheck.contract.operations import OPERATIONS
from rotcheck.suites.scanning.names import Name, Naming, name_of, naming
from rotcheck.suites.scanning.parameters import role_of

UNRELATED = "nothing in its name, class, signature or docstring suggests rotation arithmetic"

# Words of the arithmetic itself. "rotate" and "angle" are not among them: a motor has those too.
_ARITHMETIC = frozenset(
    [
        "quat",
        "euler",
        "rpy",
        "dcm",
        "axis_angle",
        "rotvec",
        "mrp",
        "slerp",
        "nlerp",
        "so3",
        "se3",
        "rodrigues",
        "rotor",
    ]
)
# These suggest it only together with a name that is that of an operation.
_GEOMETRY = frozenset(["rotation", "matrix", "vector", "pose", "transform", "rigid", "direction"])
_ACTIONS = frozenset(
    [
        "send",
        "publish",
        "write",
        "save",
        "load",
        "read",
        "open",
        "close",
        "connect",
        "disconnect",
        "move",
        "drive",
        "goto",
        "command",
        "cmd",
        "execute",
        "run",
        "start",
        "stop",
        "enable",
        "disable",
        "home",
        "calibrate",
        "plot",
        "draw",
        "show",
        "render",
        "print",
        "display",
        "animate",
        "view",
        "delete",
        "remove",
        "upload",
        "download",
        "wait",
        "sleep",
        "motor",
        "servo",
        "robot",
        "callback",
        "handle",
        "request",
        "fetch",
        "main",
        "test",
        "demo",
    ]
)
_OTHER_THINGS = frozenset(
    [
        "random",
        "rand",
        "randn",
        "is",
        "has",
        "assert",
        "equal",
        "equals",
        "close",
        "allclose",
        "isclose",
        "dual",
        "str",
        "string",
        "repr",
        "json",
        "hash",
    ]
)
_FLAT = frozenset(("2", "so2", "se2"))


@cache
def _is_named_as_operation(name: Name) -> bool:
    plain = (operation for operation in OPERATIONS.values() if not operation.named_sequence)
    return any(naming(name, operation) >= Naming.LOOSE for operation in plain)


def _suggests_rotation(name: Name) -> bool:
    if name.context & _ARITHMETIC:
        return True
    if "rotation" in name.context and name.context & (_GEOMETRY - {"rotation"}):
        return True
    return bool(name.context & _GEOMETRY) and _is_named_as_operation(name)


def is_among(candidate: Candidate, globs: Sequence[str]) -> bool:
    names = candidate.label, candidate.name
    return any(name == glob or fnmatchcase(name, glob) for glob in globs for name in names)


def reason_to_skip(candidate: Candidate, include: Sequence[str], exclude: Sequence[str]) -> str:
    """Why the function is not called; empty if it is."""
    name = name_of(candidate)
    if is_among(candidate, exclude):
        return "it is excluded"
    if not is_among(candidate, include):
        if not _suggests_rotation(name):
            return UNRELATED
        if acts := sorted(_ACTIONS & {*name.own}):
            return f'"{acts[0]}" in its name suggests that it does more than arithmetic'
        if other := sorted(_OTHER_THINGS & {*name.own} | {"dual"} & name.owner):
            return f'"{other[0]}" in its name says that it is none of the operations'
        if _FLAT & ({*name.own} | name.owner):
            return "its name says that it works in two dimensions"
    if candidate.problem:
        return f"it {candidate.problem}"
    for parameter in candidate.parameters:
        if role_of(parameter) == "other" and not parameter.optional:
            kind = f" ({parameter.type})" if parameter.type else ""
            return f"a scan cannot supply its argument {parameter.name}{kind}"
    return ""
