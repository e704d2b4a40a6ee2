"""The right Jacobians of SO(3) and SE(3), and their inverses."""

import math
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from rotcheck.contract.operations import OPERATIONS, Operation
from rotcheck.contract.precision import Array
from rotcheck.suites.checks import invalid
from rotcheck.suites.checks.judges import alike
from rotcheck.suites.checks.laws import law, regions_of
from rotcheck.suites.checks.model import Allowance, Outcome, Property
from rotcheck.suites.checks.probe import Probe
from rotcheck.suites.checks.records import Answered, Judge, Law, Record
from rotcheck.suites.inputs.angle_spaces import rotvecs
from rotcheck.suites.inputs.motion_spaces import from_full_turns, invertible_rotvecs, twists
from rotcheck.suites.inputs.regions import ZERO_ANGLE, Space
from rotcheck.suites.oracle import algebra as qa
from rotcheck.suites.oracle import lie
from rotcheck.suites.oracle.metrics import Metric
from rotcheck.suites.oracle.wide import narrow


def _turn(tangent: Array) -> Array:
    """Return the angle of a rotation vector or a twist."""
    return qa.length(tangent[:, -3:])


def _reach(tangent: Array) -> Array:
    return qa.length(tangent[:, :3]) if tangent.shape[1] == 6 else np.zeros(len(tangent))


def _scale(tangent: Array) -> Array:
    """One over the size that the entries can have: the corner grows with the linear part."""
    return np.asarray(1 / np.maximum(_reach(tangent), 1))


def _steepness(tangent: Array) -> Array:
    """Past a half turn, about one over the distance to the nearest pole."""
    return np.asarray(1 / (2 * np.abs(np.sin(np.maximum(_turn(tangent), math.pi) / 2))))


def _inverse_scale(tangent: Array) -> Array:
    """The diagonal blocks grow as θ over the distance to a pole, the corner as its derivative."""
    steep = _steepness(tangent)
    growth = np.maximum(_turn(tangent) * steep, 1)
    return np.asarray(1 / (growth * np.maximum(_reach(tangent) * np.maximum(steep, 1), 1)))


def _conditioning(case: Answered) -> list[Allowance]:
    theta = _turn(narrow(case.inputs[0]))
    # The angle has a rounding error of up to 2εθ, and the corner block has a double pole.
    return [
        (
            "the condition number beside a full turn",
            lambda: 4 * case.probe.session.eps * theta / from_full_turns(theta) * (theta > math.pi),
        )
    ]


def _on_own_inputs(name: str, summary: str, measure: Callable[..., Outcome], also: str) -> Law:
    def properties(operation: Operation) -> Iterator[Property]:
        space = regions_of(operation, "general", "small-angle")
        yield Property(
            operation.name, name, summary, measure, operation.inputs, space, also=(also,)
        )

    return properties


def _inverts(name: str, forward: str, probe: Probe, tangent: Array) -> Outcome:
    jacobian, inverse = probe.call(forward, tangent), probe.call(name, tangent)
    wide = probe.wide(inverse)
    again = qa.matrix_product(qa.matrix_product(wide, probe.wide(jacobian)), wide)
    return alike(probe, name, [inverse], [again])


def _other_side(probe: Probe, v: Array) -> Outcome:
    m, right = probe.call("rotvec_to_matrix", v), probe.call("so3_jacobian", v)
    left = qa.matrix_product(probe.wide(m), probe.wide(right))
    return alike(probe, "so3_jacobian", [probe.call("so3_jacobian", -v)], [left])


def _mirrored(probe: Probe, twist: Array) -> Outcome:
    forth = probe.call("se3_jacobian", twist)
    blocks = forth.reshape(-1, 2, 3, 2, 3).transpose(0, 1, 4, 3, 2).reshape(-1, 6, 6)
    return alike(probe, "se3_jacobian", [probe.call("se3_jacobian", -twist)], [blocks])


def _at_full_turn(good: Array, _: float) -> Array:
    return np.concatenate([good[:, :-3], 0 * good[:, -3:] + [0, 0, 2 * math.pi]], axis=1)


def _pair(
    name: str, space: Callable[[float], Space], invertible: Callable[[float], Space], own: Law
) -> Iterator[Record]:
    inverse = f"{name}_inverse"
    yield Record(
        name,
        space=space,
        answer=getattr(lie, name),
        judge=Judge("accumulated", Metric.ENTRIES, turn=_turn, scale=_scale),
        invalid=invalid.NUMBERS,
        laws=[own],
        plots=(ZERO_ANGLE,),
    )
    yield Record(
        inverse,
        space=invertible,
        answer=getattr(lie, inverse),
        judge=Judge(
            "accumulated",
            Metric.ENTRIES,
            turn=_turn,
            scale=_inverse_scale,
            allowances=_conditioning,
            gain=lambda tangent: 4 * np.maximum(_steepness(tangent), 1),
        ),
        invalid=(invalid.Spoiler("full turn", _at_full_turn), invalid.NAN),
        laws=[_on_own_inputs("inverts", "J⁻¹ J J⁻¹ = J⁻¹", partial(_inverts, inverse, name), name)],
    )


RECORDS = [
    *_pair(
        "so3_jacobian",
        rotvecs,
        invertible_rotvecs,
        _on_own_inputs("other-side", "J(-v) = R(v) J(v)", _other_side, "rotvec_to_matrix"),
    ),
    *_pair(
        "se3_jacobian",
        twists,
        partial(twists, invertible=True),
        law(
            "other-side",
            "negating the twist transposes each 3 × 3 block",
            _mirrored,
            "twist:twist",
            space=regions_of(OPERATIONS["se3_jacobian"], "general", "small-angle"),
        ),
    ),
]
