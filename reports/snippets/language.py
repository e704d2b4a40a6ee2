"""What it takes to write a test in one language."""

import json
import re
import textwrap
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from rotcheck.adapters.sources import bundled, split_name
from rotcheck.contract.precision import Precision
from rotcheck.reports.code_pages import legible
from rotcheck.reports.wording import one_line

WIDTH = 100


@dataclass(frozen=True)
class Origin:
    """The subject that the tests call."""

    # A SUBJECT as on the command line; empty if there is none that could be launched.
    source: str
    precision: Precision
    include_dirs: Sequence[str]
    # The interpreter that --python named.
    python: str = ""

    def binding(self, language: str) -> str | None:
        """The name of the bundled subject in `language`, if the source is one."""
        found = bundled().get(split_name(self.source)[0])
        return found.name if found and found.language == language else None

    def file(self, *suffixes: str) -> str | None:
        """The source, with forward slashes, if it is a file with one of `suffixes`."""
        fits = self.source.lower().endswith(suffixes) and not self.source.startswith("exec:")
        return self.source.replace("\\", "/") if fits else None


@dataclass(frozen=True)
class Language:
    """Each text is a format string, but for the helpers."""

    # Takes the origin, the name of the first test, the helpers and the tests.
    document: Callable[[Origin, str, str, str], str]
    # Definitions by name, each after those that it uses.
    helpers: dict[str, str]
    # Takes `name`, an identifier, and `title`, a string literal.
    test: str
    # How a definition starts: of a list, of a list that a loop replaces, and of a number.
    constant: str
    variable: str
    scalar: str
    loop: str
    # Takes `left` and `right`.
    at_most: str
    # Takes `a` and `b`, and for the choice, `condition`.
    smaller: str
    larger: str
    choice: str
    magnitude: str = "abs({})"
    call: str = "call"
    marker: str = "//"
    indent: str = "    "
    # The columns by which `document` indents its tests.
    margin: int = 0
    brackets: str = "[]"
    # Goes before a list that is passed to a function.
    borrow: str = ""
    end_statement: str = ";"
    end_block: str = "}"
    end_test: str = "}"
    gap: str = "\n\n"
    # Whether it can send a batch and watch arguments. The kits do neither.
    uses_protocol: bool = False

    def comment(self, text: str) -> list[str]:
        # Compilers and shells disagree on encodings, so a snippet is ASCII.
        plain = legible(one_line(text), "ascii")
        lines = textwrap.wrap(plain, WIDTH - self.margin - 4, break_on_hyphens=False)
        # In C++ a backslash, or its trigraph, would pull the next line into the comment.
        return [f"{self.marker} {line}" + "." * line.endswith(("\\", "??/")) for line in lines]

    def helpers_for(self, code: str) -> str:
        needed: list[str] = []
        for name, definition in reversed(self.helpers.items()):
            if re.search(rf"\b{name}\(", "\n".join([code, *needed])):
                needed.insert(0, definition.strip("\n"))
        return self.gap.join(needed)


def identifier(text: str) -> str:
    """In lower case, with words for what capitals and signs tell apart."""
    text = re.sub(r"\.([XYZ]{3})", r".intrinsic_\1", text)
    text = re.sub(r"-(?=\d)", " minus ", text.replace("+", " plus "))
    return re.sub(r"[^a-z0-9]+", "_", text.lower()).strip("_")


def title(text: str) -> str:
    """A string literal that means the same in every language."""
    return json.dumps(re.sub(r"[^\w ./:()+-]", "_", text, flags=re.ASCII))
