"""How far two runs of an unchanged subject can differ."""

from rotcheck.suites.outcome.results import GROSS, CheckResult

# The worst errors of two random samples can differ by this factor.
SAMPLED_MARGIN = 8
# Accuracy checks search for their worst case, which makes it steadier than a sampled one.
_SEARCHED_MARGIN = 2
# If a baseline saw no failure in four times as many inputs, a run may still meet this many.
_RARE_CASES = 7


def margin_of(check: CheckResult) -> int:
    searched = check.property_name == "accuracy" and not check.read_as
    return _SEARCHED_MARGIN if searched else SAMPLED_MARGIN


def covers(known: float | None, error: float, margin: float) -> bool:
    """Tell whether a known error accounts for `error`. A gross or unmeasured one always does."""
    return not known or known >= GROSS or error <= margin * known


def is_rare(part: CheckResult) -> bool:
    return round(part.share * part.swept) <= _RARE_CASES
