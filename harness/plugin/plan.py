"""Judges a subject one check at a time, as pytest asks for them."""

from dataclasses import dataclass
from pathlib import Path

from msgspec.structs import replace

from rotcheck.adapters.sources import is_recording
from rotcheck.gate.gating import Gatekeeper
from rotcheck.running import places, tasks
from rotcheck.running.pools import Pool
from rotcheck.running.recordings import check_recording
from rotcheck.running.run import Source
from rotcheck.running.subject_entry import subject_result
from rotcheck.running.subject_run import SubjectRun
from rotcheck.settings.options import Keywords, Options
from rotcheck.suites.engine.effort import effort_named
from rotcheck.suites.outcome.findings import findings
from rotcheck.suites.outcome.results import (
    GRADES,
    Change,
    CheckResult,
    Grade,
    Results,
    SubjectResult,
    reaches,
)


@dataclass
class ItemResult:
    # None if the check is in the baseline, and no longer exists.
    check: CheckResult | None
    # How it got worse, if that stops the gate.
    change: Change | None
    # The grade of its failure or regression, if that is mild enough for `fail_on` to allow.
    tolerated: Grade | None


class Plan:
    def __init__(
        self, source: Source, keywords: Keywords, baseline: Path | None, alone: bool
    ) -> None:
        self._gate = Gatekeeper(baseline, keywords, alone) if baseline else None
        self._options = options = self._gate.options if self._gate else Options.of(keywords)
        if isinstance(source, str) and is_recording(source):
            self.subject = check_recording(Path(source), options)
            self._open = []
        else:
            self._target = tasks.Target.of(source, options)
            self._info = tasks.describe(self._target)
            self.subject = subject_result(self._info, options, source, "")
            # The unsupported checks are known without calling the subject.
            saved = self._gate.saved(self._info) if self._gate else {}
            planned = self._run(options.check_ids(self._info, saved), every_binding=True)
            self.subject.checks = planned.checks()
            self._open = planned.supported
        self.subject.label = self.subject.name
        if self._gate:
            self._gate.hold(self.subject)
        if not self._open:
            Results(subjects=[self.subject]).require_checked()

    @property
    def check_ids(self) -> list[str]:
        """The checks that the subject supports, and those that have vanished from its baseline."""
        settled = [check.id for check in self.subject.checked]
        worse = [change.check for change in _changes(self.subject) if change.worse]
        return list(dict.fromkeys([*self._open, *settled, *worse]))

    def judge(self, check_id: str) -> ItemResult:
        subject = self._judged(check_id) if check_id in self._open else self.subject
        check = next((check for check in subject.checks if check.id == check_id), None)
        change = next((change for change in _changes(subject) if change.check == check_id), None)
        grade = None
        if check and check.status in ("fail", "error"):
            grade = change.grade if change else _grade(check, subject)
        tolerated = None if reaches(grade, self._options.fail_on) else grade
        return ItemResult(check, change if change and change.worse else None, tolerated)

    def _judged(self, check_id: str) -> SubjectResult:
        run, pool = self._executed(check_id), Pool()
        (check,) = checks = run.checks()
        if check.failed and self._options.fail_on != GRADES[-1]:
            # As on the command line, a law takes the grade of the fault from which it follows.
            own = "" if check.first_hand else f"{check.binding}/accuracy/{check.region}"
            if (cause := check.cause or own) in self._open:
                checks = [*self._executed(cause).checks(), check]
        subject = replace(self.subject, checks=checks, notes=[])
        if self._gate:
            self._gate.hold(subject)
        if self._options.locate and not subject.passed:
            places.schedule_locating(run, subject, pool)
            pool.drain()
        return subject

    def _executed(self, check_id: str) -> SubjectRun:
        run, pool = self._run([check_id]), Pool()
        run.schedule(pool, lambda *_: None)
        pool.drain()
        return run

    def _run(self, ids: list[str], every_binding: bool = False) -> SubjectRun:
        options, info = self._options, self._info
        effort = self._gate.effort if self._gate else effort_named(options.effort, options.cases)
        saved = self._gate.saved(info) if self._gate else {}
        aiming = options.coverage and (not self._gate or self._gate.aims(info))
        return SubjectRun(
            info.name,
            self._target,
            info,
            ids,
            effort,
            options.seed,
            saved,
            every_binding,
            coverage=aiming,
            aiming=aiming,
            only=options.only,
        )


def _changes(subject: SubjectResult) -> list[Change]:
    return subject.gate.changes if subject.gate else []


def _grade(check: CheckResult, subject: SubjectResult) -> Grade | None:
    """Return the grade of the most severe finding to which the check belongs."""
    own = (f for f in findings(subject) if check.id in {c.id for c in f.checks + f.consequences})
    return min((finding.grade for finding in own), key=GRADES.index, default=check.grade)


# Its name in earlier releases.
Outcome = ItemResult
