"""Holds a subject against the reference on inputs far from every singular set."""

import numpy as np

from rotcheck import reference_impl as reference
from rotcheck.adapters.translation import routes
from rotcheck.contract.operations import Kind, pack, unpack
from rotcheck.contract.profiles import Limits
from rotcheck.suites.checks.catalog import accuracy_checks
from rotcheck.suites.checks.probe import Session
from rotcheck.suites.engine.trial import Examiner
from rotcheck.suites.surveys.declarations import choices_for

COUNT = 50
# Plain algebra, in which the sign and the length of a quaternion count.
RAW = ("multiply", "scale", "conjugate", "norm", "normalize", "dot")


def ask(subject, name, rows):
    """The canonical answers, and the status of each row."""
    route = routes(subject.info)[name]
    reply = subject.call(route.native, route.inputs.to_native(np.array(rows, float, ndmin=2)))
    assert not reply.messages, f"{name}: {reply.messages}"
    return route.outputs.to_canonical(reply.values), reply.status


def _directions(rng):
    v = rng.normal(size=(COUNT, 3))
    return v / np.linalg.norm(v, axis=1, keepdims=True)


def _draw(operation, field, rng, length):
    # Turns under a right angle keep w, and the dot product of any two, positive.
    q = reference.axis_angle_to_quat(_directions(rng), rng.uniform(0.5, 1.5, COUNT))
    if operation.sequence:
        angles = rng.uniform([-3, 0.3, -3], [3, 1.2, 3], (COUNT, 3))
        q = reference.euler_to_quat(angles, operation.sequence)
        if field.kind is Kind.EULER:
            return angles
    match field.kind:
        case Kind.QUAT:
            return length * q
        case Kind.QUATS:
            turns = [reference.rotvec_to_quat(_directions(rng)) for _ in range(field.shape[0])]
            return np.stack(turns, axis=1)
        case Kind.MATRIX:
            noise = 0.02 if operation.name == "nearest_rotation" else 0
            scales = rng.uniform(0.5, 2, (COUNT, 1, 3)) if field.role == "scaled" else 1
            return reference.quat_to_matrix(q) * scales + noise * rng.normal(size=(COUNT, 3, 3))
        case Kind.VECTOR:
            return _directions(rng)
        case _:
            beyond = operation.name == "slerp_extrapolate"
            return rng.uniform(0.1, 0.9, (COUNT, *field.shape)) + beyond


def _error_in_form(route, subject):
    """The reference has only quaternions, so here the oracle says what is right."""
    session = Session(subject, Limits()).using(route.name)
    check = accuracy_checks(route.operation.name, subject.info.precision)[0]
    trial = Examiner(session, check).evaluate(check.plain(COUNT))
    assert trial.answered.all(), f"{route.name}: {trial.probe.messages}"
    return trial.error.max()


def _error(route, subject):
    operation = route.operation
    if operation.form:
        return _error_in_form(route, subject)
    raw = operation.name in RAW
    length = 1.5 if raw and not subject.info.declared("rotations_only", route.native) else 1
    rng = np.random.default_rng(1)
    rows = pack([_draw(operation, field, rng, length) for field in operation.inputs], COUNT)
    rows = route.representable(rows, subject.info.precision)
    actual = ask(subject, route.name, rows)[0]

    arguments = unpack(operation.inputs, rows)
    if operation.forms[1:] == ("euler",):
        # Any triple of the same rotation is right.
        back = getattr(reference, f"euler_to_{operation.forms[0]}")
        actual, expected = pack([back(actual, operation.sequence)], COUNT), rows
    else:
        extra = (operation.sequence,) if operation.sequence else ()
        result = getattr(reference, operation.family)(*arguments, *extra)
        results = result if isinstance(result, tuple) else (result,)
        expected = pack(results, COUNT) if arguments else result
    # A quaternion or an axis and angle that is found from something else may come negated.
    found = any(f.kind in (Kind.MATRIX, Kind.QUATS) for f in operation.inputs)
    # So may that of a pose, which a library may hold as a matrix.
    found |= operation.outputs[-1].role == "translation"
    if (found or operation.sequence or operation.aims) and operation.outputs[0].role != "rotvec":
        signs = np.sign((actual[:, :4] * expected[:, :4]).sum(axis=1, keepdims=True))
        actual[:, :4] *= signs if actual.shape[1] < 9 else 1
    return np.abs(actual - expected).max()


def errors(subject):
    """The worst component error of each binding that the subject offers."""
    found = routes(subject.info)
    assert len(found) == len(subject.info.operations)
    return {name: _error(route, subject) for name, route in found.items()}


def loose_ends(info):
    """Bindings without a function's name, and declared names on which a choice has no effect."""
    loose = {key for key, offer in info.operations.items() if not offer.function}
    for term in info.choices:
        fitting = (key for key in info.operations if term.choice in choices_for(key))
        loose |= set(term.operations or ["everything"]).difference(*map(info.names_of, fitting))
    return loose
