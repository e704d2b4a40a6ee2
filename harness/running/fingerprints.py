"""Tells by its answers whether a subject is still the one that a journal was written for."""

import copy
import hashlib
import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from rotcheck.contract.errors import SubjectCrashError
from rotcheck.contract.operations import width
from rotcheck.contract.precision import Array
from rotcheck.contract.subject import Reply, Subject, SubjectInfo
from rotcheck.running import tasks
from rotcheck.running.journal import Fingerprint
from rotcheck.suites.engine.cases import generator, sweep
from rotcheck.suites.engine.effort import Effort
from rotcheck.suites.engine.trial import Examiner
from rotcheck.suites.engine.units import effort_for
from rotcheck.suites.results import NO_ANSWER, Witness

# The sample is this part of a check's sweep, within these bounds, and its listed cases.
_PART, _FEWEST, _MOST = 32, 64, 4096


class _Tap:
    """Passes calls on to a subject, and digests every bit that goes in and comes out."""

    def __init__(self, subject: Subject) -> None:
        self._subject = subject
        self.digest = hashlib.sha256()
        self.operations: set[str] = set()

    @property
    def info(self) -> SubjectInfo:
        return self._subject.info

    def call(self, operation: str, rows: Array) -> Reply:
        self.operations.add(operation)
        self.digest.update(operation.encode() + rows.tobytes())
        reply = self._subject.call(operation, rows)
        # NaN has many bit patterns.
        values = np.where(np.isnan(reply.values), np.nan, reply.values)
        self.digest.update(values.tobytes() + reply.status.tobytes())
        return reply

    def close(self) -> None:
        """The subject is only borrowed."""


def _fingerprint(examiner: Examiner, effort: Effort, seed: int) -> Fingerprint:
    check, session = examiner.check, copy.copy(examiner.session)
    session.subject = tap = _Tap(session.subject)
    whole = effort_for(examiner, effort).sweep
    size = min(max(whole // _PART, _FEWEST), _MOST, whole)
    swept = sweep(check, generator(seed, f"fingerprint of {check.id}"), size)
    try:
        replace(examiner, session=session).evaluate(np.concatenate([check.listed, swept.rows]))
    except SubjectCrashError as crash:
        tap.digest.update(f"crash in row {crash.row}".encode())
    return Fingerprint(tap.digest.hexdigest()[:16], sorted(tap.operations))


def _recurs(examiner: Examiner, witness: Witness) -> bool:
    """Whether a stored case fares as it did. Alone, it may round otherwise than in its batch."""
    if len(witness.row) != width(examiner.check.property.fields):
        return False
    try:
        trial = examiner.evaluate(np.array([witness.row]))
        error = float(trial.error[0]) if trial.answered[0] else NO_ANSWER
    except SubjectCrashError:
        error = NO_ANSWER
    harmless = max(error, witness.error) <= examiner.tolerance
    return harmless or math.isclose(error, witness.error, rel_tol=0.01)


def take(
    target: tasks.Target, stored: Mapping[str, Sequence[Witness]], effort: Effort, seed: int
) -> dict[str, tuple[Fingerprint, bool]]:
    """For each check in `stored`: its fingerprint, and whether all its witnesses recur."""
    examiners = {check_id: tasks._examiner(target, check_id) for check_id in stored}
    return {
        check_id: (
            _fingerprint(examiner, effort, seed),
            all(_recurs(examiner, witness) for witness in stored[check_id]),
        )
        for check_id, examiner in examiners.items()
    }
