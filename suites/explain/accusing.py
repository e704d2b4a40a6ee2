"""From the footprints of failing and passing cases to a place in the source."""

import math
import os
import re
from collections.abc import Iterable

from rotcheck.adapters.tracing.footprints import Footprint, Origin, Routine, Site
from rotcheck.adapters.tracing.text import Sources
from rotcheck.suites.outcome.results import Location, Trail

Spot = tuple[Routine, Site]
# Less arithmetic than this in an adapter is a change of layout.
_FORMULA = 2


def library_of(footprint: Footprint, sources: Sources) -> list[Routine]:
    """Those of the functions that ran which are the code under test.

    An adapter's own are glue, unless they do more of the arithmetic than all that they call.
    """

    def arithmetic(routine: Routine, sites: Iterable[Site]) -> int:
        return sum(sources.arithmetic(routine.file, line) for line, arm in sites if not arm)

    work = {"library": 0, "adapter": 0, "binding": 0}
    for routine, sites in footprint.ran.items():
        work[routine.role] += arithmetic(routine, sites)
    # Lines that did not run count too, since a shortcut may hold next to nothing.
    whole = sum(arithmetic(r, r.sites) for r in footprint.ran if r.role == "adapter")
    own = work["adapter"] >= work["library"] and whole >= _FORMULA
    return [r for r in footprint.ran if r.role == "library" or (own and r.role == "adapter")]


def _last_word(name: str) -> str:
    return re.split(r"\.|::", name)[-1]


def _span(line: int, suspect: set[int], cleared: set[int]) -> tuple[int, int]:
    """The `suspect` lines around `line`, as far as no `cleared` one stands between them."""
    low = max((n for n in cleared if n < line), default=0)
    high = min((n for n in cleared if n > line), default=math.inf)
    inside = [n for n in suspect if low < n < high]
    return min(inside), max(inside)


class Accuser:
    """Names places in the code that one failing case ran."""

    def __init__(self, failing: Footprint, sources: Sources) -> None:
        self._failing, self._sources = failing, sources
        self._library = library_of(failing, sources)

    def apart(self, failing: Footprint, passing: Footprint) -> set[Spot]:
        """The statements that only `failing` runs.

        A function that no passing case enters is left out: the ways parted before it was called.
        """
        return {
            (routine, site)
            for routine in self._library
            if routine in passing.ran
            for site in failing.ran.get(routine, set()) - passing.ran[routine]
            if self._sources.is_statement(routine, site)
        }

    def share(self, spots: set[Spot]) -> float:
        """Their part of all that there is to get wrong in what the failing case ran."""
        ran = self._failing.ran
        lines = {(routine, line) for routine in self._library for line, _ in ran[routine]}
        own = {(routine, line) for routine, (line, _) in spots}
        part, whole = (
            sum(self._sources.arithmetic(routine.file, line) for routine, line in some)
            for some in (own, lines)
        )
        return part / max(whole, 1)

    def branch(self, spots: set[Spot], passing: Footprint) -> Location:
        """Of the statements that are suspect, the one with the most in it."""

        def merit(spot: Spot) -> tuple[int, int, int]:
            routine, (line, _) = spot
            return self._sources.weight(routine.file, line), -self._library.index(routine), -line

        routine, (line, _) = max(spots, key=merit)
        suspect = {site[0] for other, site in spots if other == routine}
        cleared = {
            n for n, _ in passing.ran[routine] if self._sources.code(routine.file, n).strip()
        }
        found = self._at(routine, line, "branch", _span(line, suspect, cleared))
        found.fed_by = self._feeders(routine, found.span, cleared)
        return found

    def _feeders(self, routine: Routine, span: tuple[int, int], cleared: set[int]) -> list[int]:
        """Earlier lines whose result only the branch uses. Passing cases do not clear those."""
        sources, file = self._sources, routine.file
        ran = sorted({line for line, _ in self._failing.ran[routine]})
        used = set().union(*(sources.names(file, n) for n in ran if span[0] <= n <= span[1]))
        shared = [n for n in cleared if not sources.is_test(file, n)]

        def feeds(line: int) -> bool:
            elsewhere = (sources.names(file, n) for n in shared if n > line)
            return bool((sources.assigned(file, line) & used).difference(*elsewhere))

        return [n for n in ran if n < span[0] and sources.weight(file, n) and feeds(n)]

    def origin(self, passing: Footprint) -> Location | None:
        """Where the first NaN or exception arose that does not arise in passing cases too."""
        harmless = [self._within(origin)[:1] for origin in passing.origins]
        for frames in map(self._within, self._failing.origins):
            if frames and frames[:1] not in harmless:
                (routine, line), *callers = self._past_tools(frames)
                found = self._at(routine, line, "origin", (line, line))
                found.callers = [(caller.file, at) for caller, at in callers]
                return found if found.excerpt else None
        return None

    def _past_tools(self, frames: Origin) -> Origin:
        """One statement in another folder, such as a wrapper of acos, only does as it is told."""
        inner, folders = frames[0][0], [os.path.dirname(routine.file) for routine, _ in frames]
        lines = {line for line, _ in inner.sites if line != inner.first}
        if sum(self._sources.weight(inner.file, line) > 0 for line in lines) > 1:
            return frames
        return frames[folders.index(folders[-1]) :]

    def _within(self, origin: Origin) -> Origin:
        return tuple(frame for frame in origin if frame[0] in self._library)

    def trail(self, declared: str, ordinary: Footprint) -> Trail:
        sources, ran, entry = self._sources, self._failing.ran, self.function(declared)
        working = [
            r for r in self._library if any(sources.arithmetic(r.file, n) for n, _ in ran[r])
        ]
        lines = {
            (routine.file, site[0])
            for routine in self._library
            for site in ran[routine] - ordinary.ran.get(routine, set())
            if sources.is_statement(routine, site)
        }
        return Trail(
            entry=f"{entry.file}:{entry.span[0]}" if entry else "",
            functions=sorted({f"{routine.file}:{routine.first}" for routine in working}),
            lines=[f"{file}:{line}" for file, line in sorted(lines)],
        )

    def function(self, declared: str) -> Location | None:
        """The one that the adapter calls, which holds the fault or calls what does."""
        if re.search(r"\+\w", declared):
            return None  # it calls several, and nothing tells them apart
        sources, ran = self._sources, self._failing.ran
        readable = [r for r in self._library if sources.lines(r.file) != [""]]
        named = [r for r in readable if r.name]
        glue = [routine for routine in ran if routine not in self._library]
        found = [r for r in named if _last_word(r.name) == _last_word(declared)]
        if not found:
            text = " ".join(sources.code(r.file, line) for r in glue for line, _ in ran[r])
            # A constructor or an accessor is called as well, but does no arithmetic.
            called = [r for r in named if _last_word(r.name) in re.findall(r"\w+", text)]
            found = [r for r in called if any(sources.arithmetic(r.file, n) for n, _ in ran[r])]
            found = (found if len({r.name for r in found}) == 1 else []) if glue else named
        if not found and declared and len(nameless := [r for r in readable if not r.name]) == 1:
            found = nameless
        if not found:
            return None
        routine = found[0]
        name, span = routine.name or declared, (routine.first, routine.last)
        return Location(file=routine.file, function=name, evidence="function", span=span)

    def _at(self, routine: Routine, line: int, evidence: str, span: tuple[int, int]) -> Location:
        return Location(
            file=routine.file,
            line=line,
            function=routine.name,
            excerpt=self._sources.excerpt(routine.file, line),
            evidence=evidence,
            span=span,
        )
