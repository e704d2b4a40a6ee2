"""An operation that is right when its numbers are read by other conventions than those declared.

That is a convention to declare if the subject could follow it as a whole. It is a fault if the
adapter states the opposite, or if the subject's other operations do.
"""

from dataclasses import dataclass

import msgspec
import numpy as np

from rotcheck.adapters.translation import Route
from rotcheck.contract.conventions import SETTINGS
from rotcheck.contract.operations import operation_of
from rotcheck.contract.precision import Array
from rotcheck.suites.checks.catalog import accuracy_checks
from rotcheck.suites.checks.probe import Session
from rotcheck.suites.engine.trial import Examiner, Trial
from rotcheck.suites.explain import fitting
from rotcheck.suites.explain.fitting import EULER_KEYS, FITS, MOST, Settings
from rotcheck.suites.outcome.results import Diagnosis, Hint


@dataclass
class Misreading:
    diagnosis: Diagnosis
    # None where declaring it would only hide a fault.
    hint: Hint | None


def _settings(route: Route, changes: Settings) -> Settings:
    """Those that matter to the route and are not canonical, after `changes`."""
    merged = route.conventions.settings() | changes
    own = {
        key: merged[key]
        for key in fitting.settings_for(route.native)
        if merged.get(key, SETTINGS[key][0]) != SETTINGS[key][0]
    }
    return own | (
        {"euler": sequence} if (sequence := operation_of(route.native).named_sequence) else {}
    )


def _native(trial: Trial) -> tuple[Array, Array]:
    route = trial.probe.session.routes[trial.check.property.operation]
    rows = np.flatnonzero(trial.answered)
    rows = rows[:: len(rows) // 32 + 1]
    return route.inputs.to_native(trial.rows[rows]), route.outputs.to_native(trial.outputs[rows])


def _ordinary(session: Session, name: str) -> Trial:
    examiner = Examiner(session, accuracy_checks(name, session.precision)[0])
    return session.fact("ordinary", name, lambda: examiner.evaluate(examiner.check.plain()))


def _others(session: Session, route: Route, changes: Settings) -> tuple[list[str], int]:
    """The operations that `changes` would spoil, and how many it would mend."""
    spoilt, mended, seen = [], 0, {route.operation.family}
    for name, other in session.routes.items() if session.live else ():
        stated = session.info.operations[other.native].conventions
        own = {
            k: v
            for k, v in changes.items()
            if k in fitting.settings_for(other.native) and k not in stated
        }
        # Libraries do take Euler angles in degrees and single angles in radians.
        if bool(route.operation.sequence) != bool(other.operation.sequence):
            own.pop("angle_unit", None)
        if not own or other.operation.family in seen or not _ordinary(session, name).answered.any():
            continue
        seen.add(other.operation.family)
        answers = _native(_ordinary(session, name))
        before, after = (
            np.mean(
                fitting.errors_under(session, other.native, _settings(other, c), *answers) < FITS
            )
            >= MOST
            for c in ({}, own)
        )
        spoilt += [name] * bool(before and not after)
        mended += bool(after and not before)
    return spoilt, mended


def misreading(
    session: Session, name: str, stored: Trial | None = None, slack: float = 0
) -> Misreading | None:
    """From ordinary inputs, or for a subject that cannot be asked, from the `stored` ones."""
    if stored is not None:
        return _misreading(session, stored, slack)
    return session.fact("layout", name, lambda: _misreading(session, _ordinary(session, name)))


def once_declared(session: Session, name: str, *also: str) -> tuple[Session, str]:
    """The subject as it would be with its hints followed, and the operation's name there."""
    # Whether plain algebra takes rotations only is learnt from the product.
    products = (other for other, route in session.routes.items() if route.operation.composes)
    offers = {}
    for other in (name, *also, *products):
        native, found = session.routes[other].native, misreading(session, other)
        offer = session.info.operations[native]
        settings = offer.conventions | (found.hint.settings if found and found.hint else {})
        offers[native] = msgspec.structs.replace(offer, conventions=settings)
    info = msgspec.structs.replace(session.info, operations=offers)
    restated, native = Session(session.subject, session.limits, info), session.routes[name].native
    return restated, next(new for new, route in restated.routes.items() if route.native == native)


def _product(settings: Settings) -> str:
    """The axes of the three turns, from the left; empty if one repeats."""
    sequence = settings.get("euler") or "xyz"
    return (sequence if sequence.isupper() else sequence[::-1].upper()) * (len(set(sequence)) == 3)


def _misreading(session: Session, ordinary: Trial, slack: float = 0) -> Misreading | None:
    if np.mean(ordinary.lenient.wrong & (ordinary.lenient.error > FITS)) < 0.2:
        return None
    route = session.routes[ordinary.check.property.operation]
    declared, named = _settings(route, {}), operation_of(route.native).named_sequence
    stated = session.info.conventions | session.info.operations[route.native].conventions

    def changes(settings: Settings) -> Settings:
        keys = [key for key in SETTINGS if settings.get(key) != declared.get(key)]
        if fitting.describe_euler(settings) == fitting.describe_euler(declared):
            keys = [key for key in keys if key not in EULER_KEYS]
        elif named and _product(settings) == _product(declared) != "":
            # The right turns, stored in another order.
            order = settings.get("euler_order") or (settings.get("euler") or "xyz").lower()
            return changes(settings | {key: declared.get(key, "") for key in EULER_KEYS}) | {
                "euler_order": order
            }
        return {key: settings.get(key, SETTINGS[key][0]) for key in keys}

    def objection(wanted: Settings) -> str:
        if named and "euler" in wanted:
            return "That is not the sequence that it was asked for."
        if against := {key: stated[key] for key in wanted if key in stated}:
            return f"That contradicts its declared {fitting.as_keywords(against)}."
        spoilt = _others(session, route, wanted)[0]
        return f"Its {' and '.join(spoilt[:2])} cannot be read that way." if spoilt else ""

    def merit(settings: Settings) -> tuple[bool, int, int]:
        wanted = changes(settings)
        return bool(objection(wanted)), -_others(session, route, wanted)[1], len(wanted)

    # Cases that pass count too: a convention holds for all input or for none.
    fits = fitting.fitting(session, route.native, *_native(ordinary), slack=slack)
    found = [settings for settings in fits if changes(settings)]
    if not found:
        return None
    merits = [merit(settings) for settings in found]
    best, *twins = (s for s, own in zip(found, merits, strict=True) if own == min(merits))
    text = f"It follows another convention: {fitting.describe(best, declared)}."
    if twins:
        others = ", or ".join(fitting.describe(twin, declared) for twin in twins)
        text += f" Its answers cannot tell that from {others}."
    against = objection(changes(best))
    diagnosis = Diagnosis(kind="convention", text=f"{text} {against}".strip(), settings=best)
    hint = Hint(operations=[route.native], settings=changes(best))
    return Misreading(diagnosis, None if against else hint)
