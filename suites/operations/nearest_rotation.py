"""nearest_rotation: the rotation that is closest to a noisy matrix."""

import math
from collections.abc import Callable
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
    distance,
    magnitude,
)
from rotcheck.suites.inputs.regions import (
    NEAR,
    Region,
    Space,
)
from rotcheck.suites.inputs.rotation_spaces import (
    as_matrix,
    is_near_rotation,
)
from rotcheck.suites.oracle import algebra as qa
from rotcheck.suites.oracle.metrics import Metric, turn_of_matrix

_NOISE = 0.1


@cache
def space(eps: float) -> Space:
    noise = f.scaled(
        Family((f.COMPONENT,) * 9, lambda *parts: (qa.join(*parts),)), magnitude(eps, _NOISE)
    )

    def region(name: str, rotations: Family, holds: Callable[[Array], Array]) -> Region:
        noisy = (rotations * noise).then(lambda q, e: (qa.matrix(q) + e.reshape(-1, 3, 3),))
        return Region(
            name,
            (noisy,),
            lambda m: is_near_rotation(m, 2 * _NOISE) & holds(turn_of_matrix(m)),
        )

    half = f.near_half_turn(distance(NEAR, eps))
    regions = (
        region("general", f.ROTATION, lambda theta: theta <= math.pi - NEAR),
        region("half-turn", half, lambda theta: theta > math.pi - NEAR),
    )
    (exact,) = as_matrix(listed.rotations())
    return Space(regions, (np.concatenate([exact, np.round(exact, 2)]),))


RECORDS = [
    Record(
        "nearest_rotation",
        space=space,
        answer=lambda m: qa.short(qa.nearest_quat(m, squarings=6)),
        judge=Judge("accumulated", Metric.QUATERNION),
        invalid=invalid.MATRIX,
    )
]
