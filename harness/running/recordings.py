"""The run of a recording, which has no subject to call."""

import math
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
from msgspec.structs import replace

from rotcheck.adapters.recordings import Chunk, parse_declarations, read_recording
from rotcheck.adapters.translation import routes
from rotcheck.contract.conventions import Conventions
from rotcheck.contract.errors import RotcheckError
from rotcheck.contract.operations import Kind, Operation, operation_named, unpack
from rotcheck.contract.precision import parse_precision
from rotcheck.contract.subject import Offer, SubjectInfo
from rotcheck.running.subject_entry import subject_result
from rotcheck.settings.options import Options
from rotcheck.suites.offline.recorded import judge_recording
from rotcheck.suites.outcome.results import SubjectResult

_DEGREES = (
    "Most rows have an angle beyond 2π; if the angles are in degrees, "
    "add --declare angle_unit=degrees."
)


def check_recording(path: Path, options: Options) -> SubjectResult:
    result = _judged(path, options, {})
    misread = next((check for check in result.checks if check.hint and check.hint.settings), None)
    # An undeclared convention must not hide what remains once it is declared. A pipe is spent.
    if misread and misread.hint and path.is_file():
        settings = misread.hint.settings
        try:
            settings, again = _judged_again(path, options, settings)
        except RotcheckError as error:
            result.notes.append(f"The header conflicts with that declaration: {error}.")
            return result
        _advise(result, misread.hint.settings.copy(), settings)
        parts = (part for check in again.checks for part in check.parts)
        misread.others += [replace(part, read_as=settings) for part in parts if part.first_hand]
    return result


def _judged_again(
    path: Path, options: Options, settings: dict[str, str]
) -> tuple[dict[str, str], SubjectResult]:
    """The settings that the file's header accepts, and the result under them."""
    try:
        return settings, _judged(path, options, settings)
    except RotcheckError:
        # Columns such as yaw, roll, pitch need the order that a sequence otherwise implies.
        axes = settings.get("euler", "").lower()
        if "euler_order" in settings or len(set(axes)) != 3:
            raise
    settings = {**settings, "euler_order": axes}
    return settings, _judged(path, options, settings)


def _advise(result: SubjectResult, found: dict[str, str], accepted: dict[str, str]) -> None:
    """The declaration that a report shows must work on this file."""
    for part in (part for check in result.checks for part in check.parts):
        for advice in (part.hint, part.diagnosis):
            if advice and advice.settings == found:
                advice.settings.update(accepted)


def _judged(path: Path, options: Options, presumed: dict[str, str]) -> SubjectResult:
    if options.operation is None or options.precision is None:
        raise RotcheckError(
            f"{path} is a recording; say what it holds, as in "
            "--operation quat_to_euler --precision float32"
        )
    operation = operation_named(options.operation)
    settings, choices = parse_declarations(options.declare)
    settings = {**settings, **presumed}
    info = SubjectInfo(
        name=Path(path.stem).stem if path.suffix.lower() == ".gz" else path.stem,
        precision=parse_precision(options.precision),
        conventions=Conventions().updated(settings).settings(),
        operations={operation.name: Offer()},
        choices=choices,
    )
    info.validate()
    (route,) = routes(info).values()
    result = subject_result(info, options, str(path), "recording")
    seen = _Seen(route.operation)
    chunks = read_recording(path, operation, info.precision, settings, options.columns)
    try:
        result.checks, notes = judge_recording(
            seen.watch(chunks), route.operation, info, options.limits, options.check_ids(info)
        )
    except RotcheckError as error:
        if not seen.looks_like_degrees:
            raise
        raise RotcheckError(f"{error}. {_DEGREES}") from None
    named = any(c.diagnosis and "angle_unit" in c.diagnosis.settings for c in result.checks)
    hint = seen.looks_like_degrees and not (result.passed or named)
    result.notes += [*seen.notes, *notes, *[_DEGREES] * hint]
    return result


class _Seen:
    """What the chunks say about the file as a whole."""

    def __init__(self, operation: Operation) -> None:
        self._fields = operation.inputs + operation.outputs
        self.notes: tuple[str, ...] = ()
        self._rows = self._like_degrees = 0

    def watch(self, chunks: Iterable[Chunk]) -> Iterator[Chunk]:
        for chunk in chunks:
            self.notes = chunk.notes
            self._rows += len(chunk.lines)
            values = unpack(self._fields, np.hstack([chunk.inputs, chunk.outputs]))
            for field, angles in zip(self._fields, values, strict=True):
                if field.kind in (Kind.ANGLE, Kind.EULER) and not chunk.has_unit:
                    largest = np.abs(angles).reshape(len(angles), -1).max(axis=1)
                    self._like_degrees += int(np.sum(largest > 2 * math.pi))
            yield chunk

    @property
    def looks_like_degrees(self) -> bool:
        return 2 * self._like_degrees > self._rows
