"""Works out from behaviour alone which conventions a subject follows."""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from rotcheck.contract.conventions import SETTINGS
from rotcheck.contract.errors import SubjectCrashError
from rotcheck.contract.operations import OPERATIONS, Kind, operation_of
from rotcheck.contract.precision import Array
from rotcheck.contract.subject import split_binding
from rotcheck.suites.checks.catalog import accuracy_checks
from rotcheck.suites.checks.probe import Session
from rotcheck.suites.explain.fitting import (
    AXIS_KEYS,
    EULER_KEYS,
    FITS,
    MOST,
    Settings,
    combinations,
    describe_euler,
    errors_under,
    fitting,
    relevant_keys,
    settings_for,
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


def plain_rows(session: Session, operation: str, count: int = 24) -> Array:
    return accuracy_checks(split_binding(operation)[0], session.precision)[0].plain(count)


def _part(settings: Settings, keys: list[str]) -> Settings:
    return {key: value for key, value in settings.items() if key in keys}


def _fits(settings: Settings, name: str, readings: list[Settings]) -> bool:
    keys = relevant_keys(name)
    return any(_part(settings, keys) == _part(reading, keys) for reading in readings)


def _changes(base: Settings, reading: Settings, keys: list[str]) -> Settings:
    differing = (key for key in keys if base.get(key) != reading.get(key))
    return {key: reading.get(key, SETTINGS[key][0]) for key in differing}


def detect(session: Session) -> Detection:
    info = session.info
    result = Detection(info.name, {}, dict(info.conventions))
    for name in info.operations:
        rows = plain_rows(session, name)
        try:
            values = session.subject.call(name, rows).values
        except SubjectCrashError:
            result.readings[name] = []
            continue
        declared = info.conventions_of(name).settings()
        if sequence := operation_of(name).named_sequence:
            declared = _part(declared, relevant_keys(name)) | {"euler": sequence}
        result.readings[name] = _readings(session, name, declared, rows, values)
        if np.mean(errors_under(session, name, declared, rows, values) < FITS) < MOST:
            result.misdeclared.append(name)
    _summarise(result)
    return result


def _readings(
    session: Session, name: str, declared: Settings, rows: Array, values: Array
) -> list[Settings]:
    # An operation that names its sequence is taken at its word first; 48 full searches are slow.
    if operation_of(name).named_sequence:
        found = fitting(session, name, rows, values, [{"euler": declared["euler"]}])
        return found or fitting(session, name, rows, values)
    return fitting(session, name, rows, values)


def _in_sequence(reading: Settings, sequence: str) -> Settings | None:
    """The reading as one of `sequence`, if its turns are those, in whichever stored order."""
    rest = {key: value for key, value in reading.items() if key not in EULER_KEYS}
    for order in SETTINGS["euler_order"] if len(set(sequence)) == 3 else [""]:
        if describe_euler({"euler": sequence, "euler_order": order}) == describe_euler(reading):
            return rest | ({"euler_order": order} if order else {})
    return None


def _summarise(result: Detection) -> None:
    explained = {name: readings for name, readings in result.readings.items() if readings}
    keys = [key for key in SETTINGS if any(key in relevant_keys(name) for name in explained)]
    keys.sort(key=lambda key: key == "algebra")
    # The 24 sequences count as one voice each way, so that they cannot outvote the rest.
    voices = Counter(operation_of(name).family for name in explained)

    def support(settings: Settings) -> float:
        fitted = (name for name in explained if _fits(settings, name, explained[name]))
        return round(sum(1 / voices[operation_of(name).family] for name in fitted), 6)

    best, *others = sorted(combinations(keys), key=lambda s: (-support(s), len(s)))
    result.alternatives = [
        other for other in others if support(other) == support(best) and len(other) <= len(best) + 1
    ]
    layouts = [_part(explained[n][0], [*EULER_KEYS]) for n in PLAIN_EULER if n in explained]
    aimed = [_part(own[0], [*AXIS_KEYS]) for n, own in explained.items() if operation_of(n).aims]
    result.settings = best | (layouts[0] if layouts else {}) | (aimed[0] if aimed else {})

    for name, readings in explained.items():
        own = settings_for(name)
        if sequence := operation_of(name).named_sequence:
            # No setting can give such an operation another sequence.
            readings = [one for r in readings if (one := _in_sequence(r, sequence)) is not None]
        # The subject's own order of angles is that of its plain conversions.
        base = _part(result.settings, relevant_keys(name)) if sequence else result.settings
        changes = min((_changes(base, r, own) for r in readings), key=len, default={})
        if changes:
            result.overrides[name] = changes
