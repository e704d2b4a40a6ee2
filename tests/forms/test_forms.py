"""Operations on matrices, rotation vectors and Rodrigues parameters."""

from itertools import pairwise

import numpy as np
import pytest
from exact_slopes import Exact
from light_runs import judged
from scipy.spatial.transform import Rotation
from zoo.forms import LIBRARIES, adapter_of, faults
from zoo.scoring import examiners, fails

import rotcheck
from rotcheck import reference_impl as ref
from rotcheck.contract.operations import IN_FORMS, OPERATIONS, STAND_INS, Kind
from rotcheck.reports import snippets
from rotcheck.suites.checks.catalog import checks_of
from rotcheck.suites.checks.probe import Trace
from rotcheck.suites.engine.effort import EFFORTS
from rotcheck.suites.outcome.findings import findings
from rotcheck.testing import Caller

QUICK = EFFORTS["quick"]
FAULTS = {fault.name: fault for fault in faults()}
ON_ROTATIONS = [*dict.fromkeys(operation.family for operation in IN_FORMS.values())]


def run(subject, only=(), **keywords):
    return judged(subject, only=only, effort="quick", **keywords).subjects[0]


def by_scipy(form, names=ON_ROTATIONS, **replaced):
    """The reference, with SciPy converting each rotation to and from `form`."""

    def read(values):
        return np.roll(getattr(Rotation, f"from_{form}")(values).as_quat(), 1, axis=-1)

    def write(q):
        return getattr(Rotation.from_quat(np.roll(q, -1, axis=-1)), f"as_{form}")()

    def bound(plain):
        def function(*given):
            rest, inputs = iter(given), []
            for field in plain.inputs:
                if field.kind is Kind.QUATS:
                    inputs.append(np.stack([read(next(rest)) for _ in range(3)], axis=1))
                else:
                    inputs.append(read(next(rest)) if field.kind is Kind.QUAT else next(rest))
            found = replaced.get(plain.name, getattr(ref, plain.name))(*inputs)
            pairs = zip(plain.outputs, found if plain.outputs[1:] else [found], strict=True)
            results = [write(x) if field.kind is Kind.QUAT else x for field, x in pairs]
            return results if results[1:] else results[0]

        return function

    adapter = rotcheck.Adapter("converted", form=form)
    for name in names:
        adapter.operation(name=name, batched=True)(bound(OPERATIONS[name]))
    return adapter


@pytest.mark.slow
@pytest.mark.parametrize("form", STAND_INS)
def test_every_operation_on_rotations_works_in_every_form(form):
    checks = [e for e in examiners(by_scipy(form)) if not e.check.property.independent]
    assert {e.check.property.operation for e in checks} == {f"{n}.{form}" for n in ON_ROTATIONS}
    for examiner in checks:
        rows = np.concatenate([examiner.check.plain(8), examiner.check.listed[:8]])
        assert len(rows), examiner.id
        assert not examiner.evaluate(rows).failing.any(), examiner.id


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "precision"),
    [
        ("cosines", "float32"),
        ("rotation_vectors", "float64"),
        ("homogeneous", "float64"),
        ("rodrigues", "float32"),
    ],
)
def test_correct_code_raises_no_alarm(name, precision):
    checks = [*examiners(adapter_of(LIBRARIES[name], precision))]
    assert len(checks) > 50
    assert [e.id for e in checks if fails(e, 0, QUICK)] == []


@pytest.mark.slow
@pytest.mark.parametrize("name", FAULTS)
def test_a_fault_is_caught_and_its_regression_test_tells_it_from_sound_code(name):
    fault = FAULTS[name]
    broken = fault.subject()
    subject = run(broken, fault.check)
    (check,) = subject.checks
    assert check.failed
    scope = {}
    exec(snippets.for_check("pytest", subject, check), scope)
    tests = [function for key, function in scope.items() if key.startswith("test_")]
    for test in tests:
        test(Caller(adapter_of(LIBRARIES[fault.library], fault.precision)))
    with pytest.raises(AssertionError):
        tests[0](Caller(broken))


def test_only_what_makes_sense_for_a_form_is_checked():
    def parts(name, index):
        own = checks_of(name, "float64").values()
        return {check.id.split("/")[index] for check in own if not check.property.manner}

    assert {"associative", "chain", "orthogonality"} <= parts("multiply.matrix", 1)
    assert not {"hamilton", "double-cover", "unit-norm"} & parts("multiply.matrix", 1)
    assert parts("slerp.matrix", 2) == {"general", "equal", "nearly-equal", "orthogonal"}
    assert "long-way" in parts("slerp.rotvec", 2)
    # The sign of a step is no sign of a quaternion.
    assert "full-turn" in parts("integrate.matrix", 2)


@pytest.mark.parametrize("name", ["norm", "dot", "conjugate", "nlerp"])
def test_quaternion_algebra_is_refused(name):
    adapter = rotcheck.Adapter("mine", form="matrix")
    with pytest.raises(rotcheck.RotcheckError, match=f"{name} works on the four numbers"):
        adapter.operation(name=name)(getattr(ref, name))
    adapter.operation(name=name, form="quaternion", batched=True)(getattr(ref, name))
    assert run(adapter, f"{name}/accuracy/general").passed


def test_a_chain_passes_on_the_subjects_own_numbers():
    subject = adapter_of(LIBRARIES["cosines"], "float32")
    (examiner,) = (e for e in examiners(subject) if e.id == "integrate.matrix/chain/general")
    examiner.evaluate(examiner.check.plain(2), trace := Trace())
    assert len(trace.calls) == 100
    assert all(b.inputs[0] is a.outputs[0] for a, b in pairwise(trace.calls))


def test_one_operation_can_be_bound_in_two_forms():
    adapter = rotcheck.Adapter("both")
    adapter.operation(batched=True)(ref.multiply)
    adapter.operation(name="multiply@mat_mul", form="matrix")(lambda a, b: a @ b * 1.001)
    subject = run(adapter, "multiply/accuracy/general")
    assert [(check.id, check.failed) for check in subject.checks] == [
        ("multiply/accuracy/general", False),
        ("multiply.matrix@mat_mul/accuracy/general", True),
    ]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("library", "forgotten"),
    [("cosines", "rotation"), ("homogeneous", "matrix_order"), ("homogeneous", "forward_axis")],
)
def test_detect_finds_the_conventions_of_matrices(monkeypatch, library, forgotten):
    module = LIBRARIES[library]
    whole = dict(module.CONVENTIONS)
    monkeypatch.delitem(module.CONVENTIONS, forgotten)
    found = rotcheck.detect(adapter_of(module, "float64"))
    assert (found.settings, found.overrides) == (whole, {})


def test_a_matrix_that_contradicts_the_others_is_wrong():
    subject = run(FAULTS["rot-y-left-handed"].subject(), "rot_y/accuracy/general")
    assert [finding.grade for finding in findings(subject)] == ["wrong"]


@pytest.mark.slow
@pytest.mark.parametrize(
    "stated",
    [{"form": "matrix"}, {"form": "matrix", "matrix_size": "4x4"}, {"form": "rotvec"}],
    ids=str,
)
def test_derivatives_are_judged_along_the_rotations(stated):
    def steeper(rows, results, jacobians):
        jacobians *= 1.01

    names = "multiply", "slerp", "se3_exp", "rotate_vector"
    for spoil, status in ((None, "pass"), (steeper, "fail")):
        subject = Exact(*names, spoil=spoil, conventions=stated)
        checks = run(subject, "*/derivative/general", cases=16).checks
        assert [check.status for check in checks] == [status] * len(names)


@pytest.mark.parametrize("declared", ["row-major", "column-major"])
def test_detect_sends_a_4x4_pose_in_each_order(declared):
    adapter = rotcheck.Adapter("gl", form="matrix", matrix_size="4x4", matrix_order=declared)

    @adapter.operation
    def pose_apply(m, point):
        moved = np.append(point, 1) @ m
        return moved[:3] / moved[3]

    found = rotcheck.detect(adapter)
    assert found.settings["matrix_order"] == "column-major"
    assert bool(found.misdeclared) == (declared == "row-major")
