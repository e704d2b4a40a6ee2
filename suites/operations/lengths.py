"""scale, norm and normalize. They are meant for any length, so "unit_input" does not apply."""

from rotcheck.suites.checks import invalid, readings
from rotcheck.suites.checks.records import Judge, Record
from rotcheck.suites.inputs.regions import Space
from rotcheck.suites.inputs.rotation_spaces import quaternions
from rotcheck.suites.inputs.spaces import MULTIPLES, raw, with_number
from rotcheck.suites.oracle import algebra as qa
from rotcheck.suites.oracle.metrics import Metric


def _space(eps: float) -> Space:
    return raw(quaternions(eps), eps)


RECORDS = [
    Record(
        "scale",
        space=lambda eps: with_number(_space(eps), -100, 100, MULTIPLES),
        answer=qa.times,
        judge=readings.of_algebra(),
        invalid=invalid.RAW_QUATERNION,
        on_negation="negated",
    ),
    Record(
        "norm",
        space=_space,
        answer=qa.length,
        judge=readings.of_algebra(),
        invalid=invalid.RAW_QUATERNION,
    ),
    Record(
        "normalize",
        space=_space,
        answer=qa.unit,
        judge=Judge("standard", Metric.RELATIVE, under={"picks_sign": readings.negated}),
        invalid=invalid.QUATERNION,
        on_negation="negated",
    ),
]
