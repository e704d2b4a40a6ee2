"""Escapes control characters, and puts counts and lists into words."""

import unicodedata
from collections.abc import Sequence

# (label, text), as every report lays them out.
Lines = list[tuple[str, str]]


def printable(text: str) -> str:
    """`text` with every control character but the newline spelt out, as in \\x1b."""
    if text.isprintable():
        return text
    hidden = ("Cc", "Cf", "Cs", "Cn", "Zl", "Zp")
    return "".join(
        ascii(c)[1:-1] if c != "\n" and unicodedata.category(c) in hidden else c for c in text
    )


def one_line(text: str) -> str:
    return printable(text).replace("\n", "\\n")


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def some(names: Sequence[str], most: int = 4) -> str:
    extra = f" and {len(names) - most} more" if len(names) > most + 1 else ""
    return ", ".join(names[:most] if extra else names) + extra
