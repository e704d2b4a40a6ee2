"""The command that explains a cause."""

from typing import Annotated

import typer

from rotcheck.contract.errors import unknown


def explain(
    cause: Annotated[
        str | None,
        typer.Argument(
            metavar="[CAUSE]",
            help="The name that a finding gives, such as sign (default: list them all).",
            show_default=False,
        ),
    ] = None,
) -> None:
    """Explain why a kind of fault happens and how to fix it."""
    from rotcheck.cli.output import console
    from rotcheck.reports import causes
    from rotcheck.suites.causes import CAUSES

    if cause is None:
        causes.show_list(console(), CAUSES.values())
    elif cause in CAUSES:
        causes.show(console(), CAUSES[cause])
    else:
        raise unknown("cause", cause, CAUSES)
