"""The frames of the protocol, and their limits."""

from __future__ import annotations

import re
from collections.abc import Mapping

from rotcheck.contract.errors import RotcheckError, unknown
from rotcheck.contract.structs import asdict, encode
from rotcheck.contract.subject import SubjectInfo

VERSION = 1
FLOAT = "<f8"
MARKER = b"@rotcheck "
TRAILER = b"@end\n"
# Between these two frames the clock of a call stands still, for at most so long in all.
COMPILING, COMPILED = b"compiling", b"compiled"
MAX_COMPILE_SECONDS = 300.0

MAX_ROWS = 1 << 18
MAX_HEADER = 256
MAX_HELLO = 1 << 20
MAX_MESSAGE_BYTES = 16 << 20
# Output outside frames, before one frame.
MAX_NOISE = 64 << 20
# Messages past these two limits are dropped or cut, and are no fault.
MAX_MESSAGES = 64
MAX_MESSAGE_LENGTH = 2000

_COUNTS = re.compile(rb" *(\d+) +(\d+) +(\d+) *")
_CONTROLS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


class FaultError(Exception):
    """An exchange failed. The text completes a sentence that starts with "the subject"."""


class OverdueError(FaultError):
    """Time ran out, which a smaller batch may cure."""


class OversizeError(FaultError):
    """Output passed a limit, which a smaller batch may cure."""


def printable(text: str) -> str:
    """`text` with its control characters spelt out, so that it cannot steer a terminal."""
    return _CONTROLS.sub(lambda match: f"\\x{ord(match[0]):02x}", text.replace("\r\n", "\n"))


def hello_frame(info: SubjectInfo) -> bytes:
    document = {"protocol": VERSION, **asdict(info)}
    return b"\n%bhello %b\n" % (MARKER, encode(document))


def parse_hello(line: bytes) -> SubjectInfo:
    import msgspec  # which the subject's side does without

    try:
        document = msgspec.json.decode(line, type=dict[str, object])
        version = document.pop("protocol", None)
        if type(version) is int and version > VERSION:
            raise RotcheckError(
                f"it speaks protocol {version} and this rotcheck speaks {VERSION}; upgrade rotcheck"
            )
        if type(version) is not int or version != VERSION:
            raise RotcheckError(f'it must hold "protocol": {VERSION}')
        # A misspelt "conventions" would otherwise get a correct library accused.
        for key in document:
            if key not in SubjectInfo.__struct_fields__:
                raise unknown("key", key, SubjectInfo.__struct_fields__)
        info = msgspec.convert(document, SubjectInfo)
    except (msgspec.DecodeError, UnicodeError, RecursionError) as error:
        raise RotcheckError(str(error)) from None
    info.validate()
    return info


def error_frame(text: str) -> bytes:
    # JSON spends at most six bytes on a character.
    text = text[-(MAX_HELLO // 8) :].encode(errors="backslashreplace").decode()
    return b"\n%berror %b\n" % (MARKER, encode(text))


def parse_error(line: bytes) -> str:
    import msgspec

    text = line.decode(errors="replace")
    try:
        return printable(msgspec.json.decode(text, type=str))
    except msgspec.DecodeError:
        return printable(text)  # badly quoted, but still the best account of what went wrong


def call_header(operation: str, rows: int, in_width: int, out_width: int) -> bytes:
    return b"call %b %d %d %d\n" % (operation.encode(), rows, in_width, out_width)


def parse_call_header(line: bytes) -> tuple[str, int, int]:
    """The operation, the number of rows and their width."""
    words = line.split()
    if len(words) == 5 and words[0] == b"call" and words[2].isdigit() and words[3].isdigit():
        return words[1].decode(), int(words[2]), int(words[3])
    raise RotcheckError(f"expected a call from rotcheck on stdin, not {line!r}")


def pause_frame(compiling: bool) -> bytes:
    return b"\n%b%b\n" % (MARKER, COMPILING if compiling else COMPILED)


def reply_header(rows: int, seconds: float, message_bytes: int) -> bytes:
    return b"\n%breply %d %d %d\n" % (MARKER, rows, round(seconds * 1e9), message_bytes)


def parse_reply_header(line: bytes, rows: int) -> tuple[float, int]:
    """The seconds and the message bytes of a reply that must hold `rows` rows."""
    counts = _COUNTS.fullmatch(line)
    if counts is None:
        raise FaultError(f"sent a garbled reply: its header holds {line!r}, not three counts")
    claimed, nanoseconds, message_bytes = map(int, counts.groups())
    if claimed != rows:
        raise FaultError(f"sent a garbled reply: {claimed} rows for a call of {rows}")
    if message_bytes > MAX_MESSAGE_BYTES:
        raise OversizeError(
            f"announced {message_bytes} bytes of messages; the limit is {MAX_MESSAGE_BYTES}"
        )
    return nanoseconds / 1e9, message_bytes


def encode_messages(messages: Mapping[int, str]) -> bytes:
    lines = (
        f"{row} {' '.join(messages[row][:MAX_MESSAGE_LENGTH].splitlines())}\n"
        for row in sorted(messages)[:MAX_MESSAGES]
    )
    return "".join(lines).encode(errors="backslashreplace")


def parse_messages(block: bytes, rows: int) -> dict[int, str]:
    messages = {}
    for line in filter(None, block.split(b"\n", MAX_MESSAGES)[:MAX_MESSAGES]):
        row, _, text = line.removesuffix(b"\r").partition(b" ")
        if not row.isdigit() or len(row) > 20 or int(row) >= rows:
            raise FaultError(f"sent a garbled reply: the message {line[:60]!r} names no row of it")
        messages[int(row)] = printable(text.decode(errors="replace")[:MAX_MESSAGE_LENGTH])
    return messages
