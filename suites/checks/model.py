"""What a check is: a property, held over one region."""

import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from rotcheck.contract.check_ids import CheckId
from rotcheck.contract.operations import OPERATIONS, Field, Kind, pack, unpack
from rotcheck.contract.precision import EPSILON, Array, Precision, rounded
from rotcheck.contract.profiles import Tier
from rotcheck.suites.inputs.regions import POLE, Region, Space
from rotcheck.suites.kinds import measure_of
from rotcheck.suites.kinds.base import Measure
from rotcheck.suites.oracle.metrics import Metric
from rotcheck.suites.outcome.results import FIRST_HAND

# Extra tolerance per case, with its reason. Computed only if some case exceeds the tolerance.
Allowance = tuple[str, Callable[[], Array]]


@dataclass
class Outcome:
    """The error of each case, and what it takes to show one."""

    metric: Metric
    error: Array
    fields: tuple[Field, ...]
    actual: tuple[Array, ...]
    # The expected fields, or a function that works them out for some rows when they are wanted.
    expected: tuple[Array, ...] | Callable[[slice], tuple[Array, ...]] = ()
    allowances: Sequence[Allowance] = ()
    sequence: str = ""
    # For range and length: (low, high) of each number.
    bounds: tuple[list[float], list[float]] | None = None
    # The part of each error that is a defect of length, and so no angle.
    defect: Array | None = None
    # The factor on each difference that gave its error, if there is one.
    scale: Array | None = None
    # The same answers, held to what a choice implies.
    under: dict[str, Callable[[], "Outcome"]] = field(default_factory=dict)

    @property
    def measure(self) -> Measure:
        return measure_of(self.metric, self.fields, self.sequence)

    def expected_at(self, row: int) -> tuple[Array, ...]:
        rows = slice(row, row + 1)
        if callable(self.expected):
            return self.expected(rows)
        return tuple(array[rows] for array in self.expected)


@dataclass(frozen=True)
class Property:
    operation: str
    name: str
    summary: str
    # Takes a Probe and the fields.
    measure: Callable[..., Outcome]
    fields: tuple[Field, ...]
    # Takes the subject's machine epsilon.
    space: Callable[[float], Space]
    tier: Tier = "accumulated"
    # The other operations that it calls.
    also: tuple[str, ...] = ()
    # Under any of these it is not promised at all.
    choices: tuple[str, ...] = ()
    # Its share of the effort's cases. Only accuracy, at 1, is worth a full sweep and a search.
    weight: float = 1 / 8
    # Calls per case, where there are so many that the number of cases must shrink to match.
    calls: int = 1
    # It makes one call with the case as it is, so a recording can be held to it.
    direct: bool = False
    # It can fail while every answer is accurate, so no wrong answer explains its failure.
    independent: bool = False
    # The way of handing over arguments that a subject must offer for it.
    manner: str = ""

    @property
    def first_hand(self) -> bool:
        """Whether it holds one answer against the oracle, so that a failure names a fault."""
        return self.name in FIRST_HAND

    @property
    def needs(self) -> tuple[str, ...]:
        return (self.operation, *self.also)


@dataclass(frozen=True, eq=False)
class Check:
    property: Property
    region: Region
    space: Space
    precision: Precision

    @cached_property
    def id(self) -> str:
        return str(CheckId(self.property.operation, self.property.name, self.region.name))

    @cached_property
    def tier(self) -> Tier:
        extracts = any(OPERATIONS[n].outputs[0].kind is Kind.EULER for n in self.property.needs)
        loosens = extracts and self.region.singularity == POLE
        return "gimbal" if loosens and self.property.tier == "accumulated" else self.property.tier

    @cached_property
    def choices(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(self.property.choices + self.region.choices))

    @cached_property
    def eps(self) -> float:
        return EPSILON[self.precision]

    @cached_property
    def listed(self) -> Array:
        count = len(self.space.listed[0]) if self.space.listed else 1
        rows = rounded(pack(self.space.listed, count), self.precision)
        return np.asarray(rows[self.contains(rows)]) if count else rows

    def unpack(self, rows: Array) -> tuple[Array, ...]:
        return unpack(self.property.fields, rows)

    def contains(self, rows: Array) -> Array:
        with np.errstate(all="ignore"):
            inside = np.asarray(self.region.contains(*self.unpack(rows)))
        return inside if inside.shape == (len(rows),) else np.broadcast_to(inside, len(rows))

    def distance(self, rows: Array) -> Array | None:
        return self.region.distance(*self.unpack(rows)) if self.region.distance else None

    def plain(self, count: int = 24) -> Array:
        """Ordinary inputs without zeros or ties, on which two formulas cannot agree by chance."""
        params = self.region.families[0].params
        rng = np.random.default_rng([0, zlib.crc32(self.id.encode()), 0])
        fractions = rng.random((len(params), 4 * count + 8))
        dials = np.array([param.along(part) for param, part in zip(params, fractions, strict=True)])
        rows = self.build(0, dials.reshape(fractions.shape))
        return np.asarray(rows[self.contains(rows)][:count])

    def build(self, family: int, dials: Array) -> Array:
        """The rounded inputs for columns of dial settings. Some may fall outside the region."""
        fields = self.region.families[family].build(*dials)
        return rounded(pack(fields, dials.shape[1]), self.precision)
