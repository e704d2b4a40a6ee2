"""Finds where a subject changes branch, and probes both sides.

Along a line of inputs a branch shows as a jump, in the error or in the raw result (a sign that
flips, an angle that wraps). Faults hide in the slivers beside such places, which no list of known
thresholds can cover. A branch that leaves no trace is still likely to sit at a round value.
"""

import math
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np

from rotcheck.contract.precision import Array
from rotcheck.suites.checks.model import Check
from rotcheck.suites.engine.cases import Cases, dialled, generator, inside, joined
from rotcheck.suites.engine.climb import Elite
from rotcheck.suites.engine.effort import Effort
from rotcheck.suites.engine.tally import Recorder

_POINTS = 24
_GRID = np.linspace(0, 1, _POINTS)
_ERROR_JUMP = 16
# Rounding alone makes errors of a few epsilons come and go.
_NOISE_EPSILONS = 8
_RESULT_JUMP = 0.6
# Where the scans of a dial begin. Most cut-offs lie in the top few decades of a distance.
_STARTS = {"pick": (), "linear": (0,), "log": (0, 0.75)}
# After this many rounds a jump is located to a millionth. Only the sharpest go on to single ulps.
_BROAD_ROUNDS = 4


@dataclass
class _Segment:
    """One dial of a case, running between two fractions of its range."""

    family: int
    dials: Array
    index: int
    start: float = 0.0
    stop: float = 1.0
    # How sharp its jump is, where 1 is the least that counts.
    contrast: float = 0.0

    def fractions(self) -> Array:
        return self.start + (self.stop - self.start) * _GRID


@dataclass
class _Readings:
    """One row per segment, one column per point; NaN outside the region."""

    error: Array
    results: Array
    distance: Array


def _read(
    recorder: Recorder, elite: Elite, segments: list[_Segment], fractions: list[Array]
) -> _Readings:
    """Segments must come sorted by family."""
    check = recorder.check
    blocks: dict[int, list[Array]] = {}
    for segment, points in zip(segments, fractions, strict=True):
        dials = np.repeat(segment.dials[:, None], len(points), axis=1)
        param = check.region.families[segment.family].params[segment.index]
        dials[segment.index] = param.along(points)
        blocks.setdefault(segment.family, []).append(dials)
    cases = joined([dialled(check, f, np.concatenate(b, axis=1)) for f, b in blocks.items()])
    chosen = np.flatnonzero(check.contains(cases.rows))
    error, distance = np.full((2, len(cases)), np.nan)
    results = np.full((len(cases), 1), np.nan)
    if len(chosen):
        valid = cases[chosen]
        trial = recorder.evaluate(valid)
        elite.offer(valid, trial)
        error[chosen] = np.where(
            trial.answered & ~trial.released, np.fmin(trial.error, 1e100), np.nan
        )
        results = np.full((len(cases), trial.outputs.shape[1]), np.nan)
        results[chosen] = trial.outputs
        if trial.distance is not None:
            distance[chosen] = trial.distance
    shape = (len(segments), len(fractions[0]))
    return _Readings(error.reshape(shape), results.reshape(*shape, -1), distance.reshape(shape))


def _error_contrasts(error: Array, eps: float) -> Array:
    """For each pair of neighbouring points, how much like a change of branch it looks."""
    logs = np.log(np.maximum(error, _NOISE_EPSILONS * eps / _ERROR_JUMP))
    # Taking two points on each side keeps a chance zero of the error from passing as a jump.
    padded = np.concatenate([logs[:, :1], logs, logs[:, -1:]], axis=1)
    level = np.fmax(padded[:, :-1], padded[:, 1:])
    # That alone would rate the gap beside a jump as highly as the one that holds it.
    contrast = np.minimum(np.abs(level[:, 2:] - level[:, :-2]), np.abs(np.diff(logs, axis=1)))
    return np.asarray(contrast / math.log(_ERROR_JUMP))


def _result_contrasts(results: Array) -> Array:
    change = np.abs(np.diff(results, axis=1)).max(axis=2)
    size = np.abs(results).max(axis=2)
    change /= np.maximum(np.maximum(size[:, :-1], size[:, 1:]), 1)
    # A result that moves fast everywhere has no jump.
    usual = np.sort(np.nan_to_num(change), axis=1)[:, _POINTS // 2, None]
    return np.asarray(change / (_RESULT_JUMP + 3 * usual))


def _narrowed(segment: _Segment, gap: int, contrast: float) -> _Segment:
    start, stop = segment.fractions()[gap : gap + 2]
    return _Segment(segment.family, segment.dials, segment.index, start, stop, contrast)


def _in_every_family(check: Check, cases: Cases, rng: np.random.Generator) -> Cases:
    """`cases`, and one more for each family that chance left out."""
    parts = [cases]
    for number, family in enumerate(check.region.families):
        if number not in cases.family:
            dials = np.array([param.along(rng.random(1)) for param in family.params])
            parts.append(dialled(check, number, dials))
    return joined(parts)


def _lines(
    check: Check, through: Cases, rng: np.random.Generator, thorough: bool
) -> Iterator[_Segment]:
    for number, dials in zip(through.family.tolist(), through.dials.T, strict=True):
        family = check.region.families[number]
        for index, param in enumerate(family.params):
            scans = list(product(_STARTS[param.scale], family.both_ways(index, dials)))
            for start, signed in scans if thorough else scans[:1]:
                # The ends move in a little, so that no two lines share their points.
                ends = start + rng.random() / 64, 1 - rng.random() / 256
                yield _Segment(number, signed, index, *ends)


def _visit_stops(recorder: Recorder, elite: Elite, rng: np.random.Generator) -> None:
    """One dial at a time stops, with the others at random, so that none of them masks a fault."""
    check, found = recorder.check, []
    for number, family in enumerate(check.region.families):
        blocks = []
        for index, param in enumerate(family.params):
            # Beside a singular set only the distance is new; the general region has the rest.
            if param.stops and (param.scale == "log" or not check.region.singularity):
                values = param.around_stops(check.eps)
                dials = np.array([other.along(rng.random(len(values))) for other in family.params])
                dials[index] = values
                blocks += family.both_ways(index, dials)
        if blocks:
            found.append(inside(check, dialled(check, number, np.concatenate(blocks, axis=1))))
    if any(found):
        cases = joined(found)
        elite.offer(cases, recorder.evaluate(cases))


def locate(recorder: Recorder, elite: Elite, through: Cases, effort: Effort) -> None:
    """Scan every dial of the cases `through`, and home in on the sharpest jumps."""
    check = recorder.check
    # Those cases come from the unit's seed, so this depends on nothing else.
    rng = generator(zlib.crc32(through.dials.tobytes()), check.id)
    if effort.thorough:
        _visit_stops(recorder, elite, rng)
        through = _in_every_family(check, through, rng)
    segments = list(_lines(check, through, rng, effort.thorough))
    with np.errstate(all="ignore"):
        for level in range(math.ceil(math.log(check.eps / 8, 1 / (_POINTS - 1)))):
            if not segments:
                return
            segments.sort(key=lambda segment: segment.family)
            readings = _read(recorder, elite, segments, [s.fractions() for s in segments])
            contrasts = _error_contrasts(readings.error, check.eps)
            if effort.thorough:
                contrasts = np.fmax(contrasts, _result_contrasts(readings.results))
            contrasts[np.isnan(contrasts)] = 0
            # A first scan can cross several branches; after that each segment holds one.
            best = np.argsort(-contrasts, axis=1)[:, : 1 if level else 2]
            found = [
                _narrowed(segment, gap, row[gap])
                for segment, row, gaps in zip(segments, contrasts, best, strict=True)
                for gap in gaps
                if row[gap] >= 1
            ]
            found.sort(key=lambda segment: -segment.contrast)
            broad = max(2 * effort.lines, effort.jumps * (1 if level else 2))
            segments = found[: broad if level < _BROAD_ROUNDS else effort.jumps // 2]
        if segments:
            _probe_sides(recorder, elite, sorted(segments, key=lambda segment: segment.family))


def _probe_sides(recorder: Recorder, elite: Elite, segments: list[_Segment]) -> None:
    eps = recorder.check.eps
    offsets = np.geomspace(eps / 8, 3e-3, _POINTS)
    around = np.concatenate([-offsets[::-1], [0], offsets])
    readings = _read(recorder, elite, segments, [np.clip(s.start + around, 0, 1) for s in segments])
    for error, distance in zip(readings.error, readings.distance, strict=True):
        # Only a step that persists away from the jump, and along the distance, is a threshold.
        low, high = sorted([error[:6], error[-6:]], key=np.median)
        step = np.median(high) > _ERROR_JUMP * max(low.max(), eps / 2)
        if step and distance[_POINTS] > 100 * eps and abs(distance[0] / distance[-1] - 1) > 1e-2:
            recorder.tally.thresholds.append(float(distance[_POINTS]))
