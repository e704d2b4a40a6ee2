"""dot: the sum of the products of the components."""

from dataclasses import replace

import numpy as np

from rotcheck.contract.precision import Array
from rotcheck.suites.checks import invalid, readings
from rotcheck.suites.checks.judges import alike
from rotcheck.suites.checks.laws import law
from rotcheck.suites.checks.model import Outcome
from rotcheck.suites.checks.probe import Probe
from rotcheck.suites.checks.records import Record
from rotcheck.suites.inputs.pair_spaces import quaternion_pairs
from rotcheck.suites.inputs.spaces import raw
from rotcheck.suites.oracle import algebra as qa
from rotcheck.suites.oracle.metrics import Metric


def _scale(a: Array, b: Array) -> Array:
    """The terms may cancel, so the error is relative to |a| |b| and not to the result."""
    return np.asarray(1 / (qa.length(a) * qa.length(b)))


def _matches_product(probe: Probe, a: Array, b: Array) -> Outcome:
    scalar = probe.call("multiply", probe.call("conjugate", a), b)[:, 0]
    dot = probe.call("dot", a, b)
    # A product may come back negated.
    return alike(probe, "dot", [dot], [np.copysign(scalar, qa.dot(a, b))])


RECORDS = [
    Record(
        "dot",
        space=lambda eps: raw(quaternion_pairs(eps), eps, "unit_input"),
        answer=qa.dot,
        judge=replace(readings.of_algebra(), metric=Metric.ENTRIES, scale=_scale),
        invalid=invalid.RAW_QUATERNION,
        laws=[
            law(
                "matches-product",
                "a·b is the scalar part of a* b",
                _matches_product,
                "a:quat b:quat",
                "multiply conjugate",
            )
        ],
        on_negation="negated",
    )
]
