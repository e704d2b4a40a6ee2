"""What a run shows while it works: its progress and, on a terminal, the failures so far."""

import math
import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from rich.console import Console, Group, RenderableType
from rich.text import Text

from rotcheck.reports.wording import one_line
from rotcheck.reports.wording.names import family_of
from rotcheck.reports.wording.regions import input_kinds
from rotcheck.suites.outcome.results import CheckResult, SubjectResult

_LOG_EVERY = 15.0
_DRAW_EVERY = 0.1


class Watcher:
    """Call it as a run's `progress`, and pass its `finished` too. This one writes a plain log."""

    def __init__(self, screen: Console) -> None:
        self._screen = screen
        self._shown_at = time.monotonic()
        self._failing: set[tuple[str, str]] = set()

    def __call__(self, text: str, done: int, total: int) -> None:
        if time.monotonic() - self._shown_at > _LOG_EVERY:
            self._shown_at = time.monotonic()
            share = f"{done / total:.0%} " if total else ""
            print(f"{share}{one_line(text)}", file=sys.stderr, flush=True)

    def finished(self, subject: SubjectResult, check: CheckResult) -> None:
        """Announce the first failure of each operation.

        The grade and the cause are settled only when all checks are in, so neither is given. Nor
        is a check that calls several operations announced, since any of them may be to blame.
        """
        # The order in which checks finish varies, and a log should not.
        if not (self._screen.is_terminal and check.failed) or check.cause:
            return
        called = {call.operation for call in check.worst.calls} if check.worst else set()
        key = subject.label, family_of(check.binding)
        if len(called) <= 1 and key not in self._failing:
            self._failing.add(key)
            (inputs,) = input_kinds([check], briefly=True)
            self._announce(one_line(f"{subject.label}: {key[1]} fails a check, for {inputs}"))

    def _announce(self, line: str) -> None:
        self._screen.print(Text(line), soft_wrap=True)


class _Bar(Watcher):
    """A progress bar with the failures above it. Both make way for the report at the end."""

    def __init__(self, screen: Console) -> None:
        from rich import progress as bars
        from rich.live import Live

        super().__init__(screen)
        self._shown_at = -math.inf
        self._lines: list[Text] = []
        columns = bars.TextColumn("{task.description:<40.40}", markup=False), bars.BarColumn()
        timing = bars.TaskProgressColumn(), bars.TimeElapsedColumn()
        self._bar = bars.Progress(*columns, *timing, console=screen, auto_refresh=False)
        self._task = self._bar.add_task("starting", total=None)
        # A thread that redraws it would keep the workers from being forked.
        self.live = Live(
            console=screen, transient=True, auto_refresh=False, get_renderable=self._picture
        )

    def _picture(self) -> RenderableType:
        # What scrolls off the screen cannot be erased again.
        room = max(self._screen.height - 2, 1)
        return Group(*self._lines[-room:], self._bar.get_renderable())

    def __call__(self, text: str, done: int, total: int) -> None:
        description = one_line(text)
        self._bar.update(self._task, description=description, completed=done, total=total or None)
        if not total or time.monotonic() - self._shown_at > _DRAW_EVERY:
            self._shown_at = time.monotonic()
            self.live.refresh()

    def _announce(self, line: str) -> None:
        self._lines.append(Text(line, "yellow", no_wrap=True, overflow="ellipsis"))
        self.live.refresh()


@contextmanager
def watching(screen: Console) -> Iterator[Watcher]:
    if screen.is_terminal and not os.environ.get("NO_COLOR"):
        bar = _Bar(screen)
        with bar.live:
            yield bar
    else:
        yield Watcher(screen)
