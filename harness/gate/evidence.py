"""Looks through a baseline's other entries for signs that a failure is not new.

A bug that shows only by chance has usually been recorded nearby: in another check of the same
function, or in the neighbouring region, as near-pole+90 is to pole+90.
"""

from collections import defaultdict

from rotcheck.contract.check_ids import CheckId
from rotcheck.contract.operations import OPERATIONS
from rotcheck.gate.baseline import SubjectBaseline
from rotcheck.gate.entries import SILENT_WAYS, Entry
from rotcheck.gate.margins import SAMPLED_MARGIN, covers
from rotcheck.suites.checks.catalog import catalog, find_check, unqualified
from rotcheck.suites.outcome.results import WRONG, CheckResult
from rotcheck.suites.outcome.way import RAISED, WRONG_ANSWER, Way
from rotcheck.suites.outcome.witness import unanswered_operation

# The neighbouring region counts as evidence only if at most this fraction of the inputs fail.
_FEW = 0.1


class Evidence:
    def __init__(self, before: SubjectBaseline) -> None:
        self._before, self._checks = before, catalog(before.precision)
        self._entries: dict[object, dict[str, Entry]] = defaultdict(dict)
        self._accuracy: dict[str, float] = defaultdict(float)
        # Format 1 does not say which failures depend on rounding, so any of them might.
        self._knows_luck = before.revision > 0
        for check_id, entry in before.checks.items():
            if check := find_check(check_id, before.precision):
                self._entries[self._place(check_id)][check_id] = entry
                if check.property.name == "accuracy" and entry.status != "deviation":
                    binding = CheckId.parse(check_id).binding
                    self._accuracy[binding] = max(self._accuracy[binding], entry.error or 0)

    def _place(self, check_id: str) -> object:
        """Return a key for one function, in any Euler sequence, at or near one singularity."""
        check = self._checks[unqualified(check_id)]
        function = CheckId.parse(check_id).function
        family = OPERATIONS[check.property.operation].family
        return family, function, check.region.name.removeprefix("near-").removeprefix("nearly-")

    def _around(self, *check_ids: str, next_door: bool = True) -> list[Entry]:
        return [
            entry
            for name in filter(None, check_ids)
            for other, entry in self._entries[self._place(name)].items()
            if next_door or CheckId.parse(other).region == CheckId.parse(name).region
        ]

    def batches_raise(self, check: CheckResult) -> bool:
        """Tell whether its batches were known to raise. They are then split, so results vary."""
        entry = self._before.checks.get(f"{check.binding}/batch/general")
        return bool(check.property_name != "batch" and entry and entry.known(RAISED))

    def batch_explains(self, part: CheckResult, way: Way) -> bool:
        """Tell whether `part` fails only in a batch, in a way known for that operation."""
        own = self._before.entries(part.binding)
        in_batch = part.cause == f"{part.binding}/batch/general" and self.batches_raise(part)
        return in_batch and any(entry.known(way) for entry in own)

    def accuracy(self, check: CheckResult) -> float:
        """The largest error that the operations of a check are known to make."""
        also = self._checks[unqualified(check.id)].property.also
        return max(self._accuracy[name] for name in (check.binding, *also))

    def had_luck(self, part: CheckResult, way: Way) -> bool:
        """Tell whether rounding alone made the baseline's build fail in this way and place.

        The recorded error must be at least an eighth of that of `part`, or 0.1 or more.
        """
        entries = self._around(part.id, part.cause, next_door=part.share <= _FEW)
        if self._knows_luck:
            sizes: list[float | None] = [e.luck[str(way)] for e in entries if str(way) in e.luck]
        else:
            sizes = [known.error for entry in entries if (known := entry.known(way))]
        error = part.max_error or 0 if way == WRONG_ANSWER else 0
        return any(covers(size, error, SAMPLED_MARGIN) for size in sizes)

    def explains(self, part: CheckResult, way: Way) -> bool:
        """Tell whether a known bug of the called operation explains the kind and size of `part`."""
        guilty = part.cause or (part.id if part.first_hand else "")
        error = part.max_error or 0 if way == WRONG_ANSWER else 0
        margin = SAMPLED_MARGIN * self._checks[unqualified(part.id)].property.calls
        message = part.worst.message if part.worst else ""
        # A wrong answer of one call can leave the next without any.
        passed_on = (
            way in SILENT_WAYS and unanswered_operation(message) != CheckId.parse(guilty).operation
        )
        for entry in self._around(guilty):
            if (known := entry.known(way)) and covers(known.error, error, margin):
                return True
            if passed_on and (off := entry.known(WRONG_ANSWER)) and (off.error or 0) > WRONG:
                return True
        return False
