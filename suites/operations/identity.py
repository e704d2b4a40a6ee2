"""identity: no rotation."""

import numpy as np

from rotcheck.suites.checks.records import Judge, Record
from rotcheck.suites.inputs.params import Family
from rotcheck.suites.inputs.regions import Region, Space
from rotcheck.suites.oracle.metrics import Metric


def _space(_: float) -> Space:
    everywhere = Region("general", (Family((), lambda: ()),), lambda: np.array(True))
    return Space((everywhere,), ())


RECORDS = [
    Record(
        "identity", _space, lambda: np.array([1.0, 0, 0, 0]), Judge("standard", Metric.QUATERNION)
    )
]
