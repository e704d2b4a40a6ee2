"""The answer of `detect`: what the subject follows, and what its adapter should declare."""

from rich.console import Console

from rotcheck.contract.conventions import Conventions
from rotcheck.contract.operations import OPERATIONS, operation_of
from rotcheck.contract.subject import split_binding
from rotcheck.reports import declarations, wording
from rotcheck.reports.terminal import labelled, say, show_paste
from rotcheck.reports.wording.names import binding_names
from rotcheck.suites.explain import fitting
from rotcheck.suites.explain.detection import PLAIN_EULER, Detection
from rotcheck.suites.explain.fitting import Settings, as_keywords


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


def _show_settings(console: Console, detection: Detection, language: str) -> None:
    if detection.settings:
        show_paste(console, declarations.setting(language, detection.settings), 2)
    else:
        say(console, "  none: the defaults fit")
    groups: dict[tuple[tuple[str, str], ...], list[str]] = {}
    for name, changes in detection.overrides.items():
        groups.setdefault(tuple(changes.items()), []).append(name)
    for items, names in groups.items():
        own: Settings = {k: v for k, v in (detection.settings | dict(items)).items() if v}
        meaning = fitting.describe(Conventions(**own).settings(), detection.settings)
        where = ", ".join(binding_names(names))
        say(console, f"  but {where}: {meaning}")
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
    unexplained = [name for name, readings in detection.readings.items() if not readings]
    misdeclared = [name for name in detection.misdeclared if name not in unexplained]
    for name in misdeclared:
        sequence = OPERATIONS[split_binding(name)[0]].named_sequence
        if sequence and name not in detection.overrides:
            actual = fitting.describe_euler(detection.readings[name][0])
            if actual != fitting.describe_euler({"euler": sequence}):
                say(console, f"{wording.operations([name])} follows {actual}.", "bold red")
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
