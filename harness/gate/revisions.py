"""Tells a change in rotcheck from a change in the subject.

New checks and operations need nothing here, and other inputs show in a check's stamp. Whatever else
can worsen the verdict on an unchanged subject needs a line in REVISIONS: another measure, tolerance
or search, a check that is renamed, or a bundled binding that calls its library in another way.
"""

from collections.abc import Callable
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import cache

import numpy as np

from rotcheck.adapters.rebound import REBOUND
from rotcheck.adapters.sources import bundled, split_name, split_path
from rotcheck.contract.operations import OPERATIONS, pack
from rotcheck.contract.precision import Precision
from rotcheck.suites.checks.catalog import check_named, find_check, unqualified
from rotcheck.suites.checks.model import Check
from rotcheck.suites.explain.panel import fixed_cases
from rotcheck.suites.inputs.regions import is_unit_field
from rotcheck.suites.outcome.results import SubjectResult

# In these regions the two ends of an arc never have opposite signs.
_SHORT_ARCS = ("general", "equal", "nearly-equal", "small-angle")


@dataclass(frozen=True)
class Revision:
    # Baselines with a lower `revision` were recorded before it. Format 1 counts as 0.
    number: int
    # Completes "since the baseline, ...".
    why: str
    # A glob for the ids of the checks that it touches.
    checks: str = "*"
    # Takes the subject, the check and the recorded status, and narrows that down.
    where: Callable[[SubjectResult, Check, str], bool] | None = None


def is_bundled(subject: SubjectResult) -> bool:
    """Whether its bindings are rotcheck's own."""
    return split_name(subject.source)[0] in bundled() and not split_path(subject.source)


def _families(check: Check) -> set[str]:
    return {OPERATIONS[name].family for name in check.property.needs}


def _declares(subject: SubjectResult, check: Check, *choices: str) -> bool:
    names = {*check.property.needs, *_families(check)}
    return any(
        not term.operations or any(name.partition("@")[0] in names for name in term.operations)
        for term in subject.choices
        if term.choice in choices
    )


def _was_waived(subject: SubjectResult, check: Check, status: str) -> bool:
    # A declared accuracy has always been a limit.
    waivers = (*check.choices, "unit_input" if check.region.name == "non-unit" else "", "long_path")
    limited = _declares(subject, check, "accuracy") and not _declares(subject, check, *waivers)
    return status == "deviation" and not limited


def _took_either_arc(subject: SubjectResult, check: Check, _: str) -> bool:
    short = check.property.first_hand and check.region.name in _SHORT_ARCS
    arcs = {"slerp", "slerp_extrapolate", "nlerp", "power", "angle_between"} & _families(check)
    return bool(arcs) and not short and _declares(subject, check, "long_path")


def _refuses_a_range(subject: SubjectResult, check: Check, _: str) -> bool:
    parts = (part for result in subject.checks if result.id == check.id for part in result.parts)
    return any("input_range" in part.choices for part in parts)


def _was_rebound(subject: SubjectResult, check: Check, _: str) -> bool:
    return is_bundled(subject) and not _families(check).isdisjoint(REBOUND.get(subject.name, ()))


REVISIONS = [
    Revision(1, "a declared choice is held to what it implies", where=_was_waived),
    Revision(1, "long_path is held to the arc between the signed ends", where=_took_either_arc),
    Revision(1, "a crash does not end a check", where=lambda _, __, status: status == "error"),
    Revision(1, "refused angles do not end a batch", where=_refuses_a_range),
    Revision(1, "the bundled binding calls the library in another way", where=_was_rebound),
]


def current_revision() -> int:
    return max(revision.number for revision in REVISIONS)


def revised(since: int, subject: SubjectResult, check_id: str, status: str) -> str:
    """Why an entry that was recorded at revision `since` cannot hold the check; empty if it can."""
    plain = unqualified(check_id)
    check = find_check(check_id, subject.precision)
    for revision in REVISIONS:
        touches = revision.number > since and fnmatchcase(plain, revision.checks)
        if touches and (not revision.where or (check and revision.where(subject, check, status))):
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
