"""Lets a Python subject that has loaded once hand out fresh copies of itself, on Linux.

Importing a library can take longer than all of its checks, and rotcheck needs a fresh process after
every crash, to confirm each finding, and for tracing. So the process that loaded the subject (the
template) answers no call itself. It forks a copy for each request on the socket that rotcheck gave
it. This is the subject's side; copies.py is rotcheck's.
"""

from __future__ import annotations

import array
import gc
import json
import os
import signal
import socket
import sys
import traceback
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

# The environment variable that holds the socket's file descriptor.
CHANNEL = "ROTCHECK_COPIES"
# What the template sends on that socket once it has loaded, if it can be copied.
OFFER = b"y"
# A request brings the copy's stdin, stdout and stderr, and a pipe for its process id and exit code.
_DESCRIPTORS = 4
_MAX_REQUEST = 1 << 16


def _open_files() -> set[str]:
    folder = "/proc/self/fd"
    # The listing has its own descriptor, which is closed by the time that it is looked at.
    return {name for name in os.listdir(folder) if os.path.lexists(f"{folder}/{name}")}


def _has_children() -> bool:
    try:
        os.waitid(os.P_ALL, 0, os.WEXITED | os.WNOHANG | os.WNOWAIT)
    except ChildProcessError:
        return False
    return True


def _shared_memory() -> int:
    """How many mappings a fork would write to as well."""
    with open("/proc/self/maps", "rb") as maps:
        return sum(line.split()[1] in (b"rw-s", b"rwxs") for line in maps)


class Template:
    """Make it before loading the subject, so that it can tell what loading has opened."""

    def __init__(self, descriptor: int) -> None:
        os.set_inheritable(descriptor, False)
        self._channel = socket.socket(fileno=descriptor)
        self._before = _open_files(), _shared_memory()

    @classmethod
    def if_wanted(cls) -> Template | None:
        # Removed, so that a program which the subject starts does not take it up.
        descriptor = os.environ.pop(CHANNEL, "")
        return cls(int(descriptor)) if descriptor else None

    def offer(self) -> bool:
        """Tells rotcheck whether it can be copied.

        A copy would lack the template's threads, and would share its open files and child
        processes. A subject that has any of those is started anew each time.
        """
        alone = len(os.listdir("/proc/self/task")) == 1 and not _has_children()
        if alone and (_open_files(), _shared_memory()) == self._before:
            self._channel.send(OFFER)
            return True
        self._channel.close()
        return False

    def copy(self, streams: Sequence[int]) -> list[str] | None:
        """Returns in each copy, with its further arguments, and in the template with None.

        `streams` are the descriptors of stdin, stdout and stderr, which each copy gets anew.
        """
        # The collector would otherwise walk over every object in each copy, and so copy its memory.
        gc.freeze()
        sys.stdout.flush()
        # The system then clears away the children that have ended.
        signal.signal(signal.SIGCHLD, signal.SIG_IGN)
        while True:
            message, extra, *_ = self._channel.recvmsg(_MAX_REQUEST, socket.CMSG_SPACE(64))
            if not message:
                signal.signal(signal.SIGCHLD, signal.SIG_DFL)
                return None
            given = array.array("i", extra[0][2])[:_DESCRIPTORS]
            if os.fork():
                for descriptor in given:
                    os.close(descriptor)
                continue
            self._channel.close()
            signal.signal(signal.SIGCHLD, signal.SIG_DFL)
            _become_copy(given, streams)
            arguments: list[str] = json.loads(message)
            return arguments


def _become_copy(given: Sequence[int], streams: Sequence[int]) -> None:
    """Only a parent learns how a process ended, so each copy gets one that tells rotcheck."""
    *pipes, report = given
    if copy := os.fork():
        for descriptor in (*pipes, *streams):
            os.close(descriptor)
        status = os.waitpid(copy, 0)[1]
        code = -os.WTERMSIG(status) if os.WIFSIGNALED(status) else os.WEXITSTATUS(status)
        try:
            os.write(report, b"%d\n" % code)
        finally:
            os._exit(0)
    os.setsid()
    os.write(report, b"%d\n" % os.getpid())
    for pipe, stream in zip(pipes, streams):
        os.dup2(pipe, stream, inheritable=os.get_inheritable(stream))
    os.dup2(2, 1)
    for descriptor in given:
        os.close(descriptor)


@contextmanager
def as_copy() -> Iterator[None]:
    """Ends the process after the block. Tidying up what loading left is the template's job."""
    code = 1
    try:
        yield
        code = 0
    except BaseException:
        traceback.print_exc()
    finally:
        try:
            sys.stdout.flush()
        finally:
            os._exit(code)
