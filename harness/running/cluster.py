"""The side of a run that lives on a Dask worker, which outlasts the run."""

import os
import threading
import time
from collections.abc import Callable
from typing import Any, TypeVar

from rotcheck.adapters.protocol.child import Brood

Result = TypeVar("Result")
_POLL_SECONDS = 1.0
# A scheduler that fails to answer this often in a row is taken for gone.
_PATIENCE = 3

# The subjects' processes in this worker, by the id of the client that they serve.
_broods: dict[str, Brood] = {}


def serve(client_id: str, folder: str, task: Callable[[], Result]) -> Result:
    """Run `task`. Its subjects start in the client's `folder`, if this machine has it.

    They end when the client leaves, however it leaves.
    """
    from distributed import get_client

    scheduler, fresh = get_client(), Brood(folder if os.path.isdir(folder) else None)
    if (brood := _broods.setdefault(client_id, fresh)) is fresh:
        threading.Thread(target=_watch, args=(scheduler, client_id), daemon=True).start()
    with brood.adopting():
        return task()


def dismiss(client_id: str) -> None:
    if brood := _broods.get(client_id):
        brood.end()


def _watch(scheduler: Any, client_id: str) -> None:
    failures = 0
    while failures < _PATIENCE:
        time.sleep(_POLL_SECONDS)
        try:
            events = [event for _, event in scheduler.get_events(client_id)]
        except Exception:
            failures += 1
            continue
        failures = 0
        comings = [e["action"] for e in events if e.get("action", "").endswith("-client")]
        if comings[-1:] == ["remove-client"]:
            break
    _broods.pop(client_id).end()
