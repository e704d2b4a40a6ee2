"""difference: a⁻¹ b, the rotation from one rotation to another."""

from rotcheck.contract.precision import Array
from rotcheck.suites.checks import invalid
from rotcheck.suites.checks.judges import same_rotation
from rotcheck.suites.checks.laws import law
from rotcheck.suites.checks.model import Outcome
from rotcheck.suites.checks.outputs import unit_norm
from rotcheck.suites.checks.probe import Probe
from rotcheck.suites.checks.records import Judge, Record
from rotcheck.suites.inputs.pair_spaces import quaternion_pairs
from rotcheck.suites.oracle import algebra as qa
from rotcheck.suites.oracle.metrics import Metric


def _answer(a: Array, b: Array) -> Array:
    return qa.unit(qa.multiply(qa.conjugate(a), b))


def _arrives(probe: Probe, a: Array, b: Array) -> Outcome:
    return same_rotation(probe, probe.call("multiply", a, probe.call("difference", a, b)), b)


def _reversed(probe: Probe, a: Array, b: Array) -> Outcome:
    inverse = qa.conjugate(probe.call("difference", a, b))
    return same_rotation(probe, probe.call("difference", b, a), inverse)


_TWO = "a:quat b:quat"
RECORDS = [
    Record(
        "difference",
        space=quaternion_pairs,
        answer=_answer,
        judge=Judge("accumulated", Metric.QUATERNION, product_w=qa.dot),
        invalid=invalid.QUATERNION,
        laws=[
            unit_norm,
            law("round-trip", "a times the difference is b", _arrives, _TWO, "multiply"),
            law("reversed", "swapping a and b gives the inverse", _reversed, _TWO),
        ],
    )
]
