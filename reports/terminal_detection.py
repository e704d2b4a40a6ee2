"""The answer of `detect`: what the subject follows, and what its adapter should declare."""

from rich.console import Console

from rotcheck.contract.conventions import Conventions
from rotcheck.contract.operations import OPERATIONS
from rotcheck.reports import wording
from rotcheck.reports.terminal import labelled, say
from rotcheck.suites.explain import fitting
from rotcheck.suites.explain.detection import Detection
from rotcheck.suites.explain.fitting import Settings, as_keywords


def _behaviour(detection: Detection) -> list[tuple[str, str]]:
    explained = [name for name, readings in detection.readings.items() if readings]
    keys = {key for name in explained for key in fitting.relevant_keys(name)}
    lines = [
        (key, both[key in detection.settings])
        for key, both in fitting.PHRASES.items()
        if key in keys
    ]
    if {"quat_to_euler", "euler_to_quat"} & set(explained):
        lines.append(("euler", fitting.describe_euler(detection.settings)))
    return lines


def _exceptions(detection: Detection) -> list[tuple[str, str]]:
    groups: dict[str, list[str]] = {}
    for name, changes in detection.overrides.items():
        own: Settings = {k: v for k, v in (detection.settings | changes).items() if v}
        own = Conventions(**own).settings()
        text = f"{as_keywords(changes)} ({fitting.describe(own, detection.settings)})"
        groups.setdefault(text, []).append(name)
    return [("operation", f"{wording.operations(names)}: {text}") for text, names in groups.items()]


def show(console: Console, detection: Detection) -> None:
    say(console, f"{wording.one_line(detection.name)} behaves as follows", "bold")
    labelled(console, _behaviour(detection), 2)

    say(console, "\nSettings for the adapter", "bold")
    whole = as_keywords(detection.settings) or "none: the defaults fit"
    labelled(console, [("adapter", whole), *_exceptions(detection)], 2)

    if detection.alternatives:
        say(console, "\nIts operations cannot tell that apart from", "bold")
        layout = {k: v for k, v in detection.settings.items() if k in fitting.EULER_KEYS}
        for other in detection.alternatives[:4]:
            say(console, f"  {as_keywords(other | layout) or 'the defaults'}")

    console.print()
    unexplained = [name for name, readings in detection.readings.items() if not readings]
    misdeclared = [name for name in detection.misdeclared if name not in unexplained]
    for name in misdeclared:
        if "." in name and name not in detection.overrides:
            actual = detection.readings[name][0]
            if fitting.describe_euler(actual) != fitting.describe_euler(
                {"euler": OPERATIONS[name].sequence}
            ):
                say(console, f"{name} follows {fitting.describe_euler(actual)}.", "bold red")
    if misdeclared:
        say(
            console,
            f"The adapter declares otherwise for {wording.operations(misdeclared)}.",
            "bold red",
        )
    if unexplained:
        names = wording.operations(unexplained)
        say(console, f"No convention explains {names}; see `rotcheck check`.", "bold red")
    if not detection.misdeclared:
        say(console, "The adapter's present settings fit every operation.", "green")
