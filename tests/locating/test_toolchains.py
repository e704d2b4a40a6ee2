"""Traced builds under the compilers and flags that projects use, on programs without the kit."""

import os
import subprocess
import sys
from contextlib import closing

import pytest

from rotcheck.adapters.native import cpp_launch, rust_launch
from rotcheck.adapters.tracing.binaries import Board
from rotcheck.contract.files import write_text

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(sys.platform != "linux", reason="tracing needs Linux"),
]

SIGN = """\
int sign(int x) {
    if (x < 0)
        return -1;
    return 1;
}
"""
RUST = """\
#[cfg(configured)]
fn sign(x: i32) -> i32 {
    if x < 0 {
        return -1;
    }
    x / x
}
fn main() {
    std::process::exit(sign(std::env::args().count() as i32) - 1);
}
"""


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("ROTCHECK_CACHE", str(tmp_path / "the cache"))
    for variable in ("RUSTFLAGS", "CARGO_ENCODED_RUSTFLAGS", "CXX", "CXXFLAGS"):
        monkeypatch.delenv(variable, raising=False)
    return tmp_path.resolve()


def lines_run(launch, file):
    """The lines of `file` that the traced build runs."""
    program, trace = launch.instrument(), file.with_name("trace")
    with closing(Board(program, trace)) as board:
        subprocess.run([program], env=os.environ | {"ROTCHECK_TRACE": str(trace)}, check=True)
        ran = board.take().ran
    return {line for one, sites in ran.items() if one.file == str(file) for line, _ in sites}


@pytest.mark.parametrize("language", ["cpp", "c"])
@pytest.mark.parametrize(
    ("compiler", "flags"),
    [
        ("clang++ -std=c++17", ""),
        ("g++ -Werror -Wall -Wold-style-cast -fno-rtti", ""),
        ("clang++", "-Werror -Wall -Wextra -std=c++17 -lm"),
        ("g++", "-ffile-prefix-map={folder}=. -s"),
        ("clang++ -fdebug-prefix-map={folder}=/build", ""),
    ],
)
def test_c_and_cpp_are_traced(compiler, flags, language, folder, monkeypatch, need):
    need(compiler.split()[0], "objdump")
    monkeypatch.setenv("CXX", compiler.format(folder=folder))
    monkeypatch.setenv("CXXFLAGS", flags.format(folder=folder))
    file = folder / ("sign.c" if language == "c" else "sign.h")
    write_text(folder / "sign.h", "int sign(int x);\n")
    write_text(file, SIGN)
    main = 'extern "C" {\n#include "sign.h"\n}\nint main() { return sign(2) - 1; }\n'
    write_text(folder / "main.cpp", main)
    assert lines_run(cpp_launch(folder / "main.cpp", []), file) & {2, 3, 4} == {2, 4}


@pytest.mark.parametrize("table", ["build", "target.'cfg(unix)'"])
def test_rustflags_in_the_config_reach_the_traced_build(table, folder, need):
    need("cargo", "c++", "objdump")
    flags = ["--cfg", "configured", "-C", "link-arg=-s", "--remap-path-prefix", f"{folder}=/build"]
    write_text(folder / ".cargo/config.toml", f"[{table}]\nrustflags = {flags}\n")
    write_text(folder / "Cargo.toml", '[package]\nname = "mine"\nversion = "0.1.0"\n[workspace]\n')
    write_text(folder / "src/main.rs", RUST)
    assert lines_run(rust_launch(folder), folder / "src/main.rs") & {3, 4, 6} == {3, 6}
