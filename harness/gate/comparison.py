"""The rules that decide whether one check is worse, or better, than its entry in a baseline.

The worst error that sampling finds varies a little with the seed, the compiler and the maths
library. Each rule leaves a margin for that; docs/explanations/gate.md explains them.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from msgspec.structs import replace

from rotcheck.contract.check_ids import CheckId
from rotcheck.contract.precision import EPSILON, Precision
from rotcheck.gate import revisions
from rotcheck.gate.baseline import SubjectBaseline
from rotcheck.gate.case_by_case import fails_unseen, risen_share, rose_steadily, worsened
from rotcheck.gate.entries import BROKEN_WAYS, SILENT, Entry, KnownFailure
from rotcheck.gate.evidence import Evidence
from rotcheck.gate.margins import covers, is_rare, margin_of
from rotcheck.suites.checks.catalog import check_named
from rotcheck.suites.gate.panel import fixed_cases
from rotcheck.suites.outcome.results import (
    GRADES,
    NO_ANSWER,
    WRONG,
    Change,
    CheckResult,
    Grade,
    SubjectResult,
    reaches,
)
from rotcheck.suites.outcome.way import DEVIATES, RAISED, WRONG_ANSWER, Way

# The search finds the worst error of a bug that does not depend on rounding to within this factor.
_STEADY_MARGIN = 1.1
# An error within tolerance counts as changed if it rose or fell by this factor.
_ACCURACY_FACTOR = 16
_NOISE_EPSILONS = 2
_PHRASES = {
    "off": "gives wrong answers",
    "changed": "changes an argument",
    "nan": "gives NaN or infinity",
    "raised": "raises",
    "crash": "crashes",
    "hang": "hangs",
    "malformed": "gives unusable results",
}


@dataclass(frozen=True)
class Verdict:
    """A change, before --fail-on decides whether it stops the gate."""

    kind: str
    text: str
    # If the check got worse: the grade that it has now.
    worse: Grade | None = None
    # The ways of failing that it concerns; none if it concerns the whole check.
    ways: frozenset[Way] = frozenset()

    def change(self, check_id: str, fail_on: Grade = "convention") -> Change:
        stops = reaches(self.worse, fail_on)
        text = self.text + (spared(self.worse, fail_on) if self.worse and not stops else "")
        return Change(check=check_id, kind=self.kind, worse=stops, text=text, grade=self.worse)

    def unless(self, revision: str) -> "Verdict":
        """Excuse the change as "remeasured", if `revision` names a change in rotcheck behind it."""
        text = f"{self.text}; but in this rotcheck {revision}"
        return Verdict("remeasured", text) if revision else self


def spared(grade: Grade, fail_on: Grade) -> str:
    return f" ({grade}, which --fail-on {fail_on} lets pass)"


def no_graver(grade: Grade, part: CheckResult, results: Mapping[str, CheckResult]) -> Grade:
    """Limit a law's grade to that of the bug behind it. A chain can magnify a small error."""
    cause = results.get(part.cause) if part.kind == "off" else None
    return "inaccurate" if grade == "wrong" and cause and cause.grade == "inaccurate" else grade


class Comparison:
    def __init__(self, subject: SubjectResult, before: SubjectBaseline, same_sweeps: bool) -> None:
        self.subject, self.before, self.same_sweeps = subject, before, same_sweeps
        self.evidence = Evidence(before)
        self.results = {check.id: check for check in subject.checks}
        self.bindings = {CheckId.parse(check_id).binding for check_id in before.checks}

    def of(self, check: CheckResult) -> Verdict | None:
        """Return the most severe change in one check, or None if it has not changed."""
        entry = self.before.checks.get(check.id)
        if entry is None:
            return self._unrecorded(check)
        if check.status == "unsupported":
            gone = Verdict("vanished", f"is no longer checked ({check.reason})", "wrong")
            return self.unless_dropped(check.id, gone)
        if self._precision(check) != self._precision(entry):
            return self._other_precision(check, entry)
        check = _with_causes(check)
        found = [self._unless_revised(check, entry, one) for one in self._changes(check, entry)]
        # An excused worsening goes before an improvement, since updating the baseline must ask the
        # user about it.
        found.sort(key=lambda one: one.kind != "remeasured")
        verdict = min(found, key=lambda one: (*GRADES, None).index(one.worse), default=None)
        if verdict and verdict.worse:
            concerned = [one.ways for one in found if one.worse]
            ways = frozenset[Way]().union(*concerned if all(concerned) else ())
            verdict = Verdict(verdict.kind, verdict.text, verdict.worse, ways)
        return verdict

    def _precision(self, judged: CheckResult | Entry) -> Precision:
        return judged.precision or self.subject.precision

    def _other_precision(self, check: CheckResult, entry: Entry) -> Verdict:
        """Judge a check whose precision has changed. Its errors cannot be compared with the old."""
        text = f"is judged in {self._precision(check)}, and was in {self._precision(entry)}"
        if check.failed:
            kind = "grew" if entry.failed else "new-failure"
            return Verdict(kind, f"{text}; it fails: {_size(check)}", self._grade(check))
        if self._precision(check) == "float32":
            return Verdict("less-accurate", text, "inaccurate")
        return Verdict("improved", text)

    def unless_dropped(self, check_id: str, gone: Verdict) -> Verdict:
        """Excuse a check that has vanished, if it was rotcheck that removed it."""
        return gone.unless(revisions.revised(self.before.revision, check_id, None))

    def _unless_revised(self, check: CheckResult, entry: Entry, verdict: Verdict) -> Verdict:
        """Excuse a worsening if changes in rotcheck explain every way of failing that got worse."""
        if not verdict.worse:
            return verdict
        parts = [own[0] for way, own in check.ways.items() if way in verdict.ways]
        if verdict.kind == "less-accurate":
            # This verdict is about inputs that pass, even if the check's status is "deviation".
            parts = [replace(check, status="pass")]
        reasons = [self._revised(check, entry, part) for part in parts or check.parts or [check]]
        return verdict.unless(reasons[0] if all(reasons) else "")

    def _revised(self, check: CheckResult, entry: Entry, part: CheckResult) -> str:
        """Return the change in rotcheck that can have made `part` worse, or "" if there is none."""
        definition = check_named(check.id, self._precision(check))
        spread, risen = False, 0.0
        if not self.evidence.batches_raise(check):
            spread = self._spreads(check, entry.share) or fails_unseen(check, entry)
            risen = risen_share(check, part, entry)
        seen = revisions.Worsening(self.subject, definition, check, part, entry, spread, risen)
        if why := revisions.revised(self.before.revision, check.id, seen):
            return why
        # New inputs are no excuse if an input from the baseline passed and now gets no answer.
        stored = part.worst and part.worst.row in entry.witnesses
        lost = stored and not seen.answered and entry.status == "pass"
        return (
            "the check has other inputs" if not lost and self._other_inputs(check.id, entry) else ""
        )

    def _other_inputs(self, check_id: str, entry: Entry) -> bool:
        if entry.stamp is None or self.subject.language == "recording":
            return False
        return revisions.other_inputs(
            entry.stamp, revisions.stamp(check_id, self._precision(entry))
        )

    def _changes(self, check: CheckResult, entry: Entry) -> Iterator[Verdict]:
        if check.status == "pass" and entry.failed:
            yield Verdict("fixed", "passes now; its entry is stale")
        elif check.status == "pass":
            yield from self._within_tolerance(check, entry)
        elif check.status == "deviation":
            yield from self._deviating(check, entry)
        else:
            ways = check.ways
            for way, parts in ways.items():
                other = revisions.is_other_convention(self.before.revision, check, parts[0], entry)
                known = None if other else entry.known(way)
                if known and entry.could_be(parts[0]):
                    found = [*self._known_way(check, parts, way, known)]
                else:
                    found = [self._new_way(check, parts[0], way, entry)]
                yield from (
                    Verdict(one.kind, one.text, one.worse, frozenset([way])) for one in found
                )
            yield from self._case_by_case(check, entry)
            if not entry.lists_ways and entry.status == "fail":
                yield from self._whole_share(check, entry)
            yield from _gains(ways, entry)

    def _whole_share(self, check: CheckResult, entry: Entry) -> Iterator[Verdict]:
        """Compare the overall failure rate. Format 1 stores no rate for each way of failing."""
        if not self._spreads(check, entry.share):
            return
        own = [part for part in check.parts if not part.read_as] or check.parts
        held = [part for part in own if not self._revised(check, entry, part)]
        if not self._spreads(replace(check, share=sum(p.share for p in held)), entry.share):
            held = [part for part in own if part not in held] or own
        most = max(held, key=lambda part: part.share)
        found = self._grew(check, most, most.way, _shares(check, entry.share))
        yield Verdict(found.kind, found.text, found.worse, frozenset(part.way for part in held))

    def _unrecorded(self, check: CheckResult) -> Verdict | None:
        if check.status == "unsupported":
            return None
        if check.failed and (added := self._added(check)):
            return Verdict("new-failure", f"fails, in {added}: {_size(check)}", self._grade(check))
        outcome = f"fails: {_size(check)}" if check.failed else "passes"
        return Verdict("new-check", f"is not in the baseline, and {outcome}")

    def _added(self, check: CheckResult) -> str:
        """Name the subject's new function or rows behind a new check. "" if rotcheck added it."""
        subject, before = self.subject, self.before
        if revisions.is_bundled(subject) and subject.version == before.version:
            return ""
        needs = check_named(check.id, subject.precision).property.needs
        if gained := set(needs) & set(before.lacks):
            return f"the new operation {min(gained)}"
        if check.binding not in self.bindings and check.operation in self.bindings:
            return f"the new binding {check.binding}"
        if check.property_name == "batch" and f"{check.binding}/accuracy/general" in before.checks:
            return "an operation that took no batches"
        return "a region that had no rows" if check.id in before.lacks else ""

    def _grade(self, part: CheckResult) -> Grade:
        return no_graver(part.grade or "wrong", part, self.results)

    def _by_chance(self, check: CheckResult, part: CheckResult, way: Way) -> str:
        """Say why the baseline's build would fail so too, with other rounding or another seed.

        The change is then reported as "luck", and does not fail the gate. This returns "" unless
        one of these holds:

        - Most of the worst failures depend on rounding, and the baseline has such failures there
          too; see `Evidence.had_luck`.
        - The input fails only in a batch, and batches were known to raise; see
          `Evidence.batch_explains`.
        - A check that only samples, such as a round trip, hit a known bug of an operation that it
          calls, on at most seven inputs or with a crash; see `Evidence.explains`.
        - At most seven inputs fail once an undeclared convention is assumed. A baseline searches no
          harder for those than a check does.
        """
        if self.subject.language == "recording":
            return ""
        if _unsteady(check, way) and self.evidence.had_luck(part, way):
            return "this depends on rounding, as it did in the baseline"
        if self.evidence.batch_explains(part, way):
            return f"batches of {part.binding} were known to fail, and their sizes decide how"
        # A crash cuts the sampling of a law short, so the other failures that it finds vary.
        sampled = part.property_name != "accuracy" and is_rare(part)
        if (sampled or (part.cause and way in BROKEN_WAYS)) and self.evidence.explains(part, way):
            return (
                f"a few cases met the known fault of {CheckId.parse(part.cause or part.id).binding}"
            )
        if part.read_as and is_rare(part):
            return "this is so rare that the baseline can have missed it"
        return ""

    def _new_way(self, check: CheckResult, part: CheckResult, way: Way, entry: Entry) -> Verdict:
        what = f"{_phrase(part, way)}: {_size(part)}"
        if way == WRONG_ANSWER and (is_rare(part) or _unsteady(check, way)):
            limit = part.tolerance + (part.worst.allowance if part.worst else 0)
            level = max(entry.error or 0, entry.noise)
            if entry.status == "pass":
                level = min(level, limit)
            elif entry.status != "deviation" or level > WRONG:
                # An entry that failed in another way does not say how accurate its answers were.
                level = limit
            if (part.max_error or 0) <= margin_of(part) * level:
                return Verdict("borderline", f"is just over its tolerance: {_size(part)}")
        if why := self._by_chance(check, part, way):
            return Verdict("luck", f"{what}; {why}")
        if part.read_as and not self.before.revision:
            return Verdict("new-check", f"{what}, which the baseline did not test")
        if entry.failed:
            return Verdict("grew", f"fails in a new way, and {what}", self._grade(part))
        if any(
            other.known(way) for other in self.before.entries(check.binding, check.property_name)
        ):
            text = f"a known failure has spread to this kind of input: {_size(part)}"
            return Verdict("spread", text, self._grade(part))
        return Verdict("new-failure", f"passed, and now fails: {_size(part)}", self._grade(part))

    def _known_way(
        self, check: CheckResult, parts: list[CheckResult], way: Way, known: KnownFailure
    ) -> Iterator[Verdict]:
        part = replace(parts[0], share=sum(one.share for one in parts))
        error, level = part.max_error or 0, known.error
        if level and part.kind == "off" and not part.hint:
            firm = (
                part.property_name == "accuracy" and not part.read_as and not _unsteady(check, way)
            )
            turned = firm and level <= WRONG < error and error > _STEADY_MARGIN * level
            if turned or not covers(level, error, margin_of(part)):
                text = f"the error grew from {level:.2g} to {error:.2g}"
                if part.cause and self.evidence.explains(part, way):
                    yield Verdict("luck", f"{text}, which a known fault explains")
                else:
                    yield self._grew(check, part, way, text)
        if known.share is None:
            return
        if way == RAISED:
            named = {one.exception for one in parts}
            named |= {*(check.panel or known).exceptions}
            if new := named - {"", *known.exceptions}:
                yield Verdict("grew", f"now also raises {', '.join(sorted(new))}", "wrong")
        if known.rows and known.rows[1] == check.swept and part.failures > known.rows[0]:
            text = f"{part.failures} of its {check.swept} rows fail, up from {known.rows[0]}"
            yield Verdict("grew", text, self._grade(part))
        # If a check crashes, the inputs that get tried depend on where the crashes fall.
        elif check.status != "error" and self._spreads(part, known.share):
            yield self._grew(check, part, way, _shares(part, known.share))

    def _grew(self, check: CheckResult, part: CheckResult, way: Way, text: str) -> Verdict:
        if why := self._by_chance(check, part, way):
            return Verdict("luck", f"{text}; {why}")
        return Verdict("grew", text, self._grade(part))

    def _spreads(self, part: CheckResult, share: float) -> bool:
        # The failure rate must rise by six standard deviations, and by at least 15 points.
        step = max(0.15, 3 / math.sqrt(max(part.swept, 1)))
        return self.same_sweeps and part.share > share + step

    def _case_by_case(self, check: CheckResult, entry: Entry) -> Iterator[Verdict]:
        if not (check.panel and self.same_sweeps and (worse := worsened(check, entry))):
            return
        by_batch = (self.evidence.batch_explains(part, part.way) for part in check.parts)
        if self._other_inputs(check.id, entry) or all(by_batch):
            return
        index = max(worse, key=worse.__getitem__)
        cases = fixed_cases(check_named(check.id, self._precision(check)), check.panel.size)
        size = "has no answer" if math.isinf(worse[index]) else f"is off by {worse[index]:.2g}"
        text = (
            f"{len(worse)} of its {len(cases):,} fixed cases got worse; "
            f"the canonical input {cases.rows[index].tolist()} {size}"
        )
        slight = worse[index] <= WRONG or (check.cause and self._grade(check) != "wrong")
        lost = {math.isinf(error) for error in worse.values()}
        ways = (way for way, own in check.ways.items() if (own[0].kind in SILENT) in lost)
        yield Verdict("grew", text, "inaccurate" if slight else "wrong", frozenset(ways))

    def _deviating(self, check: CheckResult, entry: Entry) -> Iterator[Verdict]:
        if entry.status == "deviation":
            return
        if entry.failed:
            yield Verdict("declared", "is now a deviation")
            return
        text, error = f"passed, and now deviates: {check.reason}", check.max_error or 0
        # Under a declared accuracy the error is over the tolerance; under a choice it need not be.
        inexact = check.tolerance < error < NO_ANSWER
        if inexact and error <= margin_of(check) * max(entry.error or 0, entry.noise):
            yield Verdict("borderline", text)
        elif _unsteady(check, DEVIATES) and self.evidence.had_luck(check, DEVIATES):
            yield Verdict("luck", f"{text}; this depends on rounding, as it did in the baseline")
        else:
            yield Verdict("new-failure", text, "inaccurate" if inexact else "convention")
        if not inexact and self._revised(check, entry, check):
            yield from self._within_tolerance(check, entry)

    def _within_tolerance(self, check: CheckResult, entry: Entry) -> Iterator[Verdict]:
        if check.property_name == "derivative":
            # Its largest passing error only tells which input happened to be nearest a singularity.
            return
        floor = _NOISE_EPSILONS * EPSILON[self._precision(check)]
        error, level = check.max_error or 0, max(entry.error or 0, floor)
        if check.property_name != "accuracy":
            # On a rare input, a law can reach any error that its operations are known to make.
            level = max(level, self.evidence.accuracy(check))
        elif max(error, floor) * _ACCURACY_FACTOR < level:
            yield Verdict("improved", f"the error fell from {level:.2g} to {error:.2g}")
        if error > _ACCURACY_FACTOR * max(level, entry.noise):
            text = (
                f"within tolerance, but the error rose from {entry.error or 0:.2g} to {error:.2g}"
            )
            yield Verdict("less-accurate", text, "inaccurate")
        elif rose_steadily(check, margin_of(check) * max(level, entry.noise)):
            why = check.worst.allowance_reason if check.worst else ""
            text = (
                f"within what is allowed for {why or 'these inputs'}, but the error rose "
                f"from {entry.error or 0:.2g} to {error:.2g}"
            )
            yield Verdict("less-accurate", text, "inaccurate")


def _with_causes(check: CheckResult) -> CheckResult:
    """Fill in each part's `cause` from the panel, so that a known bug can explain the part."""
    if not (check.panel and (causes := check.panel.causes)):
        return check
    first, *others = (
        replace(p, cause=p.cause or causes.get(p.kind, "")) for p in (check, *check.others)
    )
    return replace(first, others=others)


def _gains(ways: dict[Way, list[CheckResult]], entry: Entry) -> Iterator[Verdict]:
    if gone := [way for way in entry.ways if way not in ways and not way.remains_at]:
        yield Verdict("improved", f"still fails, but no longer as {str(gone[0])!r}")
    level = (entry.known(WRONG_ANSWER) or KnownFailure()).error
    if (
        level
        and WRONG_ANSWER in ways
        and (error := ways[WRONG_ANSWER][0].max_error or 0) * _ACCURACY_FACTOR < level
    ):
        yield Verdict("improved", f"still fails, but by {error:.2g} instead of {level:.2g}")


def _unsteady(check: CheckResult, way: Way) -> bool:
    return check.panel is not None and str(way) in check.panel.unsteady


def _phrase(part: CheckResult, way: Way) -> str:
    phrase = f"follows the {way}" if part.hint else _PHRASES.get(part.kind, "fails")
    return f"{phrase} in {part.id} once its convention is declared" if part.read_as else phrase


def _size(check: CheckResult) -> str:
    if check.worst and (check.max_error == NO_ANSWER or check.kind == "changed"):
        return check.worst.message.partition("\n")[0]
    return f"the error is {check.max_error:.2g}, and the tolerance {check.tolerance:.2g}"


def _shares(part: CheckResult, before: float) -> str:
    return f"fails on {part.share:.0%} of its cases, up from {before:.0%}"
