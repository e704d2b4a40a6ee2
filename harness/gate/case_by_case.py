"""A new fault beside a known one shows in the fixed cases that the known one spares."""

import numpy as np
from msgspec.structs import replace

from rotcheck.gate import levels
from rotcheck.gate.entries import SILENT, SILENT_WAYS, Entry
from rotcheck.gate.margins import SAMPLED_MARGIN
from rotcheck.suites.outcome.results import CheckResult
from rotcheck.suites.outcome.way import WRONG_ANSWER, Way

# One level can be the last bit of an error.
_RISE = 2
# Of the cases that fail by luck, this many and this share more may look steady by luck too.
_COINCIDENCES = 2
_COINCIDENT_SHARE = 1 / 16
# But hardly any of those rise by this many levels.
_LEAP = 4


def worsened(check: CheckResult, entry: Entry) -> dict[int, float]:
    """The errors of the cases that got worse, by their places. Infinity is a missing answer."""
    if not (check.panel and entry.levels):
        return {}
    tolerance, then = entry.levels[0], levels.decoded(entry.levels[1])
    errors = np.frombuffer(check.panel.errors, "<f4")
    if len(then) != len(errors):
        return {}
    rise = np.where(errors > 0, levels.levels_of(errors, tolerance) - then, 0)
    worse, steady = rise >= _RISE, np.frombuffer(check.panel.steady, bool)

    # Where rounding can do as much, it takes steady failures to show a change. The same holds
    # for a new way of failing, which has had its own verdict.
    judged = {way for way in check.ways if not entry.known(way)}
    noise = 1 if WRONG_ANSWER in judged else entry.luck.get("off", 0)
    lost = not SILENT_WAYS.isdisjoint([*map(Way.parse, entry.luck), *judged])
    noisy = np.where(np.isinf(errors), lost, np.minimum(errors, 1) <= SAMPLED_MARGIN * noise)
    lucky = np.sum((errors > 0) & ~steady)
    many = np.sum(worse & steady) > _COINCIDENCES + _COINCIDENT_SHARE * lucky
    leaps = np.sum((rise >= _LEAP) & steady & np.isfinite(errors)) > _COINCIDENCES
    worse &= ~noisy | (steady & (many or leaps))
    # Without any noise, it is enough that some cases cross the tolerance.
    crossed = (then == 0) & (rise > 0) & steady
    if not noise and np.sum(crossed) > _COINCIDENCES:
        worse |= crossed
    return {int(index): float(errors[index]) for index in np.flatnonzero(worse)}


def fails_unseen(check: CheckResult, entry: Entry) -> bool:
    """Whether fixed cases got worse in a way that none of the check's other cases met."""
    met = {part.kind in SILENT for part in check.parts if part.kind != "convention"}
    return not {bool(np.isinf(error)) for error in worsened(check, entry).values()} <= met


def risen_share(check: CheckResult, part: CheckResult, entry: Entry) -> float:
    """The share of the fixed cases that got worse as `part` fails, with no convention excused."""
    panel = check.panel
    if panel and part.hint and part.hint.choice:
        panel = panel.without.get(part.hint.choice)
    if not (panel and panel.errors):
        return 0.0
    errors = worsened(replace(check, panel=panel), entry).values()
    own = [e for e in errors if part.kind == "convention" or np.isinf(e) == (part.kind in SILENT)]
    return len(own) / len(panel.steady)


def rose_steadily(check: CheckResult, limit: float) -> bool:
    """Whether cases that pass by an allowance exceed `limit`, and mostly not through rounding."""
    if not check.panel or check.status != "pass":
        return False
    over = np.frombuffer(check.panel.errors, "<f4") > limit
    steady = np.sum(over & np.frombuffer(check.panel.steady, bool))
    return bool(steady > max(_COINCIDENCES, np.sum(over) / 2))
