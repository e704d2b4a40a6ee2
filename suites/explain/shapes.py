"""Hypotheses about how an error depends on the distance to a singular set."""

import math
from itertools import pairwise

import numpy as np

from rotcheck.contract.precision import Array
from rotcheck.suites.checks.catalog import accuracy_checks
from rotcheck.suites.engine.cases import generator, sweep
from rotcheck.suites.engine.trial import Trial
from rotcheck.suites.explain.evidence import ENOUGH, Evidence, angle_text
from rotcheck.suites.inputs.regions import within
from rotcheck.suites.oracle.metrics import ROTATIONS
from rotcheck.suites.outcome.results import Diagnosis

_POWERS = {1: "distance", 2: "squared distance", 3: "cubed distance", 4: "distance to the fourth"}
# The cases that are drawn for a closer look at an edge, and how many of them are asked about.
_POOL, _CLOSER = 16384, 512


def band_width(evidence: Evidence) -> float | None:
    """The reach of the failures, if the error drops there instead of fading."""
    trial, reach, eps = evidence.trial, evidence.extent, evidence.trial.check.eps
    # Closer in than this, rounding alone decides signs and branches.
    if trial.distance is None or reach < max(100 * eps, eps**0.75):
        return None
    inner = evidence.wrong & (trial.distance > reach / 4) & (trial.distance <= reach)
    outer = trial.answered & (trial.distance > 1.1 * reach) & (trial.distance < 10 * reach)
    if not inner.any() or np.sum(outer) < ENOUGH:
        return None
    # An error that merely fades, even as the square of the distance, is level in these terms.
    level = trial.error * np.minimum(trial.distance / reach, 2) ** 2
    return reach if level[outer].max() < level[inner].max() / 4 else None


def band(evidence: Evidence) -> Diagnosis | None:
    width, trial = band_width(evidence), evidence.trial
    if width is None or trial.distance is None:
        return None
    inside = (trial.distance > width / 2) & (trial.distance < 0.95 * width)
    if np.sum(inside) >= ENOUGH and not trial.failing[inside].any():
        text = (
            f"It fails only in a sliver {angle_text(width)} from {evidence.place}, with right "
            "answers on both sides, as in a gap between two branches."
        )
        return Diagnosis(kind="gap", text=text)
    where = f"within {angle_text(width)} of {evidence.place}"
    ratio = np.median(trial.error[evidence.bad] / np.maximum(trial.distance[evidence.bad], 1e-300))
    text = f"It is off {where} and abruptly better beyond, as at the edge of a fallback formula."
    if 0.2 < ratio < 4:
        text = (
            f"The error is as large as the distance {where}, and drops beyond, as when an answer "
            "is snapped."
        )
        if trial.outcome.metric not in ROTATIONS:
            text = f"{text[:-1]}, or a series is cut off too early, before its linear term."
    return Diagnosis(kind="band", text=text, width=width)


def _level(evidence: Evidence, power: int) -> float | None:
    """c, if the worst error is near c ε over this power of the distance, octave after octave."""
    trial, eps = evidence.trial, evidence.examiner.check.eps
    assert trial.distance is not None
    scaled = trial.error * trial.distance**power / eps
    # Close enough that the amplified error stands well clear of ordinary rounding. A band that
    # ends in here has no such error beyond its edge.
    starts = math.sqrt(eps) * np.array([2, 6, 18])
    octaves = (trial.answered & (trial.distance > s) & (trial.distance < 3 * s) for s in starts)
    levels = [scaled[octave].max() for octave in octaves if np.sum(octave) >= ENOUGH]
    if len(levels) < (3 if evidence.live else 1):
        return None
    if min(levels) < 0.08 or max(levels) > min(256, 6 * min(levels)):
        return None
    # The failures themselves must be no larger than that law predicts.
    return float(max(levels)) if scaled[evidence.bad].max() <= 8 * max(levels) else None


def amplified(evidence: Evidence) -> Diagnosis | None:
    """Rounding divided by the distance. An arc cosine caps it at √ε; a quotient has no cap."""
    trial, eps = evidence.trial, evidence.examiner.check.eps
    if trial.distance is None:
        return None
    power = next((power for power in (1, 2) if _level(evidence, power)), None)
    if power is None:
        return None
    root, peak = math.sqrt(eps), trial.error[evidence.bad].max()
    if power == 1 and peak < 32 * root:
        if peak < root / 16:
            return None
        text = (
            f"The error grows as ε over the distance to {evidence.place} and levels off near √ε "
            f"({root:.1e}): half the digits are lost, as when an angle is taken from a cosine "
            "or sine near 1."
        )
        return Diagnosis(kind="sqrt-epsilon", text=text)
    # Rounding that is amplified passes through every size on its way up. A wrong branch jumps.
    sizes = np.sort(np.minimum(trial.error[evidence.wrong], 1))
    if evidence.live and (sizes[1:] > 30 * sizes[:-1]).any():
        return None
    # Nor does it account for a far larger error that lies only on the set itself.
    beside = trial.error[evidence.wrong & (trial.distance > 4 * eps)]
    if peak > 16 * beside.max(initial=0):
        return None
    text = (
        f"The error grows as ε over the {_POWERS[power]} to {evidence.place}, as when terms cancel."
    )
    return Diagnosis(kind="cancellation", text=text)


def _inner_edge(distance: Array, error: Array, slack: float) -> float | None:
    """The distance at which the error leaps to about its peak. Few cases call for more `slack`."""
    peak = error.max()
    edge = distance[error >= peak / 8].min()
    inside = error[distance < edge / (1.3 * slack)]
    top = error[within(distance, edge, 2 * slack * edge)].max()
    if len(inside) < ENOUGH or top < peak / 4 or inside.max() > top / 16:
        return None
    # Rounding is small by luck in some cases beyond the edge, so the first sign of it counts.
    return float(distance[error > 4 * inside.max() + top / 64].min())


def _falling_power(distance: Array, error: Array, eps: float) -> int | None:
    """p, if beyond its peak the worst error keeps near ε over the p-th power of the distance."""
    # At the peak every digit of a term may be lost, and then the error cannot follow the law.
    start = distance[error >= min(error.max() / 2, 0.1)].max()
    end = distance[error >= min(16 * eps, error.max())].max()
    # Farther out another term may take the lead. A shorter stretch must fit more closely.
    for span, spread in ((30, 4), (6, 2)):
        stop = min(span * start, end)
        bins = [within(distance, *ends) for ends in pairwise(np.geomspace(start, stop, 5))]
        if stop < 2 * start or min(map(np.sum, bins)) < ENOUGH:
            continue
        levels = {p: [(error * distance**p)[b].max() / eps for b in bins] for p in _POWERS}
        power = min(levels, key=lambda p: max(levels[p]) / min(levels[p]))
        if min(levels[power]) > 0.01 and max(levels[power]) < min(256, spread * min(levels[power])):
            return power
    return None


def _closer_look(evidence: Evidence, edge: float) -> tuple[Array, Array]:
    """Distances and errors of further cases, on both sides of the edge and down the slope."""
    check, chosen = evidence.examiner.check, []
    rng = generator(0, f"edge of {check.id}")
    spans = (edge / 4, 2 * edge), (2 * edge, max(100 * edge, evidence.reach))
    # The slope of a late edge runs on into the general region.
    general = accuracy_checks(check.property.operation, check.precision)[0]
    for source, wanted in ((check, spans), (general, [(edge, 8 * edge)])):
        rows = sweep(source, rng, _POOL).rows
        distance = np.asarray(check.distance(rows))
        chosen += [rows[within(distance, *span)][:_CLOSER] for span in wanted]
    return _measured(evidence, evidence.examiner.evaluate(np.concatenate(chosen)).lenient)


def _measured(evidence: Evidence, trial: Trial) -> tuple[Array, Array]:
    kept = trial.answered & ~trial.released & (trial.error <= evidence.ceiling)
    return np.asarray(trial.distance)[kept], trial.error[kept]


def cut_off(evidence: Evidence) -> Diagnosis | None:
    """Amplified rounding that a special case keeps from the singular set, but not far enough."""
    trial, eps = evidence.trial, evidence.examiner.check.eps
    if trial.distance is None:
        return None
    distance, error = _measured(evidence, trial)
    edge = _inner_edge(distance, error, 2 if evidence.live else 1)
    # Closer in than this, rounding alone decides the branch.
    if not edge or edge < 100 * eps:
        return None
    if evidence.live:
        farther, more = _closer_look(evidence, edge)
        distance, error = np.append(distance, farther), np.append(error, more)
        edge = _inner_edge(distance, error, 1)
    if not edge or not (power := _falling_power(distance, error, eps)):
        return None
    text = (
        f"The error peaks just beyond {angle_text(float(f'{edge:.2g}'))} from {evidence.place}, is "
        f"far smaller inside, and falls as ε over the {_POWERS[power]} outside, as when a series "
        "is cut off too early and the formula that takes over still cancels."
    )
    return Diagnosis(kind="cut-off", text=text, width=edge)
