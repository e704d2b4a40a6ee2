"""Hypotheses of the form: this small change to the result would put it right."""

from collections.abc import Iterator
from itertools import permutations, product

import numpy as np

from rotcheck.contract.operations import LABELS, Field, Kind, Operation, pack
from rotcheck.contract.precision import Array
from rotcheck.suites.checks.records import judge_of
from rotcheck.suites.explain.evidence import Evidence, angle_text
from rotcheck.suites.explain.fitting import MOST
from rotcheck.suites.explain.shapes import band_width
from rotcheck.suites.oracle import algebra as qa
from rotcheck.suites.oracle import metrics
from rotcheck.suites.oracle.metrics import Metric
from rotcheck.suites.oracle.wide import narrow
from rotcheck.suites.outcome.results import WRONG, Diagnosis

# A few answers can be rearranged into right ones by chance.
_VARIED = 6


def _names(field: Field, operation: Operation) -> list[str]:
    if field.kind is not Kind.EULER:
        return [*LABELS.get(field.kind, [f"the {field.name}"])]
    if operation.named_sequence:
        return [f"the {place} angle" for place in ("first", "second", "third")]
    return ["roll", "pitch", "yaw"]


def _output_parts(evidence: Evidence) -> Iterator[tuple[str, slice | Array]]:
    start, operation = 0, evidence.operation
    for field in operation.outputs:
        names = _names(field, operation)
        if field.kind is Kind.VECTOR and start:
            names = [f"{field.name} {name}" for name in names]
        turns = evidence.trial.outcome.metric in (*metrics.ROTATIONS, Metric.POSE)
        if field.kind is Kind.QUAT and turns:
            names[0] = "w (or, equally, of x, y and z together)"
        elif field.kind is Kind.QUAT:
            yield "the vector part", slice(start + 1, start + 4)
        elif field.kind is Kind.TWIST:
            yield from (("the linear part", slice(0, 3)), ("the angular part", slice(3, 6)))
        elif field.kind is Kind.MATRIX6:
            yield "the corner block", np.arange(36).reshape(6, 6)[:3, 3:].ravel()
        if field.shape:
            whole = field.name if len(operation.outputs) > 1 else "result"
            yield f"the whole {whole}", slice(start, start + field.width)
        for index, name in enumerate(names, start):
            yield name, slice(index, index + 1)
        start += field.width


def _where(evidence: Evidence) -> tuple[str, float | None]:
    width = band_width(evidence)
    return f" within {angle_text(width)} of {evidence.place}" if width else "", width


def no_turn(evidence: Evidence) -> Diagnosis | None:
    outcome = evidence.trial.outcome
    if outcome.metric not in metrics.ROTATIONS:
        return None
    q = metrics.as_quat(outcome.metric, [a[evidence.bad] for a in outcome.actual], outcome.sequence)
    if np.mean(qa.length(q[:, 1:]) < 1e-6 * np.abs(q[:, 0])) < MOST:
        return None
    where, width = _where(evidence)
    return Diagnosis(
        kind="identity", text=f"The failing answers{where} are no turn at all.", width=width
    )


def sign(evidence: Evidence) -> Diagnosis | None:
    for name, columns in _output_parts(evidence):
        outputs = evidence.trial.outputs[evidence.bad]
        outputs[:, columns] *= -1
        if evidence.mended_by(outputs):
            where, width = _where(evidence)
            text = f"The sign of {name} is flipped{where}: negating it mends the failing cases."
            return Diagnosis(kind="sign", text=text, part=name, width=width)
    return None


def full_turn(evidence: Evidence) -> Diagnosis | None:
    """For a rate, where no choice allows the long arc."""
    scale = evidence.trial.outcome.scale
    if scale is None or not judge_of(evidence.operation.name).arcs:
        return None
    rates = evidence.trial.outputs[evidence.bad]
    turns = qa.length(rates) * scale[evidence.bad] / (2 * np.pi)
    if not evidence.mended_by(qa.times(rates, 1 - 1 / turns)):
        return None
    text = "The failing rates go along the long arc: taking a full turn off the step mends them."
    return Diagnosis(kind="long-path", text=text)


def one_entry(evidence: Evidence) -> Diagnosis | None:
    field, trial, bad = evidence.operation.outputs[0], evidence.trial, evidence.bad
    if field.kind is not Kind.MATRIX or trial.error[bad].max() < WRONG:
        return None
    truth = np.array([narrow(trial.outcome.expected_at(row)[0]).ravel() for row in bad])
    off = np.abs(trial.outputs[bad] - truth).max(axis=0) > trial.error[bad].max() / 1000
    if off.sum() != 1:
        return None
    name = _names(field, evidence.operation)[off.argmax()]
    text = f"Only {name} is wrong in the failing cases (row, then column, from 0)."
    return Diagnosis(kind="one-entry", text=text, part=name)


def _arrangements(field: Field) -> Iterator[tuple[tuple[int, ...], tuple[int, ...]]]:
    """Where each right number is found in the result, and with which sign."""
    if field.kind is not Kind.MATRIX:
        yield from product(permutations(range(field.width)), product((1, -1), repeat=field.width))
        return
    cells = np.arange(9).reshape(3, 3)
    yield tuple(cells.T.ravel()), (1,) * 9
    for a, b in permutations(range(9), 2):
        yield tuple(b if i == a else a if i == b else i for i in range(9)), (1,) * 9
    for order, signs in product(permutations(range(3)), product((1, -1), repeat=3)):
        yield tuple(cells[[*order]].ravel()), tuple(np.repeat(signs, 3))
        yield tuple(cells[:, order].ravel()), tuple(np.tile(signs, 3))


def permuted(evidence: Evidence) -> Diagnosis | None:
    field, trial, bad = evidence.operation.outputs[0], evidence.trial, evidence.bad
    outputs, size = trial.outputs[bad], field.width
    _, first = np.unique(np.abs(outputs).round(1), axis=0, return_index=True)
    # The numbers of a twist, or of its Jacobian, have too many arrangements to try.
    if size not in (3, 4, 9) or len(first) < _VARIED or trial.error[bad].max() < WRONG:
        return None

    def arranged(values: Array, order: tuple[int, ...], signs: tuple[int, ...]) -> Array:
        return np.concatenate([values[:, order] * signs, values[:, size:]], axis=1)

    def changed(way: tuple[tuple[int, ...], ...]) -> list[int]:
        return [
            i
            for i, (source, factor) in enumerate(zip(*way, strict=True))
            if (source, factor) != (i, 1)
        ]

    ways = sorted(_arrangements(field), key=lambda way: (len(changed(way)), way[1].count(-1)))[
        1 - (size == 9) :
    ]
    probes = first[:: len(first) // 2][:2]
    tried = np.concatenate([arranged(outputs[probes], *way) for way in ways])
    fits = evidence.mends(np.tile(bad[probes], len(ways)), tried).reshape(len(ways), -1).all(axis=1)
    for order, signs in (ways[index] for index in np.flatnonzero(fits)[:8]):
        if evidence.mended_by(arranged(outputs, order, signs)):
            names, places = _names(field, evidence.operation), changed((order, signs))
            slots = ", ".join(names[order[i]] for i in sorted(places, key=order.__getitem__))
            held = ", ".join(
                "-" * (signs[i] < 0) + names[i] for i in sorted(places, key=order.__getitem__)
            )
            where, width = _where(evidence)
            text = (
                f"In place of ({slots}) the result has ({held}){where}: undoing that mends the "
                "failing cases."
            )
            return Diagnosis(kind="permuted", text=text, part=held, width=width)
    return None


def unit_output(evidence: Evidence) -> Diagnosis | None:
    metric = evidence.trial.outcome.metric
    if metric not in (Metric.QUATERNION, Metric.AXIS_ANGLE, *metrics.AIMS):
        return None
    first, *rest = (array[evidence.bad] for array in evidence.trial.outcome.actual)
    if not first.any(axis=1).all():
        return None
    if not evidence.mended_by(pack([qa.unit(first), *rest], len(first))):
        return None
    what, (where, width) = "axis" if metric is Metric.AXIS_ANGLE else "result", _where(evidence)
    text = f"The {what} is not of unit length{where}: normalising it mends the failing cases."
    return Diagnosis(kind="unit-output", text=text, width=width)
