"""The known causes, for `rotcheck explain` and for the page in the docs.

To write that page: python -m rotcheck.reports.causes docs/causes.md
"""

import re
import sys
import textwrap
from collections.abc import Iterable
from pathlib import Path

from rich.console import Console
from rich.text import Text

from rotcheck.contract.files import write_text
from rotcheck.reports.terminal import labelled, say
from rotcheck.suites.causes import CAUSES
from rotcheck.suites.causes.cause import Cause

_INTRODUCTION = """\
# Causes

<!-- Generated from suites/causes/ by: python -m rotcheck.reports.causes docs/causes.md -->

A finding names one of these causes only if the cause's test succeeded on the input that it shows.
`rotcheck explain NAME` prints the same text in a terminal. The examples are Python functions, each
named for its [operation](operations.md), and `np` is NumPy.
"""


def _paragraphs(cause: Cause) -> list[tuple[str, str]]:
    return [("Why it happens", cause.why), ("How rotcheck tests for it", cause.test)]


def _examples(cause: Cause) -> list[tuple[str, str]]:
    examples = ("Wrong", cause.wrong), ("Right", cause.right)
    return [(heading, textwrap.dedent(code).strip()) for heading, code in examples]


def _flowed(text: str) -> str:
    return " ".join(text.split())


def show_list(console: Console, causes: Iterable[Cause]) -> None:
    lines = [(cause.name, _flowed(cause.summary)) for cause in causes]
    labelled(console, lines, 0, max((len(name) + 1 for name, _ in lines), default=0))
    say(console, "\nrotcheck explain CAUSE tells why one happens and how to fix it.", "dim")


def show(console: Console, cause: Cause) -> None:
    say(console, f"{cause.name}: {_flowed(cause.summary)}", "bold")
    for heading, text in _paragraphs(cause):
        say(console, f"\n{heading}", "bold")
        indent = "    "
        width = min(console.width, 100)
        lines = textwrap.wrap(_flowed(text), max(width - len(indent), 20), break_on_hyphens=False)
        say(console, textwrap.indent("\n".join(lines), indent))
    for heading, code in _examples(cause):
        say(console, f"\n{heading}", "bold")
        # Never wrapped, since it is for copying.
        console.print(Text(textwrap.indent(code, "    "), "cyan"), soft_wrap=True)


def _prose(text: str) -> str:
    """Code spans stay, and elsewhere the signs of a formula such as a*b*c are no markup."""
    return re.sub(r"(`[^`]*`)|[*<\[\\]", lambda match: match[1] or f"\\{match[0]}", _flowed(text))


def page(causes: Iterable[Cause]) -> str:
    """The text of docs/causes.md."""
    index, sections = [], []
    for cause in causes:
        index.append(f"- [`{cause.name}`](#{cause.name}): {_prose(cause.summary)}\n")
        sections += [f"## {cause.name}\n", f"{_prose(cause.summary)}\n"]
        sections += (f"**{heading}.** {_prose(text)}\n" for heading, text in _paragraphs(cause))
        sections += (
            f"{heading}:\n\n```python\n{code}\n```\n" for heading, code in _examples(cause)
        )
    return "\n".join(filter(None, [_INTRODUCTION, "".join(index), *sections]))


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit("usage: python -m rotcheck.reports.causes docs/causes.md")
    write_text(Path(sys.argv[1]), page(CAUSES.values()))
