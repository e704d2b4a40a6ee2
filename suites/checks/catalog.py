"""Every check, by id."""

import re
from collections.abc import Iterable, Sequence
from fnmatch import translate
from functools import cache

from rotcheck.contract.derivatives import DERIVATIVE
from rotcheck.contract.errors import RotcheckError, unknown
from rotcheck.contract.operations import OPERATIONS
from rotcheck.contract.precision import EPSILON, Precision
from rotcheck.suites.checks import per_operation
from rotcheck.suites.checks.model import Check, Property
from rotcheck.suites.checks.probe import Session


@cache
def properties() -> list[Property]:
    """Grouped by operation, accuracy first."""
    return [held for op in OPERATIONS.values() for held in per_operation.properties(op)]


@cache
def catalog(precision: Precision = "float64") -> dict[str, Check]:
    """The ids are the same for every precision; the regions scale with it."""
    checks = {}
    for held in properties():
        space = held.space(EPSILON[precision])
        for region in space.regions:
            check = Check(held, region, space, precision)
            checks[check.id] = check
    return checks


def unqualified(check_id: str) -> str:
    """The id without the function of a further binding, as in slerp@glm::mix/accuracy/equal."""
    binding, slash, rest = check_id.partition("/")
    return binding.partition("@")[0] + slash + rest


def check_named(check_id: str, precision: Precision) -> Check:
    if (plain := unqualified(check_id)) not in catalog(precision):
        raise unknown("check", check_id, catalog(precision))
    return catalog(precision)[plain]


@cache
def accuracy_checks(operation: str, precision: Precision) -> list[Check]:
    prefix = f"{operation}/accuracy/"
    return [check for name, check in catalog(precision).items() if name.startswith(prefix)]


@cache
def first_hand_checks(operation: str, precision: Precision) -> list[Check]:
    own = (c for c in catalog(precision).values() if c.property.operation == operation)
    return [check for check in own if check.property.first_hand]


def matching(glob: str, ids: Iterable[str]) -> list[str]:
    """The ids that `glob` matches. To match none is an error, since it is probably a typo."""
    ids = list(ids)
    # The catalogue's ids stand for every binding of their operation.
    for pattern in (glob, unqualified(glob)):
        if found := [*filter(re.compile(translate(pattern)).match, ids)]:
            return found
    parts = [name.split("/") for name in ids]
    shapes = ("{0}/*", "{0}/{1}/*", "*/{1}/*", "*/{2}", "{0}/*/{2}", "{0}/{1}/{2}")
    globs = dict.fromkeys(shape.format(*part) for shape in shapes for part in parts)
    hint = str(unknown("check", glob, globs)).partition(";")[2]
    raise RotcheckError(f"no check matches {glob!r};{hint or ' see `rotcheck list checks`'}")


def selected(globs: Sequence[str]) -> list[str]:
    """The ids that match any of `globs`, or all of them if there is none."""
    wanted = {name for glob in globs for name in matching(glob, catalog())}
    return [name for name in catalog() if name in wanted or not globs]


def is_optional(check: Check) -> bool:
    """Whether a subject that it does not apply to lacks nothing, and so gets no result for it."""
    return check.property.manner == DERIVATIVE


def unsupported_reason(session: Session, check: Check) -> str:
    """Why `check` does not apply to the subject; empty if it does."""
    held = check.property
    missing = [name for name in held.needs if name not in session.routes]
    if missing:
        return f"no {missing[0]}"
    offer = session.info.operations[session.routes[held.operation].native]
    if held.name == "batch" and not offer.batched:
        return "takes no batches"
    if held.manner == DERIVATIVE:
        return "" if offer.derivatives else "offers no derivatives"
    if held.manner and held.manner not in session.info.manners:
        return "takes no arrays"
    if held.manner == "zero-dim" and offer.batched:
        return "takes batches"
    if held.name == "arguments-untouched" and not session.info.watches_arguments:
        return "gets copies of its arguments"
    return ""
