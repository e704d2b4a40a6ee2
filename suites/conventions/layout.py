"""An operation that is right when its numbers are read by other conventions than those declared.

That is a convention to declare if the subject could follow it as a whole. It is a fault if the
adapter states the opposite, or if the subject's other operations do.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import msgspec
import numpy as np

from rotcheck.adapters.translation import Route
from rotcheck.contract.conventions import SETTINGS
from rotcheck.contract.operations import operation_of, pack
from rotcheck.contract.precision import Array
from rotcheck.contract.subject import split_binding
from rotcheck.suites.checks.catalog import accuracy_checks
from rotcheck.suites.checks.probe import Session
from rotcheck.suites.conventions import fitting
from rotcheck.suites.conventions.fitting import EULER_KEYS, FITS, MOST, Settings
from rotcheck.suites.engine.trial import Examiner, Trial
from rotcheck.suites.outcome.results import Diagnosis, Hint


@dataclass
class Misreading:
    diagnosis: Diagnosis
    # None where declaring it would only hide a fault.
    hint: Hint | None
    # The misread binding, and the error that the printing of a recording's numbers can add.
    native: str = ""
    slack: float = 0

    def explains(self, trial: Trial) -> bool:
        """Whether the one case of `trial` is right under this convention, and not as declared."""
        calls = [call for call in trial.probe.trace.calls if call.route.native == self.native]
        if not calls or not trial.answered.all():
            return False
        route, count = calls[0].route, len(trial.rows)
        rows = route.inputs.to_native(np.vstack([pack(call.inputs, count) for call in calls]))
        values = route.outputs.to_native(np.vstack([pack(call.outputs, count) for call in calls]))
        before, after = (
            fitting.errors_under(trial.probe.session, self.native, settings, rows, values)
            for settings in (_settings(route, {}), self.diagnosis.settings)
        )
        # A law of this operation alone can fail by a sign, which is no error in a rotation.
        prop = trial.check.property
        mended = (after < before / 2).any() or not (prop.first_hand or prop.also)
        return bool(mended and (after < FITS + self.slack).all())


@dataclass
class _Reading:
    """Conventions under which an operation is right, and what speaks for and against them."""

    settings: Settings
    # Where they differ from what is declared.
    changes: Settings
    # Why the adapter rules them out, if it does.
    objection: str = ""
    # The operations that cannot be read that way.
    opponents: list[str] = field(default_factory=list)
    # The number of other operations that they put right.
    mends: int = 0

    @property
    def declarable(self) -> bool:
        return not (self.objection or self.opponents)

    @property
    def merit(self) -> tuple[bool, int, int]:
        """The least is the best."""
        return not self.declarable, -self.mends, len(self.changes)


def _settings(route: Route, changes: Settings) -> Settings:
    """Those that matter to the route and are not canonical, after `changes`."""
    merged = route.conventions.settings() | changes
    own = {
        key: merged[key]
        for key in fitting.settings_for(route.offered)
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


def _follows(session: Session, route: Route, changes: Settings) -> bool:
    """Whether its ordinary answers are right once `changes` are made to what it declares."""
    name, settings = route.operation.name, _settings(route, changes)

    def test() -> bool:
        answers = _native(_ordinary(session, name))
        return bool(
            np.mean(fitting.errors_under(session, route.native, settings, *answers) < FITS) >= MOST
        )

    return session.fact(f"follows {sorted(settings.items())}", name, test)


def _peers(session: Session, route: Route) -> Iterator[Route]:
    """The operations to compare it with: one of each family, and its own other Euler sequences."""
    own = route.operation
    seen = {(own.family, own.form)}
    for name, other in session.routes.items() if session.live else ():
        named = (
            operation_of(route.native).named_sequence and operation_of(other.native).named_sequence
        )
        sibling = named and other is not route and other.operation.family == own.family
        new = (other.operation.family, other.operation.form) not in seen
        if (new or sibling) and _ordinary(session, name).answered.any():
            seen.add((other.operation.family, other.operation.form))
            yield other


def _shared_keys(session: Session, route: Route, other: Route) -> list[str]:
    """The settings on which two operations must agree."""
    apart = {key for r in (route, other) for key in session.info.operations[r.native].conventions}
    apart |= fitting.may_differ(route.native, other.native)
    # Libraries do take Euler angles in degrees and single angles in radians.
    if bool(route.operation.sequence) != bool(other.operation.sequence):
        apart.add("angle_unit")
    if len({bool(operation_of(r.native).named_sequence) for r in (route, other)}) == 2:
        # A sign that only one of them has is a slip, so that stays shared.
        apart.update(("euler", "euler_order"))
    one_jacobian = len({fitting.hides_matrix_order(r.native) for r in (route, other)}) == 2
    if one_jacobian and "jacobian_side" not in apart | session.info.conventions.keys():
        apart.add("matrix_order")
    theirs = fitting.settings_for(other.offered)
    return [
        key for key in fitting.settings_for(route.offered) if key in theirs and key not in apart
    ]


def misreading(
    session: Session, name: str, stored: Trial | None = None, slack: float = 0
) -> Misreading | None:
    """From ordinary inputs, or for a subject that cannot be asked, from the `stored` ones."""
    route = session.routes[name]
    if stored is not None:
        return _misreading(session, route, _fitting_readings(session, stored, slack), slack)
    return session.fact(
        "layout", name, lambda: _misreading(session, route, _readings(session, name))
    )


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


def _changes(route: Route, settings: Settings) -> Settings:
    """What the adapter would have to declare for `settings` to hold."""
    declared = _settings(route, {})
    keys = [key for key in SETTINGS if settings.get(key) != declared.get(key)]
    if fitting.describe_euler(settings) == fitting.describe_euler(declared):
        keys = [key for key in keys if key not in EULER_KEYS]
    elif (
        operation_of(route.native).named_sequence and _product(settings) == _product(declared) != ""
    ):
        # The right turns, stored in another order.
        order = settings.get("euler_order") or (settings.get("euler") or "xyz").lower()
        rest = settings | {key: declared.get(key, "") for key in EULER_KEYS}
        return _changes(route, rest) | {"euler_order": order}
    return {key: settings.get(key, SETTINGS[key][0]) for key in keys}


def _weighed(session: Session, route: Route, settings: Settings) -> _Reading:
    reading = _Reading(settings, changes := _changes(route, settings))
    stated = session.info.conventions | session.info.operations[route.native].conventions
    if operation_of(route.native).named_sequence and "euler" in changes:
        reading.objection = "That is not the sequence that it was asked for."
        return reading
    for other in _peers(session, route):
        shared = _shared_keys(session, route, other)
        if own := {key: value for key, value in changes.items() if key in shared}:
            before, after = (_follows(session, other, c) for c in ({}, own))
            # With its factors reversed a difference is still one, by another formula.
            adapts = other.operation.divides and own.keys() <= {"algebra", "matrix_order"}
            reading.opponents += [other.native] * (before and not (after or adapts))
            reading.mends += after and not before
    if against := {key: stated[key] for key in changes if key in stated}:
        keywords = fitting.as_keywords(against)
        is_own = against.keys() & session.info.operations[route.native].conventions.keys()
        reading.objection = (
            f"The other functions use {keywords}."
            if reading.opponents and not is_own
            else f"That contradicts its declared {keywords}."
        )
    return reading


def _fitting_readings(session: Session, ordinary: Trial, slack: float = 0) -> list[_Reading]:
    if np.mean(ordinary.lenient.wrong & (ordinary.lenient.error > FITS)) < 0.2:
        return []
    route = session.routes[ordinary.check.property.operation]
    # Cases that pass count too: a convention holds for all input or for none.
    fits = fitting.fitting(session, route.native, *_native(ordinary), slack=slack)
    fits = [settings for settings in fits if _changes(route, settings)]
    conjugating = [settings for settings in fits if "quat_sense" in _changes(route, settings)]
    if conjugating and session.live and not _may_conjugate(session, route):
        fits = [settings for settings in fits if settings not in conjugating]
    return [_weighed(session, route, settings) for settings in fits]


def _readings(session: Session, name: str) -> list[_Reading]:
    return session.fact(
        "readings", name, lambda: _fitting_readings(session, _ordinary(session, name))
    )


def _may_conjugate(session: Session, route: Route) -> bool:
    """Whether anything in the subject shows that it stores conjugate quaternions."""
    if fitting.shows_quat_sense(route.offered):
        return True
    others = (other for other in _peers(session, route) if fitting.shows_quat_sense(other.offered))
    return any(
        "quat_sense" in reading.changes
        for other in others
        for reading in _readings(session, other.operation.name)
    )


def _agree(keys: list[str], first: _Reading, second: _Reading) -> bool:
    # Until a function is right in radians, nothing says that the library keeps to one unit.
    plain = (key for key in keys if key not in (*EULER_KEYS, "angle_unit"))
    layouts = {fitting.describe_euler(reading.settings) for reading in (first, second)}
    same_angles = "euler" not in keys or len(layouts) == 1
    return same_angles and all(first.settings.get(k) == second.settings.get(k) for k in plain)


def _rivals(session: Session, route: Route, reading: _Reading) -> Iterator[str]:
    """The operations that need other undeclared conventions, with at least as much support."""
    for other in _peers(session, route):
        keys = _shared_keys(session, route, other)
        same = {key: value for key, value in reading.changes.items() if key in keys}
        if not keys or _follows(session, other, same):
            continue
        theirs = [one for one in _readings(session, other.operation.name) if one.declarable]
        agreed = any(_agree(keys, reading, one) for one in theirs)
        if not agreed and any(one.merit <= reading.merit for one in theirs):
            yield other.native


def _disagreement(session: Session, route: Route, best: _Reading, found: list[_Reading]) -> str:
    def called(native: str) -> str:
        function = session.info.function_of(native)
        operation = split_binding(native)[0]
        return operation + f" ({function})" * (function not in ("", operation))

    # A rate is not turned round by conjugating its quaternion.
    turns = "rate_frame" not in fitting.relevant_keys(route.offered)
    inverted = turns and any([*one.changes] in (["rotation"], ["quat_sense"]) for one in found)
    how = "turns the opposite way from" if inverted else "disagrees with"
    others = " and ".join(map(called, best.opponents[:2]))
    return f"The functions contradict each other: {called(route.native)} {how} {others}."


def _misreading(
    session: Session, route: Route, found: list[_Reading], slack: float = 0
) -> Misreading | None:
    if not found:
        return None
    found = [
        replace(one, opponents=[*_rivals(session, route, one)]) if one.declarable else one
        for one in found
    ]
    # Negated angles that nothing else in the library has are a slip, for which there is a cause.
    found = [one for one in found if not ("euler_signs" in one.changes and one.opponents)]
    if not found:
        return None
    least, declared = min(one.merit for one in found), _settings(route, {})
    best, *twins = (one for one in found if one.merit == least)
    sentences = [f"It follows another convention: {fitting.describe(best.settings, declared)}."]
    if twins:
        others = ", or ".join(fitting.describe(twin.settings, declared) for twin in twins)
        sentences.append(f"Its answers cannot tell that from {others}.")
    if best.objection:
        sentences.append(best.objection)
    if best.opponents:
        sentences.append(_disagreement(session, route, best, found))
    diagnosis = Diagnosis(kind="convention", text=" ".join(sentences), settings=best.settings)
    hint = Hint(operations=[route.native], settings=best.changes) if best.declarable else None
    return Misreading(diagnosis, hint, route.native, slack)
