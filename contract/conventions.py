"""The layouts and conventions that a subject can declare."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from itertools import permutations, product

from rotcheck.contract.errors import RotcheckError, unknown
from rotcheck.contract.operations import SEQUENCES, STAND_INS

# The first value of each setting is the canonical one.
SETTINGS: dict[str, tuple[str, ...]] = {
    "quat_order": ("wxyz", "xyzw"),
    "algebra": ("hamilton", "jpl"),
    "rotation": ("active", "passive"),
    "matrix_order": ("row-major", "column-major"),
    "composition": ("right-first", "left-first"),
    "quat_sense": ("direct", "inverse"),
    "euler": ("", *SEQUENCES),
    "euler_order": ("", *("".join(axes) for axes in permutations("xyz"))),
    "angle_unit": ("radians", "degrees"),
    "rate_frame": ("body", "world"),
    "forward_axis": ("+z", "-z", "+x", "-x", "+y", "-y"),
    "up_axis": ("+y", "-y", "+z", "-z", "+x", "-x"),
    "jacobian_side": ("right", "left"),
    "twist_order": ("linear-first", "angular-first"),
    "euler_signs": tuple("".join(signs) for signs in product("+-", repeat=3)),
    "form": ("quaternion", *STAND_INS),
    "matrix_size": ("3x3", "4x4"),
    "difference_formula": (
        "inverse-a-times-b",
        "b-times-inverse-a",
        "inverse-b-times-a",
        "a-times-inverse-b",
    ),
}


@dataclass(frozen=True)
class Conventions:
    quat_order: str = "wxyz"
    # JPL (ij = -k) reverses the product, and with it the effect on vectors and matrices.
    algebra: str = "hamilton"
    # "passive" rotates the frame and not the object, so vectors and matrices get the inverse.
    rotation: str = "active"
    matrix_order: str = "row-major"
    # Which argument of multiply, and which pose of pose_multiply, is applied first.
    composition: str = "right-first"
    # Inverse: every conversion, angles included, takes and gives the conjugate quaternion.
    quat_sense: str = "direct"
    # The sequence of plain quat_to_euler and euler_to_quat; empty for (roll, pitch, yaw).
    euler: str = ""
    # The axes of the three stored angles; empty for the order of the sequence.
    euler_order: str = ""
    # The unit of single angles and Euler angles. Rotation vectors and rates are always in radians.
    angle_unit: str = "radians"
    # The frame of an angular velocity: the body's, which turns with q, or the world's.
    rate_frame: str = "body"
    # The axes of the body that look_at points along the view, and upwards.
    forward_axis: str = "+z"
    up_axis: str = "+y"
    # Right: exp(v + d) ≈ exp(v) exp(J d). Left: exp(J d) exp(v).
    jacobian_side: str = "right"
    # The order of a twist's two halves, and of the rows and columns of its Jacobians.
    twist_order: str = "linear-first"
    # The sign of each stored Euler angle, in stored order.
    euler_signs: str = "+++"
    # How rotations are passed, such as "matrix" in place of quaternions. Conversions ignore it.
    form: str = "quaternion"
    # 4x4: a matrix is homogeneous, and its last column holds the translation of a pose.
    matrix_size: str = "3x3"
    # What difference(a, b) returns, in the product of the subject's own algebra.
    difference_formula: str = "inverse-a-times-b"

    def updated(self, settings: Mapping[str, str]) -> Conventions:
        """These conventions with `settings` applied, each one validated."""
        for key, value in settings.items():
            if key not in SETTINGS:
                raise unknown("convention", key, SETTINGS)
            if value not in SETTINGS[key]:
                raise unknown(key, str(value), filter(None, SETTINGS[key]))
        result = replace(self, **settings)
        if result.euler_order and result.euler and result.euler[0] == result.euler[2]:
            raise RotcheckError(
                f"euler_order cannot apply to {result.euler}, which uses one axis twice; "
                "for the reverse order swap upper case (intrinsic) and lower case (extrinsic)"
            )
        if result.forward_axis[1] == result.up_axis[1]:
            raise RotcheckError(
                f"forward_axis {result.forward_axis} and up_axis {result.up_axis} are on one line"
            )
        return result

    def settings(self) -> dict[str, str]:
        """The settings that differ from the canonical form."""
        return {key: value for key, value in asdict(self).items() if value != SETTINGS[key][0]}
