"""What a subject does with invalid input, and how fast it is. Neither can fail it."""

import statistics
from collections.abc import Sequence

import numpy as np

from rotcheck.contract.errors import SubjectCrashError
from rotcheck.contract.operations import OPERATIONS, Kind, Operation, pack, unpack
from rotcheck.contract.precision import Array, rounded
from rotcheck.contract.subject import Reply, Row
from rotcheck.suites.checks.invalid import Spoiler
from rotcheck.suites.checks.judges import judged
from rotcheck.suites.checks.probe import Probe, Session
from rotcheck.suites.checks.records import record_of
from rotcheck.suites.conventions.detection import plain_rows
from rotcheck.suites.outcome.results import InvalidInput, Timing

_IDENTITIES = {Kind.QUAT: [1, 0, 0, 0], Kind.MATRIX: np.eye(3).ravel()}
_TIMED_CASES = 960
_MATRICES = 200


def _silent_detail(
    session: Session, operation: Operation, spoiler: Spoiler, good: Array, reply: Reply
) -> str:
    values, kind = reply.values, operation.outputs[0].kind
    if kind in _IDENTITIES:
        first = values[:, : operation.outputs[0].width]
        share = np.mean((np.abs(first) == _IDENTITIES[kind]).all(axis=1))
        if share:
            return "the identity" + (f" for {share:.0%} of the cases" if share < 1 else "")
    if not values.any():
        return "zeros"
    if not spoiler.recoverable:
        return ""
    inputs, outputs = unpack(operation.inputs, good), unpack(operation.outputs, values)
    error = judged(Probe(session, len(good)), operation.name, inputs, outputs).error
    worst = np.nan_to_num(error, nan=np.inf).max()
    return f"up to {worst:.1e} from the answer to the clean input" if worst < np.inf else ""


def _behaviour(
    session: Session, operation: Operation, spoiler: Spoiler, good: Array, rows: Array
) -> InvalidInput:
    result = InvalidInput(operation=operation.name, input=spoiler.label, behaviour="silent")
    try:
        reply = session.ask(operation.name, rounded(rows, session.precision))
    except SubjectCrashError as crash:
        result.behaviour, result.detail = "crashes", str(crash).splitlines()[0]
        return result
    if (reply.status == Row.RAISED).any():
        result.behaviour, result.detail = "raises", next(iter(reply.messages.values()), "")
    elif not np.isfinite(reply.values).all():
        result.behaviour = "nan"
    else:
        result.detail = _silent_detail(session, operation, spoiler, good, reply)
    return result


def invalid_input(session: Session, names: Sequence[str]) -> list[InvalidInput]:
    """The first argument of each operation, spoilt in each way that fits it."""
    found = []
    for operation in (OPERATIONS[name] for name in names if OPERATIONS[name].inputs):
        own = session.judging(operation.name)
        extreme = 1e25 if own.precision == "float32" else 1e170
        # Only whether a matrix passes for a rotation depends on which one it is.
        count = _MATRICES if operation.inputs[0].kind is Kind.MATRIX else 1
        good = plain_rows(own, operation.name, count)
        first, *rest = unpack(operation.inputs, good)
        with np.errstate(all="ignore"):
            for spoiler in record_of(operation.name).invalid:
                rows = pack([spoiler.spoil(first, extreme), *rest], len(good))
                found.append(_behaviour(own, operation, spoiler, good, rows))
    return found


def _seconds_per_case(session: Session, name: str, rows: Array, repeats: int) -> float:
    return statistics.median(session.ask(name, rows).seconds for _ in range(repeats)) / len(rows)


def timings(session: Session, names: Sequence[str]) -> list[Timing]:
    found = []
    for name in names:
        offer = session.info.operations[session.routes[name].native]
        rows = plain_rows(session, name)
        many = rows if offer.slow else np.tile(rows, (_TIMED_CASES // len(rows), 1))
        try:
            looped = _seconds_per_case(session, name, many, 3)
            batched = offer.batched and bool(OPERATIONS[name].inputs)
            single = _seconds_per_case(session, name, rows[:1], 5) if batched else looped
        except SubjectCrashError:
            continue
        # A subject that does not time itself reports zero.
        if looped:
            found.append(Timing(operation=name, single=single, batched=looped if batched else None))
    return found
