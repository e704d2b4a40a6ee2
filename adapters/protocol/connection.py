"""The conversation with one run of a subject. Its first fault ends it."""

import re
import time
import weakref
from collections.abc import Sequence

import numpy as np

from rotcheck.adapters.protocol import wire
from rotcheck.adapters.protocol.child import Child, start
from rotcheck.adapters.protocol.copies import Channel, Copy
from rotcheck.adapters.protocol.wire import FaultError, OverdueError, OversizeError
from rotcheck.contract.errors import RotcheckError
from rotcheck.contract.precision import Array
from rotcheck.contract.subject import Reply, Row, SubjectInfo

_GREETING = re.compile(wire.MARKER + rb"(hello|error) ")
_REPLY = re.compile(wire.MARKER + rb"(reply) ")
_PAUSE = b"|".join([wire.COMPILING, wire.COMPILED])
_REPLY_OR_PAUSE = re.compile(wire.MARKER + rb"(reply|%b)(?: |(?=[\r\n]))" % _PAUSE)
_LONGEST_START = len(wire.MARKER + wire.COMPILING + b" ")
_STATUSES = bytes(Row)
# How often to ask whether a silent program lives: its children can hold its stdout open.
_GLANCE = 0.05
_EXIT_SECONDS = 1.0


class Connection:
    def __init__(
        self,
        command: Sequence[str],
        directory: str,
        seconds: float,
        if_late: str = "",
        *,
        wants_copies: bool = False,
        template: "Connection | None" = None,
    ) -> None:
        """`if_late` is the advice for a program that has not said hello after `seconds`.

        With `wants_copies`, a Python subject may become a template, which only hands out copies of
        itself. With such a `template`, a copy is used, and `command` may add to its arguments.
        """
        self._command = command
        self._channel = Channel() if wants_copies else None
        if self._channel:
            weakref.finalize(self, self._channel.close)
        self._buffer = bytearray()
        self._scratch = memoryview(bytearray(1 << 16))
        self.exchanges = 0
        # How long the subject said that it was compiling, in the last exchange.
        self.paused = 0.0
        self._allow(seconds)
        if template and template._channel:
            self._child = Child(Copy(template._channel, command[len(template._command) :]))
        else:
            self._child = Child(start(command, directory, self._channel))
        self._pipes = self._child.pipes
        weakref.finalize(self, self._child.stop)
        try:
            self.info = self._greet(" ".join(command), if_late)
            self._child.note_family()
            self.is_template = bool(self._channel and self._channel.has_offer())
        except BaseException:
            self._child.stop()
            raise

    def _greet(self, name: str, if_late: str) -> SubjectInfo:
        try:
            kind, line = self._header(_GREETING, wire.MAX_HELLO)
        except FaultError as fault:
            advice = f". {if_late}" if if_late and isinstance(fault, OverdueError) else ""
            raise RotcheckError(
                f"no valid hello from `{name}`: it {fault}{advice}{self.abandon()}"
            ) from None
        if kind == b"error":
            raise RotcheckError(wire.parse_error(line))
        try:
            return wire.parse_hello(line)
        except RotcheckError as error:
            raise RotcheckError(f"bad hello from `{name}`: {error}") from None

    def exchange(self, operation: str, rows: Array, values: Array, seconds: float) -> Reply:
        """One call, answered into `values`. Both tables are contiguous and of type wire.FLOAT."""
        count = len(rows)
        self._allow(seconds)
        self.exchanges += 1
        # A stray reply would be taken for this one, and every later answer would be wrong.
        self._buffer += self._scratch[: self._pipes.read_into(self._scratch, 0) or 0]
        self._refuse_second_reply()
        header = wire.call_header(operation, count, rows.shape[1], values.shape[1])
        self._pipes.send(memoryview(header), _bytes_of(rows))

        spent, message_bytes = wire.parse_reply_header(self._reply_line(), count)
        rest = bytearray(count + message_bytes + len(wire.TRAILER))
        self._fill(_bytes_of(values), memoryview(rest))
        if not rest.endswith(wire.TRAILER):
            raise FaultError(
                f"sent a garbled reply: {bytes(rest[-len(wire.TRAILER) :])!r} stands where "
                f"{wire.TRAILER!r} belongs (is a size wrong, or stdout in text mode?)"
            )
        if not self._pipes.sent():
            raise FaultError("replied without reading the whole call")
        self._refuse_second_reply()

        reply = Reply(values, np.frombuffer(rest, np.uint8, count), seconds=spent)
        if message_bytes:
            reply.messages = wire.parse_messages(bytes(rest[count : -len(wire.TRAILER)]), count)
        if np.count_nonzero(reply.status):
            _mark_unanswered(reply)
        return reply

    def abandon(self) -> str:
        """Kill the program, and return the end of its stderr as a paragraph for a message."""
        self._child.stop()
        return self._child.stderr_tail()

    def close(self) -> None:
        if self._channel:
            self._channel.close()
        self._child.stop(_EXIT_SECONDS)

    def _allow(self, seconds: float) -> None:
        self._seconds = seconds
        self._deadline = time.monotonic() + seconds
        self._late = False

    def _reply_line(self) -> bytes:
        """Wait for the reply, with the clock stopped while the subject compiles."""
        due, seconds, self.paused = self._deadline, self._seconds, 0.0
        since: float | None = None
        while True:
            kind, line = self._header(_REPLY_OR_PAUSE, wire.MAX_HEADER)
            now = time.monotonic()
            if since is not None:
                self.paused = min(self.paused + now - since, wire.MAX_COMPILE_SECONDS)
            since = now if kind == wire.COMPILING else None
            extra = self.paused if since is None else wire.MAX_COMPILE_SECONDS
            if due + extra > now:
                self._deadline, self._seconds, self._late = due + extra, seconds + extra, False
            if kind == b"reply":
                return line

    def _refuse_second_reply(self) -> None:
        if self._buffer and _REPLY.search(self._buffer):
            raise FaultError("sent a reply that no call asked for")

    def _header(self, start: re.Pattern[bytes], limit: int) -> tuple[bytes, bytes]:
        """Skip to the next frame, and return its kind and the rest of its first line."""
        buffer = self._buffer
        skipped = 0
        while not (match := start.search(buffer)):
            skipped += max(0, len(buffer) - _LONGEST_START)
            del buffer[:-_LONGEST_START]
            if skipped > wire.MAX_NOISE:
                raise OversizeError(
                    f"wrote more than {wire.MAX_NOISE >> 20} MiB to stdout outside any frame"
                )
            buffer += self._scratch[: self._read(self._scratch)]
        kind = bytes(match[1])
        del buffer[: match.end()]
        while (end := buffer.find(b"\n", 0, limit + 1)) < 0:
            if len(buffer) > limit:
                raise FaultError(f"sent a {kind.decode()} line longer than {limit} bytes")
            buffer += self._scratch[: self._read(self._scratch)]
        line = bytes(buffer[:end])
        del buffer[: end + 1]
        return kind, line.removesuffix(b"\r")

    def _fill(self, *targets: memoryview) -> None:
        """Read the body of a reply."""
        received = 0
        for target in targets:
            done = min(len(target), len(self._buffer))
            target[:done] = self._buffer[:done]
            del self._buffer[:done]
            try:
                while done < len(target):
                    done += self._read(target[done:])
            except FaultError as fault:
                progress = f"{received + done} of {sum(map(len, targets))} bytes"
                raise type(fault)(f"sent a short reply ({progress}) and {fault}") from None
            received += done

    def _read(self, target: memoryview) -> int:
        ending = None
        while not self._late:
            left = self._deadline - time.monotonic()
            # One more look after the deadline: it may be rotcheck that was held up.
            self._late = left <= 0
            count = self._pipes.read_into(target, min(max(left, 0), _GLANCE))
            if count:
                return count
            if count == 0:
                raise FaultError(self._child.ending(_EXIT_SECONDS) or "closed its stdout")
            if ending:
                break
            # One more look after its end, too, for what it wrote last.
            ending = self._child.ending()
        if ending:
            raise FaultError(ending)
        raise OverdueError(f"hung: no answer within {self._seconds:.3g} s")


def _bytes_of(table: Array) -> memoryview:
    return table.data.cast("B") if table.size else memoryview(b"")


def _mark_unanswered(reply: Reply) -> None:
    """Make a reply keep the promises of Reply, whatever the subject put in its failed rows."""
    if strange := reply.status.tobytes().translate(None, _STATUSES):
        raise FaultError(f"sent a garbled reply: {strange[0]} is no status")
    unanswered = (reply.status != Row.OK) & (reply.status != Row.MUTATED)
    if unanswered.any():
        reply.values[unanswered] = np.nan
        reply.messages.setdefault(int(unanswered.argmax()), "the subject gave no reason")
