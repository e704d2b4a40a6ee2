"""-I with a bundled library, and what counts as an operation that a release lacks."""

import json
import shutil
from contextlib import closing
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest

from rotcheck.adapters.launching.bundled import Request
from rotcheck.adapters.native.crates import Crate
from rotcheck.adapters.native.js import NpmPackage
from rotcheck.adapters.native.pruning import prune
from rotcheck.adapters.sources import bundled, launch_for, missing
from rotcheck.contract.errors import UnavailableError
from rotcheck.contract.subject import Row

ONE = np.array([[1.0, 0, 0, 0]])


@pytest.fixture
def fork(tmp_path):
    """Copies the installed pyquaternion, and adds some lines to it."""

    def make(lines="", folder="fork"):
        package = tmp_path / folder / "pyquaternion"
        shutil.copytree(Path(find_spec("pyquaternion").origin).parent, package)
        with (package / "__init__.py").open("a") as file:
            file.write(f"\n{lines}\n")
        return package

    return make


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("ROTCHECK_CACHE", str(tmp_path / "cache"))


@pytest.mark.slow
def test_a_fork_is_what_answers_and_has_no_borrowed_version(fork):
    package = fork("Quaternion.norm = 7.0")
    with closing(launch_for("pyquaternion", [package.parent]).open(30)) as subject:
        assert subject.call("norm", ONE).values.tolist() == [[7]]
        assert (subject.info.origin, subject.info.version) == (str(package), "")


@pytest.mark.slow
def test_a_fork_in_src_has_its_projects_version(fork, write, meet, old_python):
    # As many do, it asks the metadata for its own version. It is not installed there at all.
    package = fork("import importlib.metadata as m; __version__ = m.version(__name__)", "fork/src")
    project = write(
        package.parents[1], {"pyproject.toml": 'name = "pyquaternion"\nversion = "7.1"'}
    )
    for named in (project, package):
        info, _ = meet("pyquaternion", named, python=old_python)
        assert (info.origin, info.version) == (str(package), "7.1")


@pytest.mark.slow
def test_a_fork_on_pythonpath_has_its_own_version(fork, meet, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(fork("__version__ = '8.dev'").parent))
    assert meet("pyquaternion")[0].version == "8.dev"


@pytest.mark.slow
def test_a_folder_without_the_library_is_mentioned(meet, tmp_path):
    info, notes = meet("pyquaternion", tmp_path)
    assert info.origin == str(Path(find_spec("pyquaternion").origin).parent)
    assert notes == f"-I holds no pyquaternion, so the code checked is not from {tmp_path}"


@pytest.mark.slow
def test_a_fork_that_does_not_import_says_why(fork):
    with pytest.raises(UnavailableError, match=r"(?s)cannot load pyquaternion.*ZeroDivisionError"):
        launch_for("pyquaternion", [fork("1 / 0").parent])


@pytest.mark.slow
def test_python_what_is_absent_goes_and_what_is_broken_stays(fork, meet):
    lines = """
import os, numpy
del Quaternion.rotation_matrix, Quaternion.__pow__
Quaternion.integrate = lambda self: None
Quaternion.yaw_pitch_roll = property(lambda self: numpy.arcos(1))
Quaternion.inverse = property(lambda self: None)
Quaternion.conjugate = property(lambda self: [1, 0, 0, 0])
Quaternion.slerp = lambda a, b, t: len(a, b)
Quaternion.normalised = property(lambda self: __import__("no_such_dependency"))
Quaternion.rotate = lambda self, v: os._exit(3)
"""
    info, notes = meet("pyquaternion", fork(lines).parent)
    gone = meet("pyquaternion")[0].operations.keys() - info.operations.keys()
    absent = {"quat_to_matrix", "power", "integrate"}
    assert {name.partition("@")[0] for name in gone} == absent
    assert all(name in notes for name in absent)


JS_BINDING = """
import * as toy from "toy";
import { Adapter, layout, scalar } from "./rotcheck.mjs";
const Q = layout(4, undefined, (q) => q.slice());
const adapter = new Adapter("toy");
adapter.operation("norm", [Q], scalar, (q) => toy.norm(q));
adapter.operation("inverse", [Q], Q, (q) => toy.absent(q));
adapter.operation("conjugate", [Q], Q, (q) => toy.broken(q));
adapter.operation("normalize", [Q], Q, (q) => toy.norm(q));
export default adapter;
"""


@pytest.mark.slow
@pytest.mark.usefixtures("cache")
def test_js_what_is_absent_goes_and_what_is_broken_stays(tmp_path, write, need, monkeypatch):
    need("node")
    # Windows refuses this call to most users.
    monkeypatch.setattr("pathlib.Path.symlink_to", None)
    files = {
        "toy.mjs": JS_BINDING,
        "fork/package.json": json.dumps({"name": "toy", "type": "module", "main": "toy.js"}),
        "fork/toy.js": "export const norm = () => 7, broken = (q) => q.negate();",
    }
    package = NpmPackage(write(tmp_path, files) / "toy.mjs", "1.0.0")
    assert package.missing([tmp_path / "fork"]) is None
    launch = package.prepare(Request("float64", [tmp_path, tmp_path / "fork"]))
    assert "inverse (toy.absent is not a function)" in launch.notes[-1]
    with closing(launch.open(30)) as subject:
        assert set(subject.info.operations) == {"norm", "conjugate", "normalize"}
        assert subject.info.origin == str(tmp_path / "fork")
        assert subject.call("norm", ONE).values.tolist() == [[7]]
        assert subject.call("conjugate", ONE).status[0] == Row.RAISED


RUST_BINDING = """// π comes first, so that bytes and characters differ.
use toy::{absent, norm};

fn helper(q: [f64; 4]) -> [f64; 4] {
    let mut q = q;
    toy::also_absent(&mut q);
    q
}

fn adapter() -> rotcheck::Adapter {
    let mut adapter = rotcheck::Adapter::new("toy", "float64");
    adapter.version(env!("CARGO_PKG_VERSION"));
    adapter.operation("norm", norm);
    adapter.operation("inverse", |q: [f64; 4]| absent(q));
    adapter.operation("normalize", helper);
    adapter.operation("conjugate", |mut q: [f64; 4]| {
        toy::norm(&mut q, "another signature; }");
        q
    });
    adapter
}

fn main() {
    rotcheck::serve(adapter);
}
"""


def manifest(name, version, rest=""):
    return f'[package]\nname = "{name}"\nversion = "{version}"\nedition = "2021"\n{rest}'


@pytest.mark.slow
@pytest.mark.usefixtures("cache")
def test_a_crate_builds_with_what_it_has_and_what_the_compiler_fits(
    tmp_path, write, need, monkeypatch
):
    need("cargo")
    files = {
        "toy.rs": RUST_BINDING,
        "fork/Cargo.toml": manifest("toy", "3.1.4", '[dependencies]\nseven = "1"'),
        "fork/src/lib.rs": "pub fn norm(_: [f64; 4]) -> f64 { seven::VALUE }",
        # A registry whose newest release needs a compiler that nobody has.
        ".cargo/config.toml": '[source]\ncrates-io.replace-with = "own"\nown.directory = "crates"',
    }
    for version, rust in (("1.0.0", "1.60"), ("1.1.0", "1.999")):
        files |= {
            f"crates/{version}/Cargo.toml": manifest("seven", version, f'rust-version = "{rust}"'),
            f"crates/{version}/src/lib.rs": "pub const VALUE: f64 = 7.0;",
            f"crates/{version}/.cargo-checksum.json": '{"files": {}}',
        }
    crate = Crate(write(tmp_path, files) / "toy.rs", "9.0.0", ["a-later-feature"])
    request = Request("float64", [tmp_path / "fork"])

    def norm():
        launch = crate.prepare(request)
        assert all(name in launch.notes[0] for name in ("inverse", "normalize", "conjugate"))
        with closing(launch.open(30)) as subject:
            assert (subject.info.version, set(subject.info.operations)) == ("3.1.4", {"norm"})
            assert subject.info.origin == str(tmp_path / "fork")
            return subject.call("norm", ONE).values.item()

    assert norm() == 7
    write(tmp_path, {"fork/src/lib.rs": "pub fn norm(_: [f64; 4]) -> f64 { 8.0 }"})
    assert norm() == 8
    write(tmp_path, {"fork/src/lib.rs": "pub fn norm() -> f64 { typo }"})
    with pytest.raises(
        UnavailableError, match=r"(?s)binding for toy in .*cannot find value `typo`"
    ):
        crate.prepare(request)


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("const A: [E; 3] = [X, BAD, Z];", "const A: [E; 2] = [X, Z];"),
        ("const A: [(E, E); 2] = [(X, Y), (BAD, Z)];", "const A: [(E, E); 1] = [(X, Y), ];"),
        ("const A: [BAD; 1] = [X]; const B: u8 = 1;", "const B: u8 = 1;"),
        ("#[cfg(a)] use x::{A as B, BAD as C};", "#[cfg(a)] use x::{A as B, };"),
        ("#[cfg(a)] use x::BAD; use y;", "use y;"),
        (
            "fn f() { for a in b { adapter.x(BAD); adapter.y(); } }",
            "fn f() { for a in b { adapter.y(); } }",
        ),
        ("fn f() { for a in BAD { adapter.x(); } adapter.y(); }", "fn f() { adapter.y(); }"),
        ("fn f() { let g = |q| { q.BAD(); q }; adapter.y(); }", "fn f() { adapter.y(); }"),
        ("fn f() { adapter.convention(BAD); }", "fn f() { adapter.convention(BAD); }"),
    ],
)
def test_pruning_takes_whole_parts(before, after):
    pruned, reasons = prune(before, {before.index("BAD"): "absent"})
    assert (pruned.split(), bool(reasons)) == (after.split(), before != after)


@pytest.mark.slow
def test_headers_from_elsewhere_are_mentioned(tmp_path, monkeypatch, write, need):
    need("g++")
    monkeypatch.setattr("rotcheck.adapters.native.cpp.cached_build", lambda *_: ["program"])
    headers = write(tmp_path / "glm", {"glm/glm.hpp": "", "glm/gtc/quaternion.hpp": ""})
    monkeypatch.setenv("CPATH", str(headers))
    (tmp_path / "other").mkdir()
    for given, noted in ((headers, False), (tmp_path / "other", True)):
        launch = bundled()["glm"].launch(Request("float32", [given]))
        assert (launch.origin, bool(launch.notes)) == (str(headers), noted)


@pytest.mark.slow
@pytest.mark.parametrize(("logging", "lacks"), [("glog/logging.h", True), ("absl/log/x.h", False)])
def test_a_fork_needs_only_what_it_includes(tmp_path, write, need, monkeypatch, logging, lacks):
    need("c++")
    monkeypatch.setattr("rotcheck.adapters.native.cpp.ambient_include_dirs", list)
    files = {
        "ceres/rotation.h": f'#include "{logging}"',
        "ceres/jet.h": "#include <Eigen/Core>",
        "Eigen/Core": "",
    }
    assert ("glog" in (missing("ceres", [write(tmp_path, files)]) or "")) == lacks
