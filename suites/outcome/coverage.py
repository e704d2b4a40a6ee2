"""The code of the bound functions that no check reached."""

from collections.abc import Iterable
from itertools import groupby

from msgspec import Struct
from msgspec.structs import replace


class Gap(Struct):
    """A line that did not run, or of which only a part ran."""

    line: int
    # Holds 0 if none of the line ran. Other numbers stand for branches within the line.
    arms: list[int]
    # The source text of the line.
    excerpt: str


class Reach(Struct):
    """How much of one function ran."""

    file: str
    function: str
    # The function's first line.
    start: int
    # The function's lines that hold a statement, or a condition that was evaluated.
    lines: list[int]
    # The lines that no check reached.
    unreached: list[Gap]

    def branches(self) -> list[list[Gap]]:
        """Group the gaps into runs that have no executed statement between them."""
        gaps = {gap.line: gap for gap in self.unreached}

        def kind(line: int) -> int:
            return 0 if line not in gaps else -1 if 0 in gaps[line].arms else line

        return [[gaps[line] for line in run] for key, run in groupby(self.lines, kind) if key]


def combined(parts: Iterable[Reach]) -> list[Reach]:
    """Merge the coverage of several runs. A line stays a gap only if no run reached it."""
    found: dict[tuple[str, int, str], Reach] = {}
    for part in parts:
        key = part.file, part.start, part.function
        found[key] = _both(found[key], part) if key in found else part
    return [found[key] for key in sorted(found)]


def _both(one: Reach, other: Reach) -> Reach:
    # Two instances of a template need not have the same lines.
    gaps = [
        g for a, b in ((one, other), (other, one)) for g in a.unreached if g.line not in b.lines
    ]
    theirs = {gap.line: gap.arms for gap in other.unreached}
    for gap in one.unreached:
        if arms := [arm for arm in gap.arms if arm in theirs.get(gap.line, ())]:
            gaps.append(replace(gap, arms=arms))
    gaps.sort(key=lambda gap: gap.line)
    return replace(one, lines=sorted({*one.lines, *other.lines}), unreached=gaps)
