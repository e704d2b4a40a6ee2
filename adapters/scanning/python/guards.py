"""Refuses file writes, sockets and new processes to the code that a scan runs.

This catches accidents, and is no sandbox: compiled code and ctypes do not pass by audit hooks.
"""

from __future__ import annotations

import os
import sys
import sysconfig
import threading
from types import FrameType
from typing import Any

# The modules whose calls are guarded: an adapter, and the scan's own calls.
CALLERS = ("rotcheck_user_adapter", "rotcheck_scan_calls")
# What was refused, for a caller that must know even if the code caught the error.
refused: list[str] = []

_WRITES = os.O_WRONLY | os.O_RDWR | os.O_CREAT | os.O_TRUNC | os.O_APPEND
_FILE_EVENTS = "chflags chmod chown link mkdir remove rename rmdir symlink truncate utime"
_PROCESS_EVENTS = "exec fork forkpty posix_spawn spawn startfile system"
_EVENTS = {
    **{f"os.{name}": "change a file" for name in _FILE_EVENTS.split()},
    **{f"os.{name}": "start a process" for name in _PROCESS_EVENTS.split()},
    **dict.fromkeys(("subprocess.Popen", "_winapi.CreateProcess"), "start a process"),
    **dict.fromkeys(("os.kill", "os.killpg"), "signal a process"),
    **dict.fromkeys(("sqlite3.connect", "fcntl.ioctl"), "use a database or a device"),
}
_STANDARD_LIBRARY = sysconfig.get_path("stdlib")


def _attempt(event: str, arguments: tuple[Any, ...]) -> str:
    if event == "open":
        path, _, flags = arguments
        writes = flags & _WRITES and not isinstance(path, int) and path != os.devnull
        return f"write to {path}" if writes else ""
    if event.startswith("socket.") and event != "socket.gethostname":
        return "use a socket"
    return _EVENTS.get(event, "")


def _is_installed(file: str) -> bool:
    return file.startswith(_STANDARD_LIBRARY) or "site-packages" in file or "dist-packages" in file


def _is_guarded(frame: FrameType | None, event: str) -> bool:
    is_harmless, is_importing = event == "os.mkdir", False
    while frame is not None:
        module = frame.f_globals.get("__name__")
        if module in CALLERS:
            return True
        is_harmless |= module in ("tempfile", "ctypes.util", "platform")
        if frame.f_code.co_name == "<module>" and not is_importing:
            is_importing = True
            # While they load, installed packages do write caches and ask the system things. Any
            # module may look for its folders and libraries.
            if is_harmless or _is_installed(frame.f_code.co_filename):
                return False
        frame = frame.f_back
    # A thread may have been started by guarded code.
    return threading.current_thread() is not threading.main_thread()


def _audit(event: str, arguments: tuple[Any, ...]) -> None:
    attempt = _attempt(event, arguments)
    if attempt and _is_guarded(sys._getframe(1), event):
        refused.append(attempt)
        raise PermissionError(f"rotcheck scan does not let the code that it calls {attempt}")


def install() -> None:
    """For the rest of this process."""
    sys.dont_write_bytecode = True
    sys.addaudithook(_audit)
