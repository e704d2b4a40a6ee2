"""From a subject to verified patches: check, search, verify each patch, then all together."""

import tempfile
from collections.abc import Iterable, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass, field, replace
from itertools import islice
from pathlib import Path

import msgspec

from rotcheck.adapters.editing import diffs
from rotcheck.adapters.editing.copies import Copies
from rotcheck.adapters.editing.edits import Change, Edit, Originals, applied, overlap
from rotcheck.adapters.editing.mirror import BrokenCopyError
from rotcheck.adapters.editing.switching import size_of
from rotcheck.adapters.sources import Launch, launch_for
from rotcheck.adapters.tracing.opening import open_traced
from rotcheck.contract.errors import RotcheckError
from rotcheck.fixing.search import Board, Search
from rotcheck.fixing.suspects import Suspects
from rotcheck.fixing.verifying import Verification, Verifier
from rotcheck.running.run import Progress, Run
from rotcheck.settings.options import Options
from rotcheck.suites.checks.probe import Session
from rotcheck.suites.outcome.findings import Finding, findings
from rotcheck.suites.outcome.patch import Patch, Replacement
from rotcheck.suites.outcome.results import Results, SubjectResult

# For one finding in each round: the most edits, and the most bytes that they add to a build.
_LIKELY, _OTHERS, _SECOND = (250, 150_000), (2500, 400_000), (400, 80_000)
# A finding is given up after so many of its edits have failed their verification.
_MOST_REJECTED = 3
# An edit that hangs the subject is given this much less time than a check would give it.
_HASTE = 4
# Tracing slows a subject down.
_SLOWER = 4


@dataclass
class Fix:
    # Those of the unpatched subject, with its patches.
    results: Results
    # The old and the new contents of each file, with all the patches.
    files: dict[str, tuple[bytes, bytes]] = field(default_factory=dict)
    # The faults that have no patch, each with the reason.
    unfixed: list[tuple[Finding, str]] = field(default_factory=list)
    # The faults of the patched subject.
    remaining: list[Finding] = field(default_factory=list)

    @property
    def diff(self) -> bytes:
        return b"".join(diffs.unified(file, *texts) for file, texts in self.files.items())


def faults_of(subject: SubjectResult) -> list[Finding]:
    return [finding for finding in findings(subject) if finding.grade != "convention"]


def _obstacle(finding: Finding) -> str:
    if finding.lead.read_as:
        return "It can be patched once the adapter declares its conventions."
    if not finding.recurs or not finding.witness:
        return "No single input fails when it is tried alone, so no edit can be tested on it."
    return ""


def _changes(edits: Iterable[Edit]) -> list[Change]:
    return [change for edit in edits for change in edit.changes]


class _Fixer:
    def __init__(
        self, subject: SubjectResult, options: Options, progress: Progress, stack: ExitStack
    ) -> None:
        self._subject, self._options, self._progress = subject, options, progress
        self._faults = faults_of(subject)
        launch = launch_for(subject.source, options.include_dirs, options.python)
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="rotcheck-")))
        self._originals = Originals()
        self._copies = Copies(launch, self._originals, folder.resolve())
        process = stack.enter_context(closing(launch.open(options.timeout)))
        self._session = Session(process, options.limits)
        self._verifier = Verifier(subject, self._session, options, progress)
        self._accepted: dict[Edit, Verification] = {}
        self._searches: list[Search] = []
        self._trouble = ""
        progress("tracing", 0, 0)
        with closing(open_traced(launch, _SLOWER * options.timeout)) as traced:
            self._suspects = Suspects(self._session, traced, self._originals)
            parts = (part for f in self._faults for part in (*f.checks, *f.consequences))
            failing = {part.operation for part in parts}
            for finding in (finding for finding in self._faults if not _obstacle(finding)):
                edits = self._suspects.edits_for(finding, failing)
                self._searches.append(Search(finding, edits, self._session, options.seed))

    def _is_open(self, search: Search) -> bool:
        fixed = any(seen.effect_on(search.finding) for seen in self._accepted.values())
        return not fixed and search.rejected < _MOST_REJECTED

    def _affordable(self, edits: Sequence[Edit], budget: tuple[int, int]) -> list[Edit]:
        """The first of them, but for those that would change what a patch already does."""
        (most, room), taken, chosen = budget, _changes(self._accepted), list[Edit]()
        for edit in islice((e for e in edits if not overlap([*taken, *e.changes])), most):
            room -= size_of(self._originals, edit) if self._copies.compiles else 0
            if room < 0:
                break
            chosen.append(edit)
        return chosen

    def search(self) -> None:
        first = {s: self._affordable(s.edits, _LIKELY) for s in self._searches}
        self._round(first)
        self._round({s: self._affordable(s.edits[len(first[s]) :], _OTHERS) for s in self._open()})
        self._round(
            {
                search: [
                    e for some in search.second_edits() for e in self._affordable(some, _SECOND)
                ]
                for search in self._open()
            }
        )
        for search in self._searches:
            for edit in search.partial_fixes()[:2]:
                if self._is_open(search):
                    self._consider(search, edit)

    def _open(self) -> list[Search]:
        return [*filter(self._is_open, self._searches)]

    def _round(self, offers: dict[Search, list[Edit]]) -> None:
        """Screen the edits for all findings in one build, and verify the best for each."""
        edits = [edit for s, own in offers.items() for edit in (*own, *s.controls_for(own))]
        distinct = {edit.inside: edit for edit in edits}
        if not distinct:
            return
        self._progress(f"building {len(distinct)} edits", 0, 0)
        try:
            launch, built = self._copies.with_choice_of([*distinct.values()], self._options.timeout)
            process = launch.open(self._options.timeout / _HASTE)
        except RotcheckError as error:
            self._trouble = str(error)
            return
        numbers = {edit: built[one] for edit in edits if (one := distinct[edit.inside]) in built}
        with closing(process):
            board = Board(self._copies, process, numbers)
            for done, (search, own) in enumerate(offers.items()):
                self._progress(f"screening {search.finding.lead.binding}", done, len(offers))
                fixes = search.full_fixes(board, sorted(own, key=lambda edit: edit.cost))
                while self._is_open(search) and (edit := next(fixes, None)):
                    # Workers start faster from a process that has no subject running.
                    process.close()
                    if self._copies.compiles:
                        # This saves a build. The patch gets a real one along with the others.
                        with self._copies.picking(numbers[edit]):
                            self._consider(search, edit, launch)
                    else:
                        self._consider(search, edit)

    def _verify(self, edits: Sequence[Edit], patched: Launch | None = None) -> Verification | None:
        """None if they do not compile. `patched` is a subject that has them already."""
        self._progress("building a patched copy", 0, 0)
        self._session.subject.close()
        try:
            patched = patched or self._copies.with_texts(self._originals.edited(_changes(edits)))
        except BrokenCopyError:
            return None
        inside = (change for edit in edits for change in edit.inside)
        return self._verifier.verify(patched, self._suspects.operations_reaching(inside))

    def _consider(self, search: Search, edit: Edit, patched: Launch | None = None) -> None:
        if overlap(_changes([*self._accepted, edit])):
            return
        seen = self._verify([edit], patched)
        if seen and seen.is_safe and seen.effect_on(search.finding):
            self._accepted[edit] = seen
            return
        search.rejected += 1
        if seen:
            search.screen.learn([*seen.worse[:4], *seen.left_of(search.finding)[:4]])

    def _together(self, edits: Sequence[Edit]) -> Verification | None:
        """None unless all of them at once are safe, and each still does what it did alone."""
        seen = self._verify(edits)
        if not seen or not seen.is_safe:
            return None
        helped = (f for f in self._faults if any(self._accepted[e].effect_on(f) for e in edits))
        return seen if all(map(seen.effect_on, helped)) else None

    def _combined(self) -> tuple[list[Edit], Verification | None]:
        """As many of the patches as work together. A lone patch gets its second seed here."""
        edits = [*self._accepted]
        if edits and (seen := self._together(edits)):
            return edits, seen
        kept, seen = list[Edit](), None
        for edit in edits if len(edits) > 1 else ():
            if larger := self._together([*kept, edit]):
                kept, seen = [*kept, edit], larger
        return kept, seen

    def _patch(self, edit: Edit, combined: Verification) -> Patch:
        alone, source = self._accepted[edit], self._originals.source
        effects = (combined.effect_on(f) for f in self._faults if alone.effect_on(f))
        files = self._originals.edited(edit.changes)
        diff = b"".join(diffs.unified(file, source(file), new) for file, new in files.items())
        return Patch(
            summary=edit.summary,
            diff=diff.decode(errors="replace"),
            replacements=[_replacement(file, source(file), edit) for file in files],
            effects=[*filter(None, effects)],
            operations=sorted(alone.operations),
            invalid_input=alone.guards.changes,
        )

    def _why_unfixed(self, finding: Finding) -> str:
        search = next((s for s in self._searches if s.finding is finding), None)
        if not search:
            return _obstacle(finding)
        if not search.edits:
            return "Its failing inputs run no source that rotcheck can edit."
        if self._trouble and not search.tried:
            return f"No edit could be tried: {self._trouble}"
        if search.rejected or any(seen.effect_on(finding) for seen in self._accepted.values()):
            return "Some edits looked right on a few cases, but none passed all the checks."
        return f"No small edit removes it ({search.tried:,} were tried)."

    def conclude(self, results: Results) -> Fix:
        edits, combined = self._combined()
        subject, fix = self._subject, Fix(results, remaining=self._faults)
        if self._trouble and not any(search.tried for search in self._searches):
            raise RotcheckError(f"cannot run an edited copy of {subject.label}: {self._trouble}")
        if self._trouble:
            subject.notes.append(f"Some edits could not be tried: {self._trouble}")
        if combined:
            subject.patches = [self._patch(edit, combined) for edit in edits]
            edited = self._originals.edited(_changes(edits))
            fix.files = {file: (self._originals.source(file), new) for file, new in edited.items()}
            checks = [combined.checks.get(check.id, check) for check in subject.checks]
            fix.remaining = faults_of(msgspec.structs.replace(subject, checks=checks))
        for finding in self._faults:
            if not subject.patch_for(finding):
                fix.unfixed.append((finding, self._why_unfixed(finding)))
        return fix


def _replacement(file: str, source: bytes, edit: Edit) -> Replacement:
    own = sorted(change for change in edit.changes if change.file == file)
    start = source.rfind(b"\n", 0, own[0].start) + 1
    end = source.find(b"\n", own[-1].end) + 1 or len(source)
    here = Path.cwd().resolve()
    return Replacement(
        file=Path(file).relative_to(here).as_posix() if diffs.base_of(file) == here else file,
        first=source.count(b"\n", 0, start) + 1,
        last=source.count(b"\n", 0, end - 1) + 1,
        text=applied(source, own, start, end).decode(errors="replace"),
    )


def fix(source: str, options: Options, progress: Progress = lambda *_: None) -> Fix:
    """Check a subject, and look for patches for its faults. No file of the user's is changed."""
    if source.startswith("exec:"):
        raise RotcheckError("the source of a command is not known; name its adapter instead")
    # A recording has no source either, and this says so.
    launch_for(source, options.include_dirs, options.python)
    options = replace(options, locate=True, shard=None, resume=None, dask=None)
    results = Run([source], options, progress).execute()
    results.require_checked()
    if not faults_of(results.subjects[0]):
        return Fix(results)
    with ExitStack() as stack:
        fixer = _Fixer(results.subjects[0], options, progress, stack)
        fixer.search()
        return fixer.conclude(results)
