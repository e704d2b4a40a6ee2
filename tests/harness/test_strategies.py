"""The public Hypothesis strategies."""

import numpy as np
import pytest
from hypothesis import find, given, settings
from hypothesis import strategies as st
from subjects import adapter_of, snapping_euler

from rotcheck import RotcheckError, strategies
from rotcheck import reference_impl as ref

PRECISIONS = pytest.mark.parametrize("precision", ["float32", "float64"])


@pytest.mark.slow
@PRECISIONS
@given(st.data())
def test_values_are_valid_and_of_the_precision(precision, data):
    eps = float(np.finfo(precision).eps)
    q = data.draw(strategies.unit_quaternions(precision=precision))
    m = data.draw(strategies.rotation_matrices(precision=precision))
    axis, angle = data.draw(strategies.axis_angles(precision=precision))
    others = [strategies.euler_angles, strategies.rotation_vectors, strategies.vectors]
    triples = [data.draw(strategy(precision=precision)) for strategy in others]
    assert {array.dtype for array in (q, m, axis, angle, *triples)} == {np.dtype(precision)}
    assert {triple.shape for triple in triples} == {(3,)}
    assert np.linalg.norm(q) == pytest.approx(1, abs=5 * eps)
    assert np.linalg.norm(axis) == pytest.approx(1, abs=5 * eps)
    assert m @ m.T == pytest.approx(np.eye(3), abs=5 * eps)


@given(strategies.unit_quaternions("pole-90"), strategies.quaternion_pairs("opposite"))
def test_a_region_holds_what_its_name_says(q, pair):
    assert ref.quat_to_euler(q)[1] == pytest.approx(-np.pi / 2, abs=1e-14)
    assert (pair[0] == -pair[1]).all()


@pytest.mark.slow
def test_a_failure_shrinks_to_round_angles():
    broken = snapping_euler(south_sign=-1)

    def fails(q):
        return ref.angle_between(q, ref.euler_to_quat(broken(q[None]))[0]) > 0.1

    found = find(strategies.unit_quaternions("pole-90"), fails, settings=settings(max_examples=200))
    assert np.degrees(ref.quat_to_euler(found)) == pytest.approx([0, -90, 90])


def test_a_check_serves_as_a_hypothesis_test():
    check = "quat_to_euler/accuracy/pole-90"

    @given(strategies.cases(check))
    def holds(adapter, case):
        strategies.assert_holds(adapter, check, case)

    holds(adapter_of("quat_to_euler"))
    with pytest.raises(AssertionError, match=r"expected: angles = .*-90°"):
        holds(adapter_of(quat_to_euler=snapping_euler(south_sign=-1)))


def test_a_further_binding_is_held_and_not_the_first_in_its_place():
    adapter, case = adapter_of("norm"), [[0.5, 0.5, 0.5, 0.5]]
    adapter.operation(name="norm", function="fast", batched=True)(lambda q: 2 * ref.norm(q))
    strategies.assert_holds(adapter, "norm/accuracy/general", case)
    with pytest.raises(AssertionError, match="norm@fast"):
        strategies.assert_holds(adapter, "norm@fast/accuracy/general", case)
    with pytest.raises(RotcheckError, match="no norm@slow"):
        strategies.assert_holds(adapter, "norm@slow/accuracy/general", case)


def test_a_misspelt_region_is_an_error():
    with pytest.raises(RotcheckError, match="did you mean 'half-turn'"):
        strategies.unit_quaternions("halfturn")
