"""Markdown for text that comes from the code."""

import re
from collections.abc import Iterable, Sequence


def code(*names: str) -> str:
    return ", ".join(f"`{name}`" for name in names)


def flowed(text: str) -> str:
    """On one line. Outside code spans, the signs of a formula such as a* b* are not markup."""
    line = " ".join(text.split())
    return re.sub(r"(`[^`]*`)|[*<]", lambda match: match[1] or f"\\{match[0]}", line)


def table(headers: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    def line(cells: Sequence[str]) -> str:
        return "| " + " | ".join(flowed(cell).replace("|", "\\|") for cell in cells) + " |\n"

    return line(headers) + "|" + "---|" * len(headers) + "\n" + "".join(map(line, rows))
