"""Measures a check on its fixed inputs, which are the same under every seed and effort.

The gate compares two runs on these inputs one by one. Each input is also tried again after a nudge
of one ulp. A failure that stays the same is "steady". One that comes and goes depends on rounding,
so another compiler may move it to other inputs; the gate calls that "luck".
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from rotcheck.contract.operations import Kind
from rotcheck.contract.precision import Array, rounded
from rotcheck.contract.subject import Row
from rotcheck.suites.checks.catalog import accuracy_checks
from rotcheck.suites.checks.habits import Sample
from rotcheck.suites.checks.model import Check
from rotcheck.suites.checks.probe import NOT_FINITE, Session
from rotcheck.suites.conventions.fitting import Settings, errors_under, fitting
from rotcheck.suites.conventions.layout import misreading
from rotcheck.suites.engine.cases import Cases, dialled, generator, given, joined
from rotcheck.suites.engine.effort import EFFORTS, Effort
from rotcheck.suites.engine.trial import Examiner
from rotcheck.suites.engine.units import effort_for
from rotcheck.suites.outcome.results import BROKEN, CheckResult, Panel, exception_type
from rotcheck.suites.outcome.way import DEVIATES, RAISED, WRONG_ANSWER, Way

_SIZE = replace(EFFORTS["normal"], sweep=2048)
# The number of nudged copies of each input.
_NUDGES = 6
# The check's worst input may be the only one of its kind, so it is included this many times.
_WITNESS_WEIGHT = 8
# The errors of a steady failure agree within this factor.
_STEADY = 1.5
# Failures within this factor of the worst decide whether a way of failing is steady.
_TOP = 4
# A subject sends error messages for at most this many rows of one batch.
_EXPLAINED_ROWS = 16
_EXPLAINED_REPLIES = 16
# A subject abandons a batch after this many exceptions.
_REFUSED_ROWS = 8
DEVIATION = str(DEVIATES)


@dataclass(frozen=True)
class GateEffort(Effort):
    """An effort for runs of the gate, whose results also get a `panel`."""

    # When recording a baseline, the passing inputs are nudged too.
    for_baseline: bool = False


def fixed_cases(check: Check, count: int) -> Cases:
    """Return the check's fixed inputs.

    A few may fall outside its region. They are kept, so that the indices are the same on every
    machine, even where rounding decides whether an input is inside.
    """
    rng, families = generator(0, f"panel of {check.id}"), check.region.families
    each = -(-count // len(families))
    drawn = (dialled(check, i, f.sample(rng, each, check.eps)) for i, f in enumerate(families))
    return joined([given(check, check.listed), *drawn])


def _nudged(check: Check, rows: Array, times: int, ulps: int = 1) -> Array:
    """Return `times` copies of the rows, with their numbers nudged by up to `ulps` ulps."""
    # Weights and fractions stay, since a nudge could make them invalid. So do exact zeros.
    fields = check.property.fields
    movable = [f.kind not in (Kind.SCALAR, Kind.WEIGHTS) for f in fields for _ in range(f.width)]
    copies = np.tile(rows, (times, 1))
    steps = generator(0, check.id).integers(-ulps, ulps + 1, copies.shape) * np.array(movable)
    return rounded(copies * (1 + check.eps * steps), check.precision)


@dataclass
class _Answers:
    """Tables with a row for each copy of the cases."""

    # NaN for a case that was not tried, and infinite for one without an answer.
    errors: Array
    faulty: Array
    ways: dict[Way, Array]


def _ask(examiner: Examiner, rows: Array, copies: int) -> _Answers:
    trial = examiner.evaluate(rows)
    lenient, tried = trial.lenient, trial.probe.faults != Row.SKIPPED
    errors = np.where(lenient.unanswered, np.inf, np.minimum(lenient.error, 1e30))
    errors = np.where(tried, np.where(lenient.released, 0, errors), np.nan)
    ways: dict[Way, Array] = {}
    for failing in trial.failures():
        way = failing.way.with_any_exception()
        ways[way] = ways.get(way, False) | failing.cases
    deviating = tried & ~trial.failing & (~trial.answered | (trial.plain.error > trial.limit))
    if deviating.any():
        ways[DEVIATES] = deviating
    ways = {way: cases.reshape(copies, -1) for way, cases in ways.items()}
    return _Answers(errors.reshape(copies, -1), lenient.failing.reshape(copies, -1), ways)


def _ask_all(examiner: Examiner, rows: Array, panel: Panel) -> _Answers:
    """Evaluate all rows. If exceptions made the subject abandon the batch, retry in small ones."""
    whole = _ask(examiner, rows, 1)
    untried = np.flatnonzero(np.isnan(whole.errors[0]))
    panel.untried = len(untried)
    for start in range(0, len(untried) if RAISED in whole.ways else 0, _EXPLAINED_ROWS):
        left = untried[start : start + _EXPLAINED_ROWS]
        last = _ask(examiner, rows[left], 1)
        whole.errors[:, left], whole.faulty[:, left] = last.errors, last.faulty
        for way, cases in last.ways.items():
            whole.ways.setdefault(way, np.zeros((1, len(rows)), bool))[:, left] = cases
    return whole


def _note_either_arc(examiner: Examiner, rows: Array, panel: Panel) -> None:
    trial = examiner.evaluate(rows).lenient
    errors = np.where(trial.wrong, np.fmin(trial.error, trial.plain.error), 0)
    if (errors < trial.error / 2)[trial.wrong].any():
        panel.either_arc = float(errors.max(where=errors > trial.limit, initial=0))


def _allowed(examiner: Examiner, rows: Array) -> Panel:
    """Measure which errors exceed the tolerance in a check that passes by an allowance."""
    errors = _ask(examiner, rows, 1).errors[0]
    over, steady = errors > examiner.tolerance, np.zeros(len(rows), bool)
    if over.any():
        # A single angle has too few neighbours at one ulp to tell rounding from a steady error.
        moved = _nudged(examiner.check, rows[over], _NUDGES, ulps=4)
        copies = np.vstack([errors[over], _ask(examiner, moved, _NUDGES).errors])
        steady[over] = np.isfinite(errors[over]) & (copies.max(0) <= _STEADY * copies.min(0))
    return Panel(errors=np.where(over, errors, 0).astype("<f4").tobytes(), steady=steady.tobytes())


def _exceptions(examiner: Examiner, rows: Array) -> list[str]:
    rows = rows[:: -(-len(rows) // (_EXPLAINED_ROWS * _EXPLAINED_REPLIES))]
    parts = np.array_split(rows, -(-len(rows) // _EXPLAINED_ROWS))
    texts = (text for part in parts for text in examiner.evaluate(part).probe.messages.values())
    return sorted(set(filter(None, map(exception_type, texts))))


def _refuses(examiner: Examiner, rows: Array) -> bool:
    trial = examiner.evaluate(rows[:_REFUSED_ROWS])
    return bool(Sample(examiner.check, trial.rows, trial.probe, trial.plain).refused.all())


def _raises_anywhere(session: Session, name: str) -> bool:
    general = Examiner(session, accuracy_checks(name, session.precision)[0])
    return bool((general.evaluate(general.check.plain(64)).probe.faults == Row.RAISED).any())


def _without_choice(examiner: Examiner, rows: Array, explained: Array, count: int) -> Panel:
    """How the `explained` rows fail as they stand. The first `count` rows are the fixed cases."""
    trial, errors = examiner.evaluate(rows[explained]), np.zeros(len(rows))
    errors[explained] = np.where(
        trial.unanswered, np.inf, np.minimum(trial.error, 1e30) * trial.wrong
    )
    raised = trial.probe.faults == Row.RAISED
    kinds = {"off": trial.wrong, "nan": trial.probe.faults == NOT_FINITE, "raised": raised}
    return Panel(
        errors=errors[:count].astype("<f4").tobytes(),
        steady=bytes(count),
        kinds=[kind for kind, cases in kinds.items() if cases.any()],
        exceptions=_exceptions(examiner, trial.rows[raised]) if raised.any() else [],
        refuses=bool(raised.any()) and _refuses(examiner, trial.rows[raised]),
    )


def _readings(session: Session, name: str) -> list[Settings]:
    if not misreading(session, name):
        return []
    route = session.routes[name]
    general = Examiner(session, accuracy_checks(name, session.precision)[0])
    trial = general.evaluate(general.check.plain(32))
    rows, values = route.inputs.to_native(trial.rows), route.outputs.to_native(trial.outputs)
    return fitting(session, route.native, rows[trial.answered], values[trial.answered])


def _unexplained(examiner: Examiner, rows: Array, reading: Settings) -> float:
    """Return the third largest error under the conventions `reading`. One or two can be chance."""
    prop, session = examiner.check.property, examiner.session
    # This error cannot be measured for a law, or under a declared choice.
    if not prop.first_hand or examiner.terms:
        return 0.0
    route, trial = session.routes[prop.operation], examiner.evaluate(rows)
    native = route.inputs.to_native(trial.rows), route.outputs.to_native(trial.outputs)
    errors = errors_under(session, route.native, reading, *native)[trial.answered]
    return float(np.sort(np.append(np.nan_to_num(errors), [0, 0, 0]))[-3])


def _note_conventions(
    examiner: Examiner, rows: Array, ways: dict[Way, Array], count: int, panel: Panel
) -> None:
    """Record what tells a bug from a convention. An old baseline may have judged otherwise."""
    session, prop = examiner.session, examiner.check.property
    for way, cases in ways.items():
        if way.kind == "convention":
            panel.without[way.choice] = _without_choice(examiner, rows, cases, count)
    if RAISED in ways:
        panel.refuses = _refuses(examiner, rows[ways[RAISED]])
        anywhere = partial(_raises_anywhere, session, prop.operation)
        panel.raises_anywhere = session.fact("raises anywhere", prop.operation, anywhere)
    for name in prop.needs if WRONG_ANSWER in ways and not prop.independent else ():
        for reading in session.fact("all readings", name, partial(_readings, session, name)):
            panel.readings.append(
                (reading, _unexplained(examiner, rows[ways[WRONG_ANSWER]], reading))
            )


def _find_steady(panel: Panel, own: _Answers, moved: _Answers) -> Array:
    """Record which ways of failing depend on rounding, and return a mask of the steady failures."""
    errors = np.concatenate([own.errors, moved.errors])
    untried, steady = np.isnan(errors), np.zeros(errors.shape[1], bool)
    high, low = np.fmax.reduce(errors), np.fmin.reduce(errors)
    for way in sorted(own.ways.keys() | moved.ways.keys(), key=str):
        tables = (some.ways.get(way, np.zeros(some.errors.shape, bool)) for some in (own, moved))
        shows = np.concatenate(list(tables))
        sizes = np.where(shows & (way == WRONG_ANSWER), errors, 0)
        firm = (shows | untried).all(axis=0) & ((way != WRONG_ANSWER) | (high <= _STEADY * low))
        steady |= firm & shows[0]
        if (lucky := shows & ~firm).any():
            panel.luck[str(way)] = float(sizes[lucky].max())
        top = shows[0] & (_TOP * sizes[0] >= sizes[0].max())
        if top.any() and 2 * np.sum(top & firm) < np.sum(top):
            panel.unsteady.append(str(way))
    within = np.isfinite(moved.errors) & ~moved.faulty
    panel.noise = float(moved.errors.max(where=within, initial=0))
    return steady


def panel_of(
    examiner: Examiner,
    result: CheckResult,
    effort: GateEffort,
    guilty_check: Callable[[Examiner, CheckResult], str] | None = None,
) -> Panel | None:
    """Measure the check's panel, or return None if the gate needs none.

    `guilty_check` returns the id of the check for the call that goes wrong in one part of `result`.
    """
    check, passes = examiner.check, result.status == "pass"
    parts = [part for part in result.parts if not part.read_as]
    # Every further crash would cost a restart or a time-out.
    if not check.property.fields or any(part.kind in BROKEN for part in parts):
        return None
    allowed = (
        passes and result.property_name == "accuracy" and (result.max_error or 0) > result.tolerance
    )
    if passes and not (allowed or (effort.for_baseline and check.region.singularity)):
        return None
    if check.property.name == "batch" or (not parts and examiner.excuse):
        return None
    examiner = replace(examiner)
    examiner.hazards.budget = 1
    size = effort_for(examiner, _SIZE).sweep
    # Use `worst`, since `minimal` is chosen to be easy to read.
    shown = [part.worst.row for part in parts or [result] if part.worst]
    panel = Panel()
    if allowed:
        cases = fixed_cases(check, size).rows
        panel = _allowed(examiner, cases[check.contains(cases)])
        if not (effort.for_baseline and check.region.singularity):
            return panel
    fixed = fixed_cases(check, size if parts else min(size, effort.sweep // 8)).rows
    rows = np.concatenate([fixed, np.array(shown * _WITNESS_WEIGHT).reshape(-1, fixed.shape[1])])
    # The worst inputs are always used, even if they are outside the region.
    inside = np.flatnonzero(np.append(check.contains(fixed), np.ones(len(rows) - len(fixed))))
    own = _ask_all(examiner, rows[inside], panel)
    if WRONG_ANSWER in own.ways and any(term.choice == "long_path" for term in examiner.terms):
        _note_either_arc(examiner, rows[inside[own.ways[WRONG_ANSWER][0]]], panel)
    if parts:
        places = {way: inside[cases[0]] for way, cases in own.ways.items() if cases.any()}
        _note_conventions(examiner, rows, places, len(fixed), panel)
    if guilty_check and check.property.name == "any-length":
        panel.causes = {p.kind: guilty_check(examiner, p) for p in parts if not p.hint}
    chosen = np.full(len(inside), effort.for_baseline)
    for cases in own.ways.values():
        chosen |= cases[0]
    errors, steady = np.zeros(len(rows)), np.zeros(len(rows), bool)
    ceilings = np.full(len(rows), np.nan)
    errors[inside] = np.where(own.faulty[0], own.errors[0], 0)
    if RAISED in own.ways:
        panel.exceptions = _exceptions(examiner, rows[inside[own.ways[RAISED][0]]])
    if chosen.any():
        ways = {way: cases[:, chosen] for way, cases in own.ways.items()}
        own = _Answers(own.errors[:, chosen], own.faulty[:, chosen], ways)
        times = 2 if passes else _NUDGES
        moved = _ask(examiner, _nudged(check, rows[inside[chosen]], times), times)
        steady[inside[chosen]] = _find_steady(panel, own, moved)
        ceilings[inside[chosen]] = np.maximum(
            own.errors[0], np.fmax.reduce(moved.errors, initial=0)
        )
    if parts:
        count = len(fixed)
        panel.size, panel.steady = size, steady[:count].tobytes()
        panel.errors = errors[:count].astype("<f4").tobytes()
        panel.ceilings = ceilings[:count].astype("<f4").tobytes()
    return panel
