"""For every fault of the zoo, each printed input gives the printed answer."""

import pytest
from printed_calls import untrue
from zoo.faults import faults

import rotcheck


@pytest.mark.parametrize("fault", faults(), ids=lambda fault: fault.name)
def test_each_printed_call_gives_the_printed_answer(fault):
    precision = fault.precision or ("float64" if fault.unmarked == "float32" else "float32")
    adapter = fault.subject(precision)
    only = f"{fault.operation}/{fault.property}/*"
    (subject,) = rotcheck.check(adapter, only=only, effort="quick", jobs=1).subjects
    found = rotcheck.findings(subject)
    if not found:
        pytest.skip("quick effort misses it, so nothing is printed")
    assert [call for finding in found for call in untrue(adapter, finding.lead)] == []
