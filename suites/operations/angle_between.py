"""angle_between: the turn from one rotation to another."""

from dataclasses import replace

from rotcheck.contract.precision import Array
from rotcheck.suites.checks import arcs, invalid
from rotcheck.suites.checks.records import Record
from rotcheck.suites.inputs.pair_spaces import quaternion_pairs
from rotcheck.suites.oracle import algebra as qa
from rotcheck.suites.oracle.metrics import Metric


def angle_between(a: Array, b: Array, other_way: bool = False) -> Array:
    step = qa.short(qa.multiply(qa.conjugate(a), b))
    return qa.axis_angle(-step if other_way else step)[1]


RECORDS = [
    Record(
        "angle_between",
        space=quaternion_pairs,
        answer=angle_between,
        judge=replace(arcs.JUDGE, metric=Metric.ANGLE),
        invalid=invalid.QUATERNION,
    )
]
