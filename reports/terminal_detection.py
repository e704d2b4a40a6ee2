"""The answer of `detect`: what the subject follows, and what its adapter should declare."""

from collections.abc import Iterator, Mapping
from typing import TypeVar

from rich.console import Console

from rotcheck.contract.conventions import Conventions
from rotcheck.contract.operations import operation_of
from rotcheck.contract.subject import split_binding
from rotcheck.reports import declarations, wording
from rotcheck.reports.terminal import labelled, say, show_paste
from rotcheck.reports.wording.names import binding_names
from rotcheck.suites.conventions import fitting
from rotcheck.suites.conventions.detection import PLAIN_EULER, Detection
from rotcheck.suites.conventions.fitting import Settings, as_keywords

Value = TypeVar("Value")


def _grouped(values: Mapping[str, Value]) -> dict[Value, list[str]]:
    """The operations that share each value."""
    groups: dict[Value, list[str]] = {}
    for name, value in values.items():
        groups.setdefault(value, []).append(name)
    return groups


def _behaviour(detection: Detection) -> list[tuple[str, str]]:
    explained = [name for name, readings in detection.readings.items() if readings]
    keys = {key for name in explained for key in fitting.relevant_keys(name)}
    lines = [
        (key, both[key in detection.settings])
        for key, both in fitting.PHRASES.items()
        if key in keys
    ]
    if {*PLAIN_EULER} & {split_binding(name)[0] for name in explained}:
        lines.append(("euler", fitting.describe_euler(detection.settings)))
    if any(operation_of(name).aims for name in explained):
        lines.append(("axes", fitting.describe_axes(detection.settings)))
    return lines


def _meaning(settings: Settings, changes: Settings, name: str) -> str:
    """What an operation's own `changes` to the subject's `settings` say, in words."""
    changes, phrases = dict(changes), []
    if operation_of(name).named_sequence and (order := changes.pop("euler_order", "")):
        phrases.append(f"angles stored in the order {', '.join(order)}")
    own = {key: value for key, value in (settings | changes).items() if value}
    phrases.append(fitting.describe(Conventions(**own).settings(), settings))
    return " and ".join(filter(None, phrases))


def _show_settings(console: Console, detection: Detection, language: str) -> None:
    if detection.settings:
        show_paste(console, declarations.setting(language, detection.settings), 2)
    else:
        say(console, "  none: the defaults fit")
    offered = {
        name: tuple(changes.items())
        for name, changes in detection.overrides.items()
        if name not in detection.contradictions
    }
    for items, names in _grouped(offered).items():
        where = ", ".join(binding_names(names))
        say(console, f"  but {where}: {_meaning(detection.settings, dict(items), names[0])}")
        show_paste(console, declarations.setting(language, dict(items), where), 4)


def show(console: Console, detection: Detection, language: str = "Python") -> None:
    """`language` is the adapter's, as in SubjectResult."""
    say(console, f"{wording.one_line(detection.name)} behaves as follows", "bold")
    labelled(console, _behaviour(detection), 2)

    say(console, "\nSettings for the adapter", "bold")
    _show_settings(console, detection, language)

    if detection.alternatives:
        say(console, "\nIts operations cannot tell that apart from", "bold")
        # An alternative names only the settings that have two values.
        layout = {k: v for k, v in detection.settings.items() if k not in fitting.PHRASES}
        for other in detection.alternatives[:4]:
            say(console, f"  {as_keywords(other | layout) or 'the defaults'}")

    console.print()
    for sentence in _complaints(detection):
        say(console, sentence, "bold red")
    if not detection.misdeclared:
        say(console, "The adapter's present settings fit every operation.", "green")


def _complaints(detection: Detection) -> Iterator[str]:
    for (follows, declared), names in _grouped(detection.departures).items():
        verb = "contradict their" if names[1:] else "contradicts its"
        yield (
            f"{wording.operations(names)} {verb} declaration: the answers follow {follows}, "
            f"but the adapter's settings mean {declared}."
        )
    opposed = {name: tuple(others[:2]) for name, others in detection.contradictions.items()}
    for others, names in _grouped(opposed).items():
        yield (
            f"The functions contradict each other: no one convention fits both "
            f"{wording.operations(names)} and {wording.operations([*others])}. That is a fault "
            "unless the library documents it, so no setting is offered for it."
        )
    if detection.reread and detection.departures:
        yield (
            f"As declared, {wording.operations([*detection.departures])} and "
            f"{wording.operations(detection.reread)} disagree. The settings above reconcile them "
            "by two changes that cancel. Unless the library documents both, that hides a fault."
        )
    if unexplained := [name for name, readings in detection.readings.items() if not readings]:
        yield f"No convention explains {wording.operations(unexplained)}; see `rotcheck check`."
