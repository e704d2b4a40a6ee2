"""The subject's side of the protocol, for Python subjects."""

from __future__ import annotations

import faulthandler
import io
import os
import sys
import threading
import time
import traceback
from collections.abc import Callable
from contextlib import closing, suppress

import numpy as np

from rotcheck.adapters.calling import compiled
from rotcheck.adapters.protocol import wire
from rotcheck.adapters.protocol.template import Template, as_copy
from rotcheck.contract.errors import RotcheckError
from rotcheck.contract.subject import Subject


def serve(
    load: Callable[[], Subject],
    extend: Callable[[Subject, list[str]], Subject] = lambda subject, _: subject,
) -> None:
    """Answer calls for the subject that `load` returns, until the end of stdin.

    `extend` applies the further arguments with which rotcheck asks for a copy; see template.py.
    """
    calls, replies = _take_streams()
    faulthandler.enable(all_threads=False)
    # A template must have no second thread, and rotcheck's reaper watches over it anyway.
    if not (template := Template.if_wanted()):
        threading.Thread(target=_exit_with_parent, args=(os.getppid(),), daemon=True).start()
    with suppress(BrokenPipeError), calls, replies:
        try:
            subject = load()
            hello = wire.hello_frame(subject.info)
        except RotcheckError as error:
            replies.write(wire.error_frame(str(error)))
            return
        except (Exception, SystemExit) as error:
            replies.write(wire.error_frame(f"the subject failed to load:\n{_user_trace(error)}"))
            return
        with closing(subject):
            offered = template is not None and template.offer()
            _send(replies, hello)
            if not (template and offered):
                _answer(subject, calls, replies)
            elif (arguments := template.copy([calls.fileno(), replies.fileno(), 2])) is not None:
                with as_copy():
                    _send(replies, hello)
                    _answer(extend(subject, arguments), calls, replies)


def _send(replies: io.BufferedWriter, frame: bytes) -> None:
    replies.write(frame)
    replies.flush()


def _take_streams() -> tuple[io.BufferedReader, io.BufferedWriter]:
    """Keep stdin and stdout to ourselves. The subject reads nothing, and prints to stderr."""
    calls, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    with open(os.devnull, "rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    os.dup2(2, 1)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # By line, so that the last words before a crash are not lost in a buffer.
            stream.reconfigure(encoding="utf-8", errors="backslashreplace", line_buffering=True)
    return calls, replies


def _exit_with_parent(parent: int) -> None:
    """A hung subject never sees the end of stdin.

    The client's reaper covers what this cannot: Windows, and a hang that holds the GIL.
    """
    while os.getppid() == parent:
        time.sleep(0.25)
    os._exit(1)


def _answer(subject: Subject, calls: io.BufferedReader, replies: io.BufferedWriter) -> None:
    caller = threading.get_ident()

    def tell(compiling: bool) -> None:
        # Another thread could write into the middle of a reply.
        if threading.get_ident() == caller and not replies.closed:
            _send(replies, wire.pause_frame(compiling))

    compiled.observers.append(tell)
    while line := calls.readline(wire.MAX_HEADER):
        operation, count, in_width = wire.parse_call_header(line)
        rows = np.empty((count, in_width), wire.FLOAT)
        if calls.readinto(rows.data) < rows.nbytes:
            return
        reply = subject.call(operation, rows)
        messages = wire.encode_messages(reply.messages)
        replies.write(wire.reply_header(count, reply.seconds, len(messages)))
        replies.write(np.ascontiguousarray(reply.values, wire.FLOAT).data)
        replies.write(np.ascontiguousarray(reply.status, np.uint8).data)
        replies.write(messages + wire.TRAILER)
        replies.flush()


def _user_trace(error: BaseException) -> str:
    """The traceback of `error` without the frames of rotcheck and of the import system."""
    folders = (
        folder + os.sep
        for name, module in list(sys.modules.items())
        if name.partition(".")[0] in ("rotcheck", "importlib")
        for folder in getattr(module, "__path__", ())
    )
    hidden = ("<frozen ", *folders)
    whole = traceback.TracebackException.from_exception(error)
    link: traceback.TracebackException | None = whole
    while link is not None:
        link.stack[:] = [frame for frame in link.stack if not frame.filename.startswith(hidden)]
        link = link.__cause__ or link.__context__
    return "".join(whole.format()).rstrip()
