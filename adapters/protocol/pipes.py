"""A child's stdin and stdout, used without ever blocking for longer than asked."""

import os
import queue
import select
import sys
import threading
from contextlib import suppress
from io import FileIO
from typing import Protocol

_PIPE_BYTES = 1 << 18


class Pipes(Protocol):
    def send(self, *parts: memoryview) -> None:
        """Start to write `parts`. Whatever the child refuses to take is dropped."""
        ...

    def sent(self) -> bool:
        """Whether nothing is left to write."""
        ...

    def read_into(self, target: memoryview, seconds: float) -> int | None:
        """The number of bytes read: 0 at the end of the output, None when none came yet."""
        ...

    def end_input(self) -> None: ...

    def close(self) -> None: ...


class ThreadPipes:
    """The portable way: a thread blocks on each pipe, owns it and closes it."""

    def __init__(self, stdin: FileIO, stdout: FileIO) -> None:
        self._outgoing: queue.SimpleQueue[tuple[memoryview, ...] | None] = queue.SimpleQueue()
        # Bounded, so that endless output waits in the pipe and not in our memory.
        self._incoming: queue.Queue[bytes] = queue.Queue(8)
        self._rest = memoryview(b"")
        self._idle = threading.Event()
        self._closed = False
        threading.Thread(target=self._write, args=(stdin,), daemon=True).start()
        threading.Thread(target=self._read, args=(stdout,), daemon=True).start()

    def _write(self, stdin: FileIO) -> None:
        with stdin:
            while parts := self._outgoing.get():
                with suppress(OSError):
                    for part in parts:
                        while part:
                            part = part[stdin.write(part) :]
                self._idle.set()

    def _read(self, stdout: FileIO) -> None:
        with stdout, suppress(OSError):
            while not self._closed and (chunk := stdout.read(_PIPE_BYTES)):
                self._incoming.put(chunk)
        self._incoming.put(b"")

    def send(self, *parts: memoryview) -> None:
        self._idle.clear()
        self._outgoing.put(parts)

    def sent(self) -> bool:
        # The reply can overtake the writer's own note that it has finished.
        return self._idle.wait(2)

    def read_into(self, target: memoryview, seconds: float) -> int | None:
        if not self._rest:
            try:
                self._rest = memoryview(self._incoming.get(timeout=seconds))
            except queue.Empty:
                return None
            if not self._rest:
                self._incoming.put(b"")  # the end stays the end
        count = min(len(target), len(self._rest))
        target[:count] = self._rest[:count]
        self._rest = self._rest[count:]
        return count

    def end_input(self) -> None:
        self._outgoing.put(None)

    def close(self) -> None:
        self._closed = True
        self.end_input()
        with suppress(queue.Empty):
            while True:
                self._incoming.get_nowait()


if sys.platform == "win32":
    open_pipes = ThreadPipes
else:
    import fcntl

    class PollPipes:
        """The fast way: no threads, and no copy between the pipes and the arrays."""

        def __init__(self, stdin: FileIO, stdout: FileIO) -> None:
            self._stdin, self._stdout = stdin, stdout
            self._outgoing: list[memoryview] = []
            for pipe in (stdin, stdout):
                os.set_blocking(pipe.fileno(), False)
                if hasattr(fcntl, "F_SETPIPE_SZ"):
                    with suppress(OSError):  # the user's quota of pipe memory may be spent
                        fcntl.fcntl(pipe, fcntl.F_SETPIPE_SZ, _PIPE_BYTES)
            self._output, self._either = select.poll(), select.poll()
            self._output.register(stdout, select.POLLIN)
            self._either.register(stdout, select.POLLIN)
            self._either.register(stdin, select.POLLOUT)

        def _write(self) -> None:
            outgoing = self._outgoing
            try:
                count = os.writev(self._stdin.fileno(), outgoing)
            except BlockingIOError:
                return
            except BrokenPipeError:
                outgoing.clear()
                return
            while outgoing and count >= len(outgoing[0]):
                count -= len(outgoing.pop(0))
            if outgoing:
                outgoing[0] = outgoing[0][count:]

        def send(self, *parts: memoryview) -> None:
            self._outgoing = list(parts)
            self._write()

        def sent(self) -> bool:
            return not self._outgoing

        def read_into(self, target: memoryview, seconds: float) -> int | None:
            if self._outgoing:
                self._either.poll(seconds * 1000)
                self._write()
            elif not self._output.poll(seconds * 1000):
                return None
            return self._stdout.readinto(target)

        def end_input(self) -> None:
            self._stdin.close()

        def close(self) -> None:
            self._stdin.close()
            self._stdout.close()

    open_pipes = PollPipes
