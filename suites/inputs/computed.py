"""Inputs as programs produce them: every entry a few epsilons off, each in its own way.

A correctly rounded matrix is symmetric where it should be, and its zeros are zeros. One that comes
out of a few products is neither, and that is what takes a branch by surprise.
"""

from dataclasses import replace

import numpy as np

from rotcheck.contract.operations import Field, Kind, Operation
from rotcheck.contract.precision import Array
from rotcheck.suites.inputs.params import Family, Param
from rotcheck.suites.inputs.regions import COMPUTED_EPSILONS, Region, Space, is_unit_field
from rotcheck.suites.inputs.spaces import is_raw
from rotcheck.suites.oracle import algebra as qa
from rotcheck.suites.oracle.metrics import norm_defect, orthogonality_defect

# In epsilons. An entry of a matrix is quadratic in the quaternion, and so is further off.
_COMPONENT = Param("linear", -6, 6, (0, 1, -1, 2, -2, 4, -4))
_ENTRY = Param("linear", -16, 16, (0, 1, -1, 4, -4, 8, -8, 16, -16))


def _noise(field: Field) -> tuple[Param, ...]:
    if field.role in ("rotation", "scaled"):
        return (_ENTRY,) * field.width
    return (_COMPONENT,) * field.width if is_unit_field(field) else ()


def _plus(field: Field, clean: Array, noise: Array) -> Array:
    if not noise.size:
        return clean
    size = qa.column_lengths(clean)[:, None, :] if field.role == "scaled" else 1
    return np.asarray(clean + size * noise.reshape(clean.shape))


def computed_space(operation: Operation, whole: Space, coarse: Space, eps: float) -> Space:
    """The regions of `whole` beside singular sets, with noise. There may be none.

    `coarse` is the same space for a larger epsilon, whose regions hold the noisy cases.
    """
    fields = operation.inputs
    sizes = [len(_noise(field)) for field in fields]
    noise = Family(sum(map(_noise, fields), ()), lambda *dials: (np.array(dials).T,))

    def add(*values: Array) -> tuple[Array, ...]:
        parts = np.split(eps * values[-1], np.cumsum(sizes)[:-1], axis=1)
        return tuple(map(_plus, fields, values, parts))

    def nearly_valid(*values: Array) -> Array:
        valid = np.ones(len(values[0]), bool)
        for field, array in zip(fields, values, strict=True):
            if field.kind is Kind.MATRIX:
                turn = qa.unit_columns(array) if field.role == "scaled" else array
                valid &= orthogonality_defect(turn) <= 32 * eps
            elif is_unit_field(field):
                valid &= norm_defect(array) <= (COMPUTED_EPSILONS - 1) * eps
        return valid

    def wanted(region: Region) -> bool:
        # The 24 sequences mostly run through the same code.
        if operation.named_sequence and region.name.startswith("near"):
            return False
        if "unit_input" in region.choices:
            return False
        # A matrix also has branches wherever two diagonal entries tie.
        return bool(region.singularity) or (fields[0].role == "rotation" and not operation.sequence)

    def noisy(region: Region, wider: Region) -> Region:
        # Noise takes a case off an exact singular set, which is the point of it.
        placed = (lambda *_: True) if region.singularity else wider.contains
        return replace(
            region,
            families=tuple((family * noise).then(add) for family in region.families),
            contains=lambda *values: nearly_valid(*values) & placed(*values),
        )

    pairs = zip(whole.regions, coarse.regions, strict=True)
    # For plain algebra any input is exact.
    chosen = any(sizes) and not is_raw(whole)
    regions = (noisy(region, wider) for region, wider in pairs if chosen and wanted(region))
    return Space(tuple(regions), tuple(field[:0] for field in whole.listed))
