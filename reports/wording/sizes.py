"""An error with its unit, and what it was held to."""

import math
from collections.abc import Sequence

from rotcheck.contract.precision import EPSILON, Precision
from rotcheck.suites.kinds import measure_named
from rotcheck.suites.kinds.base import RADIANS
from rotcheck.suites.oracle.metrics import ROTATIONS, Metric
from rotcheck.suites.outcome.results import NO_ANSWER, CheckResult, Witness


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
    # No angle is past 100: that is the defect of an axis or a quaternion from unit length.
    return measure_named(metric).unit == RADIANS and error <= 100


def degrees(error: float) -> str:
    return f"{math.degrees(error):.{3 if error < 17 else 4}g}°"


def size(error: float | None, metric: str, precision: Precision) -> str:
    """An error with its unit, beside degrees if it is large and epsilons if it is small."""
    if error is None:
        return "not measured"
    if error == NO_ANSWER:
        return "no answer"
    if metric == Metric.UNCHANGED:
        return "arguments changed" if error else "0"
    measure, angle = measure_named(metric), is_angle(error, metric)
    unit = measure.unit if angle or measure.unit != RADIANS else ""
    if error < 1e-3:
        return f"{error:.2g}{unit} ({epsilons(error, precision)})"
    aside = f" ({degrees(error)})" if angle else measure.aside
    return f"{error:.3g}{unit}{aside}"


def worst_size(check: CheckResult, precision: Precision) -> str:
    return size(check.max_error, metric_of(check.worst, check.metric), check.precision or precision)


def _limit(check: CheckResult) -> str:
    origin = f"set because: {check.tolerance_reason}" if check.tolerance_reason else check.tier
    return f"{check.tolerance:.2g} ({origin}){allowance(check.worst)}"


def _has_limit(check: CheckResult) -> bool:
    return check.max_error != NO_ANSWER and check.metric != Metric.UNCHANGED


def against_tier(check: CheckResult, precision: Precision) -> str:
    """The worst error of a check, and what it was held to."""
    text = worst_size(check, precision)
    return f"{text} against {_limit(check)}" if _has_limit(check) else text


def worst_beside(check: CheckResult, shown: CheckResult, precision: Precision) -> str:
    """The worst error of `check`, for printing beside the simplest case of `shown`."""
    text, case = worst_size(check, precision), shown.minimal or shown.worst
    if case and text != size(
        case.error, metric_of(case, shown.metric), shown.precision or precision
    ):
        text += ", for another input than the one shown"
        text += f" (in {check.id})" if check.id != shown.id else ""
    return f"{text}; the tolerance is {_limit(check)}" if _has_limit(check) else text


def allowance(witness: Witness | None) -> str:
    if witness is None or witness.allowance <= witness.error / 30:
        return ""
    return f" + {witness.allowance:.2g} for {witness.allowance_reason}"


def gravest(checks: Sequence[CheckResult]) -> CheckResult:
    """The check that stands for a group: the gravest status, then the largest error.

    A deviation's error is no fault, and an allowed error is no measure of accuracy, so each
    stands for the group only if nothing else does.
    """

    def rank(check: CheckResult) -> tuple[bool, bool, bool, bool, float]:
        plain = check.status == "pass" and not (check.worst and check.worst.allowance)
        graded = check.status in ("fail", "error"), check.failed
        return (*graded, plain, check.status != "unsupported", check.max_error or 0)

    return max(checks, key=rank)
