"""The search for the edit that removes one finding."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeVar

from rotcheck.adapters.editing.copies import Copies
from rotcheck.adapters.editing.edits import Edit, overlap
from rotcheck.contract.errors import RotcheckError
from rotcheck.contract.subject import Subject
from rotcheck.fixing import guards
from rotcheck.fixing.screening import Score, Screen
from rotcheck.fixing.verifying import PARTIAL_FACTOR
from rotcheck.suites.checks.probe import Session
from rotcheck.suites.outcome.findings import Finding

Seen = TypeVar("Seen")
# Edits that move the edge of a branch. Any other edit to a condition may just switch it off.
_MOVES_AN_EDGE = ("threshold", "tolerance", "constant")
# What it adds to the cost of an edit to change how invalid input fares, or to need a convention.
_SIDE_EFFECT = 0.6
# An edit that leaves less than this share of the excess gets the full screen at once.
_PROMISING = 0.5
_MOST_LOOKS = 60
_FIRST_EDITS = 3
# Each hang costs several time-outs, so a search ends after this many.
_MOST_HANGS = 6


@dataclass
class Board:
    """A running subject that holds many edits."""

    copies: Copies
    subject: Subject
    numbers: Mapping[Edit, int]

    def under(self, edit: Edit, look: Callable[[Subject], Seen]) -> Seen | None:
        """What `look` sees with that edit. None if it did not compile, or cannot start."""
        if edit not in self.numbers:
            return None
        try:
            with self.copies.picking(self.numbers[edit]):
                return look(self.subject)
        except RotcheckError:
            return None


class Search:
    def __init__(self, finding: Finding, edits: list[Edit], original: Session, seed: int) -> None:
        self.finding, self.screen = finding, Screen(finding, original, seed)
        self.edits = [edit for edit in edits if edit.kind != "control"]
        # The number of edits that were run, and of those that failed their verification.
        self.tried = self.rejected = 0
        self._controls = [edit for edit in edits if edit.kind == "control"]
        self._limits = original.limits
        self._usual = guards.behaviour(original, [finding.lead.operation])
        # Edits that lower the error without removing it, and do no harm.
        self._helpful: dict[Edit, Score] = {}
        self._scores: dict[Edit, Score | None] = {}

    def controls_for(self, edits: Sequence[Edit]) -> list[Edit]:
        changed = {edit.condition for edit in edits if edit.kind not in _MOVES_AN_EDGE}
        return [control for control in self._controls if control.condition in changed]

    def _look(self, board: Board, edit: Edit) -> Score | None:
        if edit not in self._scores:
            self._scores[edit] = board.under(edit, self.screen.look)
        return self._scores[edit]

    def _clears(self, board: Board, edit: Edit) -> bool:
        score = board.under(edit, self.screen.look)
        return bool(score and score.clears)

    def _only_disables(self, board: Board, edit: Edit, score: Score) -> bool:
        """Whether it does no better than to take a branch always or never."""
        scores = (self._look(board, control) for control in self.controls_for([edit]))
        return any(other and other.worst <= score.worst + 1 for other in scores)

    def _price(self, board: Board, edit: Edit, score: Score) -> float:
        """Its cost with its side effects. Infinite if it must not be offered."""

        def invalid(subject: Subject) -> guards.Guards:
            session = Session(subject, self._limits)
            after = guards.behaviour(session, [self.finding.lead.operation])
            return guards.compared(self._usual, after)

        seen = board.under(edit, invalid)
        if not seen or seen.lost or self._only_disables(board, edit, score):
            return math.inf
        return edit.cost + _SIDE_EFFECT * (bool(seen.changes) + score.new_convention)

    def full_fixes(self, board: Board, edits: Sequence[Edit]) -> Iterator[Edit]:
        """Those of `edits` that pass the screen, best first. `edits` are sorted by cost."""
        passed: dict[Edit, float] = {}
        shares: dict[Edit, float] = {}
        looks = 0
        for edit in [*edits, None]:
            while passed and (edit is None or edit.cost > min(passed.values()) + 1e-9):
                best = min(passed, key=lambda one: (round(passed[one], 6), *_margin(one, passed)))
                del passed[best]
                # The screen may have learnt new cases from an edit that was rejected.
                if not self._clears(board, best):
                    continue
                yield best
                if best.series and self._clears(board, best):
                    # The screen cannot see why it was rejected, so it cannot pick a better value.
                    passed = {e: price for e, price in passed.items() if e.series != best.series}
            if edit is None or edit not in board.numbers or self.screen.hangs >= _MOST_HANGS:
                continue
            self.tried += 1
            if (left := board.under(edit, self.screen.glance)) is None:
                continue
            shares[edit] = left
            if left < _PROMISING and looks < _MOST_LOOKS:
                score = self._look(board, edit)
                looks += not (edit.series or (score and score.clears))
                if score and score.clears and (price := self._price(board, edit, score)) < math.inf:
                    passed[edit] = price
        self._note_helpful(board, sorted(shares, key=lambda one: (round(shares[one], 2), one.cost)))

    def _note_helpful(self, board: Board, ranked: list[Edit]) -> None:
        """`ranked` has the edits that helped at a glance, best first."""
        for edit in ranked[: _MOST_LOOKS // 4]:
            self._look(board, edit)
        for edit in ranked:
            score = self._scores.get(edit)
            helps = score and 0 < score.mean < self.screen.before.mean
            if score and helps and self._price(board, edit, score) < math.inf:
                self._helpful[edit] = score

    def _best_helpful(self, key: Callable[[Score], float]) -> list[Edit]:
        scores = self._helpful
        return sorted(scores, key=lambda edit: (key(scores[edit]), edit.cost, abs(edit.step)))

    def second_edits(self) -> list[list[Edit]]:
        """For each of the edits that helped most, that edit followed by each of the others."""
        before, firsts = self.screen.before.mean, dict[object, Edit]()
        for edit in self._best_helpful(lambda score: round(20 * score.mean / before)):
            firsts.setdefault(edit.series or edit, edit)
        return [
            [
                first.followed_by(second)
                for second in sorted(self.edits, key=lambda one: one not in self._helpful)
                if not overlap([*first.inside, *second.inside])
            ]
            for first in [*firsts.values()][:_FIRST_EDITS]
        ]

    def partial_fixes(self) -> list[Edit]:
        """Single edits that leave a much smaller error, best first."""
        enough = self.screen.before.worst - math.log(PARTIAL_FACTOR)
        ranked = self._best_helpful(lambda score: round(score.worst / math.log(4)))
        single = {*self.edits}
        return [edit for edit in ranked if edit in single and self._helpful[edit].worst <= enough]


def _margin(edit: Edit, passed: Mapping[Edit, float]) -> tuple[bool, int]:
    """Of the thresholds that pass, the nearest to the old one that has a step to spare."""
    steps = {abs(other.step) for other in passed if edit.series and other.series == edit.series}
    return bool(steps) and abs(edit.step) - 1 not in steps, abs(edit.step)
