"""Findings name the lines and guards of C and TypeScript files, from one run of each."""

import sys

import pytest

import rotcheck
from rotcheck.adapters.native.shipped import js_kit
from rotcheck.adapters.native.typescript import installed_compiler
from rotcheck.contract.errors import UnavailableError
from rotcheck.contract.files import write_text

pytestmark = pytest.mark.slow

C = {
    "turns.c": """\
#include <math.h>
#include "turns.h"
void about_x(double angle, double *restrict out) {
    double new = angle / 2;
    if (new > EDGE) {
        new = -new * 3; // branch
    }
    out[0] = cos(new), out[1] = sin(new);
}
void about_y(double angle, double *restrict out) {
    double half = angle / 2;
    half += 0 * sqrt(fabs(angle - 1.5) - 0.5); // origin
    out[0] = cos(half), out[2] = sin(half);
}
void step(double q[4], const double w[3], double dt) {
    double x = w[0] * dt / 2, y = w[1] * dt / 2, z = w[2] * dt / 2;
    double next[4] = {
        q[0] - q[1] * x - q[2] * y - q[3] * z, q[1] + q[0] * x + q[2] * z - q[3] * y,
        q[2] + q[0] * y + q[3] * x - q[1] * z, q[3] + q[0] * z + q[1] * y - q[2] * x};
    for (int i = 0; i < 4; i++) q[i] = next[i] / sqrt(1 + x * x + y * y + z * z);
}
""",
    "turns.h": """\
#define EDGE 1.25
void about_x(double angle, double *out);
void about_y(double angle, double *out);
void step(double q[4], const double w[3], double dt);
""",
    "adapter.cpp": """\
#include <rotcheck.hpp>
extern "C" {
#include "turns.h"
}
using Q = std::array<double, 4>;
using V = std::array<double, 3>;
ROTCHECK_ADAPTER() {
    rotcheck::Adapter adapter("mine");
    adapter.operation("rot_x", [](double a) { Q q{}; about_x(a, q.data()); return q; });
    adapter.operation("rot_y", [](double a) { Q q{}; about_y(a, q.data()); return q; });
    adapter.operation("integrate", [](Q q, V w, double t) {
        step(q.data(), w.data(), t);
        return q;
    });
    return adapter;
}
""",
}
TYPESCRIPT = {
    "turns.ts": """\
interface Angled {
  angle: number; // in radians, 0 to 2π 🙂
}
type Quat = [number, number, number, number];
const EDGE: number = 1.25;

export namespace Turns {
  export function aboutX<T extends Angled>(
    given: T,
  ): Quat {
    type Half = number;
    let half: Half = given.angle / 2;
    if ((half as number) > EDGE) {
      half = -half * 3; // branch
    }
    return [Math.cos(half), Math.sin(half), 0, 0];
  }
}
export function aboutY(angle: number): Quat {
  let half: number =
    angle / 2 +
    0 * Math.sqrt(Math.abs(angle - 1.5) - 0.5); // origin
  return [Math.cos(half), 0, Math.sin(half), 0];
}
""",
    "adapter.ts": """\
import { Adapter, layout, scalar } from "./rotcheck.mjs";
import { Turns, aboutY } from "./turns";
const adapter = new Adapter("mine");
adapter.operation("rot_x", [scalar], layout(4), (angle: number) => Turns.aboutX({ angle }));
adapter.operation("rot_y", [scalar], layout(4), (angle: number) => aboutY(angle));
export default adapter;
""",
    **js_kit(),
}


def findings_of(files, adapter, folder):
    for name, text in files.items():
        write_text(folder / name, text)
    results = rotcheck.check(
        str(folder / adapter), only="*/accuracy/general", effort="quick", jobs=1
    )
    return rotcheck.findings(results.subjects[0])


def assert_the_marked_lines_are_named(files, findings):
    file, text = next(iter(files.items()))
    marked = {line.partition("// ")[2]: n for n, line in enumerate(text.split("\n"), 1)}
    places = {finding.location.evidence: finding.location for finding in findings}
    for evidence in ("branch", "origin"):
        assert places[evidence].file.endswith(file)
        assert places[evidence].line == marked[evidence]
    guard = places["branch"].guard
    assert (guard.line, guard.constants) == (marked["branch"] - 1, {"EDGE": "1.25"})


@pytest.mark.skipif(sys.platform != "linux", reason="compiled code is traced only on Linux")
def test_c(tmp_path, monkeypatch, need):
    need("c++", "objdump")
    monkeypatch.setenv("ROTCHECK_CACHE", str(tmp_path / "the cache"))
    monkeypatch.setenv("CXXFLAGS", "-O0")
    findings = findings_of(C, "adapter.cpp", tmp_path)
    assert_the_marked_lines_are_named(C, findings)
    assert "first-order" in [finding.cause for finding in findings]


def test_typescript(tmp_path, need, unavailable):
    need("node")
    try:
        installed_compiler()
    except UnavailableError as error:
        unavailable(str(error))
    assert_the_marked_lines_are_named(TYPESCRIPT, findings_of(TYPESCRIPT, "adapter.ts", tmp_path))
