"""Describes a representation. The record of a conversion follows from its two forms."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from importlib import import_module

from rotcheck.contract.precision import Array
from rotcheck.contract.profiles import Tier
from rotcheck.suites.checks.invalid import Spoiler
from rotcheck.suites.checks.records import Law
from rotcheck.suites.inputs.regions import Space
from rotcheck.suites.oracle.metrics import Metric


@dataclass(frozen=True)
class Form:
    """Each function takes an Euler sequence last, which only Euler angles look at."""

    # Takes epsilon, and gives the regions of a conversion from it.
    space: Callable[[float, str], Space]
    # These take and give its fields, as a sequence, in the wide type.
    to_quat: Callable[[Sequence[Array], str], Array]
    from_quat: Callable[[Array, str], tuple[Array, ...]]
    # How a conversion into it is judged, and the laws of its result.
    tier: Tier
    metric: Metric
    laws: Sequence[Law]
    invalid: Sequence[Spoiler]
    # Takes its fields, and gives an angle that they state other than as a field of its own.
    turn: Callable[..., Array] | None = None
    # If reaching it has singular sets of its own: the regions of that, by the source's name.
    approaches: Mapping[str, Callable[[float, str], Space]] = field(default_factory=dict)
    # The singular sets that are always plotted for the conversion from a quaternion.
    plots: tuple[str, ...] = ()


def form_named(name: str) -> Form:
    form: Form = import_module(f"rotcheck.suites.forms.{name}").FORM
    return form
