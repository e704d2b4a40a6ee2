"""Streams the lines of a recording, and splits them into cells."""

import csv
import gzip
import io
import re
import tempfile
import zlib
from collections.abc import Generator, Iterator
from contextlib import ExitStack
from pathlib import Path

from rotcheck.contract.errors import RotcheckError
from rotcheck.contract.files import detect_encoding

MAX_LINE_LENGTH = 65_536
MAX_UNPACKED_BYTES = 2**29
# In order of preference. A space stands for any run of white space.
DELIMITERS = ("\t", ";", ",", "|", " ")

_BLOCK = 2**18
# A serial line may open with noise, zero bytes included, for this many characters.
_NOISE = 1024
# The time that Arduino's and PlatformIO's monitors, minicom and Tera Term put before each line.
_STAMP = re.compile(r"^(\d\d:\d\d:\d\d\.\d{3} -?>|\[\d{4}-\d\d-\d\d [\d:.]{8,15}\]) ", re.MULTILINE)
# A spreadsheet's error, such as #NUM!, and a label such as #12 open a row and not a comment.
_COMMENT = re.compile(r'[\s"]*(%|//|```|#(?![A-Z/0]+[!?]|N/A|\d+"?[,;|\t]))')
_QUOTED_OR_WORD = re.compile(r'"([^"]*)"|(\S+)')

# A 1-based line number and the line's text.
Line = tuple[int, str]


class RecordingError(RotcheckError):
    """A fault in the file. The reader puts the file's name in front."""

    def __init__(self, line: int | None, message: str) -> None:
        super().__init__(message)
        self.line = line


def shown(text: str) -> str:
    """Text from the file, made short and safe for a message."""
    text = text.strip()
    return repr(text if len(text) <= 60 else text[:60] + "...")


class TextFile:
    """A recording's text, unpacked if it is gzip."""

    def __init__(self, path: Path) -> None:
        self._path = path
        # The number of the last line if no newline follows it, set before that line is given out.
        self.unended = 0
        self.notes: list[str] = []

    def lines(self) -> Generator[Line, None, None]:
        """The lines that are not blank."""
        if self._path.is_dir():
            raise RecordingError(None, "this is a directory; name one recording in it")
        try:
            with ExitStack() as stack:
                raw: io.BufferedReader | io.BufferedRandom = stack.enter_context(
                    self._path.open("rb")
                )
                if raw.peek(2)[:2] == b"\x1f\x8b":
                    packed, raw = raw, stack.enter_context(tempfile.TemporaryFile())
                    self._unpack(gzip.GzipFile(fileobj=packed), raw)
                    raw.seek(0)
                head = raw.peek(4)[:4]
                if head in (b"PK\x03\x04", b"\xd0\xcf\x11\xe0"):
                    raise RecordingError(None, "this is a workbook or an archive; save it as CSV")
                encoding = detect_encoding(head)
                # Numbers are ASCII, so a legacy code page shows only in titles, notes and units.
                errors = "surrogateescape" if encoding == "utf-8-sig" else "replace"
                with io.TextIOWrapper(raw, encoding, errors) as file:
                    yield from self._numbered(file)
        except (gzip.BadGzipFile, zlib.error) as error:
            raise RecordingError(None, f"the gzip data is damaged: {error}") from error
        except OSError as error:
            raise RecordingError(None, f"cannot read it: {error.strerror}") from error

    def _unpack(self, packed: gzip.GzipFile, plain: io.BufferedIOBase) -> None:
        """Unpack the whole file, so that a damaged or huge one is refused before parsing."""
        try:
            while data := packed.read1(_BLOCK):
                if plain.tell() + len(data) > MAX_UNPACKED_BYTES:
                    raise RecordingError(
                        None,
                        f"it unpacks to more than the limit of {MAX_UNPACKED_BYTES // 2**20} MiB; "
                        "unpack it first, since a plain file has no limit",
                    )
                plain.write(data)
        except EOFError:
            self.notes.append("The gzip data is cut off; it was read as far as it goes.")

    def _numbered(self, file: io.TextIOBase) -> Iterator[Line]:
        number, rest = 0, ""
        while True:
            block = file.read(_BLOCK)
            if "\0" in block:
                last = block.rindex("\0")
                if number or rest or last >= _NOISE or block.count("\n", last) < 2:
                    raise RecordingError(
                        number + 1 + block.count("\n", 0, block.index("\0")),
                        "binary data (a zero byte); a recording is a text file such as CSV",
                    )
                block = block.replace("\0", "\ufffd")
            # Joined files have byte-order marks inside, and DOS ends a file with Ctrl-Z.
            text = (rest + block).replace("\ufeff", "").replace("\x1a", "")
            lines = (_STAMP.sub("", text) if ":" in text else text).split("\n")
            if max(map(len, lines)) > MAX_LINE_LENGTH:
                raise RecordingError(
                    number + 1 + [len(line) > MAX_LINE_LENGTH for line in lines].index(True),
                    f"longer than the limit of {MAX_LINE_LENGTH:,} characters; "
                    "put each case on its own line",
                )
            if block:
                rest = lines.pop()
            else:
                self.unended = number + 1
            for line in lines:
                number += 1
                if line and not line.isspace():
                    yield number, line
            if not block:
                return


def is_comment(line: str) -> bool:
    return _COMMENT.match(line) is not None


def split(line: str, delimiter: str) -> list[str]:
    if '"' not in line:
        return line.split(None if delimiter == " " else delimiter)
    if delimiter == " ":
        return [quoted or word for quoted, word in _QUOTED_OR_WORD.findall(line)]
    return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))


def trimmed(cells: list[str]) -> list[str]:
    """Without surrounding space, and without the empty cells that trailing delimiters leave."""
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells
