"""The command that explains a cause."""

from typing import Annotated

import typer

from rotcheck.contract.errors import unknown


def explain(
    cause: Annotated[str | None, typer.Argument(metavar="[CAUSE]", show_default=False)] = None,
) -> None:
    """Tell why a fault happens and how to fix it, or list the causes."""
    from rotcheck.cli.output import console
    from rotcheck.reports import causes
    from rotcheck.suites.causes import CAUSES

    if cause is None:
        causes.show_list(console(), CAUSES.values())
    elif cause in CAUSES:
        causes.show(console(), CAUSES[cause])
    else:
        raise unknown("cause", cause, CAUSES)
