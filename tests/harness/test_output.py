"""A report that cannot be written costs nothing else, and any code page can be read."""

import os
import subprocess
from pathlib import Path

import pytest
from forked import cli
from subjects import adapter_of, command

import rotcheck
from rotcheck import RotcheckError
from rotcheck import reference_impl as ref
from rotcheck.cli.output import Outputs
from rotcheck.reports import junit, terminal
from rotcheck.reports.code_pages import legible

needs_full_disk = pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")


@pytest.fixture(scope="module")
def results():
    subject = adapter_of(norm=lambda q: ref.norm(q) * (1 + 1e-15))
    return rotcheck.check(subject, only="norm/accuracy/general", effort="quick")


@pytest.fixture
def stored(results, tmp_path):
    rotcheck.save_results(results, tmp_path / "r.json")
    return tmp_path


def throw(*_):
    raise ZeroDivisionError("oops")


def test_a_renderer_that_throws(results, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(junit, "render", throw)
    paths = [tmp_path / name for name in ("r.json", "r.xml", "r.md")]
    paths[1].write_text("earlier")
    with pytest.raises(RotcheckError, match=r"cannot write .*r\.xml.*oops"):
        Outputs(*paths, None, False).emit(results)
    assert "conforms" in capsys.readouterr().out
    assert rotcheck.load_results(paths[0]).passed
    assert (paths[1].read_text(), "mine" in paths[2].read_text()) == ("earlier", True)


def test_a_summary_that_throws_still_gives_the_verdict(results, monkeypatch):
    monkeypatch.setattr(terminal, "show", throw)
    with pytest.raises(RotcheckError, match="the checks passed"):
        Outputs(None, None, None, None, False).emit(results)


@needs_full_disk
def test_a_full_disk(stored):
    done = cli("report", "r.json", "--json", "/dev/full", "--junit", "r.xml", cwd=stored)
    assert (done.returncode, "conforms" in done.stdout) == (2, True)
    assert done.stderr == "rotcheck: cannot write /dev/full: No space left on device\n"
    assert "testsuite" in (stored / "r.xml").read_text()


@needs_full_disk
def test_a_full_disk_under_stdout(stored):
    arguments = command("report", "r.json", "--json", "-", "--junit", "r.xml")
    with open("/dev/full", "w") as full:
        done = subprocess.run(arguments, cwd=stored, stdout=full, stderr=subprocess.PIPE, text=True)
    assert (done.returncode, "conforms" in done.stderr, "No space" in done.stderr) == (
        2,
        True,
        True,
    )
    assert (stored / "r.xml").exists()


@pytest.mark.skipif(os.name == "nt", reason="Windows reports a closed pipe otherwise")
def test_a_reader_that_has_left_does_not_change_the_verdict(stored):
    ours, theirs = os.pipe()
    os.close(ours)
    done = subprocess.run(command("report", "r.json"), cwd=stored, stdout=theirs)
    os.close(theirs)
    assert done.returncode == 0


def test_a_legacy_code_page_gets_words_for_its_missing_symbols(stored):
    env = os.environ | {"PYTHONIOENCODING": "cp1252"}
    shown = subprocess.check_output(command("report", "r.json", "-v"), cwd=stored, env=env)
    assert (b" eps)" in shown, b"\\u" in shown) == (True, False)


def test_spellings():
    assert legible("90° ± 2π ≤ √ε …", "cp1252") == "90° ± 2pi <= sqrt eps …"
    assert legible("90° q⁻¹ … 中", "ascii") == "90 deg q^-1 ... \\u4e2d"
