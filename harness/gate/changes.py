"""What got worse, or better, since a baseline.

A worst case that was found by sampling moves a little with the seed, the compiler and the maths
library. Each rule leaves a margin for that; docs/gate.md lists them.
"""

import math
from collections.abc import Iterator, Sequence
from fnmatch import fnmatchcase

from rotcheck.contract.precision import EPSILON
from rotcheck.gate.baseline import Entry, Recorded
from rotcheck.suites.checks.catalog import catalog
from rotcheck.suites.results import GROSS, NO_ANSWER, Change, CheckResult, SubjectResult

# How far a failure may grow, and how far past its tolerance a check that was near it may go.
# Accuracy checks search for their worst case, which makes it steadier than a sampled one.
_SEARCHED_MARGIN = 2
_SAMPLED_MARGIN = 8
# Within tolerance, an error counts as worse or better from this factor on.
_ACCURACY_FACTOR = 16
_NOISE_EPSILONS = 2


class _Comparison:
    def __init__(self, subject: SubjectResult, before: Recorded, same_sweeps: bool) -> None:
        self.before = before
        self.same_sweeps = same_sweeps
        self.floor = _NOISE_EPSILONS * EPSILON[subject.precision]
        self.levels: dict[str, float] = {}
        for check_id, entry in before.checks.items():
            operation, aspect, _ = [*check_id.split("/"), "", ""][:3]
            if aspect == "accuracy" and entry.status != "deviation":
                self.levels[operation] = max(self.levels.get(operation, 0), entry.error or 0)

    def of(self, check: CheckResult) -> tuple[str, bool, str] | None:
        """The kind of change, whether it is for the worse, and its description."""
        entry = self.before.checks.get(check.id)
        if entry is None:
            return self._unrecorded(check)
        if check.status == "unsupported":
            return "vanished", True, f"is no longer checked ({check.reason})"
        if check.status == "pass":
            if entry.failed:
                return "fixed", False, "passes now; its entry is stale"
            return self._within_tolerance(check, entry)
        if check.status == "deviation" and entry.failed:
            return (
                None if entry.status == "deviation" else ("declared", False, "is now a deviation")
            )
        cause = self.before.checks.get(check.cause)
        if cause and cause.failed:
            # The check that is at fault is held to its own entry.
            return None
        return self._still_failing(check, entry) if entry.failed else self._failing(check, entry)

    def _unrecorded(self, check: CheckResult) -> tuple[str, bool, str] | None:
        if check.status == "unsupported":
            return None
        added = set(catalog()[check.id].property.needs) & set(self.before.lacks)
        if check.failed and added:
            return "new-failure", True, f"fails, in the new operation {min(added)}: {_size(check)}"
        outcome = f"fails: {_size(check)}" if check.failed else "passes"
        return "new-check", False, f"is not in the baseline, and {outcome}"

    def _failing(self, check: CheckResult, entry: Entry) -> tuple[str, bool, str]:
        limit = check.tolerance + (check.worst.allowance if check.worst else 0)
        near = _margin(check) * min(limit, entry.error or 0)
        if (check.max_error or 0) <= near and not check.unanswered:
            text = f"was at {entry.error:.2g} and is now just over its tolerance: {_size(check)}"
            return "borderline", False, text
        operation = f"{check.operation}/{check.aspect}/"
        elsewhere = any(e.failed for k, e in self.before.checks.items() if k.startswith(operation))
        if elsewhere:
            return "spread", True, f"a known failure has spread to this region: {_size(check)}"
        return "new-failure", True, f"passed, and now fails: {_size(check)}"

    def _still_failing(self, check: CheckResult, entry: Entry) -> tuple[str, bool, str] | None:
        error, level = check.max_error or 0, entry.error
        if check.status == "error" and entry.status != "error":
            return "grew", True, f"now crashes: {_size(check)}"
        if entry.status == "error":
            return None
        gross = entry.no_answer or (level or 0) >= GROSS
        if (error == NO_ANSWER or check.unanswered) and not gross:
            return "grew", True, "now also gives NaN or raises"
        if level is not None and level < GROSS and _margin(check) * level < error < NO_ANSWER:
            return "grew", True, f"the error grew from {level:.2g} to {error:.2g}"
        # Six standard deviations of a share, and never less than a clear step.
        step = max(0.15, 3 / math.sqrt(max(check.swept, 1)))
        if self.same_sweeps and entry.status == "fail" and check.share > entry.share + step:
            return (
                "grew",
                True,
                f"fails on {check.share:.0%} of its cases, up from {entry.share:.0%}",
            )
        if level is not None and error * _ACCURACY_FACTOR < level:
            return "improved", False, f"still fails, but by {error:.2g} instead of {level:.2g}"
        return None

    def _within_tolerance(self, check: CheckResult, entry: Entry) -> tuple[str, bool, str] | None:
        error, level = check.max_error or 0, max(entry.error or 0, self.floor)
        if check.aspect != "accuracy":
            # A law can reach any error that its operations are known to make, on a rare input.
            needs = catalog()[check.id].property.needs
            level = max(level, *(self.levels.get(name, 0) for name in needs))
        elif max(error, self.floor) * _ACCURACY_FACTOR < level:
            return "improved", False, f"the error fell from {level:.2g} to {error:.2g}"
        if error > _ACCURACY_FACTOR * level:
            text = (
                f"within tolerance, but the error rose from {entry.error or 0:.2g} to {error:.2g}"
            )
            return "less-accurate", True, text
        return None


def _margin(check: CheckResult) -> int:
    return _SEARCHED_MARGIN if check.aspect == "accuracy" else _SAMPLED_MARGIN


def _size(check: CheckResult) -> str:
    if check.max_error == NO_ANSWER and check.worst:
        return check.worst.message.partition("\n")[0]
    return f"{check.max_error:.2g} against {check.tolerance:.2g}"


def changes(
    subject: SubjectResult, before: Recorded, only: Sequence[str], same_sweeps: bool
) -> Iterator[Change]:
    """`same_sweeps`: the baseline drew its inputs from the same distributions as this run."""
    comparison = _Comparison(subject, before, same_sweeps)
    for check in subject.checks:
        if found := comparison.of(check):
            yield Change(check=check.id, kind=found[0], worse=found[1], text=found[2])
    # A recording has results only for the regions that its rows fall in.
    present = {c.id for c in subject.checks} if subject.language == "recording" else catalog()
    for check_id in before.checks:
        wanted = not only or any(fnmatchcase(check_id, glob) for glob in only)
        if wanted and check_id not in present:
            text = "is in the baseline, but there is no such check now"
            yield Change(check=check_id, kind="vanished", worse=True, text=text)
