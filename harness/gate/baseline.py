"""The baseline file: JSON with one line per check, sorted, so that it reads well in a diff."""

import json
import math
from collections.abc import Iterator
from pathlib import Path

import msgspec
import numpy as np
from msgspec import Struct

from rotcheck.contract.check_ids import CheckId
from rotcheck.contract.errors import RotcheckError
from rotcheck.contract.files import write_text
from rotcheck.contract.operations import OPERATIONS, width
from rotcheck.contract.precision import Precision
from rotcheck.contract.profiles import profile_named
from rotcheck.gate import levels, revisions
from rotcheck.gate.entries import SILENT as SILENT
from rotcheck.gate.entries import Entry as Entry
from rotcheck.gate.entries import KnownFailure
from rotcheck.gate.migration import migrated
from rotcheck.reports.json_file import read_versioned
from rotcheck.suites.checks.catalog import catalog, find_check
from rotcheck.suites.engine.effort import effort_named
from rotcheck.suites.gate.panel import DEVIATION
from rotcheck.suites.outcome.results import (
    NO_ANSWER,
    CheckResult,
    SubjectResult,
)

FORMAT = 2


class SubjectBaseline(Struct, kw_only=True, forbid_unknown_fields=True):
    """What a baseline records about one subject."""

    name: str
    version: str
    precision: Precision
    # The revision of rotcheck's way of measuring when this was recorded; see revisions.py.
    revision: int = 0
    # Whether it was recorded with --coverage, which aims inputs at the constants in the source.
    aimed: bool = False
    # The operations that rotcheck knew and the subject lacked; for a recording, the checks that got
    # no row. This tells what is new in the subject from what is new in rotcheck.
    lacks: list[str]
    # The entry of each check, by its id.
    checks: dict[str, Entry]

    def entries(self, binding: str, property_name: str = "") -> Iterator[Entry]:
        """Yield the entries of one function, for one property or for all."""
        for check_id, entry in self.checks.items():
            own = CheckId.parse(check_id)
            if own.binding == binding and property_name in ("", own.property):
                yield entry


class Baseline(Struct, kw_only=True, forbid_unknown_fields=True):
    """A baseline file: the options that it was recorded with, and the state of each subject."""

    # The version of this file format.
    baseline_format: int = FORMAT
    # The version of rotcheck that recorded it.
    rotcheck: str
    profile: str
    effort: str
    # The value of --cases, if it was given.
    cases: int | None
    seed: int
    # The globs that were given with --only.
    only: list[str]
    subjects: list[SubjectBaseline]

    def find(self, name: str, precision: str, alone: bool) -> SubjectBaseline | None:
        """Return the record of a subject. If it is checked `alone`, it may have been renamed."""
        any_name = alone and len(self.subjects) == 1
        fitting = (s for s in self.subjects if s.precision == precision)
        return next((s for s in fitting if any_name or s.name == name), None)

    def recorded(self, name: str, precision: str, alone: bool) -> SubjectBaseline:
        """Return the record of a subject as `find` does, or else raise RotcheckError."""
        if found := self.find(name, precision, alone):
            return found
        held = ", ".join(f"{subject.name}:{subject.precision}" for subject in self.subjects)
        raise RotcheckError(f"the baseline is for {held}, not for {name}:{precision}")


def _rounded_up(error: float) -> float:
    """Round up to two digits, so that a change in the last bits does not show in a diff."""
    if not 1e-300 < error < 1e300:
        return error
    step = 10.0 ** (math.floor(math.log10(error)) - 1)
    return float(f"{math.ceil(error / step) * step:.1e}")


def way_of(part: CheckResult) -> str:
    """Return the part's way of failing, as the text that the file stores."""
    return str(part.way)


def ways_of(check: CheckResult) -> dict[str, list[CheckResult]]:
    return {way_of(parts[0]): parts for parts in check.ways.values()}


def _known_failure(check: CheckResult, parts: list[CheckResult]) -> KnownFailure:
    worst = parts[0]
    known = KnownFailure(share=round(sum(part.share for part in parts), 2))
    if worst.kind == "off" and not worst.hint:
        known.error = _rounded_up(worst.max_error or 0)
    if worst.kind == "raised":
        named = {part.exception for part in parts}
        known.exceptions = sorted({*named, *(check.panel.exceptions if check.panel else ())} - {""})
    if worst.lines:
        known.rows = worst.failures, check.swept
    return known


def entry_of(check: CheckResult, precision: Precision | None = None) -> Entry:
    """Make a check's entry. If the subject's `precision` is given, the entry gets a `stamp` too."""
    own = [part for part in check.parts if not part.read_as] or [check]
    witnesses = [part.worst.row for part in own if part.worst and part.worst.row]
    lost = check.max_error == NO_ANSWER
    entry = Entry(
        status="fail",
        error=None if lost or check.max_error is None else _rounded_up(check.max_error),
        no_answer=lost or check.unanswered is not None,
        fails={way: _known_failure(check, parts) for way, parts in sorted(ways_of(check).items())},
        stamp=revisions.stamp(check.id, check.precision or precision) if precision else None,
        precision=check.precision,
        witnesses=[row for index, row in enumerate(witnesses) if row not in witnesses[:index]],
    )
    if check.max_error is None:
        # No case was left to judge.
        entry.error = 0.0
    if check.status == "pass" or check.status == "error" or check.status == "deviation":
        entry.status = check.status
    if check.status == "deviation":
        entry.fails = {DEVIATION: KnownFailure()}
    if check.failed:
        entry.reason, entry.share = "", round(check.share, 2)
    if panel := check.panel:
        entry.luck = {way: _rounded_up(e) for way, e in panel.luck.items()}
        if not check.failed and panel.noise > 2 * (entry.error or 0):
            entry.noise = _rounded_up(panel.noise)
        if panel.ceilings:
            ceilings = levels.levels_of(np.frombuffer(panel.ceilings, "<f4"), check.tolerance)
            entry.levels = check.tolerance, levels.encoded(ceilings)
    return entry


def _lacks(subject: SubjectResult) -> set[str]:
    if subject.language != "recording":
        reasons = (c.reason for c in subject.checks if c.status == "unsupported")
        return {reason.removeprefix("no ") for reason in reasons} & OPERATIONS.keys()
    judged = {check.id for check in subject.checks}
    properties = {(check.binding, check.property_name) for check in subject.checks}
    every = map(CheckId.parse, catalog())
    return {str(one) for one in every if (one.binding, one.property) in properties} - judged


def baseline_of(subject: SubjectResult) -> SubjectBaseline:
    # A recording brings its own inputs.
    precision = None if subject.language == "recording" else subject.precision
    return SubjectBaseline(
        name=subject.name,
        version=subject.version,
        precision=subject.precision,
        revision=revisions.current_revision(),
        aimed=bool(subject.coverage),
        lacks=sorted(_lacks(subject)),
        checks={check.id: entry_of(check, precision) for check in subject.checked},
    )


def _validate(check_id: str, entry: Entry) -> None:
    if check := find_check(check_id, "float64"):
        size = width(check.property.fields)
        if any(len(row) != size for row in entry.witnesses):
            raise RotcheckError(f"a witness of {check_id} needs {size} numbers")
    # Without a recorded error, the gate could not notice that a failure has grown.
    unsized = "off" in entry.fails and not (entry.fails["off"].error or 0) > 0
    if unsized or (not entry.no_answer if entry.error is None else entry.error < 0):
        raise RotcheckError(f"{check_id} needs an error of 0 or more")
    if entry.fails and not entry.failed:
        raise RotcheckError(f"{check_id} cannot both pass and fail")
    if entry.levels:
        try:
            levels.decoded(entry.levels[1])
        except RotcheckError as error:
            raise RotcheckError(f"in {check_id}, {error}") from error
        if not entry.levels[0] > 0:
            raise RotcheckError(f"the levels of {check_id} need a tolerance above 0")


def load(path: Path) -> Baseline:
    baseline = read_versioned(path, Baseline, "baseline", "baseline_format", FORMAT)
    try:
        profile_named(baseline.profile)
        effort_named(baseline.effort)
        for subject in baseline.subjects:
            for check_id, entry in subject.checks.items():
                _validate(check_id, entry)
                subject.checks[check_id] = migrated(entry)
    except RotcheckError as error:
        raise RotcheckError(f"{path} is damaged: {error}") from error
    for subject in baseline.subjects:
        if subject.revision > revisions.current_revision():
            raise RotcheckError(
                f"{path} was recorded by the later rotcheck {baseline.rotcheck}, which measures "
                "in another way; upgrade rotcheck"
            )
    return baseline


def save(baseline: Baseline, path: Path) -> None:
    def members(struct: Struct, skip: str, indent: str) -> str:
        items = (item for item in msgspec.structs.asdict(struct).items() if item[0] != skip)
        return "".join(f"{indent}{line(key)}: {line(value)},\n" for key, value in items)

    def line(value: object) -> str:
        return json.dumps(msgspec.to_builtins(value), ensure_ascii=False, allow_nan=False)

    blocks = []
    for subject in sorted(baseline.subjects, key=lambda s: (s.name, s.precision)):
        checks = ",\n".join(f"  {line(k)}: {line(v)}" for k, v in sorted(subject.checks.items()))
        blocks.append(f'{{\n{members(subject, "checks", " ")} "checks": {{\n{checks}\n }}\n}}')
    head = members(baseline, "subjects", "")
    write_text(path, f'{{\n{head}"subjects": [{", ".join(blocks)}]\n}}\n')


# Their names in earlier releases.
Way = KnownFailure
Recorded = SubjectBaseline
record = baseline_of
