"""Turns the text of `exec:COMMAND` into a program and its arguments."""

import os
import shlex

from rotcheck.contract.errors import RotcheckError


def split_command(text: str, windows: bool = os.name == "nt") -> list[str]:
    """The words of `text`, quoted as the platform's users expect. Nothing is expanded."""
    lexer = shlex.shlex(text, posix=True)
    lexer.whitespace_split = True
    lexer.commenters = ""
    if windows:
        # Backslashes and apostrophes are ordinary characters of a path there.
        lexer.escape = ""
        lexer.quotes = '"'
    try:
        words = list(lexer)
    except ValueError as error:
        raise RotcheckError(f"cannot read the command {text!r}: {str(error).lower()}") from None
    if not words or not words[0]:
        raise RotcheckError("the command is empty: name a program, as in exec:./my_adapter")
    return words
