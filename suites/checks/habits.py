"""The choices that a subject has declared, and those that it follows without saying so.

A choice is a habit only if the subject keeps to it on ordinary input, and in a way that a careful
author might. Otherwise its failures are faults, and to suggest declaring it would hide them.
"""

import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
from msgspec.structs import replace

from rotcheck.adapters.calling.invoke import BATCH_ONLY
from rotcheck.contract.operations import OPERATIONS, pack
from rotcheck.contract.precision import Array, rounded
from rotcheck.contract.subject import CHOICES, Declaration, Row
from rotcheck.suites.checks import choices, clamps
from rotcheck.suites.checks.catalog import accuracy_checks, find_check
from rotcheck.suites.checks.model import Check, Outcome
from rotcheck.suites.checks.probe import Probe, Session
from rotcheck.suites.checks.records import judge_of
from rotcheck.suites.inputs.form_spaces import LONG
from rotcheck.suites.inputs.regions import is_unit_field
from rotcheck.suites.oracle import algebra as qa
from rotcheck.suites.oracle.metrics import Metric
from rotcheck.suites.outcome.results import WRONG

_CASES = 64
_PRODUCTS = [op.name for op in OPERATIONS.values() if op.composes and not op.acts]
# Errors that arithmetic raises by itself are accidents, not refusals.
_ACCIDENT = re.compile(
    r"(ZeroDivision|FloatingPoint|Overflow|Index|Type|Attribute|Name|UnboundLocal|LinAlg)Error"
    r"|math domain error|expected a .*input|\bNaN\b|zero norm"
)
# Widest first. None is the principal range, which for a middle Euler angle is half as wide.
_USUAL_BOUNDS: tuple[choices.Bounds, ...] = (
    (-2 * math.pi, 2 * math.pi),
    (-math.pi, math.pi),
    (0.0, 2 * math.pi),
    None,
    (0.0, math.pi),
)


@dataclass
class Sample:
    """Some cases of one check, answered."""

    check: Check
    rows: Array
    probe: Probe
    outcome: Outcome

    def gross(self, choice: str = "") -> Array:
        """The cases without a roughly right answer, under `choice` if one is named."""
        outcome = self.outcome.under[choice]() if choice else self.outcome
        return np.asarray((self.probe.faults != 0) | ~(outcome.error <= WRONG))

    @property
    def refused(self) -> Array:
        if any(map(_ACCIDENT.search, self.probe.messages.values())):
            return np.zeros(len(self.rows), bool)
        return np.isin(self.probe.faults, (Row.RAISED, Row.SKIPPED))


def _ask(session: Session, check: Check, rows: Array) -> Sample:
    probe = Probe(session, len(rows), cases=rows)
    outcome = check.property.measure(probe, *check.unpack(rows))
    if any(BATCH_ONLY in message for message in probe.messages.values()):
        # That is a fault of its own, and must not hide how single cases are answered.
        probe = Probe(session, len(rows), cases=rows)
        probe.batch = rows[:0]
        outcome = check.property.measure(probe, *check.unpack(rows))
    return Sample(check, rows, probe, outcome)


def _plain(session: Session, *ids: str) -> Sample | None:
    """Ordinary cases of the first of these checks that exists."""
    check = next(filter(None, (find_check(key, session.precision) for key in ids)), None)
    if check is None or check.property.operation not in session.routes:
        return None
    return _ask(session, check, check.plain(_CASES))


def _switches_to(choice: str, sample: Sample | None) -> bool:
    """Whether the answers are right under `choice` only, and none the other way round."""
    if sample is None or choice not in sample.outcome.under:
        return False
    plain, other = sample.gross(), sample.gross(choice)
    return bool(np.mean(plain & ~other) >= 0.5 and not (other & ~plain).any())


def _refuses_only(sample: Sample) -> bool:
    """Whether it raises on purpose for all these cases, and not because it does so for any."""
    if not sample.refused.all():
        return False
    name = sample.check.property.operation
    ordinary = _plain(sample.probe.session, f"{name}/accuracy/general")
    if ordinary is None or np.mean(ordinary.probe.faults != 0) >= 0.5:
        return False
    return {*ordinary.probe.messages.values()}.isdisjoint(sample.probe.messages.values())


def _arc_sample(session: Session, name: str) -> Sample | None:
    regions = "negative-dot", "negative-w", LONG
    return _plain(session, *(f"{name}/accuracy/{region}" for region in regions))


def _takes_short_arc(session: Session, name: str) -> bool:
    sample = _arc_sample(session, name)
    return sample is not None and not sample.gross().any()


def _needs_unit_input(session: Session, name: str) -> bool:
    sample = _plain(session, f"{name}/accuracy/non-unit")
    if sample is None or "unit_input" not in sample.check.choices:
        return False
    if "rotations_only" in sample.check.choices:
        # Plain algebra has a right answer at any length. It may refuse, or take the usual
        # shortcut; any other answer is a slip.
        return _refuses_only(sample) or _switches_to("unit_input", sample)
    check = sample.check
    pairs = zip(check.property.fields, check.unpack(sample.rows), strict=True)
    unit = [qa.unit(values) if is_unit_field(field) else values for field, values in pairs]
    twin = _ask(session, check, rounded(pack(unit, len(sample.rows)), session.precision))
    # Whichever arc it takes, and only where it is right at unit length.
    stretched, anyway = (
        np.logical_and.reduce([one.gross(choice) for choice in ("", *one.outcome.under)])
        for one in (sample, twin)
    )
    return bool(np.mean(~anyway) >= 0.25 and np.mean(stretched[~anyway]) >= 0.5)


def _normalises(session: Session, name: str) -> bool:
    """A product or an inverse shows it itself. Other algebra needs the product to do so too."""
    witnesses = [name] if judge_of(name).metric is Metric.QUATERNION else _PRODUCTS
    sample = _plain(session, *(f"{other}/accuracy/non-unit" for other in witnesses))
    return _switches_to("rotations_only", sample)


def _picks_sign(session: Session, name: str) -> bool:
    """Whether q and -q get the very same numbers. To negate every answer is no such choice."""
    if (sample := _plain(session, f"{name}/accuracy/general")) is None:
        return False
    own, twin = (
        one.outcome.actual[0] for one in (sample, _ask(session, sample.check, -sample.rows))
    )
    same, negated = (qa.length(own - sign * twin) <= WRONG for sign in (1, -1))
    return bool(np.mean(same) >= 0.5 and not negated.any())


def _right_but_for_sign(session: Session, name: str) -> bool:
    sample = _plain(session, f"{name}/hamilton/general")
    return sample is not None and not (sample.gross() & sample.gross("any_sign")).any()


def _refuses(choice: str, session: Session, name: str) -> bool:
    """Whether it raises on purpose throughout the region that the choice is about."""
    own = (check for check in accuracy_checks(name, session.precision) if choice in check.choices)
    check = next(own, None)
    return check is not None and _refuses_only(_ask(session, check, check.listed[:8]))


def _needs_view_off_up(session: Session, name: str) -> bool:
    """Whether it refuses a view along up, or has no branch for one and is otherwise right.

    A fallback that serves some such views shows that the others were meant to work too.
    """
    if _refuses("not_parallel", session, name):
        return True
    ordinary, beside, along = (
        _plain(session, f"{name}/accuracy/{region}")
        for region in ("general", "nearly-along-up", "along-up")
    )
    if not (ordinary and beside and along) or ordinary.gross().any():
        return False
    excused = choices.near_up(beside.check, beside.rows, beside.probe)
    exact = _ask(session, along.check, along.check.listed)
    return bool(np.mean(exact.gross()) >= 0.9 and not (beside.gross() & ~excused).any())


def _accepted_range(session: Session, name: str) -> list[choices.Bounds]:
    """The bounds outside which it refuses, if it does. A wrong answer there stays wrong."""
    operation, checks = OPERATIONS[name], accuracy_checks(name, session.precision)
    if not any(choices.angles_of(operation, checks[0].unpack(checks[0].listed))):
        return []
    rows = np.concatenate([check.plain(12) for check in checks])
    # One by one, since a batch is refused as a whole.
    refused = np.array([_ask(session, checks[0], row[None]).refused[0] for row in rows])
    inputs = checks[0].unpack(rows)
    for bounds in _USUAL_BOUNDS if refused.any() else ():
        outside = choices.beyond(operation, inputs, bounds, session.eps)
        clear = choices.beyond(operation, inputs, bounds, -1e-3)
        if not (refused & ~outside).any() and not (clear & ~refused).any():
            return [bounds]
    return []


def _always(*_: object) -> bool:
    """The check that these excuse fails only for an answer that is the right rotation."""
    return True


_HABITS: dict[str, Callable[[Session, str], bool]] = {
    "unit_input": _needs_unit_input,
    "rotations_only": _normalises,
    "long_path": lambda session, name: _switches_to("long_path", _arc_sample(session, name)),
    "picks_sign": _picks_sign,
    "refuses_opposite": partial(_refuses, "refuses_opposite"),
    "not_parallel": _needs_view_off_up,
    "no_mirrors": partial(_refuses, "no_mirrors"),
    "any_sign": _right_but_for_sign,
    "angle_range": _always,
    "lock_split": _always,
}


def _shown_by_recording(choice: str, sample: Sample) -> bool:
    """Stored answers cannot be asked for more, so the rows at hand must do."""
    if choice in sample.outcome.under:
        if choice == "any_sign":
            return not (sample.gross() & sample.gross(choice)).any()
        return _switches_to(choice, sample) and choice != "rotations_only"
    if choice != "unit_input" or "rotations_only" in sample.check.choices:
        return _HABITS[choice] is _always
    # Code that assumes unit length is off in proportion to the defect.
    lengths = np.array([qa.length(a) for a in sample.check.unpack(sample.rows) if a.ndim == 2])
    stretch = np.abs(np.log(lengths)).max(axis=0)
    return bool(np.mean(sample.outcome.error <= 16 * np.expm1(2 * stretch)) >= 0.9)


def declared(session: Session, check: Check) -> list[Declaration]:
    """The declarations that cover an operation of the check, each narrowed to that binding."""
    terms, named = [], {term.choice for term in session.info.choices}
    made = [choice for choice in CHOICES if choice in named]
    for name in check.property.needs:
        for term in filter(None, (session.declared(choice, name) for choice in made)):
            # Declared for a whole library, it may not be how this function works.
            if name in session.routes and not _is_idle(session, term.choice, name):
                terms.append(replace(term, operations=(session.routes[name].native,)))
    return terms


def _is_idle(session: Session, choice: str, name: str) -> bool:
    if not session.live or choice not in judge_of(name).under:
        return False
    with np.errstate(all="ignore"):
        if choice == "picks_sign":
            return not session.fact(choice, name, partial(_HABITS[choice], session, name))
        short = partial(_takes_short_arc, session, name)
        return choice == "long_path" and session.fact("short arc", name, short)


def undeclared(sample: Sample) -> Iterator[Declaration]:
    """The habits that could account for failures among these cases."""
    session, check = sample.probe.session, sample.check
    for name in check.property.needs:
        covers = (session.routes[name].native,)
        for choice, holds in _HABITS.items():
            bears = choice in sample.outcome.under or choices.bears_on(choice, check)
            bears |= choice == "not_parallel" and choices.is_beside_up(check)
            if not bears or session.declared(choice, name):
                continue
            if not session.live:
                shown = _shown_by_recording(choice, sample)
            else:
                shown = session.fact(choice, name, partial(holds, session, name))
            if shown:
                yield Declaration(choice, "", covers)
        if session.live and not session.declared("input_range", name):
            for bounds in _ranges(sample, name):
                yield Declaration("input_range", "", covers, None, bounds)


def _ranges(sample: Sample, name: str) -> Iterator[choices.Bounds]:
    """The bounds beyond which it refuses an angle, or clamps a step."""
    session = sample.probe.session
    if (sample.probe.faults == Row.RAISED).any():
        yield from session.fact("range", name, partial(_accepted_range, session, name))
    if clamps.takes_a_step(name):
        limit = session.fact("step limit", name, partial(clamps.step_limit, session, name))
        if limit:
            yield -limit, limit
