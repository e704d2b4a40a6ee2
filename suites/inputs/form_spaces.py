"""The regions of an operation on quaternions, with another form in the place of each."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from rotcheck.contract.operations import Field, Kind, fields_in_form
from rotcheck.contract.precision import EPSILON, Array
from rotcheck.suites.inputs.regions import NEAR, UNIT_EPSILONS, Region, Space
from rotcheck.suites.inputs.rotation_spaces import LARGEST_ANGLE, is_near_rotation
from rotcheck.suites.oracle import algebra as qa
from rotcheck.suites.oracle import forms
from rotcheck.suites.oracle.wide import narrow, wide_dtype, widen

# The region of rotation vectors and Rodrigues parameters that turn by more than a half turn.
LONG = "long-way"
_SAMPLES = 16


def to_form(
    form: str, fields: Sequence[Field], values: Sequence[Array], long: bool = False
) -> tuple[Array, ...]:
    """The `values` of plain `fields`, with each quaternion in `form`."""
    found: list[Array] = []
    for field, own in zip(fields, values, strict=True):
        members = own.transpose(1, 0, 2) if field.kind is Kind.QUATS else [own]
        if field.holds_quaternions:
            found += [forms.written(form, q, long) for q in members]
        else:
            found.append(own)
    return tuple(found)


def to_quaternions(
    form: str,
    fields: Sequence[Field],
    values: Sequence[Array],
    aligned: bool = False,
    with_defect: bool = False,
) -> list[Array]:
    """The reverse. If `aligned`, the first has w ≥ 0, and the others lie on its side."""
    read = forms.with_defect if with_defect else forms.rotation
    found, rest, first = [], iter(values), None
    for field in fields:
        members = []
        for own in fields_in_form([field], form):
            value = next(rest)
            if field.holds_quaternions:
                value = read(own, value)
                if aligned and first is None:
                    first = value = qa.short(value)
                elif first is not None:
                    value = qa.negate_where(narrow(qa.dot(first, value)) < 0, value)
            members.append(value)
        found.append(np.stack(members, axis=1) if field.kind is Kind.QUATS else members[0])
    return found


class _Regions:
    """Writes regions for plain `fields` in one form."""

    def __init__(self, form: str, fields: Sequence[Field], eps: float) -> None:
        self._form, self._fields, self._eps = form, fields, eps
        self._own = fields_in_form(fields, form)

    def written(self, *values: Array, long: bool = False) -> tuple[Array, ...]:
        """By way of the wide type, so that the subject's numbers are rounded only once."""
        wide = [
            widen(own, wide_dtype("float64")) if field.holds_quaternions else own
            for field, own in zip(self._fields, values, strict=True)
        ]
        return tuple(map(narrow, to_form(self._form, self._fields, wide, long)))

    def _read(self, values: Sequence[Array]) -> list[Array]:
        return to_quaternions(self._form, self._fields, values, aligned=True)

    def _rotations(self, values: Sequence[Array]) -> list[Array]:
        return [x for field, x in zip(self._own, values, strict=True) if forms.form_of(field)]

    def _is_valid(self, rotation: Array) -> Array:
        if self._form == "matrix":
            return is_near_rotation(rotation, 2 * UNIT_EPSILONS * self._eps)
        return np.asarray(qa.length(rotation) <= LARGEST_ANGLE)

    def _is_long(self, values: Sequence[Array]) -> Array:
        limit = math.pi + NEAR if self._form == "rotvec" else math.tan((math.pi + NEAR) / 4)
        return np.asarray(np.any([qa.length(x) > limit for x in self._rotations(values)], axis=0))

    def region(self, plain: Region, long: bool | None = None) -> Region:
        """With `long`, only the cases that do, or do not, have an argument beyond a half turn."""

        def contains(*values: Array) -> Array:
            valid = np.all([self._is_valid(x) for x in self._rotations(values)], axis=0)
            if long is not None:
                valid &= self._is_long(values) == long
            return np.asarray(valid & plain.contains(*self._read(values)))

        def write(*values: Array) -> tuple[Array, ...]:
            return self.written(*values, long=bool(long))

        measure = plain.distance
        return replace(
            plain,
            name=LONG if long else plain.name,
            families=tuple(family.then(write) for family in plain.families),
            contains=contains,
            distance=(lambda *values: measure(*self._read(values))) if measure else None,
        )

    def can_reach(self, plain: Region) -> bool:
        """No other form has a quaternion's sign or length, which is all that marks some regions."""
        family, rng = plain.families[0], np.random.default_rng(0)
        values = family.build(*(param.along(rng.random(_SAMPLES)) for param in family.params))
        with np.errstate(all="ignore"):
            return bool(
                plain.contains(*self._read(to_form(self._form, self._fields, values))).any()
            )


def space_in_form(
    form: str,
    fields: Sequence[Field],
    plain: Callable[[float], Space],
    eps: float,
    with_long: bool = False,
) -> Space:
    """`plain` gives the space of `fields`. `with_long` adds LONG, if the form has such values."""
    space = plain(eps)
    if not any(field.holds_quaternions for field in fields):
        return space
    # Every precision has the same regions.
    finest, writer = EPSILON["float64"], _Regions(form, fields, eps)
    kept = {r.name for r in plain(finest).regions if writer.can_reach(r)}

    def regions() -> Iterator[Region]:
        for region in (region for region in space.regions if region.name in kept):
            if region.name == "general" and with_long and form != "matrix":
                yield from (writer.region(region, long) for long in (False, True))
            else:
                yield writer.region(region)

    listed = writer.written(*space.listed)
    # q and -q have become one case.
    rows = np.hstack([own.reshape(len(own), math.prod(own.shape[1:])) for own in listed])
    first = np.sort(np.unique(rows + 0.0, axis=0, return_index=True)[1])
    return Space(tuple(regions()), tuple(own[first] + 0.0 for own in listed))
