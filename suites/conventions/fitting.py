"""Which conventions make an operation's answers right."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import product

import msgspec
import numpy as np

from rotcheck.adapters.translation import is_jacobian, is_product, is_rate, route, sees_passive
from rotcheck.contract.conventions import SETTINGS, Conventions
from rotcheck.contract.forms import form_settings
from rotcheck.contract.operations import (
    SEQUENCES,
    Kind,
    Operation,
    describe_sequence,
    operation_of,
)
from rotcheck.contract.precision import Array
from rotcheck.contract.subject import SubjectInfo
from rotcheck.suites.checks.probe import Session
from rotcheck.suites.conventions.stacks import errors_of
from rotcheck.suites.oracle.euler import is_proper

Settings = dict[str, str]
EULER_KEYS = ("euler", "euler_order", "euler_signs")
AXIS_KEYS = ("forward_axis", "up_axis")
FORMULA = "difference_formula"
# Wrong conventions are off by far more than this, and rough code by far less.
FITS = 1e-4
# The share of cases that a hypothesis must put right. The rest may show a second fault.
MOST = 0.9

PHRASES = {
    "quat_order": ("quaternions as (w, x, y, z)", "quaternions as (x, y, z, w)"),
    "algebra": ("Hamilton's product", "the JPL product (ij = -k)"),
    "rotation": ("active rotations", "passive rotations (the frame turns)"),
    "matrix_order": ("row-major matrices", "transposed (column-major) matrices"),
    "composition": ("the right factor first", "the left factor first"),
    "quat_sense": ("the direct quaternion", "the conjugate quaternion (the inverse rotation)"),
    "angle_unit": ("radians", "degrees"),
    "rate_frame": ("rates in the body frame", "rates in the world frame"),
    "jacobian_side": ("the right Jacobian", "the left Jacobian"),
    "twist_order": ("twists with the linear part first", "twists with the angular part first"),
}


def relevant_keys(native: str) -> list[str]:
    """The two-valued settings that can matter to a binding, named as in Route.offered."""
    operation = operation_of(native)
    everything = operation.inputs + operation.outputs
    kinds, taken = ({field.kind for field in some} for some in (everything, operation.inputs))
    has_quaternion = bool(kinds & {Kind.QUAT, Kind.QUATS})
    keys = ["quat_order"] * has_quaternion
    if any(map(is_jacobian, everything)):
        keys.append("jacobian_side")
    if Kind.TWIST in kinds:
        keys.append("twist_order")
    if kinds & {Kind.MATRIX, Kind.MATRIX6}:
        keys.append("matrix_order")
    if sees_passive(operation):
        keys += ["rotation", "algebra"]
    # Conjugating every quaternion changes nothing unless one is tied to something else.
    ties = kinds & {Kind.VECTOR, Kind.MATRIX, Kind.EULER} or taken == {Kind.ANGLE}
    if operation.composes:
        keys.append("composition")
    if is_product(operation):
        keys += ["algebra"] * (operation.form != "matrix")
    elif has_quaternion and ties:
        keys.append("quat_sense")
    if kinds & {Kind.ANGLE, Kind.EULER}:
        keys.append("angle_unit")
    if any(map(is_rate, everything)):
        keys.append("rate_frame")
    return keys


def settings_for(native: str) -> list[str]:
    """Every setting that can matter to a binding."""
    by_axis = len(set(operation_of(native).named_sequence)) == 3
    plain_euler = operation_of(native).sequence and not operation_of(native).named_sequence
    return [
        *relevant_keys(native),
        *(EULER_KEYS if plain_euler else ("euler_order",) * by_axis),
        *("euler_signs",) * bool(operation_of(native).named_sequence),
        *AXIS_KEYS * operation_of(native).aims,
        *(FORMULA,) * operation_of(native).divides,
    ]


def shows_quat_sense(native: str) -> bool:
    """Whether it ties a quaternion to an angle, and so shows if quaternions are conjugated.

    To an operation that turns vectors, that is the same as being passive. Taken on its word alone,
    quat_sense would reconcile any two functions that turn opposite ways.
    """
    return "quat_sense" in relevant_keys(native) and not operation_of(native).acts


def hides_matrix_order(native: str) -> bool:
    """The left Jacobian of a rotation is the transpose of the right one, so either order fits."""
    return any(field.role == "jacobian" for field in operation_of(native).outputs)


def may_differ(first: str, second: str) -> set[str]:
    """The settings in which two bindings of one library can differ without a contradiction."""
    pair = operation_of(first), operation_of(second)
    # Engines do multiply their transforms in one order, and their quaternions in the other.
    return {"composition"} if is_product(pair[0]) != is_product(pair[1]) else set()


def combinations(keys: list[str]) -> Iterator[Settings]:
    """Every choice of values, naming only those that are not canonical."""
    for flags in product((False, True), repeat=len(keys)):
        chosen = zip(keys, flags[::-1], strict=True)
        yield {key: SETTINGS[key][1] for key, flag in chosen if flag}


def euler_layouts() -> Iterator[Settings]:
    """Each distinct meaning of three angles once. Extrinsic abc is intrinsic CBA, reversed."""
    for sequence in SEQUENCES:
        if is_proper(sequence):
            yield {"euler": sequence}
        elif sequence.isupper():
            for order in SETTINGS["euler_order"][1:]:
                if (sequence, order) == ("ZYX", "xyz"):
                    yield {}
                elif order == sequence.lower():
                    yield {"euler": sequence}
                else:
                    yield {"euler": sequence, "euler_order": order}


def _layouts(operation: Operation) -> list[Settings]:
    """The ways to read an operation's numbers that are more than a choice between two."""
    if operation.sequence:
        return list(euler_layouts())
    if operation.divides:
        return [{}, *({FORMULA: formula} for formula in SETTINGS[FORMULA][1:])]
    pairs = product(*(SETTINGS[key] for key in AXIS_KEYS)) if operation.aims else [("+z", "+y")]
    return [Conventions(forward_axis=f, up_axis=u).settings() for f, u in pairs if f[1] != u[1]]


def candidates_for(native: str, layouts: Sequence[Settings] = ()) -> list[Settings]:
    """Every convention that a binding can have, but for the signs of Euler angles."""
    choices = combinations(relevant_keys(native))
    return [a | b for a, b in product(choices, layouts or _layouts(operation_of(native)))]


def offered(info: SubjectInfo, native: str) -> str:
    return route(native, info.conventions_of(native)).offered


def errors_under(
    session: Session, native: str, settings: Settings, rows: Array, values: Array
) -> Array:
    """The errors of native `rows` and `values`, when both are read by `settings`."""
    family = operation_of(native).family
    shape = {"form": operation_of(native).form} if operation_of(native).form else {}
    shape |= form_settings(session.info.conventions_of(native))
    reading = route(family, Conventions(**settings | shape))
    canonical = reading.inputs.to_canonical(rows), reading.outputs.to_canonical(values)
    return errors_of(reading.operation, *canonical, session)


def fitting(
    session: Session,
    native: str,
    rows: Array,
    values: Array,
    layouts: Sequence[Settings] = (),
    slack: float = 0,
) -> list[Settings]:
    """The settings under which most of these answers are right, those with fewest changes first.

    `slack` is the error that the printing of the numbers can add.
    """
    # float32 is plenty to tell conventions apart.
    replace, offers = msgspec.structs.replace, session.info.operations.items()
    operations = {name: replace(offer, precision=None) for name, offer in offers}
    coarse = replace(session.info, precision="float32", operations=operations)
    session = Session(session.subject, session.limits, coarse)
    operation = operation_of(native)
    may_negate = operation.sequence and not (operation.named_sequence or layouts)
    candidates = candidates_for(offered(session.info, native), layouts)

    def fits(settings: Settings) -> bool:
        errors = errors_under(session, native, settings, rows, values)
        return bool(np.mean(errors < FITS + slack) >= MOST)

    if may_negate:
        pairs = [*_with_signs(session, native, candidates, rows, values, slack)]
        # Negated angles are rare, and some are just another way to write a usual convention.
        found = [settings for settings, signs in pairs if signs == "+++" and fits(settings)]
        signed = (settings | {"euler_signs": signs} for settings, signs in pairs if signs != "+++")
        found = found or [*filter(fits, signed)]
    else:
        found = [*filter(fits, candidates)]
    return sorted(found, key=lambda settings: len(settings.keys() - {"euler_order"}))


def _with_signs(
    session: Session,
    native: str,
    candidates: Sequence[Settings],
    rows: Array,
    values: Array,
    slack: float,
) -> Iterator[tuple[Settings, str]]:
    """The candidates that may fit, each with the signs of the angles. One batch tries all signs."""
    every = SETTINGS["euler_signs"]
    # If most cases fit, one of so many does.
    few = int(len(rows) * (1 - MOST) + 1e-9) + 1
    rows, values = (np.tile(table[:few], (len(every), 1)) for table in (rows, values))
    angles = rows if operation_of(native).inputs[0].kind is Kind.EULER else values
    factors = [[float(f"{sign}1") for sign in signs] for signs in every]
    angles *= np.repeat(factors, len(angles) // len(every), axis=0)
    for settings in candidates:
        errors = errors_under(session, native, settings, rows, values).reshape(len(every), -1)
        for index in np.flatnonzero((errors < FITS + slack).any(axis=1)):
            yield settings, every[index]


def describe_euler(settings: Mapping[str, str]) -> str:
    sequence = settings.get("euler") or "xyz"
    order = settings.get("euler_order") or sequence.lower()
    intrinsic = sequence if sequence.isupper() else sequence[::-1].upper()
    factors = " ".join(f"R{axis.lower()}" for axis in intrinsic)
    places = zip(("first", "second", "third"), settings.get("euler_signs") or "+++", strict=True)
    negated = " and ".join(place for place, sign in places if sign == "-")
    signs = f", with the {negated} negated" * bool(negated)
    if is_proper(sequence):
        return f"{describe_sequence(sequence)} Euler angles{signs}"
    return (
        f"intrinsic {intrinsic} Euler angles (R = {factors}, the same as extrinsic "
        f"{intrinsic[::-1]}), stored in the order {', '.join(order)}{signs}"
    )


def describe_axes(settings: Mapping[str, str]) -> str:
    forward, up = (settings.get(key, SETTINGS[key][0]) for key in AXIS_KEYS)
    return f"{forward} along the view with {up} up"


def describe(settings: Settings, declared: Settings) -> str:
    """In words, where `settings` differ from what was declared."""
    phrases = [
        both[key in settings]
        for key, both in PHRASES.items()
        if settings.get(key) != declared.get(key)
    ]
    if describe_euler(settings) != describe_euler(declared):
        phrases.append(describe_euler(settings))
    if describe_axes(settings) != describe_axes(declared):
        phrases.append(describe_axes(settings))
    if settings.get(FORMULA) != declared.get(FORMULA):
        phrases.append(settings.get(FORMULA, SETTINGS[FORMULA][0]).replace("-", " "))
    return " and ".join(phrases)


def as_keywords(settings: Settings) -> str:
    return ", ".join(f'{key}="{value}"' for key, value in settings.items())
