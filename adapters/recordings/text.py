"""Streams the lines of a recording, and splits them into cells."""

import csv
import io
import re
from collections.abc import Generator, Iterator
from pathlib import Path

from rotcheck.contract.errors import RotcheckError
from rotcheck.contract.files import detect_encoding

MAX_LINE_LENGTH = 65_536
# In order of preference. A space stands for any run of white space.
DELIMITERS = ("\t", ";", ",", "|", " ")

_BLOCK = 2**18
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


def read_lines(path: Path) -> Generator[Line, None, None]:
    """The lines that are not blank."""
    if path.is_dir():
        raise RecordingError(None, "this is a directory; name one recording in it")
    try:
        with path.open("rb") as raw:
            head = raw.peek(4)[:4]
            if head in (b"PK\x03\x04", b"\xd0\xcf\x11\xe0"):
                raise RecordingError(None, "this is a workbook or an archive; save it as CSV")
            encoding = detect_encoding(head)
            # Numbers are ASCII, so a legacy code page shows only in titles, notes and units.
            errors = "surrogateescape" if encoding == "utf-8-sig" else "replace"
            with io.TextIOWrapper(raw, encoding, errors) as file:
                yield from _numbered(file)
    except OSError as error:
        raise RecordingError(None, f"cannot read it: {error.strerror}") from error


def _numbered(file: io.TextIOBase) -> Iterator[Line]:
    number, rest = 0, ""
    while True:
        block = file.read(_BLOCK)
        if "\0" in block:
            raise RecordingError(
                number + 1 + block.count("\n", 0, block.index("\0")),
                "binary data (a zero byte); a recording is a text file such as CSV",
            )
        # Joined files have byte-order marks inside, and DOS ends a file with Ctrl-Z.
        lines = (rest + block).replace("\ufeff", "").replace("\x1a", "").split("\n")
        if max(map(len, lines)) > MAX_LINE_LENGTH:
            raise RecordingError(
                number + 1 + [len(line) > MAX_LINE_LENGTH for line in lines].index(True),
                f"longer than the limit of {MAX_LINE_LENGTH:,} characters; "
                "put each case on its own line",
            )
        rest = lines.pop() if block else ""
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
