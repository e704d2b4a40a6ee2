"""Hypotheses about why a first-hand check fails: one that holds single answers against the oracle.

Each is tested on the failing cases. A diagnosis says what that showed, and nothing of the source.
"""

from collections.abc import Callable

import numpy as np

from rotcheck.contract.operations import pack
from rotcheck.contract.precision import EPSILON, Array, rounded
from rotcheck.suites.engine.trial import Examiner, Trial
from rotcheck.suites.explain import repairs, shapes
from rotcheck.suites.explain.evidence import ENOUGH, angle_text
from rotcheck.suites.explain.evidence import Evidence as Evidence
from rotcheck.suites.explain.fitting import MOST
from rotcheck.suites.inputs.regions import HALF_TURN, is_unit_field
from rotcheck.suites.oracle import algebra as qa
from rotcheck.suites.oracle.metrics import Metric
from rotcheck.suites.outcome.results import Diagnosis

_POWERS = {
    1: "too long by the input's norm",
    2: "too long by the square of the input's norm",
    -1: "too short by the input's norm",
    -2: "too short by the square of the input's norm",
}


def _long_path(evidence: Evidence) -> Diagnosis | None:
    trial = evidence.trial
    if "long_path" in (term.choice for term in evidence.examiner.terms):
        if np.mean(trial.plain.error[evidence.bad] <= trial.tolerance) < MOST:
            return None
        text = "The failing answers lie on the short arc, though elsewhere it keeps signs."
        return Diagnosis(kind="long-path", text=text)
    if "long_path" not in trial.plain.under:
        return None
    # Between q and -q a step in any direction lies on a long arc, so alone it shows nothing.
    opposed = "refuses_opposite" in evidence.examiner.check.choices
    if opposed and evidence.general is not None and evidence.general.wrong.any():
        return None
    if not evidence.mended_by(trial.outputs[evidence.bad], "long_path"):
        return None
    text = "The failing answers lie on the long arc, though elsewhere it takes the short one."
    if evidence.examiner.check.region.singularity == HALF_TURN:
        text = f"It takes the long way round within {angle_text(evidence.reach)} of the half turn."
    return Diagnosis(kind="long-path", text=text)


def _rescaled(examiner: Examiner, rows: Array, length: float) -> Trial:
    """The same cases, with each quaternion and direction at this length."""
    check = examiner.check
    pairs = zip(check.property.fields, check.unpack(rows), strict=True)
    inputs = [
        # The entries of a matrix are further off, and its trace sums three of them.
        length * qa.unit(values)
        if is_unit_field(field)
        else values * length ** (8 * (field.role == "rotation"))
        for field, values in pairs
    ]
    return examiner.evaluate(rounded(pack(inputs, len(rows)), check.precision)).lenient


def _unit_input(evidence: Evidence) -> Diagnosis | None:
    check, trial, bad = evidence.examiner.check, evidence.trial, evidence.bad
    if check.region.name != "non-unit":
        return None
    if trial.outcome.metric is Metric.RELATIVE:
        size = qa.length(check.unpack(trial.rows[bad])[0])[:, None]
        for power, wording in _POWERS.items():
            if not trial.outputs[bad].any(axis=1).all():
                break
            if evidence.mended_by(trial.outputs[bad] / size**power):
                text = f"The failing results are {wording}: scaling them by it mends them."
                return Diagnosis(kind="unit-input", text=text)
    if "rotations_only" in check.choices or not evidence.live:
        return None
    if np.mean(_rescaled(evidence.examiner, trial.rows[bad], 1).failing) > 1 - MOST:
        return None
    text = "The same inputs at unit length are answered correctly."
    if np.mean(trial.failing) < 0.5:
        text += (
            " So are most at other lengths, which it thus seems meant to take; if its docs ask "
            'for unit length, the choice "unit_input" applies.'
        )
    return Diagnosis(kind="unit-input", text=text)


def _single_precision(evidence: Evidence) -> Diagnosis | None:
    general, eps = evidence.general, EPSILON["float32"]
    if general is None or evidence.examiner.check.precision != "float64":
        return None
    worst = max(general.error.max(), evidence.trial.error[evidence.bad].max())
    usual = np.median(general.error)
    # Rounding errors scatter. One that is the same everywhere has another cause.
    if usual < eps / 64 or worst > 128 * eps or general.error.max() < 1.2 * usual:
        return None
    text = "It is only as accurate as float32 throughout, though it declares float64."
    return Diagnosis(kind="float32", text=text)


# Where several fit, the earlier one says more.
_HYPOTHESES: tuple[Callable[[Evidence], Diagnosis | None], ...] = (
    _long_path,
    repairs.full_turn,
    _single_precision,
    _unit_input,
    repairs.sign,
    repairs.permuted,
    shapes.cut_off,
    shapes.amplified,
    repairs.unit_output,
    shapes.band,
    repairs.no_turn,
    repairs.one_entry,
)


def diagnose(evidence: Evidence) -> Diagnosis | None:
    if len(evidence.bad) < ENOUGH:
        return None
    with np.errstate(all="ignore"):
        return next(filter(None, (hypothesis(evidence) for hypothesis in _HYPOTHESES)), None)


def diagnose_silence(examiner: Examiner, rows: Array) -> Diagnosis | None:
    """For `rows` that give NaN or raise: whether a hair less length gets them an answer."""
    if len(rows) < ENOUGH or examiner.check.region.name == "non-unit":
        return None
    if not any(is_unit_field(f) or f.role == "rotation" for f in examiner.check.property.fields):
        return None
    eps = examiner.check.eps
    shorter, longer = (_rescaled(examiner, rows, 1 + side * 8 * eps) for side in (-1, 1))
    if shorter.unanswered.any() or np.mean(longer.unanswered) < MOST:
        return None
    text = (
        "The same inputs get an answer when they are a few ε shorter, and none when longer, "
        "as when a cosine or sine rounds past 1 or past a threshold."
    )
    return Diagnosis(kind="past-one", text=text)
