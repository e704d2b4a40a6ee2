"""Compares a check's fixed inputs one by one with the baseline.

The worst error alone would hide a new bug behind a larger known one. The new bug still shows on the
inputs that the known one does not affect. See suites/gate/panel.py for the fixed inputs.
"""

import numpy as np
from msgspec.structs import replace

from rotcheck.gate import levels
from rotcheck.gate.entries import SILENT, SILENT_WAYS, Entry
from rotcheck.gate.margins import SAMPLED_MARGIN
from rotcheck.suites.outcome.results import CheckResult
from rotcheck.suites.outcome.way import WRONG_ANSWER, Way

# An input is worse if its error rose by this many levels. A single level can be mere rounding.
_RISE = 2
# Some failures that depend on rounding look steady by chance. Allow for this many of them, plus
# this fraction.
_COINCIDENCES = 2
_COINCIDENT_SHARE = 1 / 16
# Hardly any of those chance failures rise by this many levels.
_LEAP = 4


def worsened(check: CheckResult, entry: Entry) -> dict[int, float]:
    """Return the error of each fixed input that got worse, by index. Infinity is no answer."""
    if not (check.panel and entry.levels):
        return {}
    tolerance, then = entry.levels[0], levels.decoded(entry.levels[1])
    errors = np.frombuffer(check.panel.errors, "<f4")
    if len(then) != len(errors):
        return {}
    rise = np.where(errors > 0, levels.levels_of(errors, tolerance) - then, 0)
    worse, steady = rise >= _RISE, np.frombuffer(check.panel.steady, bool)

    # If rounding alone can cause errors of this size, only steady failures show a change. The same
    # goes for a new way of failing, which is judged separately.
    judged = {way for way in check.ways if not entry.known(way)}
    noise = 1 if WRONG_ANSWER in judged else entry.luck.get("off", 0)
    lost = not SILENT_WAYS.isdisjoint([*map(Way.parse, entry.luck), *judged])
    noisy = np.where(np.isinf(errors), lost, np.minimum(errors, 1) <= SAMPLED_MARGIN * noise)
    lucky = np.sum((errors > 0) & ~steady)
    many = np.sum(worse & steady) > _COINCIDENCES + _COINCIDENT_SHARE * lucky
    leaps = np.sum((rise >= _LEAP) & steady & np.isfinite(errors)) > _COINCIDENCES
    worse &= ~noisy | (steady & (many or leaps))
    # If no wrong answer depends on rounding, it is enough that a few inputs cross the tolerance.
    crossed = (then == 0) & (rise > 0) & steady
    if not noise and np.sum(crossed) > _COINCIDENCES:
        worse |= crossed
    return {int(index): float(errors[index]) for index in np.flatnonzero(worse)}


def fails_unseen(check: CheckResult, entry: Entry) -> bool:
    """Tell whether fixed inputs got worse in a way that none of the check's other inputs showed."""
    met = {part.kind in SILENT for part in check.parts if part.kind != "convention"}
    return not {bool(np.isinf(error)) for error in worsened(check, entry).values()} <= met


def risen_share(check: CheckResult, part: CheckResult, entry: Entry) -> float:
    """Return the fraction of fixed inputs that got worse as `part` fails, excusing no choice."""
    panel = check.panel
    if panel and part.hint and part.hint.choice:
        panel = panel.without.get(part.hint.choice)
    if not (panel and panel.errors):
        return 0.0
    errors = worsened(replace(check, panel=panel), entry).values()
    own = [e for e in errors if part.kind == "convention" or np.isinf(e) == (part.kind in SILENT)]
    return len(own) / len(panel.steady)


def rose_steadily(check: CheckResult, limit: float) -> bool:
    """Tell whether inputs that pass by an allowance exceed `limit`, mostly not through rounding."""
    if not check.panel or check.status != "pass":
        return False
    over = np.frombuffer(check.panel.errors, "<f4") > limit
    steady = np.sum(over & np.frombuffer(check.panel.steady, bool))
    return bool(steady > max(_COINCIDENCES, np.sum(over) / 2))
