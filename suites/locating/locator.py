"""Finds the code behind a failure, by running inputs again on a traced copy of the subject.

Naming an innocent line is worse than naming none. So a branch is named only if all of these hold:

- Failing inputs run it: the one that reports show, those at the edge of the failing range, and a
  sample of others with the same grade. A sampled input is excused if it has a branch of its own, as
  at the other pole. All are excused if the branch returns early, since the formula that it skips
  can have a bug of its own.
- No passing neighbour runs it. Neighbours lie just past the edge of the failing range, on the way
  to each of the three nearest ordinary inputs that pass. If the branch gives a wrong answer,
  neighbours that are merely inaccurate can count as passing.
- No ordinary passing input runs it. If a special case is missing or too narrow, the failing inputs
  run the general formula, which is innocent. Inputs with a zero or a tiny number are not ordinary,
  since a wrong term may not show in them.
- It is the only such branch. If there are two, only the function is named.
- It is not in a helper such as `normalize`. Only failing inputs reach that helper's test for a zero
  vector, but the bug is usually in the code that passes it the zero.
- If some ordinary inputs fail, it uses no earlier result that passing inputs leave unused. In
  slerp, a wrong angle and a wrong formula that uses the angle would look the same.
- If all ordinary inputs fail, it holds at least half of the arithmetic that a failing input runs,
  and uses no earlier result at all.

If some ordinary inputs fail, only an answer that is right to 256 epsilons counts as passing. The
error of a typo often shrinks near a special case, which would otherwise clear the faulty line.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import PurePath

import numpy as np

from rotcheck.adapters.tracing.footprints import Footprint, Spot, Traced
from rotcheck.adapters.tracing.text import Sources
from rotcheck.contract.operations import operation_of
from rotcheck.contract.precision import Array
from rotcheck.suites.checks.catalog import check_named, checks_of, first_hand_checks
from rotcheck.suites.checks.model import Check
from rotcheck.suites.checks.probe import Session
from rotcheck.suites.engine.cases import generator, sweep
from rotcheck.suites.engine.trial import Examiner, Trial
from rotcheck.suites.locating.accusing import Accuser
from rotcheck.suites.locating.neighbours import FAILS, NEITHER, PASSES, edges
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
# A wrong term does not show if it is multiplied by a number this small.
_VANISHING = 1e-6
# This property judges single answers, as accuracy does. All its regions are special cases, so it
# borrows ordinary inputs from the accuracy checks.
_ANY_LENGTH = "any-length"

_NO_SOURCE = (
    "Only the adapter was seen to run, as happens when the library is a compiled extension or is "
    "always inlined."
)
_ANSWERS_OTHERWISE = "This case does not fail in the same way when it is traced."
_SAME_LINES = "Passing inputs run all the lines that this one does."
_NO_EDGE = "The failure does not start and stop with any one branch."
_NONE_PASSES = (
    "Every ordinary input is at least slightly wrong, so there is no passing run with which to "
    "compare the lines."
)


def obstacle(part: CheckResult) -> str:
    """Say why this failure cannot be traced. Return "" if one input makes one call fail."""
    prop = check_named(part.id, "float64").property
    if part.kind not in _KINDS:
        return "A crash or a hang leaves no trace of the lines that ran."
    if not part.recurs or not part.minimal:
        return "No single input fails when it is tried alone, so there is no case to trace."
    if part.read_as:
        return "It can be traced once the adapter declares its conventions."
    if part.cause:
        return f"It follows from the failure of {part.cause}, which is traced instead."
    if prop.also or prop.calls > 1:
        return "It takes several calls to show, and tracing cannot tell which of them is wrong."
    if prop.manner:
        return "Tracing does not follow derivatives, or the way in which arguments are passed."
    return ""


@dataclass
class Place:
    """What tracing finds out about a failure. The first three fields go into its CheckResult."""

    location: Location | None = None
    trail: Trail | None = None
    unlocated: str = ""
    # Whether the shown case and ordinary passing ones go through one and the same formula.
    one_formula: bool = False


@dataclass
class _Judge:
    """Judges any input of an operation, by the check whose region contains it."""

    examiners: list[Examiner]
    kind: str
    # A case with a larger error does not count as passing.
    ceiling: float = np.inf
    # An input with a smaller error counts as passing, even if it is out of tolerance.
    floor: float = 0.0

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
        if self.floor:
            found[(found == FAILS) & (lenient.error <= self.floor)] = PASSES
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
    # Judges the subject's own answers.
    judge: _Judge
    # Judges the answers of its traced copy.
    own: _Judge
    accuser: Accuser
    # The case that reports show.
    row: Array
    # Ordinary inputs that pass.
    goals: Array
    # All the code that `goals` run.
    ordinary: Footprint
    # Whether some ordinary cases fail.
    common: bool

    @property
    def is_gross(self) -> bool:
        """Whether the shown case gets a wrong answer, and not merely an inaccurate one."""
        shown = self.part.minimal
        return self.part.kind == "off" and bool(shown and (shown.error or 0) > WRONG)

    @cached_property
    def sample(self) -> tuple[Trial, Array]:
        """Inputs from the check's own region, and their verdicts."""
        examiner = self.judge.examiners[0]
        check = examiner.check
        swept = sweep(check, generator(0, f"location of {check.id}"), _SAMPLE)
        trial = examiner.evaluate(np.concatenate([check.listed, swept.rows]))
        return trial, self.judge.verdicts(trial)

    def more_failing(self) -> Array:
        """Return more failing inputs of the same grade. Another grade may be another bug."""
        trial, verdicts = self.sample
        alike = (self.part.kind != "off") | ((trial.error > WRONG) == self.is_gross)
        rows = trial.rows[(verdicts == FAILS) & alike]
        # The 24 sequences mostly run through the same code.
        most = _MORE_FAILING // (4 if operation_of(self.part.id).named_sequence else 1)
        return np.asarray(rows[:: len(rows) // most + 1])


class Locator:
    """Locates failures. The traced copy may round differently, so its answers are judged anew."""

    def __init__(self, session: Session, traced: Traced, sources: Sources) -> None:
        self._session, self._traced = session, traced
        self._sources = sources
        self._cases: dict[object, tuple[Array, Array]] = {}
        self._ordinary: dict[object, Footprint] = {}

    def locate(self, part: CheckResult) -> Place:
        assert part.minimal
        session = self._session.using(part.binding)
        check = check_named(part.id, part.precision or session.precision)
        judge, own = (
            _Judge([Examiner(one, peer) for peer in _peers(check)], part.kind)
            for one in (session, session.asking(self._traced))
        )
        row = np.array(part.minimal.row, float)
        if not (failing := self._trace(own, row[None], FAILS)).ran:
            fails = own(row[None])[0] == FAILS
            return Place(unlocated=_NO_SOURCE if fails else _ANSWERS_OTHERWISE)
        declared = session.info.function_of(session.routes[check.property.operation].native)
        accuser = Accuser(failing, self._sources, declared)
        if not accuser.library:
            return Place(unlocated=_NO_SOURCE)
        found: Location | str = "The function takes no input, so no passing case can be compared."
        ordinary = Footprint()
        if check.property.fields:
            search = self._search(part, judge, own, accuser, row)
            found, ordinary = self._origin(search) or self._branch(search), search.ordinary
        trail, one_formula = accuser.trail(ordinary), accuser.is_one_formula(ordinary)
        if isinstance(found, Location):
            return Place(found, trail, one_formula=one_formula)
        if not (function := accuser.function()):
            found = f"{found[:-1]}, and the adapter calls no one function that does all the work."
        return Place(function, trail, found, one_formula)

    def _search(
        self, part: CheckResult, judge: _Judge, own: _Judge, accuser: Accuser, row: Array
    ) -> _Search:
        plain, verdicts = self._plain(part, judge, ordinary=True)
        if (common := FAILS in verdicts) and part.kind == "off":
            # Rounding cannot explain failures on ordinary input, so this is a wrong formula. Its
            # error can be tiny for some inputs, and those must not clear the faulty line.
            judge = replace(judge, ceiling=_ROUNDING_EPSILONS * judge.examiners[0].check.eps)
            plain, verdicts = self._plain(part, judge, ordinary=True)
        goals, key = plain[verdicts == PASSES], (part.binding, _property_name(part), judge.ceiling)
        if key not in self._ordinary:
            self._ordinary[key] = self._trace(own, goals, PASSES)
        return _Search(part, judge, own, accuser, row, goals, self._ordinary[key], common)

    def _origin(self, search: _Search) -> Location | None:
        accuser, usual = search.accuser, search.ordinary
        if search.part.kind == "raised":
            return accuser.origin(accuser.failing.thrown, Footprint(), usual)
        if search.part.kind != "nan" or not accuser.origin(accuser.failing.origins, usual, usual):
            return None
        # Batched code often computes NaN in a branch whose result it then discards.
        trial, verdicts = search.sample
        spared = self._trace(search.own, trial.rows[verdicts == PASSES], PASSES)
        spared.add(usual)
        return accuser.origin(accuser.failing.origins, spared, usual)

    def _branch(self, search: _Search) -> Location | str:
        """The branch, or why none is named."""
        accuser, goals = search.accuser, search.goals
        if everywhere := not len(goals):
            if not search.common:
                return "There is no ordinary passing case to compare it with."
            plain, verdicts = self._plain(search.part, search.judge, ordinary=False)
            if not len(goals := plain[verdicts == PASSES]):
                return _NONE_PASSES
        elif not accuser.apart(accuser.failing, search.ordinary):
            return _SAME_LINES
        distances = np.linalg.norm(goals - search.row, axis=1)
        nearest = goals[np.argsort(distances, kind="stable")[:_GOALS]]
        spots, passing = self._suspects(search, nearest, 0.0)
        if not spots and search.is_gross and not search.common:
            # The general formula is often inaccurate around a wrong special case. That is a
            # separate bug, so try again with inaccurate answers counted as passing.
            spots, passing = self._suspects(search, nearest, WRONG)
        if not spots:
            return _NONE_PASSES if everywhere else _NO_EDGE
        found, *others = accuser.branches(spots, passing)
        if others:
            return _several([found, *others])
        if accuser.lie_in_tool(spots):
            helper = found.function or PurePath(found.file).name
            return (
                f"Only failing cases run line {found.line} of {helper}, but the fault may as well "
                "be in the value that this helper is given."
            )
        # Only special cases pass. They hardly use the shared code, so they do not clear it.
        if everywhere and (accuser.share(spots) < _MOST_OF_IT or accuser.feeders(found)):
            return _NONE_PASSES
        if search.common and found.fed_by:
            return (
                f"Only failing cases run line {found.line} of {found.function}, but the fault may "
                f"as well be in line {' or '.join(map(str, found.fed_by))}, whose result only "
                "they use."
            )
        return found

    def _suspects(self, search: _Search, goals: Array, floor: float) -> tuple[set[Spot], Footprint]:
        """What only failing cases run, and what passing ones do. Errors up to `floor` pass."""
        accuser, check = search.accuser, search.judge.examiners[0].check
        judge, own = replace(search.judge, floor=floor), replace(search.own, floor=floor)
        inner, outer = edges(check, search.row, goals, judge)
        passing = self._trace(own, outer, PASSES)
        if not passing.ran:
            return set(), passing
        passing.add(search.ordinary)
        spots = accuser.apart(accuser.failing, passing)
        for index, case in enumerate([*inner, *search.more_failing()] if spots else []):
            if spots and (other := self._trace(own, case[None], FAILS)).ran:
                apart = accuser.apart(other, passing)
                # A case elsewhere can have a branch of its own, such as that of the other pole. And
                # if the shown case returns early, the formula that it skips can have its own fault.
                if index < len(inner) or spots & apart or not (apart or accuser.is_answer(spots)):
                    spots &= apart
        return spots, passing

    def _plain(self, part: CheckResult, judge: _Judge, ordinary: bool) -> tuple[Array, Array]:
        """Return simple inputs and their verdicts: `ordinary` ones, or those near a singularity."""
        key = part.binding, _property_name(part), part.kind, judge.ceiling, ordinary
        if key not in self._cases:
            name = "accuracy" if part.property_name == _ANY_LENGTH else _property_name(part)
            checks = [one.check for one in judge.examiners if one.check.property.name == name]
            chosen = sorted((c for c in checks if _is_ordinary(c) == ordinary), key=lambda c: c.id)
            rows = np.concatenate([checks[0].listed[:0], *(c.plain(_ORDINARY) for c in chosen)])
            if ordinary:
                rows = rows[(np.abs(rows) > _VANISHING).all(axis=1)]
            self._cases[key] = rows, judge(rows)
        return self._cases[key]

    def _trace(self, judge: _Judge, rows: Array, wanted: int) -> Footprint:
        """Return the code run by those rows on which the traced copy's verdict is `wanted`."""
        whole = Footprint()
        for examiner, own in judge.homes(rows):
            # Asking which choices apply may itself take calls.
            _ = examiner.terms
            for _attempt in range(2):
                self._traced.take()
                trial = examiner.evaluate(rows[own])
                if (prop := examiner.check.property).name == _ANY_LENGTH:
                    # It has also called with unit length, which may take another branch.
                    self._traced.take()
                    examiner.session.ask(prop.operation, rows[own])
                footprint = self._traced.take()
                as_wanted = judge.verdicts(trial) == wanted
                if as_wanted.all():
                    whole.add(footprint)
                if as_wanted.all() or not len(own := own[as_wanted]):
                    break
        return whole


def _several(branches: list[Location]) -> str:
    first = branches[0]
    if first.guard and all(branch.guard == first.guard for branch in branches):
        return (
            f"The condition in line {first.guard.line} of {first.function} sends only failing "
            f"cases to lines {' and '.join(str(branch.line) for branch in branches)}, and the "
            "fault may be in any of these."
        )
    places = " and ".join(f"line {branch.line} of {branch.function}" for branch in branches)
    return f"Only failing cases run {places}, and the fault may be in any of these."


def _peers(check: Check) -> list[Check]:
    """`check`, and those that hold its property over the other regions."""
    prop = check.property
    if prop.first_hand:
        others = first_hand_checks(prop.operation, check.precision)
    else:
        own = checks_of(prop.operation, check.precision)
        others = [other for other in own.values() if other.property is prop]
    if prop.name == _ANY_LENGTH:
        others += first_hand_checks(prop.operation, check.precision)
    return [check, *(other for other in others if other is not check)]


def _property_name(part: CheckResult) -> str:
    return "accuracy" if part.first_hand else part.property_name


def _is_ordinary(check: Check) -> bool:
    """Tell whether the check's simple inputs stay away from every singularity."""
    params = check.region.families[0].params
    closes_in = any(param.scale == "log" and 0 in param.marks for param in params)
    return not (check.region.singularity or closes_in)
