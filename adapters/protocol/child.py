"""One run of a subject's program: its start, its stderr and its end."""

import os
import shutil
import signal
import subprocess
import sys
import threading
import weakref
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from io import FileIO
from typing import Any, cast

import psutil

from rotcheck.adapters.protocol import pipes, reaper
from rotcheck.adapters.protocol.copies import Channel, Copy
from rotcheck.adapters.protocol.template import CHANNEL
from rotcheck.adapters.protocol.wire import printable
from rotcheck.contract.errors import RotcheckError

_TAIL_BYTES = 8192
_TAIL_LINES = 20
_TAIL_COLUMNS = 240

_WINDOWS_STATUSES = {
    0x80000003: "breakpoint",
    0xC0000005: "access violation",
    0xC000001D: "illegal instruction",
    0xC0000094: "integer division by zero",
    0xC00000FD: "stack overflow",
    0xC0000135: "a DLL was not found",
    0xC0000374: "heap corruption",
    0xC0000409: "abort or stack buffer overrun",
    0xE06D7363: "uncaught C++ exception",
}

# Out of reach of the terminal's Ctrl-C, which would look like a crash.
if sys.platform == "win32":
    _APART: dict[str, Any] = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
else:
    _APART: dict[str, Any] = {"start_new_session": True}


def describe_exit(code: int) -> str:
    if code < 0:
        try:
            return f"was killed by {signal.Signals(-code).name}"
        except ValueError:
            return f"was killed by signal {-code}"
    if code >= 0x80000000:
        meaning = f" ({_WINDOWS_STATUSES[code]})" if code in _WINDOWS_STATUSES else ""
        return f"crashed with Windows status 0x{code:08X}{meaning}"
    return f"exited with code {code}"


class Brood:
    """Programs that any thread can end together, for a host that outlives its use of them."""

    def __init__(self, directory: str | None = None) -> None:
        # Where they start, in place of the host's own folder.
        self.directory = directory
        self._children: weakref.WeakSet[Child] = weakref.WeakSet()
        self._lock = threading.Lock()
        self._ended = False

    @contextmanager
    def adopting(self) -> Iterator[None]:
        """Take in each program that this thread starts meanwhile."""
        token = _BROOD.set(self)
        try:
            yield
        finally:
            _BROOD.reset(token)

    def adopt(self, child: "Child") -> None:
        with self._lock:
            if self._ended:
                raise RotcheckError("its run is over")
            self._children.add(child)

    def end(self) -> None:
        """Kill them all, and any that is started to replace one."""
        with self._lock:
            self._ended = True
        for child in list(self._children):
            child.kill()


_BROOD: ContextVar[Brood | None] = ContextVar("brood", default=None)


def start(
    command: Sequence[str], directory: str, channel: Channel | None
) -> subprocess.Popen[bytes]:
    """With a `channel`, the program may offer copies of itself on it."""
    brood = _BROOD.get()
    # Windows finds .cmd and .bat programs, such as npx, only by their full name.
    program = shutil.which(command[0]) if sys.platform == "win32" else None
    try:
        return subprocess.Popen(
            [program or command[0], *command[1:]],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            bufsize=0,
            cwd=(brood and brood.directory) or directory,
            pass_fds=[channel.theirs.fileno()] if channel else (),
            env=os.environ | {CHANNEL: str(channel.theirs.fileno())} if channel else None,
            **_APART,
        )
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise RotcheckError(f"cannot run {command[0]!r}: {reason}") from None
    finally:
        if channel:
            channel.theirs.close()


class Child:
    """Looks after a `process` that has just started."""

    def __init__(self, process: subprocess.Popen[bytes] | Copy) -> None:
        brood, self._process = _BROOD.get(), process
        self._owner = os.getpid()
        self._stopped = self._killed = False
        self._killing = threading.RLock()
        self._reaper: subprocess.Popen[bytes] | None = None
        self._tail = b""
        self._family: set[Any] = set()
        self._root = None
        try:
            with suppress(psutil.Error):
                self._root = psutil.Process(process.pid)
            self.pipes: pipes.Pipes = pipes.open_pipes(
                cast(FileIO, process.stdin), cast(FileIO, process.stdout)
            )
            self._listener = threading.Thread(
                target=self._keep_tail, args=(process.stderr,), daemon=True
            )
            self._listener.start()
            self._reaper = subprocess.Popen(
                [sys.executable, "-P", "-S", reaper.__file__, str(process.pid)],
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                **_APART,
            )
            if brood:
                brood.adopt(self)
        except BaseException:
            self.kill()
            raise

    def _keep_tail(self, stderr: FileIO) -> None:
        with stderr, suppress(OSError):
            while chunk := stderr.read(1 << 16):
                self._tail = (self._tail + chunk)[-_TAIL_BYTES:]

    def stderr_tail(self) -> str:
        """A paragraph to end a message with, or nothing. Complete once the child is stopped."""
        lines = printable(self._tail.decode(errors="replace")).strip("\n").splitlines()
        shown = [
            line if len(line) <= _TAIL_COLUMNS else f"{line[:160]} ... {line[-75:]}"
            for line in lines[-_TAIL_LINES:]
        ]
        return "\n  ".join(["\nend of its stderr:", *shown]) if shown else ""

    def ending(self, seconds: float = 0) -> str | None:
        """How the program ended, if it has or does within `seconds`."""
        try:
            return describe_exit(self._process.wait(seconds))
        except subprocess.TimeoutExpired:
            return None

    def note_family(self) -> None:
        """Remember the descendants, which may be beyond tracing once the program has died."""
        if self._root is not None:
            self._family.update(reaper.descendants(self._root))

    def stop(self, grace: float = 0) -> None:
        """End the program and all that it started, after `grace` seconds to leave by itself."""
        # A forked copy of rotcheck does not own the program.
        if self._stopped or os.getpid() != self._owner:
            return
        self._stopped = True
        try:
            if grace:
                self.note_family()
                self.pipes.end_input()
                self.ending(grace)
        finally:
            self.kill()
            self.pipes.close()
        self._listener.join(1)

    def kill(self) -> None:
        """Safe from any thread, since it leaves the pipes to their user."""
        with self._killing:
            # Only once: later the process id may be another's.
            if self._killed:
                return
            self.note_family()
            reaper.kill(self._process.pid, list(self._family))
            self._process.kill()
            self._process.wait()
            self._killed = True
            if self._reaper:
                with self._reaper:
                    self._reaper.kill()
