"""Each bundled Python library, through its declared conventions, against the reference."""

import ast
import importlib
import importlib.metadata
import importlib.util
import inspect
import pkgutil
import subprocess
import sys

import numpy as np
import pytest
from native_agreement import ask, errors, loose_ends

from rotcheck import reference_impl as reference
from rotcheck.adapters import libraries
from rotcheck.adapters.launching.rebound import REBOUND
from rotcheck.adapters.translation import routes
from rotcheck.contract.operations import OPERATIONS, SEQUENCES, width
from rotcheck.contract.subject import Row

MODULES = {
    item.name: importlib.import_module(f"{libraries.__name__}.{item.name}")
    for item in pkgutil.iter_modules(libraries.__path__)
}
# These need a framework, and have their tests in tests/derivatives.
_APART = ("jaxlie", "kornia")
SUBJECTS = [(n, p) for n in MODULES if n not in _APART for p in MODULES[n].PRECISIONS]


@pytest.fixture
def build(unavailable):
    def built(name, precision="float64"):
        if importlib.util.find_spec(MODULES[name].MODULE) is None:
            unavailable(f"{name} is not installed")
        return MODULES[name].build(precision)

    return built


# Confirmed in tests/faults. A later release may fix them.
FAULTY = {
    "pyglm": {"axis_angle_to_quat@glm.rotate", "quat_exp"},
    "pyquaternion": {"quat_to_euler", "integrate"},
    "pytransform3d": {"nearest_rotation"},
}


@pytest.mark.slow
@pytest.mark.parametrize(("name", "precision"), SUBJECTS)
def test_every_operation_agrees_with_the_reference(build, name, precision):
    limit = 1e-5 if precision == "float32" else 1e-11
    wrong = {
        key: worst for key, worst in errors(build(name, precision)).items() if not worst < limit
    }
    assert set(wrong) <= FAULTY.get(name, set()), wrong


@pytest.mark.slow
@pytest.mark.parametrize(("name", "precision"), SUBJECTS)
def test_names_version_and_precision_are_real(build, name, precision):
    adapter = build(name, precision)
    adapter.info.validate()
    assert adapter.name == name.replace("_", "-")
    assert adapter.version == importlib.metadata.version(adapter.name)
    product = ask(adapter, "multiply", [[0.1, 0.2, 0.3, 0.4, 0.7, 0.6, 0.9, 0.8]])[0]
    assert np.array_equal(product, product.astype(np.float32)) == (precision == "float32")
    assert not loose_ends(adapter.info)


@pytest.mark.parametrize("name", MODULES)
def test_a_binding_is_python_3_8(name):
    tree = ast.parse(inspect.getsource(MODULES[name]), feature_version=(3, 8))
    assert ast.unparse(tree.body[1]) == "from __future__ import annotations"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "function", "operation"),
    [
        ("rowan", "rowan.power", "power"),
        ("transforms3d", "transforms3d.quaternions.qpow", "power"),
        ("pytransform3d", "pytransform3d.batch_rotations.batch_q_conj", "conjugate"),
        ("pyquaternion", "pyquaternion.Quaternion.rotate", "rotate_vector"),
    ],
)
def test_a_missing_function_fails_only_when_called(build, monkeypatch, name, function, operation):
    build(name)
    monkeypatch.delattr(function)
    reply = build(name).call(operation, np.ones((1, width(OPERATIONS[operation].inputs))))
    assert reply.messages[0].startswith("AttributeError")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("release", "expected"),
    [
        ("1.11.4", set()),
        ("1.15.1", {"rotation_between"}),
        ("1.16.0rc1", {"rotation_between", "nearest_rotation", "se3_exp"}),
    ],
)
def test_scipy_is_held_only_to_what_its_release_documents(build, monkeypatch, release, expected):
    build("scipy")
    monkeypatch.setattr("scipy.__version__", release)
    offered = set(build("scipy").info.operations)
    assert offered & {"rotation_between", "nearest_rotation", "se3_exp"} == expected


def test_rebound_names_bundled_operations(build):
    for name, families in REBOUND.items():
        assert set(families) <= set(build(name.replace("-", "_")).info.operations)


@pytest.mark.slow
def test_modules_describe_themselves_without_their_library():
    blocked = "; ".join(f"sys.modules[{m.MODULE!r}] = None" for m in MODULES.values())
    imports = "; ".join(f"import {module.__name__}" for module in MODULES.values())
    subprocess.run([sys.executable, "-c", f"import sys; {blocked}; {imports}"], check=True)
    assert all(len(module.__doc__.splitlines()) == 1 for module in MODULES.values())


@pytest.mark.slow
@pytest.mark.parametrize("name", ["scipy", "transforms3d", "rowan", "pytransform3d"])
def test_all_euler_conventions_are_offered(build, name):
    wanted = {f"{op}.{s}" for op in ("quat_to_euler", "euler_to_quat") for s in SEQUENCES}
    assert wanted <= set(routes(build(name).info))


@pytest.mark.slow
@pytest.mark.parametrize("name", ["scipy", "rowan", "pytransform3d"])
@pytest.mark.parametrize("pitch", [np.pi / 2, -np.pi / 2])
def test_plain_euler_is_bound_to_the_call_that_zeroes_roll(build, name, pitch):
    q = reference.euler_to_quat(np.array([0, pitch, 0.7]))
    assert ask(build(name), "quat_to_euler", q)[0][0] == pytest.approx([0, pitch, 0.7], abs=1e-7)


@pytest.mark.slow
def test_pyquaternions_glue_leaves_a_read_only_array_alone(build):
    reply = build("pyquaternion").call(
        "rotate_vector?read-only", np.array([[2.0, 0, 0, 0, 1, 2, 3]])
    )
    assert (reply.values.tolist(), reply.messages) == ([[1, 2, 3]], {})


@pytest.mark.slow
def test_pyquaternion_changes_the_callers_object(build):
    adapter = build("pyquaternion")
    status = ask(adapter, "rotate_vector", [[1, 0, 1, 0, 1, 2, 3], [1, 0, 0, 0, 1, 2, 3]])[1]
    assert status.tolist() == [Row.MUTATED, Row.OK]
    assert adapter.info.reason_for("normalizes_in_place", "rotate_vector") is None
