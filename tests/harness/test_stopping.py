"""However a run is stopped, no process lives on, and what can be saved is saved."""

import json
import os
import signal
import subprocess
import time
from contextlib import contextmanager

import psutil
import pytest
from forked import cli
from subjects import command, write_adapter

pytestmark = [pytest.mark.slow, pytest.mark.skipif(os.name == "nt", reason="sends POSIX signals")]

# Answers for conjugate, and hangs in norm once it has said so.
STALLING = """
import os, time
from library import HANGS
with open("pids", "a") as log:
    print(os.getpid(), file=log)
adapter.operation(batched=True)(ref.conjugate)
@adapter.operation(batched=True)
def norm(q):
    if HANGS and os.path.exists("armed"):
        open("hanging", "w").close()
        time.sleep(600)
    return ref.norm(q)
"""
ONLY = "--only", "conjugate/accuracy/general", "--only", "norm/accuracy/general"
# So many cases that each check is a task of its own.
CHECK = "check", "adapters/mine.py", *ONLY, "--effort", "quick", "--cases", 2**14, "--timeout", 600


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "adapters").mkdir()
    write_adapter(tmp_path / "adapters" / "mine.py", STALLING)
    (tmp_path / "library.py").write_text("HANGS = True")
    return tmp_path


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def subjects_alive(folder):
    pids = map(int, (folder / "pids").read_text().split())
    return [pid for pid in pids if psutil.pid_exists(pid)]


def default_signals():
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, signal.SIG_DFL)


@contextmanager
def hanging_run(folder, *more):
    (folder / "armed").touch()
    with subprocess.Popen(
        command(*CHECK, "--json", "r.json", *more),
        cwd=folder,
        start_new_session=True,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=default_signals,
    ) as process:
        try:
            wait_until(lambda: (folder / "hanging").exists() or process.poll() is not None)
            assert process.poll() is None, process.stderr.read()
            # For the result before the hang to arrive.
            time.sleep(1)
            yield process
        finally:
            process.kill()


def as_timeout_does(pid, number):
    os.kill(pid, number)
    os.killpg(pid, number)


@pytest.mark.parametrize(
    ("send", "name", "status"),
    [(os.killpg, "SIGINT", 130), (os.kill, "SIGTERM", 143), (as_timeout_does, "SIGTERM", 143)],
)
def test_a_stopped_run_keeps_the_finished_results(folder, send, name, status):
    with hanging_run(folder, "--jobs", 1) as process:
        family = psutil.Process(process.pid).children(recursive=True)
        send(process.pid, getattr(signal, name))
        out, err = process.communicate(timeout=60)
    results = json.loads((folder / "r.json").read_text())
    assert (process.returncode, results["complete"], "incomplete" in out) == (status, False, True)
    assert "Traceback" not in err
    assert [check["status"] for check in results["subjects"][0]["checks"]] == ["pass"]
    wait_until(lambda: not any(map(is_alive, family)), 30)


def test_nothing_outlives_a_killed_run_or_holds_its_output_open(folder):
    with hanging_run(folder, "--jobs", 2) as process:
        family = psutil.Process(process.pid).children(recursive=True)
        process.kill()
        process.communicate(timeout=30)
    assert len(family) >= 4
    wait_until(lambda: not any(map(is_alive, family)), 30)


@pytest.fixture(scope="module")
def scheduler(unavailable):
    """The address of a cluster whose worker is in another folder than the runs."""
    try:
        from distributed import LocalCluster
    except ImportError:
        unavailable("Dask is not installed")
    with LocalCluster(
        n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ) as cluster:
        yield cluster.scheduler_address


@pytest.mark.parametrize("name", ["SIGKILL", "SIGTERM"])
def test_a_subject_on_dask_ends_with_a_stopped_run(folder, scheduler, name):
    with hanging_run(folder, "--dask", scheduler) as process:
        assert subjects_alive(folder)
        process.send_signal(getattr(signal, name))
        process.communicate(timeout=60)
    wait_until(lambda: not subjects_alive(folder), 30)
    assert (folder / "r.json").exists() == (name == "SIGTERM")


def test_dask_takes_relative_paths_and_its_subject_ends_with_the_run(folder, scheduler):
    done = cli(*CHECK, "-I", "adapters", "--dask", scheduler, cwd=folder)
    assert (done.returncode, done.stderr) == (0, "")
    wait_until(lambda: not subjects_alive(folder), 30)
