"""The rotation vector: the axis times the angle."""

import math

import numpy as np

from rotcheck.contract.operations import Operation
from rotcheck.contract.precision import Array
from rotcheck.suites.checks import invalid
from rotcheck.suites.checks.forms import Form
from rotcheck.suites.checks.model import Outcome
from rotcheck.suites.checks.outputs import in_range
from rotcheck.suites.inputs import angle_spaces
from rotcheck.suites.oracle import algebra as qa
from rotcheck.suites.oracle.forms import written
from rotcheck.suites.oracle.metrics import Metric


def _range(operation: Operation, outputs: tuple[Array, ...]) -> Outcome:
    excess = np.maximum(qa.length(outputs[0]) - math.pi, 0)
    return Outcome(Metric.LENGTH, excess, operation.outputs, outputs, bounds=([0], [math.pi]))


FORM = Form(
    space=lambda eps, _: angle_spaces.rotvecs(eps),
    to_quat=lambda fields, _: qa.exponential(fields[0]),
    from_quat=lambda q, _: (written("rotvec", q),),
    tier="accumulated",
    metric=Metric.ROTVEC,
    laws=[in_range(_range)],
    invalid=invalid.NUMBERS,
    turn=qa.length,
)
