"""Lines, origins, aiming and unreached code in C++, Rust and JavaScript, from one run of each."""

import shlex
import sys

import pytest
from subjects import BROKEN, write_adapter

import rotcheck
from rotcheck.adapters.native.charting import plain_name
from rotcheck.adapters.native.shipped import files_in, js_kit, kit_dir
from rotcheck.contract.files import write_text
from rotcheck.reports.unreached import unreached

CPP = {
    "lib.hpp": """\
#include <array>
#include <cmath>
constexpr double kEdge = 0.6180421;
template <class T> std::array<T, 4> about_x(T angle) {
    T half = angle / 2;
    if (std::abs(std::sin(half) - kEdge) < 5e-7) {
        half = -half * 3; // band
    }
    if (angle > 1e9) {
        half = std::fmod(half, 7.0); // never
    }
    return {std::cos(half), std::sin(half), 0, 0};
}
__attribute__((always_inline)) inline std::array<double, 4> about_y(double angle) {
    double half = angle / 2;
    half += 0 * std::sqrt(std::abs(angle - 1.5) - 0.5); // nan
    return {std::cos(half), 0, std::sin(half), 0};
}
""",
    "adapter.cpp": """\
#include <rotcheck.hpp>
#include "lib.hpp"
ROTCHECK_ADAPTER() {
    rotcheck::Adapter adapter("mine");
    adapter.operation("rot_x", [](double a) { return about_x(a); });
    adapter.operation("rot_y", [](double a) { return about_y(a); });
    return adapter;
}
""",
}
JS = {
    "lib.cjs": """\
const EDGE = 0.6180421;
exports.aboutX = function aboutX(angle) {
  let half = angle / 2;
  if (Math.abs(Math.sin(half) - EDGE) < 5e-7) half = -half * 3; // band
  if (angle > 1e9) {
    half %= 7; // never
  }
  return [Math.cos(half), Math.sin(half), 0, 0];
};
exports.aboutY = function aboutY(angle) {
  let half = angle / 2;
  half += 0 * Math.sqrt(Math.abs(angle - 1.5) - 0.5); // nan
  return [Math.cos(half), 0, Math.sin(half), 0];
};
""",
    "adapter.mjs": """\
import { Adapter, layout, scalar } from "./rotcheck.mjs";
import lib from "./lib.cjs";
const adapter = new Adapter("mine");
adapter.operation("rot_x", [scalar], layout(4), (a) => lib.aboutX(a));
adapter.operation("rot_y", [scalar], layout(4), (a) => lib.aboutY(a));
export default adapter;
""",
    **js_kit(),
}
RUST = {
    "src/turns.rs": """\
const EDGE: f64 = 0.618_042_1;
pub fn about_x(angle: f64) -> [f64; 4] {
    let mut half = angle / 2.0;
    if (half.sin() - EDGE).abs() < 5e-7 {
        half = -half * 3.0; // band
    }
    if angle > 1e9 {
        half %= 7.0; // never
    }
    [half.cos(), half.sin(), 0.0, 0.0]
}
pub fn about_y(angle: f64) -> [f64; 4] {
    let mut half = angle / 2.0;
    half += 0.0 * ((angle - 1.5).abs() - 0.5).sqrt(); // nan
    [half.cos(), 0.0, half.sin(), 0.0]
}
""",
    "src/main.rs": """\
mod turns;
fn main() {
    rotcheck::serve(|| {
        let mut adapter = rotcheck::Adapter::new("mine", "float64");
        adapter.operation("rot_x", turns::about_x);
        adapter.operation("rot_y", turns::about_y);
        adapter
    });
}
""",
    "Cargo.toml": '[package]\nname = "mine"\nversion = "0.1.0"\nedition = "2021"\n'
    '[dependencies]\nrotcheck = { path = "rotcheck" }\n[workspace]\n',
    **files_in(kit_dir("rust"), "rotcheck/"),
}
OPTIONS = {"only": "*/accuracy/general", "effort": "quick", "jobs": 1}


@pytest.fixture
def project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("ROTCHECK_CACHE", str(tmp_path / "the cache"))
    monkeypatch.setenv("CXXFLAGS", "-O0")

    def write(files):
        for name, text in files.items():
            write_text(tmp_path / name, text)

    return write


@pytest.mark.slow
@pytest.mark.parametrize(
    ("files", "source", "tools"),
    [
        pytest.param(CPP, "adapter.cpp", ["c++", "objdump"], id="cpp"),
        pytest.param(JS, "adapter.mjs", ["node"], id="js"),
        pytest.param(RUST, "Cargo.toml", ["cargo", "c++", "objdump"], id="rust"),
    ],
)
def test_a_band_is_found_and_named_and_so_is_nan(files, source, tools, project, need):
    need(*tools)
    if "objdump" in tools and sys.platform != "linux":
        pytest.skip("compiled code is traced only on Linux")
    project(files)
    subject = rotcheck.check(source, coverage=True, **OPTIONS).subjects[0]
    assert (subject.notes, subject.unlocated) == ([], "")
    file, text = next(iter(files.items()))
    marked = {line.partition("// ")[2]: n for n, line in enumerate(text.split("\n"), 1)}
    places = [finding.location for finding in rotcheck.findings(subject)]
    assert sorted((place.evidence, place.file, place.line) for place in places) == [
        ("branch", file, marked["band"]),
        ("origin", file, marked["nan"]),
    ]
    band = next(place for place in places if place.evidence == "branch")
    assert "5e-7" in band.guard.excerpt
    assert [float(value) for value in band.guard.constants.values()] == [0.6180421]
    assert [row[0].split(",")[0] for row in unreached(subject)[1]] == [f"{file}:{marked['never']}"]


@pytest.mark.slow
def test_a_command_has_no_source_and_is_judged_as_ever(tmp_path):
    adapter = write_adapter(tmp_path / "mine.py", BROKEN)
    serve = [
        sys.executable,
        "-m",
        "rotcheck.adapters.serving.python_subject",
        "file",
        str(adapter),
        "",
    ]
    options = OPTIONS | {"only": "quat_to_matrix/accuracy/half-turn", "coverage": True}
    subject = rotcheck.check(f"exec:{shlex.join(serve)}", **options).subjects[0]
    assert [finding.location for finding in rotcheck.findings(subject)] == [None]
    assert all("source of a command" in c.unlocated for c in subject.checks if c.failed)
    assert subject.notes == [f"--coverage does not apply: {subject.unlocated}"]


@pytest.mark.parametrize(
    ("demangled", "name"),
    [
        ("glm::vec<3, float> glm::axis<float, (glm::q)0>(glm::qua<float> const&)", "glm::axis"),
        ("lib::Quat<float>::operator*(lib::Quat<float> const&) const", "lib::Quat::operator*"),
        ("qua<T> glm::operator*<float>(qua<float> const&)", "glm::operator*"),
        ("nalgebra::geometry::<impl Unit<Quaternion<T>>>::slerp", "nalgebra::geometry::slerp"),
    ],
)
def test_names_lose_their_types(demangled, name):
    assert plain_name(demangled) == name
