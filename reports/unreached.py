"""The code that no check reached, in words."""

from rotcheck.reports import wording
from rotcheck.suites.outcome.results import SubjectResult


def unreached(subject: SubjectResult) -> tuple[str, wording.Lines]:
    """A sentence, and (place, code) for each branch. Both are empty without --coverage."""
    if not subject.coverage:
        return "", []
    rows = []
    for reach in subject.coverage:
        for gaps in reach.branches():
            first, last = gaps[0], gaps[-1]
            lines = f"{first.line}" + f"-{last.line}" * (last is not first)
            named = f", in {reach.function}" if reach.function else ""
            code = first.excerpt if 0 in first.arms else f"part of: {first.excerpt}"
            rows.append((wording.one_line(f"{reach.file}:{lines}{named}"), wording.one_line(code)))
    ran = f"the {wording.count(len(subject.coverage), 'function')} that ran"
    if not rows:
        return f"The checks reached every branch of {ran}.", []
    number = f"{len(rows):,} branch{'es' * (len(rows) > 1)}"
    return f"No check reached {number} of {ran}, so a pass says nothing of that code.", rows
