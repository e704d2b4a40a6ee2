"""The commands that describe things: list and detect."""

from contextlib import closing
from typing import Annotated, Any, cast

import typer

from rotcheck.cli import flags
from rotcheck.contract.errors import unknown


def list_things(
    what: Annotated[
        str,
        typer.Argument(
            metavar="[subjects|operations|checks|choices]",
            help="The bundled libraries (default), the operations that can be tested, "
            "every check, or the behaviours that an adapter can declare.",
            show_default=False,
        ),
    ] = "subjects",
    only: flags.Only = None,
    include: flags.Include = None,
) -> None:
    """List the bundled libraries, operations, checks or choices."""
    from rotcheck.adapters.sources import bundled, plugins
    from rotcheck.cli.output import console
    from rotcheck.contract.operations import OPERATIONS
    from rotcheck.contract.subject import CHOICES
    from rotcheck.reports.terminal import say, show_table
    from rotcheck.suites.checks.catalog import catalog, selected

    screen, rows = console(), list[tuple[str, ...]]()
    if what == "checks":
        # One plain line each, for grep.
        for check in (catalog()[check_id] for check_id in selected(only or [])):
            say(screen, f"{check.id:<52} {check.tier:<12} {check.property.summary}")
        return
    if what == "subjects":
        headers = ["library", "language", "precision", ""]
        for subject in (bundled() | plugins()).values():
            state = subject.missing(include or []) or subject.summary.removesuffix(".")
            rows.append((subject.name, subject.language, " ".join(subject.precisions), state))
    elif what == "operations":
        headers = ["operation", "returns", ""]
        for operation in OPERATIONS.values():
            results = ", ".join(field.name for field in operation.outputs)
            rows.append((operation.signature, results, operation.summary))
    elif what == "choices":
        headers, rows = ["choice", ""], list(CHOICES.items())
    else:
        raise unknown("list", what, ["subjects", "operations", "checks", "choices"])
    show_table(screen, headers, rows)
    if what == "subjects":
        say(screen, "\nAlso: rotcheck list operations, checks or choices.", "dim")


@flags.taking(flags.LAUNCH)
def detect(
    subject: Annotated[
        str, typer.Argument(metavar="SUBJECT", help=flags.SUBJECT_HELP, show_default=False)
    ],
    *,
    config: flags.Config = None,
    **given: Any,
) -> None:
    """Work out which conventions a library follows.

    It finds the quaternion order, the Euler sequence and so on from the library's answers, and
    prints the settings to put in its adapter.
    """
    from rotcheck import api
    from rotcheck.adapters.sources import launch_for
    from rotcheck.cli.output import console
    from rotcheck.reports import terminal_detection
    from rotcheck.settings.config import load_config
    from rotcheck.settings.options import Keywords, Options

    options = Options.of(load_config(config).under(cast(Keywords, given), [subject]))
    launch = launch_for(subject, options.include_dirs, options.python)
    with closing(launch.open(options.timeout)) as live:
        detection = api.detect(live, profile=options.profile, tolerances=options.tolerances)
    terminal_detection.show(console(), detection, launch.language)
