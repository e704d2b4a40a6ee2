"""Answers the scan's requests, each of which is one line of JSON, as is each reply."""

from __future__ import annotations

import json
import os
import sys
import traceback
import warnings
from dataclasses import asdict
from typing import Any

import numpy as np

from rotcheck.adapters.scanning.python import guards
from rotcheck.adapters.scanning.python.child import calling, classes, listing


class _Session:
    def __init__(self) -> None:
        # The globals of the source that the scan sends. The guards know them by this name.
        self._space: dict[str, Any] = {"__name__": guards.CALLERS[1], "np": np}
        self._layouts: list[classes.Layout] = []

    def answer(self, request: dict[str, Any]) -> Any:
        del guards.refused[:]
        action = getattr(self, request.pop("action"))
        return eval("lambda action, request: action(**request)", self._space)(action, request)

    def load(self, modules: list[str], folders: list[str]) -> Any:
        sys.path[:0] = folders
        try:
            return listing.listed(modules)
        except (Exception, SystemExit) as error:
            frames = traceback.extract_tb(error.__traceback__)
            own = [
                f
                for f in frames
                if not f.filename.startswith(("<", _OURS)) and "importlib" not in f.filename
            ]
            place = f" at {own[-1].filename}:{own[-1].lineno}" if own else ""
            return {"error": f"{type(error).__name__}: {error}{place}"}

    def prepare(self, folder: str, source: str, types: list[dict[str, str]], precision: str) -> Any:
        os.chdir(folder)
        exec(source, self._space)
        self._layouts = classes.layouts(types, self._space, precision)
        return {"layouts": [asdict(layout) for layout in self._layouts]}

    def call(self, **request: Any) -> Any:
        return calling.answers(self._space, self._layouts, **request)


_OURS = os.path.dirname(os.path.dirname(__file__))


def main(arguments: list[str]) -> None:
    # The scanned code reads nothing, and what it prints goes to stderr.
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    with open(os.devnull, "rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    os.dup2(2, 1)
    sys.argv[1:] = arguments
    guards.install()
    session = _Session()
    for line in requests:
        # Wrong guesses provoke warnings.
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.simplefilter("ignore")
            reply = session.answer(json.loads(line))
        replies.write(f"\n@rotcheck scan {json.dumps(reply)}\n".encode())
        replies.flush()


if __name__ == "__main__":
    main(sys.argv[1:])
