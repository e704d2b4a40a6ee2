"""rot_x, rot_y and rot_z: a turn about one axis."""

from functools import partial

import numpy as np

from rotcheck.contract.precision import Array
from rotcheck.suites.checks import invalid
from rotcheck.suites.checks.outputs import unit_norm
from rotcheck.suites.checks.records import Judge, Record
from rotcheck.suites.inputs import angle_spaces
from rotcheck.suites.oracle import algebra as qa
from rotcheck.suites.oracle.metrics import Metric
from rotcheck.suites.oracle.wide import widen


def _about(index: int, angle: Array) -> Array:
    return qa.about(widen(np.tile(np.eye(3)[index], (len(angle), 1)), angle.dtype), angle)


RECORDS = [
    Record(
        f"rot_{axis}",
        space=angle_spaces.angles,
        answer=partial(_about, index),
        judge=Judge("standard", Metric.QUATERNION),
        invalid=invalid.NUMBERS,
        laws=[unit_norm],
    )
    for index, axis in enumerate("xyz")
]
