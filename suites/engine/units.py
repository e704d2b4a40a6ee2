"""A unit of work: one seeded part of one check. Units can run anywhere, in any order."""

import math
from collections.abc import Iterable, Iterator
from copy import deepcopy
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from rotcheck.contract.operations import width
from rotcheck.contract.precision import Precision
from rotcheck.suites.checks.catalog import check_named
from rotcheck.suites.checks.model import Check
from rotcheck.suites.engine import thresholds
from rotcheck.suites.engine.aiming import aimed
from rotcheck.suites.engine.cases import Cases, dialled, generator, given, inside, joined, sweep
from rotcheck.suites.engine.climb import Elite, climb
from rotcheck.suites.engine.effort import Effort
from rotcheck.suites.engine.tally import Recorder, Tally
from rotcheck.suites.engine.trial import Examiner

UNIT_CASES = 2**18
# Small enough that the oracle's arrays stay in the processor's cache.
_BATCH_CASES = 2**13
# Once it has freed a block this large, glibc keeps smaller ones. Otherwise it hands the arrays of
# each batch back to the system, and faulting them in again takes a tenth of a long run.
np.empty(2**25 - 2**16, np.uint8)


@dataclass(frozen=True)
class Unit:
    check: str
    index: int
    seed: int
    effort: Effort
    # Stored inputs, which are replayed before anything else.
    saved: tuple[tuple[float, ...], ...] = ()
    # From the subject's source, to aim at.
    numbers: tuple[float, ...] = ()


def effort_for(examiner: Examiner, effort: Effort) -> Effort:
    session, check = examiner.session, examiner.check
    offers = (session.info.operations[session.routes[name].native] for name in check.property.needs)
    return effort.share(check, slow=any(offer.slow for offer in offers))


def unit_count(examiner: Examiner, effort: Effort) -> int:
    return math.ceil(effort_for(examiner, effort).sweep / UNIT_CASES)


def drawn_cases(examiner: Examiner, draws: int, seed: int) -> list[Cases]:
    if not draws:
        return []
    # Hypothesis takes as long to import as NumPy does.
    from rotcheck.suites.engine import drawing

    check = examiner.check
    return [
        inside(check, dialled(check, index, drawing.drawn(family.params, draws, seed)))
        for index, family in enumerate(check.region.families)
    ]


def _batches(check: Check, rng: np.random.Generator, count: int) -> Iterator[Cases]:
    for done in range(0, count, _BATCH_CASES):
        yield sweep(check, rng, min(count - done, _BATCH_CASES))


@lru_cache(1)
def _kept(
    check_id: str, precision: Precision, seed: int, count: int
) -> tuple[list[Cases], np.random.Generator]:
    rng = generator(seed, check_id)
    return [*_batches(check_named(check_id, precision), rng, count)], rng


def _sweep_of(
    examiner: Examiner, unit: Unit, total: int
) -> tuple[Iterable[Cases], np.random.Generator]:
    """The unit's share of `total` cases, and the random numbers that follow them."""
    check = examiner.check
    # Each binding of an operation gets the same cases in turn, and making them is dear.
    if total <= UNIT_CASES and examiner.session.further_bindings(check.property.operation):
        batches, rng = _kept(check.id, check.precision, unit.seed, total)
        return batches, deepcopy(rng)
    rng = generator(unit.seed, check.id, unit.index)
    return _batches(check, rng, min(UNIT_CASES, total - unit.index * UNIT_CASES)), rng


def run_unit(examiner: Examiner, unit: Unit) -> Tally:
    # A copy, so that the crashes of one unit do not steer the next.
    examiner = replace(examiner)
    check, effort = examiner.check, effort_for(examiner, unit.effort)
    batches, rng = _sweep_of(examiner, unit, effort.sweep)
    recorder, elite = Recorder(examiner), Elite()
    first: list[Cases] = []
    if unit.index == 0:
        saved = np.array(unit.saved).reshape(len(unit.saved), width(check.property.fields))
        first = [given(check, examiner.representable(saved)), given(check, check.listed)]
        first += drawn_cases(examiner, effort.draws, unit.seed)
        first += aimed(check, unit.numbers, generator(unit.seed, f"aims of {check.id}"))

    for swept in batches:
        cases, first = joined([*first, swept]), []
        trial = recorder.evaluate(cases, slice(len(cases) - len(swept), None))
        if effort.rounds:
            elite.offer(cases, trial)
    # How far off it can get outside its contract is of no interest.
    if trial.released.all() or examiner.hazards.spent or not trial.answered.any():
        return recorder.finish()
    if elite.peak < effort.promising:
        return recorder.finish()
    if effort.lines and elite.cases is not None:
        plain = swept[rng.integers(len(swept), size=effort.lines - 1)]
        thresholds.locate(recorder, elite, joined([elite.cases[:1], plain]), effort)
    climb(recorder, elite, rng, effort.rounds, effort.children)
    return recorder.finish()
