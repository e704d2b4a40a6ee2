"""The known causes of failures. Each holds its experiment, its explanation and its remedy."""

import re

import numpy as np

from rotcheck.suites.causes import (
    calls,
    derivatives,
    inputs,
    no_answer,
    rounding,
    shortcuts,
    singular,
    slips,
)
from rotcheck.suites.causes.case import Case
from rotcheck.suites.causes.cause import Cause
from rotcheck.suites.outcome.results import Diagnosis, Location

# The causes by name, in the order in which they are tried. More specific ones come first.
CAUSES: dict[str, Cause] = {
    cause.name: cause
    for cause in (
        calls.convention,
        calls.batch_size,
        calls.changed_argument,
        calls.array_layout,
        calls.list_argument,
        calls.integer_array,
        calls.aliased_output,
        slips.long_path,
        shortcuts.first_order,
        shortcuts.epsilon_in_divisor,
        rounding.single_precision,
        inputs.size_threshold,
        inputs.unit_input,
        singular.gap,
        no_answer.past_one,
        inputs.negative_w,
        slips.sign,
        slips.half_angle,
        slips.permuted,
        slips.one_entry,
        no_answer.zero_over_zero,
        rounding.gimbal_lock,
        inputs.rounded_input,
        singular.identity,
        singular.fixed_axis,
        singular.axis_signs,
        rounding.vanishing_axis,
        derivatives.masked_branch,
        derivatives.detached,
        derivatives.zero_slope,
        derivatives.short_series,
        rounding.cut_off,
        rounding.sqrt_epsilon,
        rounding.cancellation,
        slips.unit_output,
        singular.band,
        singular.special_case,
    )
}


def diagnose(case: Case) -> Diagnosis | None:
    """Return the first cause whose experiment succeeds on the case, or None."""
    with np.errstate(all="ignore"):
        for cause in CAUSES.values():
            if case.way in cause.ways and (found := cause.experiment(case)):
                settings = case.misread.settings if case.misread else {}
                return Diagnosis(kind=cause.name, settings=settings, **found._asdict())
    return None


def is_refuted(diagnosis: Diagnosis, location: Location, one_formula: bool) -> bool:
    """Tell whether the code that the failing input runs contradicts the diagnosis.

    `one_formula` means that the trace found no branch that sets the failing input apart.
    """
    cause = CAUSES[diagnosis.kind]
    if one_formula and cause.claims_threshold(diagnosis.width):
        # A failure can end abruptly without a threshold, as when an epsilon is added to a length.
        return True
    fits = re.search(cause.origin, location.excerpt, re.IGNORECASE)
    return location.evidence == "origin" and not fits
