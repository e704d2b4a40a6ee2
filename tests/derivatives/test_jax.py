"""Subjects in JAX: their arrays and precision, few sizes of batch, and the zoo."""

import sys

import numpy as np
import pytest
from subjects import by_id, failed, write_adapter

import rotcheck
from rotcheck import Adapter, RotcheckError
from rotcheck.adapters.protocol.client import ProcessSubject
from rotcheck.contract.errors import SubjectCrashError
from rotcheck.contract.subject import BATCH_SIZES
from rotcheck.testing import Caller

QUICK = {"effort": "quick", "seed": 0, "jobs": 1}


@pytest.fixture(scope="module")
def jax(unavailable):
    try:
        import jax
    except ImportError:
        unavailable("jax is not installed")
    return jax


def conjugating(function, precision="float64", batched=True, **options):
    adapter = Adapter("mine", precision, **options)
    adapter.operation(name="conjugate", batched=batched)(function)
    return adapter


def conjugate(q):
    return q * np.array([1, -1, -1, -1], q.dtype)


def test_an_unknown_or_missing_framework_is_named(monkeypatch):
    with pytest.raises(RotcheckError, match="jax"):
        Adapter("mine", autodiff="jaxx")
    monkeypatch.setitem(sys.modules, "torch", None)
    with pytest.raises(RotcheckError, match=r"needs torch.*--python"):
        Adapter("mine", autodiff="torch")


@pytest.mark.slow
@pytest.mark.parametrize("precision", ["float32", "float64"])
@pytest.mark.parametrize("autodiff", [None, "jax"])
def test_a_compiled_function_sees_few_sizes_in_its_precision(jax, precision, autodiff):
    traced = set()

    @jax.jit
    def function(q):
        traced.add((len(q), q.dtype.name))
        return conjugate(q)

    subject = conjugating(lambda q: function(q), precision, autodiff=autodiff)
    results = rotcheck.check(subject, only=["conjugate/*"], **QUICK)
    # The check `integers` sends another type on purpose.
    traced = {(size, dtype) for size, dtype in traced if dtype != "int64"}
    sizes = {size for size, _ in traced}
    assert results.passed
    assert {dtype for _, dtype in traced} == {precision}
    # Without autodiff it takes one call to find that it is compiled.
    assert {1, *BATCH_SIZES} <= sizes
    assert len(sizes - {1, *BATCH_SIZES, 256, 4096}) <= (not autodiff)
    assert ("conjugate/derivative/general" in by_id(results)) == bool(autodiff)


@pytest.mark.slow
def test_numpy_gets_the_true_batch_beside_jax(jax):
    sizes = []
    subject = conjugating(lambda q: (sizes.append(len(q)), conjugate(q))[1])
    for size in (5, 300, 17):
        subject.call("conjugate", np.ones((size, 4)))
    assert sizes == [5, 300, 17]


@pytest.mark.slow
@pytest.mark.parametrize(
    "slip",
    [
        lambda q: q[::-1] if len(q) == 3 else q,
        lambda q: q.at[-1].multiply(1 + (len(q) > 1)),
        lambda q: q * (1 + (len(q) > 300)),
    ],
    ids=["three rows", "last row", "many rows"],
)
def test_padding_hides_no_fault_of_the_batch(jax, slip):
    subject = conjugating(jax.jit(lambda q: slip(conjugate(q))))
    only = ["conjugate/accuracy/general", "conjugate/batch/*"]
    assert failed(rotcheck.check(subject, only=only, **QUICK))


@pytest.mark.slow
def test_a_function_that_branches_in_python_is_differentiated_too(jax):
    def function(q):
        w, x, y, z = q
        return [w, -x, -y, -z] if w > 0 else 2 * q

    caller = Caller(conjugating(function, batched=False, autodiff="jax"))
    assert caller.derivative("conjugate", [1, 2, 3, 4])[1] == np.diag([1, -1, -1, -1]).tolist()
    assert caller.derivative("conjugate", [-1, 2, 3, 4]) == (
        [-2, 4, 6, 8],
        (2 * np.eye(4)).tolist(),
    )


@pytest.mark.slow
def test_compiling_is_no_hang_but_a_hang_afterwards_is(jax, tmp_path):
    body = """
    import time, jax

    @jax.jit
    def slow_to_compile(q):
        time.sleep(4)
        return -q

    adapter.operation(name="conjugate", batched=True)(slow_to_compile)
    adapter.operation(name="inverse", batched=True)(lambda q: time.sleep(600))
    """
    path = write_adapter(tmp_path / "mine.py", body)
    command = [sys.executable, "-m", "rotcheck.adapters.serving.python_subject", "file", path, ""]
    subject = ProcessSubject(command, timeout=3)
    try:
        assert subject.call("conjugate", np.ones((1, 4))).values.tolist() == [[-1] * 4]
        with pytest.raises(SubjectCrashError, match="no answer within 3 s"):
            subject.call("inverse", np.ones((1, 4)))
    finally:
        subject.close()


@pytest.mark.slow
@pytest.mark.parametrize(
    "name",
    ["exp-root-of-zero", "exp-snaps-to-identity", "small-angle-factor-halved", "fraction-detached"],
)
def test_a_fault_of_the_zoo_is_found_with_its_cause(jax, name):
    from zoo.differentiable import adapter_of, masked
    from zoo.differentiable.faults import FAULTS

    (fault,) = (fault for fault in FAULTS if fault.name == name)
    subject = adapter_of(masked, "float64", {fault.operation: fault.function()})
    results = rotcheck.check(
        subject, only=[f"{fault.operation}/derivative/{fault.region}"], **QUICK
    )
    (finding,) = rotcheck.findings(results.subjects[0])
    assert (finding.grade, finding.diagnosis.kind) == ("wrong", fault.cause)


@pytest.mark.slow
def test_sound_code_in_other_conventions_raises_no_alarm(jax):
    from zoo.differentiable import adapter_of, branching

    names = ("slerp", "quat_to_axis_angle", "matrix_to_euler", "integrate", "so3_jacobian")
    subject = adapter_of(branching, "float32", {name: getattr(branching, name) for name in names})
    results = rotcheck.check(subject, only=["*/derivative/*"], **QUICK)
    assert failed(results) == set()
    assert {c.operation for c in results.subjects[0].checks if c.cases > 100} == {*names}


@pytest.mark.slow
@pytest.mark.parametrize("autodiff", [None, "jax"])
@pytest.mark.parametrize("enabled", [False, True])
def test_a_float32_library_keeps_its_own_choice_of_64_bits(jax, autodiff, enabled):
    def function(q):
        wide = jax.numpy.asarray(q, float)
        return (conjugate(wide) + 2.0**30 - 2.0**30 * jax.numpy.sign(wide[..., :1])).astype(q.dtype)

    subject = conjugating(function, "float32", autodiff=autodiff)
    with jax.enable_x64(enabled):
        (answer,) = subject.call("conjugate", np.ones((1, 4))).values.tolist()
    assert answer == ([1, -1, -1, -1] if enabled else [0] * 4)


@pytest.mark.slow
@pytest.mark.parametrize("batched", [False, True])
def test_what_jax_cannot_differentiate_is_tried_once_and_reported_once(jax, batched):
    calls = []

    def function(q):
        calls.append(q)
        twice = (lambda state: state[1] < 2, lambda state: (-state[0], state[1] + 1))
        return jax.lax.while_loop(*twice, (conjugate(q), 0))[0]

    subject = conjugating(function, batched=batched, autodiff="jax")
    results = rotcheck.check(subject, only=["conjugate/derivative/*"], locate=False, **QUICK)
    (finding,) = rotcheck.findings(results.subjects[0])
    assert "cannot differentiate" in finding.witness.message
    assert "while_loop" in finding.witness.message
    assert len(calls) < 15
