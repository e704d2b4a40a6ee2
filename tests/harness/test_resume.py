"""A journal saves work, and never speaks for a subject that has changed."""

import re
import sys

import forked
import numpy as np
import pytest
from subjects import adapter_of, by_id, failed, nudged, write_adapter

import rotcheck
from rotcheck import RotcheckError
from rotcheck import reference_impl as ref
from rotcheck.suites.engine import effort

ONLY = ["quat_to_euler/accuracy/*", "quat_to_euler/round-trip/general", "norm/accuracy/general"]


@pytest.fixture
def journal(tmp_path):
    return tmp_path / "journal"


def run(subject, journal, only=ONLY, **options):
    check = forked.check if isinstance(subject, str) else rotcheck.check
    return check(subject, resume=journal, only=only, effort="quick", jobs=1, **options)


def reuse(results):
    """The units reused, the units in all, and the rest of the note."""
    (note,) = (note for note in results.subjects[0].notes if note.startswith("Reused"))
    reused, total, rest = re.fullmatch(r"Reused (\d+) of (\d+) units? (.*)", note).groups()
    return int(reused), int(total), rest


def counting(calls, stop_at=None):
    def norm(q):
        calls.append(len(q))
        if sum(calls) > (stop_at or float("inf")):
            raise KeyboardInterrupt
        return ref.norm(q)

    return adapter_of(norm=norm)


@pytest.mark.slow
def test_an_interrupted_run_resumes_to_the_same_results(journal, monkeypatch):
    monkeypatch.setattr(effort, "UNIT_CASES", 1000)
    options = {"only": "norm/accuracy/*", "effort": "quick", "cases": 3500}
    straight, resumed = [], []
    expected = rotcheck.check(counting(straight), **options).subjects[0].checks
    assert all(check.swept == 3500 for check in expected)

    with pytest.raises(rotcheck.Interrupted) as interruption:
        rotcheck.check(counting([], stop_at=sum(straight) * 0.6), resume=journal, **options)
    partial = interruption.value.results
    assert (partial.complete, partial.passed) == (False, False)
    assert 0 < len(partial.subjects[0].checks) < len(expected)

    with journal.open("ab") as file:
        file.write(b'{"subject":"mine","che')
    results = rotcheck.check(counting(resumed), resume=journal, **options)
    assert results.subjects[0].checks == expected
    assert sum(resumed) < sum(straight) * 0.6
    assert 0 < reuse(results)[0] < reuse(results)[1]
    with pytest.raises(RotcheckError, match=r"another run \(different seed\)"):
        rotcheck.check(counting([]), resume=journal, seed=1, **options)


def euler_subject(spoil=lambda q, angles: angles):
    return adapter_of(
        "norm", "euler_to_quat", quat_to_euler=lambda q: spoil(q, ref.quat_to_euler(q))
    )


def at_the_south_pole(q, angles):
    angles[angles[:, 1] < -np.pi / 2 + 1e-9, 2] *= -1
    return angles


@pytest.mark.slow
def test_a_fault_at_one_pole_is_noticed_and_the_other_operations_are_reused(journal):
    first = run(euler_subject(), journal)
    assert (first.passed, first.subjects[0].notes) == (True, [])
    reused, total, rest = reuse(run(euler_subject(), journal))
    assert (reused, "changed" in rest) == (total, False)

    broken = run(euler_subject(at_the_south_pole), journal)
    fresh = run(euler_subject(at_the_south_pole), None)
    assert failed(broken) == failed(fresh) != set()
    reused, _, rest = reuse(broken)
    assert reused == 1
    assert "The answers of quat_to_euler changed" in rest

    again = run(euler_subject(at_the_south_pole), journal)
    assert (reuse(again)[0], by_id(again)) == (total, by_id(broken))
    assert run(euler_subject(), journal).passed


def test_a_change_in_the_last_bit_is_noticed(journal):
    only = "norm/accuracy/general"
    run(adapter_of("norm"), journal, only)
    results = run(adapter_of(norm=lambda q: np.nextafter(ref.norm(q), 9)), journal, only)
    assert reuse(results)[0] == 0


def test_a_change_at_a_stored_witness_alone_is_noticed(journal):
    only = "conjugate/accuracy/general"
    seen = []

    def watched(q):
        seen.append(q.copy())
        return ref.conjugate(q)

    run(adapter_of(conjugate=watched), journal, only)
    journal.unlink()
    # The first call is the fingerprint's, and the second ends with the sweep.
    victim = seen[1][-1]

    def narrowly_wrong(q):
        return np.where((q == victim).all(axis=1)[:, None], nudged(q, 1.0), ref.conjugate(q))

    assert not (seen[0] == victim).all(axis=1).any()
    assert not run(adapter_of(conjugate=narrowly_wrong), journal, only).passed
    assert run(adapter_of("conjugate"), journal, only).passed


@pytest.mark.slow
def test_a_program_whose_library_changed_behind_it(tmp_path, journal):
    body = """
    import os, pathlib
    from rotcheck.adapters.protocol.server import serve
    state = pathlib.Path(__file__).with_name("state").read_text()
    adapter.operation(batched=True)(ref.conjugate)
    @adapter.operation(batched=True)
    def norm(q):
        return os._exit(3) if state == "dies" else ref.norm(q) * float(state)
    serve(lambda: adapter)
    """
    program = write_adapter(tmp_path / "program.py", body)
    source = f'exec:"{sys.executable}" "{program}"'
    only = ["norm/accuracy/general", "conjugate/accuracy/general"]
    run_in_state = []
    for state in ("1", "2", "dies"):
        (tmp_path / "state").write_text(state)
        run_in_state.append(run(source, journal, only))
    assert [by_id(r)[only[0]].status for r in run_in_state] == ["pass", "fail", "error"]
    assert [reuse(results)[:2] for results in run_in_state[1:]] == [(1, 2), (1, 2)]

    # The answers of conjugate stay as they were, and even so it is not reused.
    (tmp_path / "state").write_text("1")
    program.write_text(program.read_text() + "# edited")
    reused, _, rest = reuse(run(source, journal, only))
    assert (reused, "file, version" in rest) == (0, True)


def test_a_journal_without_fingerprints_is_kept_and_not_believed(journal):
    old = '{"rotcheck_journal":1,"run":{}}\n{"subject":"mine","check":"norm/accuracy/general"}\n'
    journal.write_text(old)
    results = run(adapter_of(norm=lambda q: 2 * ref.norm(q)), journal)
    assert not results.passed
    assert "Reused nothing" in results.subjects[0].notes[0]
    assert journal.with_name("journal.1").read_text() == old


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"mine", "not a journal"),
        (b'{"\xff": "\xfe"}', "not a journal"),
        (b'{"rotcheck_journal": 3}\n', "newer rotcheck"),
        (b'{"rotcheck_journal": 2}\n', "damaged"),
    ],
)
def test_another_file_is_never_taken_for_a_journal(journal, content, message):
    journal.write_bytes(content)
    with pytest.raises(RotcheckError, match=message):
        run(adapter_of("norm"), journal)
    assert journal.read_bytes() == content
