"""Why a derivative fails, and the program that shows it. Each hypothesis is tested on cases."""

import math
from dataclasses import dataclass

import numpy as np

from rotcheck.contract.derivatives import DERIVATIVE
from rotcheck.contract.operations import pack, unpack
from rotcheck.contract.precision import Array, rounded
from rotcheck.contract.subject import Row
from rotcheck.suites.checks.derivatives import ask
from rotcheck.suites.checks.probe import NOT_FINITE, Probe
from rotcheck.suites.checks.slopes import Slopes
from rotcheck.suites.engine.cases import generator, sweep
from rotcheck.suites.engine.slope_witness import one_case, worst_direction
from rotcheck.suites.engine.trial import Examiner, Trial
from rotcheck.suites.explain import shapes
from rotcheck.suites.explain.evidence import ENOUGH, Evidence, angle_text
from rotcheck.suites.explain.fitting import MOST
from rotcheck.suites.inputs.regions import within
from rotcheck.suites.oracle.steps import complex_dtype, rate_of, stepped
from rotcheck.suites.oracle.wide import narrow
from rotcheck.suites.outcome.results import Argument, Diagnosis, Reproduction, Step

# The cases that are drawn for a look at the edge of a band, and how many of them are asked about.
_POOL, _CLOSER = 8192, 256


def _place(evidence: Evidence, reach: float) -> str:
    if evidence.trial.distance is None:
        return ""
    if reach <= 4 * evidence.examiner.check.eps:
        return f" at {evidence.place}"
    return f" within {angle_text(float(f'{reach:.2g}'))} of {evidence.place}"


def _masked(evidence: Evidence) -> Diagnosis | None:
    trial = evidence.trial
    lost = trial.unanswered & (trial.probe.faults == NOT_FINITE)
    if not lost.any() or np.mean(np.isfinite(trial.outputs[lost]).all(axis=1)) < MOST:
        return None
    reach = 0.0 if trial.distance is None else float(trial.distance[lost].max())
    where = _place(evidence, reach) if np.mean(lost) < MOST or not reach else ""
    text = (
        f"The value is right and finite and has a derivative, but the gradient is not finite{where}"
        ", as when a masked branch, or a root of zero, is still differentiated."
    )
    return Diagnosis(kind="masked-branch", text=text)


def _is_flat(slopes: Slopes, case: int) -> bool:
    """Whether what its error lies in does not move at all, where it should."""
    part = int(np.argmax(slopes.errors[case].max(axis=1)))
    actual, expected = (
        side[part][case] * slopes.held[case] for side in (slopes.actual, slopes.expected)
    )
    left, (size, *_), right = np.linalg.svd(actual - expected)
    pairs = [(actual @ right[0], expected @ right[0]), (left[:, 0] @ actual, left[:, 0] @ expected)]
    for own, true in [*pairs, *zip(actual.T, expected.T, strict=True)]:
        length = np.linalg.norm(true)
        if length > size / 4 and np.linalg.norm(own) < length / 50:
            return True
    return False


@dataclass
class _Band:
    """Cases around the edge of a band, whether or not their values are right."""

    width: float
    distance: Array
    slopes: Slopes

    def largest(self, low: float, high: float) -> float:
        inside = within(self.distance, low * self.width, high * self.width)
        return float(self.slopes.error[inside].max(initial=0))


def _answered(examiner: Examiner, rows: Array) -> Slopes:
    probe, check = Probe(examiner.session, len(rows)), examiner.check
    _, slopes = ask(probe, check.property.operation, check.unpack(rows))
    # Otherwise one case is kept, to have something to measure.
    return slopes.only(np.flatnonzero((probe.faults == 0) | (probe.faults != 0).all()))


def _band(evidence: Evidence) -> _Band | None:
    """How far from the singular set the failures reach, if they end there and do not fade."""
    examiner, trial = evidence.examiner, evidence.trial
    if trial.distance is None:
        return None
    check, floor = examiner.check, trial.error[evidence.bad].max() / 4
    pool = examiner.representable(sweep(check, generator(0, f"edge of {check.id}"), _POOL).rows)
    spread, rows = check.distance(pool), np.concatenate([trial.rows[evidence.bad], pool[:_CLOSER]])
    assert spread is not None
    for _ in range(3):
        slopes = _answered(examiner, rows)
        distance = np.asarray(check.distance(slopes.rows))
        width = float(distance.max(where=slopes.error >= floor, initial=0))
        spans = (width / 20, width / 2), (width / 2, width), (width, 4 * width)
        closer = (pool[within(spread, *span)][: _CLOSER // 2] for span in spans)
        rows = np.concatenate([slopes.rows[slopes.error >= floor], *closer])
    band = _Band(width, distance, slopes)
    if width <= 4 * check.eps:
        return band
    beyond = np.sum(within(distance, 1.1 * width, 4 * width))
    return band if beyond >= ENOUGH and band.largest(1.1, 4) < band.largest(0.8, 1) / 8 else None


def _zero_slope(evidence: Evidence, band: _Band | None) -> Diagnosis | None:
    slopes = _answered(evidence.examiner, evidence.trial.rows[evidence.bad])
    slopes.release_bounds()
    if np.mean([_is_flat(slopes, case) for case in range(len(slopes.rows))]) < MOST:
        return None
    lead = "The value is right, but its slope is zero in a direction in which it should move"
    if band:
        text = f"{lead},{_place(evidence, band.width)} only, as when a result is snapped there."
        return Diagnosis(kind="zero-slope", text=text, width=band.width or None)
    if np.mean(evidence.trial.wrong[evidence.trial.answered]) < 0.5:
        text = f"{lead}, in some cases only, as when a result is snapped or clamped."
        return Diagnosis(kind="zero-slope", text=text)
    text = f"{lead}, in most cases, as when a term is detached from the gradient."
    return Diagnosis(kind="detached", text=text)


def _short_series(evidence: Evidence, band: _Band) -> Diagnosis | None:
    """A missing term of order k puts the value off by the derivative's error times distance / k."""
    slopes, eps = band.slopes, evidence.examiner.check.eps
    foretold = slopes.error * band.distance
    telling = (band.distance <= band.width) & (foretold > 16 * eps)
    inner, outer = band.largest(0.05, 0.1), band.largest(0.5, 1)
    if np.sum(telling) < ENOUGH or not inner:
        return None
    ratios = slopes.mismatch[telling] / foretold[telling]
    order = 1 + math.log10(outer / inner)
    if np.mean(within(ratios, 1 / 16, 4)) < MOST or order < 0.6 or abs(order - round(order)) > 0.4:
        return None
    text = (
        f"The derivative is off{_place(evidence, band.width)} and abruptly better beyond. Inside, "
        f"it and the value err as a wrong or missing term of order {round(order)} makes them, as "
        "when a series is cut off too early."
    )
    return Diagnosis(kind="short-series", text=text, width=band.width)


def diagnose_derivative(examiner: Examiner, trial: Trial, kind: str) -> Diagnosis | None:
    """For the cases of `trial` that fail in the way `kind`."""
    reach = 0.0 if trial.distance is None else trial.distance.max(where=trial.wrong, initial=0)
    evidence = Evidence(examiner, trial, None, float(reach), live=True)
    with np.errstate(all="ignore"):
        if kind == "nan":
            return _masked(evidence)
        if kind != "off" or len(evidence.bad) < ENOUGH:
            return None
        band = _band(evidence)
        found = _zero_slope(evidence, band) or (band and _short_series(evidence, band))
        found = found or shapes.cut_off(evidence) or shapes.amplified(evidence)
    # The loss of half the digits is told of values; a derivative that does so has a wrong value.
    return found if found and found.kind != "sqrt-epsilon" else None


def unanswered_derivative(examiner: Examiner, row: Array) -> Reproduction:
    """Asks only for a finite answer."""
    route = examiner.session.routes[examiner.check.property.operation]
    values = rounded(route.inputs.to_native(row[None]), examiner.session.precision)[0].tolist()
    step = Step(operation=route.native, arguments=[Argument(values=values)], manner=DERIVATIVE)
    return Reproduction(steps=[step], metric=DERIVATIVE, subject=0, tolerance=examiner.tolerance)


def _branches(slopes: Slopes, index: int) -> list[tuple[list[float], list[float]]]:
    """Results with their derivatives: the subject's own branch, and those that a fix may take."""
    operation, rates = slopes.operation, slopes.directions[index].rates
    along = unpack(operation.inputs, rates)
    answer = slopes.record.answer(
        *stepped(slopes.inputs, along, complex_dtype(slopes.session.precision))
    )
    moving = pack(answer if isinstance(answer, tuple) else [answer], 1)[0]
    found = [[slopes.results[0], slopes.wanted(0, index)], [moving.real, rate_of(moving)]]
    tables = [narrow(np.array(pair)) for pair in found]
    if (first := operation.outputs[0]).shape == (4,) and first.role != "raw":
        tables += [table * np.where(np.arange(len(moving)) < 4, -1, 1) for table in tables]
    kept: list[Array] = []
    for table in tables:
        if np.isfinite(table).all() and not any(
            np.allclose(table[0], k[0], atol=1e-2) for k in kept
        ):
            kept.append(table)
    native = (slopes.route.outputs.to_native(table) + 0.0 for table in kept)
    return [(value.tolist(), change.tolist()) for value, change in native]


def derivative_program(trial: Trial) -> Reproduction:
    """From a one-case trial that fails."""
    program = unanswered_derivative(trial.examiner, trial.rows[0])
    with np.errstate(all="ignore"):
        slopes = one_case(trial.probe, 0)
        if slopes is None or trial.probe.faults[0] == Row.RAISED:
            return program
        index = worst_direction(slopes)
        program.along = (
            slopes.route.inputs.to_native(slopes.directions[index].rates)[0] + 0.0
        ).tolist()
        program.branches = _branches(slopes, index)
        own, wanted = slopes.changes[0, :, index], slopes.wanted(0, index)
        gap, size = np.abs(slopes.route.outputs.to_native(np.array([own - wanted, wanted]))).max(1)
        limit = trial.tolerance + float(slopes.allowance[0])
    # The test compares plain numbers, so the limit takes the share of the gap that is allowed.
    absolute = gap * limit / trial.error[0] if trial.answered[0] else limit * max(size, 1)
    program.tolerance = float(f"{absolute:.3g}")
    return program
