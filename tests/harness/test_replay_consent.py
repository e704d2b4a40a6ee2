"""A results file can name any program, so on a terminal replay asks before it runs one."""

import io
import os
import subprocess
import sys

import pytest
from forked import check, cli
from subjects import command, write_adapter

import rotcheck
from rotcheck import RotcheckError, SubjectResult
from rotcheck.cli import consent

MARKING = """
open(__file__ + ".ran", "w").close()
adapter.operation(name="norm", batched=True)(lambda q: 2 * ref.norm(q))
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    path = tmp_path_factory.mktemp("replay")
    adapter = write_adapter(path / "mine.py", MARKING)
    results = check(adapter, only="norm/accuracy/general", effort="quick", jobs=1, locate=False)
    rotcheck.save_results(results, path / "r.json")
    return path


@pytest.mark.slow
@pytest.mark.skipif(os.name == "nt", reason="needs a pseudo-terminal")
@pytest.mark.parametrize(
    ("typed", "more", "asks", "status"),
    [(b"\n", [], True, 2), (b"y\n", [], True, 1), (b"\n", ["--yes"], False, 1)],
)
def test_on_a_terminal(folder, typed, more, asks, status):
    mark = folder / "mine.py.ran"
    mark.unlink(missing_ok=True)
    ours, theirs = os.openpty()
    os.write(ours, typed)
    arguments = command("replay", "r.json", *more)
    done = subprocess.run(arguments, cwd=folder, stdin=theirs, capture_output=True, text=True)
    for descriptor in (ours, theirs):
        os.close(descriptor)
    assert (done.returncode, mark.exists()) == (status, status == 1)
    assert ("mine.py\nRun it?" in done.stderr) == asks


@pytest.mark.slow
def test_the_help_says_that_it_runs_a_command(folder):
    assert "runs the command" in cli("replay", "--help", cwd=folder).stdout


def stored(**fields):
    return [SubjectResult(name="x", version="", precision="float64", checks=[], **fields)]


@pytest.fixture
def _refusing_user(monkeypatch):
    keyboard = io.StringIO("no\n")
    keyboard.isatty = lambda: True
    monkeypatch.setattr(sys, "stdin", keyboard)


@pytest.mark.usefixtures("_refusing_user")
@pytest.mark.parametrize(
    ("fields", "subject", "shown"),
    [
        ({"source": "exec:a\x1b[2K\rb\nc"}, None, r"exec:a\x1b[2K\rb\nc"),
        ({"source": "scipy:x.py:adapter"}, None, "scipy:x.py:adapter"),
        ({"source": "scipy", "python": "./theirs"}, None, "./theirs"),
        ({"source": "scipy", "include_dirs": ["theirs"]}, None, "theirs"),
        ({"source": "scipy", "python": "./theirs"}, "mine.py", "./theirs"),
    ],
)
def test_all_that_would_run_is_shown_as_plain_text(capsys, fields, subject, shown):
    with pytest.raises(RotcheckError, match="nothing was run"):
        consent.require(stored(**fields), subject, {})
    assert f"  {shown}\n" in capsys.readouterr().err


@pytest.mark.usefixtures("_refusing_user")
def test_what_is_bundled_or_named_by_the_user_needs_no_question(capsys):
    consent.require(stored(source="reference:float32"), None, {})
    theirs = stored(source="exec:theirs", python="theirs", include_dirs=["theirs"])
    consent.require(theirs, "mine.py", {"python": "mine", "include_dirs": ["mine"]})
    assert capsys.readouterr().err == ""


def test_a_script_with_its_own_subject_never_runs_the_stored_interpreter_unasked():
    theirs = stored(source="exec:theirs", python="./theirs")
    consent.require(theirs, None, {})
    with pytest.raises(RotcheckError, match=r"interpreter \./theirs.*--python.*--yes"):
        consent.require(theirs, "mine.py", {})
