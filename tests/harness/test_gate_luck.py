"""Another build of the same source rounds in another way, and that is no regression."""

import platform
from pathlib import Path

import numpy as np
import pytest
from gates import listed, proposed, record, stopped
from subjects import adapter_of

import rotcheck
from rotcheck import reference_impl as ref
from rotcheck.contract.errors import UnavailableError

POLES = "quat_to_euler/*/*pole*"


def euler(fused=False, clamps=(-1, 1), spoil=0.0):
    """The textbook formulas in float32. Fused, a sum of two products is rounded only once."""

    def dot(a, b, c, d):
        return (a.astype(float) * b + c * d).astype("f") if fused else a * b + c * d

    def quat_to_euler(q):
        w, x, y, z = ref.normalize(q).T
        sine = np.clip(2 * dot(w, y, -z, x), *clamps)
        roll = np.arctan2(2 * dot(w, x, y, z), 1 - 2 * dot(x, x, y, y))
        yaw = np.arctan2(2 * dot(w, z, x, y), 1 - 2 * dot(y, y, z, z))
        yaw = yaw + np.where((sine > 0.99) & (sine < 0.995), spoil, 0).astype("f")
        return np.stack([roll, np.arcsin(sine), yaw], axis=1)

    return adapter_of(quat_to_euler=quat_to_euler, precision="float32")


@pytest.mark.slow
@pytest.mark.parametrize("fused", [False, True])
def test_noise_and_nan_at_a_pole_may_fall_elsewhere_but_hide_no_steady_fault(tmp_path, fused):
    path, clamps = tmp_path / "baseline.json", (-2, 2)
    record(euler(fused, clamps), path, only=POLES)
    assert stopped(euler(not fused, clamps), path, seed=1) == {}
    assert "quat_to_euler/accuracy/near-pole+90" in stopped(euler(not fused, clamps, 1), path)


@pytest.mark.slow
def test_luck_at_one_pole_excuses_nothing_at_the_other(tmp_path):
    path = tmp_path / "baseline.json"
    record(euler(clamps=(-2, 1)), path, only="quat_to_euler/accuracy/pole*")
    assert list(stopped(euler(clamps=(-2, 2)), path)) == ["quat_to_euler/accuracy/pole+90"]


def test_a_nan_that_the_recorded_build_gives_an_ulp_away_passes_but_is_not_recorded(tmp_path):
    def angle_between(guard):
        def function(a, b):
            cosine = np.abs(np.sum(a * b, axis=1))
            return np.where(guard & (a == b).all(axis=1), 0, 2 * np.arccos(cosine))

        return adapter_of(angle_between=function)

    path, only = tmp_path / "baseline.json", "angle_between/accuracy/equal"
    assert record(angle_between(True), path, only=only).results.passed
    results = rotcheck.check(angle_between(False), baseline=path)
    assert (results.passed, listed(results)[only].kind) == (True, "luck")
    assert proposed(angle_between(False), path).loosened


def snapping(within, precision):
    """It gives the angles of the pole itself for any pitch `within` so many radians of it."""

    def quat_to_euler(q):
        angles = ref.quat_to_euler(q.astype(float))
        roll, pitch, yaw = angles.T
        side = np.sign(pitch)
        heading = np.angle(np.exp(1j * (yaw - side * roll)))
        at_pole = np.stack([0 * roll, side * np.pi / 2, heading], axis=1)
        near = np.abs(pitch) > np.pi / 2 - within
        return np.where(near[:, None], at_pole, angles).astype(precision)

    return adapter_of(quat_to_euler=quat_to_euler, precision=precision)


@pytest.mark.parametrize("precision", ["float64", "float32"])
def test_a_steady_error_may_not_triple_within_its_allowance(tmp_path, precision):
    path, only = tmp_path / "baseline.json", "quat_to_euler/accuracy/near-pole+90"
    assert record(snapping(0.004, precision), path, only=only).results.passed
    for seed in (1, 2, 3):
        assert stopped(snapping(0.004, precision), path, seed=seed) == {}
    assert stopped(snapping(0.006, precision), path) == {}
    assert rotcheck.check(snapping(0.012, precision), only=only, effort="quick").passed
    change = stopped(snapping(0.012, precision), path)[only]
    assert (change.kind, "the snap to the pole" in change.text) == ("less-accurate", True)


def test_rounding_may_triple_within_its_allowance(tmp_path):
    def scaled(gain):
        """The last bit of a large angle decides whether it is off, by `gain` epsilons."""

        def rot_x(angle):
            odd = angle.view(np.int32) % 2
            return ref.rot_x(angle * (1 + odd * gain * 2.0**-23)).astype("f")

        return adapter_of(rot_x=rot_x, precision="float32")

    path, only = tmp_path / "baseline.json", "rot_x/accuracy/large-angle"
    (before,) = record(scaled(0.5), path, only=only).results.subjects[0].checks
    results = rotcheck.check(scaled(1.8), baseline=path)
    (after,) = results.subjects[0].checks
    assert after.max_error > 3 * before.max_error > after.tolerance
    assert results.passed


@pytest.mark.slow
@pytest.mark.parametrize("flag", ["-mfma", "-march=native"])
def test_a_library_built_with_fused_multiply_add(tmp_path, monkeypatch, unavailable, flag):
    cpu = Path("/proc/cpuinfo")
    if platform.machine() != "x86_64" or not cpu.exists() or " fma " not in cpu.read_text():
        pytest.skip("this needs an x86 processor that is known to have FMA")
    subject, only = "glm:float32", ["quat_to_euler/*/pole*", "rotation_between/accuracy/*"]
    for index, (recorded, checked) in enumerate([("", flag), (flag, "")]):
        path = tmp_path / f"{index}.json"
        monkeypatch.setenv("CXXFLAGS", recorded)
        try:
            record(subject, path, only=only, jobs=1, locate=False)
        except UnavailableError as error:
            unavailable(str(error))
        monkeypatch.setenv("CXXFLAGS", checked)
        assert stopped(subject, path, jobs=1, locate=False) == {}
