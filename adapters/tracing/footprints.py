"""What the tracer of any language tells about some calls."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple, Protocol

from msgspec import Struct

from rotcheck.contract.subject import Subject

# A line, and 0 for the line as such or else a number for one arm of a branch within it.
Site = tuple[int, int]


class Routine(Struct, frozen=True, cache_hash=True):
    """A function of the subject. The kit, NumPy and the language's own library have none."""

    file: str
    name: str
    first: int
    last: int
    sites: tuple[Site, ...]
    # "adapter" is the user's file, which may hold the code itself; "binding" is rotcheck's own.
    role: Literal["library", "adapter", "binding"] = "library"
    # Its constants, where the tracer knows them better than the text does.
    numbers: tuple[float, ...] = ()


# Where NaN, infinity or an exception arose: the calls under way, innermost first, with their lines.
Origin = tuple[tuple[Routine, int], ...]
Spot = tuple[Routine, Site]


class Masked(NamedTuple):
    """A statement or an arm of `where` that a boolean mask let a case into."""

    # The line that works out the mask.
    guard: int
    # Its operators and calls.
    weight: int


@dataclass
class Footprint:
    ran: dict[Routine, set[Site]] = field(default_factory=dict)
    # Of NaN and infinity, in the order in which they arose.
    origins: list[Origin] = field(default_factory=list)
    # Of the exceptions that calls ended with.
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
        """That of the calls since the last one was taken."""
        ...
