"""Missing and faulty special cases, at gimbal lock, a half turn and the other singular sets."""

from itertools import product

import numpy as np

from rotcheck.contract.operations import Kind
from rotcheck.suites.causes.case import Case, angle_text
from rotcheck.suites.causes.cause import Found, cause
from rotcheck.suites.causes.profile import FAR_SMALLER
from rotcheck.suites.inputs.regions import CLOSE_PAIR, HALF_TURN, OPPOSITE_VECTORS
from rotcheck.suites.kinds import rotation_kind
from rotcheck.suites.oracle import algebra as qa
from rotcheck.suites.oracle import metrics
from rotcheck.suites.oracle.metrics import Metric
from rotcheck.suites.outcome.results import WRONG

_BETWEEN = """
        def rotation_between(a, b):
            axis = np.cross(a, b)
            half = math.atan2(np.linalg.norm(axis), a @ b) / 2
            if np.linalg.norm(axis) < 1e-8:
                {}
            axis = axis / np.linalg.norm(axis)
            return [math.cos(half), *(axis * math.sin(half))]"""
RIGHT_BETWEEN = _BETWEEN.format("axis = np.cross(a, np.eye(3)[np.argmin(abs(a))])")
_TO_QUAT = """
        def rotvec_to_quat(v):
            angle = np.linalg.norm(v)
            {}
                return {}
            return [math.cos(angle / 2), *(v / angle * math.sin(angle / 2))]"""
_RIGHT_TO_QUAT = _TO_QUAT.format("if angle < 1e-4:", "[1, *np.divide(v, 2)]")
RIGHT_FROM_MATRIX = """
        def matrix_to_quat(m):
            (a, b, c), (d, e, f), (g, h, i) = m
            rows = np.array([[1 + a + e + i, h - f, c - g, d - b],
                             [h - f, 1 + a - e - i, b + d, c + g],
                             [c - g, b + d, 1 - a + e - i, f + h],
                             [d - b, c + g, f + h, 1 - a - e + i]])
            q = rows[np.argmax(np.diag(rows))]
            return q / np.linalg.norm(q)"""


@cause(
    "identity",
    "It returns the identity for an input that needs a rotation.",
    why="""A shortcut for "nothing to do" catches more inputs than it should. For example, the cross
        product is zero for opposite vectors as well as for parallel ones, and a tiny rotation is
        not the identity. Tell those inputs apart before taking the shortcut.""",
    test="The result is the identity rotation.",
    wrong=_BETWEEN.format("return [1, 0, 0, 0]"),
    right=RIGHT_BETWEEN,
)
def identity(case: Case) -> Found | None:
    # The identity can also come without any shortcut: rounding can lose a tiny angle, and at a half
    # turn the axis can come out as zero.
    is_zero = case.near == HALF_TURN and not (case.outputs[0][0].any() or case.edge)
    may_be_noise = case.errors[0] < WRONG or not case.are_exact(case.rows)[0]
    if is_zero or (may_be_noise and case.profile and case.profile.rounding and not case.edge):
        return None
    outcome = case.trial.outcome
    if outcome.metric in metrics.ROTATIONS:
        q = rotation_kind(outcome.metric, outcome.sequence).quat(case.plain_outputs)
        still = (qa.length(q[:, 1:]) < case.errors / 1000) & (np.abs(np.abs(q[:, 0]) - 1) < WRONG)
    else:
        still = np.array([np.array_equal(result, np.eye(3)) for result in case.outputs[0]])
    if not case.holds(still):
        return None
    where = case.where or f" for {case.place}" * bool(case.profile and case.profile.confined)
    return Found(f"It returns the identity rotation{where}.", width=case.width)


@cause(
    "fixed-axis",
    "For opposite vectors it turns about an axis that is not at right angles to them.",
    why="""Any axis will do for a half turn between opposite vectors, but only if it is at right
        angles to them. A fixed axis, such as z, fails for every vector whose z is not zero. Use the
        cross product of the vector with the coordinate axis of its smallest component.""",
    test="The result is a half turn about one and the same axis, whatever the vectors are.",
    wrong=_BETWEEN.format("axis = np.array([0, 0, 1])"),
    right=RIGHT_BETWEEN,
)
def fixed_axis(case: Case) -> Found | None:
    gives_quaternion = case.operation.outputs[0].kind is Kind.QUAT or case.gives_form
    if case.near != OPPOSITE_VECTORS or not (gives_quaternion and case.outputs[0][0].any()):
        return None
    q = qa.unit(case.plain_outputs[0])
    varied = np.abs(qa.unit(case.inputs[0]) @ qa.unit(case.inputs[0])[0]).min() < 0.9
    if not (varied and abs(q[0, 0]) < WRONG and case.holds(np.abs(q @ q[0]) > 1 - WRONG**2)):
        return None
    axis = ", ".join(f"{abs(part):.3g}" for part in q[0, 1:].round(3))
    text = f"It turns opposite vectors about ({axis}), even where that is not at a right angle."
    return Found(text, width=case.width)


@cause(
    "axis-signs",
    "At a half turn the components of the axis have the right sizes, but not the right signs.",
    why="""The signs are read from differences such as m[2][1] - m[1][2], which are all zero at a
        half turn. Find the largest component first, and get the others from sums such as
        m[0][1] + m[1][0].""",
    test="Some choice of signs for the axis gives the right answer.",
    wrong="""
        def matrix_to_quat(m):
            (a, b, c), (d, e, f), (g, h, i) = m
            squares = [1 + a + e + i, 1 + a - e - i, 1 - a + e - i, 1 - a - e + i]
            sizes = np.sqrt(np.maximum(squares, 0)) / 2
            return np.copysign(sizes, [1, h - f, c - g, d - b])""",
    right=RIGHT_FROM_MATRIX,
)
def axis_signs(case: Case) -> Found | None:
    first, *rest = case.outputs
    takes_matrix = any(field.kind is Kind.MATRIX for field in case.operation.inputs)
    if not takes_matrix or case.near != HALF_TURN or case.errors[0] < WRONG or first.ndim != 2:
        return None
    if not (case.profile and case.profile.reach < WRONG):
        return None
    fixed = np.zeros(len(first), bool)
    for signs in product((1, -1), repeat=3):
        flipped = first.copy()
        flipped[:, -3:] *= signs
        fixed |= case.fixes(case.judge(case.inputs, [flipped, *rest]))
    text = "At a half turn the axis has components of the right sizes, but with the wrong signs."
    return Found(text) if case.holds(fixed) else None


@cause(
    "gap",
    "It fails only in a very narrow range of inputs, with right answers on both sides.",
    why="""Two branches are meant to cover all inputs, but some reach neither. Their thresholds
        differ, or the conditions are x < limit and x > limit, which both miss the limit itself. Use
        one condition and an else.""",
    test="All similar failures have about the same angle, and smaller and larger angles pass.",
    wrong="""
        def rotvec_to_quat(v):
            angle, factor = np.linalg.norm(v), 0
            if angle < 0.00999:
                factor = 0.5 - angle**2 / 48
            elif angle > 0.01:
                factor = math.sin(angle / 2) / angle
            return [math.cos(angle / 2), *(v * factor)]""",
    right="""
        def rotvec_to_quat(v):
            angle = np.linalg.norm(v)
            if angle < 0.01:
                factor = 0.5 - angle**2 / 48
            else:
                factor = math.sin(angle / 2) / angle
            return [math.cos(angle / 2), *(v * factor)]""",
    ways=("off", "nan", "raised"),
    threshold="always",
)
def gap(case: Case) -> Found | None:
    profile, rays = case.profile, case.rays
    if not (profile and rays and case.live) or profile.start < case.eps**0.5:
        return None
    if not case.holds(np.abs(rays.distance(case.rows) / profile.start - 1) < 0.02):
        return None
    for low, high in ((0.5, 0.95), (1.05, 2)):
        profile.look(low * profile.start, high * profile.start, 16)
        if profile.worst(low * profile.start, high * profile.start) > profile.size / FAR_SMALLER:
            return None
    return Found(
        f"It fails only in a sliver {angle_text(profile.start)} from {case.place}, with right "
        "answers on both sides, as in a gap between two branches."
    )


def _shrinks_inwards(case: Case) -> bool:
    """Whether the branch would be right if it were used only closer to the singular set."""
    profile = case.profile
    if not (profile and case.edge):
        return False
    inner, outer = profile.worst(0, case.edge / 100), profile.worst(0, case.edge)
    return inner < outer / 10


def _is_linear_blend(case: Case) -> bool:
    if case.near != CLOSE_PAIR or [values.ndim for values in case.inputs] != [2, 2, 1]:
        return False
    (a, b, t), result = case.inputs, case.outputs[0]
    if result.shape != a.shape or case.operation.form:
        return False
    blend = qa.times(a, 1 - t) + qa.times(qa.negate_where(qa.dot(a, b) < 0, b), t)
    return case.holds(metrics.geodesic(result, blend) < case.errors / 8)


@cause(
    "band",
    "A shortcut for a special input, such as gimbal lock, is also taken too far from it.",
    why="""A special case snaps the pitch to ±90°, blends linearly in place of slerp, or uses a
        short series. That is exact only at the special input itself, and the threshold lets in too
        much around it. For example, a threshold of 1 - 1e-6 on a cosine lets in angles up to 1.4e-3
        rad. Tighten the threshold.""",
    test="The error grows with the distance from the special input, and then drops all at once.",
    wrong=_TO_QUAT.format("if angle < 0.09:", "[math.cos(angle / 2), *(v / 2)]"),
    right=_RIGHT_TO_QUAT,
    threshold=True,
)
def band(case: Case) -> Found | None:
    if not (case.profile and case.rays and _shrinks_inwards(case)):
        return None
    where = case.where or f" near {case.place}"
    ratios = case.errors / case.rays.distance(case.rows)
    if _is_linear_blend(case):
        text = f"It blends linearly{where}, which is too far out for that approximation."
    elif case.trial.outcome.metric in (*metrics.ROTATIONS, Metric.ANGLE) and 0.2 < ratios[0] < 4:
        text = (
            f"Input{where} is snapped to it: the error is about as large as the distance. "
            "The threshold of that special case is too wide."
        )
    else:
        text = f"An approximation is used{where}, and is not accurate enough that far out."
    return Found(text, width=case.width)


@cause(
    "special-case",
    "The branch for a special input, such as gimbal lock or a zero angle, is wrong.",
    why="""Ordinary tests never reach that branch, so a mistake in its formula goes unnoticed.
        Derive it again as the limit of the usual formula. Where a sign is taken, remember that
        sign(0) is 0.""",
    test="It fails for all inputs up to some distance from the special one, and passes beyond.",
    wrong=_TO_QUAT.format("if angle < 1e-4:", "[0.5, *(v / 2 + 0.5)]"),
    right=_RIGHT_TO_QUAT,
    ways=("off", "nan", "raised"),
    threshold=True,
)
def special_case(case: Case) -> Found | None:
    profile = case.profile
    if profile and case.live and case.kind == "off" and profile.size > WRONG:
        on_set = profile.start <= case.eps and profile.fails(4 * case.eps, 1) == 0
        # If exact input is right there, it is the rounding of this one that matters.
        exact = case.exact_on_set
        if on_set and (not exact or exact.failing.any() or case.are_exact(case.rows)[0]):
            return Found(
                f"It is wrong exactly at {case.place} and right just beside it, so the special "
                "case for that input is wrong or missing."
            )
    if not (profile and case.width and profile.fails(0, case.width) > 0.9):
        return None
    # Here the threshold is that of a `normalize` that leaves tiny input alone, not a special case.
    if case.gives_zero_quaternion:
        return None
    # So close in, a cosine rounds to 1, which makes a sharp edge without any branch.
    if case.width < 8 * case.eps**0.5 and (case.kind != "off" or profile.size < WRONG):
        return None
    text = f"It fails for input{case.where} and is right beyond, so a special case there is wrong."
    return Found(text, width=case.width)
