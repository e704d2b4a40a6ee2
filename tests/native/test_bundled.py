"""The bundled bindings, built in the user's own cache so that later runs are quick."""

import re
import subprocess
import sys

import numpy as np
import pytest
from native_agreement import errors, loose_ends

from rotcheck.adapters.native import NATIVE
from rotcheck.adapters.native.shipped import BINDINGS
from rotcheck.contract.errors import RotcheckError, UnavailableError

# The number of first bindings, and the version.
EXPECTED = {
    "ceres": (9, r"\d+\.\d+\.\d+.*"),
    "eigen": (61, r"\d+\.\d+\.\d+"),
    "glm": (76, r"\d+\.\d+\.\d+\.\d+"),
    "numeris": (20, r"0\.5\.15"),
    "glam": (127, r"0\.34\.3"),
    "nalgebra": (62, r"0\.35\.0"),
    "three": (56, r"r187"),
    "gl-matrix": (33, r"3\.4\.4"),
}
# Wrong on ordinary input, as tests/faults confirms.
FAULTY = {
    "glm": {"quat_exp", "matrix_to_axis_angle"},
    "nalgebra": {"quat_log@UnitQuaternion::ln"},
    "gl-matrix": {"decompose", "decompose@mat4.getRotation+getScaling"},
}
VARIANTS = [(name, precision) for name in EXPECTED for precision in NATIVE[name].precisions]


@pytest.fixture
def bundled(start, unavailable):
    def launch(name, precision):
        try:
            return start(NATIVE[name].command(precision, []))
        except UnavailableError as error:
            return unavailable(str(error))

    return launch


@pytest.mark.slow
@pytest.mark.parametrize(("name", "precision"), VARIANTS)
def test_every_bound_operation_agrees_with_the_reference(bundled, name, precision):
    subject = bundled(name, precision)
    count, version = EXPECTED[name]
    assert (subject.info.name, subject.info.precision) == (name, precision)
    assert re.fullmatch(version, subject.info.version)
    assert NATIVE[name].missing([]) is None

    found = errors(subject)
    assert sum("@" not in key for key in found) == count
    assert not loose_ends(subject.info)
    # A wrong layout or convention costs 0.1 or more. Judging accuracy is the checks' job.
    limits = dict.fromkeys(found, 1e-5 if precision == "float32" else 1e-12)
    if name == "gl-matrix":
        # rotationTo keeps a Float32Array made on import, whatever the array type.
        limits["rotation_between"] = 1e-5
    wrong = {key: error for key, error in found.items() if not error < limits[key]}
    assert set(wrong) <= FAULTY.get(name, set()), wrong

    # The precision is the library's own, not a label.
    product = subject.call("multiply", np.array([[0.1, 0.2, 0.3, 0.4, 0.7, 0.6, 0.9, 0.8]])).values
    assert np.array_equal(product, product.astype("float32")) == (precision == "float32")


@pytest.mark.slow
def test_ceres_has_a_derivative_for_every_operation(bundled):
    assert all(offer.derivatives for offer in bundled("ceres", "float64").info.operations.values())


@pytest.mark.slow
def test_ceres_names_each_header_that_is_missing(cache, need, tmp_path, monkeypatch):
    need("c++")
    monkeypatch.setattr("rotcheck.adapters.native.cpp.ambient_include_dirs", list)
    for header, package in [
        ("ceres/rotation.h", "libceres-dev"),
        ("eigen3/Eigen/Core", "libeigen3-dev"),
        ("glog/logging.h", "libgoogle-glog-dev"),
    ]:
        assert package in NATIVE["ceres"].missing([tmp_path])
        with pytest.raises(UnavailableError, match=package):
            NATIVE["ceres"].command("float64", [tmp_path])
        (tmp_path / header).parent.mkdir(parents=True)
        (tmp_path / header).touch()
    assert NATIVE["ceres"].missing([tmp_path]) is None


@pytest.mark.slow
@pytest.mark.parametrize("name", ["glm", "glam", "nalgebra", "gl-matrix"])
def test_a_declared_long_path_is_real(bundled, name):
    subject = bundled(name, NATIVE[name].precisions[0])
    declared = [n for n in subject.info.operations if subject.info.reason_for("long_path", n)]
    assert declared
    q = np.array([0.6, 0.48, 0.0, 0.64])
    for operation in declared:
        first = [] if operation.startswith("power") else [0.5] * 4
        rows = np.array([[*first, *q, 0.4], [*first, *-q, 0.4]])
        plus, minus = subject.call(operation, rows).values
        assert abs(plus @ minus) < 0.9


def test_default_precisions():
    single = {name for name, entry in NATIVE.items() if entry.precisions[0] == "float32"}
    assert single == {"phynity", "glm", "glam", "gl-matrix"}
    assert set(NATIVE) == {*EXPECTED, "phynity"} == {path.stem for path in BINDINGS.iterdir()}


def test_a_precision_that_the_library_lacks_is_refused():
    with pytest.raises(RotcheckError, match="three has only float64"):
        NATIVE["three"].command("float32", [])


def test_phynity_says_what_is_missing(cache, tmp_path):
    assert "-I path/to/phynity/src" in NATIVE["phynity"].missing([])
    with pytest.raises(UnavailableError, match=r"quat_conversions\.hpp is not under") as caught:
        NATIVE["phynity"].command("float32", [tmp_path])
    assert str(tmp_path) in str(caught.value)


@pytest.mark.parametrize(("name", "program"), [("glam", "cargo"), ("three", "npm")])
def test_missing_builds_nothing_and_names_the_command(cache, need, name, program):
    need(program)
    assert f"`rotcheck check {name}` downloads" in NATIVE[name].missing([])
    assert not cache.exists()


@pytest.mark.parametrize(
    ("name", "hint"), [("glam", "rustup"), ("three", "apt install nodejs"), ("glm", "apt install")]
)
def test_a_missing_toolchain_comes_with_its_install_command(cache, monkeypatch, name, hint):
    monkeypatch.setenv("PATH", str(cache))
    assert hint in NATIVE[name].missing([])
    with pytest.raises(UnavailableError, match=hint):
        NATIVE[name].command("float64", [])


@pytest.mark.slow
@pytest.mark.parametrize("name", ["numeris", "three"])
def test_a_cached_library_runs_no_tool(bundled, monkeypatch, name):
    bundled(name, "float64")
    before = NATIVE[name].command("float64", [])
    monkeypatch.delattr(subprocess, "run")
    assert NATIVE[name].command("float64", []) == before


@pytest.mark.slow
def test_a_failed_download_is_not_taken_for_an_install(cache, need, monkeypatch):
    need("npm")
    monkeypatch.setenv("npm_config_offline", "true")
    monkeypatch.setenv("npm_config_cache", str(cache / "npm"))
    with pytest.raises(UnavailableError, match="npm cannot install gl-matrix"):
        NATIVE["gl-matrix"].command("float32", [])
    assert "not installed yet" in NATIVE["gl-matrix"].missing([])


@pytest.mark.slow
def test_importing_the_catalogue_loads_nothing_heavy():
    code = "import sys, rotcheck.adapters.native; print({'filelock', 'scipy'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
