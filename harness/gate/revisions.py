"""Tells a change in rotcheck from a change in the subject.

An unchanged subject must pass its baseline under every later rotcheck. Some changes to rotcheck
need nothing here:

- A new check or operation has no entry, and is not among those that the subject `lacks`.
- A new binding of a bundled library is rotcheck's doing if the library's version is the same.
- New inputs for a check change its `stamp`.

Anything else that can worsen a verdict needs a line in REVISIONS: another error measure, tolerance
or search, a renamed check, or a bundled binding that calls its library in another way. Such a line
excuses, as "remeasured", only what its change can cause. Anything else still fails the gate.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import cache

import numpy as np

from rotcheck.adapters.launching.rebound import REBOUND
from rotcheck.adapters.sources import bundled, split_name, split_path
from rotcheck.contract.check_ids import split_binding
from rotcheck.contract.conventions import SETTINGS
from rotcheck.contract.operations import OPERATIONS, pack
from rotcheck.contract.precision import Precision
from rotcheck.contract.subject import Declaration
from rotcheck.gate.entries import Entry
from rotcheck.gate.margins import SAMPLED_MARGIN, covers, is_rare, margin_of
from rotcheck.suites.checks.catalog import check_named, unqualified
from rotcheck.suites.checks.choices import bears_on
from rotcheck.suites.checks.model import Check
from rotcheck.suites.checks.records import judge_of
from rotcheck.suites.conventions.fitting import FITS
from rotcheck.suites.gate.panel import fixed_cases
from rotcheck.suites.inputs.regions import is_unit_field
from rotcheck.suites.outcome.results import (
    BROKEN,
    GROSS,
    NO_ANSWER,
    CheckResult,
    Panel,
    SubjectResult,
)
from rotcheck.suites.outcome.way import RAISED, WRONG_ANSWER, Way

# Format 1 did not search a check that a choice waived, so it may have missed this fraction.
_UNSEEN_SHARE = 0.01
# The choices that revision 1 offered for any function that raised in their regions.
_REFUSALS = ("refuses_opposite", "not_parallel", "no_mirrors", "unit_input")


@dataclass(frozen=True)
class Worsening:
    """One way in which a check is worse than its entry."""

    subject: SubjectResult
    check: Check
    result: CheckResult
    # The part of `result` that fails in that way, or `result` itself if it does not fail.
    part: CheckResult
    entry: Entry
    # Whether clearly more inputs fail, or fixed inputs fail in a way that the others do not show.
    spread: bool = False
    # The fraction of the fixed inputs that fail in that way, and worse than in the baseline.
    risen: float = 0.0

    @property
    def answered(self) -> bool:
        return self.part.max_error != NO_ANSWER

    @property
    def panel(self) -> Panel:
        return self.result.panel or Panel()


@dataclass(frozen=True)
class Revision:
    """One change in how rotcheck measures, and the worsenings that it excuses."""

    # Baselines with a lower `revision` were recorded before it. Format 1 counts as 0.
    number: int
    # Completes the sentence "but in this rotcheck ...".
    why: str
    # A glob for the ids of the checks that it touches.
    checks: str = "*"
    # Tells whether the change can cause a given worsening in an unchanged subject. If None, it
    # excuses everything, even a check that has vanished.
    explains: Callable[[Worsening], bool] | None = None


def is_bundled(subject: SubjectResult) -> bool:
    """Tell whether the subject's adapter is one that ships with rotcheck."""
    return split_name(subject.source)[0] in bundled() and not split_path(subject.source)


def _families(check: Check) -> set[str]:
    return {OPERATIONS[name].family for name in check.property.needs}


def _declared(seen: Worsening, *choices: str) -> list[Declaration]:
    names = {*seen.check.property.needs, *_families(seen.check)}
    return [
        term
        for term in seen.subject.choices
        if term.choice in choices
        and (not term.operations or any(split_binding(n)[0] in names for n in term.operations))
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
    """Format 1 accepted any failure that a declared choice touched, and recorded no size for it.

    This excuses wrong answers and changed arguments. NaN, exceptions and crashes are excused only
    if the entry has `no_answer`, or if they are so rare that it could have missed them.
    """
    # A bundled binding may have declared more at that time.
    waived = is_bundled(seen.subject) or _declared(seen, *_waivers(seen.check))
    if seen.entry.status != "deviation" or not waived:
        return False
    part = seen.part
    unseen = part.share <= _UNSEEN_SHARE or (is_rare(part) and part.kind not in BROKEN)
    # A batch that was abandoned counts few failures, though it may have many.
    return seen.answered or seen.entry.no_answer or (unseen and not seen.panel.untried)


def _took_either_arc(seen: Worsening) -> bool:
    """Format 1 accepted both arcs under "long_path".

    This excuses answers that are right along one of the two arcs, and nothing else.
    """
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
    """Format 1 ended a check at its first crash, so the entry says nothing about other inputs."""
    return seen.entry.status == "error"


def _gave_up_a_batch(seen: Worsening) -> bool:
    """Format 1 abandoned a batch after a few refused angles, so the entry knows few inputs.

    This excuses a higher failure rate, and errors up to 8 times the recorded one, if there is one.
    """
    refuses = any("input_range" in part.choices for part in seen.result.parts)
    if not (refuses and seen.entry.no_answer and seen.panel.untried):
        return False
    return not seen.answered or covers(seen.entry.error, seen.part.max_error or 0, SAMPLED_MARGIN)


def _was_rebound(seen: Worsening) -> bool:
    """Format 1 was recorded through a bundled binding that has changed; see rebound.py.

    This excuses other answers under a changed convention, and a changed argument that the old
    binding declared. It excuses no missing answer.
    """
    subject = seen.subject
    rebound = _families(seen.check) & {*REBOUND.get(subject.name, ())}
    if not (rebound and is_bundled(subject) and seen.answered):
        return False
    if seen.part.kind == "changed":
        return seen.entry.status == "deviation"
    return not rebound.isdisjoint(subject.operation_conventions)


def is_other_convention(since: int, result: CheckResult, part: CheckResult, entry: Entry) -> bool:
    """Tell whether the entry meant something else by the choice that `part` needs.

    Before revision 2, "not_parallel" and "input_range" stood only for a function that refuses such
    input with an exception.
    """
    choice = part.hint.choice if part.hint and part.property_name == "accuracy" else ""
    plain = result.panel.without.get(choice) if result.panel else None
    if since >= 2 or plain is None or choice not in ("not_parallel", "input_range"):
        return False
    if entry.lists_ways:
        return not plain.refuses
    return not entry.no_answer and not {"nan", "raised"}.isdisjoint(plain.kinds)


def _is_recorded(entry: Entry, part: CheckResult, plain: Panel) -> bool:
    """Tell whether the entry lists, as bugs, all the failures that `part` calls a convention."""
    kinds = plain.kinds or ["off" if part.max_error != NO_ANSWER else "raised"]
    if not all(entry.known(Way(kind)) or kind in entry.luck for kind in kinds):
        return False
    # An entry names only the exceptions that it met, and in format 1 none.
    named = entry.ways[RAISED].exceptions if RAISED in entry.ways else plain.exceptions
    if not {*plain.exceptions} <= {*named}:
        return False
    off = entry.known(WRONG_ANSWER)
    level = off.error if off else entry.luck.get("off")
    return "off" not in kinds or covers(level, part.max_error or 0, margin_of(part))


def _became_convention(seen: Worsening) -> bool:
    """Revision 2 offers a choice for some failures that revision 1 recorded as bugs.

    An example is a limit on the step of `integrate`. A new NaN, a new exception or a larger error
    is not excused, even if the choice would cover it.
    """
    part, entry = seen.part, seen.entry
    if not (part.hint and part.hint.choice) or seen.spread or entry.status == "deviation":
        return False
    if part.way in entry.ways and not is_other_convention(1, seen.result, part, entry):
        # No more inputs fail overall, so some have only moved from a bug to this convention.
        return True
    plain = seen.panel.without.get(part.hint.choice, Panel())
    return not seen.risen and _is_recorded(entry, part, plain)


def _refusal_became_fault(seen: Worsening) -> bool:
    """Revision 2 calls an exception a bug, not a refusal, if ordinary input raises it too.

    This excuses the same deliberate exceptions on the same inputs. It does not excuse an accident
    such as a TypeError.
    """
    fails = seen.entry.ways
    refusals = [Way("convention", choice) for choice in _REFUSALS if bears_on(choice, seen.check)]
    if seen.part.kind != "raised" or not refusals or seen.spread:
        return False
    shares = [fails[way].share or 0 for way in refusals if way in fails]
    # If only fixed inputs were refused, the entry lists no refusal, just the exception.
    if not shares and not (
        RAISED in fails and {*seen.panel.exceptions} <= {*fails[RAISED].exceptions}
    ):
        return False
    # The entry has no error for the refused cases, and gives their share only roughly.
    same_cases = seen.risen <= 2 * sum(shares) + 0.02
    return seen.panel.refuses and seen.panel.raises_anywhere and same_cases


def _recorded_conventions(entry: Entry) -> list[dict[str, str]]:
    """Return the undeclared conventions that the entry records, such as quat_sense=inverse."""
    return [dict(way.settings) for way in entry.ways if way.settings and not way.remains_at]


def _agree(recorded: dict[str, str], detected: dict[str, str]) -> bool:
    """Tell whether the conventions that are `detected` today include the `recorded` ones."""
    # Ignore euler_order, since detection can express the same order as another sequence.
    keys = recorded.keys() & SETTINGS.keys() - {"euler_order"}
    return all(detected.get(key, SETTINGS[key][0]) == recorded[key] for key in keys)


def _still_follows(seen: Worsening, conventions: list[dict[str, str]]) -> bool:
    """Tell whether the answers still follow one of these conventions, with no new error on top."""
    part, entry = seen.part, seen.entry
    # The error that remains when the answers are read under each convention that still fits.
    remaining = [
        error
        for detected, error in seen.panel.readings
        if any(_agree(recorded, detected) for recorded in conventions)
    ]
    if not remaining or not covers(entry.error, part.max_error or 0, margin_of(part)):
        return False
    # That error ignores allowances, which can be wide outside the general region.
    negligible = FITS if seen.check.region.name == "general" else GROSS
    if min(remaining) <= negligible:
        return True
    # A larger one is old only if the entry has a failure that remained under the convention.
    return any(
        covers(known.error, min(remaining), SAMPLED_MARGIN)
        for way, known in entry.ways.items()
        if way.remains_at and way.kind in ("off", "convention")
    )


def _was_reclassified(seen: Worsening) -> bool:
    """Revision 2 compares conventions between functions, so the same answers can change class.

    For example, one function with quat_sense=inverse was a convention, and is now a bug if it
    contradicts the others. This excuses no missing answer, and no rise in the failure rate.
    """
    part, entry = seen.part, seen.entry
    conventions = _recorded_conventions(entry)
    if part.read_as:
        # This failure remains under a convention. If the entry took that convention for a bug,
        # nobody looked for such failures. The convention itself is judged separately.
        return bool(entry.known(WRONG_ANSWER)) and not conventions
    if part.kind != "off" or seen.spread or seen.risen:
        return False
    if conventions:
        # A convention became a bug, or another convention.
        return _still_follows(seen, conventions)
    # A bug became a convention.
    return bool(part.hint) and _is_recorded(entry, part, Panel())


REVISIONS = [
    Revision(1, "the bundled binding calls the library in another way", explains=_was_rebound),
    Revision(1, "a declared choice no longer excuses every failure", explains=_was_waived),
    Revision(1, "long_path no longer accepts both arcs", explains=_took_either_arc),
    Revision(1, "a crash does not end a check", explains=_crashed),
    Revision(1, "refused angles do not end a batch", explains=_gave_up_a_batch),
    Revision(2, "that known failure counts as a convention", explains=_became_convention),
    Revision(
        2, "an exception is a fault if ordinary input raises it too", explains=_refusal_became_fault
    ),
    Revision(2, "conventions are compared between functions", explains=_was_reclassified),
]


def current_revision() -> int:
    return max(revision.number for revision in REVISIONS)


def revised(since: int, check_id: str, seen: Worsening | None) -> str:
    """Return why a revision after `since` excuses `seen`, or "". None means a vanished check."""
    for revision in REVISIONS:
        touches = revision.number > since and fnmatchcase(unqualified(check_id), revision.checks)
        if touches and (not revision.explains or (seen and revision.explains(seen))):
            return revision.why
    return ""


@cache
def stamp(check_id: str, precision: Precision) -> int:
    """Return a checksum of some of the check's inputs. Another maths library can move it by 1."""
    cases = fixed_cases(check_named(check_id, precision), 16)
    # Include the parameters that the inputs are built from, since a tiny angle hardly shows in a
    # row.
    values = np.arcsinh(np.concatenate([1e3 * cases.rows.ravel(), 1e20 * cases.dials.ravel()]))
    return round(1000 * float(values @ np.cos(np.arange(len(values))))) % 10**6


def other_inputs(then: int | None, now: int | None) -> bool:
    """Tell whether two stamps differ by more than 1, which means that the inputs have changed."""
    return then is not None and now is not None and (then - now + 1) % 10**6 > 2


def restated(since: int, check: Check, rows: list[list[float]]) -> list[list[float]]:
    """Convert the inputs that a baseline stores to the form in which the check takes them today."""
    if since or check.property.name != "any-length" or not rows:
        return rows
    # Format 1 holds them at unit length, and left the scaling to the check.
    inputs = check.unpack(np.array(rows))
    factor = np.where(inputs[0].sum(axis=1, keepdims=True) > 0, 2, 0.5)
    fields = enumerate(zip(check.property.fields, inputs, strict=True), 1)
    scaled = [v * factor**index if is_unit_field(field) else v for index, (field, v) in fields]
    return list(pack(scaled, len(rows)).tolist())
