"""Holds a subject against the reference on inputs far from every singular set."""

import numpy as np

from rotcheck import reference_impl as reference
from rotcheck.adapters.translation import routes
from rotcheck.contract.operations import Kind, pack, unpack

COUNT = 50


def _directions(rng):
    v = rng.normal(size=(COUNT, 3))
    return v / np.linalg.norm(v, axis=1, keepdims=True)


def _draw(operation, field, rng):
    # Turns under a right angle keep w, and the dot product of any two, positive.
    q = reference.axis_angle_to_quat(_directions(rng), rng.uniform(0.5, 1.5, COUNT))
    if operation.sequence:
        angles = rng.uniform([-3, 0.3, -3], [3, 1.2, 3], (COUNT, 3))
        q = reference.euler_to_quat(angles, operation.sequence)
        return angles if field.kind is Kind.EULER else q
    match field.kind:
        case Kind.QUAT:
            raw = operation.name in ("multiply", "scale", "conjugate", "norm", "normalize")
            return 1.5 * q if raw else q
        case Kind.MATRIX:
            noise = 0.02 if operation.name == "nearest_rotation" else 0
            return reference.quat_to_matrix(q) + noise * rng.normal(size=(COUNT, 3, 3))
        case Kind.VECTOR:
            return _directions(rng)
        case _:
            return rng.uniform(0.1, 0.9, COUNT) + (operation.name == "slerp_extrapolate")


def _error(route, subject):
    operation = route.operation
    rng = np.random.default_rng(1)
    rows = pack([_draw(operation, field, rng) for field in operation.inputs], COUNT)
    rows = route.representable(rows, subject.info.precision)
    reply = subject.call(route.native, route.inputs.to_native(rows))
    assert not reply.status.any(), (route.native, reply.messages)
    actual = route.outputs.to_canonical(reply.values)

    arguments = unpack(operation.inputs, rows)
    if operation.family == "quat_to_euler":
        # Any triple of the same rotation is right.
        actual, expected = reference.euler_to_quat(actual, operation.sequence), rows
    else:
        extra = (operation.sequence,) if operation.sequence else ()
        result = getattr(reference, operation.family)(*arguments, *extra)
        results = result if isinstance(result, tuple) else (result,)
        expected = pack(results, COUNT) if arguments else result
    error = np.abs(actual - expected).max(axis=1)
    if operation.sequence or (operation.inputs[:1] and operation.inputs[0].kind is Kind.MATRIX):
        error = np.minimum(error, np.abs(actual + expected).max(axis=1))
    return error.max()


def errors(subject):
    """The worst component error of each operation that the subject offers."""
    found = routes(subject.info)
    assert len(found) == len(subject.info.operations)
    return {name: _error(route, subject) for name, route in found.items()}
