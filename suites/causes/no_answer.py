"""Where NaN, infinity and exceptions come from."""

import math
import re

import numpy as np

from rotcheck.contract.operations import Field
from rotcheck.contract.precision import Array
from rotcheck.suites.causes.case import Case
from rotcheck.suites.causes.cause import Found, cause
from rotcheck.suites.inputs.regions import is_unit_field

_DIVISION = re.compile(r"divi(de|sion)|returned infinity", re.IGNORECASE)


def _unanswered(case: Case, epsilons: float) -> Array:
    """Which of the chosen cases get no answer when they are longer by so many epsilons."""

    def scaled(field: Field, values: Array) -> Array:
        # The entries of a matrix are further off, and its trace sums three of them.
        times = 1 if is_unit_field(field) else 4 * (field.role == "rotation")
        return values * (1 + times * epsilons * case.eps)

    return np.asarray(~case.ask(case.with_inputs(scaled)).answered)


def _is_beside_set(case: Case) -> bool:
    """Whether it fails only so near its singular set that a cosine rounds to 1."""
    blur = 8 * math.sqrt(case.eps)
    return bool(case.profile and case.profile.start <= blur and case.profile.fails(blur, 1) == 0)


@cause(
    "past-one",
    "Rounding takes the argument of acos or asin past 1, or that of sqrt below 0.",
    why="""The dot product of two unit vectors can round to 1.0000000000000002, and acos of that is
        NaN. Clamp the argument to [-1, 1], or better, take the angle with atan2, which needs no
        clamp and loses no digits.""",
    test="""The input gets an answer when it is scaled down by a few rounding errors, or when its
        numbers are exact, such as 0 and 1.""",
    wrong="""
        def angle_between(a, b):
            return 2 * math.acos(abs(a @ b))""",
    right="""
        def angle_between(a, b):
            b = -b if a @ b < 0 else b
            return 4 * math.atan2(np.linalg.norm(a - b), np.linalg.norm(a + b))""",
    ways=("nan", "raised"),
    origin=r"a(rc)?(cos|sin)|sqrt|\*\* *0?\.5",
)
def past_one(case: Case) -> Found | None:
    if not case.live or case.are_exact(case.rows)[0] or _DIVISION.search(case.message):
        return None
    # Any other exception comes from the library validating its input, and not from arithmetic.
    if case.kind == "raised" and not re.search(r"domain|range|nan", case.message, re.IGNORECASE):
        return None

    text = "Rounding takes a sine or cosine just past 1, where acos, asin or sqrt has no answer."
    if case.holds(~_unanswered(case, -16) & _unanswered(case, 16)):
        return Found(f"{text} A few epsilons shorter, the same input gets one.")
    # Code that normalises by itself rounds past 1 for some inputs, and never for exact ones.
    if not (case.rays and _is_beside_set(case)):
        return None
    on_set = case.rays.distance(case.trial.rows) < math.sqrt(case.eps) / 16
    exact = case.exact_on_set
    if not (exact and exact.answered.all() and np.mean(case.trial.answered[on_set]) > 0.3):
        return None
    return Found(
        f"{text} Exact input at {case.place} gets one, and so does much other input there."
    )


@cause(
    "zero-over-zero",
    "It divides by a length or a sine that is zero for this input.",
    why="""The axis of a rotation is found by dividing a vector by its length, and at a zero angle,
        at a half turn or for opposite vectors that vector can be zero. 0/0 is NaN. Handle that
        input in a branch of its own, or use a form without the division, such as sinc.""",
    test="There is no answer exactly at the special input, but there is one very close to it.",
    wrong="""
        def rotvec_to_quat(v):
            angle = np.linalg.norm(v)
            return [math.cos(angle / 2), *(v / angle * math.sin(angle / 2))]""",
    right="""
        def rotvec_to_quat(v):
            angle = np.linalg.norm(v)
            return [math.cos(angle / 2), *(v / 2 * np.sinc(angle / (2 * math.pi)))]""",
    ways=("nan", "raised"),
    origin=r"/|div|recip|norm|unit",
)
def zero_over_zero(case: Case) -> Found | None:
    named = bool(_DIVISION.search(case.message))
    if not (_is_beside_set(case) and (named or case.kind == "nan")):
        return None
    # Input that rounds can also take a cosine past 1.
    if not (named or case.are_exact(case.rows)[0]):
        return None
    return Found(f"It divides by zero at {case.place}. Right beside that input there is an answer.")
