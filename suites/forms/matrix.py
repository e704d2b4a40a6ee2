"""The rotation matrix."""

from rotcheck.suites.checks import invalid
from rotcheck.suites.checks.forms import Form
from rotcheck.suites.checks.outputs import has_defect
from rotcheck.suites.inputs import rotation_spaces
from rotcheck.suites.oracle import algebra as qa
from rotcheck.suites.oracle.metrics import Metric

FORM = Form(
    space=lambda eps, _: rotation_spaces.matrices(eps),
    to_quat=lambda fields, _: qa.short(qa.nearest_quat(fields[0], squarings=3)),
    from_quat=lambda q, _: (qa.matrix(q),),
    tier="standard",
    metric=Metric.ENTRIES,
    laws=[
        has_defect(
            "orthogonality", "the result is orthogonal", Metric.ORTHOGONAL, ("general", "half-turn")
        )
    ],
    invalid=invalid.MATRIX,
)
