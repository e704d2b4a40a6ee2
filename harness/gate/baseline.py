"""The baseline file: JSON with one line per check, sorted, so that it reads well in a diff."""

import json
import math
from pathlib import Path
from typing import Literal

import msgspec
from msgspec import Struct

from rotcheck.contract.errors import RotcheckError
from rotcheck.contract.files import write_text
from rotcheck.contract.operations import OPERATIONS, width
from rotcheck.contract.precision import Precision
from rotcheck.contract.profiles import profile_named
from rotcheck.reports.json_file import read_versioned
from rotcheck.suites.checks.catalog import catalog
from rotcheck.suites.engine.effort import effort_named
from rotcheck.suites.results import NO_ANSWER, CheckResult, SubjectResult

FORMAT = 1


class Entry(Struct, kw_only=True, omit_defaults=True, forbid_unknown_fields=True):
    status: Literal["pass", "fail", "error", "deviation"]
    # The worst finite error, rounded up; None if the failing cases had no answer at all.
    error: float | None
    # The user's own words on a known failure.
    reason: str | None = None
    no_answer: bool = False
    share: float = 0.0
    # Flat inputs in the canonical form.
    witnesses: list[list[float]] = []

    @property
    def failed(self) -> bool:
        return self.status != "pass"


class Recorded(Struct, kw_only=True, forbid_unknown_fields=True):
    name: str
    version: str
    precision: Precision
    # Operations that rotcheck knew and the subject lacked. This tells a subject's new operation
    # from a check that is new in rotcheck.
    lacks: list[str]
    checks: dict[str, Entry]


class Baseline(Struct, kw_only=True, forbid_unknown_fields=True):
    baseline_format: int = FORMAT
    rotcheck: str
    profile: str
    effort: str
    cases: int | None
    seed: int
    only: list[str]
    subjects: list[Recorded]

    def recorded(self, name: str, precision: str, alone: bool) -> Recorded:
        """The entry for a subject. One that is checked `alone` may have been renamed."""
        fitting = [subject for subject in self.subjects if subject.precision == precision]
        named = [subject for subject in fitting if subject.name == name]
        if named or (alone and fitting and len(self.subjects) == 1):
            return (named or fitting)[0]
        held = ", ".join(f"{subject.name}:{subject.precision}" for subject in self.subjects)
        raise RotcheckError(f"the baseline is for {held}, not for {name}:{precision}")


def _rounded_up(error: float) -> float:
    """To two digits, so that the last bits of an error make no diff."""
    if not 1e-300 < error < 1e300:
        return error
    step = 10.0 ** (math.floor(math.log10(error)) - 1)
    return float(f"{math.ceil(error / step) * step:.1e}")


def entry_of(check: CheckResult) -> Entry:
    witnesses = [w.row for w in (check.minimal, check.worst, check.unanswered) if w and w.row]
    lost = check.max_error == NO_ANSWER
    entry = Entry(
        status="fail",
        error=None if lost or check.max_error is None else _rounded_up(check.max_error),
        no_answer=lost or check.unanswered is not None,
        witnesses=[row for index, row in enumerate(witnesses) if row not in witnesses[:index]],
    )
    if check.status == "pass" or check.status == "error" or check.status == "deviation":
        entry.status = check.status
    if check.failed:
        entry.reason, entry.share = "", round(check.share, 2)
    return entry


def record(subject: SubjectResult) -> Recorded:
    missing = (c.reason.removeprefix("no ") for c in subject.checks if c.status == "unsupported")
    return Recorded(
        name=subject.name,
        version=subject.version,
        precision=subject.precision,
        lacks=sorted({name for name in missing if name in OPERATIONS}),
        checks={check.id: entry_of(check) for check in subject.checked},
    )


def _validate(check_id: str, entry: Entry) -> None:
    if check := catalog().get(check_id):
        size = width(check.property.fields)
        if any(len(row) != size for row in entry.witnesses):
            raise RotcheckError(f"a witness of {check_id} needs {size} numbers")
    # Without an error to hold it to, a failure could grow unseen.
    if not entry.no_answer if entry.error is None else entry.error < 0:
        raise RotcheckError(f"{check_id} needs an error of 0 or more")


def load(path: Path) -> Baseline:
    baseline = read_versioned(path, Baseline, "baseline", "baseline_format", FORMAT)
    try:
        profile_named(baseline.profile)
        effort_named(baseline.effort)
        for subject in baseline.subjects:
            for check_id, entry in subject.checks.items():
                _validate(check_id, entry)
    except RotcheckError as error:
        raise RotcheckError(f"{path} is damaged: {error}") from error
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
