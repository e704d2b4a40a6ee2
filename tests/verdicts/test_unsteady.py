"""Crashes, hangs and hidden state: the search goes on, and no innocent input is blamed."""

import pytest
from subjects import write_adapter

import rotcheck

SLIVER = """
import os, time

@adapter.operation(batched=True)
def rotvec_to_quat(v):
    angle = np.linalg.norm(v, axis=1)
    if (angle == 0).any():
        {}
    return ref.rotvec_to_quat(v * np.where((angle > 0.03) & (angle < 0.04), 2, 1)[:, None])
"""


@pytest.mark.slow
@pytest.mark.parametrize(("kind", "line"), [("crash", "os._exit(3)"), ("hang", "time.sleep(60)")])
def test_a_crash_on_one_input_does_not_end_the_search_of_its_region(tmp_path, kind, line):
    path = write_adapter(tmp_path / "a.py", SLIVER.format(line))
    only = "rotvec_to_quat/accuracy/small-angle"
    results = rotcheck.check(path, only=only, effort="quick", jobs=1, timeout=2)
    lost, wrong = rotcheck.findings(results.subjects[0])
    assert (lost.lead.kind, lost.witness.calls[-1].inputs[0].numbers) == (kind, [0, 0, 0])
    assert (wrong.lead.kind, wrong.worst.max_error) == ("off", pytest.approx(0.04, rel=0.1))


LEAK = """
seen = []

@adapter.operation
def rot_x(angle):
    seen.append(angle)
    return ref.rot_x(angle + ({}))
"""


@pytest.mark.slow
@pytest.mark.parametrize(
    ("extra", "recurs"), [("len(seen) > 200", False), ("len(seen) % 300 == 0", False), ("1", True)]
)
def test_hidden_state_is_not_blamed_on_an_input(tmp_path, extra, recurs):
    path = write_adapter(tmp_path / "a.py", LEAK.format(extra))
    results = rotcheck.check(path, only="rot_x/accuracy/*-turn", effort="quick", jobs=1)
    (finding,) = rotcheck.findings(results.subjects[0])
    assert (finding.grade, finding.recurs) == ("wrong", recurs)
    assert (finding.lead.reproduction is not None) == recurs


@pytest.mark.slow
def test_nor_when_all_of_the_run_comes_from_a_journal(tmp_path):
    # The fault is in every answer but the first of a process, so the fingerprints agree.
    path = write_adapter(tmp_path / "a.py", LEAK.format("len(seen) > 1"))
    options = {"only": "rot_x/accuracy/general", "effort": "quick", "jobs": 1}
    for _ in range(2):
        (subject,) = rotcheck.check(path, resume=tmp_path / "journal", **options).subjects
        assert [finding.recurs for finding in rotcheck.findings(subject)] == [False]
    assert subject.notes[-1].startswith("Reused 1 of 1")
