"""A region: a named part of an input space, with ways to draw from it and to recognise it."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import numpy as np

from rotcheck.contract.operations import Field, Kind
from rotcheck.contract.precision import Array
from rotcheck.suites.inputs.params import Family
from rotcheck.suites.oracle import algebra as qa

# A norm within this many epsilons of 1 counts as unit.
UNIT_EPSILONS = 4
# The same for input that comes out of earlier arithmetic.
COMPUTED_EPSILONS = 14
# How far the regions around zero angle, the half turn and the full turn reach, in radians.
NEAR = 0.1
# The same for pairs of rotations or directions. It is wider, so that it holds every usual
# fallback band and leaves the rest well conditioned.
CLOSE = 0.5
GIMBAL = math.radians(10)
# The formula document snaps pitch from here on.
SNAP_SINE = 0.9999

POLE = "pole"
ZERO_ANGLE = "zero angle"
HALF_TURN = "half turn"
CLOSE_PAIR = "close pair"
OPPOSITE_VECTORS = "opposite vectors"
ALONG_UP = "view along up"


@dataclass(frozen=True)
class Region:
    name: str
    families: tuple[Family, ...]
    # Takes the fields, and says which cases lie in the region. Regions of a space are disjoint.
    contains: Callable[..., Array]
    # The singular set that the region surrounds, and the distance of each case from it.
    singularity: str = ""
    distance: Callable[..., Array] | None = None
    # The choices that bear on what is promised here.
    choices: tuple[str, ...] = ()


@dataclass(frozen=True)
class Space:
    regions: tuple[Region, ...]
    # The fields of the cases that every run includes.
    listed: tuple[Array, ...]

    def only(self, *names: str) -> "Space":
        by_name = {region.name: region for region in self.regions}
        return replace(self, regions=tuple(by_name[name] for name in names))

    def without(self, *names: str) -> "Space":
        return replace(self, regions=tuple(r for r in self.regions if r.name not in names))

    def plus(self, regions: Iterable[Region]) -> "Space":
        return replace(self, regions=(*self.regions, *regions))

    def extended(
        self, families: Iterable[Family], listed: Array, holds: Callable[[Array], Array]
    ) -> "Space":
        """The space with one more field, which comes from `families` and satisfies `holds`."""
        extras = tuple(families)

        def extend(region: Region) -> Region:
            measure = region.distance
            return replace(
                region,
                families=tuple(own * extra for own in region.families for extra in extras),
                contains=lambda *fields: region.contains(*fields[:-1]) & holds(fields[-1]),
                distance=(lambda *fields: measure(*fields[:-1])) if measure else None,
            )

        own = tuple(np.repeat(field, len(listed), axis=0) for field in self.listed)
        more = np.concatenate([listed] * len(self.listed[0]))
        return Space(tuple(map(extend, self.regions)), (*own, more))


def is_unit_field(field: Field) -> bool:
    """A quaternion, or a direction."""
    return (field.kind is Kind.QUAT and field.role != "raw") or field.role == "direction"


def is_unit(eps: float, *fields: Array) -> Array:
    off = [np.abs(qa.dot(field, field) - 1) <= 2 * UNIT_EPSILONS * eps for field in fields]
    return np.asarray(np.logical_and.reduce(off))


def within(values: Array, low: float, high: float) -> Array:
    return (values >= low) & (values <= high)


def is_non_unit(eps: float, *fields: Array) -> Array:
    """Not unit, yet far from the norms that libraries rightly treat as zero or overflow on."""
    sane = [within(qa.length(field), 0.999e-3, 1.001e3) for field in fields]
    return np.asarray(np.logical_and.reduce(sane) & ~is_unit(eps, *fields))
