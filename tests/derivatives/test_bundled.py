"""The faults of jaxlie 1.5.0 and kornia 0.7.1: found by the checks, and seen by direct calls."""

import os
import shutil
import subprocess
from importlib import metadata
from pathlib import Path

import numpy as np
import pytest

import rotcheck
from rotcheck.adapters.libraries import jaxlie as binding
from rotcheck.contract.errors import UnavailableError

pytestmark = pytest.mark.slow

AXIS = np.array([2, 3, 6]) / 7
OPTIONS = {"seed": 0, "jobs": 1}


def causes(subject):
    found = rotcheck.findings(subject)
    return {(f.lead.id, f.grade, f.diagnosis and f.diagnosis.kind) for f in found}


@pytest.fixture(scope="module")
def jaxlie(unavailable):
    try:
        import jaxlie
    except ImportError:
        unavailable("jaxlie is not installed")
    if metadata.version("jaxlie") != "1.5.0":
        pytest.skip("the faults were confirmed in jaxlie 1.5.0")
    return jaxlie


@pytest.mark.parametrize(("precision", "width"), [("float32", 2e-5), ("float64", 2e-10)])
def test_jaxlie_log_is_flat_at_the_half_turn(jaxlie, precision, width):
    import jax

    only = ["quat_to_rotvec/derivative/half-turn"]
    (subject,) = rotcheck.check(binding.build(precision), only=only, **OPTIONS).subjects
    assert causes(subject) == {(only[0], "wrong", "zero-slope")}
    assert subject.checks[0].diagnosis.width == pytest.approx(width, rel=0.1)

    with jax.enable_x64(precision == "float64"):
        slope = jax.jit(jax.grad(lambda q: jaxlie.SO3(q).log() @ AXIS))
        inside, beyond = (slope(np.array([k * width / 2, *AXIS], precision))[0] for k in (0.9, 1.1))
    # The angle is 2 acos(w).
    assert (inside, beyond) == (0, pytest.approx(-2, abs=1e-5))


def test_jaxlie_cuts_its_series_off_too_early(jaxlie):
    import jax

    only = ["se3_exp/derivative/small-angle", "se3_[ej]*/accuracy/small-angle"]
    (subject,) = rotcheck.check(binding.build("float32"), only=only, **OPTIONS).subjects
    found = causes(subject)
    assert (only[0], "wrong", "short-series") in found
    assert ("se3_jacobian_inverse/accuracy/small-angle", "wrong", "cut-off") in found
    assert any(cause[:2] == ("se3_exp/accuracy/small-angle", "inaccurate") for cause in found)

    def twist(angle):
        return np.array([1, 0, 0, *AXIS * angle], np.float32)

    sideways = jax.jit(jax.value_and_grad(lambda t: jaxlie.SE3.exp(t).translation()[1]))
    assert sideways(twist(0))[1][5] == pytest.approx(1, abs=1e-6)  # and not a half
    assert sideways(twist(3.1e-3))[0] - 3.1e-3 * AXIS[2] / 2 == pytest.approx(1.3e-3, rel=0.05)
    near = np.array([twist(angle) for angle in np.linspace(3.17e-3, 3.3e-3, 64)])
    corners = jax.jit(lambda t: jaxlie.SE3.exp(t).jlog())(near)[:, :3, 3:]
    # To first order the corner is half the cross-product matrix of the linear part.
    assert np.abs(corners - np.cross(np.eye(3), [0.5, 0, 0])).max() > 0.1


def test_jaxlie_has_these_faults_too(jaxlie):
    import jax

    so3, se3, along_x = jaxlie.SO3, jaxlie.SE3, np.float32([1, 0, 0])
    log = jax.jit(lambda q: so3(q).log())
    # The snap of the angle costs the value 1.8e-5, and a short q gets the series of a small angle.
    assert log(np.float32([9e-6, 0, 0, 1]))[2] == np.float32(np.pi)
    assert log(np.float32([1e-3, 0, 0, 1e-3]))[2] == pytest.approx(4 / 3)  # and not π/2

    angles = jax.jit(lambda q: so3(q).as_rpy_radians())
    assert np.isnan(angles(np.float32([0.7071069, 0, 0.7071069, 0])).pitch)
    locked = angles(np.float32([0.5000002, -0.49999985, 0.49999985, 0.5000002]))
    assert abs(locked.yaw - locked.roll - np.pi / 2) > 0.1

    def turn(q):
        return se3.from_rotation_and_translation(so3(q), along_x).log()[5]

    assert jax.jit(jax.grad(turn))(np.float32([0, 0, 0, 1]))[0] == 0  # and not -2
    corner = jax.jit(jax.value_and_grad(lambda pose: se3(pose).jlog()[1, 5]))
    value, gradient = corner(np.float32([1, 0, 0, 0, 1, 0, 0]))
    assert (value, np.isnan(gradient).any()) == (-0.5, True)


@pytest.fixture(scope="module")
def python_with_torch(unavailable):
    """Every python3 on the PATH is tried, since Debian's own has PyTorch as a package."""
    found = (shutil.which("python3", path=folder) for folder in os.get_exec_path())
    asks = "import importlib.util as u; raise SystemExit(not u.find_spec('torch'))"
    for python in filter(None, found):
        if subprocess.run([python, "-c", asks], capture_output=True).returncode == 0:
            return python
    unavailable("no python3 on the PATH has torch")


def test_kornia_differentiates_a_masked_branch(python_with_torch, unavailable):
    only = ["rotvec_to_matrix/derivative/small-angle", "euler_to_quat/derivative/*"]
    try:
        results = rotcheck.check("kornia@0.7.1", python=python_with_torch, only=only, **OPTIONS)
    except UnavailableError as error:
        unavailable(str(error))
    (subject,) = results.subjects
    assert (only[0], "wrong", "masked-branch") in causes(subject)
    assert {check.status for check in subject.checks if check.id != only[0]} == {"pass"}

    environment = os.environ | {"PYTHONPATH": str(Path(subject.origin).parent)}
    script = Path(__file__).with_name("kornia_directly.py")
    done = subprocess.run(
        [python_with_torch, "-B", script], env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
