"""Finds by tracing which code to edit for a finding, and which operations an edit reaches."""

import os
import re
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from rotcheck.adapters.editing.diffs import installed_in
from rotcheck.adapters.editing.edits import Change, Edit, Originals
from rotcheck.adapters.editing.proposing import edits_of, functions_at, lines_of
from rotcheck.adapters.editing.remedies import NORMALIZES
from rotcheck.adapters.editing.scope import Function
from rotcheck.adapters.tracing.footprints import Footprint, Routine, Traced
from rotcheck.adapters.tracing.text import Sources
from rotcheck.adapters.translation import routes
from rotcheck.contract.errors import SubjectCrashError
from rotcheck.contract.subject import split_binding
from rotcheck.suites.checks.catalog import first_hand_checks
from rotcheck.suites.checks.probe import Session
from rotcheck.suites.engine.cases import generator, sweep
from rotcheck.suites.engine.trial import examiner_for
from rotcheck.suites.locating.functions import Functions
from rotcheck.suites.outcome.findings import Finding

# What the place of an edit adds to its cost. The finding's own line adds nothing.
_BESIDE, _SAME_FUNCTION, _ELSEWHERE = 0.3, 0.8, 1.1
# A function that passing operations also run is probably right.
_SHARED = 1.5
# The kinds of edit that a cause calls for. They are tried earlier.
_DISCOUNT = 1.0
_REMEDIES = {
    "clamp": ("past-one",),
    "threshold": ("band", "cut-off", "gap", "size-threshold", "identity", "gimbal-lock"),
    "constant": ("band", "cut-off", "size-threshold", "rounded-input"),
    "tolerance": ("gap", "zero-over-zero", "gimbal-lock", "rounded-input", "cancellation"),
    "copy": ("changed-argument", "array-layout", "list-argument", "integer-array"),
    "atan2": ("sqrt-epsilon", "past-one"),
    "normalize": ("unit-input", "unit-output"),
    "short arc": ("negative-w", "long-path"),
    "sign": ("sign",),
    "number": ("half-angle",),
}
_CASES = 6
_MOST_TRACED = 4
# Beside a library, a function of the adapter with less arithmetic than this is taken for glue.
_OWN_FORMULA = 8


def _last_word(name: str) -> str:
    return re.split(r"\.|::", name)[-1]


class Suspects:
    def __init__(self, session: Session, traced: Traced, originals: Originals) -> None:
        self._session, self._traced, self._originals = session, traced, originals
        self._sources = Sources()
        self._edits: dict[object, list[tuple[Edit, set[int]]]] = {}
        # The operations that run each function. One that crashes may run any.
        self._users: dict[Routine, set[str]] = {}
        self._untraced: set[str] = set()
        # What ran at the start belongs to no operation.
        traced.take()
        for binding in routes(session.info):
            self._follow(binding)
        files = {routine.file for routine in self._users if routine.role != "binding"}
        texts = (originals.source(file) for file in sorted(files) if os.path.isfile(file))
        called = Counter(
            name.decode() for text in texts for name in re.findall(rb"\b(\w+)\(", text)
        )
        self._helpers = [name for name, _ in called.most_common() if NORMALIZES.fullmatch(name)][:4]

    def _follow(self, binding: str) -> None:
        operation, view = split_binding(binding)[0], self._session.using(binding)
        checks = first_hand_checks(operation, view.precision_of(operation))
        rows = [sweep(check, generator(0, f"reach of {check.id}"), _CASES).rows for check in checks]
        rows += [check.listed[:_CASES] for check in checks]
        try:
            view.asking(self._traced).ask(operation, np.concatenate(rows))
        except SubjectCrashError:
            self._untraced.add(operation)
        self._note(self._traced.take(), operation)

    def _note(self, footprint: Footprint, operation: str) -> None:
        for routine in footprint.ran:
            self._users.setdefault(routine, set()).add(operation)

    def operations_reaching(self, changes: Iterable[Change]) -> set[str]:
        """Those seen to run a changed function, or a function that names one in any branch."""
        reached: list[Routine] = []
        for change in changes:
            line = self._originals.source(change.file).count(b"\n", 0, change.start) + 1
            own = (r for r in self._users if r.file == change.file)
            reached += [r for r in own if r.first <= line <= r.last and r not in reached]
        if not reached:
            return {split_binding(binding)[0] for binding in routes(self._session.info)}
        names = {
            routine: {
                name
                for line in range(routine.first, routine.last + 1)
                for name in self._sources.names(routine.file, line)
            }
            for routine in self._users
        }
        for routine in reached:
            name = _last_word(routine.name)
            callers = (r for r in self._users if name in names[r] and _last_word(r.name) != name)
            reached += [caller for caller in callers if caller not in reached]
        return self._untraced.union(*(self._users[routine] for routine in reached))

    def _footprint(self, finding: Finding) -> Footprint:
        """What some of its failing cases run."""
        shadow = self._session.asking(self._traced)
        for part in finding.checks[:_MOST_TRACED]:
            for witness in filter(None, (part.minimal, part.worst)):
                examiner = examiner_for(shadow, part.id)
                # Finding out which choices apply would call other operations.
                examiner.terms = []
                with suppress(SubjectCrashError):
                    examiner.evaluate(np.array([witness.row], float))
        footprint = self._traced.take()
        self._note(footprint, finding.lead.operation)
        return footprint

    def _editable(self, footprint: Footprint) -> list[Routine]:
        """The code under test, without the adapter's glue and without the packages that it uses."""
        functions = Functions(footprint, self._sources)
        readable = [r for r in functions.library if self._sources.is_readable(r.file)]
        has_library = any(r.role == "library" and functions.arithmetic(r) for r in readable)
        own = [
            routine
            for routine in readable
            if routine.role == "library"
            or not has_library
            or functions.arithmetic(routine) >= _OWN_FORMULA
        ]
        # The user's own code if it computes anything, or else the package that computes the most.
        work = Counter[Path | None]()
        for routine in own:
            work[installed_in(routine.file)] += functions.arithmetic(routine)
        home = None if work[None] else max(work, key=work.__getitem__, default=None)
        return [routine for routine in own if installed_in(routine.file) == home]

    def _near(self, finding: Finding, file: str) -> dict[int, float]:
        """The cost of each line that the finding points at."""
        place = finding.location
        if not place or not place.line or os.path.realpath(place.file) != file:
            return {}
        beside = [*range(place.span[0], place.span[1] + 1)] if place.evidence == "branch" else []
        beside += place.fed_by
        if guard := place.guard:
            tested = self._sources.variables(file, guard.line)
            earlier = range(max(guard.line - 30, 1), guard.line)
            beside += [
                guard.line,
                *(n for n in earlier if tested & self._sources.assigned(file, n)),
            ]
        return dict.fromkeys(beside, _BESIDE) | {place.line: 0.0}

    def _edits_of(self, function: Function) -> list[tuple[Edit, set[int]]]:
        key = function.file, function.node, function.precision
        if key not in self._edits:
            found = edits_of(function, self._helpers)
            self._edits[key] = [(edit, lines_of(function, edit)) for edit in found]
        return self._edits[key]

    def edits_for(self, finding: Finding, failing: set[str]) -> list[Edit]:
        """The likeliest first. `failing` has the operations that have any fault."""
        footprint, place = self._footprint(finding), finding.location
        precision = finding.lead.precision or self._session.precision
        found: dict[object, Edit] = {}
        for routine in self._editable(footprint):
            ran, near = (
                {line for line, _ in footprint.ran[routine]},
                self._near(finding, routine.file),
            )
            is_named = not place or _last_word(place.function) == _last_word(routine.name)
            far = _SAME_FUNCTION if is_named else _ELSEWHERE
            far += _SHARED if self._users[routine] - failing else 0
            tree = self._originals.tree(routine.file)
            for function in functions_at(routine.file, tree, sorted(ran), precision):
                # The first line of a lambda can also hold code of the function around it.
                if tree.lines_of(function.node)[-1] > routine.last + 3 and (
                    tree.line_of(function.body) < routine.first - 3
                ):
                    continue
                for edit, lines in self._edits_of(function):
                    # A constant is worked out by the compiler, so its line never runs.
                    if lines & ran or (edit.series and edit.condition is None):
                        cost = edit.cost + min(near.get(line, far) for line in lines)
                        cost -= _DISCOUNT * (finding.cause in _REMEDIES.get(edit.kind, ()))
                        found.setdefault(edit.changes, replace(edit, cost=cost))
        return sorted(found.values(), key=lambda edit: edit.cost)
