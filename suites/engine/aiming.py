"""Inputs at which some plausible quantity equals a number from the subject's source.

Nobody knows what the code compares that number with, so every quantity is tried with every reading
of it. Each is reached by turning one dial, which keeps the input valid.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from rotcheck.contract.operations import Field, Kind
from rotcheck.contract.precision import Array
from rotcheck.suites.checks.model import Check
from rotcheck.suites.engine.cases import Cases, dialled, inside, joined
from rotcheck.suites.inputs.params import SIGN, Family
from rotcheck.suites.oracle import algebra as qa

_GRID = np.linspace(0, 1, 33)
_LINES_PER_DIAL = 8
_HALVINGS, _SECANTS = 6, 4
# A little to each side, as a share of the value; and a few float32 ulps, which rounding leaves.
_BESIDE, _CLEAR = 1e-11, 3e-7
# A quantity, and whether it is an angle.
_Quantity = tuple[Array, bool]


def _readings(numbers: Sequence[float], angle: bool) -> Array:
    """The values of a quantity at which it, or something simple made of it, equals a number."""
    c = np.array(numbers)
    if angle:
        sines, cosines = np.arcsin(c), np.arccos(c)
        whole = [c, np.sqrt(c), np.arctan(c), sines, cosines, math.pi - sines, math.pi - cosines]
        found = [*whole, *(2 * np.array(whole)), c / 2, np.radians(c), math.pi - c]
        found += [math.pi * c, math.pi / c]
    else:
        found = [c, np.sqrt(c), c / 2, 2 * c, 1 - c, 1 - 2 * c]
    values = np.concatenate(found)
    return np.unique(np.concatenate([values, -values])[np.tile(np.isfinite(values), 2)])


def _of_rotation(m: Array) -> Iterator[_Quantity]:
    yield from ((entry, False) for entry in m.reshape(len(m), 9).T)
    yield np.trace(m, axis1=1, axis2=2), False
    yield np.arctan2(m[:, 2, 1], m[:, 2, 2]), True
    yield np.arctan2(-m[:, 2, 0], np.hypot(m[:, 0, 0], m[:, 1, 0])), True
    yield np.arctan2(m[:, 1, 0], m[:, 0, 0]), True


def _of_field(field: Field, value: Array) -> Iterator[_Quantity]:
    if field.kind is Kind.MATRIX:
        yield from _of_rotation(value)
        skew = np.linalg.norm(value - value.transpose(0, 2, 1), axis=(1, 2)) / math.sqrt(2)
        yield np.arctan2(skew, np.trace(value, axis1=1, axis2=2) - 1), True
        return
    angles = field.kind in (Kind.ANGLE, Kind.EULER)
    yield from ((part, angles) for part in value.reshape(len(value), -1).T)
    if field.kind in (Kind.QUAT, Kind.VECTOR):
        yield qa.length(value), field.kind is Kind.VECTOR
    if field.kind is Kind.QUAT:
        yield qa.length(value[:, 1:]), False
        yield 2 * np.arctan2(qa.length(value[:, 1:]), value[:, 0]), True
        yield from _of_rotation(qa.matrix(qa.unit(value)))


def _of_pair(a: Array, b: Array) -> Iterator[_Quantity]:
    if a.ndim == 2 and a.shape == b.shape:
        yield qa.dot(a, b), False
        yield qa.length(a - b), False
        a, b = qa.unit(a), qa.unit(b)
        between = 2 * np.arctan2(qa.length(a - b), qa.length(a + b))
        yield between, True
        yield np.cos(between), False
    elif a.shape[1:] == (3,) and b.ndim == 1:
        # A rate and a step.
        yield qa.length(a) * b, True


def _quantities(check: Check, family: Family, dials: Array) -> tuple[Array, Array]:
    """A row for each quantity with a column for each case; and which rows are angles."""
    values = [np.asarray(value, float) for value in family.build(*dials)]
    fields = zip(check.property.fields, values, strict=True)
    found = [one for field, value in fields for one in _of_field(field, value)]
    found += [one for a, b in combinations(values, 2) for one in _of_pair(a, b)]
    found += [(d, False) for d, p in zip(dials, family.params, strict=True) if p.scale == "log"]
    return np.array([value for value, _ in found]), np.array([angle for _, angle in found])


def _turned(family: Family, dials: Array, which: Array, fractions: Array) -> Array:
    """`dials`, with the dial `which` of each column set to a fraction of its range."""
    turned = dials.copy()
    for index, param in enumerate(family.params):
        own = which == index
        turned[index, own] = param.along(np.clip(fractions[own], 0, 1))
    return turned


def _crossings(
    scans: Array, usable: Array, targets: Array, rng: np.random.Generator
) -> tuple[Array, Array, Array]:
    """For each target that a quantity passes in some scan, one such place: (target, line, step)."""
    above = scans > targets[:, None, None]
    finite = np.isfinite(scans)
    # A step that lies wholly in the region is better than one that leaves it.
    merit = (usable[:, 1:].astype(int) + usable[:, :-1]) * (finite[:, 1:] & finite[:, :-1])
    merit = merit + (merit > 0) * rng.random(merit.shape)
    scores = ((above[:, :, 1:] != above[:, :, :-1]) * merit).reshape(len(targets), -1)
    passed = scores.any(axis=1)
    lines, steps = np.divmod(scores[passed].argmax(axis=1), len(_GRID) - 1)
    return targets[passed], lines, steps


def _in_family(
    check: Check, number: int, numbers: Sequence[float], rng: np.random.Generator
) -> Cases | None:
    family = check.region.families[number]
    turnable = [index for index, param in enumerate(family.params) if param.scale != "pick"]
    which = np.repeat(np.array(turnable, int), _LINES_PER_DIAL)
    if not len(which):
        return None
    through = np.array([param.along(rng.random(len(which))) for param in family.params], float)
    # Chance alone would too often leave out one side.
    signs = [index for index, param in enumerate(family.params) if param == SIGN]
    for place, index in enumerate(signs):
        through[index] = 1 - 2 * (np.arange(len(which)) >> place % 3 & 1)
    each = np.repeat(np.arange(len(which)), len(_GRID))
    grid = _turned(family, through[:, each], which[each], np.tile(_GRID, len(which)))
    usable = check.contains(check.build(number, grid)).reshape(len(which), -1)
    scans, angles = _quantities(check, family, grid)
    readings = [_readings(numbers, angle) for angle in (False, True)]
    found = [
        _crossings(scan.reshape(usable.shape), usable, readings[int(angle)], rng)
        for scan, angle in zip(scans, angles, strict=True)
    ]
    quantity = np.repeat(np.arange(len(found)), [len(one[0]) for one in found])
    targets, lines, steps = (np.concatenate(column) for column in zip(*found, strict=True))
    if not len(targets):
        return None
    through, which = through[:, lines], which[lines]

    def miss(fractions: Array) -> Array:
        values = _quantities(check, family, _turned(family, through, which, fractions))[0]
        return np.asarray(values[quantity, np.arange(len(quantity))] - targets)

    low, high = _GRID[steps], _GRID[steps + 1]
    at_low, at_high = miss(low), miss(high)
    for turn in range(_HALVINGS + _SECANTS):
        if turn <= _HALVINGS:
            slope = (at_high - at_low) / (high - low)
        share = 0.5 if turn < _HALVINGS else np.nan_to_num(at_low / (at_low - at_high))
        root = low + np.clip(share, 0, 1) * (high - low)
        at_root = miss(root)
        lower = (at_root > 0) == (at_low > 0)
        low, at_low = np.where(lower, root, low), np.where(lower, at_root, at_low)
        high, at_high = np.where(lower, high, root), np.where(lower, at_high, at_root)

    size = np.abs(targets)
    sides = [_CLEAR * np.minimum(4 * size, 1), *[_BESIDE * size] * (check.eps < _BESIDE)]
    offsets = [0 * size, *sides, *(-side for side in sides)]
    moved = (_turned(family, through, which, root + np.nan_to_num(by / slope)) for by in offsets)
    return inside(check, dialled(check, number, np.concatenate([*moved], axis=1)))


def aimed(check: Check, numbers: Sequence[float], rng: np.random.Generator) -> list[Cases]:
    """Cases of the check's region, at each reading of each of `numbers` and on both sides of it."""
    families = range(len(check.region.families) if numbers and check.property.fields else 0)
    with np.errstate(all="ignore"):
        found = [cases for n in families if (cases := _in_family(check, n, numbers, rng))]
    return [joined(found)] if found else []
