"""For every fault of the zoo, each printed input gives the printed answer."""

import pytest
from light_runs import judged
from printed_calls import untrue
from zoo.faults import faults

import rotcheck

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("fault", faults(), ids=lambda fault: fault.name)
def test_each_printed_call_gives_the_printed_answer(fault):
    precision = fault.precision or ("float64" if fault.unmarked == "float32" else "float32")
    adapter = fault.subject(precision)
    homes = [check.id for check in fault.homes(precision, fault.rows(precision))]
    # Quick effort misses some narrow bands, and some faults show only in a law.
    tries = [(homes, "quick"), (homes, "normal"), (f"{fault.operation}/*", "normal")]
    runs = (judged(adapter, only=only, effort=effort) for only, effort in tries)
    found = next(filter(None, (rotcheck.findings(run.subjects[0]) for run in runs)), [])
    assert found
    assert [call for f in found for part in f.checks for call in untrue(adapter, part)] == []
