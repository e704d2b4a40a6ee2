"""What `rotcheck fix` says about its patches, and about the faults that it leaves."""

import textwrap
from collections.abc import Sequence

from rich.console import Console
from rich.text import Text

from rotcheck.reports import wording
from rotcheck.reports.terminal import labelled, say
from rotcheck.reports.wording import patches
from rotcheck.suites.causes import CAUSES
from rotcheck.suites.outcome.findings import Finding, findings
from rotcheck.suites.outcome.results import SubjectResult


def show_patches(console: Console, subject: SubjectResult) -> None:
    for number, patch in enumerate(subject.patches, 1):
        places = ", ".join(f"{one.file}:{one.first}" for one in patch.replacements)
        say(console, f"\nPatch {number}: {patches.title(patch)}, at {places}", "bold")
        labelled(console, patches.lines_of(patch, subject), 4)


def show_unfixed(
    console: Console, subject: SubjectResult, unfixed: Sequence[tuple[Finding, str]]
) -> None:
    shown = set()
    for finding, reason in unfixed:
        say(console, f"\nNo patch: {patches.finding_title(finding, subject)}", "bold")
        say(console, f"    {reason}")
        if (cause := CAUSES.get(finding.cause or "")) and cause.name in shown:
            say(console, f"    The cause is {cause.name}, as above.")
        elif cause:
            shown.add(cause.name)
            say(
                console,
                f"    The cause is {cause.name}. `rotcheck explain {cause.name}` has this remedy:",
            )
            # Never wrapped, since it is for copying.
            example = textwrap.indent(cause.right.strip(), " " * 8)
            console.print(Text(example, "cyan"), soft_wrap=True)


def show_outcome(console: Console, subject: SubjectResult, remaining: Sequence[Finding]) -> None:
    found = findings(subject)
    faults = [finding for finding in found if finding.grade != "convention"]
    known = {(part.id, part.kind) for finding in faults for part in finding.checks}
    for finding in remaining:
        if known.isdisjoint((part.id, part.kind) for part in finding.checks):
            say(
                console,
                f"\nLeft with the patch: {patches.finding_title(finding, subject)}",
            )
    for note in subject.notes:
        say(console, f"\n{note}")
    if conventions := len(found) - len(faults):
        counted = wording.count(conventions, "convention")
        say(console, f"\nLeft alone: {counted}, which `rotcheck check` shows how to declare.")
    if not faults:
        say(console, f"\n{subject.label}: no fault was found, so there is nothing to fix.", "bold")
        return
    number = len(subject.patches)
    offered = f"{number or 'no'} {'patches' if number > 1 else 'patch'}"
    left = wording.count(len(remaining), "fault") if remaining else "no fault"
    verb = "remain" if len(remaining) > 1 else "remains"
    total = wording.count(len(faults), "fault")
    say(console, f"\n{subject.label}: {total}, {offered}; {left} {verb}.", "bold")
