"""Each option reaches the place where it acts, or says that it cannot."""

import json
import os
import sys
from dataclasses import replace

import pytest
from forked import cli
from subjects import SOUND, adapter_of, write_adapter

import rotcheck
from rotcheck import Adapter, RotcheckError, api
from rotcheck import reference_impl as ref
from rotcheck.adapters.sources import bundled
from rotcheck.running.run import _label
from rotcheck.settings.config import load_config
from rotcheck.suites.outcome.results import SubjectResult
from rotcheck.testing import open_subject

BRIEF = {"only": "norm/accuracy/general", "effort": "quick"}


@pytest.fixture
def interpreter(tmp_path):
    """A link to an interpreter. Calling the fixture says whether it was used since last asked."""
    if os.name == "nt":
        pytest.skip("needs a shell script")
    script, mark = tmp_path / "script", tmp_path / "used"
    script.write_text(f'#!/bin/sh\necho "$0" > "{mark}"\nexec "{sys.executable}" "$@"\n')
    script.chmod(0o755)
    (tmp_path / "env").mkdir()
    (tmp_path / "env" / "python").symlink_to(script)

    def used():
        by_its_link = mark.exists() and mark.read_text().strip().endswith("env/python")
        mark.unlink(missing_ok=True)
        return by_its_link

    return used


@pytest.mark.slow
def test_the_configured_interpreter_checks_and_replays(tmp_path, interpreter):
    write_adapter(tmp_path / "mine.py", SOUND)
    config = 'subjects = "mine.py"\npython = "env/python"\nfail_on = "wrong"\njobs = 1'
    (tmp_path / "rotcheck.toml").write_text(config)
    (below := tmp_path / "below").mkdir()
    only = "quat_to_matrix/accuracy/general"
    done = cli("check", "--only", only, "--effort", "quick", "--json", "r.json", cwd=below)
    assert (done.returncode, interpreter()) == (0, True), done.stderr
    stored = json.loads((below / "r.json").read_text())
    assert (stored["fail_on"], stored["subjects"][0]["python"]) == ("wrong", "../env/python")
    assert (cli("replay", "r.json", only, cwd=below).returncode, interpreter()) == (0, True)


@pytest.mark.slow
def test_open_subject_and_detect_take_an_interpreter(tmp_path, interpreter):
    path, python = write_adapter(tmp_path / "mine.py", SOUND), tmp_path / "env" / "python"
    with open_subject(path, python=python) as subject:
        assert subject.call("quat_to_matrix", [1, 0, 0, 0])[0] == 1
    assert interpreter()
    rotcheck.detect(path, python=python)
    assert interpreter()


@pytest.mark.slow
def test_compare_takes_what_starts_in_the_interpreter(tmp_path, interpreter, monkeypatch):
    # It is not installed here, as far as rotcheck's own interpreter can tell.
    absent = replace(bundled()["pyquaternion"], missing=lambda _: "not installed")
    reference = replace(bundled()["reference"], precisions=("float64",))
    known = {"reference": reference, "pyquaternion": absent}
    monkeypatch.setattr(api, "bundled", lambda: known)
    monkeypatch.setattr(api, "plugins", dict)
    python = str(tmp_path / "env" / "python")
    results = rotcheck.compare(python=python, jobs=1, **BRIEF)
    assert ({s.name: s.python for s in results.subjects}, interpreter()) == (
        {"reference": "", "pyquaternion": python},
        True,
    )
    del known["pyquaternion"]
    with pytest.raises(RotcheckError, match="no library starts in"):
        rotcheck.compare(python=python, jobs=1, **BRIEF)


@pytest.mark.slow
def test_compare_adds_no_library_that_was_named_and_keeps_the_name_of_what_fails(monkeypatch):
    monkeypatch.setattr(api, "bundled", lambda: {"reference": bundled()["reference"]})
    monkeypatch.setattr(api, "plugins", dict)
    named = adapter_of("norm"), "reference", "exec:no-such-program"
    results = rotcheck.compare(*named, everything=True, **BRIEF)
    assert [s.source for s in results.subjects] == ["", "reference", "reference:float32"]
    assert list(results.left_out) == ["exec:no-such-program"]


@pytest.mark.slow
def test_fail_on_sets_the_exit_status_and_replay_finds_the_binding(tmp_path):
    body = """
    adapter.operation(batched=True)(ref.norm)
    adapter.operation(name="norm", function="fast", batched=True)(lambda q: 1.001 * ref.norm(q))
    """
    write_adapter(tmp_path / "mine.py", body)
    check = "check", "mine.py", "--only", BRIEF["only"], "--effort", "quick", "--json", "r.json"
    for grade, status in (("wrong", 0), ("inaccurate", 1)):
        assert (
            cli(*check, "-j", 1, "--no-locate", "--fail-on", grade, cwd=tmp_path).returncode
            == status
        )
    again = cli("replay", "r.json", cwd=tmp_path)
    assert (again.returncode, "norm@fast/accuracy/general" in again.stdout) == (1, True)


@pytest.mark.slow
def test_an_object_has_no_other_interpreter():
    for use in (rotcheck.check, rotcheck.detect, lambda *a, **k: open_subject(*a, **k).__enter__()):
        with pytest.raises(RotcheckError, match="cannot apply to an Adapter object"):
            use(adapter_of("norm"), python=sys.executable)
    mixed = rotcheck.check(adapter_of("norm"), "pyquaternion", python=sys.executable, **BRIEF)
    assert [subject.python for subject in mixed.subjects] == ["", sys.executable]
    assert "cannot apply to an Adapter object" in mixed.subjects[0].notes[0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"fail_on": "wrng"}, "did you mean 'wrong'"),
        ({"python": ""}, "must name an interpreter"),
        ({"columns": "q.w=qw"}, "describe a recording"),
    ],
)
def test_a_misplaced_option_is_refused(options, message):
    with pytest.raises(RotcheckError, match=message):
        rotcheck.check(adapter_of("norm"), **options)


def test_configured_options_go_only_to_the_subjects_that_they_suit(tmp_path):
    (tmp_path / "rotcheck.toml").write_text(
        'python = "python3.9"\noperation = "norm"\nprecision = "float32"\n'
        'declare = "quat_order=wxyz"\ncolumns = ["w=qw"]'
    )
    config = load_config(start=tmp_path)
    recorded, live = config.under({}, ["log.csv"]), config.under({}, ["scipy"])
    assert (recorded["declare"], recorded["columns"]) == (["quat_order=wxyz"], ["w=qw"])
    assert (live["python"], "operation" in live, "python" in recorded) == (
        "python3.9",
        False,
        False,
    )
    assert "python" not in config.under({}, [adapter_of("norm")])


def test_namesakes_are_labelled_by_what_tells_them_apart():
    def release(version, precision="float64"):
        adapter = Adapter("lib", precision, version=version)
        adapter.operation(batched=True)(ref.norm)
        return adapter

    def labels(*subjects):
        return [subject.label for subject in rotcheck.compare(*subjects, **BRIEF).subjects]

    assert labels(release("1.0"), release("2.0")) == ["lib@1.0", "lib@2.0"]
    assert labels(release("1.0"), release("1.0")) == ["lib", "lib (2)"]
    assert labels(release("1"), release("2", "float32")) == ["lib@1:float64", "lib@2:float32"]


def test_the_label_of_a_release_is_a_subject():
    stated = {"three@0.145.0": "r145", "three": "r187", "rowan@1.3": "1.3.0", "rowan": "1.3.2"}
    subjects = [
        SubjectResult(name=s.partition("@")[0], version=v, precision="float64", source=s, checks=[])
        for s, v in stated.items()
    ]
    _label(subjects)
    assert [s.label for s in subjects] == ["three@0.145.0", "three", "rowan@1.3.0", "rowan@1.3.2"]
