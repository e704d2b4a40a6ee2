"""A child process that gets one line for each request, and replies with one line of JSON."""

import json
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from rotcheck.adapters.protocol.child import Child, start

# Starts each reply, and sets it apart from whatever the library prints.
_MARK = b"\n@rotcheck scan "
_GLANCE = 0.05


class LostError(Exception):
    """The process hung or died. The message completes "It ..."."""


class Process:
    def __init__(self, command: Sequence[str], folder: Path) -> None:
        self._child = Child(start(command, str(folder), None))
        self._received = bytearray()

    def ask(self, request: str, seconds: float) -> dict[str, Any]:
        """The reply. After a LostError the process is gone."""
        deadline = time.monotonic() + seconds
        pipes, scratch = self._child.pipes, memoryview(bytearray(1 << 16))
        pipes.send(memoryview(request.encode() + b"\n"))
        while (reply := self._take_reply()) is None:
            count = pipes.read_into(scratch, _GLANCE)
            if count == 0 or time.monotonic() > deadline:
                ending = self._child.ending(1) if count == 0 else None
                self.close()
                raise LostError(ending or f"did not return within {seconds:g} s")
            self._received += scratch[: count or 0]
        return reply

    def _take_reply(self) -> dict[str, Any] | None:
        mark = self._received.find(_MARK)
        del self._received[: mark if mark >= 0 else -len(_MARK)]
        end = self._received.find(b"\n", 1)
        if mark < 0 or end < 0:
            return None
        reply: dict[str, Any] = json.loads(self._received[len(_MARK) : end])
        del self._received[: end + 1]
        return reply

    def close(self) -> None:
        self._child.stop()
