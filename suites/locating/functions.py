"""Which of the functions that ran are the code under test, and which of those does the work."""

import re

from rotcheck.adapters.tracing.footprints import Footprint, Routine
from rotcheck.adapters.tracing.text import Sources

# An adapter's function with less arithmetic than this only converts the layout.
_FORMULA = 2


def _last_word(name: str) -> str:
    return re.split(r"\.|::", name)[-1]


class Functions:
    """The functions that ran. Calls between them are inferred from the names in their lines."""

    def __init__(self, footprint: Footprint, sources: Sources) -> None:
        self._sources = sources
        self._lines = {r: {line for line, _ in sites} for r, sites in footprint.ran.items()}
        own = {r for r in self._lines if r.role == "adapter" and self._holds_formula(r)}
        # A function that combines several formulas from the adapter's file is under test too.
        own |= {
            routine
            for routine in (self._lines if own else ())
            if routine.role == "adapter" and len(own.intersection(self._callees(routine))) > 1
        }
        # In the order in which they started, where the tracer knows it.
        self.library = [r for r in self._lines if r.role == "library" or r in own]

    def arithmetic(self, routine: Routine) -> int:
        """Return the amount of arithmetic in those lines of the function that ran."""
        return sum(self._sources.arithmetic(routine.file, n) for n in self._lines[routine])

    def _holds_formula(self, routine: Routine) -> bool:
        """Whether a function in the adapter's file does more than change layout and units."""
        # Lines that did not run count too, since a shortcut may hold next to nothing.
        lines = [self._sources.work(routine.file, n) for n in {n for n, _ in routine.sites}]
        maths, mixing = sum(w.maths for w in lines), sum(w.mixing for w in lines)
        operators = sum(w.operators for w in lines)
        if maths:
            return maths + operators >= _FORMULA
        # With no maths call, `i * n + j` or `a * b * c` may only prepare or call library code.
        if any(other.role == "library" and self.arithmetic(other) for other in self._lines):
            return False
        return (mixing if any(w.calls for w in lines) else operators) >= _FORMULA

    def _callees(self, routine: Routine) -> list[Routine]:
        names = set().union(*(self._sources.names(routine.file, n) for n in self._lines[routine]))
        return [r for r in self._lines if r != routine and _last_word(r.name) in names]

    def _works(self, routine: Routine) -> bool:
        """Whether it or what it calls does arithmetic, unlike a constructor or an accessor."""
        reached = [routine]
        for one in reached:
            if self.arithmetic(one):
                return True
            reached += [other for other in self._callees(one) if other not in reached]
        return False

    def _only_worker(self, callers: list[Routine]) -> Routine | None:
        called = {callee for caller in callers for callee in self._callees(caller)}
        found = [r for r in self.library if r in called and self._works(r)]
        # Overloads share a name.
        return found[0] if len({_last_word(r.name) for r in found}) == 1 else None

    def _delegates(self, routine: Routine) -> bool:
        """Tell whether it only passes its arguments on, in one statement with no numbers."""
        sources, file = self._sources, routine.file
        lines = {n for n, _ in routine.sites if not sources.is_blank(file, n)}
        body = lines - {routine.first} or lines
        plain = not any(sources.work(file, n).numbers for n in body)
        return len(body) == 1 and plain and not self.arithmetic(routine)

    def _first(self, declared: str) -> Routine | None:
        """Return the library function that the adapter calls."""
        readable = [r for r in self.library if self._sources.is_readable(r.file)]
        for routine in readable:
            if declared and _last_word(routine.name) == _last_word(declared):
                return routine
        # In JavaScript, `const f = (() => function () {})()` makes a function without a name.
        if declared and len(nameless := [r for r in readable if not r.name]) == 1:
            return nameless[0]
        glue = [routine for routine in self._lines if routine not in self.library]
        if (worker := self._only_worker(glue)) in readable:
            return worker
        # The adapter may have bound the function itself, or called it through an operator.
        inner = {callee for routine in self._lines for callee in self._callees(routine)}
        outer = [r for r in readable if r not in inner and self._works(r)]
        if not glue:
            return next(iter(outer or readable), None)
        called = any(self._works(r) for one in glue for r in self._callees(one) if r not in glue)
        return outer[0] if len(outer) == 1 and not called else None

    def entry(self, declared: str) -> Routine | None:
        """Return the function that does the work. `declared` is the name the adapter gives."""
        if re.search(r"\+\w", declared):
            return None  # it calls several, and nothing tells them apart
        way = [first] if (first := self._first(declared)) else []
        while way and self._delegates(way[-1]):
            worker = self._only_worker(way[-1:])
            if not worker or worker in way or not self._sources.is_readable(worker.file):
                break
            way.append(worker)
        return way[-1] if way else None
