"""Modified Rodrigues parameters: the axis times tan(angle / 4).

The shadow set, -p / |p|², is the same rotation and counts as right too.
"""

import math
from functools import cache

import numpy as np

from rotcheck.contract.precision import Array
from rotcheck.suites.checks import invalid
from rotcheck.suites.checks.forms import Form
from rotcheck.suites.inputs import families as f
from rotcheck.suites.inputs import listed
from rotcheck.suites.inputs.angle_spaces import by_angle
from rotcheck.suites.inputs.params import (
    Family,
    angle,
    magnitude,
    single,
)
from rotcheck.suites.inputs.regions import (
    NEAR,
    ZERO_ANGLE,
    Region,
    Space,
)
from rotcheck.suites.kinds.rotations import Rodrigues
from rotcheck.suites.oracle import algebra as qa
from rotcheck.suites.oracle.forms import written
from rotcheck.suites.oracle.metrics import (
    Metric,
)


def _turn(p: Array) -> Array:
    return np.asarray(4 * np.arctan(qa.length(p)))


def _from_full_turn(p: Array) -> Array:
    return np.asarray(4 * np.arctan2(1, qa.length(p)))


@cache
def _space(eps: float) -> Space:
    def dress(angles: Family) -> Family:
        return f.scaled(f.DIRECTION, angles.then(lambda theta: (np.tan(theta / 4),)))

    # A full turn lies at infinity. Normalising (1 - |p|², 2p) takes the fourth power of this size.
    largest = 1e9 if eps > 1e-10 else 1e75
    full_turn = Region(
        "full-turn",
        (f.scaled(f.DIRECTION, magnitude(4 / NEAR, largest, 4 / eps, 4 / math.sqrt(eps))),),
        lambda p: (_from_full_turn(p) < NEAR) & (qa.length(p) <= largest),
        ZERO_ANGLE,
        _from_full_turn,
    )
    shadow = Region(
        "shadow",
        (dress(single(angle(math.pi + NEAR, 2 * math.pi - NEAR))),),
        lambda p: (_turn(p) >= math.pi + NEAR) & (_from_full_turn(p) >= NEAR),
    )
    sizes = np.array([0, math.tan(math.pi / 8), 1, 0.5, 2, 100])
    cases = qa.times(*listed.combinations(listed.directions()[::3], sizes))
    return Space((*by_angle(eps, dress, _turn)[:3], shadow, full_turn), (cases,))


FORM = Form(
    space=lambda eps, _: _space(eps),
    to_quat=lambda fields, _: Rodrigues().quat(fields),
    from_quat=lambda q, _: (written("mrp", q),),
    tier="accumulated",
    metric=Metric.MRP,
    laws=[],
    invalid=invalid.NUMBERS,
)
