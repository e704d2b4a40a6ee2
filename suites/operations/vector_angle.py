"""vector_angle: the angle between two directions."""

from dataclasses import replace
from functools import cache

from rotcheck.contract.precision import Array
from rotcheck.suites.checks import invalid
from rotcheck.suites.checks.judges import alike
from rotcheck.suites.checks.laws import law
from rotcheck.suites.checks.model import Outcome
from rotcheck.suites.checks.probe import Probe
from rotcheck.suites.checks.records import Judge, Record
from rotcheck.suites.inputs.direction_spaces import direction_pairs
from rotcheck.suites.inputs.regions import Space
from rotcheck.suites.oracle import algebra as qa
from rotcheck.suites.oracle.metrics import Metric
from rotcheck.suites.oracle.steps import arctan2


@cache
def _space(eps: float) -> Space:
    """Opposite directions have one right answer here, so they need no region apart."""
    pairs = direction_pairs(eps)
    exact, near = pairs.only("opposite", "nearly-opposite").regions
    both = replace(
        near,
        name="opposite",
        families=near.families + exact.families,
        contains=lambda a, b: exact.contains(a, b) | near.contains(a, b),
    )
    return pairs.without("opposite", "nearly-opposite").plus([both])


def _answer(a: Array, b: Array) -> Array:
    return arctan2(qa.length(qa.cross(a, b)), qa.dot(a, b))


def _swapped(probe: Probe, a: Array, b: Array) -> Outcome:
    forth, back = probe.call_all("vector_angle", a, b), probe.call_all("vector_angle", b, a)
    return alike(probe, "vector_angle", back, forth)


RECORDS = [
    Record(
        "vector_angle",
        space=_space,
        answer=_answer,
        judge=Judge("accumulated", Metric.ANGLE),
        invalid=invalid.DIRECTION,
        laws=[
            law(
                "swapped",
                "the order of the directions does not matter",
                _swapped,
                "a:direction b:direction",
                space=lambda eps: _space(eps).only("general"),
            ),
        ],
    )
]
