"""Warns of declarations that can have no effect, since their author believes that they have one."""

from collections.abc import Iterator
from functools import cache

from rotcheck.contract.conventions import SETTINGS, Conventions
from rotcheck.contract.forms import is_padded
from rotcheck.contract.operations import IN_FORMS, QUATERNION_ALGEBRA, Kind, operation_of
from rotcheck.contract.profiles import Limits
from rotcheck.contract.subject import CHOICES, Declaration, SubjectInfo
from rotcheck.suites.checks.catalog import checks_of
from rotcheck.suites.checks.choices import bears_on
from rotcheck.suites.checks.records import judge_of
from rotcheck.suites.conventions.fitting import offered, settings_for


@cache
def choices_for(native: str) -> set[str]:
    """The choices that bear on some check of a binding."""
    operation = operation_of(native)
    judge, own = judge_of(operation.name), checks_of(operation.name, "float64").values()
    found = {choice for choice in CHOICES for check in own if bears_on(choice, check)}
    if judge.turn or any(field.kind in (Kind.ANGLE, Kind.EULER) for field in operation.inputs):
        found.add("input_range")
    if "in_place" in found and any(field.kind is Kind.QUAT for field in operation.inputs):
        found.add("normalizes_in_place")
    return {"accuracy", *found, *judge.under}


def _idle_choice(info: SubjectInfo, limits: Limits, term: Declaration) -> Iterator[str]:
    lead = f'The declaration of "{term.choice}" has no effect'
    if term.limit and term.limit <= limits.profile.tolerance("standard", info.precision):
        yield f"{lead}: its limit of {term.limit:g} is within the tolerance."
        return
    if term.choice in ("in_place", "normalizes_in_place") and not info.watches_arguments:
        yield f"{lead}: this subject gets copies of its arguments."
        return
    choices = {native: choices_for(offered(info, native)) for native in info.operations}
    named = [o for o in info.operations if not info.names_of(o).isdisjoint(term.operations)]
    if not term.operations and not any(term.choice in own for own in choices.values()):
        yield f"{lead}: it bears on none of the subject's operations."
    missing = [n for n in term.operations if not any(n in info.names_of(o) for o in named)]
    if missing:
        yield f"{lead} on {', '.join(missing)}, which the subject does not offer."
    covered = {name for o in named if term.choice in choices[o] for name in info.names_of(o)}
    if idle := [name for name in term.operations if name not in covered and name not in missing]:
        yield f"{lead} on {', '.join(idle)}: no check of that depends on it."


def _settings_of(info: SubjectInfo, native: str) -> list[str]:
    operation = operation_of(name := offered(info, native))
    fields = operation.inputs + operation.outputs
    has_forms = bool(operation.form) or f"{operation.name}.matrix" in IN_FORMS
    has_size = any(is_padded(field, Conventions(matrix_size="4x4")) for field in fields)
    # Quaternion algebra says form="quaternion" to be exempt from the adapter's form.
    has_forms |= operation.name in QUATERNION_ALGEBRA
    return [*settings_for(name), *["form"] * has_forms, *["matrix_size"] * has_size]


def idle_declarations(info: SubjectInfo, limits: Limits) -> list[str]:
    notes = [note for term in info.choices for note in _idle_choice(info, limits, term)]
    matters = {name: _settings_of(info, name) for name in info.operations}
    for key, value in info.conventions.items():
        if value != SETTINGS[key][0] and not any(key in keys for keys in matters.values()):
            notes.append(f'{key}="{value}" has no effect on any of the subject\'s operations.')
    for name, offer in info.operations.items():
        idle = (f'{k}="{v}"' for k, v in offer.conventions.items() if k not in matters[name])
        family = operation_of(name).family + ".SEQ" * bool(operation_of(name).named_sequence)
        notes += [f"{setting} has no effect on {family}." for setting in idle]
    return list(dict.fromkeys(notes))
