"""Each kind of result judges all of an operation's results, or refuses them."""

from dataclasses import replace

import numpy as np
import pytest

from rotcheck.contract.operations import OPERATIONS, fields
from rotcheck.suites.checks.records import Judge, record_of
from rotcheck.suites.kinds import MEASURES, measure_named, measure_of
from rotcheck.suites.kinds.rotations import Aim, Rotation
from rotcheck.suites.oracle import metrics
from rotcheck.suites.oracle.metrics import Metric

SEVERAL = [name for name, op in OPERATIONS.items() if len(op.outputs) > 1]


def test_every_metric_has_a_measure():
    assert {measure.metric for measure in MEASURES} == set(Metric)
    assert set(metrics.ROTATIONS) == {m.metric for m in MEASURES if issubclass(m, Rotation)}
    assert set(metrics.AIMS) == {m.metric for m in MEASURES if issubclass(m, Aim)}


def test_a_metric_of_a_later_release_prints_without_a_unit():
    assert measure_named("not yet invented").unit == ""


@pytest.mark.parametrize(
    ("name", "metric", "message"),
    [
        ("se3_exp", Metric.QUATERNION, r"se3_exp.*QUATERNION cannot judge.*q: quat, translation"),
        ("rotate_vector", Metric.POSE, r"rotate_vector.*POSE cannot judge.*rotated: vector"),
        ("multiply", Metric.UNIT, r"multiply.*UNIT does not compare"),
    ],
)
def test_a_record_whose_results_fit_no_kind_is_rejected(name, metric, message):
    with pytest.raises(ValueError, match=message):
        replace(record_of(name), judge=Judge("standard", metric))


@pytest.mark.parametrize("name", SEVERAL)
def test_every_result_counts(name):
    rng, kind = np.random.default_rng(0), record_of(name).kind
    values = [rng.normal(size=(4, *field.shape)) for field in kind.fields]
    assert (kind.gap(values, values) < 1e-12).all()
    for index, own in enumerate(values):
        other = [*values[:index], own + rng.normal(size=own.shape), *values[index + 1 :]]
        assert (kind.gap(other, values) > 1e-3).all()


def test_every_quaternion_must_have_unit_length():
    unit = np.array([[1.0, 0, 0, 0]])
    measure = measure_of(Metric.UNIT, fields("a:quat v:vector b:quat"))
    assert measure.defect([unit, np.full((1, 3), 7.0), unit]) == 0
    assert measure.defect([unit, np.zeros((1, 3)), 1.5 * unit]) == pytest.approx(0.5)
