"""Makes a request to terminate act as Ctrl-C does, since that is how CI cancels a job."""

import math
import signal
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

# `timeout` signals twice, and CI follows SIGINT with SIGTERM. Results must survive both.
_GRACE_SECONDS = 10.0
_deaf_until = -math.inf


def finishing() -> None:
    """Ignore signals for a moment, so that the reports can be written."""
    global _deaf_until
    _deaf_until = time.monotonic() + _GRACE_SECONDS


@contextmanager
def as_interrupts() -> Iterator[None]:
    """After such a signal, the exit status is the shell's for it: 143 for SIGTERM."""
    received: list[int] = []

    def interrupt(number: int, frame: object) -> None:
        if time.monotonic() > _deaf_until:
            finishing()
            received.append(number)
            raise KeyboardInterrupt

    known = (getattr(signal, name, None) for name in ("SIGTERM", "SIGHUP", "SIGBREAK"))
    # A signal that is already ignored, as under nohup, stays ignored.
    taken = [number for number in known if number and signal.getsignal(number) == signal.SIG_DFL]
    for number in taken:
        signal.signal(number, interrupt)
    try:
        yield
    finally:
        finishing()
        if received:
            sys.exit(128 + received[0])
