"""What it takes to write a law down."""

from collections.abc import Callable
from functools import partial
from typing import Any

from rotcheck.contract.operations import Operation, fields
from rotcheck.contract.precision import Array
from rotcheck.suites.checks.model import Outcome, Property
from rotcheck.suites.checks.records import Law, space_of
from rotcheck.suites.inputs.regions import (
    POLE,
    Space,
)
from rotcheck.suites.inputs.spaces import rotation_tuples

CHAIN_LENGTH = 100


def regions_of(operation: Operation, *names: str) -> Callable[[float], Space]:
    """The operation's space cut down to those of `names` that it has; "poles" are both poles."""

    def space(eps: float) -> Space:
        whole = space_of(operation.name, eps)
        poles = [r.name for r in whole.regions if r.singularity == POLE and "near" not in r.name]
        wanted = {*names, *(poles if "poles" in names else ())}
        return whole.only(*(region.name for region in whole.regions if region.name in wanted))

    return space


def law(
    name: str,
    summary: str,
    measure: Callable[..., Outcome],
    inputs: str,
    also: str = "",
    **traits: Any,
) -> Law:
    """A law over any unit quaternions, and a direction if `inputs` ends with a vector.

    `also` names the other operations that it calls, and `traits` are fields of Property.
    """
    anywhere = partial(rotation_tuples, count=inputs.count(":quat"), with_vector="vector" in inputs)
    own: dict[str, Any] = {"space": anywhere, "also": (*also.split(),), **traits}
    return lambda operation: [
        Property(operation.name, name, summary, measure, fields(inputs), **own)
    ]


def with_rounding(outcome: Outcome, per_step: Callable[[], Array]) -> Outcome:
    """The same step rounds the same way each time, so its error can add up in full."""
    outcome.allowances = [("the rounding of each step", lambda: CHAIN_LENGTH * per_step())]
    return outcome
