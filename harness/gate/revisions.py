"""Tells a change in rotcheck from a change in the subject.

New checks and operations need nothing here, and other inputs show in a check's stamp. Whatever else
can worsen the verdict on an unchanged subject needs a line in REVISIONS: another measure, tolerance
or search, a check that is renamed, or a bundled binding that calls its library in another way.
A line excuses only the worsenings that its change can cause, and the rest of the check is held.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import cache
from typing import TYPE_CHECKING

import numpy as np

from rotcheck.adapters.rebound import REBOUND
from rotcheck.adapters.sources import bundled, split_name, split_path
from rotcheck.contract.operations import OPERATIONS, pack
from rotcheck.contract.precision import Precision
from rotcheck.contract.subject import Declaration
from rotcheck.gate.margins import SAMPLED_MARGIN, covers, is_rare, margin_of
from rotcheck.suites.checks.catalog import check_named, unqualified
from rotcheck.suites.checks.model import Check
from rotcheck.suites.checks.records import judge_of
from rotcheck.suites.explain.panel import fixed_cases
from rotcheck.suites.inputs.regions import is_unit_field
from rotcheck.suites.outcome.results import (
    BROKEN,
    GROSS,
    NO_ANSWER,
    CheckResult,
    Panel,
    SubjectResult,
)

if TYPE_CHECKING:
    from rotcheck.gate.baseline import Entry

# Format 1 did not search a check that a choice waived, so it can have missed this share of cases.
_UNSEEN_SHARE = 0.01


@dataclass(frozen=True)
class Worsening:
    """One way in which a check is worse than its entry."""

    subject: SubjectResult
    check: Check
    result: CheckResult
    # The part of `result` that fails in that way, or `result` itself if it does not fail.
    part: CheckResult
    entry: "Entry"

    @property
    def answered(self) -> bool:
        return self.part.max_error != NO_ANSWER

    @property
    def panel(self) -> Panel:
        return self.result.panel or Panel()


@dataclass(frozen=True)
class Revision:
    # Baselines with a lower `revision` were recorded before it. Format 1 counts as 0.
    number: int
    # Completes "since the baseline, ...".
    why: str
    # A glob for the ids of the checks that it touches.
    checks: str = "*"
    # Whether it can make an unchanged subject worse in that way. Without this it explains
    # everything, even a check that is gone.
    explains: Callable[[Worsening], bool] | None = None


def is_bundled(subject: SubjectResult) -> bool:
    """Whether its bindings are rotcheck's own."""
    return split_name(subject.source)[0] in bundled() and not split_path(subject.source)


def _families(check: Check) -> set[str]:
    return {OPERATIONS[name].family for name in check.property.needs}


def _declared(seen: Worsening, *choices: str) -> list[Declaration]:
    names = {*seen.check.property.needs, *_families(seen.check)}
    return [
        term
        for term in seen.subject.choices
        if term.choice in choices
        and (not term.operations or any(n.partition("@")[0] in names for n in term.operations))
    ]


def _waivers(check: Check) -> Iterator[str]:
    """The choices under which format 1 accepted any failure of the check."""
    yield from check.choices
    region = check.region.name
    if region == "non-unit":
        yield "unit_input"
    if region == "opposite":
        yield "refuses_opposite"
    takes_arc = "long_path" in judge_of(check.property.operation).under
    if takes_arc and region in ("opposite", "nearly-opposite", "full-turn"):
        yield "long_path"
    if check.property.name == "hamilton":
        yield "any_sign"


def _was_waived(seen: Worsening) -> bool:
    """Such an entry holds no error to a size, but it does say whether every case had an answer."""
    # A bundled binding may have declared more at that time.
    waived = is_bundled(seen.subject) or _declared(seen, *_waivers(seen.check))
    if seen.entry.status != "deviation" or not waived:
        return False
    part = seen.part
    unseen = part.share <= _UNSEEN_SHARE or (is_rare(part) and part.kind not in BROKEN)
    # A batch that is given up counts few failures, though it has many.
    return seen.answered or seen.entry.no_answer or (unseen and not seen.panel.untried)


def _took_either_arc(seen: Worsening) -> bool:
    """It explains answers that are right along one of the two arcs, and no others."""
    terms, part, recorded = _declared(seen, "long_path"), seen.part, seen.entry.error or 0
    if not terms or "long_path" in seen.check.property.choices:
        return False
    if part.status == "deviation":
        limit = part.tolerance + (part.worst.allowance if part.worst else 0)
        return (part.max_error or 0) <= limit and any(part.reason == t.reason for t in terms)
    error = seen.panel.either_arc
    if part.kind != "off" or part.hint or error is None:
        return False
    return recorded >= GROSS or error <= margin_of(part) * recorded


def _crashed(seen: Worsening) -> bool:
    """The check ended at its first crash, so the entry says nothing of the other cases."""
    return seen.entry.status == "error"


def _gave_up_a_batch(seen: Worsening) -> bool:
    """After some refusals the rest went untried, so the entry knows only a few cases."""
    refuses = any("input_range" in part.choices for part in seen.result.parts)
    if not (refuses and seen.entry.no_answer and seen.panel.untried):
        return False
    return not seen.answered or covers(seen.entry.error, seen.part.max_error or 0, SAMPLED_MARGIN)


def _was_rebound(seen: Worsening) -> bool:
    """Another convention explains other answers, and a narrower choice a changed argument."""
    subject = seen.subject
    rebound = _families(seen.check) & {*REBOUND.get(subject.name, ())}
    if not (rebound and is_bundled(subject) and seen.answered):
        return False
    if seen.part.kind == "changed":
        return seen.entry.status == "deviation"
    return not rebound.isdisjoint(subject.operation_conventions)


REVISIONS = [
    Revision(1, "the bundled binding calls the library in another way", explains=_was_rebound),
    Revision(1, "a declared choice is held to what it implies", explains=_was_waived),
    Revision(1, "long_path is held to the arc between the signed ends", explains=_took_either_arc),
    Revision(1, "a crash does not end a check", explains=_crashed),
    Revision(1, "refused angles do not end a batch", explains=_gave_up_a_batch),
]


def current_revision() -> int:
    return max(revision.number for revision in REVISIONS)


def revised(since: int, check_id: str, seen: Worsening | None) -> str:
    """The later revision that explains `seen`, or without it a check that is gone; else empty."""
    for revision in REVISIONS:
        touches = revision.number > since and fnmatchcase(unqualified(check_id), revision.checks)
        if touches and (not revision.explains or (seen and revision.explains(seen))):
            return revision.why
    return ""


@cache
def stamp(check_id: str, precision: Precision) -> int:
    """A sum over some of the check's inputs. Another maths library moves it by at most 1."""
    cases = fixed_cases(check_named(check_id, precision), 16)
    # The dials show distances that are too small to show in the rows.
    values = np.arcsinh(np.concatenate([1e3 * cases.rows.ravel(), 1e20 * cases.dials.ravel()]))
    return round(1000 * float(values @ np.cos(np.arange(len(values))))) % 10**6


def other_inputs(then: int | None, now: int | None) -> bool:
    return then is not None and now is not None and (then - now + 1) % 10**6 > 2


def restated(since: int, check: Check, rows: list[list[float]]) -> list[list[float]]:
    """Stored inputs as the check takes them today."""
    if since or check.property.name != "any-length" or not rows:
        return rows
    # Format 1 holds them at unit length, and left the scaling to the check.
    inputs = check.unpack(np.array(rows))
    factor = np.where(inputs[0].sum(axis=1, keepdims=True) > 0, 2, 0.5)
    fields = enumerate(zip(check.property.fields, inputs, strict=True), 1)
    scaled = [v * factor**index if is_unit_field(field) else v for index, (field, v) in fields]
    return list(pack(scaled, len(rows)).tolist())
