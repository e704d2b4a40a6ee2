"""The list of what changed in a subject since a baseline."""

from collections.abc import Iterable, Iterator, Sequence
from fnmatch import fnmatchcase

from rotcheck.contract.check_ids import CheckId
from rotcheck.gate.baseline import SubjectBaseline
from rotcheck.gate.comparison import Comparison, Verdict, no_graver, spared
from rotcheck.suites.checks.catalog import find_check, unqualified
from rotcheck.suites.outcome.results import GRADES, Change, CheckResult, Grade, SubjectResult


def _exists(subject: SubjectResult, check_id: str) -> bool:
    if subject.language == "recording":
        # A recording has results only for the regions that its rows fall in.
        return any(check.id == check_id for check in subject.checks)
    own = CheckId.parse(check_id)
    return find_check(check_id, subject.precision) is not None and (
        own.binding == own.operation or own.binding in subject.functions
    )


def verdicts(
    subject: SubjectResult, before: SubjectBaseline, only: Sequence[str], same_sweeps: bool = True
) -> Iterator[tuple[str, Verdict]]:
    """Yield (check id, verdict) for each check that changed.

    Apart from its grade, a verdict does not depend on other checks, so sharding does not alter it.
    """
    comparison = Comparison(subject, before, same_sweeps)
    for check in subject.checks:
        if found := comparison.of(check):
            yield check.id, found
    for check_id in before.checks:
        names = check_id, unqualified(check_id)
        wanted = not only or any(fnmatchcase(name, glob) for glob in only for name in names)
        if wanted and not _exists(subject, check_id):
            gone = Verdict(
                "vanished", "is in the baseline, but there is no such check now", "wrong"
            )
            yield check_id, comparison.unless_dropped(check_id, gone)


def changes(
    subject: SubjectResult, before: SubjectBaseline, only: Sequence[str], same_sweeps: bool = True
) -> Iterator[Change]:
    """Yield the changes. Without `same_sweeps`, failure rates and fixed inputs are not compared."""
    return (found.change(name) for name, found in verdicts(subject, before, only, same_sweeps))


def regraded(
    listed: Iterable[Change], checks: Sequence[CheckResult], fail_on: Grade
) -> Iterator[Change]:
    """Grade the changes that shards found, as a single run of all `checks` would have."""
    results = {check.id: check for check in checks}
    for change in listed:
        if not (grade := change.grade):
            yield change
            continue
        text = change.text
        for earlier in GRADES:
            text = text.removesuffix(spared(grade, earlier))
        # The check that explains this failure may have run in another shard.
        if (check := results.get(change.check)) and not check.others:
            grade = no_graver(grade, check, results)
        yield Verdict(change.kind, text, grade).change(change.check, fail_on)
