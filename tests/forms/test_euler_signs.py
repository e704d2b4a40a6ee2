"""Negated Euler angles are a convention only if the library keeps to them."""

import numpy as np
import pytest
from light_runs import judged
from scipy.spatial.transform import Rotation

import rotcheck
from rotcheck import reference_impl as ref
from rotcheck.reports import snippets
from rotcheck.suites.outcome.findings import findings
from rotcheck.testing import Caller

# Azimuth and pitch turn clockwise, as a phone reports them.
PHONE = {"euler": "ZXY", "euler_signs": "--+"}
SIGNS = np.array([-1, -1, 1])


def phone(out=SIGNS, back=SIGNS, **conventions):
    adapter = rotcheck.Adapter("phone", **conventions)
    bind = adapter.operation
    bind(name="quat_to_euler", batched=True)(lambda q: ref.quat_to_euler(q, "ZXY") * out)
    bind(name="euler_to_quat", batched=True)(lambda a: ref.euler_to_quat(a * back, "ZXY"))
    return adapter


def run(subject, only="*/accuracy/general"):
    return judged(subject, only=only, effort="quick").subjects[0]


def test_negated_angles_are_a_convention_that_can_be_declared():
    hints = [finding.hint.settings for finding in findings(run(phone()))]
    assert hints
    assert all(hint == PHONE for hint in hints)
    found = rotcheck.detect(phone())
    assert (found.settings, found.alternatives) == (PHONE, [])
    assert run(phone(**PHONE), only=()).passed


def test_a_sign_that_only_one_function_has_stays_wrong():
    subject = phone(out=[1, -1, 1], back=1, euler="ZXY")
    (finding,) = findings(run(subject))
    assert (finding.grade, finding.lead.diagnosis.kind) == ("wrong", "sign")
    assert rotcheck.detect(subject).readings["quat_to_euler"] == []


def test_a_regression_test_reads_the_signs():
    broken = phone(out=SIGNS * 1.01, **PHONE)
    subject, scope = run(broken, "quat_to_euler.ZXY/accuracy/general"), {}
    exec(snippets.for_check("pytest", subject, subject.checks[0]), scope)
    (test,) = (function for key, function in scope.items() if key.startswith("test_"))
    test(Caller(phone(**PHONE)))
    with pytest.raises(AssertionError):
        test(Caller(broken))


@pytest.mark.parametrize("spread", [1, 0.02])
def test_a_recording_is_told_what_to_declare(tmp_path, spread):
    angles = np.random.default_rng(0).uniform(-1.4, 1.4, (40, 3)) * [2, spread, 2]
    xyzw = Rotation.from_euler("ZXY", angles * SIGNS).as_quat()
    path = tmp_path / "phone.csv"
    np.savetxt(
        path, np.c_[xyzw, angles], delimiter=",", header="x,y,z,w,roll,pitch,yaw", comments=""
    )

    def checked(**keywords):
        results = rotcheck.check(
            str(path), operation="quat_to_euler", precision="float64", **keywords
        )
        return results.subjects[0]

    assert [finding.hint.settings for finding in findings(checked())] == [PHONE]
    assert checked(declare=[f"{key}={value}" for key, value in PHONE.items()]).passed
