"""The same results whichever way the work is split, moved or interrupted."""

import json
import os
import signal
import subprocess
import threading
import time

import psutil
import pytest
from subjects import BROKEN, adapter_of, by_id, cli, command, write_adapter

import rotcheck
from rotcheck import RotcheckError
from rotcheck import reference_impl as ref
from rotcheck.suites.engine import units

ONLY = ["quat_to_euler/*", "slerp/accuracy/*"]


def run(**options):
    return rotcheck.check("spec-as-published", only=ONLY, effort="quick", **options)


@pytest.fixture(scope="module")
def whole():
    return run(jobs=1)


@pytest.fixture(scope="module")
def shards():
    return [run(jobs=1, shard=(index, 3)) for index in (1, 2, 3)]


def test_results_do_not_depend_on_the_number_of_workers(whole):
    assert not whole.passed
    assert run(jobs=3).subjects[0].checks == whole.subjects[0].checks


def test_the_seed_changes_the_inputs(whole):
    check = "slerp/accuracy/general"
    assert by_id(run(jobs=1, seed=1))[check].worst != by_id(whole)[check].worst


def test_shards_merge_into_the_whole(whole, shards, tmp_path):
    merged = rotcheck.merge(shards[::-1])
    assert merged.subjects[0].checks == whole.subjects[0].checks
    assert merged.subjects[0].invalid_input == whole.subjects[0].invalid_input
    for index, results in enumerate(shards):
        rotcheck.save_results(results, tmp_path / f"{index}.json")
    assert cli("merge", "0.json", "1.json", "2.json", cwd=tmp_path).returncode == 1


def test_shards_that_do_not_make_a_whole_are_refused(whole, shards):
    for parts, message in [
        (shards[:2], "shard 3/3 is missing"),
        ([*shards, shards[1]], "shard 2/3 is repeated"),
        ([whole], "with --shard"),
        ([*shards[:2], run(jobs=1, shard=(3, 3), seed=5)], "differ in their seeds"),
    ]:
        with pytest.raises(RotcheckError, match=message):
            rotcheck.merge(parts)


def counting(calls, stop_at=None):
    def norm(q):
        calls.append(len(q))
        if sum(calls) > (stop_at or float("inf")):
            raise KeyboardInterrupt
        return ref.norm(q)

    return adapter_of(norm=norm)


def test_an_interrupted_run_resumes_to_the_same_results(tmp_path, monkeypatch):
    monkeypatch.setattr(units, "UNIT_CASES", 1000)
    options = {"only": "norm/accuracy/*", "effort": "quick", "cases": 3500}
    journal, straight, resumed = tmp_path / "journal", [], []
    expected = rotcheck.check(counting(straight), **options).subjects[0].checks
    assert all(check.swept == 3500 for check in expected)

    with pytest.raises(rotcheck.Interrupted) as interruption:
        rotcheck.check(counting([], stop_at=sum(straight) * 0.6), resume=journal, **options)
    partial = interruption.value.results
    assert (partial.complete, partial.passed) == (False, False)
    assert 0 < len(partial.subjects[0].checks) < len(expected)

    with journal.open("ab") as file:
        file.write(b'{"subject":"mine","che')
    assert (
        rotcheck.check(counting(resumed), resume=journal, **options).subjects[0].checks == expected
    )
    assert sum(resumed) < sum(straight) * 0.6
    with pytest.raises(RotcheckError, match=r"another run \(different seed\)"):
        rotcheck.check(counting([]), resume=journal, seed=1, **options)


def test_another_file_is_never_taken_for_a_journal(tmp_path):
    (tmp_path / "notes").write_text("mine")
    with pytest.raises(RotcheckError, match="not a journal"):
        rotcheck.check(adapter_of("norm"), resume=tmp_path / "notes")
    assert (tmp_path / "notes").read_text() == "mine"


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


@pytest.mark.skipif(os.name == "nt", reason="sends SIGINT to a process group")
def test_ctrl_c_keeps_the_finished_results_and_leaves_no_process(tmp_path):
    journal = tmp_path / "journal"
    arguments = command(
        "check", "reference", "--effort", "deep", "--resume", journal, "--json", "r.json"
    )
    process = subprocess.Popen(
        arguments,
        cwd=tmp_path,
        start_new_session=True,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    )
    wait_until(lambda: journal.exists() and journal.read_bytes().count(b"\n") > 3)
    family = psutil.Process(process.pid).children(recursive=True)
    os.killpg(process.pid, signal.SIGINT)
    out, err = process.communicate(timeout=60)
    results = json.loads((tmp_path / "r.json").read_text())
    assert (process.returncode, results["complete"], "incomplete" in out) == (130, False, True)
    assert "Traceback" not in err
    assert any(check["status"] == "pass" for check in results["subjects"][0]["checks"])
    wait_until(lambda: not any(map(is_alive, family)))


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def test_a_dask_cluster_gives_the_same_results_though_a_worker_is_killed(tmp_path, unavailable):
    try:
        from distributed import Client, LocalCluster
    except ImportError:
        unavailable("Dask is not installed")
    path = write_adapter(tmp_path / "mine.py", BROKEN)
    options = {"effort": "quick", "cases": 20_000}
    expected = rotcheck.check(path, jobs=1, **options)
    cluster = LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    )
    with cluster, Client(cluster) as client:
        victim = psutil.Process(next(iter(client.run(os.getpid).values())))
        killed = threading.Event()

        def kill_on_the_way(text, done, total):
            if 2 <= done < total and not killed.is_set():
                victim.kill()
                killed.set()

        found = rotcheck.check(
            path, dask=cluster.scheduler_address, progress=kill_on_the_way, **options
        )
    assert killed.is_set()

    def essence(results):
        return [(c.id, c.status, c.swept, c.share, c.diagnosis) for c in results.subjects[0].checks]

    assert essence(found) == essence(expected)
