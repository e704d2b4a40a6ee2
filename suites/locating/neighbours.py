"""Finds the passing inputs that are closest to a failing one."""

from collections.abc import Callable, Sequence

import numpy as np

from rotcheck.contract.operations import Field, Kind, pack, unpack
from rotcheck.contract.precision import Array, rounded
from rotcheck.suites.checks.model import Check
from rotcheck.suites.inputs.rotation_spaces import is_near_rotation

# The verdict on an input. NEITHER is for one that is invalid, or that fails in another way.
FAILS, PASSES, NEITHER = -1, 1, 0
_POINTS = 32
_ROUNDS = 4
# This many points in a row must pass, since an error that changes sign is briefly small.
_LASTING = 3


def _between(fields: Sequence[Field], start: Array, ends: Array, shares: Array) -> Array:
    """Interpolate from `start` to each of `ends`, keeping unit lengths and rotations valid."""
    parts = []
    for field, a, b in zip(fields, unpack(fields, start[None]), unpack(fields, ends), strict=True):
        share = shares.reshape(-1, *[1] * (b.ndim - 1))
        blend = a + share * (b - a)
        if field.kind in (Kind.QUAT, Kind.QUATS, Kind.VECTOR):
            first, last, now = (np.linalg.norm(v, axis=-1, keepdims=True) for v in (a, b, blend))
            blend *= np.divide(
                first + share * (last - first), now, np.ones_like(now), where=now > 0
            )
        elif field.kind is Kind.MATRIX and is_near_rotation(np.concatenate([a, b]), 1e-3).all():
            left, _, right = np.linalg.svd(blend)
            blend = left @ right
            blend = 1.5 * blend - 0.5 * blend @ blend.transpose(0, 2, 1) @ blend
        parts.append(blend)
    return pack(parts, len(ends))


def _first_edge(verdicts: Array) -> int:
    """The first of the points from which the cases pass for some time."""
    passes = np.concatenate([verdicts != FAILS, np.ones(_LASTING, bool)])
    lasting = np.logical_and.reduce([passes[k : k + len(verdicts)] for k in range(_LASTING)])
    return int(np.argmax(lasting & (verdicts == PASSES)))


def edges(
    check: Check, failing: Array, goals: Array, judge: Callable[[Array], Array]
) -> tuple[Array, Array]:
    """Return the last failing and first passing input on the way from `failing` to each goal."""
    count, fields = len(goals), check.property.fields
    ends = np.repeat(goals, _POINTS, axis=0)
    # The failing range can be of any size, so the first steps are logarithmic.
    shares = np.tile(np.geomspace(check.eps, 1, _POINTS), (count, 1))
    inner, outer = np.tile(failing, (count, 1)), goals.copy()
    bounds = np.tile([0.0, 1.0], (count, 1))
    for level in range(_ROUNDS + 1):
        rows = rounded(_between(fields, failing, ends, shares.ravel()), check.precision)
        verdicts = judge(rows).reshape(count, _POINTS)
        for way, own in enumerate(verdicts):
            if not level:
                own[-1] = PASSES
            stop = _POINTS if level else _first_edge(own)
            last = max(np.flatnonzero(own[:stop] == FAILS), default=-1)
            if last >= 0:
                inner[way], bounds[way, 0] = rows[way * _POINTS + last], shares[way, last]
            for at in last + 1 + np.flatnonzero(own[last + 1 :] == PASSES)[:1]:
                outer[way], bounds[way, 1] = rows[way * _POINTS + at], shares[way, at]
        shares = np.linspace(bounds[:, 0], bounds[:, 1], _POINTS + 2, axis=1)[:, 1:-1]
    return inner, outer
