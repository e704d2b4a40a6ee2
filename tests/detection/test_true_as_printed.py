"""For every fault of the zoo, each printed input gives the printed answer."""

import pytest
from printed_calls import untrue
from zoo.faults import faults

import rotcheck


@pytest.mark.parametrize("fault", faults(), ids=lambda fault: fault.name)
def test_each_printed_call_gives_the_printed_answer(fault):
    precision = fault.precision or ("float64" if fault.unmarked == "float32" else "float32")
    adapter = fault.subject(precision)
    # Quick effort misses some narrow bands, and some faults show only in a law.
    tries = [(fault.property, "quick"), (fault.property, "normal"), ("*", "normal")]
    runs = (
        rotcheck.check(adapter, only=f"{fault.operation}/{aspect}/*", effort=effort, jobs=1)
        for aspect, effort in tries
    )
    found = next(filter(None, (rotcheck.findings(run.subjects[0]) for run in runs)), [])
    assert found or fault.unmarked == precision
    assert [call for finding in found for call in untrue(adapter, finding.lead)] == []
