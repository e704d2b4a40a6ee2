"""Asks a loaded Python subject for a fresh copy of itself. template.py is the subject's side."""

import json
import os
import select
import signal
import socket
import subprocess
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from io import FileIO

from rotcheck.adapters.protocol.template import OFFER

# A fork takes milliseconds, so this is only for a template that is stuck.
_FORK_SECONDS = 30.0


class NoCopyError(Exception):
    """The template has gone, or could not fork."""


class Channel:
    """The socket on which a program that rotcheck starts can offer copies of itself."""

    def __init__(self) -> None:
        self._own, self.theirs = socket.socketpair(socket.AF_UNIX, socket.SOCK_SEQPACKET)

    def has_offer(self) -> bool:
        """Ask once, after the program's hello."""
        with suppress(OSError):
            return self._own.recv(1, socket.MSG_DONTWAIT) == OFFER
        return False

    def request(self, arguments: Sequence[str], descriptors: Sequence[int]) -> None:
        message = json.dumps(list(arguments)).encode()
        socket.send_fds(self._own, [message], descriptors, socket.MSG_NOSIGNAL)

    def close(self) -> None:
        self._own.close()
        self.theirs.close()


class Copy:
    """A forked copy of a subject, with the part of subprocess.Popen that `Child` uses."""

    def __init__(self, channel: Channel, arguments: Sequence[str]) -> None:
        self._code: int | None = None
        with ExitStack() as ours, ExitStack() as theirs:
            ends = []
            for mode in "wrrr":
                read, write = os.pipe()
                own, other = (write, read) if mode == "w" else (read, write)
                theirs.callback(os.close, other)
                ends.append((ours.enter_context(FileIO(own, mode)), other))
            self.stdin, self.stdout, self.stderr, self._report = (own for own, _ in ends)
            with suppress(OSError):
                channel.request(arguments, [other for _, other in ends])
            # Now the report ends at once if nobody has taken the request.
            theirs.close()
            if not (line := self._reported(_FORK_SECONDS)):
                raise NoCopyError
            self.pid = int(line)
            ours.pop_all()

    def _reported(self, seconds: float | None) -> bytes | None:
        """The next line, which is empty at the end of the report; None if it is late."""
        waiting = select.poll()
        waiting.register(self._report, select.POLLIN)
        ready = waiting.poll(None if seconds is None else 1000 * seconds)
        return self._report.readline() if ready else None

    def wait(self, timeout: float | None = None) -> int:
        if self._code is None:
            if (line := self._reported(timeout)) is None:
                raise subprocess.TimeoutExpired("a copy of the subject", timeout or 0)
            # Without a line, the process that waits for the copy was itself killed.
            self._code = int(line or -signal.SIGKILL)
            self._report.close()
        return self._code

    def kill(self) -> None:
        with suppress(subprocess.TimeoutExpired):
            self.wait(0)
        if self._code is None:
            with suppress(ProcessLookupError):
                os.kill(self.pid, signal.SIGKILL)
