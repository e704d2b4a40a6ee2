"""power: the same axis, and a multiple of the angle."""

from dataclasses import replace

from rotcheck.contract.precision import Array
from rotcheck.suites.checks import arcs, invalid
from rotcheck.suites.checks.records import Record
from rotcheck.suites.inputs.rotation_spaces import quaternions
from rotcheck.suites.inputs.spaces import MULTIPLES, with_number
from rotcheck.suites.oracle import algebra as qa


def power(q: Array, t: Array, other_way: bool = False) -> Array:
    return qa.power(-qa.short(q) if other_way else qa.short(q), t)


RECORDS = [
    Record(
        "power",
        # The power of a non-unit quaternion is not a rotation.
        space=lambda eps: with_number(quaternions(eps).without("non-unit"), -3, 3, MULTIPLES),
        answer=power,
        judge=replace(arcs.JUDGE, gain=lambda *_: 16),
        invalid=invalid.QUATERNION,
    )
]
