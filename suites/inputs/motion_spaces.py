"""The regions of rigid motions: twists, and poses as a quaternion and a translation."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache, reduce
from operator import mul

import numpy as np

from rotcheck.contract.precision import Array
from rotcheck.suites.inputs import families as f
from rotcheck.suites.inputs import listed
from rotcheck.suites.inputs.angle_spaces import rotvecs
from rotcheck.suites.inputs.pair_spaces import quaternion_pairs
from rotcheck.suites.inputs.params import SIGN, Family, Param, magnitude, pick
from rotcheck.suites.inputs.regions import NEAR, Region, Space, is_unit, within
from rotcheck.suites.inputs.rotation_spaces import quaternions
from rotcheck.suites.oracle import algebra as qa

# Everyday lengths lie between the first two. The last is beyond any orbit of the Earth, in metres.
_SHORT, _LONG, _LONGEST = 0.1, 10.0, 1e9
# Rounding moves an angle θ by εθ. Within this many such steps of a pole, no inverse is due.
_POLE_STEPS = 1024
_LISTED = np.array([[1.0, 0, 0], [1, 2, 3], [0, 0, 0]])


def from_full_turns(theta: Array) -> Array:
    """The distance from the nearest whole number of turns, other than none."""
    return np.asarray(np.abs(theta - 2 * math.pi * np.maximum(np.round(theta / (2 * math.pi)), 1)))


@cache
def invertible_rotvecs(eps: float) -> Space:
    """Rotation vectors that keep clear of the poles of an inverse Jacobian."""
    closest = _POLE_STEPS * eps

    def clear(v: Array) -> Array:
        return np.asarray(from_full_turns(qa.length(v)) >= closest * qa.length(v))

    def cut(region: Region) -> Region:
        if region.name == "full-turn":
            angles = f.offset(2 * math.pi, magnitude(2 * math.pi * closest, NEAR))
            region = replace(region, families=(f.scaled(f.DIRECTION, f.scaled(angles, SIGN)),))
        return replace(region, contains=lambda v: region.contains(v) & clear(v))

    return replace(rotvecs(eps), regions=tuple(map(cut, rotvecs(eps).regions)))


def _side_by_side(*vectors: Array) -> tuple[Array]:
    return (np.concatenate(vectors, axis=1),)


def _longest(vectors: Array) -> Array:
    """Of the vectors that lie side by side."""
    return np.asarray(np.max([*map(qa.length, np.hsplit(vectors, vectors.shape[1] // 3))], axis=0))


def _translated(turns: Space, count: int = 1) -> Space:
    """With `count` translations, side by side in one field.

    At ordinary angles the longest of them sorts the cases; elsewhere the angle does.
    """
    # The two that are not zero take turns.
    (own,) = _side_by_side(*(_LISTED[[i % 2, 1 - i % 2, 2]] for i in range(count)))

    def translations(length: Param) -> Family:
        return reduce(mul, [f.scaled(f.DIRECTION, length)] * count).then(_side_by_side)

    def between(space: Space, low: float, high: float, *lengths: Param) -> Space:
        families = map(translations, lengths)
        return space.extended(families, own, lambda t: within(_longest(t), low, high))

    def ordinary(name: str, low: float, high: float, length: Param) -> Region:
        return replace(between(turns.only("general"), low, high, length).regions[0], name=name)

    usual, small = magnitude(_SHORT, _LONG, 1, 2), magnitude(1e-12, _SHORT)
    # A step of an optimiser is small in both parts, and a shortcut may look at either.
    anything = replace(magnitude(1e-9, 1e6), marks=(1, 0, 1e-3, 1e3, 1e-6, 0))
    rest = (
        between(turns.only(region.name), 0, _LONGEST, usual, *[anything] * bool(region.singularity))
        for region in turns.without("general").regions
    )
    regions = (
        ordinary("general", _SHORT, _LONG, usual),
        *(space.regions[0] for space in rest),
        ordinary("zero-translation", 0, 0, pick(0)),
        ordinary("small-translation", math.ulp(0), math.nextafter(_SHORT, 0), small),
        ordinary(
            "large-translation",
            math.nextafter(_LONG, _LONGEST),
            _LONGEST,
            magnitude(_LONG, _LONGEST),
        ),
    )
    return Space(regions, between(turns, 0, _LONGEST).listed)


@cache
def poses(eps: float) -> Space:
    return _translated(quaternions(eps))


def _rearranged(
    space: Space, forth: Callable[..., tuple[Array, ...]], back: Callable[..., tuple[Array, ...]]
) -> Space:
    """The same cases, with the fields that `forth` makes of its own. `back` undoes that."""

    def rearranged(region: Region) -> Region:
        measure = region.distance
        return replace(
            region,
            families=tuple(family.then(forth) for family in region.families),
            contains=lambda *fields: region.contains(*back(*fields)),
            distance=(lambda *fields: measure(*back(*fields))) if measure else None,
        )

    return Space(tuple(map(rearranged, space.regions)), forth(*space.listed))


@cache
def twists(eps: float, invertible: bool = False) -> Space:
    return _rearranged(
        _translated(invertible_rotvecs(eps) if invertible else rotvecs(eps)),
        lambda angular, linear: _side_by_side(linear, angular),
        lambda twist: (twist[:, 3:], twist[:, :3]),
    )


@cache
def pose_pairs(eps: float) -> Space:
    return _rearranged(
        _translated(quaternion_pairs(eps), 2),
        lambda q0, q1, both: (q0, both[:, :3], q1, both[:, 3:]),
        lambda q0, t0, q1, t1: (q0, q1, *_side_by_side(t0, t1)),
    )


@cache
def posed_points(eps: float) -> Space:
    """A pose and a point. The longer of its translation and the point sorts the cases."""
    return _rearranged(
        _translated(quaternions(eps), 2),
        lambda q, both: (q, both[:, :3], both[:, 3:]),
        lambda q, t, point: (q, *_side_by_side(t, point)),
    )


@cache
def pose_tuples(eps: float, count: int, with_point: bool = False) -> Space:
    """Any `count` poses, for laws. All lengths add up to under 1, where errors are absolute."""
    short = f.DIRECTION.then(lambda v: (v / 4,))
    family = reduce(mul, [f.ROTATION * short] * count + [short] * with_point)
    turns = listed.cube()[::11]
    ways = np.resize(np.eye(3) / 4, (len(turns), 3))
    cases = [np.roll(table, i, axis=0) for i in range(count) for table in (turns, ways)]
    region = Region("general", (family,), lambda *fields: is_unit(eps, *fields[: 2 * count : 2]))
    return Space((region,), (*cases, *[ways[::-1]] * with_point))
