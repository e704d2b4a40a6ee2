"""Every check, by id."""

import re
from collections.abc import Collection, Iterable, Sequence
from fnmatch import fnmatchcase, translate
from functools import cache

from rotcheck.contract.check_ids import CheckId
from rotcheck.contract.derivatives import DERIVATIVE
from rotcheck.contract.errors import RotcheckError, unknown
from rotcheck.contract.manners import ALIASED, INTEGERS, LISTS, REFUSALS
from rotcheck.contract.operations import IN_FORMS, OPERATIONS
from rotcheck.contract.precision import EPSILON, Precision
from rotcheck.contract.subject import split_binding
from rotcheck.suites.checks import per_operation
from rotcheck.suites.checks.model import Check, Property
from rotcheck.suites.checks.probe import Session


@cache
def _properties_of(operation: str) -> list[Property]:
    return [*per_operation.properties(OPERATIONS[operation])] if operation in OPERATIONS else []


def properties() -> list[Property]:
    """Grouped by operation, accuracy first."""
    return [prop for operation in OPERATIONS for prop in _properties_of(operation)]


@cache
def checks_of(operation: str, precision: Precision) -> dict[str, Check]:
    """One operation's part of the catalogue, which takes a hundredth of the time to build."""
    checks = {}
    for prop in _properties_of(operation):
        space = prop.space(EPSILON[precision])
        for region in space.regions:
            check = Check(prop, region, space, precision)
            checks[check.id] = check
    return checks


class _Catalog(dict[str, Check]):
    """Lists the checks on quaternions. It also finds those of the other forms, by their ids."""

    def __init__(self, precision: Precision) -> None:
        super().__init__(item for name in OPERATIONS for item in checks_of(name, precision).items())
        self._precision = precision

    def __missing__(self, check_id: str) -> Check:
        return checks_of(CheckId.parse(check_id).operation, self._precision)[check_id]


@cache
def catalog(precision: Precision = "float64") -> dict[str, Check]:
    """The ids are the same for every precision; the regions scale with it."""
    return _Catalog(precision)


def unqualified(check_id: str) -> str:
    """The id without the function of a further binding, as in slerp@glm::mix/accuracy/equal."""
    own = CheckId.parse(check_id)
    # It may be a glob with fewer parts, so the rest stays as it is written.
    return own.operation + check_id.removeprefix(own.binding)


def find_check(check_id: str, precision: Precision) -> Check | None:
    return checks_of(CheckId.parse(check_id).operation, precision).get(unqualified(check_id))


def check_named(check_id: str, precision: Precision) -> Check:
    if not (check := find_check(check_id, precision)):
        raise unknown("check", check_id, catalog(precision))
    return check


@cache
def accuracy_checks(operation: str, precision: Precision) -> list[Check]:
    return [c for c in checks_of(operation, precision).values() if c.property.name == "accuracy"]


def accuracy_beside(check: Check) -> Check | None:
    """The accuracy check whose inputs would also do for `check`, which is about the same region."""
    prop = check.property
    others = accuracy_checks(prop.operation, check.precision)
    found = next((other for other in others if other.region is check.region), None)
    if found is None or found.property.fields != prop.fields or prop.calls > 1:
        return None
    listed = check.space.listed
    return found if listed is found.space.listed or not any(map(len, listed)) else None


@cache
def first_hand_checks(operation: str, precision: Precision) -> list[Check]:
    return [c for c in checks_of(operation, precision).values() if c.property.first_hand]


def _matches(glob: str, ids: Iterable[str]) -> list[str]:
    return [*filter(re.compile(translate(glob)).match, ids)]


def matching(glob: str, ids: Iterable[str]) -> list[str]:
    """The ids that `glob` matches. To match none is an error, since it is probably a typo."""
    ids = list(ids)
    # The catalogue's ids stand for every binding of their operation.
    for pattern in (glob, unqualified(glob)):
        if found := _matches(pattern, ids):
            return found
    parts = [(own.binding, own.property, own.region) for own in map(CheckId.parse, ids)]
    shapes = ("{0}/*", "{0}/{1}/*", "*/{1}/*", "*/{2}", "{0}/*/{2}", "{0}/{1}/{2}")
    globs = dict.fromkeys(shape.format(*part) for shape in shapes for part in parts)
    hint = str(unknown("check", glob, globs)).partition(";")[2]
    raise RotcheckError(f"no check matches {glob!r};{hint or ' see `rotcheck list checks`'}")


def _plain_id(check_id: str) -> str:
    """The id without its form, so that multiply/* also selects the checks of multiply.matrix."""
    name, _, rest = check_id.partition("/")
    return f"{IN_FORMS[name].family}/{rest}" if name in IN_FORMS else check_id


def _found(glob: str, ids: list[str]) -> list[str]:
    fits = re.compile(translate(unqualified(glob))).match
    # Without a match, the whole catalogue gives the hint.
    return [key for key in ids if fits(key) or fits(_plain_id(key))] or matching(glob, catalog())


def selected(globs: Sequence[str], offered: Collection[str] = ()) -> list[str]:
    """The ids that match any of `globs`, or all of them if there is none.

    Operations in another form count only if they are `offered`, or if a glob names that form.
    """
    # Only those operations are built whose names fit what stands before the first wildcard.
    stems = tuple(re.split(r"[*?[/@]", glob)[0] for glob in globs or ["*"])
    fitting = (name for name in OPERATIONS if name.startswith(stems))
    named = {CheckId.parse(glob).operation.partition(".")[2] for glob in globs}
    in_forms = (
        name
        for name, operation in IN_FORMS.items()
        if name.startswith(stems) and (name in offered or operation.form in named)
    )
    ids = [key for name in (*fitting, *in_forms) for key in checks_of(name, "float64")]
    wanted = {key for glob in globs for key in _found(glob, ids)}
    return [key for key in ids if key in wanted or not globs]


def functions_selected(check_id: str, globs: Sequence[str]) -> list[str]:
    """The functions for which `globs` select a check, as slerp@glm.mix/* does; none means all."""
    names = check_id, _plain_id(check_id)
    own = (glob for glob in globs if any(fnmatchcase(name, unqualified(glob)) for name in names))
    functions = [split_binding(CheckId.parse(glob).binding)[1] for glob in own]
    return functions if all(functions) else []


def is_optional(check: Check) -> bool:
    """Whether a subject that it does not apply to lacks nothing, and so gets no result for it."""
    return check.property.name in (DERIVATIVE, *REFUSALS)


def unsupported_reason(session: Session, check: Check) -> str:
    """Why `check` does not apply to the subject; empty if it does."""
    prop = check.property
    missing = [name for name in prop.needs if name not in session.routes]
    if missing:
        return f"no {missing[0]}"
    binding = session.routes[prop.operation].native
    offer = session.info.operations[binding]
    if prop.name == "batch" and not offer.batched:
        return "takes no batches"
    if prop.manner == DERIVATIVE:
        return "" if offer.derivatives else "offers no derivatives"
    if prop.manner and prop.manner not in session.info.manners_of(binding):
        return "has no such output argument" if prop.name == ALIASED else "takes no arrays"
    if prop.manner in (LISTS, INTEGERS) and session.precision_of(prop.operation) != "float64":
        return "would compute in another precision"
    if prop.manner == "zero-dim" and offer.batched:
        return "takes batches"
    if prop.name == "arguments-untouched" and not session.info.watches_arguments:
        return "gets copies of its arguments"
    if prop.name == "arguments-untouched" and not (
        offer.batched or any(f.shape for f in prop.fields)
    ):
        return "takes plain numbers"
    return ""
