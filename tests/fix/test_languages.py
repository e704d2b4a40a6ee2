"""One real run of `rotcheck fix` in each language. The library has one wrong sign."""

import shutil
import subprocess
import sys

import pytest

from rotcheck.adapters.native import kit_dir

pytestmark = pytest.mark.slow

PYTHON = {
    "lib/quat.py": """\
def dot(a, b):
    return a[0] * b[0] SLIP a[1] * b[1] + a[2] * b[2] + a[3] * b[3]
""",
    "adapter.py": """\
import quat
from rotcheck import Adapter
adapter = Adapter("lib")
adapter.operation(name="dot")(lambda a, b: quat.dot(a, b))
""",
}
CPP_ADAPTER = """\
#include <lib/quat.h>
#include <rotcheck.hpp>
ROTCHECK_LAYOUT(Quat, v.w, v.x, v.y, v.z);
ROTCHECK_ADAPTER() {
    rotcheck::Adapter adapter("lib", "float64");
    adapter.operation("dot", [](Quat a, Quat b) { return dot(a, b); });
    return adapter;
}
"""
BODY = """{
    double first = a.w * b.w SLIP a.x * b.x;
    return first + a.y * b.y + a.z * b.z;
}
"""
STRUCT = "#pragma once\ntypedef struct { double w, x, y, z; } Quat;\n"
CPP = {
    "include/lib/quat.h": '#include "../type.h"\nconstexpr double dot(Quat a, Quat b) ' + BODY,
    "include/type.h": STRUCT,
    "adapter.cpp": CPP_ADAPTER,
}
C = {
    "include/lib/quat.h": STRUCT + "double dot(Quat a, Quat b);\n",
    "src/quat.c": '#include "lib/quat.h"\ndouble dot(Quat a, Quat b) ' + BODY,
    "adapter.cpp": CPP_ADAPTER.replace(
        "#include <lib/quat.h>", 'extern "C" {\n#include <lib/quat.h>\n}'
    ),
}
JS_ADAPTER = """\
import { Adapter, layout, scalar } from "./rotcheck.mjs";
import { dot } from "./FILE";
const adapter = new Adapter("lib", { precision: "float64" });
adapter.operation("dot", [layout(4), layout(4)], scalar, (a, b) => dot(a, b));
export default adapter;
"""
JS_BODY = """{
  const first = a[0] * b[0] SLIP a[1] * b[1];
  return first + a[2] * b[2] + a[3] * b[3];
}
"""


def javascript(file, head):
    return {file: head + JS_BODY, "adapter.mjs": JS_ADAPTER.replace("FILE", file)}


RUST = {
    "lib/Cargo.toml": '[package]\nname = "quat"\nversion = "0.1.0"\nedition = "2021"\n',
    "lib/src/lib.rs": """\
#![no_std]
#![deny(warnings)]
#![forbid(unsafe_code)]
pub fn dot(a: [f64; 4], b: [f64; 4]) -> f64 {
    let first = a[0] * b[0] SLIP a[1] * b[1];
    first + a[2] * b[2] + a[3] * b[3]
}
""",
    "adapter/Cargo.toml": """\
[package]
name = "adapter"
version = "0.1.0"
edition = "2021"
[dependencies]
rotcheck = { path = "rotcheck" }
quat = { path = "../lib" }
[workspace]
""",
    "adapter/src/main.rs": """\
fn main() {
    rotcheck::serve(|| {
        let mut adapter = rotcheck::Adapter::new("lib", "float64");
        adapter.operation("dot", quat::dot);
        adapter
    });
}
""",
}
SUBJECTS = {
    "python": (PYTHON, [], ["adapter.py", "-I", "lib"]),
    "c": (C, ["c++"], ["adapter.cpp", "-I", "include"]),
    "cpp": (CPP, ["c++"], ["adapter.cpp", "-I", "include"]),
    "module": (javascript("quat.mjs", "export function dot(a, b) "), ["node"], ["adapter.mjs"]),
    "commonjs": (
        javascript("quat.cjs", "exports.dot = function (a, b) "),
        ["node"],
        ["adapter.mjs"],
    ),
    "typescript": (
        javascript("quat.ts", "export function dot(a: number[], b: number[]): number "),
        ["node", "npm"],
        ["adapter.mjs"],
    ),
    "rust": (RUST, ["cargo"], ["adapter"]),
}


@pytest.mark.parametrize(("files", "tools", "arguments"), SUBJECTS.values(), ids=SUBJECTS)
def test_the_diff_undoes_the_slip(tmp_path, need, files, tools, arguments):
    need("git", *tools)
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text.replace("SLIP", "-"))
    shutil.copy(kit_dir("js") / "rotcheck.mjs", tmp_path)
    shutil.copytree(kit_dir("rust"), tmp_path / "adapter" / "rotcheck")

    command = [sys.executable, "-m", "rotcheck", "fix", *arguments, "--effort", "quick", "-j", "1"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)

    assert done.returncode == 0, done.stderr
    assert "no fault remains" in done.stderr
    for name, text in files.items():
        assert (tmp_path / name).read_text() == text.replace("SLIP", "-")
    subprocess.run(["git", "apply"], input=done.stdout, cwd=tmp_path, text=True, check=True)
    for name, text in files.items():
        assert (tmp_path / name).read_text() == text.replace("SLIP", "+")
