"""Laws that tie operations together, and long chains."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from rotcheck.contract.operations import OPERATIONS, fields
from rotcheck.contract.precision import Array
from rotcheck.suites.checks.judges import alike, judged, same_rotation
from rotcheck.suites.checks.model import Outcome, Property
from rotcheck.suites.checks.probe import Probe
from rotcheck.suites.inputs.angle_spaces import repeated_rates
from rotcheck.suites.inputs.regions import Space
from rotcheck.suites.inputs.spaces import basis_pairs, rotation_tuples
from rotcheck.suites.oracle import algebra as qa
from rotcheck.suites.oracle import answers, metrics
from rotcheck.suites.oracle.metrics import Metric

CHAIN_LENGTH = 100


def _hamilton(probe: Probe, a: Array, b: Array) -> Outcome:
    product, truth = probe.call("multiply", a, b), qa.multiply(probe.wide(a), probe.wide(b))

    def signed(sign: int) -> Outcome:
        error = metrics.relative(sign * probe.wide(product), truth)
        return Outcome(Metric.RELATIVE, error, OPERATIONS["multiply"].outputs, (product,), (truth,))

    return replace(signed(1), under={"any_sign": lambda: signed(-1)})


def _associative(probe: Probe, a: Array, b: Array, c: Array) -> Outcome:
    left = probe.call("multiply", probe.call("multiply", a, b), c)
    right = probe.call("multiply", a, probe.call("multiply", b, c))
    return alike(probe, "multiply", [left], [right])


def _neutral(probe: Probe, q: Array) -> Outcome:
    one = probe.call("identity")
    return same_rotation(probe, probe.call("multiply", one, probe.call("multiply", q, one)), q)


def _cancels(probe: Probe, q: Array) -> Outcome:
    return judged(probe, "identity", (), [probe.call("multiply", q, probe.call("inverse", q))])


def _reverses(probe: Probe, a: Array, b: Array) -> Outcome:
    whole = probe.call("conjugate", probe.call("multiply", a, b))
    parts = probe.call("multiply", probe.call("conjugate", b), probe.call("conjugate", a))
    return alike(probe, "multiply", [whole], [parts])


def _composition_order(probe: Probe, a: Array, b: Array, v: Array) -> Outcome:
    at_once = probe.call("rotate_vector", probe.call("multiply", a, b), v)
    in_turn = probe.call("rotate_vector", a, probe.call("rotate_vector", b, v))
    return alike(probe, "rotate_vector", [at_once], [in_turn])


def _matrix_product(probe: Probe, a: Array, b: Array) -> Outcome:
    first, second = (probe.wide(probe.call("quat_to_matrix", q)) for q in (a, b))
    whole = probe.call("quat_to_matrix", probe.call("multiply", a, b))
    return alike(probe, "quat_to_matrix", [whole], [qa.matrix_product(first, second)])


def _matches_matrix(probe: Probe, q: Array, v: Array) -> Outcome:
    m = probe.wide(probe.call("quat_to_matrix", q))
    by_matrix = qa.matrix_product(m, probe.wide(v)[:, :, None])[:, :, 0]
    return alike(probe, "rotate_vector", [probe.call("rotate_vector", q, v)], [by_matrix])


def _attitude_error(probe: Probe, target: Array, q: Array) -> Outcome:
    error = probe.call("multiply", target, probe.call("inverse", q))
    truth = qa.multiply(probe.wide(target), qa.inverse(probe.wide(q)))
    return judged(probe, "quat_to_axis_angle", [truth], probe.call_all("quat_to_axis_angle", error))


def _with_rounding(outcome: Outcome, per_step: Callable[[], Array]) -> Outcome:
    """The same step rounds the same way each time, so its error can add up in full."""
    outcome.allowances = [("the rounding of each step", lambda: CHAIN_LENGTH * per_step())]
    return outcome


def _product_chain(probe: Probe, start: Array, step: Array) -> Outcome:
    end = probe.repeat(CHAIN_LENGTH, start, lambda r: probe.call("multiply", r, step))
    rounds = probe.wide(np.full(probe.count, float(CHAIN_LENGTH)))
    truth = qa.multiply(qa.unit(probe.wide(start)), qa.power(probe.wide(step), rounds))
    return _with_rounding(
        same_rotation(probe, end, truth),
        lambda: metrics.norm_defect(probe.wide(step)) + probe.session.eps,
    )


def _feedback_chain(probe: Probe, start: Array, target: Array) -> Outcome:
    def correct(r: Array) -> Array:
        return probe.call("multiply", probe.call("multiply", target, probe.call("inverse", r)), r)

    return same_rotation(probe, probe.repeat(CHAIN_LENGTH, start, correct), target)


def _integration_chain(probe: Probe, q: Array, omega: Array, dt: Array) -> Outcome:
    end = probe.repeat(CHAIN_LENGTH, q, lambda r: probe.call("integrate", r, omega, dt))
    truth = answers.integrate(probe.wide(q), probe.wide(omega), probe.wide(dt) * CHAIN_LENGTH)
    return _with_rounding(
        same_rotation(probe, end, truth),
        lambda: 2 * probe.session.eps * (1 + qa.length(omega) * dt),
    )


def _law(
    check: str, summary: str, measure: Callable[..., Outcome], inputs: str, also: str = ""
) -> Property:
    """A law over any unit quaternions, and a direction if `inputs` ends with a vector."""
    operation, name = check.split("/")
    space = partial(rotation_tuples, count=inputs.count(":quat"), with_vector="vector" in inputs)
    return Property(operation, name, summary, measure, fields(inputs), space, also=(*also.split(),))


def properties() -> Iterator[Property]:
    one, two = "q:quat", "a:quat b:quat"

    def signed_pairs(eps: float) -> Space:
        return basis_pairs().plus(rotation_tuples(eps, 2).regions)

    signed = _law("multiply/hamilton", "ij = k and the like, sign included", _hamilton, two)
    yield replace(signed, space=signed_pairs, tier="standard")
    yield _law("multiply/associative", "(ab)c = a(bc)", _associative, f"{two} c:quat")
    yield _law("multiply/neutral", "1 q 1 = q", _neutral, one, "identity")
    yield _law("inverse/cancels", "q q⁻¹ = 1", _cancels, one, "multiply")
    yield _law("conjugate/reverses", "(ab)* = b* a*", _reverses, two, "multiply")
    yield _law(
        "multiply/composition-order",
        "(ab)·v = a·(b·v)",
        _composition_order,
        f"{two} v:vector",
        "rotate_vector",
    )
    yield _law(
        "multiply/matrix-product", "R(ab) = R(a) R(b)", _matrix_product, two, "quat_to_matrix"
    )
    yield _law(
        "rotate_vector/matches-matrix",
        "q·v = R(q) v",
        _matches_matrix,
        "q:quat v:vector",
        "quat_to_matrix",
    )
    yield _law(
        "multiply/attitude-error",
        "the axis and angle of target q⁻¹ take q to the target",
        _attitude_error,
        "target:quat q:quat",
        "inverse quat_to_axis_angle",
    )

    summary = f"{CHAIN_LENGTH} products stay on course"
    products = _law("multiply/chain", summary, _product_chain, "start:quat step:quat")
    yield replace(products, calls=CHAIN_LENGTH)
    summary = f"{CHAIN_LENGTH} rounds of r ← (target r⁻¹) r end at the target"
    feedback = _law("inverse/chain", summary, _feedback_chain, "start:quat target:quat", "multiply")
    yield replace(feedback, calls=3 * CHAIN_LENGTH, choices=("unit_input",))
    integrate = OPERATIONS["integrate"]
    yield Property(
        "integrate",
        "chain",
        f"{CHAIN_LENGTH} steps at a constant rate end where one long step does",
        _integration_chain,
        integrate.inputs,
        repeated_rates,
        weight=1 / 2,
        calls=CHAIN_LENGTH,
    )
