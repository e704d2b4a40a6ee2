"""Runs against a baseline, and runs that record one."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path

from rotcheck.contract.errors import RotcheckError
from rotcheck.contract.subject import SubjectInfo
from rotcheck.gate import baseline as baselines
from rotcheck.gate.baseline import Baseline, SubjectBaseline
from rotcheck.gate.changes import changes, verdicts
from rotcheck.gate.revisions import other_inputs, restated
from rotcheck.running.run import Interrupted, Progress, Run, Source
from rotcheck.running.subject_run import Saved
from rotcheck.settings.options import Keywords, Options, stated
from rotcheck.suites.checks.catalog import find_check
from rotcheck.suites.engine.effort import Effort, effort_named
from rotcheck.suites.gate.panel import GateEffort
from rotcheck.suites.outcome.results import Change, Gate, Results, SubjectResult

# A baseline tries this many times more inputs than a check, so later seeds rarely find more.
_THOROUGHNESS = 4
_LET_THROUGH = ("borderline", "luck", "new-check", "remeasured")


def _options_for(baseline: Baseline, keywords: Keywords) -> Options:
    """Return the options for a run. Those that are not given are taken from the baseline."""
    recorded = Keywords(
        profile=baseline.profile,
        effort=baseline.effort,
        cases=baseline.cases,
        seed=baseline.seed,
        only=baseline.only,
    )
    options = Options.of(recorded | stated(keywords))
    return replace(options, coverage=True) if any(s.aimed for s in baseline.subjects) else options


def gate_effort(options: Options, for_baseline: bool = False) -> Effort:
    # Hypothesis is left out, because a seed does not fix what it draws. The gate also compares
    # errors within tolerance, so recording and checking must search in the same way.
    settings = asdict(replace(effort_named(options.effort, options.cases), draws=0, promising=0))
    effort = GateEffort(**settings, for_baseline=for_baseline)
    return effort.times(_THOROUGHNESS) if for_baseline else effort


def _witnesses(before: SubjectBaseline) -> Saved:
    return {
        check_id: restated(before.revision, check, entry.witnesses)
        for check_id, entry in before.checks.items()
        if (check := find_check(check_id, entry.precision or before.precision))
    }


class Gatekeeper:
    """Holds a baseline, and the options and effort for runs that are compared with it."""

    def __init__(self, path: Path, keywords: Keywords, alone: bool) -> None:
        self._path, self._alone = path, alone
        self._baseline = baselines.load(path)
        self.options = _options_for(self._baseline, keywords)
        self.effort = gate_effort(self.options)
        if self.options.profile != (recorded := self._baseline.profile):
            raise RotcheckError(f"{path} is for the profile {recorded}, not {self.options.profile}")

    def _before(self, subject: SubjectInfo | SubjectResult) -> SubjectBaseline:
        return self._baseline.recorded(subject.name, subject.precision, self._alone)

    def saved(self, info: SubjectInfo) -> Saved:
        return _witnesses(self._before(info))

    def aims(self, info: SubjectInfo) -> bool:
        """Tell whether to aim inputs at the source's constants, which is only if the baseline did.

        Otherwise an old bug that the baseline could not have found would fail the gate.
        """
        return self._before(info).aimed

    def hold(self, subject: SubjectResult) -> None:
        """Attach the changes, and mark as known each failure that is no worse than recorded."""
        before = self._before(subject)
        found = dict(verdicts(subject, before, self.options.only))
        listed = [verdict.change(name, self.options.fail_on) for name, verdict in found.items()]
        subject.gate = Gate(baseline=str(self._path), changes=listed)
        for check in subject.checks:
            check.panel, verdict = None, found.get(check.id)
            if check.failed and not (verdict and verdict.worse):
                entry = before.checks.get(check.id)
                check.status = "known"
                check.reason = (entry.reason if entry else "") or (verdict.text if verdict else "")
            elif check.failed and verdict and verdict.ways:
                for part in (check, *check.others):
                    part.held = part.way not in verdict.ways
        if any(verdict.kind == "remeasured" for verdict in found.values()):
            subject.notes.append(
                "Checks marked remeasured changed in rotcheck since the baseline; "
                "`rotcheck baseline` records them afresh."
            )
        if subject.coverage and not before.aimed:
            subject.notes.append(
                "No input was aimed at the source's numbers, as none was for the baseline; "
                "`rotcheck baseline --coverage` changes that."
            )
        if before.name != subject.name:
            subject.notes.append(f"The baseline was recorded under the name {before.name}.")


def check_against(
    path: Path, sources: Sequence[Source], keywords: Keywords, progress: Progress
) -> Results:
    keeper = Gatekeeper(path, keywords, alone=len(sources) == 1)

    def held(results: Results) -> Results:
        for subject in results.subjects:
            keeper.hold(subject)
        return results

    run = Run(sources, keeper.options, progress, keeper.effort, keeper.saved, aiming=keeper.aims)
    try:
        return held(run.execute())
    except Interrupted as interruption:
        held(interruption.results)
        raise


@dataclass
class Proposal:
    """A baseline that is ready to be saved, and how it differs from the file's."""

    baseline: Baseline
    results: Results
    # (subject, change) for each change that the old baseline would not accept.
    loosened: list[tuple[str, Change]]
    # The remaining changes, such as improvements.
    other: list[tuple[str, Change]]


def propose(
    path: Path, sources: Sequence[Source], keywords: Keywords, progress: Progress
) -> Proposal:
    old = baselines.load(path) if path.exists() and path.stat().st_size else None
    options = _options_for(old, keywords) if old else Options.of(keywords)
    if options.shard:
        raise RotcheckError("a baseline cannot be recorded in shards")

    def before(subject: SubjectInfo | SubjectResult) -> SubjectBaseline | None:
        return old.find(subject.name, subject.precision, len(sources) == 1) if old else None

    def saved(info: SubjectInfo) -> Saved:
        return _witnesses(recorded) if (recorded := before(info)) else {}

    effort = gate_effort(options, for_baseline=True)
    results = Run(sources, options, progress, effort, saved, survey=False).execute()
    results.require_checked()
    if len({(s.name, s.precision) for s in results.subjects}) < len(results.subjects):
        raise RotcheckError("the subjects of one baseline need different names")
    baseline = Baseline(
        rotcheck=results.rotcheck,
        profile=options.profile,
        effort=options.effort,
        cases=options.cases,
        seed=options.seed,
        only=list(options.only),
        subjects=[],
    )
    proposal = Proposal(baseline, results, [], [])
    replaced = []
    for subject in results.subjects:
        fresh, recorded = baselines.baseline_of(subject), before(subject)
        baseline.subjects.append(fresh)
        if old and recorded:
            replaced.append(recorded)
            _carry_over(proposal, subject, fresh, recorded, old)
        for check in subject.checks:
            check.panel = None
    if old:
        others = [subject for subject in old.subjects if subject not in replaced]
        if others and (old.profile, old.only) != (baseline.profile, baseline.only):
            raise RotcheckError(
                f"{path} also holds {others[0].name}, under another profile or --only"
            )
        baseline.subjects += others
    return proposal


def _carry_over(
    proposal: Proposal,
    subject: SubjectResult,
    fresh: SubjectBaseline,
    before: SubjectBaseline,
    old: Baseline,
) -> None:
    """Keep the user's reasons, and each old entry that still holds, so that the diff is small."""
    found = {change.check: change for change in changes(subject, before, ())}
    for check_id in before.checks.keys() - fresh.checks.keys() - found.keys():
        text = "is outside --only, and would be dropped"
        found[check_id] = Change(check=check_id, kind="vanished", worse=True, text=text)
    if old.profile != proposal.baseline.profile:
        text = f"changes from {old.profile} to {proposal.baseline.profile}"
        found["profile"] = Change(check="the profile", kind="profile", worse=True, text=text)
    # `check` tolerates these failures, but recording them as known still takes --accept.
    accepting = {name for name, change in found.items() if change.kind in _LET_THROUGH}
    saved = _witnesses(before)
    for check_id, entry in fresh.checks.items():
        previous = before.checks.get(check_id)
        if entry.status in ("pass", "deviation"):
            accepting.discard(check_id)
        if previous is None:
            continue
        alike = (before.revision, previous.status) == (fresh.revision, entry.status)
        if alike and check_id not in found and not other_inputs(previous.stamp, entry.stamp):
            fresh.checks[check_id] = previous
            continue
        if previous.reason and entry.failed:
            entry.reason = previous.reason
        if check_id not in found:
            # Only the entry's format changes. Keep its old inputs, since the user may have added
            # some.
            entry.witnesses += [list(row) for row in saved[check_id] if row not in entry.witnesses]
    for check_id, change in sorted(found.items()):
        loosens = change.worse or check_id in accepting
        (proposal.loosened if loosens else proposal.other).append((subject.label, change))
