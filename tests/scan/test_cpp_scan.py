"""`rotcheck scan` on C and C++ files, from the command line to the findings."""

import json
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest


@pytest.fixture(autouse=True)
def project(need, unavailable, tmp_path, monkeypatch):
    need("c++")
    if not find_spec("clang"):
        unavailable("libclang is not installed")
    monkeypatch.setenv("ROTCHECK_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("CXXFLAGS", "-O0")
    monkeypatch.chdir(tmp_path)


C_HEADER = """
#pragma once
typedef double quat[4];
void quat_mul(quat a, quat b, quat out);
void quat_conjugate(double* q);
void quat_to_matrix(double m[3][3], const double* q);
void quat_rotate(const quat q, const double v[3], double out[3]);
int quat_to_axis_angle(const quat q, double* angle, double axis[3]);
void quat_slerp(const quat a, const quat b, double t, quat out);
void motor_rotate(double degrees);
"""
C_SOURCE = """
#include "quat.h"
#include <math.h>
#include <stdio.h>
void quat_mul(quat a, quat b, quat out) {
    out[0] = a[3] * b[0] + a[0] * b[3] + a[1] * b[2] - a[2] * b[1];
    out[1] = a[3] * b[1] - a[0] * b[2] + a[1] * b[3] + a[2] * b[0];
    out[2] = a[3] * b[2] + a[0] * b[1] - a[1] * b[0] + a[2] * b[3];
    out[3] = a[3] * b[3] - a[0] * b[0] - a[1] * b[1] - a[2] * b[2];
}
void quat_conjugate(double* q) { q[0] = -q[0]; q[1] = -q[1]; q[2] = -q[2]; }
void quat_rotate(const quat q, const double v[3], double out[3]) {
    quat a = {q[0], q[1], q[2], q[3]}, p = {v[0], v[1], v[2], 0}, left, whole;
    quat_mul(a, p, left);
    quat_conjugate(a);
    quat_mul(left, a, whole);
    for (int i = 0; i < 3; ++i) out[i] = whole[i];
}
/* Unlike the others, this one reads w first. */
void quat_to_matrix(double m[3][3], const double* q) {
    const quat own = {q[1], q[2], q[3], q[0]};
    for (int j = 0; j < 3; ++j) {
        double axis[3] = {j == 0, j == 1, j == 2}, column[3];
        quat_rotate(own, axis, column);
        for (int i = 0; i < 3; ++i) m[i][j] = column[i];
    }
}
int quat_to_axis_angle(const quat q, double* angle, double axis[3]) {
    const double s = hypot(hypot(q[0], q[1]), q[2]), sign = q[3] < 0 ? -1 : 1;
    for (int i = 0; i < 3; ++i) axis[i] = s > 0 ? sign * q[i] / s : i == 0;
    *angle = 2 * atan2(s, fabs(q[3]));
    return 0;
}
void motor_rotate(double degrees) { fclose(fopen(MARKER, "w")); }
"""

CPP_HEADER = """
#include <cmath>
namespace geo {
enum class Axis { X, Y, Z };
struct alignas(16) Vector3 { float x, y, z, w; };
template <class T = float> class Quat {
    T x_, y_, z_, w_;
public:
    Quat(T w, T x, T y, T z) : x_(x), y_(y), z_(z), w_(w) {}
    Quat(T angle, const Vector3& n, bool degrees = false) {
        const T half = (degrees ? angle * T(3.14159265358979323846 / 180) : angle) / 2;
        const T s = std::sin(half);
        *this = {std::cos(half), n.x * s, n.y * s, n.z * s};
    }
    static Quat identity() { return {1, 0, 0, 0}; }
    static Quat rotation(Axis axis, T angle) {
        return {angle, {T(axis == Axis::X), T(axis == Axis::Y), T(axis == Axis::Z), 0}};
    }
    Quat operator*(const Quat& b) const {
        return {w_ * b.w_ - x_ * b.x_ - y_ * b.y_ - z_ * b.z_,
                w_ * b.x_ + x_ * b.w_ + y_ * b.z_ - z_ * b.y_,
                w_ * b.y_ - x_ * b.z_ + y_ * b.w_ + z_ * b.x_,
                w_ * b.z_ + x_ * b.y_ - y_ * b.x_ + z_ * b.w_};
    }
    Quat& conjugate() { x_ = -x_; y_ = -y_; z_ = -z_; return *this; }
    Vector3 rotate(const Vector3& v) const {
        const Quat r = *this * Quat(0, v.x, v.y, v.z) * Quat(*this).conjugate();
        return {r.x_, r.y_, r.z_, 0};
    }
    // The fault: one sign is wrong.
    T dot(const Quat& b) const { return w_ * b.w_ + x_ * b.x_ - y_ * b.y_ + z_ * b.z_; }
    Quat normalized() const { return *this / w_.length(); }
};
}
"""


def rotcheck(*words):
    command = [sys.executable, "-c", "from rotcheck.cli import main; main()", *words]
    return subprocess.run(command, capture_output=True, text=True)


def run(*words):
    result = rotcheck(*words, "--effort", "quick", "-j", "1", "--json", "results.json")
    assert result.returncode in (0, 1), result.stdout + result.stderr
    [subject] = json.loads(Path("results.json").read_text())["subjects"]
    return result.returncode, subject


def bound(subject):
    return {(row["function"], row["operation"]) for row in subject["scan"]["identified"]}


def reasons(subject):
    return {row["function"]: row["reason"] for row in subject["scan"]["unidentified"]}


def verdicts(subject):
    return {check["id"]: check["status"] for check in subject["checks"]}


def test_a_sound_header_passes():
    Path("quat.h").write_text(
        "struct Quat { double w, x, y, z; };\n"
        "inline Quat conjugate(Quat q) { return {q.w, -q.x, -q.y, -q.z}; }\n"
    )
    code, subject = run("scan", "quat.h")
    assert bound(subject) == {("conjugate", "conjugate")}
    assert code == 0
    assert set(verdicts(subject).values()) - {"unsupported"} == {"pass"}


@pytest.mark.slow
def test_list_builds_nothing():
    Path("quat.h").write_text(C_HEADER)
    result = rotcheck("scan", "quat.h", "--list")
    assert (result.returncode, "quat_mul" in result.stdout) == (0, True)
    assert not Path("cache/cpp").exists()


@pytest.mark.slow
def test_c_functions_that_disagree_over_the_order(tmp_path):
    Path("quat.h").write_text(C_HEADER)
    Path("quat.c").write_text(C_SOURCE.replace("MARKER", json.dumps(str(tmp_path / "moved"))))
    code, subject = run("scan", "quat.h", "--only", "quat_to_matrix/*")
    assert bound(subject) == {
        ("quat_mul", "multiply"),
        ("quat_conjugate", "conjugate"),
        ("quat_rotate", "rotate_vector"),
        ("quat_to_matrix", "quat_to_matrix"),
        ("quat_to_axis_angle", "quat_to_axis_angle"),
    }
    assert "does not link" in reasons(subject)["quat_slerp"]
    assert [mixed["function"] for mixed in subject["scan"]["mixed"]] == ["quat_to_matrix"]
    assert code == 1
    assert not Path("moved").exists()


@pytest.mark.slow
def test_a_class_template_and_its_written_adapter():
    Path("include/geo").mkdir(parents=True)
    Path("include/geo/quat.hpp").write_text(CPP_HEADER)
    options = ["-I", "include", "--only", "dot/*", "--no-locate"]
    code, subject = run("scan", "include/geo/quat.hpp", "--output", "tests/adapter.cpp", *options)
    assert {operation for _, operation in bound(subject)} == {
        *("identity", "rot_x", "rot_y", "rot_z", "axis_angle_to_quat"),
        *("multiply", "conjugate", "rotate_vector", "dot"),
    }
    assert "does not compile" in reasons(subject)["Quat::normalized"]
    assert code == 1
    failed = {name.partition("/")[0] for name, v in verdicts(subject).items() if v == "fail"}
    assert "dot" in failed

    assert "#include <geo/quat.hpp>" in Path("tests/adapter.cpp").read_text()
    again, checked = run("check", "tests/adapter.cpp", *options)
    assert (again, verdicts(checked)) == (code, verdicts(subject))


@pytest.mark.slow
def test_the_bodies_of_templates_are_found_in_an_inl_file():
    Path("quat.hpp").write_text(
        "template <class T> struct Quat { T w, x, y, z; Quat conjugate() const; };\n"
    )
    Path("quat.inl").write_text(
        "template <class T> Quat<T> Quat<T>::conjugate() const { return {w, -x, -y, -z}; }\n"
    )
    command = [sys.executable, "-m", "rotcheck", "scan", "quat.hpp", "--effort", "quick"]
    done = subprocess.run([*command, "--json", "-"], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout)["subjects"][0]["functions"]["conjugate"] == "Quat::conjugate"
