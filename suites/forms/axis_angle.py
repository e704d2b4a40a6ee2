"""An axis and an angle."""

import math

import numpy as np

from rotcheck.contract.operations import Operation
from rotcheck.contract.precision import Array
from rotcheck.suites.checks import invalid
from rotcheck.suites.checks.forms import Form
from rotcheck.suites.checks.model import Outcome
from rotcheck.suites.checks.outputs import FREE, has_defect, in_range, outside
from rotcheck.suites.inputs import angle_spaces
from rotcheck.suites.inputs.regions import (
    HALF_TURN,
    ZERO_ANGLE,
)
from rotcheck.suites.oracle import algebra as qa
from rotcheck.suites.oracle import metrics
from rotcheck.suites.oracle.metrics import Metric


def _range(operation: Operation, outputs: tuple[Array, ...]) -> Outcome:
    return outside(operation, outputs, [-FREE] * 3 + [0], [FREE] * 3 + [math.pi])


def _axis_defect(axis: Array) -> Array:
    # A zero axis is a common way to say "no rotation".
    return np.where(qa.dot(axis, axis) == 0, 0, metrics.norm_defect(axis))


FORM = Form(
    space=lambda eps, _: angle_spaces.axis_angles(eps),
    to_quat=lambda fields, _: metrics.as_quat(Metric.AXIS_ANGLE, fields),
    from_quat=lambda q, _: qa.axis_angle(qa.short(q)),
    tier="accumulated",
    metric=Metric.AXIS_ANGLE,
    laws=[
        in_range(_range),
        has_defect(
            "unit-axis",
            "even a tiny turn has a unit axis",
            Metric.UNIT,
            _axis_defect,
            ("small-angle", "full-turn"),
            "accumulated",
        ),
    ],
    invalid=invalid.AXIS,
    plots=(ZERO_ANGLE, HALF_TURN),
)
