"""One real run of `rotcheck check` for each language, from source files to the exit code.

Each subject has a conjugate that forgets to negate y, beside a correct product.
"""

import forked
import numpy as np
import pytest

import rotcheck
from rotcheck.adapters.native import write_starter
from rotcheck.adapters.native.typescript import installed_compiler
from rotcheck.contract.errors import UnavailableError

ONLY = ["--only", "conjugate/accuracy/general", "--only", "multiply/accuracy/general"]


@pytest.fixture(autouse=True)
def _in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("CXXFLAGS", "-O0")


@pytest.fixture
def _empty_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("ROTCHECK_CACHE", str(tmp_path / "cache"))


def starter(language, folder, old, new):
    """The argument for the example of `rotcheck init`, with one piece of its text replaced."""
    written = write_starter(language, folder)
    source = written.files[0]
    text = source.read_text("utf-8")
    assert text.count(old) == 1
    source.write_text(text.replace(old, new), "utf-8")
    return written.arguments[1]


def checked(folder, *arguments):
    """The status of each check, once the bug has been reported with its cause."""
    # Naming the line takes a second build, and tests/locating covers it.
    options = ["--effort", "quick", "-j", "1", "--no-locate", "--json", "results.json"]
    done = forked.cli("check", *arguments, *options, cwd=folder)
    assert done.returncode == 1, done.stdout + done.stderr
    assert "The sign of y is flipped" in done.stdout
    (subject,) = rotcheck.load_results(folder / "results.json").subjects
    assert [(f.operations, f.cause) for f in rotcheck.findings(subject)] == [
        (["conjugate"], "sign")
    ]
    return {check.id: check.status for check in subject.checked}


def assert_only_the_bug_is_found(folder, subject):
    assert checked(folder, subject, *ONLY) == {
        "conjugate/accuracy/general": "fail",
        "multiply/accuracy/general": "pass",
    }


def test_python(tmp_path):
    assert_only_the_bug_is_found(tmp_path, starter("python", tmp_path, "-q[2]", "q[2]"))


@pytest.mark.usefixtures("_empty_cache")
def test_cpp(tmp_path, need):
    need("c++")
    assert_only_the_bug_is_found(tmp_path, starter("cpp", tmp_path, "-q.y", "q.y"))


@pytest.mark.usefixtures("_empty_cache")
def test_c(tmp_path, need):
    need("c++")
    (tmp_path / "quat.h").write_text("void invert(double q[4]);\n")
    # `restrict` is not C++, so this builds only as C.
    (tmp_path / "quat.c").write_text(
        "void invert(double *restrict q) { q[1] *= -1, q[3] *= -1; }\n"
    )
    binding = """[](std::array<double, 4> q) { invert(q.data()); return q; });"""
    subject = starter("cpp", tmp_path, "conjugate);", binding)
    adapter = tmp_path / subject
    adapter.write_text('extern "C" {\n#include "quat.h"\n}\n' + adapter.read_text("utf-8"), "utf-8")
    assert_only_the_bug_is_found(tmp_path, subject)


@pytest.mark.usefixtures("_empty_cache")
def test_rust(tmp_path, need):
    need("cargo")
    assert_only_the_bug_is_found(tmp_path, starter("rust", tmp_path, "-q.y", "q.y"))


def test_javascript(tmp_path, need):
    need("node")
    assert_only_the_bug_is_found(tmp_path, starter("js", tmp_path, "-q.y", "q.y"))


def test_typescript(tmp_path, need, unavailable):
    need("node")
    try:
        installed_compiler()
    except UnavailableError as error:
        unavailable(str(error))
    adapter = tmp_path / starter("js", tmp_path, "-q.y", "q.y as number")
    assert_only_the_bug_is_found(tmp_path, adapter.rename(adapter.with_suffix(".ts")))


def test_a_recording(tmp_path):
    q = np.random.default_rng(0).normal(size=(40, 4))
    q /= np.linalg.norm(q, axis=1, keepdims=True)
    np.savetxt(tmp_path / "log.csv", np.hstack([q, q * [1, -1, 1, -1]]), delimiter=",")
    statuses = checked(tmp_path, "log.csv", "--operation", "conjugate", "--precision", "float64")
    assert statuses["conjugate/accuracy/general"] == "fail"
