"""Pieces of an adapter's source that several languages write alike."""

import os
import textwrap
from pathlib import Path


def comment(*paragraphs: str, width: int = 100) -> list[str]:
    """The lines of a `//` comment. No sign in the text can end it early."""
    wrapped = (textwrap.wrap(" ".join(text.split()), width - 3) for text in paragraphs)
    return [f"// {line}" for lines in wrapped for line in lines]


def relative(path: Path, folder: Path) -> Path:
    """The way from `folder` to `path`; or `path` itself, if that is on another drive."""
    try:
        return Path(os.path.relpath(path, folder.resolve()))
    except ValueError:
        return path
