"""What a cause is: one known way to get rotation code wrong, with its test and its remedy."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Cause:
    name: str
    # One plain sentence.
    summary: str
    # Why it happens and how to fix it, in a short paragraph.
    why: str
    # What the experiment does, in a sentence.
    test: str
    # Two Python functions, each named for its operation. They may use np and math.
    wrong: str
    right: str
    experiment: Callable[..., Any]
