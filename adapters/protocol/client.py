"""A subject in another process, whose crashes and hangs are traced to the guilty row."""

import math
import os
import sys
import time
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from rotcheck.adapters.protocol.connection import Connection
from rotcheck.adapters.protocol.copies import NoCopyError
from rotcheck.adapters.protocol.pace import SMALL_BATCH, Pace
from rotcheck.adapters.protocol.wire import FLOAT, FaultError, OverdueError, OversizeError
from rotcheck.contract.derivatives import DERIVATIVE, differentiated
from rotcheck.contract.errors import RotcheckError, SubjectCrashError, unknown
from rotcheck.contract.operations import width
from rotcheck.contract.precision import Array
from rotcheck.contract.subject import Reply, SubjectInfo, split_manner

# Importing a library can take far longer than any one case.
START_SECONDS = 30.0
_FEWEST_PARTS = 16


@dataclass
class _Batch:
    operation: str
    pace: Pace
    rows: Array
    reply: Reply


@dataclass(frozen=True)
class _Failure:
    fault: FaultError
    stderr: str
    # The process had served no call before, so no earlier input can be the cause.
    fresh: bool
    wait: float

    @property
    def overdue(self) -> bool:
        return isinstance(self.fault, OverdueError)

    def error(self, row: int, remark: str = "", recurs: bool = True) -> SubjectCrashError:
        crash = SubjectCrashError(f"the subject {self.fault}{remark}{self.stderr}", row)
        crash.hung, crash.recurs = self.overdue, recurs
        return crash


class ProcessSubject:
    """Runs `command` and speaks the protocol to it. `timeout` is the seconds one case may take.

    With `copies`, a Python subject is loaded once, and each fresh process is a fork of that one.
    `like` is a running subject whose command this one only adds to, and whose forks will do.
    """

    def __init__(
        self,
        command: Sequence[str],
        timeout: float,
        copies: bool = False,
        like: "ProcessSubject | None" = None,
    ) -> None:
        if not command:
            raise RotcheckError("the command of a subject cannot be empty")
        if not timeout > 0:
            raise RotcheckError(f"the timeout must be a positive number of seconds, not {timeout}")
        self._command = [os.fspath(word) for word in command]
        self._directory = os.getcwd()
        self._timeout = timeout
        self._paces: dict[str, Pace] = defaultdict(lambda: Pace(timeout))
        # The slowest first call of a process: lazy imports and compilation recur at each restart.
        self._warm_up = 0.0
        self._last_failure: _Failure | None = None
        self._copies = copies and sys.platform == "linux"
        self._template: Connection | None = like._template if like else None
        self._borrowed = self._template
        connection = self._start()
        self._connection: Connection | None = connection
        self._info = connection.info
        bound = {name: self._info.signature_of(name) for name in self._info.operations}
        for name, offer in self._info.operations.items():
            if offer.derivatives:
                bound[f"{name}?{DERIVATIVE}"] = differentiated(bound[name])
        self._widths = {name: (width(op.inputs), width(op.outputs)) for name, op in bound.items()}

    @property
    def info(self) -> SubjectInfo:
        return self._info

    def call(self, operation: str, rows: Array) -> Reply:
        """Answer each row, or raise SubjectCrashError for the first that brings the subject down.

        Raises RotcheckError when the subject can no longer be started.
        """
        binding, manner = split_manner(operation)
        binding = operation if manner == DERIVATIVE else binding
        if binding not in self._widths:
            raise unknown(f"operation of {self._info.name}", operation, self._widths)
        in_width, out_width = self._widths[binding]
        rows = np.ascontiguousarray(rows, FLOAT)
        if rows.shape[1:] != (in_width,):
            raise RotcheckError(f"{operation} takes rows of {in_width} numbers, not {rows.shape}")
        count = len(rows)
        reply = Reply(np.empty((count, out_width), FLOAT), np.empty(count, np.uint8))
        try:
            self._walk(_Batch(operation, self._paces[operation], rows, reply), 0, count)
        except SubjectCrashError as crash:
            crash.operation = operation
            raise
        return reply

    def restart(self) -> None:
        """End the process that answers, so that the next call is the first of a fresh one."""
        connection, self._connection = self._connection, None
        if connection is not None:
            connection.close()

    def close(self) -> None:
        try:
            self.restart()
        finally:
            self._drop_template()

    def _drop_template(self) -> None:
        template, self._template = self._template, None
        if template is not None and template is not self._borrowed:
            template.close()

    def _walk(self, batch: _Batch, start: int, stop: int, parts_of: int = 0) -> None:
        """Answer the rows from `start` to `stop`, in order; when narrowing, `parts_of` at most."""
        pace = batch.pace
        while start < stop:
            end = min(stop, start + min(pace.rows, parts_of or pace.rows))
            alone, narrowing = end - start == 1, parts_of > 0
            failure = self._attempt(batch, start, end, pace.wait(alone, narrowing, self._warm_up))
            if failure is not None and alone:
                self._confirm(batch, start, failure)
            elif failure is not None:
                self._narrow(batch, start, end, failure)
            start = end

    def _narrow(self, batch: _Batch, start: int, stop: int, failure: _Failure) -> None:
        """Go through a failed piece again in parts. Returns only if it was merely too big."""
        count = stop - start
        # Only a failure costs a restart, so take as many steps as one restart would pay for.
        parts = max(_FEWEST_PARTS, self._start_seconds / min(batch.pace.shortest, 1e-3))
        size = math.ceil(count / parts)
        if failure.overdue:
            batch.pace.overran(count, size)
        self._connect()
        began = time.perf_counter()
        self._walk(batch, start, stop, size)

        if isinstance(failure.fault, OversizeError):
            batch.pace.cap(count // 4)
            return
        if failure.overdue:
            if count > SMALL_BATCH or time.perf_counter() - began > failure.wait / 4:
                return
            # A few quick rows: either the machine stalled, or the batch as such hangs the subject.
            wait = failure.wait if batch.pace.hangs else self._timeout
            again = self._attempt(batch, start, stop, wait)
            if again is None:
                return
            failure = again
            batch.pace.hangs |= failure.overdue
        raise failure.error(
            start,
            f", on a batch of {count} rows; this did not happen again on any part of the batch, "
            "so no single input is known to be the cause",
            recurs=False,
        )

    def _confirm(self, batch: _Batch, row: int, failure: _Failure) -> None:
        """Blame a row that failed alone. Returns only if it was merely slow.

        The costly proof, a fresh process with the full time-out, is made once per operation.
        """
        pace = batch.pace
        if failure.overdue:
            proven = pace.hangs or failure.wait >= self._timeout
        else:
            proven = pace.breaks or failure.fresh
        if not proven:
            again = self._attempt(batch, row, row + 1, self._timeout)
            if again is None and failure.overdue:
                return
            if again is None:
                raise failure.error(
                    row,
                    "; this did not happen again on the same input in a fresh process, "
                    "so earlier calls or chance may be the cause",
                    recurs=False,
                )
            failure = again
        pace.hangs |= failure.overdue
        pace.breaks |= not failure.overdue
        if failure.overdue and failure.wait < self._timeout:
            raise failure.error(
                row, f" (not the full {self._timeout:g} s, as {batch.operation} has hung before)"
            )
        raise failure.error(row)

    def _attempt(self, batch: _Batch, start: int, stop: int, wait: float) -> _Failure | None:
        """Send one piece, and put its answers into the batch's reply."""
        connection = self._connection or self._connect()
        fresh = not connection.exchanges
        reply = batch.reply
        began = time.perf_counter()
        try:
            part = connection.exchange(
                batch.operation, batch.rows[start:stop], reply.values[start:stop], wait
            )
        except BaseException as error:
            # After Ctrl-C as well, nobody knows where the conversation stands.
            self._connection = None
            stderr = connection.abandon()
            if not isinstance(error, FaultError):
                raise
            self._last_failure = _Failure(error.with_traceback(None), stderr, fresh, wait)
            return self._last_failure
        seconds = time.perf_counter() - began - connection.paused
        batch.pace.record(stop - start, seconds)
        if fresh:
            self._warm_up = max(self._warm_up, seconds)
        reply.status[start:stop] = part.status
        reply.seconds += part.seconds
        for row, text in part.messages.items():
            reply.messages[start + row] = text
        return None

    def _new_connection(self) -> Connection:
        seconds = max(self._timeout, START_SECONDS)
        advice = (
            "If it only needs longer to start, as a library does that compiles on import, "
            f"allow more time with --timeout {4 * seconds:g}."
        )
        connect = partial(Connection, self._command, self._directory, seconds, advice)
        if self._template is None:
            connection = connect(wants_copies=self._copies)
            if not connection.is_template:
                return connection
            self._template = connection
        try:
            return connect(template=self._template)
        except NoCopyError:
            self._drop_template()
            self._copies = False
            return connect()

    def _start(self) -> Connection:
        began = time.perf_counter()
        connection = self._new_connection()
        self._start_seconds = time.perf_counter() - began
        return connection

    def _connect(self) -> Connection:
        """Start the subject again."""
        try:
            connection = self._start()
            if connection.info != self._info:
                connection.close()
                raise RotcheckError("its hello has changed")
        except RotcheckError as error:
            last = self._last_failure
            cause = f"\nbefore that, {last.error(0)}" if last else ""
            raise RotcheckError(f"cannot restart {self._info.name}: {error}{cause}") from None
        self._connection = connection
        return connection
