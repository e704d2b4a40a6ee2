"""No process outlives its use."""

import os
import signal
import subprocess
import sys

import numpy as np
import pytest

from rotcheck.adapters.protocol.client import ProcessSubject
from rotcheck.contract.errors import SubjectCrashError

pytestmark = pytest.mark.slow

GUILTY = -np.ones((1, 4))
# Stands in for rotcheck. The subject's command follows it on the command line.
HOST = """
import signal, sys, numpy
from rotcheck.adapters.protocol.client import ProcessSubject
signal.signal(signal.SIGINT, signal.default_int_handler)
subject = ProcessSubject(sys.argv[1:], 60)
try:
    subject.call("conjugate", -numpy.ones((1, 4)))
except KeyboardInterrupt:
    print("interrupted, then", subject.call("conjugate", numpy.ones((1, 4))).values[0, 0])
"""


def test_close_ends_a_subject_that_will_not_exit_and_its_helpers(unruly, log):
    subject = unruly("helpers")
    assert len(log.pids()) == 3
    subject.close()
    assert not log.survivors()


@pytest.mark.usefixtures("_either_pipes")
@pytest.mark.parametrize(
    ("mode", "timeout", "message"), [("orphan", 20, "code 5"), ("helper-hang", 0.5, "hung")]
)
def test_helpers_go_down_with_a_failed_subject(unruly, log, mode, timeout, message):
    with pytest.raises(SubjectCrashError, match=message):
        unruly(mode, timeout).call("conjugate", GUILTY)
    assert len(log.pids()) == 2
    assert not log.survivors()


def test_forgotten_subject_is_ended(unruly_command, log):
    ProcessSubject(unruly_command("helpers"), 20)
    assert len(log.pids()) == 3
    assert not log.survivors()


def test_exit_without_close(unruly_command, log):
    subprocess.run([sys.executable, "-c", HOST, *unruly_command("helpers")], check=True, timeout=60)
    assert len(log.pids()) == 3
    assert not log.survivors()


def test_hung_subject_does_not_outlive_a_killed_host(unruly_command, log):
    with subprocess.Popen([sys.executable, "-c", HOST, *unruly_command("helper-hang")]) as host:
        log.wait_for(2)
        host.kill()
    assert not log.survivors()


@pytest.mark.skipif(os.name != "posix", reason="signals a process group as a terminal does")
def test_ctrl_c_is_an_interrupt_and_not_a_crash(unruly_command, log):
    command = [sys.executable, "-c", HOST, *unruly_command("helper-hang")]
    with subprocess.Popen(command, stdout=subprocess.PIPE, start_new_session=True) as host:
        log.wait_for(2)
        assert os.getpgid(log.pids()[0]) != host.pid
        os.killpg(host.pid, signal.SIGINT)
        assert host.communicate(timeout=60)[0] == b"interrupted, then 2.0\n"
    assert not log.survivors()
