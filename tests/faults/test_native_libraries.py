"""Runs the programs that confirm each fault outside Python. They include no rotcheck code.

A program prints one line for each confirmation: its name, the control, and the error.
"""

import math
import subprocess
from contextlib import closing
from pathlib import Path

import pytest
from faults.confirming import TABLE, confirm, other_version

from rotcheck.adapters.native import NATIVE
from rotcheck.adapters.native.building import lay_out, locked, tool
from rotcheck.adapters.native.cpp import HeaderLibrary
from rotcheck.adapters.protocol.client import ProcessSubject
from rotcheck.contract.errors import UnavailableError

pytestmark = pytest.mark.slow

PROGRAMS = Path(__file__).with_name("programs")
HEADERS = {
    # Its own folder is one that the compiler searches, and Eigen's is not.
    "ceres": ("Eigen/Core", "eigen3"),
    "eigen": ("Eigen/Geometry", "eigen3"),
    "glm": ("glm/gtc/quaternion.hpp", "include"),
}


def output(command, folder=None):
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def source(name):
    return (PROGRAMS / name).read_text(encoding="utf-8")


def run_cpp(name, precision, _):
    program = HeaderLibrary(PROGRAMS / f"{name}.cpp", *HEADERS[name], install="")
    return output(program.command(precision, []))


def run_rust(name, precision, binding):
    """As an example of the binding's own project, which has the crate built already."""
    folder = Path(binding[0]).parent
    files = {"main.rs": source(f"{name}.rs"), "plain.rs": source("plain.rs")}
    features = ["--features=float32"] if precision == "float32" else []
    options = ["--release", "--quiet", "--target-dir=target", "--example=faults", *features]
    with locked(folder):
        lay_out(folder / "examples" / "faults", files)
        return output([tool("cargo", "install Rust"), "run", *options], folder)


def run_js(name, precision, binding):
    """Beneath the binding, where node finds the same package."""
    node, *_, adapter, _ = binding
    folder = Path(adapter).with_name("faults")
    with locked(folder):
        lay_out(folder, {"main.mjs": source(f"{name}.mjs"), "plain.mjs": source("plain.mjs")})
    return output([node, folder / "main.mjs", precision])


RUNNERS = {"C++": run_cpp, "Rust": run_rust, "JavaScript": run_js}


@pytest.mark.parametrize(
    ("name", "precision"),
    [(name, each) for name in TABLE if name in NATIVE for each in NATIVE[name].precisions],
)
def test_the_program_confirms_each_fault(name, precision, unavailable):
    try:
        binding = NATIVE[name].command(precision, [])
        with closing(ProcessSubject(binding, timeout=30)) as subject:
            if reason := other_version(name, subject.info.version):
                pytest.skip(reason)
        printed = RUNNERS[NATIVE[name].language](name, precision, binding)
    except UnavailableError as error:
        unavailable(str(error))
    lines = [line.split() for line in printed.splitlines()]
    errors = {key: (float(control), float(error)) for key, control, error in lines}
    faults = TABLE[name].faults_in(precision)
    assert set(errors) == {fault.confirmation for fault in faults}
    for fault in faults:
        control, error = errors[fault.confirmation]
        confirm(control, error, fault.confirmation)
        assert math.isnan(error) == fault.unanswered, fault.confirmation
