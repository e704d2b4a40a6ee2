"""The oracle's errors and answers, against matrix arithmetic at 60 digits."""

import math

import mpmath as mp
import numpy as np
import pytest

from rotcheck.adapters.serving import reference
from rotcheck.contract.operations import OPERATIONS, fields, unpack, width
from rotcheck.contract.profiles import PROFILES, Limits
from rotcheck.suites.checks.catalog import accuracy_checks
from rotcheck.suites.checks.probe import Session
from rotcheck.suites.engine.cases import generator, sweep
from rotcheck.suites.engine.trial import Examiner
from rotcheck.suites.offline.vectors import vectors
from rotcheck.suites.oracle.metrics import Metric
from rotcheck.suites.oracle.wide import exact_dtype

EPS = 2.0**-52
AXES = dict(zip("xyz", np.eye(3).tolist(), strict=True))


@pytest.fixture(autouse=True)
def sixty_digits():
    with mp.workdps(60):
        yield


def exact(array):
    return mp.matrix(array.tolist()) if array.ndim else mp.mpf(float(array))


def rodrigues(axis, angle):
    """Entry by entry, since mpmath's matrix arithmetic is slow."""
    if not (size := mp.norm(axis)):
        return mp.eye(3)
    x, y, z = n = [part / size for part in axis]
    cos, sin = mp.cos_sin(angle)
    rest = [[cos, -sin * z, sin * y], [sin * z, cos, -sin * x], [-sin * y, sin * x, cos]]
    return mp.matrix([[rest[i][j] + (1 - cos) * n[i] * n[j] for j in range(3)] for i in range(3)])


def turn_of(q):
    return q[1:4, 0], 2 * mp.atan2(mp.norm(q[1:4, 0]), q[0])


def matrix_of(q):
    return rodrigues(*turn_of(q))


def euler_matrix(angles, sequence):
    turns = [rodrigues(AXES[a], t) for a, t in zip(sequence.lower(), angles, strict=True)]
    first, second, third = turns if sequence.isupper() else turns[::-1]
    return first * second * third


def angle_of(m):
    twice_sine = mp.norm([m[2, 1] - m[1, 2], m[0, 2] - m[2, 0], m[1, 0] - m[0, 1]])
    return mp.atan2(twice_sine, m[0, 0] + m[1, 1] + m[2, 2] - 1)


def product(a, b):
    w, x, y, z = a
    return mp.matrix([[w, -x, -y, -z], [x, w, -z, y], [y, z, w, -x], [z, -y, x, w]]) * b


def conjugate(q):
    return mp.matrix([q[0], -q[1], -q[2], -q[3]])


def blend(q0, q1, t, spherical):
    q0, q1 = q0 / mp.norm(q0), q1 / mp.norm(q1) * mp.sign(mp.fdot(q0, q1))
    arc = 2 * mp.atan2(mp.norm(q0 - q1), mp.norm(q0 + q1))
    weights = (mp.sin((1 - t) * arc), mp.sin(t * arc)) if spherical and arc else (1 - t, t)
    return matrix_of(weights[0] * q0 + weights[1] * q1)


def polar(m):
    u, _, v = mp.svd_r(m)
    return u * v


def mean(quats, weights):
    members = [quats[i, :].T / mp.norm(quats[i, :]) for i in range(3)]
    total = sum((w * q * q.T for w, q in zip(weights, members, strict=True)), mp.zeros(4))
    return matrix_of(mp.eigsy(total)[1][:, 3])


def power(q, t):
    axis, angle = turn_of(q * mp.sign(q[0]))
    return rodrigues(axis, angle * t)


def step_between(q0, q1):
    step = product(conjugate(q0), q1)
    return turn_of(step * mp.sign(step[0]))


def rate(q0, q1, dt):
    axis, angle = step_between(q0, q1)
    return axis * (angle / dt / (mp.norm(axis) or 1))


def towards(q0, q1, limit):
    axis, angle = step_between(q0, q1)
    return matrix_of(q0) * rodrigues(axis, min(angle, limit))


def exponential(q):
    z = mp.exp(mp.mpc(q[0], size := mp.norm(q[1:4, 0])))
    return mp.matrix([z.real, *(q[1:4, 0] * (z.imag / (size or 1)))])


def from_mrp(p):
    return rodrigues(p, 4 * mp.atan(mp.norm(p)))


def between(a, b):
    a, b = a / mp.norm(a), b / mp.norm(b)
    return 2 * mp.atan2(mp.norm(a - b), mp.norm(a + b))


def view_error(inputs, q):
    (view, up), m = inputs, matrix_of(q)
    x, y, z = m.T * up / mp.norm(up)
    # The nearest direction that a right answer could have for up.
    roll = abs(mp.asin(x)) if y >= 0 else mp.atan2(mp.hypot(x, y), abs(z))
    return max(between(m[:, 2], view), roll, abs(mp.norm(q) - 1))


def decomposition_error(inputs, q, scale):
    (m,), back = inputs, matrix_of(q) * mp.diag(scale)
    columns = (mp.norm(back[:, j] - m[:, j]) / mp.norm(m[:, j]) for j in range(3))
    return max(*columns, abs(mp.norm(q) - 1))


def logarithm_error(inputs, log):
    (q,) = inputs
    return max(mp.norm(exponential(log) - q) / mp.norm(q), mp.norm(log[1:4, 0]) - math.pi)


def swing_twist_error(inputs, swing, twist):
    q, axis = inputs[0], inputs[1] / mp.norm(inputs[1])
    u, v = (part[1:4, 0] / mp.norm(part) for part in (swing, twist))
    strays = abs(mp.fdot(u, axis)), mp.norm(v - axis * mp.fdot(v, axis))
    miss = angle_of(matrix_of(q).T * matrix_of(swing) * matrix_of(twist))
    return max(miss, 2 * mp.asin(max(strays)), *(abs(mp.norm(x) - 1) for x in (swing, twist)))


def homogeneous(q, t):
    m = mp.eye(4)
    m[0:3, 0:3], m[0:3, 3] = matrix_of(q), t
    return m


def pose_error(inputs, q, t):
    first = homogeneous(*inputs[:2])
    truth = first * homogeneous(*inputs[2:]) if inputs[2:] else mp.inverse(first)
    miss = mp.norm(t - truth[0:3, 3]) / max(1, *map(mp.norm, inputs[1::2]))
    return max(angle_of(matrix_of(q).T * truth[0:3, 0:3]), miss, abs(mp.norm(q) - 1))


# Metrics that hold an answer against its inputs.
BY_MEANING = {
    Metric.VIEW: view_error,
    Metric.SWING_TWIST: swing_twist_error,
    Metric.POSE: pose_error,
    Metric.DECOMPOSITION: decomposition_error,
    Metric.LOGARITHM: logarithm_error,
}
# What a difference is multiplied by.
SCALES = {
    "dot": lambda a, b: 1 / mp.norm(a) / mp.norm(b),
    "angular_velocity": lambda q0, q1, dt: abs(dt),
    "pose_apply": lambda q, t, point: 1 / max(1, mp.norm(t), mp.norm(point)),
}
ROTATIONS = {
    **dict.fromkeys(["matrix_to_rotvec", "matrix_to_axis_angle"], polar),
    "matrix_to_euler": lambda m, _: polar(m),
    "quat_to_mrp": matrix_of,
    "mrp_to_quat": from_mrp,
    "rotate_towards": towards,
    "difference": lambda a, b: matrix_of(a).T * matrix_of(b),
    "identity": lambda: mp.eye(3),
    **{f"rot_{a}": lambda angle, a=a: rodrigues(AXES[a], angle) for a in "xyz"},
    "multiply": lambda a, b: matrix_of(a) * matrix_of(b),
    "inverse": lambda q: matrix_of(q).T,
    "matrix_to_quat": polar,
    "nearest_rotation": polar,
    "quat_to_euler": lambda q, _: matrix_of(q),
    "quat_to_axis_angle": matrix_of,
    "quat_to_rotvec": matrix_of,
    "euler_to_quat": euler_matrix,
    "axis_angle_to_quat": rodrigues,
    "rotvec_to_quat": lambda v: rodrigues(v, mp.norm(v)),
    "integrate": lambda q, omega, dt: matrix_of(q) * rodrigues(omega, mp.norm(omega) * dt),
    "slerp": lambda *ends: blend(*ends, True),
    "slerp_extrapolate": lambda *ends: blend(*ends, True),
    "nlerp": lambda *ends: blend(*ends, False),
    "power": power,
    "weighted_mean": mean,
}
VALUES = {
    "vector_angle": lambda a, b: mp.matrix([between(a, b)]),
    "pose_apply": lambda q, t, point: matrix_of(q) * point + t,
    "unrotate_vector": lambda q, v: matrix_of(q).T * v,
    "dot": lambda a, b: mp.matrix([mp.fdot(a, b)]),
    "quat_exp": exponential,
    "angular_velocity": rate,
    "rotvec_to_matrix": lambda v: rodrigues(v, mp.norm(v)),
    "axis_angle_to_matrix": rodrigues,
    "euler_to_matrix": euler_matrix,
    "multiply": product,
    "scale": lambda q, k: q * k,
    "conjugate": conjugate,
    "inverse": lambda q: conjugate(q) / mp.fdot(q, q),
    "norm": lambda q: mp.matrix([mp.norm(q)]),
    "normalize": lambda q: q / mp.norm(q),
    "rotate_vector": lambda q, v: matrix_of(q) * v,
    "angle_between": lambda a, b: mp.matrix([angle_of(matrix_of(a).T * matrix_of(b))]),
    "quat_to_matrix": matrix_of,
}


def true_error(operation, metric, inputs, outputs):
    if metric in BY_MEANING:
        return BY_MEANING[metric](inputs, *outputs)
    extra = [operation.sequence] if operation.sequence else []
    result = outputs[0] if isinstance(outputs[0], mp.matrix) else mp.matrix([outputs[0]])
    defect = abs(mp.norm(result) - 1) if metric in ("quaternion", "axis-angle", "alignment") else 0
    if metric is Metric.AXIS_ANGLE:
        # The length of a small turn's axis matters in proportion to that turn.
        defect *= min(2 * abs(mp.sin(outputs[1] / 2)), 1)
    if metric is Metric.ALIGNMENT:
        a, b = (v / mp.norm(v) for v in inputs)
        turned = matrix_of(result) * a
        miss = 2 * mp.atan2(mp.norm(turned - b), mp.norm(turned + b))
        return max(miss, 2 * abs(mp.fdot(result[1:4, 0], a)), defect)
    if metric in ("relative", "entries", "angle"):
        truth = VALUES[operation.family](*inputs, *extra)
        if metric is Metric.RELATIVE:
            return mp.norm(result - truth) / (mp.norm(truth) or 1)
        scale = SCALES[operation.name](*inputs) if operation.name in SCALES else 1
        return scale * max(abs(entry) for entry in result - truth)
    actual = {
        Metric.QUATERNION: lambda: matrix_of(result),
        Metric.EULER: lambda: euler_matrix(result, operation.sequence),
        Metric.AXIS_ANGLE: lambda: rodrigues(*outputs),
        Metric.ROTVEC: lambda: rodrigues(result, mp.norm(result)),
        Metric.MRP: lambda: from_mrp(result),
    }[metric]()
    return max(angle_of(actual.T * ROTATIONS[operation.family](*inputs, *extra)), defect)


def has_two_answers(operation, inputs):
    if operation.name == "power":
        return abs(inputs[0][0]) <= 17 * EPS
    return operation.inputs[1:2] == fields("q1:quat") and abs(mp.fdot(*inputs[:2])) <= 17 * EPS


@pytest.fixture(scope="module")
def sessions():
    """The reference, judged in each wide type."""
    subject = reference.build("reference", "float64")
    sessions = [Session(subject, Limits(PROFILES["strict"])) for _ in range(3)]
    sessions[1].dtype, sessions[2].dtype = exact_dtype(), np.dtype(object)
    return sessions


# The Lie group operations have a file of their own.
@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name in OPERATIONS if name[:3] not in ("so3", "se3")])
def test_every_wide_type_measures_errors_to_a_hundredth_of_an_epsilon(name, sessions):
    operation, compared = OPERATIONS[name], 0
    for check in accuracy_checks(name, "float64"):
        rows = sweep(check, generator(1, check.id), 2 if "." in name else 12).rows
        trials = [Examiner(session, check).evaluate(rows) for session in sessions]
        outcome = trials[0].outcome
        for row in range(len(rows)):
            inputs = [exact(field[row]) for field in check.unpack(rows)]
            if has_two_answers(operation, inputs):
                continue
            outputs = [exact(field[row]) for field in outcome.actual]
            truth = true_error(operation, outcome.metric, inputs, outputs)
            # The length of a long rotation vector is itself rounded in the wide type.
            turns = 1
            if name in ("rotvec_to_quat", "rotvec_to_matrix", "quat_exp", "integrate"):
                step = inputs[1] * inputs[2] if name == "integrate" else inputs[0]
                turns = max(1, mp.norm(step) / (2 * math.pi))
            for trial in trials:
                assert abs(trial.error[row] - truth) <= 0.01 * EPS * turns, (check.id, rows[row])
            compared += 1
    assert compared >= 4


@pytest.fixture(params=[exact_dtype(), np.dtype(object)], ids=["fastest", "software"])
def _each_exact_type(request, monkeypatch):
    monkeypatch.setattr("rotcheck.suites.offline.vectors.exact_dtype", lambda: request.param)


def nearest(value, precision):
    with mp.workprec(24 if precision == "float32" else 53):
        return float(+value)


@pytest.mark.usefixtures("_each_exact_type")
@pytest.mark.parametrize("precision", ["float32", "float64"])
@pytest.mark.parametrize(
    "name",
    [
        "multiply",
        "quat_to_matrix",
        "rotate_vector",
        "norm",
        "inverse",
        "quat_exp",
        "rotvec_to_matrix",
        "pose_apply",
    ],
)
def test_exported_vectors_are_correctly_rounded(name, precision):
    operation = OPERATIONS[name]
    table = vectors(operation, precision, cases=8, seed=0)[::3]
    inputs = unpack(operation.inputs, table)
    for row, stored in enumerate(table[:, width(operation.inputs) :]):
        truth = list(VALUES[name](*(exact(field[row]) for field in inputs)))
        # Where terms cancel to nothing, 113 bits leave a trace of about 1e-34 of their size.
        floor = 1e-30 * max(map(abs, truth))
        for value, true in zip(stored, truth, strict=True):
            assert value == nearest(true, precision) or abs(value - true) < max(floor, 1e-44)


@pytest.mark.usefixtures("_each_exact_type")
def test_exported_euler_angles_are_correctly_rounded():
    checked = 0
    for row in vectors(OPERATIONS["quat_to_euler"], "float64", cases=20, seed=0):
        m = matrix_of(exact(row[:4]))
        if (cosine := mp.hypot(m[0, 0], m[1, 0])) > 1e-30:
            truth = (
                mp.atan2(m[2, 1], m[2, 2]),
                mp.atan2(-m[2, 0], cosine),
                mp.atan2(m[1, 0], m[0, 0]),
            )
            for value, true in zip(row[4:], truth, strict=True):
                on_the_cut = abs(value) == math.pi == abs(nearest(true, "float64"))
                assert value == nearest(true, "float64") or abs(value - true) < 1e-30 or on_the_cut
            checked += 1
    assert checked > 100
