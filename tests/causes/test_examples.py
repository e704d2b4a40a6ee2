"""Each cause's wrong example gets that cause, and its right example passes every check."""

import math

import numpy as np
import pytest
from light_runs import judged

import rotcheck
from rotcheck.suites.causes import CAUSES

# JAX takes seconds to load and to compile.
each_cause = pytest.mark.parametrize(
    "cause",
    [
        pytest.param(cause, id=name, marks=pytest.mark.slow if "autodiff" in cause.setup else ())
        for name, cause in CAUSES.items()
    ],
)


def run(cause, source):
    setup, scope = dict(cause.setup), {"np": np, "math": math}
    if setup.get("autodiff"):
        jax = pytest.importorskip("jax")
        scope |= {"jax": jax, "jnp": jax.numpy}
    defined = {}
    exec(source, scope, defined)
    ((name, function),) = defined.items()
    precision = setup.get("precision", "float64")
    adapter = rotcheck.Adapter("example", precision, autodiff=setup.get("autodiff"))
    adapter.operation(batched=setup.get("batched", False))(function)
    if not setup.get("any_length"):
        adapter.declare("unit_input", "the examples are kept short")
    return judged(adapter, only=f"{name}/*", effort="quick", profile=setup.get("profile", "spec"))


@each_cause
def test_the_wrong_example_gets_its_cause(cause):
    found = rotcheck.findings(run(cause, cause.wrong).subjects[0])
    assert cause.name in [finding.cause for finding in found]


@pytest.mark.slow
@each_cause
def test_the_right_example_passes(cause):
    results = run(cause, cause.right)
    assert [check.id for check in results.subjects[0].checks if check.failed] == []
