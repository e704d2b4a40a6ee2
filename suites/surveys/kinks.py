"""What a subject's derivatives are where none exists. That fails nobody."""

from collections.abc import Iterator, Sequence

import numpy as np

from rotcheck.contract.precision import Array
from rotcheck.contract.subject import Row
from rotcheck.suites.checks.catalog import accuracy_checks
from rotcheck.suites.checks.derivatives import ask
from rotcheck.suites.checks.model import Check
from rotcheck.suites.checks.probe import CRASHED, Probe, Session
from rotcheck.suites.outcome.results import InvalidInput

_CASES = 16


def _on_the_set(check: Check) -> Array:
    rows = check.listed
    distance = check.distance(rows)
    rows = rows[:0] if distance is None else rows[distance <= 4 * check.eps]
    return rows[:: len(rows) // _CASES + 1]


def _seen(session: Session, check: Check, rows: Array) -> InvalidInput | None:
    probe, name = Probe(session, len(rows)), check.property.operation
    _, slopes = ask(probe, name, check.unpack(rows))
    tried = probe.faults != Row.SKIPPED
    answered = np.isfinite(slopes.results).all(axis=1)
    # A case without a result is the checks' to report.
    jacobians = slopes.jacobians[tried & answered & ~slopes.exists]
    seen = InvalidInput(operation=name, input="no derivative", behaviour="silent")
    if not len(jacobians) or (probe.faults >= CRASHED).any():
        return None
    if not np.isfinite(jacobians).all():
        seen.behaviour = "nan"
    else:
        largest = np.abs(jacobians).max()
        seen.detail = f"slopes up to {largest:.2g}" if largest else "slopes of zero"
    return seen


def without_derivative(session: Session, names: Sequence[str]) -> Iterator[InvalidInput]:
    """For each operation, the behaviour on each singular set at which it has no derivative."""
    for name in names:
        if not session.info.operations[session.routes[name].native].derivatives:
            continue
        places: dict[str, list[tuple[str, InvalidInput]]] = {}
        for check in accuracy_checks(name, session.precision_of(name)):
            with np.errstate(all="ignore"):
                rows = _on_the_set(check)
                if len(rows) and (seen := _seen(session.judging(name), check, rows)):
                    places.setdefault(seen.behaviour, []).append((check.region.name, seen))
        for own in places.values():
            found = own[0][1]
            found.detail = "; ".join(f"{at}: {one.detail}".rstrip(": ") for at, one in own)
            yield found
