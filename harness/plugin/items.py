"""The plugin's nodes: a collector for each subject, and an item for each of its checks."""

import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pytest
from msgspec.structs import replace

from rotcheck.adapters.sources import is_recording
from rotcheck.api import sources_of
from rotcheck.contract.errors import RotcheckError
from rotcheck.gate.gating import Gatekeeper
from rotcheck.reports import declarations, wording
from rotcheck.reports.code_pages import legible
from rotcheck.running import places, tasks
from rotcheck.running.pools import Pool
from rotcheck.running.records import check_recording, subject_result
from rotcheck.running.run import Source, require_fitting
from rotcheck.running.subject_run import SubjectRun
from rotcheck.settings.config import Config, load_config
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
from rotcheck.testing import Request


class _Plan:
    """One subject, ready to be judged a check at a time in this process."""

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
            # What is settled without a call: the unsupported checks.
            planned = self._run(options.check_ids(), every_binding=True)
            self.subject.checks = planned.checks()
            self._open = planned.supported
        self.subject.label = self.subject.name
        self._hold(self.subject)
        if not self._open:
            Results(subjects=[self.subject]).require_checked()

    @property
    def check_ids(self) -> list[str]:
        """The checks that the subject supports, and those that have vanished from its baseline."""
        settled = [check.id for check in self.subject.checked]
        return list(dict.fromkeys([*self._open, *settled, *_worse(self.subject)]))

    def judge(self, check_id: str) -> tuple[CheckResult | None, Change | None]:
        """The result, unless the check no longer exists, and how it got worse, if it did."""
        subject = self.subject
        if check_id in self._open:
            run, pool = self._run([check_id]), Pool()
            run.schedule(pool, lambda *_: None)
            pool.drain()
            subject = replace(subject, checks=run.checks(), notes=[])
            self._hold(subject)
            if self._options.locate and not subject.passed:
                places.schedule_locating(run, subject, pool)
                pool.drain()
        result = next((check for check in subject.checks if check.id == check_id), None)
        return result, _worse(subject).get(check_id)

    def tolerated(self, check: CheckResult) -> Grade | None:
        """The grade of a failing check, if that is milder than `fail_on`."""
        fail_on, grade = self._options.fail_on, check.grade
        if fail_on != GRADES[-1] and (check.cause or not check.first_hand):
            # As on the command line, a law takes the grade of the fault from which it follows.
            cause, _ = self.judge(check.cause or f"{check.binding}/accuracy/{check.region}")
            found = findings(replace(self.subject, checks=[*filter(None, [cause]), check]))
            own = (f for f in found if check.id in {c.id for c in f.checks + f.consequences})
            grade = min((finding.grade for finding in own), key=GRADES.index, default=grade)
        return None if reaches(grade, fail_on) else grade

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
        )

    def _hold(self, subject: SubjectResult) -> None:
        if self._gate:
            self._gate.hold(subject)


def _worse(subject: SubjectResult) -> dict[str, Change]:
    changes = subject.gate.changes if subject.gate else []
    return {change.check: change for change in changes if change.worse}


def _report(subject: SubjectResult, check: CheckResult | None, change: Change | None) -> str:
    """What the terminal report would say of this one check."""
    blocks: list[tuple[str, list[tuple[str, str]]]] = []
    if change:
        lines = []
        if check and check.worst and not check.failed:
            lines = wording.case_lines(
                check.worst, check.metric, check.tolerance, subject.precision
            )
        blocks.append((f"worse than its baseline ({change.kind}): {change.text}", lines))
    if check:
        for finding in findings(replace(subject, checks=[replace(check, cause="")])):
            lines = wording.finding_lines(finding, subject.precision, subject.functions)
            lines = [("grade", finding.grade), *lines, *declarations.lines(subject, finding)]
            title = wording.title(finding, subject.functions)
            if check.cause:
                title += f", because of {check.cause}"
                lines = [line for line in lines if line[0] != "grade"]
            blocks.append((title, lines))
    text = []
    for title, lines in blocks:
        text.append(wording.one_line(title))
        for label, body in lines:
            text.append(
                f"    {label:<12} " + wording.printable(body).replace("\n", "\n" + " " * 17)
            )
    return "\n".join(text)


class CheckItem(pytest.Item):
    def __init__(self, *, plan: _Plan, check_id: str, **arguments: Any) -> None:
        super().__init__(**arguments)
        self._plan, self._check_id = plan, check_id

    def runtest(self) -> None:
        check, change = self._plan.judge(self._check_id)
        if (
            check
            and check.status == "fail"
            and not change
            and (grade := self._plan.tolerated(check))
        ):
            size = wording.against_tier(check, self._plan.subject.precision)
            pytest.xfail(wording.one_line(f"{grade}, which fail_on allows: {size}"))
        if change or check is None or check.status in ("fail", "error"):
            pytest.fail(_report(self._plan.subject, check, change), pytrace=False)
        if check.status != "pass":
            reason = check.reason or wording.against_tier(check, self._plan.subject.precision)
            pytest.xfail(wording.one_line(f"{check.status}: {reason}"))

    def repr_failure(self, excinfo: pytest.ExceptionInfo[BaseException], style: Any = None) -> Any:
        if isinstance(excinfo.value, pytest.fail.Exception | RotcheckError):
            # pytest escapes a whole report, line breaks too, for one symbol that it cannot write.
            encoding = getattr(sys.__stdout__, "encoding", None) or "utf-8"
            return legible(wording.printable(str(excinfo.value)), encoding)
        return super().repr_failure(excinfo, style)

    def reportinfo(self) -> tuple[Path, int, str]:
        return self.path, 0, f"{wording.subject_name(self._plan.subject)} {self.name}"


class _Collector(pytest.Collector):
    def repr_failure(self, excinfo: pytest.ExceptionInfo[BaseException]) -> Any:  # type: ignore[override]
        if isinstance(excinfo.value, RotcheckError):
            return wording.printable(f"rotcheck: {excinfo.value}")
        return super().repr_failure(excinfo)

    def reportinfo(self) -> tuple[Path, int, str]:
        return self.path, 0, self.name

    def _items(self, *plan_arguments: Any) -> Iterator[CheckItem]:
        # For a run that only collects, or that stops early.
        self.config.add_cleanup(tasks.release)
        plan = _Plan(*plan_arguments)
        for check_id in plan.check_ids:
            name = wording.one_line(check_id)
            yield CheckItem.from_parent(self, name=name, plan=plan, check_id=check_id)


class _SubjectChecks(_Collector):
    def __init__(self, *, plan_arguments: tuple[Any, ...], **arguments: Any) -> None:
        super().__init__(**arguments)
        self._plan_arguments = plan_arguments

    def collect(self) -> Iterator[CheckItem]:
        return self._items(*self._plan_arguments)


class Checks(_Collector):
    """The checks of a request. Options on the command line win over it, and it over the files."""

    def __init__(self, *, request: Request, **arguments: Any) -> None:
        super().__init__(**arguments)
        self._request = request

    def collect(self) -> Iterator[CheckItem | _SubjectChecks]:
        given, request = self.config.option, self._request
        for key in ("jobs", "resume", "dask", "shard"):
            if key in request.keywords:
                raise RotcheckError(f"{key} does not apply under pytest; use pytest-xdist")
        on_command_line = self.parent is self.session
        start = self.config.invocation_params.dir if on_command_line else self.path.parent
        settings = load_config(given.rotcheck_config and Path(given.rotcheck_config), start)
        named = given.rotcheck_baseline or request.baseline or settings.baseline
        baseline = Path(named) if named and not given.rotcheck_no_baseline else None
        sources = sources_of(request.subjects)
        if not sources or (on_command_line and given.rotcheck_configured):
            if not settings.subjects:
                raise RotcheckError("no subject is configured; set `subjects` in rotcheck.toml")
            sources += settings.subjects
        sources = [source for i, source in enumerate(sources) if source not in sources[:i]]
        flags: Keywords = {
            "profile": given.rotcheck_profile,
            "only": given.rotcheck_only,
            "effort": given.rotcheck_effort,
            "cases": given.rotcheck_cases,
            "seed": given.rotcheck_seed,
            "timeout": given.rotcheck_timeout,
            "include_dirs": given.rotcheck_include,
            "python": given.rotcheck_python,
            "fail_on": given.rotcheck_fail_on,
        }
        keywords = Config(keywords=settings.under(request.keywords, sources)).under(flags)
        require_fitting(sources, Options.of(keywords))

        if len(sources) == 1 and not on_command_line:
            yield from self._items(sources[0], keywords, baseline, True)
            return
        names = [s if isinstance(s, str) else f"{s.info.name}:{s.info.precision}" for s in sources]
        for index, (source, name) in enumerate(zip(sources, names, strict=True)):
            again = names[:index].count(name)
            yield _SubjectChecks.from_parent(
                self,
                name=wording.one_line(name) + f" ({again + 1})" * bool(again),
                plan_arguments=(source, keywords, baseline, len(sources) == 1),
            )


def from_command_line(session: pytest.Session) -> Checks:
    request = Request(session.config.option.rotcheck or [], None, {})
    path = session.config.rootpath / "rotcheck"
    return Checks.from_parent(
        session, name="rotcheck", nodeid="rotcheck", path=path, request=request
    )
