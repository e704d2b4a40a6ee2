"""Runs a subject again on the inputs that are stored in earlier results."""

from collections.abc import Iterator, Sequence

import numpy as np

from rotcheck.adapters.sources import is_recording
from rotcheck.contract.errors import RotcheckError
from rotcheck.contract.operations import width
from rotcheck.contract.profiles import Limits, Override
from rotcheck.running.run import opened
from rotcheck.settings.options import Options
from rotcheck.suites.checks.catalog import matching, unsupported_reason
from rotcheck.suites.checks.probe import Session
from rotcheck.suites.engine.cases import given
from rotcheck.suites.engine.tally import Recorder, until_crash
from rotcheck.suites.engine.trial import examiner_for
from rotcheck.suites.explain.verdict import plain_result
from rotcheck.suites.outcome.results import CheckResult, Results, SubjectResult


def chosen_checks(
    results: Results, glob: str | None, source: str | None
) -> list[tuple[SubjectResult, list[CheckResult]]]:
    """For each subject, the checks that `glob` names, or those that failed.

    A `source` that is one of the stored subjects chooses that one.
    """
    subjects = [s for s in results.subjects if s.source == source] or results.subjects
    stored = {check.id for subject in subjects for check in subject.checked}
    wanted = set(matching(glob, sorted(stored))) if glob else None
    chosen = [
        (subject, [c for c in subject.checked if (c.failed if wanted is None else c.id in wanted)])
        for subject in subjects
    ]
    return [(subject, checks) for subject, checks in chosen if checks]


def replay(
    subject: SubjectResult, checks: Sequence[CheckResult], source: str, options: Options
) -> Iterator[tuple[CheckResult, CheckResult]]:
    """Yield each stored result, with the result of running its stored inputs again."""
    if not source or is_recording(source):
        raise RotcheckError(f"{subject.label} cannot be launched; name one that can with --subject")
    # Held to the tolerances of the stored run, whatever the configuration says today.
    overrides = tuple(Override(c.id, c.tolerance, c.tolerance_reason) for c in checks)
    with opened(source, options) as live:
        if live.info.precision != subject.precision:
            raise RotcheckError(f"the stored inputs are {subject.precision}, and {source} is not")
        session = Session(live, Limits(options.limits.profile, overrides))
        for stored in checks:
            yield stored, _rerun(session, stored)


def _rerun(session: Session, stored: CheckResult) -> CheckResult:
    examiner = examiner_for(session, stored.id)
    check = examiner.check
    lost = examiner.id != stored.id and f"no {stored.binding}"
    if reason := unsupported_reason(examiner.session, check) or lost:
        raise RotcheckError(f"{stored.id} cannot be replayed on {session.info.name}: {reason}")
    if (precision := stored.precision or session.precision) != check.precision:
        raise RotcheckError(
            f"the stored inputs of {stored.id} are {precision}, and it is {check.precision} now"
        )
    parts = (stored, *stored.others)
    rows = [w.row for part in parts for w in (part.minimal, part.worst, part.unanswered) if w]
    if any(len(row) != width(check.property.fields) for row in rows):
        raise RotcheckError(f"the stored inputs of {stored.id} are damaged")
    recorder = Recorder(examiner)
    with until_crash():
        for row in rows:
            recorder.evaluate(given(check, np.array([row])))
    return plain_result(examiner, recorder.finish())
