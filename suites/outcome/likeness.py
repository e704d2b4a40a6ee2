"""Whether two failures are one fault. That goes by the code that they run, and by where they lie.

`one` is a failure that has its finding already, and `part` one that is looking for a finding.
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
# Stands where a singular set would, for a failure that needs input off unit length.
LENGTH = "length"
# In radians or as a share. Errors beyond this are all as grave as can be.
_GRAVEST = 2.0
# These causes, and none, fit a singular set that lacks its special case.
_UNGUARDED = ("", "identity", "vanishing-axis", "axis-signs", "cancellation")


def error_of(check: CheckResult) -> float:
    return check.max_error or 0


def is_lost(check: CheckResult) -> bool:
    return error_of(check) == NO_ANSWER


def grave_enough(worst: float) -> float:
    """The least error of a case that may be shown in place of one with the error `worst`."""
    return max(min(worst, _GRAVEST) / 2, math.nextafter(WRONG, 1) if worst > WRONG else 0)


def clutter(numbers: Iterable[float]) -> tuple[int, int, int]:
    """The fewer different sizes, numbers other than zero, and signs, the simpler an input is."""
    some = [number for number in numbers if number]
    signs = sum(n < 0 for n in some) + any(n < 0 for n in some[:1])
    return len({abs(n) for n in some} - {1}), len(some), signs


def rank(check: CheckResult) -> int:
    """Of its grade, with 0 for the gravest."""
    return GRADES.index(check.grade or "convention")


def cause_of(check: CheckResult) -> str:
    return check.diagnosis.kind if check.diagnosis else ""


def thresholds_differ(one: CheckResult, part: CheckResult) -> bool:
    """Whether both end at a measured distance from their singular set, and not at the same one."""
    a, b = (check.diagnosis and check.diagnosis.width for check in (one, part))
    return bool(a and b and not 0.5 < a / b < 2)


def is_widespread(check: CheckResult) -> bool:
    return check.region in _ORDINARY and check.share >= WIDESPREAD


def is_stretched(check: CheckResult) -> bool:
    return check.judges_one_answer and (check.region == "non-unit" or not check.first_hand)


def line_of(check: CheckResult) -> Location | None:
    return check.location if check.location and check.location.line else None


def raised(part: CheckResult) -> str:
    """The type of its exception, if it has one."""
    return exception_type(part.worst.message) if part.worst else ""


def way_of(part: CheckResult) -> Hashable:
    """The kind of failure. Failures of two kinds are two faults, unless one line has both."""
    if part.kind == "changed" or part.property_name == "batch":
        return "changed" if part.kind == "changed" else "batch"
    if not part.recurs:
        return "hidden state"
    if part.property_name in (DERIVATIVE, *MANNER_PROPERTIES):
        return part.kind, raised(part), part.property_name
    return part.kind, raised(part), "value" if part.judges_one_answer else "law"


def zone_of(part: CheckResult) -> str:
    """The singular set that it is confined to, or the length of its input; else empty."""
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


def _part_ways(one: CheckResult, part: CheckResult) -> bool:
    """Whether the trace shows that they go wrong in different code."""
    a, b = line_of(one), line_of(part)
    if not a or one.binding != part.binding:
        # Each Euler sequence may have its own copy of one slip.
        return False
    return bool(b) or (a.evidence == "branch" and part.trail is not None)


def _has_own_cause(known: list[CheckResult], part: CheckResult) -> bool:
    """Whether experiments set it apart: another cause, with another grade or threshold."""
    if not part.diagnosis or cause_of(part) in map(cause_of, known):
        return False
    measured = [one for one in known if one.diagnosis and one.diagnosis.width]
    if part.diagnosis.width and all(thresholds_differ(one, part) for one in measured):
        return True
    gravest = min(map(rank, known))
    # A fault that is everywhere fades towards a singular set, and can look like anything there.
    return rank(part) < gravest or (rank(part) > gravest and bool(zone_of(part)))


def _nonsense_and_nan(one: CheckResult, part: CheckResult) -> bool:
    """Dividing by nearly zero gives a wrong answer, and dividing by zero gives none."""
    if not (
        one.kind == "off" and is_lost(part) and one.judges_one_answer and part.judges_one_answer
    ):
        return False
    has_branch = line_of(one) or (one.diagnosis and one.diagnosis.width)
    unguarded = cause_of(part) == "zero-over-zero" and cause_of(one) in _UNGUARDED
    return (unguarded and not has_branch) or cause_of(one) == cause_of(part) != ""


def same_fault(known: list[CheckResult], part: CheckResult) -> bool:
    """Whether `part` is one with the `known` failures of the same function, on other grounds."""

    def fits(one: CheckResult) -> bool:
        if is_stretched(part) and is_widespread(one) and one.judges_one_answer and rank(one) == 0:
            # Whether it is meant to take other lengths shows only once it is right at unit length.
            return True
        if way_of(one) != way_of(part):
            return zone_of(one) == zone_of(part) != "" and _nonsense_and_nan(one, part)
        if zone_of(part) == LENGTH and is_lost(part):
            # What has no answer a little off unit length has none further off either.
            return not _part_ways(one, part)
        same_cause = cause_of(one) == cause_of(part) != ""
        if zone_of(one) == zone_of(part):
            # Such as the same threshold, written once for each pole.
            copied = same_cause and bool(zone_of(part)) and not thresholds_differ(one, part)
            return copied or not (_part_ways(one, part) or _has_own_cause(known, part))
        if same_cause:
            # One acos fails both at a zero angle and at a half turn, but a threshold has one place.
            has_threshold = zone_of(one) and part.diagnosis and part.diagnosis.width
            return not (has_threshold or _part_ways(one, part))
        # Where nobody tested how far a failure reaches, one that is everywhere takes it in.
        untested = part.near is None and not part.diagnosis
        # So does an approximation that is a little off everywhere, and most near a singular set.
        gradual = rank(one) > 0 and not (line_of(part) or (part.diagnosis and part.diagnosis.width))
        return (untested or gradual) and is_widespread(one) and rank(one) <= rank(part)

    return any(map(fits, known))


def calls(part: CheckResult, one: CheckResult) -> bool:
    """Whether the case of `part` runs the function in which `one` fails."""
    return bool(part.trail and one.trail and one.trail.entry in part.trail.functions)


def fails_through(part: CheckResult, one: CheckResult) -> bool:
    """Whether `part`, which has no line of its own, calls the function of `one` and fails as it."""
    if line_of(part) or not calls(part, one) or way_of(one) != way_of(part):
        return False
    alike = zone_of(one) == zone_of(part) != "" or cause_of(one) == cause_of(part) != ""
    return alike or (is_widespread(one) and rank(one) <= rank(part))


# Its name in earlier releases.
diagnosed = cause_of
