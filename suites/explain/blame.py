"""Finds the call that went wrong inside a check that makes several."""

import numpy as np

from rotcheck.contract.operations import pack
from rotcheck.contract.precision import Array, rounded
from rotcheck.suites.checks.catalog import accuracy_checks
from rotcheck.suites.checks.probe import Session, Trace
from rotcheck.suites.engine.trial import Examiner
from rotcheck.suites.explain.playback import rejudge


def culprit(session: Session, trace: Trace) -> tuple[Examiner, Array] | None:
    """The accuracy check that the earliest wrong call of a one-case trace fails, and its input."""
    found = []
    for name in dict.fromkeys(call.route.operation.name for call in trace.calls):
        steps = [i for i, call in enumerate(trace.calls) if call.route.operation.name == name]
        rows = np.concatenate([pack(trace.calls[i].inputs, 1) for i in steps])
        rows = rounded(rows, session.precision)
        outputs = np.concatenate([pack(trace.calls[i].outputs, 1) for i in steps])
        for check in accuracy_checks(name, session.precision):
            examiner, inside = Examiner(session, check), np.flatnonzero(check.contains(rows))
            if len(inside) and not examiner.excuse:
                failing = inside[rejudge(examiner, rows[inside], outputs[inside]).failing]
                found += [(steps[row], examiner, rows[row]) for row in failing[:1]]
    return min(found, key=lambda item: item[0])[1:] if found else None
