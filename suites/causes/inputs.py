"""Code that assumes too much of its input. Each cause is found by changing that input."""

import numpy as np

from rotcheck.contract.operations import Field, Kind, pack
from rotcheck.contract.precision import Array
from rotcheck.suites.causes.case import Case
from rotcheck.suites.causes.cause import Found, cause
from rotcheck.suites.checks.records import record_of
from rotcheck.suites.inputs.moving import repaired
from rotcheck.suites.inputs.regions import COMPUTED_EPSILONS, is_unit_field
from rotcheck.suites.oracle import algebra as qa
from rotcheck.suites.oracle.metrics import Metric

ANY_FAILURE = ("off", "nan", "raised")
_POWERS = {
    1: "too long by the input's length",
    2: "too long by the square of the input's length",
    -1: "too short by the input's length",
    -2: "too short by the square of the input's length",
}


def is_stretched(case: Case) -> bool:
    """Whether a quaternion or direction is further from unit length than rounding leaves it."""
    pairs = zip(case.operation.inputs, case.inputs, strict=True)
    lengths = [qa.length(values)[0] for field, values in pairs if is_unit_field(field)]
    return any(abs(length - 1) > COMPUTED_EPSILONS * case.eps for length in lengths)


def _is_only_rounding(case: Case) -> bool:
    """Tell whether normalising fixed the input only because it happened to round differently.

    Scaling the normalised input by a power of two restores its length and keeps its digits. If that
    passes too, the length was not the problem.
    """

    def at_power_of_two(field: Field, values: Array) -> Array:
        if not is_unit_field(field):
            return values
        return qa.times(qa.unit(values), 2 ** np.round(np.log2(qa.length(values))))

    rows, unit = case.with_inputs(at_power_of_two), repaired(case.operation.inputs, case.rows)
    if np.array_equal(rows[0], unit[0]) or case.singular is None:
        return False
    on_set = case.profile is not None and case.profile.start <= COMPUTED_EPSILONS * case.eps
    return on_set and not case.ask(rows[:1]).failing[0]


@cause(
    "unit-input",
    "The code assumes unit length in some places, though it takes other lengths elsewhere.",
    why="""One branch or one threshold uses the raw input where the rest uses a normalised copy.
        Normalise once, at the top, and use only that copy. If the function is meant for unit
        input only, declare the choice "unit_input" in the adapter.""",
    test="The same input at unit length gets the right answer.",
    wrong="""
        def quat_to_rotvec(q):
            sine = np.linalg.norm(q[1:])
            if abs(q[0]) < 1e-12:
                return math.pi * q[1:]
            return 2 * math.atan(sine / q[0]) * q[1:] / (sine or 1)""",
    right="""
        def quat_to_rotvec(q):
            q = q / np.linalg.norm(q)
            sine = np.linalg.norm(q[1:])
            if abs(q[0]) < 1e-12:
                return math.pi * q[1:]
            return 2 * math.atan(sine / q[0]) * q[1:] / (sine or 1)""",
    ways=ANY_FAILURE,
    any_length=True,
)
def unit_input(case: Case) -> Found | None:
    if not is_stretched(case):
        return None
    if case.kind == "off" and case.trial.outcome.metric is Metric.RELATIVE:
        (result,), length = case.outputs, qa.length(case.inputs[0])
        for power, wording in _POWERS.items() if result[0].any() else ():
            if case.fixed_by_outputs([(result.T / length**power).T]):
                return Found(f"The result is {wording}.")
    if "rotations_only" in case.trial.check.choices:
        return None
    if not case.fixed_by_inputs(repaired(case.operation.inputs, case.rows)):
        return None
    if _is_only_rounding(case):
        return None
    return Found(
        "The input is not of unit length, and normalised it gets the right answer. If the docs "
        'ask for unit length, declare the choice "unit_input".'
    )


@cause(
    "size-threshold",
    "Very small or very large input is treated as invalid, or as zero.",
    why="""A guard against dividing by zero compares a length, or its square, with a fixed number.
        A threshold of 1e-6 on a squared length already rejects a length of 0.001. Compare with
        zero, or with a threshold that is relative to the other numbers.""",
    test="The same input, scaled to a size of about 1, gets the right answer.",
    wrong="""
        def normalize(q):
            return q / np.linalg.norm(q) if q @ q > 1e-5 else q""",
    right="""
        def normalize(q):
            return q / np.linalg.norm(q) if q @ q > 0 else q""",
    ways=ANY_FAILURE,
    any_length=True,
)
def size_threshold(case: Case) -> Found | None:
    if not case.operation.inputs or (case.profile and case.profile.confined):
        return None
    field, (*others, values) = case.operation.inputs[-1], case.inputs
    # This applies only to an argument whose size does not affect the rotation.
    turned = field.kind is Kind.VECTOR and not field.role and bool(others)
    sizes = np.abs(pack([values], len(values))).max(axis=1)
    if not (is_unit_field(field) or field.role == "scaled" or turned) or 0.01 < sizes[0] < 100:
        return None
    # A power of two changes no digit, and this one keeps clear of unit length.
    scaled = (values.T * 2 ** (1 - np.round(np.log2(sizes)))).T
    if not case.fixed_by_inputs(pack([*others, scaled], len(sizes))):
        return None
    return Found(f"It fails for input of size {sizes[0]:.2g}, and is right once that is about 1.")


@cause(
    "negative-w",
    "It is right for q but wrong for -q, which is the same rotation.",
    why="""Half of all quaternions have a negative w, and products of rotations produce them all
        the time. A formula or a threshold that was written for w near +1 misses them. Negate q at
        the top if w is negative, or test the absolute value.""",
    test="The same input with one quaternion negated gets the right answer.",
    wrong="""
        def quat_to_mrp(q):
            return q[1:] / (1 + abs(q[0]))""",
    right="""
        def quat_to_mrp(q):
            q = -q if q[0] < 0 else q
            return q[1:] / (1 + q[0])""",
    ways=ANY_FAILURE,
)
def negative_w(case: Case) -> Found | None:
    quats = [i for i, field in enumerate(case.operation.inputs) if field.kind is Kind.QUAT]
    if not quats or record_of(case.operation.name).on_negation != "same" or case.keeps_signs:
        return None
    inputs = [*case.inputs]
    # What counts is the sign of w, or for two quaternions the sign of their dot product.
    first, last = inputs[quats[0]][0], inputs[quats[-1]][0]
    if not np.signbit(first @ last if quats[1:] else last[0]):
        return None
    inputs[quats[-1]] = -inputs[quats[-1]]
    if not case.fixed_by_inputs(pack(inputs, len(case.chosen))):
        return None
    name = case.operation.inputs[quats[-1]].name
    text = f"It fails for this {name}{case.where}, but is right for -{name}, the same rotation."
    return Found(text, width=case.width)


@cause(
    "rounded-input",
    "It fails for input that has picked up a little rounding error from earlier arithmetic.",
    why="""A matrix or quaternion that comes out of a few products is not exactly orthogonal or of
        unit length. A test for equality, or a threshold of about one epsilon, then picks the wrong
        branch. Choose the branch by the largest term, or widen the threshold.""",
    test="The same input, normalised or made orthogonal again, gets the right answer.",
    wrong="""
        def rotate_vector(q, v):
            if abs(q @ q - 1) > 2e-15:
                raise ValueError("not a unit quaternion")
            twice = 2 * np.cross(q[1:], v)
            return v + q[0] * twice + np.cross(q[1:], twice)""",
    right="""
        def rotate_vector(q, v):
            if abs(q @ q - 1) > 1e-9:
                raise ValueError("not a unit quaternion")
            twice = 2 * np.cross(q[1:], v)
            return v + q[0] * twice + np.cross(q[1:], twice)""",
    ways=ANY_FAILURE,
)
def rounded_input(case: Case) -> Found | None:
    clean = repaired(case.operation.inputs, case.rows)
    if not 2 * case.eps < np.abs(clean[0] - case.rows[0]).max(initial=0) < 64 * case.eps:
        return None
    # If the formula magnifies all rounding errors, that is the cause, and not the input.
    if (case.profile and case.profile.rounding) or not case.fixed_by_inputs(clean):
        return None
    return Found(
        "The input is a few rounding errors off a perfect rotation, as after some arithmetic. "
        "The perfect one gets the right answer."
    )
