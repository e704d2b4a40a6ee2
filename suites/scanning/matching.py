"""Finds the operations whose answers a function gives.

To bind a function to the wrong operation is to accuse correct code. So the less its name says,
the more of its answers must fit, and what any vector or matrix helper does counts only by name.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache

import numpy as np

from rotcheck.adapters.scanning.model import Answer, Call, Candidate, Fixed, Setting
from rotcheck.contract.conventions import SETTINGS
from rotcheck.contract.operations import QUATERNION_ALGEBRA, Kind
from rotcheck.contract.precision import Array
from rotcheck.suites.conventions.fitting import FITS, Settings
from rotcheck.suites.conventions.stacks import Stack
from rotcheck.suites.scanning.arguments import Arrangement, Results, arrangements, result_columns
from rotcheck.suites.scanning.asking import Asker
from rotcheck.suites.scanning.names import Name, Naming, is_documented_as, name_of, naming
from rotcheck.suites.scanning.shapes import ROWS, Shape, shapes
from rotcheck.suites.scanning.words import vocabulary, words

# The share of the answers that must fit. By chance none would, and the rest may show a fault.
NEEDED = {Naming.FIRM: 0.2, Naming.LOOSE: 0.3, Naming.HINT: 0.6, Naming.NONE: 0.7}
# A function that is named as an approximation is not at fault where it is rough.
_ROUGH = vocabulary("approx approximate approximation series taylor small linearized")
# So many rows rule out most guesses.
_FEW = 6


@dataclass(frozen=True)
class Match:
    """A call of a function, read as one operation."""

    shape: Shape
    naming: Naming
    arrangement: Arrangement
    options: Mapping[int, Setting]
    call: Call
    answer: Answer
    results: Results
    # The conventions under which it fits, and on what share of the inputs.
    readings: Sequence[Settings] = ()
    share: float = 0
    # The Euler sequence that its options select, and the parameters that spell the axes.
    sequence: str = ""
    spelt_by: tuple[int, ...] = ()
    # If only its name says what it is: a sentence about that.
    by_name: str = ""
    # The settings that its name or one of its options spells out.
    stated: frozenset[str] = field(default_factory=frozenset)

    @property
    def candidate(self) -> Candidate:
        return self.call.candidate

    @property
    def name(self) -> str:
        """Such as "slerp.matrix" or "euler_to_quat.XYZ"."""
        return f"{self.shape.name}.{self.sequence}" if self.sequence else self.shape.name

    @property
    def sizes(self) -> tuple[int, ...]:
        """Of its inputs. A function has one meaning for each, whatever the size of its matrices."""
        return tuple(sorted(field.width for field in self.shape.operation.inputs))

    def picked(self, values: Array) -> Array:
        return values[:, [column for columns in self.results for column in columns]]

    @property
    def values(self) -> Array:
        return self.picked(self.answer.values)


def is_generic(shape: Shape) -> bool:
    """Whether it is plain matrix arithmetic, such as a product or a transposition."""
    fields = shape.operation.inputs
    plain = all(f.kind is Kind.MATRIX or f.kind is Kind.VECTOR for f in fields)
    roles = {f.role for f in fields}
    is_matrix = shape.operation.form == "matrix" and "rotation" in roles
    return is_matrix and plain and roles <= {"", "rotation", "translation"}


def is_about_quaternions(name: Name) -> bool:
    telling = {"rotation", "so3", "rotor", "slerp", "nlerp"}
    return name.mentions("quat") or bool(telling & name.context and "vector" not in name.owner)


def _is_eligible(candidate: Candidate, shape: Shape, level: Naming) -> bool:
    name, operation = name_of(candidate), shape.operation
    if not operation.inputs and candidate.kind == "constructor":
        return not operation.form and is_about_quaternions(name)
    if operation.form not in ("", "matrix"):
        # Any vector can be negated or scaled.
        return level >= Naming.HINT and name.mentions(operation.form)
    if not operation.inputs or is_generic(shape):
        return level >= Naming.LOOSE
    everything = operation.inputs + operation.outputs
    no_rotation = all(f.role == "direction" or f.kind is Kind.ANGLE for f in everything)
    # A 3 × 3 matrix from one angle may just as well be a rotation in the plane.
    is_flat = [f.kind for f in shape.signature.inputs + shape.signature.outputs] == [
        Kind.ANGLE,
        Kind.MATRIX,
    ]
    # A class that repairs its matrix on entry would make each method look like nearest_rotation.
    repairs = [(f.kind, f.role) for f in operation.inputs] == [(Kind.MATRIX, "")]
    return level >= Naming.HINT or not (no_rotation or is_flat or repairs)


def _needed(match: Match) -> float:
    """The share of its answers that must be right."""
    operation, idle = match.shape.operation, match.shape.idle_share
    # Helpers that flip signs agree with the simplest operations for half of all quaternions.
    is_simple = [f.kind for f in operation.inputs + operation.outputs] == [Kind.QUAT] * 2
    if _ROUGH & {*name_of(match.candidate).own} or (is_simple and match.naming < Naming.LOOSE):
        return 1
    # Where doing nothing is often right, only the other inputs tell.
    return NEEDED[match.naming] if idle == 1 else idle + (1 - idle) * NEEDED[match.naming]


@cache
def eligible(candidate: Candidate) -> dict[Shape, Naming]:
    levels = {shape: naming(name_of(candidate), shape.operation) for shape in shapes()}
    return {s: level for s, level in levels.items() if _is_eligible(candidate, s, level)}


def shares(stack: Stack, rows: Array, values: Array) -> Array:
    """For each convention, the share of the answers that are right. Some may be missing."""
    answered = np.isfinite(values).all(axis=1)
    if answered.sum() < len(rows) / 3:
        return np.zeros(len(stack.candidates))
    rows, values = rows[answered], values[answered]
    right = stack.errors(rows, values) < FITS
    for index in np.flatnonzero(right.any(axis=1)):
        right[index] &= ~stack.routes[index].outputs.misfilled(values)
    return np.asarray(right.mean(axis=1))


def best_of(stack: Stack, found: Array) -> list[Settings]:
    best = [stack.candidates[index] for index in np.flatnonzero(found >= found.max() - 1.1 / ROWS)]
    return sorted(best, key=lambda settings: len(settings.keys() - {"euler_order"}))


def _fitted(match: Match, signs: str = "+++") -> Match | None:
    shape, rows, values = match.shape, match.shape.rows, match.values
    if signs != "+++":
        factors = [float(f"{sign}1") for sign in signs]
        takes = shape.operation.inputs[0].kind is Kind.EULER
        rows, values = (rows * factors, values) if takes else (rows, values * factors)
    if match.naming < Naming.LOOSE or signs != "+++":
        first = np.flatnonzero(np.isfinite(values).all(axis=1))[:_FEW]
        if not (len(first) and shares(shape.stack, rows[first], values[first]).any()):
            return None
    found = shares(shape.stack, rows, values)
    if found.max() < max(_needed(match), 0.5 * (signs != "+++")):
        return None
    # A class that normalises on entry would make each of its methods look like normalize.
    if shape.idle_share == 1 and match.answer.holder and match.naming is Naming.NONE:
        return None
    readings = best_of(shape.stack, found)
    if signs != "+++":
        readings = [reading | {"euler_signs": signs} for reading in readings]
    return replace(match, readings=readings, share=float(found.max()))


def _is_vector_helper(match: Match) -> bool:
    """What does not care where w stands would do the same for any four numbers."""
    if len({reading.get("quat_order") for reading in match.readings}) == 1:
        return False
    name, holder = name_of(match.candidate), words(match.answer.holder)
    if "quat" in {*name.own} | name.owner:
        return False
    # np.dot(a.T, b) is meant for matrices, and is also a dot product and a scaling.
    is_unnamed = match.shape.name in QUATERNION_ALGEBRA and match.naming < Naming.LOOSE
    return is_unnamed or "vector" in holder or not (holder or is_about_quaternions(name))


class Matcher:
    """Tries one function, with one choice of its options."""

    def __init__(self, asker: Asker, options: Mapping[int, Setting]) -> None:
        self._asker, self._options = asker, options
        self._levels = eligible(asker.candidate)
        # Calls that gave results of the right size for an operation that it is named after.
        self.named: list[Match] = []

    def _attempts(self, shape: Shape, only: Arrangement | None) -> Iterator[Match]:
        candidate, level = self._asker.candidate, self._levels.get(shape, Naming.NONE)
        for arrangement in arrangements(candidate, shape.signature):
            # To swap the ends for a function called slerp would be to repair it.
            if (arrangement.swapped and level >= Naming.LOOSE) or not _is_like(arrangement, only):
                continue
            call = arrangement.call(candidate, self._options)
            for answer in self._asker.try_as(call, shape):
                for results, partial in result_columns(answer.parts, shape.signature.outputs):
                    match = Match(shape, level, arrangement, self._options, call, answer, results)
                    if level >= Naming.LOOSE and not (partial or arrangement.guessed):
                        self.named.append(match)
                    if level >= Naming.HINT or not partial:
                        yield match

    def _matches(self, shape: Shape, only: Arrangement | None = None) -> list[Match]:
        """The best with the inputs in their order, with two swapped, and with each constant."""
        best: dict[object, Match] = {}
        for attempt in self._attempts(shape, only):
            fixed = tuple(each for each in attempt.call.arguments if isinstance(each, Fixed))
            key = attempt.arrangement.swapped, fixed
            to_beat = best[key].share if key in best else 0
            if to_beat < 1 and (match := _fitted(attempt)) and match.share > to_beat:
                best[key] = match
                if match.share == 1 and match.naming >= Naming.LOOSE and not fixed:
                    break
        return list(best.values())

    def _with_signs(self) -> list[Match]:
        """Negated Euler angles are rare, and are tried only if nothing else fits."""
        for attempt in [match for match in self.named if match.shape.operation.sequence][:2]:
            tried = (_fitted(attempt, signs) for signs in SETTINGS["euler_signs"][1:])
            if found := [match for match in tried if match]:
                # Other signs fit together with the inverse rotation.
                return [replace(found[0], readings=[r for match in found for r in match.readings])]
        return []

    def _keeps_lengths(self, match: Match) -> bool:
        """Whether it is also right for quaternions that are not of unit length."""
        rows = match.shape.native(match.shape.stretched, {})
        values = self._asker.again(match.call, match.answer, rows)
        stack = match.shape.stack_of(match.readings)
        return values is not None and bool(shares(stack, rows, match.picked(values)).max() > 0.5)

    def _refuses_nothing(self, match: Match) -> bool:
        """Whether it takes every kind of input that the operation's checks will send."""
        rows = match.shape.native(match.shape.varied, match.readings[0])
        values = self._asker.again(match.call, match.answer, rows)
        return values is not None and bool(np.isfinite(values).all())

    def _ranked(self, matches: list[Match]) -> list[Match]:
        rivals = len({match.shape.operation.family for match in matches}) > 1

        def demerits(match: Match) -> tuple[object, ...]:
            takes_one = [f.kind for f in match.shape.operation.inputs] == [Kind.QUAT]
            unit_only = rivals and takes_one and not self._keeps_lengths(match)
            arrangement = match.arrangement
            fit, used = round(match.share * 4), len(match.results)
            return -match.naming, -fit, arrangement.guessed, unit_only, -used

        return sorted(matches, key=demerits)

    def find(self, like: Match | None = None) -> list[list[Match]]:
        """For each thing that the function does, the readings of it that fit, the best first.

        With `like`, only its way of passing the arguments is tried.
        """
        candidate, only = self._asker.candidate, like.arrangement if like else None
        found: list[Match] = []
        tried: set[Shape] = set()
        for least in (Naming.LOOSE, Naming.HINT, Naming.NONE):
            tier = [s for s, level in self._levels.items() if level >= least and s not in tried]
            tried.update(tier)
            found += [match for shape in tier for match in self._matches(shape, only)]
            if any(map(_is_vector_helper, found)):
                # It is sound, so its name must not get it accused in another form.
                found, self.named = [match for match in found if not _is_vector_helper(match)], []
            found = found or (self._with_signs() if least is Naming.LOOSE else [])
            if found and candidate.kind != "constructor":
                break
        if candidate.kind != "constructor":
            # from_euler(roll=0, pitch=0, yaw=0) is not also rot_x.
            most = max((_count(match) for match in found), default=0)
            found = [match for match in found if _count(match) == most]
        groups: dict[tuple[int, ...], list[Match]] = {}
        for match in found:
            groups.setdefault(match.sizes, []).append(match)
        ranked = [self._ranked(group) for group in groups.values()]
        return [each for group in ranked for each in self._with_siblings(group, tried)]

    def _with_siblings(self, group: list[Match], tried: set[Shape]) -> Iterator[list[Match]]:
        """With the operations that have the same signature, such as unrotate_vector."""
        best, candidate = group[0], self._asker.candidate
        own = best.shape.signature
        kinds = [[f.kind for f in fields] for fields in (own.inputs, own.outputs)]
        group = [match for match in group if match.share >= best.share - 0.1]
        group = [m for m in group if m.shape == best.shape or best.naming is not Naming.FIRM]
        further = []
        for shape in shapes():
            other = shape.signature
            if [[f.kind for f in fields] for fields in (other.inputs, other.outputs)] != kinds:
                continue
            if [f.role for f in other.inputs] == [f.role for f in own.inputs]:
                is_open = best.naming is not Naming.FIRM or bool(self._options)
                if shape not in tried and is_open and own.acts:
                    group += self._matches(shape, best.arrangement)
            elif not other.forms and is_documented_as(candidate, shape.operation):
                # Such as matrix_to_quat that promises the nearest rotation to any matrix.
                exact = [m for m in self._matches(shape, best.arrangement) if m.share == 1]
                further += [match for match in exact[:1] if self._refuses_nothing(match)]
        yield group
        yield from ([match] for match in further if match.shape != best.shape)


def _count(match: Match) -> int:
    return sum(argument is not None for argument in match.arrangement.arguments)


def _is_like(arrangement: Arrangement, other: Arrangement | None) -> bool:
    return other is None or arrangement.arguments == other.arguments
