"""How much work a check gets. It depends on nothing measured, so a seed fixes every input."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

from rotcheck.contract.derivatives import DERIVATIVE
from rotcheck.contract.errors import unknown
from rotcheck.contract.operations import OPERATIONS
from rotcheck.suites.checks.model import Check

# The most random inputs in one unit of work.
UNIT_CASES = 2**18
# Every dial of a line is scanned, so a family with fewer than this many gets more lines.
_LINE_DIALS = 24


@dataclass(frozen=True)
class Effort:
    name: str
    sweep: int
    # Hypothesis examples for each family of a region.
    draws: int
    # The search for the worst case: its rounds, and the cases in each.
    rounds: int
    children: int
    # Lines that are scanned for jumps, and the jumps that are then located.
    lines: int
    jumps: int
    # Whether every round value of every dial is visited, lines are scanned with both signs and at
    # two scales, and jumps in the raw result count too, most of which are harmless.
    thorough: bool = True
    # Sweep cases per check as the user gave them, in place of the weighted share.
    cases: int | None = None
    # The search starts only if some error has reached this share of its limit.
    promising: float = 0.0

    @property
    def units(self) -> int:
        return math.ceil(self.sweep / UNIT_CASES)

    def cases_in(self, unit: int) -> int:
        """The number of random inputs in the unit with this index."""
        return min(UNIT_CASES, self.sweep - unit * UNIT_CASES)

    def times(self, factor: int) -> "Effort":
        return replace(
            self,
            sweep=self.sweep * factor,
            cases=self.cases and self.cases * factor,
            children=self.children * factor,
            lines=self.lines * factor,
            jumps=self.jumps * factor,
        )

    def share(self, check: Check, slow: bool) -> "Effort":
        """The part of this effort that one check gets. `slow` is for a function that is slow."""
        return _share(self, check, slow)


@lru_cache(2**14)
def _share(effort: Effort, check: Check, slow: bool) -> Effort:
    prop = check.property
    # The 24 sequences mostly run through the same code.
    thinning = (4 if OPERATIONS[prop.operation].named_sequence else 1) * (8 if slow else 1)
    sweep = max(int(effort.sweep * prop.weight / thinning), 16)
    if effort.cases is not None:
        sweep = effort.cases
    own = replace(effort, sweep=sweep)
    if prop.calls > 1:
        own = replace(own, sweep=max(8 * sweep // prop.calls, 2), draws=0)
    if not prop.fields:
        return replace(own, sweep=1, draws=0, rounds=0, lines=0)
    if prop.manner == DERIVATIVE:
        # Each case costs the oracle one evaluation for every direction, so search less.
        rounds = effort.rounds // 4 if thinning == 1 else 0
        return replace(own, draws=0, rounds=rounds, children=effort.children // 4, lines=0)
    if prop.weight < 1:
        # The lightest checks have so few cases that drawing would cost more than the rest.
        draws = own.draws if prop.weight >= 1 / 8 and not prop.first_hand else 0
        return replace(own, draws=draws, rounds=0, lines=0)
    if thinning > 1:
        return replace(
            own,
            rounds=(effort.rounds + 2) // 4,
            children=max(effort.children // thinning, 16),
            lines=(effort.lines + 1) // 2,
            jumps=effort.jumps // 2,
            thorough=effort.name == "deep",
        )
    # Beside a singular set branches lie along the distance. Elsewhere they can lie anyhow, and
    # only some lines cross them.
    if check.region.singularity or check.region.choices:
        return own
    dials = max(len(family.params) for family in check.region.families)
    return replace(own, lines=effort.lines * min(max(_LINE_DIALS // dials, 1), 4))


EFFORTS = {
    # Hypothesis takes longer to start than a quick run has. Two rounds of search gain a few
    # percent on rounding noise, so they are kept for errors that could come to matter.
    "quick": Effort(
        "quick", sweep=512, draws=0, rounds=2, children=128, lines=0, jumps=0, promising=1e-3
    ),
    "normal": Effort("normal", sweep=3072, draws=10, rounds=10, children=512, lines=2, jumps=4),
    "deep": Effort("deep", sweep=65536, draws=100, rounds=32, children=2048, lines=16, jumps=32),
}


def effort_named(name: str, cases: int | None = None) -> Effort:
    if name not in EFFORTS:
        raise unknown("effort", name, EFFORTS)
    return replace(EFFORTS[name], cases=cases)
