"""`rotcheck scan` from the command line, and the Python adapters that it writes."""

import json
import shutil
import subprocess
import sys

import pytest

pytestmark = pytest.mark.slow
QUICK = ("--effort", "quick", "-j", "1", "--no-locate")
ORDINARY = (*QUICK, "--only", "*/accuracy/general")


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.setenv("ROTCHECK_CACHE", str(tmp_path / "cache"))

    def rotcheck(*arguments, cwd=tmp_path):
        command = [sys.executable, "-m", "rotcheck", *map(str, arguments)]
        return subprocess.run(command, capture_output=True, text=True, cwd=cwd)

    return rotcheck


def subject_of(done):
    assert done.returncode in (0, 1), done.stderr
    return json.loads(done.stdout)["subjects"][0]


def test_the_adapter_gives_the_scans_results_wherever_the_project_lies(
    run, python_module, tmp_path
):
    path = python_module("""
    def quat_mul(a, b): return _mul(a, b)
    def quat_conj(q): return _conj(q)
    def quat_twice(q): return _mul(q, q)
    def quat_to_matrix(q): return _matrix(np.roll(q, 1))
    def axis_angle_to_quat(axis, angle): return _turn(axis, 2 * angle)
    """)
    options = (*ORDINARY, "--json", "-")
    done = run("scan", path.name, "-o", "tests/adapter.py", *options, cwd=path.parent)
    scanned = subject_of(done)
    assert done.returncode == 1
    assert scanned["functions"]["multiply"] == "quat_mul"
    failed = {
        check["id"].partition("/")[0] for check in scanned["checks"] if check["status"] == "fail"
    }
    assert failed == {"quat_to_matrix", "axis_angle_to_quat"}
    assert scanned["scan"]["mixed"][0]["settings"] == {"quat_order": "xyzw"}
    assert "Mixed conventions: quat_to_matrix uses quaternions as (x, y, z, w)" in done.stderr
    assert "Findings about axis_angle_to_quat rest on its name" in done.stderr

    moved = shutil.move(path.parent, tmp_path / "moved")
    assert (
        subject_of(run("check", moved / "tests/adapter.py", *options))["checks"]
        == scanned["checks"]
    )

    accepted = ("--allow-mixed", "quat_to_matrix", "--exclude", "axis_angle_to_quat", *ORDINARY)
    passing = run("scan", moved / path.name, *accepted)
    assert passing.returncode == 0
    assert passing.stdout.endswith("could not identify (quat_twice).\n")
    refused = run("scan", moved / path.name, *accepted, "-o", moved / "tests/adapter.py")
    assert refused.returncode == 2
    assert "exists, and has other contents" in refused.stderr


def test_nothing_identified_is_no_pass_and_the_list_calls_nothing(run, python_module):
    path = python_module("""
    def quat_to_matrix(q): raise SystemExit("called")
    def quat_identity(): return [1.0, 0, 0, 0]
    """)
    done = run("scan", path)
    assert done.returncode == 2
    assert "SystemExit: called" in done.stdout
    assert "nothing was checked" in done.stderr
    listed = run("scan", path, "--list")
    assert listed.returncode == 0
    assert "quat_to_matrix(q)" in listed.stdout
    assert "called" not in listed.stdout + listed.stderr


def test_the_guards_hold_during_the_checks(run, python_module, tmp_path):
    path = python_module(f"""
    def quat_conj(q):
        if not np.any(q[1:]):
            open({str(tmp_path / "log")!r}, "w")
        return _conj(q)
    """)
    done = run("scan", path, *QUICK, "--only", "conjugate/accuracy/*")
    assert "rotcheck scan does not let the code that it calls write to" in done.stdout
    assert not (tmp_path / "log").exists()


CLASSES = """
class Vector3:
    def __init__(self, x=0, y=0, z=0): self.x, self.y, self.z = x, y, z

class Quaternion:
    def __init__(self, x=0, y=0, z=0, w=1): self.x, self.y, self.z, self.w = x, y, z, w
    def _get(self): return [self.w, self.x, self.y, self.z]
    def __mul__(self, other):
        if isinstance(other, Vector3):
            return Vector3(*_rotate(self._get(), [other.x, other.y, other.z]))
        return Quaternion(*np.roll(_mul(self._get(), other._get()), -1))
    def invert(self): self.w, self.x, self.y, self.z = _conj(self._get())
    def set_axis_angle(self, axis: Vector3, angle):
        self.w, self.x, self.y, self.z = _turn([axis.x, axis.y, axis.z], angle)
    @property
    def matrix(self): return _matrix(self._get()).tolist()

def quats_conjugate(q): return q[:, [0, 1, 2, 3]] * [1, -1, -1, -1]
def quat_inverse(q):
    q = np.atleast_2d(q)
    return np.squeeze(q[:, 0]), np.squeeze(-q[:, 1:])
def quat_scale(q, k): return np.atleast_2d(k * q[[0, 1, 2, 3]] + np.zeros(4))[:1]
def quat_to_axis_angle(w, v):
    turn = _rotvec([w, *v])
    return (np.linalg.norm(turn), *_unit(turn))
def quat_from_euler(x, y, z, axes="rxyz"):
    return _euler([x, y, z], axes[1:]) if axes[0] == "r" else _euler([z, y, x], axes[:0:-1])
"""


def test_classes_batches_and_sequences_pass_through_the_written_adapter(run, python_module):
    options = (*ORDINARY, "--only", "*/batch/general", "--json", "-")
    # The module has the name of an argument of the adapter's functions.
    subject = subject_of(run("scan", python_module(CLASSES, "angle"), *options))
    passed = {
        check["id"].partition("/")[0] for check in subject["checks"] if check["status"] == "pass"
    }
    assert not [check["id"] for check in subject["checks"] if check["status"] in ("fail", "error")]
    assert passed >= {
        *("identity", "scale", "multiply", "rotate_vector", "inverse", "axis_angle_to_quat"),
        *("quat_to_matrix", "conjugate", "quat_to_axis_angle", "euler_to_quat.zxz"),
    }


DIFFERENTIABLE = """
import numpy as np
import {module} as xp

def quat_conjugate(q): return xp.concatenate([q[..., :1], -q[..., 1:]], -1)
def quat_scale(q, k): return {stop} * k[..., None]
def quat_dot(a, b): return np.dot(np.asarray(a), np.asarray(b))
"""


@pytest.mark.parametrize(
    ("module", "stop", "python"),
    [
        ("jax.numpy", "__import__('jax').lax.stop_gradient(q)", sys.executable),
        ("torch", "q.detach()", "/usr/bin/python3"),
    ],
)
def test_derivatives_are_checked(run, tmp_path, module, stop, python):
    found = shutil.which(python)
    if (
        not found
        or subprocess.run([python, "-c", f"import {module}"], capture_output=True).returncode
    ):
        pytest.skip(f"{python} has no {module}")
    (tmp_path / "learned.py").write_text(DIFFERENTIABLE.format(module=module, stop=stop))
    only = ("--only", "*/derivative/general", "--only", "dot/accuracy/general")
    subject = subject_of(
        run("scan", "learned.py", "--python", python, *QUICK, *only, "--json", "-")
    )
    statuses = {c["id"].partition("/")[0]: c["status"] for c in subject["checks"]}
    assert (statuses["conjugate"], statuses["scale"], statuses["dot"]) == ("pass", "fail", "pass")
