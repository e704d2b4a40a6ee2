"""Decides whether two failures are the same bug, from the code they run and the inputs they hit.

Throughout, `one` is a failure that already belongs to a finding, and `part` is the failure that is
being placed.
"""

import math
from collections.abc import Hashable, Iterable

from rotcheck.contract.derivatives import DERIVATIVE
from rotcheck.contract.manners import MANNER_PROPERTIES
from rotcheck.suites.outcome.check_result import GRADES, WRONG, CheckResult, Location
from rotcheck.suites.outcome.witness import NO_ANSWER, exception_type

# A function that fails on this share of ordinary input is wrong everywhere.
WIDESPREAD = 0.2
_ORDINARY = ("general", "negative-w", "negative-dot")
# What `zone_of` returns for a failure that happens only with input that is not of unit length.
LENGTH = "length"
# Errors above this, in radians or relative, count as equally bad.
_ERROR_CAP = 2.0
# The causes that a missing special case can have. The empty one means that none was found.
_UNGUARDED = ("", "identity", "vanishing-axis", "axis-signs", "cancellation")


def error_of(check: CheckResult) -> float:
    return check.max_error or 0


def is_lost(check: CheckResult) -> bool:
    """Tell whether the check got no answer: NaN, infinity, an exception or a crash."""
    return error_of(check) == NO_ANSWER


def grave_enough(worst: float) -> float:
    """Return the smallest error for which a simpler input may be shown instead of the worst one."""
    return max(min(worst, _ERROR_CAP) / 2, math.nextafter(WRONG, 1) if worst > WRONG else 0)


def clutter(numbers: Iterable[float]) -> tuple[int, int, int]:
    """Sort key for simple inputs: few different magnitudes, few nonzeros and few minus signs."""
    some = [number for number in numbers if number]
    signs = sum(n < 0 for n in some) + any(n < 0 for n in some[:1])
    return len({abs(n) for n in some} - {1}), len(some), signs


def rank(check: CheckResult) -> int:
    """Return the check's grade as a number, with 0 for the most severe."""
    return GRADES.index(check.grade or "convention")


def cause_of(check: CheckResult) -> str:
    return check.diagnosis.kind if check.diagnosis else ""


def thresholds_differ(one: CheckResult, part: CheckResult) -> bool:
    """Tell whether both failures end at a measured threshold, and at clearly different ones."""
    a, b = (check.diagnosis and check.diagnosis.width for check in (one, part))
    return bool(a and b and not 0.5 < a / b < 2)


def is_widespread(check: CheckResult) -> bool:
    return check.region in _ORDINARY and check.share >= WIDESPREAD


def is_stretched(check: CheckResult) -> bool:
    """Tell whether the check judges single calls on input that is not of unit length."""
    return check.judges_one_answer and (check.region == "non-unit" or not check.first_hand)


def line_of(check: CheckResult) -> Location | None:
    return check.location if check.location and check.location.line else None


def raised(part: CheckResult) -> str:
    """Return the type of the exception that the worst input raised, if there is one."""
    return exception_type(part.worst.message) if part.worst else ""


def way_of(part: CheckResult) -> Hashable:
    """Return a key for the kind of failure. Different kinds are usually different bugs."""
    if part.kind == "changed" or part.property_name == "batch":
        return "changed" if part.kind == "changed" else "batch"
    if not part.recurs:
        return "hidden state"
    if part.property_name in (DERIVATIVE, *MANNER_PROPERTIES):
        return part.kind, raised(part), part.property_name
    return part.kind, raised(part), "value" if part.judges_one_answer else "law"


def zone_of(part: CheckResult) -> str:
    """Return the singularity that the failure is confined to, or LENGTH, or "" for neither."""
    if cause_of(part) == "unit-input":
        return LENGTH
    if way_of(part) in ("changed", "batch", "hidden state"):
        return ""
    return part.singularity if part.near is None else part.near


def share_a_line(one: CheckResult, part: CheckResult) -> bool:
    """Whether both are blamed on one line or branch, or `part` runs the branch of `one`."""
    a, b = line_of(one), line_of(part)
    if a and b:
        return a.file == b.file and a.span[0] <= b.span[1] and b.span[0] <= a.span[1]
    runs = a and part.trail and f"{a.file}:{a.line}" in part.trail.lines
    return bool(runs) and way_of(one) == way_of(part) and not _has_own_cause([one], part)


def _in_different_code(one: CheckResult, part: CheckResult) -> bool:
    """Tell whether the trace shows that the two failures go wrong in different code."""
    a, b = line_of(one), line_of(part)
    if not a or one.binding != part.binding:
        # Each Euler sequence may have its own copy of the same mistake.
        return False
    return bool(b) or (a.evidence == "branch" and part.trail is not None)


def _has_own_cause(known: list[CheckResult], part: CheckResult) -> bool:
    """Tell whether `part` differs from the known failures in cause, and in grade or threshold."""
    if not part.diagnosis or cause_of(part) in map(cause_of, known):
        return False
    measured = [one for one in known if one.diagnosis and one.diagnosis.width]
    if part.diagnosis.width and all(thresholds_differ(one, part) for one in measured):
        return True
    gravest = min(map(rank, known))
    # The error of a bug that affects all inputs can shrink near a singularity, where it may be
    # given any cause.
    return rank(part) < gravest or (rank(part) > gravest and bool(zone_of(part)))


def _from_one_division(one: CheckResult, part: CheckResult) -> bool:
    """Tell whether both come from one division: garbage near a zero divisor, and NaN at it."""
    if not (
        one.kind == "off" and is_lost(part) and one.judges_one_answer and part.judges_one_answer
    ):
        return False
    has_branch = line_of(one) or (one.diagnosis and one.diagnosis.width)
    unguarded = cause_of(part) == "zero-over-zero" and cause_of(one) in _UNGUARDED
    return (unguarded and not has_branch) or cause_of(one) == cause_of(part) != ""


def same_fault(known: list[CheckResult], part: CheckResult) -> bool:
    """Tell whether `part` is the same bug as the `known` failures of the same function."""

    def fits(one: CheckResult) -> bool:
        if is_stretched(part) and is_widespread(one) and one.judges_one_answer and rank(one) == 0:
            # The function is wrong at unit length, so it is no news that other lengths fail too.
            return True
        if way_of(one) != way_of(part):
            return zone_of(one) == zone_of(part) != "" and _from_one_division(one, part)
        if zone_of(part) == LENGTH and is_lost(part):
            # Code that gives no answer slightly off unit length gives none further off either.
            return not _in_different_code(one, part)
        same_cause = cause_of(one) == cause_of(part) != ""
        if zone_of(one) == zone_of(part):
            # One bug can be in two branches, such as a bad threshold at both +90° and -90°.
            copied = same_cause and bool(zone_of(part)) and not thresholds_differ(one, part)
            return copied or not (_in_different_code(one, part) or _has_own_cause(known, part))
        if same_cause:
            # One acos can fail at both 0° and 180°, but a threshold belongs to one singularity.
            has_threshold = zone_of(one) and part.diagnosis and part.diagnosis.width
            return not (has_threshold or _in_different_code(one, part))
        # A bug that affects all inputs absorbs a failure whose extent was never tested.
        untested = part.near is None and not part.diagnosis
        # It also absorbs the places where a rough approximation is at its worst.
        gradual = rank(one) > 0 and not (line_of(part) or (part.diagnosis and part.diagnosis.width))
        return (untested or gradual) and is_widespread(one) and rank(one) <= rank(part)

    return any(map(fits, known))


def calls(part: CheckResult, one: CheckResult) -> bool:
    """Tell whether the failing input of `part` runs the function in which `one` fails."""
    return bool(part.trail and one.trail and one.trail.entry in part.trail.functions)


def fails_through(part: CheckResult, one: CheckResult) -> bool:
    """Tell whether `part`, with no line of its own, calls the function of `one` and fails alike."""
    if line_of(part) or not calls(part, one) or way_of(one) != way_of(part):
        return False
    alike = zone_of(one) == zone_of(part) != "" or cause_of(one) == cause_of(part) != ""
    return alike or (is_widespread(one) and rank(one) <= rank(part))


# Its name in earlier releases.
diagnosed = cause_of
