"""What a patch is said to do to a finding, given the results with the patch."""

import pytest

from rotcheck.fixing.guards import Guards
from rotcheck.fixing.verifying import Verification
from rotcheck.suites.outcome.findings import Finding
from rotcheck.suites.outcome.results import NO_ANSWER, CheckResult

CHECK = "slerp/accuracy/general"


def result(kind, error):
    return CheckResult(
        id=CHECK,
        status="fail" if kind else "pass",
        kind=kind,
        max_error=error,
        cases=1,
        tolerance=1e-5,
        worst=None,
        minimal=None,
        diagnosis=None,
    )


@pytest.mark.parametrize(
    ("before", "after", "expected"),
    [
        (("off", 3.0), ("", 1e-15), (1e-15, [])),
        (("off", 3.0), ("off", 1e-3), (1e-3, [CHECK])),
        # Still a wrong answer, and hardly smaller.
        (("off", 3.0), ("off", 0.1), None),
        (("off", 1e-3), ("off", 5e-4), None),
        (("nan", NO_ANSWER), ("nan", NO_ANSWER), None),
        # The error that is left is that of another finding.
        (("nan", NO_ANSWER), ("off", 3.0), (None, [])),
    ],
)
def test_full_partial_or_no_effect(before, after, expected):
    seen = Verification({CHECK: result(*after)}, {"slerp"}, [], Guards())
    effect = seen.effect_on(Finding([result(*before)], before[0] == "nan"))
    assert (effect and (effect.after, effect.remaining)) == expected
