"""Baselines of earlier releases: an unchanged subject passes them, and a worse one does not."""

import json
import runpy
import shutil
from itertools import product
from pathlib import Path

import msgspec
import pytest
from gates import edit, listed, proposed, record, stopped
from subjects import adapter_of, by_id

import rotcheck
from rotcheck import reference_impl as ref
from rotcheck.gate import baseline as baselines
from rotcheck.gate import revisions
from rotcheck.gate.revisions import Revision

FORMATS = Path(__file__).parents[1] / "data" / "formats"
STANDING = Path(__file__).parents[2] / ".ci" / "reference-baseline.json"
SAMPLES = ["remeasured-1.json", "remeasured-2.json"]
build = runpy.run_path(FORMATS / "remeasured.py")["build"]


@pytest.mark.parametrize("name", ["baseline-1.json", "revised-1.json", *SAMPLES])
def test_a_sample_opens_whole(name):
    stored = json.loads((FORMATS / name).read_text())
    (subject,) = baselines.load(FORMATS / name).subjects
    assert json.loads(msgspec.json.encode(subject.checks)) == stored["subjects"][0]["checks"]


def test_the_baseline_of_ci_stays_in_format_1():
    assert baselines.load(STANDING).baseline_format == 1


@pytest.mark.slow
@pytest.mark.parametrize("name", SAMPLES)
def test_an_unchanged_subject_passes(name):
    results = rotcheck.check(build(), baseline=FORMATS / name)
    assert results.passed
    if name.endswith("1.json"):
        for check in ("slerp/accuracy/opposite", "norm/accuracy/non-unit"):
            assert listed(results)[check].kind == "remeasured"
            assert by_id(results)[check].status == "known"


@pytest.mark.parametrize("name", SAMPLES)
@pytest.mark.parametrize(
    ("change", "check"),
    [
        ({"clamp": False}, "quat_to_euler/accuracy/pole-90"),
        ({"twist": 0.2}, "rotation_between/accuracy/general"),
        ({"gain": 1e-3}, "rot_x/accuracy/general"),
    ],
)
def test_a_worse_subject_is_stopped(name, change, check):
    assert not rotcheck.check(build(**change), baseline=FORMATS / name, only=check).passed


@pytest.mark.slow
def test_an_update_to_format_2_keeps_reasons_and_inputs_and_asks_about_new_failures(tmp_path):
    path = Path(shutil.copy(FORMATS / SAMPLES[0], tmp_path))
    check, own = "rotation_between/accuracy/general", [0.6, 0.8, 0.0, 0.0, 0.0, 1.0]
    edit(path, lambda checks: checks[check].update(reason="ticket 7", witnesses=[own]))
    proposal = record(build(), path)
    assert {change.kind for _, change in proposal.loosened} == {"remeasured", "new-check"}
    updated = baselines.load(path)
    entry = updated.subjects[0].checks[check]
    assert (updated.baseline_format, entry.reason, list(entry.fails)) == (2, "ticket 7", ["off"])
    assert own in entry.witnesses


def test_a_subject_of_format_1_stays_as_it_is_beside_a_new_one(tmp_path):
    path = Path(shutil.copy(FORMATS / SAMPLES[0], tmp_path))
    (old,) = baselines.load(path).subjects
    record(adapter_of("norm", precision="float32"), path)
    assert old in baselines.load(path).subjects


def test_any_length_inputs_of_format_1_are_replayed_at_the_length_that_failed():
    check = "quat_to_axis_angle/any-length/small-angle"
    entry = baselines.load(FORMATS / SAMPLES[0]).subjects[0].checks[check]
    results = rotcheck.check(build(), baseline=FORMATS / SAMPLES[0], only=check, cases=1)
    assert by_id(results)[check].max_error > 0.9 * entry.error


REVISED = FORMATS / "revised-1.json"
revised = runpy.run_path(FORMATS / "revised.py")["build"]


@pytest.mark.slow
def test_each_revision_spares_the_unchanged_subject_that_it_bears_on():
    results = rotcheck.check(revised(), baseline=REVISED, locate=False)
    assert results.passed
    for check, why in {
        "angle_between/accuracy/negative-dot": "no longer accepts both arcs",
        "nlerp/accuracy/negative-dot": "no longer accepts both arcs",
        "norm/accuracy/non-unit": "no longer excuses every failure",
    }.items():
        assert why in listed(results)[check].text


# Commit 2967b39 stops each of these too.
@pytest.mark.slow
@pytest.mark.parametrize(
    ("check", "fault"),
    [
        *product(
            [f"{name}/accuracy/negative-dot" for name in ("slerp", "angle_between", "nlerp")],
            ["nan", "raises", "crashes", "gross", "slight"],
        ),
        ("angle_between/accuracy/negative-dot", "tiny"),
        ("slerp/arguments-untouched/negative-dot", "changes"),
        *product(["rotvec_to_quat/accuracy/full-turn"], ["nan", "raises", "crashes", "gross"]),
        ("rot_x/accuracy/large-angle", "refuses"),
        ("rot_y/accuracy/half-turn", "crashes"),
        ("rot_z/accuracy/half-turn", "slight"),
    ],
)
def test_a_revision_excuses_no_fault_that_it_cannot_explain(check, fault):
    subject = revised(check.partition("/")[0], fault)
    assert listed(rotcheck.check(subject, baseline=REVISED, only=check, locate=False))[check].worse


@pytest.mark.parametrize("fault", ["nan", "raises", "crashes"])
def test_a_waived_check_that_had_every_answer_must_keep_them(fault):
    check = "norm/accuracy/non-unit"
    results = rotcheck.check(revised("norm", fault), baseline=REVISED, only=check, locate=False)
    assert listed(results)[check].worse


def test_a_check_that_passed_may_not_start_to_refuse_angles(tmp_path):
    check, path = "rot_y/accuracy/large-angle", Path(shutil.copy(REVISED, tmp_path))
    edit(path, lambda checks: checks.update({check: {"status": "pass", "error": 1e-16}}))
    results = rotcheck.check(revised(), baseline=path, only=check, locate=False)
    assert listed(results)[check].kind in ("new-failure", "spread")


def test_a_check_that_crashed_may_not_vanish():
    check = "conjugate/accuracy/non-unit"
    assert baselines.load(REVISED).subjects[0].checks[check].status == "error"
    results = rotcheck.check(adapter_of("norm"), baseline=REVISED, only=check)
    assert listed(results)[check].kind == "vanished"


CHECK = "norm/accuracy/general"
DOUBLED = adapter_of(norm=lambda q: 2 * ref.norm(q))


@pytest.fixture
def path(tmp_path):
    record(adapter_of("norm"), tmp_path / "baseline.json", only=CHECK)
    return tmp_path / "baseline.json"


def assert_remeasured(path, why):
    results = rotcheck.check(DOUBLED, baseline=path)
    assert (results.passed, listed(results)[CHECK].kind) == (True, "remeasured")
    assert why in listed(results)[CHECK].text
    assert proposed(DOUBLED, path).loosened


def test_other_inputs_are_told_from_a_regression(path):
    def shift(checks):
        checks[CHECK]["stamp"] += 1

    edit(path, shift)
    assert CHECK in stopped(DOUBLED, path)
    edit(path, shift)
    assert_remeasured(path, "other inputs")


def test_other_inputs_do_not_explain_a_nan_on_a_stored_one(path):
    edit(path, lambda checks: checks[CHECK].update(stamp=checks[CHECK]["stamp"] + 2))
    assert CHECK in stopped(adapter_of(norm=lambda q: float("nan") * ref.norm(q)), path)


def test_a_later_revision_frees_only_the_checks_and_baselines_that_it_names(path, monkeypatch):
    later, earlier = revisions.current_revision() + 1, revisions.REVISIONS
    monkeypatch.setattr(revisions, "REVISIONS", [*earlier, Revision(later, "why", "slerp/*")])
    assert CHECK in stopped(DOUBLED, path)
    monkeypatch.setattr(revisions, "REVISIONS", [*earlier, Revision(later, "it is so", "norm/*")])
    assert_remeasured(path, "it is so")
    record(adapter_of("norm"), path)
    assert CHECK in stopped(DOUBLED, path)


@pytest.mark.parametrize("lacked", [True, False])
def test_a_new_operation_is_the_subjects_only_if_rotcheck_knew_it(tmp_path, lacked):
    path = tmp_path / "baseline.json"
    record(adapter_of("conjugate"), path, only=[CHECK, "conjugate/accuracy/general"])
    if not lacked:
        path.write_text(path.read_text().replace('"lacks": ["norm"]', '"lacks": []'))
    grown = adapter_of("conjugate", norm=lambda q: 2 * ref.norm(q))
    assert bool(stopped(grown, path)) == lacked
    assert proposed(grown, path).loosened
