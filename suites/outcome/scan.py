"""What `rotcheck scan` found out about a subject's functions, as the results file holds it."""

from msgspec import Struct


class Identified(Struct, kw_only=True, omit_defaults=True):
    function: str
    operation: str
    # The conventions that it follows, where they are not the canonical ones.
    conventions: dict[str, str] = {}
    # The Euler sequences that an option selects.
    sequences: list[str] = []
    # If its name identified it and its answers did not: a sentence that says so.
    by_name: str = ""
    file: str = ""
    line: int = 0


class Unidentified(Struct, kw_only=True, omit_defaults=True):
    function: str
    reason: str
    called: bool = False
    file: str = ""
    line: int = 0


class Mixed(Struct, kw_only=True, omit_defaults=True):
    """A function that follows another convention than the rest, with nothing that says so."""

    function: str
    operation: str
    # The functions that it disagrees with.
    others: list[str]
    # What its binding would have to declare.
    settings: dict[str, str]
    text: str
    # A call of one of the others, a call of it, and what that should have given.
    example: list[str] = []


class Scan(Struct, kw_only=True, omit_defaults=True):
    targets: list[str]
    # Where --output put the adapter.
    adapter: str = ""
    identified: list[Identified] = []
    unidentified: list[Unidentified] = []
    # The public functions that suggest no rotation arithmetic, and were not called.
    unrelated: list[str] = []
    mixed: list[Mixed] = []
