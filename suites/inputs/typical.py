"""Random inputs as a program has them, with none of the bias towards special values."""

import math
from collections.abc import Sequence

import numpy as np

from rotcheck.contract.operations import Field, Kind, pack, unpack
from rotcheck.contract.precision import Array
from rotcheck.suites.inputs.euler_spaces import pole_angles
from rotcheck.suites.inputs.regions import is_unit_field
from rotcheck.suites.oracle import algebra as qa


def random_rows(fields: Sequence[Field], sequence: str, plain: Array) -> Array:
    """`plain` rows with every rotation and direction drawn evenly, and every angle within ±π.

    Other numbers, such as a fraction or a translation, stay as they are.
    """
    rng, count = np.random.default_rng(0), len(plain)

    def turns() -> Array:
        return qa.times(qa.unit(rng.normal(size=(count, 3))), rng.uniform(0, math.pi, count))

    parts = []
    for field, values in zip(fields, unpack(fields, plain), strict=True):
        if is_unit_field(field) or field.role == "axis":
            values = qa.unit(rng.normal(size=values.shape))
        elif field.role in ("rotation", "scaled"):
            turn = qa.matrix(qa.unit(rng.normal(size=(count, 4))))
            values = turn * (qa.column_lengths(values)[:, None, :] if field.role == "scaled" else 1)
        elif field.kind in (Kind.ANGLE, Kind.EULER):
            values = rng.uniform(-math.pi, math.pi, values.shape)
            if field.kind is Kind.EULER:
                values[:, 1] = rng.uniform(*pole_angles(sequence), count)
        elif field.role == "rotvec":
            values = turns()
        elif field.role == "mrp":
            vectors = turns()
            values = qa.times(qa.unit(vectors), np.tan(qa.length(vectors) / 4))
        elif field.role == "rate":
            # The time step comes last.
            values = qa.times(turns(), 1 / plain[:, -1])
        elif field.kind is Kind.TWIST:
            values = np.hstack([values[:, :3], turns()])
        parts.append(values)
    return pack(parts, count)
