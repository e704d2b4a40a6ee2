"""Puts what tracing finds into a subject's results."""

from contextlib import suppress
from functools import partial
from pathlib import Path

from msgspec.structs import replace

from rotcheck.running.pools import Pool
from rotcheck.running.subject_run import SubjectRun
from rotcheck.suites.causes import is_refuted
from rotcheck.suites.outcome.coverage import combined
from rotcheck.suites.outcome.findings import findings
from rotcheck.suites.outcome.results import CheckResult, SubjectResult, Trail


def _near(file: str) -> str:
    """From the working directory if it lies there, as a pull request names it."""
    with suppress(ValueError, OSError):
        return Path(file).relative_to(Path.cwd().resolve()).as_posix()
    return file


def _near_trail(trail: Trail) -> Trail:
    def near(place: str) -> str:
        file, colon, line = place.rpartition(":")
        return place and _near(file) + colon + line

    return Trail(
        entry=near(trail.entry),
        functions=[*map(near, trail.functions)],
        lines=[*map(near, trail.lines)],
    )


def record_reach(run: SubjectRun | None, result: SubjectResult) -> None:
    """A recording has no `run`."""
    reached, trouble = (run.reach, run.untraced) if run else ([], "")
    result.coverage = combined(replace(reach, file=_near(reach.file)) for reach in reached)
    if reached and trouble:
        result.notes.append(f"--coverage is incomplete: {trouble}")
    elif not reached and (not run or run.supported):
        result.notes.append(f"--coverage does not apply: {trouble or 'no source was seen to run'}")


def _faults(checks: list[CheckResult]) -> list[CheckResult]:
    """A convention is no fault, and has no place."""
    parts = (part for check in checks if check.failed for part in (check, *check.others))
    return [part for part in parts if not part.hint and part.kind != "convention"]


def explain_recording(result: SubjectResult) -> None:
    for part in _faults(result.checks):
        part.unlocated = "A recording holds only numbers, so there is no source to look in."


def schedule_locating(run: SubjectRun, result: SubjectResult, pool: Pool) -> None:
    """Each way of failing is located by itself, so that shards agree with a whole run."""
    failed = [check for check in run.checks() if check.failed]
    if not failed:
        return
    from rotcheck.running import tracing
    from rotcheck.suites.locating.locator import obstacle

    # Those that reports show go first, in case time runs out.
    shown = {(f.lead.id, f.lead.kind) for f in findings(replace(result, checks=failed))}
    for part in _faults(failed):
        part.unlocated = obstacle(part)
    parts = [part for part in _faults(failed) if not part.unlocated]
    parts.sort(key=lambda part: (part.id, part.kind) not in shown)

    by_binding: dict[str, list[CheckResult]] = {}
    for part in parts:
        by_binding.setdefault(part.binding, []).append(part)

    def settle(own: list[CheckResult], outcome: tracing.Located) -> None:
        places, trouble = outcome
        result.unlocated = result.unlocated or trouble
        for part, place in zip(own, places, strict=True):
            part.trail = place.trail and _near_trail(place.trail)
            part.unlocated = place.unlocated
            if found := place.location:
                callers = [(_near(file), line) for file, line in found.callers]
                part.location = replace(found, file=_near(found.file), callers=callers)
                if part.diagnosis and is_refuted(part.diagnosis, found, place.one_formula):
                    part.diagnosis = None

    locate = partial(tracing.locate, run.target)
    pool.feed((partial(locate, own), partial(settle, own)) for own in by_binding.values())
