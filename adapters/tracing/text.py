"""What can be told from a line of Python, C++, Rust or JavaScript without parsing it."""

import re
from pathlib import Path

from rotcheck.adapters.tracing.footprints import Routine, Site

_MAX_FILE_BYTES = 2**24
# A longer line is minified code, and naming it would help nobody.
_LONGEST_LINE = 1000
_LONGEST_EXCERPT = 160
_QUOTED = r""""(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'"""
_PYTHON_ASIDES = re.compile(rf"""(\"\"\"|''').*?\1|{_QUOTED}|#[^\n]*""", re.DOTALL)
_OTHER_ASIDES = re.compile(rf"{_QUOTED}|//[^\n]*|/\*.*?\*/", re.DOTALL)
_FORK = re.compile(
    r"\?.*[^:]:[^:]|\bif\b.*\belse\b|\bif\b.*:\s*[^\s:\]][^:]*[^\s:{]\s*$|\bif\b.*[){].*\w.*[;}]\s*$"
)
_HEAD = re.compile(r"[\s}]*(else\s+)?(if|elif|while|for|case|default|switch|match|except|catch)\b")
_FILLER = re.compile(r"\b(else|try|finally|break|pass|do)\b|\W")
_OPERATOR = re.compile(r"(?<!\d[eE])-(?!>)|\*\*|[+*/@]")
_CALL = re.compile(r"\w\(")
_NAME = re.compile(r"(?<![\w.])[^\W\d]\w*")
# Such as `a, b =` or `(a, b) +=`, without the type or keyword before them.
_TARGETS = re.compile(r"((?:\w+\s*,\s*)*\w+)[\s)\]]*[-+*/]?=(?!=)")


class Sources:
    """The subject's files, each read once. One that cannot be read has no lines."""

    def __init__(self) -> None:
        self._files: dict[str, tuple[list[str], list[str]]] = {}

    def _file(self, name: str) -> tuple[list[str], list[str]]:
        if name not in self._files:
            path, text = Path(name), ""
            try:
                if path.is_file() and path.stat().st_size <= _MAX_FILE_BYTES:
                    text = path.read_text(encoding="utf-8", errors="replace")
            except OSError:
                pass
            asides = _PYTHON_ASIDES if path.suffix == ".py" else _OTHER_ASIDES
            bare = asides.sub(lambda match: "\n" * match[0].count("\n"), text)
            lines = [line if len(line) <= _LONGEST_LINE else "" for line in bare.split("\n")]
            self._files[name] = text.split("\n"), lines
        return self._files[name]

    def excerpt(self, file: str, line: int) -> str:
        text = "".join(self._file(file)[0][line - 1 : line]).strip()
        return text if len(text) <= _LONGEST_EXCERPT else f"{text[: _LONGEST_EXCERPT - 1]}…"

    def lines(self, file: str) -> list[str]:
        """Without comments and strings."""
        return self._file(file)[1]

    def code(self, file: str, line: int) -> str:
        return "".join(self.lines(file)[line - 1 : line])

    def is_statement(self, routine: Routine, site: Site) -> bool:
        """Whether it does something, unlike a brace, a comment or the test of an `if`."""
        code = self.code(routine.file, site[0])
        if site[1]:
            return bool(_FORK.search(code))
        return bool(_FILLER.sub("", code)) and not self.is_test(routine.file, site[0])

    def is_test(self, file: str, line: int) -> bool:
        return bool(_HEAD.match(self.code(file, line)))

    def names(self, file: str, line: int) -> set[str]:
        return set(_NAME.findall(self.code(file, line)))

    def assigned(self, file: str, line: int) -> set[str]:
        """The names that it gives a value."""
        return {
            name
            for targets in _TARGETS.findall(self.code(file, line))
            for name in _NAME.findall(targets)
        }

    def arithmetic(self, file: str, line: int) -> int:
        return len(_OPERATOR.findall(self.code(file, line)))

    def weight(self, file: str, line: int) -> int:
        """How much there is in a line to get wrong."""
        return self.arithmetic(file, line) + len(_CALL.findall(self.code(file, line)))
