"""A unit of work: one seeded part of one check. Units can run anywhere, in any order.

The checks of one operation and region share their inputs. The accuracy check gets all of them, and
each other check an evenly spread part. That part depends only on the seed, so a check gets the same
inputs whether or not the others run. Where they run together, the inputs are made once, and the
accuracy check's answers spare the others a call.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from copy import deepcopy
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from rotcheck.contract.operations import width
from rotcheck.contract.precision import Array, Precision
from rotcheck.suites.checks.catalog import accuracy_beside, check_named
from rotcheck.suites.checks.model import Check
from rotcheck.suites.checks.probe import Answers, Session
from rotcheck.suites.engine import thresholds
from rotcheck.suites.engine.aiming import aimed
from rotcheck.suites.engine.cases import Cases, dialled, generator, given, inside, joined, sweep
from rotcheck.suites.engine.climb import Elite, climb
from rotcheck.suites.engine.effort import Effort
from rotcheck.suites.engine.tally import Recorder, Tally
from rotcheck.suites.engine.trial import Examiner, Trial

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


def _effort_of(session: Session, check: Check, effort: Effort) -> Effort:
    offers = (session.info.operations[session.routes[name].native] for name in check.property.needs)
    return effort.share(check, slow=any(offer.slow for offer in offers))


def effort_for(examiner: Examiner, effort: Effort) -> Effort:
    return _effort_of(examiner.session, examiner.check, effort)


def unit_count(examiner: Examiner, effort: Effort) -> int:
    return effort_for(examiner, effort).units


def drawn_cases(check: Check, draws: int, seed: int) -> list[Cases]:
    if not draws:
        return []
    # Hypothesis takes as long to import as NumPy does.
    from rotcheck.suites.engine import drawing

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


class _Running:
    """One unit while it runs."""

    def __init__(self, examiner: Examiner, unit: Unit) -> None:
        # A copy, so that the crashes of one unit do not steer the next.
        self.examiner, self.check, self.unit = examiner.afresh(), examiner.check, unit
        self.effort = effort_for(examiner, unit.effort)
        self._recorder, self._elite = Recorder(self.examiner), Elite()
        # The check whose inputs it uses, and the effort that decides how many those are.
        self.source, self.source_effort = self.check, self.effort
        if accuracy := accuracy_beside(self.check):
            theirs = _effort_of(examiner.session, accuracy, unit.effort)
            if self.effort.sweep <= theirs.sweep and self.effort.units == theirs.units:
                self.source, self.source_effort = accuracy, theirs

    def own_cases(self) -> tuple[list[Cases], list[Cases]]:
        """The inputs that no other check gets: those stored, and those aimed at source code."""
        check, unit = self.check, self.unit
        stored, aims = [], []
        if unit.saved:
            rows = np.array(unit.saved).reshape(len(unit.saved), width(check.property.fields))
            stored = [given(check, self.examiner.representable(rows))]
        if unit.numbers:
            aims = aimed(check, unit.numbers, generator(unit.seed, f"aims of {check.id}"))
        return stored, aims

    def share_of(self, done: int, count: int) -> Array:
        """Which of the source's next `count` random inputs it takes, after the first `done`."""
        own, whole = (one.cases_in(self.unit.index) for one in (self.effort, self.source_effort))
        wanted = math.ceil((done + count) * own / whole) - math.ceil(done * own / whole)
        return np.arange(wanted) * count // max(wanted, 1)

    def judge(self, cases: Cases, swept: int, known: Answers | None = None) -> Trial:
        """The last `swept` of the cases are random ones."""
        self._trial = self._recorder.evaluate(cases, slice(len(cases) - swept, None), known)
        if self.effort.rounds:
            self._elite.offer(cases, self._trial)
        return self._trial

    def finish(self, swept: Cases, rng: np.random.Generator) -> Tally:
        """Searches for larger errors, starting from the worst cases and from some of `swept`."""
        recorder, elite, effort = self._recorder, self._elite, self.effort
        if not (effort.rounds or effort.lines) or elite.peak < effort.promising:
            return recorder.finish()
        # How far off it can get outside its contract is of no interest.
        trial = self._trial
        if trial.released.all() or self.examiner.hazards.spent or not trial.answered.any():
            return recorder.finish()
        if self.source is not self.check:
            rng = generator(self.unit.seed, self.check.id, self.unit.index)
        if effort.lines and elite.cases is not None:
            plain = swept[rng.integers(len(swept), size=effort.lines - 1)]
            thresholds.locate(recorder, elite, joined([elite.cases[:1], plain]), effort)
        climb(recorder, elite, rng, effort.rounds, effort.children)
        return recorder.finish()


def _sweep_of(first: _Running) -> tuple[Iterable[Cases], np.random.Generator]:
    """The random inputs of a unit's source, and the random numbers that follow them."""
    check, effort, unit = first.source, first.source_effort, first.unit
    # Each binding of an operation gets the same cases in turn, and making them is costly.
    if effort.units == 1 and first.examiner.session.further_bindings(check.property.operation):
        batches, rng = _kept(check.id, check.precision, unit.seed, effort.sweep)
        return batches, deepcopy(rng)
    rng = generator(unit.seed, check.id, unit.index)
    return _batches(check, rng, effort.cases_in(unit.index)), rng


def _judge_batch(group: Sequence[_Running], swept: Cases, done: int) -> None:
    """Gives each unit its part of a batch. The very first batch also holds the fixed inputs."""
    source, unit = group[0].source, group[0].unit
    is_first = unit.index == 0 and done == 0
    listed, drawn = [], []
    if is_first:
        listed = [given(source, source.listed)]
        drawn = drawn_cases(source, max(one.effort.draws for one in group), unit.seed)
    cases = joined([*listed, *drawn, swept])
    listed_end, drawn_end = sum(map(len, listed)), len(cases) - len(swept)

    answered: Trial | None = None
    for one in group:
        stored, aims = one.own_cases() if is_first else ([], [])
        if one.check is source:
            own = joined([*stored, *listed, *drawn, *aims, swept]) if stored or aims else cases
            trial = one.judge(own, len(swept))
            answered = trial if own is cases else None
            continue
        share = one.share_of(done, len(swept))
        start = 0 if one.check.space.listed is source.space.listed else listed_end
        fixed = np.arange(start, drawn_end if one.effort.draws else listed_end)
        chosen = np.concatenate([fixed, drawn_end + share])
        if stored:
            one.judge(joined([*stored, cases[chosen]]), len(share))
        elif len(chosen):
            rows = slice(None) if len(chosen) == len(cases) else chosen
            one.judge(cases[rows], len(share), answered.probe.answers(rows) if answered else None)


def run_together(work: Sequence[tuple[Examiner, Unit]]) -> list[Tally]:
    """A tally for each unit. An accuracy check should come before the others of its region."""
    running = [_Running(examiner, unit) for examiner, unit in work]
    groups: dict[object, list[_Running]] = {}
    for one in running:
        source = one.examiner.session.qualified(one.source.id), one.source.precision
        groups.setdefault((source, one.unit.index), []).append(one)

    tallies: dict[_Running, Tally] = {}
    for group in groups.values():
        batches, rng = _sweep_of(group[0])
        for number, swept in enumerate(batches):
            _judge_batch(group, swept, number * _BATCH_CASES)
        tallies |= {one: one.finish(swept, rng) for one in group}
    return [tallies[one] for one in running]


def run_unit(examiner: Examiner, unit: Unit) -> Tally:
    return run_together([(examiner, unit)])[0]
