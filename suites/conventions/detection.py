"""Works out from behaviour alone which conventions a subject follows."""

from collections import Counter
from collections.abc import Container
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np
from msgspec.structs import replace

from rotcheck.adapters.translation import route
from rotcheck.contract.conventions import SETTINGS, Conventions
from rotcheck.contract.errors import SubjectCrashError
from rotcheck.contract.forms import form_settings
from rotcheck.contract.operations import OPERATIONS, Kind, operation_of
from rotcheck.contract.precision import Array
from rotcheck.contract.subject import Offer, SubjectInfo, split_binding
from rotcheck.suites.checks.catalog import accuracy_checks
from rotcheck.suites.checks.probe import Session
from rotcheck.suites.conventions.fitting import (
    AXIS_KEYS,
    EULER_KEYS,
    FITS,
    MOST,
    Settings,
    combinations,
    describe,
    describe_euler,
    errors_under,
    fitting,
    hides_matrix_order,
    may_differ,
    offered,
    relevant_keys,
    settings_for,
    shows_quat_sense,
)

# Those whose sequence is a convention. Angles that go in have no gimbal lock to blur them.
PLAIN_EULER = sorted(
    (op.name for op in OPERATIONS.values() if op.sequence and not op.named_sequence),
    key=lambda name: OPERATIONS[name].inputs[0].kind is not Kind.EULER,
)


@dataclass
class Detection:
    name: str
    # What the adapter should declare for the subject as a whole, and what it declares now.
    settings: Settings
    declared: Settings
    # Operations that differ from the rest, each with the settings that it needs on top.
    overrides: dict[str, Settings] = field(default_factory=dict)
    # Other settings that describe the same behaviour.
    alternatives: list[Settings] = field(default_factory=list)
    # For each operation, the readings under which it is right; none if no convention explains it.
    readings: dict[str, list[Settings]] = field(default_factory=dict)
    # Operations that their declared conventions do not describe.
    misdeclared: list[str] = field(default_factory=list)
    # For each of those that some convention explains: what it follows, and what is declared.
    departures: dict[str, tuple[str, str]] = field(default_factory=dict)
    # Operations that contradict the rest of the library, each with those that it disagrees with.
    # Their overrides would hide a fault, unless the library documents the difference.
    contradictions: dict[str, list[str]] = field(default_factory=dict)
    # Operations that are right as declared, and under `settings` only since two changes cancel.
    reread: list[str] = field(default_factory=list)


def plain_rows(session: Session, operation: str, count: int = 24) -> Array:
    name = split_binding(operation)[0]
    return accuracy_checks(name, session.using(operation).precision_of(name))[0].plain(count)


def part_of(settings: Settings, keys: list[str]) -> Settings:
    return {key: value for key, value in settings.items() if key in keys}


def _fits(
    settings: Settings, name: str, readings: list[Settings], free: Container[str] = ()
) -> bool:
    keys = [key for key in relevant_keys(name) if key not in free]
    return any(part_of(settings, keys) == part_of(reading, keys) for reading in readings)


def changes_to(base: Settings, reading: Settings, keys: list[str]) -> Settings:
    differing = (key for key in keys if base.get(key) != reading.get(key))
    return {key: reading.get(key, SETTINGS[key][0]) for key in differing}


def _declared(info: SubjectInfo, name: str) -> Settings:
    own = part_of(info.conventions_of(name).settings(), settings_for(name))
    sequence = operation_of(name).named_sequence
    return own | {"euler": sequence} if sequence else own


def detect(session: Session) -> Detection:
    # Each binding goes by a name that tells its form, on which the settings that matter depend.
    natives = {offered(session.info, native): native for native in session.info.operations}
    offers = {name: session.info.operations[native] for name, native in natives.items()}
    info = replace(session.info, operations=offers)
    session = Session(session.subject, session.limits, info)
    result = Detection(info.name, {}, dict(info.conventions))
    for name, native in natives.items():
        result.readings[name] = []
        with suppress(SubjectCrashError):
            _observe(result, session, name, native)
    _drop_lone_signs(result, info)
    _choose_settings(result, info)
    _find_overrides(result, info)
    _find_departures(result, info)
    _find_contradictions(result, info)
    result.reread = [n for n in info.operations if _is_reread(result, n, _declared(info, n))]
    result.settings |= form_settings(Conventions(**info.conventions))
    return result


def usual_settings(readings: dict[str, list[Settings]], stated: dict[str, set[str]]) -> Settings:
    """The settings that suit most of these bindings. What one has `stated` is its own affair."""
    offers = {name: Offer(conventions=dict.fromkeys(stated[name], "")) for name in readings}
    result = Detection("", {}, {}, readings=readings)
    _choose_settings(result, SubjectInfo(name="", operations=offers))
    return result.settings


def _observe(result: Detection, session: Session, name: str, native: str) -> None:
    """Calls one function, and notes the readings under which it is right."""
    declared = _declared(session.info, name)
    shape = form_settings(session.info.conventions_of(name))
    # Transposed, a rotation matrix is still one, but a 4 by 4 pose is not. So both orders are sent.
    roles = {field.role for field in operation_of(name).inputs}
    takes_pose = shape.get("matrix_size") == "4x4" and {"rotation", "translation"} <= roles
    keys = ["matrix_order"] if takes_pose else []
    for order in combinations(keys):
        rows = route(name, Conventions(**shape | order)).inputs.to_native(plain_rows(session, name))
        values = session.subject.call(native, rows).values
        found = _readings(session, name, declared, rows, values)
        result.readings[name] += [reading for reading in found if part_of(reading, keys) == order]
        if part_of(declared, keys) != order:
            continue
        if np.mean(errors_under(session, name, declared, rows, values) < FITS) < MOST:
            result.misdeclared.append(name)


def _drop_lone_signs(result: Detection, info: SubjectInfo) -> None:
    """Negated angles are a slip, and no convention, if another function has them as usual."""
    own = {n: found for n, found in result.readings.items() if found and operation_of(n).sequence}
    negated = [name for name, found in own.items() if "euler_signs" in found[0]]
    for name in negated if len(negated) < len(own) else ():
        if name in result.misdeclared:
            result.readings[name] = []


def _readings(
    session: Session, name: str, declared: Settings, rows: Array, values: Array
) -> list[Settings]:
    # An operation that names its sequence is taken at its word first; 48 full searches are slow.
    if operation_of(name).named_sequence:
        found = fitting(session, name, rows, values, [part_of(declared, [*EULER_KEYS])])
        return found or fitting(session, name, rows, values)
    return fitting(session, name, rows, values)


def _in_sequence(reading: Settings, sequence: str) -> Settings | None:
    """The reading as one of `sequence`, if its turns are those, in whichever stored order."""
    rest = {key: value for key, value in reading.items() if key not in ("euler", "euler_order")}
    for order in SETTINGS["euler_order"] if len(set(sequence)) == 3 else [""]:
        if describe_euler(rest | {"euler": sequence, "euler_order": order}) == describe_euler(
            reading
        ):
            return rest | ({"euler_order": order} if order else {})
    return None


def _layout(settings: Settings, name: str, readings: list[Settings]) -> Settings:
    """The meaning of its Euler angles, if possible one that goes with `settings`."""
    usual = (reading for reading in readings if _fits(settings, name, [reading]))
    return part_of(next(usual, readings[0]), [*EULER_KEYS])


def _choose_settings(result: Detection, info: SubjectInfo) -> None:
    explained = {name: readings for name, readings in result.readings.items() if readings}
    keys = [key for key in SETTINGS if any(key in relevant_keys(name) for name in explained)]
    keys.sort(key=lambda key: key == "algebra")
    # The 24 sequences count as one voice each way, so that they cannot outvote the rest.
    voices = Counter(operation_of(name).family for name in explained)
    declared = part_of(Conventions(**result.declared).settings(), keys)
    shown = "quat_sense" in declared or any(map(shows_quat_sense, explained))

    # The product of rotations decides `composition`. Poses may differ from it, by an override.
    products = [n for n in explained if operation_of(n).composes and not operation_of(n).acts]
    free = {name: may_differ(name, products[0]) if products else set() for name in explained}
    # What is rightly declared for one operation says nothing about the rest of the library.
    for name in explained.keys() - result.misdeclared:
        free[name] |= info.operations[name].conventions.keys()

    # A setting that is not canonical has only one other value, so its key stands for it.
    bound = {name: frozenset(relevant_keys(name)) - free[name] for name in explained}
    right = {name: {bound[name].intersection(r) for r in explained[name]} for name in explained}

    def fitted(settings: Settings) -> list[str]:
        return [name for name in explained if bound[name].intersection(settings) in right[name]]

    def merit(settings: Settings) -> tuple[bool, float, bool, int]:
        support = round(sum(1 / voices[operation_of(name).family] for name in fitted(settings)), 6)
        return "quat_sense" in settings and not shown, -support, settings != declared, len(settings)

    best, *others = sorted(combinations(keys), key=merit)
    result.alternatives = [
        other for other in others if len(other) <= len(best) + 1 and fitted(other) == fitted(best)
    ]
    layouts = [_layout(best, name, explained[name]) for name in PLAIN_EULER if name in explained]
    if layouts and "euler_signs" in layouts[0]:
        # Conjugate quaternions fit too, but only with the other signs and the reverse sequence.
        sense = best.get("quat_sense")
        result.alternatives = [one for one in result.alternatives if one.get("quat_sense") == sense]
    aimed = [part_of(own[0], [*AXIS_KEYS]) for n, own in explained.items() if operation_of(n).aims]
    result.settings = best | (layouts[0] if layouts else {}) | (aimed[0] if aimed else {})


def _find_overrides(result: Detection, info: SubjectInfo) -> None:
    for name, readings in result.readings.items():
        own = settings_for(name)
        if sequence := operation_of(name).named_sequence:
            # No setting can give such an operation another sequence.
            readings = [one for r in readings if (one := _in_sequence(r, sequence)) is not None]
        # The subject's own order of angles is that of its plain conversions.
        base = part_of(result.settings, relevant_keys(name)) if sequence else result.settings
        # Of equally short overrides, the one that is declared already comes first.
        options = sorted(readings, key=lambda r: part_of(r, own) != _declared(info, name))
        changes = min((changes_to(base, r, own) for r in options), key=len, default={})
        if changes:
            result.overrides[name] = changes


def _find_departures(result: Detection, info: SubjectInfo) -> None:
    for name in result.misdeclared:
        declared, keys = _declared(info, name), relevant_keys(name)
        readings = result.readings[name]
        usual = [reading for reading in readings if _fits(result.settings, name, [reading])]
        if readings:
            nearest = min(usual or readings, key=lambda r: len(changes_to(declared, r, keys)))
            result.departures[name] = describe(nearest, declared), describe(declared, nearest)


def _is_reread(result: Detection, name: str, declared: Settings) -> bool:
    """Whether it fits the detected settings, though one of their changes alone would spoil it."""
    readings = result.readings[name]
    if name in result.misdeclared or hides_matrix_order(name):
        return False
    alone = (
        {key: value for key, value in (declared | {one: new}).items() if value != SETTINGS[key][0]}
        for one, new in changes_to(declared, result.settings, relevant_keys(name)).items()
    )
    spoilt = any(not _fits(settings, name, readings) for settings in alone)
    return spoilt and _fits(result.settings, name, readings)


def _binds(name: str, other: str, changes: Settings) -> bool:
    """Whether `changes` that one operation needs would have to hold for the other too."""
    # Libraries do take degrees in some functions only.
    keys = (changes.keys() - {"angle_unit"} - may_differ(name, other)) & {*settings_for(other)}
    own, theirs = (operation_of(n).named_sequence for n in (name, other))
    # Named sequences have an order of their own, and to XYZ the order x, y, z is no change.
    if bool(own) != bool(theirs) or changes.get("euler_order") == theirs.lower():
        keys -= {*EULER_KEYS}
    return bool(keys)


def _find_contradictions(result: Detection, info: SubjectInfo) -> None:
    usual = [name for name, own in result.readings.items() if own and name not in result.overrides]
    for name, changes in result.overrides.items():
        # A second function for an operation is often there for the sake of another convention.
        stated = info.operations[name].conventions and name not in result.misdeclared
        others = [other for other in usual if _binds(name, other, changes)]
        if others and not stated and "@" not in name:
            # Those that share the most settings with it show the difference best.
            others.sort(key=lambda other: -len({*settings_for(other)} & {*settings_for(name)}))
            result.contradictions[name] = others
