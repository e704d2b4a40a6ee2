"""Binds a function that is plainly named for an operation, though its answers fit no convention.

That is most likely a mistyped formula. But a name can mislead, so the answers must at least
resemble the right ones, and must not be those of a usual variant, such as the squared norm.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import pi

import numpy as np

from rotcheck.contract.operations import QUATERNION_ALGEBRA, Kind, Operation, pack, unpack
from rotcheck.contract.precision import Array
from rotcheck.suites.checks.records import answer
from rotcheck.suites.conventions.detection import changes_to
from rotcheck.suites.conventions.fitting import FITS, Settings, settings_for
from rotcheck.suites.scanning.asking import Asker
from rotcheck.suites.scanning.matching import Match, is_about_quaternions, is_generic, shares
from rotcheck.suites.scanning.names import Naming, name_of

# The share of the numbers that must be right if the name has several senses.
_MOSTLY = 0.6
# Conventions whose resemblance is within this of the best one explain the answers as well.
_AS_GOOD = 0.1
# A number that is this near counts as right, so that rough code gets the right conventions.
_NEAR = 2e-3
# A docstring with such a word may promise less than the operation does.
_NARROWER = frozenset(("pure", "approximate", "approximation", "approximates"))
_FACTORS = {2: "twice", 0.5: "half", 4: "four times", 180 / pi: "180 / π times"}


def _agreement(operation: Operation, rows: Array, values: Array) -> Array:
    """For each canonical case, the share of right numbers. One with the wrong sign counts half."""
    with np.errstate(all="ignore"):
        truths = answer(operation, unpack(operation.inputs, rows), np.float64, len(rows))
        expected = pack(truths, len(rows))
        near = _NEAR * np.abs(expected).max(axis=1, keepdims=True)
        sizes = (np.abs(np.abs(values) - np.abs(expected)) <= near).mean(axis=1)
        signs = (1, -1) if operation.outputs[0].kind is Kind.QUAT else (1,)
        exact = [(np.abs(sign * values - expected) <= near).mean(axis=1) for sign in signs]
    return np.asarray((sizes + np.max(exact, axis=0)) / 2)


def _resemblance(match: Match) -> Array:
    """For each convention."""
    stack, rows, values = match.shape.stack, match.shape.rows, match.values
    found = [_agreement(*tables) for tables in stack.canonical(rows, values)]
    return np.asarray(stack.by_candidate(found, len(rows)).mean(axis=1))


def _variants(match: Match) -> Iterator[tuple[str, Array, Array]]:
    """Usual variants of the operation, each with the rows and values that would undo it."""
    operation, rows, values = match.shape.signature, match.shape.rows, match.values
    name, (result, *others) = operation.name, operation.outputs
    if not others and (
        result.kind in (Kind.VECTOR, Kind.ANGLE, Kind.SCALAR) or result.role == "raw"
    ):
        for factor, times in _FACTORS.items():
            yield f"it gives {times} what {name} gives", rows, values / factor
    if result.kind is Kind.SCALAR:
        yield f"it gives the square of what {name} gives", rows, np.sqrt(np.abs(values))
    if [field.role for field in operation.inputs] == ["rotvec"]:
        yield "it takes a rotation vector in degrees", rows * pi / 180, values
    if result.kind is Kind.QUAT and len(operation.inputs) > 2 and not others:
        with np.errstate(all="ignore"):
            unit = values / np.linalg.norm(values, axis=1, keepdims=True)
        if match.naming < Naming.FIRM:
            yield f"it is {name} without the normalisation", rows, unit


def _variant(match: Match) -> str:
    for text, rows, values in _variants(match):
        if shares(match.shape.stack, rows, values).max() > 0.5:
            return text
    rows, values = match.shape.rows, match.values
    if match.answer.holder and match.shape.idle_share == 1 and np.allclose(values, 1):
        return "its class scales every quaternion to unit length"
    if rows.shape[1] == 2 * values.shape[1] and np.allclose(
        np.multiply(*np.hsplit(rows, 2)), values
    ):
        return "it multiplies number by number"
    return ""


def _is_plausible(match: Match) -> bool:
    """Whether the function gave a whole result of the right sort, in the right company."""
    shape, values = match.shape, match.values
    fields = shape.operation.inputs + shape.operation.outputs
    if any(f.kind is Kind.QUAT for f in fields) and not is_about_quaternions(
        name_of(match.candidate)
    ):
        return False
    form = shape.operation.form
    takes_form = any(f.role in ("rotation", form) for f in shape.operation.inputs)
    if form and takes_form and not name_of(match.candidate).mentions(form):
        return False
    # The magnitude of a Rotation is its angle.
    if shape.name in QUATERNION_ALGEBRA and not name_of(match.candidate).mentions("quat"):
        return False
    answered = values[np.isfinite(values).all(axis=1)]
    is_filled = (not each.outputs.misfilled(answered).any() for each in shape.stack.routes)
    return len(answered) >= len(values) / 3 and any(is_filled)


def _is_ever_right(asker: Asker, match: Match, reading: Settings) -> bool:
    rows = match.shape.native(match.shape.simple, reading)
    values = asker.again(match.call, match.answer, rows)
    stack = match.shape.stack_of([reading])
    return values is not None and bool((stack.errors(rows, match.picked(values)) < FITS).any())


def bind_by_name(asker: Asker, attempts: Sequence[Match], usual: Settings) -> Match | str:
    """The attempt that comes nearest, if possible in the `usual` conventions; or why none does."""
    scored = [(match, _resemblance(match)) for match in attempts if _is_plausible(match)]
    if not scored:
        return ""
    match, found = max(scored, key=lambda pair: (pair[0].naming, round(pair[1].max(), 1)))
    if variant := next(filter(None, (_variant(each) for each, _ in scored[:4])), ""):
        return variant
    stack, keys = match.shape.stack, settings_for(match.shape.name)
    near = [stack.candidates[index] for index in np.flatnonzero(found >= found.max() - _AS_GOOD)]
    reading = min(near, key=lambda each: len(changes_to(usual, each, keys)))
    is_firm = match.naming is Naming.FIRM and not is_generic(match.shape)
    is_firm &= not name_of(match.candidate).doc & _NARROWER
    family = match.shape.operation.family
    if found.max() < _MOSTLY and not is_firm:
        return f"its name suggests {family}, but its answers are something else"
    if found.max() < _AS_GOOD and not _is_ever_right(asker, match, reading):
        return f"it is named like {family}, but is not that even for the simplest inputs"
    why = f"Its answers fit no convention. It is treated as {family} only because of its name."
    return replace(match, readings=[reading], by_name=why)
