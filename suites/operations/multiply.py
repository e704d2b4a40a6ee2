"""multiply: Hamilton's product, and the laws of the group."""

from functools import cache, partial

import numpy as np

from rotcheck.contract.precision import Array
from rotcheck.suites.checks import invalid, readings
from rotcheck.suites.checks.judges import alike, judged, same_rotation
from rotcheck.suites.checks.laws import CHAIN_LENGTH, law, with_rounding
from rotcheck.suites.checks.model import Outcome
from rotcheck.suites.checks.outputs import unit_norm
from rotcheck.suites.checks.probe import Probe
from rotcheck.suites.checks.records import Record
from rotcheck.suites.inputs import families as f
from rotcheck.suites.inputs import listed
from rotcheck.suites.inputs.pair_spaces import quaternion_pairs
from rotcheck.suites.inputs.regions import Region, Space
from rotcheck.suites.inputs.spaces import raw, rotation_tuples
from rotcheck.suites.oracle import algebra as qa
from rotcheck.suites.oracle import metrics


@cache
def _basis_pairs() -> Space:
    """Every pair from ±1, ±i, ±j, ±k."""

    def on_basis(a: Array, b: Array) -> Array:
        return np.asarray((np.abs(a).sum(axis=1) == 1) & (np.abs(b).sum(axis=1) == 1))

    def nearest(q: Array) -> tuple[Array]:
        return (listed.basis()[np.argmax(q @ listed.basis().T, axis=1)],)

    member = f.ROTATION.then(nearest)
    cases = listed.combinations(listed.basis(), listed.basis())
    return Space((Region("basis", (member * member,), on_basis),), cases)


def _signed_pairs(eps: float) -> Space:
    return _basis_pairs().plus(rotation_tuples(eps, 2).regions)


def _associative(probe: Probe, a: Array, b: Array, c: Array) -> Outcome:
    left = probe.call("multiply", probe.call("multiply", a, b), c)
    right = probe.call("multiply", a, probe.call("multiply", b, c))
    return alike(probe, "multiply", [left], [right])


def _neutral(probe: Probe, q: Array) -> Outcome:
    one = probe.call("identity")
    return same_rotation(probe, probe.call("multiply", one, probe.call("multiply", q, one)), q)


def _composition_order(probe: Probe, a: Array, b: Array, v: Array) -> Outcome:
    at_once = probe.call("rotate_vector", probe.call("multiply", a, b), v)
    in_turn = probe.call("rotate_vector", a, probe.call("rotate_vector", b, v))
    return alike(probe, "rotate_vector", [at_once], [in_turn])


def _matrix_product(probe: Probe, a: Array, b: Array) -> Outcome:
    first, second = (probe.wide(probe.call("quat_to_matrix", q)) for q in (a, b))
    whole = probe.call("quat_to_matrix", probe.call("multiply", a, b))
    return alike(probe, "quat_to_matrix", [whole], [qa.matrix_product(first, second)])


def _attitude_error(probe: Probe, target: Array, q: Array) -> Outcome:
    error = probe.call("multiply", target, probe.call("inverse", q))
    truth = qa.multiply(probe.wide(target), qa.inverse(probe.wide(q)))
    return judged(probe, "quat_to_axis_angle", [truth], probe.call_all("quat_to_axis_angle", error))


def _product_chain(probe: Probe, start: Array, step: Array) -> Outcome:
    end = probe.repeat(CHAIN_LENGTH, start, lambda r: probe.call("multiply", r, step))
    rounds = probe.wide(np.full(probe.count, float(CHAIN_LENGTH)))
    truth = qa.multiply(qa.unit(probe.wide(start)), qa.power(probe.wide(step), rounds))
    return with_rounding(
        same_rotation(probe, end, truth),
        lambda: metrics.norm_defect(probe.wide(step)) + probe.session.eps,
    )


_TWO = "a:quat b:quat"
RECORDS = [
    Record(
        "multiply",
        space=lambda eps: raw(quaternion_pairs(eps), eps, "unit_input"),
        answer=qa.multiply,
        judge=readings.of_group(any_sign=readings.negated),
        invalid=invalid.RAW_QUATERNION,
        laws=[
            unit_norm,
            law(
                "hamilton",
                "ij = k and the like, sign included",
                partial(readings.with_sign, "multiply", ["any_sign"]),
                _TWO,
                space=_signed_pairs,
                tier="standard",
            ),
            law("associative", "(ab)c = a(bc)", _associative, f"{_TWO} c:quat"),
            law("neutral", "1 q 1 = q", _neutral, "q:quat", "identity"),
            law(
                "composition-order",
                "(ab)·v = a·(b·v)",
                _composition_order,
                f"{_TWO} v:vector",
                "rotate_vector",
            ),
            law("matrix-product", "R(ab) = R(a) R(b)", _matrix_product, _TWO, "quat_to_matrix"),
            law(
                "attitude-error",
                "the axis and angle of target q⁻¹ take q to the target",
                _attitude_error,
                "target:quat q:quat",
                "inverse quat_to_axis_angle",
            ),
            law(
                "chain",
                f"{CHAIN_LENGTH} products stay on course",
                _product_chain,
                "start:quat step:quat",
                calls=CHAIN_LENGTH,
            ),
        ],
    )
]
