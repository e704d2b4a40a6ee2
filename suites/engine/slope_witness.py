"""The derivative that shows a failure best, in the subject's own layout and labels."""

from collections.abc import Sequence

import numpy as np
from msgspec.structs import replace

from rotcheck.adapters.translation import Route
from rotcheck.contract.operations import Field, pack, unpack
from rotcheck.contract.precision import Array
from rotcheck.suites.checks.probe import Probe
from rotcheck.suites.checks.slopes import Slopes
from rotcheck.suites.engine.witnesses import labels
from rotcheck.suites.outcome.results import Slope, Value, numbers


def _names(fields: Sequence[Field], route: Route) -> list[str]:
    """Of each number, such as "q.w"."""
    found = []
    for field in fields:
        own = labels(field, route)
        if len(set(own)) == field.width:
            found += [f"{field.name}.{label}" for label in own]
        else:
            found += [field.name + f"[{i}]" * bool(field.shape) for i in range(field.width)]
    return found


def _values(fields: Sequence[Field], route: Route, row: Array) -> list[Value]:
    pairs = zip(fields, unpack(fields, row[None]), strict=True)
    return [
        Value(name=f.name, kind=f.kind.value, numbers=numbers(a.ravel()), labels=labels(f, route))
        for f, a in pairs
    ]


def one_case(probe: Probe, row: int) -> Slopes | None:
    """Of the probe's last call, unless that gave the case no finite result."""
    call = probe.trace.calls[-1]
    rows, results = (pack(side, probe.count)[[row]] for side in (call.inputs, call.outputs))
    if call.jacobians is None or not np.isfinite(results).all():
        return None
    slopes = Slopes(probe.session, call.route.operation.name, rows, results, call.jacobians[[row]])
    slopes.release_bounds()
    return slopes


def worst_direction(slopes: Slopes) -> int:
    """Of a single case: one that is not finite, or else the farthest off."""
    lost = ~np.isfinite(slopes.changes[0])
    return int(np.argmax(lost.sum(axis=0) if lost.any() else slopes.errors[0].max(axis=0)))


def slope_of(slopes: Slopes) -> Slope:
    route, operation, index = slopes.route, slopes.route.signature, worst_direction(slopes)
    way = slopes.directions[index]
    along = route.inputs.to_native(way.rates, is_change=True)[0]
    sides = route.outputs.to_native(
        np.array([slopes.wanted(0, index), slopes.changes[0, :, index]]), is_change=True
    )
    arguments, results = _names(operation.inputs, route), _names(operation.outputs, route)
    moving = int(np.argmax(np.abs(along)))
    if way.kind == "free":
        sides, along = sides / along[moving], along / along[moving]
    expected, actual = (_values(operation.outputs, route, side) for side in sides)
    slope = Slope(along=_values(operation.inputs, route, along), expected=expected, actual=actual)
    broken = np.argwhere(~np.isfinite(slopes.jacobians[0]))
    return replace(
        slope,
        by=arguments[moving] if way.kind == "free" else "",
        move=way.kind,
        broken=[f"∂{results[i]}/∂{arguments[j]}" for i, j in broken],
    )
