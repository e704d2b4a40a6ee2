"""Kills a subject with all that it started.

Run as a script, it waits for the end of stdin first. That comes when rotcheck dies, however it
dies, so not even a hung subject outlives it. The script imports nothing of rotcheck's.
"""

import os
import signal
import sys
from collections.abc import Iterable
from contextlib import suppress
from typing import Any


def descendants(root: Any) -> list[Any]:
    """The processes below the psutil.Process `root`."""
    import psutil

    with suppress(psutil.Error):
        return list(root.children(recursive=True))
    return []


def kill(pid: int, processes: Iterable[Any]) -> None:
    """Kill each psutil.Process, and where there are process groups, the one that `pid` leads."""
    import psutil

    if sys.platform != "win32":
        # The group also holds the orphans, which no walk from `pid` finds.
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(pid, signal.SIGKILL)
    for process in processes:
        with suppress(psutil.Error):
            process.kill()


def _kill_after_stdin(pid: int) -> None:
    sys.stdin.buffer.read()
    # Only now, because nearly every reaper is dismissed before this line. It started with -S.
    import site

    site.main()
    import psutil

    try:
        root = psutil.Process(pid)
    except psutil.Error:
        kill(pid, [])
    else:
        kill(pid, [root, *descendants(root)])


if __name__ == "__main__":
    _kill_after_stdin(int(sys.argv[1]))
