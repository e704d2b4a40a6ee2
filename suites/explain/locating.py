"""Finds the code behind a way of failing, by running cases again on a traced copy of the subject.

A line is an accusation. It is named only if failing cases run it, and neither their nearest passing
neighbours nor ordinary passing cases do. docs/locating.md gives the reasons.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from rotcheck.adapters.tracing.footprints import Footprint, Traced
from rotcheck.adapters.tracing.text import Sources
from rotcheck.contract.operations import operation_of
from rotcheck.contract.precision import Array
from rotcheck.suites.checks.catalog import check_named, checks_of, first_hand_checks
from rotcheck.suites.checks.model import Check
from rotcheck.suites.checks.probe import Session
from rotcheck.suites.engine.cases import generator, sweep
from rotcheck.suites.engine.trial import Examiner, Trial
from rotcheck.suites.explain.accusing import Accuser
from rotcheck.suites.explain.neighbours import FAILS, NEITHER, PASSES, edges
from rotcheck.suites.outcome.results import WRONG, CheckResult, Location, Trail

_ORDINARY = 32
_SAMPLE = 192
_GOALS = 3
_MORE_FAILING = 32
# The share of the arithmetic that a branch must hold, if all ordinary input fails.
_MOST_OF_IT = 0.5
# Crashes and hangs are left alone, since each would cost a restart or a time-out.
_KINDS = ("off", "changed", "nan", "raised", "malformed")
# The error of an answer that is right but for rounding.
_ROUNDING_EPSILONS = 256
# Times a number this small, a wrong term does not show.
_VANISHING = 1e-6


def can_locate(part: CheckResult) -> bool:
    """Whether one input makes one function fail. A convention is no fault, and has no place."""
    if part.kind not in _KINDS or part.hint or part.cause or part.read_as or not part.recurs:
        return False
    held = check_named(part.id, "float64").property
    return bool(part.worst) and not (held.also or held.manner or held.calls > 1)


@dataclass
class Place:
    """What tracing adds to one way of failing. The fields are those of CheckResult."""

    location: Location | None = None
    trail: Trail | None = None
    unlocated: str = ""


@dataclass
class _Judge:
    """Holds any input of an operation to the check whose region has it."""

    examiners: list[Examiner]
    kind: str
    # A case with a larger error does not count as passing.
    ceiling: float = np.inf

    def homes(self, rows: Array) -> Iterator[tuple[Examiner, Array]]:
        left = np.arange(len(rows))
        for examiner in self.examiners:
            if len(left) and (inside := examiner.check.contains(rows[left])).any():
                yield examiner, left[inside]
                left = left[~inside]

    def verdicts(self, trial: Trial) -> Array:
        lenient = trial.lenient
        right = lenient.answered & ~lenient.failing & (lenient.error <= self.ceiling)
        found = np.where(right & ~lenient.released, PASSES, NEITHER)
        for failing in trial.failures():
            found[failing.cases] = FAILS if failing.kind == self.kind else NEITHER
        return found

    def __call__(self, rows: Array) -> Array:
        found = np.full(len(rows), NEITHER)
        for examiner, own in self.homes(rows):
            found[own] = self.verdicts(examiner.evaluate(rows[own]))
        return found


@dataclass
class _Search:
    """What is known at the start of the search for one way of failing."""

    part: CheckResult
    # For the subject, and for its traced copy.
    judge: _Judge
    own: _Judge
    accuser: Accuser
    # The case that reports show, and what it runs.
    row: Array
    failing: Footprint
    # Ordinary cases that pass, and all that they run.
    goals: Array
    ordinary: Footprint

    @cached_property
    def sample(self) -> tuple[Trial, Array]:
        """Of the check's own region, with its verdicts."""
        examiner = self.judge.examiners[0]
        check = examiner.check
        swept = sweep(check, generator(0, f"location of {check.id}"), _SAMPLE)
        trial = examiner.evaluate(np.concatenate([check.listed, swept.rows]))
        return trial, self.judge.verdicts(trial)

    def more_failing(self) -> Array:
        """An error of another grade may well be another fault, so none of these has one."""
        (trial, verdicts), gross = self.sample, (self.part.max_error or 0) > WRONG
        rows = trial.rows[
            (verdicts == FAILS) & (~trial.answered | ((trial.error > WRONG) == gross))
        ]
        # The 24 sequences mostly run through the same code.
        most = _MORE_FAILING // (4 if operation_of(self.part.id).named_sequence else 1)
        return np.asarray(rows[:: len(rows) // most + 1])


class Locator:
    """`traced` may round otherwise than the subject of `session`, so it is judged anew."""

    def __init__(self, session: Session, traced: Traced, sources: Sources) -> None:
        self._session, self._traced = session, traced
        self._sources = sources
        self._cases: dict[object, tuple[Array, Array]] = {}
        self._ordinary: dict[object, Footprint] = {}

    def locate(self, part: CheckResult) -> Place:
        session = self._session.using(part.binding)
        check = check_named(part.id, session.precision)
        judge, own = (
            _Judge([Examiner(one, peer) for peer in _peers(check)], part.kind)
            for one in (session, session.asking(self._traced))
        )
        rows = np.array([w.row for w in (part.minimal, part.worst) if w])
        shown = next(((r, f) for r in rows if (f := self._trace(own, r[None], FAILS)).ran), None)
        if shown is None:
            return Place()
        accuser = Accuser(shown[1], self._sources)
        declared = session.info.function_of(session.routes[check.property.operation].native)
        if not check.property.fields:
            return Place(accuser.function(declared), accuser.trail(declared, Footprint()))
        plain, verdicts = self._plain(part, judge, ordinary=True)
        if FAILS in verdicts and part.kind == "off":
            # No loss of digits explains this. A slip can fade towards a special case, and a line is
            # not cleared by a case that it spoils only a little.
            judge = replace(judge, ceiling=_ROUNDING_EPSILONS * check.eps)
            plain, verdicts = self._plain(part, judge, ordinary=True)
        goals, key = plain[verdicts == PASSES], (part.binding, _aspect(part), judge.ceiling)
        if key not in self._ordinary:
            self._ordinary[key] = self._trace(own, goals, PASSES)
        search = _Search(part, judge, own, accuser, *shown, goals, self._ordinary[key])
        found = self._origin(search) or self._branch(search) or accuser.function(declared)
        return Place(found, accuser.trail(declared, search.ordinary))

    def _origin(self, search: _Search) -> Location | None:
        if search.part.kind not in ("nan", "raised") or not search.accuser.origin(search.ordinary):
            return None
        # Batched code often works out NaN, only to choose something else.
        trial, verdicts = search.sample
        spared = self._trace(search.own, trial.rows[verdicts == PASSES], PASSES)
        spared.add(search.ordinary)
        return search.accuser.origin(spared)

    def _branch(self, search: _Search) -> Location | None:
        accuser, failing, row, goals = search.accuser, search.failing, search.row, search.goals
        everywhere, usual = not len(goals), search.ordinary
        suspects = accuser.apart(failing, usual)
        judge, check = search.judge, search.judge.examiners[0].check
        if everywhere:
            plain, verdicts = self._plain(search.part, judge, ordinary=False)
            goals = plain[verdicts == PASSES]
        if not (len(goals) if everywhere else suspects):
            return None
        # The simplest case is full of zeros and ties, beside which a faulty line passes by chance.
        worst = np.array([search.part.worst.row if search.part.worst else row])
        if everywhere or suspects & accuser.apart(self._trace(search.own, worst, FAILS), usual):
            row = worst[0]
        nearest = goals[np.argsort(np.linalg.norm(goals - row, axis=1), kind="stable")[:_GOALS]]
        inner, outer = edges(check, row, nearest, judge)
        passing = self._trace(search.own, outer, PASSES)
        if not passing.ran:
            return None
        passing.add(usual)
        spots = accuser.apart(failing, passing)

        def enough() -> bool:
            # A special case makes little use of what it shares with the usual one, so its passing
            # does not clear that.
            return bool(spots) and (not everywhere or accuser.share(spots) >= _MOST_OF_IT)

        for index, case in enumerate([*inner, *search.more_failing()] if enough() else []):
            if spots and (other := self._trace(search.own, case[None], FAILS)).ran:
                apart = accuser.apart(other, passing)
                # A case elsewhere can have a branch of its own, such as that of the other pole.
                if spots & apart or not apart or index < len(inner):
                    spots &= apart
        return accuser.branch(spots, passing) if enough() else None

    def _plain(self, part: CheckResult, judge: _Judge, ordinary: bool) -> tuple[Array, Array]:
        """Plain cases and their verdicts: far from every special set, or else beside one."""
        key = part.binding, _aspect(part), part.kind, judge.ceiling, ordinary
        if key not in self._cases:
            checks = [one.check for one in judge.examiners if one.check.property.name == key[1]]
            chosen = sorted((c for c in checks if _is_ordinary(c) == ordinary), key=lambda c: c.id)
            rows = np.concatenate([checks[0].listed[:0], *(c.plain(_ORDINARY) for c in chosen)])
            if ordinary:
                rows = rows[(np.abs(rows) > _VANISHING).all(axis=1)]
            self._cases[key] = rows, judge(rows)
        return self._cases[key]

    def _trace(self, judge: _Judge, rows: Array, wanted: int) -> Footprint:
        """What those of `rows` run which the traced copy itself answers as `wanted`."""
        whole = Footprint()
        for examiner, own in judge.homes(rows):
            # Asking which choices apply may itself take calls.
            _ = examiner.terms
            for _attempt in range(2):
                self._traced.take()
                trial = examiner.evaluate(rows[own])
                footprint = self._traced.take()
                as_wanted = judge.verdicts(trial) == wanted
                if as_wanted.all():
                    whole.add(footprint)
                if as_wanted.all() or not len(own := own[as_wanted]):
                    break
        return whole


def _peers(check: Check) -> list[Check]:
    """`check`, and those that hold its property over the other regions."""
    held = check.property
    if held.first_hand:
        others = first_hand_checks(held.operation, check.precision)
    else:
        own = checks_of(held.operation, check.precision)
        others = [other for other in own.values() if other.property is held]
    return [check, *(other for other in others if other is not check)]


def _aspect(part: CheckResult) -> str:
    return "accuracy" if part.first_hand else part.aspect


def _is_ordinary(check: Check) -> bool:
    """Whether its plain cases keep away from every special set. A distance has a mark at zero."""
    params = check.region.families[0].params
    closes_in = any(param.scale == "log" and 0 in param.marks for param in params)
    return not (check.region.singularity or closes_in)
