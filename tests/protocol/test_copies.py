"""A Python subject is loaded once, and each fresh process is a fork, unless that is unsafe."""

import sys
from contextlib import closing

import numpy as np
import psutil
import pytest
from subjects import write_adapter

from rotcheck.adapters.sources import launch_for
from rotcheck.adapters.tracing.opening import open_traced
from rotcheck.contract.errors import SubjectCrashError

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks subjects")

# `norm` counts its calls, and ends the process for some inputs.
COUNTING = """
import atexit, os, signal, time
def note(word):
    with open({log!r}, "a") as file:
        file.write(word + " ")
note("loaded")
atexit.register(note, "tidied")
calls = []
{loading}
@adapter.operation
def norm(q):
    if q[0] == 1:
        os.kill(os.getpid(), signal.SIGSEGV)
    if q[0] == 2:
        print("last words")
        os._exit(7)
    if q[0] == 3:
        time.sleep(60)
    calls.append(q)
    return len(calls) if q[0] == 0 else os.getpid()
"""


@pytest.fixture
def counting(tmp_path):
    log = tmp_path / "log"

    def launch(loading=""):
        body = COUNTING.format(log=str(log), loading=loading)
        return launch_for(str(write_adapter(tmp_path / "counting.py", body)))

    launch.events = lambda: log.read_text().split()
    return launch


def ask(subject, first=0):
    return int(subject.call("norm", np.array([[first, 0, 0, 0.0]])).values[0, 0])


def test_restarts_crashes_and_tracing_need_no_second_load(counting):
    launch = counting()
    with closing(launch.open()) as subject:
        assert [ask(subject), ask(subject)] == [1, 2]
        subject.restart()
        assert ask(subject) == 1
        with pytest.raises(SubjectCrashError, match="killed by SIGSEGV"):
            ask(subject, 1)
        with pytest.raises(SubjectCrashError, match=r"(?s)exited with code 7.*last words"):
            ask(subject, 2)
        assert ask(subject) == 1
        with closing(open_traced(launch, 20, subject)) as traced:
            assert ask(traced) == 1
            assert traced.take().ran
        assert ask(subject) == 2
        assert counting.events() == ["loaded"]
    assert counting.events() == ["loaded", "tidied"]


@pytest.mark.slow
def test_a_copy_that_hangs_is_killed_and_replaced(counting):
    with closing(counting().open(timeout=0.5)) as subject:
        hung = ask(subject, 4)
        with pytest.raises(SubjectCrashError, match="hung"):
            ask(subject, 3)
        assert not psutil.pid_exists(hung)
        assert ask(subject) == 1


@pytest.mark.slow
def test_a_subject_whose_template_was_killed_is_started_anew(counting):
    with closing(counting().open()) as subject:
        template = psutil.Process(ask(subject, 4)).parent().parent()
        template.kill()
        subject.restart()
        assert ask(subject) == 1
    assert counting.events().count("loaded") == 2


@pytest.mark.slow
@pytest.mark.parametrize(
    "loading",
    [
        "kept = open(__file__)",
        "import threading; threading.Thread(target=time.sleep, args=(60,), daemon=True).start()",
        "import subprocess, sys; kept = subprocess.Popen([sys.executable, '-c', 'pass'])",
        "import mmap; kept = mmap.mmap(-1, 8)",
    ],
    ids=["file", "thread", "process", "shared memory"],
)
def test_a_subject_that_copies_would_share_something_with_is_loaded_each_time(counting, loading):
    with closing(counting(loading).open()) as subject:
        assert ask(subject) == 1
        subject.restart()
        assert ask(subject) == 1
    assert counting.events().count("loaded") == 2
