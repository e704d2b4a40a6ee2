"""A terminal shows failures while the run lasts, and a log does not."""

import io

import pytest
from rich.console import Console
from subjects import adapter_of
from written_results import part

import rotcheck
from rotcheck import reference_impl as ref
from rotcheck.cli.watching import watching
from rotcheck.suites.outcome.results import Exchange, SubjectResult

MINE = SubjectResult(name="mine", label="mine", version="", precision="float64", checks=[])


def screen(terminal=True):
    return Console(file=io.StringIO(), force_terminal=terminal, color_system=None, width=100)


@pytest.mark.parametrize("no_color", ["", "1"])
def test_a_terminal_shows_a_failure_before_the_run_ends(monkeypatch, no_color):
    monkeypatch.setenv("NO_COLOR", no_color)
    monkeypatch.setenv("TERM", "xterm")
    console, adapter = screen(), adapter_of("norm", rot_x=lambda angle: ref.rot_x(2 * angle))
    with watching(console) as watcher:
        options = {"only": "*/accuracy/general", "effort": "quick", "locate": False}
        rotcheck.check(adapter, progress=watcher, finished=watcher.finished, **options)
        shown = console.file.getvalue()
    assert "mine: rot_x fails a check, for ordinary inputs" in shown
    assert "norm fails" not in shown


@pytest.mark.parametrize(
    ("terminal", "lines"),
    [(True, ["mine: slerp fails a check, for the pair q and -q"]), (False, [])],
)
def test_each_operation_is_named_once_and_only_for_its_own_failure(monkeypatch, terminal, lines):
    monkeypatch.setenv("NO_COLOR", "1")
    through_another, round_trip = part("power/chain/general"), part("quat_log/round-trip/general")
    through_another.cause = "slerp/accuracy/opposite"
    round_trip.worst.calls = [
        Exchange(operation=name, inputs=[], outputs=[]) for name in ("quat_log", "quat_exp")
    ]
    own = part("slerp/accuracy/opposite"), part("slerp/accuracy/equal")
    console = screen(terminal)
    with watching(console) as watcher:
        for check in (through_another, round_trip, *own):
            watcher.finished(MINE, check)
    assert console.file.getvalue().splitlines() == lines
