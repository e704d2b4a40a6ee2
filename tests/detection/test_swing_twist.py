"""The singular sets of swing_twist meet, and a fault beside one must not be put down to another."""

import pytest
from light_runs import found
from zoo.faults import faults

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("name", ["twist-dropped-too-early", "half-twist-taken-for-a-swing"])
def test_one_fault_is_one_finding(name):
    (fault,) = (fault for fault in faults() if fault.name == name)
    only = ["swing_twist/accuracy/*", "swing_twist/computed/*"]
    assert len(found(fault.subject("float64", alone=True), only=only, effort="quick")) == 1
