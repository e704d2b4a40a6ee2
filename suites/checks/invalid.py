"""Ways to spoil an input so that it has no right answer. What a subject does then fails nobody."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from rotcheck.contract.precision import Array


@dataclass(frozen=True)
class Spoiler:
    label: str
    # Takes good values, and a size whose square overflows.
    spoil: Callable[[Array, float], Array]
    # The input still stands for one rotation, so an answer can be near that of the good one.
    recoverable: bool = False


def zero(what: str) -> Spoiler:
    return Spoiler(f"zero {what}", lambda good, _: 0 * good)


NAN = Spoiler("NaN", lambda good, _: np.nan * good)
NUMBERS = (NAN,)
QUATERNION = (
    zero("quaternion"),
    Spoiler("tiny norm", lambda good, extreme: good / extreme, True),
    Spoiler("huge norm", lambda good, extreme: good * extreme, True),
    NAN,
)
# To plain algebra, another norm is another question.
RAW_QUATERNION = tuple(replace(spoiler, recoverable=False) for spoiler in QUATERNION)
MATRIX = (
    zero("matrix"),
    Spoiler("mirror matrix", lambda good, _: good * [1, 1, -1]),
    Spoiler("skewed matrix", lambda good, _: good @ [[1, 0.1, 0], [0, 1, 0], [0, 0, 1]], True),
    Spoiler("rounded matrix", lambda good, _: np.round(good, 5), True),
    NAN,
)
AXIS = (zero("axis"), Spoiler("non-unit axis", lambda good, _: 2 * good, True), NAN)
DIRECTION = (zero("vector"), NAN)
