"""How far two runs of an unchanged subject can differ."""

from rotcheck.suites.outcome.results import GROSS, CheckResult

# How far the worst of some samples can lie beyond the worst of others.
SAMPLED_MARGIN = 8
# Accuracy checks search for their worst case, which makes it steadier than a sampled one.
_SEARCHED_MARGIN = 2
# A baseline that drew four times the cases and saw no failure does not meet more than these.
_RARE_CASES = 7


def margin_of(check: CheckResult) -> int:
    searched = check.property_name == "accuracy" and not check.read_as
    return _SEARCHED_MARGIN if searched else SAMPLED_MARGIN


def covers(known: float | None, error: float, margin: float) -> bool:
    """Whether a fault of the size `known`, if it has one, accounts for `error`."""
    return not known or known >= GROSS or error <= margin * known


def is_rare(part: CheckResult) -> bool:
    return round(part.share * part.swept) <= _RARE_CASES
