import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

from rotcheck.adapters.protocol import pipes
from rotcheck.adapters.protocol.client import ProcessSubject


def _running(pid):
    with suppress(psutil.NoSuchProcess):
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    return False


class Log:
    """The ids of the processes that a test's subjects have started."""

    def __init__(self, path):
        self.path = path
        path.touch()

    def pids(self):
        return [int(line) for line in self.path.read_text().split()]

    def wait_for(self, count):
        deadline = time.monotonic() + 30
        while len(self.pids()) < count:
            assert time.monotonic() < deadline
            time.sleep(0.01)

    def survivors(self):
        deadline = time.monotonic() + 10
        while (alive := list(filter(_running, self.pids()))) and time.monotonic() < deadline:
            time.sleep(0.01)
        return alive


@pytest.fixture
def log(tmp_path):
    return Log(tmp_path / "pids")


@pytest.fixture
def start(log):
    """Starts subjects. Afterwards closes them, and fails the test if any process is left."""
    before = set(psutil.Process().children(recursive=True))
    subjects = []

    def start(command, timeout=20):
        subjects.append(ProcessSubject(command, timeout))
        return subjects[-1]

    yield start
    for subject in subjects:
        subject.close()
    assert set(psutil.Process().children(recursive=True)) <= before
    assert not log.survivors()


@pytest.fixture
def unruly_command(log):
    script = Path(__file__).with_name("unruly.py")
    return lambda mode: [sys.executable, "-S", str(script), mode, str(log.path)]


@pytest.fixture
def unruly(start, unruly_command):
    return lambda mode, timeout=20: start(unruly_command(mode), timeout)


@pytest.fixture(params=["native", "threads"])
def _either_pipes(request, monkeypatch):
    if request.param == "threads":
        monkeypatch.setattr(pipes, "open_pipes", pipes.ThreadPipes)
