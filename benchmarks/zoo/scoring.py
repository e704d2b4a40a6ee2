"""Runs rotcheck's own checks on a subject, as far as the first failure."""

from collections.abc import Iterator, Sequence

from rotcheck.contract.operations import IN_FORMS, OPERATIONS
from rotcheck.contract.precision import Array
from rotcheck.contract.profiles import Limits
from rotcheck.contract.subject import Subject
from rotcheck.suites.checks.catalog import checks_of, unsupported_reason
from rotcheck.suites.checks.probe import Answers, Session, Trace
from rotcheck.suites.engine.effort import EFFORTS, Effort
from rotcheck.suites.engine.trial import Examiner, Trial
from rotcheck.suites.engine.units import Unit, run_unit


class _CaughtError(Exception):
    pass


class _Impatient(Examiner):
    """Ends a unit at its first failing case. Until then the inputs are those of a full run."""

    def evaluate(
        self, rows: Array, trace: Trace | None = None, known: Answers | None = None
    ) -> Trial:
        trial = super().evaluate(rows, trace, known)
        if trial.failing.any():
            raise _CaughtError
        return trial


def examiners(subject: Subject, operations: Sequence[str] | None = None) -> Iterator[Examiner]:
    """The checks that can fail the subject and call one of `operations`, accuracy first."""
    session = Session(subject, Limits())
    wanted = set(operations or session.routes)
    names = (name for name in (*OPERATIONS, *IN_FORMS) if name in session.routes)
    offered = (c for name in names for c in checks_of(name, session.precision).values())
    checks = [check for check in offered if wanted & {*check.property.needs}]
    for check in sorted(checks, key=lambda check: check.property.name != "accuracy"):
        examiner = Examiner(session, check)
        if not (unsupported_reason(session, check) or examiner.excuse):
            yield examiner


def fails(examiner: Examiner, seed: int, effort: Effort = EFFORTS["normal"]) -> bool:
    check = examiner.check
    try:
        run_unit(_Impatient(examiner.session, check), Unit(check.id, 0, seed, effort))
    except _CaughtError:
        return True
    return False


def catches(checks: list[Examiner], seed: int, effort: Effort = EFFORTS["normal"]) -> bool:
    """Whether any check fails. That one moves to the front, since it will likely fail again."""
    for index, examiner in enumerate(checks):
        if fails(examiner, seed, effort):
            checks.insert(0, checks.pop(index))
            return True
    return False
