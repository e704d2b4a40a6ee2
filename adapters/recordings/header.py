"""Matches the cells of a header to an operation's columns, and reads their units."""

import re
import unicodedata
from collections.abc import Sequence, Set
from dataclasses import dataclass

from rotcheck.adapters.recordings.columns import (
    RIVAL_TIERS,
    SPELLED_TIERS,
    TRADE_ANGLES,
    Spelling,
    column_names,
    field_names,
    key,
    spellings,
)
from rotcheck.adapters.recordings.reading import Reading
from rotcheck.adapters.recordings.text import RecordingError, shown
from rotcheck.contract.errors import unknown
from rotcheck.contract.operations import Field, Kind, Operation

# Brackets that hold an index, a component or a role are part of the name.
_BRACKETED_UNIT = re.compile(r"[(\[](?!(?:[\d, ]+|[wxyz]|in|out|input|output)[)\]])([^)\]]*)[)\]]")
_TRAILING_UNIT = re.compile(r"(?<=.)(deg(rees?)?|rad(ians?)?|dps)(s|ps|sec|persec)?$")
_DEGREES = re.compile(r"deg(rees?)?(s|ps|sec|persec)?|dps")
_RADIANS = re.compile(r"(rad(ians?)?(s|ps|sec|persec)?)?")
_SECONDS = re.compile(r"(s|sec|seconds?)?")
_TELLING = re.compile(r"roll|pitch|yaw|angle|axis|quat|euler|^[qe]\d$|^[mr]\d\d$|^.?[wxyz]\d?$")
_ANGLE_WORDS = {word for words in TRADE_ANGLES for word in words} | {"azimuth"}
_COMPONENT = re.compile(r"(?<![a-z])q?[wxyz](?![a-z])|[a-z][WXYZ]$")


def _name(text: str) -> str:
    """Return the name in a header cell. In one like "roll | phi | x", the axis is what counts."""
    parts = [key(part) for part in re.split(r"\|| / ", text)]
    words = [part for part in parts if part in _ANGLE_WORDS]
    axes = [part for part in parts if part in ("x", "y", "z")]
    if not words or len(axes) > 1 or len(words) + len(axes) < len(parts):
        return key(text)
    return f"angle{axes[0]}" if axes else words[0]


@dataclass(frozen=True)
class Label:
    """One cell of a header."""

    text: str
    name: str
    unit: str

    @classmethod
    def of(cls, text: str) -> "Label":
        # The last two are the degree sign in Windows and Macintosh code pages.
        name = re.sub("[°º\udcb0\udca1]", "deg", text)
        name = unicodedata.normalize("NFKC", name).lower()
        if match := _BRACKETED_UNIT.search(name):
            return cls(text, _name(name.replace(match[0], "")), key(match[1]))
        name = _name(name)
        match = _TRAILING_UNIT.search(name)
        return cls(text, name[: match.start()], match[0]) if match else cls(text, name, "")

    @property
    def paths(self) -> list[str]:
        """The starts of the name that end at a dot, slash or bar, as in field.pose.roll."""
        starts = (key(self.text[: mark.start()]) for mark in re.finditer("[./|]", self.text))
        return [start for start in starts if start and self.name.startswith(start)]

    @property
    def is_telling(self) -> bool:
        """Whether it names a rotation's part or unit, so that ignoring it would be risky."""
        in_degrees = _DEGREES.fullmatch(self.unit)
        return bool(_TELLING.search(self.name) or _COMPONENT.search(self.text) or in_degrees)


@dataclass(frozen=True)
class Found:
    """The cells of one field."""

    cells: list[int]
    # True if the names say which component each cell holds, so that `cells` is in canonical order.
    is_spelled: bool


def is_angular(field: Field) -> bool:
    return field.kind in (Kind.ANGLE, Kind.EULER) or field.role in ("rate", "rotvec")


def locate(reading: Reading, labels: Sequence[Label], line: int) -> list[Found]:
    """Where each of the operation's fields is."""
    operation, fields = reading.operation, reading.fields
    # A cell that --column has taken goes by a name that no header can spell.
    taken = _taken(reading, labels, line)
    cells = {cell for own in taken.values() for cell in own.values()}
    names = [f"@{cell}" if cell in cells else label.name for cell, label in enumerate(labels)]
    options = [
        _options(reading, index, labels, taken.get(index, {}), line) for index in range(len(fields))
    ]
    free = set(names) - {""}
    found: dict[int, tuple[int, Spelling]] = {}

    # Specific names are matched first, so that a bare w, x, y, z goes to the field that is left.
    tier = 0
    while tier < len(options[0]):
        claims = {
            index: sorted(s for s in options[index][tier] if free.issuperset(s))
            for index in range(len(fields))
            if index not in found
        }
        before = len(found)
        for index, matches in claims.items():
            rivals = [s for other in claims if other != index for s in claims[other]]
            for match in matches:
                if match not in rivals and free.issuperset(match):
                    found[index] = tier, match
                    free -= set(match)
                    break
        tier = 0 if len(found) > before else tier + 1

    missing = [field for index, field in enumerate(fields) if index not in found]
    if missing:
        raise _incomplete(operation, missing, labels, free, line)
    for index, (tier, match) in found.items():
        tiers = next(tiers for tiers in RIVAL_TIERS if tier in tiers)
        for other in sorted(s for rival in tiers for s in options[index][rival]):
            # A spare x, y, z is a position.
            if free.issuperset(other) and other != ("x", "y", "z"):
                first, second = (shown(labels[names.index(s[0])].text) for s in (match, other))
                raise RecordingError(
                    line,
                    f"both {first} and {second} could be the column "
                    f"{field_names(operation, fields[index])[0]}; choose one set with "
                    f"--column {fields[index].name}=PREFIX, or list its columns there",
                )
        for name in match:
            if names.count(name) > 1:
                raise _doubled(labels[names.index(name)].text, line)
    return [
        Found([names.index(name) for name in match], tier in SPELLED_TIERS)
        for _, (tier, match) in sorted(found.items())
    ]


def _taken(reading: Reading, labels: Sequence[Label], line: int) -> dict[int, dict[int, int]]:
    """Return the cells that --column names one by one, by field and then by component."""
    taken: dict[int, dict[int, int]] = {}
    seen = set()
    for index, mapped in reading.mapping.items():
        for place, name in (mapped.parts or dict(enumerate(mapped.listed))).items():
            cell = _cell_named(name, labels, line)
            if cell in seen:
                raise RecordingError(line, f"--column uses {shown(name)} more than once")
            seen.add(cell)
            taken.setdefault(index, {})[place] = cell
    return taken


def _cell_named(name: str, labels: Sequence[Label], line: int) -> int:
    # A number is a position counted from 1, even if pandas named the columns 0, 1, 2.
    if name.isdecimal():
        if len(name) < 9 and 1 <= int(name) <= len(labels):
            return int(name) - 1
        raise RecordingError(line, f"no column {shown(name)}; they count from 1 to {len(labels)}")
    bare = Label.of(name).name
    cells = [cell for cell, label in enumerate(labels) if label.text == name]
    cells = cells or [cell for cell, label in enumerate(labels) if label.name == bare != ""]
    if len(cells) > 1:
        raise _doubled(name, line)
    if not cells:
        raise RecordingError(line, str(unknown("column", name, (label.text for label in labels))))
    return cells[0]


def _options(
    reading: Reading, index: int, labels: Sequence[Label], taken: dict[int, int], line: int
) -> list[Set[Spelling]]:
    """The spellings of a field in their tiers, as far as --column leaves them open."""
    header = {label.name: label.paths for label in labels}
    mapped, width = reading.mapping.get(index), reading.fields[index].width
    tiers = spellings(reading.operation, index, header, key(mapped.prefix) if mapped else "")
    if mapped is None:
        return tiers
    if mapped.prefix:
        if any(header.keys() >= set(spelling) for tier in tiers for spelling in tier):
            return tiers
        names = tuple(name for name in header if name.startswith(key(mapped.prefix)))
        if len(names) != width:
            raise RecordingError(
                line,
                f"{reading.fields[index].name} needs {width} columns, and {len(names)} begin with "
                f"{shown(mapped.prefix)}; list them in --column, with commas between",
            )
    elif mapped.listed:
        names = tuple(f"@{cell}" for cell in taken.values())
    else:
        return [
            {
                tuple(f"@{taken[at]}" if at in taken else name for at, name in enumerate(spelling))
                for spelling in tier
                if number in SPELLED_TIERS
            }
            for number, tier in enumerate(tiers)
        ]
    return [{names} if number == len(SPELLED_TIERS) else set() for number in range(len(tiers))]


def _doubled(name: str, line: int) -> RecordingError:
    return RecordingError(
        line, f"the header has {shown(name)} more than once; give its number in --column"
    )


def _incomplete(
    operation: Operation, missing: list[Field], labels: Sequence[Label], free: set[str], line: int
) -> RecordingError:
    wanted = [name for field in missing for name in field_names(operation, field)]
    size = missing[0].width
    example = ",".join("ABCDEFGHIJKL"[:size]) if size <= 12 else "PREFIX"
    present = {label.name[len(path) :] for label in labels for path in ["", *label.paths]}
    absent = [name for name in wanted if key(name) not in present] or wanted
    unused = [label for label in labels if label.name in free - set(map(key, wanted))]
    # Only 12 unused columns are shown, so put the unlikely ones last.
    unused.sort(key=lambda label: bool(re.search("cov|head|time|stamp", label.name)))
    spare = f" (unused: {', '.join(shown(label.text) for label in unused[:12])})" if unused else ""
    return RecordingError(
        line,
        f"the header has no column for {', '.join(absent)}{spare}; "
        f"{operation.name} needs {','.join(column_names(operation))}; "
        f"name yours with --column {missing[0].name}={example}",
    )


def in_degrees(reading: Reading, labels: Sequence[Label], line: int | None) -> list[bool]:
    """Tell for each column whether it is in degrees that no declared angle_unit converts."""
    # The second half of a twist is a rotation vector.
    owners = [
        Field(field.name, Kind.VECTOR, "rotvec") if field.kind is Kind.TWIST and part > 2 else field
        for index, field in enumerate(reading.fields)
        for part in reading.stored_order(index)
    ]
    degrees = [bool(_DEGREES.fullmatch(label.unit)) for label in labels]
    declared = reading.settings.get("angle_unit")
    covered = [field.kind in (Kind.ANGLE, Kind.EULER) and bool(declared) for field in owners]
    for field, label, marked, is_covered in zip(owners, labels, degrees, covered, strict=True):
        problem = None
        if not is_angular(field):
            if marked:
                problem = "is marked as degrees, but holds no angle; remove the unit"
            elif field.name == "dt" and not _SECONDS.fullmatch(label.unit):
                problem = "is not in seconds; convert it"
        elif not marked and not _RADIANS.fullmatch(label.unit):
            problem = "has an unknown unit; use (rad) or (deg)"
        elif is_covered:
            if label.unit and marked != (declared == "degrees"):
                problem = f"has a unit that contradicts angle_unit={declared}; drop one of the two"
        elif not label.unit and declared == "degrees":
            problem = (
                "has no unit, and angle_unit=degrees does not cover rates and rotation vectors; "
                "add (deg) or (rad) to its name in the header"
            )
        elif not label.unit and any(degrees):
            problem = "has no unit while other angles are in degrees; add (deg) or (rad)"
        if problem:
            raise RecordingError(line, f"the column {shown(label.text)} {problem}")
    return [marked and not is_covered for marked, is_covered in zip(degrees, covered, strict=True)]
