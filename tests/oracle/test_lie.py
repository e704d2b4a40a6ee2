"""The Lie group answers and errors, against mpmath's matrix exponential at 80 digits."""

import mpmath as mp
import numpy as np
import pytest

from rotcheck.adapters.serving import reference
from rotcheck.contract.operations import OPERATIONS
from rotcheck.contract.profiles import Limits
from rotcheck.suites.checks.catalog import accuracy_checks
from rotcheck.suites.checks.probe import Session
from rotcheck.suites.checks.records import answer
from rotcheck.suites.engine.cases import generator, sweep
from rotcheck.suites.engine.trial import Examiner
from rotcheck.suites.oracle import lie
from rotcheck.suites.oracle.wide import exact_dtype, narrow, wide_dtype, widen

EPS = 2.0**-52
WIDE = [wide_dtype("float64"), exact_dtype(), np.dtype(object)]
NAMES = [name for name in OPERATIONS if name.startswith(("so3_", "se3_"))]


@pytest.fixture(autouse=True)
def eighty_digits():
    with mp.workdps(80):
        yield


def hat(twist):
    a, b, c, x, y, z = twist
    return mp.matrix([[0, -z, y, a], [z, 0, -x, b], [-y, x, 0, c], [0, 0, 0, 0]])


def pose(q, translation):
    w, *vector = mp.matrix(list(q)) / mp.norm(list(q))
    k = hat([0, 0, 0, *vector])
    return mp.eye(4) + 2 * w * k + 2 * k * k + hat([*translation, 0, 0, 0])


def jacobian(tangent):
    """From exp(x + d) ≈ exp(x) exp(J d), by a step that is far below every digit in question."""
    twist, step = mp.matrix([0, 0, 0, *tangent][-6:]), mp.mpf(10) ** -40
    back, columns = mp.expm(-hat(twist)), []
    for index in range(6 - len(tangent), 6):
        m = (back * mp.expm(hat(twist + step * mp.eye(6)[:, index])) - mp.eye(4)) / step
        columns.append([m[0, 3], m[1, 3], m[2, 3], m[2, 1], m[0, 2], m[1, 0]][-len(tangent) :])
    return mp.matrix(columns).T


def pose_error(a, b, way):
    m = a[:3, :3].T * b[:3, :3]
    sine = mp.norm([m[2, 1] - m[1, 2], m[0, 2] - m[2, 0], m[1, 0] - m[0, 1]])
    angle = mp.atan2(sine, m[0, 0] + m[1, 1] + m[2, 2] - 1)
    return max(angle, mp.norm(a[:3, 3] - b[:3, 3]) / max(mp.norm(way), 1))


def true_error(name, inputs, outputs):
    if name == "se3_exp":
        gap = pose_error(pose(*outputs), mp.expm(hat(inputs[0])), inputs[0][:3])
        return max(gap, abs(mp.norm(outputs[0]) - 1))
    if name == "se3_log":
        return pose_error(mp.expm(hat(outputs[0])), pose(*inputs), inputs[1])
    truth = jacobian(inputs[0]) ** (-1 if name.endswith("inverse") else 1)
    return max(map(abs, mp.matrix(outputs[0]) - truth))


@pytest.mark.slow
@pytest.mark.parametrize("name", NAMES)
def test_every_wide_type_measures_errors_to_a_hundredth_of_an_epsilon(name):
    sessions = [Session(reference.build("reference", "float64"), Limits()) for _ in WIDE]
    for session, dtype in zip(sessions, WIDE, strict=True):
        session.dtype = dtype
    for check in accuracy_checks(name, "float64"):
        rows = sweep(check, generator(1, check.id), 2 if "se3_j" in name else 4).rows
        trials = [Examiner(session, check).evaluate(rows) for session in sessions]
        outcome = trials[0].outcome
        allowed = EPS + sum((extra() for _, extra in outcome.allowances), np.zeros(len(rows)))
        for row in range(len(rows)):
            sides = (
                [a[row].tolist() for a in side] for side in (check.unpack(rows), outcome.actual)
            )
            truth = true_error(name, *sides) * (1 if outcome.scale is None else outcome.scale[row])
            for trial in trials:
                # The wide type rounds a large angle too.
                assert abs(trial.error[row] - truth) <= allowed[row] / 100, (check.id, rows[row])


@pytest.mark.parametrize("angle", [0, 1e-30, 1e-7, 0.999, 1.001, 3])
def test_113_bits_are_kept_on_both_sides_of_the_series(angle):
    twist = np.array([[0.3, -1, 0.5, *(angle * np.array([2, 3, 6]) / 7)]])
    (found,) = answer(OPERATIONS["se3_jacobian_inverse"], [twist], np.dtype(object), 1)
    assert mp.norm(mp.matrix(found[0].tolist()) - jacobian(twist[0].tolist()) ** -1) < 1e-31
    wide = widen(twist, np.dtype(object))
    assert np.abs(narrow(lie.se3_log(*lie.se3_exp(wide)) - wide)).max() < 1e-31


@pytest.mark.parametrize("dtype", WIDE[1:])
def test_the_answers_are_smooth_through_the_zero_angle(dtype):
    """A masked branch would give the translation no slope there, or twice the right one."""
    step = np.array([[1, 0, 0, 0, 0, 2.0**-60]])
    q, translation = lie.se3_exp(widen(step, dtype))
    assert narrow(translation)[0, 1] == narrow(q)[0, 3] == 2.0**-61
