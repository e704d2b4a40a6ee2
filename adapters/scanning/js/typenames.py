"""What the name of a class or a type suggests that it holds."""

import re
from functools import cache

_ROLES = {
    "quaternion": r"quat(ernion)?|versor",
    "vector": r"vec(tor)?|cartesian|point|float(?=[34])|axis",
    "matrix": r"mat(rix)?|dcm",
    "euler": r"euler(_?angles?)?|heading_?pitch_?roll|yaw_?pitch_?roll|roll_?pitch_?yaw",
    "rotation": r"rot(ation)?|orientation|attitude|so(?=3)",
}
# Such as ReadonlyQuat, Vector3d, Mat3x3, IVector3Like or mat4_t.
_NAME = r"(?:.*?(?:[_-]|(?=[A-Z])))?(?i:(?:{})_?(\d?)(?:x?(\d))?[dfn]?(?:32|64)?(?:like|arg|_t)?)"
_SIZES: dict[str, dict[str, int | None]] = {
    "quaternion": {"": 4, "4": 4},
    "vector": {"": None, "3": 3, "4": None},  # 4 may be a direction with a 0 at its end
    "matrix": {"": None, "3": 9, "4": 16},
    "euler": {"": 3, "3": 3},
    "rotation": {"": None, "3": None},
}
# Such as Vector2, Mat2x3 and DualQuaternion.
UNSUITED = "unsuited"


@cache
def suggested(name: str) -> tuple[str, int | None]:
    """A role of holders.mjs, or UNSUITED, or ""; and the count of numbers if the name tells it."""
    for role, pattern in _ROLES.items():
        if match := re.fullmatch(_NAME.format(pattern), name):
            side, other = match.groups()[-2:]
            if side not in _SIZES[role] or other not in (None, side) or "dual" in name.lower():
                return UNSUITED, None
            return role, _SIZES[role][side]
    return "", None


def names_in(type_text: str) -> list[str]:
    """The names in a type, without the path of an import("./types.js") or a namespace."""
    return re.findall(r"[A-Za-z_$][\w$]*(?![\w$]*[.(])", re.sub(r"([\"']).*?\1", "", type_text))
