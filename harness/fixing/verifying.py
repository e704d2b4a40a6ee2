"""Holds a patched copy of the subject to every check that reaches the patch, and to the gate."""

import shlex
from collections.abc import Collection, Sequence
from contextlib import closing
from dataclasses import dataclass, replace

import msgspec

from rotcheck.adapters.launching.launch import Launch
from rotcheck.contract.check_ids import CheckId
from rotcheck.fixing import guards
from rotcheck.fixing.screening import witness_rows
from rotcheck.gate.baseline import baseline_of
from rotcheck.gate.changes import verdicts
from rotcheck.gate.comparison import Verdict
from rotcheck.gate.gating import gate_effort
from rotcheck.running.run import Progress, Run
from rotcheck.settings.options import Options
from rotcheck.suites.checks.catalog import check_named, unqualified, unsupported_reason
from rotcheck.suites.checks.probe import Session
from rotcheck.suites.engine.effort import EFFORTS, Effort
from rotcheck.suites.outcome.findings import Finding
from rotcheck.suites.outcome.patch import Effect
from rotcheck.suites.outcome.results import WRONG, CheckResult, SubjectResult

# A partial fix must lower the worst error by this factor.
PARTIAL_FACTOR = 10
# A fault in this share of a region's cases can hide a convention.
_HIDING = 0.5


def _worst(checks: Sequence[CheckResult]) -> float:
    return max((check.max_error or 0 for check in checks), default=0)


@dataclass
class Verification:
    # The results of the patched subject, by check.
    checks: dict[str, CheckResult]
    operations: set[str]
    # The checks that got worse.
    worse: list[CheckResult]
    guards: guards.Guards

    @property
    def is_safe(self) -> bool:
        return not self.worse and not self.guards.lost

    def left_of(self, finding: Finding) -> list[CheckResult]:
        """The failures of a finding that are still there."""
        return [
            part
            for own in finding.checks
            for part in (self.checks[own.id].parts if own.id in self.checks else [own])
            if part.kind == own.kind and not part.hint
        ]

    def effect_on(self, finding: Finding) -> Effect | None:
        """None unless the finding is gone, or much smaller and no longer a wrong answer."""
        left, before = self.left_of(finding), _worst(finding.checks)
        after: float | None = _worst(left)
        if left and _worst(left) > min(WRONG, before / PARTIAL_FACTOR):
            return None
        if not left:
            rerun = [self.checks[own.id] for own in finding.checks]
            # The error of a check that still fails belongs to another fault, or to a convention.
            passing = [check for check in rerun if check.status == "pass"]
            after = _worst(passing) if passing else None
        remaining = [*dict.fromkeys(part.id for part in left)]
        lead = finding.lead
        return Effect(
            check=lead.id, kind=lead.kind, before=before, after=after, remaining=remaining
        )


class Verifier:
    """`session` is the original subject, and `found` its results."""

    def __init__(
        self, found: SubjectResult, session: Session, options: Options, progress: Progress
    ) -> None:
        self._found, self._session, self._progress = found, session, progress
        # --effort and --only choose the faults to fix. They never make a patch pass more easily.
        effort = "normal" if options.effort == "quick" else options.effort
        self._options = replace(options, effort=effort, cases=None, only=(), coverage=False)
        self._seed = options.seed
        self._baseline: dict[str, CheckResult] = {}
        self._saved = witness_rows(part for check in found.checks for part in check.parts)

    def _globs(self, operations: Collection[str]) -> list[str]:
        """They select each check that calls one of the operations, even in a law."""
        globs = []
        for check_id in self._options.check_ids(self._session.info):
            check, parts = check_named(check_id, self._found.precision), CheckId.parse(check_id)
            reaches = any(name in operations for name in check.property.needs)
            if reaches and all(name in self._session.routes for name in check.property.needs):
                views = map(self._session.using, self._session.further_bindings(parts.operation))
                if not all(unsupported_reason(view, check) for view in (self._session, *views)):
                    globs.append(f"{parts.operation}/{parts.property}/*")
        return globs

    def _run(
        self, source: str, globs: Collection[str], effort: Effort, doing: str
    ) -> SubjectResult:
        # Each run has a seed that neither the search nor an earlier run has used.
        self._seed = (self._seed + 1) % 2**63
        options = replace(self._options, only=tuple(dict.fromkeys(globs)), seed=self._seed)
        if source != self._found.source:
            options = replace(options, include_dirs=(), python=None)

        def report(text: str, done: int, total: int) -> None:
            self._progress(f"{doing}: {text}", done, total)

        run = Run([source], options, report, effort, lambda _: self._saved, survey=False)
        return run.execute().subjects[0]

    def _record(self, checks: Sequence[CheckResult]) -> list[CheckResult]:
        """The results of the original for the same checks, as a baseline needs them."""
        if missing := [unqualified(c.id) for c in checks if c.id not in self._baseline]:
            effort = gate_effort(self._options, for_baseline=True)
            subject = self._run(self._found.source, missing, effort, "baseline")
            self._baseline |= {check.id: check for check in subject.checks}
            self._keep(subject.checks)
        # A binding may offer functions that this release of its library lacks.
        recorded = (self._baseline.get(check.id) for check in checks)
        return [check for check in recorded if check and check.status != "unsupported"]

    def _keep(self, checks: Sequence[CheckResult]) -> None:
        """Later runs replay their failing cases."""
        parts = (part for check in checks for part in check.parts if not part.read_as)
        for check_id, rows in witness_rows(parts).items():
            known = self._saved.setdefault(check_id, [])
            known += [row for row in rows if row not in known]

    def _is_worse(self, check: CheckResult, verdict: Verdict) -> bool:
        old = self._baseline[check.id]
        if verdict.worse != "convention" or not old.failed:
            # The gate lets a borderline failure pass, but a patch must not bring one in.
            return bool(verdict.worse) or verdict.kind == "borderline"
        # A fault can hide a convention, which then shows once the fault is gone.
        hints = [part.hint for part in check.parts if part.hint and part.way in verdict.ways]
        earlier = (*self._found.checks, *self._baseline.values())
        peers = (other for other in earlier if other.binding == check.binding)
        known = {part.hint.choice for peer in peers for part in peer.parts if part.hint}
        return any(h.settings or not (h.choice in known or old.share > _HIDING) for h in hints)

    def verify(self, patched: Launch, operations: set[str]) -> Verification:
        source = f"exec:{shlex.join(patched.command)}"
        # Only Hypothesis draws such numbers as 1e-295, and a gate's own effort leaves it out.
        effort = replace(gate_effort(self._options).times(2), draws=EFFORTS["deep"].draws)
        subject = self._run(source, self._globs(operations), effort, "verifying")
        self._keep(subject.checks)
        # Where a new failure shows, the original gets to try the same inputs.
        for check in subject.checks:
            if (old := self._baseline.get(check.id)) and check.ways.keys() - old.ways.keys():
                del self._baseline[check.id]
        # A check that failed and now passes cannot have got worse, and its baseline is the dearest.
        failed = {check.id: check for check in self._found.checks if check.failed}
        checks = {c.id: c for c in subject.checked if c.id in failed and c.status == "pass"}
        before = self._record([check for check in subject.checked if check.id not in checks])
        gated = {check.id for check in before}
        subject.checks = [check for check in subject.checks if check.id in gated]
        # The gate judges a law by the errors that its operations were known to make.
        before += [failed[check_id] for check_id in checks]
        checks |= {check.id: check for check in subject.checks}
        changes = verdicts(
            subject, baseline_of(msgspec.structs.replace(subject, checks=before)), ()
        )
        worse = [checks[name] for name, change in changes if self._is_worse(checks[name], change)]
        with closing(patched.open(self._options.timeout)) as process:
            after = guards.behaviour(Session(process, self._options.limits), operations)
        usual = guards.behaviour(self._session, operations)
        self._session.subject.close()
        return Verification(checks, operations, worse, guards.compared(usual, after))
