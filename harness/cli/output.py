"""Where a command's reports go."""

import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import IO, Any

from rich.console import Console

from rotcheck.cli.flags import REPORTS
from rotcheck.cli.watching import Watcher, watching
from rotcheck.contract.errors import RotcheckError
from rotcheck.contract.files import write_text
from rotcheck.reports import terminal, terminal_comparison
from rotcheck.suites.outcome.results import Results

_STDOUT = Path("-")
_PIPED_WIDTH = 140


class _Console(Console):
    def on_broken_pipe(self) -> None:
        # Rich would exit 1, which means that faults were found, when `head` has read enough.
        self.quiet = True
        _abandon(self.file)


def _abandon(stream: IO[str]) -> None:
    """Discard further output, or Python fails again when it flushes the stream at exit."""
    with suppress(OSError), open(os.devnull, "wb") as nowhere:
        os.dup2(nowhere.fileno(), stream.fileno())


def console(stderr: bool = False) -> Console:
    styled = (sys.stderr if stderr else sys.stdout).isatty()
    return _Console(
        stderr=stderr,
        force_terminal=styled,
        # Rich's own no_color would still send bold and dim.
        color_system="auto" if styled and not os.environ.get("NO_COLOR") else None,
        width=None if styled else _PIPED_WIDTH,
        markup=False,
        emoji=False,
        highlight=False,
    )


def progress() -> AbstractContextManager[Watcher]:
    """Shows on stderr how far a run has come."""
    return watching(console(stderr=True))


def require_writable(path: Path) -> None:
    """Called before a long run, so that the run is not wasted."""
    folder = next(parent for parent in path.absolute().parents if parent.exists())
    if path.is_dir():
        raise RotcheckError(f"cannot write {path}: it is a folder")
    if not path.exists() and not (folder.is_dir() and os.access(folder, os.W_OK)):
        raise RotcheckError(f"cannot write {path}: {folder} is not a writable folder")


@dataclass
class Outputs:
    json: Path | None
    junit: Path | None
    markdown: Path | None
    html: Path | None
    verbose: bool
    sarif: Path | None = None

    @classmethod
    def taken_from(cls, given: dict[str, Any], verbose: bool) -> "Outputs":
        """Removes the reports from the options that a command was `given`."""
        return cls(**{name: given.pop(name) for name in REPORTS}, verbose=verbose)

    def _wanted(self) -> dict[str, Path]:
        """The requested files, by the name of the module in rotcheck.reports that renders each."""
        paths = {
            "json_file": self.json,
            "junit": self.junit,
            "markdown": self.markdown,
            "html": self.html,
            "sarif": self.sarif,
        }
        return {name: path for name, path in paths.items() if path}

    def verify(self, inputs: Iterable[Path | str | None] = ()) -> None:
        """Refuse a report that would overwrite another, or one of the command's `inputs`."""
        taken = {os.path.realpath(path) for path in inputs if path}
        for path in self._wanted().values():
            if os.path.realpath(path) in taken:
                raise RotcheckError(f"{path} is named twice; a report would overwrite it")
            taken.add(os.path.realpath(path))
            if path != _STDOUT:
                require_writable(path)

    def emit(self, results: Results, side_by_side: bool = False) -> None:
        """Write all that can be written, then raise RotcheckError for the rest."""
        wanted, troubles = self._wanted(), list[str]()
        # Files come first, so that they are written even if stdout is a closed pipe.
        for name, path in sorted(wanted.items(), key=lambda item: item[1] == _STDOUT):
            with _noting(troubles, str(path), sys.stdout if path == _STDOUT else None):
                text = import_module(f"rotcheck.reports.{name}").render(results)
                if path == _STDOUT:
                    sys.stdout.buffer.write(text.encode(errors="replace"))
                    sys.stdout.buffer.flush()
                else:
                    write_text(path, text)
        screen, before = console(stderr=_STDOUT in wanted.values()), len(troubles)
        with _noting(troubles, "the summary", screen.file):
            (terminal_comparison if side_by_side else terminal).show(screen, results, self.verbose)
        if len(troubles) > before:
            troubles.append(f"the checks {'passed' if results.passed else 'did not pass'}")
        if troubles:
            raise RotcheckError("\n".join(troubles))


@contextmanager
def _noting(troubles: list[str], what: str, stream: IO[str] | None) -> Iterator[None]:
    try:
        yield
    except RotcheckError as error:
        troubles.append(str(error) if what in str(error) else f"cannot write {what}: {error}")
    except OSError as error:
        troubles.append(f"cannot write {what}: {error.strerror or error}")
        if stream:
            _abandon(stream)
    except Exception as error:
        troubles.append(f"cannot write {what}, through a fault in rotcheck: {error!r}")
