"""A footprint: the code that some calls ran, in the same form for every language."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple, Protocol

from msgspec import Struct

from rotcheck.contract.subject import Subject

# A line and an arm. Arm 0 is the line itself, and the others are the branches of `a ? b : c` in it.
Site = tuple[int, int]


class Routine(Struct, frozen=True, cache_hash=True):
    """A function of the subject, and not of the kit, NumPy or the standard library."""

    file: str
    name: str
    first: int
    last: int
    sites: tuple[Site, ...]
    # "adapter" is the user's file, which may hold the code itself; "binding" is rotcheck's own.
    role: Literal["library", "adapter", "binding"] = "library"
    # The values of the constants that it uses, if the tracer can read them at run time.
    numbers: tuple[float, ...] = ()


# Where NaN, infinity or an exception arose: the calls under way, innermost first, with their lines.
Origin = tuple[tuple[Routine, int], ...]
Spot = tuple[Routine, Site]


class Masked(NamedTuple):
    """A statement or an arm of `where` that a boolean mask let a case into."""

    # The line that works out the mask.
    guard: int
    # The number of its operators and calls.
    weight: int


@dataclass
class Footprint:
    ran: dict[Routine, set[Site]] = field(default_factory=dict)
    # Where NaN and infinity arose, in order.
    origins: list[Origin] = field(default_factory=list)
    # Where the exceptions arose that calls ended with.
    thrown: list[Origin] = field(default_factory=list)
    masked: dict[Spot, Masked] = field(default_factory=dict)

    def add(self, other: "Footprint") -> None:
        for routine, sites in other.ran.items():
            self.ran.setdefault(routine, set()).update(sites)
        self.origins += [origin for origin in other.origins if origin not in self.origins]
        self.thrown += [origin for origin in other.thrown if origin not in self.thrown]
        self.masked |= other.masked


class Traced(Subject, Protocol):
    def take(self) -> Footprint:
        """The footprint of the calls that were made since `take` was last called."""
        ...
