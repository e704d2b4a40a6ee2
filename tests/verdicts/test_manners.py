"""Lists, integer arrays, plain floats, and an output argument that is also an input."""

import numpy as np
import pytest
from light_runs import judged
from subjects import failed
from zoo import calling

import rotcheck
from rotcheck import Adapter, RotcheckError
from rotcheck import reference_impl as ref
from rotcheck.reports import snippets, wording
from rotcheck.testing import open_subject

ONLY = ["*/lists/*", "*/integers/*", "*/aliased-output/*"]


def bound(function, name=None, **settings):
    adapter = Adapter("sample")
    adapter.operation(name=name, **settings)(function)
    return adapter


def outcomes(adapter):
    (name,) = adapter.info.operations
    only = [glob.replace("*", name, 1) for glob in ONLY[: 2 + (name == "multiply")]]
    results = judged(adapter, effort="quick", only=[*only, f"{name}/accuracy/general"])
    return {c.property_name: c.reason or c.status for c in results.subjects[0].checks}


@pytest.mark.slow
@pytest.mark.parametrize("fault", calling.FAULTS, ids=lambda fault: fault.name)
def test_each_fault_of_the_zoo_is_one_finding_with_its_cause(fault):
    (subject,) = judged(fault.subject(), effort="quick", only=f"{fault.operation}/*").subjects
    (finding,) = rotcheck.findings(subject)
    assert (finding.grade, finding.cause) == ("wrong", fault.cause)
    # Nothing was measured about how often programs call it in that way.
    assert "how often" not in dict(wording.account(finding, subject))


def test_the_sound_functions_of_the_zoo_pass():
    adapter = Adapter("sound")
    for function in calling.SOUND:
        adapter.operation(function)
    checks = judged(adapter, effort="quick", only=ONLY).subjects[0].checks
    assert {check.status for check in checks} == {"pass"}
    assert len(checks) == 2 * len(calling.SOUND) + 3


@pytest.mark.parametrize("fault", calling.FAULTS[1::2], ids=lambda fault: fault.name)
def test_the_regression_test_fails_until_the_fault_is_mended(fault):
    (subject,) = judged(fault.subject(), effort="quick", only=ONLY).subjects
    scope = {}
    exec(snippets.render("pytest", [(subject, subject.checks)]), scope)
    (test,) = (value for name, value in scope.items() if name.startswith("test_"))
    with open_subject(bound(getattr(calling, fault.operation))) as sound:
        test(sound)
    with open_subject(fault.subject()) as broken, pytest.raises(AssertionError):
        test(broken)


@pytest.mark.parametrize(
    "conjugate",
    [
        lambda q: q * np.array([1, -1, -1, -1]) * q.size / 4,
        lambda q: (q + q)[:4] / np.array([2, -2, -2, -2]),
    ],
    ids=["raises", "joins"],
)
def test_a_function_that_takes_no_lists_is_not_accused(conjugate):
    assert outcomes(bound(conjugate, "conjugate"))["lists"] == "takes no lists"


def test_an_exception_for_integers_is_a_refusal():
    def normalize(q):
        q = np.array(q)
        q /= np.linalg.norm(q)
        return q

    assert outcomes(bound(normalize))["integers"] == "takes no integer arrays"


def test_a_function_may_refuse_an_output_that_overlaps_an_input():
    def multiply(a, b, out=None):
        if out is a or out is b:
            raise ValueError("out overlaps an input")
        return ref.multiply(a, b)

    assert outcomes(bound(multiply))["aliased-output"] == "takes no output that is also an input"


def test_a_batched_function_gets_a_batch_for_out():
    def multiply(a, b, out):
        for index in range(4):
            out[:, index] = ref.multiply(a, b)[:, index]

    seen = outcomes(bound(multiply, batched=True))
    assert (seen["accuracy"], seen["aliased-output"]) == ("pass", "fail")


def test_an_option_named_out_is_no_output():
    adapter = bound(lambda a, b, out="wxyz": ref.multiply(a, b), "multiply")
    assert "aliased-output" not in outcomes(adapter)


def test_out_must_be_one_array():
    with pytest.raises(RotcheckError, match="the result of norm is not one array"):
        bound(lambda q, out: None, "norm")


@pytest.mark.parametrize("batched", [False, True])
def test_floats_are_plain_and_watched(batched):
    seen = set()

    def scale(q, factor):
        for own, number in zip(q, factor, strict=True) if batched else [(q, factor)]:
            seen.update(map(type, (q, own, own[0], number)))
            own[:] = [number * part for part in own]
        return q

    results = judged(bound(scale, floats=True, batched=batched), effort="quick", only="scale/*")
    assert seen == {list, float}
    assert {name.split("/")[1] for name in failed(results)} == {"arguments-untouched"}


def test_floats_show_a_division_by_zero_that_numpy_hides():
    def rotvec_to_quat(v):
        angle = (v[0] ** 2 + v[1] ** 2 + v[2] ** 2) ** 0.5
        return [np.cos(angle / 2), *(np.nan_to_num(x / angle) * np.sin(angle / 2) for x in v)]

    for floats in (False, True):
        adapter = Adapter("sample", floats=floats)
        adapter.operation(rotvec_to_quat)
        results = judged(adapter, effort="quick", only="rotvec_to_quat/accuracy/*")
        assert bool(failed(results)) == floats
