"""The options of a run, and their validation."""

import math
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any, TypedDict, cast

from rotcheck.adapters.sources import DEFAULT_TIMEOUT
from rotcheck.adapters.translation import routes
from rotcheck.contract.check_ids import CheckId
from rotcheck.contract.errors import RotcheckError, unknown
from rotcheck.contract.profiles import Limits, Override, profile_named
from rotcheck.contract.subject import SubjectInfo
from rotcheck.suites.checks.catalog import catalog, matching, selected
from rotcheck.suites.engine.effort import effort_named
from rotcheck.suites.outcome.results import GRADES, Grade

MAX_CASES = 10**9
MAX_JOBS = 1024
# More workers than this spend longer starting than a normal run takes.
_DEFAULT_MAX_JOBS = 8
RECORDING_KEYS = ("operation", "precision", "declare", "columns")
_PathLike = str | os.PathLike[str]


class Keywords(TypedDict, total=False):
    """The options as `check` and `compare` take them. None stands for the default."""

    profile: str | None
    only: str | Sequence[str] | None
    effort: str | None
    cases: int | None
    seed: int | None
    jobs: int | None
    timeout: float | None
    include_dirs: Sequence[_PathLike] | None
    python: _PathLike | None
    tolerances: Sequence[Override] | None
    fail_on: str | None
    shard: tuple[int, int] | None
    resume: _PathLike | None
    dask: str | None
    operation: str | None
    precision: str | None
    declare: Sequence[str] | None
    columns: Sequence[str] | None
    coverage: bool | None
    locate: bool | None


def stated(given: Mapping[str, object]) -> Keywords:
    """Drop the options that are unset, so that the rest can override the defaults."""
    return cast(Keywords, {key: v for key, v in given.items() if v not in (None, [], ())})


@dataclass(frozen=True)
class Options:
    profile: str = "spec"
    only: tuple[str, ...] = ()
    effort: str = "normal"
    cases: int | None = None
    seed: int = 0
    # None: one worker for each core, up to _DEFAULT_MAX_JOBS.
    jobs: int | None = None
    timeout: float = DEFAULT_TIMEOUT
    include_dirs: tuple[Path, ...] = ()
    tolerances: tuple[Override, ...] = ()
    # (index from 1, count)
    shard: tuple[int, int] | None = None
    # The journal that lets an interrupted run go on.
    resume: Path | None = None
    # The address of a Dask scheduler.
    dask: str | None = None
    # For recordings, which cannot describe themselves.
    operation: str | None = None
    precision: str | None = None
    # Each is CHOICE or SETTING=VALUE.
    declare: tuple[str, ...] = ()
    # Each is FIELD=HEADER.
    columns: tuple[str, ...] = ()
    # The interpreter for Python subjects. Links are not resolved, since that would leave a venv.
    python: str | None = None
    # The mildest grade of finding that fails a subject.
    fail_on: Grade = "convention"
    # Whether to aim inputs at the constants in the source, and list the code no check reached.
    coverage: bool = False
    # Whether to look for the code behind each finding.
    locate: bool = True

    def __post_init__(self) -> None:
        profile_named(self.profile)
        effort_named(self.effort)
        selected(self.only)
        grade_named(self.fail_on)
        if self.python is not None and (not self.python.strip() or "\0" in self.python):
            raise RotcheckError(f"python must name an interpreter, not {self.python!r}")
        _require_whole("cases", self.cases, 1, MAX_CASES)
        _require_whole("seed", self.seed, 0, 2**63 - 1)
        _require_whole("jobs", self.jobs, 1, MAX_JOBS)
        if not 0 < self.timeout <= 86400:
            raise RotcheckError(f"timeout must be above 0 and at most 86400 s, not {self.timeout}")
        if self.coverage and self.resume:
            raise RotcheckError(
                "--coverage cannot be resumed: the journal does not store which code ran"
            )
        if self.shard and not 1 <= self.shard[0] <= self.shard[1]:
            raise RotcheckError("a shard is I/N with I from 1 to N, not {}/{}".format(*self.shard))
        for override in self.tolerances:
            matching(override.checks, catalog())
            if not 0 < override.tolerance < math.inf:
                raise RotcheckError(f"the tolerance for {override.checks!r} must be above 0")
            if not override.reason.strip():
                raise RotcheckError(f"the tolerance for {override.checks!r} needs a reason")

    @classmethod
    def of(cls, keywords: Keywords) -> "Options":
        given: dict[str, Any] = {key: v for key, v in keywords.items() if v is not None}
        names = [field.name for field in fields(cls)]
        for key, value in given.items():
            if key not in names:
                raise unknown("option", key, names)
            if key in ("only", "include_dirs", "tolerances", "declare", "columns"):
                items = [value] if isinstance(value, str | os.PathLike) else value
                given[key] = tuple(map(Path, items) if key == "include_dirs" else items)
            elif key == "resume":
                given[key] = Path(value)
            elif key == "python":
                given[key] = os.path.expanduser(value)
        return cls(**given)

    @property
    def limits(self) -> Limits:
        return Limits(profile_named(self.profile), self.tolerances)

    @property
    def workers(self) -> int:
        if self.jobs:
            return self.jobs
        from loky import cpu_count

        return min(int(cpu_count()), _DEFAULT_MAX_JOBS)

    def check_ids(self, info: SubjectInfo | None = None, saved: Iterable[str] = ()) -> list[str]:
        """Return the ids of the selected checks that belong to this shard.

        They include checks such as those of "multiply.matrix" if the subject `info` has that form,
        or had it in the `saved` checks.
        """
        names = (*routes(info), *saved) if info else ()
        ids = selected(self.only, {CheckId.parse(name).operation for name in names})
        return _dealt(ids, *self.shard) if self.shard else ids


def _dealt(ids: list[str], shard: int, count: int) -> list[str]:
    """One shard's checks. Those of one operation and region share work, so they stay together."""
    groups = [(own.operation, own.region) for own in map(CheckId.parse, ids)]
    own = set([*dict.fromkeys(groups)][shard - 1 :: count])
    return [check_id for check_id, group in zip(ids, groups, strict=True) if group in own]


def interpreter_from(folder: Path, name: str | None) -> str | None:
    """Resolve `name` against `folder`. A bare "python3.9" that is not there is left for PATH."""
    if not name or not name.strip():
        return name
    path = os.path.join(folder, os.path.expanduser(name))
    return path if os.path.dirname(name) or os.path.exists(path) else name


def grade_named(name: str) -> Grade:
    for grade in GRADES:
        if grade == name:
            return grade
    raise unknown("grade", name, GRADES)


def _require_whole(name: str, value: int | None, low: int, high: int) -> None:
    if value is not None and not (isinstance(value, int) and low <= value <= high):
        raise RotcheckError(f"{name} must be a whole number from {low} to {high:,}, not {value}")
