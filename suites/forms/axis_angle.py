"""An axis and an angle."""

import math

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
from rotcheck.suites.kinds.rotations import AxisAngle
from rotcheck.suites.oracle import algebra as qa
from rotcheck.suites.oracle.metrics import Metric


def _range(operation: Operation, outputs: tuple[Array, ...]) -> Outcome:
    return outside(operation, outputs, [-FREE] * 3 + [0], [FREE] * 3 + [math.pi])


FORM = Form(
    space=lambda eps, _: angle_spaces.axis_angles(eps),
    to_quat=lambda fields, _: AxisAngle().quat(fields),
    from_quat=lambda q, _: qa.axis_angle(qa.short(q)),
    tier="accumulated",
    metric=Metric.AXIS_ANGLE,
    laws=[
        in_range(_range),
        has_defect(
            "unit-axis",
            "even a tiny turn has a unit axis",
            Metric.UNIT,
            ("small-angle", "full-turn"),
            "accumulated",
        ),
    ],
    invalid=invalid.AXIS,
    plots=(ZERO_ANGLE, HALF_TURN),
)
