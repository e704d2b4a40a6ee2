"""weighted_mean: the chordal mean of three rotations."""

import math
from functools import cache

import numpy as np

from rotcheck.contract.precision import Array
from rotcheck.suites.checks import invalid
from rotcheck.suites.checks.records import (
    Judge,
    Record,
)
from rotcheck.suites.inputs import families as f
from rotcheck.suites.inputs import listed
from rotcheck.suites.inputs.params import (
    Family,
    angle,
    number,
)
from rotcheck.suites.inputs.regions import (
    Region,
    Space,
    is_unit,
)
from rotcheck.suites.oracle import algebra as qa
from rotcheck.suites.oracle.metrics import Metric

# Members of a mean lie within this angle of a centre, which keeps the mean well defined.
_CLUSTER = math.radians(45)


@cache
def space(eps: float) -> Space:
    """Three rotations near each other, and their weights."""
    member = f.turned(angle(0, _CLUSTER))
    weight = number(0, 10, 1, 2, 0.5, 10, 0)
    weights = Family((weight,) * 3, lambda *parts: (qa.join(*parts),))

    def family(signs: tuple[int, int, int]) -> Family:
        def build(centre: Array, *rest: Array) -> tuple[Array, Array]:
            steps = zip(signs, rest[:3], strict=True)
            members = [sign * qa.unit(qa.multiply(centre, step)) for sign, step in steps]
            return np.stack(members, axis=1), rest[3]

        return (f.ROTATION * member * member * member * weights).then(build)

    def holds(quats: Array, shares: Array, aligned: bool) -> Array:
        a, b, c = quats.transpose(1, 0, 2)
        dots = np.array([qa.dot(a, b), qa.dot(a, c), qa.dot(b, c)])
        tight = (np.abs(dots) >= math.cos(_CLUSTER)).all(axis=0) & is_unit(eps, a, b, c)
        weighted = (shares >= 0).all(axis=1) & (shares.max(axis=1) >= 0.1)
        return np.asarray(tight & weighted & ((dots > 0).all(axis=0) == aligned))

    regions = (
        Region("general", (family((1, 1, 1)),), lambda q, w: holds(q, w, True)),
        Region(
            "mixed-signs",
            (family((1, -1, 1)), family((1, 1, -1))),
            lambda q, w: holds(q, w, False),
        ),
    )
    copies = np.repeat(listed.cube()[:, None], 3, axis=1)
    return Space(regions, (copies, np.ones((len(copies), 3))))


def _answer(quats: Array, weights: Array) -> Array:
    members = [qa.unit(quats[:, index]) for index in range(quats.shape[1])]
    first, *rest = (
        qa.times(q, weight)[:, :, None] * q[:, None, :]
        for q, weight in zip(members, weights.T, strict=True)
    )
    return qa.dominant_eigenvector(sum(rest, first), squarings=7)


RECORDS = [
    Record(
        "weighted_mean",
        space=space,
        answer=_answer,
        judge=Judge("accumulated", Metric.QUATERNION),
        invalid=invalid.NUMBERS,
    )
]
