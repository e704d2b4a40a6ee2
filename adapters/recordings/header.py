"""Matches the cells of a header to an operation's columns, and reads their units."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

from rotcheck.adapters.recordings.columns import Spelling, column_names, field_names, spellings
from rotcheck.adapters.recordings.text import RecordingError, shown
from rotcheck.contract.operations import Field, Kind, Operation

# Brackets that hold an index, a component or a role are part of the name.
_BRACKETED_UNIT = re.compile(r"[(\[](?!(?:[\d, ]+|[wxyz]|in|out|input|output)[)\]])([^)\]]*)[)\]]")
_TRAILING_UNIT = re.compile(r"(?<=.)(deg(rees?)?|rad(ians?)?|dps)(s|ps|sec|persec)?$")
_DEGREES = re.compile(r"deg(rees?)?(s|ps|sec|persec)?|dps")
_RADIANS = re.compile(r"(rad(ians?)?(s|ps|sec|persec)?)?")
_SECONDS = re.compile(r"(s|sec|seconds?)?")
_TELLING = re.compile(r"roll|pitch|yaw|angle|axis|quat|euler|^[qe]\d$|^[mr]\d\d$|^.?[wxyz]\d?$")
_COMPONENT = re.compile(r"(?<![a-z])q?[wxyz](?![a-z])|[a-z][WXYZ]$")


def _key(text: str) -> str:
    return re.sub(r"[\W_]", "", text)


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
            return cls(text, _key(name.replace(match[0], "")), _key(match[1]))
        name = _key(name)
        match = _TRAILING_UNIT.search(name)
        return cls(text, name[: match.start()], match[0]) if match else cls(text, name, "")

    @property
    def is_telling(self) -> bool:
        """Whether it says something about rotations, which reading by position might defy."""
        in_degrees = _DEGREES.fullmatch(self.unit)
        return bool(_TELLING.search(self.name) or _COMPONENT.search(self.text) or in_degrees)


def is_angular(operation: Operation, field: Field) -> bool:
    is_rotvec = field.name == "v" and "rotvec" in operation.name
    return field.kind in (Kind.ANGLE, Kind.EULER) or field.name == "omega" or is_rotvec


def locate(operation: Operation, labels: Sequence[Label], line: int) -> list[int]:
    """The cell that holds each of the operation's columns."""
    fields = operation.inputs + operation.outputs
    names = [label.name for label in labels]
    options = [spellings(operation, index, names) for index in range(len(fields))]
    free = set(names) - {""}
    found: dict[int, Spelling] = {}

    # Telling names go first, so that a bare w, x, y, z falls to the field that is left.
    for tier in (0, 0, 1, 1):
        claims = {
            index: sorted(s for s in options[index][tier] if free.issuperset(s))
            for index in range(len(fields))
            if index not in found
        }
        for index, matches in claims.items():
            rivals = [s for other in claims if other != index for s in claims[other]]
            for match in matches:
                if match not in rivals and free.issuperset(match):
                    found[index] = match
                    free -= set(match)
                    break

    missing = [field for index, field in enumerate(fields) if index not in found]
    if missing:
        raise _incomplete(operation, missing, labels, free, line)
    for index, match in found.items():
        for other in sorted(options[index][0] | options[index][1]):
            # A spare x, y, z is a position.
            if free.issuperset(other) and other != ("x", "y", "z"):
                first, second = (shown(labels[names.index(s[0])].text) for s in (match, other))
                raise RecordingError(
                    line,
                    f"both {first} and {second} could be the column "
                    f"{field_names(operation, fields[index])[0]}; remove or rename one set",
                )
        for name in match:
            if names.count(name) > 1:
                raise RecordingError(
                    line,
                    f"the header has {shown(labels[names.index(name)].text)} more than once; "
                    f"name the columns {','.join(column_names(operation))}",
                )
    return [names.index(name) for index in range(len(fields)) for name in found[index]]


def _incomplete(
    operation: Operation, missing: list[Field], labels: Sequence[Label], free: set[str], line: int
) -> RecordingError:
    unused = [label for label in labels if label.name in free]
    numbered = [label for label in unused if re.search(r"(q|quat|^e)\d$", label.name)]
    if len(numbered) >= 4 and any(field.kind is Kind.QUAT for field in missing):
        return RecordingError(
            line,
            f"{shown(numbered[0].text)} to {shown(numbered[3].text)} do not say whether the scalar "
            "comes first or last; name the components with w, x, y and z",
        )
    wanted = [name for field in missing for name in field_names(operation, field)]
    present = {label.name for label in labels}
    absent = [name for name in wanted if _key(name) not in present] or wanted
    unused = [label for label in unused if label.name not in map(_key, wanted)]
    spare = f" (unused: {', '.join(shown(label.text) for label in unused[:12])})" if unused else ""
    return RecordingError(
        line,
        f"the header has no column for {', '.join(absent)}{spare}; "
        f"{operation.name} needs {','.join(column_names(operation))}",
    )


def in_degrees(operation: Operation, labels: Sequence[Label], line: int) -> list[bool]:
    """Which of the operation's columns are in degrees, given the label of each."""
    owners = [field for field in operation.inputs + operation.outputs for _ in range(field.width)]
    degrees = [bool(_DEGREES.fullmatch(label.unit)) for label in labels]
    for field, label, marked in zip(owners, labels, degrees, strict=True):
        problem = None
        if not is_angular(operation, field):
            if marked:
                problem = "is marked as degrees, but holds no angle; remove the unit"
            elif field.name == "dt" and not _SECONDS.fullmatch(label.unit):
                problem = "is not in seconds; convert it"
        elif not marked and not _RADIANS.fullmatch(label.unit):
            problem = "has an unknown unit; use (rad) or (deg)"
        elif not label.unit and any(degrees):
            problem = "has no unit while other angles are in degrees; add (deg) or (rad)"
        if problem:
            raise RecordingError(line, f"the column {shown(label.text)} {problem}")
    return degrees
