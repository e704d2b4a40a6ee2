"""Hypotheses about how an error depends on the distance to a singular set."""

import math

import numpy as np

from rotcheck.suites.explain.evidence import ENOUGH, Evidence, angle_text
from rotcheck.suites.outcome.results import Diagnosis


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
    text = (
        f"The error grows as ε over the {'squared ' * (power - 1)}distance to {evidence.place}, "
        "as when terms cancel."
    )
    return Diagnosis(kind="cancellation", text=text)
