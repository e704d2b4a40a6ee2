"""Formulas that are right on paper and lose their digits in floating point."""

import math

import numpy as np

from rotcheck.contract.operations import Kind, pack
from rotcheck.contract.precision import EPSILON, rounded
from rotcheck.suites.causes.case import Case, angle_text
from rotcheck.suites.causes.cause import Found, cause
from rotcheck.suites.causes.singular import RIGHT_FROM_MATRIX
from rotcheck.suites.inputs.moving import repaired
from rotcheck.suites.inputs.regions import ALONG_UP, HALF_TURN, OPPOSITE_VECTORS, POLE
from rotcheck.suites.oracle.metrics import ROTATIONS, Metric
from rotcheck.suites.outcome.results import WRONG

_VALUES_AND_SLOPES = ("off", "derivative off")
# In radians from gimbal lock. Even in float32, rounding costs only about 1e-4 rad there.
_CLEAR_OF_NOISE = 3e-3
_TO_EULER = """
        def quat_to_euler(q):
            w, x, y, z = q
            up, side = 1 - 2*(x*x + y*y), 2*(w*x + y*z)
            pitch = math.atan2(2*(w*y - x*z), math.hypot(up, side)){}
            yaw = math.atan2(2*(w*z + x*y), 1 - 2*(y*y + z*z))
            return [math.atan2(side, up), pitch, yaw]"""
_LOCK = """
            if math.hypot(up, side) < 1e-8:
                return [0, pitch, math.atan2(2*(w*z - x*y), 1 - 2*(x*x + z*z))]"""
_INVERSE = """
        def so3_jacobian_inverse(v):
            angle, k = np.linalg.norm(v), np.cross(np.eye(3), v)
            if angle == 0:
                return np.eye(3)
            c = {}
            return np.eye(3) + k / 2 + (1 - c) * (k / angle) @ (k / angle)"""


def _is_amplified(case: Case) -> bool:
    """Whether its error is rounding that grows without bound towards the singular set."""
    if not (case.profile and case.profile.rounding):
        return False
    return not (_stops_at_root_of_epsilon(case) or case.edge) and case.is_erratic


def _stops_at_root_of_epsilon(case: Case) -> bool:
    profile, root = case.profile, math.sqrt(case.eps)
    return bool(profile and profile.rounding == 1 and root / 16 < profile.peak < 32 * root)


def _gets_no_branch(case: Case) -> bool:
    """Tell whether an input exactly at gimbal lock misses the branch that should handle it."""
    profile = case.profile
    if not (profile and case.live and profile.start <= 64 * case.eps) or case.edge:
        return False
    if case.errors[0] < WRONG or not case.is_erratic:
        return False
    # The atan2 of two zeros is 0 or π.
    from_zeros = np.abs(np.sin(case.outputs[0][0, ::2])).max() < WRONG
    exact_is_right = case.exact_on_set and not case.exact_on_set.failing.any()
    clean = repaired(case.operation.inputs, case.rows)
    return bool(from_zeros or exact_is_right or case.fixed_by_inputs(clean))


def _inner_edge(case: Case) -> float | None:
    return case.profile.inner_edge if case.profile and case.live else None


@cause(
    "gimbal-lock",
    "There is no branch for gimbal lock, or it misses some inputs that need it.",
    why="""At a pitch of ±90° the arguments of atan2 for roll and yaw are all zero, so those two
        angles come from rounding noise and no longer describe the rotation. Add a branch for when
        the cosine of pitch is below about the square root of machine epsilon (1e-8 in float64). In
        it, set roll to 0 and get yaw from other entries of the rotation matrix.""",
    test="The error is rounding noise that grows as the pitch gets closer to the lock.",
    wrong=_TO_EULER.format(""),
    right=_TO_EULER.format(_LOCK),
)
def gimbal_lock(case: Case) -> Found | None:
    if case.near != POLE or case.trial.outcome.metric is not Metric.EULER:
        return None
    if not (_is_amplified(case) or _gets_no_branch(case)):
        return None
    # A gross error that is still there where rounding has faded comes from a wrong formula.
    if case.errors[0] > WRONG and case.persists_at(_CLEAR_OF_NOISE, share=0.25):
        return None
    # With a wrong middle angle, something else is amiss.
    if abs(math.sin(case.outputs[0][0, 1] - case.expected[0][0, 1])) > WRONG:
        return None
    start, width = "There is no branch for gimbal lock, or it misses this input", _inner_edge(case)
    if width:
        start = f"The branch for gimbal lock takes over only within {angle_text(width)}"
    angles = "the first and third angle" if case.operation.named_sequence else "roll and yaw"
    return Found(f"{start}: {angles} come from rounding noise.", width=width)


@cause(
    "vanishing-axis",
    "The axis is computed from numbers that are zero at 180° or for opposite vectors.",
    why="""The usual formulas get the axis from a cross product, or from differences such as m[2][1]
        - m[1][2]. At 180° those are zero, and only rounding noise is left. To convert a matrix,
        compute the largest component of the quaternion first, and the others from it. For opposite
        vectors, pick any axis at right angles to them.""",
    test="The axis is zero, or its error is rounding noise that grows as the angle nears 180°.",
    wrong="""
        def matrix_to_quat(m):
            q = np.array([1 + np.trace(m), m[2, 1] - m[1, 2], m[0, 2] - m[2, 0], m[1, 0] - m[0, 1]])
            return q / (np.linalg.norm(q) or 1)""",
    right=RIGHT_FROM_MATRIX,
)
def vanishing_axis(case: Case) -> Found | None:
    # A function that takes a quaternion can read the axis directly, so it never vanishes.
    gives_rotation = case.trial.outcome.metric in ROTATIONS
    gives_rotation &= all(field.kind is not Kind.QUAT for field in case.operation.inputs)
    if not (
        gives_rotation and case.near in (HALF_TURN, OPPOSITE_VECTORS, ALONG_UP) and case.profile
    ):
        return None
    result, profile = case.outputs[0][0], case.profile
    on_set = profile.start < case.eps and profile.reach < WRONG
    is_zero = np.abs(result).max() < case.eps**0.5
    if on_set and (case.gives_zero_quaternion or (not case.edge and is_zero)):
        return Found(f"The axis comes out as zero for {case.place}, where the usual formula fails.")
    if not _is_amplified(case):
        return None
    text = f"The result comes from numbers that vanish at {case.place}, and is rounding noise here."
    if width := _inner_edge(case):
        text += f" A special case takes over only within {angle_text(width)}."
    return Found(text, width=width)


@cause(
    "cut-off",
    "The small-angle branch ends too early, where the general formula is still inaccurate.",
    why="""A formula such as (1 - cos x) / x² is inaccurate far beyond the point where it would
        divide by zero. In float32 it needs its series up to about 0.3 rad. Raise the threshold
        and add a term to the series, or use a form that does not subtract, such as
        2 sin²(x/2) / x².""",
    test="""As the angle grows, the error jumps up at a threshold, and then shrinks as a rounding
        error does.""",
    wrong="""
        def so3_jacobian(v):
            angle, k = np.linalg.norm(v), np.cross(np.eye(3), v)
            a = 1/2 if angle < 1e-3 else (1 - np.cos(angle)) / angle**2
            b = 1/6 if angle < 1e-2 else (1 - np.sin(angle) / angle) / angle**2
            return np.eye(3) - a * k + b * k @ k""",
    right="""
        def so3_jacobian(v):
            angle, k = np.linalg.norm(v), np.cross(np.eye(3), v)
            a = np.sinc(angle / (2 * math.pi)) ** 2 / 2
            b = 1/6 if angle < 1e-2 else (1 - np.sin(angle) / angle) / angle**2
            return np.eye(3) - a * k + b * k @ k""",
    ways=_VALUES_AND_SLOPES,
    precision="float32",
)
def cut_off(case: Case) -> Found | None:
    profile = case.profile
    if not (profile and profile.rounding and (edge := profile.inner_edge)):
        return None
    if not case.live:
        return Found(f"The branch for {case.place} ends too early: beyond it, digits are lost.")
    text = (
        f"The branch for {case.place} ends too early, at {angle_text(float(f'{edge:.2g}'))}. Just "
        "beyond it the usual formula still loses digits to rounding."
    )
    return Found(text, width=edge)


@cause(
    "sqrt-epsilon",
    "A small angle passes through a cosine near 1, which loses half its digits.",
    why="""A cosine hardly changes near 1, so acos cannot resolve angles below the square root of
        machine epsilon, which is 3e-4 rad in float32. The same holds for asin near ±1, for sqrt(1 -
        w²) and for 1 - cos x. Compute angles with atan2, from both their sine and their cosine.""",
    test="The error grows as the cosine nears 1, up to about the square root of machine epsilon.",
    wrong="""
        def angle_between(a, b):
            return 2 * math.acos(min(abs(a @ b), 1))""",
    right="""
        def angle_between(a, b):
            b = -b if a @ b < 0 else b
            return 4 * math.atan2(np.linalg.norm(a - b), np.linalg.norm(a + b))""",
    precision="float32",
)
def sqrt_epsilon(case: Case) -> Found | None:
    if not _stops_at_root_of_epsilon(case):
        return None
    return Found(
        f"Half the digits are lost near {case.place}, as happens in acos(x), asin(x) and 1 - x "
        "when x is a cosine or sine close to 1."
    )


@cause(
    "cancellation",
    "Nearly equal numbers are subtracted, and the difference is divided by a small one.",
    why="""Near a special input, such as a zero angle, the leading digits of two terms cancel, and
        the division magnifies the rounding error that is left. Use a Taylor series there, or a form
        without the subtraction, such as 2 sin²(x/2) for 1 - cos x.""",
    test="The error is rounding noise that grows as the input gets closer to the special one.",
    wrong=_INVERSE.format("angle * np.sin(angle) / (2 - 2 * np.cos(angle))"),
    right=_INVERSE.format("angle / 2 / np.tan(angle / 2)"),
    ways=(*_VALUES_AND_SLOPES, "law"),
)
def cancellation(case: Case) -> Found | None:
    if (case.way == "law" and case.kind != "off") or not _is_amplified(case):
        return None
    return Found(
        f"Digits cancel near {case.place}: the error is rounding noise, and grows as the input "
        "gets closer."
    )


@cause(
    "float32",
    "It declares float64, but computes or stores in float32.",
    why="""An array type, a cast or a function such as sinf narrows the numbers on the way. Find
        it and widen it, or if float32 is intended, declare that precision for the operation.""",
    test="Its results are float32 numbers, or do not change when the input is rounded to float32.",
    wrong="""
        def rot_x(angle):
            return np.array([math.cos(angle / 2), math.sin(angle / 2), 0, 0], np.float32)""",
    right="""
        def rot_x(angle):
            return np.array([math.cos(angle / 2), math.sin(angle / 2), 0, 0])""",
    profile="strict",
)
def single_precision(case: Case) -> Found | None:
    if case.trial.check.precision != "float64" or case.errors[0] > 128 * EPSILON["float32"]:
        return None
    results = pack(case.outputs, len(case.chosen))
    narrow = (results == rounded(results, "float32")).all(axis=1)
    if case.live:
        narrow |= (case.ask(rounded(case.rows, "float32")).outputs == results).all(axis=1)
        # A special case can return round numbers too, but ordinary input does not.
        narrow &= np.median(case.ordinary.error) > EPSILON["float32"] / 64
    text = "It is only as accurate as float32, though it declares float64."
    return Found(text) if case.holds(narrow) else None
