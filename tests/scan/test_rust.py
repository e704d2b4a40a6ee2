"""Scans of small Rust crates, none of which has a dependency."""

import json
import subprocess
import sys
from contextlib import closing

import numpy as np
import pytest

from rotcheck.adapters.scanning.model import Call, Numbers, Refusal, Target
from rotcheck.adapters.scanning.rust import scanner
from rotcheck.contract.errors import RotcheckError
from rotcheck.contract.files import write_text
from rotcheck.contract.operations import Kind

MANIFEST = '[package]\nname = "tiny-turns"\nversion = "0.1.0"\nedition = "2021"\n[workspace]\n'
VECTOR = """
#[derive(Clone, Copy)]
pub struct Vec3<T = f32>(pub T, pub T, pub T);
"""
QUAT = """
use crate::vector::Vec3;

#[derive(Clone, Copy)]
pub struct Quat { pub x: f32, pub y: f32, pub z: f32, pub w: f32 }

pub struct Radians(pub f32);
pub enum Order { XYZ, ZYX }

impl Quat {
    /// Turns by `angle` about `axis`.
    pub fn from_axis_angle<A: Into<Radians>>(angle: A, axis: &Vec3) -> Self {
        let (s, w) = (angle.into().0 / 2.0).sin_cos();
        Self { x: axis.0 * s, y: axis.1 * s, z: axis.2 * s, w }
    }
    pub fn to_axis_angle(self) -> Option<(f32, Vec3)> {
        let s = self.x.hypot(self.y).hypot(self.z);
        (s > 0.0).then(|| (2.0 * s.atan2(self.w), Vec3(self.x / s, self.y / s, self.z / s)))
    }
    pub fn from_euler(order: Order, a: f32, b: f32, c: f32) -> Quat {
        let (x, y, z) = (Vec3(1.0, 0.0, 0.0), Vec3(0.0, 1.0, 0.0), Vec3(0.0, 0.0, 1.0));
        let (first, last) = match order { Order::XYZ => (x, z), Order::ZYX => (z, x) };
        let turn = |angle, axis: &Vec3| Self::from_axis_angle(Radians(angle), axis);
        turn(a, &first) * turn(b, &y) * turn(c, &last)
    }
    pub fn conjugate(&mut self) {
        *self = Quat { x: -self.x, y: -self.y, z: -self.z, w: self.w };
    }
    // One sign is wrong.
    pub fn to_matrix(&self, out: &mut [[f32; 3]; 3]) {
        let Quat { x, y, z, w } = *self;
        *out = [
            [1.0 - 2.0 * (y * y + z * z), 2.0 * (x * y - w * z), 2.0 * (x * z + w * y)],
            [2.0 * (x * y + w * z), 1.0 - 2.0 * (x * x + z * z), 2.0 * (y * z - w * x)],
            [2.0 * (x * z - w * y), 2.0 * (y * z - w * x), 1.0 - 2.0 * (x * x + y * y)],
        ];
    }
    pub fn describe(&self) -> String { String::new() }
    #[allow(dead_code)]
    fn private(&self) -> f32 { self.w }
}

impl std::ops::Mul<&Quat> for &Quat {
    type Output = Quat;
    fn mul(self, b: &Quat) -> Quat { *self * *b }
}

impl std::ops::Mul for Quat {
    type Output = Quat;
    fn mul(self, b: Self) -> Self::Output {
        let Quat { x, y, z, w } = self;
        Quat {
            x: w * b.x + x * b.w + y * b.z - z * b.y,
            y: w * b.y - x * b.z + y * b.w + z * b.x,
            z: w * b.z + x * b.y - y * b.x + z * b.w,
            w: w * b.w - x * b.x - y * b.y - z * b.z,
        }
    }
}
"""
LIB = """
mod quat;
pub mod vector;
pub use quat::{Order, Quat, Radians};

pub type Raw<T> = (T, [T; 3]);
pub fn quat_dot<T>(a: Raw<T>, b: Raw<T>) -> T
where T: Copy + std::ops::Mul<Output = T> + std::ops::Add<Output = T> {
    a.0 * b.0 + a.1[0] * b.1[0] + a.1[1] * b.1[1] + a.1[2] * b.1[2]
}
pub trait Length {
    fn squared(&self) -> f32;
    fn length(&self) -> f32 { self.squared().sqrt() }
}
impl Length for Quat {
    fn squared(&self) -> f32 { [self.w, self.x, self.y, self.z].iter().map(|n| n * n).sum() }
}
#[cfg(feature = "absent")]
pub fn quat_norm(q: [f64; 4]) -> f64 { q[0] }
#[cfg(test)]
mod tests { pub fn quat_test(q: [f64; 4]) -> f64 { q[0] } }
"""
CRATE = {"Cargo.toml": MANIFEST, "src/lib.rs": LIB, "src/quat.rs": QUAT, "src/vector.rs": VECTOR}


@pytest.fixture
def project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("ROTCHECK_CACHE", str(tmp_path / "cache"))

    def write(files):
        for name, text in files.items():
            write_text(tmp_path / name, text)

    return write


def listed(*names):
    with closing(scanner(Target(names))) as opened:
        return {each.label: each for each in opened.candidates()}


def test_listing_follows_modules_and_types(project):
    project(CRATE)
    found = listed(".")
    sizes = {n: ([p.size for p in c.parameters], c.returned_size) for n, c in found.items()}
    assert sizes == {
        "quat_dot": ([4, 4], 1),
        "quat_norm": ([4], 1),
        "Quat::squared": ([4], 1),
        "Quat::length": ([4], 1),
        "Quat::from_axis_angle": ([1, 3], 4),
        "Quat::to_axis_angle": ([4], 4),
        "Quat::from_euler": ([None, 1, 1, 1], 4),
        "Quat::conjugate": ([4], 0),
        "Quat::to_matrix": ([4, 9], 0),
        "Quat::describe": ([4], 0),
        "Quat::mul": ([4, 4], 4),
    }
    assert found["Quat::from_axis_angle"].doc == "Turns by `angle` about `axis`."
    assert (found["Quat::mul"].kind, found["Quat::mul"].name) == ("operator", "*")
    assert [p.writable for p in found["Quat::to_matrix"].parameters] == [False, True]
    assert "returns String" in found["Quat::describe"].problem
    assert set(listed("src/quat.rs")) == {n for n, c in found.items() if c.file.endswith("quat.rs")}


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"src/lib.rs": "quats!(f32, f64);"}, "cannot show what its macros generate.*init rust"),
        ({"src/lib.rs": "pub fn f(q: glam::Quat) -> f32 { q.w }"}, "no public function.*init rust"),
        ({"src/main.rs": "fn main() {}"}, r"not a library crate; name the \.rs files"),
        ({"Cargo.toml": "[package"}, "not valid TOML"),
    ],
)
def test_what_cannot_be_scanned_is_a_clear_error(project, files, message):
    project({"Cargo.toml": MANIFEST} | files)
    with pytest.raises(RotcheckError, match=message):
        listed(".")


@pytest.mark.slow
def test_a_function_that_fails_costs_only_itself(project, need):
    need("cargo")
    source = """
        pub struct Unit { w: f64, v: [f64; 3] }
        impl Unit {
            pub fn new(v: [f64; 3], w: f64) -> Self { Self { w, v } }
            pub fn w(&self) -> f64 { self.w }
            pub fn v(&self) -> [f64; 3] { self.v }
        }
        pub fn hangs(_q: Unit) -> f64 { loop { std::thread::park() } }
        pub fn exits(_q: Unit) -> f64 { std::process::exit(7) }
        pub fn panics(_q: Unit) -> f64 { panic!("not \\"unit\\"") }
        #[cfg(feature = "absent")]
        pub fn absent(_q: Unit) -> f64 { 0.0 }
        pub fn prints(q: Unit) -> Unit { print!("hello"); Unit { w: q.w / 0.0, ..q } }
    """
    project({"loose.rs": source})
    rows = np.array([[1.0, 2.0, 3.0, 4.0], [1e-7, 6.0, 7.0, 0.0]])
    with closing(scanner(Target(("loose.rs",), timeout=2))) as opened:
        found = {each.label: each for each in opened.candidates()}
        opened.prepare(list(found.values()))

        def call(label):
            return opened.call(Call(found[label], (Numbers((0, 1, 2, 3), Kind.QUAT),)), rows)

        assert call("hangs") == Refusal("did not return within 2 s", final=True)
        assert call("exits") == Refusal("exited with code 7", final=True)
        assert call("panics") == Refusal('panicked: not "unit"')
        assert call("absent").reason.startswith("cannot be called from outside: cannot find")
        expected = [[1, 2, 3, np.inf], [1e-7, 6, 7, np.nan]]
        np.testing.assert_array_equal(call("prints")[0].values, expected)


# At the identity, to_axis_angle gives None, and that is no fault.
ONLY = ["--only", "*/accuracy/general", "--only", "quat_to_axis_angle/accuracy/small-angle"]


def run(*arguments):
    options = ["--effort", "quick", "-j", "1", "--seed", "1", "--timeout", "30", "--no-locate"]
    command = [sys.executable, "-m", "rotcheck", *arguments, *options, "--json", "-"]
    done = subprocess.run([*command, *ONLY], capture_output=True, text=True)
    assert done.returncode == 1, done.stderr
    return json.loads(done.stdout)["subjects"][0]


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["library", "module of a program"])
def test_a_scan_finds_the_fault_and_its_adapter_agrees(project, need, kind):
    need("cargo")
    project(CRATE if kind == "library" else {"src/quat.rs": QUAT, "src/vector.rs": VECTOR})
    first = run("scan", "." if kind == "library" else "src/quat.rs", "--output", "adapter")
    rows = {row["function"]: row["operation"] for row in first["scan"]["identified"]}
    assert rows == {
        "Quat::from_axis_angle": "axis_angle_to_quat",
        "Quat::to_axis_angle": "quat_to_axis_angle",
        "Quat::from_euler": "euler_to_quat",
        "Quat::conjugate": "conjugate",
        "Quat::to_matrix": "quat_to_matrix",
        "Quat::mul": "multiply",
    } | ({"quat_dot": "dot", "Quat::length": "norm"} if kind == "library" else {})
    assert first["conventions"]["quat_order"] == "xyzw"
    statuses = [
        {c["id"]: c["status"] for c in s["checks"]} for s in (first, run("check", "adapter"))
    ]
    assert statuses[0] == statuses[1]
    failed = [name for name, status in statuses[0].items() if status == "fail"]
    assert failed == ["quat_to_matrix/accuracy/general"]
