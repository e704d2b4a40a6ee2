"""A patch in words: what it removes, and what it has passed."""

from rotcheck.reports.wording import accounts
from rotcheck.reports.wording.names import operations
from rotcheck.reports.wording.sizes import size
from rotcheck.reports.wording.text import Lines, some
from rotcheck.suites.outcome.findings import Finding, findings
from rotcheck.suites.outcome.patch import Effect, Patch
from rotcheck.suites.outcome.results import NO_ANSWER, SubjectResult


def title(patch: Patch) -> str:
    partial = " (a partial fix)" if any(effect.remaining for effect in patch.effects) else ""
    return f"{patch.summary}{partial}"


def finding_title(finding: Finding, subject: SubjectResult) -> str:
    return f"[{finding.grade}] {accounts.title(finding, subject.functions)}"


def _errors(effect: Effect, finding: Finding, subject: SubjectResult) -> str:
    worst = finding.worst
    if effect.kind == "changed":
        return "it changed its arguments before, and leaves them alone after"
    precision = worst.precision or subject.precision
    lost = effect.before == NO_ANSWER
    before = "no answer" if lost else size(effect.before, worst.metric, precision)
    if effect.after is None:
        return f"{before} before; the same checks still fail because of another finding"
    # Near a singularity a check can allow an error that looks large.
    allowed = not effect.remaining and effect.after > worst.tolerance
    remark = ", which the checks allow for that input" if allowed else ""
    return f"{before} before, {size(effect.after, worst.metric, precision)} after{remark}"


def lines_of(patch: Patch, subject: SubjectResult) -> Lines:
    lines, found = [], findings(subject)
    for finding in found:
        if effect := patch.effect_on(finding.lead.id, finding.lead.kind):
            lines.append(
                ("reduces" if effect.remaining else "removes", finding_title(finding, subject))
            )
            lines.append(("worst error", _errors(effect, finding, subject)))
            if effect.remaining:
                lines.append(("still fails", some(effect.remaining)))
    if (removed := sum(not effect.remaining for effect in patch.effects)) > 1:
        lines.append(("one bug", f"these {removed} findings were one bug"))
    lines += [("bad input", change) for change in patch.invalid_input]
    checked = operations(patch.operations, subject.functions)
    return [*lines, ("verified", f"every check of {checked}, on two new seeds; nothing got worse")]
