"""Read-only, non-contiguous and 0-d arrays get the same answer, and stay untouched."""

import numpy as np
import pytest
from subjects import failed

import rotcheck
from rotcheck import Adapter
from rotcheck import reference_impl as ref


def needs_writable(axis, angle):
    memoryview(axis)[0] = axis[0]
    return ref.axis_angle_to_quat(axis, angle)


def ignores_strides(axis, angle):
    packed = np.lib.stride_tricks.as_strided(axis, strides=(axis.itemsize,))
    return ref.axis_angle_to_quat(packed, angle)


def halves_its_number(axis, angle):
    angle /= 2
    return ref.axis_angle_to_quat(axis, 2 * angle)


def overwrites(axis, angle):
    axis *= 2
    return ref.axis_angle_to_quat(axis, angle)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("function", "kinds"),
    [
        (ref.axis_angle_to_quat, {}),
        (needs_writable, {"read-only": "raised"}),
        (ignores_strides, {"non-contiguous": "off"}),
        (halves_its_number, {"zero-dim": "changed"}),
        # One fault, although a read-only array would raise too.
        (overwrites, {"arguments-untouched": "changed"}),
    ],
)
def test_each_kind_of_array_is_tried(function, kinds):
    adapter = Adapter("arrays")
    adapter.operation(name="axis_angle_to_quat")(function)
    results = rotcheck.check(adapter, effort="quick", only="*/*/general")
    assert failed(results) == {f"axis_angle_to_quat/{name}/general" for name in kinds}
    found = rotcheck.findings(results.subjects[0])
    assert [(f.grade, f.lead.kind) for f in found] == [("wrong", kind) for kind in kinds.values()]


@pytest.mark.parametrize("choice", ["in_place", "normalizes_in_place"])
def test_a_declared_write_needs_a_writable_array_even_where_it_changes_nothing(choice):
    adapter = rotcheck.Adapter("writer")
    adapter.declare(choice, "documented")

    @adapter.operation
    def normalize(q):
        q /= np.linalg.norm(q)
        return q

    assert rotcheck.check(adapter, effort="quick", only="normalize/*").passed
