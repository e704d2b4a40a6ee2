"""The baseline file, and each way in which a run can differ from it."""

import json
import re
from pathlib import Path

import forked
import numpy as np
import pytest
from gates import edit, record
from subjects import BROKEN, SOUND, adapter_of, by_id, nudged, write_adapter

import rotcheck
from rotcheck import RotcheckError
from rotcheck import reference_impl as ref
from rotcheck.gate import baseline as baselines
from rotcheck.reports import json_file

FORMATS = Path(__file__).parents[1] / "data" / "formats"


def subject(small=0.0, half=0.0, everywhere=0.0, reach=1e-6, more=("norm",)):
    """rotvec_to_quat with errors of the given sizes beside zero, beside π, and everywhere."""

    def rotvec_to_quat(v):
        angle = np.linalg.norm(v, axis=1)
        error = everywhere + np.where(angle < reach, small, 0)
        error = error + np.where(abs(angle - np.pi) < 1e-3, half, 0)
        q = nudged(ref.rotvec_to_quat(v), np.nan_to_num(error))
        return np.where(np.isnan(error)[:, None], np.nan, q)

    return adapter_of("quat_to_rotvec", *more, rotvec_to_quat=rotvec_to_quat)


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    path = tmp_path_factory.mktemp("gate") / "baseline.json"
    record(subject(small=1e-3), path)
    return path.read_text()


@pytest.fixture
def baseline(stored, tmp_path):
    path = tmp_path / "baseline.json"
    path.write_text(stored)
    return path


def changes(results):
    return {(c.check, c.kind) for c in results.subjects[0].gate.changes if "/accuracy/" in c.check}


@pytest.mark.slow
@pytest.mark.parametrize("seed", [None, 1, 2, 3])
def test_an_unchanged_subject_passes_with_its_fault_known(baseline, stored, seed):
    results = rotcheck.check(subject(small=1e-3), baseline=baseline, seed=seed)
    assert (results.passed, changes(results)) == (True, set())
    assert by_id(results)["rotvec_to_quat/accuracy/small-angle"].status == "known"
    assert baseline.read_text() == stored


@pytest.mark.parametrize(
    ("changed", "check", "kind"),
    [
        (subject(small=3e-3), "rotvec_to_quat/accuracy/small-angle", "grew"),
        (subject(small=np.nan), "rotvec_to_quat/accuracy/small-angle", "grew"),
        (subject(small=1e-3, reach=0.09), "rotvec_to_quat/accuracy/small-angle", "grew"),
        (subject(small=1e-3, half=1e-4), "rotvec_to_quat/accuracy/half-turn", "spread"),
        (subject(small=1e-3, everywhere=1e-9), "rotvec_to_quat/accuracy/general", "less-accurate"),
        (subject(small=1e-3, more=()), "norm/accuracy/general", "vanished"),
    ],
)
def test_what_got_worse_fails_the_gate(baseline, changed, check, kind):
    results = rotcheck.check(changed, baseline=baseline, cases=2000, only=check)
    assert not results.passed
    assert (check, kind) in changes(results)


def test_a_new_failure_in_an_old_or_a_new_operation(baseline):
    for name in ("norm", "conjugate"):
        adapter = subject(small=1e-3, more=() if name == "norm" else ("norm",))
        adapter.operation(name=name, batched=True)(lambda q, name=name: 2 * getattr(ref, name)(q))
        results = rotcheck.check(adapter, baseline=baseline, only=f"{name}/*")
        assert not results.passed
        assert (f"{name}/accuracy/general", "new-failure") in changes(results)


def test_declaring_a_choice_does_not_hide_a_regression(baseline):
    adapter = subject(small=1e-3, more=())
    adapter.operation(name="norm", batched=True)(lambda q: np.ones(len(q)))
    adapter.declare("unit_input", "convenient")
    assert ("norm/accuracy/non-unit", "new-failure") in changes(
        rotcheck.check(adapter, baseline=baseline, only="norm/*")
    )


@pytest.mark.slow
def test_improvements_and_stale_entries_are_reported_and_pass(baseline):
    check = "rotvec_to_quat/accuracy/small-angle"
    for small, kind in ((0, "fixed"), (2e-5, "improved")):
        results = rotcheck.check(subject(small=small), baseline=baseline)
        assert (results.passed, changes(results)) == (True, {(check, kind)})


@pytest.mark.slow
def test_a_check_that_is_new_in_rotcheck_does_not_break_an_old_baseline(baseline):
    check = "rotvec_to_quat/accuracy/small-angle"
    edit(baseline, lambda checks: checks.pop(check))
    results = rotcheck.check(subject(small=1e-3), baseline=baseline)
    assert (results.passed, changes(results)) == (True, {(check, "new-check")})


@pytest.mark.slow
def test_a_check_that_no_longer_exists_fails_unless_it_is_deselected(baseline):
    edit(
        baseline,
        lambda checks: checks.update({"norm/accuracy/gone": checks["norm/accuracy/general"]}),
    )
    assert not rotcheck.check(subject(small=1e-3), baseline=baseline).passed
    assert rotcheck.check(subject(small=1e-3), baseline=baseline, only="rotvec*").passed


def test_a_witness_is_replayed_where_no_sweep_would_go(baseline):
    needle = [0.123456789, 0.7654321, -0.3141]
    adapter = adapter_of(
        rotvec_to_quat=lambda v: nudged(ref.rotvec_to_quat(v), (v == needle).all(axis=1))
    )
    only = "rotvec_to_quat/accuracy/general"
    assert rotcheck.check(adapter, baseline=baseline, only=only).passed
    edit(baseline, lambda checks: checks[only]["witnesses"].append(needle))
    assert by_id(rotcheck.check(adapter, baseline=baseline, only=only))[only].worst.row == needle


@pytest.mark.slow
def test_an_update_keeps_reasons_and_untouched_lines_and_lists_what_it_loosens(baseline, stored):
    assert record(subject(small=1e-3), baseline).loosened == []
    assert baseline.read_text() == stored
    check = "rotvec_to_quat/accuracy/small-angle"
    edit(baseline, lambda checks: checks[check].update(reason="ticket 7"))
    assert by_id(rotcheck.check(subject(small=1e-3), baseline=baseline))[check].reason == "ticket 7"
    proposal = record(subject(small=1e-2), baseline)
    assert (check, "grew") in {(change.check, change.kind) for _, change in proposal.loosened}
    assert baselines.load(baseline).subjects[0].checks[check].reason == "ticket 7"


def test_the_file_has_one_sorted_line_for_each_check(stored):
    ids = list(json.loads(stored)["subjects"][0]["checks"])
    lines = [line.split('"')[1] for line in stored.splitlines() if '"status"' in line]
    assert lines == ids == sorted(ids)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda text: text[: len(text) // 2], "damaged"),
        (
            lambda text: text.replace('"baseline_format": 2', '"baseline_format": 3'),
            "newer format 3",
        ),
        (lambda text: text.replace('"revision": ', '"revision": 99'), "upgrade rotcheck"),
        (lambda text: text.replace('"eN', '"AA', 1), "levels cannot be read"),
        (lambda text: text.replace('"status": "fail"', '"status": "pass"'), "both pass and fail"),
        (lambda text: re.sub(r'"off": {"error": [^,]*,', '"off": {', text), "needs an error"),
        (lambda text: text.replace('"status": "pass"', '"status": "fine"', 1), "damaged"),
        (
            lambda text: text.replace('"witnesses": [[', '"witnesses": [[1.0, ', 1),
            "needs 4 numbers",
        ),
        (lambda text: text.replace('"error": 0.0,', '"error": null,', 1), "needs an error"),
        (lambda text: text.replace('"spec"', '"Spec"'), "damaged: unknown profile"),
        (
            lambda text: text.replace('_format": 2', '_format": "2"'),
            "`str` - at `\\$.baseline_format",
        ),
        (
            lambda text: text.replace('"off": {"error": ', '"off": {"rows": '),
            r'checks\["[\w/-]+"\]\.fails\["off"\]\.rows',
        ),
        (
            lambda text: re.sub('(norm/accuracy/general": {"status": )"pass"', r"\1true", text),
            r'got `bool` - at `\$.subjects\[0\].checks\["norm/accuracy/general"\].status',
        ),
        (lambda text: "<<<<<<< HEAD\n" + text, r"line 1"),
        (lambda text: '{"format": 1, "subjects": []}', "not a baseline file"),
    ],
)
def test_a_damaged_or_newer_file_is_refused_and_left_alone(baseline, stored, spoil, message):
    baseline.write_text(spoil(stored))
    with pytest.raises(RotcheckError, match=message):
        rotcheck.check(subject(), baseline=baseline)
    with pytest.raises(RotcheckError, match=message):
        record(subject(), baseline)
    assert baseline.read_text() == spoil(stored)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_that_windows_saved_reads_the_same(baseline, stored, encoding):
    clean = baselines.load(baseline)
    baseline.write_bytes(stored.replace("\n", "\r\n").encode(encoding))
    assert baselines.load(baseline) == clean


def test_another_profile_or_precision_is_an_error(baseline):
    with pytest.raises(RotcheckError, match="is for the profile spec"):
        rotcheck.check(subject(), baseline=baseline, profile="strict")
    with pytest.raises(RotcheckError, match="not for mine:float32"):
        rotcheck.check(adapter_of("norm", precision="float32"), baseline=baseline)


@pytest.mark.slow
def test_the_command_line_loosens_a_baseline_only_on_request(tmp_path):
    def run(*arguments):
        return forked.cli(*arguments, "mine.py", cwd=tmp_path)

    settings = 'only = "*/accuracy/half-turn"\neffort = "quick"\njobs = 1\nlocate = false'
    (tmp_path / "rotcheck.toml").write_text(settings)
    write_adapter(tmp_path / "mine.py", SOUND)
    assert run("baseline", "--output", "b.json").returncode == 0
    before = (tmp_path / "b.json").read_text()
    write_adapter(tmp_path / "mine.py", BROKEN)
    worse = run("check", "--baseline", "b.json")
    assert (worse.returncode, "new-failure" in worse.stdout) == (1, True)
    refused = run("baseline", "--output", "b.json")
    assert (refused.returncode, "quat_to_matrix/accuracy/half-turn" in refused.stdout) == (1, True)
    assert (tmp_path / "b.json").read_text() == before
    assert run("baseline", "--output", "b.json", "--accept").returncode == 0
    assert run("check", "--baseline", "b.json").returncode == 0


@pytest.mark.slow
def test_files_of_format_1_open_whole():
    """These files stay as they are: every later release must read them."""
    for path in (FORMATS / "gated-1.json", FORMATS / "compared-1.json"):
        stored = json.loads(path.read_text(encoding="utf-8"))
        assert holds(json.loads(json_file.render(rotcheck.load_results(path))), stored)
    gated = forked.check("spec-as-published", baseline=FORMATS / "baseline-1.json", jobs=1)
    assert gated.passed
    assert by_id(gated)["quat_to_euler/accuracy/pole-90"].status == "known"


def holds(whole, part):
    if isinstance(part, dict):
        return all(key in whole and holds(whole[key], value) for key, value in part.items())
    if isinstance(part, list):
        return len(whole) == len(part) and all(map(holds, whole, part))
    return whole == part
