"""Which plots a report has, and which lines in each are highlighted.

Distances and errors here are base-10 logarithms.
"""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import pairwise

from rotcheck.contract.precision import EPSILON, Precision
from rotcheck.reports import wording
from rotcheck.reports.matrix import allowed, row_of
from rotcheck.reports.overview import Standing, by_precision
from rotcheck.suites.checks.records import records
from rotcheck.suites.inputs import regions
from rotcheck.suites.outcome.results import CheckResult

_COLOURS = 6
# Larger errors are drawn at this height: they are simply wrong.
_CEILING = 1.0
_UPPER, _LOWER = "pole +90°", "pole −90°"
_PLACES = {
    _UPPER: ("beside pitch +90°", "distance from gimbal lock"),
    _LOWER: ("beside pitch −90°", "distance from gimbal lock"),
    regions.POLE: ("near gimbal lock", "distance from gimbal lock"),
    regions.ZERO_ANGLE: ("at small angles", "distance from zero angle"),
    regions.HALF_TURN: ("beside the half turn", "distance from the half turn"),
    regions.CLOSE_PAIR: ("between close rotations", "angle between the two rotations"),
    regions.OPPOSITE_VECTORS: ("for nearly opposite vectors", "distance from opposite"),
    regions.ALONG_UP: ("for a view nearly along up", "angle between the view and up"),
}
_MOST_EXTRA = 6
_MOST_LIT = 4
# A fall by this many decades from one bin to all further ones is a step.
_STEP = 1.8
# Lines this close run together, and share a colour.
_ALIKE = 0.5


@dataclass
class Line:
    standing: Standing
    # The error exactly on the singular set, and (distance, error) beside it.
    on_set: float | None
    points: list[tuple[float, float]]
    # The branch points that the search located.
    branches: list[float]
    # The highlight colour, or None for a line in the background.
    colour: int | None = None

    @property
    def peak(self) -> float:
        errors = [error for _, error in self.points]
        return max(errors if self.on_set is None else [self.on_set, *errors])

    @property
    def step(self) -> tuple[float, float] | None:
        """The last point before the error falls for good: where a fallback formula ends."""
        errors = [error for _, error in self.points]
        for index in () if self.jagged else range(len(errors) - 3, 1, -1):
            lasting = min(errors[index - 1 : index + 1]) - max(errors[index + 2 :]) > _STEP / 2
            if lasting and errors[index] - errors[index + 1] > _STEP:
                return self.points[index]
        return None

    @property
    def jagged(self) -> bool:
        """Whether its bad cases are so rare that only some bins caught one."""
        return sum(after[1] - before[1] > 1.5 for before, after in pairwise(self.points)) > 2

    def gap(self, other: "Line") -> float:
        """How far apart two lines run, apart from a few stray bins."""
        theirs = dict(other.points)
        gaps = sorted(abs(error - theirs[at]) for at, error in self.points if at in theirs)
        return gaps[len(gaps) * 19 // 20] if gaps else math.inf


@dataclass
class Subplot:
    precision: Precision
    lines: list[Line]
    # The level of each tolerance, its name, and whether these checks are held to it.
    limits: list[tuple[float, str, bool]]
    # Sentences that say which libraries pass above the tolerance, and why.
    allowances: list[str]


@dataclass
class Plot:
    id: str
    operation: str
    place: str
    axis: str
    main: bool
    panels: list[Subplot]


def floor(precision: Precision) -> int:
    """The smallest distance and error that a panel draws."""
    return round(math.log10(EPSILON[precision])) - 1


def _log(value: float, precision: Precision) -> float:
    return min(max(math.log10(max(value, 1e-300)), floor(precision)), _CEILING)


def _line(standing: Standing, checks: Sequence[CheckResult]) -> Line:
    precision = standing.subject.precision
    worst: dict[float | None, float] = {}
    for distance, error in (point for check in checks for point in check.curve):
        at = round(_log(distance, precision), 2) if distance else None
        worst[at] = max(_log(error, precision), worst.get(at, -math.inf))
    branches = {round(_log(at, precision), 2): at for check in checks for at in check.thresholds}
    points = sorted((at, error) for at, error in worst.items() if at is not None)
    return Line(standing, worst.get(None), points, sorted(at for at in branches.values() if at > 0))


def _highlight(lines: Sequence[Line], worn: dict[str, int]) -> None:
    """Colour the lines that differ most from each other; among many, only the unusual ones.

    `worn` remembers each library's colour, which it keeps from plot to plot if it can.
    """
    groups = [[line] for line in lines]
    if len(lines) > _COLOURS:
        calm = min(line.peak for line in lines) + 2
        groups = []
        for line in (line for line in lines if line.peak > calm):
            if home := next((group for group in groups if line.gap(group[0]) < _ALIKE), None):
                home.append(line)
            else:
                groups.append([line])
        # A step shows a branch in the code, and steps at different distances do not overlap.
        groups.sort(key=lambda g: (g[0].step is None, g[0].jagged, -len(g), -g[0].peak))
        apart: list[list[Line]] = []
        for group in groups:
            if all(group[0].gap(other[0]) > 2 for other in apart):
                apart.append(group)
        groups = [group[:3] for group in apart[:_MOST_LIT]]
    free = list(range(_COLOURS))
    for group in sorted(groups, key=lambda group: group[0].standing.short not in worn):
        wanted = worn.get(group[0].standing.short)
        colour = free.pop(free.index(wanted) if wanted in free else 0)
        for line in group:
            line.colour = colour
            worn.setdefault(line.standing.short, colour)


def _panel(members: Sequence[tuple[Standing, list[CheckResult]]], worn: dict[str, int]) -> Subplot:
    subject = members[0][0].subject
    lines = [_line(standing, checks) for standing, checks in members]
    _highlight(lines, worn)
    limits = {
        level: (wording.tier_name(name, briefly=True), False)
        for name, level in subject.tiers.items()
    }
    excused: dict[str, dict[str, None]] = {}
    for standing, checks in members:
        for check in checks:
            limits[check.tolerance] = (
                "configured"
                if check.tolerance_reason
                else wording.tier_name(check.tier, briefly=True),
                True,
            )
            if check.worst and allowed(check):
                excused.setdefault(check.worst.allowance_reason, {})[standing.short] = None
    return Subplot(
        subject.precision,
        lines,
        [(_log(level, subject.precision), *rest) for level, rest in limits.items()],
        [f"Allowed more for {why}: {wording.some([*who], 6)}." for why, who in excused.items()],
    )


@cache
def _showcases() -> dict[str, tuple[str, ...]]:
    """The operations in which each singular set does the most harm."""
    return {name: record.plots for name, record in records().items() if record.plots}


def _subject_of_plot(check: CheckResult) -> tuple[str, str]:
    row = row_of(check.id)
    # A sign error shows at only one of the two gimbal locks, so each gets its own plot.
    if regions.POLE in _showcases().get(row, ()) and check.region.endswith(("pole+90", "pole-90")):
        return row, _UPPER if check.region.endswith("+90") else _LOWER
    return row, check.singularity


def _slug(text: str) -> str:
    spelt = text.replace("+", "plus ").replace("−", "minus ").replace(".*", " all")
    return "-".join(re.findall("[a-z0-9]+", spelt.lower()))


def plots(field: Sequence[Standing]) -> Iterator[Plot]:
    """A main plot for each singularity, then one for each operation that fails near one."""
    groups: dict[tuple[str, str], dict[int, list[CheckResult]]] = {}
    for standing in field:
        for check in standing.subject.checks:
            # A difference of convention is not a fault, but would look like one in a plot.
            otherwise = check.status == "deviation" or check.grade == "convention"
            if check.curve and not otherwise and check.singularity in _PLACES:
                own = groups.setdefault(_subject_of_plot(check), {})
                own.setdefault(standing.index, []).append(check)

    def interest(key: tuple[str, str]) -> tuple[int, float]:
        found = groups[key].values()
        failing = sum(any(check.failed for check in checks) for checks in found)
        return failing, max(check.max_error or 0 for checks in found for check in checks)

    main = [
        (row, place)
        for row, singular in _showcases().items()
        for name in singular
        for place in ((_UPPER, _LOWER) if name == regions.POLE else (name,))
        if (row, place) in groups
    ]
    others = sorted((key for key in groups if key not in main), key=interest, reverse=True)
    covered = {regions.POLE if place in (_UPPER, _LOWER) else place for _, place in main}
    for key in others:
        if key[1] not in covered:
            covered.add(key[1])
            main.append(key)
    extra = [key for key in others if key not in main and interest(key)[0]][:_MOST_EXTRA]
    worn: dict[str, int] = {}
    for key in main + extra:
        present = by_precision([field[index] for index in groups[key]]).values()
        panels = [_panel([(s, groups[key][s.index]) for s in side], worn) for side in present]
        yield Plot(f"plot-{_slug(' '.join(key))}", key[0], *_PLACES[key[1]], key in main, panels)


# Its name in earlier releases.
Panel = Subplot
