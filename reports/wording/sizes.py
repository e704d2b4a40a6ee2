"""The size of an error in words, with its unit and its tolerance."""

import math
from collections.abc import Sequence

from rotcheck.contract.precision import EPSILON, Precision
from rotcheck.suites.kinds import measure_named
from rotcheck.suites.kinds.base import RADIANS
from rotcheck.suites.oracle.metrics import ROTATIONS, Metric
from rotcheck.suites.outcome.results import NO_ANSWER, CheckResult, Witness

# For each class of tolerance, a short label and what it applies to.
_TIERS = {
    "standard": ("one-step", "one-step operations"),
    "accumulated": ("multi-step", "multi-step operations"),
    "gimbal": ("gimbal lock", "Euler angles near gimbal lock"),
    "derivative": ("derivatives", "derivatives"),
}


def metric_of(witness: Witness | None, metric: str) -> str:
    """What the error of a case measures, in a check that measures by `metric`."""
    if witness is None:
        return metric
    if witness.metric or witness.calls or metric not in ROTATIONS:
        return witness.metric or metric
    # Older results do not mark a defect of length, but their numbers show one.
    length = math.hypot(*map(float, next(iter(witness.actual.values()), ())))
    defect = witness.error > 1e-5 and math.isclose(abs(length - 1), witness.error, rel_tol=1e-6)
    has_length = witness.actual and metric not in (Metric.EULER, Metric.ROTVEC)
    return Metric.UNIT if defect and has_length else metric


def epsilons(error: float, precision: Precision) -> str:
    ratio = error / EPSILON[precision]
    return f"{ratio:.2g} ε" if ratio < 10 or ratio >= 1e4 else f"{ratio:.0f} ε"


def is_angle(error: float, metric: str) -> bool:
    # An error above 100 cannot be an angle. It is how far a result is from unit length.
    return measure_named(metric).unit == RADIANS and error <= 100


def degrees(error: float) -> str:
    return f"{math.degrees(error):.{3 if error < 17 else 4}g}°"


def size(error: float | None, metric: str, precision: Precision, spelt: bool = False) -> str:
    """An error with its unit: also in degrees if it is large, and in epsilons if it is small.

    With `spelt`, the sign ε is written out, for text that has no legend beside it.
    """
    if error is None:
        return "not measured"
    if error == NO_ANSWER:
        return "no answer"
    if metric == Metric.UNCHANGED:
        return "arguments changed" if error else "0"
    measure, angle = measure_named(metric), is_angle(error, metric)
    unit = measure.unit if angle or measure.unit != RADIANS else ""
    # In a sentence, a huge number of epsilons says less than a small angle does.
    if error < 1e-3 and not (spelt and angle and error > 1000 * EPSILON[precision]):
        ratio = epsilons(error, precision).replace("ε", f"× {precision} epsilon" if spelt else "ε")
        return f"{error:.2g}{unit} ({ratio})"
    aside = f" ({degrees(error)})" if angle else measure.aside
    return f"{error:.3g}{unit}{aside}"


def worst_size(check: CheckResult, precision: Precision, spelt: bool = False) -> str:
    metric = metric_of(check.worst, check.metric)
    return size(check.max_error, metric, check.precision or precision, spelt)


def tier_name(tier: str, briefly: bool = False) -> str:
    """What a class of tolerance applies to."""
    short, long = _TIERS.get(tier, (tier, tier))
    return short if briefly else long


def _limit(check: CheckResult, unit: str = "") -> str:
    origin = f" (set because: {check.tolerance_reason})" if check.tolerance_reason else ""
    return f"{check.tolerance:.2g}{unit}{origin}{allowance(check.worst)}"


def _has_limit(check: CheckResult) -> bool:
    return check.max_error != NO_ANSWER and check.metric != Metric.UNCHANGED


def against_tier(check: CheckResult, precision: Precision) -> str:
    """The worst error of a check, and its tolerance."""
    text = worst_size(check, precision)
    return f"{text} against a tolerance of {_limit(check)}" if _has_limit(check) else text


def worst_beside(check: CheckResult, shown: CheckResult, precision: Precision) -> str:
    """The worst error of `check`, for printing beside the simplest case of `shown`."""
    text, case = worst_size(check, precision, spelt=True), shown.minimal or shown.worst
    own = shown.precision or precision
    if case and text != size(case.error, metric_of(case, shown.metric), own, spelt=True):
        text += ", for another input than the one shown"
    unit = RADIANS * is_angle(check.max_error or 0, metric_of(check.worst, check.metric))
    return f"{text}; the tolerance is {_limit(check, unit)}" if _has_limit(check) else text


def allowance(witness: Witness | None) -> str:
    if witness is None or witness.allowance <= witness.error / 30:
        return ""
    return f" + {witness.allowance:.2g} for {witness.allowance_reason}"


def gravest(checks: Sequence[CheckResult]) -> CheckResult:
    """The check that stands for a group: the gravest status, then the largest error.

    An error that a declared convention or an allowance excuses says little about accuracy, so
    such a check is chosen only if there is no other.
    """

    def rank(check: CheckResult) -> tuple[bool, bool, bool, bool, float]:
        plain = check.status == "pass" and not (check.worst and check.worst.allowance)
        graded = check.status in ("fail", "error"), check.failed
        return (*graded, plain, check.status != "unsupported", check.max_error or 0)

    return max(checks, key=rank)
