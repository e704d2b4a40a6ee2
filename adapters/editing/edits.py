"""What an edit is. Files are handled as bytes, so their encoding and line ends stay as they are."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

from rotcheck.adapters.editing.macros import with_macros_opened
from rotcheck.adapters.tracing.syntax import Tree
from rotcheck.contract.errors import RotcheckError

# The kinds of edit. Each has a cost: of two edits that work, the cheaper one is offered.
COSTS = {
    "sign": 1.0,
    "comparison": 1.2,
    "index": 1.2,
    "operator": 1.3,
    "variable": 1.3,
    "constant": 1.3,
    "function": 1.4,
    "number": 1.7,
    "swap": 1.8,
    "clamp": 1.8,
    "threshold": 2.0,
    "copy": 2.0,
    "tolerance": 2.2,
    "atan2": 2.2,
    "normalize": 2.3,
    "short arc": 2.4,
    "call": 2.6,
    # Makes a condition always true or always false. It is an experiment, and is never offered.
    "control": 0.0,
}


@dataclass(frozen=True, order=True)
class Change:
    """Puts `text` in place of the bytes from `start` to `end`."""

    file: str
    start: int
    end: int
    text: bytes


@dataclass(frozen=True)
class Edit:
    kind: str
    # Such as "flip a sign".
    summary: str
    changes: tuple[Change, ...]
    cost: float
    # Edits that have the same `pattern` are also tried together, as on sibling lines.
    pattern: object = None
    # The file and offset of the condition that it changes, if any.
    condition: tuple[str, int] | None = None
    # For one of the values that are tried for a threshold: which series, and where in it.
    series: object = None
    step: int = 0
    # Changes with the same effect inside a function, if `changes` lie outside all functions.
    stand_in: tuple[Change, ...] = ()

    @property
    def inside(self) -> tuple[Change, ...]:
        return self.stand_in or self.changes

    def followed_by(self, other: "Edit") -> "Edit":
        """Both edits as one. It belongs to the series and the condition of `other`."""
        return Edit(
            other.kind,
            self.summary if self.summary == other.summary else f"{self.summary}; {other.summary}",
            self.changes + other.changes,
            self.cost + other.cost,
            condition=other.condition,
            series=other.series and (self.changes, other.series),
            step=other.step,
            stand_in=self.inside + other.inside,
        )


def overlap(changes: Iterable[Change]) -> bool:
    return any(
        a.file == b.file and (b.start < a.end or a.start == b.start)
        for a, b in pairwise(sorted(changes))
    )


def applied(source: bytes, changes: Iterable[Change], start: int = 0, end: int = -1) -> bytes:
    """The source from `start` to `end`, with the changes made."""
    parts = []
    for change in sorted(changes):
        parts += [source[start : change.start], change.text]
        start = change.end
    return b"".join([*parts, source[start : len(source) if end < 0 else end]])


class Originals:
    """The subject's files as they were when first read."""

    def __init__(self) -> None:
        self._trees: dict[str, Tree] = {}

    def tree(self, file: str) -> Tree:
        if file not in self._trees:
            try:
                source = Path(file).read_bytes()
            except OSError as error:
                raise RotcheckError(f"cannot read {file}: {error.strerror}") from error
            self._trees[file] = with_macros_opened(Tree(source, Path(file).suffix))
        return self._trees[file]

    def source(self, file: str) -> bytes:
        return self.tree(file).source

    def edited(self, changes: Iterable[Change]) -> Mapping[str, bytes]:
        """The new contents of each file that the changes touch."""
        by_file: dict[str, list[Change]] = {}
        for change in sorted(changes):
            by_file.setdefault(change.file, []).append(change)
        return {file: applied(self.source(file), own) for file, own in by_file.items()}
