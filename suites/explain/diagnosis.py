"""Hypotheses about why an accuracy check fails. Each is tested on the failing cases."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rotcheck.contract.operations import OPERATIONS, Kind, Operation, pack
from rotcheck.contract.precision import EPSILON, Array, rounded
from rotcheck.suites.engine.trial import Examiner, Trial
from rotcheck.suites.explain import fitting
from rotcheck.suites.explain.fitting import FITS, MOST
from rotcheck.suites.explain.playback import rejudge
from rotcheck.suites.explain.shrinking import SAME_FAULT
from rotcheck.suites.inputs.regions import CLOSE_PAIR, HALF_TURN, OPPOSITE_VECTORS
from rotcheck.suites.oracle import algebra as qa
from rotcheck.suites.oracle.metrics import Metric
from rotcheck.suites.results import Diagnosis

# Fewer failing cases than this fit too many hypotheses.
_ENOUGH = 3
_MOST_ROWS = 128
_PLACES = {CLOSE_PAIR: "equal rotations", OPPOSITE_VECTORS: "opposite vectors"}


@dataclass
class Evidence:
    examiner: Examiner
    # Cases from the failing region, and from the operation's general region if there are any.
    trial: Trial
    general: Trial | None
    # The farthest from the singular set that any wrong case was seen.
    reach: float
    # Whether the subject can be asked about new inputs.
    live: bool

    @cached_property
    def operation(self) -> Operation:
        return OPERATIONS[self.examiner.check.property.operation]

    @cached_property
    def bad(self) -> Array:
        """The wrong cases that show the worst fault."""
        trial = self.trial
        wrong = np.flatnonzero(trial.wrong)
        errors = trial.error[wrong]
        wrong = wrong[errors >= SAME_FAULT * errors.max(initial=0)]
        return np.asarray(wrong[:: len(wrong) // _MOST_ROWS + 1])

    @property
    def place(self) -> str:
        region = self.examiner.check.region
        name = "full turn" if region.name == "full-turn" else region.singularity
        return _PLACES.get(name, f"the {name}")

    def mended_by(self, outputs: Array, *choices: str) -> bool:
        after = rejudge(self.examiner, self.trial.rows[self.bad], outputs, *choices)
        smaller = after.error < SAME_FAULT * self.trial.error[self.bad]
        return bool(np.mean(after.answered & (~after.wrong | smaller)) >= MOST)


def _convention(evidence: Evidence) -> Diagnosis | None:
    general, session = evidence.general, evidence.examiner.session
    if general is None or np.mean(general.error > FITS) < 0.2:
        return None
    route = session.routes[evidence.operation.name]

    def native(trial: Trial, rows: Array) -> tuple[Array, Array]:
        return route.inputs.to_native(trial.rows[rows]), route.outputs.to_native(
            trial.outputs[rows]
        )

    # Cases that pass count too: a convention holds for all input or for none.
    plain = np.flatnonzero(general.answered)
    plain = plain[:: len(plain) // 32 + 1]
    found = fitting.fitting(session, route.native, *native(general, plain))
    if not found:
        return None
    keys = fitting.relevant_keys(route.native)
    declared = {key: value for key, value in route.conventions.settings().items() if key in keys}
    if evidence.operation.sequence:
        named = {"euler": evidence.operation.sequence}
        layout = {k: v for k, v in route.conventions.settings().items() if k in fitting.EULER_KEYS}
        declared |= named if "." in route.native else layout
    found.sort(key=lambda settings: len(settings.items() ^ declared.items()))
    best = found[0]
    errors = fitting.errors_under(
        session, route.native, best, *native(evidence.trial, evidence.bad)
    )
    if np.mean(errors < SAME_FAULT * evidence.trial.error[evidence.bad]) < 0.7:
        return None
    text = f"It follows another convention: {fitting.describe(best, declared)}."
    size = len(best.items() ^ declared.items())
    twins = [s for s in found[1:] if len(s.items() ^ declared.items()) == size]
    if twins:
        others = ", or ".join(fitting.describe(twin, declared) for twin in twins)
        text += f" From this operation alone that cannot be told from {others}."
    if best and "." not in route.native:
        text += f" If that is intended, declare {fitting.as_keywords(best)}."
    return Diagnosis(kind="convention", text=text, settings=best)


def _long_path(evidence: Evidence) -> Diagnosis | None:
    if not evidence.mended_by(evidence.trial.outputs[evidence.bad], "long_path"):
        return None
    text = "It takes the long way round: nothing negates the quaternion whose sign is against it."
    if evidence.examiner.check.region.singularity == HALF_TURN:
        text = f"It takes the long way round within {_angle(evidence.reach)} of the half turn."
    return Diagnosis(kind="long-path", text=text)


def _unit_input(evidence: Evidence) -> Diagnosis | None:
    check, name = evidence.examiner.check, evidence.operation.name
    raw = "rotations_only" in check.choices and name != "inverse"
    if check.region.name != "non-unit" or raw or not evidence.live:
        return None
    inputs = zip(
        check.property.fields, check.unpack(evidence.trial.rows[evidence.bad]), strict=True
    )
    kind = Kind.VECTOR if name == "rotation_between" else Kind.QUAT
    unit = [qa.unit(values) if field.kind is kind else values for field, values in inputs]
    after = evidence.examiner.evaluate(rounded(pack(unit, len(evidence.bad)), check.precision))
    if np.mean(after.failing) > 1 - MOST:
        return None
    text = "A normalisation is missing: the same inputs at unit length are answered correctly."
    if name == "inverse":
        text = "It is right only at unit length: the conjugate must be divided by the squared norm."
    return Diagnosis(kind="unit-input", text=text)


def _unit_output(evidence: Evidence) -> Diagnosis | None:
    metric = evidence.trial.outcome.metric
    if metric not in (Metric.QUATERNION, Metric.AXIS_ANGLE, Metric.ALIGNMENT):
        return None
    first, *rest = (array[evidence.bad] for array in evidence.trial.outcome.actual)
    if not first.any(axis=1).all():
        return None
    if not evidence.mended_by(pack([qa.unit(first), *rest], len(first))):
        return None
    what = "axis" if metric is Metric.AXIS_ANGLE else "result"
    text = f"A normalisation is missing: the {what} points the right way but is not of unit length."
    return Diagnosis(kind="unit-output", text=text)


def _output_parts(operation: Operation) -> Iterator[tuple[str, slice]]:
    start = 0
    for field in operation.outputs:
        names = {
            Kind.QUAT: ["w (or, equally, of x, y and z together)", *"xyz"],
            Kind.VECTOR: [f"the {letter} component" for letter in "xyz"],
            Kind.MATRIX: [f"m{row}{column}" for row in range(3) for column in range(3)],
            Kind.EULER: ["roll", "pitch", "yaw"],
        }.get(field.kind, [f"the {field.name}"])
        if "." in operation.name and field.kind is Kind.EULER:
            names = [f"the {place} angle" for place in ("first", "second", "third")]
        if field.kind is Kind.VECTOR:
            yield "the axis" if field.name == "axis" else "the vector", slice(start, start + 3)
        for index, name in enumerate(names, start):
            yield name, slice(index, index + 1)
        start += field.width


def _sign(evidence: Evidence) -> Diagnosis | None:
    for name, columns in _output_parts(evidence.operation):
        outputs = evidence.trial.outputs[evidence.bad]
        outputs[:, columns] *= -1
        if evidence.mended_by(outputs):
            width = _band_width(evidence)
            where = f" within {_angle(width)} of {evidence.place}" if width else ""
            text = f"The sign of {name} is flipped{where}: negating it mends the failing cases."
            return Diagnosis(kind="sign", text=text, part=name, width=width)
    return None


def _angle(radians: float) -> str:
    return f"{radians:.3g} rad ({math.degrees(radians):.3g}°)"


def _band_width(evidence: Evidence) -> float | None:
    """The reach of the failures, if the error drops there instead of fading."""
    trial, reach, eps = evidence.trial, evidence.reach, evidence.trial.check.eps
    # Closer in than this, rounding alone decides signs and branches.
    if trial.distance is None or reach < max(100 * eps, eps**0.75):
        return None
    inner = trial.wrong & (trial.distance > reach / 4)
    outer = (trial.distance > 1.1 * reach) & (trial.distance < 10 * reach)
    if not inner.any() or np.sum(outer) < _ENOUGH:
        return None
    # An error that merely fades, even as the square of the distance, is level in these terms.
    level = trial.error * np.minimum(trial.distance / reach, 2) ** 2
    return reach if level[outer].max() < level[inner].max() / 4 else None


def _band(evidence: Evidence) -> Diagnosis | None:
    width, trial = _band_width(evidence), evidence.trial
    if width is None or trial.distance is None:
        return None
    ratio = np.median(trial.error[evidence.bad] / np.maximum(trial.distance[evidence.bad], 1e-300))
    cause = "A fallback formula takes over"
    if 0.2 < ratio < 4:
        cause = "The error is as large as the distance, as when an answer is snapped,"
    text = f"{cause} within {_angle(width)} of {evidence.place}; beyond that the error drops."
    inside = (trial.distance > width / 2) & (trial.distance < 0.95 * width)
    if np.sum(inside) >= _ENOUGH and not trial.failing[inside].any():
        text = (
            f"It fails only in a sliver {_angle(width)} from {evidence.place}: look for a gap "
            "between the conditions of two branches."
        )
        return Diagnosis(kind="gap", text=text)
    return Diagnosis(kind="band", text=text, width=width)


def _amplified(evidence: Evidence) -> Diagnosis | None:
    """Rounding divided by the distance. An acos caps it at √ε; a plain quotient has no cap."""
    trial, eps = evidence.trial, evidence.examiner.check.eps
    if trial.distance is None:
        return None
    root = math.sqrt(eps)
    # Close enough that the amplified error stands well clear of ordinary rounding.
    tail = (trial.distance > 2 * root) & (trial.distance < 16 * root)
    if np.sum(tail) < _ENOUGH:
        return None
    for power in (1, 2):
        scaled = trial.error * trial.distance**power / eps
        if scaled[tail].max() > 0.05 and scaled[tail | trial.wrong].max() < 256:
            break
    else:
        return None
    peak = trial.error[evidence.bad].max()
    if power == 1 and peak < 32 * root:
        if peak < root / 16:
            return None
        text = (
            f"The error grows to √ε ({root:.1e}) towards {evidence.place}: the mark of acos, asin "
            "or sqrt(1 - x²) with an argument near 1. Use atan2."
        )
        return Diagnosis(kind="sqrt-epsilon", text=text)
    text = (
        f"The error grows as ε over the {'squared ' * (power - 1)}distance to {evidence.place}: "
        "terms cancel there, and no branch takes over in time."
    )
    return Diagnosis(kind="cancellation", text=text)


def _single_precision(evidence: Evidence) -> Diagnosis | None:
    general, eps = evidence.general, EPSILON["float32"]
    if general is None or evidence.examiner.check.precision != "float64":
        return None
    worst = max(general.error.max(), evidence.trial.error[evidence.bad].max())
    usual = np.median(general.error)
    # Rounding errors scatter. One that is the same everywhere has another cause.
    if usual < eps / 64 or worst > 128 * eps or general.error.max() < 1.2 * usual:
        return None
    text = (
        "It is only as accurate as float32, though it declares float64: look for a float variable, "
        "function or constant on the way."
    )
    return Diagnosis(kind="float32", text=text)


# Where several fit, the earlier one says more.
_HYPOTHESES: tuple[Callable[[Evidence], Diagnosis | None], ...] = (
    _convention,
    _long_path,
    _single_precision,
    _unit_input,
    _sign,
    _band,
    _unit_output,
    _amplified,
)


def diagnose(evidence: Evidence) -> Diagnosis | None:
    if len(evidence.bad) < _ENOUGH:
        return None
    with np.errstate(all="ignore"):
        return next(filter(None, (hypothesis(evidence) for hypothesis in _HYPOTHESES)), None)
