"""An operation can have a precision of its own, and undeclared float32 is noticed."""

import gates
import numpy as np
import pytest
from light_runs import judged
from subjects import failed

import rotcheck
from rotcheck import Adapter, RotcheckError
from rotcheck import reference_impl as ref
from rotcheck.reports import wording
from rotcheck.settings.options import Options
from rotcheck.stored.replaying import replay
from rotcheck.testing import open_subject

OTHER = {"float32": "float64", "float64": "float32"}


def mixed(precision="float64", own="float32", matrix_to_quat=ref.matrix_to_quat):
    adapter = Adapter("mixed", precision)
    adapter.operation(name="quat_to_matrix", batched=True)(ref.quat_to_matrix)
    adapter.operation(name="matrix_to_quat", batched=True, precision=own)(matrix_to_quat)
    return adapter


def divides_by_w(m):
    w = np.sqrt(1 + m[:, 0, 0] + m[:, 1, 1] + m[:, 2, 2]) / 2
    skew = m - m.transpose(0, 2, 1)
    return np.stack([4 * w * w, skew[:, 2, 1], skew[:, 0, 2], skew[:, 1, 0]], 1) / (4 * w[:, None])


@pytest.mark.parametrize("precision", OTHER)
def test_each_operation_goes_by_its_own_precision_and_a_law_by_the_coarsest(precision):
    seen = set()

    def watched(m):
        seen.add(m.dtype.name)
        return ref.matrix_to_quat(m)

    adapter = mixed(precision, OTHER[precision], watched)
    results = judged(adapter, effort="quick", profile="strict", only="*_to_*/[acru]*/*")
    assert failed(results) == set()
    assert seen == {OTHER[precision]}
    checks = {check.id: check for check in results.subjects[0].checked}
    limits = {
        precision: checks["quat_to_matrix/accuracy/general"].tolerance,
        OTHER[precision]: checks["matrix_to_quat/accuracy/general"].tolerance,
    }
    assert limits["float32"] > 1e6 * limits["float64"]
    trips = [check for check in checks.values() if check.property_name == "round-trip"]
    assert {check.precision or precision for check in trips} == {"float32"}


def test_a_fault_is_printed_and_replayed_in_the_precision_of_its_operation():
    adapter = mixed(matrix_to_quat=divides_by_w)
    (subject,) = judged(adapter, effort="quick", only="matrix_to_quat/accuracy/half-turn").subjects
    finding = next(one for one in rotcheck.findings(subject) if not one.unanswered)
    text = dict(wording.account(finding, subject))["input"]
    numbers = finding.witness.row
    assert all(str(np.float32(number)).removesuffix(".0") in text for number in numbers)
    with open_subject(adapter) as opened:
        m = ref.quat_to_matrix(ref.rot_x(0.1)).ravel()
        assert opened.call("matrix_to_quat", m) == opened.call("matrix_to_quat", np.float32(m))


def test_a_replay_refuses_another_precision(tmp_path):
    source = tmp_path / "mixed.py"
    text = (
        "from rotcheck import Adapter, reference_impl\n"
        "adapter = Adapter('mixed')\n"
        "adapter.operation(name='rot_x', precision={!r})(reference_impl.rot_y)\n"
    )
    source.write_text(text.format("float32"))
    (subject,) = judged(str(source), effort="quick", only="rot_x/accuracy/general").subjects
    ((before, now),) = replay(subject, subject.checks, str(source), Options.of({}))
    assert now.max_error == before.max_error
    source.write_text(text.format(None))
    with pytest.raises(RotcheckError, match="are float32, and it is float64 now"):
        list(replay(subject, subject.checks, str(source), Options.of({})))


def test_the_gate_holds_an_operation_to_its_recorded_precision(tmp_path):
    path, only = tmp_path / "baseline.json", "matrix_to_quat/accuracy/general"
    gates.record(mixed(), path, only=only)
    assert gates.listed(rotcheck.check(mixed(), baseline=path)) == {}
    assert gates.stopped(mixed(own=None), path) == {}
    gates.record(mixed(own=None), path, only=only)
    assert "is judged in float32, and was in float64" in gates.stopped(mixed(), path)[only].text


def rotating(function):
    adapter = Adapter("stored")
    adapter.operation(name="rotate_vector", batched=True)(function)
    return judged(adapter, effort="quick", only="rotate_vector/accuracy/*", survey=True)


@pytest.mark.parametrize(
    "function",
    [
        lambda q, v: ref.rotate_vector(q, v).astype(np.float32),
        lambda q, v: ref.rotate_vector(q, v.astype(np.float32).astype(float)),
    ],
    ids=["result", "argument"],
)
def test_undeclared_float32_gets_a_note_and_no_fault_outside_its_range(function):
    results = rotating(function)
    assert failed(results) == set()
    (note,) = results.subjects[0].notes
    assert '@adapter.operation(name="rotate_vector", precision="float32")' in note


def test_float32_excuses_no_fault_within_its_range():
    results = rotating(lambda q, v: np.float32(ref.rotate_vector(q, v.clip(-1e13, 1e13))))
    assert failed(results) == {"rotate_vector/accuracy/huge-vector"}


def test_a_float64_function_is_held_to_the_range_of_float64():
    results = rotating(lambda q, v: ref.rotate_vector(q, v.clip(-1e39, 1e39)))
    assert failed(results) == {"rotate_vector/accuracy/huge-vector"}
    assert results.subjects[0].notes == []


def test_an_unknown_precision_is_named():
    with pytest.raises(RotcheckError, match="float16"):
        mixed(own="float16")
