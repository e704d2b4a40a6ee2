"""decompose: a rotation and three scales that give a matrix back. Any such pair is right."""

from dataclasses import replace
from functools import cache

import numpy as np

from rotcheck.contract.precision import Array
from rotcheck.suites.checks import invalid
from rotcheck.suites.checks.judges import alike
from rotcheck.suites.checks.laws import law
from rotcheck.suites.checks.model import Outcome
from rotcheck.suites.checks.outputs import unit_norm
from rotcheck.suites.checks.probe import Probe
from rotcheck.suites.checks.records import Answered, Judge, Record
from rotcheck.suites.inputs import families as f
from rotcheck.suites.inputs import listed
from rotcheck.suites.inputs.params import Family, distance, magnitude, pick, single
from rotcheck.suites.inputs.regions import HALF_TURN, NEAR, UNIT_EPSILONS, ZERO_ANGLE, Region, Space
from rotcheck.suites.inputs.rotation_spaces import as_matrix, listed_matrices
from rotcheck.suites.oracle import algebra as qa
from rotcheck.suites.oracle import metrics
from rotcheck.suites.oracle.metrics import Metric, orthogonality_defect, turn_of_matrix

_LEAST, _MOST = 1e-3, 1e3
_SIZE = magnitude(1e-2, 1e2, 2, 3, 0.5)


def _scaled(rotations: Family, scales: Family) -> Family:
    return (rotations * scales).then(lambda q, s: (as_matrix(q)[0] * s[:, None, :],))


def _each(size: Family) -> Family:
    return (size * size * size).then(lambda *parts: (qa.join(*parts),))


def _all(size: Family) -> Family:
    return size.then(lambda s: (qa.join(s, s, s),))


def _one(size: Family) -> Family:
    """Generate scales in which one axis has this size, and the other two an ordinary one."""
    parts = _each(single(_SIZE)) * size * single(pick(0, 1, 2))
    return parts.then(lambda s, odd, at: (np.where(np.arange(3) == at[:, None], odd[:, None], s),))


def _from_half_turn(m: Array) -> Array:
    return turn_of_matrix(qa.unit_columns(m), -1)


def _from_zero(m: Array) -> Array:
    return turn_of_matrix(qa.unit_columns(m))


@cache
def _space(eps: float) -> Space:
    # The cube of this, as in a determinant, stays finite and normal.
    extreme = 1e12 if eps > 1e-10 else 1e100

    def sort(m: Array) -> Array:
        sizes, turn = qa.column_lengths(m), qa.unit_columns(m)
        least, most = sizes.min(axis=1), sizes.max(axis=1)
        valid = orthogonality_defect(turn) <= 2 * UNIT_EPSILONS * eps
        tests = {
            "": ~(valid & (least >= 0.999 / extreme) & (most <= 1.001 * extreme)),
            "mirrored": qa.determinant(turn) < 0,
            "tiny-scale": least < _LEAST,
            "huge-scale": most > _MOST,
            "half-turn": turn_of_matrix(turn, -1) < NEAR,
            "small-angle": turn_of_matrix(turn) < NEAR,
            "uneven": most > least * (1 + 2 * UNIT_EPSILONS * eps),
        }
        return np.select([*tests.values()], [*tests], "general")

    def region(name: str, rotations: Family, *scales: Family) -> Region:
        families = tuple(_scaled(rotations, scale) for scale in scales)
        return Region(name, families, lambda m: sort(m) == name)

    uneven, near = _each(single(_SIZE)), distance(NEAR, eps)
    signs = (uneven * single(pick(0, 1, 2, 3))).then(lambda s, i: (s * _MIRRORS[i.astype(int)],))
    tiny, huge = single(magnitude(1 / extreme, _LEAST)), single(magnitude(_MOST, extreme))
    half_turn = region("half-turn", f.near_half_turn(near), uneven)
    small_angle = region("small-angle", f.turned(near), uneven)
    regions = (
        region("general", f.ROTATION, _all(single(_SIZE))),
        region("uneven", f.ROTATION, uneven),
        replace(small_angle, singularity=ZERO_ANGLE, distance=_from_zero),
        replace(half_turn, singularity=HALF_TURN, distance=_from_half_turn),
        region("tiny-scale", f.ROTATION, _all(tiny), _one(tiny)),
        region("huge-scale", f.ROTATION, _all(huge), _one(huge)),
        replace(region("mirrored", f.ROTATION, signs), choices=("no_mirrors",)),
    )
    scales = np.array([[1, 1, 1], [2, 3, 4], [2, 2, 2], *_MIRRORS, [-2, 3, 4]])
    turns, factors = listed.combinations(listed_matrices()[0][:48], scales)
    return Space(regions, (turns * factors[:, None, :],))


_MIRRORS = np.array([[-1, 1, 1], [1, -1, 1], [1, 1, -1], [-1, -1, -1]])


def _answer(m: Array) -> tuple[Array, Array]:
    x, y, z = qa.column_lengths(m).T
    scale = qa.join(np.where(qa.determinant(qa.unit_columns(m)) < 0, -x, x), y, z)
    return qa.short(qa.nearest_quat(m / scale[:, None, :], squarings=3)), scale


def _gives_back(case: Answered) -> Array:
    miss = metrics.by_column(metrics.recomposed(*case.outputs), case.inputs[0])
    return case.with_defect(miss, metrics.norm_defect(case.outputs[0]))


def _matches_conversion(probe: Probe, q: Array) -> Outcome:
    m = probe.call("quat_to_matrix", q)
    ones = np.ones((probe.count, 3))
    return alike(probe, "decompose", probe.call_all("decompose", m), [q, ones])


RECORDS = [
    Record(
        "decompose",
        space=_space,
        answer=_answer,
        judge=Judge("accumulated", Metric.DECOMPOSITION, _gives_back),
        invalid=(
            invalid.zero("matrix"),
            invalid.Spoiler("zero scale", lambda good, _: good * [1, 1, 0]),
            invalid.Spoiler(
                "sheared matrix", lambda good, _: good @ [[1, 0.1, 0], [0, 1, 0], [0, 0, 1]]
            ),
            invalid.NAN,
        ),
        laws=[
            unit_norm,
            law(
                "round-trip",
                "it undoes quat_to_matrix",
                _matches_conversion,
                "q:quat",
                "quat_to_matrix",
            ),
        ],
    )
]
