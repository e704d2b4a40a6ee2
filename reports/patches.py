"""What `rotcheck fix` says about its patches, and about the faults that it leaves."""

import textwrap
from collections.abc import Sequence

from rich.console import Console
from rich.text import Text

from rotcheck.reports import wording
from rotcheck.reports.terminal import labelled, say
from rotcheck.suites.causes import CAUSES
from rotcheck.suites.outcome.findings import Finding, findings
from rotcheck.suites.outcome.patch import Effect, Patch
from rotcheck.suites.outcome.results import NO_ANSWER, SubjectResult


def _title(finding: Finding, subject: SubjectResult) -> str:
    return f"[{finding.grade}] {wording.title(finding, subject.functions)}"


def _errors(effect: Effect, finding: Finding, subject: SubjectResult) -> str:
    worst = finding.worst
    if effect.kind == "changed":
        return "it changed its arguments before, and leaves them alone after"
    before, after = (
        "no answer"
        if error == NO_ANSWER
        else wording.size(error, worst.metric, worst.precision or subject.precision)
        for error in (effect.before, effect.after)
    )
    # Near a singularity a check can allow an error that looks large.
    allowed = not effect.remaining and effect.after > worst.tolerance
    return f"{before} before, {after} after" + allowed * ", which the checks allow for that input"


def patch_lines(patch: Patch, subject: SubjectResult) -> list[tuple[str, str]]:
    lines, found = [], findings(subject)
    for finding in found:
        if effect := patch.effect_on(finding.lead.id, finding.lead.kind):
            lines.append(("reduces" if effect.remaining else "removes", _title(finding, subject)))
            lines.append(("worst error", _errors(effect, finding, subject)))
            if effect.remaining:
                lines.append(("still fails", wording.some(effect.remaining)))
    if (removed := sum(not effect.remaining for effect in patch.effects)) > 1:
        lines.append(("one bug", f"these {removed} findings were one bug"))
    lines += [("bad input", change) for change in patch.invalid_input]
    checked = wording.operations(patch.operations, subject.functions)
    return [*lines, ("verified", f"every check of {checked}, on two new seeds; nothing got worse")]


def show_patches(console: Console, subject: SubjectResult) -> None:
    for number, patch in enumerate(subject.patches, 1):
        partial = " (partial)" if all(effect.remaining for effect in patch.effects) else ""
        places = ", ".join(f"{one.file}:{one.first}" for one in patch.replacements)
        say(console, f"\nPatch {number}{partial}: {patch.summary}, at {places}", "bold")
        labelled(console, patch_lines(patch, subject), 4)


def show_unfixed(
    console: Console, subject: SubjectResult, unfixed: Sequence[tuple[Finding, str]]
) -> None:
    shown = set()
    for finding, reason in unfixed:
        say(console, f"\nNo patch: {_title(finding, subject)}", "bold")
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
    known = {part.id for finding in faults for part in finding.checks}
    for finding in remaining:
        if known.isdisjoint(part.id for part in finding.checks):
            say(console, f"\nAlso there, with or without the patch: {_title(finding, subject)}")
    for note in subject.notes:
        say(console, f"\n{note}")
    if conventions := len(found) - len(faults):
        counted = wording.count(conventions, "convention")
        say(console, f"\nLeft alone: {counted}, which `rotcheck check` shows how to declare.")
    if not faults:
        say(console, f"\n{subject.label}: no fault was found, so there is nothing to fix.", "bold")
        return
    number = len(subject.patches)
    patches = f"{number or 'no'} {'patches' if number > 1 else 'patch'}"
    left = wording.count(len(remaining), "fault") if remaining else "no fault"
    verb = "remain" if len(remaining) > 1 else "remains"
    total = wording.count(len(faults), "fault")
    say(console, f"\n{subject.label}: {total}, {patches}; {left} {verb}.", "bold")
