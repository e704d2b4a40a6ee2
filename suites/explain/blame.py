"""Finds the call that went wrong inside a check that makes several."""

import numpy as np

from rotcheck.contract.operations import pack
from rotcheck.contract.precision import Array, rounded
from rotcheck.suites.checks.catalog import first_hand_checks
from rotcheck.suites.checks.model import Check
from rotcheck.suites.checks.probe import Session, Trace
from rotcheck.suites.engine.trial import Examiner


def homes(name: str, rows: Array, session: Session) -> list[tuple[Check, Array]]:
    """The first-hand checks that these inputs of an operation belong to, each with its rows."""
    checks = first_hand_checks(name, session.precision)
    gaps = np.full((len(checks), len(rows)), np.inf)
    for gap, check in zip(gaps, checks, strict=True):
        distance = check.distance(rows) if check.property.name == "computed" else None
        # Input that is off by rounding belongs beside the nearest singular set, if there is one.
        rank = 0.2 if check.region.name == "non-unit" else -1 if check.property.weight == 1 else 1
        gap[:] = np.where(check.contains(rows), rank if distance is None else distance, np.inf)
    best = np.where(np.isfinite(gaps.min(axis=0)), gaps.argmin(axis=0), -1)
    return [(check, own) for i, check in enumerate(checks) if len(own := np.flatnonzero(best == i))]


def culprit(session: Session, trace: Trace) -> tuple[Examiner, Array] | None:
    """The check that the earliest wrong call of a one-case trace fails, and its input."""
    found = []
    for name in dict.fromkeys(call.route.operation.name for call in trace.calls):
        steps = [i for i, call in enumerate(trace.calls) if call.route.operation.name == name]
        rows = np.concatenate([pack(trace.calls[i].inputs, 1) for i in steps])
        rows = rounded(rows, session.precision)
        with np.errstate(all="ignore"):
            sorted_rows = homes(name, rows, session)
        for check, inside in sorted_rows:
            examiner = Examiner(session, check)
            trial = examiner.evaluate(rows[inside]).lenient
            failing = inside[trial.failing]
            found += [(steps[row], examiner, rows[row]) for row in failing[:1]]
    return min(found, key=lambda item: item[0])[1:] if found else None
