"""Conventions, pairwise disagreement, behaviour on invalid input, and time per operation."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from rotcheck.contract.conventions import SETTINGS
from rotcheck.reports import wording
from rotcheck.reports.overview import Standing
from rotcheck.suites.outcome.results import Disagreement, Results, SubjectResult

_HEADINGS = {
    "quat_order": "components",
    "matrix_order": "matrices",
    "quat_sense": "quaternion sense",
    "euler": "Euler sequence",
    "euler_order": "Euler order",
    "angle_unit": "angles",
}
# These get a column only if a subject sets them.
_RARE = ("quat_sense", "euler_order", "euler_signs", "form", "matrix_size", "difference_formula")
_UNSET = {"euler": "roll, pitch, yaw", "euler_order": "as the sequence"}
_BEHAVIOURS = {"raises": "raises", "nan": "NaN", "silent": "silent", "crashes": "crashes"}


def convention_columns(field: Sequence[Standing]) -> dict[str, str]:
    """The heading of each setting."""
    used = [key for standing in field for key in standing.subject.conventions]
    keys = [*(key for key in SETTINGS if key not in _RARE), *used]
    return {key: _HEADINGS.get(key, key) for key in keys}


def convention(subject: SubjectResult, key: str) -> str:
    canonical = SETTINGS.get(key, ("",))[0]
    return subject.conventions.get(key, canonical) or _UNSET.get(key, "")


def exceptions(subject: SubjectResult) -> list[str]:
    """The operations that have conventions of their own."""
    groups: dict[str, list[str]] = {}
    for name, settings in subject.operation_conventions.items():
        text = ", ".join(f"{_HEADINGS.get(key, key)} {value}" for key, value in settings.items())
        groups.setdefault(text, []).append(name)
    return [f"{wording.operations(names)}: {text}" for text, names in groups.items()]


@dataclass
class Pair:
    first: Standing
    second: Standing
    # Widest first.
    gaps: list[Disagreement]

    @property
    def id(self) -> str:
        return f"p{self.first.index}-{self.second.index}"

    @property
    def apart(self) -> list[Disagreement]:
        return [gap for gap in self.gaps if gap.off]

    @property
    def together(self) -> list[Disagreement]:
        return [gap for gap in self.gaps if not gap.off]

    @property
    def translations(self) -> list[str]:
        """What must be converted when values pass from one to the other."""
        first, second = self.first.subject, self.second.subject
        return [
            f"{heading} ({convention(first, key)} against {convention(second, key)})"
            for key, heading in convention_columns([self.first, self.second]).items()
            if convention(first, key) != convention(second, key)
        ]


def pairs(field: Sequence[Standing], results: Results) -> dict[tuple[int, int], Pair]:
    """By the subjects' indices, the lower first."""
    index = {standing.subject.label: standing.index for standing in field}
    found: dict[tuple[int, int], Pair] = {}
    for gap in sorted(results.disagreements, key=lambda gap: -gap.distance):
        if all(label in index for label in gap.subjects):
            low, high = sorted(index[label] for label in gap.subjects)
            found.setdefault((low, high), Pair(field[low], field[high], [])).gaps.append(gap)
    return dict(sorted(found.items()))


def invalid_kinds(field: Sequence[Standing]) -> list[str]:
    return [*dict.fromkeys(item.input for own in field for item in own.subject.invalid_input)]


def invalid_summary(subject: SubjectResult, kind: str) -> list[str]:
    """Each behaviour, with the number of operations if they do not all behave alike."""
    counts = Counter(_BEHAVIOURS[i.behaviour] for i in subject.invalid_input if i.input == kind)
    return [f"{name} {n}" if len(counts) > 1 else name for name, n in counts.most_common()]


def invalid_rows(subject: SubjectResult) -> Iterator[tuple[str, str, dict[str, list[str]]]]:
    """(input, behaviour, the operations by what exactly they do)"""
    groups: dict[str, dict[str, dict[str, list[str]]]] = {}
    for item in subject.invalid_input:
        details = groups.setdefault(item.input, {}).setdefault(_BEHAVIOURS[item.behaviour], {})
        details.setdefault(item.detail, []).append(item.operation)
    for kind, behaviours in groups.items():
        for behaviour, details in behaviours.items():
            yield kind, behaviour, details


def duration(seconds: float) -> str:
    units = (("s", 1.0), ("ms", 1e-3), ("µs", 1e-6), ("ns", 1e-9))
    name, scale = next((unit for unit in units if seconds >= 0.995 * unit[1]), units[-1])
    return f"{float(f'{seconds / scale:.2g}'):g} {name}"


def times(field: Sequence[Standing], way: str) -> list[tuple[Standing, dict[str, str]]]:
    """The time of each operation, for the subjects that can be called that way."""
    columns = []
    for standing in field:
        seconds = {timing.operation: getattr(timing, way) for timing in standing.subject.timings}
        if own := {name: duration(value) for name, value in seconds.items() if value}:
            columns.append((standing, own))
    return columns
