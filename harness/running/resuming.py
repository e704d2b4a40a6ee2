"""Takes from a journal the work that still holds for the subjects as they are."""

import hashlib
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from msgspec import Struct, structs

from rotcheck.reports.wording import count, some
from rotcheck.running import fingerprints
from rotcheck.running.journal import Entry, Fingerprint, Identity, Journal
from rotcheck.running.pools import Pool
from rotcheck.running.subject_run import SubjectRun
from rotcheck.suites.engine.effort import Effort
from rotcheck.suites.outcome.results import CheckResult, Witness

_BUNDLE_CHECKS = 16
# Of a check with many units, only the worst are replayed.
_WITNESSES = 8


def outside_digest(command: Sequence[str], *facts: object) -> str:
    """Of `facts` and of the files on a command line, which change when edited or built."""
    digest = hashlib.sha256(repr(facts).encode())
    for path in map(Path, command):
        with suppress(OSError):
            if path.is_file():
                with path.open("rb") as file:
                    digest.update(hashlib.file_digest(file, "sha256").digest())
    return digest.hexdigest()


@dataclass
class Resumption:
    """One subject's share of a journal."""

    run: SubjectRun
    outside: str
    # Where to tell the user what was reused.
    notes: list[str]
    _found: dict[str, tuple[Fingerprint, bool]] = field(default_factory=dict, init=False)

    def identity(self) -> Identity:
        return Identity(self.outside, {key: found[0] for key, found in self._found.items()})

    def changed_operations(self, before: Identity) -> set[str]:
        differing = [
            set(now.operations)
            for check_id, (now, recurs) in self._found.items()
            if not recurs or before.checks.get(check_id) != now
        ]
        # A law's answers differ as soon as one of its operations does, and clear none of them.
        alone = {name for names in differing if len(names) == 1 for name in names}
        return alone.union(*(names for names in differing if not names & alone))

    def still_valid(self, before: Identity | None) -> set[str]:
        """The checks whose entries count. Where one input differs, a whole operation is suspect."""
        if before is None or before.outside != self.outside:
            return set()
        changed = self.changed_operations(before)
        return {key for key, (now, _) in self._found.items() if changed.isdisjoint(now.operations)}

    def why_not_all(self, before: Identity | None) -> str:
        if before is None or before.outside != self.outside:
            return " The subject's file, version, declarations or baseline changed since."
        if changed := sorted(self.changed_operations(before)):
            return f" The answers of {some(changed)} changed since, so their checks ran again."
        return ""


def _witnesses(item: object) -> Iterator[Witness]:
    """Those within `item` that an unchanged subject should repeat."""
    if isinstance(item, Witness):
        yield item
    elif isinstance(item, CheckResult) and (item.read_as or not item.recurs):
        return
    elif isinstance(item, Struct):
        yield from _witnesses(structs.astuple(item))
    elif isinstance(item, dict | list | tuple):
        for part in item.values() if isinstance(item, dict) else item:
            yield from _witnesses(part)


def _stored_witnesses(journal: Journal) -> dict[tuple[str, str], list[Witness]]:
    stored: dict[tuple[str, str], list[Witness]] = defaultdict(list)
    for entry in journal.entries():
        key = entry.subject, entry.check
        distinct = {tuple(one.row): one for one in (*stored[key], *_witnesses(entry))}
        stored[key] = sorted(distinct.values(), key=lambda one: -one.error)[:_WITNESSES]
    return stored


def resume(
    journal: Journal,
    subjects: Sequence[Resumption],
    pool: Pool,
    effort: Effort,
    seed: int,
    progress: Callable[[str], None],
) -> int:
    """Restore into each run what still holds, and keep only that. Returns its size in units."""
    stored, before = _stored_witnesses(journal), journal.subjects

    def receive(subject: Resumption, found: dict[str, tuple[Fingerprint, bool]]) -> None:
        subject._found |= found
        progress(f"{subject.run.label} fingerprint")

    for subject in subjects:
        run, ids = subject.run, subject.run.supported
        for start in range(0, len(ids), _BUNDLE_CHECKS):
            bundle = {key: stored[run.label, key] for key in ids[start : start + _BUNDLE_CHECKS]}
            task = partial(fingerprints.take, run.target, bundle, effort, seed)
            pool.feed(iter([(task, partial(receive, subject))]))
    pool.drain()

    runs = {subject.run.label: subject.run for subject in subjects}
    valid = {s.run.label: s.still_valid(before.get(s.run.label)) for s in subjects}
    reused = dict.fromkeys(runs, 0)

    def keep(entry: Entry) -> bool:
        if kept := entry.check in valid.get(entry.subject, ()):
            reused[entry.subject] += runs[entry.subject].restore(entry)
        return kept

    journal.begin({subject.run.label: subject.identity() for subject in subjects}, keep)
    for subject in subjects:
        label, size = subject.run.label, subject.run.size
        if journal.set_aside:
            subject.notes.append(
                f"Reused nothing from {journal.path}: an earlier rotcheck wrote it, without the "
                f"subject's answers. It is kept as {journal.set_aside}."
            )
        elif before:
            subject.notes.append(
                f"Reused {reused[label]:,} of {count(size, 'unit')} of work from {journal.path}."
                + subject.why_not_all(before.get(label))
            )
    return sum(reused.values())
