"""The process that imports the target, seen from rotcheck's side."""

import json
import sys
import time
from typing import Any

from rotcheck.adapters.protocol.child import Child, start
from rotcheck.adapters.python import interpreters

_PACKAGE = "rotcheck.adapters.scanning.python.child"


class LostError(Exception):
    """The process crashed or hung, and is gone. The message completes "It ..."."""


def command_for(python: str | None) -> list[str]:
    if not python or interpreters.locate(python) == sys.executable:
        return [sys.executable, "-P", "-m", _PACKAGE]
    guest = interpreters.inspect(python)
    guest.require_numpy()
    return interpreters.guest_command(guest.path, "run", f"{_PACKAGE}.serving")


class Process:
    def __init__(self, command: list[str], folder: str) -> None:
        self._child = Child(start(command, folder, None))
        self._scratch = memoryview(bytearray(1 << 16))

    def ask(self, request: dict[str, Any], seconds: float) -> Any:
        deadline, reply = time.monotonic() + seconds, bytearray()
        self._child.pipes.send(memoryview(json.dumps(request).encode() + b"\n"))
        # A start-up script may have printed lines of its own.
        while not (reply.endswith(b"\n") and _last_line(reply).startswith((b"{", b"["))):
            count = self._child.pipes.read_into(self._scratch, 0.2)
            if count:
                reply += self._scratch[:count]
            elif count == 0 or time.monotonic() > deadline:
                ending = self._child.ending(2 if count == 0 else 0)
                self.close()
                late = f"gave no answer within {seconds:g} s"
                raise LostError(f"ended its process, which {ending}" if ending else late)
        return json.loads(_last_line(reply))

    def last_words(self) -> str:
        return self._child.stderr_tail()

    def close(self) -> None:
        self._child.stop()


def _last_line(text: bytearray) -> bytearray:
    return text[text.rfind(b"\n", 0, -1) + 1 :]
