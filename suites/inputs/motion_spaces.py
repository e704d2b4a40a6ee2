"""The regions of rigid motions: twists, and poses as a quaternion and a translation."""

import math
from dataclasses import replace
from functools import cache

import numpy as np

from rotcheck.contract.precision import Array
from rotcheck.suites.inputs import families as f
from rotcheck.suites.inputs import listed
from rotcheck.suites.inputs.angle_spaces import rotvecs
from rotcheck.suites.inputs.params import SIGN, Family, Param, magnitude, pick
from rotcheck.suites.inputs.regions import NEAR, Region, Space, within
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


def _translations(length: Param) -> Family:
    return f.scaled(f.DIRECTION, length)


def _translated(turns: Space) -> Space:
    """With a translation. At ordinary angles its length sorts the cases; elsewhere the angle."""

    def between(space: Space, low: float, high: float, *lengths: Param) -> Space:
        families = map(_translations, lengths)
        return space.extended(families, _LISTED, lambda t: within(qa.length(t), low, high))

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
    return Space(regions, listed.combinations(turns.listed[0], _LISTED))


@cache
def poses(eps: float) -> Space:
    return _translated(quaternions(eps))


def _twist(angular: Array, linear: Array) -> tuple[Array]:
    return (np.concatenate([linear, angular], axis=1),)


def _of_twists(region: Region) -> Region:
    measure = region.distance
    return replace(
        region,
        families=tuple(family.then(_twist) for family in region.families),
        contains=lambda twist: region.contains(twist[:, 3:], twist[:, :3]),
        distance=(lambda twist: measure(twist[:, 3:], twist[:, :3])) if measure else None,
    )


@cache
def twists(eps: float, invertible: bool = False) -> Space:
    parts = _translated(invertible_rotvecs(eps) if invertible else rotvecs(eps))
    return Space(tuple(map(_of_twists, parts.regions)), _twist(*parts.listed))
