"""The unit quaternion."""

from rotcheck.suites.checks import invalid
from rotcheck.suites.checks.forms import Form
from rotcheck.suites.checks.outputs import unit_norm
from rotcheck.suites.inputs.rotation_spaces import quaternions
from rotcheck.suites.oracle.metrics import Metric

FORM = Form(
    space=lambda eps, _: quaternions(eps),
    to_quat=lambda fields, _: fields[0],
    from_quat=lambda q, _: (q,),
    tier="standard",
    metric=Metric.QUATERNION,
    laws=[unit_norm],
    invalid=invalid.QUATERNION,
)
