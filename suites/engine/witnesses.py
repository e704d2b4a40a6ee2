"""One case written down: in the canonical form, and call by call as the subject saw it."""

from collections.abc import Sequence

import numpy as np

from rotcheck.adapters.translation import ColumnMap, Route, twist_parts
from rotcheck.contract.operations import LABELS, TWIST_PARTS, Field, Kind, pack, unpack
from rotcheck.contract.precision import Array, rounded
from rotcheck.suites.checks.model import Check, Outcome
from rotcheck.suites.checks.probe import Call, Probe, Session
from rotcheck.suites.kinds.rotations import Rotation
from rotcheck.suites.oracle import algebra as qa
from rotcheck.suites.oracle.wide import narrow
from rotcheck.suites.outcome.results import (
    NO_ANSWER,
    WRONG,
    Exchange,
    Number,
    Value,
    Witness,
    numbers,
)


def bare_witness(check: Check, row: Array, message: str) -> Witness:
    """A case that has no answer to show."""
    fields = check.property.fields
    pairs = zip(fields, check.unpack(row[None]), strict=True)
    return Witness(
        inputs={field.name: values.ravel().tolist() for field, values in pairs},
        error=NO_ANSWER,
        kinds={field.name: field.kind.value for field in fields},
        message=message,
    )


def named(fields: Sequence[Field], arrays: Sequence[Array]) -> dict[str, list[Number]]:
    # Some properties, such as a range, expect no particular value.
    pairs = zip(fields, arrays, strict=False)
    return {field.name: numbers(array.ravel()) for field, array in pairs}


def frames(outcome: Outcome, sides: Sequence[Sequence[Array]]) -> list[list[float]]:
    with np.errstate(all="ignore"):
        if not (quats := outcome.measure.frames(*sides)):
            return []
        found = np.concatenate([qa.unit(q) for q in quats])
    return found.tolist() if np.isfinite(found).all() else []


def angle_and_length(
    outcome: Outcome, expected: Sequence[Array], actual: Sequence[Array]
) -> tuple[float, float] | None:
    """For a result of the wrong length that normalising would not fix."""
    if not isinstance(kind := outcome.measure, Rotation) or not actual[0].any():
        return None
    with np.errstate(all="ignore"):
        angle = float(kind.gap(actual, expected)[0])
    return (angle, float(qa.length(actual[0])[0])) if angle > WRONG else None


def labels(field: Field, route: Route) -> list[str]:
    """What each number of a field is, in the order in which the subject holds them."""
    conventions = route.conventions
    match field.kind:
        case Kind.QUAT | Kind.QUATS:
            return [*conventions.quat_order] * (field.width // 4)
        case Kind.TWIST:
            return [TWIST_PARTS[index] for index in twist_parts(conventions)]
        case Kind.MATRIX | Kind.MATRIX4 | Kind.MATRIX6:
            names = np.reshape(LABELS[field.kind], field.shape)
            flip = conventions.matrix_order == "column-major"
            return [*map(str, (names.T if flip else names).flat)]
        case Kind.EULER:
            operation = route.operation
            columns = route.inputs if field in operation.inputs else route.outputs
            order = [index for index in columns.source if 0 <= index < 3]
            if not operation.named_sequence:
                return [("roll", "pitch", "yaw")[index] for index in order]
            return [operation.sequence[index] for index in order]
        case _:
            return [*LABELS.get(field.kind, ())]


def _values(
    session: Session, route: Route, results: bool, arrays: Sequence[Array], exact: bool = True
) -> list[Value]:
    operation = route.signature
    fields = operation.outputs if results else operation.inputs
    columns: ColumnMap = route.outputs if results else route.inputs
    row = columns.to_native(pack([*map(narrow, arrays)], 1))
    # A recording's numbers are shown as its file has them.
    if exact and session.live and (columns.has_degrees or not results):
        row = rounded(row, session.precision)
    degrees = route.conventions.angle_unit == "degrees"
    return [
        Value(
            name=field.name,
            kind=field.kind.value,
            numbers=numbers(values.ravel()),
            labels=labels(field, route),
            degrees=degrees and field.kind in (Kind.ANGLE, Kind.EULER),
        )
        for field, values in zip(fields, unpack(fields, row), strict=True)
    ]


def _exchange(session: Session, call: Call, row: int) -> Exchange:
    inputs, outputs = ([a[row : row + 1] for a in side] for side in (call.inputs, call.outputs))
    return Exchange(
        operation=call.route.native,
        manner=call.manner,
        precision=session.info.operations[call.route.native].precision,
        inputs=_values(session, call.route, False, inputs),
        outputs=_values(session, call.route, True, outputs),
        behind=0 if call.preceded_by is None else len(call.preceded_by),
    )


def add_calls(
    witness: Witness, probe: Probe, outcome: Outcome, row: int, expected: Sequence[Array]
) -> None:
    """The calls up to the one that is judged, or the one that gave no answer."""
    calls, session = probe.trace.calls, probe.session
    lost = (i for i, c in enumerate(calls) if not all(np.isfinite(a[row]).all() for a in c.outputs))
    own = (i for i, call in enumerate(calls) if call.outputs[0] is outcome.actual[0])
    stop = next(lost, None) if probe.faults[row] else None
    last = next(own, len(calls) - 1) if stop is None else stop
    shown = [
        call for index, call in enumerate(calls) if index < last or (index > last and stop is None)
    ]
    if per_round := probe.trace.calls_per_round:
        shown, witness.rounds = shown[:per_round], last // per_round + 1
    elif calls[last].preceded_by is not None:
        shown = shown[:1]
    witness.calls = [_exchange(session, call, row) for call in (*shown, calls[last])]
    if expected and calls[last].outputs[0] is outcome.actual[0]:
        witness.wanted = _values(session, calls[last].route, True, expected, exact=False)
