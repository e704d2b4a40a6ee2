"""Picks the place in the source to blame, from the code that failing and passing inputs ran.

A "footprint" is the code that some inputs ran, and a "spot" is one statement in it.
"""

import math
import os
import re
from pathlib import PurePath

from rotcheck.adapters.tracing import conditions
from rotcheck.adapters.tracing.footprints import Footprint, Origin, Routine, Spot
from rotcheck.adapters.tracing.text import Sources
from rotcheck.suites.locating.functions import Functions
from rotcheck.suites.outcome.results import Guard, Location, Trail

# The names of helpers, such as normalize, that divide by whatever they are given.
_TOOL = re.compile(
    r"normali[sz]|norm(v\d|q)?$|unit(_?vec\w*)?$|inv_?sqrt|rsqrt|recip|div(ide)?_*$|operator ?/",
    re.IGNORECASE,
)
# Code with less arithmetic may only be a wrapper of compiled code, whose branches are not seen.
_A_FORMULA = 8


def _is_tool(routine: Routine) -> bool:
    # A function that is made at run time has no name, but often a file of its own.
    name = re.split(r"\.|::", routine.name)[-1] or PurePath(routine.file).stem
    return bool(_TOOL.search(name))


def _span(line: int, suspect: set[int], cleared: set[int]) -> tuple[int, int]:
    """Return the range of `suspect` lines around `line` that no `cleared` line interrupts."""
    low = max((n for n in cleared if n < line), default=0)
    high = min((n for n in cleared if n > line), default=math.inf)
    inside = [n for n in suspect if low < n < high]
    return min(inside), max(inside)


class Accuser:
    """Names places in the code that one failing case ran."""

    def __init__(self, failing: Footprint, sources: Sources, declared: str) -> None:
        """`declared` is the adapter's name for the function that it calls."""
        self.failing, self._sources, self._declared = failing, sources, declared
        self._functions = Functions(failing, sources)
        self.library = self._functions.library
        self._entry = self._functions.entry(declared)

    def _unshared(self, failing: Footprint, passing: Footprint) -> set[Spot]:
        return {
            (routine, site)
            for routine in self.library
            for site in failing.ran.get(routine, set()) - passing.ran.get(routine, set())
            if (routine, site) in failing.masked or self._sources.is_statement(routine, site)
        }

    def apart(self, failing: Footprint, passing: Footprint) -> set[Spot]:
        """Return the statements that only `failing` runs.

        A function that no passing input enters is left out, since the paths split before its call.
        """
        return {spot for spot in self._unshared(failing, passing) if spot[0] in passing.ran}

    def is_one_formula(self, passing: Footprint) -> bool:
        """Tell whether passing inputs run the same formula, with no comparison in it."""
        differ = self._unshared(self.failing, passing) or self._unshared(passing, self.failing)
        if differ or sum(map(self._functions.arithmetic, self.library)) < _A_FORMULA:
            return False
        # Code such as x * (x > limit) has a threshold without a branch.
        return not any(
            token.type in ("<", "<=", ">", ">=", "==", "!=")
            for routine in self.library
            for line, _ in self.failing.ran[routine]
            for token in self._sources.tree(routine.file).tokens(line)
        )

    def lie_in_tool(self, spots: set[Spot]) -> bool:
        """Tell whether the spots are in a helper like `normalize`, whose caller is at fault."""
        return all(routine != self._entry and _is_tool(routine) for routine, _ in spots)

    def share(self, spots: set[Spot]) -> float:
        """Return the fraction of the failing input's arithmetic that is in these spots."""
        lines = {(routine.file, line) for routine, (line, _) in spots}
        part = sum(self._sources.arithmetic(file, line) for file, line in lines)
        return part / max(sum(map(self._functions.arithmetic, self.library)), 1)

    def is_answer(self, spots: set[Spot]) -> bool:
        """Tell whether the spots include a `return` from the function under test."""
        return any(
            routine == self._entry and token.type == "return"
            for routine, (line, _) in spots
            for token in self._sources.tree(routine.file).tokens(line)
        )

    def branches(self, spots: set[Spot], passing: Footprint) -> list[Location]:
        """A place for each stretch of suspect statements that one condition leads to."""
        found: list[Location] = []
        groups: dict[tuple[Routine, int], set[Spot]] = {}
        for spot in sorted(spots, key=lambda spot: (self.library.index(spot[0]), spot[1])):
            guard = self._guard(spot, passing)
            groups.setdefault((spot[0], guard.line if guard else 0), set()).add(spot)
        for left in groups.values():
            # The lines under one mask need not stand together.
            weighty = any(map(self._weight, left))
            while left:
                branch = self._branch(left, passing)
                # Beside a formula, a line that only copies or sets a constant is passed over.
                if not weighty or branch.fed_by or any(map(self._weight, left)):
                    found.append(branch)
                first, last = branch.span
                left = {spot for spot in left if not first <= spot[1][0] <= last}
        return found

    def _weight(self, spot: Spot) -> int:
        routine, (line, arm) = spot
        masked = self.failing.masked.get(spot) if arm else None
        return masked.weight if masked else self._sources.weight(routine.file, line)

    def _branch(self, spots: set[Spot], passing: Footprint) -> Location:
        """Return the location of the suspect statement that has the most arithmetic."""
        chosen = max(spots, key=lambda spot: (self._weight(spot), -spot[1][0], -spot[1][1]))
        routine, (line, _) = chosen
        suspect = {site[0] for _, site in spots}
        ran = passing.ran[routine]
        cleared = {n for n, _ in ran if not self._sources.is_blank(routine.file, n)}
        found = self._at(routine, line, "branch", _span(line, suspect, cleared))
        found.guard = self._guard(chosen, passing)
        found.fed_by = self._feeders(routine, found.span, cleared)
        return found

    def feeders(self, found: Location) -> list[int]:
        """All earlier lines whose results a branch uses."""
        own = (r for r in self.library if (r.file, self._name(r)) == (found.file, found.function))
        return sorted({n for routine in own for n in self._feeders(routine, found.span, set())})

    def _feeders(self, routine: Routine, span: tuple[int, int], cleared: set[int]) -> list[int]:
        """Earlier lines whose result only the branch uses. Passing cases do not clear those."""
        sources, file = self._sources, routine.file
        ran = sorted({line for line, _ in self.failing.ran[routine]})
        used = set().union(*(sources.variables(file, n) for n in ran if span[0] <= n <= span[1]))
        shared = [n for n in cleared if not sources.is_test(file, n)]

        def feeds(line: int) -> bool:
            elsewhere = (sources.variables(file, n) for n in shared if n > line)
            return bool((sources.assigned(file, line) & used).difference(*elsewhere))

        return [n for n in ran if n < span[0] and sources.weight(file, n) and feeds(n)]

    def _guard(self, spot: Spot, passing: Footprint) -> Guard | None:
        """Return the condition that keeps passing inputs away from this spot."""
        (routine, (line, arm)), sources = spot, self._sources
        file, tree = routine.file, sources.tree(routine.file)
        reached = {n for n, _ in passing.ran.get(routine, ())}
        masked = self.failing.masked.get(spot)
        if masked and masked.guard in reached:
            tests = conditions.of_mask(tree, masked.guard)
        else:
            inline = conditions.within(tree, line) if arm and line in reached else []
            tests = (inline or [*conditions.leading_to(tree, line, reached)])[:1]
        if not tests:
            return None
        first, last = tree.line_of(tests[0]), tree.lines_of(tests[-1])[-1]
        excerpt = sources.excerpt(file, first, last)
        return Guard(line=first, excerpt=excerpt, constants=sources.constants(file, tests))

    def origin(
        self, origins: list[Origin], harmless: Footprint, usual: Footprint
    ) -> Location | None:
        """The first of `origins` that does not arise in `harmless` too.

        It has a guard if it lies in a branch that the `usual` cases do not take.
        """
        spared = [self._within(origin)[:1] for origin in harmless.origins]
        for frames in map(self._within, origins):
            if frames and frames[:1] not in spared:
                (routine, line), *callers = self._past_tools(frames)
                # If the adapter calls it after another function, the bad value came from that one.
                if "+" in self._declared and _is_tool(routine):
                    return None
                found = self._at(routine, line, "origin", (line, line))
                found.callers = [(caller.file, at) for caller, at in callers]
                own = [
                    s for s in self.apart(self.failing, usual) if (s[0], s[1][0]) == (routine, line)
                ]
                found.guard = self._guard(min(own, key=lambda s: s[1]), usual) if own else None
                return found if found.excerpt else None
        return None

    def _past_tools(self, frames: Origin) -> Origin:
        """Drop the innermost frames that only do what their caller asks, to blame the caller.

        Those are a division, a `normalize`, or a one-line helper in another folder.
        """
        for index in reversed(range(len(frames) - 1)):
            routine = frames[index][0]
            if routine != self._entry and _is_tool(routine):
                return frames[index + 1 :]
        inner, folders = frames[0][0], [os.path.dirname(routine.file) for routine, _ in frames]
        lines = {line for line, _ in inner.sites if line != inner.first}
        if sum(self._sources.weight(inner.file, line) > 0 for line in lines) > 1:
            return frames
        return frames[folders.index(folders[-1]) :]

    def _within(self, origin: Origin) -> Origin:
        return tuple(frame for frame in origin if frame[0] in self.library)

    def trail(self, ordinary: Footprint) -> Trail:
        entry, spots = self._entry, self._unshared(self.failing, ordinary)
        working = [r for r in self.library if r == entry or self._functions.arithmetic(r)]
        lines = {(routine.file, line) for routine, (line, _) in spots}
        return Trail(
            entry=f"{entry.file}:{entry.first}" if entry else "",
            functions=sorted({f"{routine.file}:{routine.first}" for routine in working}),
            lines=[f"{file}:{line}" for file, line in sorted(lines)],
        )

    def function(self) -> Location | None:
        """Return the function that does the work. It holds the bug, or calls code that does."""
        if not (routine := self._entry):
            return None
        name, span = self._name(routine), (routine.first, routine.last)
        return Location(file=routine.file, function=name, evidence="function", span=span)

    def _name(self, routine: Routine) -> str:
        nameless = routine == self._entry and routine.name in ("", "<lambda>")
        return (nameless and self._declared) or routine.name

    def _at(self, routine: Routine, line: int, evidence: str, span: tuple[int, int]) -> Location:
        return Location(
            file=routine.file,
            line=line,
            function=self._name(routine),
            excerpt=self._sources.excerpt(routine.file, line),
            evidence=evidence,
            span=span,
        )
