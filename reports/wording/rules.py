"""What each kind of check demands, apart from those that compare one answer with the true one."""

from rotcheck.suites.outcome.results import CheckResult

# By the middle part of a check's id: what a failure is called, and the rule that it breaks.
# The rule is left out where the first says it all.
RULES = {
    "arguments-untouched": ("the arguments are changed", ""),
    "range": ("angles outside their range", "Angles must lie in their usual range."),
    "roll-zero": ("roll is not 0 at gimbal lock", ""),
    "unit-norm": ("results that are not unit length", ""),
    "unit-axis": ("an axis that is not unit length", ""),
    "orthogonality": ("matrices that are not orthogonal", ""),
    "any-length": ("a worse answer for input that is not unit length", ""),
    "batch": (
        "a different answer in a batch",
        "An input must get the same answer alone and in a batch.",
    ),
    "read-only": (
        "a different answer for read-only arrays",
        "A read-only array must get the same answer as a writable one.",
    ),
    "non-contiguous": (
        "a different answer for non-contiguous arrays",
        "A slice of a larger array must get the same answer as a plain array.",
    ),
    "zero-dim": (
        "a different answer for zero-dim arrays",
        "A zero-dimensional array must get the same answer as a plain number.",
    ),
    "lists": ("a different answer for lists", "A list must get the same answer as an array."),
    "integers": (
        "a different answer for integer arrays",
        "An array of integers must get the same answer as one of floats.",
    ),
    "aliased-output": (
        "a different answer when the output is also an input",
        "The answer must be the same when it is written over one of the inputs.",
    ),
    "double-cover": (
        "q and -q are treated differently",
        "q and -q are the same rotation, so they must give the same result.",
    ),
    "round-trip": (
        "a round trip does not return its input",
        "Going there and back again must give the value that went in.",
    ),
    "chain": (
        "drift over a long chain",
        "Feeding each result into the next call must not build up a large error.",
    ),
    "sign": (
        "an inverse of the wrong sign",
        "The inverse of a unit quaternion must be its conjugate, and not the negative of that.",
    ),
    "hamilton": (
        "products of the wrong sign",
        "Products must follow Hamilton's rules, such as i * j = k.",
    ),
    "associative": (
        "a product depends on its grouping",
        "(a * b) * c must equal a * (b * c).",
    ),
    "neutral": (
        "the identity changes a value",
        "Multiplying by the identity must change nothing.",
    ),
    "cancels": (
        "the inverse does not cancel",
        "A value times its inverse must be the identity.",
    ),
    "reverses": (
        "a product's conjugate is wrong",
        "conjugate(a * b) must equal conjugate(b) * conjugate(a).",
    ),
    "composition-order": (
        "a product applies its factors in another order",
        "Applying a * b to a vector must equal applying b and then a.",
    ),
    "matrix-product": (
        "quaternion and matrix products disagree",
        "The matrix of a * b must equal the matrix of a times the matrix of b.",
    ),
    "matches-matrix": (
        "a quaternion and its matrix rotate differently",
        "Rotating a vector by q must equal multiplying it by the matrix of q.",
    ),
    "matches-product": (
        "the dot product disagrees with multiply",
        "dot(a, b) must equal the w of conjugate(a) * b.",
    ),
    "matches-rotation": (
        "a pose and its rotation disagree",
        "Applying a pose must equal rotating the point and then adding the translation.",
    ),
    "attitude-error": (
        "the attitude error does not reach the target",
        "The axis and angle of target * inverse(q) must take q to the target.",
    ),
    "endpoints": (
        "the interpolation misses its ends",
        "t = 0 must give the first rotation, and t = 1 the second.",
    ),
    "midpoint": (
        "t = 0.5 is not halfway",
        "t = 0.5 must give the rotation halfway between the two ends.",
    ),
    "symmetry": (
        "the path differs when it is run backwards",
        "Swapping the two ends and using 1 - t must give the same rotation.",
    ),
    "shortest-path": (
        "the interpolation leaves the shortest path",
        "The result must lie on the short arc between the two ends.",
    ),
    "constant-speed": (
        "the interpolation changes speed",
        "The angle covered must be proportional to t.",
    ),
    "undoes": (
        "the inverse does not take a vector back",
        "Transforming a vector and then undoing that must give the same vector.",
    ),
    "own-axes": (
        "a rotation's own axes give another rotation",
        "Looking along a rotation's forward axis, with its up axis, must give that rotation.",
    ),
    "other-side": (
        "the left and right Jacobians disagree",
        "J(-v) must equal R(v) J(v), where R(v) is the matrix of the rotation.",
    ),
    "inverts": (
        "the inverse Jacobian does not invert the Jacobian",
        "inverse(J) J inverse(J) must equal inverse(J).",
    ),
    "reversed": (
        "the reversed input does not give the inverse",
        "Swapping the two rotations, or negating the twist, must give the inverse result.",
    ),
    "swapped": (
        "the order of the vectors changes the angle",
        "Swapping the two vectors must give the same angle.",
    ),
    "moves-axis": (
        "the swing moves the twist axis to the wrong place",
        "The swing must move the twist axis to where the whole rotation moves it.",
    ),
}


def broken_rule(name: str) -> str:
    """What a failure of the property `name` is called in a finding's title."""
    return RULES[name][0] if name in RULES else f"the {name} rule is broken"


def rule_lines(check: CheckResult) -> list[tuple[str, str]]:
    rule = RULES.get(check.property_name, ("", ""))[1]
    return [("rule", rule)] if rule else []
