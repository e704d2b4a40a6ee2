"""One class for each kind of result, which compares, differentiates, prints and tests it.

Stored results name a kind by its `Metric`. The metric and an operation's result fields select the
class.
"""

from contextlib import suppress
from functools import cache

from rotcheck.contract.operations import Field
from rotcheck.suites.kinds import numbers, rotations, several, validity
from rotcheck.suites.kinds.base import Measure, ResultKind
from rotcheck.suites.kinds.in_form import InForm
from rotcheck.suites.oracle.forms import as_quaternions
from rotcheck.suites.oracle.metrics import Metric

# Where two share a metric, the first that fits the fields applies.
MEASURES: tuple[type[Measure], ...] = (
    rotations.Quaternion,
    rotations.EulerAngles,
    rotations.AxisAngle,
    rotations.RotationVector,
    rotations.Rodrigues,
    rotations.Alignment,
    rotations.View,
    numbers.RotationMatrix,
    numbers.Entries,
    numbers.Angle,
    numbers.Relative,
    numbers.Logarithm,
    several.Decomposition,
    several.Pose,
    several.Twist,
    several.SwingTwist,
    validity.Range,
    validity.Length,
    validity.UnitLength,
    validity.Orthogonal,
    validity.Unchanged,
    validity.Derivative,
)


def measure_named(metric: str) -> type[Measure]:
    """Return the class for a metric, or the base class for one that this release lacks."""
    return next((measure for measure in MEASURES if measure.metric == metric), Measure)


@cache
def measure_of(metric: Metric, fields: tuple[Field, ...], sequence: str = "") -> Measure:
    for measure in MEASURES:
        if measure.metric is metric and measure.fits(fields):
            return measure(fields, sequence)
    if (plain := as_quaternions(fields)) != fields:
        with suppress(ValueError):
            return InForm(kind_of(metric, plain, sequence), fields)
    results = ", ".join(f"{field.name}: {field.role or field.kind.value}" for field in fields)
    raise ValueError(
        f"Metric.{metric.name} cannot judge the results ({results}); "
        "choose a metric that fits all of them, or add a kind of result to suites/kinds/"
    )


def rotation_kind(metric: Metric, sequence: str = "") -> rotations.Rotation:
    """Return the kind of result for a metric in metrics.ROTATIONS."""
    kind = measure_named(metric)((), sequence)
    if not isinstance(kind, rotations.Rotation):
        raise ValueError(f"Metric.{metric.name} does not compare rotations")
    return kind


def kind_of(metric: Metric, fields: tuple[Field, ...], sequence: str = "") -> ResultKind:
    kind = measure_of(metric, fields, sequence)
    if not isinstance(kind, ResultKind):
        raise ValueError(f"Metric.{metric.name} does not compare a result with a right answer")
    return kind
