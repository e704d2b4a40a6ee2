"""Each bundled Python library, through its declared conventions, against the reference."""

import importlib
import importlib.metadata
import importlib.util
import pkgutil
import subprocess
import sys

import numpy as np
import pytest

from rotcheck import reference_impl as reference
from rotcheck.adapters import libraries
from rotcheck.adapters.translation import routes
from rotcheck.contract.operations import SEQUENCES, Kind, pack, unpack
from rotcheck.contract.subject import Row

MODULES = {
    item.name: importlib.import_module(f"{libraries.__name__}.{item.name}")
    for item in pkgutil.iter_modules(libraries.__path__)
}
SUBJECTS = [(name, precision) for name in MODULES for precision in MODULES[name].PRECISIONS]
COUNT = 24


@pytest.fixture
def build(unavailable):
    def built(name, precision="float64"):
        if importlib.util.find_spec(MODULES[name].MODULE) is None:
            unavailable(f"{name} is not installed")
        return MODULES[name].build(precision)

    return built


def ask(adapter, name, rows):
    """The canonical answers, and the status of each row."""
    route = routes(adapter.info)[name]
    reply = adapter.call(route.native, route.inputs.to_native(np.array(rows, float, ndmin=2)))
    assert not reply.messages, f"{name}: {reply.messages}"
    return route.outputs.to_canonical(reply.values), reply.status


def ordinary_inputs(operation, rng):
    def rotations(*shape):
        q = reference.normalize(rng.normal(size=(COUNT, *shape, 4)))
        return q * np.sign(q[..., :1])

    def draw(field):
        match field.kind:
            case Kind.QUAT:
                return rotations()
            case Kind.QUATS:
                return rotations(3)
            case Kind.MATRIX:
                noise = 0.02 if operation.name == "nearest_rotation" else 0
                turn = reference.quat_to_matrix(rotations())
                return turn + noise * rng.normal(size=turn.shape)
            case Kind.VECTOR:
                v = rng.normal(size=(COUNT, 3))
                return v / np.linalg.norm(v, axis=1, keepdims=True)
            case Kind.EULER | Kind.ANGLE:
                return rng.uniform(-3, 3, (COUNT, *field.shape))
            case _:
                return rng.uniform(0.1, 0.9, (COUNT, *field.shape))

    return pack([draw(field) for field in operation.inputs], COUNT)


def error(operation, rows, answers):
    inputs = unpack(operation.inputs, rows)
    if operation.family == "quat_to_euler":
        # Mapped forward, because a rotation has more than one triple.
        answers, expected = reference.euler_to_quat(answers, operation.sequence), rows
    else:
        extra = (operation.sequence,) if operation.sequence else ()
        result = getattr(reference, operation.family)(*inputs, *extra)
        result = result if isinstance(result, tuple) else (result,)
        expected = pack(result, COUNT) if inputs else result[0]
    distance = np.abs(answers - expected).max(axis=1)
    is_rotation = operation.outputs[0].name in ("q", "next", "power", "angles")
    if is_rotation and operation.name != "multiply":
        distance = np.minimum(distance, np.abs(answers + expected).max(axis=1))
    return distance.max()


# Confirmed in tests/faults. A later release may mend them.
FAULTY = {"pyquaternion": {"quat_to_euler"}, "pytransform3d": {"nearest_rotation"}}


@pytest.mark.parametrize(("name", "precision"), SUBJECTS)
def test_every_operation_agrees_with_the_reference(build, name, precision):
    adapter = build(name, precision)
    wrong = {}
    for route in routes(adapter.info).values():
        operation = route.operation
        rows = route.representable(ordinary_inputs(operation, np.random.default_rng(1)), precision)
        worst = error(operation, rows, ask(adapter, operation.name, rows)[0])
        if not worst < (1e-5 if precision == "float32" else 1e-11):
            wrong[operation.name] = worst
    assert set(wrong) <= FAULTY.get(name, set()), wrong


@pytest.mark.parametrize(("name", "precision"), SUBJECTS)
def test_names_version_and_precision_are_real(build, name, precision):
    adapter = build(name, precision)
    adapter.info.validate()
    assert adapter.name == name.replace("_", "-")
    assert adapter.version == importlib.metadata.version(adapter.name)
    product = ask(adapter, "multiply", [[0.1, 0.2, 0.3, 0.4, 0.7, 0.6, 0.9, 0.8]])[0]
    assert np.array_equal(product, product.astype(np.float32)) == (precision == "float32")
    offered = {operation.partition(".")[0] for operation in adapter.info.operations}
    for declaration in adapter.info.choices:
        assert declaration.operations
        assert offered.issuperset(declaration.operations)


def test_modules_describe_themselves_without_their_library():
    blocked = "; ".join(f"sys.modules[{m.MODULE!r}] = None" for m in MODULES.values())
    imports = "; ".join(f"import {module.__name__}" for module in MODULES.values())
    subprocess.run([sys.executable, "-c", f"import sys; {blocked}; {imports}"], check=True)
    assert all(len(module.__doc__.splitlines()) == 1 for module in MODULES.values())


@pytest.mark.parametrize("name", ["scipy", "transforms3d", "rowan", "pytransform3d"])
def test_all_euler_conventions_are_offered(build, name):
    wanted = {f"{op}.{s}" for op in ("quat_to_euler", "euler_to_quat") for s in SEQUENCES}
    assert wanted <= set(routes(build(name).info))


@pytest.mark.parametrize("name", ["scipy", "rowan", "pytransform3d"])
@pytest.mark.parametrize("pitch", [np.pi / 2, -np.pi / 2])
def test_plain_euler_is_bound_to_the_call_that_zeroes_roll(build, name, pitch):
    q = reference.euler_to_quat(np.array([0, pitch, 0.7]))
    assert ask(build(name), "quat_to_euler", q)[0][0] == pytest.approx([0, pitch, 0.7], abs=1e-7)


def test_pyquaternion_changes_the_callers_object(build):
    adapter = build("pyquaternion")
    status = ask(adapter, "rotate_vector", [[1, 0, 1, 0, 1, 2, 3], [1, 0, 0, 0, 1, 2, 3]])[1]
    assert status.tolist() == [Row.MUTATED, Row.OK]
    assert adapter.info.reason_for("in_place", "rotate_vector") is None
