"""The tests that people write without rotcheck. Only their inputs differ from rotcheck's.

They get its oracle, tolerances and properties, and input of any length where the operation is
about length. Rotations are drawn as unit quaternions, angles within half a turn.
"""

import math
from collections.abc import Callable, Sequence
from functools import cache

import numpy as np
from hypothesis import HealthCheck, Phase, given, seed, settings
from hypothesis import strategies as st

from rotcheck.contract.operations import Field, Kind, pack
from rotcheck.contract.precision import Array, rounded
from rotcheck.suites.engine.trial import Examiner
from rotcheck.suites.oracle import algebra as qa

UNIFORM_CASES = 1000
HYPOTHESIS_EXAMPLES = 100
_ANY_LENGTH = ("multiply", "scale", "conjugate", "inverse", "norm", "normalize")
# A batch check makes five calls for each case.
_BATCH_CASES = 12

# Takes the width of each field and a seed; gives each field's numbers, all between -1 and 1.
Draw = Callable[[tuple[int, ...], int], list[Array]]


@cache
def uniform(widths: tuple[int, ...], number: int) -> list[Array]:
    """Each field is uniform in a ball, which makes rotations and directions uniform."""
    rng = np.random.default_rng(number)
    return [
        qa.times(
            qa.unit(rng.normal(size=(UNIFORM_CASES, width))),
            rng.random(UNIFORM_CASES) ** (1 / width),
        )
        for width in widths
    ]


@cache
def hypothesis(widths: tuple[int, ...], number: int) -> list[Array]:
    def numbers(width: int) -> st.SearchStrategy[tuple[float, ...]]:
        parts = st.tuples(*[st.floats(-1, 1)] * width)
        return parts.filter(lambda values: width == 1 or math.hypot(*values) > 1e-3)

    examples = []

    @settings(
        settings.get_profile("default"),
        max_examples=HYPOTHESIS_EXAMPLES,
        database=None,
        deadline=None,
        derandomize=False,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )
    @seed(number)
    @given(st.tuples(*map(numbers, widths)))
    def collect(example: tuple[tuple[float, ...], ...]) -> None:
        examples.append(example)

    collect()
    return [np.array(field) for field in zip(*examples, strict=True)]


def _any_length(q: Array) -> Array:
    """Every other one is of unit length, since some properties hold only for those."""
    return np.where(np.arange(len(q))[:, None] % 2, 2 * q, qa.unit(q))


def _recipe(operation: str, field: Field) -> tuple[tuple[int, ...], Callable[..., Array]]:
    """What to draw for a field, and how to make its values of that."""
    match field.kind:
        case Kind.QUAT:
            return (4,), _any_length if operation in _ANY_LENGTH else qa.unit
        case Kind.QUATS:
            # A mean is defined only for rotations that lie together.
            return (4,) * 4, lambda q, *offsets: np.stack(
                [qa.unit(qa.unit(q) + offset / 4) for offset in offsets], axis=1
            )
        case Kind.MATRIX if operation == "nearest_rotation":
            return (4, 9), lambda q, noise: qa.matrix(q) + noise.reshape(-1, 3, 3) / 10
        case Kind.MATRIX:
            return (4,), qa.matrix
        case Kind.VECTOR if field.name in ("axis", "a", "b"):
            return (3,), qa.unit
        case Kind.VECTOR:
            return (3,), lambda v: math.pi * v
        case Kind.TWIST:
            return (3, 3), lambda *parts: math.pi * np.hstack(parts)
        case Kind.EULER:
            return (1,) * 3, lambda *angles: math.pi * np.hstack(angles)
        case Kind.WEIGHTS:
            return (1,) * 3, lambda *weights: np.abs(np.hstack(weights))
        case Kind.ANGLE:
            return (1,), lambda angle: math.pi * angle
        case _:
            within_one = operation in ("slerp", "nlerp", "integrate")
            return (1,), np.abs if within_one else lambda k: 3 * k


@cache
def _rows(draw: Draw, operation: str, fields: tuple[Field, ...], number: int) -> Array:
    if not fields:
        return np.empty((1, 0))
    recipes = [_recipe(operation, field) for field in fields]
    parts = iter(draw(tuple(width for widths, _ in recipes for width in widths), number))
    values = [make(*(next(parts) for _ in widths)) for widths, make in recipes]
    return pack(values, len(values[0]))


def rival_catches(draw: Draw, checks: Sequence[Examiner], number: int) -> bool:
    """Each property gets the whole sample, and each case the tolerance of its region."""
    for examiner in checks:
        check, prop = examiner.check, examiner.check.property
        if prop.name == "computed":  # it would also take inputs that the operation does not
            continue
        family = prop.operation.partition(".")[0]
        rows = rounded(_rows(draw, family, prop.fields, number), check.precision)
        rows = rows[check.contains(rows)][: _BATCH_CASES if prop.name == "batch" else None]
        if len(rows) and examiner.evaluate(rows).failing.any():
            return True
    return False
