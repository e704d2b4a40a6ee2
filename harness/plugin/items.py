"""The plugin's nodes: a collector for each subject, and an item for each of its checks."""

import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pytest
from msgspec.structs import replace

from rotcheck.api import sources_of
from rotcheck.contract.errors import RotcheckError
from rotcheck.plugin.plan import Plan
from rotcheck.reports import declarations, wording
from rotcheck.reports.code_pages import legible
from rotcheck.running import tasks
from rotcheck.running.run import require_fitting
from rotcheck.settings.config import load_config
from rotcheck.settings.options import Keywords, Options, stated
from rotcheck.suites.outcome.findings import findings
from rotcheck.suites.outcome.results import Change, CheckResult, SubjectResult
from rotcheck.testing import Request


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
            # One check covers one region, so it cannot tell how often the bug occurs overall.
            told = wording.account(finding, subject)
            lines = [line for line in told if line[0] not in ("how often", "everyday")]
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
    def __init__(self, *, plan: Plan, check_id: str, **arguments: Any) -> None:
        super().__init__(**arguments)
        self._plan, self._check_id = plan, check_id

    def runtest(self) -> None:
        subject, outcome = self._plan.subject, self._plan.judge(self._check_id)
        check, change = outcome.check, outcome.change
        if check and outcome.tolerated:
            size = wording.against_tier(check, subject.precision)
            pytest.xfail(wording.one_line(f"{outcome.tolerated}, which fail_on allows: {size}"))
        if change or check is None or check.status in ("fail", "error"):
            pytest.fail(_report(subject, check, change), pytrace=False)
        if check.status == "unsupported":
            pytest.skip(check.reason)
        if check.status != "pass":
            reason = check.reason or wording.against_tier(check, subject.precision)
            pytest.xfail(wording.one_line(f"{wording.status(check.status)}: {reason}"))

    def repr_failure(self, excinfo: pytest.ExceptionInfo[BaseException], style: Any = None) -> Any:
        if isinstance(excinfo.value, pytest.fail.Exception | RotcheckError):
            # If one character cannot be encoded, pytest escapes the whole report, line breaks too.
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
        plan = Plan(*plan_arguments)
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
    """Collects a request's checks. Flags override the request, which overrides the config file."""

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
        keywords = settings.under(request.keywords, sources) | stated(flags)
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
