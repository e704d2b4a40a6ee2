"""The three bundled subjects, and the accuracy of the formula document's algorithms."""

from importlib.metadata import version

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from reference import wide

from rotcheck import reference_impl as ref
from rotcheck.adapters.serving.reference import VARIANTS, build
from rotcheck.contract.errors import RotcheckError
from rotcheck.contract.operations import OPERATIONS, Kind, pack
from rotcheck.contract.subject import Row
from rotcheck.reference_impl import spec


def table(name, count=300):
    rng = np.random.default_rng(0)

    def draw(field):
        if field.kind is Kind.MATRIX:
            return ref.quat_to_matrix(rng.normal(size=(count, 4)))
        low = 0 if field.kind in (Kind.SCALAR, Kind.WEIGHTS) or field.name == "max_angle" else -1
        return rng.uniform(low, 1, (count, *field.shape))

    return pack([draw(field) for field in OPERATIONS[name].inputs], count)


@pytest.mark.parametrize("variant", VARIANTS)
@pytest.mark.parametrize("precision", ["float32", "float64"])
def test_every_offered_operation_answers_in_its_precision(variant, precision):
    subject = build(variant, precision)
    info = subject.info
    assert (info.name, info.precision, info.version) == (variant, precision, version("rotcheck"))
    assert len(info.operations) == (len(OPERATIONS) if variant == "reference" else 24)
    for name, offer in info.operations.items():
        reply = subject.call(name, table(name))
        assert offer.batched
        assert (reply.status == Row.OK).all(), reply.messages
        assert_array_equal(reply.values, reply.values.astype(precision))


def test_a_sequence_reaches_its_function():
    rows = table("quat_to_euler")
    reply = build("reference", "float64").call("quat_to_euler.ZYZ", rows)
    assert_array_equal(reply.values, ref.quat_to_euler(rows, "ZYZ"))


def differing(first, second):
    a, b = build(first, "float64"), build(second, "float64")
    tables = {name: table(name, 20_000) for name in a.info.operations}
    return {
        n for n, rows in tables.items() if (a.call(n, rows).values != b.call(n, rows).values).any()
    }


def test_variants_differ_only_where_their_formulas_do():
    corrected = {"quat_to_euler", "quat_to_axis_angle"}
    assert differing("spec", "spec-as-published") == corrected
    others = {"quat_to_matrix", "matrix_to_quat", "slerp", "angle_between"}
    assert differing("spec", "reference") == corrected | others


def test_invalid_input_costs_only_its_row():
    rows = table("normalize", 5)
    rows[2] = 0
    reply = build("reference", "float64").call("normalize", rows)
    assert list(reply.status) == [Row.OK, Row.OK, Row.RAISED, Row.OK, Row.OK]
    assert "zero quaternion" in reply.messages[2]


def test_an_unknown_variant_gets_a_suggestion():
    with pytest.raises(RotcheckError, match="did you mean 'reference'"):
        build("referense", "float64")


@pytest.fixture
def rotations():
    """Uniform, then beside the identity and beside a half turn."""
    rng = np.random.default_rng(0)
    near = rng.normal(size=(3000, 4)) * 10 ** rng.uniform(-12, 0, (3000, 1))
    half_turns = rng.normal(size=(3000, 4)) * [0, 1, 1, 1]
    return ref.normalize(
        np.vstack([rng.normal(size=(3000, 4)), ref.identity() + near, half_turns + near])
    )


def test_spec_meets_the_tolerances_of_its_document(rotations):
    q, other = rotations, ref.identity()
    assert abs(spec.quat_to_matrix(q) - wide.matrix(q)).max() < 1e-6
    assert wide.miss(spec.matrix_to_quat(ref.quat_to_matrix(q)), q).max() < 1e-6
    assert abs(spec.angle_between(q, other) - wide.angle(q, other)).max() < 1e-6
    assert wide.miss(spec.slerp(other, q, 0.2), ref.slerp(other, q, 0.2)).max() < 1e-5
    axis, angle = spec.quat_to_axis_angle(q)
    assert wide.angle(wide.exp(axis * angle[:, None]), q).max() < 1e-5
    assert angle.max() <= np.pi


@pytest.mark.parametrize("pole", [1, -1])
def test_spec_euler_angles_lose_only_the_distance_that_they_snap(pole):
    rng = np.random.default_rng(0)
    distance = 10 ** rng.uniform(-12, 0.2, 5000)
    angles = rng.uniform(-np.pi, np.pi, (5000, 3))
    angles[:, 1] = pole * (np.pi / 2 - distance)
    q = ref.euler_to_quat(angles)
    snapped = np.where(np.cos(distance) >= spec.LOCK_THRESHOLD, distance, 0)
    assert abs(wide.angle(wide.euler(spec.quat_to_euler(q)), q) - snapped).max() < 1e-6
