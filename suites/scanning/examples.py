"""Describes a function that disagrees with the rest, and shows it by two real calls."""

from collections.abc import Mapping
from contextlib import suppress

import numpy as np

from rotcheck.adapters.scanning.model import Candidate, Fixed, Numbers, Option, Symbol
from rotcheck.adapters.translation import route
from rotcheck.contract.conventions import Conventions
from rotcheck.contract.operations import OPERATIONS, Kind, pack, unpack
from rotcheck.contract.precision import Array
from rotcheck.suites.checks.records import answer
from rotcheck.suites.conventions.detection import changes_to
from rotcheck.suites.conventions.fitting import FITS, Settings, describe, settings_for
from rotcheck.suites.conventions.stacks import errors_of
from rotcheck.suites.inputs.form_spaces import to_form
from rotcheck.suites.outcome.scan import Mixed
from rotcheck.suites.scanning.agreement import Settled
from rotcheck.suites.scanning.asking import Asker, StoppedError
from rotcheck.suites.scanning.matching import Match

# Unit quaternions in short numbers, which no two conventions read alike.
_TURNS = np.array([[0.86, 0.02, 0.1, 0.5], [0.7, 0.5, 0.1, 0.5], [0.8, 0.2, 0.4, 0.4]])


def _inputs(match: Match, name: str) -> Array:
    """One canonical row for the operation `name`, with the same rotations for any operation."""
    operation, family = OPERATIONS[name], OPERATIONS[match.shape.operation.family]
    if operation.forms and operation.forms[0] != "quat":
        from_quat = OPERATIONS[f"quat_to_{operation.forms[0]}"]
        if from_quat.sequence and operation.named_sequence:
            from_quat = from_quat.in_sequence(operation.sequence)
        return pack(answer(from_quat, [_TURNS[:1]], np.float64, 1), 1)
    turns = iter(_TURNS)
    values: list[Array] = []
    for field in family.inputs:
        simple = {Kind.QUATS: _TURNS, Kind.VECTOR: np.roll([1.0, 2, 3], len(values))}
        own = next(turns) if field.kind is Kind.QUAT else simple.get(field.kind)
        if own is None and field.shape:
            return match.shape.plain[:1]
        values.append(np.array([0.25 if own is None else own]))
    return pack(to_form(operation.form, family.inputs, values) if operation.form else values, 1)


def _written(numbers: Array) -> str:
    text = ", ".join(f"{round(number, 4) + 0:g}" for number in numbers.tolist())
    return text if len(numbers) == 1 else f"[{text}]"


def _call_text(match: Match, row: Array) -> str:
    texts = []
    for parameter, argument in zip(match.candidate.parameters, match.call.arguments, strict=True):
        if isinstance(argument, Numbers):
            texts.append(_written(row[list(argument.columns)]))
        elif isinstance(argument, Fixed):
            texts.append(_written(np.array(argument.numbers)))
        elif isinstance(argument, Option):
            value = argument.value
            texts.append(f"{parameter.name}={value.source if isinstance(value, Symbol) else value}")
    return f"{match.candidate.label}({', '.join(texts)})"


def _called(asker: Asker, one: Settled, settings: Settings) -> tuple[str, str | None] | None:
    """A call of it with inputs in these conventions, and the right answer if it gives another."""
    match = one.match
    own = route(
        match.name.removesuffix(f".{match.shape.operation.form}"),
        Conventions(**settings | match.shape.settings),
    )
    operation = own.operation
    inputs = _inputs(match, operation.name)
    rows = own.inputs.to_native(inputs)
    values = asker.again(match.call, match.answer, rows)
    if values is None:
        return None
    given = match.picked(values)
    truth = pack(answer(operation, unpack(operation.inputs, inputs), np.float64, 1), 1)
    is_right = errors_of(operation, inputs, own.outputs.to_canonical(given))[0] < FITS
    right = None if is_right else _written(own.outputs.to_native(truth)[0])
    return f"{_call_text(match, rows[0])} gives {_written(given[0])}", right


def _example(one: Settled, askers: Mapping[Candidate, Asker]) -> list[str]:
    own = one.match.shape.operation

    def unlikeness(other: Settled) -> tuple[bool, ...]:
        """A function with the same sort of input shows the difference best."""
        theirs = other.match.shape.operation
        kinds = [[field.kind for field in each.inputs] for each in (own, theirs)]
        same_start = kinds[0][:1] == kinds[1][:1]
        return bool(other.others), theirs != own, not same_start, not theirs.forms

    peer = min(one.others, key=unlikeness)
    with suppress(StoppedError):
        first = _called(askers[peer.match.candidate], peer, peer.follows)
        second = _called(askers[one.match.candidate], one, one.declared)
        if first and second and not first[1] and second[1]:
            like = f"in the conventions of {peer.match.candidate.label} that would be {second[1]}"
            return [first[0], f"{second[0]}, but {like}"]
    return []


def mixed(one: Settled, function: str, askers: Mapping[Candidate, Asker]) -> Mixed:
    names = list(dict.fromkeys(other.match.candidate.label for other in one.others))
    rest = f"{names[0]} uses" if len(names) == 1 else f"{len(names)} other functions use"
    own, theirs = describe(one.follows, one.declared), describe(one.declared, one.follows)
    return Mixed(
        function=function,
        operation=one.match.shape.operation.family,
        others=names,
        settings=changes_to(one.declared, one.follows, settings_for(one.match.name)),
        text=f"{function} uses {own}, and {rest} {theirs}.",
        example=_example(one, askers),
    )
