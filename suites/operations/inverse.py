"""conjugate and inverse."""

from functools import partial

from rotcheck.contract.precision import Array
from rotcheck.suites.checks import invalid, readings
from rotcheck.suites.checks.judges import alike, judged, same_rotation
from rotcheck.suites.checks.laws import CHAIN_LENGTH, law
from rotcheck.suites.checks.model import Outcome
from rotcheck.suites.checks.probe import Probe
from rotcheck.suites.checks.records import Record
from rotcheck.suites.inputs.regions import (
    Space,
)
from rotcheck.suites.inputs.rotation_spaces import quaternions
from rotcheck.suites.inputs.spaces import raw
from rotcheck.suites.oracle import algebra as qa

# A type that stands for a rotation, and not for four numbers, may return either sign.
_FREE_SIGN = ("rotations_only", "any_sign", "picks_sign")


def _reverses(probe: Probe, a: Array, b: Array) -> Outcome:
    whole = probe.call("conjugate", probe.call("multiply", a, b))
    parts = probe.call("multiply", probe.call("conjugate", b), probe.call("conjugate", a))
    return alike(probe, "multiply", [whole], [parts])


def _cancels(probe: Probe, q: Array) -> Outcome:
    return judged(probe, "identity", (), [probe.call("multiply", q, probe.call("inverse", q))])


def _feedback_chain(probe: Probe, start: Array, target: Array) -> Outcome:
    def correct(r: Array) -> Array:
        return probe.call("multiply", probe.call("multiply", target, probe.call("inverse", r)), r)

    return same_rotation(probe, probe.repeat(CHAIN_LENGTH, start, correct), target)


def _space(eps: float) -> Space:
    return raw(quaternions(eps), eps, "unit_input")


RECORDS = [
    Record(
        "conjugate",
        space=_space,
        answer=qa.conjugate,
        judge=readings.of_algebra(),
        invalid=invalid.RAW_QUATERNION,
        laws=[law("reverses", "(ab)* = b* a*", _reverses, "a:quat b:quat", "multiply")],
        on_negation="negated",
    ),
    Record(
        "inverse",
        space=_space,
        answer=qa.inverse,
        judge=readings.of_group(
            unit_input=readings.conjugated, any_sign=readings.negated, picks_sign=readings.negated
        ),
        invalid=invalid.RAW_QUATERNION,
        laws=[
            law(
                "sign",
                "the inverse of a unit quaternion is its conjugate, sign included",
                partial(readings.with_sign, "inverse", _FREE_SIGN),
                "q:quat",
                tier="standard",
            ),
            law("cancels", "q q⁻¹ = 1", _cancels, "q:quat", "multiply"),
            law(
                "chain",
                f"{CHAIN_LENGTH} rounds of r ← (target r⁻¹) r end at the target",
                _feedback_chain,
                "start:quat target:quat",
                "multiply",
                calls=3 * CHAIN_LENGTH,
                choices=("unit_input",),
            ),
        ],
    ),
]
