"""Calls one function on behalf of a scan, and remembers what came of it."""

from collections import Counter

import numpy as np

from rotcheck.adapters.scanning.model import Answer, Call, Candidate, Refusal, Scanner
from rotcheck.contract.precision import Array
from rotcheck.suites.scanning.arguments import result_columns
from rotcheck.suites.scanning.shapes import Shape


class StoppedError(Exception):
    """The function must not be called again. The message completes "It ..."."""


class Asker:
    def __init__(self, scanner: Scanner, candidate: Candidate) -> None:
        self.candidate = candidate
        self._scanner = scanner
        self.refusals: Counter[str] = Counter()
        self.answered = False
        self._seen: dict[object, list[Answer]] = {}

    def ask(self, call: Call, rows: Array) -> list[Answer]:
        reply = self._scanner.call(call, rows)
        if not isinstance(reply, Refusal):
            self.answered |= bool(reply)
            return reply
        if reply.final:
            raise StoppedError(reply.reason)
        self.refusals[reply.reason] += 1
        return []

    def try_as(self, call: Call, shape: Shape) -> list[Answer]:
        """Its answers to the shape's inputs, unless like inputs gave results of other sizes."""
        inputs, outputs = shape.signature.inputs, shape.signature.outputs
        key = call.arguments, tuple((f.kind, f.role) for f in inputs), shape.matrix_order
        before = self._seen.get(key)
        if before is not None and not any(result_columns(a.parts, outputs) for a in before):
            return []
        self._seen[key] = self.ask(call, shape.rows)
        return self._seen[key]

    def again(self, call: Call, like: Answer, rows: Array) -> Array | None:
        """The values for another call or other rows, with the arguments passed as for `like`."""
        for answer in self.ask(call, rows):
            if answer.way == like.way and answer.parts[: len(like.parts)] == like.parts:
                return np.asarray(answer.values)
        return None
