"""Finds a deliberate limit on the angle of one integration step, as physics engines have."""

import math

import numpy as np

from rotcheck.contract.operations import OPERATIONS, pack
from rotcheck.contract.precision import Array, rounded
from rotcheck.suites.checks.catalog import accuracy_checks
from rotcheck.suites.checks.judges import judged
from rotcheck.suites.checks.probe import Probe, Session
from rotcheck.suites.checks.records import judge_of

# An answer within this many radians of another is the same one, even in float32.
_SAME = 1e-4
# The angles at which the search for a limit looks first.
_LADDER = np.geomspace(1e-3, 4 * math.pi, 48)


def takes_a_step(name: str) -> bool:
    return any(field.role == "rate" for field in OPERATIONS[name].inputs)


class _Steps:
    """Puts steps of chosen angles to a subject."""

    def __init__(self, session: Session, name: str) -> None:
        self.session, self.name = session, name
        self.checks = accuracy_checks(name, session.precision)

    def angles(self, rows: Array) -> Array:
        turn = judge_of(self.name).turn
        assert turn
        return turn(*self.checks[0].unpack(rows))

    def resized(self, rows: Array, angles: Array | float) -> Array:
        """The same cases, with the rate scaled so that each step turns by the given angle."""
        factor, general = (angles / self.angles(rows))[:, None], self.checks[0]
        pairs = zip(general.property.fields, general.unpack(rows), strict=True)
        scaled = [values * factor if field.role == "rate" else values for field, values in pairs]
        return rounded(pack(scaled, len(rows)), self.session.precision)

    def errors(self, rows: Array, meant: Array | None = None) -> Array:
        """How far the answers to `rows` are from those due for `meant`, by default for `rows`."""
        probe, unpack = Probe(self.session, len(rows), cases=rows), self.checks[0].unpack
        answers = probe.call_all(self.name, *unpack(rows))
        error = judged(probe, self.name, unpack(rows if meant is None else meant), answers).error
        return np.where(probe.faults == 0, error, np.inf)


def _first_wrong_angle(steps: _Steps, row: Array) -> float | None:
    """By bisection. None if the smallest step is wrong too, or no step is."""
    wrong = ~(steps.errors(steps.resized(np.repeat(row, len(_LADDER), axis=0), _LADDER)) <= _SAME)
    if wrong[0] or not wrong.any():
        return None
    low, high = _LADDER[np.argmax(wrong) - 1 :][:2]
    while high - low > _SAME:
        middle = (low + high) / 2
        if steps.errors(steps.resized(row, middle))[0] <= _SAME:
            low = middle
        else:
            high = middle
    return float(high)


def _as_written(angle: float, eps: float) -> float:
    """The round number that the source probably holds, or else one just inside the limit."""
    for guess in (math.radians(round(math.degrees(angle), 1)), round(angle, 4)):
        if abs(guess - angle) <= 16 * eps:
            return guess
    return math.floor((angle - 16 * eps) * 1e6) / 1e6


def step_limit(session: Session, name: str) -> float | None:
    """The angle up to which steps are right, if longer ones get the answer for that angle."""
    steps = _Steps(session, name)
    ordinary = steps.checks[0].plain(32)
    if (edge := _first_wrong_angle(steps, ordinary[:1])) is None:
        return None
    # A clamped step falls short by just as much as it exceeds the limit.
    limit = edge - float(steps.errors(steps.resized(ordinary[:1], edge))[0])
    if not limit >= _LADDER[0]:
        return None

    shares = np.linspace(0.05, 1, len(ordinary))
    inside, outside = (steps.resized(ordinary, a) for a in (limit * shares, limit + 3 * shares))
    right = steps.errors(inside) <= _SAME
    clamped = steps.errors(outside, steps.resized(outside, limit)) <= _SAME
    if not (right.all() and clamped.all()):
        return None
    # The limit must not hide a fault beyond it. A step backwards in time is often left unclamped.
    rest = np.concatenate([check.plain(12) for check in steps.checks])
    rest = rest[steps.angles(rest) > limit]
    nearest = np.fmin(steps.errors(rest), steps.errors(rest, steps.resized(rest, limit)))
    allowed = _SAME + 4 * session.eps * steps.angles(rest)
    return _as_written(limit, session.eps) if (nearest <= allowed).all() else None
