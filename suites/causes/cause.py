"""What a cause is: one known way to get rotation code wrong, with its test and its remedy."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from textwrap import dedent
from typing import Literal, NamedTuple

from rotcheck.suites.causes.case import Case


class Found(NamedTuple):
    """What an experiment showed. The fields become those of a Diagnosis."""

    text: str
    part: str = ""
    width: float | None = None


Experiment = Callable[[Case], Found | None]


@dataclass(frozen=True)
class Cause:
    name: str
    # One plain sentence.
    summary: str
    # Why it happens and how to fix it, in a short paragraph.
    why: str
    # What the experiment does, in a sentence.
    test: str
    # Two Python functions, each named for its operation. They may use np, jnp and math.
    wrong: str
    right: str
    experiment: Experiment
    # The ways of failing that it can explain, as Case.way.
    ways: tuple[str, ...] = ("off",)
    # A regular expression for source lines that can give such a NaN or exception.
    origin: str = ""
    # Settings for running the examples. The default is float64, unbatched, with unit input.
    setup: Mapping[str, str | bool] = field(default_factory=dict)
    # Whether it says that the code has a threshold, which a trace can refute. True means that it
    # does so only in a diagnosis with a `width`.
    threshold: bool | Literal["always"] = False

    def claims_threshold(self, width: float | None) -> bool:
        """Tell whether a diagnosis with this `width` says that the code has a threshold."""
        return self.threshold == "always" or bool(self.threshold and width)


def cause(
    name: str,
    summary: str,
    *,
    why: str,
    test: str,
    wrong: str,
    right: str,
    ways: tuple[str, ...] = ("off",),
    origin: str = "",
    threshold: bool | Literal["always"] = False,
    **setup: str | bool,
) -> Callable[[Experiment], Cause]:
    """Decorate an experiment to make it a Cause. The texts may be indented and wrapped."""
    summary, why, test = (" ".join(text.split()) for text in (summary, why, test))
    wrong, right = (dedent(text).strip() + "\n" for text in (wrong, right))
    return lambda experiment: Cause(
        name, summary, why, test, wrong, right, experiment, ways, origin, setup, threshold
    )
