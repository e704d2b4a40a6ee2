"""Whether two failures look like one fault: by their size, their place and their diagnoses.

`one` is a failure that has its group already, and `part` one that is looking for a group.
"""

from collections.abc import Hashable

from rotcheck.contract.derivatives import DERIVATIVE
from rotcheck.suites.inputs.regions import POLE
from rotcheck.suites.outcome.results import NO_ANSWER, CheckResult, exception_type

# Errors from this size on are all alike, and smaller ones are within this factor of each other.
_SATURATED = 0.5
ALIKE = 8
# An operation that fails on this share of ordinary input is wrong everywhere.
WIDESPREAD = 0.2
_RARE = 0.02
# These name what is wrong with the result, so two that differ are two faults.
SPECIFIC = ("sign", "permuted", "long-path", "unit-input")
# These say that the error fades with the distance from a singular set.
FADING = ("sqrt-epsilon", "cancellation", "cut-off")


def error_of(check: CheckResult) -> float:
    return check.max_error or 0


def size_of(check: CheckResult) -> float:
    return min(error_of(check), _SATURATED)


def is_lost(check: CheckResult) -> bool:
    return error_of(check) == NO_ANSWER


def _is_length(check: CheckResult) -> bool:
    return bool(check.worst and check.worst.metric)


def diagnosed(check: CheckResult) -> str:
    return check.diagnosis.kind if check.diagnosis else ""


def way_of(check: CheckResult) -> tuple[str, str]:
    return check.kind, exception_type(check.worst.message) if check.worst else ""


def is_widespread(check: CheckResult) -> bool:
    return check.first_hand and check.region == "general" and check.share >= WIDESPREAD


def _rises_into(near: CheckResult, exact: CheckResult) -> bool:
    """Whether the error beside a singular set is still growing where that set's region begins."""
    curve = [point for point in near.curve if point[0]]
    if not curve or near.region not in (f"near-{exact.region}", f"nearly-{exact.region}"):
        return False
    peak_at, peak = max(curve, key=lambda point: point[1])
    farther = (error for distance, error in curve if distance > 100 * curve[0][0])
    return peak_at <= 8 * curve[0][0] and max(farther, default=peak) < peak / ALIKE


def same_wrong_answer(one: CheckResult, part: CheckResult, loosely: bool) -> bool:
    """Whether the fault of `one` accounts for `part` too; `loosely`, whether it could."""
    if is_widespread(one) and one.operation == part.operation:
        return size_of(part) <= 4 * ALIKE * size_of(one)
    if one.diagnosis and part.diagnosis:
        if (one.diagnosis.kind, one.diagnosis.part) == (part.diagnosis.kind, part.diagnosis.part):
            if one.diagnosis.kind in SPECIFIC:
                return True
        elif diagnosed(one) in SPECIFIC or diagnosed(part) in SPECIFIC:
            # Each of the 24 sequences shows one slip in another angle.
            return diagnosed(one) == diagnosed(part) and one.operation != part.operation
    if _rises_into(one, part) or _rises_into(part, one):
        return True
    if size_of(part) > ALIKE * size_of(one):
        return False
    alike = size_of(one) <= ALIKE * size_of(part)
    if one.singularity == part.singularity and (one.singularity or one.region == part.region):
        own = diagnosed(part) not in ("", "identity", diagnosed(one))
        # Where less was searched less is found, and a set itself is less than its surroundings.
        lighter = part.aspect != "accuracy" or part.operation != one.operation
        lighter |= one.region in (f"near-{part.region}", f"nearly-{part.region}")
        return alike or (loosely and not own and (lighter or diagnosed(one) in ("band", *FADING)))
    if one.region == "non-unit":
        # Computed input is a little off unit length too.
        return diagnosed(one) == "unit-input" and part.aspect == "computed"
    if part.region == "non-unit":
        return not part.diagnosis and (alike or loosely)
    if alike and min(one.share, part.share) >= 0.9:
        return True
    same_grade = loosely and one.grade == part.grade
    if not part.singularity:
        # An error that fades with the distance can still exceed the tolerance outside its region.
        return alike or same_grade or (loosely and diagnosed(one) in FADING)
    # What fails for a sign or a size does so beside the singular sets too.
    near = alike or same_grade or (loosely and size_of(one) <= 100 * size_of(part))
    return not one.singularity and near and diagnosed(part) not in FADING


def same_silence(one: CheckResult, part: CheckResult) -> bool:
    if one.kind == "off":
        if part.kind != "nan" or error_of(one) < _SATURATED or part.diagnosis:
            return False
        # Dividing by nearly zero gives nonsense, and dividing by zero NaN.
        if _is_length(one) and one.singularity == part.singularity:
            return True
        # Likewise a wrong term can cancel the rest. At a pole, and on input that is off by
        # rounding, NaN has a cause of its own.
        same_cases = one.region == part.region and one.aspect == part.aspect == "accuracy"
        return (
            same_cases
            and part.share < _RARE
            and diagnosed(one) in ("", "band")
            and one.singularity != POLE
            and not is_widespread(one)
        )
    if way_of(one) != way_of(part):
        return False
    everywhere = not (one.singularity or one.region == "non-unit")
    # What fails at unit length fails at other lengths too.
    everywhere |= part.region == "non-unit"
    return (
        diagnosed(one) == diagnosed(part) != "" or one.singularity == part.singularity or everywhere
    )


def same_slope(one: CheckResult, part: CheckResult) -> bool:
    """Whether two failures of one function's derivative are one."""
    if one.aspect != DERIVATIVE or one.kind != part.kind:
        return False
    if not one.singularity and one.share >= WIDESPREAD:
        return True
    near = one.singularity == part.singularity or not (one.singularity and part.singularity)
    return near and (diagnosed(one) == diagnosed(part) or not (one.diagnosis and part.diagnosis))


def branch_of(part: CheckResult) -> Hashable:
    """The branch that only its failing cases run, if there is one."""
    found = part.location
    return (found.file, found.span) if found and found.evidence == "branch" else None


def lie_apart(one: CheckResult, part: CheckResult) -> bool:
    """Whether two lines are to blame. Each Euler sequence may have its own copy of one slip."""
    a, b = one.location, part.location
    if not (a and b and a.line and b.line and (one.binding, one.kind) == (part.binding, part.kind)):
        return False
    if one.singularity == part.singularity != "":
        # So may each side of a singular set.
        return False
    return a.file != b.file or a.span[1] < b.span[0] or b.span[1] < a.span[0]
