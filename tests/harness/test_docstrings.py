"""Every public name has a docstring with an example, and the example runs as it is written."""

import doctest
import inspect

import pytest

import rotcheck
from rotcheck import reference_impl, strategies, testing


def exported(module):
    if hasattr(module, "__all__"):
        return module.__all__
    own = (name for name, f in vars(module).items() if inspect.getmodule(f) is module)
    return [name for name in own if not name.startswith("_")]


def public_objects():
    found = {}
    for module in (rotcheck, reference_impl, strategies, testing):
        found |= {f"{module.__name__}.{name}": getattr(module, name) for name in exported(module)}
    for owner in (rotcheck.Adapter, testing.Caller):
        methods = (name for name in vars(owner) if not name.startswith("_"))
        found |= {f"{owner.__name__}.{name}": getattr(owner, name) for name in methods}
    return found


PUBLIC = public_objects()
MARKS = {
    # Its example imports JAX.
    "Caller.derivative": pytest.mark.slow,
}


@pytest.mark.parametrize("name", [pytest.param(n, marks=MARKS.get(n, ())) for n in PUBLIC])
def test_the_docstring_has_an_example_that_runs(name, tmp_path, monkeypatch):
    if name == "Caller.derivative":
        pytest.importorskip("jax")
    monkeypatch.chdir(tmp_path)
    # No names are predefined, so an example must import all that it uses.
    test = doctest.DocTestParser().get_doctest(PUBLIC[name].__doc__ or "", {}, name, None, 0)
    assert test.examples, f"{name} needs a docstring with an example"
    report = []
    failed, _ = doctest.DocTestRunner(verbose=False).run(test, out=report.append)
    assert not failed, "".join(report)
