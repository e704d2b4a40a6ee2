"""Tells by its answers whether a subject is still the one that a journal was written for."""

import hashlib
import math
from collections.abc import Mapping, Sequence

import numpy as np

from rotcheck.contract.errors import SubjectCrashError
from rotcheck.contract.operations import width
from rotcheck.contract.precision import Array
from rotcheck.contract.subject import Reply
from rotcheck.running import tasks
from rotcheck.running.journal import Fingerprint
from rotcheck.running.watching import Watched
from rotcheck.suites.checks.probe import Session
from rotcheck.suites.engine.cases import generator, sweep
from rotcheck.suites.engine.effort import Effort
from rotcheck.suites.engine.tally import until_crash
from rotcheck.suites.engine.trial import Examiner, examiner_for
from rotcheck.suites.engine.units import effort_for
from rotcheck.suites.outcome.results import NO_ANSWER, Witness

# The sample is this part of a check's sweep, within these bounds, and its listed cases.
_PART, _FEWEST, _MOST = 32, 64, 4096


def _fingerprint(session: Session, check_id: str, effort: Effort, seed: int) -> Fingerprint:
    digest, operations = hashlib.sha256(), set[str]()

    def see(operation: str, rows: Array, answer: Reply | SubjectCrashError) -> None:
        operations.add(operation)
        digest.update(operation.encode() + rows.tobytes())
        if isinstance(answer, SubjectCrashError):
            digest.update(f"crash in row {answer.row}".encode())
        else:
            # NaN has many bit patterns.
            values = np.where(np.isnan(answer.values), np.nan, answer.values)
            digest.update(values.tobytes() + answer.status.tobytes())

    # In a new session, since what an old one has learnt would spare it some calls.
    examiner = examiner_for(Session(Watched(session.subject, see), session.limits), check_id)
    check, whole = examiner.check, effort_for(examiner, effort).sweep
    size = min(max(whole // _PART, _FEWEST), _MOST, whole)
    swept = sweep(check, generator(seed, f"fingerprint of {check.id}"), size)
    with until_crash():
        examiner.evaluate(np.concatenate([check.listed, swept.rows]))
    return Fingerprint(digest.hexdigest()[:16], sorted(operations))


def _recurs(examiner: Examiner, witness: Witness) -> bool:
    """Whether a stored case fares as it did. Alone, it may round otherwise than in its batch."""
    if len(witness.row) != width(examiner.check.property.fields):
        return False
    errors = [NO_ANSWER]
    with until_crash():
        trial = examiner.evaluate(np.array([witness.row]))
        if trial.answered[0]:
            # The stored error was measured in one of these ways.
            errors = [float(e[0]) for e in (trial.error, trial.lenient.error, trial.plain.error)]
    harmless = max(errors[0], witness.error) <= examiner.tolerance
    return harmless or any(math.isclose(e, witness.error, rel_tol=0.01) for e in errors)


def take(
    target: tasks.Target, stored: Mapping[str, Sequence[Witness]], effort: Effort, seed: int
) -> dict[str, tuple[Fingerprint, bool]]:
    """For each check in `stored`: its fingerprint, and whether all its witnesses recur."""
    session = tasks.session_for(target)
    return {
        check_id: (
            _fingerprint(session, check_id, effort, seed),
            all(_recurs(examiner_for(session, check_id), witness) for witness in witnesses),
        )
        for check_id, witnesses in stored.items()
    }
