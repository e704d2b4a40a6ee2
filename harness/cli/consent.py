"""A results file can come from anyone, so replay asks before it runs what the file names."""

import os
import sys
from collections.abc import Sequence
from contextlib import suppress

from rotcheck.adapters.sources import bundled, is_recording
from rotcheck.contract.errors import RotcheckError
from rotcheck.reports.wording import one_line
from rotcheck.settings.options import Keywords
from rotcheck.suites.outcome.results import SubjectResult


def _is_harmless(source: str) -> bool:
    name, _, precision = source.partition(":")
    ours = name in bundled() and precision in ("", *bundled()[name].precisions)
    return ours or not source or is_recording(source)


def _stored_code(stored: SubjectResult, source: str | None, given: Keywords) -> list[str]:
    """The programs that the file names and that the user did not name again."""
    lines = []
    if not source and not _is_harmless(stored.source):
        lines.append(f"subject      {stored.source}")
    if stored.python and not given.get("python"):
        lines.append(f"interpreter  {stored.python}")
    if not given.get("include_dirs"):
        lines += [f"code from    {folder}" for folder in stored.include_dirs]
    return lines


def require(subjects: Sequence[SubjectResult], source: str | None, given: Keywords) -> None:
    """Raises RotcheckError unless the user agrees, or nobody is there to ask."""
    if sys.stdin is None or not sys.stdin.isatty():
        # A script that passes --subject expects that the file cannot choose what is run.
        named = [stored.python for stored in subjects if stored.python]
        if source and named and not given.get("python"):
            raise RotcheckError(
                f"the results name the interpreter {one_line(named[0])}; with --subject, "
                "choose one with --python, or accept that one with --yes"
            )
        return
    lines = dict.fromkeys(line for s in subjects for line in _stored_code(s, source, given))
    if not lines:
        return
    listed = "".join(f"  {one_line(line)}\n" for line in lines)
    question = f"The results file names code that replay will run:\n{listed}Run it? [y/N] "
    print(question, end="", file=sys.stderr, flush=True)
    if not sys.stderr.isatty():
        # With stderr redirected nobody sees the question, and the command would seem to hang.
        with suppress(OSError):
            os.write(sys.stdin.fileno(), question.encode())
    if sys.stdin.readline().strip().lower() not in ("y", "yes"):
        raise RotcheckError(
            "nothing was run; --subject names your own, and --yes skips the question"
        )
